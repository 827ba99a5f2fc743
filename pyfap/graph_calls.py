"""The calls that take a NetworkX graph, and answer as NetworkX would."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore.channels.greedy import assign_by_saturation
from fapcore.channels.network import Network
from pyfap.base.errors import InputError, shown
from pyfap.base.labels import is_keyed
from pyfap.base.networks import edge_values, edges_of, nodes_of
from pyfap.base.notes import pass_on, taking_notes
from pyfap.base.numbers import Ints, number, whole
from pyfap.base.pairs import Pairs
from pyfap.channels.problem import ChannelProblem
from pyfap.graphs.problem import MAX_COST
from pyfap.solving import solve
from pyfap.trees.problem import MAX_DEGREE, TreeProblem

if TYPE_CHECKING:
    import networkx as nx


def _greedy_colours(count: int, pairs: Pairs, seed: int) -> Ints:
    """DSATUR. No greedy colouring needs more colours than the root of twice the edges, plus one."""
    degrees, ones = np.bincount(np.append(*pairs[:2]), minlength=count), np.ones(count, np.int32)
    colours = min(int(degrees.max()), math.isqrt(2 * pairs.size) + 1) + 1
    network = Network(ones, ones, pairs.edges, pairs.values, colours)
    order = np.lexsort((np.random.default_rng(seed).random(count), degrees))
    return assign_by_saturation(network, np.argsort(order, kind="stable"))


def colouring(graph: "nx.Graph", *, time_limit: float = 0, seed: int = 0) -> dict[Any, int]:
    """Colour the nodes with few colours, so that neighbours differ.

    Parameters
    ----------
    graph
        Any NetworkX graph without a self-loop. Directions and parallel edges make no difference.
    time_limit
        Seconds in which to improve on the greedy colouring. With none, the answer is repeatable.
    seed
        It breaks ties.

    Returns
    -------
    dict
        Each node's colour, counted from 0, as `networkx.greedy_color` gives it.

    Examples
    --------
    >>> import networkx as nx
    >>> len(set(pyfap.colouring(nx.petersen_graph()).values()))
    3
    """
    started, nodes, edges = time.perf_counter(), nodes_of(graph), edges_of(graph)
    time_limit, seed = (
        number(time_limit, "time_limit", 0, math.inf),
        whole(seed, "seed", 0, 2**64 - 1),
    )
    if (loops := edges[edges[:, 0] == edges[:, 1], 0]).size:
        raise InputError(f"node {shown(nodes[loops[0]])} has a self-loop, so no colouring exists")
    if not len(edges):
        return dict.fromkeys(nodes, 0)
    pairs = Pairs(edges[:, 0], edges[:, 1], np.ones(len(edges), np.int32))
    if graph.is_directed():
        pairs = pairs.upper().merged(np.maximum)
    colours = _greedy_colours(len(nodes), pairs, seed)
    if time_limit and colours.max() > 1:
        problem = ChannelProblem(Pairs(*np.array(pairs, np.int64)), cells=range(len(nodes)))
        start = {at: [colour + 1] for at, colour in enumerate(colours.tolist())}
        left = max(time_limit - (time.perf_counter() - started), 0)
        plan = solve(problem, time_limit=left, seed=seed, initial=start).solution or start
        colours = np.unique([channel for (channel,) in plan.values()], return_inverse=True)[1]
    if colours.min() < 0 or (colours[edges[:, 0]] == colours[edges[:, 1]]).any():
        raise RuntimeError("bug: the colouring is not proper")
    return dict(zip(nodes, colours.tolist(), strict=True))


def _degree_limits(nodes: list[Any], max_degree: object) -> int | list[int]:
    if not is_keyed(max_degree):
        return whole(max_degree, "max_degree", 0, MAX_DEGREE)
    given = dict(max_degree.items())
    if strangers := given.keys() - nodes:
        raise InputError(f"max_degree names the unknown node {shown(strangers.pop())}")
    return [
        whole(given.get(it, len(nodes)), f"max_degree of node {shown(it)}", 0, MAX_DEGREE)
        for it in nodes
    ]


def spanning_tree(
    graph: "nx.Graph",
    max_degree: int | Mapping[Any, int],
    *,
    weight: str = "weight",
    time_limit: float = 10,
    seed: int = 0,
) -> "nx.Graph":
    """The cheapest spanning tree in which no node has more than `max_degree` edges.

    Parameters
    ----------
    graph
        An undirected NetworkX graph. Of parallel edges, the cheapest counts.
    max_degree
        One number, or a mapping by node. A node that it lacks has no limit.
    weight
        The edges' attribute for their cost. An edge without it costs 1.
    time_limit
        Seconds. A proof ends the search sooner.

    Returns
    -------
    networkx.Graph
        The tree, with the attributes of the graph, its nodes and its edges. The `Result`, with the
        status and the bound, is in ``tree.graph["result"]``.

    Raises
    ------
    InputError
        If there is no such tree, or none was found in time.

    Examples
    --------
    >>> import networkx as nx
    >>> tree = pyfap.spanning_tree(nx.wheel_graph(6), max_degree=2)
    >>> max(degree for _, degree in tree.degree), tree.graph["result"].status
    (2, 'optimal')
    """
    nodes = nodes_of(graph)
    if graph.is_directed():
        raise InputError("the graph is directed, but a tree's edges have no direction")
    with taking_notes() as notes:
        costs = edge_values(graph, weight, "weight", -MAX_COST, MAX_COST).merged(np.minimum)
    pass_on(notes)
    # Reasons name nodes, so the text of each is its label wherever that tells them apart.
    texts = list(map(str, nodes))
    labels: Any = texts if len(set(texts)) == len(texts) else range(len(nodes))
    with taking_notes():
        problem = TreeProblem(costs, _degree_limits(nodes, max_degree), nodes=labels)
    result = solve(problem, time_limit=time_limit, seed=seed)
    if result.solution is None:
        if result.status == "infeasible":
            raise InputError(
                f"the graph has no spanning tree within these degrees: {result.reason}"
            )
        raise InputError(f"no spanning tree within these degrees was found in {time_limit} s")
    node_of, tree = dict(zip(labels, nodes, strict=True)), graph.__class__()
    edges = [[node_of[one], node_of[other]] for one, other in result.solution]
    tree.add_nodes_from(graph.nodes(data=True))
    for one, other in edges:
        data = graph[one][other]
        if graph.is_multigraph():
            key = min(data, key=lambda it: data[it].get(weight, 1))
            tree.add_edges_from([(one, other, key, data[key])])
        else:
            tree.add_edges_from([(one, other, data)])
    network = result._network and (tuple(nodes), result._network[1])
    tree.graph.update(graph.graph, result=replace(result, solution=edges, _network=network))
    return tree
