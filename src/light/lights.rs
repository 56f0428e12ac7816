//! All the lights of a scene, and the choice among them for a receiver.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::group::GroupedSource;
use super::reach::{self, Lamp};
use super::tree::LightTree;
use super::{LightSample, Luminaire, Sky, SkyGuide, Source};
use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Rgb, luminance};
use crate::sampling::{Discrete, warp};
use crate::world::World;

/// The first directional light.
struct Sun {
    source: usize,
    towards: Vec3,
    /// The sine of its angular radius.
    size: f32,
    /// The choice among all other lights.
    others: Discrete,
}

impl Sun {
    fn faces(&self, receiver: &SurfacePoint) -> bool {
        self.towards.dot(receiver.normal) > -self.size
    }
}

/// The light sampler: a light BVH for lamps, and a choice by power among it and the distant lights.
pub(crate) struct Lights {
    sources: Vec<Source>,
    /// The group of each source.
    groups: Vec<Arc<str>>,
    /// Each emitting object and its source. Both rise.
    emitters: Vec<(u32, usize)>,
    /// Over the distant sources, and then the tree that holds all the others.
    choice: Discrete,
    sun: Option<Sun>,
    tree: LightTree,
    /// The source of each lamp in the tree, and the first lamp of each source.
    source_of: Vec<u32>,
    first_lamp: Vec<u32>,
    /// The indices of the distant sources.
    distant: Vec<usize>,
    sky: Option<usize>,
    /// The indices of the directional sources that have a size.
    discs: Vec<usize>,
    has_visible_luminaires: bool,
    has_panels: bool,
}

impl Lights {
    /// `cross_section` is the area over which the sun and the sky shine on the scene.
    pub fn new(grouped: Vec<GroupedSource>, cross_section: f32) -> Self {
        let emitters =
            grouped.iter().enumerate().filter_map(|(index, own)| Some((own.object?, index))).collect();
        let (sources, groups): (Vec<Source>, _) =
            grouped.into_iter().map(|own| (own.source, own.group)).unzip();
        let (mut light_bounds, mut source_of, mut first_lamp) =
            (Vec::with_capacity(sources.len()), Vec::new(), Vec::new());
        for (index, source) in (0..).zip(&sources) {
            first_lamp.push(light_bounds.len() as u32);
            light_bounds.extend(source.light_bounds());
            source_of.resize(light_bounds.len(), index);
        }
        let (distant, near): (Vec<usize>, Vec<usize>) =
            (0..sources.len()).partition(|&k| sources[k].is_distant());
        // One surface faces only a quarter as much of the sky as a ball does.
        let facing = |source: &Source| if matches!(source, Source::Sky(_)) { 0.25 } else { 1.0 };
        let flux_of =
            |&index: &usize| luminance(sources[index].flux(cross_section)) * facing(&sources[index]);
        let of_tree = (!near.is_empty()).then(|| near.iter().map(flux_of).sum());
        let flux: Vec<f32> = distant.iter().map(flux_of).chain(of_tree).collect();
        let mean = flux.iter().sum::<f32>() / flux.len() as f32;
        // Half by flux and half evenly: a weak lamp may be the only light that a point can see.
        let choice = Discrete::new(flux.iter().map(|flux| flux + mean));
        let towards_sun = |(index, &source): (usize, &usize)| match sources[source] {
            Source::Directional { direction, height, .. } => Some((index, -direction, (2.0 * height).sqrt())),
            _ => None,
        };
        let sun = distant.iter().enumerate().find_map(towards_sun).map(|(sun, towards, size)| {
            let others = flux.iter().enumerate().map(|(k, flux)| if k == sun { 0.0 } else { flux + mean });
            Sun { source: distant[sun], towards, size, others: Discrete::new(others) }
        });
        let sky = sources.iter().position(|source| matches!(source, Source::Sky(_)));
        let is_disc =
            |&source: &usize| matches!(sources[source], Source::Directional { height, .. } if height > 0.0);
        let discs = distant.iter().copied().filter(is_disc).collect();
        let has_visible_luminaires = sources.iter().any(|source| source.as_visible_luminaire().is_some());
        Self {
            has_visible_luminaires,
            has_panels: sources.iter().any(|source| matches!(source, Source::Panel(_))),
            sources,
            groups,
            emitters,
            choice,
            sun,
            tree: LightTree::new(light_bounds),
            source_of,
            first_lamp,
            distant,
            sky,
            discs,
        }
    }

