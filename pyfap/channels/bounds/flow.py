"""A path bound that looks further back, and beyond one clique.

Sorted by channel and packed tightly, a plan is a walk through states that say how long each cell
must still wait. The LP sends one unit of flow through those states and meets each demand.
"""

import numpy as np

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import Array
from pyfap.engine.work import CALL, STEP, Working
from pyfap.lp.highs import LinearProgram, Rows, whole_bound

MOST_STATES = 1000  # more reaches larger regions, with a slower LP


def _transitions(gaps: Array, tracked: Array) -> tuple[Array, ...] | None:
    """Each arc's tail, head, cell and delay; state 0 is the start. None if there are too many.

    To keep the states few, a cell's own long separation is remembered only if it is tracked.
    """
    size = len(gaps)
    memory = np.where(tracked, gaps.max(), (gaps * ~np.eye(size, dtype=bool)).max())
    states = [np.zeros(size, np.int64)]
    known, heads = {states[0].tobytes(): 0}, []
    for waits in states:
        for following in np.maximum(np.minimum(waits, memory) - waits[:, None], gaps):
            heads.append(known.setdefault(following.tobytes(), len(states)))
            if heads[-1] == len(states):
                states.append(following)
        if len(states) > MOST_STATES:
            return None
    tails, cells = np.divmod(np.arange(len(heads)), size)
    return tails, np.array(heads), cells, np.concatenate(states)


def flow_bound(demand: Array, gaps: Array, tracked: Array, deadline: Deadline) -> Working[int]:
    """`gaps` is the full matrix of a few cells. Returns 0 if the bound is out of reach."""
    arcs = _transitions(gaps.astype(np.int64), tracked)
    yield CALL * (MOST_STATES if arcs is None else arcs[0][-1])
    if arcs is None:
        return 0
    tails, heads, cells, delays = arcs
    program = LinearProgram(delays, demand[cells], deadline)
    # A state passes on no more than it gets: what it keeps is where the walk ends.
    moving = np.flatnonzero(tails != heads)
    rows, columns = np.concatenate((heads[moving], tails[moving])), np.tile(moving, 2)
    order, signs = np.argsort(rows, kind="stable"), np.repeat([1, -1], len(moving))
    sizes = np.bincount(rows)
    least = np.where(np.arange(len(sizes)) == 0, -1.0, 0.0)
    program.add_rows(Rows(least, np.inf, sizes, columns[order], signs[order]))
    program.add_rows(Rows(demand, demand, np.bincount(cells), np.argsort(cells, kind="stable")))
    outcome = "paused"
    while outcome == "paused":
        outcome = program.solve_for(STEP)
        yield program.take_work()
    return whole_bound(program.dual_bound()[0]) if outcome == "optimal" else 0
