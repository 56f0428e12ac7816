//! What the first release offered, which every later one must keep: scene files, stored renders, the library's API, the
//! command's options and the fields of its JSON.
//!
//! Add to this folder when something new is released. Change nothing that is here, except a picture that was wrong.

mod api;
mod command;
mod scenes;
mod staging;
mod stored;

use std::path::{Path, PathBuf};

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen").join(name)
}

fn read_exr(path: &Path) -> Vec<[f32; 3]> {
    let image = exr::prelude::read_first_rgba_layer_from_file(
        path,
        |size, _| (size.width(), vec![[0.0; 3]; size.area()]),
        |(width, pixels), at, (r, g, b, _): (f32, f32, f32, f32)| {
            pixels[at.y() * *width + at.x()] = [r, g, b]
        },
    );
    image.unwrap().layer_data.channel_data.pixels.1
}
