//! Skies and lamps. The figures that are said to be Radiance's are what its programs print for the same command.

use std::f32::consts::PI;

use glam::{DVec3, Vec3};

use super::super::shell::Arguments;
use super::super::{gendaylit, gensky};
use super::{load, loss, says, scene};
use crate::light::{Luminaire, Source};
use crate::math::luminance;
use crate::scene::Scene;

const DOME: &str = "\nskyfunc glow glowing 0 0 4 1 1 1 0\nglowing source sky 0 0 4 0 0 1 180\n";

fn sky_at(scene: &Scene, direction: Vec3) -> f32 {
    luminance(scene.lights.sky().unwrap().1.radiance(direction.normalize()))
}

#[test]
fn the_sky_commands_make_what_radiance_prints() {
    let sun = [0.06785, -0.617254, 0.783832];
    let of_noon = |numbers: &[f64]| [numbers, &sun].concat();
    for (command, solar, skyfunc) in [
        ("gensky 3 21 12 +s", 6.919e6, of_noon(&[1.0, 11.58, 23.74, 0.6922])),
        ("gensky 3 21 12:00PST -c", 0.0, vec![2.0, 33.81, 5.26]),
        (
            "gensky -ang 40 20 +i -B 50",
            9.934e5,
            vec![4.0, 12.84, 5.622, 0.986, -0.262003, -0.719846, 0.642788],
        ),
        (
            "gensky 12 1 +15 -s -g .4 -t 4",
            0.0,
            vec![1.0, 7.319, 16.7, 0.3184, -0.655114, -0.698988, 0.286778],
        ),
        (
            "gensky 6 1 10 -R 300 -a -33 -o -18 -m -30",
            1.325e7,
            vec![1.0, 5.018, 21.38, 0.3459, 0.613075, 0.693362],
        ),
        (
            "gendaylit 3 21 12 -W 600 100",
            5.115e6,
            of_noon(&[32.1, 20.86, -0.971109, -0.207381, 15.6468, -3.93124, 0.657086]),
        ),
        (
            "gendaylit 8 2 11 -E 600",
            1.846e6,
            vec![36.64, 22.61, -0.831487, -1.031743, 12.3645, -3.106911, 0.283134],
        ),
    ] {
        let words: Vec<String> = command.split(' ').map(String::from).collect();
        let run = if words[0] == "gensky" { gensky::run } else { gendaylit::run };
        let made = run(Arguments(&words[1..])).unwrap().primitives;
        let found = [if made.len() == 3 { made[0].reals[0] } else { 0.0 }]
            .into_iter()
            .chain(made[made.len() - 1].reals.clone());
        for (found, printed) in found.zip([solar].into_iter().chain(skyfunc)) {
            assert!((found - printed).abs() <= 3e-3 * printed.abs(), "{command}: {found} is not {printed}");
        }
    }
}

#[test]
fn a_pasted_sky_is_the_sky_of_its_command() {
    let pasted =
        "void brightfunc skyfunc 2 skybr skybright.cal 0 7 1 11.58 23.74 .6922 .06785 -.617254 .783832";
    let [pasted, run] = [pasted, "!gensky 3 21 12"].map(|sky| scene(&format!("{sky}{DOME}")));
    for direction in [Vec3::Z, Vec3::new(0.0, -1.0, 1.0), Vec3::new(1.0, 1.0, 0.1)] {
        assert!((sky_at(&pasted, direction) / sky_at(&run, direction) - 1.0).abs() < 2e-3);
    }
    // The texels nearest the zenith lie on either side of it.
    let zenith = [-1e-3, 1e-3].map(|north| sky_at(&run, Vec3::new(0.0, north, 1.0)) / 2.0);
    assert!(
        ((zenith[0] + zenith[1]) / (179.0 * 11.58) - 1.0).abs() < 5e-3 && sky_at(&run, Vec3::NEG_Z) == 0.0
    );
}

#[test]
fn a_sky_turns_with_its_sun() {
    let turned = scene(&format!("!gensky -ang 30 0 -R 100 | xform -rz 90{DOME}"));
    let Source::Directional { direction, irradiance, .. } = turned.lights.sources()[0] else { panic!() };
    assert!(direction.abs_diff_eq(-Vec3::new(0.866, 0.0, 0.5), 1e-3));
    assert!((irradiance.y * 0.5 / 17_900.0 - 1.0).abs() < 1e-3);
    assert!(sky_at(&turned, -direction) > 5.0 * sky_at(&turned, Vec3::new(0.0, -0.866, 0.5)));
}

#[test]
fn a_wide_source_gives_the_light_of_its_cone() {
    let cone = scene("void glow g 0 0 4 1 1 1 0\ng source s 0 0 4 1 0 0 60");
    let lux = cone.lights.sky().unwrap().1.illuminance(Vec3::X);
    assert!((lux / (179.0 * f64::from(PI) * 0.25) - 1.0).abs() < 5e-3, "{lux}");
}

