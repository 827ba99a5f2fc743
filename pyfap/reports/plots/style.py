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
MOST_LABELS = 60
LONGEST_LABEL = 24


def literal(label: Label) -> str:
    """A label that Matplotlib will not read as mathematics."""
    text = str(label)
    if len(text) > LONGEST_LABEL:
        text = text[: LONGEST_LABEL - 1] + "…"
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


def label_points(ax: "Axes", points: Array, labels: Sequence[Label]) -> None:
    """Points at one place, such as a site's cells, share one note."""
    notes: dict[tuple[float, ...], list[str]] = {}
    for point, label in zip(points.tolist(), labels, strict=True):
        notes.setdefault(tuple(point), []).append(literal(label))
    if len(labels) <= MOST_LABELS:
        for point, names in notes.items():
            ax.annotate("\n".join(names), point, (6, 5), textcoords="offset points", fontsize=8)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1 if len(labels) <= MOST_LABELS else 0.03)


def draw_segments(ax: "Axes", segments: Array, **style: object) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(segments, zorder=1, **style))


def add_legend(ax: "Axes") -> None:
    if len(ax.get_legend_handles_labels()[0]) > 1:
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=4, frameon=False)
        for handle in legend.legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set_sizes([40])
