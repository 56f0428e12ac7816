"""Reads Blender's images."""

from dataclasses import replace

import bpy
import numpy as np

from .fields import Field, Placement
from .notes import Note
from .units import Array


class Images:
    """Each is read once, however many nodes use it."""

    def __init__(self) -> None:
        self._known: dict[str, Field | None] = {}

    def field(self, image: bpy.types.Image | None, placement: Placement, note: Note) -> Field | None:
        """`None` if it has no pixels."""
        if image is None:
            note("a texture node has no image, so it is grey")
            return None
        image = image.original
        if image.name_full not in self._known:
            texels = _read(image)
            self._known[image.name_full] = None if texels is None else Field(texels)
        field, space = self._known[image.name_full], image.colorspace_settings
        if field is None:
            note(f"the image {image.name} cannot be read from {image.filepath!r}, so it is grey")
            return None
        if image.source in ("TILED", "SEQUENCE", "MOVIE"):
            note("of tiles, sequences and movies only one image is taken")
        # Blender has made floats linear already.
        is_encoded = field.texels.dtype == np.uint8 and not (space.is_data or space.name == "Linear Rec.709")
        if is_encoded and space.name != "sRGB":
            note(f"the colour space {space.name} is taken as sRGB")
        return replace(field, placement=placement, is_srgb=is_encoded)


def _read(image: bpy.types.Image) -> Array | None:
    """Rows of RGBA from the top."""
    (width, height), channels = image.size, image.channels
    if not width or not height:
        return None
    pixels = np.empty((height, width, channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if channels != 4:
        pixels = np.dstack([np.broadcast_to(pixels[..., :3], (height, width, 3)), np.ones_like(pixels[..., 0])])
    if image.alpha_mode == "NONE":
        pixels[..., 3] = 1
    if image.is_float:
        return np.asarray(np.nan_to_num(pixels[::-1], copy=False, posinf=65504, neginf=0))
    pixels *= 255
    return np.asarray(np.rint(pixels, out=pixels)[::-1].astype(np.uint8))
