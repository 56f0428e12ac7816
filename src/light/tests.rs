use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};
use rand::RngExt;

use super::*;
use crate::geometry::{Geometry, Mesh, PlacedMesh, Quadric, Ray, Round, Sphere, SurfacePoint};
use crate::kernel::{Kernel, Precedence};
use crate::material::Material;
use crate::math::Rgb;
use crate::sampling::chi_square::{assert_counts, assert_directions};
use crate::sampling::{Densities, Finding, Guide, Lesson, Sampler, Seed, warp};
use crate::texture::Image;

fn receiver() -> SurfacePoint {
    SurfacePoint::free(Vec3::ZERO, Vec3::new(0.0, 0.6, 0.8), 0.0)
}

/// The density that a ray would be told of, when it finds the lamp by itself, must be that of the samples.
fn assert_lamp_follows_its_density(geometry: &Geometry, emits_both_sides: bool) {
    let material = Material { emits_both_sides, ..Material::plain().emitting([1.0; 3]) };
    let lights = Lights::new(vec![Source::Area(AreaLight::new(geometry, &material).into()).into()], 1.0);
    let kernel = Kernel::new(&[(geometry, Precedence::Level)]);
    let pdf = |direction: Vec3| {
        let ray = Ray::new(Vec3::ZERO, direction);
        let hit = kernel.closest(&ray, &|_| true).filter(|_| direction.dot(receiver().normal) > 0.0)?;
        let point = geometry.point_near(hit.primitive, ray.at(hit.t)).hit_by(direction);
        Some(lights.eval_direct(0, &receiver(), direction, Some(&point), None)?.pdf_solid_angle)
    };
    assert_directions(
        "lamp",
        |u| Some(lights.sample(&receiver(), u, None)?.direction),
        |w| pdf(w).unwrap_or(0.0),
    );
}

#[test]
fn a_sphere_is_sampled_by_its_density_from_outside_and_inside() {
    for (radius, both_sides) in [(0.9, false), (2.0, true)] {
        let sphere = Sphere { centre: Vec3::new(0.3, 1.0, 0.8), radius, texture_from_world: Mat3::IDENTITY };
        assert_lamp_follows_its_density(&Geometry::Sphere(sphere), both_sides);
    }
}

#[test]
fn a_stretched_quadric_is_sampled_by_its_density() {
    // From inside, since on an outline the density has no bound and cannot be integrated by a grid.
    let transform = glam::DAffine3::from_scale_rotation_translation(
        [1.0, 0.6, -0.7].into(),
        glam::DQuat::from_rotation_x(0.9),
        [0.1, -0.25, -0.2].into(),
    );
    for round in [
        Round::Ball { radius: 1.0 },
        Round::Cone { radii: [1.0, 0.3], height: 1.5, capped: true },
        Round::Disk { radius: 1.2, inner_radius: 0.5 },
    ] {
        let is_disk = matches!(round, Round::Disk { .. });
        let transform = if is_disk {
            glam::DAffine3::from_translation([0.0, 0.6, 0.6].into()) * transform
        } else {
            transform
        };
        assert_lamp_follows_its_density(
            &Geometry::Quadric(Arc::new(Quadric::new(round, transform, !is_disk))),
            is_disk,
        );
    }
}

#[test]
fn a_mesh_is_sampled_by_its_density_whole_or_by_its_triangles() {
    let corners = [Vec2::new(-1.0, -0.5), Vec2::new(-1.0, 2.0), Vec2::new(2.0, 1.5), Vec2::new(0.0, -0.5)];
    for (bend, second, both_sides) in
        [(0.0, [0, 2, 3], false), (0.3, [0, 2, 3], false), (0.3, [0, 3, 2], true)]
    {
        let mut positions: Vec<Vec3> = corners.map(|corner| corner.extend(0.7)).into();
        positions[1].z += bend;
        let mesh = Mesh::new(positions, vec![[0, 1, 2], second]);
        assert_lamp_follows_its_density(&Geometry::Mesh(PlacedMesh::in_world(mesh)), both_sides);
    }
}

/// Dim, with a sun in one texel and a black band.
fn mapped_sky() -> Sky {
    let texel = |index: u32| glam::Vec4::splat(if index == 37 { 90.0 } else { (index / 16 % 7) as f32 });
    let image = Image::of_floats([16, 8], (0..128).map(texel).collect()).unwrap();
    Sky::mapped(Rgb::ONE, Arc::new(image), Mat3::from_rotation_x(0.7), false)
}

