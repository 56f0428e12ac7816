"""The values of shader nodes: constants, and images with the way that they are laid on.

relume runs no shaders. What nodes do to an image is done here, once for each of its texels.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .notes import STRAY_ATTRIBUTE, Note
from .units import LUMINANCE, Array, srgb_decoded

Matrix: TypeAlias = tuple[tuple[float, ...], ...]
Source: TypeAlias = Literal["UV", "Object", "Generated", "Direction"]
Wrap: TypeAlias = Literal["repeat", "mirror", "clamp", "black"]
Channel: TypeAlias = Literal["luminance", "red", "green", "blue", "alpha"]

CHANNELS: tuple[Channel, ...] = ("red", "green", "blue", "alpha")
IDENTITY: Matrix = tuple(map(tuple, np.eye(4).tolist()))


@dataclass(frozen=True)
class Coordinates:
    """`matrix` times a place on a surface, or a direction of the world. With no `layer`, a UV map is the usual one."""

    source: Source
    layer: str = ""
    matrix: Matrix = IDENTITY
    # Whether each face is projected along the axis that it faces most.
    is_box: bool = False

    def mapped(self, matrix: Array) -> "Coordinates":
        return replace(self, matrix=tuple(map(tuple, (matrix @ self.matrix).tolist())))


@dataclass(frozen=True)
class Placement:
    coordinates: Coordinates
    wrap: Wrap = "repeat"
    is_nearest: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    """A constant, or an image, times `gain`. Bytes stay as they are stored until a node needs their values."""

    # Rows from the top, of 1, 3 or 4 channels. A constant has one texel.
    texels: Array
    placement: Placement | None = None
    is_srgb: bool = False
    channel: Channel | None = None
    gain: tuple[float, ...] = (1.0,)
    # The colour attribute that multiplies it, if any. The usual one has an empty name.
    attribute: str | None = None
    # relume's copy of the texels, once it has one. Fields that differ only in the rest share it.
    uploaded: list[Any] = dataclasses.field(default_factory=list)

    @staticmethod
    def of(value: ArrayLike) -> "Field":
        """A number, a vector, or a colour, whose alpha is dropped."""
        return Field(np.asarray(value, np.float32).reshape(1, 1, -1)[..., :3])

    @cached_property
    def values(self) -> Array:
        """Linear, with 1 or 3 channels."""
        index = CHANNELS.index(self.channel) if self.channel in CHANNELS else None
        values = self.texels[..., :3] if index is None else self.texels[..., index, None]
        if values.dtype == np.uint8:
            levels = np.arange(256, dtype=np.float32) / 255
            values = (srgb_decoded(levels) if self.is_srgb and self.channel != "alpha" else levels)[values]
        if self.channel == "luminance":
            values = values @ LUMINANCE[:, None]
        return values if self.gain == (1.0,) else np.asarray(values * np.array(self.gain, np.float32))

    @property
    def varies(self) -> bool:
        return self.placement is not None

    @property
    def is_grey(self) -> bool:
        return len(self.gain) == 1 and (self.channel is not None or self.texels.shape[2] == 1)

    def equals(self, value: float) -> bool:
        return not self.varies and self.attribute is None and bool(np.allclose(self.values, value, 0, 1e-6))

    def mean(self) -> Array:
        return np.asarray(self.values.mean(axis=(0, 1), dtype=np.float64))

    def number(self) -> float:
        return float(self.grey().mean()[0])

    def grey(self) -> "Field":
        """As a socket for a number takes it."""
        if self.is_grey:
            return self
        if self.texels.shape[2] == 4 and len(self.gain) == 1:
            return replace(self, channel="luminance")
        return Field(self.values @ LUMINANCE[:, None], self.placement, attribute=self.attribute)

    def part(self, index: int) -> "Field":
        """Its red, green or blue."""
        if self.is_grey:
            return self
        if self.texels.shape[2] == 4 and self.channel is None:
            return replace(self, channel=CHANNELS[index], gain=(self.gain[index % len(self.gain)],))
        return Field(self.values[..., index, None], self.placement, attribute=self.attribute)


ZERO, ONE = Field.of(0), Field.of(1)


def combined(function: Callable[..., Array], note: Note, *fields: Field) -> Field:
    """`function` of their values, texel by texel of the largest image."""
    lead = max(fields, key=lambda field: (field.varies, field.texels.shape[0] * field.texels.shape[1]))

    def aligned(field: Field) -> Array:
        if field.attribute is not None:
            note(STRAY_ATTRIBUTE)
        if field.placement is None or lead.placement is None or field is lead:
            return field.values
        if field.placement.coordinates != lead.placement.coordinates:
            note("where images with different mappings are mixed, the smaller counts as its mean")
            return Field.of(field.mean()).values
        if field.texels.shape[:2] == lead.texels.shape[:2]:
            return field.values
        sizes = zip(field.texels.shape[:2], lead.texels.shape[:2], strict=True)
        nearest = [(2 * np.arange(wanted) + 1) * own // (2 * wanted) for own, wanted in sizes]
        return np.asarray(field.values[np.ix_(*nearest)])

    with np.errstate(all="ignore"):
        values = np.asarray(function(*map(aligned, fields)), np.float32)
    # Blender's nodes give 0 where there is no answer.
    values = values if np.isfinite(values).all() else np.nan_to_num(values, nan=0, posinf=0, neginf=0)
    if (values == values[:1, :1]).all():
        return Field(values[:1, :1].copy())
    return Field(values, lead.placement)


def product(first: Field, second: Field, note: Note) -> Field:
    field, factor = (second, first) if second.varies else (first, second)
    if factor.varies or None not in (field.attribute, factor.attribute):
        return combined(np.multiply, note, first, second)
    attribute = factor.attribute if field.attribute is None else field.attribute
    if factor.values.max() == 0 == factor.values.min():
        return ZERO
    gain = np.multiply(field.gain, factor.values[0, 0]).tolist()
    return replace(field, gain=tuple(gain[:1] if len(set(gain)) == 1 else gain), attribute=attribute)


def mixed(first: Field, second: Field, amount: Field, note: Note) -> Field:
    if amount.equals(0) or amount.equals(1):
        return first if amount.equals(0) else second
    return combined(lambda a, b, t: a + (b - a) * t, note, first, second, amount)


def clamped(field: Field, note: Note) -> Field:
    """Held from 0 to 1."""
    is_in_range = field.texels.dtype == np.uint8 and all(0 <= gain <= 1 for gain in field.gain)
    if is_in_range or 0 <= field.values.min() <= field.values.max() <= 1:
        return field
    held = combined(lambda values: np.clip(values, 0, 1), note, replace(field, attribute=None))
    return replace(held, attribute=field.attribute)
