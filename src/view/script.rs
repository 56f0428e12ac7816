//! Writes edits as a TOML scene that includes the model.

use glam::{DMat3, DVec3};
use serde_json::{Map, Value, json};

use super::edits::{Daylight, Edits, Finish};
use crate::camera::{Camera, Filter, Presentation, Projection, WhiteBalance};
use crate::chart::significant;
use crate::error::{Error, Result};
use crate::import::sun::{SunPosition, days_since_2000};
use crate::light::{SKY, SUN, SkyType, Source};
use crate::math::{Rgb, luminance};
use crate::scene::Scene;
use crate::stored::Word;

/// In lux. Night keeps a trace of sky, or the model's own sky would come back.
const NIGHT: f64 = 0.1;

/// A scene whose own daylight gives less than the first, in lux, was lit in no real unit. New daylight is then scaled down,
/// so that a clear noon, which gives the second, is about as bright as what it replaces.
const LEAST_REAL_DAYLIGHT: f64 = 1000.0;
const CLEAR_NOON: f64 = 60_000.0;

/// The most that a pane passes, and that paint reflects.
const CLEAREST: f64 = 0.92;

pub(super) struct Script<'a> {
    /// As it was loaded.
    scene: &'a Scene,
    tables: Value,
}

impl<'a> Script<'a> {
    /// With nothing in it.
    pub fn empty(scene: &'a Scene) -> Self {
        let (unit, up) = (scene.convention.unit.unwrap_or_default(), scene.convention.up.unwrap_or_default());
        Self { scene, tables: json!({ "unit": unit.symbol(), "up": up.symbol() }) }
    }

    /// It gives `scene` as it was loaded and staged. `file` is the name of its model.
    pub fn including(scene: &'a Scene, file: &str) -> Self {
        let staged = scene.staging.as_ref().and_then(|staging| toml::from_str(&staging.script).ok());
        let mut tables = staged.unwrap_or_else(|| {
            let mut tables = Self::empty(scene).tables;
            tables["include"] = json!([{}]);
            tables
        });
        tables["include"][0]["file"] = json!(file);
        Self { scene, tables }
    }

    /// Names that the model no longer has are passed over.
    pub fn with_surfaces(mut self, edits: &Edits) -> Self {
        let objects = self.scene.model();
        let is_known = |name: &String| {
            objects.iter().any(|own| own.name == *name || own.material_name.as_ref() == Some(name))
        };
        let hidden = Vec::from_iter(edits.hidden.iter().filter(|name| is_known(name)));
        if !hidden.is_empty() {
            self.tables["include"][0]["hide"] = json!(hidden);
        }
        for (name, finish) in edits.finishes.iter().filter(|(name, _)| is_known(name)) {
            // Under the old name, so that it is still found by that.
            self.tables["include"][0]["materials"][name] = json!(name);
            self.tables["materials"][name] = match *finish {
                Finish::Paint { color, gloss: 0.0 } => {
                    json!({ "color": rgb(color.linear() * CLEAREST as f32) })
                }
                Finish::Paint { color, gloss } => {
                    json!({ "type": "pbr", "color": rgb(color.linear() * CLEAREST as f32), "roughness": significant(0.75 * (1.0 - gloss), 3) })
                }
                Finish::Glass { color, transmittance } => {
                    json!({ "type": "glass", "transmittance": rgb(color.linear() * transmittance.min(CLEAREST) as f32) })
                }
            };
        }
        self
    }

    pub fn with_lights(mut self, edits: &Edits, daylight: Option<Daylight>) -> Self {
        if let Some(daylight) = daylight {
            self.tables["daylight"] = self.daylight(daylight);
            // The model's own sky gives way unasked, and its parallel lights do not.
            self.tables
                .pointer_mut("/include/0")
                .into_iter()
                .for_each(|include| include["light_groups"][SUN] = json!(0));
        }
        let lamps = edits.lamps.iter().map(|(group, lamp)| {
            json!({ "position": self.place(lamp.position.into()), "radius": self.length(lamp.radius), "lumens": lamp.lumens, "group": group })
        });
        if !edits.lamps.is_empty() {
            self.tables["point_light"] = lamps.collect();
        }
        self
    }

