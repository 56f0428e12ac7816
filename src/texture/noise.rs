//! Perlin's gradient noise, summed over octaves.

use glam::{DVec3, Vec3A, Vec4};

/// From 0 to 1, with a mean of a half. The first octave has its features about 1 apart, and each later one has them
/// half as far apart and half as strong.
pub(super) fn fractal(mut place: DVec3, octaves: u32) -> f32 {
    let (mut sum, mut power, mut strength) = (0.0, 0.0, 1.0);
    for _ in 0..octaves {
        // Moved, since noise is zero all over its lattice and walls often lie on whole numbers.
        place += DVec3::new(17.37, 5.61, 11.23);
        sum += strength * gradient_noise(place);
        power += strength * strength;
        (place, strength) = (2.0 * place, strength / 2.0);
    }
    // The contrast is the same for any number of octaves.
    (0.5 + 0.75 * sum / f32::sqrt(power)).clamp(0.0, 1.0)
}

fn gradient_noise(place: DVec3) -> f32 {
    // Truncation is far cheaper than `floor` on processors that the build cannot assume SSE4 of.
    let cell = place.to_array().map(|along| (along as i64).wrapping_sub(i64::from(along < 0.0)));
    let within =
        (place - DVec3::from(cell.map(|whole| whole as f64))).as_vec3a().clamp(Vec3A::ZERO, Vec3A::ONE);
    let ease = within * within * within * (within * (6.0 * within - 15.0) + 10.0);
    let (step_x, step_y) = (Vec4::new(0.0, 1.0, 0.0, 1.0), Vec4::new(0.0, 0.0, 1.0, 1.0));
    // What the four corners at one z give.
    let layer = |z: i64| {
        let hashes = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[x, y]| hash(cell, [x, y, z]));
        let slope = |shift: u32| Vec4::from(hashes.map(|bits| f32::from((bits >> shift) as i16)));
        slope(16) * (within.x - step_x) + slope(32) * (within.y - step_y) + slope(48) * (within.z - z as f32)
    };
    let weights = Vec4::new(1.0 - ease.x, ease.x, 1.0 - ease.x, ease.x)
        * Vec4::new(1.0 - ease.y, 1.0 - ease.y, ease.y, ease.y);
    layer(0).lerp(layer(1), ease.z).dot(weights) / 26_000.0
}

/// Its upper 48 bits are as good as random.
#[inline(always)]
fn hash(cell: [i64; 3], step: [i64; 3]) -> u64 {
    const FACTORS: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];
    let [x, y, z] =
        [0, 1, 2].map(|axis| (cell[axis].wrapping_add(step[axis]) as u64).wrapping_mul(FACTORS[axis]));
    let mixed = x ^ y ^ z;
    (mixed ^ mixed >> 32).wrapping_mul(FACTORS[0])
}
