//! Primitives of `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use glam::DVec4;

use super::reader::{Reader, entry, within};
use super::schema::{self, Attributes, Draco, Whole};
use crate::error::{Error, Result};

/// Decoders split vertices at seams, so a stream may hold more than its accessors say; never this many times more.
const LATITUDE: u64 = 4;

/// What one decoded vertex is taken to need in each attribute, and one triangle.
const BYTES_PER_ELEMENT: u64 = 12;

/// A decoded stream.
pub(super) struct Decoded<'a> {
    mesh: Mesh,
    written: &'a Draco,
}

impl<'a> Reader<'a> {
    /// The primitive's own `attributes` and `indices` say how large the mesh is, which bounds what the stream may ask for.
    pub(super) fn decode_draco(
        &mut self,
        written: &'a Draco,
        attributes: &Attributes,
        indices: Option<Whole>,
    ) -> Result<Decoded<'a>> {
        let accessors = &self.document.accessors;
        let count =
            |index: Whole| entry(accessors, "accessor", index).map(|accessor| accessor.count.0 as u64);
        let vertices = attributes.get("POSITION").map_or(Ok(0), |&index| count(index))?;
        let triangles = indices.map_or(Ok(vertices), count)?;
        let triangles = if indices.is_some() { triangles.div_ceil(3) } else { 2 * triangles };
        let vertex_bytes = vertices * written.attributes.len() as u64 * BYTES_PER_ELEMENT;
        let stream = self.view(written.buffer_view)?;
        let mut decoded = || {
            self.buffers.allow_decompressed((vertex_bytes + triangles * BYTES_PER_ELEMENT) as f64)?;
            let limits = DecodeLimits::default()
                .with_max_points(LATITUDE * vertices)
                .with_max_faces(LATITUDE * triangles)
                .with_max_decoded_bytes(LATITUDE * vertex_bytes + (1 << 20));
            let mut mesh = Mesh::new();
            (MeshDecoder::new().decode(&mut DecoderBuffer::new(&stream).with_limits(limits), &mut mesh))
                .map_err(|cause| {
                    Error::Invalid(format!(
                        "its Draco stream is damaged, or larger than its accessors say: {cause}"
                    ))
                })?;
            Ok(Decoded { mesh, written })
        };
        decoded().map_err(within("buffer view", written.buffer_view))
    }
}

impl Decoded<'_> {
    pub fn vertex_count(&self) -> usize {
        self.mesh.num_points()
    }

    /// Three for each triangle.
    pub fn corners(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|corner| corner.0).collect()
    }

    /// The attribute of this `name` at each of `vertices`; `None` if the stream does not hold it. The fourth component
    /// of a shorter element is 1.
    pub fn values(
        &self,
        name: &str,
        accessor: &schema::Accessor,
        vertices: &[u32],
    ) -> Option<Result<Vec<DVec4>>> {
        let id = *self.written.attributes.get(name)?;
        let Some(attribute) = self.mesh.attribute_by_unique_id(id.0 as u32) else {
            return Some(Err(Error::Invalid(format!(
                "its Draco stream lacks attribute {id}, which is {name}"
            ))));
        };
        let unit: f64 = match attribute.data_type() {
            _ if !accessor.normalized => 1.0,
            DataType::Int8 => i8::MAX.into(),
            DataType::Uint8 => u8::MAX.into(),
            DataType::Int16 => i16::MAX.into(),
            DataType::Uint16 => u16::MAX.into(),
            _ => 1.0,
        };
        let width = usize::from(attribute.num_components()).min(4);
        let numbers = attribute.read_f32s(self.vertex_count(), width);
        let element = |&vertex: &u32| {
            let mut element = DVec4::W;
            (0..width)
                .for_each(|axis| element[axis] = f64::from(numbers[vertex as usize * width + axis]) / unit);
            element
        };
        Some(Ok(vertices.iter().map(element).collect()))
    }
}
