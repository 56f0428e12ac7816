//! What staging adds to a default render of a bare model: the files that are named, or the shipped ones.

mod support;

use std::path::{Path, PathBuf};

use relume::{Budget, Lighting, Loader, Result, Scene, Settings, Solution};
use support::{Cost, Table, is_full_run, name_of, rounded};

const SHIPPED: [&str; 2] = ["lounge.obj", "assets/jack.obj"];

fn quickest<T>(mut job: impl FnMut() -> T) -> f64 {
    (0..if is_full_run() { 5 } else { 1 }).map(|_| Cost::of(&mut job).seconds).fold(f64::INFINITY, f64::min)
}

fn row(path: &Path) -> Result<[String; 5]> {
    let (mut loader, mut settings) = (Loader::default(), Settings::default());
    loader.lighting = Lighting::Auto;
    let scene = loader.load(path)?;
    let loading = quickest(|| Scene::load(path));
    let planning = (quickest(|| loader.load(path)) - loading).max(0.0);

    // The meter takes the same samples at any size, and they are nearly all the work of so small a picture.
    let mut tiny = Settings::default();
    (tiny.size, tiny.budget) = (Some([8, 6]), Budget::Samples(1));
    let solution = Solution::for_camera(&scene, &tiny, &())?;
    let metering = quickest(|| solution.render(&()));

    if !is_full_run() {
        settings = tiny;
    }
    let mut outcome = Ok(());
    let whole = Cost::of(|| {
        outcome =
            Solution::for_camera(&scene, &settings, &()).and_then(|solution| solution.render(&())).map(drop);
    });
    let rest = loading + whole.seconds - metering;
    outcome.map(|()| {
        [
            format!("`{}`", name_of(path)),
            rounded(1e3 * planning),
            rounded(1e3 * metering),
            rounded(rest),
            format!("{:.1}%", 100.0 * (planning + metering) / rest),
        ]
    })
}

fn main() -> Result<()> {
    let mut paths: Vec<PathBuf> = support::named().into_iter().map(Into::into).collect();
    if paths.is_empty() {
        paths = SHIPPED.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes").join(name)).into();
    }
    let mut table = Table::new(&[
        "Model",
        "Milliseconds to stage",
        "To meter",
        "Seconds for the rest",
        "Added; the limit is 10%",
    ]);
    for path in paths {
        table.add(&row(&path)?);
    }
    table.publish("staging");
    Ok(())
}
