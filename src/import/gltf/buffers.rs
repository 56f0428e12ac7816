//! Buffers and their views: the bytes that accessors and images lie in.

use std::path::PathBuf;

use super::bytes::Bytes;
use super::meshopt;
use super::reader::{Reader, entry, within};
use super::schema::{Buffer, Whole};
use super::uri::{self, Uri};
use crate::error::{Error, Result, require};
use crate::import::files;

impl Reader<'_> {
    pub(super) fn view(&mut self, index: Whole) -> Result<Bytes> {
        let view = entry(&self.document.buffer_views, "buffer view", index)?;
        let mut part = |buffer: Whole, offset: Whole, length: Whole| {
            let runs_past =
                || Error::Invalid(format!("buffer view {index} runs past the end of buffer {buffer}"));
            self.buffer(buffer)?.part(offset.0, length.0).ok_or_else(runs_past)
        };
        let Some(packed) = &view.extensions.meshopt else {
            return part(view.buffer, view.byte_offset, view.byte_length);
        };
        let stream = part(packed.buffer, packed.byte_offset, packed.byte_length)?;
        if !self.buffers.decompressed.contains_key(&index) {
            let bytes =
                (self.buffers.allow_decompressed(packed.count.0 as f64 * packed.byte_stride.0 as f64))
                    .and_then(|()| meshopt::decode(packed, &stream))
                    .map_err(within("buffer view", index))?;
            let bytes = self.buffers.credit(bytes.into());
            self.buffers.decompressed.insert(index, bytes);
        }
        Ok(self.buffers.decompressed[&index].clone())
    }

    fn buffer(&mut self, index: Whole) -> Result<Bytes> {
        if let Some(bytes) = self.buffers.loaded.get(&index) {
            return Ok(bytes.clone());
        }
        let buffer = entry(&self.document.buffers, "buffer", index)?;
        let bytes = self.load(index, buffer).map_err(within("buffer", index))?;
        self.buffers.loaded.insert(index, bytes.clone());
        Ok(bytes)
    }

    fn load(&mut self, index: Whole, buffer: &Buffer) -> Result<Bytes> {
        let bytes = match buffer.uri.as_deref().map(Uri::parse).transpose()? {
            Some(Uri::Data(data)) => self.buffers.credit(uri::decode_data(data)?.into()),
            Some(Uri::File(written)) => self.file(self.import.finder.find(self.path, &written)?)?,
            None => {
                require(index == Whole(0), "it has no `uri`, and only buffer 0 can be the binary chunk")?;
                let lacking =
                    || Error::Invalid("it has no `uri`, and there is no binary chunk for it".into());
                let chunk = self.buffers.binary_chunk.take().ok_or_else(lacking)?;
                self.buffers.credit(chunk)
            }
        };
        bytes.part(0, buffer.byte_length.0).ok_or_else(|| {
            Error::Invalid(format!("it ends early, after {} of {} bytes", bytes.len(), buffer.byte_length))
        })
    }

    fn file(&mut self, path: PathBuf) -> Result<Bytes> {
        if let Some(bytes) = self.buffers.files.get(&path) {
            return Ok(bytes.clone());
        }
        let bytes = self.buffers.credit(files::read_bytes(&path)?.into());
        self.import.builder.files.push(path.clone());
        self.buffers.files.insert(path, bytes.clone());
        Ok(bytes)
    }
}
