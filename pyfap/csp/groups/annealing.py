"""Cools an annealer of values, such as the one for tied groups, in runs of growing length."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fapcore.penalties._group_annealing import GroupAnnealing
from fapcore.penalties._run_annealing import RunAnnealing
from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Ints, Reals, State
from pyfap.csp.groups.finding import Groups, tie_shapes
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.engine.context import SearchContext
from pyfap.engine.cooling import Cooling, Schedule, coolings
from pyfap.engine.work import CALL, STEP, Steps

WORK_A_UNIT = 3  # of the kernel's own, which are arcs and values
UNITS_A_VISIT = 300  # to a group, beside its arcs
# Temperatures, by what a variable's edges can cost. Hotter forgets more; colder settles weak ones.
HOT = 0.07  # of the strong variables'
COLD = 0.004  # of the weak variables'
STRONG, WEAK = 0.9, 0.2  # quantiles
NARROWEST_RANGE, WIDEST_RANGE = 10, 1e5  # of hot over cold
FIRST_SWEEPS = 6  # of the first cooling: more end lower, but answer later
LONGEST_COOLING = 20_000  # sweeps, beyond which reheating the best gains more than cooling slower
MOST_QUENCHES = 10  # to complete given values; more mend tighter spots, but delay the next
PENALTY = 2  # of a broken hard edge, in times the most that a variable can cost
PROHIBITIVE_PRICE = 8  # of a change, likewise; any more would only round the costs away
TINY = 1e-280  # keeps temperatures within the kernel's range, however small the prices


class Moves(NamedTuple):
    """What it costs to leave the values on air."""

    homes: Ints | None = None  # by variable, the values that are no change; -1 first if all are
    price: float = 0
    most: int | None = None
    weights: Ints | None = None  # by variable, how many changes its own counts for


def penalty_and_price(most: float, moves: Moves) -> tuple[float, float]:
    """Of a broken hard edge and of a change, where a variable's edges can cost so much."""
    price = min(moves.price, PROHIBITIVE_PRICE * most)
    heaviest = 1 if moves.weights is None else int(moves.weights.max())
    return max(PENALTY * (most + price * heaviest), TINY), price


def temperatures(strengths: Reals, fallback: float) -> Schedule:
    """By what each variable's edges can cost."""
    strengths = strengths[strengths > 0]
    weak, strong = np.quantile(strengths if strengths.size else [fallback], (WEAK, STRONG))
    hot = max(HOT * strong, TINY)
    cold = np.clip(COLD * weak, hot / WIDEST_RANGE, hot / NARROWEST_RANGE)
    return Schedule(float(hot), float(cold))


class Annealer:
    """`sweep` is the kernel's work for one visit to every variable."""

    def __init__(
        self,
        kernel: GroupAnnealing | RunAnnealing,
        schedule: Schedule,
        sweep: int,
        context: SearchContext,
        offer: Callable[[State], None],
    ) -> None:
        self.kernel, self.schedule, self.sweep = kernel, schedule, sweep
        self.context, self.offer = context, offer
        self.can_move = True
        self.offered = math.inf
        self.unoffered = 0

    def _hold(self, temperature: float, units: int) -> float:
        """Returns its work."""
        self.context.count(self.kernel.run(temperature, units, self.context.deadline))
        self.unoffered += WORK_A_UNIT * units + CALL
        if self.unoffered >= STEP or self.context.stopped:
            self._hand_in()
        return WORK_A_UNIT * units + CALL

    def _hand_in(self) -> None:
        self.unoffered = 0
        if self.kernel.least < self.offered:
            self.offered = self.kernel.least
            self.offer(self.kernel.values)

    def cool(self, cooling: Cooling) -> Steps:
        """Its length is in the kernel's units."""
        most = min(STEP / WORK_A_UNIT, max(self.sweep, cooling.length / 400))
        for temperature, units in cooling.parts(self.schedule, most):
            yield self._hold(temperature, units)
        yield from self.quench()

    def quench(self) -> Steps:
        """Two whole sweeps with no heat."""
        last, units = self.kernel.sweeps + 2, min(self.sweep // 4 + 1, STEP // WORK_A_UNIT)
        while self.can_move and self.kernel.sweeps < last:
            yield self._hold(self.schedule.cold / WIDEST_RANGE, units)
        self._hand_in()

    def complete(self, start: State) -> Steps:
        """Mend the hard edges that these values break, at the least cost within reach."""
        self.kernel.reset(start)
        self._hand_in()
        for _ in range(MOST_QUENCHES):
            yield from self.quench()
            if not self.kernel.broken:
                return

    def search(self) -> Steps:
        if not self.can_move:
            return
        first, longest = FIRST_SWEEPS * self.sweep, LONGEST_COOLING * self.sweep
        for cooling in coolings(self.context, first, longest=longest, reheats=True):
            if cooling.depth and self.context.best:
                self.kernel.reset(self.context.best.state)
            yield from self.cool(cooling)


class GroupAnnealer(Annealer):
    def __init__(
        self,
        model: ShapedModel,
        groups: Groups,
        context: SearchContext,
        offer: Callable[[State], None],
        moves: Moves,
    ) -> None:
        self.model = model
        most = float(model.strengths(model.is_priced).max()) or 1.0
        penalty, price = penalty_and_price(most, moves)
        changes = moves.homes, price, moves.most
        kernel = GroupAnnealing(
            model.network, *groups, context.seed(), penalty, *changes, change_weights=moves.weights
        )
        # Prices among tied variables are meant to hold, and say nothing of the others' scale.
        is_tie = tie_shapes(model)[model.shape_of]
        cluster_of = kruskal(len(model.domain_of), model.edges[is_tie])[1]
        is_between = cluster_of[model.edges[:, 0]] != cluster_of[model.edges[:, 1]]
        strengths = model.strengths(model.is_priced & is_between)[model.choices > 1]
        count = len(groups.sizes)
        sweep = UNITS_A_VISIT * count + 2 * len(model.edges) + 1
        super().__init__(kernel, temperatures(strengths, price or most), sweep, context, offer)
        self.can_move = count > 0
