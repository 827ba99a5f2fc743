"""The default method for subsets: Prisner's graphs, then annealing beside branch and cut."""

import math

import numpy as np

from fapcore.prisner import add_by_benefit, complete_in_turn
from fapcore.rewiring import Rewiring
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import total
from pyfap.subsets.data import SubsetData
from pyfap.subsets.first_graphs import smallest_first, stars
from pyfap.subsets.model import SubsetModel, check_limits
from pyfap.subsets.search.exact import prove
from pyfap.subsets.task import SubsetTask

SLOW_SET_UP = 200_000  # edges, above which plain graphs come first, in case time runs out
MANY_PAIRS = 250_000_000  # within subsets; likewise
ANNEALING_SHARE, PROVING_SHARE = 1, 2  # of the time: better graphs against better bounds

HOT, COLD = 0.12, 0.025  # of the mean cost of a chosen edge: heat explores, but undoes good work
FULL_HEAT_MOVES = 100  # for each chosen edge: a shorter run starts cooler
NODE_MOVES_A_STEP = 60_000  # more save on switching, but keep the proof waiting
FEWEST_MOVES = 20  # in a step, however large the graph
# Short runs give good graphs early, and long ones better graphs late.
FIRST_STEPS, GROWTH, MOST_STEPS_A_NODE = 4.0, 1.5, 50


def _anneal(model: SubsetModel, worker: Worker) -> Search:
    """Runs from the best graph so far, each longer than the last."""
    moves = max(NODE_MOVES_A_STEP // model.system.nodes, FEWEST_MOVES)
    steps = FIRST_STEPS
    while worker.best:
        search = Rewiring(
            model.system, model.graph_of(worker.best.state), worker.seed(), worker.deadline
        )
        mean = worker.upper / max(len(worker.best.state), 1)
        # A short run on a large graph cannot recover from much heat.
        patience = min(1.0, steps * moves / (FULL_HEAT_MOVES * len(worker.best.state) + 1))
        hottest = COLD + (HOT - COLD) * patience
        for temperature in np.geomspace(hottest, COLD * patience, int(steps)):
            search.run(temperature * mean, moves, worker.deadline)
            worker.count(moves)
            model.offer(worker, search.graph)
            yield
        steps = min(GROWTH * steps, MOST_STEPS_A_NODE * model.system.nodes)


def _offer_first_graphs(data: SubsetData, worker: Worker) -> None:
    if data.is_complete:
        graph = stars(data)
        worker.offer(graph, total(data.costs(*graph.T)))
    if (better := smallest_first(data, worker.deadline)) is not None:
        worker.offer(better, total(data.costs(*better.T)))


def search(task: SubsetTask, worker: Worker) -> Search:
    data = task.data
    check_limits(data)
    pairs = sum(math.comb(len(subset), 2) for subset in data.subsets)
    if data.edge_count > SLOW_SET_UP or pairs > MANY_PAIRS:
        worker.raise_bound(0)
        _offer_first_graphs(data, worker)
        if worker.stopped:
            return
    model = task.model
    if not model.needs_search(worker):
        return
    for construct in (complete_in_turn, add_by_benefit):
        model.offer(worker, construct(model.system, deadline=worker.deadline))
        if worker.stopped:
            return
    yield
    proving = PROVING_SHARE if worker.index == 0 else 0
    searches = [(ANNEALING_SHARE, _anneal(model, worker)), (proving, prove(model, worker))]
    yield from interleave(worker, searches)
