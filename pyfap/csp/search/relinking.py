"""Searches by cooling: long coolings, and a population with path relinking."""

from typing import NamedTuple

import numpy as np

from fapcore.penalties._sparse_costs import SparseCosts
from pyfap.base.numbers import Array
from pyfap.csp.penalties import Penalties, standing
from pyfap.csp.search.cooling import VAST, Cooler, Member
from pyfap.engine.context import SearchContext
from pyfap.engine.cooling import coolings
from pyfap.engine.work import STEP, Steps, Working

# Each population gets longer coolings than the last, which end lower but later.
POPULATION, FIRST_SWEEPS, SWEEPS_GROWTH, MOST_SWEEPS = 8, 300, 2.5, 20_000
CHILD_WORK = 0.4  # of a founder's: more gives better children, but fewer
PATIENCE = 60  # children without a better best member, before a new population: more digs deeper
TEMPERATURE_SPREAD = 1.3  # of the founders, whose best set the next centre: wider corrects faster
PATH_SHARES = (0.3, 0.5)  # of the way from one parent to the other: further keeps less of the first
REHEATS = (0.4, 0.65)  # of a child, times the founders' temperature: hotter keeps less of both
LEAST_DISTANCE = 0.1  # the share of variables in which members differ: variety against depth

FIRST_LONG_SWEEPS = 3000  # of the long coolings: more end lower, but answer later

# On a sparse network the searches that cross are rivals, and the coolings' prospect falls with the
# ratio of the run's best total to their own. Higher values favour the rivals.
DENSE_DEGREE, STANDING_POWER, DENSE_SHARE = 16, 8, 25


class Population:
    """Lai and Hao's scheme: a child lies on a cheap path between two members, and is then improved."""

    def __init__(self, cooler: Cooler, hot: float) -> None:
        self.cooler = cooler
        self.trial_hot = hot  # for the long coolings, which the short ones would mislead
        self.hot = hot
        self.rng = cooler.context.rng
        self.members: list[Member] = []
        self.arrivals: list[Member] = []  # from other searches

    def _found(self, work: float) -> Steps:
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

    def _child(self, work: float) -> Working[Member]:
        one, other = self.rng.choice(len(self.members), 2, replace=False)
        walk = self.cooler.walk
        walk.values = self.members[one].values
        walk.relink(self._facing(self.members[other]), self.rng.uniform(*PATH_SHARES))
        return self.cooler.reheat(self.rng.uniform(*REHEATS) * self.hot, work)

    def admit(self, child: Member) -> None:
        """Let it replace a member that is much like it, or else the worst."""
        walk = self.cooler.walk
        walk.values = child.values
        distances = [np.mean(walk.matched(it.values) != child.values) for it in self.members]
        totals = [member.total for member in self.members]
        rival = np.argmin(distances) if min(distances) < LEAST_DISTANCE else np.argmax(totals)
        if child.total <= totals[rival]:
            self.members[rival] = child

    def search(self) -> Steps:
        sweeps: float = FIRST_SWEEPS
        while True:
            work = sweeps * self.cooler.sweep
            yield from self._found(work)
            idle = 0
            while idle < PATIENCE:
                while self.arrivals:
                    self.admit(self.arrivals.pop())
                lowest = min(member.total for member in self.members)
                child = yield from self._child(CHILD_WORK * work)
                self.admit(child)
                idle = 0 if child.total < lowest else idle + 1
            sweeps = min(sweeps * SWEEPS_GROWTH, MOST_SWEEPS)


class Coolings(NamedTuple):
    """What these searches share: the fast table's costs, and the temperature that a trial found."""

    penalties: Penalties
    context: SearchContext
    costs: SparseCosts | None
    population: Population


def open_coolings(penalties: Penalties) -> Working[Coolings | None]:
    model, context = penalties.model, penalties.context
    if not len(model.edges):
        return None
    costs = penalties.sparse_costs
    yield STEP
    cooler = Cooler(penalties, costs)
    hot = yield from cooler.find_temperature()
    return Coolings(penalties, context, costs, Population(cooler, hot))


def is_dense(penalties: Penalties) -> bool:
    return 2 * len(penalties.model.edges) >= DENSE_DEGREE * len(penalties.model.sizes)


def is_vast(penalties: Penalties) -> bool:
    return len(penalties.model.sizes) > VAST


def cooling_share(penalties: Penalties) -> float:
    if penalties.cooled_total == np.inf:
        return DENSE_SHARE if is_dense(penalties) or is_vast(penalties) else 1
    if is_dense(penalties):
        return DENSE_SHARE * standing(penalties.kept_total, penalties.cooled_total)
    best = max(penalties.model.budget(penalties.context), 0)
    if is_vast(penalties):
        return 2 * DENSE_SHARE * standing(best, penalties.cooled_total)
    return 8 * max(min((best + 1) / (penalties.cooled_total + 1), 1) ** STANDING_POWER, 0.005)


def relink(shared: Coolings) -> Steps:
    return shared.population.search()


def cool_slowly(shared: Coolings) -> Steps:
    cooler, population = Cooler(shared.penalties, shared.costs), shared.population
    first, context = FIRST_LONG_SWEEPS * cooler.haste * cooler.sweep, shared.context
    for cooling in coolings(context, first, reheats=is_vast(shared.penalties)):
        cooler.set_cap(population.cooler.cap)
        cooler.scatter()
        if cooling.depth and context.best:
            cooler.walk.values = context.best.state
        schedule = cooler.schedule(population.trial_hot, afresh=True)
        for temperature, work in cooling.parts(schedule, STEP // 4):
            yield cooler.hold(temperature, work)
        cooler.hold(schedule.at(1), cooler.sweep)
        population.arrivals.append(cooler.finish())
