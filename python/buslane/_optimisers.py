"""Optimisers written in Python, as the library calls them."""

import contextlib
import functools
import random
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Protocol

from . import _arguments, _fingerprint, _native
from ._errors import InputError


class Space:
    """The layouts that an optimiser may propose: those of the right length, within the budget."""

    __module__ = "buslane"

    def __init__(self, native: _native.Space) -> None:
        self._native = native

    @property
    def bits(self) -> int:
        """The number of candidates, and so the length of a layout."""
        return self._native.bits()

    @property
    def budget(self) -> float | None:
        """The most that a layout may cost, in lane-km."""
        return self._native.budget()

    def cost(self, layout: str | Iterable[float]) -> float:
        """The layout's lane-km."""
        return self._native.cost(_arguments.layouts([layout])[0])

    def admits(self, layout: str | Iterable[float]) -> bool:
        """Whether the layout is within the budget."""
        return self._native.admits(_arguments.layouts([layout])[0])


class Optimiser(Protocol):
    """A search that proposes layouts one generation at a time."""

    def ask(self) -> Any:
        """The next layouts, as `Simulator.evaluate` takes them. An empty list ends the search."""

    def tell(self, objectives: list[float], /) -> object:
        """Takes their objectives, in the same order. Lower is better."""


Factory = Callable[[Space, int], Optimiser]

# Cells take turns, so that each can have the global random generators to itself.
_turn = threading.RLock()


def _generators() -> Iterator[tuple[str, Any, Any, Any]]:
    """Each one's name, and its functions that seed it and get and set its state."""
    yield "random", random.seed, random.getstate, random.setstate
    if "numpy" in sys.modules:
        legacy = sys.modules["numpy"].random
        yield "numpy", legacy.seed, legacy.get_state, legacy.set_state


class _Search:
    """One cell's optimiser. Whatever it raises becomes an error whose text is the traceback."""

    def __init__(self, factory: Factory, space: _native.Space, seed: int) -> None:
        self._space, self._seed = space, seed
        self._states: dict[str, Any] = {}
        self._optimiser: Any = self._call(factory, Space(space), seed)
        for method in ("ask", "tell"):
            if not callable(getattr(self._optimiser, method, None)):
                raise InputError(f"its factory gave {self._optimiser!r}, which has no `{method}`")

    @contextlib.contextmanager
    def _own_random_numbers(self) -> Iterator[None]:
        outside = []
        for name, seed, get_state, set_state in _generators():
            outside.append((set_state, get_state()))
            if name in self._states:
                set_state(self._states[name])
            else:
                seed(self._seed % 2**32)
        try:
            yield
        finally:
            self._states = {name: get_state() for name, _, get_state, _ in _generators()}
            for set_state, state in outside:
                set_state(state)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with _turn, self._own_random_numbers():
            try:
                return function(*arguments)
            except BaseException as error:
                inside = error.__traceback__ and error.__traceback__.tb_next
                lines = traceback.format_exception(type(error), error, inside)
                raise RuntimeError("".join(lines).rstrip()) from None

    def ask(self) -> list[str]:
        # A generator's code runs only as it is read.
        def proposals() -> Any:
            given = self._optimiser.ask()
            return list(given) if isinstance(given, Iterator) else given

        layouts = _arguments.layouts(self._call(proposals), "ask()")
        for index, layout in enumerate(layouts):
            try:
                self._space.cost(layout)
            except InputError as error:
                raise InputError(f"ask()[{index}]: {error}") from None
        return layouts

    def tell(self, objectives: list[float]) -> None:
        self._call(self._optimiser.tell, objectives)

    def close(self) -> None:
        self._optimiser = None


def plugins(
    given: Mapping[str, Factory] | None,
) -> list[tuple[str, str, Callable[[_native.Space, int], object]]]:
    """The label, the version and the start of each."""
    remedy = "  help: write it as {'name': factory}, where factory(space, seed) makes the optimiser"
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"optimisers: {given!r} is not a mapping\n{remedy}")
    for label, factory in (given or {}).items():
        if not isinstance(label, str):
            raise InputError(f"optimisers: the name {label!r} is not a string\n{remedy}")
        if not callable(factory):
            raise InputError(f"optimisers[{label!r}]: {factory!r} cannot be called\n{remedy}")
    return [
        (label, _fingerprint.version(factory), functools.partial(_Search, factory))
        for label, factory in (given or {}).items()
    ]
