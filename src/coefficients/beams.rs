//! The sunlight that reaches a sensor straight, or by one flat mirror or pane. It is traced to the sun's true place and disc,
//! since it comes and goes within a degree.

use std::sync::Arc;
use std::time::Instant;

use glam::{Mat3, Vec2, Vec3, Vec4Swizzles};

use super::Coefficients;
use super::dome::{CELLS_PER_PATCH, DOME, GROUND};
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Frame, Rgb, luminance};
use crate::sampling::{Sampler, Seed};
use crate::world::{Intersection, Medium, Object, World};

/// In radians.
const SUN_RADIUS: f32 = 0.004_651;

/// Those on the disc, where its middle and three points of its rim disagree.
const RAYS: u8 = 16;

/// Each costs a ray for every sensor and hour. The sunlight of further ones is spread over a few degrees.
const MAX_MIRRORS: usize = 8;

/// The flat mirrors and panes in which the sensors of a zone see most sky.
#[derive(Clone, Default)]
pub(crate) struct Mirrors(Arc<[Mirror]>);

/// All those that face one way.
struct Mirror {
    normal: Vec3,
    /// Whether it is traced while the sun is in each patch of the sky.
    shows: [bool; GROUND],
    /// Of the sky that the probes saw in it.
    weight: f32,
}

/// The sun of one hour.
pub(crate) struct Beam {
    /// Its z points to the sun.
    frame: Frame,
    /// Of the sky.
    patch: usize,
}

impl Mirrors {
    pub(super) fn find(world: &World, sensors: &[SurfacePoint], world_from_sky: Mat3) -> Self {
        const PROBES: usize = 16_384;
        /// A curved mirror has a normal for every probe.
        const MAX_FOUND: usize = 256;
        /// A hundredth of a percent of the open sky.
        const MIN_WEIGHT: f32 = 1e-4 * PROBES as f32;
        let probes =
            if world.objects.iter().any(|object| object.material.traits().perfect) { PROBES } else { 0 };
        let mut found: Vec<Mirror> = Vec::new();
        for probe in 0..probes {
            let sensor = &sensors[probe % sensors.len()];
            let direction = sensor.cosine_direction(Sampler::new(Seed::new(0), probe as u64).draw().xy());
            for (hit, share) in surfaces(world, sensor.ray(direction)) {
                let (normal, outwards) = (hit.point.normal, direction.reflect(hit.point.normal));
                let cell =
                    DOME.cell_at(world_from_sky.transpose() * outwards).filter(|_| faces(&hit, normal));
                let Some(patch) = cell.map(|cell| cell / CELLS_PER_PATCH) else { continue };
                let weight = luminance(share * reflected(world, &hit, direction, Medium::default()));
                let known = found.iter().position(|own| faces(&hit, own.normal)).unwrap_or(found.len());
                if weight > 0.0 && known < MAX_FOUND {
                    found.extend((known == found.len()).then_some(Mirror {
                        normal,
                        shows: [false; GROUND],
                        weight: 0.0,
                    }));
                    DOME.neighbours(patch)
                        .iter()
                        .chain([&patch])
                        .for_each(|&own| found[known].shows[own] = true);
                    found[known].weight += weight;
                }
            }
        }
        found.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        Self(found.into_iter().take(MAX_MIRRORS).filter(|own| own.weight >= MIN_WEIGHT).collect())
    }

    /// The index of the one that `hit` is on.
    pub(super) fn at(&self, hit: &Intersection) -> Option<usize> {
        self.0.iter().position(|own| faces(hit, own.normal))
    }

    pub(super) fn shows(&self, mirror: usize, patch: usize) -> bool {
        self.0[mirror].shows[patch]
    }
}

/// Whether `hit` would mirror as a plane with this `normal` does.
fn faces(hit: &Intersection, normal: Vec3) -> bool {
    let material = &hit.object.material;
    hit.point.shading_normal.distance_squared(normal) < 1e-6
        && material.traits().perfect
        && !material.has_relief()
}

/// The panes along `ray` and the first solid, each with the share of the ray that it stops.
fn surfaces(world: &World, ray: Ray) -> impl Iterator<Item = (Intersection<'_>, Rgb)> {
    let (direction, mut next, mut kept) = (ray.direction, Some(ray), Rgb::ONE);
    let step = move || {
        let hit = world.intersect(&next?)?;
        let Object { material, geometry, .. } = hit.object;
        let passed =
            if material.has_holes() { material.passed(geometry, &hit.point, direction) } else { Rgb::ZERO };
        let stopped = kept * (1.0 - passed.max_element());
        kept *= passed;
        next = (kept != Rgb::ZERO).then(|| hit.point.ray(direction));
        Some((hit, stopped))
    };
    std::iter::from_fn(step).take(16)
}

