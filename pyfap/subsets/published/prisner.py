"""Prisner's two greedy algorithms (1992), as AbuAli et al. describe them."""

from dataclasses import dataclass
from typing import Any, ClassVar

from fapcore.prisner import add_by_benefit, complete_in_turn
from pyfap.engine.method import Method, Search
from pyfap.engine.worker import Worker
from pyfap.subsets.task import SubsetTask


@dataclass(frozen=True, kw_only=True)
class _Construction(Method):
    _solves = (SubsetTask,)
    _objectives = ("cost",)
    _construct: ClassVar[Any]

    def _search(self, task: SubsetTask, worker: Worker) -> Search:
        model = task.model
        if model.needs_search(worker):
            worker.count(1)
            model.offer(worker, self._construct(model.system, deadline=worker.deadline))
        yield from ()


@dataclass(frozen=True, kw_only=True)
class Prisner1(_Construction):
    """Keeps adding the edge that joins components in the most subsets for its cost."""

    name: ClassVar[str] = "prisner-1"
    _construct = staticmethod(add_by_benefit)


@dataclass(frozen=True, kw_only=True)
class Prisner2(_Construction):
    """Connects each subset in turn by the edges that cost least for the subsets that share them."""

    name: ClassVar[str] = "prisner-2"
    _construct = staticmethod(complete_in_turn)
