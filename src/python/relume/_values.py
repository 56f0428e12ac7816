"""The types of arguments, and the checks that make arrays fit to cross into the engine."""

import os
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidError

Path: TypeAlias = str | os.PathLike[str]
Vector: TypeAlias = Sequence[float] | NDArray[Any]
Color: TypeAlias = float | Vector
Method: TypeAlias = Literal["hybrid", "radiosity", "photon", "path", "whitted"]
Unit: TypeAlias = Literal["m", "cm", "mm", "in", "ft"]
Up: TypeAlias = Literal["y", "z"]
Progress: TypeAlias = Callable[[str, float], object]

T = TypeVar("T")


def numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(given)
        # A table whose columns have several types gives objects.
        array = array.astype(np.float64) if array.dtype == object and array.ndim else array
    except (TypeError, ValueError) as cause:
        raise InvalidError(f"`{name}` must be an array of numbers: {cause}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"`{name}` must be an array of numbers, not {given!r:.60}")
    return array


def packed(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    # What overflows becomes infinite, and is refused as such.
    with np.errstate(over="ignore"):
        return np.asarray(array if array.flags.aligned else array.copy(), dtype, order="C")


def rows(name: str, given: ArrayLike, *widths: int) -> NDArray[Any]:
    """An array of at least one row, of one of these widths. A single row may come without its brackets."""
    array: NDArray[Any] = np.atleast_2d(numbers(name, given))
    if array.ndim != 2 or array.shape[1] not in widths or not len(array):
        wanted = " or ".join(f"(n, {width})" for width in widths)
        raise InvalidError(f"`{name}` must have the shape {wanted} with at least one row, not {np.shape(given)}")
    return array


def instance(name: str, given: object, kind: type[T]) -> T:
    if not isinstance(given, kind):
        raise TypeError(f"`{name}` must be a relume.{kind.__name__}, not {given!r:.60}")
    return given
