//! `relume view`: its server through a client of our own, and its page in a browser.

use std::f64::consts::PI;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;
use serde_json::{Value, json};
use tungstenite::Message;

use crate::desk::{Desk, shipped};
use crate::view_client::{Client, host_of};

const SIZE: [u32; 2] = [64, 48];

/// A lamp over a floor, with a ball that glows, under a faint sky.
const ROOM: &str = "camera = { position = [0, 1.5, 3], look_at = [0, 0, 0], fov = 50 }
    picture.exposure = -4
    sky.radiance = 2
    materials = { '<b>clay'.color = 0.5, ember = { color = 0.2, emission = [12, 4, 1] } }
    point_light = [{ position = [0, 2, 0], intensity = 80, group = 'pendant' }]
    quad = [{ name = '<i>floor', material = '<b>clay', corners = [[-9, 0, 9], [9, 0, 9], [9, 0, -9], [-9, 0, -9]] }]
    sphere = [{ name = 'ball', material = 'ember', center = [-1.2, 0.3, 0], radius = 0.3 }]
    box = [{ name = 'block', min = [0.8, 0, -0.6], max = [1.4, 0.6, 0] }]
    cameras.side = { position = [4, 1, 0], look_at = [0, 0, 0] }
    ";

struct View {
    desk: Desk,
    process: Child,
    url: String,
}

impl View {
    fn of(scene: &str, text: &str) -> Self {
        let desk = Desk::new();
        if !text.is_empty() {
            fs::write(desk.path(scene), text).unwrap();
        }
        let mut process =
            desk.command(&["view", scene, "--no-open", "--quiet"]).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { desk, process, url }
    }

    fn client(&self) -> Client {
        Client::connect(&self.url, SIZE)
    }

    /// What the client shows, beside what `render` makes of the scene that it saves. Both have about 40 dB.
    #[track_caller]
    fn assert_saved_scene_matches(&self, client: &mut Client) -> RgbImage {
        let shown = client.final_frame().image();
        assert_eq!(client.ask(json!({ "type": "save_scene", "name": "saved.toml" }))["type"], "saved");
        self.desk.run(&["render", "saved.toml", "-o", "saved.png"]).expect(0, "");
        let rendered = image::open(self.desk.path("saved.png")).unwrap().into_rgb8();
        let decibels = psnr(&shown, &rendered);
        assert!(
            decibels > 35.0 && (mean(&shown) / mean(&rendered) - 1.0).abs() < 0.01,
            "{decibels} {} {}",
            mean(&shown),
            mean(&rendered)
        );
        shown
    }
}

impl Drop for View {
    fn drop(&mut self) {
        drop((self.process.kill(), self.process.wait()));
    }
}

