"""The maximum clique of a network, as a problem of its own."""

import math
import time
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.auto.graphs import CLIQUES
from pyfap.base.errors import InputError, shown
from pyfap.base.input_warnings import ensure_attribute
from pyfap.base.labels import Label, Labels, is_keyed, sequence
from pyfap.base.networks import edges_of, is_graph, nodes_of
from pyfap.base.notes import caution
from pyfap.base.numbers import State, number
from pyfap.base.problem import data_of
from pyfap.base.report import Report, Violation
from pyfap.base.result import Result
from pyfap.channels.problem import ChannelProblem
from pyfap.cliques.graph import CliqueGraph
from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Table, View
from pyfap.engine.ledger import Incumbent, Record
from pyfap.engine.method import Method, Search
from pyfap.engine.portfolio import search
from pyfap.engine.run import Callback, Run
from pyfap.engine.tally import Tally
from pyfap.engine.task import Task
from pyfap.engine.work import STEP

if TYPE_CHECKING:
    import networkx as nx

MAX_WEIGHT = 10**12
FEW_NODES = 50  # up to which the exact search alone is done before a thread could start
Weight = str | Mapping[Any, float] | None


def _attribute_weights(graph: "nx.Graph", attribute: object) -> list[float]:
    if not isinstance(attribute, Hashable):
        raise InputError(f"weight is {shown(attribute)}, expected an attribute's name or a mapping")
    # A graph without any numbers is plainly unweighted; beside others, a missing one is a slip.
    has_numbers = any(isinstance(it, Real) for data in graph.nodes.values() for it in data.values())
    ensure_attribute(attribute, None if has_numbers else "weight", graph.nodes(data=True), "node")
    return [
        number(graph.nodes[it].get(attribute, 1), f"{attribute} of node {shown(it)}", 0, MAX_WEIGHT)
        for it in nodes_of(graph)
    ]


def _mapped_weights(nodes: Sequence[Label], given: Mapping[Label, object]) -> list[float]:
    by_node = dict(given.items())
    if by_node.keys() - nodes:  # such as the keys of a JSON file, which are text
        by_node = {nodes[at]: it for at, it in Labels(nodes, "node").keyed(given, "weight").items()}
    if len(by_node) < len(nodes):
        caution(f"weight has {len(by_node)} of {len(nodes)} nodes: the others weigh 1")
    return [
        number(by_node.get(it, 1), f"weight of node {shown(it)}", 0, MAX_WEIGHT) for it in nodes
    ]


class _CliqueTask(Task):
    maximise = True

    def __init__(self, graph: "nx.Graph | ChannelProblem", weight: Weight) -> None:
        if isinstance(graph, ChannelProblem):
            self.nodes, self.edges = list(graph.cells), data_of(graph).gaps.edges
        elif is_graph(graph):
            self.nodes, edges = nodes_of(graph), edges_of(graph)
            self.edges = edges[edges[:, 0] != edges[:, 1]]
        else:
            raise InputError(f"expected a NetworkX graph or a ChannelProblem, not {shown(graph)}")
        if weight is None:
            weights = np.ones(len(self.nodes), int)
        elif is_keyed(weight):
            weights = np.array(_mapped_weights(self.nodes, weight))
        elif not isinstance(graph, ChannelProblem):
            weights = np.array(_attribute_weights(graph, weight))
        elif weight == "demand":
            weights = graph.demand
        else:
            raise InputError(f"weight is {shown(weight)}, expected 'demand' or None")
        self.is_whole = not (weights % 1).any()
        self.weights = weights.astype(int) if self.is_whole else weights
        self.is_weighted = weight is not None

    @property
    def objective(self) -> str:
        return "weight" if self.is_weighted else "size"

    def weight_of(self, members: State) -> float:
        weights = self.weights[members].tolist()
        return sum(weights) if self.is_whole else math.fsum(weights)

    def first_clique(self) -> State:
        """The heaviest edge or node."""
        if not self.nodes:
            return np.zeros(0, int)
        edge = self.edges[self.weights[self.edges].sum(axis=1).argmax()] if len(self.edges) else []
        return max(np.array(edge, int), np.array([self.weights.argmax()]), key=self.weight_of)

    def check(self, solution: object) -> Report:
        members = self.encode(solution)
        is_member = np.bincount(members, minlength=len(self.nodes)) > 0
        inside = self.edges[is_member[self.edges[:, 0]] & is_member[self.edges[:, 1]]]
        joined_pairs = set(map(tuple, np.sort(inside, axis=1).tolist()))
        faults = tuple(
            Violation("edge", tuple(self.decode(np.array(pair))), "two members are not adjacent")
            for pair in combinations(sorted(members.tolist()), 2)
            if pair not in joined_pairs
        )
        return Report(not faults, self.weight_of(members), faults)

    def encode(self, solution: object) -> State:
        place = {node: at for at, node in enumerate(self.nodes)}
        return np.array([place[node] for node in sequence(solution, "the clique")], int)

    def decode(self, state: State) -> list[Label]:
        return [self.nodes[at] for at in state.tolist()]


