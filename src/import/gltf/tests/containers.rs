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
        assert_eq!(at(&pbr(&scene.objects[0].material).color, 0.75, 0.25), Rgb::Y);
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
        "%5C%5Cexample.invalid",
    ] {
        assert!(
            Uri::parse(remote).is_err_and(|error| error.to_string().contains("is not fetched")),
            "{remote}"
        );
    }
    for (local, expected) in
        [("file:///maps/a%20b.png", "/maps/a b.png"), ("C:\\maps\\a.png", "C:/maps/a.png")]
    {
        assert!(matches!(Uri::parse(local), Ok(Uri::File(path)) if path == expected));
    }
    let text = File::triangle().text(Some("unknown:a.bin"));
    assert_refused(load(&[("a.gltf", &text)]), None, "buffer 0: `unknown:a.bin` is not fetched");
}
