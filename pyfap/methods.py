"""The methods by name, and the default that picks a search for each kind of problem."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from pyfap.channels import auto as channels
from pyfap.channels.clique_ga import CliqueGA
from pyfap.channels.conflict_ea import ConflictEA
from pyfap.channels.greedy import Greedy
from pyfap.channels.problem import ChannelProblem
from pyfap.csp import auto as csp
from pyfap.csp.crossover_ga import CrossoverGA
from pyfap.csp.model import CostProblem
from pyfap.engine.errors import InputError
from pyfap.engine.method import Method, Search
from pyfap.engine.problem import Problem, choice
from pyfap.engine.worker import Worker
from pyfap.links import auto as links
from pyfap.links.problem import LinkProblem
from pyfap.stopgap import plain_solution
from pyfap.subsets import auto as subsets
from pyfap.subsets.prisner import Prisner1, Prisner2
from pyfap.subsets.problem import SubsetProblem
from pyfap.subsets.repair_ga import RepairGA
from pyfap.trees import auto as trees
from pyfap.trees.problem import TreeProblem
from pyfap.trees.tree_ga import TreeGA

_SEARCHES: dict[type, Callable[[Any, Worker], Search]] = {
    ChannelProblem: channels.search,
    LinkProblem: links.search,
    CostProblem: csp.search,
    TreeProblem: trees.search,
    SubsetProblem: subsets.search,
}


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    """The strongest search for the problem's structure, with a lower bound and nothing to tune."""

    name: ClassVar[str] = "auto"
    _solves = tuple(_SEARCHES)
    _objectives = ("span", "violations", "interference", "cost", "order")
    _portfolio = True

    def _stopgap(self, problem: Problem) -> object:
        return plain_solution(problem)

    def _search(self, problem: Problem, worker: Worker) -> Search:
        search = next(search for kind, search in _SEARCHES.items() if isinstance(problem, kind))
        return search(problem, worker)


METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        Auto,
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


def method_named(name: Any, parameters: dict[str, Any]) -> Method:
    method = METHODS[choice(name, "method", METHODS)]
    known = [parameter.name for parameter in fields(method)]
    for parameter in parameters:
        if parameter not in known:
            listing = ", ".join(known) or "none"
            raise InputError(f"{name} has no parameter {parameter!r}; it has {listing}")
    return method(**parameters)


def ensure_suitable(method: Method, problem: Problem) -> None:
    def suits(candidate: type[Method]) -> bool:
        return isinstance(problem, candidate._solves) and problem.objective in candidate._objectives

    if not suits(type(method)):
        others = ", ".join(name for name, candidate in METHODS.items() if suits(candidate))
        raise InputError(
            f"{method.name} cannot minimise the {problem.objective} of a "
            f"{type(problem).__name__}: use one of {others}"
        )
