use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};
use rand::RngExt;
use rand_pcg::Pcg32;

use super::*;
use crate::geometry::{PlacedMesh, Quadric, Round, Sphere, Triangle};
use crate::sampling::{Seed, warp};

fn point_in_cube(rng: &mut Pcg32) -> Vec3 {
    Vec3::new(rng.random(), rng.random(), rng.random()) * 2.0 - 1.0
}

fn direction(rng: &mut Pcg32) -> Vec3 {
    warp::sphere(Vec2::new(rng.random(), rng.random()))
}

fn mesh_of(positions: Vec<Vec3>) -> Mesh {
    let indices = (0..positions.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    Mesh::new(positions, indices)
}

fn scattered_triangles(rng: &mut Pcg32, count: usize, size: f32) -> Mesh {
    let triangle = |_| {
        let centre = point_in_cube(rng);
        [(); 3].map(|()| centre + size * point_in_cube(rng))
    };
    mesh_of((0..count).flat_map(triangle).collect())
}

/// The same hierarchy with the processor's vectors and without.
fn kernels(objects: &[Geometry]) -> [Kernel; 2] {
    let ranked: Vec<_> = objects.iter().map(|geometry| (geometry, Precedence::Level)).collect();
    [Kernel::new(&ranked), Kernel { instruction_set: InstructionSet::PORTABLE, ..Kernel::new(&ranked) }]
}

/// By Cramer's rule in `f64`, which shares nothing with the kernel's test.
fn distance_to(triangle: Triangle, ray: &Ray) -> Option<f32> {
    let [a, b, c] = triangle.0.map(Vec3::as_dvec3);
    let solved = glam::DMat3::from_cols(b - a, c - a, -ray.direction.as_dvec3()).inverse()
        * (ray.origin.as_dvec3() - a);
    (solved.min_element() > 0.0 && solved.x + solved.y < 1.0).then_some(solved.z as f32)
}

fn brute_force(objects: &[Geometry], ray: &Ray, accept: impl Fn(u32) -> bool) -> Option<(f32, u32, u32)> {
    let mut hits = Vec::new();
    for (object, geometry) in (0..).zip(objects).filter(|(object, _)| accept(*object)) {
        match geometry {
            Geometry::Sphere(sphere) => hits.extend(sphere.intersect(ray, 0.0).map(|t| (t, object, 0))),
            Geometry::Quadric(quadric) => {
                hits.extend(quadric.crossings(ray).map(|(t, cell)| (t, object, cell)))
            }
            Geometry::Mesh(mesh) => {
                hits.extend(
                    (0..)
                        .zip(mesh.triangles())
                        .filter_map(|(k, triangle)| Some((distance_to(triangle, ray)?, object, k))),
                );
            }
        }
    }
    hits.into_iter().filter(|hit| hit.0 < ray.t_max).min_by(|a, b| a.0.total_cmp(&b.0))
}

const ROUNDS: [Round; 4] = [
    Round::Ball { radius: 1.0 },
    Round::Cone { radii: [1.0, 1.0], height: 2.0, capped: false },
    Round::Cone { radii: [1.0, 0.0], height: 2.0, capped: true },
    Round::Disk { radius: 1.0, inner_radius: 0.3 },
];

fn mixed_scene(rng: &mut Pcg32) -> Vec<Geometry> {
    let shared = Arc::new(scattered_triangles(rng, 200, 0.2));
    let mut objects = vec![
        Geometry::Mesh(PlacedMesh::in_world(scattered_triangles(rng, 5000, 0.1))),
        Geometry::Mesh(PlacedMesh::in_world(scattered_triangles(rng, 3, 1.0))),
    ];
    for scale in [DVec3::splat(0.3), DVec3::new(-0.5, 0.2, 0.4)] {
        let transform = DAffine3::from_scale_rotation_translation(
            scale,
            DQuat::from_rotation_y(1.0),
            point_in_cube(rng).into(),
        );
        objects.push(Geometry::Mesh(PlacedMesh::instance_of(Arc::clone(&shared), transform)));
    }
    objects.extend((0..20).map(|_| {
        Geometry::Sphere(Sphere {
            centre: point_in_cube(rng),
            radius: 0.1,
            texture_from_world: glam::Mat3::IDENTITY,
        })
    }));
    for round in ROUNDS {
        let turn = DQuat::from_rotation_arc(DVec3::Y, direction(rng).as_dvec3().normalize());
        let place = point_in_cube(rng).into();
        let transform = DAffine3::from_scale_rotation_translation(DVec3::new(0.3, -0.2, 0.1), turn, place);
        objects.push(Geometry::Quadric(Arc::new(Quadric::new(round, transform, false))));
    }
    objects
}

#[test]
fn hits_equal_brute_force() {
    let mut rng = Seed::new(1).rng();
    let objects = mixed_scene(&mut rng);
    let kernels = kernels(&objects);
    let mut hits = 0;
    for index in 0..3000 {
        let direction = if index % 10 == 0 { Vec3::AXES[index % 3] } else { direction(&mut rng) };
        let ray = Ray {
            origin: point_in_cube(&mut rng),
            direction,
            t_max: if index % 2 == 0 { f32::INFINITY } else { 0.5 },
        };
        let accept = |object: u32| index % 3 != 0 || object % 2 == 1;
        let expected = brute_force(&objects, &ray, accept);
        hits += usize::from(expected.is_some());
        for kernel in &kernels {
            let found = kernel.closest(&ray, &|hit| accept(hit.object));
            assert_eq!(
                found.map(|hit| (hit.object, hit.primitive)),
                expected.map(|hit| (hit.1, hit.2)),
                "{ray:?}"
            );
            assert_eq!(kernel.any(&ray, &|hit| accept(hit.object)), expected.is_some());
            if let Some(hit) = found
                && let Geometry::Mesh(mesh) = &objects[hit.object as usize]
            {
                assert!(mesh.triangle(hit.primitive).at(hit.barycentric).distance(ray.at(hit.t)) < 1e-4);
            }
        }
    }
    assert!(hits > 1000);
}

/// A closed, lumpy ball of 8 × 4⁴ triangles.
fn closed_mesh(centre: Vec3) -> Mesh {
    let signs = |k: u32| Vec3::from_array([0, 1, 2].map(|axis| if k >> axis & 1 == 0 { 1.0 } else { -1.0 }));
    let mut triangles: Vec<[Vec3; 3]> =
        (0..8).map(|k| Vec3::AXES.map(|axis| axis * signs(k) + 0.0)).collect();
    for _ in 0..4 {
        let quarter = |[a, b, c]: [Vec3; 3]| {
            let [ab, bc, ca] = [a + b, b + c, c + a].map(Vec3::normalize);
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        triangles = triangles.into_iter().flat_map(quarter).collect();
    }
    mesh_of(
        triangles
            .as_flattened()
            .iter()
            .map(|&p| centre + p * (1.0 + 0.1 * (9.0 * p.x + 5.0 * p.y).sin()))
            .collect(),
    )
}

#[test]
fn no_ray_slips_through_a_vertex_or_an_edge() {
    let mut rng = Seed::new(2).rng();
    for centre in [Vec3::ZERO, Vec3::new(300.0, -70.0, 11.0)] {
        let mesh = PlacedMesh::in_world(closed_mesh(centre));
        for kernel in kernels(&[Geometry::Mesh(mesh.clone())]) {
            for Triangle([a, b, c]) in mesh.triangles() {
                for target in [a, b, c, a.midpoint(b), b.lerp(c, rng.random()), c.lerp(a, rng.random())] {
                    let origin = centre + 0.2 * point_in_cube(&mut rng);
                    let ray = Ray::new(origin, target - origin);
                    assert!(
                        kernel.closest(&ray, &|_| true).is_some() && kernel.any(&ray, &|_| true),
                        "{ray:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_ray_never_hits_the_surface_that_it_leaves() {
    let mut rng = Seed::new(3).rng();
    for _ in 0..300 {
        let (size, distance) =
            (10f32.powf(rng.random_range(-3.0..3.0)), 10f32.powf(rng.random_range(-2.0..3.0)));
        let centre = point_in_cube(&mut rng) * size * distance;
        let triangle = || {
            mesh_of(
                scattered_triangles(&mut rng.clone(), 1, 1.0)
                    .positions
                    .iter()
                    .map(|&p| centre + p * size)
                    .collect(),
            )
        };
        let transform = DAffine3::from_scale_rotation_translation(
            DVec3::new(2.0, -0.5, 1.0),
            DQuat::from_rotation_x(0.7),
            centre.into(),
        );
        let shapes = [
            Geometry::Mesh(PlacedMesh::in_world(triangle())),
            Geometry::Mesh(PlacedMesh::instance_of(Arc::new(triangle()), transform)),
            Geometry::Sphere(Sphere { centre, radius: size, texture_from_world: glam::Mat3::IDENTITY }),
        ];
        let sized = transform * DAffine3::from_scale(DVec3::splat(size.into()));
        let quadrics = ROUNDS.map(|round| Geometry::Quadric(Arc::new(Quadric::new(round, sized, false))));
        for shape in shapes.into_iter().chain(quadrics) {
            let (surface, [kernel, _]) =
                (crate::geometry::AreaSampler::new(&shape), kernels(std::slice::from_ref(&shape)));
            for _ in 0..200 {
                let point = surface.sample(Vec2::new(rng.random(), rng.random())).unwrap();
                let grazing = direction(&mut rng).reject_from(point.normal).normalize() + 1e-3 * point.normal;
                assert!(!kernel.any(&point.ray(grazing), &|_| true), "{shape:?}");
                let inwards = kernel.closest(&point.ray(-point.normal), &|_| true);
                let is_elsewhere = |hit: Hit| match &shape {
                    // Beside a rim or an apex the other side is near, but it faces another way.
                    Geometry::Quadric(quadric) => {
                        let there = quadric.point_near(hit.primitive, point.ray(-point.normal).at(hit.t));
                        there.normal.dot(point.normal) < 0.1
                    }
                    _ => hit.t > size,
                };
                assert!(inwards.is_none_or(is_elsewhere), "{shape:?}");
            }
        }
    }
}

#[test]
fn a_ray_from_infinity_hits_nothing() {
    for kernel in kernels(&[Geometry::Mesh(PlacedMesh::in_world(mesh_of(Vec3::AXES.to_vec())))]) {
        for origin in Aabb::of([Vec3::NEG_INFINITY, Vec3::INFINITY]).corners() {
            assert!(kernel.closest(&Ray::new(origin, Vec3::ONE), &|_| true).is_none());
            assert!(!kernel.any(&Ray::new(origin, Vec3::ONE), &|_| true));
        }
    }
}

#[test]
fn awkward_input_still_builds() {
    let stacked = [Vec3::X, Vec3::Y, Vec3::Z].repeat(1000);
    let nested = (0..3000).flat_map(|k| Vec3::AXES.map(|axis| axis * 1.01f32.powi(-k))).collect();
    for positions in [stacked, nested] {
        for kernel in kernels(&[Geometry::Mesh(PlacedMesh::in_world(mesh_of(positions)))]) {
            let hit = kernel.closest(&Ray::new(Vec3::ONE, -Vec3::ONE), &|_| true).unwrap();
            assert!((hit.t - 2.0 / 3.0).abs() < 1e-6);
            assert!(kernel.closest(&Ray::new(Vec3::NAN, Vec3::NAN), &|_| true).is_none());
        }
    }
    assert!(!Kernel::new(&[]).any(&Ray::new(Vec3::ZERO, Vec3::X), &|_| true));
}
