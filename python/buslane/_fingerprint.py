"""Stands for an optimiser's code and settings in the ids of its cells."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator
from types import CodeType
from typing import Any

SCALARS = (type(None), bool, int, float, str, bytes)


def version(factory: Any) -> str:
    """Its `version` if it has one. Otherwise a hash of its code, and of the values bound to it."""
    stated = getattr(factory, "version", None)
    if stated is not None:
        return str(stated)
    return hashlib.sha256("\0".join(_parts(factory, [])).encode()).hexdigest()[:16]


def _parts(value: Any, seen: list[Any]) -> Iterator[str]:
    if isinstance(value, SCALARS):
        yield repr(value)
        return
    if any(value is other for other in seen):
        return
    seen.append(value)
    inner: list[Any] = []
    if isinstance(value, tuple | list):
        inner = list(value)
    elif isinstance(value, dict):
        inner = list(value.items())
    elif isinstance(value, functools.partial):
        inner = [value.func, value.args, value.keywords]
    elif inspect.ismethod(value):
        inner = [value.__func__, value.__self__]
    elif isinstance(value, staticmethod | classmethod):
        inner = [value.__func__]
    elif inspect.isfunction(value):
        yield from _code(value.__code__)
        inner = [value.__defaults__, value.__kwdefaults__, *_referred_to(value)]
    elif inspect.isclass(value):
        own = {name: part for name, part in vars(value).items() if _is_fixed(part)}
        inner = [part for name, part in own.items() if callable(part) or name[:2] != "__"]
        inner += [base for base in value.__bases__ if base.__module__ == value.__module__]
    elif type(value).__module__ == "numpy":
        inner = [value.tolist()] if hasattr(value, "tolist") else []
    elif callable(value):
        inner = [type(value), *filter(_is_fixed, getattr(value, "__dict__", {}).values())]
    for part in inner:
        yield from _parts(part, seen)


def _is_fixed(value: Any) -> bool:
    """A list or a dict that the code refers to may be a log, which no cell's id should follow."""
    return isinstance(value, (*SCALARS, tuple, classmethod)) or callable(value)


def _code(code: CodeType) -> Iterator[str]:
    try:
        yield inspect.getsource(code)
    except OSError:  # Typed at a prompt.
        yield repr((sys.version_info[:2], code.co_code, code.co_names))
        for constant in code.co_consts:
            yield from _code(constant) if isinstance(constant, CodeType) else _parts(constant, [])


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _referred_to(function: Any) -> Iterator[Any]:
    """The constants, functions and classes that it uses or closes over, libraries aside."""
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__.get(name) for name in sorted(set(_names(function.__code__)))]
    for value in filter(_is_fixed, values):
        if value is not None and not _is_installed(getattr(value, "__module__", None)):
            yield value


def _is_installed(module: str | None) -> bool:
    if module is None:
        return False
    path = getattr(sys.modules.get(module), "__file__", None) or ""
    return module.partition(".")[0] in sys.stdlib_module_names or "-packages" in path
