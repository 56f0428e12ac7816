//! Views of the whole subject from outside.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::sight::{ASPECT, Pose, Sight};
use super::subject::Subject;
use crate::scene::Scene;

/// Off the axes, so that a building shows two sides. The camera stands at these bearings from the subject.
const BEARINGS: [f32; 12] =
    [145.0, 215.0, 125.0, 235.0, 160.0, 200.0, 35.0, 325.0, 55.0, 305.0, 110.0, 250.0];

/// The share of the picture's width or height that the subject spans.
const FILL: f32 = 0.86;

/// How high the camera stands.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Vantage {
    /// Near the ground, looking level: upright verticals against the sky.
    Level,
    Raised,
    Above,
}

pub(super) struct Exterior {
    pub pose: Pose,
    pub vantage: Vantage,
    pub bearing: f32,
    /// In bits.
    pub variety: f32,
    /// Of the surfaces in view.
    pub share_of_backs: f32,
    pub score: f32,
}

/// The best first.
pub(super) fn views(scene: &Scene, subject: &Subject) -> Vec<Exterior> {
    let candidates = [Vantage::Level, Vantage::Raised, Vantage::Above]
        .map(|vantage| BEARINGS.map(|bearing| (vantage, bearing)));
    let judged = |&(vantage, bearing): &(Vantage, f32)| {
        let pose = framed(subject, vantage, bearing);
        let sight = Sight::through(&pose.camera(scene), scene);
        let (variety, coverage) =
            (sight.variety(subject.radius() / 12.0), sight.share(|glimpse| glimpse.hit.is_some()));
        let share_of_backs = sight.share_of_surfaces(|hit| !hit.point.front);
        // Models face the usual line of sight, and a three-quarter view shows most of their form.
        let frontal = 0.3 * -bearing.to_radians().cos() + 0.15 * (2.0 * bearing).to_radians().sin().abs();
        let score = 0.6 * variety + 0.7 * (coverage + 0.01).ln() + frontal;
        Exterior { pose, vantage, bearing, variety, share_of_backs, score }
    };
    let mut views: Vec<Exterior> = candidates.as_flattened().par_iter().map(judged).collect();
    views.sort_by(|a, b| b.score.total_cmp(&a.score));
    views
}

/// The nearest pose from which all of the subject is in the picture.
fn framed(subject: &Subject, vantage: Vantage, bearing: f32) -> Pose {
    let (altitude, field_of_view): (f32, f32) = match vantage {
        Vantage::Level => (0.0, 36.0),
        Vantage::Raised => (22.0, 28.0),
        Vantage::Above => (50.0, 28.0),
    };
    let back = subject.direction(bearing, altitude);
    let right = subject.up.cross(back).normalize();
    let (up, middle) = (back.cross(right), subject.bounds.centre());
    let points: Vec<Vec3> = subject
        .points
        .iter()
        .map(|&point| point - middle)
        .map(|point| Vec3::new(point.dot(right), point.dot(up), point.dot(back)))
        .collect();
    let half_height = (field_of_view.to_radians() / 2.0).tan();
    // How far back it must stand for the two sides of the frustum to touch the subject, and where between them.
    let fit = |axis: usize, slope: f32| {
        let [high, low] = [1.0, -1.0].map(|side: f32| {
            points.iter().map(|point| side * point[axis] + slope * point.z).fold(-subject.radius(), f32::max)
        });
        ((high + low) / (2.0 * slope), (high - low) / 2.0)
    };
    let ((for_width, x), (for_height, y)) = (fit(0, FILL * half_height * ASPECT), fit(1, FILL * half_height));
    let nearest = points.iter().map(|point| point.z).fold(0.0, f32::max) + 0.3 * subject.radius();
    let mut eye = Vec3::new(x, y, for_width.max(for_height).max(nearest));
    let extent = |eye: Vec3| {
        let slopes = points.iter().map(|&point| (point - eye).truncate() / (eye.z - point.z));
        slopes.fold([Vec2::INFINITY, Vec2::NEG_INFINITY], |[low, high], slope| {
            [low.min(slope), high.max(slope)]
        })
    };
    let mut shift = 0.0;
    if vantage == Vantage::Level && !points.is_empty() {
        eye.y = -0.15 * subject.height();
        let [low, high] = extent(eye);
        eye.z += (eye.z - nearest).max(0.0) * ((high.y - low.y) / (2.0 * FILL * half_height) - 1.0).max(0.0);
        let [low, high] = extent(eye);
        shift = (low.y + high.y) / (4.0 * half_height);
    }
    let position = middle + right * eye.x + up * eye.y + back * eye.z;
    Pose { position, target: position - back * eye.z, field_of_view, shift }
}
