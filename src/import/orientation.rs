//! Tells from a model's size and shape what unit it is in, and which way is up.

use glam::DVec3;

use super::content::Content;
use crate::math::quantile;
use crate::scene::{Unit, Up};

/// More add little to the figures.
const MAX_TRIANGLES: u64 = 400_000;

/// By how much z must score over y for a model to be staged that way up, and for a warning. Most exporters write y.
const LEAD_TO_STAGE: f64 = 0.7;
const LEAD_TO_WARN: f64 = 1.2;

/// For a model under each height in its own lengths. A room is 2 to 4 m high and a house up to 15, and nothing tells
/// feet from metres.
const UNIT_BY_HEIGHT: [(f64, Unit); 4] =
    [(60.0, Unit::M), (200.0, Unit::In), (2000.0, Unit::Cm), (f64::INFINITY, Unit::Mm)];

struct Face {
    /// Of the corners.
    least: DVec3,
    most: DVec3,
    middle: DVec3,
    normal: DVec3,
    area: f64,
}

impl Face {
    fn is_level(&self, axis: usize) -> bool {
        self.normal[axis].abs() > 0.999
    }
}

/// A model's triangles, or a fair share of them.
pub(super) struct Outline {
    faces: Vec<Face>,
    /// Where each part's faces end.
    part_ends: Vec<usize>,
    /// Of all but specks.
    least: DVec3,
    most: DVec3,
}

impl Outline {
    /// `None` if it has no triangles.
    pub fn of(content: &Content) -> Option<Self> {
        let total: u64 = content.parts.iter().map(|part| part.shape.triangle_count()).sum();
        let (mut faces, mut part_ends) = (Vec::new(), Vec::new());
        for part in content.parts.iter().step_by(content.parts.len().div_ceil(20_000).max(1)) {
            // Walls and floors have few triangles, and all of those count.
            let stride = total.div_ceil(MAX_TRIANGLES).min(part.shape.triangle_count().div_ceil(16)).max(1);
            faces.extend(part.shape.triangles(stride as usize).filter_map(|[a, b, c]| {
                let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
                let (least, most, area) =
                    (a.min(b).min(c), a.max(b).max(c), twice_area / 2.0 * stride as f64);
                (area > 0.0).then_some(Face { least, most, middle: (a + b + c) / 3.0, normal, area })
            }));
            part_ends.push(faces.len());
        }
        let speck = 1e-3 * faces.iter().map(|face| face.area).sum::<f64>() / faces.len() as f64;
        let solid = || faces.iter().filter(|face| face.area >= speck);
        let least = solid().map(|face| face.least).reduce(DVec3::min)?;
        let most = solid().map(|face| face.most).reduce(DVec3::max)?;
        Some(Self { faces, part_ends, least, most })
    }

    fn extent(&self) -> DVec3 {
        self.most - self.least
    }

    /// Whether it is a sheet, which may as well be a floor as a wall.
    pub fn is_flat(&self) -> bool {
        self.extent().min_element() < 1e-4 * self.extent().max_element()
    }

    /// Whether it reaches as far below y = 0 as a quarter of its height.
    pub fn is_underground(&self) -> bool {
        self.least.y < -0.25 * self.extent().y
    }

    pub fn likely_up(&self) -> Up {
        if !self.is_flat() && self.lead_of_z() > LEAD_TO_STAGE { Up::Z } else { Up::Y }
    }

    pub fn surely_has_z_up(&self) -> bool {
        self.lead_of_z() > LEAD_TO_WARN
    }

    pub fn likely_unit(&self, up: Up) -> Unit {
        let height = self.extent().dot(up.vector());
        UNIT_BY_HEIGHT.iter().find(|(below, _)| height < *below).map_or(Unit::M, |&(_, unit)| unit)
    }

    fn lead_of_z(&self) -> f64 {
        let extent = self.extent().max(DVec3::splat(1e-9 * self.extent().max_element()));
        // Buildings are wider than they are high.
        let squatness = 0.7 * (extent.y / extent.z).ln().clamp(-1.0, 1.0);
        let lead = squatness + self.stands_along(2) - self.stands_along(1);
        // A chair is tall, and its back is no floor.
        if self.is_on_zero(1) && !self.is_on_zero(2) { lead - 1.5 } else { lead }
    }

