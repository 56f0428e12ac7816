//! Models that keep their materials, read back as a game engine would read them.

use std::f32::consts::PI;
use std::path::Path;

use glam::{DVec3, UVec2, Vec2, Vec3};
use serde_json::{Value, json};

use crate::bake::raster::Raster;
use crate::bake::seams::filtered;
use crate::geometry::{Ray, TexturePoint};
use crate::math::{Rgb, luminance};
use crate::world::Intersection;
use crate::{Bake, BakedLight, Budget, Light, Material, Scene, SceneBuilder, Shape};

pub(crate) struct Game {
    pub json: Value,
    /// The baked file, loaded again.
    pub scene: Scene,
    pub warnings: Vec<String>,
    lightmap: Raster<Rgb>,
}

impl Game {
    /// The first of the `files` is the scene.
    pub fn bake(files: &[(&str, &[u8])], light: BakedLight) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
        Self::of_scene(&Scene::load(folder.path().join(files[0].0)).unwrap(), light)
    }

    fn of_scene(scene: &Scene, light: BakedLight) -> Self {
        let (budget, lightmap_size) = (Budget::Samples(16), Some(64));
        let bake = Bake { budget, lightmap_size, keep_materials: true, light, ..Bake::default() };
        let baked = bake.run(scene, &()).unwrap();
        // In a folder of its own, since it must need no other file.
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a b.glb");
        baked.save(&path).unwrap();
        let values = baked.lightmap().pixels().iter().map(|&texel| texel.into()).collect();
        Self {
            json: json_of(&path),
            scene: Scene::load(path).unwrap(),
            warnings: baked.warnings().to_vec(),
            lightmap: Raster { size: UVec2::splat(64), values },
        }
    }

    fn of_toml(text: &str, light: BakedLight) -> Self {
        Self::bake(&[("a.toml", text.as_bytes())], light)
    }

    /// What is drawn along a ray, with the backs of single-sided materials culled.
    pub fn seen(&self, from: [f64; 3], direction: Vec3) -> (Intersection<'_>, TexturePoint) {
        let ray = Ray::new((DVec3::from(from) - self.scene.centre).as_vec3(), direction);
        let hit = self.scene.world.trace_centre_ray(&ray).unwrap();
        (hit, hit.object.geometry.texture_point(&hit.point))
    }

    pub fn lux(&self, from: [f64; 3], direction: Vec3) -> f32 {
        let uv = self.seen(from, direction).1.uv[1];
        luminance(filtered(&self.lightmap, Vec2::new(uv.x, 1.0 - uv.y) * 64.0))
    }

    fn color(&self, from: [f64; 3], direction: Vec3) -> Rgb {
        self.seen(from, direction).0.bsdf(direction).diffuse()
    }

    pub fn names(&self, list: &str) -> Vec<&str> {
        self.json[list].as_array().unwrap().iter().map(|own| own["name"].as_str().unwrap_or("")).collect()
    }
}

fn json_of(path: &Path) -> Value {
    serde_json::Deserializer::from_slice(&std::fs::read(path).unwrap()[20..])
        .into_iter()
        .next()
        .unwrap()
        .unwrap()
}

#[track_caller]
pub(crate) fn assert_lux(found: f32, exact: f32) {
    assert!((found - exact).abs() <= 0.01 * exact, "{found} lx, and not {exact}");
}

#[test]
fn each_kind_of_lightmap_has_its_exact_light_inside_a_sphere() {
    let sphere = "camera = { position = [0, 0, 0.5], look_at = [0, 0, 0] }
        materials.wall = { color = 0.6, emission = 1 }
        sphere = [{ center = [0, 0, 0], radius = 1, material = 'wall', flip = true }]
        point_light = [{ position = [0, 0, 0], intensity = 2 }]";
    // The wall gives π lx and the lamp 2 lx straight away, and all bounces add 0.6 / 0.4 of that.
    let bounced = 1.5 * (PI + 2.0);
    for (light, word, exact) in [
        (BakedLight::All, "all", bounced + PI + 2.0),
        (BakedLight::Indirect, "indirect", bounced),
        (BakedLight::Mixed, "mixed", bounced + PI),
    ] {
        let game = Game::of_toml(sphere, light);
        let direction =
            |index: u32| Vec3::new((index as f32).sin(), (0.37 * index as f32).cos(), (index as f32).cos());
        assert_lux(
            (0..200).map(|index| game.lux([0.0; 3], direction(index).normalize())).sum::<f32>() / 200.0,
            exact,
        );
        let note = &game.json["scenes"][0]["extras"]["lightmap"];
        assert!(
            note["uri"] == "a%20b.lightmap.exr" && note["light"] == word && note["texCoord"] == 1,
            "{note}"
        );
    }
}

