//! Models that are written here, and what they become.

use glam::{DMat3, DVec3, Vec3};
use serde_json::{Value, json};

use crate::error::Result;
use crate::geometry::{AreaSampler, Ray};
use crate::scene::Scene;

/// Of a model with these `keys` besides its type.
fn load(mut keys: Value) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    keys["type"] = json!("Model");
    std::fs::write(folder.path().join("a.hbjson"), keys.to_string()).unwrap();
    Scene::load(folder.path().join("a.hbjson"))
}

/// A level rectangle that faces up, with more `keys`.
fn level(name: &str, [x0, y0, x1, y1]: [f64; 4], z: f64, mut keys: Value) -> Value {
    keys["identifier"] = json!(name);
    keys["geometry"] =
        json!({ "boundary": [[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]], "holes": null });
    keys
}

const WHOLE: [f64; 4] = [0.0, 0.0, 4.0, 3.0];

/// The same, facing down.
const UNDER: [f64; 4] = [4.0, 0.0, 0.0, 3.0];

fn radiance(properties: Value) -> Value {
    json!({ "radiance": properties })
}

fn plastic(name: &str, share: f64) -> Value {
    json!({
        "type": "Plastic", "identifier": name, "r_reflectance": share, "g_reflectance": share, "b_reflectance": share,
    })
}

fn area(scene: &Scene, name: &str) -> f32 {
    let area = |index: usize| AreaSampler::new(&scene.model()[index].geometry).area();
    scene.objects_named(name).unwrap().into_iter().map(area).sum()
}

/// In percent: what the first surface along z from a point reflects diffusely, or passes straight on.
#[track_caller]
fn share(scene: &Scene, from: [f64; 3], way: f32) -> f32 {
    let ray = Ray::new((DVec3::from(from) - scene.centre).as_vec3(), Vec3::Z * way);
    let hit = scene.world.intersect(&ray).unwrap();
    let passed = hit.object.material.passed(&hit.object.geometry, &hit.point, ray.direction);
    (100.0 * (hit.bsdf(ray.direction).diffuse() + passed).y).round()
}

#[test]
fn openings_are_cut_from_their_face_wherever_they_lie() {
    let openings = [
        ("window", [1.0, 1.0, 2.0, 2.0]),
        ("touching", [2.0, 1.5, 2.5, 2.5]),
        ("corner", [0.0, 0.0, 0.5, 2.0]),
        ("overshooting", [3.0, -0.001, 4.0, 2.0]),
    ];
    for turn in [DMat3::IDENTITY, DMat3::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.1)] {
        let placed = |mut object: Value| {
            for corner in object["geometry"]["boundary"].as_array_mut().unwrap() {
                let own: [f64; 3] = serde_json::from_value(corner.clone()).unwrap();
                *corner = json!((turn * DVec3::from(own) + 100.0).to_array());
            }
            object
        };
        let [a, b, c, d] = openings.map(|(name, corners)| placed(level(name, corners, 0.0, json!({}))));
        let wall = placed(level(
            "wall",
            WHOLE,
            0.0,
            json!({ "face_type": "Wall", "apertures": [a, b], "doors": [c, d] }),
        ));
        let scene = load(json!({ "orphaned_faces": [wall] })).unwrap();
        assert!(
            (area(&scene, "wall") - 7.5).abs() < 1e-4 && scene.warnings().len() == 1,
            "{:?}",
            scene.warnings()
        );
    }
}

