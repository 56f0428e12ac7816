from pathlib import Path

import pytest

from relume import Camera, Light, Material, SceneBuilder, Shape


@pytest.fixture
def files():
    return Path(__file__).parents[1] / "frozen/files"


@pytest.fixture
def room():
    """With a point lamp and an emitting panel, each in a group of its own."""
    panel = Shape.quad([(-1.5, 2.4, -1), (-0.5, 2.4, -1), (-0.5, 2.4, 0), (-1.5, 2.4, 0)])
    builder = SceneBuilder().add_shape(Shape.box((-2, 0, -2), (2, 2.5, 2)), Material.diffuse(0.5), name="room")
    builder.add_shape(panel, Material.diffuse(0, emission=200), name="panel")
    builder.add_light(Light.point((1, 2, 0), 50, group="bulb"))
    return builder.add_camera(Camera((0, 1.2, 1.9), (0, 1.2, -1), 70, size=(48, 36)))
