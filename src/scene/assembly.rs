//! Makes a scene's objects and lights ready to trace, and adds a staging to a scene that is.

use glam::{DAffine3, DVec3, Vec3};

use super::{Object, Scene, SceneBuilder, Staging, overlaps};
use crate::geometry::{Geometry, Mesh, PlacedMesh, Ray};
use crate::kernel::{Kernel, Precedence};
use crate::light::{AreaLight, Lights, Luminaire, Source};
use crate::material::{Material, Retouch};
use crate::math::{Aabb, Rgb};
use crate::sampling::{Sampler, Seed, warp};

/// From the middle of the ground to its edges, in radii of the model. That holds the shadows of a sun 7 degrees high.
/// Beyond it the sky shows a ground of the same luminance.
const GROUND_REACH: f32 = 12.0;

/// A level plane under a daylit scene, which takes its shadows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ground {
    pub reflectance: Rgb,
    /// A point of it. Without one it touches the scene's lowest point.
    pub through: Option<DVec3>,
}

impl Ground {
    pub fn transformed(self, transform: DAffine3) -> Self {
        Self { through: self.through.map(|point| transform.transform_point3(point)), ..self }
    }
}

impl Scene {
    /// Builds the ray kernel and the lights.
    pub(super) fn assemble(&mut self, mut sources: Vec<Source>, ground: Option<Ground>) {
        self.build_kernel(ground);
        for source in &mut sources {
            match source {
                Source::Luminaire(luminaire) => mount(luminaire, self),
                &mut Source::Point { position, radius, .. }
                    if radius > 0.0 && self.cuts_ball(position, radius) =>
                {
                    let place = (self.centre + position.as_dvec3()) / self.unit;
                    self.warnings.push(format!(
                        "a surface lies within the radius of the lamp at [{:.3}, {:.3}, {:.3}], and hides some of its light",
                        place.x, place.y, place.z
                    ));
                }
                _ => {}
            }
        }
        self.lights = Lights::new(sources, self.ball().cross_section());
    }

    /// Takes the lights, the cameras, the ground and the presentation of `additions`, and retouches its own materials.
    pub(crate) fn stage(&mut self, additions: SceneBuilder, mut retouch: Retouch, staging: Staging) {
        let mut sources = std::mem::replace(&mut self.lights, Lights::new(Vec::new(), 0.0)).into_sources();
        for object in &mut self.objects {
            retouch.apply(&mut object.material);
            if let Some(source) = object.source.filter(|_| retouch.light_scale != Rgb::ONE) {
                sources[source] = Source::Area(Box::new(AreaLight::new(&object.geometry, &object.material)));
            }
        }
        sources.extend(additions.lights.iter().map(|light| light.source(self.centre)));
        if additions.ground.is_some() {
            self.build_kernel(additions.ground);
        }
        self.lights = Lights::new(sources, self.ball().cross_section());
        self.cameras.splice(..0, additions.cameras);
        self.presentation = additions.presentation.or(self.presentation);
        self.staging = Some(staging);
        if self.lights.sources().is_empty() {
            self.warnings.push(super::builder::NO_LIGHT.into());
        }
    }

    fn build_kernel(&mut self, ground: Option<Ground>) {
        // The old one must not add to the peak of memory.
        self.kernel = Kernel::new(&[]);
        if let Some(Ground { reflectance, through }) = ground.filter(|_| !self.objects.is_empty()) {
            let bounds = self.objects.iter().flat_map(|object| object.geometry.primitive_bounds());
            self.model_bounds = bounds.fold(Aabb::EMPTY, Aabb::union);
            self.ground = Some(self.objects.len() as u32);
            let through =
                through.map_or(self.model_bounds.min.into(), |point| (point - self.centre).as_vec3());
            self.objects.push(ground_under(self.model_bounds, through, self.up.as_vec3(), reflectance));
        }
        let ranked: Vec<_> = self
            .objects
            .iter()
            .map(|object| (&object.geometry, overlaps::precedence(&object.material)))
            .collect();
        self.kernel = Kernel::new(&ranked);
        if self.ground.is_none() {
            self.model_bounds = self.kernel.bounds();
        }
        let losers = overlaps::losers(self);
        let loses = |object: u32| losers[object as usize] || Some(object) == self.ground;
        self.kernel.put_behind(|object| loses(object).then(|| &self.objects[object as usize].geometry));
    }

    fn cuts_ball(&self, centre: Vec3, radius: f32) -> bool {
        let direction = |index| warp::sphere(Sampler::new(Seed::new(0), index).draw().truncate().truncate());
        (0..32).any(|index| {
            self.occluded(&Ray { origin: centre, direction: direction(index), t_max: 0.9 * radius })
        })
    }
}

/// A square around `bounds`, level with the point `through`.
fn ground_under(bounds: Aabb, through: Vec3, up: Vec3, reflectance: Rgb) -> Object {
    let middle = bounds.centre().reject_from_normalized(up) + through.project_onto_normalized(up);
    let [right, ahead] =
        [Vec3::X, up.cross(Vec3::X)].map(|axis| axis * (GROUND_REACH * bounds.ball().radius));
    let corners = [-right - ahead, right - ahead, right + ahead, ahead - right].map(|corner| middle + corner);
    Object {
        name: "ground of the daylight".into(),
        material_name: None,
        geometry: Geometry::Mesh(PlacedMesh::in_world(Mesh::new(corners.into(), vec![[0, 1, 2], [0, 2, 3]]))),
        material: Material::diffuse(reflectance.into()),
        source: None,
        is_gouraud: false,
    }
}

/// Keeps the opening of a luminaire clear of the ceiling or the wall that it lies in, or is half sunk into.
fn mount(luminaire: &mut Luminaire, scene: &Scene) {
    let (axis, doubt) = (luminaire.axis(), scene.rounding_at(luminaire.centre));
    let backwards = Ray {
        origin: luminaire.centre + axis * doubt,
        direction: -axis,
        t_max: 2.0 * doubt + luminaire.height() / 2.0,
    };
    if let Some(behind) = scene.feel(&backwards) {
        luminaire.cut_at(doubt - behind.distance + 4.0 * Precedence::MARGIN * behind.point.clearance);
    }
}
