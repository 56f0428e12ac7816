//! Bakes a scene's light into a lightmap, for a model that keeps its materials or has that light in its textures.

mod atlas;
mod backdrop;
mod charts;
mod document;
mod facets;
pub(crate) mod kept;
mod matt;
mod mending;
mod model;
mod packing;
mod pages;
mod paint;
mod probes;
mod raster;
mod seams;
#[cfg(test)]
mod tests;

use std::f32::consts::PI;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub(crate) use self::document::{CLAMP_TO_EDGE, Document, EncodedImage, placed};
pub(crate) use self::model::{Model, Piece, Vertex};
pub(crate) use self::pages::Coat;

use self::atlas::{Atlas, TYPICAL_REFLECTANCE};
use self::charts::Chart;
use self::facets::Facet;
use self::pages::Layout;
use self::paint::Painter;
use self::probes::Probes;
use self::raster::Raster;
use crate::camera::{Gamma, Grade, Presentation, ToneCurve};
use crate::error::{Result, require};
use crate::geometry::Geometry;
use crate::math::Rgb;
use crate::progress::{Monitor, Stage, Ticker, Uninterrupted};
use crate::render::{Picture, Solution, exposure};
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::settings::{BakedLight, Budget, Quality, Settings};

/// Instances included, since each needs light of its own.
const MAX_TRIANGLES: u64 = 8_000_000;

/// More would spend half of the usual lightmap on their margins.
const MAX_CHARTS_AS_USUAL: usize = 100_000;

/// The points that tell the solvers where the texels are.
const RECEIVERS: u64 = 65_536;

/// Bakes the light of a scene by the hybrid method. Start from [`Bake::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bake {
    /// When to stop. A quality is that of the lightmap, and samples are for each of its texels.
    pub budget: Budget,
    /// How much of a time budget is gone already, as on loading the scene.
    pub spent: Duration,
    /// The side of the lightmap, from 16 to 8192 texels. `None` takes 2048, or 4096 for a scene of very many parts.
    pub lightmap_size: Option<u32>,
    /// In the model's textures, radiance is multiplied by 2 to this power. `None` takes the scene's, or else chooses it
    /// for the first camera.
    pub exposure: Option<f32>,
    /// For the model's textures. `None` takes the scene's, or else the linear one.
    pub tone_curve: Option<ToneCurve>,
    /// Chooses the random numbers.
    pub seed: u64,
    /// The model keeps its own materials, names and texture coordinates, and a game engine lights it with the lightmap.
    /// A glTF file of the scene is read again, and given back with its nodes as they are.
    pub keep_materials: bool,
    /// What the lightmap holds. All but [`BakedLight::All`] need `keep_materials`.
    pub light: BakedLight,
}

pub(crate) enum Output {
    /// With its light in its textures.
    Unlit(Model),
    Kept(Document, BakedLight),
}

/// A model and its lightmap.
pub struct Baked {
    pub(crate) output: Output,
    /// In metres.
    texel_size: f32,
    lightmap: Picture,
    warnings: Vec<String>,
}

impl std::fmt::Debug for Baked {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Baked").field("lightmap", &self.lightmap).finish_non_exhaustive()
    }
}

impl Baked {
    /// The irradiance of each texel, in lux. The model's second set of texture coordinates leads into it.
    pub fn lightmap(&self) -> &Picture {
        &self.lightmap
    }

    /// The side of a texel of the lightmap, in metres. Those far from the cameras and from most of the scene are larger.
    pub fn texel_size(&self) -> f64 {
        self.texel_size.into()
    }

    /// Where the model falls short of the scene. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Bake {
    /// If `monitor` cancels it once the texels have samples, the result is made of those, and its lightmap is marked as
    /// interrupted.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for fields that make no sense, or a lightmap too small for the scene.
    /// A scene with no surface or too many gives [`Error::Input`](crate::Error::Input) if it came from a file. Also
    /// [`Error::NoFiniteSolution`](crate::Error::NoFiniteSolution) and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn run(&self, scene: &Scene, monitor: &dyn Monitor) -> Result<Baked> {
        let start = Instant::now();
        let (exposure, tone_curve, gamma) = (self.exposure, self.tone_curve, Some(Gamma::Srgb));
        let mut settings = Settings {
            budget: self.budget,
            exposure,
            tone_curve,
            gamma,
            seed: self.seed,
            baked_light: self.light,
            ..Settings::default()
        };
        settings.validate()?;
        let fits = self.lightmap_size.is_none_or(|side| (16..=8192).contains(&side));
        require(fits, "the side of a lightmap must be from 16 to 8192 texels")?;
        let is_whole = self.keep_materials || self.light == BakedLight::All;
        require(
            is_whole,
            "only a model that keeps its materials can have a lightmap with part of the light",
        )?;

