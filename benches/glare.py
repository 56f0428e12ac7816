"""Sets `relume glare` beside Radiance's `evalglare` in three daylit views, and tables of UGR beside others'.

    pip install pyradiance
    cargo build --release && python3 benches/glare.py target/release/relume [LUMINAIRE.ldt TABLE.csv]...

`evalglare` rates relume's own picture, and Radiance's picture of the same room.
"""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from radiance import ENVIRONMENT, SCENE, description

# Where the eye is and looks, the lux of the overcast sky, and that of a sun.
VIEWS = [
    ("Facing a window", (2.3, 2.5, 1.2), (0, -1, 0), 30000, 0),
    ("Along the windows", (0.6, 0.7, 1.2), (1, 0, 0), 20000, 0),
    ("With sun on the desks", (7.9, 2.2, 1.5), (-1, -0.5, -0.2), 15000, 80000),
]
ALTITUDE = 50
RTRACE = "-aa 0 -ab 8 -lr -10 -ad 24 -as 0 -lw 0.02"
SIDE = 720


def shell(command: str) -> str:
    return subprocess.run(command, shell=True, env=ENVIRONMENT, text=True, capture_output=True, check=True).stdout


def words(vector: tuple[float, ...]) -> str:
    return " ".join(map(str, vector))


def evalglare(picture: str) -> tuple[float, float]:
    """The DGP, and the lux at the eye."""
    line = next(line for line in shell(f"evalglare -d {picture}").splitlines() if line.startswith("dgp"))
    dgp, _, lux = map(float, line.split(":")[1].split()[:3])
    return dgp, lux


def by_radiance(
    eye: tuple[float, ...], sight: tuple[float, ...], sky_lux: float, sun_lux: float
) -> tuple[float, float]:
    """Its watts stand for lumens, which the header then says."""
    height = math.radians(ALTITUDE)
    room = description(False).split("void brightfunc gradation")[0]
    zenith, ground = sky_lux * 9 / (7 * math.pi), 0.2 * (sky_lux + sun_lux * math.sin(height)) / math.pi
    sun = sun_lux / (math.pi * math.radians(0.533 / 2) ** 2)
    Path("room.rad").write_text(f"""{room}
        void brightfunc gradation 2 (1+2*Dz)/3 . 0 0
        gradation glow sky 0 0 4 {zenith} {zenith} {zenith} 0 sky source dome 0 0 4 0 0 1 180
        void glow ground 0 0 4 {ground} {ground} {ground} 0 ground source bowl 0 0 4 0 0 -1 180
        void light sun 0 0 3 {sun} {sun} {sun} sun source disc 0 0 4 0 {-math.cos(height)} {math.sin(height)} 0.533
        """)
    view, size = f"-vta -vp {words(eye)} -vd {words(sight)} -vu 0 0 1 -vh 180 -vv 180", f"-x {SIDE} -y {SIDE}"
    shell(
        f"oconv -f room.rad > room.oct && vwrays -ff {view} {size} "
        f"| rtrace -w -ffc -n {os.cpu_count()} {RTRACE} {size} -ld- room.oct"
        f" | getinfo -a 'VIEW= {view}' EXPOSURE=179 > radiance.hdr"
    )
    return evalglare("radiance.hdr")


def views(program: Path) -> None:
    print(
        "| View | DGP | `evalglare` on that picture | On Radiance's | Lux at the eye | Radiance's |\n"
        "|---|---|---|---|---|---|"
    )
    for name, eye, sight, sky_lux, sun_lux in VIEWS:
        target = [start + step for start, step in zip(eye, sight, strict=True)]
        Path("view.toml").write_text(f"""up = "z"
            include = [{{ file = {json.dumps(str(SCENE))} }}]
            camera = {{ position = {list(eye)}, look_at = {target} }}
            daylight = {{ sky_lux = {sky_lux}, sun_lux = {sun_lux}, altitude = {ALTITUDE}, azimuth = 180 }}
            """)
        output = subprocess.run(
            [program, "glare", "view.toml", "-o", "own.hdr", "--quiet"], stdout=subprocess.PIPE, check=True
        )
        own, (dgp, lux) = json.loads(output.stdout), by_radiance(eye, sight, sky_lux, sun_lux)
        print(
            f"| {name} | {own['dgp']:.3f} | {evalglare('own.hdr')[0]:.3f} | {dgp:.3f} "
            f"| {own['eye_lux']:.0f} | {lux:.0f} |",
            flush=True,
        )


def worst_cell(program: Path, luminaire: str, table: str) -> float:
    """Other programs write `<10.0` for any rating below 10."""
    own = subprocess.run([program, "check", luminaire, "--ugr"], stdout=subprocess.PIPE, text=True, check=True).stdout
    rows = zip(csv.reader(own.splitlines()), csv.reader(Path(table).read_text().splitlines()), strict=True)
    cells = (pair for row in rows for pair in zip(*row, strict=True))
    return max(float(own) - 10 if other.startswith("<") else abs(float(own) - float(other)) for own, other in cells)


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    for luminaire, table in zip(sys.argv[2::2], sys.argv[3::2], strict=True):
        print(f"{luminaire}: off by {worst_cell(program, luminaire, table):.1f} at most")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        views(program)


if __name__ == "__main__":
    main()
