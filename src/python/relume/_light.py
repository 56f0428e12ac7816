"""Lamps, luminaires and daylight."""

from datetime import datetime
from typing import Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import InvalidError
from ._material import Paint, Texture
from ._values import Color, Path, Vector, packed, rows

# The numbers of the CIE's general skies. The traditional overcast one has none.
_SKIES = {"overcast": 0, "uniform": 5, "clear": 12}


class Lamp(TypedDict, total=False):
    temperature: float
    group: str


class Light:
    """A light that has no surface. Make one with a class method. For one that has, give a `Material` an `emission`.

    A strength is a number or a colour. Each method but `daylight` also takes:

        temperature: The colour of a black body, in kelvin. It leaves the luminance as it is.
        group: Its light group, for `Solution.relight`. By default "lamps", "sun", "sky", or a luminaire's file's name.
    """

    _core: _core.Light

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a Light with one of its class methods, such as Light.point((0, 2, 0), 100)")

    @classmethod
    def point(
        cls,
        position: Vector,
        intensity: Color | None = None,
        *,
        lumens: float | None = None,
        radius: float = 0.0,
        soft_falloff: bool = False,
        **lamp: Unpack[Lamp],
    ) -> Self:
        """It shines all round with `intensity` in candela, or `lumens` in all. A `radius` softens its shadows.

        With `soft_falloff` it falls off by 1 / (d² + radius²), as in Blender, which dims what is close to it.
        """
        return cls._of(
            "point",
            position=position,
            intensity=intensity,
            lumens=lumens,
            radius=radius,
            soft_falloff=soft_falloff,
            **lamp,
        )

    @classmethod
    def spot(
        cls,
        position: Vector,
        direction: Vector,
        intensity: Color | None = None,
        *,
        angle: float = 30.0,
        inner_angle: float | None = None,
        lumens: float | None = None,
        radius: float = 0.0,
        soft_falloff: bool = False,
        **lamp: Unpack[Lamp],
    ) -> Self:
        """As `point`, up to `angle` from its axis. It fades smoothly from `inner_angle`, if that is given."""
        beam = dict(direction=direction, angle=angle, inner_angle=inner_angle)
        return cls._of(
            "spot",
            position=position,
            intensity=intensity,
            lumens=lumens,
            radius=radius,
            soft_falloff=soft_falloff,
            **beam,
            **lamp,
        )

    @classmethod
    def area(
        cls,
        position: Vector,
        across: Vector,
        along: Vector,
        radiance: Color | None = None,
        *,
        lumens: float | None = None,
        round: bool = False,
        spread: float = 180.0,
        **lamp: Unpack[Lamp],
    ) -> Self:
        """A flat lamp that shades nothing, and that only mirrors and gloss show.

        It is the parallelogram with the edges `across` and `along` around `position`, or the ellipse in it if it is
        `round`. It shines along their cross product, with `radiance` in cd/m². A smaller `spread` gathers the same flux
        into a cone of that whole angle.
        """
        outline = dict(position=position, across=across, along=along, round=round)
        return cls._of("area", radiance=radiance, lumens=lumens, spread=spread, **outline, **lamp)

    @classmethod
    def directional(cls, direction: Vector, irradiance: Color, *, angle: float = 0.0, **lamp: Unpack[Lamp]) -> Self:
        """Light that travels along `direction`, with `irradiance` in lux across the beam, from a disc `angle` wide."""
        return cls._of("directional", direction=direction, irradiance=irradiance, angle=angle, **lamp)

    @classmethod
    def sky(
        cls, radiance: Paint, *, rotation: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1)), **lamp: Unpack[Lamp]
    ) -> Self:
        """Light from every direction, in cd/m². A scene has at most one sky.

        A `Texture` is a map of longitude by latitude. Its top is +y and its middle -z, before the matrix `rotation`.
        """
        given = radiance._core(is_color=True) if isinstance(radiance, Texture) else radiance
        return cls._of("sky", radiance=given, rotation=rotation, **lamp)

    @classmethod
    def luminaire(
        cls,
        file: Path,
        positions: ArrayLike,
        *,
        direction: Vector | None = None,
        rotation: float = 0.0,
        lumens: float | None = None,
        factor: float | None = None,
        lamp_set: int | None = None,
        **lamp: Unpack[Lamp],
    ) -> Self:
        """A maker's IES or EULUMDAT file, hung at one position or at each of an (n, 3) array of them.

        Args:
            direction: Where it is aimed. By default, straight down.
            rotation: About its axis, anticlockwise as seen from behind. At 0, C0 points along +x.
            lumens: The flux that leaves each, in place of the file's.
            factor: Multiplies its light: a maintenance factor, or a dimmer.
            lamp_set: Which of an EULUMDAT file's sets of lamps it has, from 1.
        """
        places = packed(rows("positions", positions, 3), np.float64)
        fitting = dict(direction=direction, rotation=rotation, lumens=lumens, factor=factor, lamp_set=lamp_set)
        return cls._of("luminaire", file=file, positions=places, **fitting, **lamp)

    @classmethod
    def daylight(
        cls,
        sky: Literal["overcast", "uniform", "clear"] | int | None = None,
        *,
        altitude: float | None = None,
        azimuth: float | None = None,
        latitude: float | None = None,
        longitude: float | None = None,
        time: datetime | None = None,
        direct_normal: float | None = None,
        diffuse_horizontal: float | None = None,
        weather: Path | None = None,
        sky_lux: float | None = None,
        sun_lux: float | None = None,
        north: Vector | None = None,
        ground: Color = 0.2,
        natural: bool = False,
    ) -> Self:
        """A sky, the sun and the ground, as in the `[daylight]` table of a scene file.

        Args:
            sky: A name, or one of the CIE's general skies from 1 to 15. By default it is overcast.
            altitude, azimuth: The sun's height, and its bearing from north towards east.
            latitude, longitude, time: In place of those: degrees north and east, and a time with its time zone.
            direct_normal, diffuse_horizontal: In place of `sky`: the Perez sky of this irradiance, in W/m².
            weather: In place of all those but `time`: an .epw or .wea file. `time` is then its standard time, with
                no time zone, and its year does not count.
            sky_lux, sun_lux: On level ground, and across the beam. By default, what is usual for that sky and sun.
            north: By default -z, or +y where z is up.
            ground: Its reflectance.
            natural: A blue sky, a warm sun, and a ground under the scene that takes shadows.
        """
        if sky is not None and sky not in (*_SKIES, *range(1, 16)):
            raise InvalidError(f"`sky` must be {', '.join(_SKIES)} or a number from 1 to 15, not {sky!r}")
        return cls._of(
            "daylight",
            sky=_SKIES[sky] if isinstance(sky, str) else sky,
            altitude=altitude,
            azimuth=azimuth,
            latitude=latitude,
            longitude=longitude,
            direct_normal=direct_normal,
            diffuse_horizontal=diffuse_horizontal,
            weather=weather,
            sky_lux=sky_lux,
            sun_lux=sun_lux,
            north=north,
            ground=ground,
            natural=natural,
            **_moment(time, is_of_weather=weather is not None),
        )

    @classmethod
    def _of(cls, kind: str, **options: object) -> Self:
        light = cls.__new__(cls)
        light._core = _core.Light(kind, options)
        return light


def _moment(time: datetime | None, is_of_weather: bool) -> dict[str, float]:
    if time is None and not is_of_weather:
        return {}
    if not isinstance(time, datetime):
        raise TypeError(f"`time` must be a datetime, not {time!r:.60}")
    if is_of_weather:
        if time.tzinfo is not None:
            raise InvalidError("with `weather`, `time` is the file's standard time; give it no time zone")
        return dict(month=time.month, day=time.day, hour=time.hour + time.minute / 60 + time.second / 3600)
    if time.tzinfo is None:
        raise InvalidError("`time` needs a time zone, such as tzinfo=zoneinfo.ZoneInfo('Europe/Berlin')")
    return dict(timestamp=time.timestamp())
