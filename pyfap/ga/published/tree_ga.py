"""The genetic algorithm of Chou, Premkumar and Chu (2001) for degree-constrained trees."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from fapcore.genetic._population import Population
from pyfap.base.errors import InputError
from pyfap.base.kinds import Crossover, Mutation, Selection
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search, amount, count, operator, option, rate
from pyfap.ga.loop import run_generations
from pyfap.ga.published.mutations import foreign_rate
from pyfap.ga.steps import CROSSOVERS, MUTATIONS, SELECTIONS, Settings
from pyfap.trees.encoding import TreeCoding
from pyfap.trees.model import MOST_MATRIX_NODES
from pyfap.trees.task import TreeTask

SAME_COST = 1e-12  # relative: a population whose costs differ by less has converged


def _has_converged(population: Population) -> bool:
    lowest = population.lowest_key
    return population.highest_key - lowest <= SAME_COST * abs(lowest)


@dataclass(frozen=True, kw_only=True)
class TreeGA(Method):
    """Evolves encoded trees until all cost the same. The defaults are the paper's best operators.

    Parameters
    ----------
    population, offspring
        By default 100, 100. Μ and λ.
    encoding
        By default "determinant"; or "prufer".
    selection
        By default "roulette".
    crossover
        By default "uniform"; or "one-point", "two-point".
    mutation
        By default "exchange"; or "insert".
    repair
        By default "random". Of degrees; or "heuristic", for determinants only.
    crossover_rate, mutation_rate
        By default 1, 1.
    penalty_weight
        By default the mean edge cost. The paper's W (our choice).
    patience
        By default 1000. Generations without a surviving child, so that every run ends (our
        choice).

    Examples
    --------
    >>> problem = pyfap.random_tree_problem(12, seed=1)
    >>> result = pyfap.solve(problem, pyfap.TreeGA(population=40), iterations=50, seed=1)
    >>> pyfap.check(problem, result).valid
    True
    """

    name: ClassVar[str] = "tree-ga"
    _solves = (TreeTask,)
    _objectives = ("cost",)
    _has_generations = True

    population: int = count(100, 2)
    offspring: int = count(100)
    encoding: Literal["determinant", "prufer"] = option("determinant", "prufer")
    crossover: Crossover = operator("uniform", CROSSOVERS)
    mutation: Mutation = operator("exchange", MUTATIONS)
    repair: Literal["random", "heuristic"] = option("random", "heuristic")
    crossover_rate: float = rate(1.0)
    mutation_rate: float = rate(1.0)
    penalty_weight: float | None = amount(None)
    patience: int = count(1000)
    selection: Selection = operator("roulette", SELECTIONS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.encoding, self.repair) == ("prufer", "heuristic"):
            raise InputError(f"{self.name}'s heuristic repair needs the determinant encoding")

    def _search(self, task: TreeTask, context: SearchContext) -> Search:
        data = task.data
        if len(data.nodes) > MOST_MATRIX_NODES:
            raise InputError(f"{self.name} takes at most {MOST_MATRIX_NODES:,} nodes")
        coding = TreeCoding(task, self.encoding, self.repair == "heuristic", self._weight(task))
        if not coding.needs_search(context):
            return
        settings = Settings(
            population=self.population,
            offspring=self.offspring,
            selection=self.selection,
            crossover=self.crossover,
            crossover_rate=self.crossover_rate,
            mutation=self.mutation,
            mutation_rate=foreign_rate(self.mutation, coding, self.mutation_rate),
            children_win=False,
        )
        yield from run_generations(
            coding,
            settings,
            context,
            has_gained=lambda population: population.newcomers > 0,
            patience=self.patience,
            is_finished=_has_converged,
        )

    def _weight(self, task: TreeTask) -> float:
        """By default the mean cost of an edge."""
        if self.penalty_weight is not None:
            return self.penalty_weight
        costs = task.data.all_edges.values
        return float(np.abs(costs).mean()) if costs.any() else 1.0
