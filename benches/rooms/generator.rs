//! Seeded rooms that mix what real rooms have, as TOML scenes.
//!
//! A room runs from the origin to `size`, with its window in the wall z = 0 and its door in the far wall along x. Each
//! has a twin with the same light, all of which a path tracer can find: slab glazing is a thin pane there, and a lamp
//! has no globe. No twin exists for a sun or a point lamp in a mirror, so a room has one or the other.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

type Point = [f64; 3];

pub struct Room {
    pub scene: String,
    pub twin: String,
    pub features: Vec<&'static str>,
    /// Points above the furniture.
    pub sensors: Vec<Point>,
}

pub fn room(seed: u64) -> Room {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let size = [rng.random_range(3.5..7.0), rng.random_range(2.5..3.4), rng.random_range(4.0..7.0)];
    let wall = if rng.random_bool(0.4) { 0.0 } else { rng.random_range(0.08..0.3) };
    let room = Room { scene: String::new(), twin: String::new(), features: Vec::new(), sensors: Vec::new() };
    let mut builder = Builder { rng, size, wall, room };
    builder.build();
    builder.room
}

struct Builder {
    rng: Pcg64Mcg,
    size: Point,
    /// The thickness of the walls. At 0 they are sheets.
    wall: f64,
    room: Room,
}

impl Builder {
    fn build(&mut self) {
        let has_daylight = self.rng.random_bool(0.65);
        let has_mirrors = self.rng.random_bool(0.3);
        let has_globe = !has_mirrors && self.feature("globe", 0.25);
        let has_neighbours = self.feature("neighbours", 0.35);
        let has_gap = has_neighbours && self.feature("door gap", 0.6);
        self.camera();
        self.materials();
        self.shell(has_daylight, has_gap);
        if has_daylight {
            self.daylight(!has_mirrors);
            self.window(!has_globe);
        }
        // Bright enough to matter beside daylight.
        let lumens = if has_daylight { self.between(4e3, 3e4) } else { self.between(1e3, 4e3) };
        let min_lamps = u32::from(!has_daylight && !has_globe && !has_gap);
        for _ in 0..self.rng.random_range(min_lamps..3) {
            self.lamp(lumens, !has_mirrors);
        }
        if has_globe {
            self.globe(lumens);
        }
        if has_neighbours {
            self.neighbours(lumens);
        }
        if has_mirrors {
            self.mirrors();
        }
        self.furniture();
        self.room.sensors = (0..6).map(|_| self.place(1.9)).collect();
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.rng.random_range(low..high)
    }

    fn note(&mut self, name: &'static str) {
        if !self.room.features.contains(&name) {
            self.room.features.push(name);
        }
    }

    fn feature(&mut self, name: &'static str, chance: f64) -> bool {
        let has = self.rng.random_bool(chance);
        if has {
            self.note(name);
        }
        has
    }

    /// Clear of the walls and of the camera.
    fn place(&mut self, y: f64) -> Point {
        [self.between(0.6, self.size[0] - 0.6), y, self.between(0.6, self.size[2] - 1.8)]
    }

    fn add(&mut self, text: &str) {
        self.room.scene += text;
        self.room.twin += text;
    }

    fn block(&mut self, material: &str, min: Point, max: Point) {
        self.add(&block(material, min, max));
    }

    fn camera(&mut self) {
        let [width, _, depth] = self.size;
        let position = [self.between(0.5, width - 0.5), self.between(1.2, 1.7), depth - 0.9];
        let target = [self.between(0.2 * width, 0.8 * width), self.between(0.8, 1.4), 0.0];
        self.add(&format!(
            "[camera]\nposition = {position:?}\nlook_at = {target:?}\nfov = 60\nsize = [128, 96]\n"
        ));
    }

    fn color(&mut self, low: f64, high: f64) -> String {
        let level = self.between(low, high);
        format!("{:?}", [(); 3].map(|()| level * self.between(0.75, 1.0)))
    }

