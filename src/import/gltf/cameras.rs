//! Cameras. One looks along its node's −z with +y up, and takes no scale from it.

use glam::DAffine3;

use super::reader::{Reader, entry, within};
use super::schema::{self, Whole};
use crate::camera::{Camera, Projection};
use crate::error::{Error, Result, require};
use crate::import::expansion::shortened;

impl Reader<'_> {
    pub(super) fn camera(
        &mut self,
        index: Whole,
        node_name: &str,
        world_from_node: DAffine3,
    ) -> Result<Camera> {
        let written = entry(&self.document.cameras, "camera", index)?;
        if clip(written) != held_clip(clip(written)) {
            self.warn(
                "a camera's clip planes are behind it or out of order, so the one at fault is left out",
            );
        }
        let mut camera = placed(written, world_from_node).map_err(within("camera", index))?;
        if let Some(name) = [node_name, &written.name].into_iter().find(|name| !name.is_empty()) {
            camera.name = shortened(name).into();
        }
        Ok(camera)
    }
}

pub(super) fn placed(written: &schema::Camera, world_from_node: DAffine3) -> Result<Camera> {
    let (projection, aspect_ratio) = match (&*written.kind, &written.perspective, &written.orthographic) {
        // Exporters write an aspect ratio of 0 for none.
        ("perspective", Some(lens), _) => (
            Projection::Perspective { field_of_view: lens.yfov.to_degrees() },
            lens.aspect_ratio.filter(|&ratio| ratio != 0.0),
        ),
        ("orthographic", _, Some(lens)) => {
            (Projection::Orthographic { height: 2.0 * lens.ymag.abs() }, Some((lens.xmag / lens.ymag).abs()))
        }
        _ => {
            return Err(Error::Invalid(
                "its `type` must be `perspective` or `orthographic`, with values under that name".into(),
            ));
        }
    };
    let DAffine3 { matrix3: axes, translation: position } = world_from_node;
    let magnifier = written.orthographic.as_ref().filter(|_| written.kind == "orthographic");
    let [across, down] = magnifier.map_or([1.0; 2], |lens| [lens.xmag, lens.ymag].map(f64::signum));
    let target = position - axes.z_axis.normalize_or_zero();
    let camera = Camera::look_at(position.into(), target.into(), 0.0).with_up((axes.y_axis * down).into());
    let size = aspect_ratio.map_or(Ok(camera.size), |ratio| size_for(ratio, camera.size[0]))?;
    let camera =
        Camera { projection, mirrored: across != down, clip: held_clip(clip(written)), size, ..camera };
    camera.validate()?;
    Ok(camera)
}

fn clip(written: &schema::Camera) -> [f64; 2] {
    match (&*written.kind, &written.perspective, &written.orthographic) {
        ("perspective", Some(lens), _) => [lens.znear, lens.zfar.unwrap_or(f64::INFINITY)],
        (_, _, Some(lens)) => [lens.znear, lens.zfar],
        _ => [0.0, f64::INFINITY],
    }
}

fn held_clip([near, far]: [f64; 2]) -> [f64; 2] {
    [near.max(0.0), if far > near.max(0.0) { far } else { f64::INFINITY }]
}

/// `aspect_ratio` is the width over the height.
fn size_for(aspect_ratio: f64, longer_side: u32) -> Result<[u32; 2]> {
    require(aspect_ratio > 0.0, "its aspect ratio must be above 0")?;
    let pixels = |share: f64| (f64::from(longer_side) * share.min(1.0)).round().max(1.0) as u32;
    Ok([aspect_ratio, aspect_ratio.recip()].map(pixels))
}
