//! How far sharding scales: the time of one shard of many, beside that of the whole picture.
//! `cargo bench --bench shards -- SCENE`

mod support;

use std::time::Instant;

use relume::{Budget, Merge, Scene, Settings, Shard, Shot, Solution};
use support::{Table, is_full_run, rounded, scene_paths};

fn main() {
    let (path, folder) = (&scene_paths(&["sunlit-room"])[0], tempfile::tempdir().expect("there is a folder"));
    let (samples, size, counts) =
        if is_full_run() { (256, [360, 225], &[1, 4, 16, 64][..]) } else { (2, [16, 10], &[1, 2][..]) };
    let mut settings = Settings::default();
    (settings.budget, settings.size) = (Budget::Samples(samples), Some(size));

    let headings = [
        "Shards",
        "Seconds for one",
        "Of which loading and solving",
        "Times sooner",
        "Share of all work that is repeated",
        "Seconds to merge one",
    ];
    let (mut table, mut whole) = (Table::new(&headings), None);
    for &count in counts {
        let (start, mut shot, file) = (Instant::now(), Shot::default(), folder.path().join("shard.exr"));
        // The first has the shortest passes, and so the most caustic maps: it is the slowest.
        shot.shard = Some(Shard::new(0, count).expect("there is such a shard"));
        let scene = Scene::load(path).expect("the scene loads");
        let solution = Solution::for_camera(&scene, &settings, &()).expect("the scene solves");
        let solving = start.elapsed().as_secs_f64();
        solution.render_shot(&shot, &()).and_then(|picture| picture.save(&file)).expect("the shard is saved");
        let (seconds, start, mut merge) = (start.elapsed().as_secs_f64(), Instant::now(), Merge::default());
        merge.allow_missing = true;
        merge.run(&[file], &()).expect("the shard merges");
        let sooner = *whole.get_or_insert(seconds) / seconds;
        table.add(&[
            count.to_string(),
            rounded(seconds),
            rounded(solving),
            rounded(sooner),
            format!("{:.0}%", 100.0 * (1.0 - sooner / f64::from(count))),
            rounded(start.elapsed().as_secs_f64()),
        ]);
    }
    table.publish("shards");
}