    fn materials(&mut self) {
        let [wall, floor, wood, paint] =
            [(0.5, 0.9), (0.1, 0.5), (0.1, 0.5), (0.3, 0.8)].map(|(low, high)| self.color(low, high));
        let floor = match self.feature("gloss floor", 0.35) {
            true => format!("type = 'plastic', color = {floor}, roughness = {}", self.between(0.25, 0.45)),
            false => format!("color = {floor}"),
        };
        let white = if self.feature("pure whites", 0.3) { 1.0 } else { 0.8 };
        self.add(&format!(
            "[materials]\nwall.color = {wall}\nfloor = {{ {floor} }}\nwhite.color = {white}\npaint.color = {paint}\n\
             wood = {{ type = 'plastic', color = {wood}, roughness = 0.4 }}\nleaf.color = [0.1, 0.35, 0.06]\n\
             ground.color = 0.2\nchrome = {{ type = 'metal', roughness = 0.3 }}\nglass.type = 'glass'\n\
             pane = {{ type = 'glass', thin = true }}\nmirror = {{ type = 'mirror', color = 0.9 }}\n"
        ));
    }

    /// The window's left, bottom, right and top.
    fn opening(&self) -> [f64; 4] {
        [0.25 * self.size[0], 0.9, 0.75 * self.size[0], self.size[1] - 0.4]
    }

    fn shell(&mut self, has_window: bool, has_gap: bool) {
        let ([x, y, z], t, [left, bottom, right, top]) = (self.size, self.wall, self.opening());
        self.block("floor", [-t, -t, -t], [x + t, 0.0, z + t]);
        self.block("white", [-t, y, -t], [x + t, y + t, z + t]);
        self.block("wall", [-t, 0.0, 0.0], [0.0, y, z]);
        self.block("wall", [-t, 0.0, z], [x + t, y, z + t]);
        if has_gap {
            let (start, gap) = (self.between(0.5, z - 2.0), self.between(0.06, 0.3));
            self.block("wall", [x, 0.0, 0.0], [x + t, y, start]);
            self.block("wall", [x, 2.0, start], [x + t, y, start + gap]);
            self.block("wall", [x, 0.0, start + gap], [x + t, y, z]);
        } else {
            self.block("wall", [x, 0.0, 0.0], [x + t, y, z]);
        }
        if has_window {
            self.block("wall", [-t, 0.0, -t], [left, y, 0.0]);
            self.block("wall", [right, 0.0, -t], [x + t, y, 0.0]);
            self.block("wall", [left, 0.0, -t], [right, bottom, 0.0]);
            self.block("wall", [left, top, -t], [right, y, 0.0]);
        } else {
            self.block("wall", [-t, 0.0, -t], [x + t, y, 0.0]);
        }
    }

    fn daylight(&mut self, may_have_sun: bool) {
        let (altitude, azimuth) = (self.between(15.0, 60.0), self.between(-55.0, 55.0).rem_euclid(360.0));
        if may_have_sun && self.feature("sun", 0.8) {
            self.add(&format!("[daylight]\nsky = 'clear'\naltitude = {altitude}\nazimuth = {azimuth}\n"));
        } else {
            self.note("sky");
            self.add("[daylight]\nsky = 'overcast'\n");
        }
        self.block("ground", [-30.0, -0.4, -30.0], [30.0, -0.4, 30.0]);
    }

    fn window(&mut self, may_be_glazed: bool) {
        let ([left, bottom, right, top], z) = (self.opening(), -self.wall / 2.0);
        let pane = block("pane", [left, bottom, z], [right, top, z]);
        if may_be_glazed && self.feature("slab glazing", 0.35) {
            self.room.scene += &block("glass", [left, bottom, z - 0.002], [right, top, z + 0.002]);
            self.room.twin += &pane;
        } else if may_be_glazed && self.feature("sheet glazing", 0.5) {
            self.add(&pane);
        }
        if self.feature("blinds", 0.35) {
            let pitch = self.between(0.03, 0.08);
            self.slats(pitch, false);
        } else if self.feature("louvres", 0.3) {
            let pitch = self.between(0.1, 0.3);
            self.slats(pitch, true);
        }
    }

