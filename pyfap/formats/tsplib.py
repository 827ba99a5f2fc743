"""Symmetric TSPLIB files, read as tree problems."""

import re
from pathlib import Path

import numpy as np

from pyfap.engine.errors import InputError
from pyfap.engine.graph import MAX_COST
from pyfap.engine.labels import MAX_LABELS
from pyfap.engine.numbers import Array
from pyfap.engine.pairs import Pairs
from pyfap.formats.tokens import Place, TokenStream
from pyfap.trees.problem import TreeProblem

METRICS = {"EUC_2D": "rounded", "CEIL_2D": "ceiling", "ATT": "att"}
MOST_GEO_NODES = 5000
_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_]*)[ \t]*:?(.*)", re.MULTILINE)
_KNOWN = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EOF"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
}
_LAYOUT = re.compile("FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)")


class _Parts:
    """Each keyword with its place, the rest of its line, and the text up to the next keyword."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.parts: dict[str, tuple[Place, str, str]] = {}
        matches, line, start = list(_KEYWORD.finditer(text)), 1, 0
        for match, end in zip(
            matches, [it.start() for it in matches[1:]] + [len(text)], strict=False
        ):
            line, start = line + text.count("\n", start, match.start()), match.start()
            place, name = Place(path, line), match[1].upper()
            if name not in _KNOWN:
                raise place.error(f"{match[1]} is not understood")
            if name in self.parts and name != "COMMENT":
                raise place.error(f"{name} is given twice")
            self.parts[name] = place, match[2].strip().upper(), text[match.start(2) : end]

    def __getitem__(self, name: str) -> tuple[Place, str, str]:
        if name not in self.parts:
            raise InputError(f"{self.path}: {name} is missing")
        return self.parts[name]

    def tokens(self, name: str) -> TokenStream:
        place, _, text = self[name]
        return TokenStream(text, self.path, place.line)

    def points(self, name: str, size: int) -> Array:
        tokens = self.tokens(name)
        rows = tokens.numbers(3 * size, "a node or a coordinate", -1e12, 1e12).reshape(size, 3)
        tokens.ensure_end(f"DIMENSION is {size}")
        order = np.argsort(rows[:, 0], kind="stable")
        for at in np.flatnonzero(rows[order, 0] != np.arange(1, size + 1)):
            cause = f"the nodes must be 1 to {size}, each once, but one is {rows[order[at], 0]:g}"
            raise tokens.error(cause, back=3 * (size - order[at]))
        return rows[order, 1:]


def _geographic(points: Array) -> Pairs:
    """Degrees and minutes on a sphere, with TSPLIB's value of pi and its rounding."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    ones, others = np.triu_indices(len(points), 1)
    across = np.cos(longitude[ones] - longitude[others])
    apart, together = (
        np.cos(latitude[ones] - latitude[others]),
        np.cos(latitude[ones] + latitude[others]),
    )
    angle = np.arccos((((1 + across) * apart - (1 - across) * together) / 2).clip(-1, 1))
    return Pairs(ones, others, (6378.388 * angle + 1).astype(int))


def _explicit(parts: _Parts, size: int) -> Array | Pairs:
    place, name, _ = parts["EDGE_WEIGHT_FORMAT"]
    if not (layout := _LAYOUT.fullmatch(name)):
        raise place.error(f"the layout {name} is not supported")
    tokens = parts.tokens("EDGE_WEIGHT_SECTION")
    count = size * (size + (1 if layout[2] else -1)) // 2 if layout[1] else size * size
    costs = tokens.numbers(count, "a cost", -MAX_COST, MAX_COST)
    tokens.ensure_end(f"DIMENSION is {size}")
    if not layout[1]:
        return costs.reshape(size, size)
    if (layout[1] == "UPPER") == (layout[3] == "ROW"):
        return Pairs(*np.triu_indices(size, 0 if layout[2] else 1), costs)
    return Pairs(*np.tril_indices(size, 0 if layout[2] else -1), costs)


def read(text: str, path: Path) -> TreeProblem:
    parts = _Parts(text, path)
    if "TYPE" in parts.parts and not parts["TYPE"][1].startswith("TSP"):
        raise parts["TYPE"][0].error(f"the type {parts['TYPE'][1]} is not supported, only TSP")
    size = parts["DIMENSION"][0].whole(parts["DIMENSION"][1], "DIMENSION", 0, MAX_LABELS)
    (place, kind, _), nodes = parts["EDGE_WEIGHT_TYPE"], range(1, size + 1)
    if kind in METRICS:
        return TreeProblem(
            points=parts.points("NODE_COORD_SECTION", size), metric=METRICS[kind], nodes=nodes
        )
    if kind == "GEO" and size <= MOST_GEO_NODES:
        points = parts.points("NODE_COORD_SECTION", size)
        return TreeProblem(_geographic(points), nodes=nodes, coordinates=points[:, ::-1])
    if kind != "EXPLICIT":
        limit = f" for more than {MOST_GEO_NODES:,} nodes" * (kind == "GEO")
        raise place.error(f"the edge weight type {kind} is not supported{limit}")
    shown = [name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in parts.parts]
    coordinates = parts.points(shown[0], size) if shown else None
    return TreeProblem(_explicit(parts, size), nodes=nodes, coordinates=coordinates)


def write(problem: TreeProblem) -> str:
    kinds = {metric: kind for kind, metric in METRICS.items()}
    kind = kinds.get(problem.metric or "", "EXPLICIT")
    if kind == "EXPLICIT" and (problem.metric or not problem._is_complete):
        raise InputError("TSPLIB cannot hold missing edges, or distances that are not rounded")
    lines = [
        "NAME : pyfap",
        "TYPE : TSP",
        f"DIMENSION : {len(problem.nodes)}",
        f"EDGE_WEIGHT_TYPE : {kind}",
    ]
    if kind == "EXPLICIT":
        lines += ["EDGE_WEIGHT_FORMAT : UPPER_ROW", "EDGE_WEIGHT_SECTION"]
        lines += map(str, problem._given.values.tolist())
    if problem.coordinates is not None:
        lines.append("DISPLAY_DATA_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION")
        lines += (f"{node} {x} {y}" for node, (x, y) in enumerate(problem.coordinates.tolist(), 1))
    return "\n".join([*lines, "EOF\n"])
