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
from pyfap.channels.model import ChannelModel
from pyfap.channels.task import ChannelTask
from pyfap.csp.encoding import Spread
from pyfap.csp.spectrum_encoding import Nearness, SpectrumCoding, check_pairs
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.coding import Coding


def needs_search(model: ChannelModel, context: SearchContext) -> bool:
    if quick_bounds(model, context) is None:
        return False
    if model.transmitters == 0:
        context.offer(np.zeros(0, np.int32), 0)
    return model.transmitters > 0


def _floors(model: ChannelModel) -> Array:
    """The lowest channels that a plan may gain from starting at."""
    if model.masks.all():
        return np.zeros(1, int)
    windows, limits = Windows(model), model.data.restrictions
    is_new = windows.lows <= limits.highest + 1 - model.base  # further up, all channels are alike
    floors = windows.lows[is_new & (windows.reach < model.channels)]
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
        self.task, self.model, self.fitness = task, task.model, fitness
        model, pinned, self.floors = task.model, np.zeros(0, int), np.zeros(1, int)
        if partitions is None:
            is_pinned = (model.masks.sum(axis=1) == 1)[model.mask_of]
            partitions, pinned = [np.flatnonzero(~is_pinned)], np.flatnonzero(is_pinned)
            self.floors = _floors(model)
        self.sizes = [int(model.demand[groups].sum()) for groups in partitions]
        # The coder numbers the transmitters so that each partition is a run.
        self.groups = np.concatenate([*partitions, pinned])
        self.transmitters = model.transmitters_of(self.groups)

    @property
    def length(self) -> int:
        return len(self.coder.limits) if self.model.transmitters else 0

    @cached_property
    def coder(self) -> OrderCoder:
        return OrderCoder(self.model.reordered(self.groups), self.sizes, self.floors, self.fitness)

    def needs_search(self, context: SearchContext) -> bool:
        return needs_search(self.model, context)

    def state(self, genes: Ints) -> State:
        plan = np.empty(self.model.transmitters, np.int32)
        plan[self.transmitters] = self.coder.plan(genes)
        return plan

    def genes(self, state: State) -> Ints:
        """Served in the order of its channels, no transmitter gets a higher one than it has."""
        channels = np.where(state < 0, self.model.channels, state)[self.transmitters]
        parts = np.split(channels, np.cumsum(self.sizes))[:-1]
        codes = [encode_ordinal(np.argsort(part, kind="stable")) for part in parts]
        if self.fitness is not None:
            return np.concatenate([np.zeros(len(parts), np.int32), *codes])
        floor = max(np.searchsorted(self.floors, channels.min(), "right") - 1, 0)
        return np.append(codes[0], floor).astype(np.int32)[: self.length]

    def offer(self, context: SearchContext, genes: Ints, cost: float) -> None:
        if cost < context.upper:
            context.offer(self.state(genes), round(cost))

    def decode(self, genes: Ints) -> Plan:
        """A transmitter that finds no channel is left out."""
        state = self.state(genes)
        plan, none = self.task.decode(state), self.model.base - 1
        if state.min() >= 0:
            return plan
        return {cell: [it for it in channels if it != none] for cell, channels in plan.items()}

    def encode(self, solution: object) -> Ints:
        """In an endless spectrum, a plan far up comes down to where the grid lies."""
        labels, limits = self.task.stated.labels, self.model.data.restrictions
        plan = listed_channels(labels, solution)
        start = self.model.base + int(self.floors[-1])
        drop = min(chain.from_iterable(plan.values()), default=start) - start
        if drop > 0 and not limits.bounded and (start > limits.highest or self.model.masks.all()):
            solution = {labels.names[cell]: [it - drop for it in plan[cell]] for cell in plan}
        return super().encode(solution)


class ChannelCoding(SpectrumCoding):
    task: ChannelTask

    def __init__(self, task: ChannelTask) -> None:
        self.task, self.model = task, task.model
        super().__init__(self.model.masks, self.model.mask_of[self.model.group_of])

    def _expanded(self, groups: Pairs) -> Pairs:
        demand = self.model.demand
        check_pairs(self.model.pair_count + int(demand[groups.rows] @ demand[groups.columns]))
        pairs, edge = self.model.network.expand(groups.edges)
        return Pairs(pairs[:, 0], pairs[:, 1], groups.values[edge])

    def rules(self) -> Iterator[Nearness]:
        model, channels = self.model, np.arange(self.model.channels)
        check_pairs(model.pair_count)
        ends, gaps = model.network.transmitter_pairs()
        pairs = Pairs(ends[:, 0], ends[:, 1], np.ones(len(gaps), int))
        is_counted = model.data.objective == "violations"
        yield Nearness(channels, 0, gaps - 1, pairs, not is_counted)
        if is_counted:  # a cell's own channels must differ even so
            cells = model.cell_of[model.group_of]
            yield Nearness(
                channels, 0, 0, pairs.where(cells[ends[:, 0]] == cells[ends[:, 1]]), True
            )
        if model.data.objective == "interference":
            for apart, amounts in enumerate((model.data.co, model.data.adjacent)):
                groups = model.expand(amounts.upper().merged(np.add))
                yield Nearness(channels, apart, apart, self._expanded(groups), False)

    @cached_property
    def spread(self) -> Spread | None:
        if self.model.data.objective != "span":
            return None
        return self.places_by_value()[:, None], (self.model.channels - 1, 0)

    def needs_search(self, context: SearchContext) -> bool:
        return needs_search(self.model, context)

    def offer_rounded(self, context: SearchContext, state: State) -> None:
        context.offer(state, self.model.interference.measure(state)[1])
