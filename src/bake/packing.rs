//! Packs rectangles on shelves, tallest first.

use std::cmp::Reverse;

use glam::UVec2;

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub page: usize,
    /// Of its top left corner.
    pub origin: UVec2,
}

/// A slot for each of `sizes` on pages of at most `page`, and the size that each page needs. `None` if one is too large.
pub(super) fn pack(sizes: &[UVec2], page: UVec2) -> Option<(Vec<Slot>, Vec<UVec2>)> {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&index| Reverse((sizes[index].y, sizes[index].x)));
    let (mut slots, mut pages) = (vec![Slot::default(); sizes.len()], Vec::<UVec2>::new());
    // What is left to the right of each rectangle, and below one that is lower than its shelf.
    let mut gaps: Vec<(Slot, UVec2)> = Vec::new();
    let least = sizes.iter().copied().fold(UVec2::MAX, UVec2::min);
    for index in order {
        let size = Some(sizes[index]).filter(|size| size.cmple(page).all())?;
        // Only the latest are searched, which keeps this linear.
        let gap = (0..gaps.len()).rev().take(256).find(|&gap| size.cmple(gaps[gap].1).all());
        let (slot, room) = gap.map(|gap| gaps.remove(gap)).unwrap_or_else(|| {
            if pages.last().is_none_or(|used| used.y + size.y > page.y) {
                pages.push(UVec2::ZERO);
            }
            let last = pages.len() - 1;
            (Slot { page: last, origin: UVec2::Y * pages[last].y }, size.with_x(page.x))
        });
        let beside = (Slot { origin: slot.origin + UVec2::X * size.x, ..slot }, room - UVec2::X * size.x);
        let below = (Slot { origin: slot.origin + UVec2::Y * size.y, ..slot }, size.with_y(room.y - size.y));
        gaps.extend([beside, below].into_iter().filter(|(_, room)| room.cmpge(least).all()));
        (slots[index], pages[slot.page]) = (slot, pages[slot.page].max(slot.origin + size));
    }
    Some((slots, pages))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::bake::raster::{Raster, texels};
    use crate::sampling::Seed;

    #[test]
    fn rectangles_lie_apart_within_their_pages_and_fill_most_of_them() {
        let mut rng = Seed::new(0).rng();
        let sizes: Vec<UVec2> = (0..3000)
            .map(|_| UVec2::from([(); 2].map(|()| 3 + (60.0 * rng.random::<f32>().powi(4)) as u32)))
            .collect();
        let (slots, pages) = pack(&sizes, UVec2::splat(400)).unwrap();
        let mut used: Vec<_> = pages.iter().map(|&size| Raster::from_fn(size, |_| false)).collect();
        for (slot, &size) in slots.iter().zip(&sizes) {
            assert!((slot.origin + size).cmple(pages[slot.page].min(UVec2::splat(400))).all());
            assert!(
                texels(size).all(|texel| !std::mem::replace(&mut used[slot.page][slot.origin + texel], true))
            );
        }
        let area = |sizes: &[UVec2]| sizes.iter().map(|size| size.element_product() as f32).sum::<f32>();
        assert!(area(&sizes) > 0.85 * area(&pages), "{} of {}", area(&sizes), area(&pages));
    }
}
