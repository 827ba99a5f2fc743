"""The default method for subsets: Prisner's graphs, then annealing beside branch and cut."""

import numpy as np

from fapcore.prisner import add_by_benefit, complete_in_turn
from fapcore.rewiring import Rewiring
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker
from pyfap.subsets.bounds import prove
from pyfap.subsets.model import SubsetModel
from pyfap.subsets.problem import SubsetProblem

HOT, COLD = 0.12, 0.025  # of the mean cost of a chosen edge
NODE_MOVES_A_STEP = 60_000


def _anneal(model: SubsetModel, worker: Worker) -> Search:
    """Runs from the best graph so far, each longer than the last."""
    moves = max(NODE_MOVES_A_STEP // model.system.nodes, 20)
    steps = 4.0
    while worker.best:
        search = Rewiring(model.system, model.graph_of(worker.best.state), worker.seed())
        mean = worker.upper / max(len(worker.best.state), 1)
        # A short run on a large graph cannot recover from much heat.
        patience = min(1.0, steps * moves / (100 * len(worker.best.state) + 1))
        for temperature in np.geomspace(
            COLD + (HOT - COLD) * patience, COLD * patience, int(steps)
        ):
            search.run(temperature * mean, moves, worker.deadline)
            worker.count(moves)
            model.offer(worker, search.graph)
            yield
        steps = min(1.5 * steps, 50 * model.system.nodes)


def search(problem: SubsetProblem, worker: Worker) -> Search:
    model = problem._model
    if not model.needs_search(worker):
        return
    model.offer(worker, complete_in_turn(model.system, worker.deadline))
    model.offer(worker, add_by_benefit(model.system, None, worker.deadline))
    yield
    proving = 2 if worker.index == 0 else 0
    yield from interleave(worker, [(1, _anneal(model, worker)), (proving, prove(model, worker))])
