"""What the engine needs from a method, and how a method declares its parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.numbers import LARGEST, number, whole
from pyfap.base.problem import choice
from pyfap.engine.context import SearchContext
from pyfap.engine.task import Task

Search = Iterator[None]


def _parameter(default: object, check: Callable[[object, str], object]) -> Any:
    """Like `dataclasses.field`, it stands where a value of the parameter's own type belongs."""
    return field(default=default, metadata={"check": check})


def count(default: int | None, low: int = 1, high: int = 2**31 - 1) -> Any:
    return _parameter(default, lambda value, name: whole(value, name, low, high))


def amount(default: float | None, low: float = 0, high: float = LARGEST) -> Any:
    return _parameter(default, lambda value, name: number(value, name, low, high))


def rate(default: float | None) -> Any:
    return amount(default, 0, 1)


def option(*options: str, optional: bool = False) -> Any:
    """One of these words. The first is the default, or None if it is optional."""
    return _parameter(
        None if optional else options[0], lambda value, name: choice(value, name, options)
    )


def flag(default: bool) -> Any:
    def check(value: object, name: str) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} is {shown(value)}, expected True or False")
        return bool(value)

    return _parameter(default, check)


def operator(default: str | None, names: Collection[str]) -> Any:
    """One of these words, or a callable."""
    return _parameter(default, lambda it, name: it if callable(it) else choice(it, name, names))


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """An algorithm with its parameters. It keeps no state, so one object can serve many runs."""

    name: ClassVar[str]
    _solves: ClassVar[tuple[type[Task], ...]]
    _objectives: ClassVar[tuple[str, ...]]
    _portfolio: ClassVar[bool] = False  # each thread searches alone; else they share a population
    _has_generations: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value = getattr(self, parameter.name)
            if parameter.metadata and (value is not None or parameter.default is not None):
                value = parameter.metadata["check"](value, f"{self.name}'s {parameter.name}")
                object.__setattr__(self, parameter.name, value)

    @property
    def parameters(self) -> dict[str, Any]:
        return {parameter.name: getattr(self, parameter.name) for parameter in fields(self)}

    def _ensure_fit(self, task: Task) -> None:  # noqa: B027
        """Refuse parameters that do not suit this task, whose kind and objective do."""

    def _stopgap(self, task: Task) -> object:
        """A solution to try if the search has none. A published method returns only its own."""
        return None

    @abstractmethod
    def _search(self, task: Any, context: SearchContext) -> Search:
        """Set up and yield, then yield after each iteration. Returning means convergence."""
