//! What a model's picture is of: all of it but a wide ground and far specks.

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use crate::geometry::{Geometry, Triangle};
use crate::math::{Aabb, quantile};
use crate::sampling::{Sampler, Seed, warp};
use crate::scene::Scene;

/// Of the level faces, and as many of the others.
const SAMPLES: f64 = 3000.0;

/// A ground counts as far as this share of the rest's width beyond it.
const GROUND_MARGIN: f32 = 0.15;

/// In metres.
const MIN_BUILDING_HEIGHT: f32 = 2.5;

pub(super) struct Subject {
    pub up: Vec3,
    pub bounds: Aabb,
    /// On its surfaces and at their corners.
    pub points: Vec<Vec3>,
    /// Of all the model's surfaces, in m².
    pub area: f32,
    /// Of a building that has a footing or steps below its base. The subject ends there.
    pub ground_level: Option<f32>,
}

/// A point that is even by area, and the triangle that it lies on.
type Sample = (Vec3, Triangle);

impl Subject {
    pub fn of(scene: &Scene) -> Self {
        let up = scene.up.as_vec3();
        let [(level_area, level), (other_area, mut other)] = samples(scene, up);
        // The edges of a ground slab belong to the ground.
        let mut heights: Vec<f32> = level.iter().map(|(point, _)| point.dot(up)).collect();
        if let Some(ground) = quantile(&mut heights, 0.7).filter(|_| level_area > 2.0 * other_area) {
            let above: Vec<Sample> =
                other.iter().copied().filter(|(point, _)| point.dot(up) > ground).collect();
            other = if above.len() > other.len() / 10 { above } else { other };
        }
        let (mut core, mut whole) = (without_specks(&other), without_specks(&level));
        let width = |bounds: Aabb| bounds.extent().reject_from_normalized(up).length();
        let is_plumb = |(_, face): &&Sample| face.scaled_normal().normalize().as_vec3().dot(up).abs() < 0.05;
        let is_building = core.extent().dot(up) > MIN_BUILDING_HEIGHT
            && other.iter().filter(is_plumb).count() > 2 * other.len() / 5;
        if is_building {
            // So do a terrace and a kerb.
            let kerb = (Vec3::from(core.min) + 0.12 * core.extent()).dot(up);
            whole = whole.union(core);
            core = Aabb::of(
                other
                    .iter()
                    .map(|sample| sample.0)
                    .filter(|&point| core.holds(point) && point.dot(up) > kerb),
            );
        }
        let reach = match (core.is_empty(), width(whole) < 1.4 * width(core)) {
            (false, false) => core.padded(GROUND_MARGIN * width(core).max(core.extent().dot(up))),
            _ => core.union(whole).padded(0.05 * core.union(whole).ball().radius),
        };
        let corners = |&(point, Triangle([a, b, c])): &Sample| [point, a, b, c];
        let mut points: Vec<Vec3> =
            level.iter().chain(&other).flat_map(corners).filter(|&point| reach.holds(point)).collect();
        let ground_level = is_building.then(|| base_of(&mut points, up)).flatten();
        points.retain(|point| ground_level.is_none_or(|level| point.dot(up) >= level));
        let bounds = if points.is_empty() {
            Aabb::of([Vec3::NEG_ONE, Vec3::ONE])
        } else {
            Aabb::of(points.iter().copied())
        };
        Self { up, bounds, points, area: (level_area + other_area) as f32, ground_level }
    }

    pub fn height(&self) -> f32 {
        self.bounds.extent().dot(self.up)
    }

    pub fn radius(&self) -> f32 {
        self.bounds.ball().radius
    }

    /// The level direction at this bearing, in degrees from north towards east. North is the usual line of sight, which
    /// has +x on its right.
    pub fn heading(&self, bearing: f32) -> Vec3 {
        let (east, north) = bearing.to_radians().sin_cos();
        Vec3::X * east + self.up.cross(Vec3::X) * north
    }

