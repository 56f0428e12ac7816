use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec3, Vec4Swizzles};
use rand::RngExt;

use super::*;
use crate::sampling::{Sampler, Seed};

const CONE: Round = Round::Cone { radii: [1.0, 0.0], height: 1.0, capped: true };

const CLOSED: [Round; 5] = [
    Round::Ball { radius: 0.7 },
    CONE,
    Round::Cone { radii: [0.0, 1.0], height: 0.1, capped: true },
    Round::Cone { radii: [0.5, 0.5], height: 2.0, capped: true },
    Round::Cone { radii: [0.4, 0.9], height: 1.5, capped: true },
];

/// It stretches, shears, mirrors and moves.
fn askew() -> DAffine3 {
    let matrix = DMat3::from_cols_array(&[1.3, 0.2, -0.4, 0.5, -0.6, 0.1, 0.3, 0.4, 2.0]);
    DAffine3::from_mat3_translation(matrix, DVec3::new(3.0, -2.0, 5.0))
}

/// The `t` and the front's normal at each crossing, of the shape as it stands.
#[track_caller]
fn assert_crossings(round: Round, origin: [f32; 3], direction: [f32; 3], expected: &[(f32, Option<Vec3>)]) {
    let (quadric, ray) =
        (Quadric::new(round, DAffine3::IDENTITY, false), Ray::new(origin.into(), direction.into()));
    let found: Vec<_> =
        quadric.crossings(&ray).map(|(t, cell)| (t, quadric.point_near(cell, ray.at(t)).normal)).collect();
    let agrees = |(&(t, normal), &(true_t, true_normal)): (&(f32, Vec3), &(f32, Option<Vec3>))| {
        // At an apex there is no one normal, but the ray must be on its right side.
        let is_right =
            true_normal.map_or(normal.y > 0.0, |truth| normal.abs_diff_eq(truth.normalize(), 1e-5));
        (t - true_t).abs() < 1e-5 && is_right
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agrees), "{found:?}");
}

#[test]
fn a_ray_enters_by_a_cap_while_both_roots_lie_off_the_cone() {
    let stump = |capped| Round::Cone { radii: [1.0, 0.5], height: 1.0, capped };
    let caps = [(1.0, Some(Vec3::NEG_Y)), (2.0, Some(Vec3::Y))];
    assert_crossings(stump(true), [0.2, -1.0, 0.0], [0.0, 1.0, 0.0], &caps);
    assert_crossings(stump(false), [0.2, -1.0, 0.0], [0.0, 1.0, 0.0], &[]);
    // Here the roots lie on either side, at y = −1.5 and 1.17.
    assert_crossings(stump(true), [-1.35, -1.0, 0.0], [0.8, 1.0, 0.0], &caps);
}

#[test]
fn a_ray_along_a_cones_side_hits_the_other_side_once() {
    let (base, side) = (Some(Vec3::NEG_Y), Some(Vec3::new(-1.0, 1.0, 0.0)));
    assert_crossings(CONE, [1.5, -1.0, 0.0], [-1.0, 1.0, 0.0], &[(1.0, base), (1.75, side)]);
    assert_crossings(CONE, [-1.5, 2.0, 0.0], [1.0, -1.0, 0.0], &[(1.25, side), (2.0, base)]);
    // This one is inside the cone's mirror image only.
    assert_crossings(CONE, [2.5, -1.0, 0.0], [-1.0, 1.0, 0.0], &[]);
    let tube = |capped| Round::Cone { radii: [1.0; 2], height: 1.0, capped };
    assert_crossings(tube(true), [0.5, 3.0, 0.0], [0.0, -1.0, 0.0], &[(2.0, Some(Vec3::Y)), (3.0, base)]);
    assert_crossings(tube(true), [1.5, 3.0, 0.0], [0.0, -1.0, 0.0], &[]);
    assert_crossings(tube(false), [0.5, 3.0, 0.0], [0.0, -1.0, 0.0], &[]);
}

