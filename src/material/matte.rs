//! The diffuse lobe: `color` / π, times a profile of the cosine on the way in and again on the way out.
//!
//! Since the two directions do not depend on each other, one number for each patch holds all the light that
//! the lobe takes in, whatever coat lies over it.

use glam::Vec4;

use super::cover::Cover;
use super::fresnel::{self, schlick_weight};
use super::table::Row;
use crate::math::Rgb;

#[derive(Clone, Copy)]
pub(super) struct Matte<'a> {
    pub color: Rgb,
    pub profile: Profile<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Profile<'a> {
    Lambert,
    /// What a smooth coat of this index lets through.
    Coat {
        ior: f32,
    },
    /// What a polished surface lets in.
    Polished,
    /// `rest`, plus a table's albedos times `weights`.
    Tabled {
        row: Row<'a>,
        weights: [f32; 4],
        rest: f32,
    },
    /// On the way out, 1 less a table's first two albedos times `weights`. On the way in, the `mean` of that.
    Outgoing {
        row: Row<'a>,
        weights: [f32; 2],
        mean: f32,
    },
    /// 1, less a table's first two albedos times `weights`, under a `cover`.
    Covered {
        row: Row<'a>,
        weights: [f32; 2],
        cover: Cover,
    },
    /// 1 − `fade` (1 − cos × `slant`)⁵, dimmed to fit its `room`.
    Faded {
        fade: f32,
        slant: f32,
        room: Headroom<'a>,
    },
}

/// Keeps a model that was not built to conserve energy from gaining any. The table's x is the albedo of the
/// highlight, and its y and z those of what lies under it.
#[derive(Clone, Copy)]
pub(super) struct Headroom<'a> {
    pub row: Row<'a>,
    /// The room is `free` − `highlight` x.
    pub free: f32,
    pub highlight: f32,
    /// What y and z are multiplied by.
    pub demand: [f32; 2],
}

impl Headroom<'_> {
    /// 1 wherever the model loses light as it is.
    #[inline]
    pub fn dimming(&self, cos: f32) -> f32 {
        let albedos = self.row.at(cos);
        let room = (self.free - self.highlight * albedos.x).max(0.0);
        let demand = self.demand[0] * albedos.y + self.demand[1] * albedos.z;
        if demand > room { room / demand } else { 1.0 }
    }
}

pub(super) fn faded(fade: f32, slant: f32, cos: f32) -> f32 {
    1.0 - fade * schlick_weight(cos * slant)
}

impl Matte<'_> {
    pub const BLACK: Self = Self::lambert(Rgb::ZERO);

    pub const fn lambert(color: Rgb) -> Self {
        Self { color, profile: Profile::Lambert }
    }

    /// For the direction that the light comes from.
    #[inline(always)]
    pub fn intake(&self, cos: f32) -> f32 {
        if let Profile::Outgoing { mean, .. } = self.profile { mean } else { self.profile(cos) }
    }

    /// For the direction that the light leaves in.
    #[inline(always)]
    pub fn profile(&self, cos: f32) -> f32 {
        if matches!(self.profile, Profile::Lambert) { 1.0 } else { self.profile.at(cos) }
    }
}

impl Profile<'_> {
    fn at(&self, cos: f32) -> f32 {
        match self {
            Self::Lambert => 1.0,
            Self::Coat { ior } => 1.0 - fresnel::boundary(cos, *ior).reflectance,
            Self::Polished => 1.0 - fresnel::polish(cos),
            Self::Tabled { row, weights, rest } => (rest + row.at(cos).dot(Vec4::from(*weights))).max(0.0),
            Self::Outgoing { row, weights: [x, y], .. } => {
                (1.0 - row.at(cos).dot(Vec4::new(*x, *y, 0.0, 0.0))).max(0.0)
            }
            Self::Covered { row, weights: [x, y], cover } => {
                (1.0 - row.at(cos).dot(Vec4::new(*x, *y, 0.0, 0.0))).max(0.0) * cover.through(cos)
            }
            Self::Faded { fade, slant, room } => faded(*fade, *slant, cos) * room.dimming(cos),
        }
    }
}
