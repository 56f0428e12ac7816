//! A room's plan as SVG: its light with isolux lines and values, its walls, furniture and luminaires, and a scale.

use glam::{DVec2, DVec3, Vec3};
use image::{Rgba, RgbaImage};
use rayon::prelude::*;

use super::observers::Glance;
use super::room::Room;
use super::survey::Survey;
use crate::chart::{Field, Scale, contours, data_url, round_step, significant};
use crate::export::markup::escaped;
use crate::geometry::Ray;
use crate::light::Luminaire;
use crate::measure::grid::Sheet;
use crate::scene::Scene;
use crate::scene::brief::Extent;

/// In the units of the drawing, which are about pixels: the most that the room takes, and what is left around it.
const ROOM: DVec2 = DVec2::new(700.0, 560.0);
const BORDER: f64 = 16.0;
const WALL: f64 = 7.0;

/// Values are at least so far apart.
const VALUE: DVec2 = DVec2::new(40.0, 24.0);

/// Pixels of the raster, and nodes of the isolux lines, for each unit.
const RASTER: f64 = 2.0;
const NODES: f64 = 0.25;

/// In metres above the floor: furniture is seen from the first, and walls are cut at the second.
const SEEN_FROM: f64 = 2.05;
const CUT_AT: f64 = 1.4;

pub(super) struct Plan<'a> {
    scene: &'a Scene,
    room: &'a Room,
    /// Units for each metre.
    zoom: f64,
}

impl<'a> Plan<'a> {
    pub fn new(scene: &'a Scene, room: &'a Room) -> Self {
        Self { scene, room, zoom: (ROOM / room.sheet.extent().max(DVec2::splat(1e-3))).min_element() }
    }

    pub fn svg(&self, surveys: &[&Survey], luminaires: &[&Luminaire], worst: Option<&Glance>) -> String {
        let plane = surveys.iter().find(|survey| survey.plot.is_work_plane());
        let light = plane.and_then(|survey| Light::of(survey));
        let size = self.room.sheet.extent() * self.zoom;
        let DVec2 { x: width, y: height } = size;
        let page = (size + DVec2::new(2.0 * BORDER, 2.0 * BORDER + 78.0)).max(DVec2::new(520.0, 0.0)).ceil();
        let outlines: Vec<Outline> = surveys.iter().filter_map(|survey| self.outline(survey)).collect();
        let marks = [
            format!(
                r#"<image width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" href="{}"/>"#,
                data_url(&self.raster(light.as_ref()).into(), false)
            ),
            light.as_ref().map(|light| self.isolux_lines(light)).unwrap_or_default(),
            self.room.walls.iter().map(|wall| self.wall(wall)).collect(),
            luminaires.iter().map(|luminaire| self.luminaire(luminaire)).collect(),
            outlines.iter().map(|outline| &*outline.svg).collect(),
            worst.map(|glance| self.observer(glance)).unwrap_or_default(),
            plane.map(|survey| self.values(survey, &outlines)).unwrap_or_default(),
            self.scale_bar(height + BORDER + 8.0),
            light.map(|light| legend(&light.scale, height + BORDER + 38.0)).unwrap_or_default(),
        ];
        format!(
            r#"<svg class="plan" role="img" aria-label="Plan of {}" viewBox="-{BORDER} -{BORDER} {} {}">{}</svg>"#,
            escaped(&self.room.name),
            page.x,
            page.y,
            marks.concat()
        )
    }

    fn on_page(&self, point: DVec3) -> DVec2 {
        let (place, [low, high]) = (self.room.sheet.place_of(point), self.room.sheet.corners);
        DVec2::new(place.x - low.x, high.y - place.y) * self.zoom
    }

    fn on_floor(&self, place: DVec2) -> DVec3 {
        let [low, high] = self.room.sheet.corners;
        self.room.sheet.at(DVec2::new(low.x + place.x / self.zoom, high.y - place.y / self.zoom))
    }

    fn path(&self, points: impl IntoIterator<Item = DVec3>) -> String {
        listed(points.into_iter().map(|point| self.on_page(point)))
    }

