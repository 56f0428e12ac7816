//! Turns a light into a source in the traced space.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Mat3, Vec4};

use super::{Kind, Light, LitBox};
use crate::light::{Flaps, GroupedSource, Luminaire, Panel, Sky, Source, Spot};

impl LitBox {
    /// In a scene that was re-centred on `centre`, for a lamp at `lamp`.
    fn flaps(&self, centre: DVec3, lamp: DVec3) -> Flaps {
        let box_from_traced = self.world_from_box.inverse() * DAffine3::from_translation(centre);
        let (rows, lamp) =
            (DMat4::from(box_from_traced).transpose(), box_from_traced.transform_point3(lamp - centre));
        Flaps(std::array::from_fn(|side| {
            let (axis, sign) = (side / 2, if side.is_multiple_of(2) { 1.0 } else { -1.0 });
            let limit = self.corners[side % 2][axis];
            let plane = (rows.col(axis) - DVec4::W * limit) * sign;
            // A floor that lies in a flap is lit, however its points round.
            let margin = 1e-5 * (plane.w.abs() + (lamp[axis] - limit).abs());
            if limit.is_finite() { (plane + DVec4::W * margin).as_vec4() } else { Vec4::W }
        }))
    }
}

impl Light {
    /// The light in a scene that was re-centred on `centre`.
    pub(in crate::scene) fn grouped_source(&self, centre: DVec3) -> GroupedSource {
        GroupedSource { source: self.source(centre), group: self.group().into(), object: None }
    }

    pub(super) fn source(&self, centre: DVec3) -> Source {
        let point = |position: DVec3, radius: f64, is_softened, spot| Source::Point {
            position: (position - centre).as_vec3(),
            intensity: self.amount,
            spot,
            radius: radius as f32,
            is_softened,
        };
        match self.kind {
            Kind::Point { position, radius, is_softened } => point(position, radius, is_softened, None),
            Kind::Spot {
                position,
                radius,
                is_softened,
                direction,
                inner_degrees,
                outer_degrees,
                fade,
                exponent,
                ref flaps,
            } => {
                let axis = direction.normalize().as_vec3();
                let mut spot = Spot::new(axis, inner_degrees.to_radians(), outer_degrees.to_radians(), fade);
                spot.flaps = flaps.as_ref().map(|flaps| flaps.flaps(centre, position));
                point(position, radius, is_softened, Some(spot.with_exponent(exponent)))
            }
            Kind::Directional { direction, height, is_sun } => Source::Directional {
                direction: direction.normalize().as_vec3(),
                irradiance: self.amount,
                height,
                is_unseen: !is_sun,
            },
            Kind::Panel { position, half_axes, is_round, spread } => {
                let (middle, half_axes) = ((position - centre).as_vec3(), half_axes.map(DVec3::as_vec3));
                let half_angle = spread.to_radians() / 2.0;
                Source::Panel(Box::new(Panel::new(middle, half_axes, is_round, self.amount, half_angle)))
            }
            Kind::Luminaire { ref product, position, turn, .. } => {
                let position = (position - centre).as_vec3();
                let luminaire = Luminaire::new(Arc::clone(product), self.amount, position, rigid(turn));
                Source::Luminaire(Box::new(luminaire))
            }
            Kind::StandardSky { sky, turn } => Source::Sky(Sky::standard(self.amount, sky, rigid(turn))),
            Kind::Sky { map: None, .. } => Source::Sky(Sky::uniform(self.amount)),
            Kind::Sky { map: Some((ref image, turn)), rows_on_poles } => {
                Source::Sky(Sky::mapped(self.amount, Arc::clone(image), rigid(turn), rows_on_poles))
            }
        }
    }
}

/// Only the way that it faces, and whether it mirrors.
fn rigid(turn: DMat3) -> Mat3 {
    let up = turn.y_axis.normalize();
    let back = turn.z_axis.reject_from_normalized(up).normalize();
    DMat3::from_cols(up.cross(back) * turn.determinant().signum(), up, back).as_mat3()
}
