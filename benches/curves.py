"""Error against time, beside Mitsuba 3 with Open Image Denoise: in dB and in FLIP, as a table and a plot.

    pip install flip-evaluator matplotlib mitsuba==3.9.1 numpy openexr pyoidn
    python3 benches/curves.py RELUME PLOT.svg SCENE_FOLDER...

Each folder holds `scene.xml`, and `reference-a.exr` and `reference-b.exr` with independent noise. The peer gets the
samples that fit each time, beside its loading and one denoising. Its compilation and its guide pictures are free.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import flip_evaluator
import matplotlib.pyplot as plt
import mitsuba as mi
import numpy as np
import OpenEXR
import pyoidn

SECONDS = (2, 4, 8)

Picture = Any


class Score(NamedTuple):
    decibels: float
    flip: float


def read(path: Path) -> Picture:
    with OpenEXR.File(str(path), separate_channels=True) as file:
        return np.dstack([file.channels()[name].pixels for name in "RGB"])


def srgb(linear: Picture) -> Picture:
    clipped = np.clip(linear, 0, 1).astype(np.float32)
    return np.where(clipped < 0.0031308, 12.92 * clipped, 1.055 * clipped ** (1 / 2.4) - 0.055)


def score(picture: Picture, halves: list[Picture]) -> Score:
    """The product of the two differences cancels the references' noise. FLIP cannot, and is against their mean."""
    square = np.mean((srgb(picture) - srgb(halves[0])) * (srgb(picture) - srgb(halves[1])), dtype=np.float64)
    flip = flip_evaluator.evaluate(srgb(np.mean(halves, axis=0)), srgb(picture), "LDR")[1]
    return Score(-10 * np.log10(max(square, 1e-6)), flip)


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    start = perf_counter()
    result = job()
    return perf_counter() - start, result


def by_relume(program: str, folder: Path) -> list[Picture]:
    pictures = []
    with tempfile.TemporaryDirectory() as temporary:
        for seconds in SECONDS:
            output = Path(temporary) / "picture.exr"
            options = ["--time", f"{seconds}s", "--exposure", "0", "--quiet"]
            subprocess.run([program, "render", folder / "scene.xml", "-o", output, *options], check=True)
            pictures.append(read(output))
    return pictures


def by_peer(folder: Path) -> list[Picture]:
    """Its sampler is stratified, and so rounds a count up to one that suits it."""
    mi.file_resolver().prepend(str(folder.resolve()))
    text = (folder / "scene.xml").read_text().replace("</sensor>", '<sampler type="multijitter"/></sensor>')
    loading, scene = timed(lambda: mi.load_string(text))
    passes = mi.load_dict({"type": "aov", "aovs": "albedo:albedo,normal:sh_normal"})
    features = np.array(mi.render(scene, integrator=passes, spp=16))

    def traced(samples: int) -> Picture:
        return np.array(mi.render(scene, spp=samples))

    def denoised(picture: Picture) -> Picture:
        return pyoidn.denoise(picture, hdr=True, albedo=features[..., -6:-3].clip(0, 1), normal=features[..., -3:])

    denoised(traced(4))
    tracing, picture = timed(lambda: traced(4))
    fixed = loading + timed(lambda: denoised(picture))[0]
    return [denoised(traced(max(1, round(4 * (seconds - fixed) / tracing)))) for seconds in SECONDS]


def main() -> None:
    program, plot, *folders = sys.argv[1:]
    mi.set_variant("llvm_ad_rgb")
    figure, axes = plt.subplots(2, len(folders), figsize=(2.2 * len(folders), 4.4), squeeze=False, layout="constrained")
    print("| Scene | " + " | ".join(f"dB at {each} s | FLIP" for each in SECONDS) + " |")
    print("|---" * (1 + 2 * len(SECONDS)) + "|")
    for folder, column in zip(map(Path, folders), axes.T, strict=True):
        halves = [read(folder / f"reference-{half}.exr") for half in "ab"]
        ours, theirs = ([score(own, halves) for own in run] for run in (by_relume(program, folder), by_peer(folder)))
        pairs = zip(ours, theirs, strict=True)
        cells = (f"{a.decibels:.1f}, {b.decibels:.1f} | {a.flip:.3f}, {b.flip:.3f}" for a, b in pairs)
        print(f"| `{folder.name}` | {' | '.join(cells)} |", flush=True)
        for part, chart in enumerate(column):
            for label, scores in (("relume", ours), ("Mitsuba, denoised", theirs)):
                chart.plot(SECONDS, [own[part] for own in scores], marker="o", label=label)
            chart.set_xscale("log", base=2)
            chart.set_xticks(SECONDS, [f"{each} s" for each in SECONDS])
        column[0].set_title(folder.name)
    axes[0, 0].set_ylabel("dB; more is better")
    axes[1, 0].set_ylabel("FLIP; less is better")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(plot, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
