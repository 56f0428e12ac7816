//! A camera as the options with which Radiance describes a view.

use super::{Camera, Projection};

impl Camera {
    /// For a picture of `size`, with lengths in a `unit` of so many metres. Radiance has no panorama and mirrors nothing.
    pub(crate) fn radiance_view(&self, [width, height]: [u32; 2], unit: f64) -> Option<String> {
        let aspect = f64::from(width) / f64::from(height);
        let (kind, across, up) = match self.projection {
            _ if self.mirrored => return None,
            Projection::Perspective { field_of_view } => (
                'v',
                2.0 * (aspect * (field_of_view.to_radians() / 2.0).tan()).atan().to_degrees(),
                field_of_view,
            ),
            Projection::Fisheye { field_of_view } => ('a', aspect * field_of_view, field_of_view),
            Projection::Orthographic { height } => ('l', aspect * height / unit, height / unit),
            Projection::Panorama => return None,
        };
        let forward = (self.target - self.position).normalize();
        let short = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
        let [position, forward, upwards] =
            [self.position / unit, forward, self.up.reject_from(forward).normalize()]
                .map(|vector| vector.to_array().map(|value| short(value).to_string()).join(" "));
        let [across, up, shift, lift] = [across, up, self.shift.x / aspect, self.shift.y].map(short);
        Some(format!(
            "-vt{kind} -vp {position} -vd {forward} -vu {upwards} -vh {across} -vv {up} -vs {shift} -vl {lift}"
        ))
    }
}
