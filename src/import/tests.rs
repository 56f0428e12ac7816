//! What the tests of all importers share.

mod camera_paths;
mod framing;
mod images;
mod obj;
mod ply;
mod scene_files;

use glam::{DVec3, Vec3};

use crate::geometry::{Geometry, Ray};
use crate::world::Intersection;
use crate::{Error, Result, Scene};

/// Loads the first of `files`.
pub(super) fn load(files: &[(&str, &[u8])]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    Scene::load(folder.path().join(files[0].0))
}

pub(super) fn load_text(name: &str, text: &str) -> Result<Scene> {
    load(&[(name, text.as_bytes())])
}

/// In the file's own coordinates.
pub(super) fn triangles(scene: &Scene) -> Vec<[Vec3; 3]> {
    let meshes = scene.world.objects.iter().filter_map(|object| match &object.geometry {
        Geometry::Mesh(mesh) => Some(mesh.triangles()),
        _ => None,
    });
    meshes
        .flatten()
        .map(|triangle| triangle.0.map(|corner| (corner.as_dvec3() + scene.centre).as_vec3()))
        .collect()
}

/// `from` is in the file's own coordinates.
pub(super) fn meet(scene: &Scene, from: [f64; 3], direction: Vec3) -> Option<Intersection<'_>> {
    scene.world.trace(&Ray::new((DVec3::from(from) - scene.centre).as_vec3(), direction))
}

#[track_caller]
pub(super) fn assert_refused(loaded: Result<Scene>, at: Option<usize>, saying: &str) {
    match loaded {
        Err(Error::Input { line, cause, .. }) => {
            assert!(line == at && cause.contains(saying), "line {line:?}: {cause}")
        }
        other => panic!("expected `{saying}`, got {other:?}"),
    }
}

/// `pixels` run row by row from the top.
pub(super) fn png(width: u32, pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(width, pixels.len() as u32 / width, pixels.concat()).unwrap();
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";

/// The first value starts with the byte of a line feed, in either byte order.
const PLY_CORNERS: [[f64; 3]; 4] =
    [[f64::from_bits(0x0a00_0000_0000_000a), 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn binary_ply(order: &str, line_end: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex 4\nproperty double x\nproperty double y\n\
         property double z\nelement face 1\nproperty list uchar int vertex_index\nend_header\n"
    );
    let big = order == "big";
    let mut bytes = header.replace('\n', line_end).into_bytes();
    bytes.extend(
        PLY_CORNERS.as_flattened().iter().flat_map(|x| if big { x.to_be_bytes() } else { x.to_le_bytes() }),
    );
    bytes.push(4);
    bytes.extend((0..4i32).flat_map(|index| if big { index.to_be_bytes() } else { index.to_le_bytes() }));
    bytes
}

const TEXT_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
                        element face 1\nproperty list uchar uint vertex_indices\nend_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";

/// As `load`, when rules may make only `left` more triangles.
pub(super) fn load_with_triangles_left(left: u32, files: &[(&str, &[u8])]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let mut import = super::context::Import::default();
    import.made_triangles.allow(f64::from(20_000_000 - left))?;
    super::Opened::read_by(import, &folder.path().join(files[0].0), Default::default())?.into_scene()
}

/// `text` is given the name of each encoding. Its line ends and its blanks vary too.
pub(super) fn in_every_encoding(text: impl Fn(&str) -> String) -> [Vec<u8>; 5] {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", text("UTF-16")).encode_utf16().flat_map(order).collect()
    };
    [
        format!("\u{feff}{}", text("UTF-8")).replace('\n', "\r\n").into(),
        text("UTF-8").replace('\n', "\r").replace("' ", "'\t").replace("\" ", "\"\t").into(),
        text("ISO-8859-1").chars().map(|letter| letter as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ]
}

pub(crate) fn first_material(scene: Scene) -> crate::material::Material {
    std::sync::Arc::into_inner(scene.world).unwrap().objects.remove(0).material
}
