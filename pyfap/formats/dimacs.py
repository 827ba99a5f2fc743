"""DIMACS graphs, with the separations and demands of the COLOR02 files."""

from pathlib import Path
from typing import Any

import numpy as np

from fapcore.network import MAX_SEPARATION
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.engine.errors import InputError
from pyfap.engine.labels import MAX_LABELS
from pyfap.engine.pairs import Pairs
from pyfap.formats.tokens import Place, words_by_line


def read(text: str, path: Path) -> ChannelProblem:
    header: Place | None = None
    size = promised = loops = 0
    edges: list[tuple[int, int, int, int]] = []
    demands: dict[int, int] = {}
    for place, words in words_by_line(text, path):
        kind = words[0].lower()
        if kind == "e" and header and len(words) in (3, 4):
            one = place.whole(words[1], "the cell", 1, size)
            other = place.whole(words[2], "the cell", 1, size)
            gap = place.whole(words[3], "the separation", 0, MAX_SEPARATION) if words[3:] else 1
            edges.append((one - 1, other - 1, gap, place.line))
            loops += one == other
        elif kind == "n" and header and len(words) == 3:
            cell = place.whole(words[1], "the cell", 1, size)
            demand = place.whole(words[2], "the demand", 0, MAX_TRANSMITTERS)
            if demands.setdefault(cell, demand) != demand:
                raise place.error(f"cell {cell} has two demands, {demands[cell]} and {demand}")
        elif kind == "p" and not header:
            if len(words) != 4 or words[1].lower() not in ("edge", "edges", "col", "band"):
                raise place.error("expected the header 'p edge CELLS EDGES'")
            size = place.whole(words[2], "the number of cells", 0, MAX_LABELS)
            header, promised = place, place.whole(words[3], "the number of edges")
        elif kind[0] not in "c#%":
            expected = "'e CELL CELL [SEPARATION]' or 'n CELL DEMAND'" if header else "a 'p' header"
            raise place.error(f"expected {expected}, found {' '.join(words)[:60]!r}")
    if not header:
        raise InputError(f"{path}: there is no 'p edge CELLS EDGES' header")
    table = np.array(edges, int).reshape(-1, 4)
    separation = _distinct(table, path)
    # A header may count each edge once or in both directions, and the loops or not.
    counts = {len(edges), len(edges) - loops, separation.size}
    if promised > len(edges) and promised not in {2 * count for count in counts} | {
        2 * len(edges) - loops
    }:
        raise header.error(
            f"the header promises {promised} edges, but there are {len(edges)}: is the file cut off?"
        )
    # A list that states demands of 1 means to state them all.
    if 1 in demands.values() and 4 < len(demands) == max(demands) < size and kind == "n":
        raise place.error(
            f"the demands stop at cell {len(demands)} of {size}: is the file cut off?"
        )
    return ChannelProblem(separation, demands, cells=range(1, size + 1))


def _distinct(table: Any, path: Path) -> Pairs:
    pairs = Pairs(*table.T[:3]).upper()
    order = np.lexsort((pairs.columns, pairs.rows))
    rows, columns, gaps = pairs.where(order)
    again = (np.diff(rows) == 0) & (np.diff(columns) == 0)
    for at in np.flatnonzero(again & (np.diff(gaps) != 0)):
        raise Place(path, table[order[at + 1], 3]).error(
            f"cells {rows[at] + 1} and {columns[at] + 1} have the separation {gaps[at + 1]} here, "
            f"but {gaps[at]} on line {table[order[at], 3]}"
        )
    return pairs.merged(np.maximum)


def write(problem: ChannelProblem) -> str:
    pairs = problem._with_own_gaps()
    pairs = pairs.where((pairs.rows != pairs.columns) | (pairs.values > 1)).merged(np.maximum)
    banded = (pairs.values > 1).any()
    lines = [f"p {'band' if banded else 'edge'} {len(problem.cells)} {pairs.size}"]
    for row, column, gap in zip(*(part.tolist() for part in pairs), strict=True):
        lines.append(f"e {row + 1} {column + 1}" + (f" {gap}" if banded else ""))
    if (problem.demand != 1).any():
        lines += [f"n {cell} {demand}" for cell, demand in enumerate(problem.demand, 1)]
    return "\n".join(lines) + "\n"
