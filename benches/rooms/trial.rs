//! Compares `hybrid` in a generated room with `path` in its twin. Where `path` is too noisy to show a fault of 40 dB, as
//! it is in most rooms, `hybrid` with no denoiser shows the noise and the blur.

use std::time::{Duration, Instant};

use relume::unstable::{Technique, without};
use relume::{Budget, Meter, Method, Picture, Points, Scene, Sensor, Settings, Solution};

use super::generator::Room;

/// Lamps and windows are so many times as bright as white, and would hide the room in any mean.
const LAMP: f64 = 4.0;

/// A figure, and the standard error that the reference's noise gives it.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    pub value: f64,
    pub error: f64,
}

impl Figure {
    /// Its size, less what so many `errors` explain.
    pub fn beyond(self, errors: f64) -> f64 {
        (self.value.abs() - errors * self.error).max(0.0)
    }

    fn least(self) -> f64 {
        self.value - 2.0 * self.error
    }
}

#[derive(Debug)]
pub struct Verdict {
    pub seconds: f64,
    /// Relative errors: of the whole picture, and of the sixteenth that is worst beyond three errors.
    pub brightness: Figure,
    pub worst_part: Figure,
    /// On a screen: by the render's own estimate, and by the reference that proves it worst.
    pub stated_square: f64,
    pub true_square: Figure,
    /// The share of the indirect light that was read from patches and photon maps.
    pub carried: f64,
}

impl Verdict {
    /// By how many dB it is worse than it says, beyond two errors.
    pub fn shortfall(&self) -> f64 {
        10.0 * (self.true_square.least() / self.stated_square).max(1.0).log10()
    }
}

pub fn load(toml: &str) -> Scene {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    std::fs::write(folder.path().join("room.toml"), toml).expect("the room is written");
    Scene::load(folder.path().join("room.toml")).expect("the room loads")
}

fn render(scene: &Scene, method: Method, budget: Budget, seed: u64, lacks: Option<Technique>) -> Picture {
    let mut settings = without(Settings::default(), lacks);
    (settings.method, settings.budget, settings.seed) = (method, budget, seed);
    Solution::for_camera(scene, &settings, &())
        .and_then(|solution| solution.render(&()))
        .expect("the room renders")
}

/// Each half of each reference has so many `samples`.
pub fn picture(room: &Room, budget: Budget, samples: u32) -> Verdict {
    let (scene, twin, start) = (load(&room.scene), load(&room.twin), Instant::now());
    let picture = render(&scene, Method::Hybrid, budget, 0, None);
    let (seconds, statistics) = (start.elapsed().as_secs_f64(), picture.statistics());
    let [a, b] = [101, 102].map(|seed| render(&twin, Method::Path, Budget::Samples(samples), seed, None));
    let unfiltered = [103, 104].map(|seed| {
        render(&scene, Method::Hybrid, Budget::Samples(samples), seed, Some(Technique::Denoising))
    });
    let ([width, height], gain) =
        (picture.size().map(|side| side as usize), f64::from(statistics.exposure.exp2()));
    let at = |index: usize| {
        [&picture, &a, &b].map(|own| own.pixels()[index].map(|channel| f64::from(channel) * gain))
    };

    let is_near_a_lamp = |x: usize, y: usize| {
        let near = |middle: usize, end: usize| middle.saturating_sub(1)..end.min(middle + 2);
        near(y, height)
            .any(|y| near(x, width).any(|x| at(y * width + x)[0].iter().any(|&value| value > LAMP)))
    };
    // The picture's light, the reference's, and the variance of that.
    let mut parts = [[0.0; 3]; 16];
    for (x, y) in (0..width * height)
        .map(|index| (index % width, index / width))
        .filter(|&(x, y)| !is_near_a_lamp(x, y))
    {
        let [own, a, b] =
            at(y * width + x).map(|[red, green, blue]| 0.2126 * red + 0.7152 * green + 0.0722 * blue);
        let part = &mut parts[4 * (4 * y / height) + 4 * x / width];
        *part = [part[0] + own, part[1] + a.midpoint(b), part[2] + (a - b).powi(2) / 4.0];
    }
    let relative = |[own, truth, variance]: [f64; 3]| Figure {
        value: own / truth - 1.0,
        error: variance.sqrt() / truth,
    };
    let lit = parts.into_iter().filter(|part| part[1] > 0.0).map(relative);

    // Those of `hybrid` have small solutions and few checks, so only `path` is believed about the brightness.
    let levelled = unfiltered
        .each_ref()
        .map(|half| (half, dim_light(&picture, &picture, gain) / dim_light(half, &picture, gain)));
    let squares = [[(&a, 1.0), (&b, 1.0)], levelled].map(|halves| squared_error(&picture, halves, gain));
    let shares = statistics.shares;
    Verdict {
        seconds,
        brightness: relative([0, 1, 2].map(|sum| parts.iter().map(|part| part[sum]).sum())),
        worst_part: lit.max_by(|a, b| a.beyond(3.0).total_cmp(&b.beyond(3.0))).expect("the room is lit"),
        stated_square: 10f64.powf(-statistics.estimated_psnr.expect("it states its error") / 10.0),
        true_square: squares[usize::from(squares[1].least() > squares[0].least())],
        carried: 1.0 - shares.traced / (1.0 - shares.direct).max(f64::MIN_POSITIVE),
    }
}