    /// Just inside the window.
    fn slats(&mut self, pitch: f64, is_upright: bool) {
        let ([left, bottom, right, top], tilt) = (self.opening(), self.between(-0.3, 0.9));
        let (rise, run) = (1.1 * pitch * tilt.sin(), 1.1 * pitch * tilt.cos());
        let (from, to) = if is_upright { (left, right) } else { (bottom, top) };
        let slat = |index: u32| {
            let (outer, inner) = (from + pitch * f64::from(index), from + pitch * f64::from(index) + rise);
            let corners =
                [(outer, 0.02, 0), (outer, 0.02, 1), (inner, 0.02 + run, 1), (inner, 0.02 + run, 0)];
            corners.map(|(along, z, end)| match is_upright {
                true => [along, [bottom, top][end], z],
                false => [[left, right][end], along, z],
            })
        };
        let slats: Vec<_> = (0..=((to - from) / pitch) as u32).map(slat).collect();
        self.add(&mesh("white", &slats));
    }

    /// The name of a new material that gives each shape this flux.
    fn emitter(&mut self, lumens: f64) -> String {
        let name = format!("lamp{}", self.room.scene.len());
        self.add(&format!("[materials.{name}]\nemission = 1\nlumens = {lumens}\n"));
        name
    }

    fn panel(&mut self, [x, y, z]: Point, lumens: f64) {
        let corners = [[-0.3, -0.3], [0.3, -0.3], [0.3, 0.3], [-0.3, 0.3]].map(|[i, k]| [x + i, y, z + k]);
        let material = self.emitter(lumens);
        self.add(&format!("[[quad]]\nmaterial = '{material}'\ncorners = {corners:?}\n"));
    }

    fn lamp(&mut self, lumens: f64, may_be_a_point: bool) {
        let [width, height, depth] = self.size;
        let [x, y, z] = self.place(height - 0.02);
        if may_be_a_point && self.feature("narrow spot", 0.3) {
            let (target, angle) = (self.place(0.0), self.between(2.0, 12.0));
            self.add(&format!(
                "[[spot_light]]\nposition = {:?}\nlook_at = {target:?}\nlumens = {lumens}\nangle = {angle}\n",
                [x, y, z]
            ));
        } else if self.feature("shade", 0.35) {
            let (material, y) = (self.emitter(lumens), height - 0.45);
            self.add(&format!(
                "[[sphere]]\nmaterial = '{material}'\ncenter = {:?}\nradius = 0.03\n\
                 [[cone]]\nmaterial = 'white'\nstart = {:?}\nend = {:?}\nradius = 0.18\nend_radius = 0.09\n",
                [x, y, z],
                [x, y - 0.12, z],
                [x, y + 0.12, z]
            ));
        } else if !self.room.features.contains(&"cove") && self.feature("cove", 0.45) {
            let (material, y) = (self.emitter(lumens), height - 0.3);
            self.block("white", [0.0, y - 0.03, 0.0], [0.25, y, depth]);
            self.block("white", [0.25, y - 0.03, 0.0], [0.27, y + 0.1, depth]);
            let corners = [[0.1, 0.2], [0.1, depth - 0.2], [0.13, depth - 0.2], [0.13, 0.2]];
            let corners = corners.map(|[x, z]| [x, y + 0.01, z]);
            self.add(&format!("[[quad]]\nmaterial = '{material}'\ncorners = {corners:?}\n"));
        } else {
            self.note("panel");
            self.panel([x.min(width - 0.6), y, z], lumens);
        }
    }

    /// Behind the camera, where its twin may do without it. All the light of a lamp at its centre gets out.
    fn globe(&mut self, lumens: f64) {
        let centre = [self.between(0.6, self.size[0] - 0.6), self.size[1] - 0.4, self.size[2] - 0.4];
        self.add(&format!("[[point_light]]\nposition = {centre:?}\nlumens = {lumens}\n"));
        for (radius, flip) in [(0.1, false), (0.097, true)] {
            self.room.scene += &format!(
                "[[sphere]]\nmaterial = 'glass'\ncenter = {centre:?}\nradius = {radius}\nflip = {flip}\n"
            );
        }
    }

