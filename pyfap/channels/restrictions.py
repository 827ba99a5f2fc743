"""Which channels each cell may and must use."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame, lists_by_label
from pyfap.base.labels import Labels, sequence
from pyfap.base.numbers import Array, as_array, checked, whole

MAX_CHANNEL = 10**9
MAX_RANGE = 1_000_000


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


class Restrictions:
    """The spectrum, and each cell's allowed, blocked and fixed channels by its position."""

    def __init__(
        self,
        labels: Labels,
        demand: Array,
        spectrum: object,
        allowed: object,
        blocked: object,
        fixed: object,
        roster: object = None,
    ) -> None:
        def by_cell(mapping: object, name: str) -> list[tuple[int, object, str]]:
            mapping = lists_by_label(mapping, labels, name, roster, keep_gaps=name == "fixed")
            entries = labels.keyed(mapping, name).items()
            return [(cell, value, f"{name}[{shown(labels[cell])}]") for cell, value in entries]

        def sets_by_cell(mapping: object, name: str) -> dict[int, tuple[int, ...]]:
            return {cell: channel_set(it, place) for cell, it, place in by_cell(mapping, name)}

        self.spectrum = None if spectrum is None else channel_set(spectrum, "spectrum")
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
        return {"spectrum": self.spectrum} | {
            name: {labels[cell]: channels for cell, channels in cells.items()}
            for name, cells in named.items()
            if cells
        }
