//! Sizes the solution to the budget, so that its bias falls as the gather's noise does.

use super::receivers::Receivers;
use crate::radiosity::{Coverage, Patch};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Quality, Settings};

/// The most that a budget alone asks for, which keeps the solution within about a gigabyte.
const MAX_PATCHES: f64 = 100_000.0;
const MAX_PHOTONS: f64 = 4_000_000.0;
const MAX_RAYS: f64 = 96.0 * MAX_PATCHES / 2.0;

/// A gather sample costs about as much as this many rays.
const RAYS_PER_SAMPLE: f64 = 4.0;

/// A patch costs about a fifteenth of this many samples in `hybrid`, and two fifths in `radiosity`. Fewer give a
/// finer solution, and leave less time for the picture. Set by hand.
const SAMPLES_PER_PATCH: f64 = 1500.0;

/// Meshing a triangle costs about four samples, and 200 bytes.
const SAMPLES_PER_PRIMITIVE: f64 = 12.0;

/// A walk costs about as much as 14 samples.
const SAMPLES_PER_AUDIT_WALK: f64 = 350.0;

/// So that each guide takes about 1.5% of the time. Three times the trials made no picture cleaner in that time.
const SAMPLES_PER_TRIAL: f64 = 20.0;

/// So that extra rounds take about an eighth of the gather's time at most.
const MAX_PHOTONS_PER_SAMPLE: f64 = 0.2;

/// In a hurry there are no extra rounds until a picture can have this many.
const MIN_SAMPLES_PER_POINT: f64 = 4.0;

/// Further frames of a path mostly show what others have shown. More would make a long path's solution finer, and its
/// first frame later. Set by hand.
const MAX_PICTURES: f64 = 16.0;

/// Each generation of a solution is sized for so many times the samples of the last, and has about three times its
/// patches.
const GROWTH: f64 = 8.0;

pub(super) struct Sizes {
    /// Those of a whole picture that it suits. Infinite if no larger one can be had.
    pub samples: f64,
    pub patches: usize,
    /// The most triangles that are meshed into patches.
    pub meshed_primitives: usize,
    /// Form-factor rays from a typical patch.
    rays_per_patch: f32,
    pub rays_per_light_sample: u32,
    /// Stored in the global map.
    pub photons: u64,
    /// The most times that as many may be traced, to light the patches.
    pub photon_rounds: u32,
    /// The residual walks of one audit.
    pub audit_walks: u64,
    /// Those that a guide learns from.
    pub guide_trials: u64,
    /// Emitted in each pass.
    pub caustic_photons: u64,
}

impl Sizes {
    pub fn new(scene: &Scene, settings: &Settings, receivers: &Receivers, seconds_per_ray: f64) -> Self {
        let (points, usual_samples) = match receivers {
            Receivers::Views(views) => {
                (views.iter().map(|view| view.pixels()).max().unwrap_or(1) as f64, 16.0)
            }
            Receivers::Texels { texels, .. } => (*texels as f64, 16.0),
            Receivers::Sensors(sensors) => (sensors.len() as f64, 65_536.0),
        };
        let pictures = if let Receivers::Views(views) = receivers { views.len() as f64 } else { 1.0 };
        // A small picture or a single sensor needs as true a solution as many do.
        let for_quality = |factor: f64| factor * (points * usual_samples).max(4e6);
        let samples = match settings.budget {
            Budget::Quality(Quality::Draft) => for_quality(1.0 / 8.0),
            Budget::Quality(Quality::Good) => for_quality(1.0),
            Budget::Quality(Quality::Best) => for_quality(16.0),
            Budget::Samples(count) => points * f64::from(count),
            Budget::Time(time) => {
                let seconds = time.saturating_sub(settings.spent).as_secs_f64() / pictures;
                seconds * rayon::current_num_threads() as f64 / (RAYS_PER_SAMPLE * seconds_per_ray)
            }
        };
        let samples = samples * GROWTH.powi(settings.generation as i32);
        // Several pictures see more of the scene, and share the cost of a finer solution.
        let shared =
            if let Budget::Time(_) = settings.budget { pictures } else { pictures.min(MAX_PICTURES) };

        let root = (samples * shared).sqrt();
        // Few rays pass the gap of a door, and their noise is in the brightness of a whole room.
        let hybrid_rays = (root / 10.0).min(MAX_RAYS / (1.5 * root)).clamp(96.0, 256.0) as f32;
        let (patches, rays_per_patch, photons_per_patch) = match settings.method {
            Method::Radiosity => (4.0 * root, 512.0, 64.0),
            Method::Photon => (1.5 * root, 0.0, 256.0),
            // Mirrors, gloss and glass light the patches through photons alone.
            _ if scene.world.has_non_diffuse_lobes() => (1.5 * root, hybrid_rays, 96.0),
            _ => (1.5 * root, hybrid_rays, 32.0),
        };
        // However short the time, most of it is for the picture.
        let is_hurried = matches!(settings.budget, Budget::Time(_)) && settings.method != Method::Photon;
        let patches = if is_hurried { patches.min(samples * shared / SAMPLES_PER_PATCH) } else { patches };
        let patches = settings.patches.map_or(patches.clamp(200.0, MAX_PATCHES), f64::from);
        let spare_samples =
            shared * if is_hurried { samples - MIN_SAMPLES_PER_POINT * points } else { samples };
        let photons = settings.photons.map_or((patches * photons_per_patch).min(MAX_PHOTONS), f64::from);
        let can_grow = settings.patches.is_none()
            && settings.photons.is_none()
            && photons < MAX_PHOTONS
            && patches < MAX_PATCHES;
        Self {
            samples: if can_grow { samples * shared } else { f64::INFINITY },
            patches: patches as usize,
            meshed_primitives: (samples * shared / SAMPLES_PER_PRIMITIVE)
                .clamp(if is_hurried { 2e5 } else { 2e6 }, 4e6) as usize,
            rays_per_patch,
            // `radiosity` has rays to spare.
            rays_per_light_sample: if settings.method == Method::Radiosity { 4 } else { 2 },
            photons: photons as u64,
            audit_walks: patches.max(spare_samples / SAMPLES_PER_AUDIT_WALK).clamp(256.0, 32_768.0) as u64,
            photon_rounds: (MAX_PHOTONS_PER_SAMPLE * spare_samples / photons.max(1.0)) as u32,
            guide_trials: (samples * shared / SAMPLES_PER_TRIAL).clamp(4096.0, 2e6) as u64,
            caustic_photons: (samples / 32.0).clamp(8192.0, 131_072.0).max((points / 4.0).min(1e6)) as u64,
        }
    }

    /// The form-factor rays of each patch: more if it matters or is bright, and none if the photons are to
    /// carry its light.
    pub fn rays(&self, patches: &[Patch], coverage: Coverage) -> Vec<u32> {
        let count = self.patches as f32;
        let rays = |patch: &Patch| {
            if coverage != Coverage::Everywhere && !patch.trusted {
                return 0;
            }
            let least = if coverage == Coverage::Everywhere { 1.0 } else { 0.25 };
            (self.rays_per_patch * (0.7 * patch.importance * count + 0.3 * patch.light * count).max(least))
                as u32
        };
        patches.iter().map(rays).collect()
    }
}
