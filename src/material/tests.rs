use std::sync::LazyLock;

use glam::{Affine2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::*;
use crate::geometry::{Geometry, Mesh, PlacedMesh, TexturePoint};
use crate::math::{BELOW_ONE, is_from_zero_to};
use crate::sampling::chi_square::assert_directions;
use crate::sampling::{Sampler, Seed};
use crate::texture::{Image, ImageMap};

/// It faces +z, and its texture coordinates are x and y.
static FLOOR: LazyLock<Geometry> = LazyLock::new(|| {
    let mut mesh = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![[0, 1, 2]]);
    mesh.attributes.uvs = vec![Vec2::ZERO, Vec2::X, Vec2::Y];
    Geometry::Mesh(PlacedMesh::in_world(mesh))
});

fn tilted(degrees: f32) -> Vec3 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    Vec3::new(0.8 * sin, 0.6 * sin, cos)
}

fn seen_at(material: &Material, place: Vec2, back: Vec3) -> Bsdf<'_> {
    material.bsdf(&FLOOR, &FLOOR.point_near(0, place.extend(0.0)).hit_by(-back), -back)
}

fn seen_from(material: &Material, back: Vec3) -> Bsdf<'_> {
    seen_at(material, Vec2::new(0.4, 0.3), back)
}

fn total(bsdf: &Bsdf, direction: Vec3, part: impl Fn(&LobeEval) -> f32) -> f32 {
    let mut sum = 0.0;
    bsdf.eval(direction, |lobe_eval| sum += part(&lobe_eval));
    sum
}

fn draws(count: u64) -> impl Iterator<Item = Vec4> {
    (0..count).map(|index| Sampler::new(Seed::new(0), index).draw())
}

/// 65,536 stratified samples leave an error below 0.1%.
fn albedo(bsdf: &Bsdf) -> Rgb {
    let weights = draws(65_536).filter_map(|u| bsdf.sample(u, TransportMode::Importance));
    (weights.map(|scatter| scatter.weight.as_dvec3()).sum::<glam::DVec3>() / 65_536.0).as_vec3a()
}

fn white() -> Texture {
    1.0.into()
}

fn beckmann(alpha: f32) -> Roughness {
    Roughness { distribution: Distribution::Beckmann, masking: Masking::Separable, ..Roughness::ggx(alpha) }
}

fn glass(roughness: Roughness, thin: bool) -> Model {
    Model::Glass { reflectance: white(), transmittance: white(), ior: 1.5, roughness, thin, absorbs: false }
}

fn plastic(roughness: Roughness, nonlinear: bool) -> Model {
    Model::Plastic { color: white(), specular: white(), ior: 1.5, roughness, nonlinear }
}

fn pbr(alpha: impl Into<Texture>, metallic: f32, transmission: f32, thin: bool) -> Model {
    let (metallic, transmission) = (metallic.into(), transmission.into());
    Model::Pbr(Box::new(Pbr {
        roughness: Roughness::ggx(alpha),
        metallic,
        transmission,
        thin,
        ..Pbr::default()
    }))
}

/// It loses no light.
fn sheet(specular: f32, roughness: Roughness, polished: bool) -> Model {
    let [color, transmittance] = [0.3, 0.7].map(|share| (share * (1.0 - specular)).into());
    Model::Sheet { color, transmittance, specular: specular.into(), roughness, polished }
}

fn translucent_pbr(alpha: f32) -> Model {
    Model::Pbr(Box::new(Pbr { roughness: Roughness::ggx(alpha), translucency: 0.6.into(), ..Pbr::default() }))
}

#[test]
fn a_translucent_sheet_is_lambertian_on_both_sides() {
    let material = Material::translucent(0.2.into(), 0.5.into());
    for (from, to, share) in [(20.0, 70.0, 0.2), (20.0, 110.0, 0.5), (160.0, 10.0, 0.5)] {
        let value = total(&seen_from(&material, tilted(from)), tilted(to), |lobe_eval| lobe_eval.value.x);
        assert!((value - share * tilted(to).z.abs() / std::f32::consts::PI).abs() < 1e-6);
    }
}