#[test]
fn a_sky_is_sampled_by_its_density() {
    for (sky, receiver) in
        [(Sky::uniform(Rgb::ONE), Some(receiver())), (Sky::uniform(Rgb::ONE), None), (mapped_sky(), None)]
    {
        let pdf = |direction| sky.eval_direct(receiver.as_ref(), direction).map_or(0.0, |(_, pdf)| pdf);
        assert_directions("sky", |u| sky.sample(receiver.as_ref(), u.xy()), pdf);
    }
}

#[test]
fn a_sky_is_sampled_by_its_density_through_windows_from_within_their_box_and_beside_it() {
    for sky in [mapped_sky(), Sky::uniform(Rgb::ONE)] {
        assert_windows_follow_their_density(Vec3::splat(-1.0), &sky);
        assert_windows_follow_their_density(Vec3::new(0.1, -1.0, -1.0), &sky);
    }
}

/// A guide to the part of a sky that lies in a window along z.
struct WindowLesson<'a>(&'a Sky, &'a SkyTechniques);

impl Lesson for WindowLesson<'_> {
    type Site = SurfacePoint;

    fn place(site: &SurfacePoint) -> (Vec3, Vec3) {
        (site.position, site.normal)
    }

    fn prior(&self) -> Vec<f32> {
        self.1.prior()
    }

    fn trial(&self, site: &SurfacePoint, technique: usize, u: Vec2) -> Option<Finding> {
        let direction = self.1.sample(self.0, technique, site, u).filter(|own| own.z > 0.9)?;
        let (radiance, densities) = self.1.eval(self.0, site, direction)?;
        Some(Finding { value: radiance.y, densities, rival_pdf: 0.0 })
    }

    fn unguided_pdf(&self, densities: &Densities) -> f32 {
        SkyTechniques::unguided_pdf(densities)
    }
}

/// The box runs from `low`, and the receiver is at the origin.
fn assert_windows_follow_their_density(low: Vec3, sky: &Sky) {
    let sun = Source::Directional {
        direction: Vec3::NEG_Z,
        irradiance: Rgb::splat(20.0),
        height: 0.0,
        is_unseen: false,
    };
    let (lights, receiver) =
        (Lights::new(vec![sun.into(), Source::Sky(sky.clone()).into()], 1.0), receiver());
    let enclosure = Enclosure::around(&[low, Vec3::new(2.0, 1.0, 0.5)], 0.0).unwrap();
    let through_a_window = |index| {
        let light = lights.sample_distant(1, &receiver, Sampler::new(Seed::new(0), index).draw().xy())?;
        enclosure.entry(Vec3::ZERO, -light.direction).filter(|_| light.direction.z > 0.9)
    };
    let entries: Vec<_> = (0..4096).filter_map(through_a_window).collect();
    let techniques = SkyTechniques::new(Portals::new(enclosure, &entries).as_ref());
    let guide = Guide::learn(&WindowLesson(sky, &techniques), &[receiver], 0.0, Seed::new(0)).unwrap();
    let sky_guide = Some(SkyGuide { techniques, guide });

    let eval_direct = |direction: Vec3| {
        lights
            .eval_direct(1, &receiver, direction, None, sky_guide.as_ref())
            .filter(|_| direction.dot(receiver.normal) > 0.0)
    };
    let sample = |u| {
        let light = lights.sample_unless_sun(true, &receiver, u, sky_guide.as_ref())?;
        assert!((light.pdf_solid_angle / eval_direct(light.direction)?.pdf_solid_angle - 1.0).abs() < 1e-5);
        Some(light.direction)
    };
    // With the sun left out, the sky is always chosen.
    let usual_chance = lights.probability(1, 0, &receiver);
    assert_directions("windows", sample, |w| {
        eval_direct(w).map_or(0.0, |light| light.pdf_solid_angle / usual_chance)
    });
}

