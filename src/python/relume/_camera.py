"""Cameras."""

import math
from typing import Literal

from . import _core
from ._values import Vector


class Camera:
    """Where a picture is taken from.

    Args:
        position, look_at: Where it stands, and a point on its axis.
        fov: The angle across the picture's height, for a perspective or a fisheye.
        up: What points up in the picture. By default, the scene's up.
        height: Of the picture in metres, if it is orthographic.
        shift: How far the picture's middle lies to the right of the axis and above it, in heights of the picture.
        aperture, focus: The diameter of a thin lens, and the depth that is sharp: by default that of `look_at`.
        clip: The nearest and the farthest depth that is seen.
        blur: The standard deviation of a Gaussian pixel filter, in pixels. By default a pixel is a square.
        size: Width and height in pixels, unless a render gives others.
    """

    def __init__(
        self,
        position: Vector,
        look_at: Vector,
        fov: float = 50.0,
        *,
        up: Vector | None = None,
        projection: Literal["perspective", "orthographic", "fisheye", "panorama"] = "perspective",
        height: float = 2.0,
        shift: tuple[float, float] = (0.0, 0.0),
        aperture: float = 0.0,
        focus: float | None = None,
        clip: tuple[float, float] = (0.0, math.inf),
        blur: float | None = None,
        size: tuple[int, int] = (640, 480),
        name: str = "camera",
    ) -> None:
        pose = dict(position=position, look_at=look_at, up=up)
        frustum = dict(projection=projection, fov=fov, height=height, shift=shift, clip=clip)
        self._core = _core.Camera(
            dict(aperture=aperture, focus=focus, blur=blur, size=size, name=name, **pose, **frustum)
        )
