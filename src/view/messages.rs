//! What a page may ask, and the state that it is told.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc;

use super::edits::{Edits, Showing};
use super::hub::{Hub, Question, Shared};
use super::saving;
use super::viewpoint::Viewpoint;
use crate::camera::require_size;
use crate::error::{Error, Result, require};
use crate::settings::Quality;
use crate::stored::Word;

/// In bytes: several times the most edits that there may be.
pub(super) const MAX_MESSAGE: usize = 1 << 18;

const MAX_UNDO: usize = 200;
const MAX_QUESTIONS: usize = 8;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
enum Message {
    /// The page has drawn its last frame, and can take another.
    Ready,
    /// The size of its picture, or `None` while it is out of sight.
    Watch {
        size: Option<[u32; 2]>,
    },
    Move {
        viewpoint: Viewpoint,
    },
    Edit {
        edits: Edits,
        gesture: Option<String>,
    },
    Show {
        showing: Showing,
    },
    Undo,
    Redo,
    Inspect {
        at: [f32; 2],
    },
    SavePicture {
        name: String,
        size: [u32; 2],
        quality: String,
    },
    SaveScene {
        name: String,
    },
    Cancel,
}

/// One page, for as long as it is connected.
pub(super) struct Page {
    pub hub: Arc<Hub>,
    pub id: u64,
    pub replies: mpsc::Sender<Value>,
    pub is_watching: bool,
    pub is_ready: bool,
}

impl Page {
    /// A message that is refused changes nothing.
    pub fn take(&mut self, text: &str) -> Result<()> {
        require(text.len() <= MAX_MESSAGE, "the message is too long")?;
        let (hub, id) = (Arc::clone(&self.hub), Some(self.id));
        match serde_json::from_str(text)
            .map_err(|cause| Error::Invalid(format!("the message makes no sense: {cause:.200}")))?
        {
            Message::Ready => self.is_ready = true,
            Message::Watch { size } => {
                size.map_or(Ok(()), require_size)?;
                self.watch(size.is_some());
                change_wish(&hub, |shared| shared.wish.size = size.unwrap_or(shared.wish.size));
            }
            Message::Move { viewpoint } => {
                viewpoint.validate()?;
                change_wish(&hub, |Shared { wish, .. }| (wish.viewpoint, wish.authors[1]) = (viewpoint, id));
            }
            Message::Edit { edits, gesture } => {
                edits.validate()?;
                change_wish(&hub, |Shared { wish, history, .. }| {
                    if edits != wish.edits && (gesture.is_none() || gesture != history.gesture) {
                        history.undo.drain(..history.undo.len().saturating_sub(MAX_UNDO));
                        history.undo.push_back(wish.edits.clone());
                        (history.redo, history.gesture) = (Vec::new(), gesture);
                    }
                    (wish.edits, wish.authors[0]) = (edits, id);
                });
            }
            Message::Show { showing } => {
                require(
                    showing.wipe.is_none_or(|share| (0.0..=1.0).contains(&share)),
                    "the wipe must be from 0 to 1",
                )?;
                change_wish(&hub, |Shared { wish, .. }| (wish.showing, wish.authors[0]) = (showing, id));
            }
            Message::Undo => change_wish(&hub, |Shared { wish, history, .. }| {
                history
                    .redo
                    .extend(history.undo.pop_back().map(|edits| std::mem::replace(&mut wish.edits, edits)));
                (history.gesture, wish.authors[0]) = (None, None);
            }),
            Message::Redo => change_wish(&hub, |Shared { wish, history, .. }| {
                history
                    .undo
                    .extend(history.redo.pop().map(|edits| std::mem::replace(&mut wish.edits, edits)));
                (history.gesture, wish.authors[0]) = (None, None);
            }),
            Message::Inspect { at } => hub.update(|shared| {
                require(at.iter().all(|share| (0.0..=1.0).contains(share)), "that lies outside the picture")?;
                require(shared.questions.len() < MAX_QUESTIONS, "the last clicks are still being answered")?;
                shared.questions.push_back(Question { at, reply: self.replies.clone() });
                hub.hurry();
                Ok::<_, Error>(())
            })?,
            Message::SavePicture { name, size, quality } => {
                let quality = Quality::from_word(&quality)
                    .ok_or_else(|| Error::Invalid("there is no such quality".into()))?;
                saving::start_picture(&hub, &name, size, quality, self.replies.clone())?;
            }
            Message::SaveScene { name } => drop(self.replies.try_send(saving::scene(&hub, &name)?)),
            Message::Cancel => hub.lock().saving.iter().for_each(|stop| stop.store(true, Ordering::Relaxed)),
        }
        Ok(())
    }

    pub fn state(&self) -> Value {
        let Shared { wish, history, outline, status, .. } = &*self.hub.lock();
        json!({
            "type": "state",
            "page": self.id,
            "wish": wish,
            "outline": outline,
            "status": status,
            "can_undo": !history.undo.is_empty(),
            "can_redo": !history.redo.is_empty(),
            "is_saved": history.saved == wish.edits,
        })
    }

    fn watch(&mut self, is_watching: bool) {
        let was_watching = std::mem::replace(&mut self.is_watching, is_watching);
        self.hub.update(|shared| {
            shared.watchers = shared.watchers + usize::from(is_watching) - usize::from(was_watching);
            if shared.watchers == 0 {
                self.hub.hurry();
            }
        });
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        self.watch(false);
    }
}

fn change_wish(hub: &Hub, change: impl FnOnce(&mut Shared)) {
    hub.update(|shared| {
        let before = shared.wish.clone();
        change(shared);
        let wish = &mut shared.wish;
        wish.serial += 1;
        if wish.edits != before.edits {
            wish.edited = Instant::now();
        }
        if !wish.has_the_light_of(&before) || (&wish.viewpoint, wish.size) != (&before.viewpoint, before.size)
        {
            hub.hurry();
        }
    });
}
