"""Span and order for a method that minimises cost: meet all constraints on ever fewer frequencies."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel, CostTask
from pyfap.engine.worker import Worker
from pyfap.links.pairing import Pairing


class _Stage(CostModel):
    """A total of 0 is a valid plan, whose objective is its span or order."""

    def offer(self, worker: Worker, values: Array, total: int) -> None:
        if total == 0:
            worker.offer(values, self.task.check(self.task.decode(values)).objective)

    def claim_bound(self, worker: Worker, total: int) -> None:
        """A stage's bound says nothing about the whole problem."""


def narrowing_stages(task: CostTask, pairing: Pairing, worker: Worker) -> Iterator[CostModel]:
    """After each success, withdraw the highest frequency, or the least used one that can go."""
    upper = None
    closed: Any
    while upper != worker.upper:
        upper, closed = worker.upper, np.full(len(pairing.frequencies), False)
        if worker.best:
            used, counts = np.unique(pairing.used(worker.best.state), return_counts=True)
            by_span = task.objective == "span"
            for frequency in used[-1:] if by_span else used[np.argsort(counts, kind="stable")]:
                kept = np.isin(pairing.frequencies, used[used != frequency])
                closed = ~(pairing.frequencies < frequency if by_span else kept).all(axis=1)
                if not np.minimum.reduceat(closed, pairing.starts).any():
                    break
            else:
                return
        yield pairing.model(task, closed, _Stage)
