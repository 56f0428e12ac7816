//! Fits a level work plane to the rooms that it cuts.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::face::Face;
use super::rooms;
use super::sheet::Sheet;
use crate::error::{Result, require};
use crate::geometry::Ray;
use crate::scene::Scene;

/// The cells each way of the trial grid that finds the rooms.
const TRIAL_SIDE: usize = 64;

pub(super) fn lay(scene: &Scene, height: f64, other_side: bool) -> Result<Face<'_>> {
    require(height.abs() < 1e12, "the height of the plane must be a number")?;
    require(!scene.world.objects.is_empty(), "the scene has no surfaces to lay a plane over")?;
    let (up, level) = (scene.up, height - scene.centre.dot(scene.up));
    let normal = if other_side { -up } else { up };
    let lift = 4.0 * f64::from(scene.world.rounding_at((up * level).as_vec3()));
    let plane = WorkPlane { scene, level, normal, lift };

    let section = plane.section();
    let is_indoors = move |place| rooms::is_walled_in(scene, plane.probe_at(&section, place), up.as_vec3());
    let trial =
        (0..TRIAL_SIDE * TRIAL_SIDE).into_par_iter().map(|cell| section.middle_of(cell, [TRIAL_SIDE; 2]));
    let in_rooms: Vec<DVec2> = trial
        // A plane that cuts nothing has no places.
        .filter(|&place| place.is_finite() && is_indoors(place))
        .filter(|&place| !rooms::is_buried(scene, section.at(place), normal))
        .collect();
    if in_rooms.len() < TRIAL_SIDE * TRIAL_SIDE / 50 {
        let whole = plane.sheet_over(scene.model_bounds.corners());
        return Ok(Face::flat(whole, |_| true));
    }
    let sheet = plane.out_to_the_walls(&section, &in_rooms);
    Ok(Face::flat(sheet, is_indoors))
}

#[derive(Clone, Copy)]
struct WorkPlane<'a> {
    scene: &'a Scene,
    /// On the up axis of the traced space.
    level: f64,
    normal: DVec3,
    /// Probes start so far off the plane, which may be a floor.
    lift: f64,
}

impl WorkPlane<'_> {
    fn sheet_over(&self, points: impl IntoIterator<Item = Vec3>) -> Sheet {
        let (normal, up) = (self.normal, self.scene.up);
        Sheet { height: self.level * normal.dot(up), ..Sheet::around(points, normal, up) }
    }

    fn probe_at(&self, sheet: &Sheet, place: DVec2) -> Vec3 {
        (sheet.at(place) + self.normal * self.lift).as_vec3()
    }

    /// Around all the primitives that it cuts.
    fn section(&self) -> Sheet {
        let up = self.scene.up;
        let probe_height = self.level + self.lift * self.normal.dot(up);
        let is_cut = |corners: &[Vec3; 8]| {
            let [low, high] = [corners[0], corners[7]].map(|corner| corner.as_dvec3().dot(up));
            (low..high).contains(&probe_height)
        };
        let bounds = self.scene.world.objects.iter().flat_map(|object| object.geometry.primitive_bounds());
        self.sheet_over(bounds.map(|bounds| bounds.corners()).filter(is_cut).flatten())
    }

    /// Around the rooms that hold these trial points of the `section`.
    fn out_to_the_walls(&self, section: &Sheet, in_rooms: &[DVec2]) -> Sheet {
        // From each to the wall, or to the next trial point.
        let cell = (section.corners[1] - section.corners[0]) / TRIAL_SIDE as f64;
        let ends = in_rooms.iter().flat_map(|&place| {
            [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].map(|(axis, sign)| {
                let to_edge = sign * (section.corners[usize::from(sign > 0.0)][axis] - place[axis]);
                let (origin, direction) =
                    (self.probe_at(section, place), (section.axes[axis] * sign).as_vec3());
                // A wall may lie right on the edge.
                let ray = Ray { origin, direction, t_max: cell[axis] as f32 };
                let wall = self.scene.world.intersect(&ray).map(|hit| hit.point.position);
                (wall.unwrap_or(ray.at(cell[axis].min(to_edge) as f32)), wall.is_some())
            })
        });
        let (walls, gaps): (Vec<_>, Vec<_>) = ends.partition(|&(_, is_wall)| is_wall);
        let mut sheet = self.sheet_over(walls.iter().map(|end| end.0));
        // A window's reveal does not widen the room, but an open side does.
        let open = self.sheet_over(gaps.iter().map(|end| end.0));
        for (side, axis) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let beyond = (open.corners[side][axis] - sheet.corners[side][axis]) * [-1.0, 1.0][side];
            if beyond > 0.1 * (open.corners[1] - open.corners[0])[axis] {
                sheet.corners[side][axis] = open.corners[side][axis];
            }
        }
        sheet
    }
}