#[test]
fn a_polished_sheet_mirrors_what_it_keeps_from_its_holes() {
    let material = Material::from(sheet(0.1, Roughness::smooth(), true)).see_through(0.6.into());
    for degrees in [0.0, 60.0, 85.0] {
        let passed = material.passed(&FLOOR, &FLOOR.point_near(0, Vec3::splat(0.3)), -tilted(degrees)).x;
        assert!((passed - 0.6 * (1.002 - (-5.85 * tilted(degrees).z).exp())).abs() < 2e-4);
        assert!((albedo(&seen_from(&material, tilted(degrees))).x - 1.0).abs() < 3e-3);
    }
}

/// Under a clear coat and a sheen of one width.
fn covered(base: Model, clearcoat: f32, sheen: f32, alpha: f32) -> Model {
    let Model::Pbr(base) = base else { panic!("{base:?}") };
    let [clearcoat, sheen, clearcoat_alpha, sheen_alpha] =
        [clearcoat, sheen, alpha, alpha].map(Texture::from);
    Model::Pbr(Box::new(Pbr { clearcoat, sheen, clearcoat_alpha, sheen_alpha, ..*base }))
}

#[test]
fn a_clear_coat_reflects_as_glass_does_and_leaves_the_rest_to_its_base() {
    let base = |color: f32| {
        Model::Pbr(Box::new(Pbr { color: color.into(), specular: 0.0.into(), ..Pbr::default() }))
    };
    let [black, white] = [0.0, 1.0].map(|color| Material::from(covered(base(color), 1.0, 0.0, 0.0)));
    for (degrees, schlick) in [(0.0, 0.04), (60.0, 0.07)] {
        assert!((albedo(&seen_from(&black, tilted(degrees))).x - schlick).abs() < 1e-3);
        assert!(albedo(&seen_from(&white, tilted(degrees))).x > 0.98);
    }
}

#[test]
fn a_sheen_follows_the_formula_of_gltf() {
    let base = Model::Pbr(Box::new(Pbr { color: 0.0.into(), specular: 0.0.into(), ..Pbr::default() }));
    let cloth = Material::from(covered(base, 0.0, 0.5, 0.25));
    // Back towards the light at 60 degrees: D = (2 + 4) sin⁴ / 2π, and V = 1 / 4(cos + cos − cos²).
    let exact = 0.5 * (6.0 * 0.5625 / std::f32::consts::TAU) / 3.0 * 0.5;
    let value = total(&seen_from(&cloth, tilted(60.0)), tilted(60.0), |lobe_eval| lobe_eval.value.x);
    assert!((value / exact - 1.0).abs() < 1e-4, "{value} is not {exact}");
}

/// One of each kind, as bright as it can be. The lobes are at least `alpha` wide.
fn every_model(alpha: f32) -> Vec<Material> {
    let brushed = |roughness| Roughness { alpha_v: Some((2.0 * alpha).min(1.0).into()), ..roughness };
    let metal = |roughness| Model::Metal {
        tint: white(),
        eta: Rgb::new(0.0, 0.4, 1.4),
        k: Rgb::new(4.0, 2.4, 1.6),
        roughness,
    };
    let principled = Principled { color: white(), roughness: alpha.sqrt().into(), ..Principled::default() };
    let models = [
        Model::Diffuse { color: white() },
        Model::Glossy {
            color: 0.6.into(),
            specular: 0.4.into(),
            roughness: Roughness::ggx(alpha),
            ior: None,
        },
        Model::Glossy { color: white(), specular: white(), roughness: Roughness::ggx(alpha), ior: Some(1.5) },
        Model::Phong {
            color: 0.6.into(),
            specular: 0.4.into(),
            exponent: 0.5 / alpha.max(0.01).powi(2) - 0.5,
        },
        metal(brushed(Roughness::ggx(alpha))),
        metal(brushed(beckmann(alpha))),
        glass(Roughness::ggx(alpha), false),
        glass(beckmann(alpha), false),
        glass(Roughness::ggx(alpha), true),
        plastic(beckmann(alpha), true),
        plastic(Roughness::ggx(alpha), false),
        Model::Substrate { color: white(), specular: 0.04.into(), roughness: Roughness::ggx(alpha) },
        Model::Substrate { color: white(), specular: 0.9.into(), roughness: Roughness::ggx(alpha) },
        sheet(0.0, Roughness::smooth(), false),
        sheet(0.2, beckmann(alpha), false),
        covered(translucent_pbr(alpha), 0.5, 0.5, alpha),
        pbr(alpha, 0.0, 0.0, true),
        pbr(alpha, 0.3, 0.5, true),
        pbr(alpha, 0.3, 0.5, false),
        covered(pbr(alpha, 0.0, 0.0, true), 1.0, 0.0, alpha),
        covered(pbr(alpha, 1.0, 0.0, true), 1.0, 0.0, alpha),
        covered(pbr(0.3, 0.0, 0.0, true), 0.0, 1.0, alpha),
        covered(pbr(alpha, 0.3, 0.5, false), 0.7, 0.6, alpha),
        Model::Principled(Box::new(Principled { sheen: white(), clearcoat: white(), ..principled.clone() })),
        Model::Principled(Box::new(Principled {
            color: [1.0, 0.5, 0.1].into(),
            metallic: 0.4.into(),
            specular_tint: white(),
            ..principled.clone()
        })),
        Model::Principled(Box::new(Principled {
            transmission: 0.6.into(),
            clearcoat: white(),
            ..principled
        })),
    ];
    models.into_iter().map(Material::from).collect()
}

