"""A channel problem as the kernels see it."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from fapcore.interference import Interference
from fapcore.network import MAX_CHANNELS, Network
from pyfap.base.errors import InputError, listed
from pyfap.base.numbers import Array, Ints, State, runs
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.data import ChannelData
from pyfap.channels.replanning import Baseline

MAX_GRID_BITS = 2**33
MAX_MASK_BYTES = 2**30


class Grid:
    """Splits each cell into groups of interchangeable transmitters, and counts channels from 0.

    A control channel with rules of its own, and each fixed channel, is a group of one. A state is
    one channel a transmitter, cell by cell, with -1 for none.
    """

    def __init__(self, data: ChannelData, baseline: Baseline | None) -> None:
        self.data, self.baseline = data, baseline
        self.base = data.restrictions.lowest
        singles = np.minimum(data.demand, int(data.has_roles))
        for cell, channels in data.restrictions.fixed.items():
            singles[cell] = max(singles[cell], len(channels))
        self._counts = singles + (data.demand > singles)
        self._firsts = np.cumsum(self._counts) - self._counts
        self.cell_of, self.position = runs(self._counts)
        rest = (data.demand - singles)[self.cell_of]
        self.demand = np.where(self.position < singles[self.cell_of], 1, rest)
        self.size = len(self.demand)
        self.group_of = np.repeat(np.arange(self.size), self.demand)
        self.transmitters = len(self.group_of)
        self.own_gap = np.where(self.demand > 1, data.own_gap[self.cell_of], 1)
        self.gaps = self._group_gaps()
        self.channels = self._width()
        self.masks, self.mask_of = self._masks()
        self.restricted = data.restrictions.bounded or not self.masks.all()

    def expand(self, pairs: Pairs) -> Pairs:
        """Each pair of cells as all the pairs of their groups."""
        if (self._counts == 1).all():
            return pairs
        widths = self._counts[pairs.columns]
        pair, place = runs(self._counts[pairs.rows] * widths)
        row, column = np.divmod(place, widths[pair])
        rows, columns = self._firsts[pairs.rows][pair], self._firsts[pairs.columns][pair]
        return Pairs(rows + row, columns + column, pairs.values[pair])

    def _group_gaps(self) -> Pairs:
        data = self.data
        split = np.flatnonzero(self._counts > 1)
        within = self.expand(Pairs(split, split, data.own_gap[split]))
        parts = [self.expand(data.gaps), within.where(within.rows < within.columns)]
        for pairs, roles in (
            (data.control_gaps, (True, True)),
            (data.traffic_gaps, (False, False)),
            (data.mixed_gaps, (True, False)),
        ):
            groups = self.expand(pairs)
            row, column = (self.position[ends] == 0 for ends in groups[:2])
            parts.append(groups.where((row == roles[0]) & (column == roles[1])).upper())
        return joined(*parts).merged(np.maximum)

    @cached_property
    def load(self) -> Array:
        """For each group, the most channels that other transmitters can block for one of its own."""
        rows, columns, gaps = self.gaps
        reach = 2 * gaps - 1
        load = np.bincount(rows, reach * self.demand[columns], self.size)
        load = load + np.bincount(columns, reach * self.demand[rows], self.size)
        return load.astype(np.int64) + (self.demand - 1) * (2 * self.own_gap - 1)

    def _width(self) -> int:
        limits = self.data.restrictions
        width = limits.highest - limits.lowest + 1
        if not limits.bounded:
            old_plan = self.baseline.plan if self.baseline else {}
            on_air = max((max(it, default=0) for it in old_plan.values()), default=0)
            width = max(width, on_air - limits.lowest + 1)
            # Greedy assignment never needs more than this.
            width = min(width + int(self.load.max(initial=0)) + 1, MAX_CHANNELS)
            if ((self.demand - 1) * self.own_gap >= width).any() or on_air >= self.base + width:
                raise InputError(f"a plan needs more than the limit of {MAX_CHANNELS:,} channels")
        if width * self.size > MAX_GRID_BITS:
            raise InputError(f"{self.size:,} cells with {width:,} channels are beyond the limit")
        return width

    def _masks(self) -> tuple[Array, Array]:
        """The distinct sets of allowed channels, and each group's."""
        limits = self.data.restrictions
        keys: dict[tuple[tuple[int, ...] | None, tuple[int, ...], int | None], int] = {}
        mask_of = np.zeros(self.size, np.int32)
        if limits.allowed or limits.blocked or limits.fixed:
            for group, (cell, place) in enumerate(zip(self.cell_of, self.position, strict=True)):
                fixed = limits.fixed.get(cell, ())
                pinned = fixed[place] if place < len(fixed) else None
                key = limits.allowed.get(cell), limits.blocked.get(cell, ()), pinned
                mask_of[group] = keys.setdefault(key, len(keys))
        if len(keys) * self.channels > MAX_MASK_BYTES:
            raise InputError(f"{len(keys):,} lists of {self.channels:,} channels are too many")
        channels = self.base + np.arange(self.channels)
        band = np.full(self.channels, True)
        if limits.spectrum is not None:
            band = np.isin(channels, limits.spectrum)
        masks = []
        for allowed, blocked, pinned in keys or [(None, (), None)]:
            mask = band & ~np.isin(channels, blocked)
            if allowed is not None:
                mask &= np.isin(channels, allowed)
            elif limits.spectrum is None:
                mask &= channels > 0
            masks.append(mask if pinned is None else mask & (channels == pinned))
        return np.array(masks), mask_of

    @cached_property
    def network(self) -> Network:
        gaps, masks = self.gaps, (self.masks, self.mask_of)
        return Network(self.demand, self.own_gap, gaps.edges, gaps.values, self.channels, *masks)

    @cached_property
    def interference(self) -> Interference:
        """Both directions added up. It is empty unless it is the objective."""
        data = self.data
        if data.objective != "interference":
            return Interference(self.network)
        # As complex numbers, the two kinds share one list of pairs.
        adjacent = data.adjacent._replace(values=1j * data.adjacent.values)
        pairs = self.expand(joined(data.co, adjacent).upper().merged(np.add))
        return Interference(self.network, pairs.edges, pairs.values.real, pairs.values.imag)

    def induced(self, groups: Ints) -> Pairs:
        """The separations among these groups, which are numbered by their place in the list."""
        place = np.full(self.size, -1)
        place[groups] = np.arange(len(groups))
        inside = self.gaps.where((place[self.gaps.rows] >= 0) & (place[self.gaps.columns] >= 0))
        return Pairs(place[inside.rows], place[inside.columns], inside.values)

    def reordered(self, groups: Ints) -> Network:
        """The network of these groups alone, in this order."""
        gaps, sizes = self.induced(groups), (self.demand[groups], self.own_gap[groups])
        masks = self.masks, self.mask_of[groups]
        return Network(*sizes, gaps.edges, gaps.values, self.channels, *masks)

    @cached_property
    def pair_count(self) -> int:
        """How many pairs of transmitters need a separation."""
        between = self.demand[self.gaps.rows] * self.demand[self.gaps.columns]
        return int(between.sum() + (self.demand * (self.demand - 1) // 2).sum())

    def confines(self, groups: Ints) -> bool:
        """Whether the user has limited the channels of all these groups.

        In an endless spectrum the grid ends above every named channel, where no list reaches.
        """
        reaches_top = self.masks[self.mask_of[groups], -1].any()
        return self.data.restrictions.bounded or not reaches_top

    @property
    def is_complete(self) -> bool:
        """Whether a problem that has a plan has one within the grid."""
        return self.data.restrictions.bounded or self.channels < MAX_CHANNELS

    def names(self, groups: Ints) -> str:
        return listed(self.data.labels.take(np.unique(self.cell_of[groups])))

    def transmitters_of(self, groups: Ints) -> Array:
        """The transmitters of these groups, group by group."""
        owner, place = runs(self.demand[groups])
        return (np.cumsum(self.demand) - self.demand)[groups][owner] + place

    def encode(self, plan: dict[int, list[int]]) -> State:
        """The state nearest to a plan that may be partial, too long or outside the spectrum."""
        state = np.full(self.transmitters, -1, np.int32)
        data = self.data
        starts = np.cumsum(data.demand) - data.demand
        for cell, given in plan.items():
            channels = _with_fixed_in_place(
                given, data.restrictions.fixed.get(cell, ()), data.has_roles
            )
            for place, channel in enumerate(channels[: data.demand[cell]]):
                if 0 <= channel - self.base < self.channels:
                    state[starts[cell] + place] = channel - self.base
        return state

    def decode(self, state: State) -> list[list[int]]:
        channels = (state[np.lexsort((state, self.group_of))].astype(int) + self.base).tolist()
        ends = [0, *np.cumsum(self.data.demand).tolist()]
        return [channels[start:end] for start, end in pairwise(ends)]


def _with_fixed_in_place(
    given: list[int], fixed: tuple[int | None, ...], has_roles: bool
) -> list[int]:
    """Swap a cell's fixed channels to their places. A control channel with own rules stays put."""
    channels = list(given)
    first = 1 if has_roles else 0
    for place in range(first, min(len(fixed), len(channels))):
        for found in range(first, len(channels)):
            is_settled = found < place and fixed[found] == fixed[place]
            if channels[found] == fixed[place] and not is_settled:
                channels[place], channels[found] = channels[found], channels[place]
                break
    return channels
