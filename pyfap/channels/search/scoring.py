"""Values the plans that searches find in a fixed band, or against a plan on air."""

from functools import cached_property
from itertools import chain

import numpy as np

from fapcore.channels._repeats import conflicts_outside, spread
from pyfap.base.numbers import Array, State, exactly, runs
from pyfap.channels.model import Grid
from pyfap.channels.search.sequential import span_of
from pyfap.engine.worker import Worker


def _best_distinct(channels: State, conflicts: Array, allowed: Array) -> Array:
    """Different channels with the fewest conflicts, and of those the nearest to the given ones."""
    from scipy.optimize import linear_sum_assignment

    distances = np.abs(np.arange(allowed.shape[1]) - channels[:, None])
    costs = conflicts + distances / allowed.size
    return np.asarray(linear_sum_assignment(np.where(allowed, costs, np.inf))[1])


class Scorer:
    def __init__(self, grid: Grid, worker: Worker) -> None:
        self.grid, self.worker = grid, worker
        self.objective = grid.data.objective
        self.may_repeat = self.objective == "violations" and grid.data.demand.max(initial=0) > 1
        baseline = grid.baseline
        self.baseline = baseline if baseline and baseline.binds else None
        self.change_cost = self.baseline.change_cost if self.baseline else 0
        self.free = 0  # new transmitters, which are off the old channels at no charge
        self.forced = 0  # changes that no plan can avoid
        self.most_moved = grid.transmitters
        if self.baseline:
            self.free = grid.transmitters - sum(
                min(len(channels), int(grid.data.demand[cell]))
                for cell, channels in self.baseline.plan.items()
            )
            if self.baseline.max_changes is not None:
                self.most_moved = min(self.most_moved, self.free + self.baseline.max_changes)

    @cached_property
    def keep(self) -> Array | None:
        """For each group, the channels that count as unchanged."""
        if not self.baseline:
            return None
        grid, roles = self.grid, int(self.baseline.has_roles)
        keep = np.zeros((grid.size, grid.channels), bool)
        plan = [self.baseline.plan.get(cell, []) for cell in range(len(grid.data.demand))]
        sizes = np.array([len(channels) for channels in plan], int)
        channels = np.fromiter(chain.from_iterable(plan), np.int64) - grid.base
        group, place = runs(sizes[grid.cell_of])
        channel = channels[(np.cumsum(sizes) - sizes)[grid.cell_of[group]] + place]
        counts = (place < roles) == (grid.position[group] < roles)
        counts &= (channel >= 0) & (channel < grid.channels)
        keep[group[counts], channel[counts]] = True
        return keep

    def allows_enough_changes(self) -> bool:
        """Count the changes that withdrawn channels force."""
        if self.keep is None or self.baseline is None:
            return True
        grid = self.grid
        staying = np.minimum((self.keep & grid.masks[grid.mask_of]).sum(axis=1), grid.demand)
        forced = grid.transmitters - int(staying.sum()) - self.free
        if forced + self.free > self.most_moved:
            on_air = np.isin(grid.cell_of, [cell for cell, it in self.baseline.plan.items() if it])
            names = grid.names(np.flatnonzero(on_air & (staying < grid.demand)))
            self.worker.prove_infeasible(
                f"at least {forced} transmitters must change, in the cells {names}, "
                f"but max_changes is {self.baseline.max_changes}"
            )
        self.forced = max(forced, 0)
        self.worker.surcharge = self.baseline.price(self.forced)
        self.worker.raise_floor(int(self.worker.floor))
        return not self.worker.infeasible

    def _without_repeats(self, plan: State) -> State:
        """A cell's own channels must differ even where conflicts are allowed: move the repeats."""
        grid = self.grid
        cells = grid.cell_of[grid.group_of]
        choices = grid.masks.sum(axis=1)[grid.mask_of[grid.group_of]]
        order = np.lexsort((choices, plan, cells))
        repeats = order[1:][(np.diff(cells[order]) == 0) & (np.diff(plan[order]) == 0)]
        if not repeats.size:
            return plan
        plan, stuck = spread(grid.network, plan, cells, repeats)
        # Their band is full, so a channel of the other role has to make room.
        for cell in np.unique(cells[stuck]):
            first, end = np.searchsorted(cells, [cell, cell + 1])
            plan[first:end] = _best_distinct(
                plan[first:end],
                conflicts_outside(grid.network, plan, first, end),
                grid.masks[grid.mask_of[grid.group_of[first:end]]],
            )
        return plan

    def offer(self, plan: State) -> None:
        """Hand in a complete plan, unless it breaks something hard."""
        grid = self.grid
        if self.may_repeat:
            plan = self._without_repeats(plan)
        conflicts, interference = grid.interference.measure(plan)
        if conflicts and self.objective != "violations":
            return
        values = {"span": span_of(plan), "violations": conflicts, "interference": interference}
        value = values[self.objective]
        if self.baseline and self.keep is not None:
            moved = int((~self.keep[grid.group_of, plan]).sum())
            if moved > self.most_moved:
                return
            if self.change_cost:
                value = exactly(value) + self.baseline.price(moved - self.free)
        self.worker.offer(plan, value)
