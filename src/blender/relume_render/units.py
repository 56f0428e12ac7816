"""Blender's units of light, and colours from spectra."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Blender's lamps are in watts of the light that the eye is most sensitive to, as its glTF exporter has it too.
LUMENS_PER_WATT = 683.0

LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)

# In nanometres.
WAVELENGTHS = np.arange(380.0, 781.0, 10.0)

_RGB_FROM_XYZ = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


def _bell(peak: float, below: float, above: float) -> Array:
    return np.asarray(np.exp(-0.5 * ((WAVELENGTHS - peak) / np.where(WAVELENGTHS < peak, below, above)) ** 2))


# The CIE's observer of 1931, by the fit of Wyman, Sloan and Shirley (2013).
_OBSERVER = np.array(
    [
        1.056 * _bell(599.8, 37.9, 31.0) + 0.362 * _bell(442.0, 16.0, 26.7) - 0.065 * _bell(501.1, 20.4, 26.2),
        0.821 * _bell(568.8, 46.9, 40.5) + 0.286 * _bell(530.9, 16.3, 31.1),
        1.217 * _bell(437.0, 11.8, 36.0) + 0.681 * _bell(459.0, 26.0, 13.8),
    ]
)


def color_of_spectrum(power: Array) -> Array:
    """Its last axis has a value for each of `WAVELENGTHS`, per nanometre."""
    return np.asarray(np.maximum(power @ (_RGB_FROM_XYZ @ _OBSERVER).T * (WAVELENGTHS[1] - WAVELENGTHS[0]), 0))


def planck(kelvin: float) -> Array:
    """The radiance of a black body, in W/(m² sr nm)."""
    return np.asarray(1.191042972e20 / (WAVELENGTHS**5 * np.expm1(1.438776877e7 / (WAVELENGTHS * kelvin))))


def color_of_temperature(kelvin: float) -> Array:
    """With a luminance of 1."""
    color = color_of_spectrum(planck(min(max(kelvin, 800.0), 12000.0)))
    return np.asarray(color / (color @ LUMINANCE))


def srgb_decoded(values: Array) -> Array:
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4).astype(np.float32)
