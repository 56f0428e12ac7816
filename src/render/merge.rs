//! Adds up shards. Their films hold unfiltered sums, so the denoiser runs once, on all of the samples.

use std::path::Path;
use std::time::Instant;

use super::passes::{Asked, Passes};
use super::picture::Picture;
use super::resolve::Resolver;
use crate::camera::{Gamma, Presentation, ToneCurve, WhiteBalance};
use crate::error::{Error, Result, require};

use crate::progress::{Monitor, Stage, Ticker};
use crate::stored::{DisplaySettings, Header, Metadata, StoredFilm};

use crate::denoise::Strength;
use crate::statistics::Statistics;

/// A quality that is missed by less than this many dB is not worth a warning.
const LATITUDE: f64 = 1.0;

/// Makes one picture of [`Shard`](crate::Shard)s. Start from [`Merge::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Merge {
    /// Whether a missing shard is a warning, and not an error. The picture is then noisier.
    pub allow_missing: bool,
    /// In stops, in place of that of the shards.
    pub exposure: Option<f32>,
    /// In place of that of the shards.
    pub gamma: Option<Gamma>,
    /// In place of that of the shards.
    pub tone_curve: Option<ToneCurve>,
    /// In place of that of the shards.
    pub white_balance: Option<WhiteBalance>,
}

impl Merge {
    /// Reads the EXR files of `shards`, one at a time. Their order does not matter.
    ///
    /// # Errors
    /// [`Error::Input`] for a file that is damaged, is no finished shard, is of another scene or other settings, or
    /// repeats one; and if shards are missing, which it names. [`Error::Invalid`] for fields that make no sense, and
    /// [`Error::Cancelled`].
    pub fn run(&self, shards: &[impl AsRef<Path>], monitor: &dyn Monitor) -> Result<Picture> {
        let Self { exposure, gamma, tone_curve, white_balance, .. } = *self;
        let overrides =
            Presentation { exposure, gamma, tone_curve, white_balance, ..Presentation::default() };
        overrides.validate()?;
        let (mut clock, mut warnings) = (Instant::now(), Vec::new());
        let shards = in_order(shards.iter().map(AsRef::as_ref))?;
        let (first_path, first) = shards[0].clone();
        let absence = absence(&shards);
        match absence.clone() {
            Some(cause) if !self.allow_missing => return Err(Error::input(first_path, None, cause)),
            absence => warnings.extend(absence),
        }

        let ticker = Ticker::start(monitor, Stage::Merge, shards.len() + 1);
        let (mut film, mut passes, mut caustic_photons) = (None, 0u64, 0u64);
        for (path, header) in shards {
            passes = passes.saturating_add(header.state.passes);
            caustic_photons = caustic_photons
                .saturating_add(header.metadata.caustic_photons.saturating_mul(header.state.passes));
            let stored = StoredFilm::read(path, header)?;
            stored
                .add_to(film.get_or_insert_with(|| stored.empty_film()))
                .map_err(|error| error.at(path, None))?;
            ticker.tick(1)?;
        }
        let film = film.ok_or(Error::Cancelled)?;
        warnings.extend(film.faults().map(|faults| faults.warning()));

        let Presentation { exposure, gamma, tone_curve, white_balance, .. } =
            overrides.or(first.metadata.display.presentation());
        let mut resolver = Resolver::new(
            &film,
            DisplaySettings { exposure, gamma, tone_curve, white_balance, ..first.metadata.display },
            1,
        );
        let recipe = &first.metadata.recipe;
        let strength = if recipe.has("noisy") { Strength::None } else { Strength::Full };
        resolver.update(&film, strength, first.metadata.photon_noise.after(passes, 1));
        let psnr = resolver.noise.psnr();
        if let Some(quality) = recipe.quality().filter(|quality| psnr < quality.psnr() - LATITUDE) {
            warnings.push(format!(
                "the noise is at {psnr:.1} dB, and not at the {} dB of `{quality}`",
                quality.psnr()
            ));
        }
        let Metadata { method, global_photons, .. } = first.metadata;
        let mut picture = resolver
            .picture(&film, Statistics { method, global_photons, caustic_photons, ..Statistics::default() });
        let asked = Asked { passes: recipe.has("passes"), transparent: recipe.has("transparent") };
        picture.passes = Passes::of(&film, &first.metadata.object_names, asked);
        picture.radiance_view.clone_from(&first.metadata.radiance_view);
        picture.statistics.finish(Stage::Merge, &mut clock);
        let is_as_rendered = absence.is_none() && overrides == Presentation::default();
        Ok(Picture { warnings, stamp: is_as_rendered.then(|| recipe.stamp(None)), ..picture })
    }
}

/// Distinct shards of one picture, at least one, by their index. Sums in that order give the same bytes every time.
fn in_order<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<Vec<(&'a Path, Header)>> {
    let mut shards: Vec<(&Path, Header)> = Vec::new();
    for path in paths {
        let (header, refuse) = (Header::read(path)?, |cause: String| Err(Error::input(path, None, cause)));
        let Some(shard) = header.shard().filter(|_| header.is_finished) else {
            return refuse("this is a checkpoint, and no finished shard; resume its render first".into());
        };
        if let Some((other, first)) = shards.first() {
            let count = first.shard().map_or(0, |shard| shard.count);
            let other_count =
                (shard.count != count).then(|| format!("{} shards, and not {count}", shard.count));
            if let Some(difference) =
                header.metadata.recipe.difference(&first.metadata.recipe).or(other_count)
            {
                return refuse(format!("beside {}, it is of {difference}", other.display()));
            }
        }
        if let Some((twin, _)) =
            shards.iter().find(|(_, other)| other.metadata.shard == header.metadata.shard)
        {
            return refuse(format!("shard {shard} is given twice: {} is the same one", twin.display()));
        }
        shards.push((path, header));
    }
    require(!shards.is_empty(), "there must be at least one shard")?;
    shards.sort_by_key(|(_, header)| header.metadata.shard);
    Ok(shards)
}

/// Names those that are missing.
fn absence(shards: &[(&Path, Header)]) -> Option<String> {
    let count = shards[0].1.shard()?.count;
    let is_missing = |&index: &u32| {
        shards.binary_search_by_key(&Some([index, count]), |shard| shard.1.metadata.shard).is_err()
    };
    let missing: Vec<String> =
        (0..count).filter(is_missing).map(|index| format!("{index}/{count}")).collect();
    (!missing.is_empty()).then(|| format!("the picture has shards that are missing: {}", missing.join(", ")))
}
