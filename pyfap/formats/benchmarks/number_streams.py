"""The bare lists of numbers in which tree problems are published."""

import math
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs
from pyfap.base.problem import data_of
from pyfap.formats.benchmarks import stream_layouts as layouts
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import TokenStream
from pyfap.graphs.problem import MAX_COST
from pyfap.trees.problem import MAX_DEGREE, TreeProblem


class _Stream:
    """All the numbers of a file, and how many stand on each line."""

    def __init__(self, text: str, path: Path, name: str) -> None:
        self.tokens = TokenStream(text, path)
        self.values = self.tokens.numbers(self.tokens.left or 1, name, -MAX_COST, MAX_COST)
        self.widths = [width for line in text.split("\n") if (width := len(line.split()))]

    def layout(self) -> layouts.Layout | None:
        return layouts.evident_layout(self.widths, self.values)

    def refuse(self, seen: layouts.Layout | None, format: str) -> None:
        if seen:
            raise InputError(
                f"{self.tokens.path}: the numbers are laid out as {seen.description}, "
                f"which is not the format {format}: {seen.remedy}"
            )

    def drop_count(self, fitting: float) -> None:
        """Leave out a first line that holds just this number of nodes."""
        if self.widths[0] == 1 and self.values[0] == fitting > 1:
            self.values, self.widths = self.values[1:], self.widths[1:]
            note("took the first line for the number of nodes")

    def line_width(self) -> int | None:
        """Of a file with several lines that are all alike."""
        return self.widths[0] if len(self.widths) > 1 and len(set(self.widths)) == 1 else None


def _tree(costs: Array | Pairs, size: int, layout: str) -> TreeProblem:
    note(f"read as {layout} of costs between {counted(size, 'node')}")
    return TreeProblem(costs, nodes=range(1, size + 1))


def read_matrix(text: str, path: Path) -> TreeProblem:
    stream = _Stream(text, path, "a cost")
    stream.drop_count(math.sqrt(len(stream.values) - 1))
    size = math.isqrt(count := len(stream.values))
    costs = stream.values[: size * size].reshape(size, size)
    if size * size != count or (costs != costs.T).any():
        if (seen := stream.layout()) != layouts.MATRIX:
            stream.refuse(seen, "matrix")
    elif stream.widths == list(range(1, len(stream.widths) + 1)) and count > 1:
        stream.refuse(stream.layout(), "matrix")
    if size * size != count:
        raise stream.tokens.error(f"{count} costs do not fill a square: is the file cut off?")
    problem = _tree(costs, size, "a square matrix")
    if costs.diagonal().any():
        note("left out the diagonal, which is not 0")
    return problem


def read_lower_triangle(text: str, path: Path) -> TreeProblem:
    stream = _Stream(text, path, "a cost")
    costs = stream.values
    if (seen := stream.layout()) != layouts.LOWER:
        stream.refuse(seen or layouts.triangle_with_diagonal(costs), "lower-triangle")
    if (rows := layouts.triangle_rows(len(costs))) is None:
        raise stream.tokens.error(
            f"{len(costs)} costs do not fill a triangle: is the file cut off?"
        )
    width = stream.line_width()
    if len(stream.widths) >= layouts.FEWEST_ROWS and width in (2, 3, len(stream.widths)):
        caution(
            f"each of the {len(stream.widths)} lines has {width} numbers, as in a table: "
            "they were read as one lower triangle, whatever the lines"
        )
    return _tree(Pairs(*np.tril_indices(rows + 1, -1), costs), rows + 1, "the lower triangle")


def read_coordinates(text: str, path: Path) -> TreeProblem:
    stream = _Stream(text, path, "a coordinate")
    if all(width % 2 == 0 for width in stream.widths[1:]):
        stream.drop_count((len(stream.values) - 1) / 2)
    width, seen = stream.line_width(), stream.layout()
    if width == 4 and seen == layouts.NUMBERED:  # as the points of a grid can look
        caution("the lines' first numbers count up, but each line was read as two points")
    elif width != 2:
        stream.refuse(seen, "coordinates")
    if len(stream.values) % 2:
        raise stream.tokens.error("the last point has no y: is the file cut off?")
    points = stream.values.reshape(-1, 2)
    note(
        f"read as x and y of {counted(len(points), 'node')}, with distances rounded to the nearest"
    )
    if width and width > 1 and width % 2:
        caution(f"each line has {width} numbers, but they were read in pairs, whatever the lines")
    return TreeProblem(points=points, metric="rounded", nodes=range(1, len(points) + 1))


def read_dcmst(text: str, path: Path) -> TreeProblem:
    try:
        return _edges_and_degrees(text, path)
    except InputError:
        stream = _Stream(text, path, "a node, a cost or a degree bound")
        if (seen := stream.layout()) != layouts.DCMST:
            stream.refuse(seen, "dcmst")
        raise


def _edges_and_degrees(text: str, path: Path) -> TreeProblem:
    tokens = TokenStream(text, path)
    size = tokens.whole("the number of nodes", 0, MAX_LABELS)
    count = tokens.whole("the number of edges")
    rows = tokens.numbers(3 * count, "a node or a cost", -MAX_COST, MAX_COST).reshape(-1, 3)
    unknown = np.argwhere(~np.isin(rows[:, :2], np.arange(1, size + 1)))
    if len(unknown):
        row, column = unknown[0]
        cause = f"the node {rows[row, column]:g} is not one of 1 to {size}"
        raise tokens.error(cause, back=3 * (count - row) - column)
    upper: dict[int, int] = {}
    for _ in range(size):
        if (node := tokens.whole("a node", 1, size)) in upper:
            raise tokens.error(f"node {node} has two degree bounds")
        upper[node] = tokens.whole("a degree bound", 0, MAX_DEGREE)
    tokens.ensure_end(f"the header promises {size} nodes and {count} edges")
    ones, others = rows[:, :2].astype(int).T - 1
    note(f"read as {counted(count, 'edge')} and the degree bounds of {counted(size, 'node')}")
    if loops := int((ones == others).sum()):
        note(f"left out {counted(loops, 'loop')}")
    return TreeProblem(Pairs(ones, others, rows[:, 2]), upper, nodes=range(1, size + 1))


def write_matrix(problem: TreeProblem) -> str:
    nodes = np.arange(len(problem.nodes))
    lines = []
    for row in nodes:
        costs = data_of(problem).costs(np.full(len(nodes) - 1, row), np.delete(nodes, row))
        lines.append(" ".join(map(str, np.insert(costs, row, 0).tolist())) + "\n")
    return "".join(lines)


def write_lower_triangle(problem: TreeProblem) -> str:
    rows = (
        data_of(problem).costs(np.full(row, row), np.arange(row))
        for row in range(1, len(problem.nodes))
    )
    return "".join(" ".join(map(str, row.tolist())) + "\n" for row in rows)


def write_coordinates(problem: TreeProblem) -> str:
    points = [] if problem.coordinates is None else problem.coordinates.tolist()
    return "".join(f"{x} {y}\n" for x, y in points)


def write_dcmst(problem: TreeProblem) -> str:
    data = data_of(problem)
    edges = zip(*(part.tolist() for part in data.all_edges), strict=True)
    lines = [f"{len(problem.nodes)} {data.edge_count}"]
    lines += (f"{one + 1} {other + 1} {cost}" for one, other, cost in edges)
    lines += (f"{node} {upper}" for node, upper in enumerate(problem.max_degree, 1))
    return "\n".join(lines) + "\n"
