"""Which channels each cell may and must use."""

from collections.abc import Mapping, Sequence
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame, lists_by_label
from pyfap.base.labels import Labels, sequence
from pyfap.base.numbers import Array, Flags, Ints, as_array, checked, whole
from pyfap.base.pacing import keep_pace

MAX_CHANNEL = 10**9
MAX_RANGE = 1_000_000
BANDS = ("control_spectrum", "traffic_spectrum")


def channel_set(values: Any, name: str) -> tuple[int, ...]:
    if isinstance(values, range) and values[MAX_RANGE:]:  # len() can overflow
        raise InputError(f"{name} has more than the limit of {MAX_RANGE:,} channels")
    if is_frame(values) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    array = as_array(sequence(values, name), name)
    if array.ndim != 1 or array.dtype.kind == "b":
        raise InputError(f"{name} is {shown(values)}, expected a list of channels")
    channels = checked(array, lambda _: f"a channel in {name}", 0, MAX_CHANNEL, integral=True)
    return tuple(np.unique(channels).tolist())


class Choice(NamedTuple):
    """What limits one transmitter. Equal choices leave the same channels."""

    band: int | None  # 0 or 1, as the place for `Restrictions.band`; None for any channel
    allowed: tuple[int, ...] | None
    blocked: tuple[int, ...]
    pinned: int | None


def _flags(lists: Sequence[tuple[int, ...] | None], channels: Ints) -> Flags:
    """A row for each list of channels, where None is all of them."""
    keep_pace()
    flags = np.zeros((len(lists), len(channels)), bool)
    flags[[it is None for it in lists]] = True
    rows = np.arange(len(lists)).repeat([len(it or ()) for it in lists])
    listed = np.fromiter(chain.from_iterable(filter(None, lists)), np.int64)
    columns = np.searchsorted(channels, listed).clip(0, len(channels) - 1)
    inside = channels[columns] == listed
    flags[rows[inside], columns[inside]] = True
    return flags


