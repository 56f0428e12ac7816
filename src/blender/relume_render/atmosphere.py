"""The sky of the Sky Texture node: sunlight that the air has scattered once (Nishita and others, 1993)."""

from dataclasses import dataclass

import numpy as np

from .units import WAVELENGTHS, Array, color_of_spectrum, planck

# In metres.
EARTH, TOP_OF_THE_AIR = 6360e3, 6420e3
AIR_HEIGHT, DUST_HEIGHT = 8e3, 1.2e3

# Above the air, in W/(m² nm).
SUNLIGHT = planck(5778.0) * np.pi * (695_700 / 149_597_871) ** 2

# What a metre of each takes out of a beam, at its greatest density. Ozone's Chappuis band is two bells.
RAYLEIGH = 5.4248e-5 * (380 / WAVELENGTHS) ** 4
MIE_SCATTERING, MIE_ANISOTROPY = 2e-5, 0.76
OZONE = 1.1e-6 * (
    1.62 * np.exp(-0.5 * ((WAVELENGTHS - 588) / 38) ** 2) + 0.9 * np.exp(-0.5 * ((WAVELENGTHS - 595) / 72) ** 2)
)
EXTINCTION = np.array([RAYLEIGH, np.full_like(RAYLEIGH, 1.11 * MIE_SCATTERING), OZONE])

# The mean of the sun's disc over its middle.
LIMB_DARKENING = 0.8

# The sky is worked out at so many heights and bearings from the sun, with so many steps along each ray.
HEIGHTS, BEARINGS, STEPS = 48, 40, 32
MAP_HEIGHT = 256


@dataclass(frozen=True)
class Atmosphere:
    """Angles are in radians, and the sun's rotation runs from +y towards +x."""

    sun_elevation: float
    sun_rotation: float
    altitude: float
    # Air, dust and ozone, over their usual amounts.
    densities: tuple[float, float, float]

    def towards_sun(self) -> Array:
        return _direction(np.array(self.sun_elevation), np.array(np.pi / 2 - self.sun_rotation))

    def sunlight(self) -> Array:
        """Its irradiance across the beam, in Blender's units."""
        eye, sun = self._eye(), self.towards_sun()
        # Blender's disc passes through no ozone.
        depth = _depth_to_space(eye, sun) * self.densities * (1, 1, 0)
        return color_of_spectrum(SUNLIGHT * np.exp(-depth @ EXTINCTION) * LIMB_DARKENING * _sees_space(eye, sun))

    def radiance(self) -> Array:
        """A map of longitude by latitude as Blender lays them out, from its top row, without the sun."""
        # Both are finest where the sky changes most: at the horizon, and towards the sun.
        heights, bearings = np.linspace(0, 1, HEIGHTS) ** 2 * np.pi / 2, np.linspace(0, 1, BEARINGS) ** 1.5 * np.pi
        table = self._scattered(_direction(*np.meshgrid(heights, bearings, indexing="ij")))
        elevations = (0.5 - (np.arange(MAP_HEIGHT) + 0.5) / MAP_HEIGHT) * np.pi
        longitudes = (1 - (np.arange(2 * MAP_HEIGHT) + 0.5) / MAP_HEIGHT) * np.pi
        from_sun = np.arccos(np.cos(longitudes - (np.pi / 2 - self.sun_rotation)))
        sky = _resampled(_resampled(table, heights, elevations).swapaxes(0, 1), bearings, from_sun).swapaxes(0, 1)
        # Below the horizon its colour fades to black.
        fade = np.clip(1 + 2.5 * np.sin(elevations), 0, 1) ** 3
        return np.asarray(sky * fade[:, None, None], np.float32)

    def _eye(self) -> Array:
        return np.array([0, 0, EARTH + np.clip(self.altitude, 1, TOP_OF_THE_AIR - EARTH - 1)])

    def _scattered(self, views: Array) -> Array:
        """What is seen along each of `views`, with the sun over +x."""
        eye, sun = self._eye(), _direction(np.array(self.sun_elevation), np.array(0.0))
        step = (_way_to_space(eye, views) / STEPS)[..., None, None]
        points = eye + views[..., None, :] * step * (np.arange(STEPS) + 0.5)[:, None]
        amounts = _densities(points) * self.densities * step
        depths = np.cumsum(amounts, axis=-2) + _depth_to_space(points, sun) * self.densities
        lit = np.exp((-depths @ EXTINCTION).astype(np.float32)) * _sees_space(points, sun)[..., None]
        by_air, by_dust = (np.einsum("...s,...sw->...w", amounts[..., kind], lit) for kind in (0, 1))
        cos, g = (views @ sun)[..., None], MIE_ANISOTROPY
        rayleigh_phase = 3 / (16 * np.pi) * (1 + cos**2)
        mie_phase = 2 * rayleigh_phase * (1 - g**2) / ((2 + g**2) * (1 + g**2 - 2 * g * cos) ** 1.5)
        return color_of_spectrum(SUNLIGHT * (by_air * RAYLEIGH * rayleigh_phase + by_dust * MIE_SCATTERING * mie_phase))


def _direction(elevation: Array, longitude: Array) -> Array:
    level = np.cos(elevation)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(elevation)], axis=-1)


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def _densities(points: Array) -> Array:
    """Of air, dust and ozone."""
    height = np.maximum(np.sqrt(_dot(points, points)) - EARTH, 0)
    ozone = np.maximum(1 - np.abs(height - 25e3) / 15e3, 0)
    return np.stack([np.exp(-height / AIR_HEIGHT), np.exp(-height / DUST_HEIGHT), ozone], axis=-1)


def _way_to_space(points: Array, directions: Array) -> Array:
    along = _dot(points, directions)
    return np.asarray(np.sqrt(along**2 - _dot(points, points) + TOP_OF_THE_AIR**2) - along)


def _sees_space(points: Array, direction: Array) -> Array:
    along = _dot(points, direction)
    return np.asarray((along >= 0) | (_dot(points, points) - along**2 > EARTH**2))


def _depth_to_space(points: Array, direction: Array) -> Array:
    """Metres of each of the three at its greatest density, by Gauss-Laguerre quadrature, since they thin out."""
    nodes, weights = np.polynomial.laguerre.laggauss(8)  # type: ignore[no-untyped-call, unused-ignore]
    unit = (_way_to_space(points, direction) / 25)[..., None]
    return np.asarray(
        sum(
            _densities(points + direction * (unit * node)) * (unit * weight * np.exp(node))
            for node, weight in zip(nodes, weights, strict=True)
        )
    )


def _resampled(table: Array, known: Array, wanted: Array) -> Array:
    """Linear along its first axis."""
    place = np.interp(wanted, known, np.arange(len(known)))
    first = np.minimum(place.astype(int), len(known) - 2)
    share = (place - first)[:, None, None]
    return np.asarray(table[first] * (1 - share) + table[first + 1] * share)
