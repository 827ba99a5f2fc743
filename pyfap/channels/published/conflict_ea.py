"""The evolutionary algorithms of Hao and Dorne (1996) for a fixed spectrum."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import methodcaller
from typing import ClassVar, Literal

import numpy as np

from fapcore.channels.conflict_population import CROSSOVERS, ConflictPopulation
from fapcore.channels.delta_fitness import DeltaFitness
from pyfap.base.errors import InputError
from pyfap.base.numbers import LARGEST, Ints, Reals
from pyfap.channels.bounds.span import quick_bounds
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.scoring import Scorer
from pyfap.channels.search.sequential import greedy_plan, span_of
from pyfap.channels.task import ChannelTask
from pyfap.engine.context import Item, Outcome, SearchContext, Snapshot
from pyfap.engine.genetic.helper_threads import check_size
from pyfap.engine.method import Method, Search, amount, count, option, rate

MOST_PAIRS = 20_000_000  # of transmitters, to bound the memory
FIRST_STRIDE = 64  # generations a call, doubled each time; less wastes less after an early success
LONGEST_STRIDE = 4096  # more saves hand-overs to threads, less reports progress sooner
RACING_GENES = 25_000_000  # genes times generations; how long a thread may idle after a success
SHARED_GENES = 20_000  # genes times generations; a smaller call costs less than its hand-over
LAST_SECONDS = 0.1  # so near the time limit, a plan is offered before its generations are counted
ELITIST_ACCEPTANCE = 0.1  # the default `acceptance` under elitist selection


def _next_turn(left: Sequence[int], threads: int) -> tuple[list[int], int]:
    """The tries to run next, and the most generations after which all threads still have work."""
    order = sorted(range(len(left)), key=lambda it: -left[it])
    chosen = [it for it in order[:threads] if left[it]]
    most = left[chosen[-1]]
    if len(left) > threads:
        most = min(most, max(sum(left) // threads - left[order[threads]], 1))
    return chosen, most


@dataclass
class _Band:
    """What the tries on one band hand on to the next."""

    least: float = math.inf
    stride: int = FIRST_STRIDE


def _snapshot(population: ConflictPopulation, model: ChannelModel) -> Snapshot:
    """As in the encoding values, a gene is the place of a channel among those allowed."""
    plans, costs = population.members[0], population._costs()

    def members() -> tuple[Ints, Reals]:
        places = np.cumsum(model.masks, axis=1, dtype=np.int32) - 1
        return places[model.mask_of[model.group_of], plans], costs

    return members


@dataclass(frozen=True, kw_only=True)
class ConflictEA(Method):
    """Mutates channels that are in conflict. The defaults are the paper's SM.

    A `crossover` makes it SCM, and ``selection="elitist"`` makes it M&S.

    Parameters
    ----------
    population
        By default 50.
    crossover
        By default "none". SM; or SCM with "one-point", "uniform", "cell-one-point",
        "cell-uniform", "conflict" or "conflict-random".
    crossover_rate, mutation_rate
        By default 0.4, 0.1. For each pair, and each member.
    selection
        By default "sus"; or "elitist", which is M&S: the best replaces the worst (our choice).
    acceptance
        By default 1, or 0.1 if elitist. The chance that a mutation stays although it does not
        improve (our choice).
    scaling
        By default "window". Fitness is the worst cost minus its own, plus 1; or "inverse", 1 / (1
        + cost) (our choice).
    encoding
        By default "plain"; or "co-cell-safe", which never breaks a cell's own separation and
        crosses by cell.
    generations, tries
        By default 10000, 5. For each number of channels.
    channels
        By default from a greedy plan. Where the descent starts (our choice).

    Examples
    --------
    >>> problem = pyfap.planted_colouring(4, 30, 0.1, seed=1)
    >>> result = pyfap.solve(problem, pyfap.ConflictEA(population=40), iterations=50, seed=1)
    >>> pyfap.check(problem, result).valid
    True
    """

    name: ClassVar[str] = "conflict-ea"
    _solves = (ChannelTask,)
    _objectives = ("violations", "interference", "span")
    _has_generations = True

    population: int = count(50)
    crossover: Literal[
        "none",
        "one-point",
        "uniform",
        "cell-one-point",
        "cell-uniform",
        "conflict",
        "conflict-random",
    ] = option(*CROSSOVERS)
    crossover_rate: float = rate(0.4)
    mutation_rate: float = rate(0.1)
    selection: Literal["sus", "elitist"] = option("sus", "elitist")
    scaling: Literal["window", "inverse"] = option("window", "inverse")
    acceptance: float | None = amount(None, 0, 1)
    encoding: Literal["plain", "co-cell-safe"] = option("plain", "co-cell-safe")
    generations: int = count(10_000, 0)
    tries: int = count(5)
    channels: int | None = count(None)

    def _search(self, task: ChannelTask, context: SearchContext) -> Search:
        model = task.model
        check_size(self.population, model.transmitters + 1)
        if model.pair_count > MOST_PAIRS:
            raise InputError(f"{self.name} takes at most {MOST_PAIRS:,} pairs of transmitters")
        if (windows := quick_bounds(model, context)) is None:
            return
        scorer = Scorer(model, context)
        if model.transmitters == 0:
            scorer.offer(np.zeros(0, np.int32))
            return
        fitness, span = DeltaFitness(model.network), model.channels - 1
        if task.objective != "span":
            yield from self._attempt(fitness, scorer, 0, span)
            return
        if self.channels:
            span = min(self.channels - 1, span)
        elif (plan := greedy_plan(model, "random", context)).min() >= 0:
            span = span_of(plan)
        while True:
            span = int(min(span, context.upper - 1))
            lows = windows.starts(span)
            if not lows.size:
                return
            high = min(int(lows[0]) + span, model.channels - 1)
            if not (yield from self._attempt(fitness, scorer, int(lows[0]), high)):
                return

    def _attempt(
        self, fitness: DeltaFitness, scorer: Scorer, low: int, high: int
    ) -> Generator[None, None, bool]:
        """Up to `tries` populations on one band. True once a plan costs nothing.

        They run one a thread. Those left over join the last batch, so that none runs alone.
        """
        context = scorer.context
        width = 1 if context.is_stepped else context.threads
        batches, band = max(self.tries // width, 1), _Band()
        for batch in range(batches):
            if context.stopped:
                break
            size = width if batch < batches - 1 else self.tries - batch * width
            seeds = [context.seed() for _ in range(size)]
            tries = self._each(
                lambda seed: self._population(fitness, scorer, low, high, seed), seeds, scorer, 1
            )
            if (yield from self._evolve(tries, scorer, band)):
                return True
        return False

    def _evolve(
        self, tries: Sequence[ConflictPopulation], scorer: Scorer, band: _Band
    ) -> Generator[None, None, bool]:
        """Run the tries in turns, many generations a call. True once a plan costs nothing."""
        context, by_span = scorer.context, scorer.objective == "span"
        longest = LONGEST_STRIDE
        if by_span and len(tries) > 1:
            genes = self.population * scorer.model.transmitters
            longest = min(max(RACING_GENES // genes, FIRST_STRIDE), longest)
        for population in tries:
            context.log_generations(population._trace(0, 0))
        while True:
            best = min(tries, key=lambda it: (it.least, it.generations))
            if best.least < band.least:
                band.least = best.least
                if band.least == 0 or not by_span:
                    scorer.offer(best.plan)
            if band.least == 0:
                context.describe(evaluations_of_last_success=best.evaluations)
            left = [self.generations - it.generations for it in tries]
            is_over = band.least == 0 or not any(left)
            if context.is_stepped:
                context.snapshot = _snapshot(best, scorer.model)
            if context.is_stepped or not is_over or not context.evaluations_left:
                yield
            if is_over:
                return band.least == 0
            if not by_span and (state := context.migrant()) is not None:
                best.adopt(state)
                context.count(1)
            chosen, most = _next_turn(left, context.threads)
            steps = 1 if context.is_stepped else min(band.stride, longest, most)
            if context.iterations is not None:
                steps = min(steps, context.iterations - context.steps + 1)
            done = self._advance([tries[it] for it in chosen], steps, scorer)
            if context.iterations is not None and context.deadline.remaining > LAST_SECONDS:
                yield from repeat(None, done - 1)  # each generation is an iteration
            band.stride = min(2 * band.stride, longest)

    def _advance(self, tries: Sequence[ConflictPopulation], steps: int, scorer: Scorer) -> int:
        """Returns the generations that all have had, which a success or a limit can cut short."""
        context = scorer.context
        share = math.ceil(min(context.evaluations_left, LARGEST) / len(tries))
        job = methodcaller("_trace", steps, share, context.deadline)
        traces = self._each(job, tries, scorer, steps)
        for trace in traces:
            trace[1:, 0] -= trace[0, 0]
            context.log_generations(trace[1:])
        return min(map(len, traces)) - 1

    def _each(
        self, job: Callable[[Item], Outcome], items: Sequence[Item], scorer: Scorer, steps: int
    ) -> list[Outcome]:
        """On the run's threads, if this many generations of work pay for them."""
        if len(items) > 1 and steps * self.population * scorer.model.transmitters >= SHARED_GENES:
            return scorer.context.map(job, items)
        return [job(item) for item in items]

    def _population(
        self, fitness: DeltaFitness, scorer: Scorer, low: int, high: int, seed: int
    ) -> ConflictPopulation:
        model, elitist = scorer.model, self.selection == "elitist"
        usual = ELITIST_ACCEPTANCE if elitist else 1.0
        return ConflictPopulation(
            fitness,
            model.interference,
            low,
            high,
            seed,
            size=self.population,
            crossover=self.crossover,
            crossover_rate=self.crossover_rate,
            mutation_rate=self.mutation_rate,
            acceptance=usual if self.acceptance is None else self.acceptance,
            elitist=elitist,
            windowed=self.scaling == "window",
            co_cell_safe=self.encoding == "co-cell-safe",
            # Stacking a cell's transmitters on one channel saves conflicts, but is no plan.
            owners=model.cell_of[model.group_of] if scorer.may_repeat else None,
        )