#[test]
fn samples_of_a_map_find_all_its_light() {
    const SAMPLES: u64 = 65_536;
    let sky = mapped_sky();
    let mean = |value: &dyn Fn(Vec2) -> f32| {
        (0..SAMPLES).map(|index| f64::from(value(Sampler::new(Seed::new(0), index).draw().xy()))).sum::<f64>()
            / SAMPLES as f64
    };
    let sampled = mean(&|u| {
        sky.eval_direct(None, sky.sample(None, u).unwrap()).map_or(0.0, |(radiance, pdf)| radiance.x / pdf)
    });
    let even = mean(&|u| 4.0 * PI * sky.radiance(warp::sphere(u)).x);
    assert!((sampled / even - 1.0).abs() < 2e-3, "{sampled} and not {even}");
}

#[test]
fn the_tree_picks_lamps_as_often_as_it_says_and_misses_none() {
    const SAMPLES: usize = 200_000;
    let mut rng = Seed::new(0).rng();
    let mut vector = || 2.0 * Vec3::new(rng.random(), rng.random(), rng.random()) - 1.0;
    let lamp = |index: u32| {
        let (position, axis, intensity) =
            (4.0 * vector(), vector().normalize(), Rgb::splat(vector().x + 1.01));
        let spot = (!index.is_multiple_of(3))
            .then(|| Spot::new(axis, 0.0, (index % 7 + 1) as f32 * 0.4, Fade::Smooth));
        Source::Point { position, intensity, spot, radius: 0.0, is_softened: false }
    };
    let lights = Lights::new((0..300).map(lamp).map(GroupedSource::from).collect(), 1.0);
    let mut counts = vec![0.0; 300];
    for light in (0..SAMPLES).filter_map(|_| lights.sample(&receiver(), Vec4::splat(rng.random()), None)) {
        counts[light.source] += 1.0;
    }
    let expected = |source: usize| {
        let alone = lights.sources()[source].eval_direct(&receiver(), Vec3::ZERO, None, None);
        let Some(alone) = alone.filter(|light| light.direction.dot(receiver().normal) > 0.0) else {
            return 0.0;
        };
        let chosen = lights
            .eval_direct(source, &receiver(), Vec3::ZERO, None, None)
            .expect("a lamp that shines here has a chance");
        f64::from(alone.weight.x / chosen.weight.x) * SAMPLES as f64
    };
    assert_counts("tree", &counts, &(0..300).map(expected).collect::<Vec<_>>());
}

#[test]
fn a_spots_flux_is_the_integral_of_its_falloff() {
    for (fade, halfway) in
        [(Fade::Smooth, 0.5), (Fade::Linear, 0.388), (Fade::Squared, 0.25), (Fade::Quartic, 0.0625)]
    {
        let spot = Spot::new(Vec3::Z, 0.3, 0.9, fade);
        let at_height = |z: f32| spot.falloff(Vec3::new((1.0 - z * z).sqrt(), 0.0, z));
        assert!((at_height((0.3f32.cos() + 0.9f32.cos()) / 2.0) - halfway).abs() < 0.01, "{fade:?}");
        let integral = TAU * (0..4000).map(|k| at_height((k as f32 + 0.5) / 4000.0)).sum::<f32>() / 4000.0;
        let flux = Source::Point {
            position: Vec3::ZERO,
            intensity: Rgb::ONE,
            spot: Some(spot),
            radius: 0.0,
            is_softened: false,
        }
        .flux(0.0);
        assert!((flux.x / integral - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_cosine_power_beam_has_its_flux_and_its_photons_carry_it() {
    let cut = 1.0 - 0.5f32.cos().powi(5);
    for (exponent, angles, exact) in [
        (1.0, [FRAC_PI_2; 2], Some(TAU / 2.0)),
        (2000.0, [FRAC_PI_2; 2], Some(TAU / 2001.0)),
        (4.0, [0.5; 2], Some(TAU / 5.0 * cut)),
        (4.0, [0.2, 0.9], None),
    ] {
        let spot = Spot::new(Vec3::X, angles[0], angles[1], Fade::Smooth).with_exponent(exponent);
        let draws = (0..4096).map(|k| Sampler::new(Seed::new(0), k).draw());
        let carried = draws.map(|u| spot.sample(u.xy()).1).sum::<f32>() / 4096.0;
        for found in [carried, exact.unwrap_or(carried)] {
            assert!((spot.solid_angle() / found - 1.0).abs() < 1e-3, "{exponent}: {found}");
        }
    }
}
