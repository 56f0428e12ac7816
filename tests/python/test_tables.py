import io
import math
import subprocess
import sys
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import relume
from relume import Grid, Light, Material, SceneBuilder, Shape

pytestmark = pytest.mark.filterwarnings("ignore:.*(no surfaces|missing|of the year|records)")


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "relume", *arguments], capture_output=True, text=True, check=True)
    return pd.read_csv(io.StringIO(done.stdout))


def assert_reads(readings, truth):
    assert (np.abs(readings["lux"] - truth) <= 5 * readings["lux_error"] + 1e-4 * np.abs(truth)).all(), readings


def test_points_come_as_arrays_and_tables_and_go_into_pandas():
    scene = SceneBuilder(up="z").add_light(Light.point((0, 0, 2), 100)).build()
    table = pd.DataFrame(scene.measure([[0, 0, 0], [0, 0, 1], [2, 0, 0]]))
    assert list(table) == ["x", "y", "z", "nx", "ny", "nz", "lux", "lux_error"]
    assert list(table.lux) == pytest.approx([25, 100, 100 / 8 / math.sqrt(2)])
    turned = scene.measure(table.assign(nx=-1, nz=1)[2:])
    assert turned["lux"] == pytest.approx([12.5]) and turned.summary["mean"] == pytest.approx(12.5)
    assert scene.measure((2, 0, 2, -1, 0, 0))["lux"] == pytest.approx([25])


@pytest.mark.parametrize("method", ["hybrid", "photon", "path"])
@pytest.mark.parametrize("spread", [180, 40])
def test_an_area_lamp_in_a_ball_gives_the_light_of_its_flux(method, spread):
    """A matt ball spreads what it reflects evenly, and the lamp neither lights nor shades the point behind it."""
    builder = SceneBuilder().add_shape(Shape.sphere((0, 0, 0), 1), Material.diffuse(0.6))
    builder.add_light(Light.area((0, 0.2, 0), (1, 0, 0), (0.2, 0, 0.8), lumens=1000, spread=spread))
    from_above = builder.build().measure([0, 0.999, 0, 0, -1, 0], method=method, tolerance=0.02)
    assert_reads(from_above, 1000 / (4 * math.pi) * 0.6 / 0.4)


def test_a_round_area_lamp_lights_as_a_disc_does():
    scene = SceneBuilder().add_light(Light.area((0, 0, 0), (2, 0, 0), (0, 0, 2), 100, round=True)).build()
    depths = np.array([0.01, 0.5, 4])
    assert_reads(scene.measure(np.outer(depths, (0, -1, 0))), 100 * math.pi / (1 + depths**2))


def test_luminaires_and_daylight_are_those_of_a_scene_file(files, tmp_path):
    (tmp_path / "scene.toml").write_text(f"""
        up = "z"
        luminaire = [{{ file = '{files}/lamp.ies', position = [0, 0, 3], rotation = 20, lumens = 9e5, count = [2, 1], spacing = [2, 1] }}]
        daylight = {{ sky = "clear", latitude = 52.5, longitude = 13.4, time = 2026-06-21T19:00:00+02:00, north = [1, 1, 0] }}
    """)  # noqa: E501
    evening = datetime(2026, 6, 21, 19, tzinfo=timezone(timedelta(hours=2)))
    builder = SceneBuilder(up="z")
    builder.add_light(Light.luminaire(files / "lamp.ies", [(-1, 0, 3), (1, 0, 3)], rotation=20, lumens=9e5))
    builder.add_light(Light.daylight("clear", latitude=52.5, longitude=13.4, time=evening, north=(1, 1, 0)))
    points = [(0, 0, 0, 0, 0, 1), (1, 2, 1, -1, 0, 0), (2, 1, 2, 0, 1, 0)]
    assert builder.build().measure(points)["lux"] == pytest.approx(
        relume.load(tmp_path / "scene.toml").measure(points)["lux"], rel=1e-5
    )


def test_a_model_in_millimetres_takes_lamps_and_points_in_metres(tmp_path):
    (tmp_path / "floor.obj").write_text("v 0 0 0\nv 4000 0 0\nv 4000 2000 0\nv 0 2000 0\nf 1 2 3 4\n")
    scene = SceneBuilder(tmp_path / "floor.obj", unit="mm", up="z").add_light(Light.point((1, 1, 2), 100)).build()
    (tmp_path / "points.txt").write_text("1000 1000 0 0 0 1\n3000 1000 0 0 0 1\n")
    for points in (Grid(plane=0, spacing=2), tmp_path / "points.txt", [(1, 1, 0), (3, 1, 0)]):
        readings = scene.measure(points)
        assert readings["x"] == pytest.approx([1, 3])
        assert_reads(readings, [25, 100 / 8 / math.sqrt(2)])


def test_a_grid_gives_the_commands_table_and_a_plan(files, tmp_path):
    readings = relume.load(files / "design.toml").measure(Grid(0.8, spacing=2), tolerance=0.1)
    its = command("measure", files / "design.toml", "--plane", "0.8", "--spacing", "2", "--tolerance", "0.1")
    pd.testing.assert_frame_equal(pd.DataFrame(readings), its, check_dtype=False)
    readings.save(tmp_path / "plan.svg")
    assert "<svg" in (tmp_path / "plan.svg").read_text()


def test_a_year_gives_the_commands_table_with_its_rooms_and_hours(files):
    year = relume.load(files / "studio.hbjson").annual(files / "day.epw", hourly=True, tolerance=0.3)
    its = command("annual", files / "studio.hbjson", "--weather", files / "day.epw", "--tolerance", "0.3")
    table = pd.DataFrame(year)
    pd.testing.assert_frame_equal(table.iloc[:, 3:], its.iloc[:, 3:-1], check_dtype=False)
    assert pd.DataFrame(year.rooms).sensors.sum() == year.overall["sensors"] == len(table)
    occupied = year.hourly.reshape(len(table), 365, 24)[:, :, 8:18]
    assert np.nanmean(occupied, axis=(1, 2)) == pytest.approx(year["mean_lux"], rel=1e-3)


@pytest.mark.slow
def test_eye_paths_and_photons_agree_on_a_material_that_is_not_reciprocal():
    paint = Material.pbr((0.8, 0.6, 0.4), metallic=0.3, roughness=0.4, multiple_scattering=True, like_cycles=True)
    builder = SceneBuilder().add_shape(Shape.box((-2, 0, -2), (2, 2, 2)), paint)
    scene = builder.add_light(Light.point((0, 0.3, 0), 100, radius=0.25, soft_falloff=True)).build()
    down = [1, 0.1, 1, 0, -1, 0]
    path = scene.measure(down, method="path", tolerance=0.015)
    for method in ("hybrid", "photon"):
        own = scene.measure(down, method=method, tolerance=0.015)
        assert abs(own["lux"] - path["lux"]) < 5 * np.hypot(own["lux_error"], path["lux_error"])
