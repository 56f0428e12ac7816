use glam::{Vec2, Vec3, Vec4Swizzles};

use super::*;
use crate::geometry::{Geometry, Mesh, PlacedMesh, Sphere};
use crate::kernel::{Kernel, Precedence};
use crate::sampling::chi_square::assert_directions;

fn receiver() -> SurfacePoint {
    SurfacePoint::free(Vec3::ZERO, Vec3::new(0.0, 0.6, 0.8), 0.0)
}

/// The density that a ray would be told of, when it finds the lamp by itself, must be that of the samples.
fn assert_lamp_follows_its_density(geometry: &Geometry) {
    let lights = Lights::new(vec![Source::Area(AreaLight::new(geometry, Rgb::ONE))], 1.0);
    let kernel = Kernel::new(&[(geometry, Precedence::Level)]);
    let pdf = |direction: Vec3| {
        let ray = Ray::new(Vec3::ZERO, direction);
        let hit = kernel.closest(&ray, &|_| true)?;
        let point = geometry.point_near(hit.primitive, ray.at(hit.t));
        Some(lights.resample(0, &receiver(), direction, Some(&point))?.pdf_solid_angle)
    };
    assert_directions("lamp", |u| Some(lights.sample(&receiver(), u)?.direction), |w| pdf(w).unwrap_or(0.0));
}

#[test]
fn a_sphere_is_sampled_by_its_density() {
    let centre = Vec3::new(0.3, 1.0, 0.8);
    assert_lamp_follows_its_density(&Geometry::Sphere(Sphere {
        centre,
        radius: 0.9,
        texture_from_world: None,
    }));
}

#[test]
fn a_mesh_is_sampled_by_its_density() {
    let corners = [Vec2::new(-1.0, -0.5), Vec2::new(-1.0, 2.0), Vec2::new(2.0, 1.5), Vec2::new(0.0, -0.5)];
    let positions = corners.map(|corner| corner.extend(0.7)).into();
    let mesh = Mesh::new(positions, vec![[0, 1, 2], [0, 2, 3]]);
    assert_lamp_follows_its_density(&Geometry::Mesh(PlacedMesh::in_world(mesh)));
}

#[test]
fn the_sky_is_sampled_by_its_density() {
    let sky = Source::Sky { radiance: Rgb::ONE };
    let pdf =
        |direction| sky.resample(&receiver(), direction, None).map_or(0.0, |light| light.pdf_solid_angle);
    assert_directions("sky", |u| Some(sky.sample(&receiver(), u.xy())?.direction), pdf);
}

#[test]
fn a_spots_flux_is_the_integral_of_its_falloff() {
    let spot = Spot::new(Vec3::Z, 0.3, 0.9);
    let at_height = |z: f32| spot.falloff(Vec3::new((1.0 - z * z).sqrt(), 0.0, z));
    let integral =
        std::f32::consts::TAU * (0..4000).map(|k| at_height((k as f32 + 0.5) / 4000.0)).sum::<f32>() / 4000.0;
    let flux = Source::Point { position: Vec3::ZERO, intensity: Rgb::ONE, spot: Some(spot) }.flux(0.0);
    assert!((flux.x / integral - 1.0).abs() < 1e-4);
}
