//! Talks to `relume view` as its page does. The benchmark uses it too.

use std::collections::VecDeque;
use std::net::TcpStream;
use std::time::Duration;

use image::RgbImage;
use serde_json::{Value, json};
use tungstenite::{Message, WebSocket};

pub struct Client {
    pub socket: WebSocket<TcpStream>,
    /// The last that it was told.
    pub state: Value,
    replies: VecDeque<Value>,
    /// That of the server's wish, once it has taken all that was sent. It holds while no other client sends.
    serial: u64,
}

pub struct Frame {
    pub header: Value,
    bytes: Vec<u8>,
}

impl Frame {
    pub fn image(&self) -> RgbImage {
        image::load_from_memory(&self.bytes).unwrap().into_rgb8()
    }
}

/// The host and port of a `url`.
pub fn host_of(url: &str) -> &str {
    url.split('/').nth(2).unwrap()
}

impl Client {
    /// It watches a picture of this `size`.
    pub fn connect(url: &str, size: [u32; 2]) -> Self {
        let stream = TcpStream::connect(host_of(url)).unwrap();
        // So that a fault does not hang the tests.
        stream.set_read_timeout(Some(Duration::from_secs(600))).and(stream.set_nodelay(true)).unwrap();
        let (socket, _) = tungstenite::client(url.replacen("http", "ws", 1) + "socket", stream).unwrap();
        let mut client = Self { socket, state: Value::Null, replies: VecDeque::new(), serial: 0 };
        client.serial = client.state_with(|state| state.is_object())["wish"]["serial"].as_u64().unwrap();
        client.change(json!({ "type": "watch", "size": size }));
        client
    }

    pub fn send(&mut self, message: Value) {
        self.socket.send(Message::text(message.to_string())).unwrap();
    }

    /// Sends a `message` that changes the wish.
    pub fn change(&mut self, message: Value) {
        self.send(message);
        self.serial += 1;
    }

    pub fn edit(&mut self, edits: Value) {
        self.change(json!({ "type": "edit", "edits": edits }));
    }

    /// Reads one message, and returns it if it is a frame.
    pub fn receive(&mut self) -> Option<Frame> {
        match self.socket.read().unwrap() {
            Message::Binary(bytes) => {
                self.send(json!({ "type": "ready" }));
                let (header, bytes) =
                    bytes[4..].split_at(u32::from_le_bytes(*bytes.first_chunk().unwrap()) as usize);
                return Some(Frame { header: serde_json::from_slice(header).unwrap(), bytes: bytes.into() });
            }
            Message::Text(text) => match serde_json::from_str::<Value>(&text).unwrap() {
                state if state["type"] == "state" => self.state = state,
                reply => self.replies.push_back(reply),
            },
            _ => {}
        }
        None
    }

    /// The next that shows every change, and whose header `holds`.
    pub fn frame_with(&mut self, holds: impl Fn(&Value) -> bool) -> Frame {
        loop {
            let serial = self.serial;
            if let Some(frame) = self
                .receive()
                .filter(|own| own.header["serial"].as_u64() >= Some(serial) && holds(&own.header))
            {
                return frame;
            }
            assert!(
                self.replies.is_empty() && self.state["status"]["error"].is_null(),
                "{:?} {}",
                self.replies,
                self.state["status"]
            );
        }
    }

    pub fn final_frame(&mut self) -> Frame {
        self.frame_with(|header| header["is_final"] == true)
    }

    pub fn state_with(&mut self, holds: impl Fn(&Value) -> bool) -> &Value {
        while !holds(&self.state) {
            self.receive();
        }
        &self.state
    }

    /// The next message that is neither a frame nor a state.
    pub fn reply(&mut self) -> Value {
        loop {
            if let Some(reply) = self.replies.pop_front() {
                return reply;
            }
            self.receive();
        }
    }

    pub fn ask(&mut self, message: Value) -> Value {
        self.send(message);
        self.reply()
    }
}