class _Start(NamedTuple):
    task: _CliqueTask
    context: SearchContext

    def graph(self) -> CliqueGraph:
        """Real weights are rounded up to a 10^12th of the largest, so the bounds hold for them."""
        task, context = self
        if task.is_whole:
            return CliqueGraph(task.edges, task.weights, context)
        unit = float(task.weights.max())

        def claim(bound: float) -> None:
            context.raise_bound(
                context.upper if bound >= inner.upper else bound / MAX_WEIGHT * unit
            )

        inner = context.subproblem(lambda it: context.offer(it, -task.weight_of(it)), claim)
        return CliqueGraph(task.edges, np.ceil(task.weights / unit * MAX_WEIGHT).astype(int), inner)


@dataclass(frozen=True, kw_only=True)
class _BranchAndBound(Method):
    name: ClassVar[str] = "branch-and-bound"
    _portfolio = True
    _table: ClassVar[Table[CliqueGraph]] = CLIQUES

    def _stopgap(self, task: Task) -> object:
        assert isinstance(task, _CliqueTask)
        return task.decode(task.first_clique())

    def _search(self, task: _CliqueTask, context: SearchContext) -> Search:
        context.offer(first := task.first_clique(), -task.weight_of(first))
        return search((View("cliques", self._table, 1, open=_Start.graph),), _Start(task, context))


def _settle_at_once(run: Run, task: _CliqueTask) -> Result | None:
    exact = CliqueSearch(len(task.nodes), task.edges, task.weights)
    began = run.ledger.seconds
    if not exact.run(STEP, run.ledger.deadline):
        return None
    run.ledger.credit("cliques/exact", Tally(run.ledger.seconds - began, exact.branches, 1, 1), 1)
    run.ledger.merge(Record(Incumbent(-exact.weight, exact.clique), -exact.weight))
    return run.result(run.ledger.record)


def max_clique(
    graph: "nx.Graph | ChannelProblem",
    weight: Weight = None,
    *,
    time_limit: float | None = None,
    target: float | None = None,
    callback: Callback | None = None,
) -> Result[list[Any]]:
    """The largest clique of a NetworkX graph or a ChannelProblem, or the heaviest by `weight`.

    Local searches run beside the exact one, so a large clique usually comes long before its
    proof. Runs are repeatable.

    Parameters
    ----------
    weight
        The name of an attribute of the nodes, or a mapping or a Series by node. With real weights,
        "optimal" means to within about a billionth.
    time_limit
        Seconds. If it cuts the run short, the status is "feasible" instead of "optimal".
    target
        Stop at a clique this large, or this heavy.
    callback
        As for `solve`.

    Returns
    -------
    Result
        Its `solution` lists the nodes, and its `bound` is an upper bound.

    Examples
    --------
    >>> import networkx as nx
    >>> pyfap.max_clique(nx.karate_club_graph()).objective
    5
    """
    started, task = time.perf_counter(), _CliqueTask(graph, weight)
    run = Run(
        task, _BranchAndBound(), time_limit, None, target, 0, callback=callback, started=started
    )
    is_small = len(task.nodes) <= FEW_NODES and task.is_whole and callback is None
    return (is_small and _settle_at_once(run, task)) or run.execute()
