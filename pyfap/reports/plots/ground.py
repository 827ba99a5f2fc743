"""Axes with true proportions, and names that do not cover each other."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.labels import Label
from pyfap.base.numbers import Reals
from pyfap.reports.plots.style import INK, literal
from pyfap.reports.sectors import METRES_PER_DEGREE, latitudes_at, northings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMES = 150
FONT_SIZE = 7.5
LETTER_WIDTH = 0.62 * FONT_SIZE  # in points, on average


def _mark_degrees(ax: "Axes") -> None:
    """The axes hold Mercator's metres, so the degrees go on axes of their own."""
    from matplotlib.ticker import MaxNLocator

    ax.set(xticks=[], yticks=[])
    east = ax.secondary_xaxis(
        "bottom", (lambda x: x / METRES_PER_DEGREE, lambda degrees: degrees * METRES_PER_DEGREE)
    )
    north = ax.secondary_yaxis("left", (latitudes_at, northings))
    east.set_xlabel("longitude")
    north.set_ylabel("latitude")
    east.xaxis.set_major_formatter(lambda degrees, _: f"{(degrees + 180) % 360 - 180:z.7g}°")
    north.yaxis.set_major_formatter(lambda degrees, _: f"{degrees:z.7g}°")
    for axis in (east.xaxis, north.yaxis):
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))


def frame_ground(ax: "Axes", is_geographic: bool) -> None:
    """For points from `flattened`."""
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.07)
    ax.autoscale_view()
    if is_geographic:
        _mark_degrees(ax)
    else:
        ax.set(xlabel="x", ylabel="y")


def write_names(ax: "Axes", points: Reals, names: Sequence[Label], outward: Reals) -> None:
    """Each name stands off its point in the direction `outward`, unless another is in the way."""
    if not 0 < len(names) <= MOST_NAMES:
        return
    room = ax.get_position().size * ax.figure.get_size_inches() * 72
    units_a_point = max(np.ptp(ax.get_xlim()) / room[0], np.ptp(ax.get_ylim()) / room[1])
    taken = np.empty((0, 4))  # each name's middle and half sizes, in points
    for point, name, direction in zip(points, names, outward, strict=True):
        text = literal(name)
        halves = np.array([LETTER_WIDTH * len(text), FONT_SIZE + 1]) / 2
        offset = direction * (halves + 3)
        middle = point / units_a_point + offset
        if (np.abs(taken[:, :2] - middle) < taken[:, 2:] + halves).all(axis=1).any():
            continue
        taken = np.vstack((taken, [*middle, *halves]))
        note = ax.annotate(text, point, offset, textcoords="offset points", zorder=5)
        note.set(fontsize=FONT_SIZE, color=INK, ha="center", va="center", in_layout=False)
        note.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5})
