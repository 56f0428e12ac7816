"""What the nodes for colours and numbers work out, on arrays whose last axis has 1 or 3 channels."""

from collections.abc import Callable

import numpy as np

from .units import Array

# Of three inputs, by the Math node's operation.
MATH: dict[str, Callable[[Array, Array, Array], Array]] = {
    "ADD": lambda a, b, _: a + b,
    "SUBTRACT": lambda a, b, _: a - b,
    "MULTIPLY": lambda a, b, _: a * b,
    "DIVIDE": lambda a, b, _: a / b,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "POWER": lambda a, b, _: a**b,
    "SQRT": lambda a, *_: np.sqrt(a),
    "ABSOLUTE": lambda a, *_: np.abs(a),
    "MINIMUM": lambda a, b, _: np.minimum(a, b),
    "MAXIMUM": lambda a, b, _: np.maximum(a, b),
    "LESS_THAN": lambda a, b, _: a < b,
    "GREATER_THAN": lambda a, b, _: a > b,
    "ROUND": lambda a, *_: np.floor(a + 0.5),
    "FLOOR": lambda a, *_: np.floor(a),
    "FRACT": lambda a, *_: a - np.floor(a),
}

# The blend at a factor of 1, by the Mix node's type.
BLENDS: dict[str, Callable[[Array, Array], Array]] = {
    "MIX": lambda _, b: b,
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "DIVIDE": lambda a, b: np.where(b != 0, a / b, a),
    "DARKEN": np.minimum,
    "LIGHTEN": np.maximum,
    "DIFFERENCE": lambda a, b: np.abs(a - b),
    "SCREEN": lambda a, b: 1 - (1 - a) * (1 - b),
    "OVERLAY": lambda a, b: np.where(a < 0.5, 2 * a * b, 1 - 2 * (1 - a) * (1 - b)),
    "SOFT_LIGHT": lambda a, b: (1 - a) * a * b + a * (1 - (1 - a) * (1 - b)),
    "LINEAR_LIGHT": lambda a, b: a + 2 * b - 1,
}


def rgb(values: Array) -> Array:
    return np.broadcast_to(values, (*values.shape[:2], 3))


def stacked(*channels: Array) -> Array:
    return np.concatenate(np.broadcast_arrays(*channels), axis=-1)


def looked_up(table: Array, places: Array) -> Array:
    """`table` has rows that are evenly spread from 0 to 1, and a column for each channel."""
    known, places = np.linspace(0, 1, len(table)), np.broadcast_to(places, (*places.shape[:2], table.shape[1]))
    return np.stack([np.interp(places[..., index], known, column) for index, column in enumerate(table.T)], axis=-1)


def adjusted(color: Array, hue: Array, saturation: Array, value: Array) -> Array:
    """With its hue turned by `hue` less a half, and its saturation and its value multiplied."""
    color = rgb(color)
    red, green, blue = np.split(color, 3, axis=-1)
    most = np.maximum(np.maximum(red, green), blue)
    range_ = most - np.minimum(np.minimum(red, green), blue)
    by_peak = np.select([red == most, green == most], [green - blue, 2 * range_ + blue - red], 4 * range_ + red - green)
    sixths = by_peak / np.maximum(range_, 1e-20) + 6 * (hue - 0.5)
    purity = np.clip(range_ / np.maximum(most, 1e-20) * saturation, 0, 1)
    place = (np.array([5, 3, 1], np.float32) + sixths) % 6
    return np.asarray(np.maximum(most * value * (1 - purity * np.clip(np.minimum(place, 4 - place), 0, 1)), 0))


def mapping(kind: str, location: Array, rotation: Array, scale: Array) -> Array:
    """The 4 by 4 matrix of a Mapping node."""
    turn = np.eye(3)
    for axis, angle in enumerate(rotation):
        step, plane = np.eye(3), [(axis + 1) % 3, (axis + 2) % 3]
        step[np.ix_(plane, plane)] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        turn = step @ turn
    inverse_scale = np.divide(1, scale, out=np.zeros(3), where=scale != 0)
    matrix = np.eye(4)
    if kind == "TEXTURE":
        matrix[:3, :3] = inverse_scale[:, None] * turn.T
        matrix[:3, 3] = -matrix[:3, :3] @ location
    else:
        matrix[:3, :3] = turn * (inverse_scale if kind == "NORMAL" else scale)
        matrix[:3, 3] = location if kind == "POINT" else 0
    return matrix
