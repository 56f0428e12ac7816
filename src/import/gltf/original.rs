//! A file as it was written, for a bake that gives it back: its JSON, all its data, and where its meshes stand.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DAffine3, DVec4, Vec4};
use serde_json::{Value, json};

use super::cache::Topology;
use super::container;
use super::meshes::{Faces, mesh_name};
use super::nodes::Placed;
use super::reader::{Reader, entry, within};
use super::schema::{Attributes, Primitive, Whole};
use super::uri::{self, Uri};
use crate::error::Result;
use crate::import::context::Import;
use crate::import::expansion::shortened;
use crate::import::files;
use crate::limits::require_memory;

/// It needs no other file.
pub(crate) struct Original {
    pub json: Value,
    /// The bytes of each buffer view, decompressed.
    pub views: Vec<Vec<u8>>,
    /// The nodes at the top of the scene that is shown.
    pub roots: Vec<usize>,
    /// In the order of the scene's objects.
    pub placements: Vec<Placement>,
    /// By the index of a mesh that is placed, each of its primitives. `None` for one with no triangles.
    pub meshes: HashMap<usize, Vec<Option<Vertices>>>,
    /// Where its lamps and its cameras stand.
    pub lamps: Vec<DAffine3>,
    pub cameras: Vec<DAffine3>,
}

/// One visible copy of a mesh.
pub(crate) struct Placement {
    pub node: usize,
    /// For one of a node's instances.
    pub node_from_copy: Option<DAffine3>,
    pub mesh: usize,
    /// That of its objects.
    pub name: String,
    /// For each primitive.
    pub file_from_mesh: Vec<DAffine3>,
}

/// By name: the number of components, and the value at each vertex.
pub(crate) type VertexData = BTreeMap<String, (usize, Vec<Vec4>)>;

/// Those of a primitive, numbered as in the scene's mesh.
pub(crate) struct Vertices {
    /// As in a `Provenance`.
    pub accessors: (usize, Option<usize>),
    pub count: usize,
    pub attributes: VertexData,
    pub targets: Vec<VertexData>,
}

impl Original {
    /// Its warnings were given when the scene was loaded.
    pub fn read(path: &Path) -> Result<Self> {
        let mut import = Import::default();
        let original = container::open(path, &mut import).and_then(|(json, document, binary_chunk)| {
            Reader::new(path, &document, &mut import, binary_chunk).original(json)
        });
        original.map_err(|error| error.at(path, None))
    }
}

impl<'a> Reader<'a> {
    fn original(&mut self, mut json: Value) -> Result<Original> {
        let (nodes, mut views) = (self.placed_nodes()?, self.views()?);
        self.require_room_for(&nodes)?;
        for list in ["/images", "/extensions/EXT_lights_ies/lights"] {
            let mut resources = json.pointer_mut(list).map(Value::take).unwrap_or_default();
            for resource in resources.as_array_mut().into_iter().flatten() {
                self.embed(resource, &mut json, &mut views);
            }
            json.pointer_mut(list).into_iter().for_each(|place| *place = resources.take());
        }
        let (mut placements, mut meshes) = (Vec::new(), HashMap::new());
        for placed in nodes.iter().filter(|placed| placed.is_visible) {
            let Some(index) = placed.node.mesh else { continue };
            placements.extend(self.placements(placed, index).map_err(within("node", placed.index))?);
            if let std::collections::hash_map::Entry::Vacant(place) = meshes.entry(index.0) {
                let primitives = self.document.meshes[index.0].primitives.iter().enumerate();
                let vertices = primitives.map(|(number, primitive)| {
                    self.vertices(primitive, &json["meshes"][index.0]["primitives"][number]["targets"])
                });
                place.insert(vertices.collect::<Result<_>>().map_err(within("mesh", index))?);
            }
        }
        let those = |has: fn(&Placed) -> bool| {
            nodes.iter().filter(|placed| has(placed)).map(|placed| placed.world_from_node).collect()
        };
        Ok(Original {
            json,
            views,
            roots: nodes
                .iter()
                .filter(|placed| placed.parent.is_none())
                .map(|placed| placed.index.0)
                .collect(),
            placements,
            meshes,
            lamps: those(|placed| placed.node.extensions.punctual.is_some()),
            cameras: those(|placed| placed.node.camera.is_some()),
        })
    }