#[test]
fn a_ray_through_the_apex_enters_there_unless_it_only_touches() {
    let base = Some(Vec3::NEG_Y);
    for aside in [0.0, 0.25, 0.3, 0.9] {
        assert_crossings(CONE, [-2.0 * aside, 3.0, 0.0], [aside, -1.0, 0.0], &[(2.0, None), (3.0, base)]);
        assert_crossings(CONE, [aside / 2.0, 0.5, 0.0], [-aside, 1.0, 0.0], &[(0.5, None)]);
    }
    assert_crossings(CONE, [-2.0, 1.0, 0.0], [1.0, 0.0, 0.0], &[]);
    assert_crossings(CONE, [-2.0, 0.0, 0.0], [2.0, 1.0, 0.0], &[]);
}

#[test]
fn a_disk_is_met_between_its_radii() {
    let ring = Round::Disk { radius: 2.0, inner_radius: 1.0 };
    assert_crossings(ring, [0.0, -1.0, 0.0], [1.5, 1.0, 0.0], &[(1.0, Some(Vec3::Y))]);
    for direction in [[0.9, 1.0, 0.0], [2.1, 1.0, 0.0], [1.0, 0.0, 0.0]] {
        assert_crossings(ring, [0.0, -1.0, 0.0], direction, &[]);
    }
}

#[test]
fn closed_shapes_are_watertight_and_show_their_back_to_the_inside() {
    let mut rng = Seed::new(0).rng();
    for (round, transform) in
        CLOSED.into_iter().flat_map(|round| [(round, DAffine3::IDENTITY), (round, askew())])
    {
        let (quadric, [low, high]) = (Quadric::new(round, transform, false), round.corners());
        let inside = transform.transform_point3(low.lerp(high, 0.5)).as_vec3();
        for _ in 0..20_000 {
            // Aimed at the corners of cells, and so often at a rim or an apex.
            let target = quadric.corners(rng.random_range(0..quadric.len()))[rng.random_range(0..4)];
            let mut ray = Ray::new(inside, target - inside);
            for _ in 0..3 {
                let crossings: Vec<_> = quadric.crossings(&ray).collect();
                let [(t, cell)] = crossings[..] else { panic!("{round:?}: {ray:?} meets {crossings:?}") };
                let point = quadric.point_near(cell, ray.at(t)).hit_by(ray.direction);
                assert!(!point.front && point.position.distance(ray.at(t)) < 3e-3, "{round:?}: {point:?}");
                ray = point.ray(point.cosine_direction(Vec2::new(rng.random(), rng.random())));
            }
        }
    }
}

fn area_of(round: Round, transform: DAffine3) -> f64 {
    AreaSampler::new(&Geometry::Quadric(Arc::new(Quadric::new(round, transform, false)))).area().into()
}

#[test]
fn areas_are_those_of_the_formulas() {
    let stretched = |x, y, z| DAffine3::from_scale(DVec3::new(x, y, z));
    let (same, eccentricity) = (DAffine3::IDENTITY, 0.75f64.sqrt());
    // That of the ellipse with half-axes 2 and 1.
    let perimeter = 9.688_448_220_547_675;
    let cases = [
        (CLOSED[0], same, 4.0 * PI * 0.49, 1e-6),
        (CONE, same, PI * (1.0 + 2f64.sqrt()), 1e-6),
        (CLOSED[3], same, 2.5 * PI, 1e-6),
        (CLOSED[4], same, PI * (0.16 + 0.81 + 1.3 * 2.5f64.sqrt()), 1e-6),
        (Round::Disk { radius: 2.0, inner_radius: 1.0 }, stretched(2.0, 5.0, -3.0), 18.0 * PI, 1e-6),
        (
            Round::Cone { radii: [1.0; 2], height: 3.0, capped: false },
            stretched(2.0, 1.0, 1.0),
            3.0 * perimeter,
            1e-6,
        ),
    ];
    let prolate = 2.0 * PI * (1.0 + 2.0 * eccentricity.asin() / eccentricity);
    let spheroids = [stretched(2.0, 1.0, 1.0), stretched(1.0, 2.0, 1.0)]
        .map(|transform| (Round::Ball { radius: 1.0 }, transform, prolate, 1e-5));
    for (round, transform, exact, tolerance) in cases.into_iter().chain(spheroids) {
        let area = area_of(round, transform);
        assert!((area / exact - 1.0).abs() < tolerance, "{round:?}: {area} is not {exact}");
    }
}

