"""What the editor needs to know of one kind of problem."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from pyfap.base.labels import Labels


class Share(NamedTuple):
    """All the terms in which one member takes part."""

    cost: float
    own_breaks: int
    pair_breaks: int  # which the other member counts too


class Draft(ABC):
    """A solution that changes one member at a time. Members go by position."""

    labels: Labels
    values: list[Any]  # as a solution shows them

    @abstractmethod
    def checked(self, member: int, value: object) -> Any:
        """The value as it would be held. One that the member cannot have is an InputError."""

    @abstractmethod
    def share(self, member: int) -> Share: ...

    @abstractmethod
    def options(self, member: int, at: int) -> Iterable[tuple[Any, Any]]:
        """Each value as it is shown, and as it would be held."""

    def put(self, member: int, value: Any) -> None:
        self.values[member] = value

    def breaks(self) -> int:
        shares = [self.share(member) for member in range(len(self.values))]
        return sum(2 * it.own_breaks + it.pair_breaks for it in shares) // 2

    def extent(self) -> float:
        """The part of the objective that is no sum of terms, such as a span."""
        return 0

    def admits(self, objective: float) -> bool:
        return True


def replace_in(used: Counter[int], old: Iterable[int], new: Iterable[int]) -> None:
    used.update(new)
    for channel in old:
        used[channel] -= 1
        if not used[channel]:
            del used[channel]
