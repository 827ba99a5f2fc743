"""Merges links that must be an exact distance apart into one variable, as Kolen does."""

import math

import numpy as np

from fapcore.penalties.costs import MAX_POSITION
from pyfap.base.numbers import Array, Flags, State, runs
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, CostTask, Rules
from pyfap.links.data import LinkData


def _pairs_at(one: tuple[int, ...], other: tuple[int, ...], distance: int) -> list[tuple[int, int]]:
    reachable = set(other)
    steps = sorted({-distance, distance})
    return [(at, at + step) for at in one for step in steps if at + step in reachable]


class Pairing:
    """A variable is two links, or one link twice. Each of its values is a frequency for both.

    A link joins at most one pair, so the rest of a chain of "=" stays as ordinary rules.
    """

    def __init__(self, data: LinkData) -> None:
        self.data = data
        self.all_hard = data.objective != "cost"
        domains = list(data.domains)
        for link, (frequency, cost) in data.assigned.items():
            if self._is_hard(cost):
                domains[link] = (frequency,) if frequency in domains[link] else ()
        free = set(range(len(domains)))
        groups = []
        for one, other, operator, distance, cost in paced(data.constraints):
            if operator == "=" and self._is_hard(cost) and one in free and other in free:
                free -= {one, other}
                groups.append((one, other, distance))
        groups += [(link, link, 0) for link in sorted(free)]
        known: dict[tuple[tuple[int, ...], tuple[int, ...], int], Array] = {}
        blocks = []
        for one, other, distance in paced(groups):
            key = domains[one], domains[other], distance
            if key not in known:
                # A variable without values gets a forbidden one, so that it can be named later.
                known[key] = np.array(_pairs_at(*key) or [(-1, -1)], np.int64)
            blocks.append(known[key])
        self.members = np.array(groups, int).reshape(-1, 3)[:, :2]
        self.sizes = np.array([len(block) for block in blocks], int)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.frequencies = np.concatenate([np.zeros((0, 2), np.int64), *blocks])  # by value
        slots = np.zeros(len(domains), int)
        slots[self.members.ravel()] = np.arange(self.members.size)
        self.variable_of, self.side_of = np.divmod(slots, 2)

    def _is_hard(self, cost: float) -> bool:
        return cost == math.inf or (self.all_hard and cost > 0)

    def _bands(self) -> tuple[Array, Costs]:
        """Rows of (link, link, least distance, largest distance) that break a constraint."""
        bands, costs = [], []
        for one, other, operator, distance, cost in paced(self.data.constraints):
            if operator == ">":
                broken = [(0, distance)]
            else:
                broken = [(0, distance - 1), (distance + 1, MAX_POSITION)]
            for low, high in broken:
                if cost and low <= high:
                    bands.append((one, other, low, high))
                    costs.append(None if self._is_hard(cost) else cost)
        values = np.array([cost or 0 for cost in costs] or np.zeros(0, int))
        hard = np.array([cost is None for cost in costs], bool)
        return np.array(bands, np.int64).reshape(-1, 4), Costs(values, hard)

    def model(self, task: CostTask, closed: Flags | bool = False) -> CostModel:
        """The model, with these values forbidden too."""
        bands, costs = self._bands()
        variables = self.variable_of[bands[:, :2]]
        sides = self.side_of[bands[:, :2]]
        inner = variables[:, 0] == variables[:, 1]
        movable = {link: it for link, it in self.data.assigned.items() if not self._is_hard(it[1])}
        dtype = np.result_type(costs.values, np.array([0, *(cost for _, cost in movable.values())]))
        unary = Costs(np.zeros(len(self.frequencies), dtype), (self.frequencies[:, 0] < 0) | closed)

        band, place = runs(self.sizes[variables[inner, 0]])
        band = np.flatnonzero(inner)[band]
        value = self.starts[variables[band, 0]] + place
        distance = np.ptp(self.frequencies[value], axis=1)
        hit = (bands[band, 2] <= distance) & (distance <= bands[band, 3])
        np.add.at(unary.values, value[hit], costs.values[band[hit]])
        unary.forbidden[value[hit & costs.forbidden[band]]] = True
        for link, (frequency, cost) in movable.items():
            start = self.starts[self.variable_of[link]]
            values = slice(start, start + self.sizes[self.variable_of[link]])
            has_moved = self.frequencies[values, self.side_of[link]] != frequency
            unary.values[values] += np.where(has_moved, cost, 0)

        starts = sides * len(self.frequencies) + self.starts[variables]
        rows = np.column_stack((variables, starts, bands[:, 2:]))[~inner]
        rules = Rules(self.frequencies.T.ravel(), rows, Costs(*(part[~inner] for part in costs)))
        return CostModel(task, self.sizes, unary, rules=rules)

    def used(self, state: State) -> Array:
        return self.frequencies[self.starts + state]

    def objective(self, state: State) -> int:
        used = self.used(state)
        return int(used.max(initial=0)) if self.data.objective == "span" else len(np.unique(used))

    def decode(self, state: State) -> Array:
        return self.used(state)[self.variable_of, self.side_of]

    def encode(self, plan: dict[int, int]) -> State:
        """For each variable, the value nearest to the plan."""
        wanted = np.zeros(len(self.variable_of), np.int64)
        wanted[list(plan)] = list(plan.values())
        owner, place = runs(self.sizes)
        error = np.abs(self.frequencies - wanted[self.members][owner]).sum(axis=1)
        return place[np.lexsort((error, owner))[self.starts]].astype(np.int32)
