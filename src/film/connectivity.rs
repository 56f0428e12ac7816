//! Which texels of a lightmap the denoiser may combine. Neighbours in the atlas may lie far apart in the scene, or on
//! two sides of a wall.

use glam::UVec2;
use rayon::prelude::*;

/// The steps across and down to the eight neighbours. In reverse order, each is the opposite one.
pub(crate) const NEIGHBOURS: [(isize, isize); 8] =
    [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];

/// For distances of 1, 2, 4, 8 and 16.
const LEVELS: usize = 5;

/// For each distance and texel, a bit for each of `NEIGHBOURS`. It is set if the whole way there is open.
pub(crate) struct Connectivity {
    levels: Vec<Vec<u8>>,
    width: usize,
}

impl Connectivity {
    /// `links` says whether the way is open from a texel to the next along x, and along y.
    pub fn new([width, height]: [u32; 2], links: impl Fn(UVec2) -> [bool; 2] + Sync) -> Self {
        let size = UVec2::new(width, height);
        let step = |from: UVec2, across: isize, down: isize| {
            from.checked_add_signed([across as i32, down as i32].into()).filter(|to| to.cmplt(size).all())
        };
        let masks = |is_open: &(dyn Fn(UVec2, usize) -> Option<bool> + Sync)| -> Vec<u8> {
            let mask = |index: u32| {
                let texel = UVec2::new(index % width, index / width);
                (0..8).map(|way| u8::from(is_open(texel, way) == Some(true)) << way).sum::<u8>()
            };
            (0..width * height).into_par_iter().map(mask).collect()
        };
        let mut levels = vec![masks(&|from, way| {
            let to = step(from, NEIGHBOURS[way].0, NEIGHBOURS[way].1)?;
            // A diagonal needs all four sides of its square.
            let (low, high) = (from.min(to), from.max(to));
            let across = low.x == high.x || links(low)[0] && links(low.with_y(high.y))[0];
            Some(across && (low.y == high.y || links(low)[1] && links(low.with_x(high.x))[1]))
        })];
        for level in 0..LEVELS - 1 {
            let is_open =
                |at: UVec2, way: usize| levels[level][(at.y * width + at.x) as usize] >> way & 1 == 1;
            let next = masks(&|from, way| {
                let middle = step(from, NEIGHBOURS[way].0 << level, NEIGHBOURS[way].1 << level)?;
                Some(is_open(from, way) && is_open(middle, way))
            });
            levels.push(next);
        }
        Self { levels, width: width as usize }
    }

    /// The bits of row `y` for `distance`, which is a power of two.
    #[inline(always)]
    pub fn row(&self, distance: isize, y: usize) -> &[u8] {
        &self.levels[distance.ilog2() as usize][y * self.width..][..self.width]
    }

    /// Whether a texel is connected to both its neighbours along x, and to both along y.
    pub fn is_within(&self, x: usize, y: usize) -> [bool; 2] {
        [0b0001_1000, 0b0100_0010].map(|both| self.levels[0][y * self.width + x] & both == both)
    }
}