#[test]
fn a_modifier_is_the_object_s_own_or_its_set_s_or_the_default() {
    let own = json!({ "properties": radiance(json!({ "modifier": "own" })) });
    let skylight = level("skylight", [1.0, 1.0, 2.0, 2.0], 3.0, json!({}));
    let hatch = level("hatch", [2.5, 1.0, 3.5, 2.0], 3.0, json!({}));
    let roof = json!({ "face_type": "RoofCeiling", "apertures": [skylight], "doors": [hatch] });
    let room = |set: Value| {
        json!({
            "faces": [
                level("floor", UNDER, 0.0, json!({ "face_type": "Floor", "boundary_condition": { "type": "Ground" } })),
                level("roof", WHOLE, 3.0, roof.clone()),
                level("air", WHOLE, 2.0, json!({ "face_type": "AirBoundary" })),
            ],
            "indoor_shades": [
                level("desk", [0.0, 2.5, 1.0, 3.0], 0.7, json!({})),
                level("shelf", [3.0, 2.5, 4.0, 3.0], 0.7, own.clone()),
            ],
            "outdoor_shades": [level("eave", [5.0, 0.0, 6.0, 1.0], 3.0, json!({}))],
            "properties": radiance(json!({ "modifier_set": set })),
        })
    };
    let set = json!({
        "identifier": "set",
        "floor_set": { "interior_modifier": "listed", "exterior_modifier": "own" },
        "aperture_set": { "skylight_modifier": "generic_interior_window_vis_0.88", "window_modifier": null },
        "shade_set": { "exterior_modifier": plastic("written out", 0.6) },
    });
    let properties = radiance(
        json!({ "modifiers": [plastic("own", 0.11), plastic("listed", 0.33)], "modifier_sets": [set] }),
    );
    let context = level("tower", [7.0, 0.0, 8.0, 1.0], 3.0, json!({ "is_detached": true }));
    let probes = [
        (0.5, 0.5, -1.0),
        (0.5, 0.5, 1.0),
        (1.5, 1.5, 1.0),
        (3.0, 1.5, 1.0),
        (0.5, 2.7, -1.0),
        (3.5, 2.7, -1.0),
        (5.5, 0.5, 1.0),
        (7.5, 0.5, 1.0),
    ];
    for (set, exact) in [
        (Value::Null, [20.0, 80.0, 64.0, 50.0, 50.0, 11.0, 35.0, 20.0]),
        (json!("set"), [33.0, 80.0, 88.0, 50.0, 50.0, 11.0, 60.0, 20.0]),
    ] {
        let scene =
            load(json!({ "rooms": [room(set)], "orphaned_shades": [context], "properties": properties }))
                .unwrap();
        assert_eq!(probes.map(|(x, y, way)| share(&scene, [x, y, 1.0], way)), exact);
    }
}

#[test]
fn rooms_that_meet_share_one_surface_with_a_modifier_on_each_side() {
    for are_adjacent in [true, false] {
        let face = |name: &str, other: &str, corners, kind: &str| {
            let beyond =
                |name: String| json!({ "type": "Surface", "boundary_condition_objects": [name, "room"] });
            let pane = level(
                &format!("{name} pane"),
                [1.0, 1.0, 2.0, 2.0],
                3.0,
                json!({ "boundary_condition": beyond(format!("{other} pane")) }),
            );
            let keys = match are_adjacent {
                true => {
                    json!({ "face_type": kind, "boundary_condition": beyond(other.into()), "apertures": [pane] })
                }
                false => json!({ "face_type": kind, "boundary_condition": { "type": "Adiabatic" } }),
            };
            json!({ "faces": [level(name, corners, 3.0, keys)] })
        };
        let rooms =
            [face("ceiling", "floor", WHOLE, "RoofCeiling"), face("floor", "ceiling", UNDER, "Floor")];
        let scene = load(json!({ "rooms": rooms })).unwrap();
        assert_eq!([share(&scene, [0.5, 0.5, 1.0], 1.0), share(&scene, [0.5, 0.5, 4.0], -1.0)], [80.0, 20.0]);
        assert_eq!(
            (scene.model().len(), area(&scene, "floor")),
            if are_adjacent { (2, 11.0) } else { (1, 12.0) }
        );
        assert!(!are_adjacent || share(&scene, [1.5, 1.5, 1.0], 1.0) == 88.0);
    }
}

