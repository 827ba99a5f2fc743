"""A genetic algorithm of the user's own."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

from pyfap.base.errors import InputError
from pyfap.base.kinds import Crossover, EncodingName, Mutation, Selection
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search, count, flag, operator, option, rate
from pyfap.engine.task import Task
from pyfap.ga.kinds import KINDS, coding_for, suitable_kind
from pyfap.ga.loop import Records, run_generations
from pyfap.ga.steps import CROSSOVERS, MUTATIONS, SELECTIONS, SURVIVALS, Settings

PATIENCE = 1000  # generations, where nothing else would end a run
RESETS = 2  # genes a child, where no rate is given and no local search has to mend them


@dataclass(frozen=True, kw_only=True)
class GA(Method):
    """A genetic algorithm from the parts in `pyfap.ga`, for every problem.

    Each generation selects parents, crosses and mutates them into `offspring` children, repairs
    and perhaps improves those, and lets `population` of the parents and children survive. An
    operator is a name, or a callable that gets the whole generation.

    Parameters
    ----------
    encoding
        "ordinal", "values", "determinant", "prufer" or "edges"; by default the first that suits.
    selection
        "tournament", "roulette", "sus", "best", or ``(costs, count, rng) -> rows``.
    crossover
        "uniform", "one-point", "two-point", for values "optimal", or
        ``(first, second, rng) -> children``.
    mutation
        "reset", "exchange", "insert", for values "conflict", or ``(genes, limits, rng) -> genes``.
        The default is "conflict" for values without `improve`, and otherwise "reset".
    survival
        As `selection`, over the parents and then the children, or "children".
    crossover_rate
        The share of pairs that cross. The others' children are copies.
    mutation_rate
        The share of children that mutate, by default all. For "reset" it is the share of genes,
        by default two a child, or one with `improve`.
    elite
        So many of the best parents survive in any case. The survival "best" needs none.
    repair, improve
        Whether each child gets the encoding's repair, and its local search.
    generations, patience
        End after so many generations, or after so many in a row that lower neither the least cost
        nor the mean. If the run has no other limit, `patience` is 1000.

    Examples
    --------
    >>> method = pyfap.GA(population=50, crossover="two-point")
    >>> pyfap.solve(pyfap.read("philadelphia:P3"), method, evaluations=500, seed=1).stopped_by
    'evaluations'
    """

    name: ClassVar[str] = "ga"
    _solves = (Task,)
    _objectives = ("span", "violations", "interference", "cost", "order")
    _has_generations = True

    encoding: EncodingName | None = option(*KINDS, optional=True)
    population: int = count(100)
    offspring: int = count(100)
    selection: Selection = operator("tournament", SELECTIONS)
    crossover: Crossover | Literal["optimal"] = operator("uniform", (*CROSSOVERS, "optimal"))
    mutation: Mutation | Literal["conflict"] | None = operator(None, (*MUTATIONS, "conflict"))
    survival: Selection | Literal["children"] = operator("best", SURVIVALS)
    crossover_rate: float = rate(1.0)
    mutation_rate: float | None = rate(None)
    elite: int = count(1, 0)
    repair: bool = flag(True)
    improve: bool = flag(False)
    generations: int | None = count(None, 0)
    patience: int | None = count(None)

    def _settings(self, kind: str, length: int) -> Settings:
        # A local search would take the conflict mutation's move straight back.
        usual = "conflict" if kind == "values" and not self.improve else "reset"
        mutation = usual if self.mutation is None else self.mutation
        resets = 1 if self.improve else RESETS
        usual_rate = min(resets / length, 0.5) if mutation == "reset" else 1.0
        return Settings(
            population=self.population,
            offspring=self.offspring,
            selection=self.selection,
            crossover=self.crossover,
            crossover_rate=self.crossover_rate,
            mutation=mutation,
            mutation_rate=usual_rate if self.mutation_rate is None else self.mutation_rate,
            survival=self.survival,
            elite=self.elite,
            repair=self.repair,
            improve=self.improve,
        )

    def _ensure_fit(self, task: Task) -> None:
        kind = suitable_kind(task, self.encoding)
        for step, name in (("crossover", "optimal"), ("mutation", "conflict")):
            if getattr(self, step) == name and kind != "values":
                raise InputError(f"the {step} {name} needs the encoding values, not {kind}")

    def _search(self, task: Task, context: SearchContext) -> Search:
        kind = suitable_kind(task, self.encoding)
        coding = coding_for(task, kind)
        if not coding.needs_search(context):
            return
        is_limited = context.is_limited or self.generations is not None
        yield from run_generations(
            coding,
            self._settings(kind, coding.length),
            context,
            has_gained=Records(with_mean=True),
            patience=self.patience or (math.inf if is_limited else PATIENCE),
            generations=math.inf if self.generations is None else self.generations,
        )
