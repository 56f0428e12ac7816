//! The rectangle that a grid's cells divide.

use glam::{DVec2, DVec3, Vec3};

use crate::chart::Axis;
use crate::scene::Scene;

/// A rectangle in the traced space.
#[derive(Clone, Copy)]
pub(crate) struct Sheet {
    /// To the right, up, and towards the viewer.
    pub axes: [DVec3; 3],
    /// The least and the greatest coordinates along the first two.
    pub corners: [DVec2; 2],
    /// Along the third.
    pub height: f64,
}

impl Sheet {
    /// It lies on the highest of `points`. A level one has x to the right, and any other is upright.
    pub fn around(points: impl IntoIterator<Item = Vec3>, normal: DVec3, up: DVec3) -> Self {
        let right = if normal.dot(up).abs() > 0.95 { DVec3::X.reject_from(normal) } else { up.cross(normal) }
            .normalize();
        Self::along(points, normal, right)
    }

    /// As `around`, with the unit vector `right` in its plane.
    pub fn along(points: impl IntoIterator<Item = Vec3>, normal: DVec3, right: DVec3) -> Self {
        let axes = [right, normal.cross(right), normal];
        let local = points.into_iter().map(|point| DVec3::from(axes.map(|axis| axis.dot(point.as_dvec3()))));
        let (low, high) =
            local.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
        Self { axes, corners: [low.truncate(), high.truncate()], height: high.z }
    }

    /// The smallest around `triangles` that runs along one of their longest edges.
    pub fn turned_to(triangles: &[[Vec3; 3]], normal: DVec3, up: DVec3) -> Self {
        const TRIED: usize = 32;
        let points = || triangles.as_flattened().iter().copied();
        let edges = triangles.iter().flat_map(|&[a, b, c]| [b - a, c - b, a - c]);
        let mut edges: Vec<DVec3> = edges.map(|edge| edge.as_dvec3().reject_from(normal)).collect();
        edges.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
        let turned = edges
            .iter()
            .take(TRIED)
            .filter_map(|edge| Some(Self::along(points(), normal, edge.try_normalize()?)));
        let area = |sheet: &Self| sheet.extent().element_product();
        turned.fold(Self::around(points(), normal, up), |best, own| {
            if area(&own) < 0.99 * area(&best) { own } else { best }
        })
    }

    pub fn extent(&self) -> DVec2 {
        self.corners[1] - self.corners[0]
    }

    /// Where a point lies over it.
    pub fn place_of(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.axes[0].dot(point), self.axes[1].dot(point))
    }

    /// Without a border of this width.
    pub fn inset(self, margin: f64) -> Self {
        Self { corners: [self.corners[0] + margin, self.corners[1] - margin], ..self }
    }

    pub fn at(&self, place: DVec2) -> DVec3 {
        self.axes[0] * place.x + self.axes[1] * place.y + self.axes[2] * self.height
    }

    pub fn middle_of(&self, cell: usize, [columns, rows]: [usize; 2]) -> DVec2 {
        let share = (DVec2::new((cell % columns) as f64, (cell / columns) as f64) + 0.5)
            / DVec2::new(columns as f64, rows as f64);
        self.corners[0] + share * (self.corners[1] - self.corners[0])
    }

    /// In the scene's unit: its coordinates along a side that runs with one of its axes, and else distances.
    pub fn scales(&self, scene: &Scene) -> [Axis; 2] {
        [0, 1].map(|side| {
            let (way, ends) = (self.axes[side], self.corners.map(|corner| corner[side]));
            let axis = way.abs().max_position();
            let (name, ends) = match way[axis].abs() > 0.999_99 {
                true => {
                    (["x", "y", "z"][axis], ends.map(|end| end * way[axis].signum() + scene.centre[axis]))
                }
                false => ("", ends.map(|end| end - ends[0])),
            };
            Axis { name, ends: ends.map(|end| end / scene.unit) }
        })
    }
}