#[test]
fn samples_follow_the_stated_density() {
    every_model(0.3).par_iter().for_each(|material| {
        for degrees in [25.0, 78.0, 130.0] {
            let bsdf = seen_from(material, tilted(degrees));
            assert_directions(
                &format!("{:?} from {degrees}", material.model()),
                |u| bsdf.sample(u, TransportMode::Radiance).map(|scatter| scatter.direction),
                |direction| total(&bsdf, direction, |lobe_eval| lobe_eval.pdf_solid_angle),
            );
        }
    });
}

#[test]
fn samples_and_responses_carry_the_same_light() {
    for material in every_model(0.3) {
        let bsdf = seen_from(&material, tilted(50.0));
        let (mut sampled, mut responded) = (0.0, 0.0);
        for scatter in draws(16_384).filter_map(|u| bsdf.sample(u, TransportMode::Radiance)) {
            sampled += scatter.weight.x;
            responded += total(&bsdf, scatter.direction, |r| r.value.x)
                / total(&bsdf, scatter.direction, |r| r.pdf_solid_angle);
        }
        assert!(
            (sampled / responded - 1.0).abs() < 3e-3,
            "{:?}: {sampled} and {responded}",
            material.model()
        );
    }
}

#[test]
fn reflection_and_refraction_are_reciprocal() {
    let (a, b) = (tilted(25.0), Vec3::new(-0.6, 0.48, 0.64));
    for material in every_model(0.3) {
        let bsdf = |from: Vec3, to: Vec3| total(&seen_from(&material, from), to, |r| r.value.x) / to.z.abs();
        let below = Vec3::new(-0.36, -0.48, -0.8);
        // Radiance is 2.25 times as high in the glass.
        let gain = if material.refracts() { 2.25 } else { 1.0 };
        for (there, back) in [(bsdf(a, b), bsdf(b, a)), (gain * bsdf(a, below), bsdf(below, a))] {
            assert!((there - back).abs() <= 1e-4 * back, "{:?}: {there} and {back}", material.model());
        }
    }
}

const ANGLES: [f32; 7] = [0.0, 45.0, 70.0, 82.0, 88.0, 110.0, 150.0];

#[test]
fn nothing_gains_light() {
    let materials: Vec<Material> = [0.0, 0.02, 0.3, 1.0].into_iter().flat_map(every_model).collect();
    materials.par_iter().for_each(|material| {
        for degrees in ANGLES {
            let albedo = albedo(&seen_from(material, tilted(degrees)));
            assert!(albedo.max_element() <= 1.003, "{:?} from {degrees}: {albedo}", material.model());
        }
    });
}

#[test]
fn lossless_materials_lose_none() {
    let varying = Texture::checks(Affine2::IDENTITY, 0.37.into(), 0.9.into());
    let models = [
        Model::Diffuse { color: white() },
        Model::Metal { tint: white(), eta: Rgb::ZERO, k: Rgb::ONE, roughness: Roughness::smooth() },
        glass(Roughness::smooth(), false),
        glass(Roughness::smooth(), true),
        plastic(Roughness::smooth(), true),
        sheet(0.2, Roughness::smooth(), false),
        sheet(0.05, Roughness::smooth(), true),
        translucent_pbr(0.0),
        pbr(0.0, 0.5, 0.5, false),
        pbr(0.0, 0.0, 0.5, true),
        pbr(Texture::mix(0.0, varying, 0.9), 0.0, 0.0, true),
    ];
    for material in models.map(Material::from).iter().chain([&Material::mirror([1.0; 3])]) {
        for degrees in ANGLES {
            let albedo = albedo(&seen_from(material, tilted(degrees)));
            assert!(albedo.abs_diff_eq(Rgb::ONE, 3e-3), "{:?} from {degrees}: {albedo}", material.model());
        }
    }
}

