//! Bare models: staging them, changing that, and grading their pictures again.

use crate::desk::{Desk, SMALL, read_exr, shipped};

fn render(desk: &Desk, scene: &str, options: &[&str]) -> String {
    desk.run(&[&["render", scene], &SMALL[..], options].concat()).expect(0, "wrote").stderr
}

#[test]
fn init_writes_out_the_staging_that_render_uses() {
    let (desk, model) = (Desk::new(), shipped("lounge.obj"));
    let said = render(&desk, &model, &["-o", "bare.exr"]);
    assert!(said.contains("staged: a view from inside") && said.contains("other cameras: "), "{said}");
    std::fs::create_dir(desk.path("it's here")).unwrap();
    desk.run(&["init", "it's here/a.toml", "--model", &model]).expect(0, "");
    assert!(!render(&desk, "it's here/a.toml", &["-o", "written.exr"]).contains("staged"));
    assert_eq!(read_exr(&desk.path("bare.exr")), read_exr(&desk.path("written.exr")));
    desk.run(&["init", "b.toml", "--model", &shipped("cornell-box.toml")]).expect(2, "a model must be");
}

#[test]
fn frames_are_the_runners_up_and_from_replaces_them() {
    let (desk, model) = (Desk::new(), shipped("assets/jack.obj"));
    render(&desk, &model, &["--frames", "-o", "all.png"]);
    let count = desk.files().len();
    assert!(count >= 3, "{:?}", desk.files());
    render(
        &desk,
        &model,
        &["--frames", "-o", "one.png", "--from", "-3,2,5", "--look-at", "0,0,0", "--fov", "30"],
    );
    assert_eq!(desk.files().len(), count + 1);
    desk.run(&["render", &model, "--from", "1,2"]).expect(2, "three numbers");
    desk.run(&["render", &model, "--from", "1,2,3", "--look-at", "1,2,3"]).expect(2, "camera");
}

#[test]
fn uniform_lighting_is_a_white_sky() {
    let desk = Desk::new();
    let said = render(&desk, &shipped("assets/jack.obj"), &["--lighting", "uniform", "-o", "a.exr"]);
    assert!(!said.contains("staged") && read_exr(&desk.path("a.exr"))[0] == [1.0; 3], "{said}");
}

#[test]
fn develop_gives_what_render_would_have() {
    let (desk, model) = (Desk::new(), shipped("assets/jack.obj"));
    let pixels = |name: &str| image::open(desk.path(name)).unwrap().into_rgb8().into_raw();
    let grading = ["--exposure", "-12", "--tone-curve", "agx", "--white-balance", "4000"];
    render(&desk, &model, &["-o", "a.exr", "-o", "first.png"]);
    render(&desk, &model, &[&["-o", "second.png"], &grading[..]].concat());
    desk.run(&["develop", "a.exr", "-o", "same.png"]).expect(0, "wrote");
    desk.run(&[&["develop", "a.exr", "-o", "other.png"], &grading[..]].concat()).expect(0, "exposure -12.0");
    assert!(pixels("same.png") == pixels("first.png") && pixels("other.png") == pixels("second.png"));
    assert!(pixels("same.png") != pixels("other.png"));
    desk.run(&["develop", "first.png", "-o", "b.png"]).expect(1, "graded for a screen already");
    desk.run(&["develop", "a.exr", "-o", "b.png", "--white-balance", "4"]).expect(2, "white balance");
}

#[test]
fn check_lists_places_and_materials_in_text_and_as_json() {
    let (desk, model) = (Desk::new(), shipped("lounge.obj"));
    let text = desk.run(&["check", &model]).expect(0, "no light").stdout;
    assert!(
        text.lines().any(|line| line.contains("Rug") && line.contains("Wool") && line.contains("3.6")),
        "{text}"
    );
    let json = desk.run(&["check", &model, "--json", "--unit", "ft"]).expect(0, "").stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let rug = json["objects"].as_array().unwrap().iter().find(|object| object["name"] == "Rug").unwrap();
    assert_eq!((json["unit"].as_str(), rug["max"][0].as_f64()), (Some("ft"), Some(3.6)));
}
