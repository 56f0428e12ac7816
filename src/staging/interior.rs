//! Views of a room from eye height, looking level.

use glam::Vec3;
use rayon::prelude::*;

use super::rooms::{BEARINGS, Rooms, Stand, bearing_of};
use super::sight::{COLUMNS, Pose, ROWS, Sight};
use super::subject::Subject;
use crate::geometry::{Ray, SurfacePoint};
use crate::scene::Scene;

/// That of a lens of 22 mm.
const FIELD_OF_VIEW: f32 = 60.0;

/// So many views are tried all over the model, and then the best few each from several places near it. More find
/// better views, and take longer. Set by hand, to keep staging under a tenth of a render.
const FIRST_TRIES: usize = 160;
const REFINED: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Interior {
    pub pose: Pose,
    pub bearing: f32,
    pub stand: Stand,
    /// In bits.
    pub variety: f32,
    /// Shares of the picture. Furniture counts where its front is seen.
    pub furniture: f32,
    pub outdoors: f32,
    pub backs: f32,
    pub score: f32,
}

struct Scout<'a> {
    scene: &'a Scene,
    subject: &'a Subject,
    eye_height: f32,
}

/// The best first.
pub(super) fn views(scene: &Scene, subject: &Subject, rooms: &Rooms) -> Vec<Interior> {
    let scout = Scout { scene, subject, eye_height: rooms.eye_height };
    // Not under a shelf or a stair.
    let stands: Vec<&Stand> =
        rooms.stands.iter().filter(|stand| stand.headroom > 1.4 * rooms.eye_height).collect();
    let first_try = |index: usize| {
        let stand = stands[index * stands.len() / FIRST_TRIES];
        // The golden ratio spreads the tries over the bearings, of which each takes the deepest near its own.
        let own = ((index as f32 * 0.618_034).fract() * BEARINGS as f32) as usize;
        let depth = |step: &usize| stand.walls[step % BEARINGS].min(3.0 * stand.headroom);
        let bearing =
            bearing_of([own, own + 2, own + 4].into_iter().max_by(|a, b| depth(a).total_cmp(&depth(b)))?);
        let eye = stand.foot + subject.up * scout.eye_height;
        // Most tries back up against what is behind them, which shows the most.
        Some(scout.judged(
            stand,
            scout.moved(stand, eye, bearing + 180.0, if index.is_multiple_of(4) { 0.0 } else { 2.0 }),
            bearing,
        ))
    };
    let tries = if stands.is_empty() { 0 } else { FIRST_TRIES };
    let mut views: Vec<Interior> = (0..tries).into_par_iter().filter_map(first_try).collect();
    views.sort_by(|a, b| b.score.total_cmp(&a.score));
    let mut refined: Vec<Interior> =
        distinct(&views, REFINED).into_par_iter().map(|view| scout.refined(view)).collect();
    refined.sort_by(|a, b| b.score.total_cmp(&a.score));
    distinct(&refined, REFINED)
}

/// The first `most` that each show something else.
fn distinct(views: &[Interior], most: usize) -> Vec<Interior> {
    let mut chosen: Vec<Interior> = Vec::new();
    for view in views {
        let is_like = |other: &Interior| {
            (view.bearing - other.bearing).to_radians().cos() > 0.6
                && view.pose.position.distance(other.pose.position) < 1.3 * view.stand.headroom
        };
        if chosen.len() < most && !chosen.iter().any(is_like) {
            chosen.push(*view);
        }
    }
    chosen
}

