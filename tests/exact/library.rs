//! Progress, cancelling, stopping by quality, and values that make no sense.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use relume::{
    Budget, Camera, Error, Light, Material, Method, Monitor, Quality, SceneBuilder, Sensor, Settings, Shape,
    Solution, Stage,
};

use crate::support::*;

/// Notes the stages, and cancels once one of them is a quarter done.
struct Watcher {
    stages: Mutex<Vec<Stage>>,
    cancel_in: Option<Stage>,
    cancelled: AtomicBool,
}

impl Watcher {
    fn new(cancel_in: Option<Stage>) -> Self {
        Self { stages: Mutex::default(), cancel_in, cancelled: AtomicBool::new(false) }
    }
}

impl Monitor for Watcher {
    fn progress(&self, stage: Stage, fraction: f64) {
        assert!((0.0..=1.0).contains(&fraction));
        let mut stages = self.stages.lock().unwrap();
        stages.push(stage);
        stages.dedup();
        self.cancelled.fetch_or(Some(stage) == self.cancel_in && fraction >= 0.25, Ordering::Relaxed);
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

#[test]
fn every_stage_reports_and_can_be_cancelled() {
    let (cornell, settings) = (scene(CORNELL_BOX), settings(Method::Hybrid, 32, 64));
    let job = |watcher: &Watcher| Solution::for_camera(&cornell, &settings, watcher)?.render(watcher);
    let watcher = Watcher::new(None);
    let whole = job(&watcher).unwrap();
    let stages = [Stage::Photons, Stage::Patches, Stage::FormFactors, Stage::Solve, Stage::Render];
    assert_eq!(*watcher.stages.lock().unwrap(), stages);
    assert!(!whole.is_interrupted());

    for &stage in &stages[..4] {
        assert!(matches!(job(&Watcher::new(Some(stage))), Err(Error::Cancelled)), "{stage}");
    }
    let part = job(&Watcher::new(Some(Stage::Render))).unwrap();
    assert!(part.is_interrupted() && part.statistics().samples_per_pixel < 32.0);
    // At 16 samples a pixel, the lamp's edges leave about 1.5% of noise in the mean.
    assert_within(0.06, brightness(&part), brightness(&whole), "the picture so far");
}

#[test]
fn no_time_at_all_still_gives_a_complete_picture() {
    let mut settings = settings(Method::Hybrid, 48, 1);
    settings.budget = Budget::Time(Duration::ZERO);
    let cornell = scene(CORNELL_BOX);
    let picture = render_with(&cornell, &settings);
    assert!(picture.statistics().samples_per_pixel == 1.0 && !picture.is_interrupted());
    // Below the lamp. A region has 256 camera samples and 64 gathers, which leave up to 5% of noise.
    let reference = regions(&render(&cornell, Method::Path, 48, 64), 3);
    for (index, pixels) in regions(&picture, 3).iter().enumerate().skip(3) {
        assert_within(0.2, mean(pixels), mean(&reference[index]), index);
    }
}

#[test]
#[ignore = "slow"]
fn a_quality_is_reached_and_honestly_reported() {
    let cornell = scene(CORNELL_BOX);
    let shown = |value: f32| {
        f64::from(if value < 0.003_130_8 {
            12.92 * value
        } else {
            1.055 * value.min(1.0).powf(1.0 / 2.4) - 0.055
        })
    };
    let reference = render(&cornell, Method::Path, 64, 1024);
    for method in [Method::Path, Method::Hybrid] {
        let mut settings = settings(method, 64, 1);
        (settings.budget, settings.exposure, settings.seed) = (Budget::Quality(Quality::Good), Some(0.0), 1);
        let picture = render_with(&cornell, &settings);
        let pairs = picture.pixels().as_flattened().iter().zip(reference.pixels().as_flattened());
        let psnr =
            -10.0 * mean(&pairs.map(|(&a, &b)| (shown(a) - shown(b)).powi(2)).collect::<Vec<_>>()).log10();
        // `hybrid` also waits for its worst regions and its brightness, which in so small a picture take it far on.
        let further = if method == Method::Hybrid { 6.0 } else { 0.0 };
        assert!((38.0..43.0 + further).contains(&psnr), "{method:?} stopped at {psnr} dB");
        let stated = picture.statistics().estimated_psnr.unwrap();
        // A few pixels on the lamp's edge hold much of the error, so one picture's score is good to about 0.5 dB. The
        // estimate takes stratified samples as independent, so it may be too modest, but it must not boast.
        assert!((-1.5..3.0).contains(&(psnr - stated)), "{method:?} states {stated} dB, and has {psnr}");
        assert!((39.75..41.5 + further).contains(&stated), "{method:?} went on to {stated} dB");
    }
}

#[test]
fn a_measurement_meets_its_quality() {
    let (cornell, sensor) = (scene(CORNELL_BOX), Sensor::new([0.45, 0.0, 0.5], UP));
    let solution = Solution::for_sensors(&cornell, &[sensor], &Settings::default(), &()).unwrap();
    let measured = solution.irradiance(sensor, &()).unwrap();
    assert!(measured.lux_error > 0.0 && 3.0 * measured.lux_error <= 0.01 * measured.lux);
    assert_within(
        0.02,
        measured.lux,
        measure(&cornell, Method::Path, sensor, 1 << 20).lux,
        "behind the tall block",
    );
}

#[test]
fn nonsense_is_refused() {
    let (grey, ball) = (Material::diffuse([0.5; 3]), || Shape::sphere([0.0; 3], 1.0));
    let mut builder = SceneBuilder::new();
    let shapes = [
        (Shape::sphere([0.0; 3], -1.0), grey.clone()),
        (Shape::sphere([f64::NAN; 3], 1.0), grey.clone()),
        (Shape::cuboid([0.0; 3], [1.0, f64::NAN, 1.0]), grey.clone()),
        (Shape::quad([[0.0; 3], [1.0, 0.0, 0.0], [f64::INFINITY; 3], [f64::NAN; 3]]), grey.clone()),
        (Shape::mesh(&[[0.0; 3]], &[[0, 1, 2]]), grey.clone()),
        (ball(), Material::diffuse([1.1; 3])),
        (ball(), Material::glossy([0.6; 3], [0.6; 3], 0.3)),
        (ball(), Material::glossy([0.2; 3], [0.6; 3], -0.3)),
        (ball(), Material::glass(f32::NAN)),
        (ball(), grey.emitting([-1.0; 3])),
    ];
    for (shape, material) in shapes {
        assert!(matches!(builder.add_shape("bad", shape, &material), Err(Error::Invalid(_))), "{material:?}");
    }
    assert!(builder.add_light(Light::directional([0.0; 3], [1.0; 3])).is_err());
    assert!(builder.add_light(Light::spot([0.0; 3], UP, [1.0; 3], 20.0, 10.0)).is_err());
    assert!(builder.add_camera(Camera::look_at([0.0; 3], UP, 40.0).with_up(UP)).is_err());
    assert!(builder.add_camera(Camera::look_at([0.0; 3], UP, 180.0).with_up([1.0, 0.0, 0.0])).is_err());

    builder.add_light(Light::sky([2.0; 3])).unwrap();
    let empty = builder.build();
    assert!(Solution::for_camera(&empty, &settings(Method::Hybrid, 0, 1), &()).is_err());
    assert!(
        Solution::for_sensors(&empty, &[Sensor::new([0.0; 3], [0.0; 3])], &Settings::default(), &()).is_err()
    );
    for method in COMPLETE_IF_DIFFUSE {
        assert_eq!(brightness(&render(&empty, method, 4, 1)), 2.0);
    }
}
