use std::f64::consts::TAU;

use glam::{Vec3, Vec4Swizzles};

use super::form_factors::FormFactors;
use super::solve::{Solver, solve};
use super::*;
use crate::material::Material;
use crate::math::Rgb;
use crate::progress::{Stage, Ticker};
use crate::sampling::{Sampler, Seed};
use crate::scene::{Scene, SceneBuilder, Shape};
use crate::world::PrimitiveSide;

fn scene_of(shapes: impl IntoIterator<Item = Shape>) -> Scene {
    let mut builder = SceneBuilder::new();
    for shape in shapes {
        builder.add_shape("surface", shape, &Material::plain()).unwrap();
    }
    builder.build()
}

fn even_mesh(scene: &Scene, count: usize) -> Patches {
    Patches::mesh(&scene.world, &[], &[], count, Coverage::Everywhere, &()).unwrap()
}

fn link(mesh: &Patches, rays: u32) -> FormFactors {
    FormFactors::link(mesh, &vec![rays; mesh.list.len()], Seed::new(0), &()).unwrap().0
}

fn ticker() -> Ticker<'static> {
    Ticker::start(&(), Stage::Solve, 1)
}

/// Checks the view factor between two sides, each an object and whether it is the front.
fn assert_view_factor(shapes: [Shape; 2], from: (u32, bool), to: (u32, bool), exact: f64) {
    const RAYS: u32 = 2048;
    let scene = scene_of(shapes);
    let mesh = even_mesh(&scene, 200);
    let form_factors = link(&mesh, RAYS);
    let on =
        |side: (u32, bool), patch: usize| (mesh.list[patch].side.object, mesh.list[patch].side.front) == side;
    let (mut area, mut exchange, mut variance) = (0.0, 0.0, 0.0);
    for patch in (0..mesh.list.len()).filter(|&patch| on(from, patch)) {
        let own = f64::from(mesh.list[patch].area);
        area += own;
        exchange +=
            own * form_factors.row(patch).filter(|&(other, _)| on(to, other)).map(|link| link.1).sum::<f64>();
        variance += own * own * exact * (1.0 - exact) / f64::from(RAYS);
    }
    // Four standard errors of independent rays from one end; stratified rays from both ends do better.
    let allowed = 4.0 * variance.sqrt() / area + 1e-6;
    assert!((exchange / area - exact).abs() < allowed, "{} is not {exact} ± {allowed}", exchange / area);
}

fn rectangle(origin: [f64; 3], first: [f64; 3], second: [f64; 3]) -> Shape {
    let [origin, first, second] = [origin, first, second].map(glam::DVec3::from);
    Shape::quad([origin, origin + first, origin + first + second, origin + second].map(Into::into))
}

fn disc(radius: f64, z: f64) -> Shape {
    const SIDES: u32 = 256;
    // Slightly larger, so that the polygon has the disc's area.
    let reach = radius * (TAU / f64::from(SIDES) / (TAU / f64::from(SIDES)).sin()).sqrt();
    let rim = (0..SIDES)
        .map(|k| (TAU * f64::from(k) / f64::from(SIDES)).sin_cos())
        .map(|(sin, cos)| [reach * cos, reach * sin, z]);
    let triangles: Vec<_> = (0..SIDES).map(|k| [SIDES, k, (k + 1) % SIDES]).collect();
    Shape::mesh(&rim.chain([[0.0, 0.0, z]]).collect::<Vec<_>>(), &triangles)
}

#[test]
fn opposed_rectangles() {
    let cases = [
        (1.0, 1.0, 1.0, 0.199_824_895_7),
        (1.0, 1.0, 0.1, 0.826_994_522_4),
        (1.0, 1.0, 10.0, 0.003_162_056_8),
        (2.0, 1.0, 0.5, 0.508_988_669_0),
        (4.0, 4.0, 3.0, 0.282_732_787_4),
    ];
    for (a, b, gap, exact) in cases {
        let shapes = [0.0, gap].map(|z| rectangle([0.0, 0.0, z], [a, 0.0, 0.0], [0.0, b, 0.0]));
        assert_view_factor(shapes, (0, true), (1, false), exact);
    }
}