    /// The bands of light, and furniture by the steps in its height.
    fn raster(&self, light: Option<&Light>) -> RgbaImage {
        let (scene, size) =
            (self.scene, (self.room.sheet.extent() * self.zoom * RASTER).ceil().max(DVec2::ONE).as_uvec2());
        let top = if self.room.is_enclosed() {
            SEEN_FROM.min(self.room.height - 0.05)
        } else {
            self.room.height + 0.1
        };
        let floor_at = |index: u32| {
            self.on_floor((DVec2::new((index % size.x).into(), (index / size.x).into()) + 0.5) / RASTER)
        };
        let height = |index: u32| {
            let ray = Ray::new((floor_at(index) + scene.up * top).as_vec3(), -scene.up.as_vec3());
            self.room
                .covers(scene, floor_at(index))
                .then(|| scene.world.intersect(&ray).map_or(0.0, |hit| top - f64::from(hit.distance)))
        };
        let heights: Vec<Option<f64>> = (0..size.element_product()).into_par_iter().map(height).collect();
        RgbaImage::from_fn(size.x, size.y, |x, y| {
            let at = |x: u32, y: u32| heights[(y.min(size.y - 1) * size.x + x.min(size.x - 1)) as usize];
            let Some(own) = at(x, y) else { return Rgba([0; 4]) };
            let step = 0.02 + 2.0 / (RASTER * self.zoom);
            let is_edge =
                [at(x + 1, y), at(x, y + 1)].iter().flatten().any(|other| (other - own).abs() > step);
            let band = light.and_then(|light| {
                Some(light.scale.color(light.scale.band(light.at(floor_at(y * size.x + x))?)))
            });
            let shade = if is_edge {
                0.3
            } else if own > 0.05 {
                0.86
            } else {
                1.0
            };
            let [red, green, blue] =
                band.map_or([242; 3], paler).map(|channel| (f64::from(channel) * shade) as u8);
            Rgba([red, green, blue, 255])
        })
    }

    fn isolux_lines(&self, light: &Light) -> String {
        let size =
            (self.room.sheet.extent() * self.zoom * NODES).ceil().to_array().map(|side| side as usize + 1);
        let field = Field::from_fn(size, |x, y| {
            let point = self.on_floor(DVec2::new(x as f64, y as f64) / NODES);
            light.at(point).filter(|_| self.room.covers(self.scene, point)).unwrap_or(f64::NAN)
        });
        let lines = |&level: &f64| {
            contours(&field, level).into_iter().map(move |line| {
                format!(
                    r#"<polyline class="isolux" data-level="{level}" points="{}"/>"#,
                    listed(line.points.iter().map(|node| node / NODES))
                )
            })
        };
        light.scale.levels.iter().flat_map(lines).collect()
    }

