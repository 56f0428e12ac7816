//! Perlin's gradient noise, summed over octaves.

use glam::DVec3;

use crate::sampling::Seed;

/// From 0 to 1, with a mean of a half. The first octave has its features about 1 apart, and each later one has them
/// half as far apart and half as strong.
pub(super) fn fractal(place: DVec3, octaves: u32) -> f32 {
    let (mut sum, mut power) = (0.0, 0.0);
    for octave in 0..octaves {
        let strength = 0.5f64.powi(octave as i32);
        // Moved, since noise is zero all over its lattice and walls often lie on whole numbers.
        let shift = DVec3::new(0.37, 0.61, 0.23) * f64::from(octave + 1);
        sum += strength * gradient_noise(place / strength + shift, Seed::new(octave.into()));
        power += strength * strength;
    }
    // The contrast is the same for any number of octaves.
    (0.5 + 0.75 * sum / power.sqrt()).clamp(0.0, 1.0) as f32
}

fn gradient_noise(place: DVec3, seed: Seed) -> f64 {
    let cell = place.floor();
    let within = place - cell;
    let ease = within * within * within * (within * (6.0 * within - 15.0) + 10.0);
    let at_corner = |corner: usize| {
        let step = DVec3::from([1, 2, 4].map(|bit| f64::from(corner & bit > 0)));
        let bits =
            (cell + step).to_array().into_iter().fold(seed, |seed, x| seed.child(x as i64 as u64)).bits();
        let gradient = DVec3::from([0, 16, 32].map(|shift| f64::from((bits >> shift) as i16) / 26_000.0));
        let weight = (step * ease + (1.0 - step) * (1.0 - ease)).element_product();
        weight * gradient.dot(within - step)
    };
    (0..8).map(at_corner).sum()
}
