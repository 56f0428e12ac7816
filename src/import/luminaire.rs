//! A maker's luminaire, and how it is hung: for TOML scenes and for those that are built in code.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};

use super::context::Import;
use super::files;
use super::photometry::Photometry;
use crate::error::{Error, Result, require};
use crate::light::Product;
use crate::math::spectrum::color_of_lamp;
use crate::scene::{Light, SceneBuilder};

/// A measured luminaire, for [`SceneBuilder::add_luminaire`]. Start from [`Luminaire::load`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Luminaire {
    /// Where it is aimed. `None` is straight down.
    pub direction: Option<[f64; 3]>,
    /// Degrees about its axis, anticlockwise as seen from behind. At 0, C0 points along +x, or up if it is tilted.
    pub rotation: f64,
    /// The flux that leaves it, before `factor`. `None` takes the file's.
    pub lumens: Option<f32>,
    /// Multiplies its light, as a maintenance factor or a dimmer does.
    pub factor: Option<f32>,
    /// Its colour, in kelvin. `None` is white.
    pub temperature: Option<f64>,
    /// Which of the sets of lamps of an EULUMDAT file it has, from 1. `None` takes the first, with a warning if there
    /// are more.
    pub lamp_set: Option<usize>,
    /// The power that it draws, in place of that of the file and its set of lamps.
    pub(super) watts: Option<f32>,
    pub(super) photometry: Photometry,
    pub(crate) group: String,
    path: PathBuf,
    warnings: Vec<String>,
}

impl Luminaire {
    /// Reads an IES (`.ies`) or EULUMDAT (`.ldt`) file. Its warnings go to the scene that it is added to.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut import) = (path.as_ref(), Import::default());
        let photometry = Photometry::read(path, &mut import).map_err(|error| error.at(path, None))?;
        Ok(Self { warnings: import.builder.warnings, ..Self::of(photometry, path) })
    }

    pub(super) fn of(photometry: Photometry, path: &Path) -> Self {
        Self {
            direction: None,
            rotation: 0.0,
            lumens: None,
            factor: None,
            temperature: None,
            lamp_set: None,
            watts: None,
            photometry,
            group: files::stem(path),
            path: path.into(),
            warnings: Vec::new(),
        }
    }

    /// A warning, if a set of lamps was taken for want of a choice.
    pub(super) fn doubt(&self) -> Option<String> {
        let datasheet = &self.photometry.product.datasheet;
        (datasheet.lamp_sets.len() > 1 && self.lamp_set.is_none()).then(|| {
            format!(
                "`{}` has several sets of lamps ({}); the first is used, and `lamp_set` chooses",
                self.path.display(),
                datasheet.list_of_lamp_sets()
            )
        })
    }

    /// Makes its light at any position, in a scene where `up` is the unit vector that points up.
    pub(super) fn hung(&self, up: DVec3) -> Result<impl Fn(DVec3) -> Light> {
        let axis = self.direction.map_or(-up, DVec3::from);
        let axis = axis.try_normalize().ok_or_else(|| Error::Invalid("a light needs a direction".into()))?;
        // Tilted like a floodlight on its bracket, it lifts the side of C0.
        let lifted = Some(up.reject_from_normalized(axis)).filter(|lifted| lifted.length() > 1e-9);
        require(self.rotation.is_finite(), "`rotation` must be a number")?;
        let c0 = DQuat::from_axis_angle(-axis, self.rotation.to_radians())
            * lifted.map_or(DVec3::X, DVec3::normalize);
        let turn = DMat3::from_cols(c0, c0.cross(axis), -axis);

        let tilt = self.photometry.tilt_factor(axis.angle_between(-up).to_degrees());
        let (product, of_lamp_set) = self.fitted()?;
        // A rated flux is that of the lamp as it was measured, so it loses as much by a tilt as the file's does.
        let strength = tilt * self.lumens.map_or(of_lamp_set, |lumens| lumens / product.web.flux());
        let color = color_of_lamp(self.temperature)? * strength * self.factor.unwrap_or(1.0);
        Ok(move |position| {
            Light::luminaire(Arc::clone(&product), color, position, turn).in_group(Some(&self.group))
        })
    }

    /// The file's product with its set of lamps, and the flux of that set over that of the first.
    fn fitted(&self) -> Result<(Arc<Product>, f32)> {
        let mut product = self.photometry.product.clone();
        let datasheet = &mut product.datasheet;
        let (sets, index) = (&datasheet.lamp_sets, self.lamp_set.unwrap_or(1).wrapping_sub(1));
        let cause = if sets.is_empty() {
            "an IES file has only `lamp_set = 1`".into()
        } else {
            format!("`lamp_set` must name a set that has a flux ({})", datasheet.list_of_lamp_sets())
        };
        require(index == 0 || sets.get(index).is_some_and(|set| set.lumens > 0.0), &cause)?;
        let of_lamp_set = sets.get(index).map_or(1.0, |set| set.lumens / sets[0].lumens);
        datasheet.watts = self.watts.or(sets.get(index).map_or(datasheet.watts, |set| set.watts));
        (datasheet.lamp_set, datasheet.factor) = (index, self.factor);
        Ok((product.into(), of_lamp_set))
    }
}

impl SceneBuilder {
    /// Hangs a luminaire with the middle of its opening at `position`, in metres. That may lie in a ceiling.
    ///
    /// # Errors
    /// [`Error::Invalid`] if its fields make no sense.
    pub fn add_luminaire(&mut self, luminaire: &Luminaire, position: [f64; 3]) -> Result<&mut Self> {
        self.add_light(luminaire.hung(self.up())?(position.into()))?;
        luminaire.warnings.iter().cloned().chain(luminaire.doubt()).for_each(|warning| self.warn(warning));
        Ok(self)
    }
}
