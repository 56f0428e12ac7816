//! The keys of a camera that moves.

use std::sync::Arc;

use glam::{DVec3, DVec4};
use serde::Deserialize;

use super::reader::Reader;
use super::values::{Point, Spanned};
use crate::camera::{Between, Camera, Lens, Motion, Track, upright};
use crate::error::{Result, require};

/// A later pose of a camera. What is left out stays as it was.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Keyframe {
    /// In seconds. The camera's own pose is at 0.
    time: f64,
    /// Where it stands.
    position: Option<Point>,
    /// A point on its axis.
    look_at: Option<Point>,
    /// The direction that is up in the picture.
    up: Option<Point>,
    /// The angle across the picture's height, in degrees.
    fov: Option<f64>,
}

#[derive(Deserialize, Default, Clone, Copy, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum Interpolation {
    #[default]
    Smooth,
    Linear,
}

/// What a camera's table says of its path.
pub(super) struct Path<'a> {
    pub keyframes: &'a [Spanned<Keyframe>],
    pub interpolation: Interpolation,
    pub rate: f64,
    /// Where the table gives it.
    pub up: Option<DVec3>,
    pub focuses_on_target: bool,
}

#[derive(Clone, Copy)]
struct Pose {
    position: DVec3,
    target: DVec3,
    /// `None` keeps the picture upright.
    up: Option<DVec3>,
    field_of_view: Option<f64>,
}

impl Reader<'_> {
    /// The motion that starts from `first`.
    pub(super) fn motion(&self, first: &Camera, path: &Path) -> Result<Motion> {
        let field_of_view = first.projection.field_of_view();
        let (scene_up, focuses, still) = (self.up, path.focuses_on_target, first.clone());
        let posed = move |Pose { position, target, up, field_of_view }: Pose| Camera {
            position,
            target,
            up: up.unwrap_or(upright(target - position, scene_up)),
            projection: field_of_view.map_or(still.projection, |angle| still.projection.spanning(angle)),
            lens: still
                .lens
                .map(|lens| if focuses { Lens { focus: position.distance(target), ..lens } } else { lens }),
            ..still.clone()
        };
        let mut poses =
            vec![Pose { position: first.position, target: first.target, up: path.up, field_of_view }];
        let mut times = vec![0.0];
        for key in path.keyframes {
            self.source.with(key, |key| {
                let (last, last_time) = (poses[poses.len() - 1], times[times.len() - 1]);
                require(
                    key.time > last_time && key.time.is_finite(),
                    &format!("this `time` must be later than {last_time}; the camera's own pose is at 0"),
                )?;
                require(
                    key.fov.is_none() || field_of_view.is_some(),
                    "only a perspective camera has a `fov`",
                )?;
                let pose = Pose {
                    position: key.position.map_or(last.position, |point| self.place(point)),
                    target: key.look_at.map_or(last.target, |point| self.place(point)),
                    up: key.up.map(Point::vector).or(last.up),
                    field_of_view: key.fov.or(last.field_of_view),
                };
                times.push(key.time);
                poses.push(pose);
                posed(pose).validate()
            })?;
        }

        let track = |value: &dyn Fn(&Pose) -> DVec4| {
            let track = Track::new(times.clone(), poses.iter().map(value).collect(), Between::Line)?;
            Result::<_>::Ok(if path.interpolation == Interpolation::Smooth {
                track.smoothed()
            } else {
                track
            })
        };
        let (position, target) =
            (track(&|pose| pose.position.extend(0.0))?, track(&|pose| pose.target.extend(0.0))?);
        let angle = track(&|pose| DVec4::X * pose.field_of_view.unwrap_or_default())?;
        let up = track(&|&pose| posed(pose).up.normalize().extend(0.0))?;
        // A look straight down has an up of its own, which must be left gradually.
        let is_tilted = poses.iter().any(|&pose| posed(pose).up != scene_up);
        let span = position.span();
        let pose = move |time| {
            Ok(posed(Pose {
                position: position.at(time).truncate(),
                target: target.at(time).truncate(),
                up: is_tilted.then(|| up.at(time).truncate()),
                field_of_view: field_of_view.map(|_| angle.at(time).x),
            }))
        };
        Ok(Motion { span, rate: path.rate, pose: Arc::new(pose) })
    }
}
