"""Global illumination on the CPU, with nothing to tune.

    scene = relume.load("room.toml")
    picture = scene.render(size=(640, 480))          # numpy.asarray(picture) is linear RGB
    table = scene.measure(relume.Grid(plane=0.8))    # pandas.DataFrame(table) has lux and lux_error

Lengths are in metres, and angles in degrees. Colours are linear, in sRGB primaries, and values are photometric:
a radiance of (1, 1, 1) is 1 cd/m². Long calls release the GIL and stop on Ctrl-C. What is doubtful in the input is
reported as a `RelumeWarning`.
"""

from . import _core
from ._builder import SceneBuilder
from ._camera import Camera
from ._errors import Error, InputError, InvalidError, MissingFileError, OutputError, RelumeWarning
from ._light import Light
from ._material import Material, Texture
from ._picture import Picture
from ._scene import Scene, load
from ._shape import Shape
from ._solution import Solution
from ._tables import Grid, Readings, Year

__version__: str = _core.VERSION

__all__ = [
    "Camera",
    "Error",
    "Grid",
    "InputError",
    "InvalidError",
    "Light",
    "Material",
    "MissingFileError",
    "OutputError",
    "Picture",
    "Readings",
    "RelumeWarning",
    "Scene",
    "SceneBuilder",
    "Shape",
    "Solution",
    "Texture",
    "Year",
    "load",
]