#[test]
fn daylight_on_open_ground_is_all_direct_and_the_ground_of_the_daylight_is_left_out() {
    let yard = "up = 'z'\ncamera = { position = [0, -3, 3], look_at = [0, 0, 0] }
        quad = [{ name = 'yard', corners = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]] }]";
    let lit = format!(
        "{yard}\nsky.radiance = 1\ndirectional_light = [{{ direction = [0, 3, -4], irradiance = 10 }}]"
    );
    for (light, exact) in [(BakedLight::All, PI + 8.0), (BakedLight::Mixed, PI), (BakedLight::Indirect, 0.0)]
    {
        let game = Game::of_toml(&lit, light);
        assert_lux(game.lux([0.0, 1.0, 0.0], Vec3::NEG_Y), exact);
        let lamp = &game.json["extensions"]["KHR_lights_punctual"]["lights"][0];
        assert!(lamp["type"] == "directional" && lamp["intensity"] == 10.0, "{lamp}");
    }
    let game = Game::of_toml(&format!("{yard}\ndaylight.sky = 'overcast'"), BakedLight::All);
    assert_eq!(game.names("meshes"), ["yard"]);
}

#[test]
fn each_side_of_a_sheet_has_its_own_light_and_the_same_texture() {
    let game = Game::of_toml(
        "camera = { position = [0, 2, 2], look_at = [0, 0, 0], fov = 20 }
        materials.paper.color = { checks = [0.8, 0.2], scale = [2, 2] }
        directional_light = [{ direction = [0, -1, 0], irradiance = 5 }, { direction = [0, 1, 0], irradiance = 2 }]
        quad = [{ name = 'sheet', material = 'paper', corners = [[-1, 0, 1], [1, 0, 1], [1, 0, -1], [-1, 0, -1]] }]",
        BakedLight::All,
    );
    assert_lux(game.lux([0.3, 1.0, 0.1], Vec3::NEG_Y), 5.0);
    assert_lux(game.lux([0.3, -1.0, 0.1], Vec3::Y), 2.0);
    assert_eq!(game.names("materials"), ["paper", "paper"]);
    for (x, z, exact) in [(-0.5, 0.5, 0.8), (0.5, 0.5, 0.2), (-0.5, -0.5, 0.2)] {
        for side in [1.0, -1.0] {
            // A step of sRGB's 255 is 0.007 at most.
            assert!((game.color([x, side.into(), z], Vec3::NEG_Y * side).x - exact).abs() < 0.007);
        }
    }
}

#[test]
fn an_obj_keeps_its_names_its_materials_and_coordinates_that_no_texture_uses() {
    let obj = "mtllib a.mtl\no floor\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nvt 0 0\nvt 4 0\nvt 4 2\nvt 0 2
        usemtl red\nf 1/1 2/2 3/3\nusemtl lamp\nf 1/1 3/3 4/4\n";
    let mtl = "newmtl red\nKd 0.5 0.25 0\nnewmtl lamp\nKd 0 0 0\nKe 8 4 2\n";
    let game = Game::bake(&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], BakedLight::All);
    assert_eq!((game.names("meshes"), &game.names("materials")[..1]), (vec!["floor"], &["red"][..]));
    assert_eq!(
        game.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"],
        json!([0.5, 0.25, 0.0, 1.0])
    );
    assert!(game.seen([0.5, 1.0, 0.5], Vec3::NEG_Y).1.uv[0].abs_diff_eq(Vec2::new(3.0, 0.5), 1e-4));
    let lamp = game.seen([-0.5, 1.0, -0.5], Vec3::NEG_Y).0.object;
    assert_eq!(
        (lamp.material_name.as_deref(), lamp.material.emission.mean()),
        (Some("lamp"), Rgb::new(8.0, 4.0, 2.0))
    );
    assert!(game.warnings.iter().all(|warning| !warning.contains("glTF")), "{:?}", game.warnings);
}

#[test]
fn the_direct_light_of_an_area_lamp_is_in_a_mixed_lightmap_and_not_in_an_indirect_one() {
    let mut builder = SceneBuilder::new();
    let floor = Shape::quad([[-0.1, 0.0, 0.1], [0.1, 0.0, 0.1], [0.1, 0.0, -0.1], [-0.1, 0.0, -0.1]]);
    builder.add_shape("floor", floor, &Material::diffuse([0.5; 3])).unwrap();
    builder.add_light(Light::panel(DVec3::Y, [DVec3::X, DVec3::Z], true, 180.0, Rgb::ONE)).unwrap();
    let scene = builder.build();
    // A disc that is as far away as its radius fills half of the projected hemisphere.
    for (light, exact) in [(BakedLight::Mixed, PI / 2.0), (BakedLight::Indirect, 0.0)] {
        assert_lux(Game::of_scene(&scene, light).lux([0.01, 0.5, 0.02], Vec3::NEG_Y), exact);
    }
}
