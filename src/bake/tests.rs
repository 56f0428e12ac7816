//! Baked models, read as a graphics card would read them, against exact answers.

use std::f32::consts::PI;

use glam::{DVec3, UVec2, Vec2, Vec3, Vec4};

use super::raster::Raster;
use super::seams::filtered;
use super::{Bake, Baked, Coat, Model, Output, Piece};
use crate::geometry::Triangle;
use crate::math::{Rgb, luminance, srgb_decode};
use crate::{Budget, Scene};

struct Viewer {
    baked: Baked,
    lightmap: Raster<Rgb>,
}

/// What is drawn at a point.
struct Drawn<'a> {
    piece: &'a Piece,
    uvs: [Vec2; 3],
    /// Of the point above the face.
    height: f32,
}

fn load(text: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.toml"), text).unwrap();
    Scene::load(folder.path().join("a.toml")).unwrap()
}

fn bake(text: &str, side: u32, samples: u32) -> Viewer {
    let scene = load(text);
    let (budget, lightmap_size) = (Budget::Samples(samples), Some(side));
    let baked =
        Bake { budget, lightmap_size, exposure: Some(0.0), ..Bake::default() }.run(&scene, &()).unwrap();
    let values = baked.lightmap.pixels().iter().map(|&texel| texel.into()).collect();
    Viewer { lightmap: Raster { size: UVec2::splat(side), values }, baked }
}

impl Viewer {
    fn model(&self) -> &Model {
        let Output::Unlit(model) = &self.baked.output else { panic!("it kept its materials") };
        model
    }

    /// On each face within a centimetre of `place` that is seen from `side`, nearest to the eye first.
    fn layers(&self, place: Vec3, side: Vec3) -> Vec<Drawn<'_>> {
        let place = self.model().world_from_model.inverse().transform_point3(DVec3::from(place)).as_vec3();
        let mut layers = Vec::new();
        for piece in self.model().objects.iter().flat_map(|object| &object.1) {
            for corners in piece.indices.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|index| piece.vertices[index as usize]);
                let triangle = Triangle([a.position, b.position, c.position]);
                let (normal, weights) =
                    (triangle.scaled_normal().normalize().as_vec3(), triangle.barycentric(place));
                let height = normal.dot(place - a.position);
                let within = weights.max(Vec2::ZERO) / weights.max(Vec2::ZERO).element_sum().max(1.0);
                if normal.dot(side) > 0.9
                    && height.abs() < 0.01
                    && triangle.at(within).distance(place - normal * height) < 3e-4
                {
                    let uv = |set: usize| {
                        a.uvs[set]
                            + (b.uvs[set] - a.uvs[set]) * weights.x
                            + (c.uvs[set] - a.uvs[set]) * weights.y
                    };
                    layers.push(Drawn { piece, uvs: [0, 1, 2].map(uv), height });
                }
            }
        }
        layers.sort_by(|a, b| a.height.total_cmp(&b.height));
        layers
    }

    fn lux(&self, place: Vec3, side: Vec3) -> f32 {
        let drawn = &self.layers(place, side)[0];
        let lux = luminance(filtered(&self.lightmap, drawn.uvs[1] * self.lightmap.size.as_vec2()));
        if drawn.piece.page.is_some() { lux } else { 0.0 }
    }

    /// Linear, with its opacity.
    fn color(&self, place: Vec3, side: Vec3) -> (Coat, Vec4) {
        let drawn = &self.layers(place, side)[0];
        let (coat, image) = &self.model().pages[drawn.piece.page.unwrap()];
        let texel = (drawn.uvs[0] * UVec2::from(image.dimensions()).as_vec2()).as_uvec2();
        let stored = Vec4::from(image[texel.into()].0.map(f32::from)) / 255.0;
        (*coat, stored.map(srgb_decode).with_w(stored.w))
    }

    fn triangles(&self) -> usize {
        self.model().objects.iter().flat_map(|object| &object.1).map(|piece| piece.indices.len() / 3).sum()
    }
}

fn on_floor(x: f32, z: f32) -> Vec3 {
    Vec3::new(x, 0.0, z)
}

