//! Tells the photons of daylight that slabs have passed on unturned. Shadow rays find that light too.

use glam::Vec3;

use crate::light::Source;
use crate::path::Visit;
use crate::world::World;

/// Watches one path.
pub(super) struct Undeviated {
    /// The direction that it set out in, while it has only been refracted.
    heading: Option<Vec3>,
    /// That of the last surface, on the side that it hit.
    normal: Vec3,
}

impl Undeviated {
    pub fn new(source: &Source, heading: Vec3) -> Self {
        Self { heading: source.is_distant().then_some(heading), normal: Vec3::ZERO }
    }

    /// Whether `World::through_slabs` finds the light of this segment. It must be shown each in turn.
    #[inline]
    pub fn follow(&mut self, world: &World, visit: &Visit) -> bool {
        if let Some(last) = &visit.last {
            self.heading
                .take_if(|_| last.pdf_solid_angle.is_finite() || last.direction.dot(self.normal) >= 0.0);
        }
        self.normal = visit.hit.as_ref().map_or(Vec3::ZERO, |hit| hit.point.normal);
        self.heading
            .is_some_and(|heading| world.is_undeviated(heading, visit.ray.direction, visit.state.bounces))
    }
}