#[test]
fn rectangles_at_a_right_angle() {
    let cases = [
        (1.0, 1.0, 1.0, 0.200_043_776_1),
        (1.0, 1.0, 2.0, 0.232_852_602_8),
        (1.0, 2.0, 1.0, 0.116_426_301_4),
        (1.0, 0.1, 1.0, 0.432_513_694_0),
        (4.0, 4.0, 3.0, 0.179_316_803_2),
    ];
    for (edge, width, height, exact) in cases {
        let shapes =
            [[0.0, width, 0.0], [0.0, 0.0, height]].map(|side| rectangle([0.0; 3], [edge, 0.0, 0.0], side));
        assert_view_factor(shapes, (0, true), (1, false), exact);
    }
}

#[test]
fn coaxial_discs() {
    let cases = [
        (1.0, 1.0, 1.0, 0.381_966_011_3),
        (0.5, 0.5, 1.0, 0.171_572_875_3),
        (0.5, 1.0, 1.0, 0.468_871_125_9),
        (1.0, 1.0, 0.1, 0.904_875_078_0),
    ];
    for (first, second, gap, exact) in cases {
        assert_view_factor([disc(first, 0.0), disc(second, gap)], (0, true), (1, false), exact);
    }
}

#[test]
fn concentric_spheres() {
    let (inner, outer) = ((0, true), (1, false));
    for (from, to, exact) in
        [(inner, inner, 0.0), (inner, outer, 1.0), (outer, inner, 0.25), (outer, outer, 0.75)]
    {
        assert_view_factor([1.0, 2.0].map(|radius| Shape::sphere([0.0; 3], radius)), from, to, exact);
    }
}

fn furnished_room() -> Scene {
    scene_of([
        Shape::cuboid([0.0; 3], [4.0, 3.0, 5.0]),
        Shape::cuboid([1.1, -0.2, 0.7], [1.9, 1.0, 2.1]),
        Shape::sphere([3.0, 0.3, 3.0], 0.6),
    ])
}

#[test]
fn patches_cover_every_surface_once_and_can_be_found() {
    let scene = furnished_room();
    let mesh = even_mesh(&scene, 3000);
    let area: f32 = mesh.list.iter().map(|patch| patch.area).sum();
    let exact = 2.0 * (94.0 + 7.52 + 1.44 * std::f32::consts::PI);
    assert!((area / exact - 1.0).abs() < 1e-4, "{area}");
    // A cut may leave a sliver, narrower than the margin by which points keep from the edges of their triangles.
    let is_sliver = |patch: &Patch| patch.area / patch.size < 4.0 * scene.world.rounding_at(patch.centroid);
    assert!(
        mesh.list.iter().filter(|patch| is_sliver(patch)).map(|patch| patch.area).sum::<f32>() < 1e-6 * area
    );
    for (index, patch) in
        mesh.list.iter().enumerate().filter(|(_, patch)| patch.side.object < 2 && !is_sliver(patch))
    {
        let found = (0..16).filter(|&k| {
            let point = patch.sample(&scene.world, Sampler::new(Seed::new(0), k).draw().xy());
            let hit = scene.world.trace(&crate::geometry::Ray::new(point.lifted(), -point.normal)).unwrap();
            mesh.locate(hit.side, point.position) == Some(index)
        });
        // A point on a boundary may round to either side.
        let found = found.count();
        assert!(found >= 15, "{found} points of a patch of {} m² at {}", patch.area, patch.centroid);
    }
}

#[test]
fn small_triangles_are_clustered() {
    let ellipsoid = Shape::of_mesh(
        crate::modelling::ball(crate::modelling::Base::Icosahedron, 1.0, 36_000, &mut Default::default())
            .unwrap(),
    )
    .transformed(glam::DAffine3::from_scale([1.0, 0.8, 0.7].into()));
    let count = even_mesh(&scene_of([ellipsoid]), 100).list.len();
    assert!((50..200).contains(&count), "{count} patches for 36,000 triangles");
}

