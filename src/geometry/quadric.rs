//! Exact ellipsoids, cylinders, cones and disks: a round shape under any affine transform.
//!
//! Its primitives are the cells of a grid on each sheet, which patches and light samples take as they do triangles.
//! Only the bookkeeping is by cells: every hit, point and normal is on the true surface.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use smallvec::SmallVec;

use super::mesh::{EDGE_ROUNDINGS, WIDEST_MARGIN, plane_error};
use super::round::{Profile, Round};
use super::{Face, Ray, SurfacePoint, Tangents, TexturePoint};
use crate::math::{Aabb, ROUNDOFF};

/// Cells around the axis.
const SECTORS: u32 = 64;

#[derive(Debug)]
pub(crate) struct Quadric {
    pub round: Round,
    world_from_object: DAffine3,
    object_from_world: DAffine3,
    /// −1 if its front is inside, and else 1.
    facing: f64,
    sheets: SmallVec<[Sheet; 3]>,
    /// The largest absolute value of each coordinate.
    magnitude: Vec3,
}

/// One smooth part. u runs anticlockwise around +y, from −z, and v along the profile.
#[derive(Debug)]
struct Sheet {
    profile: Profile,
    /// Its primitives go round row by row, from this one.
    first: u32,
    rows: u32,
    /// How far v stays from its ends, so that a lifted point cannot lie beyond the next sheet.
    margin: f64,
}

/// The x and z of the direction away from the axis.
fn heading(u: f64) -> DVec2 {
    let (sin, cos) = (TAU * u).sin_cos();
    DVec2::new(-sin, -cos)
}

/// A point or a direction of a profile, turned to `heading`.
fn swept(flat: DVec2, heading: DVec2) -> DVec3 {
    DVec3::new(flat.x * heading.x, flat.y, flat.x * heading.y)
}

impl Quadric {
    pub fn new(round: Round, world_from_object: DAffine3, is_flipped: bool) -> Self {
        let mut quadric = Self {
            round,
            world_from_object,
            object_from_world: world_from_object.inverse(),
            facing: if is_flipped { -1.0 } else { 1.0 },
            sheets: SmallVec::new(),
            magnitude: Vec3::ZERO,
        };
        let bounds = quadric.bounds();
        quadric.magnitude = bounds.min.abs().max(bounds.max.abs()).into();
        let shrinking =
            quadric.object_from_world.matrix3.to_cols_array().map(f64::abs).iter().sum::<f64>() / 3.0;
        // A flat cone's rim is a narrow wedge.
        let sharpness = match round {
            Round::Cone { radii, height, .. } => 1.0 + (radii[0] - radii[1]).abs() / height,
            _ => 1.0,
        };
        let margin = f64::from(EDGE_ROUNDINGS * ROUNDOFF * bounds.magnitude()) * shrinking * sharpness;
        for profile in round.profiles() {
            let margin = (margin / profile.length()).min(WIDEST_MARGIN.into());
            let (rows, margin) = match profile {
                Profile::HalfCircle { .. } => (SECTORS / 2, 0.0),
                Profile::Line(_) => (if profile.is_flat() { 1 } else { 4 }, margin),
            };
            quadric.sheets.push(Sheet { profile, first: quadric.len(), rows, margin });
        }
        quadric
    }

    /// The number of its cells.
    pub fn len(&self) -> u32 {
        self.sheets.last().map_or(0, |sheet| sheet.first + sheet.rows * SECTORS)
    }

    pub fn bounds(&self) -> Aabb {
        let rows = self.world_from_object.matrix3.transpose();
        let rows = [rows.x_axis, rows.y_axis, rows.z_axis];
        let around = |height: f64, radius: f64, reach: fn(DVec3) -> f64| {
            let middle = self.world_from_object.transform_point3(DVec3::Y * height);
            [-radius, radius].map(|radius| (middle + DVec3::from(rows.map(reach)) * radius).as_vec3())
        };
        let circle = |height, radius| around(height, radius, |row| row.xz().length());
        match self.round {
            Round::Ball { radius } => Aabb::of(around(0.0, radius, DVec3::length)),
            Round::Cone { radii, height, .. } => {
                Aabb::of(circle(0.0, radii[0]).into_iter().chain(circle(height, radii[1])))
            }
            Round::Disk { radius, .. } => Aabb::of(circle(0.0, radius)),
        }
    }

    /// Each `t` beyond 0 at which the ray's line hits it, in order, with a primitive of the sheet there.
    #[inline]
    pub fn crossings(&self, ray: &Ray) -> impl Iterator<Item = (f32, u32)> {
        let origin = self.object_from_world.transform_point3(ray.origin.as_dvec3());
        let crossings =
            self.round.crossings(origin, self.object_from_world.matrix3 * ray.direction.as_dvec3());
        let on_sheet = |(t, sheet): (f64, usize)| (t as f32, self.sheets[sheet].first);
        crossings.into_iter().flatten().map(on_sheet).filter(|&(t, _)| t > 0.0)
    }

    /// The index of the smooth part that `primitive` lies on.
    pub fn sheet_of(&self, primitive: u32) -> usize {
        self.sheets.iter().rposition(|sheet| sheet.first <= primitive).unwrap_or(0)
    }

    /// The plane of `primitive`, if it lies on a disk or a cap.
    pub fn face(&self, primitive: u32) -> Option<Face> {
        let profile = self.sheets[self.sheet_of(primitive)].profile;
        profile.is_flat().then(|| {
            let normal = self.world_normal(DVec3::Y * profile.at(0.0).1.y);
            Face { normal, error: plane_error(self.magnitude, normal) }
        })
    }

    fn world_normal(&self, local: DVec3) -> Vec3 {
        (self.object_from_world.matrix3.transpose_mul_vec3(local).normalize() * self.facing).as_vec3()
    }

