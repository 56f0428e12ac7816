"""A scene, and the jobs that it can be given."""

import pathlib
from collections.abc import Iterable, Sequence
from time import perf_counter
from typing import Literal, TypeAlias, TypedDict, Unpack

from . import _core
from ._camera import Camera
from ._errors import warn
from ._picture import Picture
from ._solution import Preview, Solution, chosen
from ._tables import Points, Readings, Year, placed
from ._values import Method, Path, Progress, Unit, Up

Purpose: TypeAlias = Literal["picture", "measurement", "year"]

# In metres: the most that LM-83 allows.
_YEAR_SPACING = 0.6


class Settings(TypedDict, total=False):
    size: tuple[int, int] | None
    camera: Camera | str | None
    quality: Literal["draft", "good", "best"] | None
    time: float | None
    samples: int | None
    method: Method
    exposure: float | None
    tone_curve: Literal["linear", "filmic", "agx", "pbr-neutral"] | None
    white_balance: float | None
    false_color: Literal["illuminance", "luminance"] | None
    levels: Sequence[float]
    passes: bool
    transparent: bool
    noisy: bool
    seed: int
    threads: int | None


def load(
    path: Path,
    *,
    unit: Unit | None = None,
    up: Up | None = None,
    lighting: Literal["auto", "uniform", "none"] = "auto",
) -> "Scene":
    """Reads a .toml, .obj, .ply, .gltf, .glb, .xml (Mitsuba), .pbrt, .rad (Radiance) or .hbjson (Honeybee) file.

    Args:
        unit, up: For a file that does not say. Lengths that are given in Python are in metres all the same.
        lighting: For pictures of a bare OBJ, PLY or glTF model. "auto" finds a view, and adds daylight and lamps unless
            its own lights suffice; "uniform" adds a plain sky if it has no light. A measurement is never staged.

    Raises:
        InputError: With the file, the line and the cause.
    """
    return Scene(_core.File(dict(path=path, unit=unit, up=up, lighting=lighting)))


