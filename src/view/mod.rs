//! A live view of a scene in a browser.
//!
//! Three threads meet at the `hub`. The `server` takes a page's messages. The `engine` keeps a picture of each light
//! group converging, and the `presenter` mixes those into frames, so dimming a group waits for no ray. A person's `edits`
//! mean the TOML scene that `script` writes for them, both here and when that is saved.

mod edits;
mod engine;
mod hub;
mod inspection;
mod joint;
mod layer;
mod messages;
mod model;
mod outline;
mod presenter;
mod saving;
mod script;
mod server;
mod viewpoint;

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::hub::Hub;
use self::model::Model;
use crate::error::{Error, Result};
use crate::progress::Monitor;
use crate::scene::Scene;
use crate::staging::Loader;

/// Serves a page on which a scene can be walked through and relit. It listens on loopback only, and answers only at its
/// [`url`](Viewer::url).
pub struct Viewer {
    model: Arc<Model>,
    listener: TcpListener,
    address: server::Address,
    folder: PathBuf,
}

impl Viewer {
    /// Loads the scene at `path`, and listens on `port`, or on a free one for 0. Pictures and scenes are saved in `folder`.
    ///
    /// # Errors
    /// As [`Loader::load`], and [`Error::Invalid`] if the port cannot be had.
    pub fn open(
        loader: &Loader,
        path: impl AsRef<Path>,
        port: u16,
        folder: impl AsRef<Path>,
    ) -> Result<Self> {
        let refused = |cause| Error::Invalid(format!("cannot listen on port {port}: {cause}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refused)?;
        let address = server::Address::new(listener.local_addr().map_err(refused)?.port())?;
        let model = Arc::new(Model::load(loader, path.as_ref())?);
        Ok(Self { model, listener, address, folder: folder.as_ref().into() })
    }

    /// It holds a secret. Whoever has it can see the scene, and save new files in the folder.
    pub fn url(&self) -> String {
        self.address.url()
    }

    /// As it was loaded.
    pub fn scene(&self) -> &Scene {
        &self.model.scene
    }

    /// Serves until `monitor` cancels it. Pictures are rendered on the global `rayon` thread pool.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the server cannot run.
    pub fn run(self, monitor: &dyn Monitor) -> Result<()> {
        let hub = Arc::new(Hub::new(self.model, self.folder));
        std::thread::scope(|scope| {
            scope.spawn(|| engine::run(&hub));
            scope.spawn(|| presenter::run(&hub));
            let served = server::run(self.listener, self.address, &hub, monitor);
            hub.close();
            served.map_err(|cause| Error::Invalid(format!("cannot serve the page: {cause}")))
        })
    }
}

impl std::fmt::Debug for Viewer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Viewer").field("path", &self.model.path).finish_non_exhaustive()
    }
}