fn psnr(first: &RgbImage, second: &RgbImage) -> f64 {
    assert_eq!(first.dimensions(), second.dimensions());
    let squares: f64 =
        first.iter().zip(second.iter()).map(|(&a, &b)| (f64::from(a.abs_diff(b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / first.len() as f64).log10()
}

fn mean(image: &RgbImage) -> f64 {
    image.iter().map(|&level| f64::from(level)).sum::<f64>() / image.len() as f64
}

fn dimmer(level: f64, color: [u8; 3]) -> Value {
    json!({ "on": level > 0.0, "level": level, "color": color })
}

#[test]
fn the_first_draft_after_a_move_has_the_light_of_the_dimmers() {
    let view = View::of("room.toml", ROOM);
    let mut client = view.client();
    // The second and the third find the joint layer solved for other dimmers, and for the same.
    for (level, camera) in [(0.3, 4), (1.5, -4), (1.5, 3)] {
        client.edit(
            json!({ "dimmers": { "pendant": dimmer(level, [120, 200, 255]), "sky": dimmer(0.0, [255; 3]) } }),
        );
        let viewpoint = json!({ "kind": "free", "position": [camera, 1.5, 2], "target": [0, 0, 0], "fov": 50, "shift": [0, 0] });
        client.change(json!({ "type": "move", "viewpoint": viewpoint }));
        let draft = client.frame_with(|header| header["noise"].as_f64() >= Some(32.0)).image();
        // A draft comes as a JPEG file, which brightens the black around a light.
        let mut file = Vec::new();
        client
            .final_frame()
            .image()
            .write_with_encoder(JpegEncoder::new_with_quality(&mut file, 90))
            .unwrap();
        let last = image::load_from_memory(&file).unwrap().into_rgb8();
        let (decibels, brightness) = (psnr(&draft, &last), mean(&draft) / mean(&last));
        assert!(decibels > 30.0 && (brightness - 1.0).abs() < 0.02, "{decibels} {brightness}");
    }
}

#[test]
fn every_kind_of_change_is_saved_as_a_scene_that_renders_the_same() {
    let view = View::of("room.toml", ROOM);
    let mut client = view.client();
    let mut last = view.assert_saved_scene_matches(&mut client);
    let mut edits = json!({});
    let changes = [
        (
            "dimmers",
            json!({ "pendant": dimmer(0.4, [120, 200, 255]), "ember": dimmer(2.0, [255; 3]), "sky": dimmer(0.0, [255; 3]) }),
        ),
        ("lamps", json!({ "Lamp \"1\"": { "position": [0.5, 0.4, 1.0], "radius": 0.05, "lumens": 100 } })),
        ("daylight", json!({ "day": 170, "hour": 8, "latitude": 50, "north": 20, "overcast": false })),
        ("finishes", json!({ "<b>clay": { "kind": "paint", "color": [90, 200, 90], "gloss": 0.3 } })),
        ("hidden", json!(["ball"])),
        ("exposure", json!(0.7)),
        ("white_balance", json!(4000)),
    ];
    for (key, value) in changes {
        edits[key] = value;
        client.edit(edits.clone());
        let shown = view.assert_saved_scene_matches(&mut client);
        assert!(psnr(&shown, &last) < 35.0, "{key} changes nothing");
        last = shown;
    }
    let free =
        json!({ "kind": "free", "position": [2, 1, 2], "target": [0, 0.2, 0], "fov": 60, "shift": [0, 0.1] });
    for viewpoint in [
        free,
        json!({ "kind": "named", "name": "side" }),
        json!({ "kind": "plan", "centre": [0, 1, 0], "height": 4 }),
    ] {
        client.change(json!({ "type": "move", "viewpoint": viewpoint }));
        view.assert_saved_scene_matches(&mut client);
    }
    assert_eq!(view.desk.read("room.toml"), ROOM.as_bytes());
}

#[test]
fn a_bare_model_is_saved_with_its_staging_and_keeps_no_sky_at_night() {
    let view = View::of(&shipped("assets/jack.obj"), "");
    let mut client = view.client();
    let by_day = view.assert_saved_scene_matches(&mut client);
    client
        .edit(json!({ "daylight": { "day": 0, "hour": 23, "latitude": 45, "north": 0, "overcast": false } }));
    client.final_frame();
    client.ask(json!({ "type": "save_scene", "name": "night.toml" }));
    view.desk.run(&["render", "night.toml", "--spp", "2"]).expect(0, "");
    assert!(
        mean(&by_day) > 60.0 && mean(&image::open(view.desk.path("night.png")).unwrap().into_rgb8()) < 2.0
    );
}

#[test]
fn a_click_reads_the_light_as_it_is_dimmed() {
    let view = View::of("room.toml", ROOM);
    let mut client = Client::connect(&view.url, [65, 49]);
    client.edit(json!({ "dimmers": { "pendant": dimmer(0.5, [255; 3]), "sky": dimmer(0.0, [255; 3]) }, "hidden": ["ball", "block"] }));
    client.final_frame();
    let surface = &client.ask(json!({ "type": "inspect", "at": [0.5, 0.5] }))["surface"];
    assert!(
        surface["name"] == "<i>floor"
            && surface["material"] == "<b>clay"
            && surface["position"] == json!([0.0, 0.0, 0.0])
    );
    // 40 cd from 2 m.
    assert!(
        surface["lux"] == 10.0 && (surface["luminance"].as_f64().unwrap() * PI / 5.0 - 1.0).abs() < 0.01,
        "{surface}"
    );
    assert!(client.ask(json!({ "type": "inspect", "at": [0.5, 0.0] }))["surface"].is_null());
}

#[test]
fn more_groups_than_fit_are_merged_and_dimmed_together() {
    let lamps: String = (1..=12)
        .map(|k| {
            format!(
                "{{ position = [{}, 1, 0], intensity = {k}, group = 'g{k:02}' }},",
                0.3 * f64::from(k - 6)
            )
        })
        .collect();
    let view = View::of("room.toml", &ROOM.replace("point_light = [", &format!("point_light = [{lamps}")));
    let mut client = view.client();
    client.edit(json!({ "dimmers": { "*": dimmer(3.0, [255, 0, 0]) } }));
    view.assert_saved_scene_matches(&mut client);
    let lights = client.state["outline"]["lights"].as_array().unwrap();
    assert!(
        lights.len() == 8
            && lights[7]["groups"].as_array().unwrap().len() == 8
            && lights.iter().any(|own| own["key"] == "sky")
    );
}

#[test]
fn only_its_own_token_host_and_origin_are_answered() {
    let view = View::of("room.toml", ROOM);
    let (host, path) = (host_of(&view.url), &view.url[7 + host_of(&view.url).len()..]);
    let status = |line: &str, host: &str, more: &str| {
        let mut stream = TcpStream::connect(host_of(&view.url)).unwrap();
        write!(stream, "{line} HTTP/1.1\r\nHost: {host}\r\n{more}\r\n").unwrap();
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        String::from_utf8_lossy(&start[9..]).parse::<u16>().unwrap()
    };
    let upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";
    let from =
        |origin: &str| status(&format!("GET {path}socket"), host, &format!("{upgrade}Origin: {origin}\r\n"));
    assert!(host.starts_with("127.0.0.1:") && path.len() == 34);
    assert_eq!(
        [&format!("http://{host}"), "http://other.example", "http://127.0.0.1:1", "null"].map(from),
        [101, 403, 403, 403]
    );
    let lines = [
        format!("GET {path}"),
        format!("GET {path}main.js"),
        format!("GET {path}../room.toml"),
        format!("POST {path}"),
    ];
    assert_eq!(lines.map(|line| status(&line, host, "")), [200, 200, 404, 405]);
    let strangers = ["/", "/main.js", "//", &format!("{}/", &path[..32]), &format!("/{}/", "0".repeat(32))];
    assert_eq!(strangers.map(|path| status(&format!("GET {path}"), host, "")), [403; 5]);
    assert_eq!(status(&format!("GET {path}"), &host.replace("127.0.0.1", "other.example"), ""), 403);
    Desk::new()
        .run(&["view", &shipped("cornell-box.toml"), "--no-open", "--port", &host[10..]])
        .expect(1, "cannot listen");
}

#[test]
fn a_bad_message_is_refused_and_the_view_goes_on() {
    let view = View::of("room.toml", ROOM);
    let mut client = view.client();
    let before = client.final_frame().image();
    let bad = [
        json!("hello"),
        json!({ "type": "format_disk" }),
        json!({ "type": "watch", "size": [0, 99999] }),
        json!({ "type": "move", "viewpoint": { "kind": "free", "position": [1, 1, 1], "target": [1, 1, 1], "fov": 40, "shift": [0, 0] } }),
        json!({ "type": "edit", "edits": { "exposure": 1e30 } }),
        json!({ "type": "edit", "edits": { "dimmers": { "sky": { "on": true, "level": -1, "color": [0, 0, 0] } } } }),
        json!({ "type": "edit", "edits": { "hidden": ["x".repeat(300_000)] } }),
        json!({ "type": "inspect", "at": [2, 0] }),
        json!({ "type": "save_scene", "name": "room.toml" }),
        json!({ "type": "save_scene", "name": "../out.toml" }),
        json!({ "type": "save_scene", "name": "run.sh" }),
        json!({ "type": "save_picture", "name": "a.png", "size": [99999, 1], "quality": "good" }),
    ];
    for message in bad {
        assert_eq!(client.ask(message.clone())["type"], "refused", "{message:.99}");
    }
    client.socket.send(Message::binary(vec![0; 9])).unwrap();
    assert_eq!(client.reply()["type"], "refused");
    // One that is far too long ends its own connection alone.
    drop(view.client().socket.send(Message::text("x".repeat(5 << 20))));
    assert!(view.client().final_frame().image() == before && view.desk.files() == ["room.toml"]);
}

#[test]
fn a_picture_is_saved_at_its_own_size_unless_it_is_cancelled() {
    let view = View::of("room.toml", ROOM);
    let mut client = view.client();
    let shown = client.final_frame().image();
    let save = |name: &str, size: [u32; 2], quality: &str| json!({ "type": "save_picture", "name": name, "size": size, "quality": quality });
    client.send(save("large.png", [2000, 1500], "best"));
    client.state_with(|state| state["status"]["saving"].is_f64());
    assert_eq!(client.ask(json!({ "type": "cancel" }))["cause"], "cancelled");
    for _ in 0..2 {
        assert_eq!(client.ask(save("a.png", SIZE, "good"))["type"], "saved");
    }
    assert!(psnr(&image::open(view.desk.path("a.png")).unwrap().into_rgb8(), &shown) > 35.0);
    assert_eq!(view.desk.files(), ["a.png", "room.toml"]);
}

#[test]
fn the_view_follows_its_file_and_keeps_its_picture_and_its_edits_through_a_broken_one() {
    let view = View::of("room.toml", ROOM);
    let mut client = view.client();
    client.edit(json!({ "dimmers": { "ember": dimmer(0.0, [255; 3]) } }));
    let before = client.final_frame().image();
    fs::write(view.desk.path("room.toml"), ROOM.replace("radius", "radios")).unwrap();
    let error =
        client.state_with(|state| state["status"]["error"].is_string())["status"]["error"].to_string();
    assert!(error.contains("room.toml:7") && error.contains("did you mean `radius`"), "{error}");
    let mut second = view.client();
    let last =
        std::iter::repeat_with(|| second.receive()).flatten().find(|own| own.header["is_final"] == true);
    assert!(last.unwrap().image() == before);

    fs::write(view.desk.path("room.toml"), ROOM.replace("intensity = 80", "intensity = 160")).unwrap();
    client.state_with(|state| state["status"]["error"].is_null());
    client.frame_with(|header| header["is_final"] == false);
    assert!(mean(&view.assert_saved_scene_matches(&mut client)) > 1.1 * mean(&before));
    assert_eq!(client.state["wish"]["edits"]["dimmers"]["ember"]["on"], false);
}

#[test]
fn a_page_that_does_not_draw_is_sent_one_frame_and_then_the_newest() {
    let view = View::of("room.toml", ROOM);
    let (mut slow, mut quick) = (view.client(), Client::connect(&view.url, SIZE));
    for step in 1..=20 {
        quick.edit(json!({ "exposure": 0.05 * f64::from(step) }));
        quick.frame_with(|header| header["exposure"].as_f64() > Some(-4.01 + 0.05 * f64::from(step)));
    }
    quick.final_frame();
    let frames = std::iter::repeat_with(|| slow.receive()).flatten();
    assert!(frames.take(2).last().is_some_and(|frame| frame.header["exposure"] == -3.0));
}

#[test]
#[ignore = "needs Chromium and Node: `.ci/run` installs them and runs this"]
fn the_page_does_all_that_it_offers_in_a_browser() {
    let view = View::of("room.toml", ROOM);
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command_line/viewer/live.js"));
    let output = node
        .args([&view.url, env!("CARGO_BIN_EXE_relume")])
        .current_dir(view.desk.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
