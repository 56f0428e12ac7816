//! Which sides of each triangle are drawn, and where they lie in the lightmap.
//!
//! A triangle has one place in the lightmap, and a double-sided material shows that from both sides. So one whose sides
//! both have light, or could both be seen, becomes two faces back to back, with a single-sided twin of its material.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use glam::{Vec2, Vec3};

use crate::bake::atlas::Atlas;
use crate::bake::document::Document;
use crate::bake::facets::{Facet, key};
use crate::render::Texels;
use crate::world::PrimitiveSide;

#[derive(Clone, Copy)]
pub(super) struct Face {
    pub facet: Facet,
    /// In the lightmap.
    uvs: [Vec2; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Corner<'a> {
    pub facet: &'a Facet,
    /// In the traced space.
    pub position: Vec3,
    pub lightmap_uv: Vec2,
}

/// The faces of each object that is yet to be written.
pub(super) struct Sides {
    by_object: BTreeMap<u32, Vec<Face>>,
    black: Vec2,
    /// The twin of each material that has one.
    twins: HashMap<usize, usize>,
}

/// The faces of one primitive.
pub(super) struct Batch {
    pub faces: Vec<Face>,
    /// Whether they lie back to back, and need the twin.
    pub is_doubled: bool,
}

impl Sides {
    pub fn new(atlas: &Atlas, dark: &[Facet]) -> Self {
        let side = atlas.size()[0] as f32;
        let black = atlas.black_spot.unwrap_or_default() / side;
        let lit = atlas.islands.iter().flat_map(|island| {
            let uv = move |place: Vec2| (island.origin.as_vec2() + place) / side;
            island
                .facets
                .iter()
                .zip(&island.flats)
                .map(move |(&facet, flat)| Face { facet, uvs: flat.0.map(uv) })
        });
        let mut by_object = BTreeMap::<u32, Vec<Face>>::new();
        for face in lit.chain(dark.iter().map(|&facet| Face { facet, uvs: [black; 3] })) {
            by_object.entry(face.facet.side.object).or_default().push(face);
        }
        // The model's own order, which matters to blending and to the vertex cache.
        for faces in by_object.values_mut() {
            faces.sort_by_key(|face| (face.facet.triangle, !face.facet.side.front));
        }
        Self { by_object, black, twins: HashMap::new() }
    }

    pub fn objects(&self) -> impl Iterator<Item = u32> {
        self.by_object.keys().copied()
    }

    pub fn faces_of(&self, object: u32) -> &[Face] {
        self.by_object.get(&object).map_or(&[], Vec::as_slice)
    }

    /// The primitives of `object`: none, one or two.
    pub fn take(&mut self, object: u32, is_double_sided: bool) -> Vec<Batch> {
        let (mut single, mut doubled) = (Vec::new(), Vec::new());
        let faces = self.by_object.remove(&object).unwrap_or_default();
        for sides in faces.chunk_by(|a, b| a.facet.triangle == b.facet.triangle) {
            match *sides {
                [_, _] if is_double_sided => doubled.extend(sides),
                [back] if !back.facet.side.front && is_double_sided => single.push(back.turned()),
                [back] if !back.facet.side.front => {
                    single.push(Face { uvs: [self.black; 3], ..back.turned() })
                }
                _ => single.push(sides[0]),
            }
        }
        let batches =
            [Batch { faces: single, is_doubled: false }, Batch { faces: doubled, is_doubled: true }];
        batches.into_iter().filter(|batch| !batch.faces.is_empty()).collect()
    }

    /// The single-sided copy of a `material`, under the same name.
    pub fn twin(&mut self, document: &mut Document, material: usize) -> usize {
        *self.twins.entry(material).or_insert_with(|| {
            let mut twin = document.json["materials"][material].clone();
            match twin.as_object_mut().and_then(|members| members.remove("doubleSided")) {
                Some(was) if was == true => document.push("materials", twin),
                _ => material,
            }
        })
    }
}

impl Face {
    /// The other side, with the light of this one.
    fn turned(self) -> Self {
        let ([a, b, c], [u, v, w], side) = (self.facet.corners, self.uvs, self.facet.side);
        let side = PrimitiveSide { front: !side.front, ..side };
        Self { facet: Facet { side, corners: [a, c, b], ..self.facet }, uvs: [u, w, v] }
    }

    pub fn corners(&self) -> [Corner<'_>; 3] {
        [0, 1, 2].map(|index| Corner {
            facet: &self.facet,
            position: self.facet.corners[index],
            lightmap_uv: self.uvs[index],
        })
    }
}

impl Batch {
    /// Its distinct vertices, and their indices. Corners with the same `identity`, side and place in the lightmap are one.
    /// A space that `is_mirrored` has the other winding.
    pub fn welded<K: Hash + Eq>(
        &self,
        is_mirrored: bool,
        identity: impl Fn(&Corner) -> K,
    ) -> (Vec<Corner<'_>>, Vec<u32>) {
        let (mut vertices, mut known) = (Vec::new(), HashMap::new());
        let wound = |[a, b, c]: [_; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] };
        let number = |corner: Corner<'_>| {
            // A mesh's own layout comes by way of barycentric weights, which round.
            (identity(&corner), corner.facet.side.front, key((corner.lightmap_uv * 65536.0).round()))
        };
        let indices = self.faces.iter().flat_map(|face| wound(face.corners())).map(|corner| {
            *known.entry(number(corner)).or_insert_with(|| {
                vertices.push(corner);
                vertices.len() as u32 - 1
            })
        });
        let indices = indices.collect();
        (vertices, indices)
    }
}

/// The accessor of `TEXCOORD_1`.
pub(super) fn lightmap_uvs(document: &mut Document, vertices: &[Corner]) -> usize {
    let uvs: Vec<_> = vertices.iter().map(|corner| corner.lightmap_uv.extend(0.0).extend(0.0)).collect();
    document.attribute("TEXCOORD_1", 2, &uvs)
}
