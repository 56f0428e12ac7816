//! What earlier statements leave for later ones: pbrt's graphics state, its definitions, and the camera.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat3};

use super::parameters::Parameters;
use super::place::Place;
use super::scoped::Scoped;
use crate::camera::{self, Filter};
use crate::import::content::Part;
use crate::material::Material;
use crate::math::Rgb;
use crate::scene::Shape;
use crate::texture::{Image, Texture};

/// What `AttributeBegin` saves.
#[derive(Clone, Default)]
pub(super) struct State {
    pub transform: DAffine3,
    /// Whether transforms are meant for the end of a motion, which is not shown.
    pub moves_end_only: bool,
    pub reversed: bool,
    pub surface: Rc<Surface>,
    pub glow: Option<Rc<Glow>>,
    /// The absorption inside and outside, unless both are empty space.
    pub media: Option<[Rgb; 2]>,
    /// How many definitions of each hold.
    pub textures: usize,
    pub materials: usize,
}

#[derive(Default)]
pub(super) struct World {
    pub has_begun: bool,
    pub has_ended: bool,
    pub saved: Vec<State>,
    pub open_object: Option<Object>,
    pub objects: HashMap<String, Rc<[Part]>>,
    pub instances: Vec<Instance>,
}

pub(super) struct Object {
    pub name: String,
    pub place: Place,
    pub parts: Vec<Part>,
}

pub(super) struct Instance {
    pub name: String,
    pub place: Place,
    pub transform: DAffine3,
    /// `None` if the object is defined later.
    pub parts: Option<Rc<[Part]>>,
}

pub(super) struct View {
    pub lens: Lens,
    pub size: [u32; 2],
    pub filter: Filter,
    /// What the film multiplies all light by, and where it says so.
    pub gain: f32,
    pub film_place: Option<Place>,
}

pub(super) struct Lens {
    pub place: Option<Place>,
    pub world_from_camera: DAffine3,
    /// In degrees, across −1 to 1 on the screen; `None` for parallel rays.
    pub field_of_view: Option<f64>,
    pub thin: Option<camera::Lens>,
    pub aspect: Option<f64>,
    /// The left, right, bottom and top of the picture on the screen.
    pub window: Option<[f64; 4]>,
    /// It multiplies all light in v4.
    pub shutter_time: f32,
}

/// By name, and by whether they hold numbers or colours: the two kinds may share a name.
pub(super) type Textures = Scoped<(String, Holds), Named>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holds {
    Numbers,
    Colors,
}

#[derive(Clone)]
pub(super) struct Named {
    /// `None` if it could not be made, so that a parameter that names it keeps its default.
    pub texture: Option<Texture>,
    /// It and the textures that it is made of.
    pub nodes: usize,
}

/// A material, and how it was written.
pub(super) struct Surface {
    pub material: Material,
    pub name: Option<String>,
    pub kind: String,
    pub parameters: Parameters,
    /// How many materials it is a mix of.
    pub mixed: usize,
}

pub(super) struct Glow {
    /// If `is_power`, the radiance of a shape with unit area.
    pub radiance: Texture,
    pub is_power: bool,
    pub both_sides: bool,
}

pub(super) struct Sky {
    pub place: Place,
    pub scale: Rgb,
    /// Of longitude by latitude.
    pub image: Option<Arc<Image>>,
    pub world_from_light: DMat3,
}

/// What the state asks of a mesh. Uses of a file that agree on it share their triangles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Treatment {
    pub reversed: bool,
    pub uses_uv: bool,
}

/// A shape in its own space.
#[derive(Clone)]
pub(super) struct Figure {
    pub shape: Shape,
    /// The mean area of the pieces that pbrt makes of it, to each of which a light gives its whole `power`.
    /// It is only measured for such a light.
    pub piece_area: f64,
}
