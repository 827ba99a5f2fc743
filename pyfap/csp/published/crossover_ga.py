"""Kolen's genetic algorithm (2006) for partial constraint satisfaction."""

from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fapcore.cost_table import one_opt
from fapcore.genetic import roulette
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.published.crossover import STAGES, optimal_child
from pyfap.engine.method import Method, Search, count
from pyfap.engine.population import check_size, in_batches
from pyfap.engine.worker import Worker


def _fitness(model: CostModel, totals: Array) -> Array:
    """1 / value. If a value is 0 or less, all are shifted so that the least is 1."""
    values = totals / float(model.unit) + float(model.offset)
    return 1 / (values if values.min() > 0 else values - values.min() + 1)


@dataclass(frozen=True, kw_only=True)
class CrossoverGA(Method):
    """Replaces each member by its optimal crossover with a partner, made 1-optimal.

    The result's ``details["crossovers"]`` counts how many crossovers each stage settled.
    """

    name: ClassVar[str] = "crossover-ga"
    _solves = (CostTask,)
    _objectives = ("cost", "span", "order")

    population: int = count(100)
    generations: int = count(10, 0)

    def _search(self, task: CostTask, worker: Worker) -> Search:
        settled = Counter(dict.fromkeys(STAGES, 0))
        worker.describe(crossovers=dict(settled))
        if task.has_values(worker):
            for model in task.stages(worker):
                yield from self._evolve(model, worker, settled)

    def _evolve(self, model: CostModel, worker: Worker, settled: Counter[str]) -> Search:
        check_size(self.population, len(model.sizes))
        model.claim_bound(worker, 0)

        def improve(members: Array) -> tuple[Array, Array]:
            def batch(part: slice, seed: int) -> tuple[Array, ...]:
                return one_opt(model.network, members[part], worker.deadline)

            members, totals = in_batches(worker, len(members), len(model.owner), batch)
            worker.count(len(members))
            model.offer(worker, members[totals.argmin()], int(totals.min()))
            return members, totals

        def cross(pair: tuple[Array, Array]) -> tuple[Array, str | None]:
            if worker.deadline.expired:
                return pair[0], None
            return optimal_child(model.network, *pair, worker.deadline)

        shape = self.population, len(model.sizes)
        members, totals = improve(worker.rng.integers(model.sizes, size=shape))
        for _ in range(self.generations):
            if totals.min() == 0:
                break
            yield
            state = worker.migrant()
            if state is not None and model is model.task.model:
                worst = totals.argmax()
                totals[worst] = model.network.cost(state)
                members[worst] = state
            partners = members[roulette(_fitness(model, totals), len(members), worker.seed())]
            parents = list(zip(members, partners, strict=True))
            children, stages = zip(*worker.map(cross, parents), strict=True)
            settled.update(filter(None, stages))
            worker.describe(crossovers=dict(settled))
            members, totals = improve(np.array(children))
        yield
