//! Files to damage that the frozen set lacks: the binary forms, and the other dialects.

use std::io::Write;

use base64::Engine;

use crate::Files;

/// Each file, and the scene that leads to it.
pub const NAMES: [(&str, &str); 8] = [
    ("little.ply", "little.ply"),
    ("big.ply", "big.ply"),
    ("scene.glb", "scene.glb"),
    ("old.xml", "old.xml"),
    ("v3.pbrt", "v3.pbrt"),
    ("v4.pbrt", "v4.pbrt"),
    ("sky.pfm", "pfm.toml"),
    ("perez.rad", "perez.rad"),
];

const OLD_MITSUBA: &str = "<scene version='0.6.0'>
    <sensor type='thinlens'><float name='fov' value='40.5'/><float name='apertureRadius' value='0.01'/>
    <transform name='toWorld'><lookat origin='0 1 -6' target='0 0 0' up='0 1 0'/></transform></sensor>
    <shape type='serialized'><string name='filename' value='mesh.serialized'/><integer name='shapeIndex' value='0'/>
    <bsdf type='phong'><float name='exponent' value='30'/></bsdf></shape>
    <shape type='cylinder'><point name='p1' x='1' y='2' z='3.5'/>
    <bsdf type='roughplastic'><float name='alpha' value='0.25'/></bsdf>
    <emitter type='area'><spectrum name='radiance' value='400:1, 700:2.5'/></emitter></shape>
    </scene>";

const PBRT_CAMERA: &str =
    "LookAt 0 0 9 0 0 0 0 1 0\nCamera 'perspective' 'float fov' 40\nPixelFilter 'gaussian'";

const PBRT_WORLD: &str = "MakeNamedMedium 'm' 'string type' 'homogeneous' 'rgb sigma_a' [1 2 3]
    MediumInterface 'm' ''
    LightSource 'spot' 'blackbody I' [5500 2] 'point to' [0 1 0] 'float coneangle' 20 'float power' 3
    LightSource 'infinite' 'spectrum L' [400 1 700 2]
    AttributeBegin Rotate 30 1 0 0 AreaLightSource 'diffuse' 'float power' 2
    Shape 'sphere' 'float radius' 2 AttributeEnd
    ObjectBegin 'o' Shape 'bilinearmesh' 'point3 P' [0 0 0 1 0 0 0 1 0 1 1 0] 'integer indices' [0 1 2 3] ObjectEnd
    Scale 1 2 3 ObjectInstance 'o'
    Shape 'trianglemesh' 'point P' [0 0 0 1 0 0 0 1 0] 'integer indices' [0 1 2]
    'normal N' [0 0 1 0 0 1 0 0 1] 'float alpha' 0.5";

const PEREZ: &str = "!gendaylit 6 21 14.5 -L 40000 12000 -g 0.3 -a 40 -o 105 -m 105 | xform -rz 20
    skyfunc glow g 0 0 4 1 1 1 0  g source sky 0 0 4 0 0 1 180
    void spotlight s 0 0 7 9 8 7 60 0 0 -1  s bubble b 0 0 4 0 0 2 0.1
    void dielectric d 0 0 5 0.9 0.8 0.9 1.5 0  d cup c 0 0 8 0 0 0 0 0 1 0.5 0.25
    void trans2 t 4 1 0 0 . 0 8 0.8 0.8 0.8 0.1 0.1 0.2 0.5 0.5  void illum i 1 t 0 3 1 1 1
    !genbox i box 1 2 0.5 -b 0.01 | xform -I -s 2 -mx -i 2 -rx 10";

const SQUARE: [f32; 12] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];

/// The clean files, and these beside them.
pub fn all() -> Files {
    let mut files = crate::clean();
    let pbrt = |film: &str, material: &str, end: &str| {
        let texture = "Texture 't' 'spectrum' 'checkerboard' 'float uscale' 4";
        let text = format!(
            "{PBRT_CAMERA}\nFilm {film}\nWorldBegin\n{texture}\nMaterial {material}\n{PBRT_WORLD}\n{end}"
        );
        text.replace('\'', "\"").into()
    };
    let more = [
        ("little.ply", ply("little", u32::to_le_bytes)),
        ("big.ply", ply("big", u32::to_be_bytes)),
        ("scene.glb", glb(&files["scene.gltf"])),
        ("perez.rad", PEREZ.into()),
        ("old.xml", OLD_MITSUBA.into()),
        ("mesh.serialized", serialized(&unpacked_mesh())),
        ("v3.pbrt", pbrt("'image' 'integer xresolution' 64", "'uber' 'rgb Kr' [.1 .2 .3]", "WorldEnd")),
        (
            "v4.pbrt",
            pbrt("'rgb' 'float iso' 200", "'coateddiffuse' 'texture reflectance' 't' 'float eta' 1.4", ""),
        ),
        ("sky.pfm", [&b"PF\n2 2\n-1.0\n"[..], &0.5f32.to_le_bytes().repeat(12)].concat()),
        ("pfm.toml", "sky.map = 'sky.pfm'\nbox = [{ min = [0, 0, 0], max = [1, 1, 1] }]".into()),
    ];
    files.extend(more.map(|(name, bytes)| (name.into(), bytes)));
    files
}

fn ply(order: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
         property float z\nelement face 2\nproperty list uint int vertex_indices\nend_header\n"
    );
    let words = SQUARE.map(f32::to_bits).into_iter().chain([3, 0, 1, 2, 3, 0, 2, 3]);
    header.bytes().chain(words.flat_map(bytes)).collect()
}

/// With the buffer of `gltf` as its binary chunk.
fn glb(gltf: &[u8]) -> Vec<u8> {
    let mut json: serde_json::Value = serde_json::from_slice(gltf).unwrap();
    let uri = json["buffers"][0].as_object_mut().unwrap().remove("uri").unwrap();
    let buffer = base64::prelude::BASE64_STANDARD.decode(uri.as_str().unwrap().split_once(',').unwrap().1);
    let chunk = |kind: &[u8; 4], mut bytes: Vec<u8>| {
        bytes.resize(bytes.len().next_multiple_of(4), b' ');
        [&(bytes.len() as u32).to_le_bytes(), kind, &bytes[..]].concat()
    };
    let chunks = [chunk(b"JSON", json.to_string().into()), chunk(b"BIN\0", buffer.unwrap())].concat();
    [b"glTF\x02\0\0\0", &(12 + chunks.len() as u32).to_le_bytes()[..], &chunks].concat()
}

/// Its flags, its name, its counts, then positions, normals, texture coordinates and two triangles.
pub fn unpacked_mesh() -> Vec<u8> {
    let numbers = [&SQUARE[..], &[0.0, 0.6, 0.8].repeat(4), &SQUARE[..8]].concat();
    let words = numbers.into_iter().map(f32::to_bits).chain([0, 1, 2, 0, 2, 3]);
    let header = [&0x1003u32.to_le_bytes()[..], b"one\0", &4u64.to_le_bytes(), &2u64.to_le_bytes()].concat();
    header.into_iter().chain(words.flat_map(u32::to_le_bytes)).collect()
}

/// Mitsuba's file of one `mesh`, with its table.
pub fn serialized(mesh: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(vec![0x1c, 4, 4, 0], flate2::Compression::fast());
    packer.write_all(mesh).unwrap();
    [&packer.finish().unwrap(), &0u64.to_le_bytes()[..], &1u32.to_le_bytes()].concat()
}