/// The sum of `own` where a screen that shows `picture` times `gain` does not clip.
fn dim_light(own: &Picture, picture: &Picture, gain: f64) -> f64 {
    let values = own.pixels().as_flattened().iter().zip(picture.pixels().as_flattened());
    values.filter(|&(_, &shown)| f64::from(shown) * gain < 1.0).map(|(&own, _)| f64::from(own)).sum()
}

/// On such a screen. The product of its differences from two `halves`, each times its factor, cancels their noise.
fn squared_error(picture: &Picture, halves: [(&Picture, f64); 2], gain: f64) -> Figure {
    let product = |(index, own): (usize, &[f32; 3])| {
        let of_channel = |channel: usize| {
            let own = f64::from(own[channel]) * gain;
            let [a, b] =
                halves.map(|(half, factor)| f64::from(half.pixels()[index][channel]) * factor * gain);
            on_screen(own, a) * on_screen(own, b)
        };
        (0..3).map(of_channel).sum::<f64>() / 3.0
    };
    let products: Vec<f64> = picture.pixels().iter().enumerate().map(product).collect();
    let (count, sum) = (products.len() as f64, products.iter().sum::<f64>());
    let error = products.iter().map(|product| (product - sum / count).powi(2)).sum::<f64>().sqrt() / count;
    Figure { value: sum / count, error }
}

/// How far `own` lies above `reference` on an sRGB screen. The curve is taken as straight about `own`, since it would
/// turn the reference's noise into bias.
fn on_screen(own: f64, reference: f64) -> f64 {
    let encoded =
        |x: f64| if x < 0.003_130_8 { 12.92 * x } else { 1.055 * x.min(1.0).powf(1.0 / 2.4) - 0.055 };
    if own >= 1.0 {
        return 1.0 - encoded(reference);
    }
    let from = own.min(0.98);
    (encoded(from + 0.01) - encoded(from)) / 0.01 * (own - reference.min((8.0 * own).max(1.0)))
}

/// For each sensor, how many errors it is off: to a tolerance of 3%, and in a quarter of a second.
pub fn measurements(room: &Room) -> [Vec<f64>; 2] {
    let sensors: Vec<Sensor> =
        room.sensors.iter().map(|&place| Sensor::new(place, [0.0, 1.0, 0.0])).collect();
    let read = |toml: &str, method, tolerance, seconds: Option<f64>, seed| {
        let mut meter = Meter::default();
        (meter.method, meter.tolerance, meter.time, meter.seed) =
            (method, tolerance, seconds.map(Duration::from_secs_f64), seed);
        meter
            .measure(&load(toml), &Points::new(&sensors), &())
            .expect("the room is measured")
            .values()
            .to_vec()
    };
    let truth = read(&room.twin, Method::Path, 0.01, Some(1.0), 100);
    [(0.03, None, 1), (0.001, Some(0.25), 2)].map(|(tolerance, seconds, seed)| {
        let values = read(&room.scene, Method::Hybrid, tolerance, seconds, seed);
        values
            .iter()
            .zip(&truth)
            .map(|(own, truth)| (own.lux - truth.lux) / own.lux_error.hypot(truth.lux_error))
            .collect()
    })
}