        let probes = Probes::new(scene, Seed::new(self.seed));
        let (charts, black) = self.lit_charts(scene, &probes, monitor)?;
        let points = probes::scattered(scene, &charts, RECEIVERS, Seed::new(self.seed));
        let side = self.lightmap_size.unwrap_or(if charts.len() > MAX_CHARTS_AS_USUAL { 4096 } else { 2048 });
        let ticker = Ticker::start(monitor, Stage::Atlas, charts.len());
        let atlas = Arc::new(Atlas::new(scene, charts, side, self.keep_materials, &ticker)?);
        // It needs no light, so it is made before a time budget is shared out.
        let kept = self.keep_materials.then(|| kept::model(scene, &atlas, &black)).transpose()?;
        let layout = Layout::new(scene, if self.keep_materials { &[] } else { &atlas.islands }, side);
        let mut painter = Painter { scene, grade: Grade::new(&Presentation::default(), 0.0) };
        let spent = || self.spent.saturating_add(start.elapsed());
        // Mending a lightmap costs about as much as painting a page of half its size.
        let texels = if self.keep_materials { f64::from(side * side) / 2.0 } else { layout.texels() };
        let painting = painter.time_for(&atlas.islands, texels);

        settings.spent = spent().saturating_add(painting);
        let solution = Solution::for_texels(scene, points, u64::from(side * side) / 2, &settings, monitor)?;
        let stops = (solution.presentation.exposure)
            .unwrap_or_else(|| exposure::previewed(&solution, std::slice::from_ref(&solution.view)));
        painter.grade = Grade::new(&solution.presentation, stops);
        let budget = match self.budget {
            Budget::Time(time) => Budget::Time(time.saturating_sub(spent()).saturating_sub(painting)),
            other => other,
        };
        let judged_at = stops + (TYPICAL_REFLECTANCE / PI).log2();
        let mut lightmap = solution.render_texels(atlas.clone(), budget, judged_at, monitor)?;
        lightmap.statistics.exposure = stops;

        let lights = finish(scene, &probes, &atlas, &mut lightmap);
        let (mut warnings, texel_size) =
            ([solution.warnings(), lightmap.warnings()].concat(), atlas.texel_size);
        if let Some((document, more)) = kept {
            warnings.extend(more);
            return Ok(Baked { output: Output::Kept(document, self.light), texel_size, lightmap, warnings });
        }
        let images = painter.paint(&atlas.islands, &lights, &layout, &Uninterrupted(monitor))?;
        if scene.world.has_non_diffuse_lobes() {
            let warning = "a baked texture looks the same from every side, so mirrors and gloss are drawn matt, and \
                           glass as a veil; the light that they cast is kept";
            warnings.push(warning.into());
        }
        let mut model = Model::new(scene, &atlas, &black, &layout, images, backdrop::ball(scene));
        backdrop::painted(&painter).into_iter().for_each(|(piece, image)| model.add_sky(piece, image));
        Ok(Baked { output: Output::Unlit(model), texel_size, lightmap, warnings })
    }

    /// Charts of both sides of every surface, sorted by a rough solution as `Probes::sort` says.
    fn lit_charts(
        &self,
        scene: &Scene,
        probes: &Probes,
        monitor: &dyn Monitor,
    ) -> Result<(Vec<Chart>, Vec<Facet>)> {
        let in_scene = |error| scene.blame(error);
        let count =
            |geometry: &Geometry| if let Geometry::Mesh(mesh) = geometry { mesh.len().into() } else { 4096 };
        let triangles: u64 = scene.world.objects.iter().map(|object| count(&object.geometry)).sum();
        let too_many =
            format!("a bake takes at most {MAX_TRIANGLES} triangles, and the scene has about {triangles}");
        require(triangles <= MAX_TRIANGLES, &too_many).map_err(in_scene)?;

        let (ticker, region) = (
            Ticker::start(monitor, Stage::Charts, scene.world.objects.len()),
            facets::region_of_interest(scene),
        );
        let of_object = |object| {
            ticker.tick(1).map(|()| charts::of_object(scene, facets::of_object(scene, object, region)))
        };
        let charts: Vec<Vec<Chart>> =
            (0..scene.world.objects.len() as u32).into_par_iter().map(of_object).collect::<Result<_>>()?;
        let is_wanted = |chart: &Chart| !self.keep_materials || kept::is_drawn(scene, &chart.facets[0]);
        let charts: Vec<Chart> = charts.into_iter().flatten().filter(is_wanted).collect();
        require(!charts.is_empty(), "the scene has no surface to bake").map_err(in_scene)?;

        let rough =
            Settings { budget: Budget::Quality(Quality::Draft), seed: self.seed, ..Settings::default() };
        let points = probes::scattered(scene, &charts, RECEIVERS / 16, Seed::new(self.seed));
        let solution = Solution::for_texels(scene, points, 1, &rough, &())?;
        let ticker = Ticker::start(monitor, Stage::Charts, charts.len());
        probes.sort(charts, &solution, &ticker)
    }
}

/// Mends and stitches the `lightmap`. Returns the light of each island.
fn finish(scene: &Scene, probes: &Probes, atlas: &Atlas, lightmap: &mut Picture) -> Vec<Raster<Rgb>> {
    let side = lightmap.size()[0];
    let index = |texel: glam::UVec2| (texel.y * side + texel.x) as usize;
    let mend = |island: &atlas::Island| {
        let sampled =
            Raster::from_fn(island.texels.size, |texel| lightmap.pixels[index(island.origin + texel)].into());
        mending::mend(scene, island, &sampled, probes)
    };
    let mut lights: Vec<Raster<Rgb>> = atlas.islands.par_iter().map(mend).collect();
    seams::stitch(scene, &atlas.islands, &mut lights);
    for (island, light) in atlas.islands.iter().zip(&lights) {
        raster::texels(light.size)
            .for_each(|texel| lightmap.pixels[index(island.origin + texel)] = light[texel].into());
    }
    lights
}
