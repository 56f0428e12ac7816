//! Files as strangers bring them: saved in other ways, damaged, or asking for too much.

mod damage;
mod limits;
mod specimens;
mod variants;

use std::collections::BTreeMap;
use std::path::Path;

use relume::{Budget, Method, Picture, Points, Result, Scene, Settings, Solution};

/// Each file's bytes, by its path with slashes.
type Files = BTreeMap<String, Vec<u8>>;

/// Each file that one of our parsers reads, and the scene that leads to it.
const READ_BY_US: [(&str, &str); 18] = [
    ("shapes.toml", "shapes.toml"),
    ("materials.toml", "materials.toml"),
    ("lamps.toml", "lamps.toml"),
    ("daylight.toml", "daylight.toml"),
    ("parts/wedge.obj", "model.toml"),
    ("parts/wedge.mtl", "model.toml"),
    ("roof.ply", "roof.ply"),
    ("scene.xml", "scene.xml"),
    ("scene.pbrt", "scene.pbrt"),
    ("parts/things.pbrt", "scene.pbrt"),
    ("scene.gltf", "scene.gltf"),
    ("lamp.ies", "lamps.toml"),
    ("lamp.ldt", "lamps.toml"),
    ("studio.rad", "studio.rad"),
    ("parts/studio.mat", "studio.rad"),
    ("parts/studio.dat", "studio.rad"),
    ("studio.vf", "studio.rad"),
    ("studio.hbjson", "studio.hbjson"),
];

fn clean() -> Files {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen/files");
    let in_folder = |folder: &'static str| {
        let paths = root.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.is_file()).map(move |path| {
            (format!("{folder}{}", path.file_name().unwrap().display()), std::fs::read(&path).unwrap())
        })
    };
    ["", "parts/", "textures/"].into_iter().flat_map(in_folder).collect()
}

fn write(files: &Files) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

fn load(files: &Files, scene: &str) -> Result<Scene> {
    Scene::load(write(files).path().join(scene))
}

fn glance(scene: &Scene, method: Method) -> Result<Picture> {
    let mut settings = Settings::default();
    (settings.method, settings.budget, settings.size) = (method, Budget::Samples(1), Some([24, 16]));
    (settings.patches, settings.photons) = (Some(50), Some(500));
    Solution::for_camera(scene, &settings, &())?.render(&())
}

fn sensors(bytes: &[u8]) -> Result<Vec<[[f64; 3]; 2]>> {
    let points = Points::read(bytes, "points", &relume::SceneBuilder::new().build())?;
    Ok(points.sensors().map(|sensor| [sensor.position(), sensor.normal()]).collect())
}
