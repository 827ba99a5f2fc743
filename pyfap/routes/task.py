"""Routes in a run, and each level as a cost model. A state holds the number of each one's value."""

from functools import cached_property

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.numbers import Ints, State
from pyfap.base.pacing import paced
from pyfap.base.report import Report
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, InnerTask, Rules
from pyfap.engine.task import Task
from pyfap.routes.check import as_pair, check_routes
from pyfap.routes.data import MAX_FREQUENCY, RouteData, RoutePlan

FAR = 4 * MAX_FREQUENCY  # between the two polarisations on the axis of positions
CHECK_SECONDS_A_PAIR = 5e-6


class RouteTask(Task):
    objective = "cost"

    def __init__(self, data: RouteData) -> None:
        self.data = data

    @cached_property
    def values(self) -> list[list[tuple[int, int]]]:
        choices = zip(self.data.frequencies, self.data.polarisations, strict=True)
        return [[(it, side) for side in sides for it in band] for band, sides in choices]

    @cached_property
    def sizes(self) -> Ints:
        return np.array([len(values) for values in self.values], int)

    @cached_property
    def flat(self) -> Ints:
        """All frequencies, and all polarisations."""
        return np.array([it for values in self.values for it in values], np.int64).T

    def level_and_score(self, state: State) -> tuple[int, int]:
        frequency, side = self.flat[:, np.cumsum(self.sizes) - self.sizes + state]
        (ones, others), count = self.data.pairs.T, len(self.data.pairs)
        least = self.data.least[np.arange(count), (side[ones] != side[others]).astype(int)]
        breaks = (np.abs(frequency[ones] - frequency[others])[:, None] < least).sum(axis=0)
        level = int(np.flatnonzero(breaks).max(initial=-1)) + 1
        last = (10 * count - 1) * int(breaks[level - 1])
        return level, self.base(level) + last + int(breaks.sum())

    def base(self, level: int) -> int:
        return 10 * level * len(self.data.pairs) ** 2

    def check(self, solution: object) -> Report:
        return check_routes(self.data, solution)

    def check_seconds(self) -> float:
        return CHECK_SECONDS_A_PAIR * len(self.data.pairs)

    def encode(self, solution: object) -> State:
        state = np.zeros(len(self.values), np.int32)
        for place, entry in self.data.labels.keyed(solution, "the plan").items():
            if (pair := as_pair(entry)) is None:
                name = f"route {self.data.labels[place]} has {shown(entry)}"
                raise InputError(f"{name}, expected a frequency and a polarisation")
            state[place] = self.values[place].index(pair) if pair in self.values[place] else 0
        return state

    def decode(self, state: State) -> RoutePlan:
        chosen = zip(self.data.labels.names, self.values, state.tolist(), strict=True)
        return {name: list(values[at]) for name, values, at in chosen}


class LevelTask(InnerTask):
    """All levels from this one on are hard, and the stricter ones have the score's prices."""

    def __init__(self, routes: RouteTask, level: int) -> None:
        self.routes, self.level = routes, level

    @cached_property
    def model(self) -> CostModel:
        routes, data, level = self.routes, self.routes.data, self.level
        frequency, side = routes.flat
        # Four axes, end to end. On the last two, only equal or only opposite polarisations meet.
        axes = frequency, side, frequency + FAR * side, frequency - FAR * side
        starts = np.cumsum(routes.sizes) - routes.sizes
        first = len(frequency) * np.arange(len(axes))
        rows, prices = [], []
        for one, other, on_frequency, is_equal, gap in data.ties:
            axis = first[0 if on_frequency else 1]
            for low, high in ((0, gap - 1), (gap + 1, FAR)) if is_equal else ((gap, gap),):
                if low <= high:
                    rows.append((one, other, axis + starts[one], axis + starts[other], low, high))
                    prices.append(-1)
        for (one, other), both in paced(zip(data.pairs.tolist(), data.least.tolist(), strict=True)):
            for axis, least in zip(first[2:], both, strict=True):
                ends = one, other, first[2] + starts[one], axis + starts[other]
                hard, priced = max(least[level:], default=0), dict[int, int]()
                for at, gap in enumerate(least[:level]):
                    price = 10 * len(data.pairs) if at == level - 1 else 1
                    if gap > hard:
                        priced[gap] = priced.get(gap, 0) + price
                for gap, price in [(hard, -1)] * (hard > 0) + list(priced.items()):
                    rows.append((*ends, 0, gap - 1))
                    prices.append(price)
        paid = np.array(prices, np.int64)
        listing = np.array(rows, np.int64).reshape(-1, 6)
        rules = Rules(np.concatenate(axes), listing, Costs(paid.clip(0), paid < 0))
        return CostModel(self, routes.sizes, Costs.none(len(frequency)), rules=rules)
