//! Scenes that are written here, and what they become.

mod commands;
mod lights;
mod materials;

use glam::DVec3;

use crate::error::Result;
use crate::geometry::{AreaSampler, Geometry};
use crate::math::Aabb;
use crate::scene::Scene;
use crate::world::Object;

const GREY: &str = "void plastic grey 0 0 5 .5 .5 .5 0 0\n";

/// A unit square on the ground that faces up.
const TILE: &str = "polygon tile 0 0 12  0 0 0  1 0 0  1 1 0  0 1 0\n";

/// The first of `files`.
fn load(files: &[(&str, &str)]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Scene::load(folder.path().join(files[0].0))
}

#[track_caller]
fn scene(text: &str) -> Scene {
    load(&[("a.rad", &format!("{GREY}{text}")), ("tile.rad", &format!("grey {TILE}"))]).unwrap()
}

#[track_caller]
fn fault(text: &str) -> String {
    load(&[("a.rad", &format!("{GREY}{text}"))]).unwrap_err().to_string()
}

/// What a measurement is refused with.
#[track_caller]
fn loss(scene: &Scene) -> String {
    scene.require_complete().unwrap_err().to_string()
}

fn says(scene: &Scene, words: &str) -> bool {
    scene.warnings().iter().any(|warning| warning.contains(words))
}

fn names(scene: &Scene) -> Vec<&str> {
    scene.model().iter().map(|object| &*object.name).collect()
}

fn area(scene: &Scene) -> f32 {
    scene.model().iter().map(|object| AreaSampler::new(&object.geometry).area()).sum()
}

#[track_caller]
fn assert_bounds(scene: &Scene, low: [f64; 3], high: [f64; 3]) {
    let bounds =
        scene.model().iter().flat_map(|own| own.geometry.primitive_bounds()).fold(Aabb::EMPTY, Aabb::union);
    for (found, wanted) in [(bounds.min, low), (bounds.max, high)] {
        let found = scene.centre + found.as_dvec3();
        assert!(found.abs_diff_eq(wanted.into(), 1e-3), "{found} is not {wanted:?}");
    }
}

/// The position and the normal of a point on its front.
fn front(scene: &Scene, object: &Object) -> (DVec3, DVec3) {
    let point = AreaSampler::new(&object.geometry).sample([0.3, 0.4].into()).unwrap();
    (scene.centre + point.position.as_dvec3(), point.normal.as_dvec3())
}

#[test]
fn a_seam_leaves_a_hole_whichever_way_that_is_wound() {
    for hole in ["1 1 0  1 2 0  2 2 0  2 1 0  1 1 0", "1 1 0  2 1 0  2 2 0  1 2 0  1 1 0"] {
        let wall = scene(&format!("grey polygon wall 0 0 30  0 0 0  3 0 0  3 3 0  0 3 0  0 0 0  {hole}"));
        assert!((area(&wall) - 8.0).abs() < 1e-5 && wall.up == DVec3::Z);
    }
}

#[test]
fn round_shapes_have_their_size_and_their_front() {
    use std::f32::consts::PI;
    for (shape, exact, outwards) in [
        ("sphere s 0 0 4  0 0 1  2", 16.0 * PI, 1.0),
        ("bubble s 0 0 4  0 0 1  2", 16.0 * PI, -1.0),
        ("sphere s 0 0 4  0 0 1  -2", 16.0 * PI, -1.0),
        ("cylinder s 0 0 7  0 0 0  3 0 0  1", 6.0 * PI, 1.0),
        ("tube s 0 0 7  0 0 0  3 0 0  1", 6.0 * PI, -1.0),
        ("cone s 0 0 8  0 0 0  0 -4 0  3 0", 15.0 * PI, 1.0),
        ("cup s 0 0 8  0 0 0  0 -4 0  3 0", 15.0 * PI, -1.0),
        ("ring s 0 0 8  0 0 -1  0 0 -5  2 1", 3.0 * PI, 1.0),
    ] {
        let scene = scene(&format!("grey {shape}"));
        let (position, normal) = front(&scene, &scene.model()[0]);
        assert!(
            (area(&scene) / exact - 1.0).abs() < 2e-3 && position.dot(normal) * outwards > 0.0,
            "{shape}"
        );
        assert!(!matches!(scene.model()[0].geometry, Geometry::Mesh(_)));
    }
}

