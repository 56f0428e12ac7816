//! Finds the views over an area that may have the worst glare.
//!
//! A rating jumps where a luminaire comes under the brow, so the lamps are summed on a fine grid. The background changes
//! slowly, so it is measured only for the worst view of each neighbourhood.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use glam::{DQuat, DVec2, DVec3};
use rayon::prelude::*;

use super::layout::Plot;
use super::room::Room;
use crate::geometry::Ray;
use crate::glare::Observer;
use crate::measure::grid::is_buried;
use crate::scene::Scene;
use crate::solution::Sensor;

/// Observers stand so many metres apart, or further if there would be more than so many.
const SPACING: f64 = 0.25;
const MAX_OBSERVERS: f64 = 800.0;

/// In metres. Nobody looks at a screen from nearer, and it would be all of the background.
const NEAREST_OBSTACLE: f64 = 0.3;

/// The observers along the side of a neighbourhood.
const NEIGHBOURS: f64 = 4.0;

/// A view with less than this share of the greatest sum would need a background that is as much darker to be the worst.
const FAINT: f64 = 0.1;

/// Where an observer stands and looks, in the traced space.
#[derive(Clone, Copy)]
pub(super) struct Glance {
    pub eye: DVec3,
    pub sight: DVec3,
    /// Σ L²ω/p².
    pub sum: f64,
    pub background: Sensor,
}

/// In eight directions.
pub(super) fn glances(scene: &Scene, plot: &Plot, room: &Room) -> Vec<Glance> {
    let (sheet, square_metres) =
        (room.sheet_at(plot.area.eye_height), plot.points.iter().map(|point| point.1).sum::<f64>());
    let spacing = (square_metres / MAX_OBSERVERS).sqrt().max(SPACING);
    let mut places = BTreeMap::new();
    for (point, area) in &plot.points {
        let side = (area.sqrt() / spacing).ceil() as u32;
        for part in 0..side * side {
            let share =
                (DVec2::new((part % side).into(), (part / side).into()) + 0.5) / f64::from(side) - 0.5;
            let place = sheet.place_of(point.position) + share * area.sqrt();
            places.entry((place / spacing).floor().as_ivec2().to_array()).or_insert(place);
        }
    }
    let around = |place: DVec2| {
        let (eye, observer) = (sheet.at(place), Observer::at(scene, sheet.at(place).as_vec3()));
        (0..8u8).map(move |turn| {
            let sight = DQuat::from_axis_angle(scene.up, FRAC_PI_4 * f64::from(turn)) * sheet.axes[0];
            let glance = Glance {
                eye,
                sight,
                sum: observer.sum(sight, scene.up),
                background: observer.background(scene, sight),
            };
            (((place / (NEIGHBOURS * spacing)).floor().as_ivec2().to_array(), turn), glance)
        })
    };
    let is_free =
        |place: &DVec2| room.covers(scene, sheet.at(*place)) && !is_buried(scene, sheet.at(*place), scene.up);
    let mut all: Vec<_> =
        Vec::from_iter(places.into_values()).into_par_iter().filter(is_free).flat_map_iter(around).collect();
    all.retain(|(_, own)| {
        !scene
            .world
            .occluded(&Ray::between(own.eye.as_vec3(), (own.eye + NEAREST_OBSTACLE * own.sight).as_vec3()))
    });
    all.sort_by(|a, b| a.1.sum.total_cmp(&b.1.sum));
    let greatest = all.last().map_or(0.0, |own| own.1.sum);
    // Of those with one key, the last stays.
    BTreeMap::from_iter(all).into_values().filter(|own| own.sum > FAINT * greatest).collect()
}
