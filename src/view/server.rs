//! Serves the page's files and its WebSocket, to those who have the address.

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{FromRequestParts, Request, State};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use tokio::sync::mpsc;

use super::hub::Hub;
use super::messages::{MAX_MESSAGE, Page};
use crate::error::{Error, Result};
use crate::progress::Monitor;

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "index.html",
    "style.css",
    "main.js",
    "cameras.js",
    "connection.js",
    "dom.js",
    "lights.js",
    "look.js",
    "navigation.js",
    "picture.js",
    "pose.js",
    "saving.js",
    "status.js",
    "store.js",
    "surface.js"
];

/// The page may load nothing from elsewhere, run no script but its files, and lie in no frame.
const POLICY: &str =
    "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

const MAX_PAGES: usize = 16;

/// How often the monitor is asked whether to stop.
const POLL: Duration = Duration::from_millis(100);

pub(super) struct Address {
    port: u16,
    token: String,
}

impl Address {
    pub fn new(port: u16) -> Result<Self> {
        let mut secret = [0; 16];
        getrandom::fill(&mut secret)
            .map_err(|cause| Error::Invalid(format!("cannot make a secret address: {cause}")))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(secret)) })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// What follows the token in `path`. `None` for a stranger: another site has its own `Origin`, and one whose name
    /// has been pointed at loopback has its own `Host`.
    fn admit<'a>(&self, path: &'a str, headers: &HeaderMap) -> Option<&'a str> {
        let host = headers.get(header::HOST)?.to_str().ok()?;
        let is_own_host =
            ["127.0.0.1", "localhost"].iter().any(|name| host == format!("{name}:{}", self.port));
        let is_own_origin =
            headers.get_all(header::ORIGIN).iter().all(|origin| *origin == format!("http://{host}"));
        let (token, name) = path.strip_prefix('/')?.split_once('/')?;
        // Every byte is looked at, so that the time tells nothing.
        let difference = token
            .bytes()
            .zip(self.token.bytes())
            .fold(token.len() ^ self.token.len(), |sum, (a, b)| sum | usize::from(a ^ b));
        (is_own_host && is_own_origin && difference == 0).then_some(name)
    }
}

struct Site {
    address: Address,
    hub: Arc<Hub>,
    pages: AtomicU64,
}

pub(super) fn run(
    listener: TcpListener,
    address: Address,
    hub: &Arc<Hub>,
    monitor: &dyn Monitor,
) -> std::io::Result<()> {
    let site = Arc::new(Site { address, hub: Arc::clone(hub), pages: AtomicU64::new(0) });
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        use axum::serve::ListenerExt;
        // A frame must not wait for the reply to the one before.
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| drop(stream.set_nodelay(true)));
        let stopped = async {
            while !monitor.cancelled() {
                tokio::time::sleep(POLL).await;
            }
        };
        tokio::select! {
            served = axum::serve(listener, Router::new().fallback(answer).with_state(site)).into_future() => served,
            () = stopped => Ok(()),
        }
    })
}

async fn answer(State(site): State<Arc<Site>>, request: Request) -> Response {
    let (mut request, _) = request.into_parts();
    let Some(name) = site.address.admit(request.uri.path(), &request.headers) else {
        return (StatusCode::FORBIDDEN, "Open the address that `relume view` printed.").into_response();
    };
    if request.method != Method::GET {
        return StatusCode::METHOD_NOT_ALLOWED.into_response();
    }
    if name == "socket" {
        return match WebSocketUpgrade::from_request_parts(&mut request, &()).await {
            Ok(_) if site.hub.states.receiver_count() >= MAX_PAGES => {
                StatusCode::SERVICE_UNAVAILABLE.into_response()
            }
            // What is a little too long is refused in words, and what is far too long by closing its connection.
            Ok(upgrade) => upgrade
                .max_message_size(16 * MAX_MESSAGE)
                .max_frame_size(16 * MAX_MESSAGE)
                .on_upgrade(|socket| async move {
                    converse(socket, Arc::clone(&site.hub), site.pages.fetch_add(1, Ordering::Relaxed)).await;
                }),
            Err(refusal) => refusal.into_response(),
        };
    }
    let name = if name.is_empty() { "index.html" } else { name };
    let Some(&(_, text)) = FILES.iter().find(|(own, _)| *own == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, text).into_response()
}

/// Until the connection ends. A page gets a frame only once it has drawn the last, and then the newest.
async fn converse(mut socket: WebSocket, hub: Arc<Hub>, id: u64) -> Option<()> {
    let (mut frames, mut states, (replies, mut answers)) =
        (hub.frames.subscribe(), hub.states.subscribe(), mpsc::channel(16));
    let (mut page, mut told) = (Page { hub, id, replies, is_watching: false, is_ready: true }, Value::Null);
    frames.mark_changed();
    states.mark_changed();
    let text = |value: &Value| Message::text(value.to_string());
    let refusal = |cause: String| text(&json!({ "type": "refused", "cause": cause }));
    loop {
        let message = tokio::select! {
            biased;
            _ = frames.changed(), if page.is_ready && page.is_watching => {
                let Some(frame) = frames.borrow_and_update().clone() else { continue };
                page.is_ready = false;
                Message::binary(frame.to_vec())
            }
            answer = answers.recv() => text(&answer?),
            received = socket.recv() => match received?.ok()? {
                Message::Text(written) => match page.take(&written) {
                    Ok(()) => continue,
                    Err(error) => refusal(error.to_string()),
                },
                Message::Binary(_) => refusal("a message must be text".into()),
                Message::Ping(_) | Message::Pong(_) | Message::Close(_) => continue,
            },
            _ = states.changed() => {
                let state = page.state();
                if state == told {
                    continue;
                }
                told = state;
                text(&told)
            }
        };
        socket.send(message).await.ok()?;
    }
}
