"""Surfaces, before they have a material and a place."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import InvalidError
from ._values import Vector, packed, rows


class Shape:
    """A triangle mesh, or an exact sphere. Its front is the side from which its corners run anticlockwise.

    However often it is added to a scene, its triangles are stored once.

    Args:
        positions: (n, 3), in metres.
        faces: (m, 3) or (m, 4) indices into them, from 0. A face of four corners must be convex.
        normals: (n, 3), for smooth shading.
        uvs, second_uvs: (n, 2) texture coordinates. v runs up an image.
        colors: (n, 3) or (n, 4), linear, for a material with `vertex_colors`.
    """

    def __init__(
        self,
        positions: ArrayLike,
        faces: ArrayLike,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        second_uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
    ) -> None:
        places, corners = rows("positions", positions, 3), rows("faces", faces, 3, 4)
        if corners.dtype.kind not in "iu" and not np.array_equal(corners, np.round(corners.astype(float))):
            raise InvalidError("`faces` must hold whole numbers")
        for index in (corners.min(), corners.max()):
            if not 0 <= index < len(places):
                raise InvalidError(f"a face uses vertex {index}, but there are {len(places)}, counted from 0")
        if corners.shape[1] == 4:
            corners = corners[:, [0, 1, 2, 0, 2, 3]]
        given = [("normals", normals, 3), ("uvs", uvs, 2), ("second_uvs", second_uvs, 2)]
        attributes = {name: rows(name, array, width) for name, array, width in given if array is not None}
        if colors is not None:
            tints = rows("colors", colors, 3, 4)
            attributes["colors"] = np.pad(tints, [(0, 0), (0, 4 - tints.shape[1])], constant_values=1)
        self._core = _core.Shape.mesh(
            packed(places, np.float64),
            packed(corners, np.uint32),
            {name: packed(array, np.float32) for name, array in attributes.items()},
        )

    @classmethod
    def quad(cls, corners: ArrayLike) -> Self:
        """A convex face of four corners, in order around it, which shows the whole of a texture."""
        if len(rows("corners", corners, 3)) != 4:
            raise InvalidError("a quad needs four corners")
        return cls(corners, [[0, 1, 2, 3]], uvs=[[0, 0], [1, 0], [1, 1], [0, 1]])

    @classmethod
    def box(cls, corner: Vector, opposite: Vector) -> Self:
        """An axis-aligned box, with its front outside. Seen from inside, it is a room."""
        return cls._of(_core.Shape.cuboid(dict(corner=corner, opposite=opposite)))

    @classmethod
    def sphere(cls, center: Vector, radius: float) -> Self:
        """An exact sphere, with its front outside."""
        return cls._of(_core.Shape.sphere(dict(center=center, radius=radius)))

    @classmethod
    def _of(cls, core: _core.Shape) -> Self:
        shape = cls.__new__(cls)
        shape._core = core
        return shape
