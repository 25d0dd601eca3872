"""Python's values as the library takes them."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError

MOST_THREADS = 4096


def layouts(given: Any, name: str = "layouts") -> list[str]:
    """A string for each layout. The library checks their lengths and characters."""
    if isinstance(given, str):
        return [given]
    if hasattr(given, "columns"):  # A frame of polars or pandas, with a layout in each row.
        given = given.rows() if hasattr(given, "rows") else given.to_numpy()
    if hasattr(given, "tolist"):
        given = given.tolist()
    if not isinstance(given, Iterable):
        raise _not_layouts(name, given)
    return [_layout(f"{name}[{index}]", row) for index, row in enumerate(given)]


def _layout(place: str, row: Any) -> str:
    if isinstance(row, str):
        return row
    if not isinstance(row, Iterable):
        raise _not_layouts(place, row)
    return "".join(_bit(place, index, value) for index, value in enumerate(row))


def _bit(place: str, index: int, value: Any) -> str:
    try:
        return {0: "0", 1: "1"}[value]
    except (KeyError, TypeError):
        raise InputError(
            f"{place}[{index}]: {value!r} is neither 0 nor 1\n"
            "  help: give a 0 or 1 for each candidate, or a column of layouts as strings"
        ) from None


def _not_layouts(place: str, value: Any) -> InputError:
    return InputError(
        f"{place}: {value!r} is not a layout\n"
        "  help: give strings of 0 and 1, or a 2-D array with a row for each layout"
    )


def changes(given: Mapping[str, Any] | None) -> list[str]:
    """As `--set` takes them. JSON is YAML, and keeps a string a string."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"set: {given!r} is not a mapping\n  help: write it as {{'stop.generations': 20}}"
        )
    return [f"{key}={_json(value)}" for key, value in (given or {}).items()]


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(
        f"set: a manifest cannot hold {value!r}\n  help: give numbers, strings, lists and dicts"
    )


def threads(given: int | None) -> int:
    """0 stands for all cores."""
    if given is not None and not 1 <= given <= MOST_THREADS:
        raise InputError(
            f"threads: {given} is out of range\n"
            f"  help: use a value from 1 to {MOST_THREADS}, or None for all cores"
        )
    return given or 0
