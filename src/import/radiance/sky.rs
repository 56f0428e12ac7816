//! Distant sources. A narrow one is a sun, and the wide ones together are the sky.

use std::f64::consts::{PI, TAU};
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3, UVec2};
use rayon::prelude::*;

use super::finishes::uses;
use super::lamps::frame_of;
use super::materials;
use super::modifiers::{Modifier, UNDEFINED};
use super::reader::{Dome, Reader};
use super::sky_function::SkyFunction;
use super::syntax::exactly;
use crate::error::{Error, Result, require};
use crate::math::{Rgb, require_light};
use crate::scene::Light;
use crate::texture::Image;

/// In degrees across. The sky's map would draw a narrower source badly.
const WIDEST_SUN: f64 = 10.0;

/// Texels of 0.7 degrees, which is fine beside anything in these skies.
const MAP_SIZE: UVec2 = UVec2::new(512, 256);

const MAX_DOMES: usize = 200;

impl Reader<'_> {
    pub fn add_source(
        &mut self,
        reals: &[f64],
        transform: DAffine3,
        material: &Modifier,
        patterns: &[&Rc<Modifier>],
    ) -> Result<()> {
        let [x, y, z, degrees] = exactly(reals, "source")?;
        let axis = (transform.matrix3 * DVec3::new(x, y, z)).try_normalize();
        let axis = axis.ok_or_else(|| Error::Invalid("a source needs a direction".into()))?;
        require(degrees > 0.0, "the angle of a source must be above 0")?;
        let name = &material.name;
        if !material.emits() || material.kind == "spotlight" {
            self.lose(format!(
                "`{name}` is not defined as a light or a glow, so its source is left out; define it first"
            ));
            return Ok(());
        }
        let radiance = materials::radiance(material.kind, &material.reals)
            .map_err(|error| material.place.blame(error))?;
        let pattern = match patterns {
            [] => Some(None),
            [pattern] => sky_function(pattern).map_err(|error| pattern.place.blame(error))?.map(Some),
            _ => None,
        };
        let Some(pattern) = pattern else {
            let what = if patterns.iter().any(|own| own.kind == UNDEFINED) {
                "not defined"
            } else {
                "not supported"
            };
            self.lose(format!(
                "the pattern of `{name}` is {what}, so its source is left out; put `!gensky` or `!gendaylit` \
                 before it, or give a TOML scene a `[sky]` or `[daylight]`"
            ));
            return Ok(());
        };
        let dome = Dome { axis, cos: (degrees.min(360.0).to_radians() / 2.0).cos(), radiance, pattern };
        if degrees > WIDEST_SUN {
            require(self.domes.len() < MAX_DOMES, &format!("a sky may have {MAX_DOMES} sources"))?;
            self.domes.push(dome);
            return Ok(());
        }
        if degrees > 1.0 {
            self.warn(format!("the source of `{name}` gives its light from a disc of the sun's size"));
        }
        self.content.add_light(Light::sun(-axis, dome.radiance_at(axis) * (TAU * (1.0 - dome.cos)) as f32))
    }

    pub fn finish_sky(&mut self) -> Result<()> {
        let mut domes = std::mem::take(&mut self.domes);
        if domes.is_empty() {
            if self.defines_sky {
                let warning =
                    "no `source` has a glow of `skyfunc`, so the sky is black unless another file adds one";
                self.import.warn(self.root, None, warning);
            }
            return Ok(());
        }
        // Where they overlap, the narrowest shows.
        domes.sort_by(|a, b| b.cos.total_cmp(&a.cos));
        let radiance_at = |place: DVec2| {
            let ((sin, cos), (east, north)) = ((PI * place.y).sin_cos(), (TAU * (place.x - 0.5)).sin_cos());
            let direction = DVec3::new(sin * east, sin * north, cos);
            let dome = domes.iter().find(|dome| direction.dot(dome.axis) >= dome.cos);
            dome.map_or(Rgb::ZERO, |dome| dome.radiance_at(direction))
        };
        // The horizon runs between texels, and any other edge through them.
        let side: u32 =
            if domes.iter().all(|dome| dome.cos < 1e-9 && dome.axis.z.abs() == 1.0) { 1 } else { 3 };
        let texel = |index: u32| {
            let corner = UVec2::new(index % MAP_SIZE.x, index / MAP_SIZE.x) * side;
            let place = |part: u32| {
                ((corner + UVec2::new(part % side, part / side)).as_dvec2() + 0.5)
                    / (MAP_SIZE * side).as_dvec2()
            };
            (0..side * side).map(|part| radiance_at(place(part))).sum::<Rgb>() / (side * side) as f32
        };
        let texels: Vec<Rgb> = (0..MAP_SIZE.element_product()).into_par_iter().map(texel).collect();
        texels.iter().try_for_each(|&texel| require_light(texel, "the radiance of a sky"))?;
        let most = texels.iter().fold(0.0, |most, texel| texel.max_element().max(most));
        let image = (most > 1e-20).then(|| texels.iter().map(|texel| (texel / most).extend(1.0)).collect());
        let Some(image) = image.and_then(|texels| Image::of_floats(MAP_SIZE.into(), texels)) else {
            return Ok(());
        };
        let world_from_map = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);
        self.content.add_light(Light::environment(Arc::new(image), Rgb::splat(most), world_from_map))
    }
}

impl Dome {
    fn radiance_at(&self, direction: DVec3) -> Rgb {
        let factor = self.pattern.map_or(1.0, |(function, turn)| function.at((turn * direction).normalize()));
        self.radiance * factor as f32
    }
}

/// With the matrix that takes a direction to its space. `None` if it is any other pattern.
fn sky_function(pattern: &Modifier) -> Result<Option<(SkyFunction, DMat3)>> {
    let function = match (pattern.kind, pattern.strings.first().map(String::as_str)) {
        ("brightfunc", Some("skybr")) if uses(pattern, "skybright") => SkyFunction::of_gensky(&pattern.reals),
        ("brightfunc", Some("skybright")) if uses(pattern, "perezlum") => {
            SkyFunction::of_gendaylit(&pattern.reals)
        }
        _ => None,
    };
    function.map(|function| Ok((function, frame_of(pattern, 2)?.matrix3.inverse()))).transpose()
}
