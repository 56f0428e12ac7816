//! A room's plan as SVG: a tile for each sensor, under the walls that stand round it, with a scale and north.

use glam::{DVec2, DVec3};

use super::Backdrop;
use super::bands::Bands;
use super::section::Sections;
use crate::annual::rooms::Group;
use crate::chart::round_step;
use crate::math::quantile;
use crate::measure::grid::Sheet;
use crate::photon::PointTree;

/// In the units of the drawing: the most that the room takes, and the strip under it.
const SIDE: f64 = 380.0;
const FOOT: f64 = 34.0;

/// Above the sensors, in metres. From a work plane, it passes through the usual window.
const CUT_ABOVE: f64 = 0.6;

/// More lines than this would be a blot, and a large file. The longest are kept.
const MAX_CUTS: usize = 6000;

pub(super) struct Plan {
    size: DVec2,
    /// The middle of each tile, and one of its sides.
    tiles: Vec<DVec2>,
    side: DVec2,
    /// What all the maps of the room share.
    outline: String,
}

impl Plan {
    /// `positions` are those of all sensors, in the traced space.
    pub fn new(backdrop: &Backdrop, room: &Group, positions: &[DVec3], sections: &mut Sections) -> Self {
        let (up, points) =
            (backdrop.scene.up, Vec::from_iter(room.members.iter().map(|&own| positions[own])));
        let normal = wall_normal(&points, up).unwrap_or(up);
        let mut sheet = Sheet::around(points.iter().map(|point| point.as_vec3()), normal, up);
        let places: Vec<DVec2> = points.iter().map(|&point| sheet.place_of(point)).collect();
        let (side, span) = (tile_side(&places), sheet.extent().max_element());
        // A few sensors show the room around them.
        sheet = sheet.inset(-(side.length() + 0.06 * span).max(if points.len() < 9 { 2.0 } else { 0.0 }));
        let (zoom, [low, high]) = (SIDE / sheet.extent().max_element(), sheet.corners);
        let on_page = |place: DVec2| DVec2::new(place.x - low.x, high.y - place.y) * zoom;
        let size = sheet.extent() * zoom;

        let cuts = if normal == up { sections.at(sheet.height + CUT_ABOVE) } else { &[] };
        let within = |cut: &super::section::Cut| {
            Some((
                clipped(cut.ends.map(|end| on_page(sheet.place_of(end.as_dvec3()))), size)?,
                cut.is_glazing,
            ))
        };
        let mut lines: Vec<_> = cuts.iter().filter_map(within).collect();
        lines.sort_by(|(a, _), (b, _)| b[0].distance(b[1]).total_cmp(&a[0].distance(a[1])));
        let path = |class: &str, wanted: bool| {
            let own = lines.iter().take(MAX_CUTS).filter(|(_, is_glazing)| *is_glazing == wanted);
            let steps: String =
                own.map(|([a, b], _)| format!("M{:.1} {:.1}L{:.1} {:.1}", a.x, a.y, b.x, b.y)).collect();
            format!(r#"<path class="{class}" d="{steps}"/>"#)
        };
        let metres = round_step(0.2 * SIDE / zoom);
        let (length, y) = (metres * zoom, size.y + 18.0);
        let scale = format!(
            r#"<path class="scale" d="M1 {y:.1}v5h{length:.1}v-5"/><text x="{:.1}" y="{:.1}">{metres} m</text>"#,
            length + 8.0,
            y + 6.0
        );
        let turn = sheet.place_of(backdrop.north).angle_to(DVec2::Y).to_degrees();
        let north = format!(
            r#"<g transform="translate({:.1} {y:.1})"><path class="north" transform="rotate({turn:.1})" d="M0-11L5 9L0 5L-5 9Z"/><text x="14" y="6">N</text></g>"#,
            size.x.max(SIDE / 2.0) - 28.0
        );
        let outline = [
            path("cut", false),
            path("glazing", true),
            scale,
            if normal == up { north } else { String::new() },
        ]
        .concat();
        Self {
            size,
            tiles: places.into_iter().map(on_page).collect(),
            side: side * DVec2::new(zoom, -zoom),
            outline,
        }
    }

    /// For the page's `defs`. `room` is its index.
    pub fn outline(&self, room: usize) -> String {
        format!(r#"<g id="outline-{room}">{}</g>"#, self.outline)
    }

    /// With one of `values` for each sensor. `label` holds no markup.
    pub fn svg(&self, room: usize, label: &str, bands: &Bands, values: impl Iterator<Item = f64>) -> String {
        let (mut paths, DVec2 { x, y }) = (vec![String::new(); bands.len()], self.side);
        for (middle, value) in self.tiles.iter().zip(values) {
            let corner = middle - (self.side + self.side.perp()) / 2.0;
            paths[bands.band(value)] += &format!(
                "M{:.1} {:.1}l{x:.1} {y:.1} {:.1} {x:.1} {:.1} {:.1}z",
                corner.x, corner.y, -y, -x, -y
            );
        }
        let band = |(band, steps): (usize, &String)| {
            format!(
                r#"<path class="cells" style="fill:#{0:x};stroke:#{0:x}" d="{steps}"/>"#,
                bands.color(band)
            )
        };
        format!(
            r##"<svg class="map" role="img" aria-label="{label}" viewBox="0 0 {:.0} {:.0}">{}<use href="#outline-{room}"/></svg>"##,
            self.size.x.max(SIDE / 2.0),
            self.size.y + FOOT,
            paths.iter().enumerate().filter(|(_, steps)| !steps.is_empty()).map(band).collect::<String>()
        )
    }
}

/// That of the upright plane in which the `points` lie, if they cover one.
fn wall_normal(points: &[DVec3], up: DVec3) -> Option<DVec3> {
    let farthest = |length: &dyn Fn(DVec3) -> f64| {
        points.iter().map(|point| point - points[0]).max_by(|&a, &b| length(a).total_cmp(&length(b)))
    };
    let long = farthest(&DVec3::length)?;
    let normal = long.cross(farthest(&|offset| offset.cross(long).length())?).try_normalize()?;
    let is_flat = farthest(&|offset| offset.dot(normal).abs())?.dot(normal).abs() < 1e-3 * long.length();
    (is_flat && normal.dot(up).abs() < 0.1 && points.len() > 3).then_some(normal)
}

/// From a usual sensor to its nearest neighbour, so that the tiles of a turned grid turn with it.
fn tile_side(places: &[DVec2]) -> DVec2 {
    let flat = |place: &DVec2| place.extend(0.0).as_vec3();
    let tree = PointTree::new(places, flat);
    let step = |place: &DVec2| {
        tree.nearest_n(flat(place), 8)
            .iter()
            .map(|near| places[near.index] - place)
            .find(|step| step.length() > 1e-4)
    };
    let steps: Vec<DVec2> = places.iter().step_by(places.len().div_ceil(64)).filter_map(step).collect();
    let median = quantile(&mut Vec::from_iter(steps.iter().map(|step| step.length())), 0.5);
    let side = steps.into_iter().find(|step| Some(step.length()) == median).unwrap_or(DVec2::X * 0.3);
    if places.len() < 9 { DVec2::X * side.length().min(0.5) } else { side }
}

/// The part of a line within a rectangle of this `size`.
fn clipped([from, to]: [DVec2; 2], size: DVec2) -> Option<[DVec2; 2]> {
    let step = DVec2::select((to - from).abs().cmplt(DVec2::splat(1e-9)), DVec2::splat(1e-9), to - from);
    let (first, second) = (-from / step, (size - from) / step);
    let (enters, leaves) =
        (first.min(second).max_element().max(0.0), first.max(second).min_element().min(1.0));
    (enters < leaves).then(|| [from + step * enters, from + step * leaves])
}