    /// Solid, glazed or open, as it is at `CUT_AT`.
    fn wall(&self, wall: &Sheet) -> String {
        let (steps, normal) = ((wall.extent().x * self.zoom).ceil().clamp(1.0, 2000.0), wall.axes[2]);
        let at = |step: f64| {
            wall.at(wall.corners[0]
                + DVec2::new(wall.extent().x * step / steps, CUT_AT.min(wall.extent().y / 2.0)))
        };
        let kind =
            |step: &u32| {
                let front = at(f64::from(*step) + 0.5) + 0.01 * normal;
                let hit = self.scene.world.intersect(&Ray {
                    origin: front.as_vec3(),
                    direction: -normal.as_vec3(),
                    t_max: 0.6,
                });
                let class = hit.map_or("opening", |hit| {
                    if hit.object.material.traits().transmits { "window" } else { "wall" }
                });
                self.room.covers(self.scene, front).then_some(class)
            };
        let kinds: Vec<_> = (0..steps as u32).map(|step| (f64::from(step), kind(&step))).collect();
        let run = |run: &[(f64, Option<&str>)]| {
            let ends =
                [run[0].0, run[run.len() - 1].0 + 1.0].map(|step| at(step) - normal * WALL / 2.0 / self.zoom);
            Some(format!(r#"<polyline class="{}" points="{}"/>"#, run[0].1?, self.path(ends)))
        };
        // Walls come last, since their ends are squared off.
        let runs = || kinds.chunk_by(|a, b| a.1 == b.1);
        let is_solid = |own: &&[(f64, Option<&str>)]| own[0].1 == Some("wall");
        runs().filter(|own| !is_solid(own)).chain(runs().filter(is_solid)).filter_map(run).collect()
    }

    fn luminaire(&self, luminaire: &Luminaire) -> String {
        let aperture = luminaire.product.aperture;
        let half = (aperture.size / 2.0).max(Vec3::splat((3.0 / self.zoom) as f32));
        let (corners, radius) =
            if aperture.round_in == Some([0, 1]) { (24, 1.0) } else { (4, std::f32::consts::SQRT_2) };
        let corner = |index: u8| {
            let own =
                glam::Vec2::from_angle(std::f32::consts::TAU * (f32::from(index) + 0.5) / f32::from(corners))
                    * radius;
            (luminaire.centre + luminaire.world_from_own * (own.extend(0.0) * half)).as_dvec3()
        };
        format!(r#"<polygon class="luminaire" points="{}"/>"#, self.path((0..corners).map(corner)))
    }

    /// Of an area that the scene places itself, with its name.
    fn outline(&self, survey: &Survey) -> Option<Outline> {
        let (sheet, _) = survey
            .plot
            .grid
            .filter(|_| matches!(survey.plot.area.extent, Extent::Surface(_) | Extent::Corners(_)))?;
        let [low, high] = sheet.corners;
        let corners = [low, low.with_x(high.x), high, low.with_y(high.y)].map(|corner| sheet.at(corner));
        let DVec2 { x, y } = corners
            .iter()
            .map(|&corner| self.on_page(corner))
            .fold(DVec2::INFINITY, DVec2::min)
            .max(DVec2::ZERO);
        let (name, length) =
            (escaped(&survey.plot.area.name), 6.5 * survey.plot.area.name.chars().count() as f64);
        let svg = format!(
            r#"<polygon class="area" points="{}"/><text class="name" x="{:.1}" y="{:.1}">{name}</text>"#,
            self.path(corners),
            x + 3.0,
            y + 12.0
        );
        Some(Outline { svg, name: [DVec2::new(x, y), DVec2::new(x + length, y + 16.0)] })
    }

    fn observer(&self, glance: &Glance) -> String {
        let (sight, side) = (glance.sight / self.zoom, glance.sight.cross(self.scene.up) / self.zoom);
        let arrow = [sight * 26.0, sight * 13.0 + side * 6.0, sight * 16.0, sight * 13.0 - side * 6.0];
        format!(
            r#"<polygon class="observer" points="{}"/>"#,
            self.path(arrow.map(|offset| glance.eye + offset))
        )
    }

    /// They give way to the names of `outlines`.
    fn values(&self, survey: &Survey, outlines: &[Outline]) -> String {
        let Some((sheet, [columns, rows])) = survey.plot.grid else { return String::new() };
        let every = (VALUE / (sheet.extent() * self.zoom / DVec2::new(columns as f64, rows as f64)))
            .ceil()
            .to_array()
            .map(|own| own as usize);
        let points = survey.plot.points.iter().map(|own| own.0).zip(&survey.light.values);
        let shown = points.filter(|(point, _)| {
            (point.cell % columns).is_multiple_of(every[0]) && (point.cell / columns).is_multiple_of(every[1])
        });
        let is_clear = |place: DVec2| {
            outlines
                .iter()
                .all(|own| (place.clamp(own.name[0], own.name[1]) - place).abs().cmpgt(VALUE / 4.0).any())
        };
        shown
            .filter(|(point, _)| is_clear(self.on_page(point.position)))
            .map(|(point, value)| {
                let DVec2 { x, y } = self.on_page(point.position);
                format!(
                    r#"<text class="value" x="{x:.1}" y="{:.1}">{}</text>"#,
                    y + 4.0,
                    significant(value.lux, 3)
                )
            })
            .collect()
    }

    fn scale_bar(&self, y: f64) -> String {
        let metres = round_step(100.0 / self.zoom);
        let length = metres * self.zoom;
        format!(
            r#"<path class="scale" d="M0 {:.1}v5h{length:.1}v-5"/><text x="{:.1}" y="{:.1}">{metres} m</text>"#,
            y,
            length + 8.0,
            y + 7.0
        )
    }
}

struct Outline {
    svg: String,
    /// The corners of its label.
    name: [DVec2; 2],
}

/// The lux of a work plane, anywhere on it.
struct Light {
    sheet: Sheet,
    /// Its rows run up.
    field: Field,
    scale: Scale,
}

impl Light {
    fn of(survey: &Survey) -> Option<Self> {
        let (sheet, size) = survey.plot.grid?;
        let mut field = Field::from_fn(size, |_, _| f64::NAN);
        survey
            .plot
            .points
            .iter()
            .zip(&survey.light.values)
            .for_each(|((point, _), value)| field.values[point.cell] = value.lux);
        Some(Self { sheet, scale: Scale::new(&[], &field.values, 0.0), field })
    }

    fn at(&self, point: DVec3) -> Option<f64> {
        let share = (self.sheet.place_of(point) - self.sheet.corners[0]) / self.sheet.extent();
        (share.cmpge(DVec2::ZERO) & share.cmplt(DVec2::ONE)).all().then_some(())?;
        self.field.at(share * DVec2::from(self.field.size.map(|side| side as f64)) - 0.5)
    }
}

/// So that black text shows on it.
fn paler(color: [u8; 3]) -> [u8; 3] {
    color.map(|channel| 128 + channel / 2)
}

fn listed(points: impl Iterator<Item = DVec2>) -> String {
    points.map(|DVec2 { x, y }| format!("{x:.1},{y:.1} ")).collect()
}

fn legend(scale: &Scale, y: f64) -> String {
    let width = (450.0 / (scale.levels.len() + 1) as f64).min(48.0).floor();
    let band = |band: usize| {
        let ([red, green, blue], x) = (paler(scale.color(band)), band as f64 * width);
        let label = scale.levels.get(band).map_or("lx".into(), f64::to_string);
        let is_crowded = 7.5 * label.len() as f64 > width && band % 2 == 1;
        let label = if is_crowded { "" } else { &label };
        format!(
            r#"<rect x="{x}" y="{y:.1}" width="{width}" height="12" fill="rgb({red} {green} {blue})"/><text class="value" x="{}" y="{:.1}">{label}</text>"#,
            x + width,
            y + 26.0
        )
    };
    (0..=scale.levels.len()).map(band).collect()
}
