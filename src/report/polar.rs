//! A luminaire's polar curves as SVG.

use glam::{Vec2, Vec3};

use crate::chart::round_step;
use crate::light::Web;

const RADIUS: f32 = 84.0;

/// In the planes C0–C180 and C90–C270, in candela for each 1,000 lm that leave it.
pub(super) fn svg(web: &Web) -> String {
    let per_kilolumen = 1000.0 / web.flux();
    let step = round_step(f64::from(web.peak * per_kilolumen) / 3.0) as f32;
    let rings = (web.peak * per_kilolumen / step).ceil();
    let zoom = RADIUS / (rings * step);
    let curve = |class: &str, side: Vec3| {
        let point = |degrees: i16| {
            let Vec2 { x: cos, y: sin } = Vec2::from_angle(f32::from(degrees).to_radians());
            let length = web.intensity(side * sin - Vec3::Z * cos) * per_kilolumen * zoom;
            format!("{:.1},{:.1} ", sin * length, cos * length)
        };
        format!(r#"<polygon class="{class}" points="{}"/>"#, (-180..180).map(point).collect::<String>())
    };
    let ring = |index: u8| {
        let (candela, radius) = (f32::from(index) * step, f32::from(index) * step * zoom);
        format!(r#"<circle r="{radius:.1}"/><text x="2" y="{:.1}">{candela}</text>"#, radius - 2.0)
    };
    let spoke =
        |index: u8| format!(r#"<path d="M-{RADIUS} 0H{RADIUS}" transform="rotate({})"/>"#, 30 * index);
    let (top, height) =
        if web.shines_backwards { (-RADIUS - 2.0, 2.0 * RADIUS + 18.0) } else { (-2.0, RADIUS + 18.0) };
    format!(
        r#"<svg class="polar" role="img" aria-label="Polar curves" viewBox="-90 {top} 180 {height}">{}{}{}{}<text x="-88" y="{}"><tspan class="c0">C0–180</tspan> <tspan class="c90">C90–270</tspan> cd/klm</text></svg>"#,
        (1..=rings as u8).map(ring).collect::<String>(),
        (0..6).map(spoke).collect::<String>(),
        curve("c0", Vec3::X),
        curve("c90", Vec3::Y),
        RADIUS + 13.0,
    )
}
