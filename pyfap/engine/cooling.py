"""How every annealer cools: the shape of one cooling, and how long each of a run's takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyfap.engine.context import SearchContext

LEAD, TAIL = 0.15, 0.1  # of a cooling, taken from its main range to set dear and cheap costs
FEWEST_TEMPERATURES = 10  # in a cooling: more are smoother, but each costs a call
GROWTH = 4  # from one cooling to the next: more reaches a deep one sooner, and tries fewer starts
RESTARTING = 1.03  # in its place, where many starts beat one deep cooling
# Where long coolings end. The first does so halfway, so that a run that is cut short loses little.
HALFWAY, END = 0.48, 0.98
REHEAT_DEPTH = 0.35  # how far along its schedule a good solution starts: deeper keeps more of it


class Schedule(NamedTuple):
    """Geometric from hot to cold, after a lead from `top` and before a tail to `last`, if given."""

    hot: float
    cold: float
    top: float | None = None
    last: float | None = None

    @property
    def corners(self) -> list[tuple[float, float]]:
        """The progress and the temperature where each stage begins or ends."""
        lead = [(0.0, self.top), (LEAD, self.hot)] if self.top else [(0.0, self.hot)]
        return lead + ([(1 - TAIL, self.cold), (1, self.last)] if self.last else [(1, self.cold)])

    def at(self, progress: float) -> float:
        marks, temperatures = zip(*self.corners, strict=True)
        return math.exp(np.interp(progress, marks, np.log(temperatures)))


@dataclass
class Cooling:
    """It ends after `length`, in the annealer's own unit, or when `end` of the run is spent."""

    context: SearchContext
    length: float
    end: float = math.inf
    fills: bool = False  # it goes on until `end`, whatever its length
    depth: float = 0  # where to start along the schedule, if from the best solution

    def warm(self) -> None:
        """Start somewhere along the schedule, as the solution in hand is worth keeping."""
        self.depth = self.depth or 2 * REHEAT_DEPTH * self.context.rng.random()

    def parts(self, schedule: Schedule, most: float) -> Iterator[tuple[float, int]]:
        """Each temperature, and for how long to hold it: at most so long, but at least 1."""
        begun, done = self.context.spent, 0
        part = max(int(min(most, self.length / FEWEST_TEMPERATURES)), 1)
        while True:
            by_run = (self.context.spent - begun) / (self.end - begun)
            progress = by_run if self.fills else max(by_run, done / self.length)
            if progress >= 1:
                return
            yield schedule.at(self.depth + (1 - self.depth) * progress), part
            done += part


def coolings(
    context: SearchContext,
    length: float,
    growth: float = GROWTH,
    longest: float = math.inf,
    *,
    reheats: bool = False,
) -> Iterator[Cooling]:
    """Short ones give a good solution early. One that would be the last to fit takes all the time.

    With `reheats`, those that follow such a one, or the longest, start from the best solution.
    """
    pace, has_matured = 0.0, False  # the share of the run for one unit of length
    while True:
        begun = context.spent
        end = HALFWAY if 2 * begun < HALFWAY else END if begun < END else math.inf
        fills = min(growth * length, longest) * pace > end - begun
        yield Cooling(context, length, end, fills, REHEAT_DEPTH * (reheats and has_matured))
        has_matured = has_matured or fills or length == longest
        pace, length = (context.spent - begun) / length, min(growth * length, longest)
