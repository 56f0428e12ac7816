"""Races the Blender extension against Cycles with its denoiser, to 40 dB, on two furnished rooms.

    pip install . bpy==4.5.18
    python3 benches/blender_race.py [FOLDER]

A time is that of a whole render, export included. Each engine is scored against two long runs of its own: the squared
error is the mean of (picture - a)(picture - b) in sRGB, which cancels their noise. The pictures stay in FOLDER.
"""

import math
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import bpy
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / "src/blender"), str(ROOT / "tests/blender")]

import relume_render  # noqa: E402
from studio import Studio, add, aim, image, lamp, material, node, principled, show, world  # noqa: E402

SIZE, TARGET = (400, 225), 40.0
# The first effort of each engine, and that of each long run: seconds for relume, and samples for Cycles.
EFFORTS = {"RELUME": (0.5, 20), "CYCLES": (4, 256)}

Triple = tuple[float, float, float]


def box(low: Triple, high: Triple, surface: Any, bevel: float = 0.0) -> None:
    made = add("cube", surface, size=1, location=np.add(low, high) / 2, scale=np.subtract(high, low))
    if bevel:
        rounding = made.modifiers.new("Bevel", "BEVEL")
        rounding.width, rounding.segments, rounding.harden_normals = bevel, 4, True
        bpy.ops.object.shade_smooth()


def smooth(kind: str, surface: Any, **settings: Any) -> None:
    add(kind, surface, **settings)
    bpy.ops.object.shade_smooth_by_angle()


def cloth_shade() -> Any:
    shade = material()
    parts = {0: 0.4, 1: node(shade, "BsdfDiffuse"), 2: node(shade, "BsdfTranslucent", {0: (0.9, 0.8, 0.6)})}
    show(shade, node(shade, "MixShader", parts))
    return shade


def furnished_room(wall: Triple) -> None:
    """6 by 5 by 2.7 m, with a window in the wall at x = 0."""
    random = np.random.default_rng(1)
    paint, floor = principled(wall, Roughness=0.8), principled(Roughness=0.35)
    boards = (0.75 + 0.25 * random.random((8, 1, 1))).repeat(32, axis=0) * (0.9 + 0.1 * random.random((256, 8, 1)))
    wood = node(floor, "TexImage", {0: node(floor, "TexCoord").outputs["Object"]}, projection="BOX")
    wood.image = image(boards * (0.66, 0.5, 0.35))
    floor.node_tree.links.new(wood.outputs[0], floor.node_tree.nodes["Principled BSDF"].inputs[0])
    box((-0.2, -0.2, -0.2), (6.2, 5.2, 0), floor)
    for low, high in [
        ((-0.2, -0.2, 2.7), (6.2, 5.2, 2.9)),
        ((6, 0, 0), (6.2, 5, 2.7)),
        ((-0.2, -0.2, 0), (6.2, 0, 2.7)),
        ((-0.2, 5, 0), (6.2, 5.2, 2.7)),
        ((-0.2, 0, 0), (0, 1.5, 2.7)),
        ((-0.2, 3.7, 0), (0, 5, 2.7)),
        ((-0.2, 1.5, 0), (0, 3.7, 0.8)),
        ((-0.2, 1.5, 2.3), (0, 3.7, 2.7)),
        ((-0.12, 2.57, 0.8), (-0.06, 2.63, 2.3)),
    ]:
        box(low, high, paint)
    cloth, oak = principled((0.15, 0.25, 0.35), Roughness=0.9), principled((0.3, 0.17, 0.08), Roughness=0.3)
    steel = principled((0.8, 0.8, 0.8), Metallic=1, Roughness=0.25)
    box((1.2, 1.6, 0), (4, 3.8, 0.015), principled((0.55, 0.5, 0.42), Roughness=1))
    box((1.3, 4.7, 0.1), (3.9, 4.98, 0.9), cloth, 0.08)
    for left in (1.5, 2.24, 2.98):
        box((left, 4, 0.1), (left + 0.72, 4.72, 0.48), cloth, 0.07)
    for left in (1.3, 3.7):
        box((left, 4, 0.1), (left + 0.2, 4.75, 0.66), cloth, 0.07)
    box((2, 2.5, 0.4), (3.2, 3.2, 0.44), oak, 0.01)
    for x, y in [(2.06, 2.56), (3.14, 2.56), (2.06, 3.14), (3.14, 3.14)]:
        smooth("cylinder", steel, radius=0.018, depth=0.4, location=(x, y, 0.2))
    smooth("monkey", principled((0.8, 0.78, 0.7), Roughness=0.2), size=0.28, location=(2.35, 2.85, 0.57))
    glass = principled((1, 1, 1), Transmission_Weight=1, Roughness=0)
    smooth("uv_sphere", glass, radius=0.1, location=(2.9, 2.8, 0.541))
    covers = [principled(tuple(0.05 + 0.5 * random.random(3))) for _ in range(6)]
    for height in (0.3, 0.8, 1.3, 1.8):
        box((4.3, 4.68, height), (5.8, 5, height + 0.03), oak)
        for left in np.arange(4.35, 5.7, 0.07)[random.random(20) < 0.7]:
            top = height + 0.22 + 0.1 * random.random()
            box((left, 4.76, height + 0.03), (left + 0.055, 4.98, top), covers[random.integers(6)])
    smooth("cylinder", steel, radius=0.015, depth=1.35, location=(0.7, 4.4, 0.675))
    shade = cloth_shade()
    smooth("cone", shade, radius1=0.25, radius2=0.17, depth=0.3, end_fill_type="NOTHING", location=(0.7, 4.4, 1.5))


