//! Large systems: faer's BiCGSTAB, on all channels of several sources at once.
//!
//! Each channel of each source is a lane. A patch's lanes lie side by side, and faer sees them all as one long vector
//! of a block-diagonal system. So one pass over F serves them all, and each link costs a few vector instructions.
//! faer iterates in `f32`, which halves the memory traffic; the residual is found in `f64`, and refined if need be.
//!
//! Many lanes outgrow the cache, and BiCGSTAB's own vector work then costs as much as its products. So a block of
//! sources is preconditioned with Gauss-Seidel sweeps, which leaves it a few iterations.
//!
//! The iteration never leaves the patches that light can reach, so the unlit inside of a white solid does no harm.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::matrix_free::bicgstab::{BicgParams, bicgstab, bicgstab_scratch};
use faer::matrix_free::{IdentityPrecond, LinOp};
use faer::{MatMut, MatRef, Par};

use super::form_factors::BLOCK;
use super::product::multiply;
use super::system::{Solved, System, squared_misfit};
use crate::math::Rgb;

/// Relative to the norm of E. Far below the noise of the form factors, even after a reflectance of 0.99 has multiplied
/// it by 100.
const TOLERANCE: f64 = 1e-6;

/// BiCGSTAB can break down or stall at the precision of `f32`, and then starts again from the residual. A room takes
/// 10 to 20 iterations, so these only bound the time that a singular system takes to fail.
const MAX_STARTS: usize = 8;
const ITERATIONS_PER_START: usize = 64;

/// Gauss-Seidel sweeps in each application of a block's operator. More leave BiCGSTAB less to do, and waste more past
/// the tolerance. Chosen with the relighting benchmark.
const SWEEPS: usize = 3;

/// A sweep takes the rows in so many stages, each on all threads. More converge sooner, and leave the threads less
/// to share. Set by hand.
const STAGES: usize = 16;

/// There must be three `LANES` for each source. Spare ones stay zero.
pub(super) fn solve<const LANES: usize>(system: System, sources: &[Vec<Rgb>]) -> Vec<Solved> {
    let (mut emitted, mut norms) = (vec![[0.0; LANES]; system.len()], [0.0; LANES]);
    for (lane, norm) in norms.iter_mut().enumerate().take(3 * sources.len()) {
        let column;
        (column, *norm) = system.right_hand_side(&sources[lane / 3], lane % 3);
        emitted.iter_mut().zip(column).for_each(|(lanes, value)| lanes[lane] = value);
    }
    let operator = Operator::<LANES>::new(system);
    let [mut radiosity, mut gathered] = [(); 2].map(|()| vec![[0.0; LANES]; system.len()]);
    let (mut misfit, mut squares) = (vec![[0.0; LANES]; system.len()], [0.0; LANES]);
    for start in 0..=MAX_STARTS {
        squares.fill(0.0);
        for (patch, misfit) in misfit.iter_mut().enumerate() {
            for lane in 0..LANES {
                let reflected = f64::from(operator.reflectance[patch][lane]) * gathered[patch][lane];
                let value = emitted[patch][lane] + reflected - radiosity[patch][lane];
                squares[lane] += squared_misfit(value, radiosity[patch][lane]);
                misfit[lane] = value as f32;
            }
        }
        if start == MAX_STARTS || squares.iter().all(|square| square.sqrt() <= TOLERANCE) {
            break;
        }
        let correction = operator.invert(misfit.as_flattened());
        radiosity
            .as_flattened_mut()
            .iter_mut()
            .zip(correction)
            .for_each(|(value, more)| *value += f64::from(more));
        multiply(&system.form_factors.blocks, &radiosity, &mut gathered, |factor| factor);
    }
    let of_source = |source: usize| {
        let lanes = [0, 1, 2].map(|channel| 3 * source + channel);
        let light = |gathered: &[f64; LANES]| {
            Rgb::from(lanes.map(|lane| (gathered[lane] * norms[lane]).max(0.0) as f32))
        };
        let residual = lanes.map(|lane| squares[lane].sqrt()).into_iter().fold(0.0, f64::max);
        Solved { interreflection: gathered.iter().map(light).collect(), residual }
    };
    (0..sources.len()).map(of_source).collect()
}

/// I − ρF on every lane; or for a block, I − Gⁿ, where G is the iteration matrix of a sweep.
struct Operator<'a, const LANES: usize> {
    system: System<'a>,
    reflectance: Vec<[f32; LANES]>,
}

impl<'a, const LANES: usize> Operator<'a, LANES> {
    const IS_BLOCK: bool = LANES > 4;

