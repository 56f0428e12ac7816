//! The view factors between named surfaces, from cosine-weighted rays.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use glam::Vec4Swizzles;
use rayon::prelude::*;

use super::closure::{Closure, Row};
use super::deadline_after;
use crate::error::{Error, Result, require};
use crate::geometry::AreaSampler;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Discrete, Purpose, Sampler, Seed};
use crate::scene::Scene;

/// The tables then take about 300 MB.
const MAX_SURFACES: usize = 1000;

/// Independent sets of rays, whose spread gives the error.
const SETS: usize = 16;

/// The most that a round adds to one set of one surface. It is a whole Sobol sequence, or several.
const MAX_RAYS: u64 = 1 << 18;

/// The errors are estimates themselves, so the work goes on until this many of them fit the tolerance.
const AIM: f64 = 4.0;

/// The share of the diffuse radiation from the front of each named surface that first hits the front of each.
///
/// Objects of one name are one surface. Materials do not count: glass and cut-outs are opaque. Aᵢ Fᵢⱼ equals Aⱼ Fⱼᵢ,
/// and a row sums to 1 unless some of its rays leave the scene or hit the back of a face.
#[derive(Clone, Debug)]
pub struct ViewFactors {
    names: Vec<String>,
    areas: Vec<f64>,
    /// Row by row, each with its loss last.
    factors: Vec<f64>,
    errors: Vec<f64>,
    warnings: Vec<String>,
}

struct Surface {
    parts: Vec<AreaSampler>,
    by_area: Discrete,
    /// Of each set.
    rays: u64,
    /// For each set.
    rows: Vec<Vec<u64>>,
    on_backs: u64,
}

/// Finds the [`ViewFactors`] of a scene. Start from [`ViewFactorMeter::default`] and change fields.
///
/// Unless time ends the job, the same scene and settings give the same result on any number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewFactorMeter {
    /// Three standard errors of each factor, absolute: from 1e-7 to 0.1. The default is 1e-4.
    pub tolerance: f64,
    /// When to stop, even if the tolerance is not met. `None` allows 15 minutes.
    pub time: Option<Duration>,
    /// Chooses the random numbers.
    pub seed: u64,
}

impl Default for ViewFactorMeter {
    fn default() -> Self {
        Self { tolerance: 1e-4, time: None, seed: 0 }
    }
}

impl ViewFactorMeter {
    /// A scene from a file is best read by [`Scene::load_for_view_factors`].
    ///
    /// # Errors
    /// [`Error::Invalid`] for a tolerance out of range, or [`Error::Cancelled`]. A scene with no surface or over 1,000
    /// gives [`Error::Input`] if it came from a file, and else [`Error::Invalid`].
    pub fn measure(&self, scene: &Scene, monitor: &dyn Monitor) -> Result<ViewFactors> {
        let &Self { tolerance, time, seed } = self;
        require((1e-7..=0.1).contains(&tolerance), "the tolerance must be from 1e-7 to 0.1")?;
        scene.require_all_surfaces()?;
        let (deadline, seed) = (deadline_after(time), Seed::new(seed).of(Purpose::FormFactors));
        let (names, surface_of, mut surfaces) = surfaces(scene).map_err(|error| scene.blame(error))?;
        let area = |surface: &Surface| surface.parts.iter().map(|part| f64::from(part.area())).sum();
        let areas = surfaces.iter().map(area).collect();
        let mut result =
            ViewFactors { names, areas, factors: Vec::new(), errors: Vec::new(), warnings: Vec::new() };
        // With fewer, a factor as large as the tolerance might get no ray at all.
        let least = ((0.5 / tolerance) as u64).next_power_of_two();
        let mut wanted = vec![least.min(64); surfaces.len()];
        monitor.progress(Stage::FormFactors, 0.0);
        while wanted.iter().any(|&rays| rays > 0) {
            let is_first = result.factors.is_empty();
            let must_stop = || monitor.cancelled() || !is_first && Instant::now() >= deadline;
            surfaces.par_iter_mut().zip(&wanted).enumerate().for_each(|(index, (surface, &rays))| {
                surface.shoot(scene, &surface_of, rays, seed.child(index as u64), &must_stop);
            });
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            result.estimate(&surfaces);
            let (mut done, mut all) = (0.0, 0.0);
            for (index, (Surface { rays, .. }, wanted)) in surfaces.iter().zip(&mut wanted).enumerate() {
                let growth =
                    (AIM * result.worst_error(index) / tolerance).powi(2).max(least as f64 / *rays as f64);
                (done, all) = (done + *rays as f64, all + *rays as f64 * growth.max(1.0));
                *wanted = if growth > 1.0 {
                    (rays * if growth > 8.0 && *rays < 1 << 15 { 3 } else { 1 }).min(MAX_RAYS)
                } else {
                    0
                };
            }
            monitor.progress(Stage::FormFactors, done / all);
            if Instant::now() >= deadline {
                break;
            }
        }
        result.warn(&surfaces, tolerance);
        Ok(result)
    }
}

impl ViewFactors {
    /// In the order in which the scene first names them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// In square metres.
    pub fn areas(&self) -> &[f64] {
        &self.areas
    }

    /// From the surface with this index to each surface; `None` past the last.
    pub fn row(&self, from: usize) -> Option<&[f64]> {
        Some(&self.factors.chunks(self.names.len() + 1).nth(from)?[..self.names.len()])
    }

