"""The commands that write folders, as functions. Each runs in a process of its own."""

import datetime
import numbers
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ._errors import Error, InputError

Place = str | os.PathLike[str]
BAD_INPUT = 2
# These are given once for each value. Other lists are one value, with commas.
REPEATED = {"gtfs", "scenario"}


def sample(folder: Place = "sample") -> Path:
    """Write the map, bus feed and observations of an invented town into `folder`, and return it."""
    _run("sample", {}, [folder])
    return Path(folder)


def import_scenario(out: Place, **options: Any) -> Path:
    """Write a scenario folder as `buslane import` does, and return the path of its manifest.

    The keywords are the command's options, with `_` for `-`: `osm="map.pbf"`, `hour=8`,
    `gtfs=["a.zip", "b.zip"]`, `force=True`. `summary.txt` in `out` lists all that was assumed.
    Any verdict but "fit to study" is a warning.
    """
    printed = _run("import", {**options, "out": out}, []).stdout
    for verdict in re.findall(r"^Verdict: (?!fit to study\.).*", printed, re.MULTILINE):
        warnings.warn(verdict, stacklevel=2)
    return Path(out) / "experiment.yaml"


def report(folders: Place | Iterable[Place], out: Place | None = None, **options: Any) -> Path:
    """Write the report on one results folder or several, and return the path of its `index.html`.

    `out` is reports/<name> by default. The keywords are the other options of `buslane report`,
    such as `against="pins.csv"`.
    """
    places = list(folders) if _is_list(folders) else [folders]  # type: ignore[arg-type]
    notes = _run("report", {**options, "out": out}, places).stderr
    if out is not None:
        return Path(out) / "index.html"
    return Path(notes.removesuffix("\n").rpartition("\n")[2].removeprefix("wrote "))


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _word(name: str, value: Any) -> str:
    word = os.fspath(value) if isinstance(value, os.PathLike) else value
    if isinstance(word, str | numbers.Real | datetime.date) and "\0" not in str(word):
        return str(word)
    raise InputError(
        f"{name}: {value!r} cannot be used here\n  help: give a path, a string, a number or a date"
    )


def _flags(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    words = [_word(name, one) for one in (value if _is_list(value) else [value])]
    return [f"{flag}={word}" for word in (words if name in REPEATED else [",".join(words)])]


def _run(
    command: str, options: Mapping[str, Any], places: list[Any]
) -> subprocess.CompletedProcess[str]:
    flags = [flag for name, value in options.items() for flag in _flags(name, value)]
    words = [command, *flags, "--", *(_word("folder", place) for place in places)]
    # With our own search path it imports this package, whatever the working folder holds.
    path = [entry for entry in sys.path if isinstance(entry, str)]
    start = f"import sys; sys.path[:] = {path!a}; import buslane.__main__ as m; sys.exit(m.main())"
    ran = subprocess.run(
        [sys.executable, "-c", start, *words],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    for text in re.findall(r"^warning: (.*)", ran.stderr, re.MULTILINE):
        warnings.warn(text, stacklevel=3)
    if ran.returncode == 0:
        return ran
    message = re.split(r"^error: ", ran.stderr, maxsplit=1, flags=re.MULTILINE)[-1].strip()
    if ran.returncode == BAD_INPUT:
        raise InputError(message)
    raise Error(message or f"`buslane {command}` ended with the status {ran.returncode}")
