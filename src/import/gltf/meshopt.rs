//! Buffer views of `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshoptimizer_rs::{Workspace, codec};

use super::schema::{Meshopt, MeshoptFilter, MeshoptMode};
use crate::error::{Error, Result, require};

/// The vertex codec spends at least two bits on a byte that is the same in 256 vertices. The others spend more.
const MAX_GROWTH: usize = 1024;

pub(super) fn decode(written: &Meshopt, stream: &[u8]) -> Result<Vec<u8>> {
    let (count, stride, workspace) = (written.count.0, written.byte_stride.0, &mut Workspace::default());
    let promise = format!("its meshopt stream is too short for the {count} elements that it promises");
    require(count.saturating_mul(stride) <= stream.len().saturating_mul(MAX_GROWTH), &promise)?;
    let mut decoded = || {
        let mut bytes = match written.mode {
            MeshoptMode::Attributes => codec::decode_vertex_buffer(count, stride, stream, workspace)?,
            MeshoptMode::Triangles => codec::decode_index_buffer(count, stride, stream, workspace)?,
            MeshoptMode::Indices => codec::decode_index_sequence(count, stride, stream, workspace)?,
        };
        match written.filter {
            MeshoptFilter::None => Ok(()),
            MeshoptFilter::Octahedral => codec::decode_filter_oct(&mut bytes, count, stride, workspace),
            MeshoptFilter::Quaternion => codec::decode_filter_quat(&mut bytes, count, stride, workspace),
            MeshoptFilter::Exponential => codec::decode_filter_exp(&mut bytes, count, stride, workspace),
            MeshoptFilter::Color => codec::decode_filter_color(&mut bytes, count, stride, workspace),
        }
        .map(|()| bytes)
    };
    decoded().map_err(|cause| Error::Invalid(format!("its meshopt stream is damaged: {cause}")))
}