def lounge_by_day(studio: Studio) -> None:
    furnished_room((0.8, 0.8, 0.78))
    sky = world()
    show(sky, node(sky, "Background", {0: node(sky, "TexSky", sun_elevation=0.55, sun_rotation=4.4), 1: 0.25}))
    aim(studio.camera, (5.5, 0.5, 1.4), (1.8, 4, 1)).data.lens = 24


def kitchen_by_night(studio: Studio) -> None:
    """4 by 5 by 2.6 m, under downlights, a strip below the cupboards and a shaded lamp over the table."""
    random = np.random.default_rng(2)
    paint, tiles = principled((0.75, 0.7, 0.6), Roughness=0.8), principled((0.35, 0.33, 0.3), Roughness=0.3)
    lacquer, oak = principled((0.25, 0.4, 0.35), Roughness=0.25), principled((0.45, 0.28, 0.14), Roughness=0.4)
    steel, china = principled((0.8, 0.8, 0.8), Metallic=1, Roughness=0.3), principled((0.85,) * 3, Roughness=0.15)
    box((-0.2, -0.2, -0.2), (4.2, 5.2, 0), tiles)
    for low, high in [
        ((-0.2, -0.2, 2.6), (4.2, 5.2, 2.8)),
        ((-0.2, 0, 0), (0, 5, 2.6)),
        ((4, 0, 0), (4.2, 5, 2.6)),
        ((-0.2, -0.2, 0), (4.2, 0, 2.6)),
        ((-0.2, 5, 0), (4.2, 5.2, 2.6)),
    ]:
        box(low, high, paint)
    for left in np.arange(0.02, 3, 0.6):
        box((left, 4.42, 0.1), (left + 0.59, 5, 0.88), lacquer, 0.01)
        box((left, 4.66, 1.45), (left + 0.59, 5, 2.15), lacquer, 0.01)
        box((left + 0.2, 4.39, 0.78), (left + 0.4, 4.42, 0.795), steel)
    box((0, 4.38, 0.88), (3.04, 5, 0.92), oak, 0.01)
    box((3.1, 4.35, 0), (3.85, 5, 1.9), steel, 0.02)
    for x in (0.4, 0.62, 1.7, 2.5):
        height = 0.12 + 0.12 * random.random()
        jar = principled(tuple(0.1 + 0.6 * random.random(3)), Roughness=0.3)
        smooth("cylinder", jar, radius=0.07, depth=height, location=(x, 4.8, 0.92 + height / 2))
    box((1.1, 2.2, 0.72), (2.7, 3.1, 0.76), oak, 0.01)
    for x, y in [(1.18, 2.28), (2.62, 2.28), (1.18, 3.02), (2.62, 3.02)]:
        smooth("cylinder", oak, radius=0.03, depth=0.72, location=(x, y, 0.36))
    for x, y in [(1.5, 1.95), (2.3, 1.95), (1.5, 3.35), (2.3, 3.35)]:
        smooth("cylinder", lacquer, radius=0.18, depth=0.04, location=(x, y, 0.46))
        smooth("cylinder", steel, radius=0.025, depth=0.44, location=(x, y, 0.22))
        smooth("cylinder", china, radius=0.12, depth=0.015, location=(x, 2.65 + 0.4 * (y - 2.65), 0.768))
    glass = principled((1, 1, 1), Transmission_Weight=1, Roughness=0)
    smooth("uv_sphere", glass, radius=0.08, location=(1.9, 2.65, 0.841))
    smooth(
        "cone", cloth_shade(), radius1=0.28, radius2=0.1, depth=0.25, end_fill_type="NOTHING", location=(1.9, 2.65, 1.8)
    )
    world((0, 0, 0))
    lamp("POINT", (1.9, 2.65, 1.8), energy=30, color=(1, 0.8, 0.55), shadow_soft_size=0.04)
    lamp("AREA", (1.5, 4.8, 1.43), (1.5, 4.8, 0), energy=6, shape="RECTANGLE", size=2.8, size_y=0.04)
    for x in (0.8, 2, 3.2):
        lamp("SPOT", (x, 3.9, 2.55), (x, 4, 0), energy=45, spot_size=1.4, spot_blend=0.6, shadow_soft_size=0.03)
    aim(studio.camera, (3.5, 0.4, 1.45), (1.6, 4.5, 1.05)).data.lens = 24


