"""Span and order for a method that minimises cost: meet all constraints on ever fewer frequencies."""

from collections.abc import Iterator

import numpy as np

from pyfap.base.numbers import Flags, State
from pyfap.csp.model import CostModel, CostTask
from pyfap.engine.context import SearchContext
from pyfap.links.pairing import Pairing


def _withdrawn(pairing: Pairing, state: State, by_span: bool) -> Flags | None:
    """The values to close so as to improve on this plan; None if that leaves a link without any."""
    used, counts = np.unique(pairing.used(state), return_counts=True)
    candidates = used[-1:] if by_span else used[np.argsort(counts, kind="stable")]
    for frequency in candidates:
        if by_span:
            kept = pairing.frequencies < frequency
        else:
            kept = np.isin(pairing.frequencies, used[used != frequency])
        closed: Flags = ~kept.all(axis=1)
        if not np.minimum.reduceat(closed, pairing.starts).any():
            return closed
    return None


def narrowing_stages(
    task: CostTask, pairing: Pairing, context: SearchContext
) -> Iterator[CostModel]:
    """After each success, withdraw the highest frequency, or the least used one that can go."""
    upper = None
    while upper != context.upper:
        upper = context.upper
        if context.best:
            closed = _withdrawn(pairing, context.best.state, task.objective == "span")
        else:
            closed = np.full(len(pairing.frequencies), False)
        if closed is None:
            return
        yield pairing.model(task, closed)
