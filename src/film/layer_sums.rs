//! The sums of one layer in one pixel, with the albedo divided out for the denoiser.

use glam::Vec4;

use crate::math::Rgb;

/// Sums of squares stop here, so that they and their sums stay finite.
pub(super) const GREATEST_SQUARE: f32 = 1e24;

/// What a group of channels holds.
#[derive(Clone, Copy)]
pub(crate) enum Sum {
    /// Red, green and blue in the film's scale, then a square.
    Light,
    /// Red, green and blue, then a count.
    Color,
    Vector,
    /// No sum: the depth and the object at the pixel's centre, which all films of a picture agree on.
    Centre,
}

/// Sums over the samples that have the layer's lobe. The layer's light, with the surface's colour divided
/// out, is `radiance` over `color`.
#[derive(Clone, Copy, Default)]
pub(crate) struct LayerSums {
    /// w counts the samples.
    color: Vec4,
    /// w is the squared length of each sample's light, weighted by the sum of its colour's channels.
    radiance: Vec4,
}

impl LayerSums {
    pub fn visit_sums(&mut self, [light, color]: [&str; 2], visit: &mut impl FnMut(&str, Sum, &mut [f32])) {
        visit(light, Sum::Light, self.radiance.as_mut());
        visit(color, Sum::Color, self.color.as_mut());
    }

    #[inline]
    pub fn add(&mut self, color: Rgb, radiance: Rgb) {
        if color.x > 0.0 {
            let square = (radiance / color).length_squared().min(GREATEST_SQUARE);
            self.color += color.extend(1.0);
            self.radiance += radiance.extend(square * color.element_sum());
        }
    }

    #[inline]
    pub fn count(&self) -> f32 {
        self.color.w
    }

    #[inline]
    pub fn color(&self) -> Rgb {
        Rgb::from_vec4(self.color)
    }

    #[inline]
    pub fn has_light(&self) -> bool {
        Rgb::from_vec4(self.radiance) != Rgb::ZERO
    }

    /// Zero if there is no sample.
    #[inline]
    pub fn light(&self) -> Rgb {
        Rgb::from_vec4(self.radiance) / self.color().max(Rgb::splat(1e-30))
    }

    /// The sum of the samples' squared distances from `light`.
    #[inline]
    pub fn squared_deviations(&self) -> f32 {
        let mean_square = self.radiance.w / self.color().element_sum().max(1e-30);
        if self.count() > 1.0 {
            (mean_square - self.light().length_squared()).max(0.0) * self.count()
        } else {
            0.0
        }
    }
}
