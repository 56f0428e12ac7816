//! All the choices for one model, in the order in which a photographer makes them.

use std::f32::consts::PI;

use super::daylight::Daylight;
use super::lamps::{self, Lamp};
use super::own_light::{OwnLight, brightest_emitter};
use super::sight::{Pose, SIZE, Sight};
use super::subject::Subject;
use super::views::{Side, Views};
use crate::camera::{Camera, ToneCurve};
use crate::light::Source;
use crate::scene::{Scene, Unit, Up};

/// What white paint reflects. With more, bounces fill every shadow and the form is lost.
pub(super) const WHITE_PAINT: f32 = 0.8;

/// A model's own cameras past this many are lit as it happens.
const MAX_LIT_CAMERAS: usize = 8;

pub(super) struct Plan {
    /// Empty if the model has its own.
    pub cameras: Vec<Camera>,
    /// `None` if the cameras were given.
    side: Option<Side>,
    pub daylight: Option<Daylight>,
    /// The ground's height in the traced space, if the model reaches below it.
    pub ground_level: Option<f32>,
    pub lamps: Vec<Lamp>,
    /// Multiplies the model's emission, so that what glowed still does under the added light.
    pub glow: Option<f32>,
    pub holds_whites: bool,
    pub tone_curve: ToneCurve,
    /// In kelvin.
    pub white_balance: Option<f32>,
}

impl Plan {
    /// For the `given` cameras, if there are any. Unless it `adds_light`, the model's light and materials stay as they are.
    pub fn new(scene: &Scene, given: Vec<Camera>, adds_light: bool) -> Self {
        let subject = Subject::of(scene);
        let own_light = |camera: &Camera| OwnLight::in_view(scene, &Sight::through(camera, scene));
        let (mut cameras, side) = if given.is_empty() {
            let mut views = Views::find(scene, &subject);
            // Lamps that light only the inside say that the inside is meant.
            if let Some((inside, outside)) = views.best(Side::Inside).zip(views.best(Side::Outside)) {
                let (inside, outside) = (own_light(inside), own_light(outside));
                let is_for_inside = inside.suffices(scene, &subject) && inside.mean > 5.0 * outside.mean;
                views.side = if is_for_inside { Side::Inside } else { views.side };
            }
            let side = views.side;
            (views.cameras(), Some(side))
        } else {
            (given, None)
        };

        let first = own_light(&cameras[0]);
        let has_paint_too_white = scene
            .world
            .objects
            .iter()
            .any(|object| object.material.greatest_paint_reflectance() > WHITE_PAINT + 1e-3);
        let mut plan = Self {
            cameras: Vec::new(),
            side,
            daylight: None,
            ground_level: subject.ground_level,
            lamps: Vec::new(),
            glow: None,
            holds_whites: adds_light && has_paint_too_white,
            tone_curve: ToneCurve::PbrNeutral,
            white_balance: None,
        };
        if adds_light && !first.suffices(scene, &subject) {
            plan.light(scene, &subject, &cameras[..cameras.len().min(MAX_LIT_CAMERAS)]);
        } else {
            plan.white_balance = first.white_balance();
            // A runner-up that the model's own lights leave dark is of no use.
            let mut is_first = true;
            cameras.retain(|camera| {
                std::mem::take(&mut is_first) || side.is_none() || own_light(camera).mean >= 0.02 * first.mean
            });
        }
        plan.cameras = if scene.cameras.is_empty() { cameras } else { Vec::new() };
        plan
    }

    /// A camera that looks at the middle of the subject, from a place that is yet to be given.
    pub fn camera_towards(scene: &Scene) -> Camera {
        let subject = Subject::of(scene);
        let target = subject.bounds.centre();
        let pose = Pose { position: target - subject.heading(0.0), target, field_of_view: 50.0, shift: 0.0 };
        Camera { name: "automatic".into(), size: SIZE, ..pose.camera(scene) }
    }

    fn light(&mut self, scene: &Scene, subject: &Subject, cameras: &[Camera]) {
        let sights: Vec<Sight> = cameras.iter().map(|camera| Sight::through(camera, scene)).collect();
        let is_daylit: Vec<bool> = sights.iter().map(|sight| lamps::is_daylit(scene, sight)).collect();
        for (sight, _) in sights.iter().zip(&is_daylit).filter(|(_, is_daylit)| !**is_daylit) {
            lamps::hang(scene, subject, sight, &mut self.lamps);
        }
        let is_enclosed = sights[0].share(|glimpse| glimpse.hit.is_some()) > 0.75
            && subject.bounds.padded(0.05 * subject.radius()).holds(sights[0].glimpses[0].ray.origin);
        let side = self.side.unwrap_or(if is_enclosed { Side::Inside } else { Side::Outside });
        let daylight = Daylight::for_view(scene, subject, &sights[0], side);
        self.daylight = Some(daylight);
        self.white_balance = is_daylit[0].then_some(daylight.white_balance);

        // The brightest emitter is to show about as a white wall does.
        let lux = match side {
            Side::Outside => daylight.sun_lux,
            Side::Inside => 1500.0,
        };
        let has_only_emitters = scene.lights.sources().iter().all(|source| matches!(source, Source::Area(_)));
        self.glow = Some(lux / PI / brightest_emitter(scene))
            .filter(|&factor| has_only_emitters && (1.0..1e9).contains(&factor));
    }

    /// What was chosen, in a line or two.
    pub fn notes(&self, scene: &Scene) -> Vec<String> {
        let view = match self.side {
            Some(Side::Inside) => "a view from inside",
            Some(Side::Outside) => "a view from outside",
            None => "the camera as given",
        };
        let unit =
            scene.convention.unit.filter(|&unit| unit != Unit::M).map(|unit| format!("in {}", unit.name()));
        let up = scene.convention.up.filter(|&up| up != Up::Y).map(|up| format!("{} up", up.symbol()));
        let light = match self.daylight {
            Some(Daylight { altitude, .. }) => {
                format!("a sun {altitude:.0} degrees high, a blue sky and a ground")
            }
            None if scene.lights.sources().is_empty() => "no light".into(),
            None => "its own lights".into(),
        };
        let lamps = match self.lamps.len() {
            0 => None,
            1 => Some("a soft lamp".into()),
            count => Some(format!("{count} soft lamps")),
        };
        let glow = self.glow.map(|_| "its emitters raised to glow".into());
        let whites = self.holds_whites.then(|| format!("whites held at {WHITE_PAINT}"));
        let balance = self.white_balance.map(|kelvin| format!("white balance {kelvin:.0} K"));
        let choices: Vec<String> = [unit, up, Some(view.into()), Some(light), lamps, glow, whites, balance]
            .into_iter()
            .flatten()
            .collect();
        let others: Vec<&str> = self.cameras.iter().skip(1).map(|camera| &*camera.name).collect();
        let others = (!others.is_empty()).then(|| format!("other cameras: {}", others.join(", ")));
        std::iter::once(format!("staged: {}", choices.join("; "))).chain(others).collect()
    }
}
