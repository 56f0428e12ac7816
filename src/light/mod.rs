//! Everything that emits, and how a point finds the light that reaches it directly.

mod area;
mod lights;
mod luminaire;
mod openings;
mod sample;
mod sky;
mod source;
mod spot;
mod standard_sky;
#[cfg(test)]
mod tests;
mod tree;
mod web;
mod windows;

pub(crate) use area::AreaLight;
pub(crate) use lights::Lights;
pub(crate) use luminaire::{Aperture, Luminaire};
pub(crate) use openings::{Enclosure, FACES, Openings};
pub(crate) use sample::LightSample;
pub(crate) use sky::Sky;
pub(crate) use source::{Source, within_cone, within_lamp};
pub(crate) use spot::{Fade, Flaps, Spot};
pub(crate) use standard_sky::{SkyType, StandardSky};
pub(crate) use web::{Fan, Goniometer, Web};
pub(crate) use windows::Windows;
