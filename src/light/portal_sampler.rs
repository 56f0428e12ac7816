//! Samples the sky through a room's portals, which a sample of the whole sky seldom passes.

use glam::{FloatExt, Vec2, Vec3};

use super::{LightSample, Portals};
use crate::geometry::SurfacePoint;
use crate::math::{BELOW_ONE, luminance};

/// Candidates for the share of the sky's samples that go to the portals. The rest follow its luminance.
const SHARES: [f32; 5] = [0.0, 0.25, 0.5, 0.75, 0.95];

#[derive(Clone)]
pub(crate) struct PortalSampler {
    portals: Portals,
    share: f32,
}

impl PortalSampler {
    /// `found` are samples of the whole sky that reached their points. The share is the one that would have
    /// given them the least variance; `None` if that is 0, as out of doors.
    pub fn new(portals: &Portals, found: &[(&SurfacePoint, LightSample)]) -> Option<Self> {
        let mut portal_sampler = Self { portals: portals.clone(), share: 0.0 };
        let mut mean_square = |share: f32| {
            portal_sampler.share = share;
            let of_one = |(point, light): &(&SurfacePoint, LightSample)| {
                let pdf = portal_sampler.pdf_solid_angle(point, light.direction, light.pdf_solid_angle);
                let value = f64::from(luminance(light.weight) * light.direction.dot(point.normal));
                // A cosine-weighted BSDF sample finds the sky too.
                value * value * f64::from(light.pdf_solid_angle / (pdf + light.cosine_pdf(point)))
            };
            (found.iter().map(of_one).sum::<f64>(), share)
        };
        let (_, share) = SHARES.map(&mut mean_square).into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        (share > 0.0).then_some(Self { share, ..portal_sampler })
    }

    fn share_at(&self, receiver: &SurfacePoint) -> f32 {
        if self.portals.are_near(receiver.position) { self.share } else { 0.0 }
    }

    /// A direction through a portal, or else the one that `otherwise` gives.
    #[inline]
    pub(super) fn sample(
        &self,
        receiver: &SurfacePoint,
        u: Vec2,
        otherwise: impl FnOnce(Vec2) -> Option<Vec3>,
    ) -> Option<Vec3> {
        let share = self.share_at(receiver);
        if u.x >= share {
            return otherwise(u.with_x(((u.x - share) / (1.0 - share)).min(BELOW_ONE)));
        }
        let (point, _) = self.portals.sample_point(u.with_x((u.x / share).min(BELOW_ONE)))?;
        (point.position - receiver.position).try_normalize().filter(|way| way.dot(point.normal) < 0.0)
    }

    /// The pdf of `sample`, given that of `otherwise`.
    #[inline]
    pub(super) fn pdf_solid_angle(&self, receiver: &SurfacePoint, direction: Vec3, otherwise: f32) -> f32 {
        match self.share_at(receiver) {
            0.0 => otherwise,
            share => otherwise.lerp(self.portals.pdf_solid_angle(receiver.position, direction), share),
        }
    }
}
