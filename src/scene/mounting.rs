//! Keeps the opening of a luminaire clear of the ceiling or the wall that it lies in, or is sunk into.

use glam::Vec3;

use crate::geometry::Ray;
use crate::kernel::Precedence;
use crate::light::Luminaire;
use crate::world::{Intersection, World};

/// Two depths are taken as one if they differ by this share of its height.
const SAME_DEPTH: f32 = 0.1;

/// More surfaces than a housing has.
const MAX_LAYERS: usize = 8;

pub(super) fn mount(luminaire: &mut Luminaire, world: &World) {
    let (axis, doubt) = (luminaire.axis(), world.rounding_at(luminaire.centre));
    let front = luminaire.height() / 2.0 + doubt;
    let first = world.intersect(&Ray {
        origin: luminaire.centre + axis * front,
        direction: -axis,
        t_max: 2.0 * front,
    });
    let depth = |hit: &Intersection| (hit.point.position - luminaire.centre).dot(axis);
    let layers = std::iter::successors(first, |last| {
        world.intersect(&Ray { t_max: (front + depth(last)).max(0.0), ..last.point.ray(-axis) })
    });
    let holds_it = |hit: &Intersection| {
        depth(hit) <= doubt
            || is_opaque(hit)
                && reaches_beyond(luminaire, world, hit)
                && (depth(hit) <= SAME_DEPTH * luminaire.height()
                    || has_the_room_in_front(luminaire, world, hit))
    };
    if let Some(behind) = layers.take(MAX_LAYERS).find(holds_it) {
        luminaire.cut_at(depth(&behind) + 4.0 * Precedence::MARGIN * behind.point.clearance);
    }
}

/// A cover lets the light out.
fn is_opaque(hit: &Intersection) -> bool {
    !hit.object.material.traits().transmits && !hit.object.material.has_holes()
}

/// Whether the surface of `hit` goes on past two corners of the opening, as a ceiling does even beside a wall. A louvre or
/// a baffle does not, and is there to cast its shade.
fn reaches_beyond(luminaire: &Luminaire, world: &World, hit: &Intersection) -> bool {
    let (axis, size) = (luminaire.axis(), luminaire.product.aperture.size);
    let is_covered = |&[x, y]: &[f32; 2]| {
        let aside = luminaire.world_from_own * (size * Vec3::new(x, y, 0.0));
        // In its plane, which may slope.
        let in_plane =
            hit.point.position + aside - axis * (aside.dot(hit.point.normal) / axis.dot(hit.point.normal));
        let reach = SAME_DEPTH * size.z;
        let ray = Ray { origin: in_plane + axis * reach, direction: -axis, t_max: 2.0 * reach };
        world.intersect(&ray).is_some_and(|hit| is_opaque(&hit))
    };
    [[0.55, 0.55], [-0.55, 0.55], [0.55, -0.55], [-0.55, -0.55]].into_iter().filter(is_covered).count() >= 2
}

/// Whether there is more room before `hit` than behind the middle of the opening. There is below a ceiling, and not below a
/// floor or a desk that a tall luminaire reaches into. The void is no room, and with that on both sides the winding decides.
fn has_the_room_in_front(luminaire: &Luminaire, world: &World, hit: &Intersection) -> bool {
    let rays = [hit.point.ray(luminaire.axis()), Ray::new(luminaire.centre, -luminaire.axis())];
    match rays.map(|ray| world.intersect(&ray).map(|next| next.distance)) {
        [None, None] => hit.point.front,
        [ahead, behind] => ahead > behind,
    }
}
