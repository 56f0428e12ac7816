//! The light of a scene, solved in stages: survey; trace photons; mesh and link the patches; solve them;
//! audit them.

use std::sync::Arc;
use std::time::Instant;

use super::basis::Basis;
use super::bright::BrightPatches;
use super::cautions::{require_countable_light, warnings};
use super::defect_correction::Defects;
use super::guiding::{Site, guide_bright_patches, guide_sky, thin_sky};
use super::lit_patches::LitPatches;
use super::patch_solver::{PatchSolver, TracedLights};
use super::receivers::Receivers;
use super::smooth::Smoothing;
use crate::camera::PixelCone;
use crate::error::{Error, Result, require};
use crate::light::{SkyGuide, SkyTechniques};
use crate::photon::{
    self, CausticMap, Caustics, Emitter, Extras, GlobalMap, GlobalPhotons, GlossyCausticSplit, PhotonNoise,
    Reach, Survey,
};
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Seed};
use crate::scene::Scene;
use crate::settings::{Method, Settings, Technique};
use crate::statistics::Statistics;
use crate::world::PrimitiveSide;

/// What is distrusted changes the light, and may hide what else is wrong. So an audit is repeated, up to so many in
/// all, while it distrusts patches that gave the gathers this share of their light. Set by hand.
const MAX_AUDITS: u64 = 3;
const TELLING_SHARE: f32 = 0.05;

/// What an audit has found wrong.
#[derive(Default)]
pub(crate) struct Distrust {
    pub patches: Vec<usize>,
    /// The sides of objects on which the global map is wrong.
    pub estimates: Vec<PrimitiveSide>,
}

/// Checks a solution at some receivers, with so many walks from a stream of samples.
pub(crate) type Audit = fn(&LightSolution, &Receivers, u64, Seed) -> Distrust;

/// The patch irradiance, photon maps and portals of one set of lights, as far as the method uses them. It borrows
/// nothing, and serves any camera or sensor.
pub(crate) struct LightSolution {
    pub scene: Arc<Scene>,
    pub settings: Settings,
    pub seed: Seed,
    pub patches: Option<LitPatches>,
    pub smoothing: Option<Arc<Smoothing>>,
    pub global_map: Option<GlobalMap>,
    pub caustics: Option<Arc<Caustics>>,
    pub sky_guide: Option<SkyGuide>,
    /// Of the picture that it was solved for.
    pub pixel_cone: PixelCone,
    pub statistics: Statistics,
    /// What its method cannot show of its scene.
    pub warnings: Vec<String>,
    /// Shared with every solution that is relit from it. `whitted` needs none.
    basis: Option<Arc<Basis>>,
}

impl LightSolution {
    /// `settings` have been validated.
    pub fn new(
        scene: &Scene,
        receivers: &Receivers,
        settings: &Settings,
        audit: Audit,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (mut solution, mut clock) = (Self::unsolved(scene, settings), Instant::now());
        if settings.method == Method::Whitted {
            return Ok(solution);
        }
        let mut basis = Basis::survey(scene, receivers, settings);
        let traced = solution.trace_photons(&basis, &mut clock, monitor)?;
        if let Some(traced) = traced.as_ref().filter(|_| settings.method != Method::Photon) {
            basis.build_transport(scene, &traced.photons.photons, &mut solution.statistics, monitor)?;
        }
        Self::finish(
            std::slice::from_mut(&mut solution),
            traced.as_slice(),
            &Arc::new(basis),
            audit,
            monitor,
        )?;
        Ok(solution)
    }

    /// A solution for each of `scenes`, which are its own scene under other lights. They share its `Transport`, and
    /// their patches are solved together. `audit` checks the first, and what it finds counts for all.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python and the benchmarks relight"))]
    pub fn relit(&self, scenes: &[Scene], audit: Option<Audit>, monitor: &dyn Monitor) -> Result<Vec<Self>> {
        let is_same_world = |scene: &Scene| Arc::ptr_eq(&scene.world, &self.scene.world);
        require(scenes.iter().all(is_same_world), "a solution can be relit only in its own world")?;
        let mut solutions: Vec<Self> =
            scenes.iter().map(|scene| Self::unsolved(scene, &self.settings)).collect();
        let Some(basis) = &self.basis else {
            return require(
                self.settings.method == Method::Whitted,
                "this solution has given up its form factors",
            )
            .map(|()| solutions);
        };
        let mut traced = Vec::new();
        for solution in &mut solutions {
            traced.extend(solution.trace_photons(basis, &mut Instant::now(), monitor)?);
        }
        Self::finish(
            &mut solutions,
            &traced,
            basis,
            audit.unwrap_or(|_, _, _, _| Distrust::default()),
            monitor,
        )
        .map(|()| solutions)
    }

    /// The samples of a picture that it suits. Infinite if there can be no finer one.
    pub fn sized_for(&self) -> f64 {
        self.basis
            .as_ref()
            .filter(|_| self.global_map.is_some())
            .map_or(f64::INFINITY, |basis| basis.sizes.samples)
    }

