//! Every format gives the clean file's picture, however its text and its paths were saved.

use relume::Method;

use crate::{Files, READ_BY_US, clean, glance, load, sensors};

#[track_caller]
fn pixels(files: &Files, scene: &str, what: &str) -> Vec<[f32; 3]> {
    let scene = load(files, scene).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert!(
        scene.warnings().iter().all(|warning| warning.contains("has no light")),
        "{what}: {:?}",
        scene.warnings()
    );
    glance(&scene, Method::Path).unwrap().pixels().to_vec()
}

/// `text` with an accent somewhere that does not count.
fn accented(name: &str, text: &str) -> String {
    match name.rsplit('.').next().unwrap() {
        "ply" => text.replace("A roof", "Un toit à"),
        "xml" => text.replace("</scene>", "<!-- café --></scene>"),
        "gltf" | "hbjson" => text.replace("panel", "écran"),
        "ies" | "ldt" => text.replace("relume", "Müller"),
        "epw" => text.replace("A day", "São Paulo"),
        _ => format!("# 20 m²\n{text}"),
    }
}

fn ways_to_save(name: &str, bytes: &[u8]) -> [(&'static str, Vec<u8>); 12] {
    let text = accented(name, str::from_utf8(bytes).unwrap());
    let windows = text.replace('\n', "\r\n");
    let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
        mark.encode_utf16().chain(windows.encode_utf16()).flat_map(order).collect()
    };
    let latin = |text: &str| text.chars().map(|letter| u8::try_from(letter).unwrap()).collect();
    // A tab cannot stand for a space inside a quoted string.
    let tabs = text
        .split('"')
        .enumerate()
        .map(|(k, run)| if k % 2 == 0 { run.replace(' ', "\t") } else { run.into() });
    [
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16", wide("\u{feff}", u16::to_le_bytes)),
        ("big-endian UTF-16", wide("\u{feff}", u16::to_be_bytes)),
        ("UTF-16 with no mark", wide("", u16::to_le_bytes)),
        ("Latin-1", latin(&text)),
        ("Latin-1 that says so", latin(&text.replace("utf-8", "ISO-8859-1"))),
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", tabs.collect::<Vec<_>>().join("\"").into()),
        ("spaces at the ends of lines", text.replace('\n', "  \n").into()),
        ("no last line end", text.trim_end().into()),
        ("Ctrl-Z", format!("{windows}\x1a").into()),
    ]
}

#[test]
fn text_may_be_saved_in_any_way() {
    let files = clean();
    for (name, scene) in READ_BY_US {
        let expected = pixels(&files, scene, name);
        for (way, bytes) in ways_to_save(name, &files[name]) {
            let (mut files, what) = (files.clone(), format!("{name} with {way}"));
            files.insert(name.into(), bytes);
            assert!(pixels(&files, scene, &what) == expected, "{what}");
        }
    }
    let expected = sensors(&files["points.txt"]).unwrap();
    for (way, bytes) in ways_to_save("points.txt", &files["points.txt"]) {
        assert_eq!(sensors(&bytes).unwrap(), expected, "{way}");
    }
}

#[test]
fn weather_may_be_saved_in_any_way() {
    let year = |name: &str, bytes: &[u8]| {
        let weather = relume::Weather::load(
            crate::write(&Files::from([(name.into(), bytes.into())])).path().join(name),
        )?;
        let points = relume::Points::new(&[relume::Sensor::new([0.0; 3], [1.0, 1.0, 0.0])]);
        relume::Annual::default()
            .run(&relume::SceneBuilder::new().build(), &points, &[weather], &())
            .map(|own| own.csv())
    };
    for (name, bytes) in clean().iter().filter(|(name, _)| name.starts_with("day.")) {
        for (way, saved) in ways_to_save(name, bytes) {
            assert_eq!(year(name, &saved).unwrap(), year(name, bytes).unwrap(), "{name} with {way}");
        }
    }
}

