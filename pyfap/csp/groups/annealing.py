"""Cools the annealer that moves tied variables together, in runs of growing length."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fapcore.penalties._group_annealing import GroupAnnealing
from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Ints, State
from pyfap.csp.groups.finding import Groups, tie_shapes
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

WORK_A_STEP = 2_500_000  # arcs and values between two yields
WORK_A_CALL = 30_000  # what a call of the kernel costs by itself, in the same unit
WORK_A_VISIT = 300  # likewise, beside the arcs
# Temperatures, by what a variable's edges can cost. Hotter forgets more; colder settles weak ones.
HOT = 0.07  # of the strong variables'
COLD = 0.004  # of the weak variables'
STRONG, WEAK = 0.9, 0.2  # quantiles
NARROWEST_RANGE, WIDEST_RANGE = 10, 1e5  # of hot over cold
# Short runs give a good plan early, and long ones a better plan later.
FIRST_SWEEPS = 6
GROWTH = 4
LONGEST_RUN = 20_000  # sweeps, beyond which reheating the best plan gains more than cooling slower
MOST_QUENCHES = 10  # to complete given values; more mend tighter spots, but delay the next
MOST_TEMPERATURES = 400  # in a run
PENALTY = 2  # of a broken hard edge, in times the most that a variable can cost
PROHIBITIVE_PRICE = 8  # of a change, likewise; any more would only round the costs away


class Moves(NamedTuple):
    """What it costs to leave the values on air."""

    homes: Ints | None = None  # by variable, the values that are no change; -1 first if all are
    price: float = 0
    most: int | None = None


class GroupAnnealer:
    def __init__(
        self,
        model: ShapedModel,
        groups: Groups,
        context: SearchContext,
        offer: Callable[[State], None],
        moves: Moves,
    ) -> None:
        self.model, self.context, self.offer = model, context, offer
        self.group_count = len(groups.sizes)
        most = float(model.strengths(model.is_priced).max()) or 1.0
        price = min(moves.price, PROHIBITIVE_PRICE * most)
        penalty = PENALTY * (most + price)
        self.kernel = GroupAnnealing(
            model.network, *groups, context.seed(), penalty, moves.homes, price, moves.most
        )
        self.hot, self.cold = self._temperatures(price or most)
        self.offered = math.inf
        self.work = 0
        self.work_a_sweep = WORK_A_VISIT * self.group_count + 2 * len(model.edges)

    def _temperatures(self, fallback: float) -> tuple[float, float]:
        model = self.model
        # Prices among tied variables are meant to hold, and say nothing of the others' scale.
        is_tie = tie_shapes(model)[model.shape_of]
        cluster_of = kruskal(len(model.domain_of), model.edges[is_tie])[1]
        is_between = cluster_of[model.edges[:, 0]] != cluster_of[model.edges[:, 1]]
        strengths = model.strengths(model.is_priced & is_between)[model.choices > 1]
        strengths = strengths[strengths > 0]
        weak, strong = np.quantile(strengths if strengths.size else [fallback], (WEAK, STRONG))
        hot = HOT * strong
        return float(hot), float(np.clip(COLD * weak, hot / WIDEST_RANGE, hot / NARROWEST_RANGE))

    def _hold(self, temperature: float, work: int) -> Search:
        while work > 0:
            part = min(work, WORK_A_STEP)
            self.context.count(self.kernel.run(temperature, part, self.context.deadline))
            work -= part
            self.work += part + WORK_A_CALL
            if self.work >= WORK_A_STEP:
                self.work = 0
                yield

    def _hand_in(self) -> None:
        if self.kernel.least < self.offered:
            self.offered = self.kernel.least
            self.offer(self.kernel.values)

    def cool(self, hot: float, sweeps: int) -> Search:
        count = min(sweeps, MOST_TEMPERATURES)
        for temperature in np.geomspace(hot, self.cold, count):
            for _ in self._hold(temperature, self.work_a_sweep * sweeps // count):
                self._hand_in()
                yield
        yield from self.quench()

    def quench(self) -> Search:
        """Two whole sweeps with no heat."""
        last = self.kernel.sweeps + 2
        while self.group_count and self.kernel.sweeps < last:
            for _ in self._hold(self.cold / WIDEST_RANGE, self.work_a_sweep // 4 + 1):
                self._hand_in()
                yield
        self._hand_in()

    def complete(self, start: State) -> Search:
        """Mend the hard edges that these values break, at the least cost within reach."""
        self.kernel.reset(start)
        self._hand_in()
        for _ in range(MOST_QUENCHES):
            yield from self.quench()
            if not self.kernel.broken:
                return

    def search(self) -> Search:
        context = self.context
        sweeps, hot = FIRST_SWEEPS, self.hot
        while self.group_count:
            begun = context.spent
            yield from self.cool(hot, sweeps)
            pace = (context.spent - begun) / sweeps
            affordable = 0.95 * (1 - context.spent) / pace if pace > 0 else math.inf
            has_matured = sweeps >= LONGEST_RUN or affordable < sweeps
            sweeps = int(max(min(sweeps * GROWTH, LONGEST_RUN, affordable), 1))
            if has_matured and context.best:
                self.kernel.reset(context.best.state)
                hot = self.hot * (self.cold / self.hot) ** (0.6 * context.rng.random())
