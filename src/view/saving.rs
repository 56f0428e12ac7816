//! Saves what a page shows, as a scene or as a picture. No file is replaced but one that this view wrote.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};
use tokio::sync::mpsc;

use super::hub::{Hub, Shared};
use super::script::Script;
use crate::atomic;
use crate::error::{Error, Result, require};
use crate::file_name::extension;
use crate::progress::{Monitor, Stage};
use crate::render::{Picture, Solution};
use crate::settings::{Budget, Quality, Settings};

const HEADING: &str = "# A model, with the cameras and changes of `relume view`.\n\n";

pub(super) fn scene(hub: &Hub, name: &str) -> Result<Value> {
    hub.update(|shared| {
        let path = new_file(hub, shared, name)?;
        require(extension(&path) == "toml", "a scene's name must end in .toml")?;
        let text = script(shared, &hub.folder)?.text()?;
        atomic::write(&path, (HEADING.to_owned() + &text).as_bytes())?;
        shared.history.saved = shared.wish.edits.clone();
        Ok(saved(shared, path, &[]))
    })
}

/// Renders it on a thread of its own, from the scene that `scene` would save. The engine rests meanwhile.
pub(super) fn start_picture(
    hub: &Arc<Hub>,
    name: &str,
    size: [u32; 2],
    quality: Quality,
    reply: mpsc::Sender<Value>,
) -> Result<()> {
    let stop = Arc::new(AtomicBool::new(false));
    let (model, text, settings, path) = hub.update(|shared| {
        require(shared.saving.is_none(), "a picture is being saved already")?;
        let (path, showing) = (new_file(hub, shared, name)?, shared.wish.showing);
        let (method, false_color) = (showing.method, showing.false_color);
        let settings = Settings {
            method,
            false_color,
            size: Some(size),
            budget: Budget::Quality(quality),
            ..Settings::default()
        };
        settings.validate().and(Picture::check_path(&path))?;
        let text = script(shared, shared.model.folder())?.text()?;
        (shared.saving, shared.status.saving) = (Some(Arc::clone(&stop)), Some(0.0));
        hub.hurry();
        Ok::<_, Error>((Arc::clone(&shared.model), text, settings, path))
    })?;
    let (hub, name) = (Arc::clone(hub), name.to_owned());
    std::thread::spawn(move || {
        let monitor = Watch { hub: &hub, stop: &stop };
        let save = || {
            let picture = Solution::for_camera(&model.read(&text)?, &settings, &monitor)?.render(&monitor)?;
            if picture.is_interrupted() {
                return Err(Error::Cancelled);
            }
            // Another program may have taken the name since.
            new_file(&hub, &hub.lock(), &name)?;
            picture.save(&path).map(|()| picture.warnings().to_vec())
        };
        let outcome = save();
        drop(reply.try_send(hub.update(|shared| {
            (shared.saving, shared.status.saving) = (None, None);
            outcome.map_or_else(
                |error| json!({ "type": "refused", "cause": error.to_string() }),
                |warnings| saved(shared, path, &warnings),
            )
        })));
    });
    Ok(())
}

/// For a file in `folder`.
fn script<'a>(shared: &'a Shared, folder: &Path) -> Result<Script<'a>> {
    let Shared { model, wish, outline, pictures, .. } = shared;
    let is_current =
        pictures.as_ref().is_some_and(|own| own.wish.has_the_light_of(wish)) && shared.status.error.is_none();
    let (true, Some(outline), Some(pictures)) = (is_current, outline, pictures) else {
        return Err(Error::Invalid(
            "the picture does not show the last change yet; try again when it does".into(),
        ));
    };
    let (edits, scene) = (&wish.edits, &model.scene);
    let gains =
        outline.lights.iter().flat_map(|set| set.groups.iter().map(|group| (&**group, edits.gain(&set.key))));
    let script = model
        .script(folder)?
        .with_surfaces(edits)
        .with_lights(edits, model.daylight(edits))
        .with_gains(gains);
    let script = script.with_presentation(edits.presentation(pictures.presentation, pictures.stops));
    let cameras =
        edits.cameras.iter().map(|(name, own)| (Some(&**name), own)).chain([(None, &wish.viewpoint)]);
    Ok(cameras
        .fold(script, |script, (name, own)| script.with_camera(name, &own.camera(scene), pictures.size)))
}

/// `name` is that of a file, with no folder.
fn new_file(hub: &Hub, shared: &Shared, name: &str) -> Result<PathBuf> {
    let is_plain = !name.is_empty()
        && !name.starts_with('.')
        && !name.contains(|letter: char| letter.is_control() || r"/\:".contains(letter));
    require(is_plain, "give a file's name, with no folder; it is saved where `relume view` was started")?;
    let path = hub.folder.join(name);
    let is_input =
        || shared.model.scene.files().iter().any(|file| file.canonicalize().ok() == path.canonicalize().ok());
    let is_free = path
        .symlink_metadata()
        .map_or(true, |file| file.is_file() && shared.written.contains(&path) && !is_input());
    require(is_free, &format!("{name} is there already; choose another name")).map(|()| path)
}

fn saved(shared: &mut Shared, path: PathBuf, warnings: &[String]) -> Value {
    let shown = std::path::absolute(&path).unwrap_or_default().display().to_string();
    let reply = json!({ "type": "saved", "path": shown, "warnings": warnings });
    shared.written.push(path);
    reply
}

struct Watch<'a> {
    hub: &'a Hub,
    stop: &'a AtomicBool,
}

impl Monitor for Watch<'_> {
    fn progress(&self, stage: Stage, fraction: f64) {
        let percent = if stage == Stage::Render { (100.0 * fraction).round() / 100.0 } else { 0.0 };
        if self.hub.lock().status.saving != Some(percent) {
            self.hub.update(|shared| shared.status.saving = Some(percent));
        }
    }

    fn cancelled(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
