//! Images, and textures that are made of others.

use glam::Vec2;

use super::{BALL, assert_near, assert_warns, open_with};
use crate::geometry::TexturePoint;
use crate::import::tests::png;
use crate::material::Model;
use crate::math::Rgb;
use crate::texture::Texture;

/// The texture `t`, where `a.png` is dark red above white, and `b.png` is white and faint.
fn texture(film: &str, definitions: &str) -> impl Fn(f32, f32) -> Rgb + use<> {
    let text = format!("Film '{film}' WorldBegin {definitions} Material 'matte' 'texture Kd' 't' {BALL}");
    let (red_above_white, faint) = (png(1, &[[51, 0, 0, 255], [255; 4]]), png(1, &[[255, 255, 255, 51]]));
    let scene = open_with(&text, &[("a.png", &red_above_white), ("b.png", &faint)]).unwrap();
    assert_warns(&scene, &[]);
    let Model::Diffuse { color } = scene.world.objects[0].material.model() else { panic!() };
    let color: Texture = color.clone();
    move |u, v| color.at(&TexturePoint::at(Vec2::new(u, v)))
}

#[test]
fn images_are_decoded_wrapped_scaled_and_inverted() {
    for (film, holds, more, v, expected) in [
        ("rgb", "spectrum", "", 0.75, [0.033_105, 0.0, 0.0]),
        ("rgb", "spectrum", "'string encoding' 'linear'", 1.75, [0.2, 0.0, 0.0]),
        ("rgb", "spectrum", "'string encoding' 'gamma 2' 'string wrap' 'clamp'", 1.25, [0.04, 0.0, 0.0]),
        ("rgb", "spectrum", "'string wrap' 'black'", 1.25, [0.0; 3]),
        ("rgb", "spectrum", "'string filter' 'point'", 0.45, [1.0; 3]),
        ("rgb", "spectrum", "'float vscale' 2 'float vdelta' -1.25", 0.75, [1.0; 3]),
        ("rgb", "spectrum", "'float scale' 0.25 'bool invert' true", 0.25, [0.75; 3]),
        ("rgb", "float", "'string encoding' 'linear'", 0.75, [0.2 / 3.0; 3]),
        ("image", "color", "'bool trilinear' 'true'", 0.75, [0.033_105, 0.0, 0.0]),
        ("image", "float", "'bool gamma' 'false'", 0.75, [0.2 * 0.2126; 3]),
    ] {
        let at = texture(film, &format!("Texture 't' '{holds}' 'imagemap' 'string filename' 'a.png' {more}"));
        assert_near(at(0.5, v), expected, 1e-5);
    }
    assert_near(
        texture("rgb", "Texture 't' 'float' 'imagemap' 'string filename' 'b.png'")(0.5, 0.5),
        [0.2; 3],
        1e-6,
    );
}

#[test]
fn textures_are_made_of_others() {
    let checks = "Texture 'c' 'spectrum' 'checkerboard' 'float uscale' 2 'rgb tex2' [0 1 0]
        Texture 'h' 'float' 'constant' 'float value' 0.5";
    for (film, made, [even, odd]) in [
        ("rgb", "'scale' 'texture tex' 'c' 'texture scale' 'h'", [[0.5; 3], [0.0, 0.5, 0.0]]),
        ("image", "'scale' 'texture tex1' 'c' 'rgb tex2' [1 0.5 1]", [[1.0, 0.5, 1.0], [0.0, 0.5, 0.0]]),
        ("rgb", "'mix' 'texture tex2' 'c' 'float amount' 0.25", [[0.25; 3], [0.0, 0.25, 0.0]]),
    ] {
        let at = texture(film, &format!("{checks} Texture 't' 'spectrum' {made}"));
        assert_eq!([at(0.25, 0.5).to_array(), at(0.75, 0.5).to_array()], [even, odd]);
    }
}