    /// Whether it stands on the origin's plane, or has a floor there with a slab or a footing under it.
    fn is_on_zero(&self, axis: usize) -> bool {
        let (bottom, height) = (self.least[axis], self.extent()[axis]);
        bottom.abs() <= 0.08 * height || bottom > -0.3 * height && self.cover(axis, 0.0, 0.02 * height) > 0.3
    }

    /// The share of its plan that level faces cover, within `reach` of this `height` along `axis`.
    fn cover(&self, axis: usize, height: f64, reach: f64) -> f64 {
        let is_near = |face: &&Face| face.is_level(axis) && (face.middle[axis] - height).abs() < reach;
        let plan = self.extent()[(axis + 1) % 3] * self.extent()[(axis + 2) % 3];
        (self.faces.iter().filter(is_near).map(|face| face.area).sum::<f64>() / plan.max(f64::MIN_POSITIVE))
            .min(1.0)
    }

    /// The signs that it stands upright along `axis`, each from about −1 to 1.
    fn stands_along(&self, axis: usize) -> f64 {
        let (extent, faces) = (self.extent(), &self.faces);
        let (bottom, height) = (self.least[axis], extent[axis].max(1e-9 * extent.max_element()));
        let level = |value: f64| (value - bottom) / height;
        let total = |faces: &mut dyn Iterator<Item = &Face>| faces.map(|face| face.area).sum::<f64>();

        // It has more floor than flat roof.
        let [floor, roof] = [bottom, bottom + height].map(|end| self.cover(axis, end, 0.15 * height));
        // Its faces are level or plumb, however it is turned in plan.
        let is_square = |face: &&Face| face.is_level(axis) || face.normal[axis].abs() < 0.01;
        let squareness = total(&mut faces.iter().filter(is_square)) / total(&mut faces.iter());
        // Its small faces, which are furniture, lie low.
        let mut levels: Vec<f64> = faces.iter().map(|face| level(face.middle[axis])).collect();
        let lowness = 1.0 - 2.0 * quantile(&mut levels, 0.5).unwrap_or(0.5);
        // Many of its parts begin at one level, and fewer end at one.
        let [begin, end] = [false, true].map(|is_top| self.share_at_one_level(axis, is_top));

        0.8 * f64::from(self.is_on_zero(axis))
            + (floor - roof)
            + 0.8 * squareness
            + 0.8 * lowness
            + 2.5 * (begin - end)
    }

    /// The greatest share of the parts whose bottoms, or whose tops, are level with each other.
    fn share_at_one_level(&self, axis: usize, is_top: bool) -> f64 {
        let starts = std::iter::once(0).chain(self.part_ends.iter().copied());
        let end_of = |(start, &end): (usize, &usize)| {
            let values = self.faces[start..end]
                .iter()
                .map(|face| if is_top { -face.most[axis] } else { face.least[axis] });
            values.reduce(f64::min)
        };
        let mut ends: Vec<f64> = starts.zip(&self.part_ends).filter_map(end_of).collect();
        ends.sort_by(f64::total_cmp);
        let tolerance = 0.003 * self.extent()[axis];
        let company = |(index, &end): (usize, &f64)| {
            ends.partition_point(|&other| other <= end + tolerance) - index - 1
        };
        ends.iter().enumerate().map(company).max().unwrap_or(0) as f64 / ends.len().max(1) as f64
    }
}

/// For a model that is read as metres, and says or seems to be in something else. `remedy` is given the unit's symbol.
pub(super) fn unit_doubt(content: &Content, remedy: impl Fn(&str) -> String) -> Option<String> {
    let outline = Outline::of(content)?;
    let up = outline.likely_up();
    let unit =
        Some(content.stated_unit.unwrap_or(outline.likely_unit(up))).filter(|&unit| unit != Unit::M)?;
    let evidence = match content.stated_unit {
        Some(_) => format!("its header says {}", unit.name()),
        None => format!("it seems to be in {}", unit.name()),
    };
    let height = outline.extent().dot(up.vector());
    Some(format!(
        "it is read as metres, which makes it {height:.1} m high, but {evidence}; {}",
        remedy(unit.symbol())
    ))
}
