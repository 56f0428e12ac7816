//! The baked scene as triangles with vertices, ready to be written.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DQuat, DVec3, UVec2, Vec2, Vec3};
use image::RgbaImage;

use super::atlas::{Atlas, Island};
use super::facets::{Facet, key};
use super::pages::{Coat, Layout};
use super::raster::texels;
use crate::camera::Camera;
use crate::math::Ball;
use crate::render::Texels;
use crate::scene::Scene;
use crate::world::Intersection;

/// A face that lies in the plane of another and hides it is lifted by this many texels, or it would flicker.
const LIFT: f32 = 0.1;

pub(crate) struct Model {
    /// Each object's name and pieces.
    pub objects: Vec<(String, Vec<Piece>)>,
    pub pages: Vec<(Coat, RgbaImage)>,
    /// Into the space of `upright`.
    pub world_from_model: DAffine3,
    /// In that space, each with a near and a far depth that suit a depth buffer.
    pub cameras: Vec<Camera>,
}

/// The triangles of an object that are drawn from one page.
#[derive(Default)]
pub(crate) struct Piece {
    /// `None` if they are black.
    pub page: Option<usize>,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub has_own_uvs: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// In the page, in the lightmap, and the mesh's own. Each runs from the top left of its image.
    pub uvs: [Vec2; 3],
}

impl Model {
    pub(super) fn new(
        scene: &Scene,
        atlas: &Atlas,
        black: &[Facet],
        layout: &Layout,
        images: Vec<RgbaImage>,
        sky: Ball,
    ) -> Self {
        let mut builders = BTreeMap::<(u32, Option<usize>), Builder>::new();
        for (island, panel) in atlas.islands.iter().zip(&layout.panels) {
            let builder = builders.entry((island.facets[0].side.object, Some(panel.slot.page))).or_default();
            let (page, lift) = (layout.pages[panel.slot.page].1.as_vec2(), lift_of(scene, island));
            let uvs = |place: Vec2| {
                let in_page = (panel.slot.origin.as_vec2() + place * panel.zoom as f32) / page;
                [in_page, (island.origin.as_vec2() + place) / atlas.size()[0] as f32]
            };
            for (facet, flat) in island.facets.iter().zip(&island.flats) {
                builder.add(scene, facet, flat.0.map(uvs), lift);
            }
        }
        for facet in black {
            builders.entry((facet.side.object, None)).or_default().add(
                scene,
                facet,
                [[Vec2::ZERO; 2]; 3],
                0.0,
            );
        }
        let mut objects = BTreeMap::<u32, Vec<Piece>>::new();
        for ((object, page), builder) in builders {
            objects.entry(object).or_default().push(Piece { page, ..builder.piece });
        }

        let upright = upright(scene);
        Self {
            objects: objects
                .into_iter()
                .map(|(index, pieces)| (scene.world.objects[index as usize].name.clone(), pieces))
                .collect(),
            pages: layout.pages.iter().map(|page| page.0).zip(images).collect(),
            world_from_model: upright * DAffine3::from_translation(scene.centre),
            cameras: scene
                .cameras
                .iter()
                .map(|camera| clipped(scene, camera, atlas.texel_size, sky).transformed(upright))
                .collect(),
        }
    }

    pub(super) fn add_sky(&mut self, piece: Piece, image: RgbaImage) {
        self.objects.push(("sky".into(), vec![Piece { page: Some(self.pages.len()), ..piece }]));
        self.pages.push((Coat::Textured, image));
    }
}

/// From the user's space into one where +y is up, and in which the first camera's picture is not mirrored.
pub(super) fn upright(scene: &Scene) -> DAffine3 {
    let handedness = DVec3::ONE.with_x(if scene.cameras[0].mirrored { -1.0 } else { 1.0 });
    DAffine3::from_scale(handedness) * DAffine3::from_quat(DQuat::from_rotation_arc(scene.up, DVec3::Y))
}

/// The near depth is as great as it may be, since the precision of all others follows from it.
pub(super) fn clipped(scene: &Scene, camera: &Camera, texel_size: f32, sky: Ball) -> Camera {
    const SIDE: u32 = 16;
    let view = camera.view(scene.centre, camera.size);
    let step = UVec2::from(camera.size).as_vec2() / (SIDE - 1) as f32;
    let nearest = |place: UVec2| scene.world.intersect(&view.ray(place.as_vec2() * step, Vec2::splat(0.5)));
    let near = texels(UVec2::splat(SIDE))
        .filter_map(nearest)
        .map(|nearest| nearest.distance / 4.0)
        .fold(8.0 * texel_size, f32::min);
    let near = camera.clip[0].max(near.max(0.01 * texel_size).into());
    Camera { clip: [near, near + 4.0 * f64::from(sky.radius)], ..camera.clone() }
}

/// In metres.
fn lift_of(scene: &Scene, island: &Island) -> f32 {
    let hides_another = |facet: &Facet| {
        let (point, object) = (facet.middle(scene), facet.side.object);
        scene.world.other_in_plane(&point, |nearest: &Intersection| nearest.side.object == object).is_some()
            && scene.world.is_exposed(object, &point, -point.normal)
    };
    let mut some = island.facets.iter().step_by(island.facets.len().div_ceil(8));
    if some.any(hides_another) { LIFT * island.texel_size(0) } else { 0.0 }
}

/// The keys of a vertex's position, normal and coordinates.
type VertexKey = ([u32; 3], [u32; 3], [[u32; 2]; 3]);

#[derive(Default)]
struct Builder {
    piece: Piece,
    known: HashMap<VertexKey, u32>,
}

impl Builder {
    fn add(&mut self, scene: &Scene, facet: &Facet, baked_uvs: [[Vec2; 2]; 3], lift: f32) {
        let own_uvs = facet.own_uvs(scene).filter(|(attributes, _)| !attributes.uvs.is_empty());
        self.piece.has_own_uvs = own_uvs.is_some();
        for (index, (corner, [in_page, in_lightmap])) in facet.corners.into_iter().zip(baked_uvs).enumerate()
        {
            let own = own_uvs.map(|(_, uvs)| uvs[index][0]);
            let own = own.filter(|uv| uv.is_finite()).map_or(Vec2::ZERO, |uv| uv.with_y(1.0 - uv.y));
            let normal = scene.world.point_near(facet.side, corner).shading_normal.normalize_or(Vec3::Y);
            let vertex =
                Vertex { position: corner + normal * lift, normal, uvs: [in_page, in_lightmap, own] };
            // Normals and coordinates are found from within each facet, and differ in their last digits.
            let vertex_key =
                (key(corner), key((normal * 64.0).round()), vertex.uvs.map(|uv| key((uv * 65536.0).round())));
            let Piece { vertices, indices, .. } = &mut self.piece;
            indices.push(*self.known.entry(vertex_key).or_insert_with(|| {
                vertices.push(vertex);
                vertices.len() as u32 - 1
            }));
        }
    }
}
