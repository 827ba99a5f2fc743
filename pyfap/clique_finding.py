"""The maximum clique of a network, as a problem of its own."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from pyfap.auto.graphs import CLIQUES
from pyfap.base.errors import InputError, shown
from pyfap.base.input_warnings import distinct_labels, ensure_attribute
from pyfap.base.labels import Label, is_keyed, sequence
from pyfap.base.notes import caution
from pyfap.base.numbers import State, per_label, whole
from pyfap.base.problem import data_of
from pyfap.base.report import Report, Violation
from pyfap.base.result import Result
from pyfap.channels.problem import ChannelProblem
from pyfap.cliques.graph import CliqueGraph
from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Table
from pyfap.engine.method import Method, Search
from pyfap.engine.portfolio import search
from pyfap.engine.run import Callback, Run
from pyfap.engine.task import Task

if TYPE_CHECKING:
    import networkx as nx

MAX_WEIGHT = 10**12
Weight = str | Mapping[Label, int] | None


def _node_weights(graph: "nx.Graph", attribute: object) -> list[int]:
    if not isinstance(attribute, Hashable):
        raise InputError(f"weight is {shown(attribute)}, expected an attribute's name or a mapping")
    # A graph without any numbers is plainly unweighted; beside others, a missing one is a slip.
    has_numbers = any(isinstance(it, Real) for data in graph.nodes.values() for it in data.values())
    ensure_attribute(attribute, None if has_numbers else "weight", graph.nodes(data=True), "node")
    return [
        whole(data.get(attribute, 1), f"{attribute} of node {shown(node)}", 0, MAX_WEIGHT)
        for node, data in graph.nodes(data=True)
    ]


class _CliqueTask(Task):
    maximise = True

    def __init__(self, graph: "nx.Graph | ChannelProblem", weight: Weight) -> None:
        by_node, attribute = (weight, None) if is_keyed(weight) else (None, weight)
        if isinstance(graph, ChannelProblem):
            if attribute not in (None, "demand"):
                raise InputError(f"weight is {shown(weight)}, expected 'demand' or None")
            data = data_of(graph)
            self.labels, self.edges = data.labels, data.gaps.edges
            weights: object = graph.demand if attribute else by_node
        elif hasattr(graph, "nodes") and hasattr(graph, "edges"):
            self.labels = distinct_labels(graph, "node")
            ends = [self.labels.index(end, "an edge") for edge in graph.edges() for end in edge]
            edges = np.array(ends, int).reshape(-1, 2)
            self.edges = edges[edges[:, 0] != edges[:, 1]]
            weights = by_node if attribute is None else _node_weights(graph, attribute)
        else:
            raise InputError(f"expected a NetworkX graph or a ChannelProblem, not {shown(graph)}")
        self.weights = per_label(weights, self.labels, "weight", 1, MAX_WEIGHT)
        if by_node is not None and len(by_node) < len(self.labels):
            caution(f"weight has {len(by_node)} of {len(self.labels)} nodes: the others weigh 1")
        self.is_weighted = weight is not None

    @property
    def objective(self) -> str:
        return "weight" if self.is_weighted else "size"

    def check(self, solution: object) -> Report:
        members = self.encode(solution)
        inside = self.edges[np.isin(self.edges, members).all(axis=1)]
        joined_pairs = set(map(tuple, np.sort(inside, axis=1).tolist()))
        faults = tuple(
            Violation("edge", tuple(self.labels.take(pair)), "two members are not adjacent")
            for pair in combinations(sorted(members.tolist()), 2)
            if pair not in joined_pairs
        )
        return Report(not faults, int(self.weights[members].sum()), faults)

    def encode(self, solution: object) -> State:
        nodes = sequence(solution, "the clique")
        return np.array([self.labels.index(node, "the clique") for node in nodes], int)

    def decode(self, state: State) -> list[Label]:
        return self.labels.take(state)


@dataclass(frozen=True, kw_only=True)
class _BranchAndBound(Method):
    name: ClassVar[str] = "branch-and-bound"
    _portfolio = True
    _table: ClassVar[Table[CliqueGraph]] = CLIQUES

    def _search(self, task: _CliqueTask, context: SearchContext) -> Search:
        context.offer(np.zeros(0, int), 0)
        return search(self._table, CliqueGraph(task.edges, task.weights, context))


def max_clique(
    graph: "nx.Graph | ChannelProblem",
    weight: Weight = None,
    *,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Result:
    """The largest clique of a NetworkX graph or a ChannelProblem, or the heaviest by `weight`.

    `weight` names an attribute of the nodes, or is a mapping or a Series by node.

    The result's `solution` lists the nodes, and its `bound` is an upper bound. Cut short by the
    time limit, the status is "feasible" instead of "optimal". Local searches run beside the exact
    one, so a large clique usually comes long before its proof. Runs are repeatable.
    """
    task = _CliqueTask(graph, weight)
    return Run(task, _BranchAndBound(), time_limit, seed=0, callback=callback).execute()
