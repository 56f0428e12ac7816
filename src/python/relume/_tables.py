"""Where to measure, and the tables that come of it."""

import json
import os
from dataclasses import KW_ONLY, asdict, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._values import Path, packed, rows

Columns: TypeAlias = dict[str, NDArray[Any]]

_POINT_COLUMNS = ("x", "y", "z", "nx", "ny", "nz")


@dataclass(frozen=True)
class Grid:
    """Sensors in rows and columns, without those that fall inside walls and furniture.

    Args:
        plane: The height of a level work plane. It covers the rooms that it cuts, or else the whole scene.
        surface: In place of that, the name of the objects to cover.
        spacing: The most from one to the next. By default there are about 600, and for a year they lie 0.6 m apart.
        offset: Lifts them along the way that they face.
        margin: The width of a border that is left out.
        other_side: They face down on a plane, and the other way on a surface.
    """

    plane: float | None = None
    _: KW_ONLY
    surface: str | None = None
    spacing: float | None = None
    offset: float = 0.0
    margin: float = 0.0
    other_side: bool = False


Points: TypeAlias = ArrayLike | Grid | Path | Columns | None


def placed(points: Points, scene: _core.Scene, spacing: float | None = None) -> _core.Points:
    """`spacing` counts for a grid that has none."""
    if points is None:
        return _core.Points.of_scene(scene)
    if isinstance(points, Grid):
        return _core.Points.of_grid(scene, asdict(points) | ({"spacing": spacing} if points.spacing is None else {}))
    if isinstance(points, str | os.PathLike):
        return _core.Points.load(scene, points)
    table: Any = points
    if hasattr(table, "keys") and "x" in table.keys():
        table = np.column_stack([table[name] for name in _POINT_COLUMNS if name in table.keys()])
    array = rows("points", table, 3, 6)
    return _core.Points.of_array(scene, packed(array, np.float64), array.shape[1] == 6)


def _arrays(columns: dict[str, bytearray | list[str]]) -> Columns:
    return {
        title: np.array(column, object) if isinstance(column, list) else np.frombuffer(column)
        for title, column in columns.items()
    }


class Readings(Columns):
    """A dict of columns with a row for each point, in order, which `pandas.DataFrame` takes as it is.

    They are those of `relume measure`: `x`, `y`, `z`, `nx`, `ny`, `nz`, `lux`, and `lux_error`, which is one standard
    error. `daylight_factor`, `daylight_factor_error` and `name` follow where there are any.

    Attributes:
        summary: The `mean`, `median`, `minimum` and `maximum` in lux, and the `uniformity`.
        warnings: Where the values fall short of what was asked.
    """

    def __init__(self, core: _core.Readings) -> None:
        super().__init__(_arrays(core.columns()))
        self._core = core
        self.summary: dict[str, float | None] = json.loads(core.summary())
        self.warnings: list[str] = core.warnings()

    def save(self, path: Path) -> None:
        """Writes .csv or .json, or the plan of a grid as .svg or .png."""
        self._core.save(path)


class Year(Columns):
    """A dict of columns with a row for each sensor, in order, which `pandas.DataFrame` takes as it is.

    They are those of `relume annual`, such as `da300`, `udi_100_3000`, `ase_hours` and `mean_lux`.

    Attributes:
        overall: The figures of all sensors together: `sda`, `ase`, `leed_points`, `en17037` and more.
        rooms: The same for each room, which `pandas.DataFrame` takes too.
        hourly: If it was asked for: (sensors, records) of lux, from 1 January. It is NaN where the weather is missing.
        warnings: What is doubtful.
    """

    def __init__(self, core: _core.Year) -> None:
        super().__init__(_arrays(core.columns()))
        self._core = core
        figures, hours = json.loads(core.rooms()), core.hourly()
        self.overall: dict[str, Any] = figures[0]
        self.rooms: list[dict[str, Any]] = figures[1:]
        self.hourly = None if hours is None else np.frombuffer(hours, np.float32).reshape(len(self["x"]), -1)
        self.warnings: list[str] = core.warnings

    def save(self, path: Path) -> None:
        """Writes .csv or .json, or a page as .html."""
        self._core.save(path)
