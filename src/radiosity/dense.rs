//! Small systems: faer's LU, with one factorisation for each colour channel.

use faer::Mat;

use super::system::{Solved, System, squared_misfit};
use crate::math::{Lu, Rgb};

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
            Lu::new(matrix).solve(Mat::from_fn(size, columns.len(), |row, column| columns[column].0[row]));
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
