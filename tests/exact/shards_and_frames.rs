//! One solution for many pictures, and one picture from many runs.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use relume::{
    Budget, Checkpoint, Lighting, Loader, Merge, Method, Monitor, Picture, Quality, Scene, Settings, Shard,
    Shot, Solution, Stage,
};

fn shipped(name: &str) -> Scene {
    Scene::load(format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn settings(method: Method, budget: Budget) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.budget, settings.size) = (method, budget, Some([64, 48]));
    (settings.patches, settings.photons) = (Some(1500), Some(60_000));
    settings
}

/// Roughly as a screen shows them.
fn psnr(picture: &Picture, reference: &Picture) -> f64 {
    let shown =
        |value: f32| f64::from(value * reference.statistics().exposure.exp2()).min(1.0).powf(1.0 / 2.2);
    let pairs = picture.pixels().as_flattened().iter().zip(reference.pixels().as_flattened());
    let sum: f64 = pairs.map(|(&own, &other)| (shown(own) - shown(other)).powi(2)).sum();
    -10.0 * (sum / (3 * picture.pixels().len()) as f64).log10()
}

fn merged(solution: &Solution, count: u32, folder: &Path) -> Picture {
    let save = |index: u32| {
        let (mut shot, path) = (Shot::default(), folder.join(format!("{index}.exr")));
        shot.shard = Some(Shard::new(index, count).unwrap());
        solution.render_shot(&shot, &()).unwrap().save(&path).unwrap();
        path
    };
    Merge::default().run(&(0..count).map(save).collect::<Vec<_>>(), &()).unwrap()
}

#[test]
fn shards_of_a_count_of_samples_add_up_to_the_very_picture_of_one_render() {
    let (scene, folder) = (shipped("caustics"), tempfile::tempdir().unwrap());
    for method in [Method::Hybrid, Method::Photon, Method::Path, Method::Radiosity, Method::Whitted] {
        let solution = Solution::for_camera(&scene, &settings(method, Budget::Samples(23)), &()).unwrap();
        let (whole, sum) = (solution.render(&()).unwrap(), merged(&solution, 5, folder.path()));
        // Only the order of the additions differs.
        assert!(psnr(&sum, &whole) > 100.0, "{method}: {} dB", psnr(&sum, &whole));
        assert_eq!(sum.statistics().samples_per_pixel, 23.0);
    }
}

#[test]
#[ignore = "slow"]
fn shards_of_a_quality_add_up_to_a_picture_as_good_as_one_render() {
    let folder = tempfile::tempdir().unwrap();
    for (name, method) in
        [("cornell-box", Method::Hybrid), ("caustics", Method::Hybrid), ("cornell-box", Method::Path)]
    {
        let (scene, mut settings) = (shipped(name), settings(Method::Hybrid, Budget::Samples(1024)));
        let reference = Solution::for_camera(&scene, &settings, &()).unwrap().render(&()).unwrap();
        (settings.method, settings.budget) = (method, Budget::Quality(Quality::Draft));
        // The mean over seeds, with 2 to 16 shards, since that of one differs by a few tenths of a dB.
        let mut lead = 0.0;
        for seed in 1..=4 {
            settings.seed = seed;
            let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
            lead += (psnr(&merged(&solution, 1 << seed, folder.path()), &reference)
                - psnr(&solution.render(&()).unwrap(), &reference))
                / 4.0;
        }
        assert!(lead > -0.5, "{name} by {method}: {lead} dB");
    }
}

/// Cancels after so many rows.
struct Impatient(AtomicUsize);

impl Monitor for Impatient {
    fn progress(&self, _: Stage, _: f64) {
        let _ = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
    }

    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }
}

