"""Values the plans that searches find in a fixed band, or against a plan on air."""

from functools import cached_property
from itertools import chain

import numpy as np

from fapcore.channels._repeats import conflicts_outside, spread
from pyfap.base.numbers import Array, State, exactly, runs
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.sequential import span_of
from pyfap.engine.context import SearchContext


def _best_distinct(channels: State, conflicts: Array, allowed: Array) -> Array:
    """Different channels with the fewest conflicts, and of those the nearest to the given ones."""
    from scipy.optimize import linear_sum_assignment

    distances = np.abs(np.arange(allowed.shape[1]) - channels[:, None])
    costs = conflicts + distances / allowed.size
    return np.asarray(linear_sum_assignment(np.where(allowed, costs, np.inf))[1])


class Scorer:
    def __init__(self, model: ChannelModel, context: SearchContext) -> None:
        self.model, self.context = model, context
        self.objective = model.data.objective
        self.may_repeat = self.objective == "violations" and model.data.demand.max(initial=0) > 1
        baseline = model.baseline
        self.baseline = baseline if baseline and baseline.binds else None
        self.change_cost = self.baseline.change_cost if self.baseline else 0
        self.free = 0  # new transmitters, which are off the old channels at no charge
        self.forced = 0  # changes that no plan can avoid
        self.most_moved = model.transmitters
        if self.baseline:
            self.free = model.transmitters - sum(
                min(len(channels), int(model.data.demand[cell]))
                for cell, channels in self.baseline.plan.items()
            )
            if self.baseline.max_changes is not None:
                self.most_moved = min(self.most_moved, self.free + self.baseline.max_changes)

    @cached_property
    def keep(self) -> Array | None:
        """For each group, the channels that count as unchanged."""
        if not self.baseline:
            return None
        model, roles = self.model, int(self.baseline.has_roles)
        keep = np.zeros((model.size, model.channels), bool)
        plan = [self.baseline.plan.get(cell, []) for cell in range(len(model.data.demand))]
        sizes = np.array([len(channels) for channels in plan], int)
        channels = np.fromiter(chain.from_iterable(plan), np.int64) - model.base
        group, place = runs(sizes[model.cell_of])
        channel = channels[(np.cumsum(sizes) - sizes)[model.cell_of[group]] + place]
        counts = (place < roles) == (model.position[group] < roles)
        counts &= (channel >= 0) & (channel < model.channels)
        keep[group[counts], channel[counts]] = True
        return keep

    def allows_enough_changes(self) -> bool:
        """Count the changes that withdrawn channels force."""
        if self.keep is None or self.baseline is None:
            return True
        model = self.model
        staying = np.minimum((self.keep & model.masks[model.mask_of]).sum(axis=1), model.demand)
        forced = model.transmitters - int(staying.sum()) - self.free
        if forced + self.free > self.most_moved:
            on_air = np.isin(model.cell_of, [cell for cell, it in self.baseline.plan.items() if it])
            names = model.names(np.flatnonzero(on_air & (staying < model.demand)))
            self.context.prove_infeasible(
                f"at least {forced} transmitters must change, in the cells {names}, "
                f"but max_changes is {self.baseline.max_changes}"
            )
        self.forced = max(forced, 0)
        self.context.surcharge = self.baseline.price(self.forced)
        self.context.raise_objective_bound(int(self.context.objective_bound))
        return not self.context.infeasible

    def _without_repeats(self, plan: State) -> State:
        """A cell's own channels must differ even where conflicts are allowed: move the repeats."""
        model = self.model
        cells = model.cell_of[model.group_of]
        choices = model.masks.sum(axis=1)[model.mask_of[model.group_of]]
        order = np.lexsort((choices, plan, cells))
        repeats = order[1:][(np.diff(cells[order]) == 0) & (np.diff(plan[order]) == 0)]
        if not repeats.size:
            return plan
        plan, stuck = spread(model.network, plan, cells, repeats)
        # Their band is full, so a channel of the other role has to make room.
        for cell in np.unique(cells[stuck]):
            first, end = np.searchsorted(cells, [cell, cell + 1])
            plan[first:end] = _best_distinct(
                plan[first:end],
                conflicts_outside(model.network, plan, first, end),
                model.masks[model.mask_of[model.group_of[first:end]]],
            )
        return plan

    def offer(self, plan: State) -> None:
        """Hand in a complete plan, unless it breaks something hard."""
        model = self.model
        if self.may_repeat:
            plan = self._without_repeats(plan)
        conflicts, interference = model.interference.measure(plan)
        if conflicts and self.objective != "violations":
            return
        values = {"span": span_of(plan), "violations": conflicts, "interference": interference}
        value = values[self.objective]
        if self.baseline and self.keep is not None:
            moved = int((~self.keep[model.group_of, plan]).sum())
            if moved > self.most_moved:
                return
            if self.change_cost:
                value = exactly(value) + self.baseline.price(moved - self.free)
        self.context.offer(plan, value)
