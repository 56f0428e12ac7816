import math
from datetime import datetime

import numpy as np
import pytest

import relume
from relume import Camera, Grid, Light, Material, SceneBuilder, Shape, Texture

TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
BALL = Shape.sphere((0, 0, 0), 1)

INVALID = {
    r"shape \(n, 3\)": lambda _: Shape(np.zeros((3, 2)), [0, 1, 2]),
    "array of numbers": lambda _: Shape([(0, 0, 0), (1, 0)], [0, 1, 2]),
    "vertex 3": lambda _: Shape(TRIANGLE, [1, 2, 3]),
    "vertex -1": lambda _: Shape(TRIANGLE, [-1, 0, 1]),
    "vertex 4294967296": lambda _: Shape(TRIANGLE, [2**32, 1, 2]),
    "whole numbers": lambda _: Shape(TRIANGLE, [0, 1, 1.5]),
    "finite": lambda _: Shape([*TRIANGLE[:2], (math.nan, 0, 0)], [0, 1, 2]),
    "one normal for each": lambda _: Shape(TRIANGLE, [0, 1, 2], normals=[0, 0, 1]),
    "radius": lambda _: Shape.sphere((0, 0, 0), -1),
    "from 0 to 1": lambda _: Material.diffuse((255, 128, 0)),
    "roughness": lambda _: Material.pbr(roughness=-0.5),
    "must be finite": lambda _: Material.diffuse(Texture([[math.inf]])),
    "no known range": lambda _: Texture([[0, 255]]),
    "cannot emit": lambda _: Material.blend(Material.diffuse(emission=1), Material.mirror()),
    "`intensity` or `lumens`": lambda _: Light.point((0, 0, 0)),
    "three numbers": lambda _: Light.point((0, 0), 1),
    "needs a size": lambda _: Light.area((0, 0, 0), (1, 0, 0), (2, 0, 0), 1),
    "time zone": lambda _: Light.daylight("clear", latitude=0, longitude=0, time=datetime(2026, 1, 1)),
    "needs the sun": lambda room: room.add_light(Light.daylight("clear")),
    "only one sky": lambda room: room.add_light(Light.sky(1)).add_light(Light.daylight()),
    "field of view": lambda _: Camera((0, 0, 1), (0, 0, 0), 200),
    "another `name`": lambda room: room.add_camera(Camera((0, 0, 1), (0, 0, 0))),
    "transposed": lambda room: room.add_shape(BALL, transform=np.eye(4) + np.eye(4, k=-3)),
    "flatten": lambda room: room.add_shape(BALL, transform=np.diag([0, 0, 0, 1])),
    "limit is 2000000": lambda room: room.add_shape(BALL, transform=np.broadcast_to(np.eye(4), (2_000_001, 4, 4))),
    "from 1 to 16384": lambda room: room.build().render(size=(10**6, 10**6)),
    "`size` must be two whole": lambda room: room.build().render(size=(-1, 5)),
    "did you mean `hybrid`": lambda room: room.build().render(method="hybird"),
    "only one of": lambda room: room.build().render(time=1, samples=1),
    "`time` must be": lambda room: room.build().render(time=math.nan),
    "`threads`": lambda room: room.build().render(threads=0),
    "no camera `side`": lambda room: room.build().render(camera="side"),
    "did you mean `bulb`": lambda room: room.build().solve(samples=1).relight({"blub": 1}),
    "factor of a light group": lambda room: room.build().solve(samples=1).relight({"bulb": -1}),
    "needs a direction": lambda room: room.build().measure([0, 1, 0, 0, 0, 0]),
    "at least one row": lambda room: room.build().measure(np.zeros((0, 6))),
    "no sensor grids": lambda room: room.build().measure(),
    "`plane` or a `surface`": lambda room: room.build().measure(Grid()),
    "no finite solution": lambda _: (
        SceneBuilder()
        .add_shape(BALL, Material.diffuse(1))
        .add_light(Light.point((0, 0, 0), 1))
        .build()
        .measure([0, 0.5, 0])
    ),
}

OF_THE_WRONG_TYPE = {
    "`path` must be a path": lambda _: relume.load(3),
    "did you mean `samples`": lambda room: room.build().render(sample=4),
    "did you mean `emission`": lambda _: Material.diffuse(emision=1),
    "`size` must be two whole numbers, not 640": lambda room: room.build().render(size=640),
    "`color` must be a number": lambda _: Material.diffuse(None),
    "`material` must be a relume.Material": lambda room: room.add_shape(BALL, "red"),
    "`positions` must be an array": lambda _: Shape("cube", [0, 1, 2]),
    "class methods": lambda _: Material(0.5),
}


@pytest.mark.parametrize("words", INVALID)
def test_a_value_that_makes_no_sense_is_named(room, words):
    with pytest.raises(relume.InvalidError, match=words):
        INVALID[words](room)


@pytest.mark.parametrize("words", OF_THE_WRONG_TYPE)
def test_an_argument_of_the_wrong_type_is_named(room, words):
    with pytest.raises(TypeError, match=words):
        OF_THE_WRONG_TYPE[words](room)


def test_files_raise_what_python_programs_catch(room, tmp_path):
    for use in (
        relume.load,
        lambda path: Material.diffuse(Texture(path)),
        lambda path: Light.luminaire(path, (0, 0, 0)),
    ):
        with pytest.raises(FileNotFoundError, match="none.ies"):
            use(tmp_path / "none.ies")
    (tmp_path / "bad.toml").write_text("\n[[sphear]]\n")
    with pytest.raises(relume.InputError, match="bad.toml:2: .*`sphere`"):
        relume.load(tmp_path / "bad.toml")
    with pytest.raises(OSError, match="cannot write"):
        room.build().render(samples=1).save(tmp_path / "bad.toml/picture.png")


def test_a_builder_is_whole_after_a_refusal(room):
    before = np.asarray(room.build().render(samples=1))
    with pytest.raises(relume.InvalidError):
        room.add_shape(BALL, transform=[np.eye(4), np.diag([math.nan, 1, 1, 1])])
    assert np.array_equal(room.build().render(samples=1), before)
