"""Symmetric TSPLIB files, read as tree problems."""

import re
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.kinds import Metric
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs
from pyfap.base.problem import data_of
from pyfap.formats.benchmarks.tsplib_metrics import LISTED_METRICS
from pyfap.formats.text.numbers import Place, TokenStream
from pyfap.graphs.problem import MAX_COST
from pyfap.trees.problem import TreeProblem

METRICS: dict[str, Metric] = {"EUC_2D": "rounded", "CEIL_2D": "ceiling", "ATT": "att"}
MOST_LISTED_NODES = 5000  # for a metric whose distances are all worked out and kept
_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_]*)[ \t]*:?(.*)", re.MULTILINE)
_KNOWN = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
    *("FIXED_EDGES_SECTION", "FIXED_EDGES", "TOUR_SECTION"),
}
_TYPE = re.compile(r"^[ \t]*TYPE\b[ \t]*:?[ \t]*(\w+)", re.MULTILINE | re.IGNORECASE)
_OTHER_TYPES = {
    "ATSP": "asymmetric costs",
    "HCP": "a Hamiltonian cycle problem",
    "SOP": "a sequential ordering problem",
    "CVRP": "a vehicle routing problem",
    "TOUR": "a tour",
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
            if name == "EOF":
                if text[match.start() :].upper().replace("EOF", "").strip():
                    caution(f"left out what follows EOF on line {line}")
                break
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

    def points(self, name: str, size: int, dimensions: int = 2) -> tuple[range, Array]:
        """The nodes, which count from 1 or from 0, and their coordinates."""
        tokens, width = self.tokens(name), dimensions + 1
        lines = [words for line in tokens.text.split("\n") if (words := line.split())]
        if len(lines) == size and len(widths := set(map(len, lines))) == 1 and widths != {width}:
            raise self[name][0].error(
                f"expected a node and {dimensions} coordinates on each line, "
                f"found {len(lines[0])} numbers"
            )
        rows = tokens.numbers(width * size, "a node or a coordinate", -1e12, 1e12)
        rows = rows.reshape(size, width)
        order = np.argsort(rows[:, 0], kind="stable")
        first = 0 if size and rows[order[0], 0] == 0 and rows[order[-1], 0] == size - 1 else 1
        _ensure_end(tokens, size)
        misnumbered = np.flatnonzero(rows[order, 0] != np.arange(first, size + first))
        if len(misnumbered):
            at = misnumbered[0]
            cause = f"the nodes must be 1 to {size}, each once, but one is {rows[order[at], 0]:g}"
            raise tokens.error(cause, back=width * (size - order[at]))
        return range(first, size + first), rows[order, 1:]


def _ensure_end(tokens: TokenStream, size: int) -> None:
    """Some files close a section with -1, as TSPLIB closes its lists."""
    if tokens.words[tokens.taken :] != ["-1"]:
        tokens.ensure_end(f"DIMENSION is {size}")


def _explicit(parts: _Parts, size: int) -> Array | Pairs:
    place, name, _ = parts["EDGE_WEIGHT_FORMAT"]
    if not (layout := _LAYOUT.fullmatch(name)):
        raise place.error(f"the layout {name} is not supported")
    tokens = parts.tokens("EDGE_WEIGHT_SECTION")
    count = size * (size + (1 if layout[2] else -1)) // 2 if layout[1] else size * size
    costs = tokens.numbers(count, "a cost", -MAX_COST, MAX_COST)
    _ensure_end(tokens, size)
    if not layout[1]:
        return costs.reshape(size, size)
    if (layout[1] == "UPPER") == (layout[3] == "ROW"):
        return Pairs(*np.triu_indices(size, 0 if layout[2] else 1), costs)
    return Pairs(*np.tril_indices(size, 0 if layout[2] else -1), costs)


def _ensure_symmetric_type(text: str, path: Path) -> None:
    """Before all else, since the other types have keywords of their own."""
    if (stated := _TYPE.search(text)) and not stated[1].upper().startswith(("TSP", "STSP")):
        kind = stated[1].upper()
        meaning = f" ({_OTHER_TYPES[kind]})" if kind in _OTHER_TYPES else ""
        place = Place(path, text.count("\n", 0, stated.start()) + 1)
        raise place.error(f"the TSPLIB type {kind}{meaning} is not supported, only TSP")


def _from_costs(parts: _Parts, size: int) -> TreeProblem:
    costs, nodes, coordinates = _explicit(parts, size), range(1, size + 1), None
    if "DISPLAY_DATA_SECTION" in parts.parts:
        nodes, coordinates = parts.points("DISPLAY_DATA_SECTION", size)
    elif "NODE_COORD_SECTION" in parts.parts:
        is_solid = "NODE_COORD_TYPE" in parts.parts and "THREED" in parts["NODE_COORD_TYPE"][1]
        nodes, points = parts.points("NODE_COORD_SECTION", size, 3 if is_solid else 2)
        coordinates = points[:, :2]
    return TreeProblem(costs, nodes=nodes, coordinates=coordinates)


def _from_points(parts: _Parts, size: int) -> TreeProblem:
    place, kind, _ = parts["EDGE_WEIGHT_TYPE"]
    if kind in METRICS:
        nodes, points = parts.points("NODE_COORD_SECTION", size)
        return TreeProblem(points=points, metric=METRICS[kind], nodes=nodes)
    if kind not in LISTED_METRICS:
        known = ", ".join(["EXPLICIT", *METRICS, *LISTED_METRICS])
        raise place.error(f"the edge weight type {kind} is not supported, only {known}")
    if size > MOST_LISTED_NODES:
        raise place.error(
            f"the edge weight type {kind} is not supported for more than {MOST_LISTED_NODES:,} nodes"
        )
    metric = LISTED_METRICS[kind]
    nodes, points = parts.points("NODE_COORD_SECTION", size, metric.dimensions)
    drawn = points[:, ::-1] if kind.startswith("GEO") else points[:, :2]
    return TreeProblem(metric.all_pairs(points), nodes=nodes, coordinates=drawn)


def read(text: str, path: Path) -> TreeProblem:
    _ensure_symmetric_type(text, path)
    parts = _Parts(text, path)
    size = parts["DIMENSION"][0].whole(parts["DIMENSION"][1], "DIMENSION", 0, MAX_LABELS)
    is_implied = "EDGE_WEIGHT_SECTION" in parts.parts and "EDGE_WEIGHT_TYPE" not in parts.parts
    kind = "EXPLICIT" if is_implied else parts["EDGE_WEIGHT_TYPE"][1]
    note(f"read as TSPLIB, with {kind} distances as the costs of a spanning tree")
    if parts.parts.keys() & {"FIXED_EDGES_SECTION", "FIXED_EDGES"}:
        caution("left out the fixed edges: the tree need not hold them")
    if "TOUR_SECTION" in parts.parts:
        note("left out the TOUR_SECTION")
    if kind == "EXPLICIT":
        return _from_costs(parts, size)
    if "EDGE_WEIGHT_SECTION" in parts.parts:
        caution(f"left out the EDGE_WEIGHT_SECTION, as the edge weight type is {kind}")
    return _from_points(parts, size)


def write(problem: TreeProblem) -> str:
    data = data_of(problem)
    kinds: dict[str, str] = {metric: kind for kind, metric in METRICS.items()}
    kind = kinds.get(problem.metric or "", "EXPLICIT")
    if kind == "EXPLICIT" and (problem.metric or not data.is_complete):
        raise InputError("TSPLIB cannot hold missing edges, or distances that are not rounded")
    lines = [
        "NAME : pyfap",
        "TYPE : TSP",
        f"DIMENSION : {len(problem.nodes)}",
        f"EDGE_WEIGHT_TYPE : {kind}",
    ]
    if kind == "EXPLICIT":
        lines += ["EDGE_WEIGHT_FORMAT : UPPER_ROW", "EDGE_WEIGHT_SECTION"]
        if (real := data.given.values[data.given.values % 1 != 0]).size:
            raise InputError(
                f"the weights of TSPLIB are whole, but one is {real[0]}: scale them, or write JSON"
            )
        lines += (str(int(it)) for it in data.given.values.tolist())
    if problem.coordinates is not None:
        lines.append("DISPLAY_DATA_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION")
        lines += (f"{node} {x} {y}" for node, (x, y) in enumerate(problem.coordinates.tolist(), 1))
    return "\n".join([*lines, "EOF\n"])
