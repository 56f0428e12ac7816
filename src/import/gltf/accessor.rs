//! Accessors: lists of numbers or vectors in a buffer, which may be interleaved, quantised or sparse.

use std::collections::HashMap;

use glam::DVec4;

use super::bytes::Bytes;
use super::reader::{Reader, entry, within};
use super::schema::{self, Sparse, Whole};
use crate::error::{Error, Result, require};

#[derive(Clone, Copy, PartialEq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn of(code: Whole) -> Result<Self> {
        Ok(match code.0 {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(Error::Invalid(format!("{code} is no component type"))),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The value that `bytes` start with.
    fn read(self, bytes: &[u8], normalized: bool) -> f64 {
        let (two, four) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
        let (value, most): (f64, f64) = match self {
            Self::I8 => (bytes[0].cast_signed().into(), i8::MAX.into()),
            Self::U8 => (bytes[0].into(), u8::MAX.into()),
            Self::I16 => (i16::from_le_bytes(two()).into(), i16::MAX.into()),
            Self::U16 => (u16::from_le_bytes(two()).into(), u16::MAX.into()),
            Self::U32 => (u32::from_le_bytes(four()).into(), u32::MAX.into()),
            Self::F32 => return f32::from_le_bytes(four()).into(),
        };
        if normalized { (value / most).max(-1.0) } else { value }
    }
}

#[derive(Clone, Copy)]
struct Format {
    component: Component,
    /// The number of components in an element.
    width: usize,
    normalized: bool,
}

impl Format {
    fn require_index(self) -> Result<()> {
        let is_unsigned = matches!(self.component, Component::U8 | Component::U16 | Component::U32);
        require(is_unsigned && !self.normalized, "indices must be unsigned whole numbers")
    }
}

/// Elements that are known to lie inside their bytes.
struct Elements {
    bytes: Bytes,
    stride: usize,
    format: Format,
}

impl Elements {
    fn get(&self, index: usize) -> DVec4 {
        let Format { component, width, normalized } = self.format;
        let (bytes, mut element) = (&self.bytes[index * self.stride..], DVec4::W);
        for axis in 0..width {
            element[axis] = component.read(&bytes[axis * component.size()..], normalized);
        }
        element
    }
}

/// It decodes on demand, since many small primitives may share one long list of vertices.
pub(super) struct Accessor {
    pub count: usize,
    format: Format,
    /// Without them, all is zero.
    dense: Option<Elements>,
    sparse: HashMap<usize, DVec4>,
}

impl Accessor {
    /// `index` must be below `count`. The fourth component of a shorter element is 1, as alpha is.
    pub fn get(&self, index: usize) -> DVec4 {
        let zero = if self.format.width == 4 { DVec4::ZERO } else { DVec4::W };
        let dense = || self.dense.as_ref().map_or(zero, |elements| elements.get(index));
        self.sparse.get(&index).copied().unwrap_or_else(dense)
    }
}

impl Reader<'_> {
    /// An accessor whose elements have one of these `widths`.
    pub(super) fn accessor(&mut self, index: Whole, widths: &[usize]) -> Result<Accessor> {
        let written = entry(&self.document.accessors, "accessor", index)?;
        self.open(written, widths).map_err(within("accessor", index))
    }

    pub(super) fn indices(&mut self, index: Whole) -> Result<Vec<u32>> {
        let accessor = self.accessor(index, &[1])?;
        let checked = accessor.format.require_index().and_then(|()| self.buffers.spend(accessor.count));
        checked.map_err(within("accessor", index))?;
        Ok((0..accessor.count).map(|place| accessor.get(place).x as u32).collect())
    }

    fn open(&mut self, written: &schema::Accessor, widths: &[usize]) -> Result<Accessor> {
        let kind_of = |width: usize| ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1];
        let Some(&width) = widths.iter().find(|&&width| kind_of(width) == written.kind) else {
            let kinds: Vec<_> = widths.iter().copied().map(kind_of).collect();
            return Err(Error::Invalid(format!(
                "it is {}, but must be {}",
                written.kind,
                kinds.join(" or ")
            )));
        };
        let (component, count) = (Component::of(written.component_type)?, written.count.0);
        let format = Format { component, width, normalized: written.normalized };
        let dense = written.buffer_view.map(|view| self.elements(view, written.byte_offset, count, format));
        let dense = dense.transpose()?;
        let sparse = written.sparse.as_ref().map(|sparse| self.replacements(sparse, count, format));
        Ok(Accessor { count, format, dense, sparse: sparse.transpose()?.unwrap_or_default() })
    }

    fn elements(&mut self, view: Whole, offset: Whole, count: usize, format: Format) -> Result<Elements> {
        let size = format.width * format.component.size();
        let stride = match entry(&self.document.buffer_views, "buffer view", view)?.byte_stride.0 {
            0 => size,
            stride => stride,
        };
        require(stride >= size, "its elements are longer than the stride of their buffer view")?;
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let bytes = self.view(view)?.part(offset.0, length).ok_or_else(|| {
            Error::Invalid(format!("its {count} elements run past the end of buffer view {view}"))
        })?;
        Ok(Elements { bytes, stride, format })
    }

    /// The elements that differ from the dense ones, of which there are `count`.
    fn replacements(
        &mut self,
        sparse: &Sparse,
        count: usize,
        format: Format,
    ) -> Result<HashMap<usize, DVec4>> {
        let Sparse { count: Whole(replaced), indices, values } = sparse;
        let index_format =
            Format { component: Component::of(indices.component_type)?, width: 1, normalized: false };
        index_format.require_index()?;
        let indices = self.elements(indices.buffer_view, indices.byte_offset, *replaced, index_format)?;
        let values = self.elements(values.buffer_view, values.byte_offset, *replaced, format)?;
        self.buffers.spend(*replaced)?;
        let replacement = |place| {
            let index = indices.get(place).x as usize;
            require(index < count, "a sparse index is out of range")?;
            Ok((index, values.get(place)))
        };
        (0..*replaced).map(replacement).collect()
    }
}