/// From −1 to 1.
fn steps(count: u32) -> impl Iterator<Item = f32> + Clone {
    (0..=count).map(move |step| 2.0 * step as f32 / count as f32 - 1.0)
}

const FLOOR: &str = "corners = [[-2, 0, 2], [2, 0, 2], [2, 0, -2], [-2, 0, -2]]";
const ABOVE: &str = "camera = { position = [0, 4, 3], look_at = [0, 0, 0] }";

#[test]
#[ignore = "slow"]
fn in_a_white_furnace_no_edge_of_a_chart_and_nothing_buried_shows() {
    let viewer = bake(
        &format!(
            "{ABOVE}\nsky.radiance = 1\nmaterials.white = {{ color = 1 }}
            quad = [{{ {FLOOR}, material = 'white' }}]
            box = [
                {{ min = [-0.5, -0.5, -0.5], max = [0.5, 0.5, 0.5], material = 'white', transform = [{{ rotate_y = 20 }}] }},
                {{ min = [1, 0, -1], max = [1.5, 0.002, 1], material = 'white' }},
            ]"
        ),
        256,
        64,
    );
    let turn = |place: Vec3| place.rotate_y(20f32.to_radians());
    for along in steps(60) {
        for (place, side) in [
            (turn(on_floor(0.501, 0.5 * along)), Vec3::Y),
            (turn(Vec3::new(0.499 * along, 0.001, 0.5)), turn(Vec3::Z)),
            (turn(Vec3::new(0.499 * along, 0.5, 0.499)), Vec3::Y),
            (on_floor(0.999, along), Vec3::Y),
            (on_floor(2.0 * along, 2.0), Vec3::Y),
        ] {
            // A buried texel would take away up to all of it. The noise is about 1%.
            let lux = viewer.lux(place, side);
            assert!((lux / PI - 1.0).abs() < 0.05, "{lux} lx at {place}");
        }
    }
}

#[test]
fn balls_that_run_into_each_other_have_no_dark_line_between_them() {
    let balls = [-0.6, 0.6]
        .map(|x| format!("[[sphere]]\ncenter = [{x}, 0, 0]\nradius = 1\nmaterial = 'white'\n"))
        .concat();
    let viewer = bake(&format!("sky.radiance = 1\nmaterials.white = {{ color = 1 }}\n{balls}"), 256, 64);
    for along in steps(200) {
        let normal = Vec3::new(0.595, (1.0f32 - 0.595 * 0.595).sqrt(), 0.0).rotate_x(PI * along);
        let lux = viewer.lux(normal - Vec3::X * 0.6, normal);
        assert!((lux / PI - 1.0).abs() < 0.05, "{lux} lx at {normal}");
    }
}

#[test]
fn a_partition_with_no_thickness_lets_no_light_through_and_its_dark_side_is_drawn() {
    let viewer = bake(
        "camera = { position = [1, 1, 0], look_at = [0, 1, 0] }
        box = [{ min = [-2, 0, -2], max = [2, 2, 2] }]
        quad = [{ corners = [[-0.27, 0, -2], [0.43, 0, 2], [0.43, 2, 2], [-0.27, 2, -2]] }]
        point_light = [{ position = [-1, 1.5, 0], intensity = 100 }]",
        256,
        16,
    );
    let (lit, wall_at) = (viewer.lux(on_floor(-1.0, 0.0), Vec3::Y), |z: f32| 0.08 + 0.175 * z);
    assert!(lit > 100.0 / 1.5 / 1.5);
    for z in steps(200).map(|along| 1.99 * along) {
        let lux = viewer.lux(on_floor(wall_at(z) + 0.001, z), Vec3::Y);
        assert!(lux < 1e-3 * lit, "{lux} lx at {z}");
        assert!(
            viewer.lux(on_floor(wall_at(z) - 2.5 * viewer.baked.texel_size() as f32, z), Vec3::Y) > 0.2 * lit
        );
    }
    assert_eq!(viewer.lux(Vec3::new(wall_at(0.0), 1.0, 0.0), Vec3::X), 0.0);
    assert_eq!(viewer.triangles(), 12 + 4, "the dark outside is left out");
}

