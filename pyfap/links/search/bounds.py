"""Lower bounds on the span and order of links, and the exact search that closes the gap."""

from typing import NamedTuple

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.csp.search.exact import MOST_PAIRS, ValueEncoding
from pyfap.engine.context import SearchContext
from pyfap.engine.work import STEP, Steps
from pyfap.links.task import LinkTask

CLIQUE_WORK = 10 * STEP  # more may raise the first bound on the order, but delays the first plan


class Links(NamedTuple):
    task: LinkTask
    context: SearchContext


def open_links(task: LinkTask, context: SearchContext) -> Links | None:
    if not task.data.links:
        context.offer(np.zeros(0, np.int32), 0)
        context.raise_bound(0)
    elif task.has_values(context):
        _quick_bound(task, context)
        return Links(task, context)
    return None


def _quick_bound(task: LinkTask, context: SearchContext) -> None:
    pairing, model = task.pairing, task.model
    if task.objective == "span":
        tops = np.where(model.forbidden, np.iinfo(np.int64).max, pairing.frequencies.max(axis=1))
        context.raise_bound(np.minimum.reduceat(tops, model.starts).max(initial=0))
        return
    # Links that must all differ need a frequency each, and so do the links without a choice.
    differ = [
        it[:2] for it in task.data.constraints if it.cost and (it.operator == ">" or it.distance)
    ]
    search = CliqueSearch(len(task.data.links), np.array(differ, int).reshape(-1, 2))
    search.run(CLIQUE_WORK, context.deadline)
    settled = pairing.frequencies[pairing.starts[pairing.sizes == 1]]
    context.raise_bound(max(search.weight, len(np.unique(settled))))


def learn_frequencies(links: Links) -> Steps:
    """Each frequency has a flag for being in use: the order prices it, and the span denies it."""
    task, context = links
    pairing = task.pairing
    by_span = task.objective == "span"
    encoding = ValueEncoding(task.model)
    if encoding.pair_count > MOST_PAIRS:
        return
    band, index = np.unique(pairing.frequencies.ravel(), return_inverse=True)
    price = 0 if by_span else 1
    yield from encoding.build(context.seed(), np.full(len(band), price))
    solver = encoding.solver
    values = 1 + np.arange(len(pairing.frequencies))
    solver.add_clauses(np.column_stack((-values.repeat(2), encoding.extras[index])))
    aimed = np.inf
    while True:
        if context.best and aimed != context.upper:
            aimed = context.upper
            if by_span:
                solver.add_clauses(-encoding.extras[band >= aimed][:, None])
            else:
                solver.limit_cost(int(aimed) - 1)
        outcome = solver.run(STEP // 2, context.deadline)
        if outcome:
            context.offer(encoding.state, pairing.objective(encoding.state))
        elif outcome is not None:
            context.exhaust(
                aimed, "an exhaustive search shows that the constraints cannot all hold"
            )
            return
        yield STEP