fn with_text(mut files: Files, change: impl Fn(&str, &str) -> String) -> Files {
    for (name, bytes) in &mut files {
        if let Ok(text) = str::from_utf8(bytes) {
            *bytes = change(name, text).into();
        }
    }
    files
}

#[test]
fn lines_may_be_continued() {
    let continued = with_text(clean(), |name, text| match name.rsplit('.').next().unwrap() {
        "obj" | "mtl" => text.replace(" 0 ", " 0 \\\n  "),
        "pbrt" => text.replace(" 0 ", " 0\n"),
        "rad" => text.replace(" -t ", " \\\n -t ").replace(" 0 0 12 ", "\n0\n0\n12\n"),
        "ies" => text.replace("00 ", "00\n"),
        _ => text.into(),
    });
    for scene in ["model.toml", "scene.pbrt", "lamps.toml", "studio.rad"] {
        assert!(pixels(&continued, scene, scene) == pixels(&clean(), scene, scene), "{scene}");
    }
}

#[test]
fn paths_may_be_written_in_any_way() {
    // What the scenes say in place of `textures/tiles.png`, and where the file lies.
    let ways = [
        ("My Textures/Büro tiles.png", "My Textures/Büro tiles.png"),
        ("textures/Büro.png", "textures/Bu\u{308}ro.png"),
        ("TEXTURES/BÜRO.PNG", "Textures/büro.png"),
        (r"textures\tiles.png", "textures/tiles.png"),
        (r".\maps\wood.png", "maps/wood.png"),
        (r"C:\Users\Zoë\maps\wood.png", "maps/wood.png"),
        (r"\\studio\share\wood.png", "wood.png"),
        ("/home/nobody here/wood.png", "wood.png"),
    ];
    for scene in ["materials.toml", "model.toml", "scene.xml", "scene.pbrt", "scene.gltf"] {
        let expected = pixels(&clean(), scene, scene);
        // To glTF a server's name makes a URL, which is refused.
        for (written, saved) in
            ways.into_iter().filter(|way| scene != "scene.gltf" || !way.0.starts_with(r"\\"))
        {
            let mut files = with_text(clean(), |name, text| match name.rsplit('.').next().unwrap() {
                "toml" | "gltf" => text.replace("textures/tiles.png", &written.replace('\\', r"\\")),
                _ => text.replace("../", "").replace("textures/tiles.png", written),
            });
            let image = files.remove("textures/tiles.png").unwrap();
            files.insert(if scene == "model.toml" { format!("parts/{saved}") } else { saved.into() }, image);
            let what = format!("{written} in {scene}");
            assert!(pixels(&files, scene, &what) == expected, "{what}");
        }
    }
}

#[test]
fn every_name_may_be_in_upper_case() {
    let loud: Files = clean().into_iter().map(|(name, bytes)| (name.to_uppercase(), bytes)).collect();
    for (_, scene) in READ_BY_US {
        assert!(pixels(&loud, &scene.to_uppercase(), scene) == pixels(&clean(), scene, scene), "{scene}");
    }
}

#[test]
fn a_missing_texture_or_mtl_is_a_warning_with_the_places_searched() {
    let cases = ["materials.toml", "model.toml", "scene.xml", "scene.pbrt", "scene.gltf"]
        .map(|scene| (scene, "tiles.png"));
    for (scene, missing) in cases.into_iter().chain([("model.toml", "wedge.mtl")]) {
        let mut files = with_text(clean(), |_, text| {
            text.replace(
                "map = \"textures/tiles.png\", radiance = 2, transform = [{ rotate_y = 40 }]",
                "radiance = 2",
            )
        });
        files.retain(|name, _| !name.ends_with(missing));
        let folder = crate::write(&files);
        let loaded = relume::Scene::load(folder.path().join(scene)).unwrap();
        let beside = folder.path().join(if scene == "model.toml" { "parts" } else { "" }).join(missing);
        let tells =
            |warning: &String| warning.contains("cannot find") && warning.contains(beside.to_str().unwrap());
        assert!(loaded.warnings().iter().any(tells), "{scene}: {:?}", loaded.warnings());
    }
}
