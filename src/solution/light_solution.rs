//! The light of a scene, solved in stages: survey; trace photons; mesh and link the patches; solve them.

use std::sync::Arc;
use std::time::Instant;

use super::basis::Basis;
use super::bright::BrightPatches;
use super::lit_patches::{LitPatches, PatchSolver, TracedLights};
use super::receivers::Receivers;
use super::smooth::Smoothing;
use crate::error::{Result, require};
use crate::light::PortalSampler;
use crate::limits::MAX_LUMENS;
use crate::photon::{
    self, CausticMap, Caustics, Emitter, GlobalMap, GlobalPhotons, GlossyCausticSplit, Reach,
};
use crate::progress::{Monitor, Stage};
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::settings::{Method, Settings, Technique};
use crate::statistics::Statistics;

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
    pub portal_sampler: Option<PortalSampler>,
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
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (mut solution, mut clock) = (Self::unsolved(scene, settings), Instant::now());
        if settings.method == Method::Whitted {
            return Ok(solution);
        }
        let mut basis = Basis::survey(scene, receivers, settings);
        let traced = solution.trace_photons(&basis, &mut clock, monitor)?;
        if let Some(traced) = traced.as_ref().filter(|_| settings.method != Method::Photon) {
            basis.build_transport(
                scene,
                receivers,
                &traced.photons.photons,
                &mut solution.statistics,
                monitor,
            )?;
        }
        Self::finish(std::slice::from_mut(&mut solution), traced.as_slice(), &Arc::new(basis), monitor)?;
        Ok(solution)
    }

    /// A solution for each of `scenes`, which are its own scene under other lights. They share its `Transport`, and
    /// their patches are solved together.
    #[cfg_attr(not(feature = "unstable"), expect(dead_code, reason = "only the benchmarks relight"))]
    pub fn relit(&self, scenes: &[Scene], monitor: &dyn Monitor) -> Result<Vec<Self>> {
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
        Self::finish(&mut solutions, &traced, basis, monitor).map(|()| solutions)
    }

    /// Traces the caustic photons of `pass`, if anything casts caustics.
    pub fn caustic_map(&self, pass: u64) -> Option<CausticMap> {
        self.caustics.as_ref().map(|caustics| caustics.map(pass))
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
            portal_sampler: None,
            statistics: Statistics { method: settings.method, ..Statistics::default() },
            warnings: warnings(scene, settings.method),
            basis: None,
        }
    }

    /// Finds the portals and builds the global map. `path` only checks that the light is finite, and gets `None`.
    fn trace_photons(
        &mut self,
        basis: &Basis,
        clock: &mut Instant,
        monitor: &dyn Monitor,
    ) -> Result<Option<TracedLights>> {
        let (scene, settings, seed) = (&self.scene, &self.settings, &self.seed);
        require_countable_light(scene)?;
        let emitter = Emitter::new(Arc::clone(scene), basis.focus);
        let stored_per_path = photon::survey(&emitter, *seed)?;
        let (reach, stored_per_path) = match settings.method {
            Method::Path => return Ok(None),
            Method::Radiosity => (Reach::FirstSurface, stored_per_path.min(1.0)),
            _ => (Reach::AllBounces, stored_per_path),
        };
        let aimed = emitter.clone().aimed_at(&basis.points, *seed);
        self.portal_sampler = aimed.portal_sampler.clone().filter(|_| settings.uses(Technique::Portals));
        let emitter = if settings.uses(Technique::AimedDaylight) { aimed } else { emitter };

        let paths = (basis.sizes.photons as f32 / stored_per_path.max(0.5)).ceil() as u64;
        let photons = GlobalPhotons::trace(&emitter, paths, reach, *seed, monitor)?;
        if settings.method != Method::Radiosity {
            self.global_map = Some(GlobalMap::new(Arc::clone(&scene.world), &photons, *seed));
        }
        self.statistics.global_photons = photons.photons.len() as u64;
        self.statistics.finish(Stage::Photons, clock);
        Ok(Some(TracedLights { emitter, photons }))
    }

    /// Solves the patches of all `solutions` together, then prepares the caustics of each. `traced` is empty for `path`.
    fn finish(
        solutions: &mut [Self],
        traced: &[TracedLights],
        basis: &Arc<Basis>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let start = Instant::now();
        solutions.iter_mut().for_each(|solution| solution.basis = Some(Arc::clone(basis)));
        if let (Some(transport), Some(first)) = (&basis.transport, solutions.first()) {
            let max_rounds = basis.sizes.photon_rounds;
            let solver = PatchSolver { transport, seen: &basis.seen, max_rounds, seed: first.seed, monitor };
            for (solution, mut patches) in solutions.iter_mut().zip(solver.solve(traced)?) {
                if !solution.settings.uses(Technique::BrightPatches) {
                    patches.bright = BrightPatches::default();
                }
                solution.statistics.radiosity = Some(patches.statistics.clone());
                (solution.patches, solution.smoothing) = (Some(patches), basis.smoothing.clone());
            }
        }
        for (solution, traced) in solutions.iter_mut().zip(traced) {
            solution.prepare_caustics(&traced.emitter, basis.sizes.caustic_photons);
            if solution.patches.is_some() {
                solution.statistics.finish(Stage::Solve, &mut { start });
            }
        }
        Ok(())
    }

    fn prepare_caustics(&mut self, emitter: &Emitter, emitted: u64) {
        if self.settings.method != Method::Radiosity {
            let patches = self.patches.as_ref().filter(|_| self.settings.uses(Technique::GlossyCaustics));
            let split = patches.and_then(|patches| GlossyCausticSplit::beside(patches.mean_radiance));
            self.caustics =
                Caustics::new(emitter, emitted, self.settings.caustic_radius, split, self.seed).map(Arc::new);
        }
    }
}

fn warnings(scene: &Scene, method: Method) -> Vec<String> {
    let mut warnings = Vec::new();
    if method == Method::Path && scene.has_light_beyond_path_tracing() {
        let warning = "path tracing cannot find light from a point, spot, luminaire or directional lamp by way of a \
                       mirror or glass; the hybrid and photon methods can";
        warnings.push(warning.into());
    }
    if method != Method::Whitted && scene.world.objects.iter().any(|object| object.is_gouraud) {
        warnings.push(
            "only the whitted method honours Gouraud shading; the others interpolate the normals".into(),
        );
    }
    warnings
}

fn require_countable_light(scene: &Scene) -> Result<()> {
    let cross_section = scene.world.ball().cross_section();
    let lumens: f32 =
        scene.lights.sources().iter().map(|source| source.flux(cross_section).max_element()).sum();
    let cause = format!(
        "the lights give more than {MAX_LUMENS:e} lumens, which is the limit; check the scene's unit"
    );
    require(lumens <= MAX_LUMENS, &cause).map_err(|error| scene.blame(error))
}
