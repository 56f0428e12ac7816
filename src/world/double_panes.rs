//! Finds panes that are drawn twice. Each face of thin glass is a whole pane, so light is dimmed once too often.

use glam::Vec2;
use rayon::prelude::*;

use super::intersection::Object;
use super::surfaces::World;
use crate::geometry::{Geometry, Ray};
use crate::kernel::{Hit, Precedence};
use crate::material::Model;

/// Of one object.
const MAX_PROBES: usize = 16;

/// In metres: the thickest unit of glazing whose two faces a modeller may have exported.
const THICKEST: f32 = 0.05;

impl World {
    /// Each pane that lies on another, with that one. Tinted glazing counts within the thickness of a window too.
    pub fn double_panes(&self) -> Vec<[&Object; 2]> {
        let panes = self.objects.par_iter().enumerate().filter(|(_, object)| object.material.is_pane());
        panes.filter_map(|(index, object)| Some([object, self.twin_of(index as u32, object)?])).collect()
    }

    fn twin_of(&self, index: u32, pane: &Object) -> Option<&Object> {
        let Geometry::Mesh(mesh) = &pane.geometry else { return None };
        let is_glazing =
            |object: &Object| matches!(object.material.model(), Model::Glass { absorbs: true, .. });
        let reach = if is_glazing(pane) { THICKEST } else { 0.0 };
        let twin_at = |face: u32, side: f32| {
            // Off the middle, which may lie on the diagonal of a twin.
            let point = mesh.point(face, Vec2::new(0.31, 0.42));
            let through = point.piercing(point.normal * side, 2.0 * Precedence::MARGIN);
            let ray = Ray { t_max: through.t_max + reach / through.direction.length(), ..through };
            let is_twin = |hit: &Hit| {
                let other = self.intersection_at(&ray, *hit);
                (hit.object, hit.primitive) != (index, face)
                    && other.object.material.is_pane()
                    && other.point.normal.dot(point.normal).abs() > 0.999
                    && (hit.t <= through.t_max || is_glazing(other.object))
            };
            self.kernel.closest(&ray, &is_twin).map(|hit| &self.objects[hit.object as usize])
        };
        let step = (mesh.len() as usize).div_ceil(MAX_PROBES).max(1);
        (0..mesh.len()).step_by(step).find_map(|face| twin_at(face, 1.0).or_else(|| twin_at(face, -1.0)))
    }
}
