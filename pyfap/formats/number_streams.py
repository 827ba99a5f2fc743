"""The three bare lists of numbers in which tree problems are published."""

import math
from pathlib import Path

import numpy as np

from pyfap.engine.graph import MAX_COST
from pyfap.engine.labels import MAX_LABELS
from pyfap.engine.pairs import Pairs
from pyfap.formats.tokens import TokenStream
from pyfap.trees.problem import MAX_DEGREE, TreeProblem


def read_lower_triangle(text: str, path: Path) -> TreeProblem:
    tokens = TokenStream(text, path)
    costs = tokens.numbers(tokens.left or 1, "a cost", -MAX_COST, MAX_COST)
    size = (1 + math.isqrt(1 + 8 * len(costs))) // 2
    if math.comb(size, 2) != len(costs):
        raise tokens.error(f"{len(costs)} costs do not fill a triangle: is the file cut off?")
    ones, others = np.tril_indices(size, -1)
    return TreeProblem(Pairs(ones, others, costs), nodes=range(1, size + 1))


def read_coordinates(text: str, path: Path) -> TreeProblem:
    tokens = TokenStream(text, path)
    points = tokens.numbers(
        tokens.left + tokens.left % 2 or 2, "a coordinate", -1e12, 1e12
    ).reshape(-1, 2)
    return TreeProblem(points=points, metric="rounded", nodes=range(1, len(points) + 1))


def read_dcmst(text: str, path: Path) -> TreeProblem:
    tokens = TokenStream(text, path)
    size, count = (
        tokens.whole("the number of nodes", 0, MAX_LABELS),
        tokens.whole("the number of edges"),
    )
    rows = tokens.numbers(3 * count, "a node or a cost", -MAX_COST, MAX_COST).reshape(-1, 3)
    for row, column in np.argwhere(~np.isin(rows[:, :2], np.arange(1, size + 1))):
        cause = f"the node {rows[row, column]:g} is not one of 1 to {size}"
        raise tokens.error(cause, back=3 * (count - row) - column)
    upper: dict[int, int] = {}
    for _ in range(size):
        if (node := tokens.whole("a node", 1, size)) in upper:
            raise tokens.error(f"node {node} has two degree bounds")
        upper[node] = tokens.whole("a degree bound", 0, MAX_DEGREE)
    tokens.ensure_end(f"the header promises {size} nodes and {count} edges")
    ones, others = rows[:, :2].astype(int).T - 1
    return TreeProblem(Pairs(ones, others, rows[:, 2]), upper, nodes=range(1, size + 1))


def write_lower_triangle(problem: TreeProblem) -> str:
    rows = (
        problem._costs(np.full(row, row), np.arange(row)) for row in range(1, len(problem.nodes))
    )
    return "".join(" ".join(map(str, row.tolist())) + "\n" for row in rows)


def write_coordinates(problem: TreeProblem) -> str:
    points = [] if problem.coordinates is None else problem.coordinates.tolist()
    return "".join(f"{x} {y}\n" for x, y in points)


def write_dcmst(problem: TreeProblem) -> str:
    edges = zip(*(part.tolist() for part in problem._all_edges), strict=True)
    lines = [f"{len(problem.nodes)} {problem._edge_count}"]
    lines += (f"{one + 1} {other + 1} {cost}" for one, other, cost in edges)
    lines += (f"{node} {upper}" for node, upper in enumerate(problem.max_degree, 1))
    return "\n".join(lines) + "\n"
