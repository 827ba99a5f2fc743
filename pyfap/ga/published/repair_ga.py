"""The genetic algorithm of AbuAli, Wainwright and Schoenefeld (1996)."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from fapcore.subsets.system import ORDERS
from pyfap.base.kinds import Crossover, Mutation, Selection
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search, count, operator, option, rate
from pyfap.ga.loop import Records, run_generations
from pyfap.ga.published.mutations import foreign_rate, warn_of_idle_rate
from pyfap.ga.steps import CROSSOVERS, MUTATIONS, SELECTIONS, Settings
from pyfap.subsets.encoding import EdgeCoding
from pyfap.subsets.task import SubsetTask

FLIPS = ("adaptive", "fixed")  # the paper's mutations


@dataclass(frozen=True, kw_only=True)
class RepairGA(Method):
    """Evolves a bit for each edge, and repairs each child with random edges.

    The defaults are the paper's best operators.

    Parameters
    ----------
    population, selection
        By default 200, "roulette". Our choice.
    crossover, crossover_rate
        By default "uniform", 0.6; or "one-point".
    mutation, mutation_rate
        By default "adaptive", 0.1. The chance that a child has one bit flipped (our choice); or
        "fixed".
    order
        By default "sequential". Of the subsets in repair; or "sorted", "random".
    elite
        By default 1. Members that pass on unchanged (our choice).
    patience
        By default 1000. Generations without a better best (our choice).

    Examples
    --------
    >>> problem = pyfap.random_subset_problem(8, 10, seed=1)
    >>> result = pyfap.solve(problem, pyfap.RepairGA(population=40), iterations=50, seed=1)
    >>> pyfap.check(problem, result).valid
    True
    """

    name: ClassVar[str] = "repair-ga"
    _solves = (SubsetTask,)
    _objectives = ("cost",)
    _has_generations = True

    population: int = count(200, 2)
    crossover: Crossover = operator("uniform", CROSSOVERS)
    crossover_rate: float = rate(0.6)
    mutation: Mutation | Literal["adaptive", "fixed"] = operator("adaptive", (*FLIPS, *MUTATIONS))
    mutation_rate: float = rate(0.1)
    order: Literal["sequential", "sorted", "random"] = option(*ORDERS)
    elite: int = count(1, 0)
    patience: int = count(1000)
    selection: Selection = operator("roulette", SELECTIONS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mutation not in FLIPS and self.mutation_rate != RepairGA.mutation_rate:
            warn_of_idle_rate(self.name, self.mutation)

    def _search(self, task: SubsetTask, context: SearchContext) -> Search:
        coding = EdgeCoding(task, self.order)
        if not coding.needs_search(context):
            return
        is_own = self.mutation in FLIPS
        settings = Settings(
            population=self.population,
            offspring=self.population,
            selection=self.selection,
            crossover=self.crossover,
            crossover_rate=self.crossover_rate,
            mutation=self.mutation,
            mutation_rate=self.mutation_rate if is_own else foreign_rate(self.mutation, coding),
            survival="children",
            elite=self.elite,
        )
        yield from run_generations(
            coding, settings, context, has_gained=Records(with_mean=False), patience=self.patience
        )
