"""The methods by name, and the default that picks a search for each kind of problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

from pyfap.auto.shapes import SHAPES, Start
from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError
from pyfap.base.problem import Problem, choice, data_of, ensure_problem
from pyfap.channels.data import ChannelData
from pyfap.channels.published.conflict_ea import ConflictEA
from pyfap.channels.published.greedy import Greedy
from pyfap.channels.task import ChannelTask
from pyfap.csp.data import CspData, MaxSatData
from pyfap.csp.task import CspTask, MaxSatTask
from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Table
from pyfap.engine.method import Method, Search
from pyfap.engine.portfolio import search
from pyfap.engine.task import Task
from pyfap.ga.method import GA
from pyfap.ga.published.clique_ga import CliqueGA
from pyfap.ga.published.crossover_ga import CrossoverGA
from pyfap.ga.published.repair_ga import RepairGA
from pyfap.ga.published.tree_ga import TreeGA
from pyfap.links.data import LinkData
from pyfap.links.task import LinkTask
from pyfap.routes.data import RouteData
from pyfap.routes.task import RouteTask
from pyfap.rules.channel_task import task_of_rules
from pyfap.rules.data import RuleData
from pyfap.rules.priced_task import PricedChannelTask
from pyfap.subsets.data import SubsetData
from pyfap.subsets.published.prisner import Prisner1, Prisner2
from pyfap.subsets.task import SubsetTask
from pyfap.trees.data import TreeData
from pyfap.trees.task import TreeTask


def _task_of_channels(data: ChannelData) -> Task:
    if data.priced_gaps.size and data.objective == "interference":
        return PricedChannelTask(data)
    return ChannelTask(data)


_TASKS: dict[type[ProblemData], Callable[[Any], Task]] = {
    ChannelData: _task_of_channels,
    LinkData: LinkTask,
    CspData: CspTask,
    MaxSatData: MaxSatTask,
    RouteData: RouteTask,
    TreeData: TreeTask,
    SubsetData: SubsetTask,
    RuleData: task_of_rules,
}
_made: WeakKeyDictionary[Problem, Task] = WeakKeyDictionary()


def task_for(problem: Problem) -> Task:
    """It lives as long as the problem, so that a second run finds the model ready."""
    if problem not in _made:
        data = data_of(problem)
        _made[problem] = _TASKS[type(data)](data)
    return _made[problem]


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    """The strongest search for the problem's structure, with a lower bound and nothing to tune."""

    name: ClassVar[str] = "auto"
    _solves = (Task,)
    _objectives = ("span", "violations", "interference", "cost", "order")
    _portfolio = True
    _table: ClassVar[Table[Start]] = SHAPES

    def _stopgap(self, task: Task) -> object:
        return task.plain_solution()

    def _search(self, task: Task, context: SearchContext) -> Search:
        return search(self._table, Start(task, context))


METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        Auto,
        GA,
        Greedy,
        CliqueGA,
        ConflictEA,
        CrossoverGA,
        TreeGA,
        RepairGA,
        Prisner1,
        Prisner2,
    )
}


def method_named(name: object, parameters: Mapping[str, object]) -> Method:
    method = METHODS[choice(name, "method", METHODS)]
    known = [parameter.name for parameter in fields(method)]
    for parameter in parameters:
        if parameter not in known:
            listing = ", ".join(known) or "none"
            raise InputError(f"{name} has no parameter {parameter!r}; it has {listing}")
    return method(**parameters)


def suits(method: type[Method], problem: Problem) -> bool:
    task = task_for(problem)
    return isinstance(task, method._solves) and task.objective in method._objectives


def suitable_method(given: str | Method, problem: Problem) -> Method:
    ensure_problem(problem)
    method = given if isinstance(given, Method) else method_named(given, {})
    if not suits(type(method), problem):
        others = ", ".join(name for name, other in METHODS.items() if suits(other, problem))
        is_priced = isinstance(task_for(problem), PricedChannelTask)
        detail = " with priced separations" if is_priced else ""
        raise InputError(
            f"{method.name} cannot minimise the {problem.objective} of a "
            f"{type(problem).__name__}{detail}: use one of {others}"
        )
    method._ensure_fit(task_for(problem))
    return method
