//! The luminous opening of a luminaire, in its own space: a box, or a cylinder that fits in that box.

use std::f32::consts::FRAC_PI_4;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::sampling::{Seed, warp};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Aperture {
    /// In metres: along C0, along C90, and its height.
    pub size: Vec3,
    /// Whether it is an ellipse in the plane of these two axes, and not a rectangle.
    pub round_in: Option<[usize; 2]>,
}

impl Aperture {
    /// Uniform over it.
    pub fn point(&self, u: Vec2) -> Vec3 {
        let [first, second] = self.round_in.unwrap_or([0, 1]);
        let across = if self.round_in.is_some() { warp::disc(u) / 2.0 } else { u - 0.5 };
        // The third side matters least, so it does without a stratified value.
        let mut own = Vec3::splat(Seed::new(0).mixed_with(u.extend(0.0)).fraction() - 0.5);
        (own[first], own[second]) = (across.x, across.y);
        own * self.size
    }

    /// Whether it is more than a point or a line.
    pub fn has_area(&self) -> bool {
        self.projected_area(Vec3::ONE) > 0.0
    }

    /// In m², as seen along the unit vector `direction`.
    pub fn projected_area(&self, direction: Vec3) -> f32 {
        let faces = self.size.yzx() * self.size.zxy() * direction.abs();
        self.round_in.map_or(faces.element_sum(), |[first, second]| {
            FRAC_PI_4 * faces[3 - first - second] + faces[first].hypot(faces[second])
        })
    }

    /// How far a ray goes until it enters, if it does so.
    pub fn entry(&self, origin: Vec3, direction: Vec3) -> Option<f32> {
        let (mut near, mut far) = (f32::NEG_INFINITY, f32::INFINITY);
        for axis in 0..3 {
            let half = self.size[axis] / 2.0;
            if direction[axis] == 0.0 {
                (origin[axis].abs() < half).then_some(())?;
                continue;
            }
            let [first, second] = [-half, half].map(|side| (side - origin[axis]) / direction[axis]);
            (near, far) = (near.max(first.min(second)), far.min(first.max(second)));
        }
        if let Some(axes) = self.round_in.filter(|axes| axes.iter().all(|&axis| self.size[axis] > 0.0)) {
            // Where the ellipse is the unit circle.
            let [from, along] =
                [origin, direction].map(|own| Vec2::from(axes.map(|axis| 2.0 * own[axis] / self.size[axis])));
            let square = along.length_squared().max(1e-20);
            let nearest = -from.dot(along) / square;
            let inside =
                Some(1.0 - (from + along * nearest).length_squared()).filter(|&inside| inside >= 0.0)?;
            let half_chord = (inside / square).sqrt();
            (near, far) = (near.max(nearest - half_chord), far.min(nearest + half_chord));
        }
        (near <= far && near > 0.0).then_some(near)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Frame;

    #[test]
    fn the_projected_area_is_that_of_the_rays_that_enter() {
        const SIDE: u32 = 600;
        for (size, round_in) in [
            ([0.6, 0.2, 0.0], None),
            ([0.6, 0.2, 0.3], None),
            ([0.6, 0.3, 0.0], Some([0, 1])),
            ([0.5, 0.5, 0.4], Some([0, 1])),
            ([0.7, 0.2, 0.3], Some([1, 2])),
        ] {
            let aperture = Aperture { size: size.into(), round_in };
            for direction in [Vec3::Z, Vec3::new(0.3, -0.5, 0.6).normalize(), Vec3::new(-0.8, 0.0, 0.6)] {
                let enters = |cell: &u32| {
                    let place =
                        (Vec2::new((cell % SIDE) as f32, (cell / SIDE) as f32) + 0.5) / SIDE as f32 - 0.5;
                    let origin =
                        Frame::around(direction).to_world(Vec2::from_angle(0.4).rotate(place).extend(-3.0));
                    aperture.entry(origin, direction).is_some()
                };
                let area = (0..SIDE * SIDE).filter(enters).count() as f32 / (SIDE * SIDE) as f32;
                assert!(
                    (area / aperture.projected_area(direction) - 1.0).abs() < 0.003,
                    "{aperture:?}: {area}"
                );
            }
        }
    }
}
