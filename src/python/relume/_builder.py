"""Builds a scene from arrays."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._camera import Camera
from ._errors import InvalidError
from ._light import Light
from ._material import Material
from ._scene import Scene
from ._shape import Shape
from ._values import Path, Unit, Up, instance, numbers, packed


class SceneBuilder:
    """Collects shapes, lights and cameras. Each `add_` method returns the builder.

    Args:
        file: A scene or a model to add to, in any format of `load`. It is not staged.
        unit: That of the file, if it does not say. What is added is in metres all the same.
        up: The axis that points up: by default the file's, or y. Daylight, luminaires, grids and cameras go by it.
    """

    def __init__(self, file: Path | None = None, *, unit: Unit | None = None, up: Up | None = None) -> None:
        if file is not None:
            self._core = _core.Builder.of_file(_core.File(dict(path=file, unit=unit, up=up)))
        elif unit in (None, "m"):
            self._core = _core.Builder(dict(up=up))
        else:
            raise InvalidError("`unit` is that of a `file`; what is added in Python is in metres")

    def add_shape(
        self, shape: Shape, material: Material | None = None, *, name: str = "shape", transform: ArrayLike | None = None
    ) -> Self:
        """Adds a surface, which by default is matt with a reflectance of 0.7.

        Args:
            name: For messages, grids, the object pass and, if it emits, its light group. Shapes may share one.
            transform: A 4 by 4 matrix whose last column is the translation, or (n, 4, 4) for so many instances.
        """
        matrices = numbers("transform", np.eye(4) if transform is None else transform)
        if matrices.ndim not in (2, 3) or matrices.shape[-2:] != (4, 4) or not matrices.size:
            raise InvalidError(f"`transform` must have the shape (4, 4) or (n, 4, 4), not {matrices.shape}")
        if not np.allclose(matrices[..., 3, :], (0, 0, 0, 1), atol=1e-6):
            raise InvalidError("the last row of a `transform` must be 0, 0, 0, 1; it may need to be transposed")
        material = Material.diffuse() if material is None else instance("material", material, Material)
        upper_rows = packed(matrices[..., :3, :], np.float64)
        self._core.add_shape(name, instance("shape", shape, Shape)._core, material._core, upper_rows)
        return self

    def add_light(self, light: Light) -> Self:
        """Adds a lamp, a sky, luminaires or daylight."""
        self._core.add_light(instance("light", light, Light)._core)
        return self

    def add_camera(self, camera: Camera) -> Self:
        """The first is the default. A scene with none gets one that shows it well."""
        self._core.add_camera(instance("camera", camera, Camera)._core)
        return self

    def build(self) -> Scene:
        """Makes what has been added ready to trace. The builder can be added to, and built again."""
        return Scene(self._core.build())