/// The share of a distant light that `hit` mirrors back along a ray that came along `direction`.
fn reflected(world: &World, hit: &Intersection, direction: Vec3, medium: Medium) -> Rgb {
    let passed = world.transmittance(&hit.point.ray(direction.reflect(hit.point.shading_normal)), medium);
    if passed == Rgb::ZERO { passed } else { passed * hit.bsdf(direction).reflection().unwrap_or_default() }
}

impl Beam {
    /// About what `straight` costs one thread for these `sensors`, in seconds. Only a time budget may depend on it.
    pub fn cost(world: &World, sensors: &[SurfacePoint]) -> f64 {
        const TRIALS: usize = 2048;
        /// A sensor that may be in the sun takes three more.
        const RAYS_PER_BEAM: f64 = 2.0;
        let start = Instant::now();
        for trial in 0..TRIALS {
            let (sensor, u) =
                (&sensors[trial * sensors.len() / TRIALS], Sampler::new(Seed::new(0), trial as u64).draw());
            std::hint::black_box(
                world.transmittance(&sensor.ray(sensor.cosine_direction(u.xy())), Medium::default()),
            );
        }
        RAYS_PER_BEAM * start.elapsed().as_secs_f64() / TRIALS as f64
    }

    /// `sun` is in the sky's space.
    pub fn new(sun: Vec3, world_from_sky: Mat3) -> Self {
        Self {
            frame: Frame::around(world_from_sky * sun),
            patch: DOME.cell_at(sun).unwrap_or(0) / CELLS_PER_PATCH,
        }
    }

    /// The lux at a `sensor` for each lux of the sun, through glazing but not reflected. `own` are its coefficients.
    pub fn straight(&self, world: &World, sensor: &SurfacePoint, medium: Medium, own: &Coefficients) -> f32 {
        self.over_disc(own.sees[self.patch], |direction| {
            let (cos, ray) = (direction.dot(sensor.normal), sensor.ray(direction));
            let passed =
                || world.transmittance(&ray, medium) + world.through_slabs(&ray, medium).unwrap_or_default();
            if cos > 0.0 { cos * luminance(passed()) } else { 0.0 }
        })
    }

    /// The same by way of its mirrors.
    pub fn mirrored(&self, world: &World, sensor: &SurfacePoint, medium: Medium, own: &Coefficients) -> f32 {
        let by_mirror = |normal: Vec3, to_sun: Vec3| {
            let direction = to_sun.reflect(normal);
            let cos = direction.dot(sensor.normal);
            if cos.min(to_sun.dot(normal)) <= 0.0 {
                return 0.0;
            }
            let mirrors = surfaces(world, sensor.ray(direction)).filter(|(hit, _)| faces(hit, normal));
            cos * luminance(
                mirrors.map(|(hit, share)| share * reflected(world, &hit, direction, medium)).sum(),
            )
        };
        let mirrors = own.mirrors.0.iter().filter(|mirror| mirror.shows[self.patch]);
        mirrors.map(|mirror| self.over_disc(false, |to_sun| by_mirror(mirror.normal, to_sun))).sum()
    }

    /// The mean of `light`. Unless it `is_likely`, a dark middle is taken for a dark disc.
    #[inline]
    fn over_disc(&self, is_likely: bool, light: impl Fn(Vec3) -> f32) -> f32 {
        let middle = light(self.frame.z);
        let at = |offset: Vec2| light(self.frame.to_world((offset * SUN_RADIUS).extend(1.0)).normalize());
        let rim = [Vec2::new(0.0, 0.9), Vec2::new(-0.78, -0.45), Vec2::new(0.78, -0.45)];
        if middle == 0.0 && !is_likely
            || rim.iter().all(|&offset| (at(offset) - middle).abs() <= 0.05 * middle)
        {
            return middle;
        }
        // Vogel's spiral.
        let spiral = |ray: u8| {
            Vec2::from_angle(2.399_963 * f32::from(ray)) * ((f32::from(ray) + 0.5) / f32::from(RAYS)).sqrt()
        };
        (0..RAYS).map(spiral).map(at).sum::<f32>() / f32::from(RAYS)
    }
}
