"""What the engine needs from a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from typing import Any, ClassVar, Self

import numpy as np

from pyfap.engine.errors import InputError, shown
from pyfap.engine.labels import Labels, items
from pyfap.engine.notes import Note, is_taking_notes, pass_on, taking_notes
from pyfap.engine.numbers import Array, frozen
from pyfap.engine.report import Report, Violation


def _keeping_notes(constructor: Callable[..., None]) -> Callable[..., None]:
    @wraps(constructor)
    def construct(self: "Problem", *arguments: Any, **options: Any) -> None:
        with taking_notes() as taken:
            constructor(self, *arguments, **options)
        self.__dict__["_argument_notes"] = tuple(taken)
        # A reader may build several problems on its way, and passes on the notes of the last.
        if not is_taking_notes():
            pass_on(taken)

    return construct


class Problem(ABC):
    """Validated, immutable data by the user's labels.

    Searches work on states, which are index arrays. `_check` sees labelled solutions only and
    shares no code with them.
    """

    kind: ClassVar[str]
    objective: str
    _labels: Labels
    _options: ClassVar[tuple[str, ...]] = ()  # the arguments that `read` can replace
    _maximise: ClassVar[bool] = False  # searches then report the negated objective
    _source_notes: tuple[Note, ...] = ()
    _argument_notes: tuple[Note, ...] = ()

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls):
            cls.__init__ = _keeping_notes(cls.__init__)  # type: ignore[method-assign]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the input was taken for, what was assumed, and what was left out."""
        return tuple(dict.fromkeys(it.text for it in self._source_notes + self._argument_notes))

    @abstractmethod
    def _check(self, solution: Any) -> Report: ...

    @abstractmethod
    def _encode(self, solution: Any) -> Array:
        """The state of a solution, which may be invalid. Unknown labels are an InputError."""

    @abstractmethod
    def _decode(self, state: Array) -> Any: ...

    @abstractmethod
    def _facts(self) -> dict[str, Any]:
        """The sizes that describe the problem, most telling first."""

    def _arguments(self) -> dict[str, Any]:
        """What the constructor needs to make this problem again."""
        raise NotImplementedError

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some of the constructor's arguments, but the same labels."""
        for name in changes.keys() & {"cells", "nodes"}:
            raise InputError(f"replace keeps the {name}: build a new problem to change them")
        with taking_notes():
            copy = type(self)(**self._arguments() | changes)
        copy.__dict__["_source_notes"] = self._source_notes
        if not is_taking_notes():
            pass_on(it for it in copy._argument_notes if it not in self._argument_notes)
        return copy

    def _score(self, solution: Any, objective: float) -> float:
        """What searches minimise, given a valid solution's checked objective."""
        return -objective if self._maximise else objective

    def _extras(self, solution: Any) -> dict[str, Any]:
        """Further fields of the result that holds this solution."""
        return {}

    def _check_seconds(self) -> float:
        """A generous guess at how long the final check takes, held back from the time limit."""
        return 0.0

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__ or isinstance(getattr(type(self), name, None), cached_property):
            raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be set")
        super().__setattr__(name, frozen(value) if isinstance(value, np.ndarray) else value)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.__dict__.items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{value:,} {name}" for name, value in list(self._facts().items())[:3])
        return f"<{type(self).__name__}: {sizes}, minimise {self.objective}>"


def with_notes(read: Callable[[], Problem]) -> Problem:
    """The problem that `read` gives, holding the notes that were made on the way."""
    with taking_notes() as taken:
        problem = read()
    problem.__dict__["_source_notes"] = tuple(taken)
    pass_on([*taken, *problem._argument_notes])
    return problem


def ensure_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is {shown(problem)}, expected a problem such as pyfap.read gives"
        )


def choice(value: Any, name: str, options: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {shown(value)}, expected one of {', '.join(options)}")
    return value


def entries_by_place(solution: Any, labels: Labels) -> tuple[dict[int, Any], list[Violation]]:
    """A solution's entries by position, and a violation for each stray or missing label."""
    entries: dict[int, Any] = {}
    faults = []
    for label, value in items(solution, "the solution"):
        place = labels.find(label)
        if place is None or place in entries:
            fault = "is not in the problem" if place is None else "is listed twice"
            faults.append(Violation("unknown", (label,), f"{labels.noun} {label} {fault}"))
        else:
            entries[place] = value
    return entries, faults
