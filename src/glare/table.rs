//! A luminaire's table of UGR in the standard rooms of CIE 190.
//!
//! Lengths are in H, the height of the luminaires above the eye. They hang 0.25 apart. The eye is at the middle of a wall, and
//! its background is the indirect light of the walls, from the balance of three surfaces: the plane of the luminaires, the
//! walls, and the plane of the eye.

use std::f64::consts::PI;

use glam::{DMat3, DVec2, DVec3};

use super::formulas::{ugr, weight_of_lamp};
use crate::error::{Error, Result, require};
use crate::light::{Luminaire, Product};
use crate::math::luminance;
use crate::scene::Scene;

/// H, in metres.
const HEIGHT: f64 = 2.0;
const PER_SIDE: f64 = 4.0;

/// Across the line of sight, and along it.
#[rustfmt::skip]
const ROOMS: [[u8; 2]; 19] = [
    [2, 2], [2, 3], [2, 4], [2, 6], [2, 8], [2, 12],
    [4, 2], [4, 3], [4, 4], [4, 6], [4, 8], [4, 12],
    [8, 4], [8, 6], [8, 8], [8, 12],
    [12, 4], [12, 6], [12, 8],
];

/// Of the ceiling, the walls and the plane.
const REFLECTANCES: [[f64; 3]; 5] =
    [[0.7, 0.5, 0.2], [0.7, 0.3, 0.2], [0.5, 0.5, 0.2], [0.5, 0.3, 0.2], [0.3, 0.3, 0.2]];

impl Scene {
    /// The standard table of UGR of the scene's one kind of luminaire, at its flux and a spacing of 0.25 H.
    ///
    /// Rows are rooms of 2 H by 2, 3, 4, 6, 8 and 12; 4 H by the same; 8 H by 4, 6, 8 and 12; and 12 H by 4, 6 and 8. Five
    /// columns are viewed crosswise and five endwise, for reflectances of 70/50/20, 70/30/20, 50/50/20, 50/30/20 and
    /// 30/30/20. A rating below 0, as where no luminaire shines towards the eye, is given as 0.
    ///
    /// # Errors
    /// [`Error::Input`], or [`Error::Invalid`] for a scene with no file, unless there is exactly one kind of luminaire, with an opening that has an area.
    pub fn ugr_table(&self) -> Result<[[f64; 10]; 19]> {
        let cause = "a table of UGR needs an .ies or .ldt file, or a scene with one kind of luminaire";
        let luminaire = self
            .lights
            .luminaires()
            .next()
            .filter(|first| self.lights.luminaires().all(|own| own.is_like(first)));
        let luminaire = luminaire.ok_or_else(|| self.blame(Error::Invalid(cause.into())))?;
        let cause = "the luminaire's opening has no area, so it has no luminance; put it in a scene, and give it a `size`";
        require(luminaire.product.aperture.has_area(), cause).map_err(|error| self.blame(error))?;
        let table = Table::new(luminaire);
        Ok(ROOMS.map(|room| {
            let ratings =
                [false, true].map(|is_endwise| table.ratings(room.map(f64::from).into(), is_endwise));
            std::array::from_fn(|column| ratings[column / 5][column % 5])
        }))
    }
}

struct Table<'a> {
    product: &'a Product,
    /// Multiplies its web.
    strength: f64,
    /// Its lumens in small cells of direction.
    beams: Vec<(DVec3, f64)>,
    /// Whether it is longest along C0, as in most IES files, and not along C90.
    is_turned: bool,
}

impl<'a> Table<'a> {
    fn new(luminaire: &'a Luminaire) -> Self {
        let product = &*luminaire.product;
        let strength = f64::from(luminance(luminaire.flux()) / product.web.flux());
        let beam = |cell: u32| {
            let [around, down] =
                [f64::from(cell % 72) * 5.0 + 2.5, f64::from(cell / 72) * 0.5 + 0.25].map(f64::to_radians);
            let direction = (DVec2::from_angle(around) * down.sin()).extend(-down.cos());
            let solid_angle = down.sin() * 5f64.to_radians() * 0.5f64.to_radians();
            (direction, strength * f64::from(product.web.intensity(direction.as_vec3())) * solid_angle)
        };
        let is_turned =
            product.aperture.size.x > product.aperture.size.y && product.datasheet.lamp_sets.is_empty();
        Self { product, strength, beams: (0..72 * 360).map(beam).collect(), is_turned }
    }

    fn ratings(&self, room: DVec2, is_endwise: bool) -> [f64; 5] {
        let looks_along_c90 = is_endwise != self.is_turned;
        let in_own_space = |place: DVec2| if looks_along_c90 { place } else { place.perp() };
        let [across, along] = (room * PER_SIDE).to_array().map(|count| count as u32);
        let term = |index: u32| {
            let place = (DVec2::new((index % across).into(), (index / across).into()) + 0.5) / PER_SIDE
                - DVec2::X * room.x / 2.0;
            let (direction, distance) = (-in_own_space(place).extend(1.0) * HEIGHT).normalize_and_length();
            let intensity = self.strength * f64::from(self.product.web.intensity(direction.as_vec3()));
            let area = f64::from(self.product.aperture.projected_area(direction.as_vec3())).max(1e-12);
            (intensity / distance).powi(2) / area * weight_of_lamp(DVec3::new(place.x, 1.0, place.y))
        };
        let sum: f64 = (0..across * along).map(term).sum();
        let direct = self.direct_light(in_own_space(room).abs());
        REFLECTANCES.map(|reflectances| {
            let exchange = form_factors(room) * DMat3::from_diagonal(reflectances.into());
            let indirect = (DMat3::IDENTITY - exchange).inverse() * direct - direct;
            ugr(sum, indirect.y).max(0.0)
        })
    }

    /// In lux, on the three surfaces of a room that has these sides along C0 and C90.
    fn direct_light(&self, room: DVec2) -> DVec3 {
        let mut flux = DVec3::ZERO;
        for &(direction, lumens) in &self.beams {
            // The share of the luminaires whose beam reaches the plane. The standard takes it for a spacing of H.
            let shift = (direction.truncate() / direction.z).abs().round();
            let share = (1.0 - shift / room).max(DVec2::ZERO).element_product();
            flux += lumens * if direction.z > 0.0 { DVec3::X } else { DVec3::new(0.0, 1.0 - share, share) };
        }
        let (plan, walls) = (room.element_product(), 2.0 * room.element_sum());
        flux * (plan * PER_SIDE * PER_SIDE) / (DVec3::new(plan, walls, plan) * HEIGHT * HEIGHT)
    }
}

/// Row i holds those from surface i.
fn form_factors(room: DVec2) -> DMat3 {
    let DVec2 { x, y } = room;
    let side = |a: f64, b: f64| a * b.hypot(1.0) * (a / b.hypot(1.0)).atan() - a * a.atan();
    let logarithm = ((1.0 + x * x) * (1.0 + y * y) / (1.0 + x * x + y * y)).ln() / 2.0;
    let opposed = 2.0 / (PI * x * y) * (logarithm + side(x, y) + side(y, x));
    let from_walls = (1.0 - opposed) * x * y / (2.0 * (x + y));
    DMat3::from_cols_array_2d(&[
        [0.0, 1.0 - opposed, opposed],
        [from_walls, 1.0 - 2.0 * from_walls, from_walls],
        [opposed, 1.0 - opposed, 0.0],
    ])
    .transpose()
}
