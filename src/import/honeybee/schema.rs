//! The parts of Honeybee's JSON that bear on light. Its writers put `null` for what they leave out.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

pub type List<T> = Option<Vec<T>>;
pub type Point = [f64; 3];

#[derive(Deserialize)]
pub struct Model {
    #[serde(rename = "type")]
    pub kind: String,
    pub units: Option<String>,
    pub tolerance: Option<f64>,
    properties: Option<Properties<ModelRadiance>>,
    pub rooms: List<Room>,
    pub orphaned_faces: List<Object>,
    pub orphaned_apertures: List<Object>,
    pub orphaned_doors: List<Object>,
    pub orphaned_shades: List<Object>,
    pub shade_meshes: List<ShadeMesh>,
}

impl Model {
    pub fn radiance(&self) -> Option<&ModelRadiance> {
        self.properties.as_ref()?.radiance.as_ref()
    }
}

#[derive(Deserialize)]
pub struct Properties<T> {
    radiance: Option<T>,
}

#[derive(Deserialize)]
pub struct ModelRadiance {
    pub modifiers: List<Value>,
    pub modifier_sets: List<Value>,
    pub sensor_grids: List<Grid>,
    pub views: List<View>,
    pub luminaires: List<IgnoredAny>,
}

/// A modifier or a set is an identifier, or is written out.
#[derive(Deserialize)]
pub struct Radiance {
    pub modifier: Option<Value>,
    pub modifier_set: Option<Value>,
    pub dynamic_group_identifier: Option<String>,
    pub states: List<State>,
}

pub fn radiance(properties: &Option<Properties<Radiance>>) -> Option<&Radiance> {
    properties.as_ref()?.radiance.as_ref()
}

#[derive(Deserialize)]
pub struct State {
    pub modifier: Option<Value>,
    pub shades: List<StateShade>,
}

#[derive(Deserialize)]
pub struct StateShade {
    pub identifier: String,
    pub geometry: Outline,
    pub modifier: Option<Value>,
}

#[derive(Deserialize)]
pub struct Room {
    pub faces: Vec<Object>,
    pub indoor_shades: List<Object>,
    pub outdoor_shades: List<Object>,
    pub properties: Option<Properties<Radiance>>,
}

/// A face, an aperture, a door or a shade.
#[derive(Deserialize)]
pub struct Object {
    pub identifier: String,
    pub display_name: Option<String>,
    pub geometry: Outline,
    pub face_type: Option<FaceType>,
    pub boundary_condition: Option<Boundary>,
    pub is_operable: Option<bool>,
    pub is_glass: Option<bool>,
    pub is_detached: Option<bool>,
    pub apertures: List<Object>,
    pub doors: List<Object>,
    pub indoor_shades: List<Object>,
    pub outdoor_shades: List<Object>,
    pub properties: Option<Properties<Radiance>>,
}

impl Object {
    pub fn name(&self) -> &str {
        self.display_name.as_deref().filter(|name| !name.is_empty()).unwrap_or(&self.identifier)
    }

    pub fn is_outdoors(&self) -> bool {
        self.boundary_condition.as_ref().is_none_or(|boundary| boundary.kind == "Outdoors")
    }

    /// The identifier of the same surface, as the next room has it.
    pub fn neighbour(&self) -> Option<&str> {
        self.boundary_condition.as_ref()?.boundary_condition_objects.as_ref()?.first().map(String::as_str)
    }

    pub fn openings(&self) -> impl Iterator<Item = &Self> {
        self.apertures.iter().chain(&self.doors).flatten()
    }
}

#[derive(Deserialize, Clone, Copy, PartialEq)]
pub enum FaceType {
    Wall,
    Floor,
    RoofCeiling,
    AirBoundary,
}

#[derive(Deserialize)]
pub struct Boundary {
    #[serde(rename = "type")]
    pub kind: String,
    pub boundary_condition_objects: List<String>,
}

#[derive(Deserialize)]
pub struct Outline {
    pub boundary: Vec<Point>,
    pub holes: List<Vec<Point>>,
}

#[derive(Deserialize)]
pub struct Mesh {
    pub vertices: Vec<Point>,
    pub faces: Vec<Vec<usize>>,
}

#[derive(Deserialize)]
pub struct ShadeMesh {
    pub identifier: String,
    pub display_name: Option<String>,
    pub geometry: Mesh,
    pub is_detached: Option<bool>,
    pub properties: Option<Properties<Radiance>>,
}

#[derive(Deserialize)]
pub struct Grid {
    pub identifier: String,
    pub sensors: Vec<Sensor>,
    pub mesh: Option<Mesh>,
}

#[derive(Deserialize)]
pub struct Sensor {
    pub pos: Point,
    pub dir: Option<Point>,
}

#[derive(Deserialize)]
pub struct View {
    pub identifier: String,
    pub position: Point,
    pub direction: Point,
    pub up_vector: Option<Point>,
    pub view_type: Option<char>,
    pub h_size: Option<f64>,
    pub v_size: Option<f64>,
    pub shift: Option<f64>,
    pub lift: Option<f64>,
    pub fore_clip: Option<f64>,
    pub aft_clip: Option<f64>,
}
