"""A rendered picture."""

import json
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._values import Path


class Picture:
    """`numpy.asarray` turns it into (height, width, 3) of linear RGB, row by row from the top. A notebook shows it.

    The values are radiance in cd/m², with no exposure or tone curve. In a picture of illuminance they are lux.
    """

    def __init__(self, core: _core.Picture) -> None:
        self._core = core

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a Picture gives only copies of its pixels")
        return np.asarray(self._shaped(self._core.pixels(), np.float32), dtype)

    def __repr__(self) -> str:
        (width, height), figures = self.size, self.statistics
        return f"<relume.Picture {width}x{height}, {figures['method']}, {figures['samples_per_pixel']:.0f} samples>"

    def _repr_png_(self) -> bytes:
        return self._core.png()

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        width, height = self._core.size()
        return width, height

    @cached_property
    def statistics(self) -> dict[str, Any]:
        """How it was made, as the command's `--stats` writes it: `estimated_psnr`, `exposure`, `stages` and more."""
        return dict(json.loads(self._core.statistics()))

    @cached_property
    def passes(self) -> dict[str, NDArray[Any]]:
        """`alpha`, `albedo`, `normal`, `depth` and `object`, if it was rendered with `passes` or `transparent`."""
        buffers = self._core.passes().items()
        return {name: self._shaped(buffer, np.uint32 if name == "object" else np.float32) for name, buffer in buffers}

    @property
    def object_names(self) -> list[str]:
        """The name of each number in the `object` pass. 0 is the sky, whose name is empty."""
        return ["", *self._core.object_names()]

    @property
    def warnings(self) -> list[str]:
        """Where it falls short of what was asked."""
        return self._core.warnings()

    def shown(self) -> NDArray[np.uint8]:
        """RGB bytes for a screen, at its exposure and tone curve. In false colour a legend makes them wider."""
        (width, height), buffer = self._core.shown()
        return np.frombuffer(buffer, np.uint8).reshape(height, width, 3)

    def save(self, path: Path) -> None:
        """Writes .png or .jpg as it is shown, or .exr or .hdr as it is. An EXR file has its passes too."""
        self._core.save(path)

    def _shaped(self, buffer: bytearray, dtype: DTypeLike) -> NDArray[Any]:
        array = np.frombuffer(buffer, dtype).reshape(*self.size[::-1], -1)
        return array[..., 0] if array.shape[2] == 1 else array
