//! Triangle meshes and their instances.

use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec2, Vec3};
use rayon::prelude::*;

use super::attributes::interpolate;
use super::{Attributes, Provenance, SurfacePoint, Tangents, TexturePoint};
use crate::math::ROUNDOFF;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle(pub [Vec3; 3]);

impl Triangle {
    #[inline]
    pub fn indexed(positions: &[Vec3], [a, b, c]: [u32; 3]) -> Self {
        Self([positions[a as usize], positions[b as usize], positions[c as usize]])
    }

    /// The normal times twice the area. In `f64`, so that each component is good to one rounding.
    pub fn scaled_normal(self) -> glam::DVec3 {
        let [a, b, c] = self.0.map(Vec3::as_dvec3);
        (b - a).cross(c - a)
    }

    pub fn area(self) -> f32 {
        (self.scaled_normal().length() / 2.0) as f32
    }

    pub fn centroid(self) -> Vec3 {
        self.0.into_iter().sum::<Vec3>() / 3.0
    }

    /// `barycentric` holds the weights of the second and third corners.
    pub fn at(self, barycentric: Vec2) -> Vec3 {
        let [a, b, c] = self.0;
        a + (b - a) * barycentric.x + (c - a) * barycentric.y
    }

    pub fn barycentric(self, position: Vec3) -> Vec2 {
        let [a, b, c] = self.0.map(Vec3::as_dvec3);
        let normal = self.scaled_normal();
        let (dual, offset) = (normal / normal.length_squared(), position.as_dvec3() - a);
        Vec2::new(offset.cross(c - a).dot(dual) as f32, (b - a).cross(offset).dot(dual) as f32)
    }

    /// The largest absolute value of each coordinate.
    fn magnitude(self) -> Vec3 {
        let [a, b, c] = self.0;
        a.abs().max(b.abs()).max(c.abs())
    }
}

/// Interpolating a point, lifting it and taking its height cost a dozen roundings of each coordinate, and
/// only their parts along the normal count. The second term keeps the bound above zero for an axis plane.
pub(super) fn plane_error(magnitude: Vec3, normal: Vec3) -> f32 {
    ROUNDOFF * (12.0 * normal.abs().dot(magnitude) + 0.5 * magnitude.max_element())
}

/// Indexed triangles, none without area.
#[derive(Debug)]
pub(crate) struct Mesh {
    pub positions: Vec<Vec3>,
    pub indices: Vec<[u32; 3]>,
    pub attributes: Attributes,
    pub faces: Vec<Face>,
}

/// A triangle's plane, which every hit needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub normal: Vec3,
    /// A bound on the error of a point's computed height above the plane.
    pub error: f32,
}

impl Mesh {
    /// With flat faces and no texture coordinates.
    pub fn new(positions: Vec<Vec3>, indices: Vec<[u32; 3]>) -> Self {
        let face = |&corners: &[u32; 3]| {
            let triangle = Triangle::indexed(&positions, corners);
            let normal = triangle.scaled_normal().normalize_or_zero().as_vec3();
            Face { normal, error: plane_error(triangle.magnitude(), normal) }
        };
        let faces = indices.par_iter().with_min_len(4096).map(face).collect();
        Self { positions, indices, attributes: Attributes::default(), faces }
    }

    #[inline]
    pub fn triangle(&self, primitive: u32) -> Triangle {
        Triangle::indexed(&self.positions, self.indices[primitive as usize])
    }

    #[inline]
    pub fn texture_point(&self, primitive: u32, barycentric: Vec2) -> TexturePoint {
        let (corners, attributes) = (self.indices[primitive as usize], &self.attributes);
        let uv = interpolate(&attributes.uvs, corners, barycentric).unwrap_or_default();
        TexturePoint {
            uv: [uv, interpolate(&attributes.second_uvs, corners, barycentric).unwrap_or(uv)],
            color: interpolate(&attributes.colors, corners, barycentric).unwrap_or(glam::Vec4::ONE),
            has_poles: attributes.has_poles,
            ..TexturePoint::at(uv)
        }
    }
}

/// A mesh in the scene: either already in world space, or an instance of a shared one.
#[derive(Clone, Debug)]
pub(crate) struct PlacedMesh {
    pub mesh: Arc<Mesh>,
    pub instance: Option<Box<Instance>>,
    pub provenance: Option<Box<Provenance>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub world_from_object: Affine3A,
    pub object_from_world: Affine3A,
}

impl PlacedMesh {
    pub fn in_world(mesh: Mesh) -> Self {
        Self { mesh: Arc::new(mesh), instance: None, provenance: None }
    }

    pub fn instance_of(mesh: Arc<Mesh>, world_from_object: glam::DAffine3) -> Self {
        let narrow = |wide: glam::DAffine3| Affine3A::from_mat4(glam::DMat4::from(wide).as_mat4());
        let instance = Instance {
            world_from_object: narrow(world_from_object),
            object_from_world: narrow(world_from_object.inverse()),
        };
        Self { mesh, instance: Some(Box::new(instance)), provenance: None }
    }

    pub fn len(&self) -> u32 {
        self.mesh.indices.len() as u32
    }

