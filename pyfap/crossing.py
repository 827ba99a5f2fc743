"""The optimal crossover of two solutions, as a run of its own."""

from dataclasses import dataclass
from typing import ClassVar

from pyfap.base.errors import InputError, located, shown
from pyfap.base.numbers import State
from pyfap.base.problem import Problem
from pyfap.base.result import Result
from pyfap.csp.crossover import optimal_child
from pyfap.csp.model import CostTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search
from pyfap.engine.run import Run
from pyfap.formats.given_solutions import bare_solution
from pyfap.methods import task_for


@dataclass(frozen=True, kw_only=True)
class _OneCrossover(Method):
    name: ClassVar[str] = "crossover"

    parents: list[State]

    @property
    def parameters(self) -> dict[str, object]:
        return {}

    def _search(self, task: CostTask, context: SearchContext) -> Search:
        model = task.model
        first, second = self.parents
        for parent in (first, second):
            model.offer(context, parent, model.network.cost(parent))
        child, stage = optimal_child(model.network, first, second, context.deadline)
        model.offer(context, child, model.network.cost(child))
        context.describe(stage=stage)
        yield from ()


def crossover(
    problem: Problem, first: object, second: object, *, time_limit: float | None = None
) -> Result:
    """The cheapest solution in which each variable has its value from one of two solutions.

    It serves a PartialCSP, a MaxSat, and a LinkProblem with the objective "cost", in which a pair
    of links counts as one variable. The parents may break hard constraints. If every mix of them
    does, the result has no solution.

    Examples
    --------
    >>> problem = pyfap.PartialCSP([2, 2], {0: [0, 1], 1: [1, 0]})
    >>> pyfap.crossover(problem, {0: 0, 1: 0}, {0: 1, 1: 1}).solution
    {0: 0, 1: 1}
    """
    task = task_for(problem) if isinstance(problem, Problem) else None
    if not isinstance(task, CostTask) or task.objective != "cost":
        raise InputError(f"crossover needs a problem of penalties, not {shown(problem)}")
    states = []
    for name, parent in (("first", first), ("second", second)):
        with located(f"the {name} solution"):
            solution = bare_solution(problem, parent)
            report = task.check(solution)
            if report.objective is None:
                raise InputError(str(report.violations[0]))
            states.append(task.encode(solution))
    return Run(task, _OneCrossover(parents=states), time_limit, seed=0).execute()
