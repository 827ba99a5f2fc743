"""Searches by cooling: a population with path relinking, long coolings, and regions of the best."""

import numpy as np

from fapcore.penalties._sparse_costs import SparseCosts
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel
from pyfap.csp.search.cooling import WORK_A_STEP, Cooler, Member, Outcome
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave, named

MOST_ENTRIES = 2_000_000  # of the fast table's costs: more are slow to copy for each new cap

# Each population gets longer coolings than the last, which end lower but later.
POPULATION = 8
FIRST_SWEEPS = 300
SWEEPS_GROWTH = 2.5
MOST_SWEEPS = 20_000
CHILD_WORK = 0.4  # of a founder's
PATIENCE = 60  # children without a better best member, before a new population
BEHIND = 1.08  # times the run's best total: a population beyond it needs longer coolings, so it...
PATIENCE_BEHIND = 10  # ...starts again sooner,
SHARE_BEHIND = 0.4  # and gives time away
TEMPERATURE_SPREAD = 1.3  # founders start this far to either side, and the best set the next centre
PATH_SHARES = (0.3, 0.5)  # of the way from one parent to the other
LEAST_DISTANCE = 0.1  # the share of variables in which members differ: variety against depth

# Ways to improve a child, drawn by their recent success.
REHEATS = (0.4, 0.65)  # times the founders' temperature
TABU = len(REHEATS)
WAYS = TABU + 1
SUCCESS_KEPT = 0.9
LEAST_SUCCESS = 0.05

# Long coolings. The first ends before half of the run, so that an interrupted run has a good plan.
ENDS = (0.1, 0.47, 0.98)
LONGEST_SWEEPS = 30_000  # for the first, however long the run; each next one may take...
LONGEST_GROWTH = 3  # ...so many times more
LONG_SHARE = 2  # beside 1 for the population

# Rebuilding the best solution by regions. A longer round drifts further from it.
REBUILDING_SWEEPS = 1500
REBUILDING_SHARE = 1

# Shares of time, beside about 2 for the searches that cross. Those need a sparse network, and there
# the share falls with the ratio of the run's best total to the coolings' own.
DENSE_DEGREE = 16
DENSE_SHARE = 25
TRIAL_SHARE = 1
SPARSE_SHARE = 8
STANDING_POWER = 8
LEAST_SHARE = 0.05


