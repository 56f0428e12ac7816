"""A scene's light, solved once for many pictures."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from . import _core
from ._camera import Camera
from ._errors import warn
from ._light import Light
from ._picture import Picture
from ._values import Color, Progress, instance

Preview: TypeAlias = Callable[[Picture], object]


def chosen(camera: object) -> object:
    return camera._core if isinstance(camera, Camera) else camera


class Solution:
    """What `Scene.solve` gives. It is finest where its camera looks, and right everywhere."""

    def __init__(self, core: _core.Solution, threads: int | None) -> None:
        self._core, self._threads = core, threads
        warn(core.warnings)

    def __repr__(self) -> str:
        return f"<relume.Solution with the light groups {self.light_groups}>"

    @property
    def light_groups(self) -> list[str]:
        """The names that `relight` knows."""
        return self._core.light_groups()

    def render(
        self, camera: Camera | str | None = None, *, progress: Progress | None = None, preview: Preview | None = None
    ) -> Picture:
        """A picture with the settings that it was solved with, from its own camera or another.

        If those have a `time`, each picture gets all of it. `progress` and `preview` are as for `Scene.render`.
        """
        return self._render(camera, 0.0, progress, preview)

    def relight(
        self,
        scale: Mapping[str, Color] | None = None,
        *,
        add: Light | Iterable[Light] = (),
        progress: Progress | None = None,
    ) -> "Solution":
        """The same room under other light. It keeps the patches and their form factors, and this one stays as it is.

        Args:
            scale: A number or a colour for each light group that changes. 0 takes a group away.
            add: More lights. To move a lamp, take its group away and add it anew.

        Unless the settings or the scene have an `exposure`, each picture is shown at one that suits it.
        """
        lights = [instance("add", light, Light)._core for light in ([add] if isinstance(add, Light) else add)]
        if not isinstance(scale, Mapping | None):
            raise TypeError(f"`scale` must be a dict such as {{'sun': 0}}, not {scale!r:.60}")
        options = dict(threads=self._threads, progress=progress)
        return Solution(self._core.relight(dict(scale or {}), lights, options), self._threads)

    def _render(
        self, camera: Camera | str | None, spent: float, progress: Progress | None, preview: Preview | None
    ) -> Picture:
        show = None if preview is None else lambda core: preview(Picture(core))
        options = dict(camera=chosen(camera), threads=self._threads, progress=progress, preview=show)
        picture = Picture(self._core.render(spent, options))
        warn(picture.warnings)
        return picture
