"""Coolings whose moves keep the hard rules, and the prices that act like them.

Single moves freeze where such rules leave a variable few values. These move several at once.
"""

import math
from collections.abc import Callable

import numpy as np

from fapcore.penalties._capped_table import CappedTableSearch
from fapcore.penalties._mending import Mending
from pyfap.base.numbers import Ints
from pyfap.csp.model import ScaledCosts
from pyfap.csp.penalties import Penalties, standing
from pyfap.csp.search.crosser import Crosser
from pyfap.engine.cooling import Schedule, coolings
from pyfap.engine.work import STEP, Steps, Working

# The trial cooling goes by halves. Its curve of costs tells where coolings start and end.
TRIAL_SWEEPS = 6  # at each temperature: more judge better, but later
HOT_FALL, COLD_FALL = 0.5, 0.04  # of the whole fall still to come: wider is safer, but hastier
COLD_DIVISOR = 5  # the last temperature is the least price over this: colder only freezes
TOP = 3  # times the dearest price: higher is surer to melt, but passes the fast table's cap
FIRST_SWEEPS = 50  # more end lower, but answer later
SHARE = 50  # while they lead: more takes the time of the bounds and of the rivals
CAP_RATIO = 40  # a rule's cost in the fast table, over the dearest price: more loses precision


def _rule_level(model: ScaledCosts) -> int:
    """A single price is not a rule here, as nothing else would be left to improve."""
    is_priced = len(model.soft_levels) > 1 and not model.has_hard_pairs
    return model.barrier if is_priced else model.hard


def _prices(model: ScaledCosts) -> Ints:
    return model.soft_levels[model.soft_levels < _rule_level(model)]


def has_rules_and_prices(penalties: Penalties) -> bool:
    model = penalties.model
    has_rules = model.has_hard_pairs or _rule_level(model) < model.hard
    return has_rules and _prices(model).size > 0 and len(model.edges) > 0


def keeping_share(penalties: Penalties) -> float:
    """They wait for a solution that breaks few rules."""
    best = penalties.model.budget(penalties.context)
    if not penalties.context.best:
        return 0
    return SHARE * (1 if penalties.kept_total == math.inf else standing(best, penalties.kept_total))


class _Keeper:
    def __init__(
        self,
        penalties: Penalties,
        walk: CappedTableSearch | Mending,
        hold: Callable[[float, int], None],
        sweep: float,
    ) -> None:
        self.penalties, self.walk, self.hold = penalties, walk, hold
        self.model, self.context = penalties.model, penalties.context
        self.crosser = Crosser(self.model, self.context)
        self.sweep = int(sweep) + 1
        self.least = math.inf

    def _restart(self) -> None:
        assert self.context.best
        self.walk.values = self.context.best.state

    def _forget_start(self) -> None:
        """It may be another search's best, which must not count for this one's standing."""
        self.walk.values = self.walk.values

    def _hand_in(self) -> None:
        members, totals = self.crosser.polish(self.walk.best_values[None])
        self.crosser.feed_best(members)
        self.least = min(self.least, int(totals[0]))
        self.penalties.kept_total = min(self.penalties.kept_total, self.least)

    def _trial(self) -> Working[Schedule]:
        prices = _prices(self.model)
        top, last = TOP * float(prices[-1]), float(prices[0]) / COLD_DIVISOR
        ladder = np.geomspace(top, last, min(math.ceil(math.log2(top / last)), 30))
        costs = []
        self._restart()
        for temperature in ladder:
            self.hold(temperature, TRIAL_SWEEPS * self.sweep)
            costs.append(self.walk.cost)
            if len(costs) == 1:
                self._forget_start()
            yield TRIAL_SWEEPS * self.sweep
        self._hand_in()
        falling = np.minimum.accumulate(np.array(costs[int(np.argmax(costs)) :], float))
        to_come = (falling - falling[-1]) / max(falling[0] - falling[-1], 1)
        logs = np.log(ladder[-len(falling) :])
        hot, cold = np.exp(np.interp([-HOT_FALL, -COLD_FALL], -to_come, logs)).tolist()
        return Schedule(hot, cold, last=min(last, cold))

    def search(self) -> Steps:
        context = self.context
        schedule = yield from self._trial()
        for cooling in coolings(context, FIRST_SWEEPS * self.sweep):
            self._restart()
            for temperature, work in cooling.parts(schedule, max(STEP // 4, self.sweep)):
                before = self.walk.work
                self.hold(temperature, work)
                context.count(work // self.sweep)
                context.prospect = standing(self.model.budget(context), self.least)
                yield self.walk.work - before
                if temperature > schedule.cold:
                    self._forget_start()
            self._hand_in()
            yield 4 * self.crosser.work


def anneal_chains(penalties: Penalties) -> Steps:
    """Two values trade places along a Kempe chain. That suits rules that keep values apart."""
    model, costs = penalties.model, penalties.sparse_costs
    if not costs:
        return
    cap = min(_rule_level(model), CAP_RATIO * int(_prices(model)[-1]))
    walk = CappedTableSearch(costs, cap, penalties.context.seed())

    def hold(temperature: float, work: int) -> None:
        walk.anneal(temperature, temperature, work, swaps=1, chains=True)

    sweep = len(model.sizes) * (walk.chunks_a_move + 100)
    yield from _Keeper(penalties, walk, hold, sweep).search()


def anneal_mending(penalties: Penalties) -> Steps:
    """A move pushes others out, which move on in turn. That suits rules of any kind."""
    model, context = penalties.model, penalties.context
    walk = Mending(model.network, _rule_level(model), context.seed())

    def hold(temperature: float, work: int) -> None:
        walk.anneal(temperature, work, context.deadline)

    sweep = model.sizes[model.edges].sum() + 100 * len(model.sizes)
    return _Keeper(penalties, walk, hold, sweep).search()
