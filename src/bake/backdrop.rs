//! The sky as a ball around the model, drawn from inside, so that windows do not show a viewer's own background.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use image::RgbaImage;

use super::model::{Piece, Vertex};
use super::paint::Painter;
use crate::math::Ball;
use crate::scene::Scene;

const ROWS: u32 = 24;
const COLUMNS: u32 = 2 * ROWS;

/// Well clear of the scene and of its cameras, and no larger, since viewers fit their first view to it.
pub(super) fn ball(scene: &Scene) -> Ball {
    let Ball { centre, radius } = scene.world.ball();
    let distances =
        scene.cameras.iter().map(|camera| (camera.position - scene.centre).as_vec3().distance(centre));
    Ball { centre, radius: 1.5 * distances.fold(radius, f32::max) }
}

/// `None` if there is no sky. The piece is yet to be given its page.
pub(super) fn painted(painter: &Painter) -> Option<(Piece, RgbaImage)> {
    let ((_, sky), Ball { centre, radius }) = (painter.scene.lights.sky()?, ball(painter.scene));
    let direction = |uv: Vec2| {
        let [around, down] = [uv.x.fract() * TAU, uv.y * PI].map(Vec2::from_angle);
        Vec3::new(around.x * down.y, down.x, around.y * down.y)
    };
    let size = if sky.is_smooth() { Vec2::new(512.0, 256.0) } else { Vec2::new(2048.0, 1024.0) };
    let image = RgbaImage::from_fn(size.x as u32, size.y as u32, |x, y| {
        painter.shown(sky.radiance(direction((Vec2::new(x as f32, y as f32) + 0.5) / size)), 1.0).into()
    });
    let vertex = |index: u32| {
        let uv = Vec2::new(
            (index % (COLUMNS + 1)) as f32 / COLUMNS as f32,
            (index / (COLUMNS + 1)) as f32 / ROWS as f32,
        );
        Vertex {
            position: centre + radius * direction(uv),
            normal: -direction(uv),
            uvs: [uv, Vec2::ZERO, Vec2::ZERO],
        }
    };
    let cell = |cell: u32| {
        let (above, below) = (cell + cell / COLUMNS, cell + cell / COLUMNS + COLUMNS + 1);
        [above, below, above + 1, above + 1, below, below + 1]
    };
    let (vertices, indices) =
        ((0..(ROWS + 1) * (COLUMNS + 1)).map(vertex), (0..ROWS * COLUMNS).flat_map(cell));
    Some((Piece { vertices: vertices.collect(), indices: indices.collect(), ..Piece::default() }, image))
}