#[test]
fn grids_views_and_meshes_are_in_the_model_s_unit() {
    let mesh = json!({
        "vertices": [[0, 0, 0], [10, 0, 0], [10, 10, 0], [0, 10, 0], [20, 0, 0]],
        "faces": [[0, 1, 2, 3], [1, 4, 2]],
    });
    let sensors =
        json!([{ "pos": [5, 5, 2.5], "dir": [0, 0, 2] }, { "pos": [13, 3, 2.5], "dir": [0, 0, 1] }]);
    let view = json!({
        "identifier": "desk", "position": [10, 0, 0], "direction": [0, 1, 0],
        "view_type": "a", "h_size": 180, "v_size": 180, "shift": null,
    });
    let grid = json!({ "identifier": "office", "sensors": sensors, "mesh": mesh });
    let scene = load(json!({
        "units": "Feet",
        "shade_meshes": [{ "identifier": "trees", "geometry": mesh }],
        "properties": radiance(json!({ "sensor_grids": [grid], "views": [view] })),
    }))
    .unwrap();
    let (grid, foot) = (&scene.brief.grids[0], 0.3048);
    assert!(
        grid.name == "office"
            && grid.sensors[0].0.abs_diff_eq(DVec3::new(5.0, 5.0, 2.5) * foot, 1e-12)
            && grid.sensors[0].1 == DVec3::Z
    );
    assert!(grid.areas.iter().flatten().map(|area| (area / foot / foot).round()).eq([100.0, 50.0]));
    assert!(
        (f64::from(area(&scene, "trees")) - 150.0 * foot * foot).abs() < 1e-4
            && scene.up == DVec3::Z
            && scene.unit == foot
    );
    assert_eq!(
        (&*scene.cameras[0].name, scene.cameras[0].position.x, scene.cameras[0].size),
        ("desk", 10.0 * foot, [800, 800])
    );
}

#[test]
fn a_dynamic_group_is_in_its_first_state() {
    let states = json!([{ "modifier": "black", "shades": [level("slat", WHOLE, 2.0, json!({}))] }, {}]);
    let properties = radiance(json!({ "dynamic_group_identifier": "south", "states": states }));
    let scene = load(
        json!({ "orphaned_apertures": [level("window", WHOLE, 0.0, json!({ "properties": properties }))] }),
    )
    .unwrap();
    assert!(share(&scene, [1.0, 1.0, 1.0], -1.0) == 0.0 && area(&scene, "south") == 12.0);
    assert!(scene.warnings().iter().any(|warning| warning.contains("first state")));
}

#[test]
fn what_is_wrong_or_lost_is_named() {
    let shaded = |modifier: Value| {
        let properties = radiance(json!({ "modifier": modifier }));
        json!({ "orphaned_shades": [level("fin", WHOLE, 0.0, json!({ "properties": properties }))] })
    };
    let lost = load(shaded(json!({ "type": "BSDF", "identifier": "film" }))).unwrap().require_complete();
    assert!(lost.unwrap_err().to_string().contains("`BSDF` is not supported, so `film` is glazing"));
    for (model, message) in [
        (shaded(json!("oak")), "in `fin`: unknown modifier `oak`"),
        (json!({ "units": "Yards" }), "unknown unit `Yards`"),
        (json!({ "rooms": [{}] }), "a.hbjson:1: this is no Honeybee model: missing field `faces`"),
        (
            json!({ "orphaned_shades": [{ "identifier": "fin", "geometry": { "boundary": [] } }] }),
            "three corners",
        ),
        (
            json!({ "shade_meshes": [{ "identifier": "a", "geometry": { "vertices": [], "faces": [[0, 1, 2]] } }] }),
            "vertex 0",
        ),
    ] {
        let found = load(model).unwrap_err().to_string();
        assert!(found.contains(message), "{found}");
    }
}