    pub fn bearing(&self, direction: Vec3) -> f32 {
        direction.x.atan2(direction.dot(self.heading(0.0))).to_degrees()
    }

    /// At this bearing, and so many degrees above the horizon.
    pub fn direction(&self, bearing: f32, altitude: f32) -> Vec3 {
        let (sin, cos) = altitude.to_radians().sin_cos();
        self.heading(bearing) * cos + self.up * sin
    }
}

/// The height by which the `points` have spread over a fair part of their plan, if that is just above the lowest.
fn base_of(points: &mut [Vec3], up: Vec3) -> Option<f32> {
    points.sort_by(|a, b| a.dot(up).total_cmp(&b.dot(up)));
    let plan = |bounds: Aabb| bounds.extent().x * bounds.extent().dot(up.cross(Vec3::X).abs());
    let (whole, mut below) = (Aabb::of(points.iter().copied()), Aabb::EMPTY);
    let base = points.iter().find(|&&point| {
        below = below.union(Aabb::of([point]));
        plan(below) >= 0.3 * plan(whole)
    })?;
    let rise = (*base - points[0]).dot(up) / whole.extent().dot(up);
    (0.005..0.25).contains(&rise).then(|| base.dot(up))
}

/// The area and the samples of the level faces, and of the others.
fn samples(scene: &Scene, up: Vec3) -> [(f64, Vec<Sample>); 2] {
    let classified = |object: usize| {
        let mesh =
            if let Geometry::Mesh(mesh) = &scene.world.objects[object].geometry { Some(mesh) } else { None };
        mesh.into_iter().flat_map(|mesh| mesh.triangles()).map(move |triangle| {
            let (normal, twice_area) = triangle.scaled_normal().normalize_and_length();
            (usize::from(normal.as_vec3().dot(up).abs() < 0.97), twice_area / 2.0, triangle)
        })
    };
    let areas_of = |object| {
        classified(object).fold([0.0; 2], |mut areas, (class, area, _)| {
            areas[class] += area;
            areas
        })
    };
    let areas: Vec<[f64; 2]> = (0..scene.world.objects.len()).into_par_iter().map(areas_of).collect();
    let mut totals = [0.0; 2];
    let next = |own: &[f64; 2]| {
        let sums = [0, 1].map(|class| totals[class] + own[class]);
        std::mem::replace(&mut totals, sums)
    };
    let starts: Vec<[f64; 2]> = areas.iter().map(next).collect();
    // A sample lies wherever the running area passes a whole number of steps.
    let of_object = |(object, &start): (usize, &[f64; 2])| {
        let (mut sums, mut found) = (start, Vec::new());
        for (class, area, triangle) in classified(object) {
            let steps = |sum: f64| (sum / totals[class] * SAMPLES + 0.5) as u64;
            found.extend((steps(sums[class])..steps(sums[class] + area)).map(|index| {
                let u = Sampler::new(Seed::new(0), index).draw().xy();
                (class, (triangle.at(warp::triangle(u)), triangle))
            }));
            sums[class] += area;
        }
        found
    };
    let found: Vec<(usize, Sample)> = starts.par_iter().enumerate().flat_map_iter(of_object).collect();
    [0, 1].map(|class| (totals[class], found.iter().filter(|own| own.0 == class).map(|own| own.1).collect()))
}

/// The bounds of the `samples`, without the few that lie far from the rest.
fn without_specks(samples: &[Sample]) -> Aabb {
    let along = |axis: usize, fraction| {
        quantile(&mut samples.iter().map(|(point, _)| point[axis]).collect::<Vec<_>>(), fraction)
            .unwrap_or_default()
    };
    let most =
        Aabb::of([0.02, 0.98].map(|fraction| Vec3::from([0, 1, 2].map(|axis| along(axis, fraction))))).ball();
    Aabb::of(
        samples
            .iter()
            .map(|&(point, _)| point)
            .filter(|point| point.distance(most.centre) <= 2.5 * most.radius),
    )
}
