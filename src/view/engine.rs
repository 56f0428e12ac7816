//! Keeps the layers in step with the wish and with the scene's files, and converging.
//!
//! After a change, each layer that it touches gets a rough solution if its light is new, and a small preview. Once the
//! wish stands still, they get a solution for this viewpoint and a whole render, the noisiest first. From a new viewpoint,
//! their `Joint` layer goes before them.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::hub::{Activity, Hub, Pictures, Shared, Wish};
use super::inspection;
use super::joint::Joint;
use super::layer::{Fit, Layer, ROUGH_PIXELS, Recipe};
use super::model::{Model, Stamps};
use super::outline::{LightSet, Outline};
use super::presenter::mix;
use super::script::DAYLIGHT;
use crate::camera::{Metering, View};
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::progress::Monitor;
use crate::render::{LiveSolution, exposure};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Settings};

/// How often the scene's files are looked at, while a page is on show.
const POLL: Duration = Duration::from_millis(300);

/// What a preview should take, and how long a viewpoint must then stand to be rendered whole.
const PREVIEW: Duration = Duration::from_millis(55);
const PAUSE: Duration = Duration::from_millis(60);

/// How many times the pixels of the last each further preview has.
const SHARPER: f64 = 5.0;

/// In pixels: of one picture, and of all layers together, each of which takes about 300 bytes.
const MAX_PIXELS: f64 = 1280.0 * 720.0;
const MAX_LAYER_PIXELS: f64 = 2e6;

/// A group that is dimmed below this is still rendered as cleanly, since it may be turned up again.
const LEAST_GAIN: f32 = 0.3;

struct Engine<'a> {
    hub: &'a Hub,
    /// Its files, as they were when it was read, or found to be broken.
    stamps: Stamps,
    polled: Instant,
    /// The wish that all below is for. `None` when the model is new.
    wish: Option<Wish>,
    model: Arc<Model>,
    /// With the edits of its surfaces, and with those of its lights too.
    surfaced: Scene,
    scene: Scene,
    layers: Vec<Layer>,
    joint: Joint,
    /// The exposure before the person's own, and what the scene's meter adds to the automatic one.
    stops: Option<f32>,
    metering: f32,
    needs_metering: bool,
    preview_pixels: f64,
    /// The edit for whose dimmers and exposure the noise is judged.
    judged: Option<Instant>,
    /// Nothing is rendered until the wish or a file changes.
    has_failed: bool,
}

/// Cancels when the hub has something more urgent.
struct Patience<'a>(&'a Hub, u64);

impl Monitor for Patience<'_> {
    fn cancelled(&self) -> bool {
        self.0.urgency.load(Ordering::Relaxed) != self.1
    }
}

pub(super) fn run(hub: &Hub) {
    let model = Arc::clone(&hub.lock().model);
    let mut engine = Engine {
        hub,
        stamps: model.stamps(),
        polled: Instant::now(),
        wish: None,
        surfaced: model.scene.share(),
        scene: model.scene.share(),
        model,
        layers: Vec::new(),
        joint: Joint::default(),
        stops: None,
        metering: 0.0,
        needs_metering: true,
        preview_pixels: 12_000.0,
        judged: None,
        has_failed: false,
    };
    let (mut seen, mut is_done) = (0, false);
    loop {
        let is_wanted = |shared: &Shared| shared.watchers > 0 && shared.saving.is_none();
        drop(hub.wait(Duration::from_secs(3600), |shared| !is_wanted(shared)));
        let is_idle = |_: &Shared| is_done && !Patience(hub, seen).cancelled();
        let Some(shared) = hub.wait(POLL, is_idle) else { return };
        let (wish, is_wanted) = (shared.wish.clone(), is_wanted(&shared));
        let is_new = Patience(hub, seen).cancelled();
        seen = hub.urgency.load(Ordering::Relaxed);
        drop(shared);
        if !is_wanted {
            continue;
        }
        engine.has_failed &= !is_new;
        is_done = match engine.work(wish, &Patience(hub, seen)) {
            Ok(is_done) => is_done,
            Err(Error::Cancelled) => false,
            Err(error) => {
                engine.has_failed = true;
                hub.update(|shared| {
                    (shared.status.error, shared.status.activity) =
                        (Some(error.to_string()), Activity::Finished)
                });
                true
            }
        };
    }
}

