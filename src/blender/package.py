"""Builds the Blender extension, with the engine in it, into one zip for this kind of machine."""

import argparse
import platform
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

EXTENSION = Path(__file__).resolve().parent / "relume_render"
ROOT = EXTENSION.parents[2]


def blenders_platform() -> str:
    system = {"Linux": "linux", "Darwin": "macos", "Windows": "windows"}[platform.system()]
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def package(wheel: Path, folder: Path) -> Path:
    version, system = wheel.name.split("-")[1], blenders_platform()
    manifest = (EXTENSION / "blender_manifest.toml").read_text(encoding="utf-8").partition("\n")[2]
    manifest += f'version = "{version}"\nplatforms = ["{system}"]\nwheels = ["./wheels/{wheel.name}"]\n'
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"relume-{version}-{system}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("blender_manifest.toml", manifest)
        archive.write(wheel, f"wheels/{wheel.name}")
        for file in sorted([*EXTENSION.glob("*.py"), *ROOT.glob("LICENSE-*")]):
            archive.write(file, file.name)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wheel", type=Path, help="one that has been built, in place of a new one")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "target", help="a folder (default: target)")
    arguments = parser.parse_args()
    if arguments.wheel and not (arguments.wheel.is_file() and arguments.wheel.match("relume-*.whl")):
        parser.error(f"{arguments.wheel} is no wheel of relume")
    with tempfile.TemporaryDirectory() as temporary:
        # Blender has its own numpy.
        build = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", temporary, str(ROOT)]
        if not arguments.wheel and subprocess.run(build, stdout=sys.stderr).returncode:
            sys.exit("error: the engine could not be built; it needs Rust and pip")
        print(package(arguments.wheel or next(Path(temporary).glob("*.whl")), arguments.output))


if __name__ == "__main__":
    main()
