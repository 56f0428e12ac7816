//! UGR and DGP, and the fisheye that they are seen through.

use std::f64::consts::PI;

use relume::{Glare, Method};

use crate::offices::*;
use crate::support::*;

fn quickly() -> Glare {
    let mut glare = Glare::default();
    glare.samples = 1;
    glare
}

#[test]
fn a_fisheye_is_equiangular_and_black_outside_its_circle() {
    // A cap of 30 degrees, half as bright as the sky.
    let seen = scene(
        "camera = { position = [0, 0, 0], look_at = [0, 0, -1], fisheye = true, fov = 120 }
        sky.radiance = 2
        materials.cap = { color = 0, emission = 1 }
        sphere = [{ center = [0, 0, -2], radius = 1, material = 'cap' }]",
    );
    for method in [Method::Path, Method::Hybrid] {
        assert_within(0.002, brightness(&render(&seen, method, 64, 16)), PI / 4.0 * (2.0 - 0.25), method);
    }
}

#[test]
fn one_source_has_the_dgp_and_the_ugr_of_the_formulas() {
    // It lies 30 degrees above the line of sight, where Guth's index is 3.35.
    let (luminance, sine, cos) = (40_000.0, 0.06f64, 30f64.to_radians().cos());
    let seen = scene(&format!(
        "camera = {{ position = [0, 0, 0], look_at = [0, 0, -1] }}
        sky.radiance = 300
        materials.lamp = {{ color = 0, emission = {luminance} }}
        sphere = [{{ center = [0, 0.5, -{cos}], radius = {sine}, material = 'lamp' }}]"
    ));
    let rating = quickly().rate(&seen, &()).unwrap();
    let (solid_angle, projected) = (2.0 * PI * (1.0 - (1.0 - sine * sine).sqrt()), PI * sine * sine * cos);
    let (background, sum) = (300.0 * (PI - projected), (luminance / 3.348f64).powi(2) * solid_angle);
    let eye_lux = background + luminance * projected;
    // One sample a pixel leaves 0.5% of noise in the source's size.
    assert_within(0.005, rating.eye_lux, eye_lux, "lux");
    assert_within(
        0.004,
        rating.dgp,
        5.87e-5 * eye_lux + 0.0918 * (1.0 + sum / eye_lux.powf(1.87)).log10() + 0.16,
        "DGP",
    );
    assert!((rating.ugr.unwrap() - 8.0 * (0.25 * PI * sum / background).log10()).abs() < 0.06, "{rating:?}");
}

#[test]
fn the_table_grows_with_the_flux_and_falls_with_the_opening_by_the_formula() {
    let table = |more: &str| {
        with_luminaires(&format!("luminaire = [{{ file = 'flat.ldt', position = [0, 0, 0]{more} }}]"))
            .ugr_table()
    };
    let usual = table("").unwrap();
    for (more, factor) in [(", lumens = 6000", 3f64), (", size = [0.6, 0.6, 0]", 0.5)] {
        let changed = table(more).unwrap();
        let mut differences =
            changed.as_flattened().iter().zip(usual.as_flattened()).map(|(own, usual)| own - usual);
        assert!(differences.all(|difference| (difference - 8.0 * factor.log10()).abs() < 0.01), "{more}");
    }
    assert!(table(", size = [0, 0, 0]").unwrap_err().to_string().contains("no area"));
}

#[test]
fn a_real_room_has_the_ugr_of_its_row_in_the_table() {
    // 4 H by 8 H at 70/50/20. The floor is the plane of the eye, as the table has it.
    let room = |lamps: &str| {
        with_luminaires(&format!(
            "camera = {{ position = [4, 0.01, 0.01], look_at = [4, 9, 0.01] }}\n{lamps}\n{}",
            sheets([8.0, 16.0, 2.0], [0.7, 0.5, 0.2], "")
        ))
    };
    let lit = room(
        "luminaire = [{ file = 'flat.ldt', position = [4, 8, 2], count = [16, 32], spacing = [0.5, 0.5], size = [0.3, 0.3, 0] }]",
    );
    let (in_room, in_table) =
        (quickly().rate(&lit, &()).unwrap().ugr.unwrap(), lit.ugr_table().unwrap()[10][5]);
    assert!((in_room - in_table).abs() < 1.0, "{in_room} for {in_table}");
}

#[test]
fn an_emitting_surface_glares_as_the_luminaire_that_it_copies() {
    let ugr = |lamp: String| {
        let room = with_luminaires(&format!(
            "camera = {{ position = [0.2, 1.5, 1.2], look_at = [4, 1.5, 1.2] }}\n{}{lamp}",
            small_room()
        ));
        quickly().rate(&room, &()).unwrap().ugr.unwrap()
    };
    let luminaire = ugr("[[luminaire]]\nfile = 'flat.ldt'\nposition = [2, 1.5, 2.499]".into());
    let surface = ugr(format!(
        "[materials.panel]\nemission = {LUMINANCE}\n[[quad]]\nmaterial = 'panel'
        corners = [[1.85, 1.2, 2.499], [1.85, 1.8, 2.499], [2.15, 1.8, 2.499], [2.15, 1.2, 2.499]]"
    ));
    // Each background is good to 3%, which is 0.1.
    assert!((luminaire - surface).abs() < 0.15, "{luminaire} and {surface}");
}
