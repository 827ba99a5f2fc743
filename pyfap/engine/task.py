"""What the engine needs from a problem."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from pyfap.base.numbers import State
from pyfap.base.report import Report


class Task(ABC):
    """A problem as a run sees it. It turns solutions into states and back, and keeps the model.

    Searches work on states, which are index arrays. `check` sees labelled solutions only, and
    shares no code with them.
    """

    maximise: ClassVar[bool] = False  # searches then report the negated objective

    @property
    @abstractmethod
    def objective(self) -> str: ...

    @abstractmethod
    def check(self, solution: object) -> Report: ...

    @abstractmethod
    def encode(self, solution: object) -> State:
        """The state of a solution, which may be invalid. Unknown labels are an InputError."""

    @abstractmethod
    def decode(self, state: State) -> object: ...

    def score(self, solution: object, objective: float) -> float:
        """What searches minimise, given a valid solution's checked objective."""
        return -objective if self.maximise else objective

    def extras(self, solution: object) -> dict[str, Any]:
        """Further fields of the result that holds this solution."""
        return {}

    def check_seconds(self) -> float:
        """A generous guess at how long the final check takes, held back from the time limit."""
        return 0.0

    def plain_solution(self) -> object:
        """A guess that takes no set-up, or None. It is valid wherever all rules are soft."""
        return None

    def __getstate__(self) -> dict[str, object]:
        """A task travels to an island without its model."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
