//! What happens to light between two surfaces: it crosses holes and panes, and a medium absorbs it.
//!
//! A ray passes a hole or a pane stochastically, and a shadow ray takes the expected value. So light sampling, patches
//! and photons all see through a window.

use std::cell::{Cell, RefCell};
use std::iter::successors;

use glam::Vec3;
use smallvec::SmallVec;

use super::intersection::Intersection;
use super::surfaces::World;
use super::tracing::is_on_an_edge;
use crate::geometry::Ray;
use crate::kernel::Hit;
use crate::material::Material;
use crate::math::Rgb;

/// What a path is travelling through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Medium {
    /// Per metre.
    absorption: Rgb,
    /// That of the medium which it will come out into.
    outer: Rgb,
}

impl Medium {
    /// The medium on the other side of a surface that is hit on its `front` or its back.
    pub fn beyond(self, material: &Material, front: bool) -> Self {
        if !material.refracts() && !material.bounds_a_medium() {
            self
        } else if front {
            Self { absorption: material.absorption, outer: self.absorption }
        } else {
            Self { absorption: material.absorption_outside.unwrap_or(self.outer), outer: Rgb::ZERO }
        }
    }

    /// The share of light that is left after `distance`.
    #[inline]
    fn transmittance_over(self, distance: f32) -> Rgb {
        if self.absorption == Rgb::ZERO { Rgb::ONE } else { (-self.absorption * distance.min(1e20)).exp() }
    }
}

/// The edges that a ray has passed through. It hits every face along one, and they must attenuate it only once.
#[derive(Default)]
struct Edges(RefCell<SmallVec<[(u32, f32); 2]>>);

impl Edges {
    fn is_repeat(&self, hit: &Hit) -> bool {
        if !is_on_an_edge(hit) {
            return false;
        }
        let mut crossed = self.0.borrow_mut();
        let is_known =
            crossed.iter().any(|&(object, t)| object == hit.object && (t - hit.t).abs() <= 1e-5 * t);
        crossed.push((hit.object, hit.t));
        is_known
    }
}

impl World {
    /// Whether no light at all gets along `ray`.
    pub fn occluded(&self, ray: &Ray) -> bool {
        self.transmittance(ray, Medium::default()) == Rgb::ZERO
    }

    /// The share of light that gets from one end of a shadow ray to the other.
    #[inline]
    pub fn transmittance(&self, ray: &Ray, medium: Medium) -> Rgb {
        let (kept, edges) = (Cell::new(Rgb::ONE), Edges::default());
        let blocks = |hit: &Hit| {
            !self.features.holes
                || !edges.is_repeat(hit) && {
                    kept.set(kept.get() * self.passed(ray, hit).unwrap_or_default());
                    kept.get() == Rgb::ZERO
                }
        };
        if self.kernel.any(ray, &blocks) {
            return Rgb::ZERO;
        }
        kept.get() * medium.transmittance_over(ray.t_max * ray.direction.length())
    }

    /// What a traced ray, whose direction is a unit vector, keeps up to `distance`: the colour of the panes that
    /// it passed, and what the medium leaves.
    #[inline]
    pub fn attenuation(&self, ray: &Ray, distance: f32, medium: Medium) -> Rgb {
        let kept = medium.transmittance_over(distance);
        if self.features.tints {
            kept * self.tint(&Ray { t_max: distance * (1.0 - 1e-5), ..*ray })
        } else {
            kept
        }
    }

    fn tint(&self, ray: &Ray) -> Rgb {
        let (tint, edges) = (Cell::new(Rgb::ONE), Edges::default());
        self.kernel.any(ray, &|hit| {
            if let Some(passed) = self.passed(ray, hit).filter(|passed| passed.max_element() > 0.0)
                && !edges.is_repeat(hit)
            {
                tint.set(tint.get() * passed / passed.max_element());
            }
            false
        });
        tint.get()
    }

    /// The medium where a path starts, judged by the sides of the boundaries that a probe hits.
    #[inline]
    pub fn medium_at(&self, position: Vec3) -> Medium {
        if self.features.media {
            self.probe_for_medium(position).unwrap_or_default()
        } else {
            Medium::default()
        }
    }

    fn probe_for_medium(&self, position: Vec3) -> Option<Medium> {
        const MAX_CROSSINGS: usize = 32;
        // Up comes first, since the water of a pool may be no more than its surface. Askew, to miss edges.
        let probes = [Vec3::Y, Vec3::Z, Vec3::X].map(|axis| axis + Vec3::new(0.013, 0.007, 0.017));
        let is_boundary = |hit: &Hit| {
            let material = &self.objects[hit.object as usize].material;
            material.refracts() || material.bounds_a_medium()
        };
        probes.into_iter().find_map(|direction| {
            let next = |ray: Ray| Some(self.intersection_at(&ray, self.kernel.closest(&ray, &is_boundary)?));
            let crossings =
                successors(next(Ray::new(position, direction)), |last| next(last.point.ray(direction)));
            // Innermost first: what the probe comes out of without having gone in.
            let (mut entered, mut around) = (0, SmallVec::<[Rgb; 4]>::new());
            for Intersection { point, object, .. } in crossings.take(MAX_CROSSINGS) {
                let Material { absorption, absorption_outside, .. } = object.material;
                if entered == 0 && !point.front {
                    around.push(absorption);
                }
                around.extend(absorption_outside.filter(|_| entered == 0));
                entered = if point.front { entered + 1 } else { u32::saturating_sub(entered, 1) };
                if around.len() >= 2 || point.front && absorption_outside.is_some() && entered == 1 {
                    break;
                }
            }
            Some(Medium { absorption: *around.first()?, outer: around.get(1).copied().unwrap_or_default() })
        })
    }
}
