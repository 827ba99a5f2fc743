"""Trees and subset networks."""

from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.report import Report
from pyfap.graphs.data import GraphData
from pyfap.reports.plots.style import (
    BLUE,
    ORANGE,
    RED,
    add_legend,
    draw_segments,
    label_points,
    marker_area,
)
from pyfap.trees.data import TreeData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SPRING_NODES = 300


def _layout(size: int, edges: Array) -> Array:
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


def draw_network(ax: "Axes", data: GraphData, solution: object, report: Report) -> None:
    size = len(data.nodes)
    edges = data.positions(solution)
    points = _layout(size, edges) if data.coordinates is None else data.coordinates
    draw_segments(
        ax, points[edges], colors=BLUE, linewidths=np.clip(300 / (len(edges) + 1), 0.4, 1.6)
    )
    groups: list[tuple[Array, str, str]] = [(np.arange(size), BLUE, "node")]
    if isinstance(data, TreeData):
        full = np.bincount(edges.ravel(), minlength=size) == data.max_degree
        groups.append((np.flatnonzero(full), ORANGE, "at its largest degree"))
    places = (data.labels.find(node) for fault in report.violations for node in fault.subjects)
    broken = np.array([place for place in places if place is not None], int)
    groups.append((broken, RED, "breaks a rule"))
    for nodes, colour, name in groups:
        if len(nodes):
            ax.scatter(
                *points[nodes].T, marker_area(size), colour, linewidths=0, label=name, zorder=2
            )
    label_points(ax, points, data.nodes)
    shape = "Tree" if isinstance(data, TreeData) else "Network"
    ax.set_title(f"{shape} of {len(edges):,} edges")
    if data.coordinates is None:
        ax.set(xticks=[], yticks=[], xlabel="no coordinates: lengths are not costs")
    add_legend(ax)
