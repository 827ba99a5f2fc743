"""A channel problem as the kernels see it."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from fapcore.channels.interference import Interference
from fapcore.channels.network import MAX_CHANNELS, Network
from pyfap.base.errors import InputError, listed
from pyfap.base.numbers import Array, Ints, State, runs
from pyfap.base.pacing import paced
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.data import ChannelData
from pyfap.channels.replanning import Baseline
from pyfap.channels.restrictions import Choice, with_fixed_in_place

MAX_GRID_BITS = 2**33
MAX_MASK_BYTES = 2**30


class ChannelModel:
    """Splits each cell into groups of interchangeable transmitters, and counts channels from 0.

    A control channel with rules of its own, and each fixed channel, is a group of one. A state is
    one channel a transmitter, cell by cell, with -1 for none.
    """

    def __init__(self, data: ChannelData, baseline: Baseline | None) -> None:
        self.data, self.baseline = data, baseline
        self.base = data.restrictions.lowest
        self.has_roles = data.has_roles or bool(baseline and baseline.has_roles)
        singles = np.minimum(data.demand, int(self.has_roles))
        for cell, channels in data.restrictions.fixed.items():
            singles[cell] = max(singles[cell], len(channels))
        by_place = list(data.restrictions.by_place)
        singles[by_place] = data.demand[by_place]
        self._counts = singles + (data.demand > singles)
        self._firsts = np.cumsum(self._counts) - self._counts
        self.cell_of, self.position = runs(self._counts)
        rest = (data.demand - singles)[self.cell_of]
        self.demand = np.where(self.position < singles[self.cell_of], 1, rest)
        self.size = len(self.demand)
        self.group_of = np.repeat(np.arange(self.size), self.demand)
        self.transmitters = len(self.group_of)
        gaps, own_gap = self._group_gaps(), data.own_gap[self.cell_of]
        within = gaps.where(gaps.rows == gaps.columns)
        own_gap[within.rows] = np.maximum(own_gap[within.rows], within.values)
        self.own_gap = np.where(self.demand > 1, own_gap, 1)
        self.gaps = gaps.where(gaps.rows != gaps.columns) if within.size else gaps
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
        is_special = np.isin(self.cell_of, list(limits.special_cells))
        keys: dict[Choice, int] = {}
        mask_of = np.zeros(self.size, np.int32)
        for group in paced(np.flatnonzero(is_special).tolist()):
            choice = limits.choice(int(self.cell_of[group]), int(self.position[group]))
            mask_of[group] = keys.setdefault(choice, len(keys))
        band_of = np.minimum(self.position, int(limits.has_bands))
        for band in np.unique(band_of[~is_special]).tolist():
            usual = keys.setdefault(Choice(band, None, (), None), len(keys))
            mask_of[~is_special & (band_of == band)] = usual
        if len(keys) * self.channels > MAX_MASK_BYTES:
            raise InputError(f"{len(keys):,} lists of {self.channels:,} channels are too many")
        choices = list(keys) or [Choice(0, None, (), None)]
        masks = limits.flags(choices, self.base + np.arange(self.channels))
        if limits.spectrum is None:
            is_endless = [it.band is not None and it.allowed is None for it in choices]
            masks[is_endless, : max(1 - self.base, 0)] = False
        return masks, mask_of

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

    def kind_of_channels(self, groups: Ints) -> str:
        """For a reason: the band's name, if these groups all draw on the same one."""
        is_control = self.position[groups] == 0
        if not self.data.restrictions.has_bands or is_control.any() != is_control.all():
            return "channels"
        return "control channels" if is_control.all() else "traffic channels"

    def transmitters_of(self, groups: Ints) -> Array:
        """The transmitters of these groups, group by group."""
        owner, place = runs(self.demand[groups])
        return (np.cumsum(self.demand) - self.demand)[groups][owner] + place

    def encode(self, plan: dict[int, list[int]]) -> State:
        """The state nearest to a plan that may be partial, too long or outside the spectrum."""
        state = [-1] * self.transmitters
        demands, fixed = self.data.demand.tolist(), self.data.restrictions.fixed
        starts = (np.cumsum(self.data.demand) - self.data.demand).tolist()
        for cell, channels in plan.items():
            if cell in fixed:
                channels = with_fixed_in_place(channels, fixed[cell], self.has_roles)
            for place, channel in enumerate(channels[: demands[cell]]):
                if 0 <= channel - self.base < self.channels:
                    state[starts[cell] + place] = channel - self.base
        return np.array(state, np.int32)

    def decode(self, state: State) -> list[list[int]]:
        channels = (state[np.lexsort((state, self.group_of))].astype(int) + self.base).tolist()
        ends = [0, *np.cumsum(self.data.demand).tolist()]
        return [channels[start:end] for start, end in pairwise(ends)]
