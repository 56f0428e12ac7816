//! Samples the sky where each part of a room sees it.
//!
//! A point deep in a room sees it through a window, whose place hardly changes from one point to the next. A point
//! in the window sees a wide part of it, whose direction does not change. So there are techniques of both kinds.

use glam::{Vec2, Vec3};

use super::portal_tiles::PortalTiles;
use super::{Portals, Sky};
use crate::geometry::SurfacePoint;
use crate::math::Rgb;
use crate::sampling::{Densities, Guide};

/// The square of sample values that picks a direction is cut into so many sectors along each side, so all are
/// equally bright.
const SECTORS_A_SIDE: usize = 8;
const SECTORS: usize = SECTORS_A_SIDE * SECTORS_A_SIDE;

/// The techniques are numbered: the sky's own, the sectors, and then the tiles of the portals.
const UNGUIDED: usize = 0;
const FIRST_SECTOR: usize = 1;
const FIRST_TILE: usize = FIRST_SECTOR + SECTORS;

#[derive(Clone)]
pub(crate) struct SkyTechniques(Option<PortalTiles>);

impl SkyTechniques {
    pub fn new(portals: Option<&Portals>) -> Self {
        Self(portals.map(PortalTiles::new))
    }

    /// The weight of each, where nothing is known.
    pub fn prior(&self) -> Vec<f32> {
        let tiles = self.0.iter().flat_map(|tiles| &tiles.tiles).map(|tile| 0.5 * tile.share);
        [0.25].into_iter().chain([0.25 / SECTORS as f32; SECTORS]).chain(tiles).collect()
    }

    /// That of the sky's own samples.
    pub fn unguided_pdf(densities: &Densities) -> f32 {
        densities.0[0].1
    }

    /// A direction on the side of `receiver`. The technique after the last, which a thinned guide has, takes no sample.
    #[inline]
    pub fn sample(&self, sky: &Sky, technique: usize, receiver: &SurfacePoint, u: Vec2) -> Option<Vec3> {
        let direction = match technique {
            UNGUIDED => sky.sample(Some(receiver), u),
            FIRST_SECTOR..FIRST_TILE => {
                let sector = technique - FIRST_SECTOR;
                let corner = Vec2::new((sector % SECTORS_A_SIDE) as f32, (sector / SECTORS_A_SIDE) as f32);
                // Not quite on its edge, where rounding could give it the density of its neighbour.
                sky.sample(
                    None,
                    (corner + u.clamp(Vec2::splat(1e-3), Vec2::splat(0.999))) / SECTORS_A_SIDE as f32,
                )
            }
            _ => self.0.as_ref()?.sample(technique - FIRST_TILE, receiver.position, u),
        };
        direction.filter(|direction| direction.dot(receiver.normal) > 0.0)
    }

    /// The radiance from `direction`, and the techniques that can find it.
    #[inline]
    pub fn eval(&self, sky: &Sky, receiver: &SurfacePoint, direction: Vec3) -> Option<(Rgb, Densities)> {
        let look = sky.look(receiver, direction)?;
        let [x, y] =
            look.u.to_array().map(|u| ((u * SECTORS_A_SIDE as f32) as usize).min(SECTORS_A_SIDE - 1));
        let tile = self.0.as_ref().and_then(|tiles| tiles.crossed_by(receiver.position, direction));
        let densities = Densities([
            (UNGUIDED, look.pdf_at_receiver),
            (FIRST_SECTOR + y * SECTORS_A_SIDE + x, look.pdf * SECTORS as f32),
            tile.map_or((UNGUIDED, 0.0), |(tile, pdf)| (FIRST_TILE + tile, pdf)),
        ]);
        Some((look.radiance, densities))
    }
}

#[derive(Clone)]
pub(crate) struct SkyGuide {
    pub techniques: SkyTechniques,
    pub guide: Guide,
}

impl SkyGuide {
    /// A direction, with what `eval_direct` gives for it.
    #[inline]
    pub(super) fn sample(&self, sky: &Sky, receiver: &SurfacePoint, u: Vec2) -> Option<(Vec3, Rgb, f32)> {
        let mixture = self.guide.at(receiver.position, receiver.normal);
        let choice = mixture.sample(u.x)?;
        let direction = self.techniques.sample(sky, choice.index, receiver, u.with_x(choice.remainder))?;
        let (radiance, densities) = self.techniques.eval(sky, receiver, direction)?;
        let pdf = densities.under(mixture);
        (pdf > 0.0 && pdf.is_finite()).then_some((direction, radiance, pdf))
    }

    /// As `Sky::eval_direct`.
    #[inline]
    pub(super) fn eval_direct(
        &self,
        sky: &Sky,
        receiver: &SurfacePoint,
        direction: Vec3,
    ) -> Option<(Rgb, f32)> {
        let (radiance, densities) = self.techniques.eval(sky, receiver, direction)?;
        let pdf = densities.under(self.guide.at(receiver.position, receiver.normal));
        (pdf > 0.0 && pdf.is_finite()).then_some((radiance, pdf))
    }
}
