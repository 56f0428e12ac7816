//! What a lighting design must achieve: the areas of a scene with their targets, its rooms' names and its sensors.

use glam::{DAffine3, DVec3};

#[derive(Clone, Debug, Default)]
pub(crate) struct Brief {
    pub areas: Vec<Area>,
    /// Each with a point inside it.
    pub rooms: Vec<(String, DVec3)>,
    pub grids: Vec<SensorGrid>,
    /// The direction that its daylight names.
    pub north: Option<DVec3>,
    /// The reflectance that it gives the ground.
    pub ground: Option<f32>,
}

/// Points to measure that came with the model.
#[derive(Clone, Debug)]
pub(crate) struct SensorGrid {
    pub name: String,
    /// Each position, in metres, with the unit vector that it faces along.
    pub sensors: Vec<(DVec3, DVec3)>,
    /// Of each sensor's cell, in m², if the grid has a mesh.
    pub areas: Option<Vec<f64>>,
}

impl SensorGrid {
    /// A cell is taken to lie across the way that its sensor faces.
    fn transform(&mut self, transform: DAffine3) {
        let (of_normals, volume) = (transform.matrix3.inverse().transpose(), transform.matrix3.determinant());
        for (index, (position, facing)) in self.sensors.iter_mut().enumerate() {
            let across = of_normals * *facing;
            (*position, *facing) =
                (transform.transform_point3(*position), across / across.length().max(f64::MIN_POSITIVE));
            self.areas.iter_mut().for_each(|areas| areas[index] *= across.length() * volume.abs());
        }
    }
}

/// Lengths are in metres.
#[derive(Clone, Debug)]
pub(crate) struct Area {
    pub name: String,
    pub extent: Extent,
    /// The name of the only room that it is in.
    pub room: Option<String>,
    pub offset: f64,
    pub margin: Option<f64>,
    /// In place of the standard's.
    pub spacing: Option<f64>,
    pub receiver: Receiver,
    pub targets: Targets,
    /// The width of a band around it, and its targets.
    pub surround: Option<(f64, Targets)>,
    /// Of the observers of glare, above the floor.
    pub eye_height: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Extent {
    Surface(String),
    /// A flat polygon.
    Corners(Vec<DVec3>),
    /// At this height above each room's floor.
    Plane(f64),
    Walls,
    Ceiling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Receiver {
    Planar,
    Cylindrical,
    /// With the way that it faces.
    Semicylindrical(DVec3),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Targets {
    /// The least mean.
    pub lux: Option<f64>,
    /// The least ratio of the minimum to the mean.
    pub uniformity: Option<f64>,
    /// The greatest.
    pub ugr: Option<f64>,
    /// In percent, and the least share of the area that reaches it.
    pub daylight_factor: Option<(f64, f64)>,
}

impl Targets {
    pub fn are_set(self) -> bool {
        self.lux.or(self.uniformity).or(self.ugr).is_some() || self.daylight_factor.is_some()
    }
}

impl Area {
    /// The usual work plane, with no targets.
    pub fn work_plane() -> Self {
        Self {
            name: "Work plane".into(),
            extent: Extent::Plane(0.8),
            room: None,
            offset: 0.0,
            margin: None,
            spacing: None,
            receiver: Receiver::Planar,
            targets: Targets::default(),
            surround: None,
            eye_height: 1.2,
        }
    }
}

impl Brief {
    /// Its places and directions are moved. Heights and widths stay.
    pub fn transformed(mut self, transform: DAffine3) -> Self {
        self.rooms.iter_mut().for_each(|(_, inside)| *inside = transform.transform_point3(*inside));
        self.north = self.north.map(|north| transform.matrix3 * north);
        self.grids.iter_mut().for_each(|grid| grid.transform(transform));
        for area in &mut self.areas {
            if let Extent::Corners(corners) = &mut area.extent {
                corners.iter_mut().for_each(|corner| *corner = transform.transform_point3(*corner));
            }
            if let Receiver::Semicylindrical(facing) = &mut area.receiver {
                *facing = transform.matrix3 * *facing;
            }
        }
        self
    }
}
