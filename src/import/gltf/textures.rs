//! Textures: their images, their samplers and how they lie on a mesh.

use std::sync::Arc;

use glam::{Affine2, Vec2};

use super::cache::{Origin, UvSets};
use super::reader::{Reader, entry, within};
use super::schema::Whole;
use super::schema::material::{Sampler, TextureTransform, TextureUse};
use super::uri::{self, Uri};
use crate::error::{Error, Result, require};
use crate::import::images;
use crate::texture::{Channel, Encoding, Image, ImageMap, Wrap};

impl UvSets {
    /// 0 or 1; `None` if two other sets have taken both.
    fn slot_for(&mut self, set: usize) -> Option<usize> {
        if self.0.len() < 2 && !self.0.contains(&set) {
            self.0.push(set);
        }
        self.0.iter().position(|&known| known == set)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Filled up with the lowest others, for any material that takes this one's place.
    pub fn both(&self) -> [usize; 2] {
        let first = self.0.first().copied().unwrap_or(0);
        [first, self.0.get(1).copied().unwrap_or(usize::from(first == 0))]
    }
}

impl Reader<'_> {
    /// `None`, with a warning, if its image cannot be read.
    pub(super) fn image_map(
        &mut self,
        usage: &TextureUse,
        channel: Channel,
        encoding: Encoding,
        uv_sets: &mut UvSets,
    ) -> Result<Option<ImageMap>> {
        const NEAREST: Whole = Whole(9728);
        let texture = entry(&self.document.textures, "texture", usage.index)?;
        let sampler = match texture.sampler {
            Some(index) => *entry(&self.document.samplers, "sampler", index)?,
            None => Sampler::default(),
        };
        let webp = texture.extensions.webp.as_ref().and_then(|webp| webp.source);
        if webp.or(texture.source).is_none() {
            self.warn("a texture has no image that can be read, so its factor is used alone");
        }
        let mut images = webp.into_iter().chain(texture.source).map(|source| self.image(source, encoding));
        let Some(image) = images.find_map(Result::transpose).transpose()? else { return Ok(None) };
        let transform = &usage.extensions.transform;
        let slot = uv_sets.slot_for(transform.tex_coord.unwrap_or(usage.tex_coord).0);
        if slot.is_none() {
            self.warn(
                "a material has over two sets of texture coordinates, so its first serves for the rest",
            );
        }
        Ok(Some(ImageMap {
            image,
            image_from_uv: image_from_uv(transform)?,
            second_uv: slot == Some(1),
            wrap: [self.wrap(sampler.wrap_s), self.wrap(sampler.wrap_t)],
            nearest: sampler.mag_filter == Some(NEAREST),
            channel,
        }))
    }

    fn image(&mut self, index: Whole, encoding: Encoding) -> Result<Option<Arc<Image>>> {
        let written = entry(&self.document.images, "image", index)?;
        let view = written.buffer_view.filter(|_| written.uri.is_none());
        let bytes = view.map(|view| self.view(view)).transpose().map_err(within("image", index))?;
        let origin = bytes.as_ref().map_or(Origin::Uri(index), |bytes| Origin::Buffer(bytes.as_ptr().addr()));
        let key = (origin, encoding == Encoding::Srgb);
        if let Some(known) = self.images.get(&key) {
            return Ok(known.clone());
        }
        let uri = written.uri.as_deref().map(Uri::parse).transpose().map_err(within("image", index))?;
        let decode = |bytes: &[u8]| images::decode(bytes, "", encoding);
        let decoded = match (uri, bytes) {
            (Some(Uri::File(name)), _) => self.import.image(self.path, &name, encoding),
            (Some(Uri::Data(data)), _) => uri::decode_data(data).and_then(|bytes| decode(&bytes)),
            (None, Some(bytes)) => decode(&bytes),
            (None, None) => Err(Error::Invalid("it has neither a `uri` nor a buffer view".into())),
        };
        if let Err(cause) = &decoded {
            self.warn(format!("image {index}: {cause}; the texture is left out, and its factor used alone"));
        }
        Ok(self.images.entry(key).or_insert(decoded.ok()).clone())
    }

    fn wrap(&mut self, code: Option<Whole>) -> Wrap {
        match code {
            None | Some(Whole(10497)) => Wrap::Repeat,
            Some(Whole(33648)) => Wrap::Mirror,
            Some(Whole(33071)) => Wrap::Clamp,
            Some(code) => {
                self.warn(format!("{code} is no wrap mode, so the texture repeats"));
                Wrap::Repeat
            }
        }
    }
}

/// The transform is written for a v that runs down. Ours runs up, both on the mesh and in the image.
fn image_from_uv(transform: &TextureTransform) -> Result<Affine2> {
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
    // Anticlockwise as the image is seen, which is from v towards u.
    let written = Affine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into());
    let upright = flip * written * flip;
    require(upright.is_finite(), "a texture transform must be finite")?;
    Ok(upright)
}
