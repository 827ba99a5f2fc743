"""DIMACS graphs, with the separations, demands and colour lists of the COLOR02 files."""

from pathlib import Path

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.errors import InputError, listed
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs
from pyfap.base.problem import data_of
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.channels.restrictions import MAX_CHANNEL
from pyfap.formats.benchmarks import dimacs_binary
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import Place, words_by_line

_CARDIFF = (
    "this looks like a Cardiff fixed-spectrum file ('e CELL CELL DISTANCE WEIGHT'), "
    "which is not DIMACS: give --format cardiff and --channels K"
)


class _Lines:
    """What the lines state, with the cells numbered as in the file."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.size = self.promised = 0
        self.edges: list[tuple[int, int, int, int]] = []  # two cells, a separation and a line
        self.demands: dict[int, int] = {}
        self.lists: dict[int, list[int]] = {}
        self.zero: Place | None = None  # where a cell 0 is first named
        self.names_last = False
        header: Place | None = None
        for place, words in words_by_line(text, path):
            kind = words[0].lower()
            if kind == "e" and header and len(words) in (3, 4):
                one, other = self._cell(place, words[1]), self._cell(place, words[2])
                gap = place.whole(words[3], "the separation", 0, MAX_SEPARATION) if words[3:] else 1
                self.edges.append((one, other, gap, place.line))
            elif kind == "e" and len(words) == 5 and all(map(str.isdigit, words[1:])):
                raise place.error(_CARDIFF)
            elif kind == "n" and header and len(words) == 3:
                self._demand(place, words)
            elif kind == "f" and header and len(words) > 1:
                self._list(place, words)
            elif kind == "p" and not header:
                if len(words) != 4 or words[1].lower() not in ("edge", "edges", "col", "band"):
                    raise place.error("expected the header 'p edge CELLS EDGES'")
                self.size = place.whole(words[2], "the number of cells", 0, MAX_LABELS)
                header, self.promised = place, place.whole(words[3], "the number of edges")
            elif kind in ("d", "v", "x") and header:
                note(f"left out the '{kind}' lines, which say how the graph was made")
            elif kind[0] not in "c#%":
                expected = "'e CELL CELL [SEPARATION]', 'n CELL DEMAND' or 'f CELL CHANNELS'"
                found = " ".join(words)[:60]
                raise place.error(
                    f"expected {expected}, found {found!r}"
                    if header
                    else f"expected a 'p' header, found {found!r}"
                )
        if not header:
            raise InputError(f"{path}: there is no 'p edge CELLS EDGES' header")
        self.header = header
        self.end_of_demands = place if kind == "n" else None

    def _cell(self, place: Place, word: str) -> int:
        cell = 0 if word == "0" and self.size else place.whole(word, "the cell", 1, self.size)
        if cell == 0:
            self.zero = self.zero or place
        elif cell == self.size:
            self.names_last = True
        return cell

    def _demand(self, place: Place, words: list[str]) -> None:
        cell = self._cell(place, words[1])
        demand = place.whole(words[2], "the demand", 0, MAX_TRANSMITTERS)
        if self.demands.setdefault(cell, demand) != demand:
            raise place.error(f"cell {cell} has two demands, {self.demands[cell]} and {demand}")

    def _list(self, place: Place, words: list[str]) -> None:
        cell = self._cell(place, words[1])
        channels = sorted({place.whole(word, "a channel", 0, MAX_CHANNEL) for word in words[2:]})
        if self.lists.setdefault(cell, channels) != channels:
            raise place.error(f"cell {cell} has two different lists of channels")

    def first_cell(self) -> int:
        if not self.zero:
            return 1
        if self.names_last:
            raise self.zero.error(
                f"there is a cell 0 and a cell {self.size}, but the header promises only "
                f"{counted(self.size, 'cell')}"
            )
        if ".ctr" in map(str.lower, self.path.suffixes):
            raise self.zero.error(_CARDIFF)
        return 0


def read(text: str, path: Path) -> ChannelProblem:
    lines = _Lines(text, path)
    return _problem(lines, np.array(lines.edges, int).reshape(-1, 4), "a DIMACS graph")


def read_binary(header: str, bits: bytes, path: Path) -> ChannelProblem:
    lines = _Lines(header, path)
    if lines.edges:
        raise Place(path, lines.edges[0][3]).error("the header of a binary file lists an edge")
    ones, others = dimacs_binary.edges(bits, lines.size, path)
    first, gaps = lines.first_cell(), np.ones_like(ones)
    table = np.column_stack((ones + first, others + first, gaps, np.zeros_like(ones)))
    return _problem(lines, table, "a binary DIMACS graph")


def _problem(lines: _Lines, table: Array, form: str) -> ChannelProblem:
    first, size, demands = lines.first_cell(), lines.size, lines.demands
    separation = _distinct(table, first, lines.path)
    loops = table[table[:, 0] == table[:, 1], 0].tolist()
    # A list that states demands of 1 means to state them all.
    is_partial = 1 in demands.values() and 4 < len(demands) == max(demands) + 1 - first < size
    if is_partial and lines.end_of_demands:
        raise lines.end_of_demands.error(
            f"the demands stop at cell {max(demands)} of {size}: is the file cut off?"
        )
    parts = {
        "separations": (table[:, 2] != 1).any(),
        "demands": bool(demands),
        "lists of allowed channels": bool(lines.lists),
        "cells counted from 0": first == 0,
    }
    present = [name for name, is_present in parts.items() if is_present]
    note(f"read as {form}" + (f", with {listed(present)}" if present else ""))
    _compare_counts(lines, len(table), len(loops), separation.size)
    if idle := {cell for cell in loops if demands.get(cell, 1) < 2}:
        note(
            f"a loop binds nothing on a cell that demands one channel ({counted(len(idle), 'cell')})"
        )
    if 0 < len(demands) < size:
        note(f"the demand is 1 for {counted(size - len(demands), 'cell')} without an 'n' line")
    if 0 < len(lines.lists) < size:
        note(f"any channel is allowed in {counted(size - len(lines.lists), 'cell')} without a list")
    if empty := [cell for cell, channels in lines.lists.items() if not channels]:
        caution(f"an empty 'f' line allows no channel at all in these cells: {listed(empty)}")
    cells = range(first, size + first)
    return ChannelProblem(separation, demands, cells=cells, allowed=lines.lists or None)


def _compare_counts(lines: _Lines, edges: int, loops: int, distinct: int) -> None:
    """A header may count each edge once or in both directions, and the loops or not."""
    counts = {edges, edges - loops, distinct, distinct - loops}
    doubled = {2 * edges, 2 * (edges - loops), 2 * distinct, 2 * edges - loops}
    if lines.promised in counts | doubled:
        return
    mismatch = f"the header promises {lines.promised} edges, but there are {edges}"
    if lines.promised > edges:
        raise lines.header.error(f"{mismatch}: is the file cut off?")
    note(f"{mismatch}: all were read")


def _distinct(table: Array, first: int, path: Path) -> Pairs:
    pairs = Pairs(table[:, 0] - first, table[:, 1] - first, table[:, 2]).upper()
    order = np.lexsort((pairs.columns, pairs.rows))
    rows, columns, gaps = pairs.where(order)
    again = (np.diff(rows) == 0) & (np.diff(columns) == 0)
    conflicts = np.flatnonzero(again & (np.diff(gaps) != 0))
    if len(conflicts):
        at = conflicts[0]
        raise Place(path, table[order[at + 1], 3]).error(
            f"cells {rows[at] + first} and {columns[at] + first} have the separation "
            f"{gaps[at + 1]} here, but {gaps[at]} on line {table[order[at], 3]}"
        )
    return pairs.merged(np.maximum)


def write(problem: ChannelProblem) -> str:
    pairs = data_of(problem).with_own_gaps()
    pairs = pairs.where((pairs.rows != pairs.columns) | (pairs.values > 1)).merged(np.maximum)
    banded = (pairs.values > 1).any()
    lines = [f"p {'band' if banded else 'edge'} {len(problem.cells)} {pairs.size}"]
    for row, column, gap in zip(*(part.tolist() for part in pairs), strict=True):
        lines.append(f"e {row + 1} {column + 1}" + (f" {gap}" if banded else ""))
    if (problem.demand != 1).any():
        lines += [f"n {cell} {demand}" for cell, demand in enumerate(problem.demand, 1)]
    return "\n".join(lines) + "\n"
