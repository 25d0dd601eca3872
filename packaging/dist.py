"""Build the wheel and the packed command for this kind of machine: python packaging/dist.py [OUT]

It needs Rust, and the packages of requirements.txt beside this file. OUT is `dist` by default.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Apart from other builds, since a change of linker would make each compile everything again.
BUILD = ROOT / "target" / "dist"


def output(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8").strip()


def environment(target: str) -> dict[str, str]:
    """Both builds get the same one, so that the second reuses what the first has compiled."""
    variables = {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    if target.endswith("linux-gnu"):
        compiler, name = str(ROOT / "packaging" / "zig-cc"), target.replace("-", "_")
        variables |= {f"CC_{name}": compiler, f"CARGO_TARGET_{name.upper()}_LINKER": compiler}
    return {**os.environ, **variables}


def build(target: str, out: Path) -> None:
    both = ["--release", "--locked", "--target", target, "--target-dir", str(BUILD)]
    wheel = [sys.executable, "-m", "maturin", "build", *both, "--out", str(out)]
    if target.endswith("linux-gnu"):
        # maturin then refuses a wheel that needs a later glibc.
        wheel += ["--compatibility", "manylinux2014"]
    # With the whole workspace, the dependencies have the same features as in the wheel.
    command = ["cargo", "build", *both, "--workspace", "--bin", "buslane"]
    for step in (wheel, command):
        subprocess.run(step, cwd=ROOT, env=environment(target), check=True)


def pack(target: str, out: Path) -> str:
    project = json.loads(output("cargo", "metadata", "--no-deps", "--format-version", "1"))
    version = next(one["version"] for one in project["packages"] if one["name"] == "buslane")
    program, kind = ("buslane.exe", "zip") if "windows" in target else ("buslane", "gztar")
    built = BUILD / target / "release" / program
    name = f"buslane-{version}-{target}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / name
        folder.mkdir()
        for file in (built, ROOT / "LICENSE", ROOT / "README.md"):
            shutil.copy(file, folder)
        return shutil.make_archive(str(out / name), kind, scratch, name)


def main() -> None:
    out = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "dist"
    try:
        target = output("rustc", "--print", "host-tuple")
        build(target, out)
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} was not found: install Rust from https://rustup.rs")
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)
    print(f"Packed the command into {pack(target, out)}")


if __name__ == "__main__":
    main()
