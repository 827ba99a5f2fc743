"""Where in the spectrum a plan of a given span can lie."""

import numpy as np

from pyfap.base.numbers import Array
from pyfap.channels.model import ChannelModel


class Windows:
    """For each lowest channel, how far up the band must reach for each group alone to fit."""

    def __init__(self, model: ChannelModel) -> None:
        self.model = model
        width = model.channels
        self.cramped: list[int] = []  # groups that do not fit at all
        if not model.restricted:
            self.lows = np.zeros(1, int)
            self.reach = np.array([((model.demand - 1) * model.own_gap).max(initial=0)])
            return
        self.lows = np.flatnonzero(model.masks[np.unique(model.mask_of)].any(axis=0))
        self.reach = self.lows
        kinds, kind_of = np.unique(
            np.column_stack((model.mask_of, model.demand, model.own_gap)),
            axis=0,
            return_inverse=True,
        )
        for kind, (mask, demand, gap) in enumerate(kinds.tolist()):
            places = np.append(np.where(model.masks[mask], np.arange(width), width), width)
            following = np.minimum.accumulate(places[::-1])[::-1]
            top = following[self.lows]
            step, left = following[np.minimum(np.arange(width + 1) + gap, width)], demand - 1
            while left:  # by repeated squaring, as a demand can be large
                top = step[top] if left & 1 else top
                step, left = step[step], left >> 1
            self.reach = np.maximum(self.reach, top)
            if not (top < width).any():
                self.cramped += np.flatnonzero(kind_of.ravel() == kind).tolist()

    @property
    def least_span(self) -> int:
        spans = (self.reach - self.lows)[self.reach < self.model.channels]
        return int(spans.min()) if spans.size else 0

    def starts(self, span: int) -> Array:
        """The lowest channels of the windows of this span that are worth a search."""
        last = self.model.channels - 1
        lows = self.lows[self.reach <= np.minimum(self.lows + span, last)]
        # Of the windows that reach the top of the band, the first holds all the others.
        return lows[: np.searchsorted(lows, last - span) + 1]
