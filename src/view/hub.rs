//! All that the threads of a view share, and how they wake each other.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::Value;
use tokio::sync::{mpsc, watch};

use super::edits::{Dimmer, Edits, Showing};
use super::model::Model;
use super::outline::Outline;
use super::viewpoint::Viewpoint;
use crate::camera::Presentation;
use crate::math::Rgb;

pub(super) struct Hub {
    shared: Mutex<Shared>,
    changed: Condvar,
    /// It rises with each wish that the engine must drop its work for.
    pub urgency: AtomicU64,
    pub is_closed: AtomicBool,
    /// For the pages: the newest frame, and a sign that the state has changed. Neither keeps older ones.
    pub frames: watch::Sender<Option<Arc<Vec<u8>>>>,
    pub states: watch::Sender<()>,
    /// Where files are saved.
    pub folder: PathBuf,
}

pub(super) struct Shared {
    pub model: Arc<Model>,
    pub wish: Wish,
    pub history: History,
    /// The pages that are on show.
    pub watchers: usize,
    pub questions: VecDeque<Question>,
    pub outline: Option<Outline>,
    pub pictures: Option<Arc<Pictures>>,
    pub status: Status,
    /// The files that this view has written, and so may write again.
    pub written: Vec<PathBuf>,
    /// Stops the picture that is being saved, if there is one.
    pub saving: Option<Arc<AtomicBool>>,
}

/// What the pages ask to see.
#[derive(Clone, Serialize)]
pub(super) struct Wish {
    pub edits: Edits,
    pub viewpoint: Viewpoint,
    pub showing: Showing,
    /// Of the picture on the page, in pixels.
    pub size: [u32; 2],
    /// It counts the changes, so that a frame can say which it shows.
    pub serial: u64,
    /// The pages that made the last edit and the last move, which need not be told of them.
    pub authors: [Option<u64>; 2],
    #[serde(skip)]
    pub edited: Instant,
}

#[derive(Default)]
pub(super) struct History {
    pub undo: VecDeque<Edits>,
    pub redo: Vec<Edits>,
    /// The edits of one drag are undone together.
    pub gesture: Option<String>,
    pub saved: Edits,
}

#[derive(Clone, Default, PartialEq, Serialize)]
pub(super) struct Status {
    pub activity: Activity,
    /// Why the picture is that of an earlier scene.
    pub error: Option<String>,
    /// How far the picture that is being saved has got.
    pub saving: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Activity {
    #[default]
    Loading,
    Solving,
    Previewing,
    Rendering,
    Finished,
}

/// What lies at a place of the picture, in shares of its width and height.
pub(super) struct Question {
    pub at: [f32; 2],
    pub reply: mpsc::Sender<Value>,
}

/// What the engine has of each layer.
#[derive(Clone)]
pub(super) struct Pictures {
    pub layers: Vec<LayerPicture>,
    pub joint: Option<JointPicture>,
    /// The size that the layers converge at.
    pub size: [u32; 2],
    /// The scene's, and the exposure before the person's own.
    pub presentation: Presentation,
    pub stops: f32,
    /// The wish that they were made for.
    pub wish: Wish,
    pub is_finished: bool,
}

#[derive(Clone)]
pub(super) struct LayerPicture {
    pub key: String,
    /// Whether it is the wipe's pure ray tracing.
    pub is_wiped: bool,
    pub size: [u32; 2],
    pub pixels: Arc<Vec<Rgb>>,
    /// Its mean square on a screen. `None` for a preview.
    pub noise: Option<f64>,
}

/// The sum of the layers at these dimmers, rendered as one.
#[derive(Clone)]
pub(super) struct JointPicture {
    pub picture: LayerPicture,
    pub dimmers: BTreeMap<String, Dimmer>,
}

impl Wish {
    /// Whether the layers of `other` would serve it, from the same viewpoint.
    pub fn has_the_light_of(&self, other: &Self) -> bool {
        let layers =
            |Self { showing, .. }: &Self| (showing.method, showing.shows_lux(), showing.wipe.is_some());
        let (own, other_edits) = (&self.edits, &other.edits);
        layers(self) == layers(other)
            && (own.daylight, &own.lamps) == (other_edits.daylight, &other_edits.lamps)
            && (&own.finishes, &own.hidden) == (&other_edits.finishes, &other_edits.hidden)
    }
}

impl Hub {
    pub fn new(model: Arc<Model>, folder: PathBuf) -> Self {
        let wish = Wish {
            edits: Edits::default(),
            viewpoint: Viewpoint::Home,
            showing: Showing::default(),
            size: model.scene.cameras[0].size,
            serial: 0,
            authors: [None; 2],
            edited: Instant::now(),
        };
        let shared = Shared {
            model,
            wish,
            history: History::default(),
            watchers: 0,
            questions: VecDeque::new(),
            outline: None,
            pictures: None,
            status: Status::default(),
            written: Vec::new(),
            saving: None,
        };
        Self {
            shared: Mutex::new(shared),
            changed: Condvar::new(),
            urgency: AtomicU64::new(0),
            is_closed: AtomicBool::new(false),
            frames: watch::Sender::new(None),
            states: watch::Sender::new(()),
            folder,
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells the other threads and the pages of the `change`.
    pub fn update<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> T {
        let outcome = change(&mut self.lock());
        self.changed.notify_all();
        self.states.send_replace(());
        outcome
    }

    /// Makes the engine drop its work and look at the wish. It is called with the lock held.
    pub fn hurry(&self) {
        self.urgency.fetch_add(1, Ordering::Relaxed);
    }

    /// Sleeps while it `is_idle`, for `longest` at most. `None` once the view is closed.
    pub fn wait(
        &self,
        longest: Duration,
        is_idle: impl Fn(&Shared) -> bool,
    ) -> Option<MutexGuard<'_, Shared>> {
        let is_open = || !self.is_closed.load(Ordering::Relaxed);
        let woken =
            self.changed.wait_timeout_while(self.lock(), longest, |shared| is_open() && is_idle(shared));
        is_open().then_some(woken.unwrap_or_else(PoisonError::into_inner).0)
    }

    pub fn close(&self) {
        self.update(|shared| {
            self.is_closed.store(true, Ordering::Relaxed);
            shared.saving.iter().for_each(|stop| stop.store(true, Ordering::Relaxed));
            self.hurry();
        });
    }
}