class Population:
    """Lai and Hao's scheme: a child lies on a cheap path between two members, and is then improved."""

    def __init__(self, cooler: Cooler, hot: float) -> None:
        self.cooler = cooler
        self.trial_hot = hot  # for the long coolings, which the short ones would mislead
        self.hot = hot
        self.rng = cooler.context.rng
        self.members: list[Member] = []
        self.arrivals: list[Member] = []  # from other searches
        self.successes = np.full(WAYS, 0.5)

    @property
    def is_behind(self) -> bool:
        cooler = self.cooler
        return cooler.lowest > BEHIND * (cooler.model.budget(cooler.context) + cooler.model.unit)

    def share(self) -> float:
        return SHARE_BEHIND if self.is_behind else 1

    def _found(self, work: float) -> Search:
        self.cooler.soften(self.hot)
        heats = self.hot * TEMPERATURE_SPREAD ** np.linspace(1, -1, POPULATION)
        self.members = []
        for hot in heats:
            self.members.append((yield from self.cooler.cool(hot, work)))
        order = np.argsort([member.total for member in self.members], kind="stable")
        self.hot = float(np.exp(np.log(heats[order[: POPULATION // 2]]).mean()))

    def _facing(self, member: Member) -> Array:
        """The member, or its mirror image if that costs the same and is closer to the walk."""
        model, walk = self.cooler.model, self.cooler.walk
        images = [walk.matched(member.values)]
        mirrored = model.sizes - 1 - member.values
        if model.network.cost(mirrored) == member.total:
            images.append(walk.matched(mirrored))
        here = walk.values
        return min(images, key=lambda image: np.sqrt(np.abs(image - here)).sum())

    def _child(self, way: int, work: float) -> Outcome:
        one, other = self.rng.choice(len(self.members), 2, replace=False)
        walk = self.cooler.walk
        walk.values = self.members[one].values
        walk.relink(self._facing(self.members[other]), self.rng.uniform(*PATH_SHARES))
        if way == TABU:
            return self.cooler.tabu(work)
        return self.cooler.reheat(REHEATS[way] * self.hot, work)

    def admit(self, child: Member) -> bool:
        """Let it replace a member that is much like it, or else the worst. True if that is a gain."""
        walk = self.cooler.walk
        walk.values = child.values
        distances = [np.mean(walk.matched(it.values) != child.values) for it in self.members]
        totals = [member.total for member in self.members]
        rival = np.argmin(distances) if min(distances) < LEAST_DISTANCE else np.argmax(totals)
        if child.total <= totals[rival]:
            self.members[rival] = child
        return child.total < totals[rival]

    def search(self) -> Search:
        sweeps: float = FIRST_SWEEPS
        while True:
            work = sweeps * self.cooler.sweep
            yield from self._found(work)
            idle = 0
            while idle < (PATIENCE_BEHIND if self.is_behind else PATIENCE):
                while self.arrivals:
                    self.admit(self.arrivals.pop())
                lowest = min(member.total for member in self.members)
                chances = self.successes + LEAST_SUCCESS
                way = self.rng.choice(WAYS, p=chances / chances.sum())
                child = yield from self._child(way, CHILD_WORK * work)
                self.successes[way] += (1 - SUCCESS_KEPT) * (
                    self.admit(child) - self.successes[way]
                )
                idle = 0 if child.total < lowest else idle + 1
            sweeps = min(sweeps * SWEEPS_GROWTH, MOST_SWEEPS)


def _cool_slowly(cooler: Cooler, population: Population) -> Search:
    context, longest = cooler.context, LONGEST_SWEEPS * cooler.sweep
    while True:
        start, hot = context.spent, population.trial_hot
        end = next((end for end in ENDS if end > start + (1 - ENDS[-1])), 1.0)
        cooler.set_cap(population.cooler.cap)
        cooler.scatter()
        schedule, progress = cooler.schedule(hot, afresh=True), 0.0
        while progress < 1:
            by_run = (context.spent - start) / (end - start) if start < end else 0
            reached = min(max(progress + WORK_A_STEP / longest, by_run), 1)
            cooler.anneal(schedule, progress, reached, WORK_A_STEP)
            cooler.count(WORK_A_STEP)
            progress = reached
            yield
        population.arrivals.append(cooler.finish())
        longest *= LONGEST_GROWTH


def _rebuild_best(cooler: Cooler, population: Population) -> Search:
    while True:
        if best := cooler.context.best:
            cooler.set_cap(population.cooler.cap)
            cooler.walk.values = best.state
            yield from cooler.rebuild(population.hot, REBUILDING_SWEEPS * cooler.sweep)
        yield


class Coolings:
    """These searches, and the share of time that they have earned beside those that cross."""

    def __init__(self, model: CostModel, context: SearchContext, positions: Array | None) -> None:
        self.model, self.context, self.positions = model, context, positions
        self.coolers: list[Cooler] = []

    def share(self) -> float:
        model = self.model
        if 2 * len(model.network.edges) >= DENSE_DEGREE * len(model.sizes):
            return DENSE_SHARE
        if not self.coolers:
            return TRIAL_SHARE
        lowest = min(cooler.lowest for cooler in self.coolers)
        standing = (max(model.budget(self.context), 0) + 1) / (lowest + 1)
        return max(SPARSE_SHARE * min(standing, 1) ** STANDING_POWER, LEAST_SHARE)

    def _sparse_costs(self) -> SparseCosts | None:
        costs = SparseCosts(self.model.network, MOST_ENTRIES, self.positions, self.context.deadline)
        return costs if costs.complete else None

    def search(self) -> Search:
        model, context = self.model, self.context
        if not len(model.network.edges):
            return
        costs = self._sparse_costs()
        yield
        cooler = Cooler(model, costs, context)
        population = Population(cooler, (yield from cooler.find_temperature()))
        self.coolers = [cooler, Cooler(model, costs, context)]
        slowly = _cool_slowly(self.coolers[1], population)
        rebuilding = _rebuild_best(Cooler(model, costs, context), population)
        searches: list[tuple[Share, Search]] = [
            (population.share, named("penalties/relinking", context, population.search())),
            (LONG_SHARE, named("penalties/cooling", context, slowly)),
            (REBUILDING_SHARE, named("penalties/regions", context, rebuilding)),
        ]
        yield from interleave(context, searches)