#[test]
fn the_dark_under_a_low_hood_that_is_open_at_one_end_does_not_spread_past_its_side() {
    let viewer = bake(
        &format!(
            "{ABOVE}\ndirectional_light = [{{ direction = [0, -1, 0], irradiance = 100 }}]\nmaterials.black = {{ color = 0 }}
            quad = [
                {{ {FLOOR} }},
                {{ corners = [[0, 0, 1], [0, 0, -1], [0, 0.1, -1], [0, 0.1, 1]], material = 'black' }},
                {{ corners = [[0, 0.1, 1], [0, 0.1, -1], [0.5, 0.1, -1], [0.5, 0.1, 1]], material = 'black' }},
            ]"
        ),
        128,
        4,
    );
    for z in steps(40) {
        let lux = viewer.lux(on_floor(-0.001, 0.9 * z), Vec3::Y);
        assert!((lux - 100.0).abs() < 1.0, "{lux} lx at {z}");
    }
}

#[test]
fn a_lamp_gives_its_exact_lux_and_a_shadow_as_sharp_as_the_texels() {
    let viewer = bake(
        &format!(
            "{ABOVE}\nmaterials.black = {{ color = 0 }}
            quad = [{{ {FLOOR} }}, {{ corners = [[0.5, 1, 1], [1, 1, 1], [1, 1, -1], [0.5, 1, -1]], material = 'black' }}]
            point_light = [{{ position = [0, 2, 0], intensity = 100 }}]"
        ),
        256,
        64,
    );
    // Half a texel is sampled on each side of its middle, and filtering reaches one more.
    let blur = 1.5 * viewer.baked.texel_size() as f32;
    assert!(blur < 0.04);
    for along in steps(40) {
        for place in [on_floor(1.0 - blur, 1.9 * along), on_floor(0.9 * along - 1.0, along)] {
            let (lux, exact) = (viewer.lux(place, Vec3::Y), 200.0 / place.distance(Vec3::Y * 2.0).powi(3));
            assert!((lux / exact - 1.0).abs() < 0.01, "{lux} lx at {place}, and not {exact}");
        }
        assert!(viewer.lux(on_floor(1.0 + blur, 1.9 * along), Vec3::Y) < 0.01);
    }
}

#[test]
fn a_ball_shows_no_seam() {
    let text = "sphere = [{ center = [0, 0, 0], radius = 1 }]\nsky.radiance = 1
        directional_light = [{ direction = [0, -1, 0], irradiance = 3 }]";
    let viewer = bake(text, 128, 16);
    let (mut seams, mut known) = (0, std::collections::HashMap::new());
    for vertex in viewer.model().objects[0].1.iter().flat_map(|piece| &piece.vertices) {
        let lux = luminance(filtered(&viewer.lightmap, vertex.uvs[1] * 128.0));
        let exact = PI + 3.0 * vertex.normal.y.max(0.0);
        assert!((lux / exact - 1.0).abs() < 0.04, "{lux} lx at {}", vertex.position);
        if let Some(other) = known.insert(super::facets::key(vertex.position), lux) {
            // One step of an 8-bit picture is about 1.5%.
            assert!((lux / other - 1.0).abs() < 0.015, "{lux} and {other} lx at {}", vertex.position);
            seams += 1;
        }
    }
    assert!(seams > 100);
}