class Scene:
    """Surfaces, lights and cameras, from `load` or a `SceneBuilder`. It never changes. `print` lists what it holds.

    Attributes:
        warnings: All that has been found doubtful in it so far. Each is also issued once as a `RelumeWarning`.
    """

    def __init__(self, source: _core.File | _core.Scene) -> None:
        if not isinstance(source, _core.File | _core.Scene):
            raise TypeError("make a Scene with relume.load or a relume.SceneBuilder")
        self._source = source
        self._built: dict[Purpose, _core.Scene] = {}
        self.warnings: list[str] = []
        self._warn(source.warnings())

    def __str__(self) -> str:
        return self._for("picture").summary()

    def __repr__(self) -> str:
        return "<relume.Scene>"

    @property
    def cameras(self) -> list[str]:
        """Their names. The first is the default."""
        return self._for("picture").cameras()

    @property
    def light_groups(self) -> list[str]:
        """The names that `Solution.relight` knows."""
        return self._for("picture").light_groups()

    @property
    def staging(self) -> list[str]:
        """What was chosen for pictures of a bare model, in words."""
        return self._for("picture").staging()

    @property
    def files(self) -> list[pathlib.Path]:
        """All that it was read from."""
        return self._for("picture").files()

    def render(
        self, *, progress: Progress | None = None, preview: Preview | None = None, **settings: Unpack[Settings]
    ) -> Picture:
        """Solves the light, and renders a picture.

        Args:
            size: Width and height, in place of the camera's.
            camera: A `Camera`, or the name of one of the scene's.
            quality: Stop with noise at 32 dB ("draft"), 40 dB ("good", the default) or 46 dB ("best").
            time: In place of that, stop after so many seconds.
            samples: In place of that, stop after so many for each pixel.
            method: "hybrid" (the default), "radiosity", "photon", "path" or "whitted".
            exposure, tone_curve, white_balance: How it is shown: in stops, by name, and in kelvin. By default as the
                scene says, or else at an exposure that suits it.
            false_color, levels: Show "illuminance" or "luminance", with lines at these values.
            passes: Also find alpha, albedo, normals, depth and objects.
            transparent: Leave out the sky that the camera sees, so that the colours are premultiplied by alpha.
            noisy: Leave out the denoiser.
            seed: Without `time`, one seed gives the same values on any number of threads.
            threads: By default, one for each core.
            progress: Is called about 20 times a second with a stage's name, and how far that is from 0 to 1.
            preview: Is called with the picture so far, each time that it has improved.

        Both callbacks run on the caller's thread. An exception in one stops the job, and is passed on.
        """
        start = perf_counter()
        return self.solve(progress=progress, **settings)._render(None, perf_counter() - start, progress, preview)

    def solve(self, *, progress: Progress | None = None, **settings: Unpack[Settings]) -> Solution:
        """Solves the light once, for many cameras or for relighting. The arguments are those of `render`."""
        start, threads = perf_counter(), settings.get("threads")
        scene = self._for("picture", threads)
        options = {**settings, "camera": chosen(settings.get("camera")), "progress": progress}
        return Solution(_core.Solution(scene, perf_counter() - start, options), threads)

    def measure(
        self,
        points: Points = None,
        *,
        tolerance: float = 0.01,
        time: float | None = None,
        daylight_factor: bool = False,
        sensor: Literal["planar", "cylindrical", "semicylindrical"] = "planar",
        method: Method = "hybrid",
        seed: int = 0,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Readings:
        """Measures illuminance, with an error that covers noise and bias.

        Args:
            points: An (n, 6) array of positions and normals, or (n, 3) of positions that face up; a table with the
                columns x, y, z and perhaps nx, ny, nz; a `Grid`; or a file, which is in the scene's own unit. By
                default, the sensor grids that came with the scene.
            tolerance: Three standard errors, as a share of each value.
            time: Stop after so many seconds, even if that is not met.
            daylight_factor: Give those too. The only light must then be a sky.

        The others are as for `render`.
        """
        scene = self._for("measurement", threads)
        self._warn(scene.doubts())
        kind = dict(daylight_factor=daylight_factor, sensor=sensor, method=method)
        job = dict(tolerance=tolerance, time=time, seed=seed, threads=threads, progress=progress)
        readings = Readings(_core.Readings(scene, placed(points, scene), {**kind, **job}))
        warn(readings.warnings)
        return readings

    def annual(
        self,
        weather: Path,
        points: Points = None,
        *,
        occupied: tuple[float, float] = (8, 18),
        threshold: float = 300,
        useful: tuple[float, float] = (100, 3000),
        north: float | None = None,
        blinds: str | Sequence[str] = (),
        hourly: bool = False,
        tolerance: float = 0.06,
        time: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Year:
        """Finds the daylight of every hour of an .epw or .wea file. The scene's own lights play no part.

        Args:
            occupied: The hours of each day that count, in standard time.
            threshold: The lux that daylight autonomy asks for.
            useful: The range of useful daylight, in lux.
            north: Degrees anticlockwise from +y, or from -z where y is up. By default the scene's, or 0.
            blinds: Objects or materials that are there only while the sun is in their room. `*` is a wildcard.
            hourly: Keep the lux of every hour.
            tolerance: Three standard errors, as a share of the mean lux of a room's usual sensor.

        The others are as for `measure`.
        """
        scene = self._for("year", threads)
        self._warn(scene.doubts())
        site = dict(weather=weather, north=north, blinds=[blinds] if isinstance(blinds, str) else blinds)
        criteria = dict(occupied=occupied, threshold=threshold, useful=useful, hourly=hourly)
        job = dict(tolerance=tolerance, time=time, seed=seed, threads=threads, progress=progress)
        year = Year(_core.Year(scene, placed(points, scene, _YEAR_SPACING), {**site, **criteria, **job}))
        warn(year.warnings)
        return year

    def _for(self, purpose: Purpose, threads: int | None = None) -> _core.Scene:
        """A file is made ready to trace only once it is known what for, since only pictures are staged."""
        if isinstance(self._source, _core.Scene):
            if purpose != "year":
                self._warn(self._source.warnings_of_light())
            return self._source
        if purpose == "measurement" and not self._source.is_staged():
            purpose = "picture"
        if purpose not in self._built:
            self._built[purpose] = self._source.scene(purpose, dict(threads=threads))
            self._warn(self._built[purpose].warnings())
        return self._built[purpose]

    def _warn(self, messages: Iterable[str]) -> None:
        fresh = [message for message in messages if message not in self.warnings]
        self.warnings += fresh
        warn(fresh)
