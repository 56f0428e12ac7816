//! The lights under which a design is judged: its lamps apart from its sky.

use crate::error::{Error, Result};
use crate::light::Source;
use crate::math::luminance;
use crate::measure::open_sky;
use crate::scene::Scene;

pub(super) struct Lighting {
    /// Its lamps alone, or its daylight if it has none.
    pub main: Scene,
    pub has_lamps: bool,
    /// Its sky alone, and the lux that it gives open ground.
    pub sky: Option<(Scene, f64)>,
    /// The share of new luminaires' flux that their factors leave.
    pub maintenance: f64,
}

impl Lighting {
    pub fn of(scene: &Scene) -> Result<Self> {
        let lamps = scene.lit_where(|source| !source.is_distant());
        let sky = scene.lit_where(|source| matches!(source, Source::Sky(_)));
        let (has_lamps, main) = (lamps.is_some(), lamps.or_else(|| scene.lit_where(|_| true)));
        let main = main.ok_or_else(|| {
            Error::Invalid("the scene has no light of its own, so there is nothing to report".into())
        })?;
        let flux = |source: &Source| f64::from(luminance(source.flux(1.0)));
        let factor = |source: &Source| {
            source
                .as_luminaire()
                .and_then(|own| own.product.datasheet.factor)
                .map_or(1.0, |factor| factor.min(1.0))
        };
        let sources = main.lights.sources();
        let when_new: f64 = sources.iter().map(|source| flux(source) / f64::from(factor(source))).sum();
        let maintenance = sources.iter().map(flux).sum::<f64>() / when_new;
        Ok(Self {
            has_lamps,
            maintenance,
            sky: sky.and_then(|sky| open_sky(&sky).ok().map(|lux| (sky, lux))),
            main,
        })
    }

    pub fn is_sky_alone(&self) -> bool {
        self.sky.is_some() && !self.has_lamps && self.main.lights.sources().len() == 1
    }
}