class Restrictions:
    """The spectrum, and each cell's allowed, blocked and fixed channels by its position.

    With bands, a cell's first channel must lie in the control band and its others in the traffic
    band. The spectrum then holds both.
    """

    control: tuple[int, ...] | None = None
    traffic: tuple[int, ...] | None = None
    by_place: Mapping[int, Sequence[tuple[int, ...]]] = MappingProxyType({})  # narrows `allowed`
    caveat = ""  # ends each reason why no plan exists

    def __init__(
        self,
        labels: Labels,
        demand: Array,
        spectrum: object,
        allowed: object,
        blocked: object,
        fixed: object,
        roster: object = None,
        control_spectrum: object = None,
        traffic_spectrum: object = None,
    ) -> None:
        def by_cell(mapping: object, name: str) -> list[tuple[int, object, str]]:
            mapping = lists_by_label(mapping, labels, name, roster, keep_gaps=name == "fixed")
            entries = labels.keyed(mapping, name).items()
            return [(cell, value, f"{name}[{shown(labels[cell])}]") for cell, value in entries]

        def sets_by_cell(mapping: object, name: str) -> dict[int, tuple[int, ...]]:
            return {cell: channel_set(it, place) for cell, it, place in by_cell(mapping, name)}

        self.spectrum = None if spectrum is None else channel_set(spectrum, "spectrum")
        if control_spectrum is not None or traffic_spectrum is not None:
            self.control = self._band(control_spectrum, "control_spectrum")
            self.traffic = self._band(traffic_spectrum, "traffic_spectrum")
            self.spectrum = tuple(sorted({*self.control, *self.traffic}))
        self.allowed = sets_by_cell(allowed, "allowed")
        self.blocked = sets_by_cell(blocked, "blocked")
        self.fixed: dict[int, tuple[int | None, ...]] = {}
        for cell, value, name in by_cell(fixed, "fixed"):
            self.fixed[cell] = tuple(
                None if channel is None else whole(channel, f"a channel in {name}", 0, MAX_CHANNEL)
                for channel in sequence(value, name)
            )
            if len(self.fixed[cell]) > demand[cell]:
                raise InputError(
                    f"{name} has {len(self.fixed[cell])} channels, but the demand is {demand[cell]}"
                )
        self.bounded = self.spectrum is not None or len(self.allowed) == len(labels)
        self.lowest, self.highest = self._extent()
        if self.highest - self.lowest >= MAX_RANGE:
            raise InputError(
                f"the channels run from {self.lowest} to {self.highest}, "
                f"which is more than the limit of {MAX_RANGE:,} channels"
            )

    def _band(self, given: object, name: str) -> tuple[int, ...]:
        if given is not None:
            return channel_set(given, name)
        if self.spectrum is None:
            raise InputError(f"{name} is missing: give both bands, or a spectrum for the other one")
        return self.spectrum

    @property
    def has_bands(self) -> bool:
        return self.control is not None

    @property
    def has_roles(self) -> bool:
        """Whether a cell's first channel may be limited otherwise than the rest, unless fixed."""
        return self.has_bands

    @property
    def special_cells(self) -> set[int]:
        """Those with limits beyond the spectrum."""
        return self.allowed.keys() | self.blocked.keys() | self.fixed.keys()

    def choice(self, cell: int, place: int) -> Choice:
        fixed = self.fixed.get(cell, ())
        return Choice(
            min(place, 1) if self.has_bands else 0,
            self.by_place[cell][place] if cell in self.by_place else self.allowed.get(cell),
            self.blocked.get(cell, ()),
            fixed[place] if place < len(fixed) else None,
        )

    def band(self, place: int) -> tuple[int, ...] | None:
        """The spectrum for the channel at this place in a cell's list."""
        if not self.has_bands:
            return self.spectrum
        return self.traffic if place else self.control

    def usable(self, cell: int, place: int) -> tuple[int, ...]:
        """In bounded restrictions, all the channels that one transmitter may take."""
        band = self.band(place)
        usable = set(self.allowed.get(cell, band or ())).difference(self.blocked.get(cell, ()))
        if band is not None:
            usable.intersection_update(band)
        if cell in self.by_place:
            usable.intersection_update(self.by_place[cell][place])
        fixed = self.fixed.get(cell, ())
        if place < len(fixed) and fixed[place] is not None:
            usable.intersection_update({fixed[place]})
        return tuple(sorted(usable))

    def flags(self, choices: Sequence[Choice], channels: Ints) -> Flags:
        """For each choice, which of these rising channels it leaves."""
        bands = _flags([self.band(0), self.band(1), None], channels)
        flags = bands[[2 if it.band is None else it.band for it in choices]]
        flags &= _flags([it.allowed for it in choices], channels)
        flags &= ~_flags([it.blocked for it in choices], channels)
        flags &= _flags([None if it.pinned is None else (it.pinned,) for it in choices], channels)
        return flags

    def _extent(self) -> tuple[int, int]:
        """The range of the usable channels; if that is endless, of those that are named."""
        if self.spectrum is not None:
            return min(self.spectrum, default=1), max(self.spectrum, default=1)
        named = [end for channels in self.allowed.values() for end in channels[:1] + channels[-1:]]
        if not self.bounded:
            named += [1, *(channels[-1] for channels in self.blocked.values() if channels)]
            named += [channel for cell in self.fixed.values() for channel in cell if channel]
        return min(named, default=1), max(named, default=1)

    def arguments(self, labels: Labels) -> dict[str, object]:
        named: dict[str, Mapping[int, tuple[int | None, ...]]] = {
            "allowed": self.allowed,
            "blocked": self.blocked,
            "fixed": self.fixed,
        }
        bands: dict[str, object] = {"spectrum": self.spectrum}
        if self.has_bands:
            bands = {"control_spectrum": self.control, "traffic_spectrum": self.traffic}
        return bands | {
            name: {labels[cell]: channels for cell, channels in cells.items()}
            for name, cells in named.items()
            if cells
        }


def with_fixed_in_place(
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
