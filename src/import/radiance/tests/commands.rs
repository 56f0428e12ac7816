//! `xform`, the generators, and the files that a scene finds or is included by.

use glam::DVec3;

use super::{GREY, TILE, area, assert_bounds, front, load, loss, names, says, scene};

#[test]
fn transforms_apply_in_order_and_the_outer_ones_last() {
    assert_bounds(&scene("!xform -t 1 0 0 -rz 90 -s 2 tile.rad"), [-2.0, 2.0, 0.0], [0.0, 4.0, 0.0]);
    assert_bounds(
        &scene("!xform -t 1 0 0 tile.rad \\\n | xform -rz 90 | xform -s 2"),
        [-2.0, 2.0, 0.0],
        [0.0, 4.0, 0.0],
    );
    assert_bounds(&scene("!xform -rx 90 -ry 90 < tile.rad # a note"), [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]);
    assert_bounds(&scene("!xform -i 3 -t 0 0 1 -i 1 -mx tile.rad"), [-1.0, 0.0, 3.0], [0.0, 1.0, 3.0]);
}

#[test]
fn arrays_multiply() {
    let grid = scene("!xform -t 0 0 5 -a 3 -t 2 0 0 -a 2 -t 0 3 0 -i 1 -t 10 0 0 tile.rad");
    assert_bounds(&grid, [10.0, 0.0, 5.0], [15.0, 4.0, 5.0]);
    assert_eq!(area(&grid), 6.0);
}

#[test]
fn a_mirror_keeps_a_front_and_inverting_swaps_it() {
    for (options, up) in [("-mx", 1.0), ("-mz", -1.0), ("-I", -1.0), ("-I -mx", -1.0)] {
        let scene = scene(&format!("!xform {options} tile.rad"));
        assert_eq!(front(&scene, &scene.model()[0]).1, DVec3::Z * up, "{options}");
    }
}

#[test]
fn the_outermost_modifier_and_name_count() {
    let scene =
        scene("void glass pane 0 0 3 .7 .7 .7\n!xform -m none -n inner tile.rad | xform -n skylight -m pane");
    assert!(
        names(&scene) == ["skylight"]
            && scene.model()[0].material.is_pane()
            && scene.require_complete().is_ok()
    );
}

#[test]
fn generators_make_their_solids_with_the_front_outside() {
    for (command, exact, high, outwards) in [
        ("genbox grey desk 1 2 3", 22.0, [1.0, 2.0, 3.0], 1.0),
        ("genbox grey desk 1 2 3 -i", 22.0, [1.0, 2.0, 3.0], -1.0),
        ("genprism grey desk 3  0 0  0 4  3 0  -l 0 0 2", 36.0, [3.0, 4.0, 2.0], 1.0),
        ("genprism grey desk 3  0 0  0 4  3 0  -c -e", 9.0, [3.0, 4.0, 1.0], 1.0),
    ] {
        let solid = scene(&format!("!{command}"));
        assert_bounds(&solid, [0.0; 3], high);
        let (position, normal) = front(&solid, &solid.model()[0]);
        assert!(
            (area(&solid) - exact).abs() < 1e-4 && (position - 0.5).dot(normal) * outwards > 0.0,
            "{command}"
        );
    }
}

#[test]
fn the_slats_of_a_blind_rise_and_curve() {
    let flat = scene("!genblinds grey blind 0.1 2 1 4 30");
    assert_bounds(&flat, [0.0, 0.0, 0.125], [0.0866, 2.0, 0.925]);
    // Each is half a tube.
    assert_bounds(&scene("!genblinds grey blind 0.2 2 1 1 0 +r 0.1"), [0.0, 0.0, 0.5], [0.2, 2.0, 0.6]);
    assert_bounds(&scene("!genblinds grey blind 0.2 2 1 1 0 -r 0.1"), [0.0, 0.0, 0.4], [0.2, 2.0, 0.5]);
}