#[test]
fn textures_stay_finer_than_the_lightmap_and_holes_glass_and_lamps_are_kept() {
    let at = |y: f32| format!("corners = [[-2, {y}, 2], [2, {y}, 2], [2, {y}, -2], [-2, {y}, -2]]");
    let viewer = bake(
        &format!(
            "{ABOVE}\ndirectional_light = [{{ direction = [0, -1, 0], irradiance = {PI} }}]
            materials.tiles = {{ color = {{ checks = [0.8, 0.1], scale = [100, 100] }} }}
            materials.grid = {{ opacity = {{ checks = [1, 0] , scale = [2, 2] }} }}
            materials.veil = {{ opacity = 0.25 }}
            materials.lamp = {{ color = 0, emission = [0.5, 0.25, 0] }}
            quad = [
                {{ {FLOOR}, material = 'tiles' }},
                {{ {}, material = 'grid', transform = [{{ translate = [4.5, 0, 0] }}] }},
                {{ {}, material = 'veil', transform = [{{ translate = [-4.5, 0, 0] }}] }},
                {{ {FLOOR}, material = 'lamp', transform = [{{ scale = 0.1 }}] }},
            ]",
            at(0.0),
            at(0.0),
        ),
        128,
        4,
    );
    assert!(viewer.baked.texel_size() > 0.04, "a tile is no wider than a texel");
    for tile in 0..100 {
        let (coat, color) = viewer.color(on_floor(-1.98 + 0.04 * tile as f32, 1.98), Vec3::Y);
        assert!(coat == Coat::Textured && (color.x > 0.45) == (tile % 2 == 0), "tile {tile}: {color}");
    }
    let [solid, hole, veil, lamp] = [[3.5, 1.0], [5.5, 1.0], [-4.5, 0.0], [0.01, 0.02]]
        .map(|[x, z]| viewer.color(on_floor(x, z), Vec3::Y));
    assert_eq!([(solid.0, solid.1.w), (hole.0, hole.1.w)], [(Coat::Cutout, 1.0), (Coat::Cutout, 0.0)]);
    assert!(veil.0 == Coat::Clear && veil.1.abs_diff_eq(Vec4::new(0.7, 0.7, 0.7, 0.25), 0.01), "{veil:?}");
    assert!(lamp.1.abs_diff_eq(Vec4::new(0.5, 0.25, 0.0, 1.0), 0.01), "{lamp:?}");
    let layers = viewer.layers(on_floor(0.01, 0.02), Vec3::Y);
    assert!(layers[0].height < layers[layers.len() - 1].height - 1e-3, "the lamp would flicker in the floor");
}

#[test]
fn a_layout_of_the_mesh_is_kept_unless_it_overlaps() {
    let scene = |second_uvs: &str| {
        format!(
            "{ABOVE}\npoint_light = [{{ position = [-1, 1, 0], intensity = 100 }}]
            [[mesh]]\nfaces = [[0, 1, 2, 3], [4, 5, 6, 7]]\nsecond_uvs = {second_uvs}
            positions = [[-2, 0, 1], [0, 0, 1], [0, 0, -1], [-2, 0, -1], [0, 0, 1], [2, 0, 1], [2, 0, -1], [0, 0, -1]]
            uvs = [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [3, 0], [3, 3], [0, 3]]"
        )
    };
    let left = "[0, 0], [0.4, 0], [0.4, 0.4], [0, 0.4]";
    for (right, is_kept) in [("[0, 0.6], [0.4, 0.6], [0.4, 1], [0, 1]", true), (left, false)] {
        let viewer = bake(&scene(&format!("[{left}, {right}]")), 128, 4);
        let [a, b, c] = [-1.0, 1.0, -0.5].map(|x| viewer.layers(on_floor(x, 0.1), Vec3::Y)[0].uvs);
        // In the layout, b lies 0.6 above a, and c 0.1 to its right.
        assert_eq!(
            ((b[1] - a[1]) / (c[1] - a[1]).x).abs_diff_eq(Vec2::new(0.0, -6.0), 1e-3),
            is_kept,
            "{a:?} {b:?} {c:?}"
        );
        assert!(a[2].abs_diff_eq(Vec2::new(1.5, 1.0 - 1.35), 1e-4), "{a:?}");
        for x in [-1.0f32, 1.0] {
            assert!(
                (viewer.lux(on_floor(x, 0.0), Vec3::Y) * (x + 1.0).hypot(1.0).powi(3) / 100.0 - 1.0).abs()
                    < 0.02
            );
        }
    }
}

#[test]
fn the_turns_of_a_spiral_ramp_have_texels_of_their_own() {
    let place = |step: f32, radius: f32| Vec3::new(radius, step * 0.01, 0.0).rotate_y(step * PI / 16.0);
    let positions = (0..=64).flat_map(|step| [1.0, 2.0].map(|radius| place(step as f32, radius).to_array()));
    let faces = (0..64).map(|step| [0, 1, 3, 2].map(|corner| 2 * step + corner));
    let viewer = bake(
        &format!(
            "{ABOVE}\ndirectional_light = [{{ direction = [0, -1, 0], irradiance = 100 }}]\nmaterials.dim = {{ color = 0.01 }}
            [[mesh]]\nmaterial = 'dim'\npositions = {:?}\nfaces = {:?}",
            Vec::from_iter(positions),
            Vec::from_iter(faces),
        ),
        128,
        4,
    );
    for step in 2..30 {
        let [below, above] = [0.5, 32.5].map(|turn| viewer.lux(place(step as f32 + turn, 1.5), Vec3::Y));
        assert!(below < 1.0 && above > 99.0, "{below} and {above} lx at step {step}");
    }
}

