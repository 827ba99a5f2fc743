"""The exceptions that callers catch."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place, such as a file's name, before each InputError that does not start with it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from None


def shown(value: object) -> str:
    """A value as a message quotes it: short, and without NumPy's type names."""
    if hasattr(value, "item") and getattr(value, "ndim", 1) == 0:
        value = value.item()
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "a value too large to print"
    return text if len(text) <= 60 else text[:57] + "..."


def name_of(function: object) -> str:
    """A callable as its author named it, also inside `functools.partial`."""
    while isinstance(function, partial):
        function = function.func
    return getattr(function, "__name__", type(function).__name__)


def listed(labels: Iterable[object], most: int = 20) -> str:
    names = [str(label) for label in labels]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}: install pyfap with its {extra!r} extra, "
            f'as in pip install ".[{extra}]"',
            name=module,
        ) from error