impl Scout<'_> {
    /// The better of `view` and those a turn or a step away, with ever smaller moves.
    fn refined(&self, mut view: Interior) -> Interior {
        for size in [1.0, 0.7, 0.4] {
            let Interior { pose, bearing, stand, .. } = view;
            let turns = [-14.0, 14.0].map(|turn| (pose.position, bearing + turn * size));
            let steps = [0.0, 90.0, 180.0, 270.0]
                .map(|way| (self.moved(&stand, pose.position, bearing + way, 0.35 * size), bearing));
            let tries =
                turns.into_iter().chain(steps).map(|(eye, bearing)| self.judged(&stand, eye, bearing));
            view = tries.fold(view, |best, other| if other.score > best.score { other } else { best });
        }
        view
    }

    /// The measure of all distances: the height of a usual room.
    fn scale(&self, stand: &Stand) -> f32 {
        stand.headroom.min(2.0 * self.eye_height)
    }

    /// `eye`, moved along `bearing` by up to so many `heights` of a room, and short of what is in the way.
    fn moved(&self, stand: &Stand, eye: Vec3, bearing: f32, heights: f32) -> Vec3 {
        let (way, scale) = (self.subject.heading(bearing), self.scale(stand));
        let free = |origin: Vec3| {
            self.scene.world.intersect(&Ray::new(origin, way)).map(|hit| hit.distance - 0.08 * scale)
        };
        // The second ray keeps it from backing out of a window. Where there is no wall at all, it backs only a little.
        let high =
            eye + self.subject.up * (0.93 * self.scale(stand) - (eye - stand.foot).dot(self.subject.up));
        let free = [eye, high].into_iter().filter_map(free).reduce(f32::min).unwrap_or(0.7 * scale);
        eye + way * free.clamp(0.0, heights * scale)
    }

    fn judged(&self, stand: &Stand, eye: Vec3, bearing: f32) -> Interior {
        let (up, scale) = (self.subject.up, self.scale(stand));
        let height = (eye - stand.foot).dot(up);
        // Towards the furniture in a low room, and upwards in a hall.
        let shift = (0.25 * (0.33 * stand.headroom - height) / height).clamp(-0.11, 0.2);
        let target = eye + self.subject.heading(bearing) * scale;
        let pose = Pose { position: eye, target, field_of_view: FIELD_OF_VIEW, shift };
        let sight = Sight::through(&pose.camera(self.scene), self.scene);

        let (furniture, amount, balance) = self.furniture(&sight, stand, eye);
        let variety = sight.variety(scale / 8.0);
        let nearness = |distance: f32| (1.0 - distance / (0.62 * scale)).max(0.0).powi(2);
        let crowding = sight.glimpses.iter().map(|glimpse| nearness(glimpse.distance())).sum::<f32>()
            / sight.glimpses.len() as f32;
        let depths = sight.glimpses.iter().filter(|glimpse| glimpse.hit.is_some());
        let depth = depths.clone().map(|glimpse| (glimpse.distance() / scale).min(3.0).ln()).sum::<f32>()
            / depths.count().max(1) as f32;
        // A window is welcome, and a view of nothing is not.
        let outdoors = sight.share(|glimpse| glimpse.hit.is_none());
        let void = sight.share(|glimpse| glimpse.hit.is_none() && glimpse.ray.direction.dot(up) < 0.0);
        let backs = sight.share_of_surfaces(|hit| !hit.point.front);
        // The weights trade a full picture against a deep one. They were set by eye, on some twenty rooms.
        let score = 0.5 * variety + 0.65 * (amount + 0.03).ln() + 0.7 * depth + 2.5 * outdoors.min(0.05)
            - 25.0 * crowding
            - 4.0 * (outdoors - 0.2).max(0.0)
            - 6.0 * (void - 0.05).max(0.0)
            - 1.5 * balance.abs()
            - 0.4 * backs;
        Interior { pose, bearing, stand: *stand, variety, furniture, outdoors, backs, score }
    }

    /// What stands in the room, which is whatever lies above the floor and before the walls: its share of the picture,
    /// its area in squared heights of a room, and where its middle lies, from −1 at the left to 1 at the right.
    fn furniture(&self, sight: &Sight, stand: &Stand, eye: Vec3) -> (f32, f32, f32) {
        let (up, scale) = (self.subject.up, self.scale(stand));
        let high = eye + up * (0.88 * scale - (eye - stand.foot).dot(up));
        let (mut count, mut fronts, mut area, mut moment) = (0.0, 0.0, 0.0, 0.0);
        for column in 0..COLUMNS {
            // A level camera's column lies in one upright plane.
            let way = sight.glimpses[column].ray.direction.reject_from_normalized(up).normalize();
            let wall =
                self.scene.world.intersect(&Ray::new(high, way)).map_or(f32::INFINITY, |hit| hit.distance);
            let hits = sight.glimpses[column..].iter().step_by(COLUMNS).filter_map(|glimpse| glimpse.hit);
            for SurfacePoint { position, front, .. } in hits.map(|hit| hit.point) {
                let (level, distance) = ((position - stand.foot).dot(up) / scale, (position - eye).dot(way));
                if (0.025..0.85).contains(&level) && distance < wall - 0.03 * scale {
                    count += 1.0;
                    fronts += f32::from(front);
                    area += (distance / scale).min(2.0).powi(2);
                    moment += (2 * column + 1) as f32 / COLUMNS as f32 - 1.0;
                }
            }
        }
        let cells = (COLUMNS * ROWS) as f32;
        (fronts / cells, area / cells, moment / (count + 0.02 * cells))
    }
}
