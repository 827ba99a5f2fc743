"""Prisner's two greedy algorithms (1992), as AbuAli et al. describe them."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from fapcore.base.deadline import Deadline
from fapcore.subsets.prisner import add_by_benefit, complete_in_turn
from fapcore.subsets.system import SubsetSystem
from pyfap.base.numbers import Ints
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search
from pyfap.subsets.task import SubsetTask


@dataclass(frozen=True, kw_only=True)
class _Construction(Method):
    _solves = (SubsetTask,)
    _objectives = ("cost",)

    @abstractmethod
    def _construct(self, system: SubsetSystem, deadline: Deadline) -> Ints: ...

    def _search(self, task: SubsetTask, context: SearchContext) -> Search:
        model = task.model
        if model.needs_search(context):
            context.count(1)
            model.offer(context, self._construct(model.system, context.deadline))
        yield from ()


@dataclass(frozen=True, kw_only=True)
class Prisner1(_Construction):
    """Keeps adding the edge that joins components in the most subsets for its cost."""

    name: ClassVar[str] = "prisner-1"

    def _construct(self, system: SubsetSystem, deadline: Deadline) -> Ints:
        return add_by_benefit(system, deadline=deadline)


@dataclass(frozen=True, kw_only=True)
class Prisner2(_Construction):
    """Connects each subset in turn by the edges that cost least for the subsets that share them."""

    name: ClassVar[str] = "prisner-2"

    def _construct(self, system: SubsetSystem, deadline: Deadline) -> Ints:
        return complete_in_turn(system, deadline=deadline)
