//! A room's portals as a few rectangles, each of which can be sampled on its own.

use glam::{UVec2, Vec2, Vec3};

use super::portals::{CELLS, Enclosure, FACES, Portals};

/// More fit the part of a window that a point sees more closely, and need more trials to tell apart.
const MAX_TILES: usize = 48;

#[derive(Clone)]
pub(super) struct PortalTiles {
    enclosure: Enclosure,
    pub tiles: Vec<Tile>,
    /// By face, and then by cell.
    tile_of: Vec<Option<u8>>,
}

/// A rectangle of cells on one face of the enclosure.
#[derive(Clone)]
pub(super) struct Tile {
    face: usize,
    low: UVec2,
    size: UVec2,
    /// Its share of the light that is known to get in.
    pub share: f32,
}

impl Tile {
    /// The least one that holds all the portals of a rectangle. `None` if that has none.
    fn within(portals: &Portals, face: usize, low: UVec2, size: UVec2) -> Option<Self> {
        let open = || cells(low, size).filter(|&cell| portals.share(face, index_of(cell)) > 0.0);
        let (low, high) = (open().reduce(UVec2::min)?, open().reduce(UVec2::max)?);
        let share = open().map(|cell| portals.share(face, index_of(cell))).sum();
        Some(Self { face, low, size: high + 1 - low, share })
    }

    /// What halving it is worth.
    fn coarseness(&self) -> f32 {
        self.share * (self.size.element_product() - 1) as f32
    }
}

fn cells(low: UVec2, size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.element_product()).map(move |index| low + UVec2::new(index % size.x, index / size.x))
}

fn index_of(cell: UVec2) -> usize {
    cell.y as usize * CELLS + cell.x as usize
}

impl PortalTiles {
    pub fn new(portals: &Portals) -> Self {
        let whole = |face| Tile::within(portals, face, UVec2::ZERO, UVec2::splat(CELLS as u32));
        let mut tiles: Vec<Tile> = (0..FACES).filter_map(whole).collect();
        while tiles.len() < MAX_TILES
            && let Some(coarsest) =
                (0..tiles.len()).max_by(|&a, &b| tiles[a].coarseness().total_cmp(&tiles[b].coarseness()))
            && tiles[coarsest].coarseness() > 0.0
        {
            let Tile { face, low, size, .. } = tiles.remove(coarsest);
            let step = if size.x >= size.y { UVec2::X } else { UVec2::Y } * (size / 2);
            let halves =
                [(low, UVec2::select(step.cmpeq(UVec2::ZERO), size, step)), (low + step, size - step)];
            tiles.extend(halves.into_iter().filter_map(|(low, size)| Tile::within(portals, face, low, size)));
        }
        let mut tile_of = vec![None; FACES * CELLS * CELLS];
        for (index, tile) in tiles.iter().enumerate() {
            for cell in cells(tile.low, tile.size) {
                tile_of[tile.face * CELLS * CELLS + index_of(cell)] = Some(index as u8);
            }
        }
        Self { enclosure: portals.enclosure, tiles, tile_of }
    }

    /// The direction from a point to a uniform one of `tile`. `None` if it would not leave the enclosure there.
    #[inline]
    pub fn sample(&self, tile: usize, from: Vec3, u: Vec2) -> Option<Vec3> {
        let Tile { face, low, size, .. } = *self.tiles.get(tile)?;
        let along = u * size.as_vec2();
        let steps = along.as_uvec2().min(size - 1);
        let offset = self.enclosure.point_in(face, index_of(low + steps), along - steps.as_vec2()) - from;
        offset.try_normalize().filter(|direction| (direction[face / 2] > 0.0) == (face % 2 == 1))
    }

    /// The tile by which a ray leaves, and the pdf with which `sample` picks its `direction` there.
    #[inline]
    pub fn crossed_by(&self, from: Vec3, direction: Vec3) -> Option<(usize, f32)> {
        let entry = self.enclosure.entry(from, -direction).filter(|entry| entry.distance < 0.0)?;
        let tile = usize::from(self.tile_of[entry.face * CELLS * CELLS + entry.cell_index()]?);
        let area = self.enclosure.cell_area(entry.face) * self.tiles[tile].size.element_product() as f32;
        Some((tile, entry.distance * entry.distance / (area * direction[entry.face / 2].abs())))
    }
}