/// By the divergence theorem, which is wrong unless the points, their normals and their density are all right.
#[test]
fn sampled_points_enclose_the_right_volume() {
    const SAMPLES: u64 = 1 << 16;
    let volumes = [4.0 / 3.0 * 0.343, 1.0 / 3.0, 0.1 / 3.0, 0.5, 0.5 * (0.16 + 0.36 + 0.81)];
    for (round, volume) in CLOSED.into_iter().zip(volumes) {
        let surface = AreaSampler::new(&Geometry::Quadric(Arc::new(Quadric::new(round, askew(), false))));
        let middle = askew().transform_point3(round.corners().iter().sum::<DVec3>() / 2.0).as_vec3();
        let flow = |index| {
            let point = surface.sample(Sampler::new(Seed::new(0), index).draw().xy()).unwrap();
            let offset = point.position - middle;
            // The second term has no divergence, and weighs the points of a cell unevenly.
            f64::from((offset / 3.0 + 0.01 * Vec3::X * offset.z * offset.z).dot(point.normal))
        };
        let found = (0..SAMPLES).map(flow).sum::<f64>() / SAMPLES as f64 * f64::from(surface.area());
        let exact = PI * volume * askew().matrix3.determinant().abs();
        assert!((found / exact - 1.0).abs() < 1e-3, "{round:?}: {found} is not {exact}");
    }
}

#[test]
fn tangents_follow_the_texture_which_is_not_mirrored() {
    let turned = askew() * DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    for round in CLOSED.into_iter().chain([Round::Disk { radius: 1.0, inner_radius: 0.2 }]) {
        let quadric = Quadric::new(round, turned, false);
        for cell in (5..quadric.len()).step_by(16).filter(|&cell| quadric.middle(cell).barycentric.y > 0.1) {
            let point = quadric.middle(cell);
            let Tangents { along_u, along_v } = quadric.tangents(&point).unwrap();
            assert!(along_u.cross(along_v).normalize().abs_diff_eq(point.normal, 1e-4), "{round:?}");
            let moved = quadric.point_near(cell, point.position + 1e-3 * (along_u + 2.0 * along_v));
            let change = quadric.texture_point(&moved).uv[0] - quadric.texture_point(&point).uv[0];
            assert!(change.abs_diff_eq(Vec2::new(1e-3, 2e-3), 2e-4), "{round:?}, {cell}: {change}");
        }
    }
}

#[test]
fn curvature_is_one_over_the_radius_and_zero_on_flat_faces() {
    let ring = |angle: f32| Vec3::new(angle.cos(), 0.0, angle.sin());
    let mut mesh =
        Mesh::new(vec![0.5 * ring(0.0), 0.5 * ring(0.2), 0.5 * ring(0.0) + Vec3::Y], vec![[0, 1, 2]]);
    let flat = Geometry::Mesh(PlacedMesh::in_world(Mesh::new(mesh.positions.clone(), mesh.indices.clone())));
    mesh.attributes.normals = vec![ring(0.0), ring(0.2), ring(0.0)];
    let (mesh, twice) = (Arc::new(mesh), DAffine3::from_scale(DVec3::splat(2.0)));
    let tube = Round::Cone { radii: [0.5, 0.5], height: 2.0, capped: false };
    for (geometry, curvature) in [
        (flat, 0.0),
        (Geometry::Mesh(PlacedMesh::instance_of(Arc::clone(&mesh), DAffine3::IDENTITY)), 2.0),
        (Geometry::Mesh(PlacedMesh::instance_of(mesh, twice)), 1.0),
        (Geometry::Quadric(Quadric::new(tube, twice, false).into()), 1.0),
    ] {
        let point = AreaSampler::new(&geometry).sample(Vec2::splat(0.3)).unwrap();
        assert!((geometry.curvature(&point) - curvature).abs() < 1e-3, "{}", geometry.curvature(&point));
    }
}
