//! A luminaire's intensity in every direction, from a table of measurements.
//!
//! In its own space a luminaire shines along −z. The half-plane C0 holds +x, and C90 holds +y.

use glam::{Vec2, Vec3};

use crate::error::{Result, require};
use crate::sampling::Discrete;

/// In degrees. A direction that rounds to just beyond the table's edge still reads it.
const EDGE: f32 = 1e-3;

/// The largest cell that photons are spread evenly over, in degrees of the horizontal and the vertical angle.
const LARGEST_CELL: Vec2 = Vec2::new(10.0, 2.5);

/// The angles of LM-63.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goniometer {
    /// The vertical angle is a latitude towards +x, and the horizontal one a longitude from −z towards −y.
    A,
    /// The horizontal angle is a latitude towards −y, and the vertical one a longitude from −z towards +x.
    B,
    /// The vertical angle is from −z, and the horizontal one turns from +x to +y.
    C,
}

impl Goniometer {
    /// Horizontal and vertical, in degrees.
    fn angles(self, Vec3 { x, y, z }: Vec3) -> Vec2 {
        let [horizontal, vertical] = match self {
            Self::A => [(-y).atan2(-z), x.atan2(y.hypot(z))],
            Self::B => [(-y).atan2(x.hypot(z)), x.atan2(-z)],
            Self::C => [y.atan2(x), (x * x + y * y).sqrt().atan2(-z)],
        };
        Vec2::new(horizontal.to_degrees(), vertical.to_degrees())
    }

    /// With the solid angle of a square radian there.
    fn direction(self, angles: Vec2) -> (Vec3, f32) {
        let [(sin_h, cos_h), (sin_v, cos_v)] = angles.to_array().map(|angle| angle.to_radians().sin_cos());
        match self {
            Self::A => (Vec3::new(sin_v, -cos_v * sin_h, -cos_v * cos_h), cos_v.abs()),
            Self::B => (Vec3::new(cos_h * sin_v, -sin_h, -cos_h * cos_v), cos_h.abs()),
            Self::C => (Vec3::new(sin_v * cos_h, sin_v * sin_h, -cos_v), sin_v.abs()),
        }
    }
}

/// The intensities at one horizontal angle.
#[derive(Clone, Debug)]
pub(crate) struct Fan {
    pub angle: f32,
    /// For each vertical angle.
    pub candela: Vec<f32>,
}

/// Linear in both angles between the measurements, and dark beyond them.
#[derive(Debug)]
pub(crate) struct Web {
    goniometer: Goniometer,
    fans: Vec<Fan>,
    vertical: Vec<f32>,
    /// The edges of the cells, horizontal and vertical.
    edges: [Vec<f32>; 2],
    /// By their flux.
    cells: Discrete,
    /// In candela.
    pub peak: f32,
    /// Whether any light goes to where z is above 0.
    pub shines_backwards: bool,
}

impl Web {
    /// Both angles rise, in degrees. `fans` cover all that the luminaire lights: symmetry has been written out.
    pub fn new(goniometer: Goniometer, fans: Vec<Fan>, vertical: Vec<f32>) -> Result<Self> {
        let horizontal: Vec<f32> = fans.iter().map(|fan| fan.angle).collect();
        let limits = match goniometer {
            Goniometer::A => [-180.0..=180.0, -90.0..=90.0],
            Goniometer::B => [-90.0..=90.0, -180.0..=180.0],
            Goniometer::C => [-360.0..=720.0, 0.0..=180.0],
        };
        for ((name, angles), limits) in
            [("horizontal", &horizontal), ("vertical", &vertical)].iter().zip(limits)
        {
            require(angles.len() >= 2, &format!("there must be at least two {name} angles"))?;
            require(angles.is_sorted(), &format!("the {name} angles must rise"))?;
            let stray = angles.iter().find(|angle| !limits.contains(*angle));
            require(stray.is_none(), &format!("the {name} angle {} is out of range", stray.unwrap_or(&0.0)))?;
        }
        let is_sound = |fan: &Fan| fan.candela.iter().all(|candela| (0.0..=1e12).contains(candela));
        require(fans.iter().all(is_sound), "an intensity must be from 0 to 1e12 cd")?;

        let edges = [divided(&horizontal, LARGEST_CELL.x), divided(&vertical, LARGEST_CELL.y)];
        let peak = fans.iter().flat_map(|fan| &fan.candela).copied().fold(0.0, f32::max);
        let mut web = Self {
            goniometer,
            fans,
            vertical,
            edges,
            cells: Discrete::default(),
            peak,
            shines_backwards: false,
        };
        let cells = (web.edges[0].len() - 1) * (web.edges[1].len() - 1);
        // Gauss's rule of two points in each angle.
        let nodes =
            [[0.211_324_87; 2], [0.211_324_87, 0.788_675_1], [0.788_675_1, 0.211_324_87], [0.788_675_1; 2]];
        let flux_of = |cell| nodes.iter().map(|&u| web.within(cell, u.into()).1).sum::<f32>() / 4.0;
        web.cells = Discrete::new((0..cells).map(flux_of));
        let is_backwards = |cell: &usize| web.within(*cell, Vec2::splat(0.5)).0.z > 0.0;
        web.shines_backwards = (0..cells).filter(is_backwards).any(|cell| web.cells.probability(cell) > 0.0);
        require(web.flux() > 0.0, "the luminaire gives no light")?;
        Ok(web)
    }

