"""Times `relume measure` beside Radiance on scenes/office.toml, to 2% RMS over 1,000 sensors.

    pip install pyradiance
    cargo build --release && python3 benches/radiance.py target/release/relume

Each time is that of the whole job on all cores; relume's is the median of three seeds. Errors are from a long run of
relume's unbiased path tracer, which is kept in `target`. Further arguments are settings of rtrace to try in
place of those below.
"""

import csv
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import pyradiance

SCENE = Path(__file__).resolve().parent.parent / "scenes" / "office.toml"
RADIANCE = Path(pyradiance.__file__).parent
ENVIRONMENT = {**os.environ, "RAYPATH": f".:{RADIANCE / 'lib'}", "PATH": f"{RADIANCE / 'bin'}:{os.environ['PATH']}"}
LUMINANCE = (0.2126, 0.7152, 0.0722)
SENSORS = "".join(f"{0.5 + 0.2 * i:.1f} {0.5 + 0.2 * j:.1f} 0.8 0 0 1\n" for j in range(25) for i in range(40))

CONVERGED = SCENE.parent.parent / "target" / "office-converged.csv"
SETTINGS = ["-aa 0 -ab 8 -lr -8 -ad 13000 -as 0 -lw 7.6e-5"]
TOLERANCES = ["8%", "7.5%", "7%"]


# The sky and the ground through a lossless pane, for both polarisations.
WINDOW = """
c = abs(Rdot); t = sqrt(1 - (1 - c*c) / 1.52^2);
pane(r) = (1 - r*r) / (1 + r*r);
seen = if(Dz, A1 * (1 + 2*Dz) / 3, A2) * (pane((c - 1.52*t) / (c + 1.52*t)) + pane((t - 1.52*c) / (t + 1.52*c))) / 2;
"""


def faces(low, high):
    for axis in range(3):
        for side in (low, high):
            corners = [[0, 0, 0] for _ in range(4)]
            for corner, (first, second) in zip(
                corners, [(low, low), (high, low), (high, high), (low, high)], strict=False
            ):
                corner[axis], corner[axis - 2], corner[axis - 1] = side[axis], first[axis - 2], second[axis - 1]
            yield corners


def description(with_illums):
    """The scene for Radiance, whose watts stand for lumens. As illums, the windows are sampled like lamps."""
    scene = tomllib.loads(SCENE.read_text())
    lines = []
    for name, material in scene["materials"].items():
        if material.get("type") == "glass":
            lines.append(f"void glass {name} 0 0 4 1 1 1 {material['ior']}")
        else:
            color = material["color"] if isinstance(material["color"], list) else [material["color"]] * 3
            lines.append(f"void plastic {name} 0 0 5 {' '.join(map(str, color))} 0 0")
    lux, reflectance = scene["daylight"]["sky_lux"], scene["daylight"]["ground"]
    zenith, ground = lux * 9 / (7 * math.pi), reflectance * lux / math.pi
    Path("window.cal").write_text(WINDOW)
    lines.append(f"void brightfunc view 2 seen window.cal 0 2 {zenith} {ground} view illum window 1 glass 0 3 1 1 1")
    polygons = [("window" if with_illums else quad["material"], quad["corners"][::-1]) for quad in scene["quad"]]
    polygons += [(box["material"], face) for box in scene["box"] for face in faces(box["min"], box["max"])]
    for material, corners in polygons:
        lines.append(f"{material} polygon face 0 0 12 {' '.join(str(value) for corner in corners for value in corner)}")
    lines += [
        "void brightfunc gradation 2 (1+2*Dz)/3 . 0 0",
        f"gradation glow sky 0 0 4 {zenith} {zenith} {zenith} 0 sky source dome 0 0 4 0 0 1 180",
        f"void glow ground 0 0 4 {ground} {ground} {ground} 0 ground source bowl 0 0 4 0 0 -1 180",
    ]
    return "\n".join(lines) + "\n"


def timed(command):
    start = time.perf_counter()
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        input=SENSORS,
        env=ENVIRONMENT,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return time.perf_counter() - start, done.stdout.splitlines()


def radiance(settings):
    """Settings that subdivide sources are for the windows as illums."""
    Path("office.rad").write_text(description("-ds" in settings))
    Path("cache.amb").unlink(missing_ok=True)
    cache = "" if "-aa 0 " in settings else "-af cache.amb"
    seconds, lines = timed(
        f"oconv -f office.rad > office.oct && rtrace -h -w -I -n {os.cpu_count()} {settings} {cache} office.oct"
    )
    return seconds, [
        sum(weight * float(value) for weight, value in zip(LUMINANCE, line.split(), strict=False)) for line in lines
    ]


def relume(program, *options):
    return timed([program, "measure", SCENE, "--points", "-", "--quiet", *options])


def lux(lines):
    return [float(row["lux"]) for row in csv.DictReader(lines)]


def report(name, runs, truth):
    shares = [value / true - 1 for _, values in runs for value, true in zip(values, truth, strict=True)]
    rms, bias = math.sqrt(statistics.fmean(share * share for share in shares)), statistics.fmean(shares)
    print(f"| {name} | {statistics.median(run[0] for run in runs):.2f} | {rms:.2%} | {bias:+.2%} |", flush=True)


def main():
    program = Path(sys.argv[1]).resolve()
    if not CONVERGED.exists():
        CONVERGED.write_text(
            "\n".join(relume(program, "--method", "path", "--tolerance", "2%", "--time", "330s", "--seed", "77")[1])
        )
    truth = lux(CONVERGED.read_text().splitlines())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print("| Settings | Seconds | RMS error | Mean error |\n|---|---|---|---|")
        for settings in sys.argv[2:] or SETTINGS:
            report(f"`rtrace {settings}`", [radiance(settings)], truth)
        for tolerance in TOLERANCES:
            runs = [relume(program, "--tolerance", tolerance, "--seed", str(seed)) for seed in range(3)]
            report(
                f"`relume measure --tolerance {tolerance}`", [(seconds, lux(lines)) for seconds, lines in runs], truth
            )


if __name__ == "__main__":
    main()
