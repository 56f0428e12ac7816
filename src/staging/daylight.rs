//! Places the sun for a view.

use glam::Vec3;
use rayon::prelude::*;

use super::sight::{Sight, escapes};
use super::subject::Subject;
use super::views::Side;
use crate::geometry::Ray;
use crate::scene::Scene;
use crate::world::Intersection;

const PARTLY_CLOUDY: u8 = 8;
const CLEAR: u8 = 12;

/// A blue sky and its sun. They are weaker than on a real day, and the sun more so, which opens the shadows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Daylight {
    /// One of the CIE's general skies.
    pub sky: u8,
    /// In kelvin.
    pub white_balance: f32,
    /// In degrees.
    pub altitude: f32,
    pub azimuth: f32,
    /// Across the beam, and on level ground.
    pub sun_lux: f32,
    pub sky_lux: f32,
}

impl Daylight {
    /// For a camera on this `side` of the subject that has this `sight`.
    pub fn for_view(scene: &Scene, subject: &Subject, sight: &Sight, side: Side) -> Self {
        let behind =
            subject.bearing(-sight.glimpses.iter().map(|glimpse| glimpse.ray.direction).sum::<Vec3>());
        let (altitudes, turns, sun_lux): (&[f32], Vec<f32>, f32) = match side {
            // Over one shoulder, so that what is seen is mostly lit and its shadows fall to the side.
            Side::Outside => (&[38.0], vec![-62.0, 62.0, -48.0, 48.0, -76.0, 76.0], 24_000.0),
            Side::Inside => {
                (&[35.0, 50.0, 62.0], (0..20).map(|step| 9.0 + 18.0 * step as f32).collect(), 14_000.0)
            }
        };
        let hits: Vec<&Intersection> = sight.hits().step_by(2).collect();
        // Under an open sky a small patch would be lost.
        let is_open = |hit: &&&Intersection| escapes(scene, &Ray::new(hit.point.lifted(), subject.up));
        let open = hits.iter().filter(is_open).count() as f32 / hits.len().max(1) as f32;
        let sunlit = 0.07 + 0.3 * open;
        let judged = |(altitude, turn): (f32, f32)| {
            let towards = subject.direction(behind + turn, altitude);
            let lit = |hit: &&Intersection| {
                let cos = hit.point.normal.dot(towards);
                if cos > 0.0 && escapes(scene, &hit.point.ray(towards)) { cos } else { 0.0 }
            };
            let cosines: Vec<f32> = hits.iter().map(lit).collect();
            let mean = |value: &dyn Fn(f32) -> f32| {
                cosines.iter().map(|&cos| value(cos)).sum::<f32>() / cosines.len().max(1) as f32
            };
            let (share, light) = (mean(&|cos| f32::from(cos > 0.1)), mean(&|cos| cos));
            let score = match side {
                // Form shows where faces are lit differently.
                Side::Outside => 1.5 * mean(&|cos| (cos - light).abs()) + 1.3 * share.min(0.72),
                // A patch of sun enlivens a room, and a flood of it burns out.
                Side::Inside => -((share + 0.004) / sunlit).ln().abs() - 0.004 * altitude,
            };
            (score, altitude, (behind + turn).round().rem_euclid(360.0))
        };
        let candidates: Vec<(f32, f32)> =
            altitudes.iter().flat_map(|&altitude| turns.iter().map(move |&turn| (altitude, turn))).collect();
        let scores: Vec<_> = candidates.into_par_iter().map(judged).collect();
        let best =
            scores.into_iter().reduce(|best, other| if other.0 > best.0 + 1e-3 { other } else { best });
        let (_, altitude, azimuth) = best.unwrap_or_default();
        // A room under a ceiling is lit by way of a warm ground and a sunlit floor. An open one would be blue.
        let (sky, white_balance) = match side {
            Side::Inside => (PARTLY_CLOUDY, if open > 0.3 { 6900.0 } else { 5800.0 }),
            Side::Outside => (CLEAR, 6900.0),
        };
        Self { sky, white_balance, altitude, azimuth, sun_lux, sky_lux: 7000.0 }
    }
}