    /// A row of brighter rooms. The first has the wall with the door.
    fn neighbours(&mut self, lumens: f64) {
        let ([width, y, z], t) = (self.size, self.wall);
        for index in 0..self.rng.random_range(1..8) {
            let (near, far) = (width + t + 4.0 * f64::from(index), width + t + 4.0 * f64::from(index + 1));
            self.block("floor", [near, -t, -t], [far, 0.0, z + t]);
            self.block("wall", [near, y, -t], [far, y + t, z + t]);
            self.block("wall", [near, 0.0, -t], [far, y, 0.0]);
            self.block("wall", [near, 0.0, z], [far, y, z + t]);
            self.block("wall", [far - t, 0.0, 0.0], [far, y, z]);
            let lumens = lumens * self.between(1.0, 8.0);
            self.panel([near + 2.0, y - 0.02, z / 2.0], lumens);
        }
    }

    fn mirrors(&mut self) {
        self.note("mirror");
        let start = self.between(0.3, self.size[2] - 2.5);
        self.block("mirror", [0.01, 0.6, start], [0.01, 2.0, start + 1.5]);
        if self.feature("glass ball", 0.5) {
            let centre = self.place(0.3);
            self.add(&format!("[[sphere]]\nmaterial = 'glass'\ncenter = {centre:?}\nradius = 0.3\n"));
        }
    }

    fn furniture(&mut self) {
        let legs = if self.feature("chrome", 0.35) { "chrome" } else { "wood" };
        let [x, _, z] = self.place(0.0);
        self.block("wood", [x - 0.5, 0.72, z - 0.35], [x + 0.5, 0.75, z + 0.35]);
        for [i, k] in [[-0.45, -0.3], [0.45, -0.3], [0.45, 0.3], [-0.45, 0.3]] {
            let [start, end] = [0.0, 0.72].map(|y| [x + i, y, z + k]);
            self.add(&format!(
                "[[cylinder]]\nmaterial = '{legs}'\nstart = {start:?}\nend = {end:?}\nradius = 0.025\n"
            ));
        }
        for _ in 0..if self.feature("clutter", 0.4) { 60 } else { 3 } {
            let ([x, _, z], side) = (self.place(0.0), 0.03 + 0.5 * self.between(0.0, 1.0).powi(3));
            let material = ["paint", "white", "wood", legs][self.rng.random_range(0..4)];
            let height = side * self.between(0.3, 2.5);
            self.block(material, [x, 0.0, z], [x + side, height, z + side]);
        }
        if self.feature("foliage", 0.3) {
            let centre = self.place(1.1);
            let mut leaf = |_| {
                let stem = centre.map(|part| part + self.between(-0.4, 0.4));
                [(); 3].map(|()| stem.map(|part| part + self.between(-0.06, 0.06)))
            };
            let leaves: Vec<_> = (0..600).map(&mut leaf).collect();
            self.add(&mesh("leaf", &leaves));
        }
    }
}

/// A box, or a sheet if it is flat.
fn block(material: &str, min: Point, max: Point) -> String {
    let Some(flat) = (0..3).find(|&axis| min[axis] == max[axis]) else {
        return format!("[[box]]\nmaterial = '{material}'\nmin = {min:?}\nmax = {max:?}\n");
    };
    let raised = |axis: usize| -> Point { std::array::from_fn(|k| if k == axis { max[k] } else { min[k] }) };
    let corners = [min, raised((flat + 1) % 3), max, raised((flat + 2) % 3)];
    format!("[[quad]]\nmaterial = '{material}'\ncorners = {corners:?}\n")
}

fn mesh<const N: usize>(material: &str, polygons: &[[Point; N]]) -> String {
    let faces: Vec<[usize; N]> =
        (0..polygons.len()).map(|face| std::array::from_fn(|k| N * face + k)).collect();
    format!(
        "[[mesh]]\nmaterial = '{material}'\npositions = {:?}\nfaces = {faces:?}\n",
        polygons.as_flattened()
    )
}
