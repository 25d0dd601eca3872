from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, final

__all__ = ["VERSION", "Simulator", "Space", "blank_row", "command", "run", "tables"]

VERSION: str

@final
class Simulator:
    def __new__(
        cls,
        manifest: str | PathLike[str],
        changes: list[str],
        network: str | None,
        demand: str | None,
        model: str | None,
    ) -> Simulator: ...
    def candidates(self) -> list[tuple[str, str, float, str]]: ...
    def evaluate(
        self, layouts: list[str], threads: int, progress: Callable[[float], object] | None
    ) -> list[dict[str, Any]]: ...
    def drain(self, layout: str) -> dict[str, Any]: ...

@final
class Space:
    def bits(self) -> int: ...
    def budget(self) -> float | None: ...
    def cost(self, layout: str) -> float: ...
    def admits(self, layout: str) -> bool: ...

def blank_row() -> dict[str, Any]: ...
def run(
    manifest: str | PathLike[str],
    changes: list[str],
    out: str | PathLike[str] | None,
    threads: int,
    progress: Callable[[float], object] | None,
    optimisers: list[tuple[str, str, Callable[[Space, int], object]]],
) -> Path: ...
def tables(folder: str | PathLike[str]) -> list[tuple[str, list[Path]]]: ...
def command(program: list[str], arguments: list[str]) -> int: ...
