//! What the pixels of a film stand for.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec3A, Vec4Swizzles};

use super::centres;
use crate::camera::View;
use crate::film::{Check, Checks, Connectivity, Film, Grid, Layer, Lightmap, Sample, SampleKind};
use crate::geometry::SurfacePoint;
use crate::integrator::Integrator;
use crate::math::{Aabb, quantile};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::settings::Quantity;
use crate::solution::{LightSolution, Receiver};
use crate::world::PrimitiveSide;

pub(super) enum Subject {
    /// The radiance that a camera sees.
    View(Box<View>),
    /// The irradiance of surfaces.
    Texels(Arc<dyn Texels>),
}

/// Surfaces that are laid out flat.
pub(crate) trait Texels: Send + Sync {
    fn size(&self) -> [u32; 2];

    /// A point of a texel, which `u` picks. `None` if no surface lies there.
    fn point(&self, texel: UVec2, u: Vec2) -> Option<(SurfacePoint, PrimitiveSide)>;

    /// Whether a texel is connected to the next along x, and along y, for the denoiser.
    fn links(&self, texel: UVec2) -> [bool; 2];

    /// What a texel's squared error is multiplied by, for how much of it will be seen.
    fn weight(&self, texel: UVec2) -> f32;
}

impl Subject {
    pub fn size(&self) -> [u32; 2] {
        match self {
            Self::View(view) => view.size,
            Self::Texels(texels) => texels.size(),
        }
    }

    #[inline]
    pub fn sample(&self, integrator: &Integrator, pixel: UVec2, index: u64, kind: SampleKind) -> Sample {
        match self {
            Self::View(view) => integrator.sample(view, pixel, index, kind),
            Self::Texels(texels) => {
                let mut sampler = integrator.sampler(pixel, index);
                let point = texels.point(pixel, sampler.draw().xy());
                point.map_or_else(Sample::default, |(point, side)| {
                    integrator.irradiance(sampler, point, side, kind)
                })
            }
        }
    }

    /// Check `index`, at a pixel that it picks, with the index of its cell.
    pub fn check(&self, integrator: &Integrator, grid: Grid, index: u64) -> (usize, Check) {
        let stream = integrator.solution.seed.of(Purpose::Checks);
        let (mut sampler, size) = (Sampler::new(stream.child(2), index), UVec2::from(self.size()));
        let pixel = (sampler.draw().xy() * size.as_vec2()).as_uvec2().min(size - 1);
        let on = |point, side| Receiver::Point(point, Some(side));
        let receiver = match self {
            Self::View(view) => {
                let ray = view.pixel_ray(pixel, sampler.draw());
                match integrator.solution.settings.false_color {
                    Some(Quantity::Illuminance) => {
                        integrator.first_opaque(ray, stream, index).map(|hit| on(hit.point, hit.side))
                    }
                    _ => Some(Receiver::Ray(ray)),
                }
            }
            Self::Texels(texels) => {
                texels.point(pixel, sampler.draw().xy()).map(|(point, side)| on(point, side))
            }
        };
        let position =
            if let Some(Receiver::Point(point, _)) = receiver { point.position.into() } else { Vec3A::ZERO };
        let check =
            receiver.map_or_else(Check::default, |receiver| integrator.check(&receiver, stream, index));
        (grid.index(grid.place(pixel, position).round().as_uvec3()), check)
    }

    /// An empty film, with the layers that `solution` can fill.
    pub fn film(&self, solution: &LightSolution) -> Film {
        let gathers = solution.settings.method.gathers();
        let has = |layer| match layer {
            Layer::Caustic => solution.caustics.is_some(),
            Layer::Gloss => {
                gathers && matches!(self, Self::View(_)) && solution.scene.world.has_non_diffuse_lobes()
            }
            _ => gathers,
        };
        let mut film = Film::new(self.size(), self.film_scale(solution), has);
        if solution.settings.layers {
            film.keep_parts();
        }
        if let (Self::View(view), true) = (self, solution.settings.has_passes()) {
            film.keep_passes();
            centres::fill(&mut film, &solution.scene, view);
        }
        if let Self::Texels(texels) = self {
            let [width, height] = texels.size();
            let weight = |index| texels.weight(UVec2::new(index % width, index / width));
            film.grid = Grid::Space(bounds_of(&**texels));
            film.checks = Checks::new(film.grid);
            film.lightmap = Some(Lightmap {
                connectivity: Connectivity::new(texels.size(), |texel| texels.links(texel)),
                weights: (0..width * height).map(weight).collect(),
            });
        }
        film
    }

    /// A power of two that brings a few samples from all over the picture to about 1.
    fn film_scale(&self, solution: &LightSolution) -> f32 {
        const SIDE: u32 = 16;
        let (integrator, size) = (Integrator { solution, caustics: None }, UVec2::from(self.size()));
        let brightness = |index: u32| {
            let pixel = UVec2::new(index % SIDE, index / SIDE) * size / SIDE;
            self.sample(&integrator, pixel, index.into(), SampleKind::ALL).radiance().max_element()
        };
        let mut lit: Vec<f32> = (0..SIDE * SIDE).map(brightness).filter(|&value| value > 0.0).collect();
        // Half of a lightmap may be the insides of things, where a trace of leaked light is no typical value.
        if let (Self::Texels(_), Some(bright)) = (self, quantile(&mut lit, 0.9)) {
            lit.retain(|&value| value > 1e-3 * bright);
        }
        quantile(&mut lit, 0.5).map_or(1.0, |median| (-median.log2().round()).clamp(-60.0, 60.0).exp2())
    }
}

/// A box around most of the `texels`. A vast ground has few, and does not widen it.
fn bounds_of(texels: &dyn Texels) -> Aabb {
    let position = |index| {
        let u = Sampler::new(Seed::new(0), index).draw();
        let size = UVec2::from(texels.size());
        texels
            .point((u.xy() * size.as_vec2()).as_uvec2().min(size - 1), u.zw())
            .map(|(point, _)| point.position)
    };
    let positions: Vec<Vec3> = (0..1024).filter_map(position).collect();
    let along =
        |axis: usize, share| quantile(&mut Vec::from_iter(positions.iter().map(|at| at[axis])), share);
    Aabb::of([0.05, 0.95].map(|share| Vec3::from([0, 1, 2].map(|axis| along(axis, share).unwrap_or(0.0)))))
}