#[test]
fn patches_shrink_where_the_light_changes() {
    let scene = scene_of([rectangle([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])]);
    let corner = (-scene.centre).as_vec3();
    let side = PrimitiveSide { object: 0, primitive: 0, front: true };
    let scattered = (0..50_000).map(|k| Sampler::new(Seed::new(0), k).draw().xy());
    let light: Vec<_> = scattered
        .filter(|p| p.x < 0.41)
        .map(|p| Probe { position: corner + p.extend(0.0), side, weight: 1.0 })
        .collect();
    let mesh = Patches::mesh(&scene.world, &[], &light, 512, Coverage::Everywhere, &()).unwrap();
    let area_at = |x: f32| mesh.list[mesh.locate(side, corner + Vec3::new(x, 0.3, 0.0)).unwrap()].area;
    assert!(area_at(0.41) < 0.3 * area_at(0.15).min(area_at(0.85)));
}

#[test]
fn dense_and_sparse_solvers_agree_and_rows_sum_to_one() {
    let scene = furnished_room();
    let mesh = even_mesh(&scene, 700);
    let form_factors = link(&mesh, 64);
    let is_inner_wall = |patch: &Patch| patch.side.object == 0 && !patch.side.front;
    for (row, _) in mesh.list.iter().enumerate().filter(|(_, patch)| is_inner_wall(patch)) {
        assert!((form_factors.row(row).map(|link| link.1).sum::<f64>() - 1.0).abs() < 1e-12);
    }

    // The furniture is white, so its unlit inside would be singular.
    let reflectance: Vec<Rgb> = mesh
        .list
        .iter()
        .map(|patch| if patch.side.object == 0 { Rgb::new(0.95, 0.5, 0.0) } else { Rgb::ONE })
        .collect();
    let source: Vec<Rgb> = mesh
        .list
        .iter()
        .map(|patch| Rgb::splat(f32::from(is_inner_wall(patch) && patch.centroid.y > 1.0)))
        .collect();
    let [dense, sparse] = [Solver::DenseLu, Solver::SparseBicgstab].map(|solver| {
        solve(&form_factors, &reflectance, std::slice::from_ref(&source), solver, &ticker())
            .unwrap()
            .remove(0)
    });
    assert!(dense.residual < 1e-12 && sparse.residual < 2e-6);
    assert!(dense.interreflection.iter().any(|light| light.x > 3.0));
    // The residual times 1 / (1 − ρ), and the norm of E, which is about 10.
    assert!(dense.interreflection.iter().zip(&sparse.interreflection).all(|(a, b)| a.abs_diff_eq(*b, 4e-4)));
}

#[test]
fn a_closed_white_room_has_no_solution() {
    let scene = scene_of([Shape::cuboid([0.0; 3], [4.0, 3.0, 5.0])]);
    let mesh = even_mesh(&scene, 300);
    let (form_factors, white) = (link(&mesh, 64), vec![Rgb::ONE; mesh.list.len()]);
    for solver in [Solver::DenseLu, Solver::SparseBicgstab] {
        let unbounded = solve(&form_factors, &white, std::slice::from_ref(&white), solver, &ticker());
        assert!(matches!(unbounded, Err(crate::Error::NoFiniteSolution { .. })), "{solver:?}");
    }
}

