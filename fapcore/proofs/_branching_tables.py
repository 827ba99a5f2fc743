"""A cost network made ready for branch and bound: reduced, ordered, and in small integers."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapcore.base._typing import Ints, Longs
from fapcore.penalties.costs import CostNetwork

MOST_TRIPLES = 1_000_000  # of values, in eliminating one variable: more take time and memory
BLOCK = 8  # rows are padded to a multiple of this
BYTES_AN_ENTRY = 24  # of a table, here and in both directions for the search
BYTES_AN_EDGE = 500
BYTES_A_VALUE = 16  # of a variable, and again on each of its edges

# Work, in about nanoseconds.
WORK_A_CALL = 2500  # of NumPy
WORK_AN_ENTRY = 6


class TooLargeError(Exception):
    """The tables do not fit in the memory allowed."""


class Eliminated(NamedTuple):
    variable: int
    neighbours: tuple[int, ...]
    choices: Ints  # its best value, by the values of the neighbours


class Tables:
    """Totals within the budget are `constant + unit * (a total of these tables)`.

    Each step that `prepare` yields is an amount of work. The search's variable i is `order[i]`.
    """

    def __init__(self, network: CostNetwork, unary: list[Longs], budget: int, memory: int) -> None:
        self.network, self.unary, self.budget, self.memory = network, unary, budget, memory
        self.constant, self.unit = 0, 1
        self.eliminated: list[Eliminated] = []
        self._distinct: list[Longs] = []
        self._numbers: dict[tuple[int, bytes], int] = {}
        # By variable and neighbour, the number of a table. Its rows are for the lower variable.
        self._links: dict[int, dict[int, int]] = {it: {} for it in range(network.variables)}

    def prepare(self, may_eliminate: bool) -> Iterator[int]:
        self._spend(BYTES_A_VALUE * sum(map(len, self.unary)))
        self.unary = [self._capped(row) for row in self.unary]
        for one, other in self.network.edges.tolist():
            sizes = len(self.unary[one]), len(self.unary[other])
            self._spend(BYTES_AN_EDGE + BYTES_A_VALUE * sum(sizes))
            if BYTES_AN_ENTRY * sizes[0] * sizes[1] > self.memory:
                raise TooLargeError
            self._link(one, other, self.network.table(one, other))
            yield 2 * WORK_A_CALL + WORK_AN_ENTRY * sizes[0] * sizes[1]
        if may_eliminate:
            yield from self._eliminate()
        used = sorted({number for links in self._links.values() for number in links.values()})
        tables = {number: self._distinct[number] for number in used}
        yield from self._choose_unit(list(tables.values()))
        yield from self._choose_order(tables)
        yield from self._lay_out(tables)
        self._distinct, self._numbers, self._links = [], {}, {}

    def restored(self, kept: Ints) -> Ints:
        """The values of all the network's variables, from those of the search's."""
        values = np.zeros(self.network.variables, np.int32)
        values[self.order] = kept
        for variable, neighbours, choices in reversed(self.eliminated):
            values[variable] = choices[tuple(values[it] for it in neighbours)]
        return values

    def _spend(self, memory: int) -> None:
        self.memory -= memory
        if self.memory < 0:
            raise TooLargeError

    def _capped(self, costs: Longs) -> Longs:
        return np.minimum(costs, self.budget + 1)

    def _link(self, lower: int, higher: int, costs: Longs) -> None:
        key = len(costs), self._capped(costs).tobytes()
        if key not in self._numbers:
            self._spend(BYTES_AN_ENTRY * costs.size + BYTES_A_VALUE * BLOCK * sum(costs.shape))
            self._numbers[key] = len(self._distinct)
            self._distinct.append(np.frombuffer(key[1], np.int64).reshape(costs.shape))
        self._links[lower][higher] = self._links[higher][lower] = self._numbers[key]

    def _table(self, one: int, other: int) -> Longs:
        table = self._distinct[self._links[one][other]]
        return table if one < other else table.T

    def _eliminate(self) -> Iterator[int]:
        """Replace each variable with at most two neighbours by a cost on those."""
        waiting = list(self._links)
        while waiting:
            variable = waiting.pop()
            if variable not in self._links or len(self._links[variable]) > 2:
                continue
            neighbours = tuple(sorted(self._links[variable]))
            shape = [len(self.unary[it]) for it in (*neighbours, variable)]
            if np.prod(shape, dtype=float) > MOST_TRIPLES:
                continue
            costs = self.unary[variable]
            for neighbour in reversed(neighbours):
                table = self._table(neighbour, variable)
                costs = costs + (table if costs.ndim == 1 else table[:, None])
                del self._links[neighbour][variable]
            del self._links[variable]
            choices = costs.argmin(axis=-1).astype(np.int32)
            self._spend(choices.nbytes)
            self.eliminated.append(Eliminated(variable, neighbours, choices))
            self._add(neighbours, self._capped(costs.min(axis=-1)))
            waiting.extend(neighbours)
            yield 12 * WORK_A_CALL + WORK_AN_ENTRY * costs.size

    def _add(self, scope: tuple[int, ...], costs: Longs) -> None:
        if not scope:
            self.constant += int(costs)
        elif len(scope) == 1:
            self.unary[scope[0]] = self._capped(self.unary[scope[0]] + costs)
        else:
            lower, higher = scope
            if higher in self._links[lower]:
                costs = costs + self._table(lower, higher)
            self._link(lower, higher, costs)

    def _choose_unit(self, tables: list[Longs]) -> Iterator[int]:
        """Costs beyond the budget are all alike, so the divisor need not divide them."""
        unary = np.concatenate([np.zeros(1, np.int64), *(self.unary[it] for it in self._links)])
        divisor = 0
        for costs in (unary, *tables):
            affordable = costs[(costs > 0) & (costs <= self.budget)]
            divisor = int(np.gcd.reduce(affordable, initial=divisor))
            yield 3 * WORK_A_CALL + WORK_AN_ENTRY * costs.size
        self.unit = divisor or self.budget + 1

    def _in_units(self, costs: Longs) -> Longs:
        """What is beyond the budget gets twice as dear, to stay so when some cost is moved out."""
        return np.where(costs > self.budget, 2 * (self.budget // self.unit + 1), costs // self.unit)

    def _choose_order(self, tables: dict[int, Longs]) -> Iterator[int]:
        """Costs flow to the end of the order, so the most tightly tied variables go there."""
        weights = {
            number: float(table.sum(dtype=float)) / table.size for number, table in tables.items()
        }
        totals = {it: sum(weights[n] for n in links.values()) for it, links in self._links.items()}
        ties = dict.fromkeys(totals, 0.0)  # to those already placed
        heap = [(0.0, -total, variable) for variable, total in totals.items()]
        heapq.heapify(heap)
        order = []
        while heap:
            variable = heapq.heappop(heap)[2]
            if ties.pop(variable, None) is None:
                continue
            order.append(variable)
            for other, number in self._links[variable].items():
                if other in ties:
                    ties[other] += weights[number]
                    heapq.heappush(heap, (-ties[other], -totals[other], other))
            yield WORK_A_CALL * (1 + len(self._links[variable]) // 4)
        self.order = np.array(order[::-1], np.int64)

    def _lay_out(self, tables: dict[int, Longs]) -> Iterator[int]:
        """Make `pool` of all tables both ways round, and `arcs` of (tail, head, start in it)."""
        highest = np.array([table.max() for table in tables.values()], np.int64)
        self.highest = int(self._in_units(highest).max(initial=0))
        # A row minimum adds two numbers of up to that size.
        kind = next(
            (it for it in (np.int16, np.int32) if 2 * self.highest <= np.iinfo(it).max), np.int64
        )
        sides, starts, end = [np.zeros(0, kind)], {}, 0
        for number, table in tables.items():
            scaled = self._in_units(table)
            for is_turned, side in ((False, scaled), (True, scaled.T)):
                padded = np.zeros((len(side), -(-side.shape[1] // BLOCK) * BLOCK), kind)
                padded[:, : side.shape[1]] = side
                sides.append(padded.ravel())
                starts[number, is_turned] = end
                end += padded.size
            yield 5 * WORK_A_CALL + WORK_AN_ENTRY * table.size
        self.pool = np.concatenate(sides)
        order = self.order.tolist()
        place = {variable: at for at, variable in enumerate(order)}
        arcs = [np.zeros((0, 3), np.int64)]
        for tail in order:
            links = self._links[tail].items()
            rows = [(place[tail], place[head], starts[n, tail > head]) for head, n in links]
            arcs.append(np.array(rows, np.int64).reshape(-1, 3))
            yield WORK_A_CALL * (1 + len(links) // 4)
        self.arcs = np.concatenate(arcs)
        self.sizes = np.array([len(self.unary[it]) for it in order], np.int64)
        unary = np.concatenate([np.zeros(0, np.int64), *(self.unary[it] for it in order)])
        self.costs = self._in_units(unary)
