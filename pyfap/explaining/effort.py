"""What an explanation may spend. Work is counted, so that only a time limit can change the answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fapcore.base.deadline import Deadline
from pyfap.base.result import Result
from pyfap.engine.run import Run
from pyfap.engine.task import Task
from pyfap.engine.watches import Watch
from pyfap.methods import Auto

WORK_A_SECOND = 200_000_000  # roughly, in the exact solver's unit
SEARCH_SHARE = 0.7  # of the time that is left


@dataclass
class Effort:
    deadline: Deadline
    work: float
    seed: int
    longest_search: float = math.inf  # in seconds
    watches: Sequence[Watch] = ()  # which may end a search

    def spend(self, work: float) -> None:
        self.work -= work

    @property
    def is_over(self) -> bool:
        return self.work <= 0 or self.deadline.expired

    def search(
        self, task: Task, start: object, slices: int | None, target: int | None = None
    ) -> Result:
        """Run `auto` on an easier problem, and leave time for the steps after it."""
        seconds = min(SEARCH_SHARE * self.deadline.remaining, self.longest_search)
        limit = seconds if math.isfinite(seconds) else None
        return Run(
            task, Auto(), limit, slices, target, self.seed, initial=start, watches=self.watches
        ).execute()
