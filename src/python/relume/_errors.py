"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of relume's exceptions. An argument of the wrong type raises `TypeError` instead."""


class InvalidError(Error, ValueError):
    """A value makes no sense, or is past a limit."""


class InputError(Error, ValueError):
    """A file cannot be read, or is wrong. The message has its name, the line and the cause."""


class MissingFileError(InputError, FileNotFoundError):
    """There is no such file."""


class OutputError(Error, OSError):
    """A file cannot be written. One that was there is as it was."""


class RelumeWarning(UserWarning):
    """Something was assumed or worked around, or a result falls short of what was asked."""


def warn(messages: Iterable[str]) -> None:
    """Each is shown at the caller's line that entered the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, RelumeWarning, stacklevel=level)
