//! The mean reflectance of a patch.

use glam::{DVec4, Vec4Swizzles};

use super::patches::Patch;
use crate::math::Rgb;
use crate::sampling::{Sampler, Seed};
use crate::world::World;

/// Bounds what a shading normal multiplies a grazing sample by, since a patch has few samples. It trades their
/// variance against a loss of sin² / 32 of the light, for a normal that leans by that angle: 0.4% at 20 degrees.
const MAX_TILT: f32 = 8.0;

/// A patch's diffuse lobe, which is separable: what it takes in, averaged over its area and all directions, and what
/// it gives out.
#[derive(Clone, Copy)]
pub(crate) struct Albedo {
    pub intake: f32,
    pub output: Rgb,
}

impl Albedo {
    pub(super) fn of(world: &World, patch: &Patch, samples: u32, stream: Seed) -> Self {
        let (object, mut sums, mut solid) = (&world.objects[patch.side.object as usize], DVec4::ZERO, 0.0);
        for index in 0..samples {
            let mut sampler = Sampler::new(stream, index.into());
            let point = patch.sample(world, sampler.draw().xy());
            let (direction, opacity) =
                (point.cosine_direction(sampler.draw().xy()), object.opacity_at(&point));
            let bsdf = object.bsdf(&point, -direction);
            sums += (bsdf.diffuse().extend(bsdf.intake_up_to(MAX_TILT, direction)) * opacity).as_dvec4();
            solid += f64::from(opacity);
        }
        if solid == 0.0 {
            return Self { intake: 1.0, output: Rgb::ZERO };
        }
        let means = (sums / solid).as_vec4();
        Self { intake: means.w, output: Rgb::from_vec4(means) }
    }

    pub(super) fn reflectance(self) -> Rgb {
        (self.output * self.intake).min(Rgb::ONE)
    }
}
