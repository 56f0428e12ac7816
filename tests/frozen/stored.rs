//! Shards and a checkpoint of format 1, beside the pictures that they gave then.
//!
//! All are of `relume render files/scene.xml --size 16x12 --layers --patches 200 --photons 2000`: the shards with
//! `--spp 8`, and the checkpoint with `--time 2s`, interrupted.

use std::time::Duration;

use relume::{Budget, Checkpoint, Merge, Picture, Scene, Settings, Shard, Shot, Solution};

use crate::{frozen, read_exr};

fn scene_and_settings(budget: Budget) -> (Scene, Settings) {
    let mut settings = Settings::default();
    (settings.budget, settings.size, settings.layers) = (budget, Some([16, 12]), true);
    (settings.patches, settings.photons) = (Some(200), Some(2000));
    (Scene::load(frozen("files/scene.xml")).unwrap(), settings)
}

/// The samples are the same, so only another way of sharing them between pixels may make a difference.
#[track_caller]
fn assert_shows(picture: &Picture, name: &str) {
    let expected = read_exr(&frozen(name));
    let pairs = picture.pixels().as_flattened().iter().zip(expected.as_flattened());
    let error: f32 = pairs.map(|(own, expected)| (own / expected - 1.0).abs()).sum();
    assert!(
        picture.pixels().len() == expected.len() && error < 0.02 * 3.0 * expected.len() as f32,
        "{error}"
    );
}

#[test]
fn shards_merge_and_count_as_finished() {
    let shards = [0, 1].map(|index| frozen(&format!("format-1/shard-{index}-of-2.exr")));
    let picture = Merge::default().run(&shards, &()).unwrap();
    assert_eq!(picture.statistics().samples_per_pixel, 8.0);
    assert_shows(&picture, "format-1/merged.exr");

    let ((scene, settings), mut shot) = (scene_and_settings(Budget::Samples(8)), Shot::default());
    shot.shard = Shard::new(1, 2).ok();
    assert!(shot.is_saved(&scene, &settings, &shards[1]));
}

#[test]
fn a_checkpoint_is_resumed_with_all_its_samples() {
    let (folder, mut shot) = (tempfile::tempdir().unwrap(), Shot::default());
    let mut checkpoint = Checkpoint::new(folder.path().join("a.exr"));
    std::fs::copy(frozen("format-1/checkpoint.exr"), &checkpoint.path).unwrap();
    checkpoint.resume = true;
    (shot.checkpoint, shot.time) = (Some(checkpoint), Some(Duration::ZERO));
    let (scene, settings) = scene_and_settings(Budget::Time(Duration::from_secs(2)));
    let picture = Solution::for_camera(&scene, &settings, &()).unwrap().render_shot(&shot, &()).unwrap();
    assert_shows(&picture, "format-1/interrupted.exr");
}