def lounge_by_night(studio: Studio) -> None:
    furnished_room((0.7, 0.62, 0.5))
    world((0.02, 0.03, 0.08))
    lamp("POINT", (0.7, 4.4, 1.5), energy=30, color=(1, 0.8, 0.55), shadow_soft_size=0.04)
    lamp("AREA", (2.6, 2.5, 2.65), (2.6, 2.5, 0), energy=20, size=0.6)
    for x in (4.6, 5.4):
        lamp("SPOT", (x, 3.9, 2.6), (x, 5, 1.1), energy=45, spot_size=0.9, spot_blend=0.6, shadow_soft_size=0.03)
    aim(studio.camera, (1.2, 0.4, 1.4), (3, 5, 1.1)).data.lens = 22


def shown(studio: Studio, engine: str, effort: float, seed: int) -> tuple[float, Any]:
    """The seconds that a render took, and its picture in sRGB."""
    scene = studio.scene
    scene.relume.quality, scene.relume.seconds, scene.cycles.samples = "TIME", effort, math.ceil(effort)
    # Both engines take their seed from the frame.
    scene.frame_current, scene.cycles.use_animated_seed = seed, True
    start = perf_counter()
    linear = np.clip(studio.render(engine)[..., :3], 0, 1)
    return perf_counter() - start, np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def seconds_to_target(studio: Studio, engine: str, name: str) -> tuple[float, float, float]:
    """With the seconds of a long run, and its mean. The effort doubles, and the last two runs are interpolated."""
    effort, longest = EFFORTS[engine]
    (_, first), (long, second) = (shown(studio, engine, longest, seed) for seed in (1, 2))
    (studio.folder / "picture.exr").replace(studio.folder / f"{name}-{engine.lower()}.exr")
    runs: list[tuple[float, float]] = []
    while (not runs or runs[-1][1] < TARGET) and effort <= longest:
        seconds, picture = shown(studio, engine, effort, 3 + len(runs))
        runs.append((seconds, -10 * math.log10(max(np.mean((picture - first) * (picture - second)), 1e-9))))
        print(f"{name}, {engine}: {runs[-1][1]:.1f} dB in {seconds:.2f} s", file=sys.stderr, flush=True)
        effort *= 2
    times, scores = np.array(runs[-2:]).T
    return float(np.exp(np.interp(TARGET, scores, np.log(times), right=np.inf))), long, float(first.mean())


def row(build: Callable[[Studio], None], folder: Path) -> str:
    studio = Studio(folder)
    build(studio)
    studio.scene.render.resolution_x, studio.scene.render.resolution_y = SIZE
    studio.scene.render.use_persistent_data = False
    studio.scene.cycles.use_denoising = studio.scene.cycles.use_adaptive_sampling = True
    name = build.__name__.replace("_", " ")
    ours, theirs = (seconds_to_target(studio, engine, name) for engine in EFFORTS)
    figures = f"{ours[0]:.1f} | {theirs[0]:.1f} | {theirs[0] / ours[0]:.1f} | {ours[1]:.0f}, {theirs[1]:.0f}"
    return f"| {name} | {figures} | {ours[2] / theirs[2]:.3f} |"


def main() -> None:
    relume_render.register()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if sys.argv[1:] else temporary)
        rows = [row(build, folder) for build in (lounge_by_day, lounge_by_night, kitchen_by_night)]
    print("| Room | relume | Cycles | Times sooner | Seconds of a long run of each | Mean sRGB over Cycles's |")
    print("\n".join(["|---|---|---|---|---|---|", *rows]))


if __name__ == "__main__":
    main()
