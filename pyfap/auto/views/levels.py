"""Routes as a problem of penalties at the level of their best plan."""

import math

from pyfap.base.numbers import State
from pyfap.csp.penalties import Penalties, open_penalties
from pyfap.engine.context import SearchContext
from pyfap.routes.data import LEVELS
from pyfap.routes.task import LevelTask, RouteTask


class Levels:
    """Breaking the level just below is so dear that those searches also try to meet it."""

    def __init__(self, task: RouteTask, context: SearchContext) -> None:
        self.task, self.context = task, context
        self._known = math.inf, LEVELS
        context.raise_bound(0)

    @property
    def reached(self) -> int:
        if (best := self.context.best) and best.value != self._known[0]:
            self._known = best.value, self.task.level_and_score(best.state)[0]
        return self._known[1]

    def as_penalties(self, level: int) -> Penalties | None:
        task, context = self.task, self.context

        def offer(state: State) -> None:
            context.offer(state, task.level_and_score(state)[1])

        def claim(bound: float) -> None:
            count = len(task.data.pairs)
            if level and bound > (level - 1) * count:  # the most that a stricter plan costs here
                above = task.base(level + 1) + 10 * count if level < LEVELS else math.inf
                context.raise_bound(min(task.base(level) + int(bound), above))

        def refute() -> None:
            context.prove_infeasible("the hard constraints cannot all hold")

        inner = context.subproblem(offer, claim, refute)
        inner.hint = context.best.state if context.best else context.hint
        return open_penalties(LevelTask(task, level), inner)
