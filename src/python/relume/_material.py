"""Textures and materials."""

import os
from typing import Any, Literal, Self, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InvalidError, warn
from ._values import Color, Path, instance, numbers, packed

_COLORS = {"color", "specular_color", "sheen", "transmittance", "emission", "transparency"}


class Texture:
    """An image, laid on a surface by its texture coordinates, with its bottom left at (0, 0).

    Args:
        image: A PNG, JPEG, WebP, TGA, BMP, EXR, HDR or PFM file. Or an array, row by row from the top: (h, w) of greys,
            or (h, w, 3 or 4). Floats are linear, and `uint8` runs to 255. Or another texture, whose pixels it shares.
        srgb: Whether whole numbers are sRGB. By default they are so for a colour, and linear for an amount or a normal.
        times: Multiplies it.
        transform: 2 by 3, which takes (u, v, 1) to the image. `[[4, 0, 0], [0, 4, 0]]` repeats it four times each way.
        wrap: What lies beyond its edges.
        nearest: No interpolation between texels.
        channel: By default a colour takes RGB, an amount the luminance, and an opacity the alpha if there is any.
        second_uvs: Use the mesh's second set of coordinates.
    """

    def __init__(
        self,
        image: "Path | ArrayLike | Texture",
        *,
        srgb: bool | None = None,
        times: Color = 1.0,
        transform: ArrayLike = ((1, 0, 0), (0, 1, 0)),
        wrap: Literal["repeat", "mirror", "clamp", "black"] = "repeat",
        nearest: bool = False,
        channel: Literal["luminance", "red", "green", "blue", "alpha"] | None = None,
        second_uvs: bool = False,
    ) -> None:
        self._image: _Image = image._image if isinstance(image, Texture) else _Image(image)
        self._is_srgb = srgb
        self._mapping = dict(
            times=times, transform=transform, wrap=wrap, nearest=nearest, channel=channel, second_uvs=second_uvs
        )

    def _core(self, is_color: bool) -> _core.Texture:
        return self._image.decoded(is_color if self._is_srgb is None else self._is_srgb).mapped(self._mapping)


class _Image:
    """It is decoded once it is known whether it stands for colours."""

    def __init__(self, image: Path | ArrayLike) -> None:
        self._source = os.path.abspath(image) if isinstance(image, str | os.PathLike) else _rgba(image)
        self._decoded: dict[bool, _core.Texture] = {}

    def decoded(self, is_srgb: bool) -> _core.Texture:
        source = self._source
        is_srgb = is_srgb and (isinstance(source, str) or source.dtype == np.uint8)
        if is_srgb not in self._decoded:
            if isinstance(source, str):
                image = _core.Texture.load(source, is_srgb)
                if image.is_mended():
                    warn([f"{source}: some values are not finite; NaN is read as 0, and infinity as 65504"])
            elif source.dtype == np.uint8:
                image = _core.Texture.of_bytes(source.shape[1::-1], source, is_srgb)
            else:
                image = _core.Texture.of_floats(source.shape[1::-1], source)
            self._decoded[is_srgb] = image
        return self._decoded[is_srgb]


def _rgba(image: ArrayLike) -> NDArray[Any]:
    given = numbers("image", image)
    array = given[..., None] if given.ndim == 2 else given
    if array.ndim != 3 or array.shape[2] not in (1, 3, 4) or not array.size:
        raise InvalidError(f"an image must have the shape (h, w), (h, w, 3) or (h, w, 4), not {given.shape}")
    is_bytes = array.dtype == np.uint8
    if array.dtype.kind in "iu" and not is_bytes and array.max() > 1:
        raise InvalidError(f"an image of {array.dtype} has no known range; give uint8, or linear floats")
    array = packed(array, np.uint8 if is_bytes else np.float32)
    if array.shape[2] == 4:
        return array
    rgba = np.full((*array.shape[:2], 4), 255 if is_bytes else 1, array.dtype)
    rgba[..., :3] = array
    return rgba


Paint: TypeAlias = Color | Texture
Amount: TypeAlias = float | Texture


class Finish(TypedDict, total=False):
    emission: Paint
    emits_both_sides: bool
    visible_to_camera: bool
    opacity: Amount
    transparency: Paint
    absorption: Color
    normal_map: Texture
    normal_scale: float
    bump: Texture
    vertex_colors: bool


