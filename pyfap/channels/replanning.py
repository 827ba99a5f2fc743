"""A plan that is already on air, and what it costs to depart from it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest

from pyfap.base.labels import Label
from pyfap.base.numbers import exactly
from pyfap.base.result import Change
from pyfap.channels.restrictions import Restrictions, with_fixed_in_place


class MarkedPlan(dict[Label, list[int]]):
    """A plan from a file that marks some channels as fixed, in the form that problems take."""

    fixed: dict[Label, list[int | None]]


@dataclass(frozen=True)
class Baseline:
    """A change is a transmitter that had a channel and gets another; new ones are free.

    Transmitters of one cell are alike, except for a control channel with rules of its own.
    """

    plan: dict[int, list[int]]  # by the cell's position
    has_roles: bool
    max_changes: int | None = None
    change_cost: float = 0

    @property
    def binds(self) -> bool:
        return self.max_changes is not None or self.change_cost > 0

    def price(self, changes: int) -> float:
        """Exact, so that the objective is not lost beside a huge price, nor a tiny price beside it."""
        is_whole = self.change_cost == int(self.change_cost)
        return changes * (int(self.change_cost) if is_whole else exactly(self.change_cost))

    def _split(self, cell: int, channels: list[int]) -> tuple[list[int], list[int], list[int]]:
        """The control channel if it is special, the other channels, and those that they had."""
        roles = 1 if self.has_roles else 0
        return channels[:roles], channels[roles:], self.plan.get(cell, [])[roles:]

    def aligned(self, cell: int, channels: list[int], limits: Restrictions) -> list[int]:
        """The fixed channels in their places, and the other unchanged ones where they were."""
        control, rest, before = self._split(cell, channels)
        slots: list[int | None] = []
        for channel in before[: len(rest)]:
            slots.append(rest.pop(rest.index(channel)) if channel in rest else None)
        ordered = control + [rest.pop(0) if slot is None else slot for slot in slots] + rest
        return with_fixed_in_place(ordered, limits.fixed.get(cell, ()), self.has_roles)

    def changes(
        self, cells: tuple[Label, ...], plan: Mapping[int, Iterable[int]]
    ) -> Iterator[Change]:
        for cell, label in enumerate(cells):
            new_list, old_list = list(plan.get(cell, ())), self.plan.get(cell, [])
            if new_list == old_list or len(new_list) == len(old_list) == 1:  # nearly all cells
                if new_list != old_list:
                    yield Change(label, old_list[0], new_list[0])
                continue
            control, rest, before = self._split(cell, new_list)
            old_control = old_list[:1] if self.has_roles else []
            gone = (Counter(before) - Counter(rest)).elements()
            come = (Counter(rest) - Counter(before)).elements()
            for old, new in (*zip_longest(old_control, control), *zip_longest(gone, come)):
                if old != new:
                    yield Change(label, old, new)


def count_retuned(changes: Iterable[Change]) -> int:
    return sum(change.before is not None and change.after is not None for change in changes)
