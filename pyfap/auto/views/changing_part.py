"""A re-plan with no change to spare, as a problem of penalties on the transmitters that are free."""

import math

import numpy as np

from pyfap.auto.views.cell_costs import MOST_CHANNELS, CellCosts
from pyfap.base.numbers import Flags, Ints, State, runs
from pyfap.channels.search.goal import Goal
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, InnerTask, Rules
from pyfap.csp.penalties import Penalties, open_penalties
from pyfap.engine.work import STEP, Working

WORK_A_RULE = 200
MOST_PAIRS = 5_000_000  # of cells in the whole network, which are all listed once


def _staying(goal: Goal) -> Flags:
    """By group, the channels on air that it may keep."""
    assert goal.scorer.keep is not None
    return goal.scorer.keep & goal.model.masks[goal.model.mask_of]


def has_no_change_to_spare(goal: Goal) -> bool:
    model, data = goal.model, goal.model.data
    if goal.scorer.keep is None or goal.scorer.objective == "span":
        return False
    kept = np.minimum(_staying(goal).sum(axis=1), model.demand).sum()
    fits = model.channels <= MOST_CHANNELS and data.gaps.size + data.co.size <= MOST_PAIRS
    return fits and bool(goal.scorer.most_moved == model.transmitters - kept)


class _Part(InnerTask):
    """`plan` has -1 for the free transmitters. What they would pay to the others is their own cost."""

    def __init__(self, goal: Goal) -> None:
        cells, staying = goal.model, _staying(goal)
        has_choice = staying.sum(axis=1) > cells.demand  # its demand has shrunk
        held = staying & ~has_choice[:, None]
        group, place = runs(held.sum(axis=1))
        self.plan = np.full(cells.transmitters, -1, np.int32)
        self.plan[(np.cumsum(cells.demand) - cells.demand)[group] + place] = np.nonzero(held)[1]
        self.free = np.flatnonzero(self.plan < 0)
        allowed = np.where(has_choice[:, None], staying, cells.masks[cells.mask_of])
        self.allowed = allowed[cells.group_of[self.free]]
        self.rules = CellCosts(goal.task).rules()

    def _paid(self, which: Flags, channels: Ints) -> Costs:
        """By these rules, whose one end is held, if the other is on these channels."""
        _, rows, (prices, are_hard) = self.rules
        distances = np.abs(self.plan[rows[which, :2]].max(axis=1)[:, None] - channels)
        pays = (rows[which, 4:5] <= distances) & (distances <= rows[which, 5:6])
        return Costs(pays * prices[which, None], pays & are_hard[which, None])

    def build(self) -> bool:
        """False if the held transmitters break a hard rule among themselves."""
        positions, rows, costs = self.rules
        ends = self.plan[rows[:, :2]]
        free_ends = (ends < 0).sum(axis=1)
        settled = self._paid(free_ends == 0, ends[free_ends == 0].min(axis=1)[:, None])
        is_whole = settled.values.dtype.kind != "f"
        constant = int(settled.values.sum()) if is_whole else math.fsum(settled.values.ravel())

        number = np.cumsum(self.plan < 0) - 1
        border = self._paid(free_ends == 1, np.arange(self.allowed.shape[1]))
        owners = number[rows[:, :2][(ends < 0) & (free_ends == 1)[:, None]]]
        unary = Costs(np.zeros(self.allowed.shape, border.values.dtype), ~self.allowed)
        np.add.at(unary.values, owners, border.values)
        np.logical_or.at(unary.forbidden, owners, border.forbidden)
        unary.values[unary.forbidden] = 0

        inside = np.column_stack((number[rows[:, :2]], rows[:, 2:]))[free_ends == 2]
        rules = Rules(positions, inside, Costs(*(part[free_ends == 2] for part in costs)))
        sizes, own = np.full(len(self.free), self.allowed.shape[1]), Costs(*map(np.ravel, unary))
        self._model = CostModel(self, sizes, own, rules=rules, constant=constant)
        return not settled.forbidden.any()

    @property
    def model(self) -> CostModel:
        return self._model


def changing_part(goal: Goal) -> Working[Penalties | None]:
    part, context = _Part(goal), goal.context
    yield max(WORK_A_RULE * len(part.rules.rows), STEP)
    if not part.free.size:
        goal.scorer.offer(part.plan)

    def offer(state: State) -> None:
        plan = part.plan.copy()
        plan[part.free] = state
        goal.scorer.offer(plan)

    def claim(bound: float) -> None:
        is_proved = bound >= inner.upper  # whose last digits may differ from the plan's value
        context.raise_bound(
            context.upper if is_proved else min(bound + context.surcharge, context.upper)
        )

    def refute() -> None:
        context.exhaust(
            context.upper, "an exhaustive search found no valid plan within max_changes"
        )

    if not part.free.size or not part.build():
        refute()
        return None
    inner = context.subproblem(offer, claim, refute)
    return open_penalties(part, inner)