#[test]
fn objects_keep_their_names_until_there_are_too_many() {
    let tiles = |name: fn(usize) -> String, count: usize| {
        let tile = |z: usize| format!("grey polygon {} 0 0 9  0 0 {z}  1 0 {z}  0 1 {z}\n", name(z));
        scene(&(0..count).map(tile).collect::<String>())
    };
    assert_eq!(names(&tiles(|k| format!("slat{k}"), 2)), ["slat0", "slat1"]);
    assert_eq!(names(&tiles(|k| format!("blind.{k}"), 2)), ["blind"]);
    assert_eq!(names(&tiles(|k| format!("f_{k}_0"), 2)), ["grey"]);
    assert_eq!(names(&tiles(|k| format!("slat{k}side"), 100)), ["grey"]);
    let many = tiles(|k| format!("slat_{k}"), 100);
    assert!(names(&many) == ["slat"] && area(&many) == 50.0 && many.objects_named("grey").unwrap() == [0]);
}

#[test]
fn names_may_be_quoted_and_arguments_may_lie_anywhere() {
    let quoted = scene(
        "'void' plastic \"oak veneer\" 0\n0 # note\n5 .5 .5\n.5 0 0 'oak veneer' sphere 'a ball' 0 0 4 0 0 0 1",
    );
    assert_eq!(
        (names(&quoted), quoted.model()[0].material_name.as_deref()),
        (vec!["a ball"], Some("oak veneer"))
    );
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("\ngrey polygon p 0 0 6 0 0 0 1 1 1", "a.rad:3: a polygon takes three numbers"),
        ("grey sphere s 0 0 3 0 0 0", "a.rad:2: `sphere` takes 4 numbers"),
        ("grey sphere s 0 0 5 0 0 0 1\ngrey sphere t 0 0 4 0 0 0 1", "a.rad:2: in `grey sphere s`"),
        ("grey sphere s 0 0 4 0 0 0 nan", "no finite number"),
        ("grey sphere s 0 0 4 0 0 0 0,5", "decimal comma"),
        ("grey poligon p 0 0 0", "did you mean `polygon`"),
        ("void plastic red 0 0 3 1 0 0\n\nred sphere s 0 0 4 0 0 0 1", "a.rad:2: `plastic` takes 5"),
        ("!xform -t 1 2 tile.rad", "a.rad:2: "),
        ("!xform -s 0 tile.rad", "must not scale by 0"),
        ("!xform none.rad", "cannot find"),
        ("!xform a.rad", "includes itself"),
    ] {
        assert!(fault(text).contains(message), "{text}: {}", fault(text));
    }
}

#[test]
fn the_views_beside_a_scene_are_its_cameras() {
    let scene = load(&[
        ("room.rad", &format!("{GREY}grey {TILE}")),
        ("a.vf", "# a plan\nVIEW= -vtl -vp 0 0 9 -vd 0 0 -1 -vu 0 1 0 -vh 4 -vv 8 -vo 1 -va 20"),
        ("views/room.vf", "rvu -vth -vh 10\nrvu -vtv -vp 1 2 3 -vd 0 -2 0 -vh 90 -vv 53.130102 -vs 0.25"),
        ("views/bad.vf", "rvu -vp 1"),
    ])
    .unwrap();
    let [room, plan] = &scene.cameras[..] else { panic!("{:?}", scene.cameras) };
    assert_eq!(
        (&*room.name, room.size, room.target, room.up),
        ("room", [800, 400], DVec3::new(1.0, 0.0, 3.0), DVec3::Z)
    );
    assert!((room.shift.x - 0.5).abs() < 1e-6);
    assert_eq!((plan.size, plan.clip), ([400, 800], [1.0, 20.0]));
    assert_eq!(plan.projection, crate::camera::Projection::Orthographic { height: 8.0 });
    assert!(says(&scene, "the view `bad` is left out"));
}
