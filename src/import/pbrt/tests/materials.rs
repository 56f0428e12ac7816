//! Materials and media of both versions.

use super::{BALL, assert_near, assert_warns, open_with, v3, v4};
use crate::Scene;
use crate::import::tests::first_material;
use crate::import::tests::png;
use crate::material::{Material, Model, Relief, Roughness};
use crate::math::Rgb;

fn material_in(version: fn(&str) -> Scene, description: &str) -> Material {
    first_material(version(&format!("Material {description} {BALL}")))
}

/// The fields of the model of a material that is described in one version.
macro_rules! model {
    ($version:ident, $description:expr, $fields:pat) => {
        let material = material_in($version, $description);
        let $fields = material.model() else { panic!("{material:?}") };
    };
}

fn widths(roughness: &Roughness) -> [f32; 2] {
    [&roughness.alpha, roughness.alpha_v.as_ref().unwrap_or(&roughness.alpha)].map(|alpha| alpha.mean().x)
}

#[test]
fn v4_materials_become_models() {
    model!(
        v4,
        "'dielectric' 'float eta' 1.33 'float roughness' 0.04",
        Model::Glass { ior, roughness, thin, .. }
    );
    assert_eq!((*ior, widths(roughness), *thin), (1.33, [0.2; 2], false));
    model!(v4, "'thindielectric' 'spectrum eta' 'glass-BK7'", Model::Glass { ior, thin, .. });
    assert_eq!((*ior, *thin), (1.5168, true));

    let brushed = "'conductor' 'rgb eta' [1 2 3] 'rgb k' [4 5 6] 'float roughness' 0.1 'float vroughness' 0.3
        'bool remaproughness' false";
    model!(v4, brushed, Model::Metal { eta, k, roughness, .. });
    assert_eq!(
        (eta.to_array(), k.to_array(), widths(roughness)),
        ([1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [0.1, 0.3])
    );
    model!(v4, "'conductor' 'rgb reflectance' [0.2 0.5 0.8]", Model::Metal { eta, k, .. });
    assert_eq!(*eta, Rgb::ONE);
    assert_near(*k, [1.0, 2.0, 4.0], 1e-5);
    // Aluminium reflects about 92% of every colour.
    model!(
        v4,
        "'conductor' 'spectrum eta' 'metal-Al-eta' 'spectrum k' 'metal-Al-k'",
        Model::Metal { eta, k, .. }
    );
    assert_near(((eta - 1.0).powf(2.0) + k * k) / ((eta + 1.0).powf(2.0) + k * k), [0.92; 3], 0.01);

    model!(v4, "'coatedconductor' 'float conductor.roughness' 0.25", Model::Blend { parts, amount });
    assert_near(amount.mean(), [0.04; 3], 1e-6);
    assert!(matches!(parts[0].model(), Model::Metal { roughness, .. } if widths(roughness) == [0.5; 2]));
    model!(
        v4,
        "'diffusetransmission' 'float reflectance' 0.125 'float transmittance' 0.375",
        Model::Sheet { color, transmittance, .. }
    );
    assert_eq!((color.mean().x, transmittance.mean().x), (0.125, 0.375));
}

#[test]
fn a_coat_dims_its_base_as_its_thickness_absorbs() {
    let base = |more: &str| {
        model!(v4, &format!("'coateddiffuse' {more}"), Model::Plastic { color, nonlinear: true, .. });
        color.mean()
    };
    assert_near(base("'float thickness' 0"), [0.5; 3], 1e-6);
    // With no boundary, each of two crossings keeps 2 E₃(0.5) = 0.44321.
    assert_near(base("'float eta' 1 'float thickness' 0.5"), [0.5 * 0.44321 * 0.44321; 3], 1e-4);
    assert!((0.47..0.49).contains(&base("").x));
}

#[test]
fn v3_materials_become_models() {
    model!(v3, "'plastic' 'color Ks' [0.5 0.5 0.5]", Model::Glossy { color, specular, roughness, ior });
    assert_eq!((color.mean().x, specular.mean().x, *ior), (0.25, 0.5, Some(1.0 / 1.5)));
    assert!((widths(roughness)[0] - 0.46176).abs() < 1e-4);
    model!(v3, "'mirror'", Model::Glossy { specular, roughness, ior: None, .. });
    assert_eq!((specular.mean().x, widths(roughness)), (0.9, [0.0; 2]));
    model!(v3, "'metal' 'bool remaproughness' 'false'", Model::Metal { eta, roughness, .. });
    assert_eq!((eta.to_array(), widths(roughness)), ([0.201, 0.924, 1.102], [0.01; 2]));
    model!(
        v3,
        "'glass' 'float index' 2 'rgb Kt' [0 1 0]",
        Model::Glass { ior, transmittance, roughness, .. }
    );
    assert_eq!((*ior, transmittance.mean(), widths(roughness)), (2.0, Rgb::Y, [0.0; 2]));
    model!(v3, "'glass' 'float uroughness' 0.1", Model::Glass { roughness, .. });
    assert_eq!(widths(roughness).map(|width| (1e3 * width).round()), [462.0, 47.0]);
    model!(
        v3,
        "'kdsubsurface' 'float uroughness' 0.1 'float vroughness' 0.1",
        Model::Plastic { roughness, .. }
    );
    assert_eq!(widths(roughness).map(|width| (1e3 * width).round()), [462.0; 2]);
    let brushed = "'substrate' 'float uroughness' 0.2 'bool remaproughness' 'false'";
    model!(v3, brushed, Model::Substrate { specular, roughness, .. });
    assert_eq!((specular.mean().x, widths(roughness)), (0.5, [0.2, 0.1]));
    model!(v3, "'disney' 'float metallic' 0.25 'float anisotropic' 0.5", Model::Principled(disney));
    assert_eq!(
        (disney.metallic.mean().x, disney.anisotropy, disney.clearcoat_gloss.mean().x),
        (0.25, 0.5, 1.0)
    );

    model!(v3, "'uber' 'float uroughness' 0.2", Model::Glossy { roughness, .. });
    assert!(roughness.alpha_v.is_none());
    let veil = material_in(v3, "'uber' 'rgb opacity' [0.5 0.5 0.5] 'float index' 2");
    assert!(matches!(veil.model(), Model::Glossy { ior: Some(2.0), .. }) && veil.opacity.mean().x == 0.5);
    model!(v3, "'uber' 'rgb Kr' [0.75 0.75 0.75]", Model::Blend { parts, amount });
    assert!(matches!(parts[1].model(), Model::Glossy { specular, .. } if specular.mean().x == 1.0));
    assert_eq!(amount.mean().x, 0.75);
    model!(v3, "'uber' 'rgb Kd' [0 0 0] 'rgb Kt' [1 1 1]", Model::Glass { ior: 1.5, .. });
}

#[test]
fn the_amount_of_a_mix_is_that_of_the_second_in_v4_and_the_first_in_v3() {
    let parts = "MakeNamedMaterial 'a' 'string type' 'mirror' MakeNamedMaterial 'b' 'string type' 'glass'";
    for (scene, chosen) in [
        (
            v4(&format!("{parts} Material 'mix' 'string materials' ['a' 'b'] 'float amount' 0.25 {BALL}")),
            "glass",
        ),
        (
            v3(&format!(
                "{parts} Material 'mix' 'string namedmaterial1' 'a' 'string namedmaterial2' 'b'
                'rgb amount' [0.25 0.25 0.25] {BALL}"
            )),
            "mirror",
        ),
    ] {
        let Model::Blend { parts, amount } = scene.world.objects[0].material.model() else { panic!() };
        assert_eq!((parts[1].model().name(), amount.mean().x), (chosen, 0.25));
    }
}

#[test]
fn bumps_and_normal_maps_become_relief() {
    let bumps = "Texture 'b' 'float' 'checkerboard' 'float tex1' 0.5";
    for scene in [
        v4(&format!("{bumps} Material 'diffuse' 'texture displacement' 'b' {BALL}")),
        v3(&format!("{bumps} Material 'matte' 'texture bumpmap' 'b' {BALL}")),
    ] {
        assert!(
            matches!(&scene.world.objects[0].material.relief, Some(Relief::Bump(heights)) if heights.greatest().x == 0.5)
        );
    }
    let text = format!("WorldBegin Material 'diffuse' 'string normalmap' 'n.png' {BALL}");
    let scene = open_with(&text, &[("n.png", &png(1, &[[51, 102, 255, 255]]))]).unwrap();
    let Some(Relief::Normals { map, .. }) = &scene.world.objects[0].material.relief else { panic!() };
    assert_near(map.mean(), [0.2, 0.4, 1.0], 1e-6);
}

#[test]
fn media_absorb_and_an_interface_only_parts_them() {
    let media = "MakeNamedMedium 'tea' 'string type' 'homogeneous' 'rgb sigma_a' [1 2 3] 'rgb sigma_s' [0 0 0] 'float scale' 2";
    let scene = v4(&format!(
        "{media} Material 'interface' {BALL} MediumInterface 'tea' '' {BALL} MediumInterface '' 'tea' Material 'dielectric' {BALL}"
    ));
    let sides: Vec<_> = scene
        .world
        .objects
        .iter()
        .map(|own| (own.material.absorption, own.material.absorption_outside))
        .collect();
    let tea = Rgb::new(2.0, 4.0, 6.0);
    assert_eq!(sides, [(tea, Some(Rgb::ZERO)), (Rgb::ZERO, Some(tea))]);
    assert!(matches!(scene.world.objects[0].material.model(), Model::Glass { ior: 1.0, thin: false, .. }));
    assert_warns(&scene, &[]);
}
