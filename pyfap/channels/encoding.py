"""Genes for channel problems: `ordinal` for the span, and `values` for a fixed spectrum."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from fapcore.channels._order_coder import OrderCoder
from fapcore.genetic._unranking import encode_ordinal
from pyfap.base.numbers import Array, Ints, State
from pyfap.base.pairs import Pairs
from pyfap.channels.bounds.span import quick_bounds
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.data import Plan, listed_channels
from pyfap.channels.model import Grid
from pyfap.channels.task import ChannelTask
from pyfap.csp.encoding import Spread
from pyfap.csp.spectrum_encoding import Nearness, SpectrumCoding, check_pairs
from pyfap.engine.coding import Coding
from pyfap.engine.worker import Worker


def needs_search(grid: Grid, worker: Worker) -> bool:
    if quick_bounds(grid, worker) is None:
        return False
    if grid.transmitters == 0:
        worker.offer(np.zeros(0, np.int32), 0)
    return grid.transmitters > 0


def _floors(grid: Grid) -> Array:
    """The lowest channels that a plan may gain from starting at."""
    if grid.masks.all():
        return np.zeros(1, int)
    windows, limits = Windows(grid), grid.data.restrictions
    is_new = windows.lows <= limits.highest + 1 - grid.base  # further up, all channels are alike
    floors = windows.lows[is_new & (windows.reach < grid.channels)]
    return floors if floors.size else np.zeros(1, int)


class OrderCoding(Coding):
    """The ordinal code of the order in which greedy assignment serves the transmitters.

    Those with a single allowed channel go first and have no genes. Where channels are not all
    alike, a last gene picks the lowest one to use. With `partitions` of groups, the genes are
    Matsui and Tokoro's instead, and selection goes by their `fitness`.
    """

    task: ChannelTask

    def __init__(
        self,
        task: ChannelTask,
        partitions: Sequence[Array] | None = None,
        fitness: Sequence[float] | None = None,
    ) -> None:
        self.task, self.grid, self.fitness = task, task.grid, fitness
        grid, pinned, self.floors = task.grid, np.zeros(0, int), np.zeros(1, int)
        if partitions is None:
            is_pinned = (grid.masks.sum(axis=1) == 1)[grid.mask_of]
            partitions, pinned = [np.flatnonzero(~is_pinned)], np.flatnonzero(is_pinned)
            self.floors = _floors(grid)
        self.sizes = [int(grid.demand[groups].sum()) for groups in partitions]
        # The coder numbers the transmitters so that each partition is a run.
        self.groups = np.concatenate([*partitions, pinned])
        self.transmitters = grid.transmitters_of(self.groups)

    @property
    def length(self) -> int:
        return len(self.coder.limits) if self.grid.transmitters else 0

    @cached_property
    def coder(self) -> OrderCoder:
        return OrderCoder(self.grid.reordered(self.groups), self.sizes, self.floors, self.fitness)

    def needs_search(self, worker: Worker) -> bool:
        return needs_search(self.grid, worker)

    def state(self, genes: Ints) -> State:
        plan = np.empty(self.grid.transmitters, np.int32)
        plan[self.transmitters] = self.coder.plan(genes)
        return plan

    def genes(self, state: State) -> Ints:
        """Served in the order of its channels, no transmitter gets a higher one than it has."""
        channels = np.where(state < 0, self.grid.channels, state)[self.transmitters]
        parts = np.split(channels, np.cumsum(self.sizes))[:-1]
        codes = [encode_ordinal(np.argsort(part, kind="stable")) for part in parts]
        if self.fitness is not None:
            return np.concatenate([np.zeros(len(parts), np.int32), *codes])
        floor = max(np.searchsorted(self.floors, channels.min(), "right") - 1, 0)
        return np.append(codes[0], floor).astype(np.int32)[: self.length]

    def offer(self, worker: Worker, genes: Ints, cost: float) -> None:
        if cost < worker.upper:
            worker.offer(self.state(genes), round(cost))

    def decode(self, genes: Ints) -> Plan:
        """A transmitter that finds no channel is left out."""
        state = self.state(genes)
        plan, none = self.task.decode(state), self.grid.base - 1
        if state.min() >= 0:
            return plan
        return {cell: [it for it in channels if it != none] for cell, channels in plan.items()}

    def encode(self, solution: object) -> Ints:
        """In an endless spectrum, a plan far up comes down to where the grid lies."""
        labels, limits = self.task.stated.labels, self.grid.data.restrictions
        plan = listed_channels(labels, solution)
        start = self.grid.base + int(self.floors[-1])
        drop = min(chain.from_iterable(plan.values()), default=start) - start
        if drop > 0 and not limits.bounded and (start > limits.highest or self.grid.masks.all()):
            solution = {labels.names[cell]: [it - drop for it in plan[cell]] for cell in plan}
        return super().encode(solution)


class ChannelCoding(SpectrumCoding):
    task: ChannelTask

    def __init__(self, task: ChannelTask) -> None:
        self.task, self.grid = task, task.grid
        super().__init__(self.grid.masks, self.grid.mask_of[self.grid.group_of])

    def _expanded(self, groups: Pairs) -> Pairs:
        demand = self.grid.demand
        check_pairs(self.grid.pair_count + int(demand[groups.rows] @ demand[groups.columns]))
        pairs, edge = self.grid.network.expand(groups.edges)
        return Pairs(pairs[:, 0], pairs[:, 1], groups.values[edge])

    def rules(self) -> Iterator[Nearness]:
        grid, channels = self.grid, np.arange(self.grid.channels)
        check_pairs(grid.pair_count)
        ends, gaps = grid.network.transmitter_pairs()
        pairs = Pairs(ends[:, 0], ends[:, 1], np.ones(len(gaps), int))
        is_counted = grid.data.objective == "violations"
        yield Nearness(channels, 0, gaps - 1, pairs, not is_counted)
        if is_counted:  # a cell's own channels must differ even so
            cells = grid.cell_of[grid.group_of]
            yield Nearness(
                channels, 0, 0, pairs.where(cells[ends[:, 0]] == cells[ends[:, 1]]), True
            )
        if grid.data.objective == "interference":
            for apart, amounts in enumerate((grid.data.co, grid.data.adjacent)):
                groups = grid.expand(amounts.upper().merged(np.add))
                yield Nearness(channels, apart, apart, self._expanded(groups), False)

    @cached_property
    def spread(self) -> Spread | None:
        if self.grid.data.objective != "span":
            return None
        return self.places_by_value()[:, None], (self.grid.channels - 1, 0)

    def needs_search(self, worker: Worker) -> bool:
        return needs_search(self.grid, worker)

    def offer_rounded(self, worker: Worker, state: State) -> None:
        worker.offer(state, self.grid.interference.measure(state)[1])