#[test]
fn sources_that_are_solved_together_equal_those_solved_apart_and_add_up() {
    let scene = furnished_room();
    // By LU, and by BiCGSTAB in four blocks and a remainder.
    for count in [150, 1500] {
        let mesh = even_mesh(&scene, count);
        let rays = vec![64; mesh.list.len()];
        let transport = Transport::new(mesh, rays, 16, Seed::new(0), &()).unwrap();
        let patches = &transport.patches.list;
        // Of very different colours and strengths. The first is dark.
        let source = |group: usize| -> Vec<Rgb> {
            let color = Rgb::new(1.0, (group % 3) as f32, 1e-6) * (group.pow(4) as f32);
            (0..patches.len()).map(|patch| color * f32::from(patch % 33 == group)).collect()
        };
        let mut sources: Vec<Vec<Rgb>> = (0..33).map(source).collect();
        sources
            .push((0..patches.len()).map(|patch| sources.iter().map(|source| source[patch]).sum()).collect());
        let together = transport.solve(&|_| true, &sources, &ticker()).unwrap();
        assert_eq!(transport.solver() == Solver::DenseLu, count == 150);

        // Each is off by at most its residual over 1 − ρ, and then rounded to `f32`.
        let assert_same = |found: &[Rgb], expected: &[Rgb], source: &[Rgb]| {
            let norm =
                |values: &mut dyn Iterator<Item = Rgb>| values.map(|value| value * value).sum::<Rgb>().sqrt();
            let error = norm(&mut found.iter().zip(expected).map(|(a, b)| a - b));
            assert!(error.cmple(1e-5 * norm(&mut source.iter().copied())).all(), "{count} patches: {error}");
        };
        let mut sum = vec![Rgb::ZERO; patches.len()];
        for (source, solved) in sources.iter().zip(&together).take(33) {
            let alone =
                transport.solve(&|_| true, std::slice::from_ref(source), &ticker()).unwrap().remove(0);
            assert_same(&solved.interreflection, &alone.interreflection, source);
            sum.iter_mut().zip(alone.interreflection).for_each(|(sum, more)| *sum += more);
        }
        assert_same(&together[33].interreflection, &sum, &sources[33]);
        assert!(
            sum.iter().any(|light| light.x > 1e5) && together.iter().all(|solved| solved.residual <= 1e-6)
        );
    }
}

#[test]
fn the_rays_that_escape_give_the_light_of_any_sky() {
    let mut builder = SceneBuilder::new();
    let floor = rectangle([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    let pane = rectangle([-1e3, -1e3, 0.5], [2e3, 0.0, 0.0], [0.0, 2e3, 0.0]);
    let tint = Rgb::new(1.0, 0.5, 0.25);
    builder.add_shape("floor", floor, &Material::plain()).unwrap();
    builder.add_shape("pane", pane, &Material::diffuse([0.0; 3]).see_through(tint.into())).unwrap();
    let mesh = even_mesh(&builder.build(), 16);
    let rays = vec![4096; mesh.list.len()];
    let transport = Transport::new(mesh, rays, 64, Seed::new(0), &()).unwrap();
    // A radiance of 2 + z gives π (2 + 2/3) to a face that looks along +z, and π (2 − 2/3) to its back.
    let source = transport.sky_source(|direction| Rgb::splat(2.0 + direction.z));
    for (patch, found) in transport.patches.list.iter().zip(source) {
        let exact =
            std::f32::consts::PI * if patch.side.front { tint * 8.0 / 3.0 } else { Rgb::splat(4.0 / 3.0) };
        // The rays are stratified, and the pane stops one in 10,000.
        assert!((found / exact).abs_diff_eq(Rgb::ONE, 2e-3), "{found} is not {exact}");
    }
}

#[test]
fn the_largest_objects_go_without_patches_when_there_are_too_many_triangles() {
    let strip = |count: u32| {
        let positions: Vec<_> = (0..count + 2)
            .map(|index| [f64::from(index / 2), f64::from(count), f64::from(index % 2)])
            .collect();
        Shape::mesh(&positions, &Vec::from_iter((0..count).map(|first| [first, first + 1, first + 2])))
    };
    let scene = scene_of([strip(60), strip(10), strip(30)]);
    let mesh =
        Patches::mesh(&scene.world, &[], &[], 2000, Coverage::WhereItMatters { max_primitives: 50 }, &())
            .unwrap();
    assert_eq!(
        [0, 1, 2].map(|object| mesh.list.iter().any(|patch| patch.side.object == object)),
        [false, true, true]
    );
}