    /// One standard error of each value of [`ViewFactors::row`].
    pub fn errors(&self, from: usize) -> Option<&[f64]> {
        Some(&self.errors.chunks(self.names.len() + 1).nth(from)?[..self.names.len()])
    }

    /// A tolerance that was not met, or faces that seem to be the wrong way round. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn worst_error(&self, from: usize) -> f64 {
        self.errors(from).unwrap_or_default().iter().copied().fold(0.0, f64::max)
    }

    fn estimate(&mut self, surfaces: &[Surface]) {
        let total = |surface: &Surface| {
            (0..=surfaces.len()).map(|to| surface.rows.iter().map(|row| row[to]).sum()).collect()
        };
        let totals: Vec<Vec<u64>> = surfaces.iter().map(total).collect();
        let totals: Vec<Row> = totals.iter().map(|row| &row[..]).collect();
        let closure = Closure::new(&self.areas, &totals);
        let factors = closure.factors(&totals);
        let mut squares = vec![0.0; factors.len()];
        for set in 0..SETS {
            let own =
                closure.factors(&surfaces.iter().map(|surface| &surface.rows[set][..]).collect::<Vec<_>>());
            squares
                .iter_mut()
                .zip(own.iter().zip(&factors))
                .for_each(|(sum, (own, mean))| *sum += (own - mean).powi(2));
        }
        self.errors = squares.into_iter().map(|sum| (sum / (SETS * (SETS - 1)) as f64).sqrt()).collect();
        self.factors = factors.into_iter().map(|factor| factor.clamp(0.0, 1.0)).collect();
    }

    fn warn(&mut self, surfaces: &[Surface], tolerance: f64) {
        let reached = 3.0 * (0..surfaces.len()).map(|from| self.worst_error(from)).fold(0.0, f64::max);
        if reached > tolerance {
            self.warnings
                .push(format!("time ran out at a tolerance of {reached:.1e}, and not {tolerance:e}"));
        }
        let on_backs = |surface: &Surface| surface.on_backs as f64 / (surface.rays * SETS as u64) as f64;
        let worst = surfaces.iter().map(on_backs).zip(&self.names).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((share, name)) = worst.filter(|&(share, _)| share > tolerance) {
            self.warnings.push(format!(
                "{:.2}% of what leaves `{name}` meets the backs of faces, and is in no column; a face's front is the \
                 side from which its corners run anticlockwise",
                100.0 * share
            ));
        }
    }
}

/// With their names, and the surface of each object.
fn surfaces(scene: &Scene) -> Result<(Vec<String>, Vec<usize>, Vec<Surface>)> {
    let (mut names, mut indices, mut parts) = (Vec::new(), HashMap::new(), Vec::<Vec<AreaSampler>>::new());
    let mut surface_of = Vec::new();
    for object in &scene.world.objects {
        let index = *indices.entry(&object.name).or_insert_with(|| {
            names.push(object.name.clone());
            parts.push(Vec::new());
            names.len() - 1
        });
        parts[index].push(AreaSampler::new(&object.geometry));
        surface_of.push(index);
    }
    let cause = format!(
        "view factors need from 1 to {MAX_SURFACES} named surfaces, and the scene has {}",
        names.len()
    );
    require((1..=MAX_SURFACES).contains(&names.len()), &cause)?;
    let surface = |parts: Vec<AreaSampler>| Surface {
        by_area: Discrete::new(parts.iter().map(AreaSampler::area)),
        parts,
        rays: 0,
        rows: vec![vec![0; names.len() + 1]; SETS],
        on_backs: 0,
    };
    let surfaces = parts.into_iter().map(surface).collect();
    Ok((names, surface_of, surfaces))
}

impl Surface {
    /// Adds `rays` to each set, or to none if it must stop.
    fn shoot(
        &mut self,
        scene: &Scene,
        surface_of: &[usize],
        rays: u64,
        seed: Seed,
        must_stop: &(impl Fn() -> bool + Sync),
    ) {
        let (lost, on_backs) = (self.rows[0].len() - 1, AtomicU64::new(0));
        let of_set = |set: usize| {
            let (mut row, mut backs) = (self.rows[set].clone(), 0);
            for index in self.rays..self.rays + rays {
                let u = Sampler::new(seed.child(set as u64), index).draw();
                let Some(part) = self.by_area.sample(u.z) else { continue };
                let Some(point) = self.parts[part.index].sample(u.zw().with_x(part.remainder)) else {
                    continue;
                };
                let nearest = scene.world.intersect_side(&point.ray(point.cosine_direction(u.xy())), true);
                backs += u64::from(nearest.is_some_and(|side| !side.front));
                row[nearest
                    .filter(|side| side.front)
                    .map_or(lost, |side| surface_of[side.object as usize])] += 1;
            }
            on_backs.fetch_add(backs, Ordering::Relaxed);
            row
        };
        let rows =
            (0..SETS).into_par_iter().map(|set| (rays > 0 && !must_stop()).then(|| of_set(set))).collect();
        if let Some(rows) = rows {
            (self.rows, self.rays, self.on_backs) =
                (rows, self.rays + rays, self.on_backs + on_backs.into_inner());
        }
    }
}
