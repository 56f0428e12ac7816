//! Format 1, spelled out. If a test here has to change, files that users keep no longer open.

use std::path::PathBuf;

use exr::meta::attribute::LineOrder;
use exr::prelude::{
    AnyChannels, AttributeValue, Blocks, Compression, Encoding, FlatSamples, Image, Layer, LayerAttributes,
    Vec2, WritableImage,
};
use tempfile::TempDir;
use twox_hash::XxHash3_128;

use super::channels::Channel;
use super::*;
use crate::{Budget, Camera, Gamma, Merge, Method, Quantity, SceneBuilder, Settings, Shard, ToneCurve};

const JSON: &str = concat!(
    r#"{"format":1,"release":"RELEASE","recipe":{"budget":"4 samples","scene":"ab"},"shard":[0,1],"finished":true,"#,
    r#""size":[3,2],"scale":0.25,"checksum":"SUMS","#,
    r#""display":{"exposure":-1.5,"gamma":"2.2","tone_curve":"filmic","false_color":"luminance","levels":[5.0]},"#,
    r#""progress":{"passes":7,"work":8.0,"seconds":9.0,"round_first_pass":6,"round_passes_left":3,"#,
    r#""round_work_per_pass":0.5,"rows_ahead":[1]},"#,
    r#""statistics":{"method":"path","global_photons":11,"caustic_photons_per_pass":12,"#,
    r#""light":{"direct":1.0,"traced":2.0,"radiosity":3.0,"global_map":4.0,"caustic_map":6.0}}}"#,
);

/// Groups of channels, and the last part of each one's name. Every film has the first four.
const SUMS: [(&str, &str); 7] = [
    ("taken wanted", "looks gathers"),
    ("own", "R G B square"),
    ("position", "X Y Z count"),
    ("normal", "X Y Z color_square"),
    ("direct indirect caustic gloss found", "R G B square"),
    ("direct.color indirect.color caustic.color gloss.color found.color", "R G B count"),
    ("tint emitted sunlit specular straight mirrored", "R G B"),
];

/// Six pixels. Each count is 4, and each sum is the place of its channel in the order of names.
fn sums(groups: usize) -> Vec<Channel> {
    let names = SUMS[..groups].iter().flat_map(|(groups, parts)| {
        groups.split(' ').flat_map(|group| parts.split(' ').map(move |part| format!("film.{group}.{part}")))
    });
    let mut names: Vec<String> = names.collect();
    names.sort();
    let channel = |(name, value): (&String, u8)| {
        let is_count = name.ends_with("looks") || name.ends_with("gathers");
        let plane =
            if is_count { FlatSamples::U32(vec![4; 6]) } else { FlatSamples::F32(vec![value.into(); 6]) };
        Channel::new(&**name, plane)
    };
    names.iter().zip(0..).map(channel).collect()
}

fn hash(bytes: &[u8]) -> String {
    format!("{:032x}", XxHash3_128::oneshot(bytes))
}

fn json_for(sums: &[Channel]) -> String {
    let bytes = sums.iter().flat_map(|channel| match &channel.sample_data {
        FlatSamples::U32(plane) => plane.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>(),
        plane => plane.values_as_f32().flat_map(f32::to_le_bytes).collect(),
    });
    JSON.replace("SUMS", &hash(&bytes.collect::<Vec<_>>())).replace("RELEASE", env!("CARGO_PKG_VERSION"))
}