    /// `heading` is that of `u`.
    fn point(&self, sheet: &Sheet, u: f64, heading: DVec2, v: f64) -> SurfacePoint {
        let v = v.max(sheet.margin).min(1.0 - sheet.margin);
        let (flat, normal) = sheet.profile.at(v);
        let position = self.world_from_object.transform_point3(swept(flat, heading)).as_vec3();
        let normal = self.world_normal(swept(normal, heading));
        let step = |along: f64, steps: u32| ((along * f64::from(steps)) as u32).min(steps - 1);
        SurfacePoint {
            primitive: sheet.first + step(v, sheet.rows) * SECTORS + step(u, SECTORS),
            barycentric: Vec2::new(u as f32, v as f32),
            ..SurfacePoint::free(position, normal, plane_error(self.magnitude, normal))
        }
    }

    /// The point at or next to `position`, on the front of the sheet that `primitive` lies on.
    pub fn point_near(&self, primitive: u32, position: Vec3) -> SurfacePoint {
        let (sheet, local) = (&self.sheets[self.sheet_of(primitive)], self.local(position));
        let heading = local.xz().normalize_or(DVec2::Y);
        let v = sheet.profile.nearest(DVec2::new(local.xz().length(), local.y));
        self.point(sheet, 0.5 + heading.x.atan2(heading.y) / TAU, heading, v)
    }

    fn local(&self, position: Vec3) -> DVec3 {
        self.object_from_world.transform_point3(position.as_dvec3())
    }

    /// Its sheet, the u at which it starts, and the v at which it starts and ends.
    fn cell(&self, primitive: u32) -> (&Sheet, f64, [f64; 2]) {
        let sheet = &self.sheets[self.sheet_of(primitive)];
        let (row, sector) = ((primitive - sheet.first) / SECTORS, primitive % SECTORS);
        let span = [row, row + 1].map(|row| f64::from(row) / f64::from(sheet.rows));
        (sheet, f64::from(sector) / f64::from(SECTORS), span)
    }

    /// A point of a cell, uniform by the area that the shape has before its transform.
    pub fn sample(&self, primitive: u32, within: Vec2) -> SurfacePoint {
        let (sheet, start, span) = self.cell(primitive);
        let u = start + f64::from(within.x) / f64::from(SECTORS);
        let v = sheet.profile.dividing(span, within.y.into());
        SurfacePoint { primitive, ..self.point(sheet, u, heading(u), v) }
    }

    /// One over the density in area with which `sample` picks `point` in its cell.
    pub fn area_around(&self, point: &SurfacePoint) -> f32 {
        let ((sheet, _, span), matrix) = (self.cell(point.primitive), self.world_from_object.matrix3);
        let stretch =
            matrix.determinant().abs() / matrix.transpose_mul_vec3(point.normal.as_dvec3()).length();
        (sheet.profile.area(span) / f64::from(SECTORS) * stretch) as f32
    }

    pub fn middle(&self, primitive: u32) -> SurfacePoint {
        self.sample(primitive, Vec2::splat(0.5))
    }

    /// Exact unless the transform stretches the shape, and then by Gauss's two-point rule.
    pub fn area(&self, primitive: u32) -> f32 {
        let around = |v| self.area_around(&self.sample(primitive, Vec2::new(0.5, v)));
        (around(0.211_325) + around(0.788_675)) / 2.0
    }

    /// In order around the cell. They lie in one plane, and on the axis two are the same.
    pub fn corners(&self, primitive: u32) -> [Vec3; 4] {
        let (sheet, start, span) = self.cell(primitive);
        let [low, high] = span.map(|v| sheet.profile.at(v).0);
        let [left, right] = [start, start + 1.0 / f64::from(SECTORS)].map(heading);
        [(low, left), (low, right), (high, right), (high, left)]
            .map(|(flat, heading)| self.world_from_object.transform_point3(swept(flat, heading)).as_vec3())
    }

    /// The radius of a flat sheet, and 1 if its front faces +y or else −1.
    fn flat_layout(&self, point: &SurfacePoint) -> Option<(f64, f64)> {
        match self.sheets[self.sheet_of(point.primitive)].profile {
            Profile::Line([from, to]) if from.y == to.y => Some((from.x.max(to.x), (from.x - to.x).signum())),
            _ => None,
        }
    }

    /// A texture is wrapped around a curved sheet, and laid flat on a disk or a cap.
    pub(super) fn texture_point(&self, point: &SurfacePoint) -> TexturePoint {
        let uv = self.flat_layout(point).map_or(point.barycentric, |(radius, up)| {
            (0.5 + self.local(point.position).xz() * DVec2::new(0.5, -0.5 * up) / radius).as_vec2()
        });
        TexturePoint { has_poles: matches!(self.round, Round::Ball { .. }), ..TexturePoint::at(uv) }
    }

    pub(super) fn tangents(&self, point: &SurfacePoint) -> Option<Tangents> {
        let [along_u, along_v] = match self.flat_layout(point) {
            Some((radius, up)) => [DVec3::X, DVec3::NEG_Z * up].map(|axis| axis * 2.0 * radius),
            None => {
                let profile = self.sheets[self.sheet_of(point.primitive)].profile;
                let [u, v] = point.barycentric.as_dvec2().to_array();
                let ((flat, normal), heading) = (profile.at(v), heading(u));
                [DVec3::Y.cross(swept(flat, heading)) * TAU, swept(normal.perp(), heading) * profile.length()]
            }
        }
        .map(|local| (self.world_from_object.matrix3 * local).as_vec3());
        (along_u != Vec3::ZERO).then_some(Tangents { along_u, along_v })
    }
}