    fn views(&mut self) -> Result<Vec<Vec<u8>>> {
        let views = (0..self.document.buffer_views.len()).map(|index| self.view(Whole(index)));
        let views = views.collect::<Result<Vec<_>>>()?;
        // Views may overlap, so their copies could be far larger than the file.
        require_memory(views.iter().map(|view| 3.0 * view.len() as f64).sum(), "a copy of its buffers")?;
        Ok(views.iter().map(|view| view.to_vec()).collect())
    }

    /// Moves the data behind the `uri` of an image or a photometric file into a view. One that cannot be read stays.
    fn embed(&mut self, resource: &mut Value, json: &mut Value, views: &mut Vec<Vec<u8>>) {
        let Some(written) = resource["uri"].as_str() else { return };
        let Ok(bytes) = Uri::parse(written).and_then(|uri| match uri {
            Uri::Data(data) => uri::decode_data(data),
            Uri::File(name) => files::read_bytes(&self.import.finder.find(self.path, &name)?),
        }) else {
            return;
        };
        let kind = match image::guess_format(&bytes) {
            Ok(format) => format.to_mime_type(),
            Err(_) if bytes.starts_with(b"\xabKTX 20") => "image/ktx2",
            Err(_) if bytes.windows(5).any(|word| word == b"TILT=") => "application/x-ies-lm-63",
            Err(_) => return,
        };
        resource.as_object_mut().into_iter().for_each(|members| drop(members.remove("uri")));
        (resource["mimeType"], resource["bufferView"]) = (kind.into(), views.len().into());
        views.push(bytes);
        match &mut json["bufferViews"] {
            Value::Array(list) => list.push(json!({})),
            none => *none = json!([{}]),
        }
    }

    fn placements(&mut self, placed: &Placed, index: Whole) -> Result<Vec<Placement>> {
        let (node, mesh) = (placed.node, entry(&self.document.meshes, "mesh", index)?);
        let copies = match &node.extensions.instancing {
            Some(instancing) => self.instances(instancing)?.into_iter().map(Some).collect(),
            None => vec![None],
        };
        let placement = |node_from_copy: Option<DAffine3>| {
            let file_from_mesh = |primitive: &Primitive| {
                placed.outer(primitive.attributes.contains_key("JOINTS_0"))
                    * node_from_copy.unwrap_or_default()
            };
            Placement {
                node: placed.index.0,
                node_from_copy,
                mesh: index.0,
                name: if node.name.is_empty() {
                    mesh_name(mesh, index)
                } else {
                    shortened(&node.name).into()
                },
                file_from_mesh: mesh.primitives.iter().map(file_from_mesh).collect(),
            }
        };
        Ok(copies.into_iter().map(placement).collect())
    }

    fn vertices(&mut self, primitive: &'a Primitive, targets: &Value) -> Result<Option<Vertices>> {
        let Some(topology) = Topology::of(primitive)? else { return Ok(None) };
        let (attributes, draco) = (&primitive.attributes, primitive.extensions.draco.as_ref());
        let Some(mut faces) = self.faces(attributes, primitive.indices, draco, topology)? else {
            return Ok(None);
        };
        let attributes = self.vertex_data(&faces, attributes)?;
        // A Draco stream holds no morph targets.
        faces.decoded = None;
        let targets: Vec<Attributes> = serde_json::from_value(targets.clone()).unwrap_or_default();
        let targets = targets.iter().map(|target| self.vertex_data(&faces, target)).collect::<Result<_>>()?;
        Ok(Some(Vertices { accessors: faces.accessors, count: faces.vertices.len(), attributes, targets }))
    }

    fn vertex_data(&mut self, faces: &Faces, attributes: &Attributes) -> Result<VertexData> {
        let read = |(name, &index): (&String, &Whole)| {
            let kind = &entry(&self.document.accessors, "accessor", index)?.kind;
            let width =
                ["VEC2", "VEC3", "VEC4"].iter().position(|own| own == kind).map_or(1, |place| place + 2);
            require_memory(48.0 * faces.vertices.len() as f64, "a copy of its vertices")?;
            let values = self.attribute(faces, attributes, name, &[width])?;
            Ok((name.clone(), (width, values.into_iter().map(DVec4::as_vec4).collect())))
        };
        attributes.iter().map(read).collect()
    }
}