#[test]
fn a_vast_ground_leaves_the_texels_to_what_stands_on_it() {
    let scene = |reach: f32| {
        format!(
            "{ABOVE}\nsky.radiance = 1\nbox = [{{ min = [-0.5, 0, -0.5], max = [0.5, 1, 0.5] }}]
            quad = [{{ {FLOOR}, transform = [{{ scale = {} }}] }}]",
            reach / 2.0
        )
    };
    let [near, vast] = [5.0, 5000.0].map(|reach| bake(&scene(reach), 256, 4));
    assert!(vast.baked.texel_size() < 3.0 * near.baked.texel_size(), "{}", vast.baked.texel_size());
    assert!((vast.lux(on_floor(3000.0, -700.0), Vec3::Y) / PI - 1.0).abs() < 0.05);
}

#[test]
fn there_is_no_step_where_four_tiles_meet() {
    let tile = |index: u32| {
        let [x, z] = [index % 4, index / 4].map(|along| along as f32 - 2.0);
        format!(
            "[[quad]]\ncorners = {:?}\n",
            [[x, 0.0, z + 1.0], [x + 1.0, 0.0, z + 1.0], [x + 1.0, 0.0, z], [x, 0.0, z]]
        )
    };
    let tiles: String = (0..16).map(tile).collect();
    let viewer = bake(
        &format!("{ABOVE}\npoint_light = [{{ position = [0.4, 1.5, 0.1], intensity = 100 }}]\n{tiles}"),
        64,
        16,
    );
    for [x, z] in (0..9).map(|index| [index % 3, index / 3].map(|along| along as f32 - 1.0)) {
        let lux = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|[i, k]| viewer.lux(on_floor(x + 1e-3 * i, z + 1e-3 * k), Vec3::Y));
        // One step of an 8-bit picture is about 1.5%.
        assert!(lux.iter().all(|own| (own / lux[0] - 1.0).abs() < 0.01), "{lux:?} at {x}, {z}");
    }
}

#[test]
fn a_floor_behind_a_sunlit_blind_gets_what_a_sensor_does() {
    let slat = |index: u32| {
        let y = 0.06 * index as f32;
        format!(
            "[[quad]]\ncorners = {:?}\n",
            [[-2.0, y, 2.07], [2.0, y, 2.07], [2.0, y + 0.04, 2.0], [-2.0, y + 0.04, 2.0]]
        )
    };
    let text = format!(
        "{ABOVE}\ndirectional_light = [{{ direction = [0, -1, -0.6], irradiance = 1000 }}]\n[[quad]]\n{FLOOR}
        [[quad]]\ncorners = [[-2, 2, 2], [2, 2, 2], [2, 2, -4], [-2, 2, -4]]\n{}",
        (0..33).map(slat).collect::<String>()
    );
    let places: Vec<Vec3> = steps(6).flat_map(|x| steps(6).map(move |z| on_floor(x, z))).collect();
    let sensors: Vec<_> =
        places.iter().map(|place| crate::Sensor::new(place.as_dvec3().into(), [0.0, 1.0, 0.0])).collect();
    let meter = crate::Meter { method: crate::Method::Path, tolerance: 0.1, ..crate::Meter::default() };
    let truth =
        meter.measure(&load(&text), &crate::Points::new(&sensors), &()).unwrap().summary().mean as f32;
    let viewer = bake(&text, 256, 128);
    let baked = places.iter().map(|&place| viewer.lux(place, Vec3::Y)).sum::<f32>() / places.len() as f32;
    // The sensors' mean is good to 0.6%, and the texels' to 1.5%.
    assert!((baked / truth - 1.0).abs() < 0.05, "{baked} lx and not {truth}");
}
