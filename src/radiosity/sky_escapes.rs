//! The form-factor rays that left the scene. They light the patches from any sky, with no new ray.

use glam::Vec3;

use crate::math::Rgb;

/// One such ray, in ten bytes.
#[derive(Clone, Copy)]
pub(super) struct Escape {
    /// To within half a degree.
    direction: [i8; 3],
    /// Of the panes and media on its way.
    attenuation: [u16; 3],
}

impl Escape {
    pub fn new(direction: Vec3, attenuation: Rgb) -> Self {
        Self {
            direction: direction.to_array().map(|part| (part * 127.0).round() as i8),
            attenuation: attenuation.to_array().map(|part| (part * f32::from(u16::MAX) + 0.5) as u16),
        }
    }
}

/// By patch.
pub(crate) struct SkyEscapes(pub(super) Vec<Box<[Escape]>>);

impl SkyEscapes {
    /// The sum over the rays of `patch` of what reaches it from a sky with this `radiance`.
    pub(super) fn sum(&self, patch: usize, radiance: impl Fn(Vec3) -> Rgb) -> Rgb {
        let light = |escape: &Escape| {
            let direction = Vec3::from(escape.direction.map(f32::from)).normalize();
            radiance(direction) * Rgb::from(escape.attenuation.map(f32::from))
        };
        self.0[patch].iter().map(light).sum::<Rgb>() / f32::from(u16::MAX)
    }
}
