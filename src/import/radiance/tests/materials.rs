//! What modifiers become.

use glam::{Vec3, Vec4};

use super::{TILE, loss, names, says, scene};
use crate::geometry::AreaSampler;
use crate::material::{Lobe, TransportMode};
use crate::math::{Rgb, luminance};
use crate::sampling::{Sampler, Seed};

/// Of light that falls on the front of a tile of `m` at this cosine: what is reflected diffusely, reflected otherwise,
/// scattered through, and passed straight on.
fn shares(modifiers: &str, cos: f32) -> Vec4 {
    const SAMPLES: u64 = 1 << 16;
    let scene = scene(&format!("{modifiers}\nm {TILE}"));
    let (object, arriving) = (&scene.model()[0], -Vec3::new((1.0 - cos * cos).sqrt(), 0.0, cos));
    let surface = AreaSampler::new(&object.geometry);
    let of_sample = |index| {
        let mut sampler = Sampler::new(Seed::new(0), index);
        let point = surface.sample(sampler.draw().truncate().truncate())?.hit_by(arriving);
        let passed = object.material.passed(&object.geometry, &point, arriving);
        let sample = object.bsdf(&point, arriving).sample(sampler.draw(), TransportMode::Importance);
        let scattered = sample.map_or(Vec4::ZERO, |sample| {
            let part = if sample.direction.z < 0.0 { 2 } else { usize::from(sample.lobe != Lobe::Diffuse) };
            Vec4::AXES[part] * luminance(sample.weight) * (1.0 - passed.max_element())
        });
        Some(scattered.with_w(luminance(passed)).as_dvec4())
    };
    ((0..SAMPLES).filter_map(of_sample).sum::<glam::DVec4>() / SAMPLES as f64).as_vec4()
}

#[test]
fn each_material_shares_out_light_as_radiance_defines_it() {
    // A smooth surface reflects exp(−5.85 cos) − 0.002 more of what it would take in: 0.0516 at 60 degrees.
    let kept = 1.0 - 0.0516;
    for (modifier, cos, exact) in [
        ("plastic m 0 0 5 .8 .4 .1 0 0", 0.5, [0.265 * 0.8 + 0.67 * 0.4 + 0.065 * 0.1, 0.0, 0.0, 0.0]),
        ("plastic m 0 0 5 .5 .5 .5 .1 .1", 0.8, [0.45, 0.1, 0.0, 0.0]),
        ("plastic m 0 0 5 .5 .5 .5 .1 0", 0.5, [0.45 * kept, 1.0 - 0.9 * kept, 0.0, 0.0]),
        ("metal m 0 0 5 .5 .5 .5 .8 .02", 0.8, [0.1, 0.4, 0.0, 0.0]),
        ("mirror m 0 0 3 .7 .7 .7", 0.5, [0.0, 0.7, 0.0, 0.0]),
        ("trans m 0 0 7 .8 .8 .8 0 0 .5 .25", 0.5, [0.4, 0.0, 0.3, 0.1]),
        (
            "trans m 0 0 7 .8 .8 .8 .1 0 .5 .25",
            0.5,
            [0.36 * kept, 1.0 - 0.9 * kept, 0.27 * kept, 0.09 * kept],
        ),
        ("trans m 0 0 7 .8 .8 .8 .1 .05 .5 .25", 0.8, [0.36, 0.1, 0.36, 0.0]),
        ("glass m 0 0 3 .654 .654 .654", 1.0, [0.0, 0.0593, 0.0, 0.6]),
        ("glass m 0 0 3 1.05 1.05 1.05", 1.0, [0.0, 0.0356, 0.0, 0.9644]),
    ] {
        let found = shares(&format!("void {modifier}"), cos);
        assert!(found.abs_diff_eq(exact.into(), 2e-3), "{modifier}: {found}");
    }
}

#[test]
fn a_light_emits_179_lumens_for_each_watt() {
    let scene = scene(&format!("void light m 0 0 3 10 20 40\nm {TILE}"));
    let emitted = luminance(scene.model()[0].material.emission.mean());
    assert!((emitted / (179.0 * (2.65 + 13.4 + 2.6)) - 1.0).abs() < 1e-5 && !scene.has_stand_in_sky);
}

#[test]
fn an_alias_or_a_texture_leads_to_its_material() {
    for (modifiers, name) in [
        ("void alias m grey", "m"),
        ("inherit alias paint grey\ninherit alias m paint", "m"),
        ("grey texfunc m 4 dx dy dz tmesh.cal 0 0", "grey"),
        ("void brightfunc dirt 2 dirt dirt.cal 0 0\ndirt alias m grey", "m"),
        ("void mirror m 1 grey 0 3 1 1 1", "m"),
    ] {
        let scene = scene(&format!("{modifiers}\nm {TILE}"));
        let object = &scene.model()[0];
        assert!(
            object.material_name.as_deref() == Some(name)
                && (object.material.paint_reflectance() - 0.5).abs() < 1e-6
        );
        assert!(
            scene.require_complete().is_ok() && says(&scene, "is plain") == modifiers.contains("func"),
            "{modifiers}"
        );
    }
}

#[test]
fn a_surface_takes_the_modifier_that_was_last_defined() {
    let scene = scene(&format!("grey {TILE}void glass grey 0 0 3 1 1 1\ngrey sphere ball 0 0 4 0 0 5 1"));
    assert!(
        names(&scene) == ["ball", "tile"]
            && scene.model()[0].material.is_pane()
            && scene.model()[1].material.is_diffuse()
    );
}

#[test]
fn an_illum_for_a_window_is_its_glass() {
    let window = scene(&format!("void glass pane 0 0 3 .7 .7 .7\nvoid illum m 1 pane 0 3 5 5 5\nm {TILE}"));
    assert!(
        window.model()[0].material.is_pane()
            && says(&window, "emits nothing")
            && window.require_complete().is_ok()
    );
    let lamp = scene(&format!("void illum m 0 0 3 1 1 1\nm {TILE}"));
    assert!(
        lamp.model()[0].material.is_unseen && lamp.model()[0].material.emission.mean() == Rgb::splat(179.0)
    );
}

#[test]
fn what_is_not_supported_is_lost_only_if_it_is_used() {
    let defined = "void mixfunc m 4 grey void x . 0 0\nvoid antimatter hole 1 grey 0 0\n";
    assert!(scene(&format!("{defined}grey {TILE}")).require_complete().is_ok());
    assert!(loss(&scene(&format!("{defined}m {TILE}"))).contains("a.rad:2: the scene is not complete"));
    assert!(loss(&scene(&format!("{defined}hole {TILE}"))).contains("`hole` is left out"));
    let patterned = format!("void colorpict p 7 r g b tv.hdr . u v 0 0\np light m 0 0 3 1 1 1\nm {TILE}");
    assert!(loss(&scene(&patterned)).contains("emits evenly"));
}
