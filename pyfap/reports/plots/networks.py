"""Trees and subset networks."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.numbers import Array, Ints, Reals
from pyfap.base.report import Report
from pyfap.graphs.data import GraphData
from pyfap.reports.plots.ground import frame_ground, write_names
from pyfap.reports.plots.layout import faulty_nodes, free_layout, known_edges
from pyfap.reports.plots.style import (
    BLUE,
    DISTINCT,
    GREY,
    ORANGE,
    RED,
    add_legend,
    draw_segments,
    literal,
    marker_area,
)
from pyfap.reports.sectors import flattened
from pyfap.subsets.data import SubsetData
from pyfap.trees.data import TreeData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SUBSETS = 36


def _points(data: GraphData, edges: Ints) -> Reals:
    if data.coordinates is None:
        return free_layout(len(data.nodes), edges)
    return flattened(data.coordinates, data.is_geographic)


def draw_network(ax: "Axes", data: GraphData, solution: object, report: Report) -> None:
    size, edges = len(data.nodes), known_edges(data, solution)
    points = _points(data, edges)
    draw_segments(
        ax, points[edges], colors=BLUE, linewidths=np.clip(300 / (len(edges) + 1), 0.4, 1.6)
    )
    groups: list[tuple[Array, str, str]] = [(np.arange(size), BLUE, "node")]
    if isinstance(data, TreeData):
        full = np.bincount(edges.ravel(), minlength=size) == data.max_degree
        groups.append((np.flatnonzero(full), ORANGE, "at its largest degree"))
    groups.append((np.array(faulty_nodes(data, report), int), RED, "breaks a rule"))
    for nodes, colour, name in groups:
        if len(nodes):
            ax.scatter(
                *points[nodes].T, marker_area(size), colour, linewidths=0, label=name, zorder=2
            )
    frame_ground(ax, data.is_geographic)
    write_names(ax, points, data.nodes, np.tile([1.1, 1.1], (size, 1)))
    shape = "Tree" if isinstance(data, TreeData) else "Network"
    ax.set_title(f"{shape} of {len(edges):,} edges")
    if data.coordinates is None:
        ax.set(xticks=[], yticks=[], xlabel="no coordinates: lengths are not costs", ylabel="")
    add_legend(ax)


def draw_subsets(ax: "Axes", data: SubsetData, solution: object) -> None:
    """A small copy of the network for each subset, as subsets that overlap hide each other."""
    edges = known_edges(data, solution)
    points = _points(data, edges)
    total = len(data.subsets)
    shown = sorted(sorted(range(total), key=lambda at: -len(data.subsets[at]))[:MOST_SUBSETS])
    columns = math.ceil(math.sqrt(len(shown)))
    rows = math.ceil(len(shown) / columns)
    area = marker_area(len(points)) / columns
    for place, at in enumerate(shown):
        row, column = divmod(place, columns)
        panel = ax.inset_axes(
            ((column + 0.03) / columns, (rows - row - 1) / rows, 0.94 / columns, 1 / rows - 0.035)
        )
        nodes, colour = sorted(data.subsets[at]), DISTINCT[place % len(DISTINCT)]
        draw_segments(panel, points[edges], colors=GREY, linewidths=0.6)
        panel.scatter(*points.T, area / 2, GREY, linewidths=0)
        draw_segments(panel, points[edges[np.isin(edges, nodes).all(axis=1)]], colors=colour)
        panel.scatter(*points[nodes].T, max(area, 8), colour, linewidths=0, zorder=2)
        panel.set_aspect("equal", adjustable="datalim")
        panel.margins(0.1)
        panel.set(xticks=[], yticks=[])
        panel.spines[:].set_color(GREY)
        panel.set_title(literal(data.subset_names[at]), fontsize=9 if columns < 5 else 6, pad=3)
    ax.set_axis_off()
    ax.set_title(
        "Subsets" if total == len(shown) else f"The {len(shown)} largest of {total:,} subsets"
    )
