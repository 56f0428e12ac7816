//! Ctrl-C and SIGTERM. The first asks a job to stop and save; a later one ends the process at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::display::{say, warn};

/// As shells report these signals.
pub const INTERRUPTED: u8 = 130;
const TERMINATED: u8 = 143;

pub const NOTHING_SAVED: &str = "interrupted before there was anything to save";

/// Signals this close together are one request: `timeout` signals its child, and then the child's whole group.
const ECHO: Duration = Duration::from_millis(250);
const POLL: Duration = Duration::from_millis(50);

static HAS_COME: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WAS_SIGTERM: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// SIGHUP is left as it is, so that `nohup` works.
pub fn watch() {
    let watch = || {
        let is_armed = Arc::<AtomicBool>::default();
        flag::register(SIGTERM, WAS_SIGTERM.clone())?;
        for (signal, status) in [(SIGINT, INTERRUPTED), (SIGTERM, TERMINATED)] {
            flag::register_conditional_shutdown(signal, status.into(), is_armed.clone())?;
            flag::register(signal, HAS_COME.clone())?;
        }
        // A write past a limit on the size of files then fails with a message, like one to a full disk.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        std::thread::Builder::new().spawn(move || {
            while !has_come() {
                std::thread::sleep(POLL);
            }
            std::thread::sleep(ECHO);
            is_armed.store(true, Ordering::Relaxed);
        })
    };
    if let Err(cause) = watch() {
        warn(&[format!("Ctrl-C will not save the result: {cause}")]);
    }
}

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}

/// That of a job which a signal has stopped.
pub fn status() -> u8 {
    if WAS_SIGTERM.load(Ordering::Relaxed) { TERMINATED } else { INTERRUPTED }
}

/// For `work` that writes nothing and cannot be asked to stop, such as waiting for input: a signal ends the process.
pub fn abandon_on_one<T>(work: impl FnOnce() -> T) -> T {
    let (_until_return, working) = channel::<()>();
    let watch = move || {
        while working.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            if has_come() {
                say(format_args!("error: {NOTHING_SAVED}"));
                std::process::exit(status().into());
            }
        }
    };
    // Without the thread, a second signal still ends it.
    drop(std::thread::Builder::new().spawn(watch));
    work()
}
