//! `render --frames`.

use std::fs;

use crate::desk::Desk;

/// Five frames.
pub const WALK: &str = "[cameras.walk]\nposition = [0.28, 0.27, -0.8]\nlook_at = [0.28, 0.27, 0.3]\nfps = 2
    keyframes = [{ time = 2, position = [0.35, 0.3, -0.3] }]";

#[test]
fn a_path_is_solved_once_and_a_second_run_does_only_the_frames_that_are_missing() {
    let desk = Desk::new();
    desk.write_scene("room.toml", WALK);
    let options =
        ["--frames", "-o", "a.png", "-o", "b-##.jpg", "-o", "c.exr", "-o", "d.hdr", "--stats", "e.json"];
    let said = desk.render_room(&options).expect(0, "wrote b-04.jpg").stderr;
    for stage in ["load: ", "patches: ", "form factors: ", "solve: "] {
        assert_eq!(
            said.lines().filter(|line| line.starts_with(stage) && !line.contains('%')).count(),
            1,
            "{said}"
        );
    }
    assert_eq!(desk.files().len(), 1 + 5 * 5);
    let exposure =
        |name| serde_json::from_slice::<serde_json::Value>(&desk.read(name)).unwrap()["exposure"].clone();
    assert_eq!(exposure("e.0000.json"), exposure("e.0004.json"));
    assert_ne!(desk.read("a.0000.png"), desk.read("a.0004.png"));
    for marked in ["a.0002.png", "b-02.jpg", "d.0002.hdr"] {
        assert_eq!(image::open(desk.path(marked)).unwrap().width(), 32);
    }

    let before = ["a.0001.png", "c.0003.exr"].map(|name| (name, desk.read(name)));
    before.iter().for_each(|(name, _)| fs::remove_file(desk.path(name)).unwrap());
    let said = desk.render_room(&options).expect(0, "skipped the frames that are finished: 0,2,4").stderr;
    assert!(!said.contains("a.0000.png") && before.iter().all(|(name, bytes)| desk.read(name) == *bytes));
    assert!(!desk.render_room(&options).expect(0, "finished: 0-4").stderr.contains("solve"));
}

#[test]
fn frames_of_other_settings_or_an_older_scene_are_not_taken_for_finished() {
    let desk = Desk::new();
    desk.write_scene("room.toml", WALK);
    desk.render_room(&["--frames", "1,3-4"]).expect(0, "");
    assert_eq!(desk.files(), ["room.0001.png", "room.0003.png", "room.0004.png", "room.toml"]);
    desk.render_room(&["--frames", "1", "--seed", "1"]).expect(0, "wrote room.0001.png");
    desk.render_room(&["--frames", "3", "--fps", "3"]).expect(0, "wrote room.0003.png");
    desk.write_scene("room.toml", &format!("sky.radiance = 1\n{WALK}"));
    desk.render_room(&["--frames", "4"]).expect(0, "wrote room.0004.png");
}

#[test]
fn with_no_path_each_camera_gives_a_frame_and_bad_lists_are_refused() {
    let desk = Desk::new();
    desk.write_scene(
        "room.toml",
        "cameras.tall = { position = [0.28, 0.27, -0.5], look_at = [0.28, 0.27, 0], size = [8, 20] }",
    );
    desk.run(&["render", "room.toml", "--spp", "1", "--method", "whitted", "--frames"]).expect(0, "");
    let sizes =
        ["room.0000.png", "room.0001.png"].map(|name| image::image_dimensions(desk.path(name)).unwrap());
    assert!(sizes[0] == (8, 20) && sizes[1].0 > 100 && desk.files().len() == 3);
    for (options, cause) in [
        (&["--frames", "2"][..], "no frame 2: they run from 0 to 1"),
        (&["--frames", "3-1"], "write it like"),
        (&["--frames", "--fps", "30"], "a camera that moves"),
        (&["--frames", "--camera", "none"], "no camera `none`"),
        (&["--frames", "--shard", "0/2"], "cannot be used with"),
    ] {
        desk.render_room(options).expect(2, cause);
    }
}
