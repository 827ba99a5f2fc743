"""What a problem holds: the one record that checks, formats, reports and searches read."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from pyfap.base.labels import Labels, items
from pyfap.base.numbers import frozen
from pyfap.base.pairs import Pairs
from pyfap.base.report import Violation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProblemData(ABC):
    """Validated and frozen. Arrays go by the position of a label, and `labels` has the names."""

    options: ClassVar[tuple[str, ...]] = ("objective",)  # the arguments that `read` can replace

    labels: Labels
    objective: str

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)

    @abstractmethod
    def facts(self) -> dict[str, int]:
        """The sizes that describe the problem, most telling first."""

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """What the problem's constructor needs to make it again."""

    def plain(self) -> dict[str, Any]:
        """The arguments without our own types, and safe for the caller to change."""
        return {name: self.unwrapped(value) for name, value in self.arguments().items()}

    def unwrapped(self, value: object) -> object:
        if isinstance(value, Pairs):
            return {(one, other): entry for one, other, entry in value.labelled(self.labels)}
        return value.tolist() if isinstance(value, np.ndarray) else value

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached. A field that a later release adds must have a default."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()


def entries_by_place(solution: object, labels: Labels) -> tuple[dict[int, Any], list[Violation]]:
    """A solution's entries by position, and a violation for each stray or missing label."""
    entries = {}
    faults = []
    for label, value in items(solution, "the solution"):
        place = labels.find(label)
        if place is None or place in entries:
            fault = "is not in the problem" if place is None else "is listed twice"
            faults.append(Violation("unknown", (label,), f"{labels.noun} {label} {fault}"))
        else:
            entries[place] = value
    return entries, faults