#[test]
fn a_render_that_is_stopped_again_and_again_gives_the_same_bytes() {
    let (scene, folder) = (shipped("caustics"), tempfile::tempdir().unwrap());
    let draft = Budget::Quality(Quality::Draft);
    let cases = [(Method::Hybrid, draft), (Method::Hybrid, Budget::Samples(9)), (Method::Path, draft)];
    for (index, (method, budget)) in cases.into_iter().enumerate() {
        let mut settings = settings(method, budget);
        settings.layers = method == Method::Hybrid;
        let (solution, mut shot) = (Solution::for_camera(&scene, &settings, &()).unwrap(), Shot::default());
        shot.shard = (index == 0).then(|| Shard::new(1, 2).unwrap());
        let undisturbed = solution.render_shot(&shot, &()).unwrap();
        let mut checkpoint = Checkpoint::new(folder.path().join(format!("{index}.exr")));
        checkpoint.resume = true;
        shot.checkpoint = Some(checkpoint);
        // Within passes, at their ends, and in the first.
        let run = |&rows: &usize| solution.render_shot(&shot, &Impatient(AtomicUsize::new(rows))).unwrap();
        let mut runs = [20, 29, 13, 36, 49, 70, 31].iter().cycle().map(run).enumerate();
        let (stops, resumed) = runs.find(|(_, picture)| !picture.is_interrupted()).unwrap();
        assert!(stops >= 4, "{stops} stops");
        let bytes = |picture: &Picture| {
            picture.save(folder.path().join("a.exr")).unwrap();
            exr::prelude::read_first_flat_layer_from_file(folder.path().join("a.exr"))
                .unwrap()
                .layer_data
                .channel_data
        };
        assert!(bytes(&resumed) == bytes(&undisturbed), "{method} with {budget:?}");
    }
}

#[test]
#[ignore = "slow"]
fn every_frame_from_one_solution_is_as_good_as_from_cold_and_all_share_an_exposure() {
    let scene = shipped("walkthrough");
    let frames = scene.frames(None, Some(0.6)).unwrap();
    let mut settings = settings(Method::Hybrid, Budget::Samples(16));
    (settings.patches, settings.photons) = (None, None);
    let solve = |frames, samples, seed| {
        let mut settings = settings.clone();
        (settings.budget, settings.seed) = (Budget::Samples(samples), seed);
        Solution::for_cameras(&scene, frames, &settings, &()).unwrap()
    };
    // With one seed the difference has a deviation of 0.35 dB, which is too near the bound.
    let seeds = [0, 2, 3, 4, 5, 6];
    let (shared, mut shot) = (seeds.map(|seed| solve(&frames, 16, seed)), Shot::default());
    let mut exposures = Vec::new();
    for frame in frames.chunks(1) {
        shot.camera = Some(frame[0].clone());
        let render = |solution: &Solution| solution.render_shot(&shot, &()).unwrap();
        let (cold, reference) =
            (seeds.map(|seed| render(&solve(frame, 16, seed))), render(&solve(frame, 512, 1)));
        let warm = shared.each_ref().map(render);
        let [of_warm, of_cold] = [&warm, &cold]
            .map(|own| own.iter().map(|own| psnr(own, &reference)).sum::<f64>() / own.len() as f64);
        assert!(of_warm > of_cold - 0.5, "{of_warm} dB and {of_cold} dB");
        exposures.push([warm[0].statistics().exposure, cold[0].statistics().exposure]);
    }
    assert!(
        exposures.iter().all(|[shared, own]| *shared == exposures[0][0] && (shared - own).abs() < 1.5),
        "{exposures:?}"
    );
}

#[test]
fn a_bare_model_goes_on_under_the_light_that_its_checkpoint_began_with() {
    let (model, folder) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/assets/jack.obj"), tempfile::tempdir().unwrap());
    let settings = settings(Method::Path, Budget::Samples(6));
    for (began, asked) in [(Lighting::Uniform, Lighting::Auto), (Lighting::Auto, Lighting::Uniform)] {
        let (mut loader, mut shot) = (Loader::default(), Shot::default());
        let mut checkpoint = Checkpoint::new(folder.path().join(format!("{began:?}.exr")));
        (loader.lighting, checkpoint.resume) = (began, true);
        let (scene, path) = (loader.load(model).unwrap(), checkpoint.path.clone());
        let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
        shot.checkpoint = Some(checkpoint);
        assert!(solution.render_shot(&shot, &Impatient(AtomicUsize::new(120))).unwrap().is_interrupted());

        let resumed = |loader: &Loader| {
            Solution::for_camera(&loader.load(model)?, &settings, &())?.render_shot(&shot, &())
        };
        loader.lighting = asked;
        assert!(resumed(&loader).unwrap_err().to_string().contains("other lighting"));
        loader.checkpoint = Some(path);
        assert_eq!(resumed(&loader).unwrap().pixels(), solution.render(&()).unwrap().pixels());
    }
}
