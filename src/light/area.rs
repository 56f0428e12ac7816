//! Meshes and spheres that emit from their front.

use std::f32::consts::PI;

use glam::Vec2;

use super::LightSample;
use crate::geometry::{AreaSampler, Geometry, Sphere, SurfacePoint};
use crate::kernel::Precedence;
use crate::math::{Frame, Rgb};
use crate::sampling::warp;

pub(crate) struct AreaLight {
    surface: AreaSampler,
    /// Averaged over the holes of a cut-out.
    radiance: Rgb,
}

impl AreaLight {
    pub fn new(geometry: &Geometry, radiance: Rgb) -> Self {
        Self { surface: AreaSampler::new(geometry), radiance }
    }

    pub fn flux(&self) -> Rgb {
        self.radiance * (PI * self.surface.area())
    }

    /// A point that is uniform by area.
    #[inline(always)]
    pub fn point(&self, u: Vec2) -> Option<SurfacePoint> {
        self.surface.sample(u).map(|(_, point)| clear_of_its_mount(point))
    }

    /// A point to light `receiver` from: uniform by area on a mesh, and by solid angle on a sphere.
    #[inline(always)]
    pub(super) fn point_for(&self, receiver: &SurfacePoint, u: Vec2) -> Option<SurfacePoint> {
        let Geometry::Sphere(sphere) = self.surface.geometry() else { return self.point(u) };
        let cone = Cone::around(sphere, receiver)?;
        let ray = warp::cone(u, cone.height);
        // The normal where that ray meets the sphere, from angles alone so that a tiny sphere stays exact.
        let sideways = ray.truncate() / cone.sine;
        let cos_incidence = (1.0 - sideways.length_squared()).max(0.0).sqrt();
        let normal = (sideways * ray.z - ray.truncate() * cos_incidence)
            .extend(-sideways.dot(ray.truncate()) - ray.z * cos_incidence);
        let axis = (sphere.centre - receiver.position).normalize();
        Some(sphere.point(Frame::around(axis).to_world(normal).normalize()))
    }

    #[inline(always)]
    pub(super) fn resample(&self, receiver: &SurfacePoint, emitter: &SurfacePoint) -> Option<LightSample> {
        let offset = emitter.position - receiver.position;
        let direction = offset.try_normalize()?;
        let pdf_solid_angle = match self.surface.geometry() {
            Geometry::Sphere(sphere) => warp::cone_pdf(Cone::around(sphere, receiver)?.height),
            Geometry::Mesh(_) => {
                offset.length_squared() / (-direction.dot(emitter.normal) * self.surface.area())
            }
        };
        (pdf_solid_angle > 0.0 && pdf_solid_angle.is_finite()).then(|| LightSample {
            source: 0,
            direction,
            weight: self.radiance / pdf_solid_angle,
            pdf_solid_angle,
            end: Some(emitter.lifted()),
        })
    }
}

/// Rays to and from a lamp must also clear a ceiling that lies in its plane, whose error may be larger.
fn clear_of_its_mount(point: SurfacePoint) -> SurfacePoint {
    SurfacePoint { clearance: point.clearance * Precedence::MARGIN, ..point }
}

/// The directions in which a receiver sees a sphere.
struct Cone {
    sine: f32,
    /// 1 − cos.
    height: f32,
}

impl Cone {
    /// `None` from inside, where the sphere is dark.
    fn around(sphere: &Sphere, receiver: &SurfacePoint) -> Option<Self> {
        let sine = sphere.radius / sphere.centre.distance(receiver.position);
        (sine < 1.0).then(|| Self { sine, height: sine * sine / (1.0 + (1.0 - sine * sine).sqrt()) })
    }
}
