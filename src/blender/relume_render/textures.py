"""Hands fields to relume."""

from dataclasses import replace

import numpy as np

import relume

from .fields import IDENTITY, Coordinates, Field
from .notes import STRAY_ATTRIBUTE, Note
from .units import Array


def texture(field: Field, transform: Array | None = None, second_uvs: bool = False) -> relume.Texture | list[float]:
    placement = field.placement
    if placement is None:
        return list(np.broadcast_to(field.mean(), 3))
    if not field.uploaded:
        field.uploaded.append(relume.Texture(field.texels))
    return relume.Texture(
        field.uploaded[0],
        srgb=field.is_srgb,
        times=np.broadcast_to(field.gain, 3),
        transform=np.eye(2, 3) if transform is None else transform,
        wrap=placement.wrap,
        nearest=placement.is_nearest,
        channel=field.channel,
        second_uvs=second_uvs,
    )


class Painter:
    """Makes the textures of one material, and notes what its meshes must bring for them."""

    def __init__(self, note: Note) -> None:
        self.note = note
        # relume has room for two.
        self.uv_sets: list[Coordinates] = []
        self.attribute: str | None = None

    def __call__(self, field: Field) -> relume.Texture | list[float]:
        if field.attribute is not None:
            self.note(STRAY_ATTRIBUTE)
        if field.placement is None:
            return texture(field)
        wanted, transform = field.placement.coordinates, None
        if wanted.source == "UV" and not wanted.is_box:
            # One UV map then serves any number of mappings.
            wanted, transform = replace(wanted, matrix=IDENTITY), np.array(wanted.matrix)[:2, [0, 1, 3]]
        if wanted not in self.uv_sets:
            if len(self.uv_sets) == 2:
                self.note("a material has over two kinds of texture coordinates, so an image counts as its mean")
                return texture(Field.of(field.mean()))
            self.uv_sets.append(wanted)
        return texture(field, transform, second_uvs=self.uv_sets.index(wanted) == 1)

    def amount(self, field: Field) -> relume.Texture | float:
        painted = self(field)
        return painted if isinstance(painted, relume.Texture) else painted[0]

    def base_color(self, field: Field) -> tuple[relume.Texture | list[float], bool]:
        """And whether the mesh's colours multiply it."""
        self.attribute = self.attribute if field.attribute is None else field.attribute
        return self(replace(field, attribute=None)), field.attribute is not None
