//! Hangs soft lamps in a room that daylight does not reach.

use std::f32::consts::FRAC_PI_4;

use glam::{Quat, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::sight::{Sight, escapes};
use super::subject::Subject;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{quantile, smoothstep};
use crate::sampling::{Sampler, Seed, warp};
use crate::scene::Scene;

/// A room is daylit if its usual surface sees this much of the outdoors, weighted by the cosine. More puts lamps into
/// rooms that have small windows. Set by hand.
const MIN_SKY_SHARE: f32 = 0.03;

/// From the axis, in degrees: a lamp shines evenly to the first, and fades up to the second, just above level.
pub(super) const BEAM: [f32; 2] = [45.0, 125.0];

/// Under each lamp, on the floor.
const FLOOR_LUX: f32 = 450.0;

/// Lamps are added while one would raise the light in view by this factor, in the geometric mean. Less gives more
/// lamps and flatter light. Set by hand.
const MIN_GAIN: f32 = 1.25;

/// What bounces add is taken to be this much everywhere, so that no corner asks for a lamp of its own.
const AMBIENT_LUX: f32 = 60.0;

const MAX_PER_VIEW: usize = 6;
const MAX_PROBES: usize = 16;

/// It points down.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lamp {
    pub position: Vec3,
    pub radius: f32,
    /// In candela.
    pub intensity: f32,
    /// Up to 1, where no wall is near enough to show a hot spot.
    freedom: f32,
}

impl Lamp {
    /// Straight from it, in lux.
    fn illuminance(&self, point: &SurfacePoint, scene: &Scene, up: Vec3) -> f32 {
        let (towards, distance) = (self.position - point.position).normalize_and_length();
        let [inner, outer] = BEAM.map(|angle| angle.to_radians().cos());
        let shading = point.normal.dot(towards).max(0.0) * smoothstep(outer, inner, towards.dot(up));
        let is_lit = shading > 0.0 && !scene.world.occluded(&Ray::between(point.lifted(), self.position));
        if is_lit { self.intensity * shading / (distance * distance) } else { 0.0 }
    }
}

/// Whether daylight is enough for what is in `sight`.
pub(super) fn is_daylit(scene: &Scene, sight: &Sight) -> bool {
    const RAYS: u64 = 4;
    let points: Vec<&SurfacePoint> = sight.hits().map(|hit| &hit.point).collect();
    let of_part = |(part, points): (usize, &[&SurfacePoint])| {
        let rays = (0..points.len() as u64 * RAYS).map(|index| {
            let point = points[(index / RAYS) as usize];
            point.ray(point.cosine_direction(Sampler::new(Seed::new(part as u64), index).draw().xy()))
        });
        rays.filter(|ray| escapes(scene, ray)).count() as f32 / (points.len() as u64 * RAYS) as f32
    };
    let mut shares: Vec<f32> =
        points.par_chunks(points.len().div_ceil(8).max(1)).enumerate().map(of_part).collect();
    quantile(&mut shares, 0.45).is_none_or(|share| share >= MIN_SKY_SHARE)
}

/// Adds to `lamps` those that light what is in `sight` most evenly.
pub(super) fn hang(scene: &Scene, subject: &Subject, sight: &Sight, lamps: &mut Vec<Lamp>) {
    let points: Vec<&SurfacePoint> = sight.hits().step_by(3).map(|hit| &hit.point).collect();
    let light_of = |lamp: &Lamp| {
        points.iter().map(|point| lamp.illuminance(point, scene, subject.up)).collect::<Vec<f32>>()
    };
    let add =
        |sums: &mut Vec<f32>, more: &[f32]| sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    let mut sums = vec![AMBIENT_LUX; points.len()];
    lamps.iter().for_each(|lamp| add(&mut sums, &light_of(lamp)));

    // Over places along the lines of sight.
    let candidate = |(index, glimpse): (usize, &super::sight::Glimpse)| {
        let share = 0.85 * (index as f32 * 0.618_034).fract();
        let lamp =
            glimpse.hit.and_then(|_| over(scene, subject.up, glimpse.ray.at(share * glimpse.distance())))?;
        Some((lamp, light_of(&lamp)))
    };
    let mut candidates: Vec<(Lamp, Vec<f32>)> =
        sight.glimpses.par_iter().step_by(9).enumerate().filter_map(candidate).collect();
    for _ in 0..MAX_PER_VIEW.min(MAX_PROBES - lamps.len()) {
        // Light above what the floor is meant to have is a hot spot, and counts against the lamp.
        let worth = |lux: f32| lux.min(FLOOR_LUX).ln() - (lux / (2.0 * FLOOR_LUX)).ln().max(0.0);
        let gain = |light: &[f32]| {
            sums.iter().zip(light).map(|(sum, more)| worth(sum + more) - worth(*sum)).sum::<f32>()
                / sums.len() as f32
        };
        let merits = candidates.iter().map(|(lamp, light)| gain(light) * lamp.freedom);
        let best = merits.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, _)) = best.filter(|&(_, merit)| merit > MIN_GAIN.ln() || lamps.is_empty()) else {
            break;
        };
        let (lamp, light) = candidates.swap_remove(index);
        add(&mut sums, &light);
        lamps.push(lamp);
    }
}

/// A lamp under the ceiling above `place`; `None` if there is no ceiling, or too little room.
fn over(scene: &Scene, up: Vec3, place: Vec3) -> Option<Lamp> {
    let distance = |origin: Vec3, direction: Vec3| {
        scene.world.intersect(&Ray::new(origin, direction)).map(|hit| hit.distance)
    };
    let above = distance(place, up)?;
    let floor = (place - Vec3::from(scene.model_bounds.min)).dot(up);
    // Past a table, if a slanting ray finds the floor.
    let headings = (0..8).map(|step| Quat::from_axis_angle(up, step as f32 * FRAC_PI_4) * Vec3::X);
    let slants = headings.clone().map(|heading| (0.5 * heading - up).normalize());
    let below = slants
        .filter_map(|slant| Some(distance(place, slant)? * -slant.dot(up)))
        .reduce(f32::max)
        .unwrap_or(floor);
    let headroom = above + below;
    let position = place + up * (above - 0.2 * headroom);
    let around = (0..24)
        .filter_map(|index| distance(position, warp::sphere(Sampler::new(Seed::new(0), index).draw().xy())));
    let clearance = around.fold(0.2 * headroom, f32::min);
    let wall = headings.filter_map(|heading| distance(position, heading)).fold(f32::INFINITY, f32::min);
    (clearance > 0.12 * headroom).then(|| Lamp {
        position,
        radius: 0.75 * clearance,
        intensity: FLOOR_LUX * (0.8 * headroom).powi(2),
        freedom: (wall / (0.45 * headroom)).min(1.0),
    })
}