    /// A later `generation` of the first, with more patches and photons, and noise of its own. It keeps the samples'
    /// seed and the caustics, so a render can go on with it.
    pub fn refined(&self, generation: u32, audit: Audit, monitor: &dyn Monitor) -> Result<Self> {
        let receivers = self.basis.as_ref().map(|basis| &basis.receivers);
        let receivers = receivers.ok_or_else(|| Error::Invalid("this solution cannot be refined".into()))?;
        let seed = self.seed.of(Purpose::Generation).child(generation.into()).bits();
        let settings = Settings { generation, seed, ..self.settings.clone() };
        let refined = Self::new(&self.scene, receivers, &settings, audit, monitor)?;
        let statistics = Statistics { stages: self.statistics.stages.clone(), ..refined.statistics };
        Ok(Self { seed: self.seed, caustics: self.caustics.clone(), statistics, ..refined })
    }

    /// One that is learned again, from so many `trials`. `None` if it has none.
    pub fn finer_sky_guide(&self, trials: u64) -> Option<SkyGuide> {
        let techniques = self.sky_guide.as_ref()?.techniques.clone();
        let sites = Site::find(&self.scene, &self.basis.as_ref()?.receivers, trials, self.seed);
        let mut guide = guide_sky(&self.scene, techniques, &sites, self.seed)?;
        thin_sky(&mut guide, self.patches.as_ref()?, &sites);
        Some(guide)
    }

    /// Corrects its patches by the `defects` that walks have found in them. The global map cannot be corrected, so
    /// gathers then trace on to a patch in its place.
    pub fn correct(&mut self, defects: &mut Defects) -> Result<()> {
        self.global_map = None;
        let transport = self.basis.as_ref().and_then(|basis| basis.transport.as_ref());
        self.patches.as_mut().zip(transport).map_or(Ok(()), |(lit, transport)| defects.apply(lit, transport))
    }

    /// Traces the caustic photons of `pass`, if anything casts caustics.
    pub fn caustic_map(&self, pass: u64) -> Option<CausticMap> {
        self.caustics.as_ref().map(|caustics| caustics.map(pass))
    }

    /// That of one caustic map.
    pub fn photon_noise(&self) -> PhotonNoise {
        self.caustics.as_ref().map_or_else(PhotonNoise::default, |caustics| caustics.noise())
    }

    /// Frees the form factors, which are most of its memory. It can no longer be relit.
    pub fn without_transport(self) -> Self {
        Self { basis: None, ..self }
    }

    fn unsolved(scene: &Scene, settings: &Settings) -> Self {
        Self {
            scene: Arc::new(scene.share()),
            settings: settings.clone(),
            seed: Seed::new(settings.seed),
            patches: None,
            smoothing: None,
            global_map: None,
            caustics: None,
            sky_guide: None,
            pixel_cone: PixelCone::default(),
            statistics: Statistics { method: settings.method, ..Statistics::default() },
            warnings: warnings(scene, settings.method),
            basis: None,
        }
    }

    /// Finds the portals, guides the sky and builds the global map. `path` only checks that the light is finite, and gets `None`.
    fn trace_photons(
        &mut self,
        basis: &Basis,
        clock: &mut Instant,
        monitor: &dyn Monitor,
    ) -> Result<Option<TracedLights>> {
        let (scene, settings, seed) = (&self.scene, &self.settings, &self.seed);
        require_countable_light(scene)?;
        let mut emitter = Emitter::new(Arc::clone(scene), basis.focus);
        if settings.method != Method::Path {
            let aimed = emitter.clone().aimed_at(&basis.points, *seed);
            let is_guided = settings.uses(Technique::GuidedSky) && settings.method != Method::Radiosity;
            if let Some((sky, _)) = scene.lights.sky().filter(|_| is_guided) {
                let techniques = SkyTechniques::new(aimed.portals_of(sky));
                self.sky_guide = guide_sky(scene, techniques, &basis.sites(scene), *seed);
            }
            emitter = if settings.uses(Technique::AimedDaylight) { aimed } else { emitter };
        }
        let emitter = emitter.guided_by(&basis.importance, *seed);
        let Survey { stored_per_path, cost } = photon::survey(&emitter, *seed)?;
        let (reach, stored_per_path) = match settings.method {
            Method::Path => return Ok(None),
            // Form factors link only the sides that face each other, so photons bring what a sheet transmits.
            Method::Radiosity if scene.world.has_translucent_sheets() => {
                (Reach::DiffuseBounces, stored_per_path)
            }
            Method::Radiosity => (Reach::FirstSurface, stored_per_path.min(1.0)),
            _ => (Reach::AllBounces, stored_per_path),
        };

        let is_budgeted = settings.photons.is_none() && reach == Reach::AllBounces;
        let count = basis.sizes.photons as f32 / if is_budgeted { cost } else { 1.0 };
        let paths = (count / stored_per_path.max(0.5)).ceil() as u64;
        let photons = GlobalPhotons::trace(&emitter, paths, reach, *seed, monitor)?;
        if settings.method != Method::Radiosity {
            self.global_map = Some(GlobalMap::new(Arc::clone(&scene.world), &photons, *seed));
        }
        self.statistics.global_photons = photons.photons.len() as u64;
        self.statistics.finish(Stage::Photons, clock);
        Ok(Some(TracedLights { emitter, photons, cost }))
    }