impl Engine<'_> {
    /// Does a little. Returns whether nothing is left to do.
    fn work(&mut self, wish: Wish, patience: &Patience) -> Result<bool> {
        self.follow_files();
        if self.has_failed {
            self.hub.lock().questions.clear();
            return Ok(true);
        }
        self.follow_wish(&wish)?;
        if self.layers.iter().any(|layer| layer.picture.is_none()) {
            self.preview(&wish)?;
            drop(self.hub.wait(PAUSE, |_| !patience.cancelled()));
            return Ok(false);
        }
        let view = self.view(&wish, self.pixels(&wish));
        let question = self.hub.lock().questions.pop_front();
        if let Some(question) = question {
            let answer = inspection::answer(
                question.at,
                &view,
                &self.scene,
                &self.layers,
                &wish,
                self.stops.unwrap_or(0.0),
            );
            drop(question.reply.try_send(answer));
            return Ok(false);
        }
        if std::mem::take(&mut self.needs_metering) {
            self.meter(&wish)?;
            self.publish(&wish);
        }
        if self.joint.is_due {
            self.say(Activity::Rendering);
            let preview = self.sharper(&wish).map(|pixels| self.view(&wish, pixels));
            let (light, shot) = ((&self.scene, &self.layers[..]), (&view, self.stops_at(1.0, &wish)));
            if self.joint.work(light, &wish.edits, shot, preview, patience)? {
                self.publish(&wish);
            }
            return Ok(false);
        }
        if self.sharpen(&wish, patience)? {
            return Ok(false);
        }
        self.converge(&wish, &view, patience)
    }

    /// A broken file leaves the last good model, and its picture.
    fn follow_files(&mut self) {
        if self.polled.elapsed() < POLL {
            return;
        }
        let stamps = self.model.stamps();
        self.polled = Instant::now();
        if stamps == self.stamps {
            return;
        }
        self.stamps = stamps;
        self.say(Activity::Loading);
        match Model::load(&self.model.loader, &self.model.path) {
            Ok(model) => {
                // A file that changes while it is read keeps its old stamp, and so is read again.
                if model.scene.files() != self.model.scene.files() {
                    self.stamps = model.stamps();
                }
                (self.model, self.wish, self.has_failed, self.needs_metering) =
                    (Arc::new(model), None, false, true);
                self.hub
                    .update(|shared| (shared.model, shared.status.error) = (Arc::clone(&self.model), None));
            }
            Err(error) => self.hub.update(|shared| {
                (shared.status.error, shared.status.activity) = (Some(error.to_string()), Activity::Finished)
            }),
        }
    }

    fn follow_wish(&mut self, wish: &Wish) -> Result<()> {
        let (edits, last) = (&wish.edits, self.wish.take());
        let has_surfaces = last
            .as_ref()
            .is_some_and(|own| (&own.edits.finishes, &own.edits.hidden) == (&edits.finishes, &edits.hidden));
        if !has_surfaces {
            self.say(Activity::Loading);
            self.surfaced = self.model.with_surfaces(edits)?;
            self.layers.clear();
            self.hub.update(|shared| shared.status.error = None);
        }
        let pixels = last.as_ref().map(|last| self.pixels(last));
        let has_moved =
            last.as_ref().is_none_or(|own| (&own.viewpoint, own.size) != (&wish.viewpoint, wish.size));
        if !last.as_ref().is_some_and(|last| has_surfaces && wish.has_the_light_of(last)) {
            self.say(Activity::Solving);
            self.joint = Joint::default();
            self.scene = self.model.with_lights(&self.surfaced, edits)?;
            let outline = Outline::of(&self.model, &self.scene, edits);
            self.relight(&outline.lights, wish)?;
            self.hub.update(|shared| shared.outline = Some(outline));
            self.publish(wish);
        }
        if has_moved || pixels != Some(self.pixels(wish)) {
            self.layers.iter_mut().for_each(Layer::restart);
            self.joint.restart(&self.layers, edits);
        } else if last.as_ref().is_some_and(|last| last.edits.dimmers != edits.dimmers) {
            self.joint.stop();
        }
        self.needs_metering |= last.is_some_and(|last| last.viewpoint != wish.viewpoint);
        self.wish = Some(wish.clone());
        Ok(())
    }

    /// Keeps the layers whose light is the same.
    fn relight(&mut self, sets: &[LightSet], wish: &Wish) -> Result<()> {
        let (edits, showing) = (&wish.edits, wish.showing);
        let recipe = |set: &LightSet, is_wiped: bool| Recipe {
            set: set.clone(),
            daylight: self
                .model
                .daylight(edits)
                .filter(|_| set.groups.iter().any(|own| DAYLIGHT.contains(&&**own))),
            lamps: set.groups.iter().filter_map(|own| edits.lamps.get(own).copied()).collect(),
            method: if is_wiped { Method::Whitted } else { showing.method },
            shows_lux: showing.shows_lux(),
            is_wiped,
        };
        let sides = [false, true].into_iter().filter(|&is_wiped| !is_wiped || showing.wipe.is_some());
        let mut recipes: Vec<Recipe> =
            sides.flat_map(|is_wiped| sets.iter().map(move |set| recipe(set, is_wiped))).collect();
        self.layers.retain(|layer| recipes.contains(&layer.recipe));
        recipes.retain(|recipe| self.layers.iter().all(|layer| layer.recipe != *recipe));
        let (scene, view) = (&self.scene, self.view(wish, ROUGH_PIXELS));
        let new: Vec<Layer> =
            recipes.into_par_iter().map(|recipe| Layer::new(recipe, scene, &view)).collect::<Result<_>>()?;
        self.layers.extend(new);
        Ok(())
    }

    fn preview(&mut self, wish: &Wish) -> Result<()> {
        self.say(Activity::Previewing);
        let (start, count) =
            (Instant::now(), self.layers.iter().filter(|layer| layer.picture.is_none()).count() as f64);
        let (view, stops) = (
            self.view(wish, (self.preview_pixels / count).min(self.pixels(wish))),
            self.stops.unwrap_or(0.0),
        );
        self.layers
            .par_iter_mut()
            .filter(|layer| layer.picture.is_none())
            .try_for_each(|layer| layer.preview(&view, stops, &()))?;
        let pixels = count * view.pixels() as f64;
        self.preview_pixels =
            (pixels * PREVIEW.div_duration_f64(start.elapsed()).clamp(0.5, 1.3)).max(3000.0);
        // The eye adapts as it moves, and not to a dimmer or to dusk, which would then seem to do nothing.
        if self.needs_metering {
            let target =
                self.scene.presentation.exposure.or(self.automatic(wish).map(|stops| stops + self.metering));
            self.stops = target
                .map(|target| self.stops.map_or(target, |stops| stops + 0.3 * (target - stops)))
                .or(self.stops);
        }
        self.publish(wish);
        Ok(())
    }

    /// The pixels of the next previews, while those are far cheaper than a whole picture.
    fn sharper(&self, wish: &Wish) -> Option<f64> {
        let pixels = SHARPER * self.layers.iter().map(Layer::previewed).fold(f64::INFINITY, f64::min);
        (3.0 * pixels <= self.pixels(wish)).then_some(pixels)
    }

    /// Returns whether it has made any preview larger.
    fn sharpen(&mut self, wish: &Wish, patience: &Patience) -> Result<bool> {
        let Some(pixels) = self.sharper(wish) else { return Ok(false) };
        self.say(Activity::Previewing);
        let (view, stops) = (self.view(wish, pixels), self.stops.unwrap_or(0.0));
        let mut blurred = self.layers.iter_mut().filter(|layer| layer.previewed() < 0.5 * pixels);
        blurred.try_for_each(|layer| layer.preview(&view, stops, patience))?;
        self.publish(wish);
        Ok(true)
    }

    /// Of the pictures as they are, with no dimmer. `None` if they are of lux.
    fn automatic(&self, wish: &Wish) -> Option<f32> {
        let pictures =
            || self.layers.iter().filter_map(|layer| layer.picture.as_ref()).filter(|own| !own.is_wiped);
        let size = pictures().map(|own| own.size).min().unwrap_or([1; 2]);
        let sum = || mix(pictures().map(|own| (own, Rgb::ONE)), size);
        (!wish.showing.shows_lux()).then(|| exposure::automatic(&sum(), size[0] as usize, 1.0))
    }

    /// Sets the exposure that `render` would choose.
    fn meter(&mut self, wish: &Wish) -> Result<()> {
        let (presentation, automatic) = (self.scene.presentation, self.automatic(wish));
        if let (None, Some(Metering::Subject), Some(automatic)) =
            (presentation.exposure, presentation.metering, automatic)
        {
            let (view, settings) = (
                self.view(wish, ROUGH_PIXELS),
                Settings { budget: Budget::Samples(1), ..Settings::default() },
            );
            let metered = LiveSolution::new(&self.scene, &view, &settings, false, &())?.metered(&view);
            self.metering = metered.map_or(0.0, |stops| stops - automatic);
        }
        self.stops = presentation.exposure.or(automatic.map(|stops| stops + self.metering)).or(self.stops);
        Ok(())
    }

    fn converge(&mut self, wish: &Wish, view: &View, patience: &Patience) -> Result<bool> {
        // A dimmer that is still being dragged is not worth a resolve.
        if wish.edited.elapsed() > POLL && self.judged.replace(wish.edited) != Some(wish.edited) {
            for index in 0..self.layers.len() {
                self.judge(index, wish, view);
                self.layers[index].is_finished = false;
            }
        }
        let shown = self.layers.iter().filter(|layer| !layer.recipe.is_wiped);
        // After a move, the old solutions serve until then.
        let has_draft = Layer::make_a_draft(shown.clone());
        let (count, has_room) = (shown.count(), self.layers.len() <= 2);
        let wants_solving = |layer: &&mut Layer| {
            layer.fit == Fit::Rough || layer.fit == Fit::Elsewhere && (has_draft || layer.is_finished)
        };
        if let Some(layer) = self.layers.iter_mut().find(wants_solving) {
            self.hub.update(|shared| shared.status.activity = Activity::Solving);
            return layer.solve(view, has_room, patience).map(|()| false);
        }
        if has_draft && self.joint.follow(view, patience)? {
            return Ok(false);
        }
        // Noise falls at about its own size over the time so far. Until a layer has a whole picture, it goes on.
        let promise = |layer: &Layer| {
            layer
                .noise()
                .map_or(1e9 + layer.spent.as_secs_f64(), |own| own / (layer.spent.as_secs_f64() + 0.01))
        };
        let open = (0..self.layers.len()).filter(|&index| !self.layers[index].is_finished);
        let Some(index) = open.max_by(|&a, &b| promise(&self.layers[a]).total_cmp(&promise(&self.layers[b])))
        else {
            self.say(Activity::Finished);
            return Ok(true);
        };
        self.say(Activity::Rendering);
        let stops = self.stops_of(index, wish);
        if self.layers[index].step(view, stops, count, patience)? {
            self.publish(wish);
            self.judge(index, wish, view);
        }
        Ok(false)
    }

    fn gain_of(&self, index: usize, wish: &Wish) -> f32 {
        wish.edits.gain(&self.layers[index].recipe.set.key).max_element().max(LEAST_GAIN)
    }

    /// The exposure at which a layer's own light is seen.
    fn stops_of(&self, index: usize, wish: &Wish) -> f32 {
        self.stops_at(self.gain_of(index, wish), wish)
    }

    fn stops_at(&self, gain: f32, wish: &Wish) -> f32 {
        // Lux are about six times the cd/m² of the surfaces that they fall on.
        let stops =
            self.stops.unwrap_or(0.0) + if wish.showing.shows_lux() { -2.6 } else { wish.edits.exposure };
        (stops + gain.log2()).clamp(-100.0, 100.0)
    }

    /// Tells a layer how it is shown, among the others.
    fn judge(&mut self, index: usize, wish: &Wish, view: &View) {
        let (is_wiped, gain) = (self.layers[index].recipe.is_wiped, self.gain_of(index, wish));
        let others = self
            .layers
            .iter()
            .enumerate()
            .filter(|&(other, layer)| other != index && layer.recipe.is_wiped == is_wiped);
        let mut others = others
            .filter_map(|(_, layer)| layer.picture.as_ref())
            .map(|own| (own, wish.edits.gain(&own.key) / gain))
            .peekable();
        let backdrop = if others.peek().is_some() { mix(others, view.size) } else { Vec::new() };
        let stops = self.stops_of(index, wish);
        self.layers[index].show_at(stops, backdrop);
    }

    /// Unless a layer has no picture yet.
    fn publish(&self, wish: &Wish) {
        let Some(layers) = self.layers.iter().map(|layer| layer.picture.clone()).collect() else { return };
        let pictures = Pictures {
            layers,
            joint: self.joint.picture(),
            size: self.view(wish, self.pixels(wish)).size,
            presentation: self.scene.presentation,
            stops: self.stops.unwrap_or(0.0),
            wish: wish.clone(),
            is_finished: self.layers.iter().all(|layer| layer.is_finished && layer.fit == Fit::Here),
        };
        self.hub.update(|shared| shared.pictures = Some(Arc::new(pictures)));
    }

    fn say(&self, activity: Activity) {
        if self.hub.lock().status.activity != activity {
            self.hub.update(|shared| shared.status.activity = activity);
        }
    }

    /// Those that the layers converge at.
    fn pixels(&self, wish: &Wish) -> f64 {
        (f64::from(wish.size[0]) * f64::from(wish.size[1]))
            .min(MAX_PIXELS)
            .min(MAX_LAYER_PIXELS / self.layers.len().max(1) as f64)
    }

    /// In the shape of the page's picture, with about so many `pixels`.
    fn view(&self, wish: &Wish, pixels: f64) -> View {
        let scale = (pixels / (f64::from(wish.size[0]) * f64::from(wish.size[1]))).sqrt();
        let size = wish.size.map(|side| (f64::from(side) * scale).round().max(1.0) as u32);
        wish.viewpoint.camera(&self.model.scene).view(self.scene.centre, size)
    }
}
