"""What the pictures share."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.labels import Label
from pyfap.base.numbers import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, RED, GREY = "#1f6fb2", "#e08a00", "#d1242f", "#c9ced4"
INK, PURPLE = "#1b2733", "#8e5bb5"
DISTINCT = (
    *(BLUE, "#f0a020", "#1b9e77", PURPLE, "#56b4e9", "#a6611a"),
    *("#e377c2", "#9aab20", "#14375a", "#f4d03f", "#7fd8be", "#6b6b6b"),
)
MOST_LABELS = 60
LONGEST_LABEL = 24


def literal(label: Label, longest: int = LONGEST_LABEL) -> str:
    """A label that Matplotlib will not read as mathematics, and that an SVG file can hold."""
    text = "".join(it if it.isprintable() else "\ufffd" for it in " ".join(str(label).split()))
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def marker_area(count: int) -> float:
    return float(np.clip(5000 / max(count, 1), 1.5, 90))


def label_rows(ax: "Axes", labels: Sequence[Label], noun: str) -> None:
    """The first label at the top; of many, only every so many."""
    rows = range(0, len(labels), max(1, math.ceil(len(labels) / MOST_LABELS)))
    ax.set_yticks(
        rows, [literal(labels[row]) for row in rows], fontsize=9 if len(rows) <= 30 else 6
    )
    ax.set(ylim=(max(len(labels), 1) - 0.5, -0.5), ylabel=noun)
    ax.xaxis.get_major_locator().set_params(integer=True)


def draw_segments(ax: "Axes", segments: Array, zorder: int = 1, **style: object) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(segments, zorder=zorder, **style))


def add_legend(ax: "Axes", title: str | None = None) -> None:
    entries = len(ax.get_legend_handles_labels()[0])
    if entries > 1 or (entries and title):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.09),
            ncols=6 if title else 4,
            frameon=False,
            title=title,
            columnspacing=1.2,
        )
        for handle in legend.legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set_sizes([40])
