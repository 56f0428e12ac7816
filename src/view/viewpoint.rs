//! Where a person looks from. Lengths are in metres.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::camera::{Camera, Projection, upright};
use crate::error::{Result, require};
use crate::math::require_place;
use crate::scene::Scene;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Viewpoint {
    /// The scene's first camera.
    #[default]
    Home,
    /// Another of its cameras, with its lens and all else.
    Named {
        name: String,
    },
    Free {
        position: [f64; 3],
        target: [f64; 3],
        fov: f64,
        shift: [f64; 2],
    },
    /// Straight down, from the height of `centre`. What lies above is cut away, and still casts its shadows.
    Plan {
        centre: [f64; 3],
        height: f64,
    },
}

impl Viewpoint {
    pub fn validate(&self) -> Result<()> {
        match *self {
            Self::Home | Self::Named { .. } => Ok(()),
            Self::Free { position, target, fov, shift } => {
                require_place(target.into())?;
                Camera { shift: shift.into(), ..Camera::look_at(position, target, fov) }.validate()
            }
            Self::Plan { centre, height } => require_place(centre.into())
                .and(require((1e-6..1e9).contains(&height), "a plan needs a height")),
        }
    }

    /// A camera that the scene no longer has gives way to its first.
    pub fn camera(&self, scene: &Scene) -> Camera {
        let first = &scene.cameras[0];
        let at = |position: DVec3, target: DVec3, projection: Projection, shift: DVec2| Camera {
            position,
            target,
            up: upright(target - position, scene.up),
            projection,
            shift,
            mirrored: first.mirrored,
            filter: first.filter,
            ..Camera::look_at([0.0; 3], [1.0; 3], 40.0)
        };
        match *self {
            Self::Home => first.clone(),
            Self::Named { ref name } => scene.camera(Some(name)).unwrap_or(first).clone(),
            Self::Free { position, target, fov, shift } => at(
                position.into(),
                target.into(),
                Projection::Perspective { field_of_view: fov },
                shift.into(),
            ),
            Self::Plan { centre, height } => at(
                centre.into(),
                DVec3::from(centre) - scene.up * height,
                Projection::Orthographic { height },
                DVec2::ZERO,
            ),
        }
    }
}