#[test]
fn white_plastic_keeps_its_light_at_any_index() {
    let smooth = [0.1, 0.3, 10.0].map(|ior| (ior, 0.0));
    let nearly_smooth = [2.0, 2.2, 3.0, 3.5, 5.0, 6.0, 10.0].map(|ior| (ior, 0.002));
    for (ior, alpha) in smooth.into_iter().chain(nearly_smooth) {
        let roughness = beckmann(alpha);
        let material = Material::from(Model::Plastic {
            color: white(),
            specular: white(),
            ior,
            roughness,
            nonlinear: true,
        });
        for degrees in [0.0, 45.0] {
            let albedo = albedo(&seen_from(&material, tilted(degrees)));
            assert!(albedo.abs_diff_eq(Rgb::ONE, 3e-3), "{ior} from {degrees}: {albedo}");
        }
    }
}

#[test]
fn every_index_and_width_gives_finite_light() {
    for (ior, alpha) in
        [0.1, 0.9995, 1.0, 1.002, 10.0].into_iter().flat_map(|ior| [0.0, 1e-3, 1.0].map(|alpha| (ior, alpha)))
    {
        let (rough, half) = (|| Roughness::ggx(alpha), || Texture::from(0.5));
        let (roughness, clearcoat) = (f32::sqrt(alpha).into(), white());
        let models = [
            Model::Glossy { color: white(), specular: white(), roughness: rough(), ior: Some(ior) },
            Model::Glass {
                reflectance: white(),
                transmittance: white(),
                ior,
                roughness: rough(),
                thin: false,
                absorbs: false,
            },
            Model::Glass {
                reflectance: white(),
                transmittance: white(),
                ior,
                roughness: beckmann(alpha),
                thin: true,
                absorbs: true,
            },
            Model::Plastic { color: white(), specular: white(), ior, roughness: rough(), nonlinear: false },
            Model::Pbr(Box::new(Pbr {
                ior,
                roughness: rough(),
                transmission: half(),
                thin: false,
                ..Pbr::default()
            })),
            Model::Principled(Box::new(Principled {
                ior,
                roughness,
                clearcoat,
                transmission: half(),
                ..Principled::default()
            })),
        ];
        for material in models.map(Material::from) {
            for degrees in [0.0, 60.0, 89.999, 90.001, 120.0, 180.0] {
                let bsdf = seen_from(&material, tilted(degrees));
                let corners = [Vec4::ZERO, Vec4::splat(BELOW_ONE)];
                for scatter in
                    draws(256).chain(corners).filter_map(|u| bsdf.sample(u, TransportMode::Radiance))
                {
                    let value = total(&bsdf, scatter.direction, |lobe_eval| lobe_eval.value.x);
                    assert!(
                        is_from_zero_to(scatter.weight, 1e4) && (0.0..f32::MAX).contains(&value),
                        "{:?} from {degrees}: {} and {value}",
                        material.model(),
                        scatter.weight
                    );
                }
            }
        }
    }
}

#[test]
fn a_material_has_only_the_lobes_that_it_declares() {
    for material in [0.0, 0.02, 0.3].into_iter().flat_map(every_model) {
        let (traits, bsdf) = (material.traits(), seen_from(&material, tilted(40.0)));
        for scatter in draws(256).filter_map(|u| bsdf.sample(u, TransportMode::Importance)) {
            let declared = match scatter.lobe {
                Lobe::Diffuse => traits.diffuse,
                Lobe::Glossy => traits.glossy,
                Lobe::Specular => traits.specular,
            };
            assert!(declared && (scatter.direction.z > 0.0 || traits.transmits), "{:?}", material.model());
        }
    }
}

#[test]
fn the_diffuse_lobe_is_its_intake_times_its_output() {
    for material in every_model(0.2) {
        let (bsdf, light) = (seen_from(&material, tilted(30.0)), tilted(-75.0));
        let diffuse = total(&bsdf, light, |r| if r.lobe == Lobe::Diffuse { r.value.x } else { 0.0 });
        assert!(
            (diffuse - bsdf.diffuse().x * bsdf.intake(light) * light.z / std::f32::consts::PI).abs() < 1e-6
        );
    }
}