#[test]
fn any_other_command_is_not_run_and_stops_a_measurement() {
    let folder = tempfile::tempdir().unwrap();
    let made = folder.path().join("made");
    for (command, message) in [
        (format!("touch {}", made.display()), "a.rad:2: the scene is not complete"),
        (format!("xform tile.rad > {}", made.display()), "needs a shell"),
        ("xform -t `ev 1+1` 0 0 tile.rad".into(), "needs a shell"),
        ("genbox grey a 1 1 1 | rcalc".into(), "`rcalc` is never run"),
        ("gensurf grey a 's*(1-t)' t 0 4 4 | xform -s 2".into(), "`gensurf` is never run"),
        ("genbox grey a 1 1 1 -r 0.3".into(), "made sharp"),
    ] {
        assert!(loss(&scene(&format!("!{command}"))).contains(message), "{command}");
    }
    assert!(!made.exists());
    let lost = scene("void instance tree 1 tree.oct 0 0");
    assert!(loss(&lost).contains("`tree.oct`") && says(&lost, "a.rad:2: the instance"));
}

#[test]
fn a_path_starts_at_its_file_or_where_radiance_was_run() {
    let tile = |z: u32| format!("grey polygon tile 0 0 9  0 0 {z}  2 0 {z}  0 1 {z}\n");
    let scene = load(&[
        (
            "scenes/a.rad",
            "!xform shared/grey.mat\n!C:\\Radiance\\bin\\xform.exe .\\parts\\b.rad\n!cat \"parts/x *.rad\"",
        ),
        ("shared/grey.mat", GREY),
        ("scenes/parts/b.rad", "!xform c.rad parts/d.rad"),
        ("scenes/parts/c.rad", &tile(0)),
        ("scenes/parts/d.rad", &tile(1)),
        ("scenes/parts/x 1.rad", &tile(2)),
        ("scenes/parts/x 2.rad", &tile(3)),
    ]);
    let scene = scene.unwrap();
    assert!(area(&scene) == 4.0 && scene.require_complete().is_ok() && scene.files().len() == 7);
}

fn reflectances(scene: &crate::Scene) -> Vec<f32> {
    scene.model().iter().map(|object| (object.material.paint_reflectance() * 100.0).round()).collect()
}

#[test]
fn an_undefined_modifier_is_sought_beside_the_scene_and_never_guessed() {
    let (tile, dark) = (format!("grey {TILE}"), GREY.replace(".5", ".1"));
    let found = load(&[("a.rad", &tile), ("materials.rad", GREY)]).unwrap();
    assert!(
        reflectances(&found) == [50.0] && says(&found, "are taken from") && found.require_complete().is_ok()
    );
    let twin = load(&[("b.rad", &tile), ("a.mat", GREY), ("b.mat", &dark)]).unwrap();
    assert!(reflectances(&twin) == [10.0] && !says(&twin, "are taken from"));
    let torn = load(&[("c.rad", &tile), ("a.mat", GREY), ("b.mat", &dark)]).unwrap();
    assert!(loss(&torn).contains("c.rad:1") && loss(&torn).contains("`grey` is not defined"));
}

#[test]
fn the_includes_of_a_toml_scene_share_their_modifiers_and_stand_upright() {
    let toml = "daylight = {}
        include = [{ file = 'light.rad' }, { file = 'tile.rad' }, { file = 'dark.mat' }, { file = 'tile.rad' }]";
    let (tile, dark) = (format!("grey {TILE}"), GREY.replace(".5", ".1"));
    let files = |toml| {
        load(&[("a.toml", toml), ("light.rad", GREY), ("dark.mat", &dark), ("tile.rad", &tile)]).unwrap()
    };
    let scene = files(toml);
    assert!(reflectances(&scene) == [50.0, 10.0] && scene.up == DVec3::Z && scene.warnings().is_empty());
    assert!(says(&files(&format!("up = 'y'\n{toml}")), "z is up in it"));
}

#[test]
fn a_material_that_is_replaced_or_hidden_is_no_loss() {
    let film = format!("void BSDF film 6 0 film.xml 0 0 1 . 0 0\nfilm {TILE}");
    let with = |keys: &str| {
        load(&[
            ("a.toml", &format!("materials.own = {{}}\ninclude = [{{ file = 'a.rad', {keys} }}]")),
            ("a.rad", &film),
        ])
        .unwrap()
    };
    assert!(loss(&with("light_scale = 1")).contains("a.rad:1: "));
    for keys in ["materials.film = 'own'", "hide = ['tile']"] {
        assert!(with(keys).require_complete().is_ok() && !says(&with(keys), "BSDF"), "{keys}");
    }
}