    /// In world space.
    pub fn triangle(&self, primitive: u32) -> Triangle {
        let triangle = self.mesh.triangle(primitive);
        match &self.instance {
            Some(instance) => Triangle(triangle.0.map(|p| instance.world_from_object.transform_point3(p))),
            None => triangle,
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        (0..self.len()).map(|primitive| self.triangle(primitive))
    }

    /// The point on the front of a triangle.
    #[inline(always)]
    pub fn point(&self, primitive: u32, barycentric: Vec2) -> SurfacePoint {
        let mesh = &*self.mesh;
        let (triangle, Face { normal, error }) = (mesh.triangle(primitive), mesh.faces[primitive as usize]);
        let mut weights = Vec3::new(1.0 - barycentric.x - barycentric.y, barycentric.x, barycentric.y);
        if weights.min_element() < WIDEST_MARGIN {
            weights = away_from_edges(triangle, weights);
        }
        let barycentric = Vec2::new(weights.y, weights.z);
        let mut point = SurfacePoint {
            primitive,
            barycentric,
            ..SurfacePoint::free(triangle.at(barycentric), normal, error)
        };
        if let Some(blend) =
            interpolate(&mesh.attributes.normals, mesh.indices[primitive as usize], barycentric)
        {
            point.shading_normal = (blend * blend.dot(normal).signum()).normalize_or(normal);
        }
        match &self.instance {
            Some(instance) => instance.place(point, triangle.magnitude()),
            None => point,
        }
    }

    /// Along the edge on which the normals turn fastest.
    pub(super) fn curvature(&self, primitive: u32) -> f32 {
        let normal = |corner: u32| self.mesh.attributes.normals.get(corner as usize)?.try_normalize();
        let [Some(a), Some(b), Some(c)] = self.mesh.indices[primitive as usize].map(normal) else {
            return 0.0;
        };
        let normals = [a, b, c];
        let Triangle(corners) = self.triangle(primitive);
        let along = |[from, to]: [usize; 2]| {
            normals[from].distance_squared(normals[to]) / corners[from].distance_squared(corners[to])
        };
        [[0, 1], [1, 2], [2, 0]].map(along).into_iter().fold(0.0, f32::max).sqrt()
    }

    pub(super) fn tangents(&self, primitive: u32) -> Option<Tangents> {
        let uv = |corner: usize| {
            self.mesh.attributes.uvs.get(self.mesh.indices[primitive as usize][corner] as usize)
        };
        let (first, second) = (uv(1)? - uv(0)?, uv(2)? - uv(0)?);
        let ([a, b, c], per_area) = (self.triangle(primitive).0, first.perp_dot(second).recip());
        let along_u = ((b - a) * second.y - (c - a) * first.y) * per_area;
        let along_v = ((c - a) * first.x - (b - a) * second.x) * per_area;
        (along_u.is_finite() && along_v.is_finite()).then_some(Tangents { along_u, along_v })
    }

    /// Only their directions count.
    pub(super) fn stored_tangents(&self, point: &SurfacePoint) -> Option<Tangents> {
        let corners = self.mesh.indices[point.primitive as usize];
        let tangent = interpolate(&self.mesh.attributes.tangents, corners, point.barycentric)?;
        let matrix =
            self.instance.as_ref().map_or(Mat3A::IDENTITY, |instance| instance.world_from_object.matrix3);
        let along_u = (matrix * tangent.truncate()).try_normalize()?;
        let sign = (tangent.w * matrix.determinant()).signum();
        Some(Tangents { along_u, along_v: point.on_side(true).shading_normal.cross(along_u) * sign })
    }
}

/// No point is moved by more than this share of its triangle.
pub(super) const WIDEST_MARGIN: f32 = 1e-3;

/// How far a point stays from an edge.
pub(super) const EDGE_ROUNDINGS: f32 = 48.0;

/// Moves the `weights` of the three corners in from the edges by a few roundings. A point on the very edge
/// of a floor could otherwise round to the far side of the wall.
#[cold]
fn away_from_edges(triangle: Triangle, weights: Vec3) -> Vec3 {
    let [a, b, c] = triangle.0;
    let per_height = Vec3::new(b.distance(c), c.distance(a), a.distance(b)) / (2.0 * triangle.area());
    let margin = EDGE_ROUNDINGS * ROUNDOFF * triangle.magnitude().max_element();
    let moved = weights.max((per_height * margin).min(Vec3::splat(WIDEST_MARGIN)));
    moved / moved.element_sum()
}

impl Instance {
    fn place(&self, local: SurfacePoint, local_magnitude: Vec3) -> SurfacePoint {
        let normal_matrix = self.object_from_world.matrix3.transpose();
        let normal = (normal_matrix * local.normal).normalize();
        let Affine3A { matrix3, translation } = self.world_from_object;
        let stretch = Mat3A::from_cols(matrix3.x_axis.abs(), matrix3.y_axis.abs(), matrix3.z_axis.abs());
        let magnitude = stretch * local_magnitude + Vec3::from(translation.abs());
        SurfacePoint {
            position: self.world_from_object.transform_point3(local.position),
            normal,
            shading_normal: (normal_matrix * local.shading_normal).normalize(),
            // The point is rounded on its way to world space, and the next ray on its way back.
            clearance: 2.0 * plane_error(Vec3::splat(magnitude.max_element()), normal),
            ..local
        }
    }
}
