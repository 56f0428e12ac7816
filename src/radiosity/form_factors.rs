//! Form factors from cosine-weighted rays, as a sparse matrix.
//!
//! By reciprocity, Aᵢ Fᵢⱼ = Aⱼ Fⱼᵢ, so rays from both ends estimate one link. With nᵢⱼ rays from i that hit
//! j, and dᵢ rays for each unit of i's area, Aᵢ Fᵢⱼ = (nᵢⱼ + nⱼᵢ) / (dᵢ + dⱼ).

use faer::sparse::{SparseRowMat, SymbolicSparseRowMat};

use glam::Vec4Swizzles;
use rayon::prelude::*;

use super::patches::Patches;
use super::sky_escapes::{Escape, SkyEscapes};
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::{Monitor, Stage, Ticker};
use crate::sampling::{Purpose, Sampler, Seed};

/// Rows are built and multiplied in blocks of this many, one to a thread.
pub(super) const BLOCK: usize = 128;

/// Fᵢⱼ is the share of what leaves patch i that first hits patch j.
pub(crate) struct FormFactors {
    pub(super) blocks: Vec<SparseRowMat<u32, f64>>,
    len: usize,
}

/// A ray's two patches, as a number that sorts by row and then by column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    fn new(row: usize, column: usize) -> Self {
        Self((row as u64) << 32 | column as u64)
    }

    fn row(self) -> usize {
        (self.0 >> 32) as usize
    }

    fn column(self) -> usize {
        self.0 as u32 as usize
    }

    fn transposed(self) -> Self {
        Self(self.0.rotate_left(32))
    }
}

/// The rays from one block of patches.
struct BlockRays {
    /// With the patch that was hit as the row, sorted.
    arrivals: Vec<Entry>,
    /// For each patch, the share of its rays that hit no linked patch.
    lost: Vec<f64>,
    /// For each patch, those of its rays that left the scene.
    escapes: Vec<Box<[Escape]>>,
}

impl FormFactors {
    /// Shoots `rays[i]` rays from patch i. A patch with no rays has no links: what reaches it counts as lost.
    pub fn link(
        patches: &Patches,
        rays: &[u32],
        seed: Seed,
        monitor: &dyn Monitor,
    ) -> Result<(Self, SkyEscapes)> {
        let len = patches.list.len();
        let ticker = Ticker::start(monitor, Stage::FormFactors, len + len / 4);
        let rows_of = |block: usize| block * BLOCK..len.min((block + 1) * BLOCK);
        let blocks = || (0..len.div_ceil(BLOCK)).into_par_iter().with_max_len(1);

        let shoot_block = |block| {
            let mut shot = BlockRays {
                arrivals: Vec::with_capacity(rays[rows_of(block)].iter().sum::<u32>() as usize),
                lost: Vec::new(),
                escapes: Vec::new(),
            };
            rows_of(block).for_each(|patch| shot.add(patches, patch, rays, seed.of(Purpose::FormFactors)));
            shot.arrivals.sort_unstable();
            ticker.tick(BLOCK).map(|()| shot)
        };
        let shots: Vec<BlockRays> = blocks().map(shoot_block).collect::<Result<_>>()?;

        let density: Vec<f64> = patches
            .list
            .iter()
            .zip(rays)
            .map(|(patch, &rays)| f64::from(rays) / f64::from(patch.area))
            .collect();
        let assemble_block = |block: usize| {
            let rows = rows_of(block);
            let mut entries: Vec<Entry> =
                shots[block].arrivals.iter().map(|entry| entry.transposed()).collect();
            for BlockRays { arrivals, .. } in &shots {
                let start = arrivals.partition_point(|entry| entry.row() < rows.start);
                entries.extend(arrivals[start..].iter().take_while(|entry| entry.row() < rows.end));
            }
            entries.sort_unstable();
            let weight = |entry: Entry| {
                1.0 / (f64::from(patches.list[entry.row()].area)
                    * (density[entry.row()] + density[entry.column()]))
            };
            ticker.tick(BLOCK / 4).map(|()| assemble(&entries, rows.start, &shots[block].lost, len, weight))
        };
        let blocks = blocks().map(assemble_block).collect::<Result<_>>()?;
        Ok((Self { blocks, len }, SkyEscapes(shots.into_iter().flat_map(|shot| shot.escapes).collect())))
    }

    /// The number of entries that are not zero.
    pub fn links(&self) -> usize {
        self.blocks.iter().map(|block| block.val().len()).sum()
    }

    /// The columns and values of one row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let block = self.blocks[row / BLOCK].as_ref();
        block.symbolic().col_idx_of_row(row % BLOCK).zip(block.val_of_row(row % BLOCK).iter().copied())
    }

    /// The sum of its rows, each times its share: where rays that set out from the patches in those `shares` end.
    pub fn spread(&self, shares: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; self.len];
        for (row, &share) in shares.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            self.row(row).for_each(|(column, factor)| sums[column] += share * factor as f32);
        }
        sums
    }
}

impl BlockRays {
    fn add(&mut self, patches: &Patches, from: usize, rays: &[u32], seed: Seed) {
        let (before, stream) = (self.arrivals.len(), seed.child(from as u64));
        let (world, patch, mut escapes) = (&*patches.world, &patches.list[from], Vec::new());
        let medium = world.medium_at(patch.sample(world, glam::Vec2::splat(0.5)).lifted());
        for index in 0..rays[from] {
            let u = Sampler::new(stream, index.into()).draw();
            let point = patch.sample(world, u.zw());
            let ray = point.ray(point.cosine_direction(u.xy()));
            let hit = world.trace(&ray);
            let attenuation = world.attenuation(&ray, hit.map_or(f32::INFINITY, |hit| hit.distance), medium);
            match hit {
                None => escapes.push(Escape::new(ray.direction, attenuation)),
                // A form factor has no colour, so photons carry the light that is tinted on its way.
                Some(_) if attenuation != Rgb::ONE => {}
                Some(hit) => {
                    let to = patches.locate(hit.side, hit.point.position).filter(|&to| rays[to] > 0);
                    self.arrivals.extend(to.map(|to| Entry::new(to, from)));
                }
            }
        }
        self.lost.push(1.0 - (self.arrivals.len() - before) as f64 / f64::from(rays[from].max(1)));
        self.escapes.push(escapes.into());
    }
}

/// Sums sorted `entries` into the rows from `first_row` on, one for each value of `lost`.
fn assemble(
    mut entries: &[Entry],
    first_row: usize,
    lost: &[f64],
    columns: usize,
    weight: impl Fn(Entry) -> f64,
) -> SparseRowMat<u32, f64> {
    let links = entries.chunk_by(Entry::eq).count();
    let (mut starts, mut indices, mut values) =
        (vec![0], Vec::with_capacity(links), Vec::with_capacity(links));
    for (row, lost) in (first_row..).zip(lost) {
        let own;
        (own, entries) = entries.split_at(entries.partition_point(|entry| entry.row() == row));
        let start = values.len();
        for same in own.chunk_by(Entry::eq) {
            indices.push(same[0].column() as u32);
            values.push(same.len() as f64 * weight(same[0]));
        }
        // Blending spoils the row's sum, and the solution would multiply that error by 1 / (1 − ρ).
        let sum = lost + values[start..].iter().sum::<f64>();
        values[start..].iter_mut().for_each(|value| *value /= sum);
        starts.push(values.len() as u32);
    }
    SparseRowMat::new(SymbolicSparseRowMat::new_checked(lost.len(), columns, starts, None, indices), values)
}