#[test]
fn glass_bends_by_snells_law_and_a_pane_does_not() {
    let solid = Material::glass(1.5);
    let refracted = seen_from(&solid, tilted(60.0)).sample(Vec4::splat(0.9), TransportMode::Importance);
    let sine = 60f32.to_radians().sin() / 1.5;
    assert!(refracted.unwrap().direction.abs_diff_eq(-tilted(sine.asin().to_degrees()), 1e-6));
    let pane = Material::from(glass(Roughness::smooth(), true));
    let passed = pane.passed(&FLOOR, &FLOOR.point_near(0, Vec3::splat(0.3)), Vec3::NEG_Z);
    assert!(passed.abs_diff_eq(Rgb::splat(0.96 / 1.04), 1e-6));
}

#[test]
fn a_phong_highlight_follows_its_formula_and_reflects_all_of_its_share_head_on() {
    for exponent in [1.0, 30.0, 5000.0] {
        let phong = Material::from(Model::Phong { color: 0.0.into(), specular: 0.8.into(), exponent });
        assert!(albedo(&seen_from(&phong, Vec3::Z)).abs_diff_eq(Rgb::splat(0.8), 1e-3));
        let value = total(&seen_from(&phong, tilted(30.0)), tilted(-32.0), |lobe_eval| lobe_eval.value.x);
        let [power, cos] =
            [(2f64, exponent), (32.0, 1.0)].map(|(angle, n)| angle.to_radians().cos().powf(n.into()) as f32);
        let exact = 0.8 * (exponent + 2.0) / std::f32::consts::TAU * power * cos;
        assert!((value / exact - 1.0).abs() < 1e-4, "{value} is not {exact}");
    }
}

#[test]
fn a_bump_of_noise_tilts_the_normal_by_its_slope() {
    let height = Texture::noise(glam::DVec3::splat(0.5), 1).times(0.1);
    let at = |x: f64, y: f64| {
        height.at(&TexturePoint { place: [x, y, 0.0].into(), ..TexturePoint::at(Vec2::ZERO) }).x
    };
    let normal = Vec3::new(at(0.39, 0.3) - at(0.41, 0.3), at(0.4, 0.29) - at(0.4, 0.31), 0.02).normalize();
    let mirror = Material { relief: Some(Relief::Bump(height.clone())), ..Material::mirror([1.0; 3]) };
    let scatter = seen_from(&mirror, normal).sample(Vec4::splat(0.5), TransportMode::Radiance).unwrap();
    assert!(
        normal.z < 0.999 && scatter.direction.abs_diff_eq(normal, 0.01),
        "{normal}: {}",
        scatter.direction
    );
}

#[test]
fn a_blend_is_its_parts_in_proportion() {
    let blend =
        Material::blend(Material::diffuse([1.0, 0.0, 0.0]), Material::diffuse([0.0, 1.0, 0.0]), 0.3.into());
    let green: f32 =
        draws(10_000).map(|u| seen_at(&blend, Vec2::new(u.x, u.y) / 2.0, Vec3::Z).diffuse().y).sum();
    // Four standard deviations of a binomial.
    assert!((green - 3000.0).abs() < 184.0, "{green}");
}

#[test]
fn relief_tilts_the_normal_alike_on_both_sides() {
    let ramp = Image::of_floats([2, 1], vec![Vec4::ZERO, Vec4::splat(0.1)]).unwrap();
    let normal = Vec3::new(-0.2, 0.0, 1.0).normalize();
    let stored = Rgb::from(normal + 1.0) / 2.0;
    for relief in [
        Relief::Bump(ImageMap::new(Arc::new(ramp)).into()),
        Relief::Normals { map: stored.into(), scale: Vec2::ONE, follows_v: true },
    ] {
        let mirror = Material { relief: Some(relief), ..Material::mirror([1.0; 3]) };
        for back in [normal, -normal] {
            let scatter = seen_from(&mirror, back).sample(Vec4::splat(0.5), TransportMode::Radiance).unwrap();
            assert!(scatter.direction.abs_diff_eq(back, 1e-4), "{}", scatter.direction);
        }
    }
}