    /// Solves the patches of all `solutions` together, prepares the caustics of each, and audits the first. `traced` is
    /// empty for `path`.
    fn finish(
        solutions: &mut [Self],
        traced: &[TracedLights],
        basis: &Arc<Basis>,
        audit: Audit,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let start = Instant::now();
        for solution in solutions.iter_mut() {
            (solution.basis, solution.pixel_cone) = (Some(Arc::clone(basis)), basis.receivers.pixel_cone());
        }
        let Some(seed) = solutions.first().map(|first| first.seed) else { return Ok(()) };
        let transport = basis.transport.as_ref();
        let mut solver =
            transport.map(|transport| PatchSolver::new(transport, traced, seed, monitor)).transpose()?;
        let take_patches = |solutions: &mut [Self], solver: &PatchSolver| {
            solutions
                .iter_mut()
                .enumerate()
                .for_each(|(index, own)| own.take_patches(solver, index, &basis.gathered));
        };
        solver.iter().for_each(|solver| take_patches(solutions, solver));
        for (solution, traced) in solutions.iter_mut().zip(traced) {
            solution.prepare_caustics(traced, basis);
        }
        for round in 0..MAX_AUDITS {
            if solutions[0].global_map.is_none() || monitor.cancelled() {
                break;
            }
            let Distrust { patches, estimates } = audit(
                &solutions[0],
                &basis.receivers,
                (basis.sizes.audit_walks as f32 / traced[0].cost) as u64,
                seed.of(Purpose::Audit).child(round),
            );
            for map in solutions[0].global_map.iter_mut() {
                estimates.iter().for_each(|&side| map.distrust(side));
            }
            let Some(solver) = solver.as_mut().filter(|_| !patches.is_empty()) else { break };
            let share = solutions[0].patches.as_ref().map_or(0.0, |lit| lit.share_of(&patches));
            solver.distrust(&patches)?;
            take_patches(solutions, solver);
            if share < TELLING_SHARE {
                break;
            }
        }
        if let Some(solver) = &mut solver {
            if solver.add_photons(basis.sizes.photon_rounds)? {
                take_patches(solutions, solver);
            }
            solutions.iter_mut().for_each(|solution| solution.finish_guides(basis));
            solutions
                .iter_mut()
                .for_each(|solution| solution.statistics.finish(Stage::Solve, &mut { start }));
        }
        Ok(())
    }

    /// Its lights are the solver's set `index`.
    fn take_patches(&mut self, solver: &PatchSolver, index: usize, gathered: &[f32]) {
        let mut patches = solver.lit(index, gathered);
        if !self.settings.uses(Technique::BrightPatches) {
            patches.bright = BrightPatches::default();
        }
        self.smoothing = self.basis.as_ref().and_then(|basis| basis.smoothing.clone());
        (self.patches, self.statistics.radiosity) = (Some(patches), Some(solver.statistics(index)));
    }

    /// Those that need the light of the patches.
    fn finish_guides(&mut self, basis: &Basis) {
        let sites = std::cell::LazyCell::new(|| basis.sites(&self.scene));
        let sky_guide = self.sky_guide.as_mut().filter(|_| self.settings.uses(Technique::ThinnedSky));
        if let Some((sky_guide, lit)) = sky_guide.zip(self.patches.as_ref()) {
            thin_sky(sky_guide, lit, &sites);
        }
        let is_guided =
            self.settings.method == Method::Hybrid && self.settings.uses(Technique::GuidedPatches);
        if let Some(lit) = self.patches.as_mut().filter(|lit| is_guided && !lit.bright.is_empty()) {
            lit.bright.guide = guide_bright_patches(&self.scene, lit, &sites, self.seed);
        }
    }

    fn prepare_caustics(&mut self, TracedLights { emitter, cost, .. }: &TracedLights, basis: &Basis) {
        if self.settings.method != Method::Radiosity {
            let patches = self.patches.as_ref().filter(|_| self.settings.uses(Technique::GlossyCaustics));
            let glossy_split = patches.and_then(|patches| GlossyCausticSplit::beside(patches.mean_radiance));
            // A sensor's disc on a hollow surface lies behind it, where no photon crosses.
            let beams = self.patches.is_none() && !matches!(basis.receivers, Receivers::Sensors(_));
            let extras = Extras { glossy_split, beams };
            let (emitted, radius) =
                ((basis.sizes.caustic_photons as f32 / cost) as u64, self.settings.caustic_radius);
            self.caustics =
                Caustics::new(emitter, emitted, radius, extras, &basis.shown, self.seed).map(Arc::new);
        }
    }
}
