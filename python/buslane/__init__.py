"""Find where dedicated bus lanes should go.

`import_scenario` turns a city's files into a study, `run` runs it, and `report` writes its report.
`load` opens a study's tables, and `Simulator` scores layouts of lanes. Long work leaves other
Python threads running and ends on Ctrl-C. Doubts about the inputs are warnings.
"""

from __future__ import annotations

import os
import pathlib
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _arguments, _native, _optimisers
from ._commands import import_scenario, report, sample
from ._errors import Error, InputError
from ._optimisers import Optimiser, Space

# The functions import polars, so that the command starts without it.
if TYPE_CHECKING:
    import polars as pl

__all__ = [
    "Error",
    "InputError",
    "Optimiser",
    "Simulator",
    "Space",
    "import_scenario",
    "load",
    "report",
    "run",
    "sample",
]
__version__ = _native.VERSION


class Simulator:
    """One network, demand and model of a manifest.

    `set` changes values of the manifest, as in `{"budget.lane_km": 5}`. `network`, `demand` and
    `model` are labels, needed only where the manifest has several.
    """

    def __init__(
        self,
        manifest: str | os.PathLike[str],
        *,
        set: Mapping[str, Any] | None = None,
        network: str | None = None,
        demand: str | None = None,
        model: str | None = None,
    ) -> None:
        changes = _arguments.changes(set)
        self._simulator = _native.Simulator(manifest, changes, network, demand, model)

    @property
    def candidates(self) -> pl.DataFrame:
        """A row for each position in a layout, with the columns of the `candidates` table."""
        import polars as pl

        schema = {"candidate": str, "street": str, "length_m": float, "geometry": str}
        frame = pl.DataFrame(self._simulator.candidates(), schema, orient="row")
        return frame.with_row_index("position").cast({"position": pl.Int64})

    def evaluate(
        self,
        layouts: str | Iterable[str] | Iterable[Iterable[float]],
        *,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> pl.DataFrame:
        """Score layouts as a search would, on all cores. The answer has a row for each, in order.

        A layout is a string with a 0 or 1 for each candidate, "none", "all", or a row of a 2-D
        array. `progress` is called now and then with the share that is done.
        """
        import polars as pl

        texts = _arguments.layouts(layouts)
        rows = self._simulator.evaluate(texts, _arguments.threads(threads), progress)
        schema = {name: type(value) for name, value in _native.blank_row().items()}
        return pl.DataFrame(rows, schema)

    def drain(self, layout: str | Iterable[float]) -> dict[str, Any]:
        """Score one layout, then simulate on until the network is empty.

        That adds `emptied_at_min`, which is None if it never empties, and `people_left`.
        """
        return self._simulator.drain(_arguments.layouts([layout])[0])


def run(
    manifest: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    optimisers: Mapping[str, Callable[[Space, int], Optimiser]] | None = None,
) -> dict[str, pl.LazyFrame]:
    """Run the cells that `out` lacks, as `buslane run` does, and `load` its tables.

    `out` is data/results/<name> by default. After Ctrl-C, the same call goes on from there.

    `optimisers` adds algorithms of your own, by label. For each cell, `factory(space, seed)` makes
    an object with `ask` and `tell`. Its cells run again when the factory's code or settings change,
    or its `version` attribute if it has one.
    """
    changes, plugins = _arguments.changes(set), _optimisers.plugins(optimisers)
    return load(_native.run(manifest, changes, out, _arguments.threads(threads), progress, plugins))


def load(folder: str | os.PathLike[str]) -> dict[str, pl.LazyFrame]:
    """The tables of a results folder, by name.

    Every file's hash is verified. Unfinished and damaged cells are left out, with a warning.
    """
    import polars as pl

    def scan(name: str, files: list[pathlib.Path]) -> pl.LazyFrame:
        if name == "lines":
            # Cells of an earlier release lack `delay_minutes`.
            return pl.concat([pl.scan_parquet(file, glob=False) for file in files], how="diagonal")
        return pl.scan_parquet(files, glob=False)

    return {
        name: scan(name, [file.absolute() for file in files])
        for name, files in _native.tables(folder)
    }