    /// Makes each lamp less likely to be sampled from where `world` keeps its light out.
    pub fn among(mut self, world: &World) -> Self {
        if self.source_of.len() > 1 {
            let lamps = self.sources.iter().flat_map(|source| {
                (0..).zip(source.light_bounds()).map(move |(piece, bounds)| Lamp { source, piece, bounds })
            });
            self.tree.set_reaches(&reach::of(world, &lamps.collect::<Vec<_>>()));
        }
        self
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// Copies that share their tables, to make another set of lights from.
    pub fn grouped_sources(&self) -> impl Iterator<Item = GroupedSource> {
        let object = |index| self.emitters.binary_search_by_key(&index, |&(_, source)| source).ok();
        self.sources.iter().zip(&self.groups).enumerate().map(move |(index, (source, group))| GroupedSource {
            source: source.clone(),
            group: Arc::clone(group),
            object: object(index).map(|found| self.emitters[found].0),
        })
    }

    /// The names of the light groups, sorted.
    pub fn groups(&self) -> Vec<&str> {
        let names: std::collections::BTreeSet<&str> = self.groups.iter().map(|name| &**name).collect();
        names.into_iter().collect()
    }

    /// `None` if the object does not emit, or is switched off.
    #[inline]
    pub fn source_of_object(&self, object: u32) -> Option<usize> {
        let found = self.emitters.binary_search_by_key(&object, |&(object, _)| object).ok()?;
        Some(self.emitters[found].1)
    }

    /// The source that `object` is, and the radiance of its `point`. `None` as for `source_of_object`.
    #[inline]
    pub fn emitted_by(&self, object: u32, point: &SurfacePoint) -> Option<(usize, Rgb)> {
        let source = self.source_of_object(object)?;
        let Source::Area(light) = &self.sources[source] else { return None };
        Some((source, light.emitted(point)))
    }

    /// Whether the camera looks past this source, though other rays find it.
    #[inline]
    pub fn is_unseen(&self, source: usize) -> bool {
        matches!(self.sources[source], Source::Directional { is_unseen: true, .. })
    }

    #[inline]
    fn choice(&self, receiver: &SurfacePoint) -> &Discrete {
        match &self.sun {
            Some(sun) if !sun.faces(receiver) => &sun.others,
            _ => &self.choice,
        }
    }

    /// Picks a source with `u.z` and a point of it with `u.x` and `u.y`. `None` if that lights nothing here.
    #[inline(always)]
    pub fn sample(
        &self,
        receiver: &SurfacePoint,
        u: Vec4,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        self.sample_from(self.choice(receiver), receiver, u, sky_guide)
    }

    /// A sample of the first sun, if it faces `receiver`. The pdf is the one that `eval_direct` gives.
    #[inline]
    pub fn sun(&self, receiver: &SurfacePoint, u: Vec2) -> Option<LightSample> {
        let source = self.sun.as_ref()?.source;
        let mut sample = LightSample { source, ..self.sample_distant(source, receiver, u)? };
        if sample.pdf_solid_angle.is_finite() {
            sample.pdf_solid_angle *= self.probability(source, 0, receiver);
        }
        Some(sample)
    }

    /// The suns whose discs a ray along `direction` ends in, each with its radiance.
    #[inline]
    pub fn discs_at(&self, direction: Vec3) -> impl Iterator<Item = (usize, Rgb)> {
        self.discs.iter().filter_map(move |&source| match self.sources[source] {
            Source::Directional { direction: travel, irradiance, height, .. } => {
                (direction.distance_squared(-travel) < 2.0 * height)
                    .then(|| (source, irradiance * warp::cone_pdf(height)))
            }
            _ => None,
        })
    }

    #[inline]
    pub fn has_visible_luminaires(&self) -> bool {
        self.has_visible_luminaires
    }

    pub fn luminaires(&self) -> impl Iterator<Item = &Luminaire> {
        self.sources.iter().filter_map(Source::as_luminaire)
    }

    /// Calls `visit` with the distance and the radiance of each luminaire that a camera's `ray` sees.
    pub fn luminaires_along(&self, ray: &Ray, mut visit: impl FnMut(f32, Rgb)) {
        self.tree.near_ray(ray, |lamp| {
            if let Some(luminaire) = self.sources[self.source_of[lamp] as usize].as_visible_luminaire()
                && let Some(distance) = luminaire.entry(ray)
                && let Some(radiance) = luminaire.radiance(-ray.direction)
            {
                visit(distance, radiance);
            }
        });
    }

    #[inline]
    pub fn has_panels(&self) -> bool {
        self.has_panels
    }

    /// Calls `visit` with each panel that `ray` crosses: its source, the distance, the point and its radiance.
    pub fn panels_along(&self, ray: &Ray, mut visit: impl FnMut(usize, f32, &SurfacePoint, Rgb)) {
        self.tree.near_ray(ray, |lamp| {
            let source = self.source_of[lamp] as usize;
            if let Source::Panel(panel) = &self.sources[source]
                && let Some((distance, radiance)) = panel.crossing(ray)
            {
                let point = SurfacePoint::free(ray.origin + ray.direction * distance, panel.normal, 0.0);
                visit(source, distance, &point, radiance);
            }
        });
    }

    /// As `sample`, and without the sun if the receiver takes that `apart`. The pdf is still the one that `eval_direct`
    /// gives, so that the MIS weights sum to 1.
    #[inline(always)]
    pub fn sample_unless_sun(
        &self,
        apart: bool,
        receiver: &SurfacePoint,
        u: Vec4,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        let all = self.choice(receiver);
        let others = self.sun.as_ref().filter(|_| apart).map_or(all, |sun| &sun.others);
        let mut sample = self.sample_from(others, receiver, u, sky_guide)?;
        sample.pdf_solid_angle *= others.total() / all.total();
        Some(sample)
    }

    /// What `sample` would have returned for a `light` that was sampled with the sun apart.
    pub fn among_all(&self, receiver: &SurfacePoint, light: &LightSample) -> LightSample {
        let chance = match &self.sun {
            Some(sun) if sun.source == light.source => self.probability(sun.source, 0, receiver),
            Some(sun) => sun.others.total() / self.choice(receiver).total(),
            None => 1.0,
        };
        LightSample { weight: light.weight / chance.max(f32::MIN_POSITIVE), ..*light }
    }

    #[inline(always)]
    fn sample_from(
        &self,
        choice: &Discrete,
        receiver: &SurfacePoint,
        u: Vec4,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        let choice = choice.sample(u.z)?;
        let (source, piece, probability) = match self.distant.get(choice.index) {
            Some(&source) => (source, 0, 1.0),
            None => {
                let (lamp, probability) = self.tree.sample(receiver, choice.remainder)?;
                let source = self.source_of[lamp] as usize;
                (source, lamp as u32 - self.first_lamp[source], probability)
            }
        };
        let sample = self.sources[source].sample(piece, receiver, u.xy(), sky_guide)?;
        (sample.direction.dot(receiver.normal) > 0.0)
            .then(|| sample.chosen_with(source, choice.probability * probability))
    }

    /// Whether there is a sky, an area light or a panel, which BSDF samples find.
    pub fn can_be_hit(&self) -> bool {
        self.sky.is_some() || !self.emitters.is_empty() || self.has_panels
    }

    /// Whether a sample of each costs little more than choosing one.
    pub fn are_few(&self) -> bool {
        self.distant.len() + self.source_of.len() <= 8
    }

    /// A sample of each light, or each piece of one. The pdfs are still those that `eval_direct` gives.
    pub fn sample_each(&self, receiver: &SurfacePoint, u: Vec2) -> impl Iterator<Item = LightSample> {
        let near = (0..)
            .zip(&self.source_of)
            .map(|(lamp, &source)| (source as usize, lamp - self.first_lamp[source as usize]));
        self.distant.iter().map(|&source| (source, 0)).chain(near).filter_map(move |(source, piece)| {
            let sample = self.sources[source].sample(piece, receiver, u, None)?;
            let probability = self.probability(source, piece, receiver);
            let pdf_solid_angle = sample.pdf_solid_angle * probability;
            (probability > 0.0 && sample.direction.dot(receiver.normal) > 0.0).then_some(LightSample {
                source,
                pdf_solid_angle,
                ..sample
            })
        })
    }

    /// A sample of one distant source, as if it were the only light.
    pub fn sample_distant(&self, source: usize, receiver: &SurfacePoint, u: Vec2) -> Option<LightSample> {
        self.sources[source]
            .sample(0, receiver, u, None)
            .filter(|sample| sample.direction.dot(receiver.normal) > 0.0)
    }

    /// For MIS: what `sample` would have returned for light that was found by another technique. It comes from
    /// `direction`, and from the point `emitter` if the source has a surface.
    pub fn eval_direct(
        &self,
        source: usize,
        receiver: &SurfacePoint,
        direction: Vec3,
        emitter: Option<&SurfacePoint>,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        let sample = self.sources[source].eval_direct(receiver, direction, emitter, sky_guide)?;
        let piece = match (&self.sources[source], emitter) {
            (Source::Area(light), Some(emitter)) => light.piece_at(emitter),
            _ => 0,
        };
        let probability = self.probability(source, piece, receiver);
        (probability > 0.0).then(|| sample.chosen_with(source, probability))
    }

    /// What `sample` would have returned for the same `light` without its `sky_guide`, of which photons know nothing.
    pub fn without_guide(
        &self,
        receiver: &SurfacePoint,
        light: LightSample,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        if light.is_sky && sky_guide.is_some() {
            self.eval_direct(light.source, receiver, light.direction, None, None)
        } else {
            Some(light)
        }
    }

    /// The probability that `sample` picks this piece of this source.
    pub(super) fn probability(&self, source: usize, piece: u32, receiver: &SurfacePoint) -> f32 {
        match self.distant.binary_search(&source) {
            Ok(index) => self.choice(receiver).probability(index),
            Err(_) => {
                let lamp = (self.first_lamp[source] + piece) as usize;
                self.choice(receiver).probability(self.distant.len()) * self.tree.probability(receiver, lamp)
            }
        }
    }

    /// The sky, and its index among the sources.
    pub fn sky(&self) -> Option<(usize, &Sky)> {
        match &self.sources[self.sky?] {
            Source::Sky(sky) => Some((self.sky?, sky)),
            _ => None,
        }
    }
}
