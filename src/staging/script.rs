//! Writes a plan as a TOML scene for people to edit.

use glam::DVec3;

use super::lamps::BEAM;
use super::plan::{Plan, WHITE_PAINT};
use crate::camera::{Camera, Projection};
use crate::scene::{Scene, Unit};
use crate::stored::Word;

/// In place of the model's path, which must not count in what a checkpoint is of.
const MODEL: &str = "file = \"MODEL\"";

/// A warm mid-grey, which sets off white and dark models alike.
const GROUND: [f32; 3] = [0.27, 0.245, 0.21];

/// `is_gltf` says that the model is in metres wherever it is included.
pub(super) fn of(plan: &Plan, scene: &Scene, is_gltf: bool) -> String {
    let (unit, up) = (scene.convention.unit.unwrap_or_default(), scene.convention.up.unwrap_or_default());
    let writer = Writer {
        scene,
        decimals: (5 - (f64::from(scene.world.ball().radius) / scene.unit).log10().floor() as i32)
            .clamp(0, 40) as usize,
    };
    let mut lines = vec![format!("unit = \"{}\"\nup = \"{}\"", unit.symbol(), up.symbol())];

    lines.push(format!("\n[[include]]\n{MODEL}"));
    lines.extend(
        (is_gltf && unit != Unit::M).then(|| format!("transform = [{{ scale = {} }}]", unit.metres())),
    );
    lines.extend(plan.holds_whites.then(|| format!("max_reflectance = {WHITE_PAINT}  # as white paint")));
    lines.extend(plan.glow.map(|factor| {
        format!("light_scale = {}  # so that its emitters glow in this light", rounded(factor))
    }));

    lines.push(format!("\n[picture]\nmetering = \"subject\"\ntone_curve = \"{}\"", plan.tone_curve.word()));
    lines.extend(plan.white_balance.map(|kelvin| format!("white_balance = {kelvin}")));
    lines.extend(plan.daylight.map(|daylight| {
        format!(
            "\n[daylight]\nsky = {}\nnatural = true\naltitude = {}\nazimuth = {}\nsun_lux = {}\nsky_lux = {}\nground = {GROUND:?}",
            daylight.sky, daylight.altitude, daylight.azimuth, daylight.sun_lux, daylight.sky_lux
        )
    }));
    lines.extend(plan.daylight.and(plan.ground_level).map(|level| {
        format!("ground_level = {}", writer.length(scene.centre.dot(scene.up) + f64::from(level)))
    }));
    for lamp in &plan.lamps {
        let position = scene.centre + lamp.position.as_dvec3();
        lines.push(format!(
            "\n[[spot_light]]\nposition = {}\nlook_at = {}\nradius = {}\nintensity = {}\ninner_angle = {}\nangle = {}",
            writer.place(position),
            writer.place(position - scene.up * f64::from(lamp.radius)),
            writer.length(lamp.radius.into()),
            rounded(lamp.intensity.min(1e15)),
            BEAM[0],
            BEAM[1]
        ));
    }
    lines.extend(plan.cameras.iter().map(|camera| writer.camera(camera)));
    lines.join("\n") + "\n"
}

/// The `script`, as a file that includes the model at `path`.
pub(super) fn including(script: &str, path: &str) -> String {
    // A JSON string is a TOML one, but for this one character.
    let quoted = serde_json::Value::from(path).to_string().replace('\x7f', "\\u007f");
    let help = "# The first camera is the default. `relume check` lists the model's objects and materials, with their places.\n\n";
    help.to_owned() + &script.replacen(MODEL, &format!("file = {quoted}"), 1)
}

/// To three digits, as a TOML float or integer.
fn rounded(value: f32) -> String {
    let value: f64 = format!("{value:.2e}").parse().unwrap_or_default();
    if value < 1e15 { value.to_string() } else { format!("{value:e}") }
}

struct Writer<'a> {
    scene: &'a Scene,
    /// Of lengths, for about six digits of the model's size.
    decimals: usize,
}

impl Writer<'_> {
    fn length(&self, metres: f64) -> String {
        let digits = format!("{:.*}", self.decimals, metres / self.scene.unit);
        format!("{:?}", digits.parse::<f64>().unwrap_or_default() + 0.0)
    }

    fn place(&self, point: DVec3) -> String {
        format!("[{}]", point.to_array().map(|metres| self.length(metres)).join(", "))
    }

    fn camera(&self, camera: &Camera) -> String {
        let (position, look_at) = (self.place(camera.position), self.place(camera.target));
        let mut table = format!("\n[cameras.{}]\nposition = {position}\nlook_at = {look_at}", camera.name);
        if let Projection::Perspective { field_of_view } = camera.projection {
            table += &format!("\nfov = {field_of_view:.1}");
        }
        if camera.shift.y.abs() >= 5e-4 {
            table += &format!("\nshift = [0, {:.3}]", camera.shift.y);
        }
        table + &format!("\nsize = {:?}", camera.size)
    }
}