/// By none of the code that is tested.
fn encode(json: &str, sums: Vec<Channel>, encoding: Encoding) -> Vec<u8> {
    let (mut attributes, mut bytes) = (LayerAttributes::default(), std::io::Cursor::new(Vec::new()));
    for (name, text) in [("relume.film", json), ("relume.film.checksum", &hash(json.as_bytes()))] {
        attributes.other.insert(name.into(), AttributeValue::Text(text.into()));
    }
    let layer = Layer::new((3, 2), attributes, encoding, AnyChannels::sort(sums.into()));
    Image::from_layer(layer).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

fn saved(folder: &TempDir, bytes: &[u8]) -> PathBuf {
    let path = folder.path().join("a.exr");
    std::fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn format_1_is_read_whole_and_written_as_it_was() {
    let (folder, sums) = (tempfile::tempdir().unwrap(), sums(SUMS.len()));
    let json = json_for(&sums);
    let path = saved(&folder, &encode(&json, sums.clone(), Encoding::SMALL_LOSSLESS));
    let header = Header::read(&path).unwrap();
    let Header { metadata: Metadata { method, display, .. }, state, .. } = &header;
    assert_eq!(
        (*method, display.gamma, display.tone_curve),
        (Method::Path, Some(Gamma::Power(2.2)), Some(ToneCurve::Filmic))
    );
    assert_eq!(
        (state.passes, state.round.first_pass, state.round.passes_left, header.seconds),
        (7, 6, 3, 9.0)
    );

    let stored = StoredFilm::read(&path, header.clone()).unwrap();
    let mut film = stored.empty_film();
    stored.add_to(&mut film).unwrap();
    assert_eq!((film.shares().traced, film.shares().caustic_map), (0.125, 0.375));
    let picture: Vec<[f32; 3]> = (0..6u8).map(|index| [index.into(), 7.0, 8.0]).collect();
    let path = saved(
        &folder,
        &StoredFilm::of(&mut film, header.metadata, header.state, header.seconds, true)
            .encode(&picture, LayerAttributes::default())
            .unwrap(),
    );
    let layer = exr::prelude::read_first_flat_layer_from_file(&path).unwrap().layer_data;
    assert_eq!(layer.attributes.other[&b"relume.film"[..]], AttributeValue::Text(json.as_str().into()));
    let planes: Vec<_> =
        layer.channel_data.list.iter().map(|channel| (&channel.name, &channel.sample_data)).collect();
    assert!(planes[3..].iter().copied().eq(sums.iter().map(|channel| (&channel.name, &channel.sample_data))));
    assert_eq!(planes[2], (&"R".into(), &FlatSamples::F32(vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0])));
    assert_eq!(Header::read(&path).unwrap().size, [3, 2]);
}

#[test]
fn a_shard_of_another_release_merges_with_what_this_one_does_not_know_left_aside() {
    let (folder, mut sums) = (tempfile::tempdir().unwrap(), sums(4));
    let json =
        json_for(&sums).replace(r#""release":""#, r#""more":1,"release":"9"#).replace("scene", "unknown");
    sums.push(Channel::new("depth.Z", FlatSamples::F32(vec![1.0; 6])));
    let path = saved(&folder, &encode(&json, sums, Encoding::UNCOMPRESSED));
    // B, G and R are the fifth to the seventh by name, and the four camera samples and the scale cancel.
    assert_eq!(Merge::default().run(&[path], &()).unwrap().pixels(), [[6.0, 5.0, 4.0]; 6]);
}

#[test]
fn samples_that_were_not_finite_are_stored_and_reported_by_a_merge() {
    let (folder, faults) = (tempfile::tempdir().unwrap(), r#"},"not_finite":{"samples":5,"first_row":1}}}"#);
    let json = json_for(&sums(4)).replace("}}}", faults);
    let path = saved(&folder, &encode(&json, sums(4), Encoding::UNCOMPRESSED));
    let picture = Merge::default().run(&[&path], &()).unwrap();
    assert!(picture.warnings()[0].starts_with("5 samples were not finite, the first in row 1"));

    let header = Header::read(&path).unwrap();
    let stored = StoredFilm::read(&path, header.clone()).unwrap();
    let mut film = stored.empty_film();
    stored.add_to(&mut film).unwrap();
    let again = StoredFilm::of(&mut film, header.metadata, header.state, header.seconds, true).header;
    assert!(serde_json::to_string(&json::Json::from(again)).unwrap().ends_with(faults));
}

#[test]
fn a_damaged_file_is_refused_by_its_header_alone() {
    let (folder, json) = (tempfile::tempdir().unwrap(), json_for(&sums(4)));
    let sound = |json: &str| encode(json, sums(4), Encoding::SMALL_LOSSLESS);
    let edited = |mut bytes: Vec<u8>, after: &[u8], new: &[u8]| {
        let start = bytes.windows(after.len()).position(|text| text == after).unwrap() + after.len();
        bytes[start..][..new.len()].copy_from_slice(new);
        bytes
    };
    let window = [16, 0, 0, 16383, 16383].map(i32::to_le_bytes).concat();
    let tiles = Encoding {
        compression: Compression::ZIP16,
        blocks: Blocks::Tiles(Vec2(64, 64)),
        line_order: LineOrder::Increasing,
    };
    for (bytes, cause) in [
        (b"\x76\x2f\x31\x01\x02\x10\0\0\0".to_vec(), "no shard"),
        (edited(sound(&json), b"\"scale\":0.", b"50"), "not the one that was written"),
        (
            edited(sound(&json.replace("[3,2]", "[16384,16384]")), b"dataWindow\0box2i\0", &window),
            "does not fit",
        ),
        (sound(&json.replace("[3,2]", "[2,3]")), "does not fit"),
        (sound(&json.replace("0.25", "-0.25")), "out of range"),
        (sound(&json.replace("[1]", "[2]")), "out of range"),
        (sound(&json.replace(":7,", ":18446744073709551615,")), "out of range"),
        (sound(&json.replace("filmic", "other")), "does not know `other`"),
        (encode(&json, sums(1), Encoding::SMALL_LOSSLESS), "not those of a film"),
        (edited(sound(&json), b"film.own.R\0", &[2, 0, 0, 0, 0, 0, 0, 0, 3]), "not those of a film"),
        (encode(&json, sums(4), tiles), "saved it anew"),
    ] {
        let error = Header::read(&saved(&folder, &bytes)).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn a_recipe_and_its_mark_are_spelled_as_ever() {
    let mut scene = SceneBuilder::new().build();
    scene.fingerprint = Some(0xab);
    let settings = Settings {
        budget: Budget::Time(std::time::Duration::from_millis(2500)),
        size: Some([3, 2]),
        exposure: Some(-1.0),
        gamma: Some(Gamma::Power(2.2)),
        tone_curve: Some(ToneCurve::Filmic),
        depth: Some(3),
        layers: true,
        false_color: Some(Quantity::Luminance),
        levels: vec![0.5, 300.0],
        patches: Some(10),
        photons: Some(20),
        caustic_radius: Some(1e-7),
        ..Settings::default()
    };
    let camera = Camera::look_at([0.0, 0.5, 2.0], [0.0; 3], 40.0);
    let text = "budget=2.5 s\ncamera=`camera` from [0, 0.5, 2] to [0, 0, 0], up [0, 1, 0], 40 degrees\n\
                caustic-radius=0.0000001\ndepth=3\nexposure=-1\nfalse-color=luminance\ngamma=2.2\nlayers=yes\n\
                levels=0.5,300\nmethod=hybrid\npatches=10\nphotons=20\nscene=000000000000000000000000000000ab\n\
                seed=0\nsize=3x2\ntone-curve=filmic\n1/4";
    let recipe = Recipe::new(&scene, &settings, Some(&camera), None).unwrap();
    assert_eq!(
        recipe.stamp(Shard::new(1, 4).ok()).0,
        format!("relume job {}", hash(text.as_bytes())),
        "{recipe:?}"
    );
}
