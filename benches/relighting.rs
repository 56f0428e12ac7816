//! What keeping the transport operator saves: a solve for a changed lamp, and many right-hand sides at once.

mod support;

use relume::unstable::{self, EvenPatches};
use relume::{Light, Result, Scene, Settings, Solution};
use support::{Cost, Table, is_full_run, name_of, rounded, scene_paths};

/// As many as a typical patch of a default render shoots.
const RAYS_PER_PATCH: u32 = 96;
const SKIES: u64 = 64;

/// The least milliseconds of each job. They take turns, so that a drift of the machine falls on all alike.
fn quickest<const N: usize>(jobs: [&dyn Fn() -> Result<()>; N]) -> Result<[f64; N]> {
    let mut least = [f64::INFINITY; N];
    for _ in 0..if is_full_run() { 7 } else { 1 } {
        for (job, least) in jobs.iter().zip(&mut least) {
            let mut outcome = Ok(());
            *least = least.min(1e3 * Cost::of(|| outcome = job()).seconds);
            outcome?;
        }
    }
    Ok(least)
}

/// With a new lamp where the camera is.
fn relit(scene: &Scene) -> Result<Scene> {
    unstable::with_light_group(scene, "new lamp", &[Light::point(unstable::eye(scene), [1.0; 3])])
}

fn main() -> Result<()> {
    let mut table = Table::new(&[
        "Scene",
        "Mesh, link and solve",
        "Solve for a changed lamp",
        "Times sooner; at least 10",
        "One sky",
        "64 skies",
        "Times as long; at most 16",
        "A whole solution",
        "Relit",
    ]);
    let (patches, mut settings) = (if is_full_run() { 20_000 } else { 500 }, Settings::default());
    if !is_full_run() {
        (settings.patches, settings.photons, settings.size) = (Some(500), Some(10_000), Some([8, 8]));
    }
    for path in scene_paths(&["cornell-box", "sunlit-room", "still-life"]) {
        let scene = Scene::load(&path)?;
        let changed = [relit(&scene)?];
        let link = || EvenPatches::new(&scene, patches)?.link(RAYS_PER_PATCH);
        let (linked, solution) = (link()?, Solution::for_camera(&scene, &settings, &())?);
        let (lamp, sky, skies) = (linked.direct_light(&changed[0]), linked.skies(1), linked.skies(SKIES));
        let [afresh, kept, one, many, whole, whole_relit] = quickest([
            &|| link()?.solve(&lamp).map(drop),
            &|| linked.solve(&lamp).map(drop),
            &|| linked.solve(&sky).map(drop),
            &|| linked.solve(&skies).map(drop),
            &|| Solution::for_camera(&changed[0], &settings, &()).map(drop),
            &|| unstable::relight(&solution, &changed).map(drop),
        ])?;
        let figures = [afresh, kept, afresh / kept, one, many, many / one, whole, whole_relit];
        table.add(&[vec![format!("`{}`", name_of(&path))], figures.map(rounded).into()].concat());
    }
    table.publish("relighting");
    Ok(())
}
