//! Samples of the light on a sensor, and audits of the solution that they read.
//!
//! Each reading of a patch or of the global map is a claim: that a diffuse lobe sends out so much. An audit
//! gathers afresh at one claim, then at one of the claims that those gathers made, and so on. The differences
//! add up, on average, to all that the readings got wrong.

use std::f32::consts::{FRAC_1_PI, PI};

use super::Integrator;
use super::eye_path::{Claim, EyePath, Vertex};
use super::sample::{Halves, Supplier};
use crate::geometry::SurfacePoint;
use crate::math::{Rgb, luminance};
use crate::sampling::{Sampler, Seed};
use crate::scene::Medium;
use crate::solution::Solution;

/// The gathers that find an audit's first claims, and those that test a claim.
const FIRST_GATHERS: u64 = 4;
const GATHERS_A_CLAIM: u64 = 8;

/// A claim of darkness is tested as often as one of this share of the sensor's own light.
const LEAST_SUSPICION: f32 = 0.1;

/// A sensor in the traced space.
#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub point: SurfacePoint,
    pub medium: Medium,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Gathered {
    /// Without the caustics that fall on the sensor itself.
    pub irradiance: Rgb,
    /// The lux of it that were read from the solution.
    pub claimed: f32,
}

/// In lux.
#[derive(Clone, Copy, Default)]
pub(crate) struct Audit {
    pub claimed: f32,
    /// What should be added to that.
    pub shortfall: f32,
    pub gathers: u64,
}

/// A solution, with the caustic map of one pass.
pub(crate) struct Sensing<'a> {
    integrator: Integrator<'a>,
    sees_sky_in_glass: bool,
}

impl<'a> Sensing<'a> {
    pub fn new(solution: &'a Solution<'a>, pass: u64) -> Self {
        Self {
            integrator: Integrator::for_pass(solution, pass),
            sees_sky_in_glass: solution.scene.has_smooth_sky(),
        }
    }

    pub fn gather(&self, station: &Station, stream: Seed, index: u64) -> Gathered {
        self.gather_noting(station, Sampler::new(stream, index), &mut None)
    }

    fn gather_noting(
        &self,
        station: &Station,
        sampler: Sampler,
        claims: &mut Option<Vec<Claim>>,
    ) -> Gathered {
        let mut path = EyePath::new(self.integrator.solution.scene, sampler, station.medium);
        (path.sees_sky_in_glass, path.claims) = (self.sees_sky_in_glass, claims.take());
        self.integrator.follow(&mut path, &mut Vertex::sensor(station.point), Halves::BOTH);
        let read =
            [Supplier::Radiosity, Supplier::GlobalMap].map(|own| path.sample.by_supplier[own as usize]);
        *claims = path.claims;
        Gathered { irradiance: path.sample.radiance() * PI, claimed: (read[0] + read[1]) * PI }
    }

    /// `lux` is roughly what the sensor gets.
    pub fn audit(&self, station: &Station, lux: f32, stream: Seed, index: u64) -> Audit {
        let (mut audit, mut claims) =
            (Audit { gathers: FIRST_GATHERS, ..Audit::default() }, Some(Vec::new()));
        for gather in index * FIRST_GATHERS..(index + 1) * FIRST_GATHERS {
            let gathered = self.gather_noting(station, Sampler::new(stream, gather), &mut claims);
            audit.claimed += gathered.claimed / FIRST_GATHERS as f32;
        }
        // What the weights of the claims are multiplied by, to give irradiance at the sensor.
        let mut scale = Rgb::splat(PI / FIRST_GATHERS as f32);
        let (mut lots, mut first_stake) = (Sampler::new(stream.child(0).child(0), index), None);
        let mut claims = claims.unwrap_or_default();
        for depth in 1.. {
            let stake_of = |claim: &Claim| {
                luminance(scale * claim.weight * (claim.radiance + LEAST_SUSPICION * FRAC_1_PI * lux))
            };
            let stake: f32 = claims.iter().map(stake_of).sum();
            let most = if depth > 64 { 0.98 } else { 1.0 };
            let survival = (stake / *first_stake.get_or_insert(stake)).min(most);
            let mut left = lots.uniform() / survival * stake;
            let chosen = claims.iter().find(|claim| {
                left -= stake_of(claim);
                left < 0.0
            });
            let Some(&claim) = chosen else { break };
            scale *= claim.weight * (stake / (stake_of(&claim) * survival));
            let found;
            (found, claims) = self.test(&claim, stream.child(0).child(depth), index);
            audit.shortfall += luminance(scale * (found - claim.radiance));
            audit.gathers += GATHERS_A_CLAIM;
            scale /= GATHERS_A_CLAIM as f32;
        }
        audit
    }

    /// The radiance that gathers find in place of a claim, and the claims that they make.
    fn test(&self, claim: &Claim, stream: Seed, index: u64) -> (Rgb, Vec<Claim>) {
        let scene = self.integrator.solution.scene;
        let &Claim { point, site, direction, .. } = claim;
        let mut bsdf = scene.objects[site.object as usize].bsdf(&point, direction);
        bsdf.keep_only_diffuse();
        let (mut sum, mut claims) = (Rgb::ZERO, Some(Vec::new()));
        for gather in index * GATHERS_A_CLAIM..(index + 1) * GATHERS_A_CLAIM {
            let mut path = EyePath::new(scene, Sampler::new(stream, gather), claim.medium);
            path.claims = claims;
            let mut vertex = Vertex { point, bsdf, site: Some(site), direction, distance: 0.0 };
            self.integrator.follow(&mut path, &mut vertex, Halves::BOTH);
            sum += path.sample.radiance();
            claims = path.claims;
        }
        (sum / GATHERS_A_CLAIM as f32, claims.unwrap_or_default())
    }
}