    pub fn with_gains<'n>(mut self, gains: impl Iterator<Item = (&'n str, Rgb)>) -> Self {
        gains
            .filter(|(_, gain)| *gain != Rgb::ONE)
            .for_each(|(group, gain)| self.tables["light_groups"][group] = rgb(gain));
        self
    }

    /// `None` names the default one.
    pub fn with_camera(mut self, name: Option<&str>, camera: &Camera, size: [u32; 2]) -> Self {
        let mut table = Map::new();
        let mut set = |key: &str, value: Value| drop(table.insert(key.into(), value));
        set("position", self.place(camera.position));
        set("look_at", self.place(camera.target));
        set("up", json!(camera.up.to_array().map(|part| significant(part, 9))));
        set("size", json!(size));
        camera
            .projection
            .field_of_view()
            .into_iter()
            .for_each(|degrees| set("fov", json!(significant(degrees, 9))));
        match camera.projection {
            Projection::Perspective { .. } => {}
            Projection::Orthographic { height } => set("orthographic_height", json!(self.length(height))),
            Projection::Fisheye { .. } => set("fisheye", json!(true)),
            Projection::Panorama => set("panorama", json!(true)),
        }
        if camera.shift.length() > 0.0 {
            set("shift", json!(camera.shift.to_array()));
        }
        if let Some(lens) = camera.lens {
            set("aperture", json!(self.length(2.0 * lens.radius)));
            set("focus_distance", json!(self.length(lens.focus)));
        }
        if camera.mirrored {
            set("mirrored", json!(true));
        }
        if camera.clip != [0.0, f64::INFINITY] {
            set("clip", json!(camera.clip.map(|depth| self.length(depth.min(1e11)))));
        }
        let (filter, key, value) = match camera.filter {
            Filter::Box { radius } => ("box", "filter_radius", json!(radius)),
            Filter::Tent { radius } => ("tent", "filter_radius", json!(radius)),
            Filter::Gaussian { radius, .. } => ("gaussian", "filter_radius", json!(radius)),
            Filter::Grid { side } => ("grid", "grid_side", json!(side)),
        };
        if camera.filter != Filter::PIXEL {
            set("filter", json!(filter));
            set(key, value);
        }
        match name {
            Some(name) => self.tables["cameras"][name] = table.into(),
            None => self.tables["camera"] = table.into(),
        }
        self
    }

    pub fn with_presentation(mut self, presentation: Presentation) -> Self {
        let picture = &mut self.tables["picture"];
        picture["exposure"] = json!(significant(presentation.exposure.unwrap_or(0.0).into(), 5));
        picture["tone_curve"] = json!(presentation.tone_curve.unwrap_or_default().word());
        if let Some(WhiteBalance::Kelvin(kelvin)) = presentation.white_balance {
            picture["white_balance"] = json!(kelvin.round());
        }
        self
    }

    pub fn text(&self) -> Result<String> {
        toml::to_string(&self.tables)
            .map_err(|cause| Error::Invalid(format!("cannot write these changes: {cause}")))
    }

    fn length(&self, metres: f64) -> f64 {
        significant(metres / self.scene.unit, 12)
    }

    fn place(&self, point: DVec3) -> Value {
        json!(point.to_array().map(|metres| self.length(metres)))
    }

    fn daylight(&self, Daylight { day, hour, latitude, north, overcast }: Daylight) -> Value {
        let scene = self.scene;
        let sun = SunPosition::at(
            days_since_2000(2026, 1, 1) as f64 + f64::from(day) + hour / 24.0 - 0.5,
            latitude,
            0.0,
        );
        let [sky_lux, sun_lux] =
            sun.usual_light(if overcast { SkyType::Overcast } else { SkyType::General(12) });
        let own =
            scene.lights.sources().iter().filter(|_| !scene.has_stand_in_sky).map(|source| match source {
                Source::Sky(sky) => sky.illuminance(scene.up.as_vec3()),
                Source::Directional { irradiance, .. } => luminance(*irradiance).into(),
                _ => 0.0,
            });
        let scale = Some(own.sum::<f64>())
            .filter(|lux| (1e-9..LEAST_REAL_DAYLIGHT).contains(lux))
            .map_or(1.0, |lux| lux / CLEAR_NOON);
        let north = DMat3::from_axis_angle(scene.up, north.to_radians())
            * scene.brief.north.unwrap_or(scene.up.cross(DVec3::X));
        let mut table = json!({
            "sky": if overcast { "overcast" } else { "clear" },
            // Below the horizon it has no light, and would only be warned of.
            "altitude": significant(sun.altitude.max(0.01), 5),
            "azimuth": significant(sun.azimuth, 6),
            "sky_lux": significant(scale * sky_lux.max(NIGHT), 4),
            "sun_lux": significant(scale * sun_lux, 4),
            "north": north.to_array().map(|part| (part * 1e6).round() / 1e6 + 0.0),
        });
        if let Some(ground) = scene.ground.map(|index| &scene.world.objects[index as usize]) {
            let level = ground
                .geometry
                .primitive_bounds()
                .next()
                .map_or(0.0, |own| own.centre().as_dvec3().dot(scene.up));
            table["natural"] = json!(true);
            table["ground"] = rgb(ground.material.mean_color().unwrap_or(Rgb::splat(0.2)));
            table["ground_level"] = json!(self.length(level + scene.centre.dot(scene.up)));
        }
        table
    }
}

/// The groups that new daylight takes the place of.
pub(super) const DAYLIGHT: [&str; 2] = [SKY, SUN];

fn rgb(color: Rgb) -> Value {
    json!(color.to_array().map(|part| significant(part.into(), 4)))
}
