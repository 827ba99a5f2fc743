"""Cardiff fixed-spectrum files: `e u v d w` pays w if two cells' channels are at most d apart."""

import re
from pathlib import Path

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.errors import InputError
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import caution, note
from pyfap.base.pairs import PricedGaps
from pyfap.base.problem import data_of
from pyfap.channels.arguments.priced import MAX_PRICE
from pyfap.channels.problem import ChannelProblem
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import Place, parse_number, words_by_line

_HEADER = "'p band CELLS EDGES'"
_FIRST_EDGE = re.compile(r"^[ \t]*e[ \t](.*)", re.MULTILINE | re.IGNORECASE)
_CELL_ZERO = re.compile(r"^[ \t]*e[ \t]+([0-9]+[ \t]+)?0\b", re.MULTILINE | re.IGNORECASE)


def is_cardiff(text: str, path: Path) -> bool:
    """The header is that of DIMACS, so the weights tell, or else the name and a cell 0."""
    edge = _FIRST_EDGE.search(text)
    if edge is None:
        return False
    numbers = [parse_number(word) for word in edge[1].split()]
    has_weight = len(numbers) == 4 and None not in numbers
    if ".ctr" in map(str.lower, path.suffixes):
        return len(numbers) > 3 or bool(_CELL_ZERO.search(text))
    return has_weight and bool(re.search(r"^[ \t]*p[ \t]", text[: edge.start()], re.M | re.I))


def _edge(place: Place, words: list[str], size: int) -> tuple[int, int, int, float]:
    one, other = (place.whole(word, "the cell", 0, size - 1) for word in words[1:3])
    if one == other:
        raise place.error(f"cell {one} is related to itself, but has only one channel")
    distance = place.whole(words[3], "the distance", 0, MAX_SEPARATION - 1)
    weight = place.number(words[4], "the weight", 0, int(MAX_PRICE)) if words[4:] else 1
    return one, other, distance + 1, weight


def read(text: str, path: Path) -> ChannelProblem:
    header: Place | None = None
    size = promised = width = 0
    edges = []
    for place, words in words_by_line(text, path):
        kind, found = words[0].lower(), " ".join(words)[:60]
        if kind[0] in "c#%":
            continue
        if header is None:
            if kind != "p" or len(words) != 4:
                raise place.error(f"expected the header {_HEADER}, found {found!r}")
            size = place.whole(words[2], "the number of cells", 0, MAX_LABELS)
            header, promised = place, place.whole(words[3], "the number of edges")
            continue
        width = width or len(words)
        if kind != "e" or len(words) != width or width not in (4, 5):
            weight = "" if width == 4 else " WEIGHT"
            raise place.error(f"expected 'e CELL CELL DISTANCE{weight}', found {found!r}")
        edges.append(_edge(place, words, size))
    if header is None:
        raise InputError(f"{path}: there is no {_HEADER} header")
    note("read as a Cardiff file: each edge pays its weight at its distance or less")
    _compare_counts(header, promised, len(edges))
    if width == 4:
        caution("the edges have no weights, so each weighs 1")
    if repeats := len(edges) - len({frozenset(edge[:2]) for edge in edges}):
        note(f"the weights add up for {counted(repeats, 'repeat')} of a pair")
    priced = PricedGaps(*map(np.array, zip(*edges, strict=True))) if edges else None
    return ChannelProblem({}, cells=range(size), priced_separation=priced)


def _compare_counts(header: Place, promised: int, edges: int) -> None:
    mismatch = f"the header promises {promised} edges, but there are {edges}"
    if promised > edges:
        raise header.error(f"{mismatch}: is the file cut off?")
    if promised < edges:
        note(f"{mismatch}: all were read")


def write(problem: ChannelProblem) -> str:
    priced = data_of(problem).priced_gaps
    priced = priced.where(priced.rows != priced.columns)
    lines = [f"p band {len(problem.cells)} {priced.size}"]
    for row, column, gap, price in zip(*(part.tolist() for part in priced), strict=True):
        lines.append(f"e {row} {column} {gap - 1} {price}")
    return "\n".join(lines) + "\n"