class Material:
    """How a surface reflects, refracts and emits. Make one with a class method.

    Colours and amounts run from 0 to 1, and may be a `Texture`. Opaque surfaces reflect on both sides. Each method also
    takes:

        emission: The radiance of the front, in cd/m². Shapes that emit form a light group of their name.
        emits_both_sides: The back emits too.
        visible_to_camera: With False the camera looks through it. Light and mirrors do not.
        opacity: The share of rays that hit it.
        transparency: The colour that goes straight through it.
        absorption: For glass: light that goes d metres inside keeps exp(-absorption d).
        normal_map, normal_scale: In tangent space, with green along v, and a factor for its tilt.
        bump: In place of that, a height in metres.
        vertex_colors: The mesh's `colors` multiply `color`.
    """

    _core: _core.Material

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a Material with one of its class methods, such as Material.diffuse(0.5)")

    @classmethod
    def diffuse(cls, color: Paint = 0.7, **finish: Unpack[Finish]) -> Self:
        """A matt surface of this reflectance."""
        return cls._of("diffuse", finish, color=color)

    @classmethod
    def mirror(cls, color: Paint = 1.0, *, roughness: Amount = 0.0, **finish: Unpack[Finish]) -> Self:
        """It reflects `color` at every angle. The square of a roughness is its GGX width."""
        return cls._of("mirror", finish, color=color, roughness=roughness)

    @classmethod
    def glass(
        cls,
        color: Paint = 1.0,
        *,
        ior: float = 1.5,
        roughness: Amount = 0.0,
        specular: Paint = 1.0,
        **finish: Unpack[Finish],
    ) -> Self:
        """Solid glass, whose front faces the air. `color` passes in and out, whatever the thickness.

        `specular` multiplies what it reflects.
        """
        return cls._of("glass", finish, color=color, ior=ior, roughness=roughness, specular=specular)

    @classmethod
    def pane(cls, transmittance: Color = 0.9, *, ior: float = 1.5, **finish: Unpack[Finish]) -> Self:
        """A whole window in one face, by the visible transmittance that its maker states."""
        return cls._of("pane", finish, transmittance=transmittance, ior=ior)

    @classmethod
    def translucent(cls, color: Paint = 0.5, transmittance: Paint = 0.3, **finish: Unpack[Finish]) -> Self:
        """A sheet that diffuses light to both sides. The two sum to at most 1."""
        return cls._of("translucent", finish, color=color, transmittance=transmittance)

    @classmethod
    def pbr(
        cls,
        color: Paint = 0.7,
        *,
        metallic: Amount = 0.0,
        roughness: Amount = 0.5,
        ior: float = 1.5,
        specular: Amount = 1.0,
        specular_color: Paint = 1.0,
        clearcoat: Amount = 0.0,
        clearcoat_roughness: Amount = 0.0,
        sheen: Paint = 0.0,
        sheen_roughness: Amount = 0.5,
        multiple_scattering: bool = False,
        like_cycles: bool = False,
        **finish: Unpack[Finish],
    ) -> Self:
        """Paint, plastic, cloth or metal, by the metallic-roughness model of glTF.

        With `multiple_scattering`, rough metal keeps the light that bounces between its facets. With `like_cycles`, the
        highlight has the exact Fresnel curve, and dims the base by the angle of view alone. Blender's Principled BSDF
        has both.
        """
        return cls._of(
            "pbr",
            finish,
            color=color,
            metallic=metallic,
            roughness=roughness,
            ior=ior,
            specular=specular,
            specular_color=specular_color,
            clearcoat=clearcoat,
            clearcoat_roughness=clearcoat_roughness,
            sheen=sheen,
            sheen_roughness=sheen_roughness,
            multiple_scattering=multiple_scattering,
            like_cycles=like_cycles,
        )

    @classmethod
    def blend(cls, first: "Material", second: "Material", amount: Amount = 0.5, **finish: Unpack[Finish]) -> Self:
        """`first` where `amount` is 0, and `second` where it is 1. Their models, relief and opacity count."""
        first, second = instance("first", first, Material), instance("second", second, Material)
        return cls._of("blend", finish, first=first._core, second=second._core, amount=amount)

    @classmethod
    def _of(cls, kind: str, finish: Finish, **own: object) -> Self:
        options = {
            name: value._core(name in _COLORS or (kind, name) == ("glass", "specular"))
            if isinstance(value, Texture)
            else value
            for name, value in {**finish, **own}.items()
        }
        material = cls.__new__(cls)
        material._core = _core.Material(kind, options)
        return material
