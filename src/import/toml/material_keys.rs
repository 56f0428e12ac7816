//! The keys of the `[materials.NAME]` tables.

use std::cell::Cell;

use serde::Deserialize;

use super::refraction::Ior;
use super::source::Source;
use super::textures::Paint;
use super::values::{Color, Exactly, Kelvin, Spanned};
use crate::error::{Error, Result};
use crate::material::{Distribution, Masking};

#[derive(Deserialize, Default, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    #[default]
    Diffuse,
    Mirror,
    Glossy,
    Phong,
    Metal,
    Glass,
    Translucent,
    Plastic,
    Substrate,
    Pbr,
    Principled,
    Blend,
    Sided,
}

/// A key that remembers whether it was read, since one that has no effect is an error.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Key<T> {
    value: Option<Spanned<T>>,
    #[serde(skip)]
    was_read: Cell<bool>,
}

impl<T> Default for Key<T> {
    fn default() -> Self {
        Self { value: None, was_read: Cell::new(false) }
    }
}

impl<T> Key<T> {
    pub fn read(&self) -> Option<&Spanned<T>> {
        self.was_read.set(true);
        self.value.as_ref()
    }

    pub fn copied(&self) -> Option<T>
    where
        T: Copy,
    {
        self.read().map(|value| *value.get())
    }
}

#[cfg(test)]
super::json_schema::described_as!(Key<T>, Option<T>);

macro_rules! material_table {
    ($($(#[$note:meta])* $key:ident: $kind:ty,)+) => {
        #[derive(Deserialize, Default)]
        #[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Material"))]
        #[serde(default, deny_unknown_fields)]
        pub(super) struct Table {
            /// The reflection model. Default: "diffuse".
            #[serde(rename = "type")]
            pub kind: Kind,
            $($(#[$note])* pub $key: Key<$kind>,)+
        }

        impl Table {
            pub fn require_all_read(&self, source: &Source) -> Result<()> {
                let kind = format!("{:?}", self.kind).to_lowercase();
                $(if let (Some(value), false) = (&self.$key.value, self.$key.was_read.get()) {
                    let cause = format!("`{}` has no effect on this material of type \"{kind}\"", stringify!($key));
                    return Err(Error::input(source.path, Some(source.line_of(value)), cause));
                })+
                Ok(())
            }
        }
    };
}

material_table! {
    /// The reflectance of the base, or the tint of a mirror, a metal or glass.
    color: Paint,
    /// The strength of the highlight.
    specular: Paint,
    /// For pbr: tints the highlight head on. Default: 1.
    specular_color: Paint,
    /// For principled: how far the highlight takes the colour. Default: 0.
    specular_tint: Paint,
    /// For phong: the power of the cosine. Default: 30.
    exponent: f32,
    /// From 0, smooth, to 1.
    roughness: Paint,
    /// The roughness along v. Default: `roughness`.
    roughness_v: Paint,
    /// From 0 to 1. Default: 0.
    metallic: Paint,
    /// From 0 to 1. Default: 0.
    transmission: Paint,
    /// For translucent: what is diffused to the other side. For glass: what a whole pane passes head on.
    transmittance: Paint,
    /// From 0 to 1. Default: 0.
    sheen: Paint,
    /// From 0 to 1. Default: 0.
    sheen_tint: Paint,
    /// From 0 to 1. Default: 0.
    clearcoat: Paint,
    /// From 0 to 1. Default: 0.
    clearcoat_gloss: Paint,
    /// From 0 to 1. Default: 0.
    anisotropy: f32,
    /// The index of refraction: a number or a name. Default: 1.5.
    ior: Ior,
    /// A chemical symbol, such as "Au". Default: "Al".
    metal: String,
    /// In place of `metal`: the real part of its index.
    eta: Color,
    /// In place of `metal`: the imaginary part of its index.
    k: Color,
    /// Makes one sheet a whole pane. Default: false.
    thin: bool,
    /// For plastic: each bounce under the coat deepens the colour. Default: false.
    nonlinear: bool,
    /// That of the microfacets. Default: "ggx".
    distribution: Distribution,
    /// Smith's term. Default: "correlated".
    masking: Masking,
    /// For blend and sided: the names of two materials.
    parts: Exactly<String, 2>,
    /// For blend: the share of the second part. Default: 0.5.
    amount: Paint,
    /// The radiance of the front, in cd/m². Default: 0.
    emission: Paint,
    /// Scales the emission of each shape to this flux. Default: none.
    lumens: f32,
    /// The colour of its emission, in kelvin. Default: white.
    temperature: Kelvin,
    /// The back emits too. Default: false.
    emits_both_sides: bool,
    /// The share of rays that hit the surface. Default: 1.
    opacity: Paint,
    /// In place of `opacity`: the colour that goes straight through. Default: 0.
    transparency: Paint,
    /// A height that tilts the shading normal. Default: none.
    bump: Paint,
    /// In place of `bump`: a map in tangent space. Default: none.
    normal_map: Paint,
    /// Factors for its x and y. Default: [1, 1].
    normal_scale: Exactly<f32, 2>,
    /// The camera looks through the back. Default: false.
    cull_back: bool,
    /// If false, the camera looks through it; it still shines, shades and shows in mirrors. Default: true.
    visible_to_camera: bool,
    /// Inside, for each metre. Default: 0.
    absorption: Color,
    /// In front of the surface, for each metre. Default: that of the enclosing medium.
    absorption_outside: Color,
}
