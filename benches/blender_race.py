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
    shade = material()
    parts = {0: 0.4, 1: node(shade, "BsdfDiffuse"), 2: node(shade, "BsdfTranslucent", {0: (0.9, 0.8, 0.6)})}
    show(shade, node(shade, "MixShader", parts))
    smooth("cone", shade, radius1=0.25, radius2=0.17, depth=0.3, end_fill_type="NOTHING", location=(0.7, 4.4, 1.5))


def lounge_by_day(studio: Studio) -> None:
    furnished_room((0.8, 0.8, 0.78))
    sky = world()
    show(sky, node(sky, "Background", {0: node(sky, "TexSky", sun_elevation=0.55, sun_rotation=4.4), 1: 0.25}))
    aim(studio.camera, (5.5, 0.5, 1.4), (1.8, 4, 1)).data.lens = 24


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
        rows = [row(build, folder) for build in (lounge_by_day, lounge_by_night)]
    print("| Room | relume | Cycles | Times sooner | Seconds of a long run of each | Mean sRGB over Cycles's |")
    print("\n".join(["|---|---|---|---|---|---|", *rows]))


if __name__ == "__main__":
    main()