#[test]
fn a_sky_that_cannot_be_made_is_named() {
    assert!(loss(&scene(DOME)).contains("not defined"));
    assert!(
        loss(&scene(&format!("void colorpict skyfunc 7 r g b a.hdr . u v 0 0{DOME}")))
            .contains("not supported")
    );
    assert!(says(&scene("!gensky 3 21 12 -c"), "the sky is black"));
    assert!(says(&scene(&format!("!gendaylit 3 21 2 -W 0 0{DOME}")), "below the horizon"));
    assert!(says(&scene(&format!("!gensky 3 21 12 -o 10{DOME}")), "hours from its longitude"));
}

/// 3, 2 and 1 W/sr at 0, 90 and 180 degrees from straight down along x, and twice that along y.
const TABLE: &str = "# intensities\n2\n0 0 2  0 90\n0 180 3\n3 2 1\n3 4 1\n";

fn lamp(function: &str, reals: &str, surfaces: &str, keys: &str) -> Scene {
    let rad = format!(
        "void brightdata dist 5 {function} a.dat source.cal src_phi4 src_theta 0 {reals}
        dist light lit 0 0 3 1 1 1\n{surfaces}"
    );
    load(&[
        ("a.toml", &format!("{keys}\ninclude = [{{ file = 'all.rad' }}]")),
        ("all.rad", "!xform -rz 90 -a 2 -t 0 0 -3 a.rad"),
        ("a.rad", &rad),
        ("a.dat", TABLE),
    ])
    .unwrap()
}

fn luminaires(scene: &Scene) -> Vec<&Luminaire> {
    scene.lights.luminaires().collect()
}

#[test]
fn the_lamps_of_ies2rad_have_the_intensities_of_their_table() {
    let down = "lit polygon a.d 0 0 12  -1 -.25 0  -1 .25 0  1 .25 0  1 -.25 0\n";
    let up = "lit polygon a.u 0 0 12  -1 -.25 .001  1 -.25 .001  1 .25 .001  -1 .25 .001\n";
    let tube = "lit ring a.d 0 0 8  0 0 -1  0 0 -1  0 .5
        lit ring a.u 0 0 8  0 0 1  0 0 1  0 .5
        lit cylinder a.c 0 0 7  0 0 1  0 0 -1 .5";
    for (function, reals, surfaces) in [
        ("flatcorr", "1 1", &*format!("{down}{up}")),
        ("corr", "1 1.27324", "lit sphere a.s 0 0 4 0 0 0 .5"),
        ("cylcorr", "3 1 1 2", tube),
    ] {
        let scene = lamp(function, reals, surfaces, "");
        let [first, second] = luminaires(&scene)[..] else { panic!("{function}") };
        assert!(first.is_like(second) && scene.model().is_empty() && scene.require_complete().is_ok());
        assert!((scene.centre + second.centre.as_dvec3()).abs_diff_eq(DVec3::new(0.0, 0.0, -3.0), 1e-3));
        for (direction, watts) in
            [(Vec3::NEG_Z, 3.0), (Vec3::Z, 1.0), (Vec3::NEG_Y, 2.0), (Vec3::new(1.0, 0.0, -1.0), 3.5)]
        {
            let found = first.intensity(direction.normalize()).y;
            assert!((found / (179.0 * watts) - 1.0).abs() < 1e-3, "{function} along {direction}: {found}");
        }
    }
    // Its radiance stays as the unit changes, and one face lights one side.
    let small = lamp("flatcorr", "1 1", down, "unit = 'cm'");
    let own = luminaires(&small)[0];
    assert!(
        (own.intensity(Vec3::NEG_Z).y / (179.0 * 3e-4) - 1.0).abs() < 1e-3 && own.intensity(Vec3::Z).y == 0.0
    );
    assert!(own.product.aperture.size.abs_diff_eq(Vec3::new(0.02, 0.005, 0.0), 1e-6));
    assert!(loss(&lamp("other", "0", down, "")).contains("none that `ies2rad` writes"));
}

#[test]
fn a_spotlight_shines_within_its_cone() {
    let spot = |aim: f64| {
        scene(&format!("void spotlight s 0 0 7 1 1 1 60 {aim} 0 0\ns ring r 0 0 8  0 0 0  1 0 0  0 1"))
    };
    let near = spot(0.001);
    let at = |degrees: f32| {
        luminaires(&near)[0].intensity(glam::Vec2::from_angle(degrees.to_radians()).extend(0.0)).y
    };
    assert!(
        (at(24.0) / (179.0 * PI * 0.91355) - 1.0).abs() < 1e-3
            && at(31.0) == 0.0
            && near.require_complete().is_ok()
    );
    assert!(loss(&spot(2.0)).contains("focus"));
}
