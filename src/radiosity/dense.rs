//! Small systems: faer's LU, with one factorisation for each colour channel.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::lu::partial_pivoting::{factor, solve as substitute};
use faer::{Mat, Par};

use super::system::{Solved, System, squared_misfit};
use crate::math::Rgb;

pub(super) fn solve(system: System, sources: &[Vec<Rgb>]) -> Vec<Solved> {
    let size = system.len();
    let unlit = |_| Solved { interreflection: vec![Rgb::ZERO; size], residual: 0.0 };
    let mut solved: Vec<Solved> = sources.iter().map(unlit).collect();
    for channel in 0..3 {
        let columns: Vec<_> = sources.iter().map(|source| system.right_hand_side(source, channel)).collect();
        let is_emitting: Vec<bool> =
            (0..size).map(|row| columns.iter().any(|column| column.0[row] > 0.0)).collect();
        if !is_emitting.contains(&true) {
            continue;
        }
        let reflectance = reflectance_where_lit(system, channel, is_emitting);
        let mut matrix = Mat::identity(size, size);
        for (row, rho) in reflectance.iter().enumerate() {
            system.form_factors.row(row).for_each(|(column, factor)| matrix[(row, column)] -= rho * factor);
        }
        let radiosity =
            eliminate(matrix, Mat::from_fn(size, columns.len(), |row, column| columns[column].0[row]));
        for (index, ((emitted, norm), solved)) in columns.iter().zip(&mut solved).enumerate() {
            let (radiosity, mut squares) = (radiosity.col_as_slice(index), 0.0);
            for (row, light) in solved.interreflection.iter_mut().enumerate() {
                let gathered: f64 =
                    system.form_factors.row(row).map(|(other, factor)| factor * radiosity[other]).sum();
                squares += squared_misfit(
                    emitted[row] + reflectance[row] * gathered - radiosity[row],
                    radiosity[row],
                );
                light[channel] = (gathered * norm).max(0.0) as f32;
            }
            solved.residual = solved.residual.max(squares.sqrt());
        }
    }
    solved
}

/// Patches that no light reaches are made black, since the inside of a white solid would make the matrix singular.
/// `lit` starts as those that emit.
fn reflectance_where_lit(system: System, channel: usize, mut lit: Vec<bool>) -> Vec<f64> {
    let mut pending: Vec<usize> = (0..lit.len()).filter(|&patch| lit[patch]).collect();
    // Links run both ways, so a row also lists the patches that its own patch lights.
    while let Some(patch) = pending.pop() {
        for (other, _) in system.form_factors.row(patch) {
            if !lit[other] && system.reflectance[other][channel] > 0.0 {
                lit[other] = true;
                pending.push(other);
            }
        }
    }
    system.reflectance.iter().zip(lit).map(|(rho, lit)| if lit { rho[channel].into() } else { 0.0 }).collect()
}

/// On one thread. `Mat::partial_piv_lu` would follow faer's global setting, which is the calling program's, and the
/// rounding would follow the threads.
fn eliminate(mut matrix: Mat<f64>, mut columns: Mat<f64>) -> Mat<f64> {
    let size = matrix.nrows();
    let mut memory = MemBuffer::new(StackReq::any_of(&[
        factor::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default()),
        substitute::solve_in_place_scratch::<usize, f64>(size, columns.ncols(), Par::Seq),
    ]));
    let (stack, mut order, mut inverse) = (MemStack::new(&mut memory), vec![0usize; size], vec![0; size]);
    let (_, rows) =
        factor::lu_in_place(matrix.as_mut(), &mut order, &mut inverse, Par::Seq, stack, Default::default());
    // Both triangles lie in the one matrix.
    substitute::solve_in_place(matrix.as_ref(), matrix.as_ref(), rows, columns.as_mut(), Par::Seq, stack);
    columns
}