    fn new(system: System<'a>) -> Self {
        let reflectance =
            system.reflectance.iter().map(|rho| std::array::from_fn(|lane| rho[lane % 3])).collect();
        Self { system, reflectance }
    }

    /// One Gauss-Seidel sweep of B = E + ρFB, in place. Without `emitted`, E is zero.
    fn sweep(&self, radiosity: &mut [[f32; LANES]], emitted: Option<&[[f32; LANES]]>) {
        let blocks = &self.system.form_factors.blocks;
        let per_stage = blocks.len().div_ceil(STAGES).max(1);
        let mut gathered = vec![[0.0; LANES]; per_stage * BLOCK];
        for (first, blocks) in (0..).step_by(per_stage * BLOCK).zip(blocks.chunks(per_stage)) {
            multiply(blocks, radiosity, &mut gathered, |factor| factor as f32);
            for (patch, gathered) in (first..radiosity.len()).zip(&gathered) {
                let (own, rho) =
                    (emitted.map_or(&[0.0; LANES], |emitted| &emitted[patch]), &self.reflectance[patch]);
                radiosity[patch] = std::array::from_fn(|lane| own[lane] + rho[lane] * gathered[lane]);
            }
        }
    }

    /// Roughly the vector that I − ρF maps to `misfit`.
    fn invert(&self, misfit: &[f32]) -> Vec<f32> {
        let swept = Self::IS_BLOCK.then(|| {
            let mut swept = vec![[0.0; LANES]; self.system.len()];
            (0..SWEEPS).for_each(|_| self.sweep(&mut swept, Some(misfit.as_chunks().0)));
            swept
        });
        let misfit = swept.as_ref().map_or(misfit, |swept| swept.as_flattened());
        let (identity, mut solution) = (IdentityPrecond { dim: misfit.len() }, misfit.to_vec());
        let mut memory = MemBuffer::new(bicgstab_scratch::<f32>(identity, identity, self, 1, Par::Seq));
        let parameters = BicgParams {
            // Of all lanes together, with room for the rounding and for a lane that lags.
            abs_tolerance: 0.35 * (LANES as f32).sqrt() * TOLERANCE as f32,
            rel_tolerance: 0.0,
            max_iters: ITERATIONS_PER_START,
            ..BicgParams::default()
        };
        let out = MatMut::from_column_major_slice_mut(&mut solution, misfit.len(), 1);
        let (right_side, stack) =
            (MatRef::from_column_major_slice(misfit, misfit.len(), 1), MemStack::new(&mut memory));
        // The caller judges the result by its true residual.
        let _ = bicgstab(out, identity, identity, self, right_side, parameters, |_| (), Par::Seq, stack);
        // After a breakdown, one plain bounce moves the next start away from it.
        if solution.iter().all(|value| value.is_finite()) { solution } else { misfit.to_vec() }
    }
}

impl<const LANES: usize> std::fmt::Debug for Operator<'_, LANES> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "I - rho F over {} patches and {LANES} lanes", self.system.len())
    }
}

impl<const LANES: usize> LinOp<f32> for Operator<'_, LANES> {
    fn apply_scratch(&self, _columns: usize, _: Par) -> StackReq {
        StackReq::EMPTY
    }

    fn nrows(&self) -> usize {
        LANES * self.system.len()
    }

    fn ncols(&self) -> usize {
        self.nrows()
    }

    fn apply(&self, out: MatMut<'_, f32>, vectors: MatRef<'_, f32>, _: Par, _: &mut MemStack) {
        const CONTIGUOUS: &str = "BiCGSTAB's vectors are contiguous";
        let vector = vectors.col(0).try_as_col_major().expect(CONTIGUOUS).as_slice();
        let out = out.col_mut(0).try_as_col_major_mut().expect(CONTIGUOUS).as_slice_mut();
        if Self::IS_BLOCK {
            out.copy_from_slice(vector);
            (0..SWEEPS).for_each(|_| self.sweep(out.as_chunks_mut().0, None));
            return out.iter_mut().zip(vector).for_each(|(out, own)| *out = own - *out);
        }
        multiply::<f32, LANES>(
            &self.system.form_factors.blocks,
            vector.as_chunks().0,
            out.as_chunks_mut().0,
            |factor| factor as f32,
        );
        for ((out, own), rho) in out.iter_mut().zip(vector).zip(self.reflectance.as_flattened()) {
            *out = own - rho * *out;
        }
    }

    fn conj_apply(&self, out: MatMut<'_, f32>, vectors: MatRef<'_, f32>, par: Par, stack: &mut MemStack) {
        self.apply(out, vectors, par, stack);
    }
}
