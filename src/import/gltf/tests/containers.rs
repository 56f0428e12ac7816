//! Where the bytes come from: containers and URIs.

use serde_json::json;

use super::writer::{File, TRIANGLE, data_uri, png};
use super::{QUARTERS, at, pbr, warnings};
use crate::import::tests::{assert_refused, load, triangles};
use crate::math::Rgb;

#[test]
fn every_container_gives_the_same_scene_and_lists_its_files() {
    let mut file = File::triangle();
    file.set("/textures", json!([{ "source": 0 }]));
    file.set("/materials/0/pbrMetallicRoughness/baseColorTexture/index", json!(0.0));
    let image = png(&QUARTERS);
    let view = file.view(&image);
    let binary = file.set("/images", json!([{ "bufferView": view }])).glb();
    file.set("/images", json!([{ "uri": data_uri(&image) }]));
    let embedded = file.text(Some(&data_uri(&file.buffer)));
    let separate = file.set("/images", json!([{ "uri": "maps/caf%C3%A9.png" }])).text(Some("my%20data.bin"));
    let forms: [&[(&str, &[u8])]; 4] = [
        &[("a.glb", &binary)],
        &[("misnamed.gltf", &binary)],
        &[("a.gltf", &[b"\xef\xbb\xbf", &embedded[..]].concat())],
        &[("a.gltf", &separate), ("my data.bin", &file.buffer), ("maps/café.png", &image)],
    ];
    for files in forms {
        let scene = load(files).unwrap();
        assert_eq!(triangles(&scene), [TRIANGLE]);
        assert_eq!(at(&pbr(&scene.world.objects[0].material).color, 0.75, 0.25), Rgb::Y);
        assert!(warnings(&scene).is_empty() && scene.lights.sky().is_some());
        assert_eq!(scene.files().len(), files.len());
        assert!(scene.files().iter().zip(files).all(|(path, (name, _))| path.ends_with(name)));
    }
}

#[test]
fn only_local_uris_are_read() {
    use crate::import::gltf::uri::Uri;
    for remote in [
        "https://example.invalid/a.bin",
        "//example.invalid/a",
        "file://example.invalid/a",
        "file:///maps/a.png",
        " ftp://example.invalid/a",
        "ht\ttp://example.invalid/a",
        "%5C%5Cexample.invalid",
    ] {
        assert!(
            Uri::parse(remote).is_err_and(|error| error.to_string().contains("is not fetched")),
            "{remote}"
        );
    }
    for (local, expected) in [(" maps/a%20\tb.png\n", "maps/a b.png"), ("C:\\maps\\a.png", "C:/maps/a.png")] {
        assert!(matches!(Uri::parse(local), Ok(Uri::File(path)) if path == expected));
    }
    let text = File::triangle().text(Some("unknown:a.bin"));
    assert_refused(load(&[("a.gltf", &text)]), None, "buffer 0: `unknown:a.bin` is not fetched");
}

#[test]
fn json_is_read_as_people_save_it_and_the_last_of_two_equal_keys_wins() {
    let mut file = File::triangle();
    file.set("/nodes/0/name", json!("café"));
    let mut uri = data_uri(&file.buffer).replace("base64", "BASE64");
    uri.insert_str(60, "\r\n");
    let text =
        String::from_utf8(file.text(Some(&uri))).unwrap().replace("\"mesh\":0", "\"mesh\":9,\"mesh\":0");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin_1 = text.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16, latin_1, text.into_bytes()] {
        let scene = load(&[("a.gltf", &bytes)]).unwrap();
        assert_eq!((triangles(&scene), &*scene.world.objects[0].name), (vec![TRIANGLE], "café"));
    }
}

#[test]
fn only_the_first_buffer_is_the_binary_chunk() {
    let mut file = File::triangle();
    file.set("/buffers", json!([{ "byteLength": 60 }, { "byteLength": 60 }]));
    file.set("/bufferViews/0/buffer", json!(1)).set("/bufferViews/1/buffer", json!(1));
    assert_refused(file.load(), None, "buffer 1: it has no `uri`, and only buffer 0");
}

#[test]
fn a_file_that_buffers_name_by_two_paths_is_read_once() {
    let mut file = File::triangle();
    let buffers = ["a.bin", "maps/../a.bin"].map(|uri| json!({ "byteLength": 60, "uri": uri }));
    let text = file.set("/buffers", json!(buffers)).set("/bufferViews/1/buffer", json!(1)).text(None);
    let scene = load(&[("a.gltf", &text), ("a.bin", &file.buffer), ("maps/none", b"")]).unwrap();
    assert_eq!((triangles(&scene), scene.files().len()), (vec![TRIANGLE], 2));
}
