//! Everything that emits, and how a point finds the light that reaches it directly.

mod aperture;
mod area;
mod datasheet;
mod group;
mod lights;
mod luminaire;
mod panel;
pub(crate) mod perez;
mod portal_tiles;
mod portals;
mod reach;
mod sample;
mod sky;
mod sky_guide;
mod source;
mod spot;
mod standard_sky;
#[cfg(test)]
mod tests;
mod tree;
mod web;

pub(crate) use aperture::Aperture;
pub(crate) use area::AreaLight;
pub(crate) use datasheet::{Datasheet, LampSet};
pub(crate) use group::{GroupedSource, LAMPS, SKY, SUN};
pub(crate) use lights::Lights;
pub(crate) use luminaire::{Luminaire, Product};
pub(crate) use panel::Panel;
pub(crate) use portals::{Enclosure, FACES, Portals};
pub(crate) use sample::LightSample;
pub(crate) use sky::Sky;
pub(crate) use sky_guide::{SkyGuide, SkyTechniques};
pub(crate) use source::{Source, softening, within_cone, within_lamp};
pub(crate) use spot::{Fade, Flaps, Spot};
pub(crate) use standard_sky::{SkyType, StandardSky};
pub(crate) use web::{Fan, Goniometer, Web};