    /// In lumens.
    pub fn flux(&self) -> f32 {
        self.cells.total()
    }

    /// In candela.
    pub fn intensity(&self, direction: Vec3) -> f32 {
        let mut angles = self.goniometer.angles(direction);
        if self.goniometer == Goniometer::C {
            let first = self.fans[0].angle;
            angles.x = first + (angles.x - first).rem_euclid(360.0);
        }
        self.at(angles).unwrap_or(0.0)
    }

    /// A direction, and its intensity over its density: the flux that it stands for.
    pub fn sample(&self, u: Vec2) -> Option<(Vec3, f32)> {
        let cell = self.cells.sample(u.y)?;
        let (direction, flux) = self.within(cell.index, u.with_y(cell.remainder));
        Some((direction, flux / cell.probability))
    }

    /// A direction of a cell, and the cell's flux as judged from there.
    fn within(&self, cell: usize, u: Vec2) -> (Vec3, f32) {
        let [across, down] = &self.edges;
        let (column, row) = (cell % (across.len() - 1), cell / (across.len() - 1));
        let corner = Vec2::new(across[column], down[row]);
        let size = Vec2::new(across[column + 1], down[row + 1]) - corner;
        let angles = corner + u * size;
        let (direction, stretch) = self.goniometer.direction(angles);
        (direction, self.at(angles).unwrap_or(0.0) * stretch * size.x.to_radians() * size.y.to_radians())
    }

    fn at(&self, angles: Vec2) -> Option<f32> {
        let (column, across) = interval(&self.fans, |fan| fan.angle, angles.x)?;
        let (row, down) = interval(&self.vertical, |&angle| angle, angles.y)?;
        let along = |fan: &Fan| fan.candela[row] * (1.0 - down) + fan.candela[row + 1] * down;
        Some(along(&self.fans[column]) * (1.0 - across) + along(&self.fans[column + 1]) * across)
    }
}

/// The item that `angle` comes after, and how far it is towards the next.
fn interval<T>(items: &[T], angle_of: impl Fn(&T) -> f32, angle: f32) -> Option<(usize, f32)> {
    let index = items.partition_point(|item| angle_of(item) <= angle).clamp(1, items.len() - 1) - 1;
    let (from, to) = (angle_of(&items[index]), angle_of(&items[index + 1]));
    let share = ((angle - from) / (to - from).max(1e-9)).clamp(0.0, 1.0);
    (from - EDGE..=to + EDGE).contains(&angle).then_some((index, share))
}

/// With more angles between any that are further apart than `step`.
fn divided(angles: &[f32], step: f32) -> Vec<f32> {
    let parts = angles.windows(2).flat_map(|pair| {
        let count = ((pair[1] - pair[0]) / step).ceil().max(1.0);
        (0..count as u32).map(move |part| pair[0] + (pair[1] - pair[0]) * part as f32 / count)
    });
    parts.chain(angles.last().copied()).collect()
}
