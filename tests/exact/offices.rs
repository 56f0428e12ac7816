//! Plain rooms and luminaires for the tests of lighting design. z is up.

use relume::Scene;

use crate::support::*;

/// An EULUMDAT file of a Lambertian panel, whose opening has this `size` in mm. Each of its `lamp_sets` is a flux and a power.
pub fn lambertian_ldt([length, width, height]: [u32; 3], lamp_sets: &[[u32; 2]]) -> String {
    let angles = || (0..=18).map(|step| f64::from(step) * 5.0);
    let sets: String =
        lamp_sets.iter().map(|[lumens, watts]| format!("1|LED|{lumens}|4000|80|{watts}|")).collect();
    let gammas: String = angles().map(|angle| format!("{angle}|")).collect();
    let candela: String = angles()
        .map(|angle| format!("{:.3}|", 1000.0 * std::f64::consts::FRAC_1_PI * angle.to_radians().cos()))
        .collect();
    format!(
        "made up|1|1|1|0|19|5|none|Panel <b>|1|panel|today|{length}|{width}|60|{length}|{width}|{height}|{height}|{height}|{height}|\
         100|100|1|0|{}|{sets}{}0|{gammas}{candela}",
        lamp_sets.len(),
        "0.5|".repeat(10)
    )
    .replace('|', "\n")
}

/// It may hang `flat.ldt` and `deep.ldt`, of 2,000 lm and 20 W, and `two.ldt`, which may have 3,000 lm and 30 W instead.
pub fn with_luminaires(toml: &str) -> Scene {
    let [flat, deep] = [0, 40].map(|height| lambertian_ldt([600, 300, height], &[[2000, 20]]));
    let two = lambertian_ldt([600, 300, 0], &[[2000, 20], [3000, 30]]);
    scene_in(
        folder_of(&[("flat.ldt", &flat), ("deep.ldt", &deep), ("two.ldt", &two)]).path(),
        &format!("up = 'z'\n{toml}"),
    )
}

/// In cd/m²: that of `flat.ldt`, from any side.
pub const LUMINANCE: f64 = 2000.0 / std::f64::consts::PI / 0.18;

/// Six sheets that face in, around a box from the origin to `[x, y, z]`. Each has the material of its name, which is `floor`,
/// `ceiling` or `wall`, and the keys of `more`.
pub fn sheets([x, y, z]: [f64; 3], [ceiling, wall, floor]: [f64; 3], more: &str) -> String {
    let quad = |name: &str, corners: [[f64; 3]; 4]| {
        format!("[[quad]]\nname = '{name}'\nmaterial = '{name}'\ncorners = {corners:?}\n{more}\n")
    };
    let plan = [[0.0, 0.0], [x, 0.0], [x, y], [0.0, y]];
    let walls = (0..4).map(|side| {
        let ([a, b], [c, d]) = (plan[side], plan[(side + 1) % 4]);
        quad("wall", [[a, b, 0.0], [a, b, z], [c, d, z], [c, d, 0.0]])
    });
    format!(
        "[materials]\nceiling.color = {ceiling}\nwall.color = {wall}\nfloor.color = {floor}\n{}{}{}",
        quad("floor", plan.map(|[x, y]| [x, y, 0.0])),
        quad("ceiling", [3, 2, 1, 0].map(|corner| [plan[corner][0], plan[corner][1], z])),
        walls.collect::<String>()
    )
}

pub fn small_room() -> String {
    sheets([4.0, 3.0, 2.5], [0.7; 3], "")
}

/// A `[[box]]` for each name and pair of corners.
pub fn boxes(solids: &[(&str, [[f64; 3]; 2])], more: &str) -> String {
    solids
        .iter()
        .map(|(name, [min, max])| format!("[[box]]\nname = '{name}'\nmin = {min:?}\nmax = {max:?}\n{more}\n"))
        .collect()
}

/// As `sheets`, of solids that are 0.2 m thick and have no material.
pub fn solids([x, y, z]: [f64; 3], more: &str) -> String {
    boxes(
        &[
            ("floor", [[0.0, 0.0, -0.2], [x, y, 0.0]]),
            ("ceiling", [[0.0, 0.0, z], [x, y, z + 0.2]]),
            ("wall", [[-0.2; 3], [0.0, y + 0.2, z + 0.2]]),
            ("wall", [[x, -0.2, -0.2], [x + 0.2, y + 0.2, z + 0.2]]),
            ("wall", [[0.0, -0.2, -0.2], [x, 0.0, z + 0.2]]),
            ("wall", [[0.0, y, -0.2], [x, y + 0.2, z + 0.2]]),
        ],
        more,
    )
}
