"""The maximum clique of a network, as a problem of its own."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from fapcore.clique import CliqueSearch
from pyfap.channels.problem import ChannelProblem
from pyfap.engine.errors import InputError, shown
from pyfap.engine.labels import Label, Labels, ensure_attribute, sequence
from pyfap.engine.method import Method, Search
from pyfap.engine.numbers import Array, whole
from pyfap.engine.pairs import joined
from pyfap.engine.problem import Problem
from pyfap.engine.report import Report, Violation
from pyfap.engine.result import Result
from pyfap.engine.run import Callback, Run
from pyfap.engine.worker import Worker

SLICE = 10_000_000


class _CliqueProblem(Problem):
    kind = "clique"
    _maximise = True

    def __init__(self, graph: Any, weight: str | None) -> None:
        if isinstance(graph, ChannelProblem):
            if weight not in (None, "demand"):
                raise InputError(f"weight is {shown(weight)}, expected 'demand' or None")
            self.labels, self.edges = graph._labels, joined(graph._gaps).edges
            self.weights = graph.demand if weight else np.ones(len(graph.cells), int)
        elif hasattr(graph, "nodes") and hasattr(graph, "edges"):
            ensure_attribute(weight, "weight", graph.nodes(data=True), "node")
            self.labels = Labels(graph, "node")
            ends = [self.labels.index(end, "an edge") for edge in graph.edges() for end in edge]
            edges = np.array(ends, int).reshape(-1, 2)
            self.edges = edges[edges[:, 0] != edges[:, 1]]
            weights = [
                whole(data.get(weight, 1), f"{weight} of node {shown(node)}", 0, 10**12)
                for node, data in graph.nodes(data=True)
            ]
            self.weights = np.array(weights, int)
        else:
            raise InputError(f"expected a NetworkX graph or a ChannelProblem, not {shown(graph)}")
        self.objective = "weight" if weight else "size"

    def _check(self, solution: Any) -> Report:
        members = self._encode(solution)
        inside = self.edges[np.isin(self.edges, members).all(axis=1)]
        joined_pairs = set(map(tuple, np.sort(inside, axis=1).tolist()))
        faults = tuple(
            Violation("edge", tuple(self.labels.take(pair)), "two members are not adjacent")
            for pair in combinations(sorted(members.tolist()), 2)
            if pair not in joined_pairs
        )
        return Report(not faults, int(self.weights[members].sum()), faults)

    def _encode(self, solution: Any) -> Array:
        nodes = sequence(solution, "the clique")
        return np.array([self.labels.index(node, "the clique") for node in nodes], int)

    def _decode(self, state: Array) -> list[Label]:
        return self.labels.take(state)

    def _facts(self) -> dict[str, Any]:
        return {"nodes": len(self.labels), "edges": len(self.edges)}


@dataclass(frozen=True, kw_only=True)
class _BranchAndBound(Method):
    name: ClassVar[str] = "branch-and-bound"

    def _search(self, problem: _CliqueProblem, worker: Worker) -> Search:
        worker.offer(np.zeros(0, int), 0)
        search = CliqueSearch(len(problem.labels), problem.edges, problem.weights)
        while True:
            branches = search.branches
            search.run(SLICE, worker.deadline)
            worker.count(search.branches - branches)
            worker.offer(search.clique, -search.weight)
            worker.raise_bound(-search.bound)
            yield


def max_clique(
    graph: Any,
    weight: str | None = None,
    *,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Result:
    """The largest clique of a NetworkX graph or a ChannelProblem, or the heaviest by `weight`.

    The result's `solution` lists the nodes, and its `bound` is an upper bound. Cut short by the
    time limit, the status is "feasible" instead of "optimal".
    """
    problem = _CliqueProblem(graph, weight)
    return Run(problem, _BranchAndBound(), time_limit, seed=0, callback=callback).execute()
