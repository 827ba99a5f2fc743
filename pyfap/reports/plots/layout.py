"""What to draw of a network, and where."""

import numpy as np

from pyfap.base.numbers import Array, Ints
from pyfap.base.report import Report
from pyfap.graphs.data import GraphData

MOST_SPRING_NODES = 300


def known_edges(data: GraphData, solution: object) -> Ints:
    """By position. An edge to an unknown node cannot be drawn, and the check names it."""
    ends = ([data.labels.find(end) for end in edge] for edge in data.label_pairs(solution))
    return np.array([pair for pair in ends if None not in pair], int).reshape(-1, 2)


def faulty_nodes(data: GraphData, report: Report) -> list[int]:
    places = (data.labels.find(node) for fault in report.violations for node in fault.subjects)
    return sorted({place for place in places if place is not None})


def free_layout(size: int, edges: Array) -> Array:
    """For nodes without coordinates: by springs, or if there are many, in rings around a root."""
    import networkx as nx

    graph = nx.empty_graph(size)
    graph.add_edges_from(edges.tolist())
    if size <= MOST_SPRING_NODES:
        places = (
            nx.kamada_kawai_layout(graph)
            if size and nx.is_connected(graph)
            else nx.spring_layout(graph, seed=0)
        )
        return np.array([places[node] for node in range(size)]).reshape(-1, 2)
    graph.add_edges_from(
        [(-1, max(part, key=graph.degree)) for part in nx.connected_components(graph)]
    )
    tree, depth = nx.bfs_tree(graph, -1), nx.single_source_shortest_path_length(graph, -1)
    ranks = np.argsort(list(nx.dfs_preorder_nodes(tree, -1))[1:], kind="stable")
    turns = np.exp(2j * np.pi * ranks / size)
    points = turns * np.array([depth[node] - 1 for node in range(size)])
    return np.column_stack((points.real, points.imag))
