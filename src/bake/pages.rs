//! Where each island goes in the model's textures.
//!
//! An unlit material has one texture, so light and colour are multiplied beforehand. An island that has a texture
//! is painted larger than it is in the lightmap, to keep its detail.

use glam::UVec2;

use super::atlas::Island;
use super::packing::{Slot, pack};
use crate::material::Material;
use crate::scene::Scene;

/// The side that all graphics cards take, unless the lightmap is larger.
const USUAL_SIDE: u32 = 4096;

/// The textured islands together fill at most about so many pages of that side.
const MAX_PAGES: f32 = 4.0;
const MAX_ZOOM: u32 = 16;

/// How a page is stored and drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coat {
    Plain,
    Textured,
    /// Each texel is there or not.
    Cutout,
    /// What lies behind shows through.
    Clear,
}

impl Coat {
    fn of(material: &Material) -> Self {
        match material.opacity.constant() {
            _ if material.traits().transmits => Self::Clear,
            None if material.filter.constant().is_some() => Self::Cutout,
            _ if material.has_holes() => Self::Clear,
            _ if material.is_textured() => Self::Textured,
            _ => Self::Plain,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Panel {
    pub slot: Slot,
    /// Its texels along one of the lightmap's.
    pub zoom: u32,
}

pub(super) struct Layout {
    /// One for each island.
    pub panels: Vec<Panel>,
    pub pages: Vec<(Coat, UVec2)>,
}

impl Layout {
    pub fn new(scene: &Scene, islands: &[Island], lightmap_side: u32) -> Self {
        let side = USUAL_SIDE.max(lightmap_side);
        let material = |island: &Island| &island.facets[0].object(scene).material;
        let ideal_zooms: Vec<u32> = islands
            .iter()
            .map(|island| ideal_zoom(scene, island).min(side / island.texels.size.max_element()))
            .collect();
        let fits = |&most: &u32| {
            let area = |(island, ideal): (&Island, &u32)| {
                (island.texels.size * most.min(*ideal)).element_product() as f32
            };
            islands.iter().zip(&ideal_zooms).map(area).sum::<f32>() < 0.9 * MAX_PAGES * (side * side) as f32
        };
        let max_zoom = (1..=MAX_ZOOM).rev().find(fits).unwrap_or(1);

        let (mut panels, mut pages) = (vec![Panel::default(); islands.len()], Vec::new());
        for coat in [Coat::Plain, Coat::Textured, Coat::Cutout, Coat::Clear] {
            let members: Vec<usize> =
                (0..islands.len()).filter(|&index| Coat::of(material(&islands[index])) == coat).collect();
            let zoom = |index: usize| ideal_zooms[index].min(max_zoom);
            let sizes: Vec<UVec2> =
                members.iter().map(|&index| islands[index].texels.size * zoom(index)).collect();
            let area: f32 = sizes.iter().map(|size| size.element_product() as f32).sum();
            let width = sizes.iter().map(|size| size.x).fold((1.1 * area.sqrt()) as u32, u32::max).min(side);
            let (slots, sizes) = pack(&sizes, UVec2::new(width, side)).unwrap_or_default();
            for (index, slot) in members.into_iter().zip(slots) {
                panels[index] =
                    Panel { slot: Slot { page: pages.len() + slot.page, ..slot }, zoom: zoom(index) };
            }
            pages.extend(sizes.into_iter().map(|size| (coat, size)));
        }
        Self { panels, pages }
    }

    pub fn texels(&self) -> f64 {
        self.pages.iter().map(|(_, size)| f64::from(size.element_product())).sum()
    }
}

/// Half as many texels again as its textures have, since they are filtered twice. Judged by its largest facet.
fn ideal_zoom(scene: &Scene, island: &Island) -> u32 {
    let area = |&index: &usize| island.facets[index].area().to_bits();
    let largest = (0..island.facets.len()).max_by_key(area).unwrap_or(0);
    let facet = &island.facets[largest];
    let object = facet.object(scene);
    if !object.material.is_textured() {
        return 1;
    }
    let (frequency, tangents) = (object.material.frequency(), object.geometry.tangents(&facet.middle(scene)));
    let per_uv = tangents.map_or(0.0, |metres| metres.along_u.length().min(metres.along_v.length()).recip());
    let details_per_texel = (frequency.x * per_uv).max(frequency.y) * island.texel_size(largest);
    ((1.5 * details_per_texel).ceil() as u32).clamp(2, MAX_ZOOM)
}
