//! Subdivides a cage that may be made of several meshes, with its texture coordinates and colours.

use std::collections::HashMap;

use glam::{DVec3, Vec4Swizzles};

use super::catmull_clark::{self, Borders};
use super::four_point;
use super::net::{Net, Value};
use crate::error::Result;
use crate::geometry::Attributes;
use crate::limits::MadeTriangles;
use crate::scene::{MeshData, position_key};

/// How a cage is subdivided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scheme {
    /// Smooths the cage, as modelling programs do.
    #[default]
    CatmullClark,
    /// Kobbelt's scheme, which passes through the cage's vertices.
    FourPoint,
}

/// One smooth mesh for each of the `parts`. They are joined wherever they share a position, so that no crack opens
/// between two materials or along a seam.
pub(crate) fn subdivide(
    parts: &[&MeshData],
    scheme: Scheme,
    levels: u32,
    made: &mut MadeTriangles,
) -> Result<Vec<MeshData>> {
    parts.iter().try_for_each(|part| part.validate().map(drop))?;
    let cage = Cage::of(parts);
    let splits_first = scheme == Scheme::FourPoint && !cage.net.is_all_quads();
    // The first step makes a quad of each corner, and each later one makes four of each quad.
    let quads_per_corner = 4f64.powf(f64::from(levels) + f64::from(splits_first) - 1.0);
    made.allow(2.0 * quads_per_corner * cage.net.corners.len().max(1) as f64)?;

    let refined = |net: &Net, step: fn(&Net) -> Net, split: fn(&Net) -> Net| {
        let first = if splits_first { split(net) } else { step(net) };
        (1..levels + u32::from(splits_first)).fold(first, |net, _| step(&net))
    };
    // The four-point rule would overshoot the range of a colour or of a texture.
    let [of_positions, of_attributes]: [fn(&Net) -> Net; 2] = match scheme {
        Scheme::CatmullClark => {
            [|net| catmull_clark::step(net, Borders::Curved), |net| catmull_clark::step(net, Borders::Kept)]
        }
        Scheme::FourPoint => [four_point::step, Net::split_evenly],
    };
    let attribute = |value: fn(&Attributes, usize) -> Option<Value>| {
        cage.attribute(parts, value).map(|net| refined(&net, of_attributes, Net::split_evenly))
    };
    let surface = Surface::new(
        refined(&cage.net, of_positions, four_point::into_quads),
        attribute(|given, k| {
            let uv = given.uvs.get(k)?;
            Some(Value::from((uv.as_dvec2(), given.second_uvs.get(k).unwrap_or(uv).as_dvec2())))
        }),
        attribute(|given, k| Some(given.colors.get(k)?.as_dvec4())),
    );
    let first_quad =
        |part| cage.sources.partition_point(|source| source.0 < part) * quads_per_corner as usize;
    Ok((0..parts.len())
        .map(|k| surface.mesh(first_quad(k)..first_quad(k + 1), &parts[k].attributes))
        .collect())
}

struct Cage {
    net: Net,
    /// The part and the vertex that each corner came from.
    sources: Vec<(usize, usize)>,
}

/// The index of the point with this `key`, which is added if it is new.
fn shared<K: std::hash::Hash + Eq>(
    known: &mut HashMap<K, u32>,
    points: &mut Vec<Value>,
    key: K,
    value: Value,
) -> u32 {
    *known.entry(key).or_insert_with(|| {
        points.push(value);
        points.len() as u32 - 1
    })
}

impl Cage {
    fn of(parts: &[&MeshData]) -> Self {
        let mut net = Net { points: Vec::new(), corners: Vec::new(), starts: vec![0] };
        let (mut known, mut sources) = (HashMap::new(), Vec::new());
        for (part, mesh) in parts.iter().enumerate() {
            for face in mesh.polygons() {
                let position = |k: usize| mesh.positions[face[k % face.len()] as usize];
                // Some exporters write a triangle as a quad with one corner twice.
                let kept = || (0..face.len()).filter(|&k| position(k) != position(k + 1));
                if kept().count() >= 3 {
                    let mut point =
                        |at: DVec3| shared(&mut known, &mut net.points, position_key(at), at.extend(0.0));
                    net.corners.extend(kept().map(|k| point(position(k))));
                    net.starts.push(net.corners.len() as u32);
                    sources.extend(kept().map(|k| (part, face[k] as usize)));
                }
            }
        }
        Self { net, sources }
    }

    /// The same faces over an attribute, parted wherever it jumps. `None` if no part has it.
    fn attribute(&self, parts: &[&MeshData], value: fn(&Attributes, usize) -> Option<Value>) -> Option<Net> {
        parts.iter().find_map(|part| value(&part.attributes, 0))?;
        let (mut known, mut points) = (HashMap::new(), Vec::new());
        let corner = |(&point, &(part, vertex)): (&u32, &(usize, usize))| {
            let value = value(&parts[part].attributes, vertex).unwrap_or_default();
            shared(&mut known, &mut points, (point, (value + 0.0).to_array().map(f64::to_bits)), value)
        };
        let corners = self.net.corners.iter().zip(&self.sources).map(corner).collect();
        Some(Net { points, corners, starts: self.net.starts.clone() })
    }
}

/// Nets of the same quads.
struct Surface {
    positions: Net,
    normals: Vec<DVec3>,
    /// Both sets.
    uvs: Option<Net>,
    colors: Option<Net>,
}

impl Surface {
    fn new(positions: Net, uvs: Option<Net>, colors: Option<Net>) -> Self {
        let mut normals = vec![DVec3::ZERO; positions.points.len()];
        for quad in positions.faces() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| positions.point(quad[k]).xyz());
            let normal = (c - a).cross(d - b).normalize_or_zero();
            for &point in quad {
                // A face that is wound the other way must not cancel its neighbours.
                let sum = &mut normals[point as usize];
                *sum += if sum.dot(normal) < -0.7 * sum.length() { -normal } else { normal };
            }
        }
        Self { positions, normals, uvs, colors }
    }

    /// It has the attributes that its part was `given`.
    fn mesh(&self, quads: std::ops::Range<usize>, given: &Attributes) -> MeshData {
        let (mut mesh, mut known) = (MeshData::default(), HashMap::new());
        let uvs = self.uvs.as_ref().filter(|_| !given.uvs.is_empty());
        let colors = self.colors.as_ref().filter(|_| !given.colors.is_empty());
        for quad in quads {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| {
                let corner = 4 * quad + k;
                let key =
                    [Some(&self.positions), uvs, colors].map(|net| net.map_or(0, |net| net.corners[corner]));
                *known.entry(key).or_insert_with(|| {
                    let (attributes, uv) = (&mut mesh.attributes, uvs.map(|net| net.point(key[1]).as_vec4()));
                    attributes.normals.push(self.normals[key[0] as usize].normalize_or(DVec3::Z).as_vec3());
                    attributes.uvs.extend(uv.map(|uv| uv.xy()));
                    attributes
                        .second_uvs
                        .extend(uv.filter(|_| !given.second_uvs.is_empty()).map(|uv| uv.zw()));
                    attributes.colors.extend(colors.map(|net| net.point(key[2]).as_vec4()));
                    mesh.positions.push(self.positions.point(key[0]).xyz());
                    mesh.positions.len() as u32 - 1
                })
            });
            mesh.indices.extend([[a, b, c], [a, c, d]]);
        }
        mesh
    }
}
