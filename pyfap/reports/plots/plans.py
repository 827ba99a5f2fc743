"""The chart of cells against channels."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.report import Report, Violation
from pyfap.base.result import Change
from pyfap.channels.data import ChannelData
from pyfap.csp.data import CspData, MaxSatData
from pyfap.links.data import LinkData
from pyfap.reports.plots.style import (
    BLUE,
    GREY,
    MOST_LABELS,
    ORANGE,
    PURPLE,
    RED,
    add_legend,
    label_rows,
)
from pyfap.routes.data import RouteData
from pyfap.rules.check import completed_plan
from pyfap.rules.data import RuleData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SHADED_GAPS = 200

Entry = tuple[int, int]  # a row of the chart, with a channel, a frequency or a value's number


class _Marks(NamedTuple):
    name: str
    entries: Collection[Entry]
    colour: str
    marker: str
    area: float


def _entries(data: ProblemData, solution: object) -> list[Entry]:
    if isinstance(data, ChannelData):
        plan = data.listed_channels(solution)
        return [(cell, channel) for cell, channels in plan.items() for channel in channels]
    if isinstance(data, RuleData):
        listed = completed_plan(data, solution)[0]
        return [(cell, channel) for cell, channels in enumerate(listed) for channel in channels]
    if isinstance(data, CspData | MaxSatData):
        return list(enumerate(data.positions(solution).tolist()))
    entries = data.labels.keyed(solution, "the plan").items()
    return [(at, it[0] if isinstance(data, RouteData) else it) for at, it in entries]


def _unit(data: ProblemData) -> str:
    if isinstance(data, ChannelData | RuleData):
        return "channel"
    return "frequency" if isinstance(data, LinkData | RouteData) else "number of the value"


def _marked(data: ProblemData, faults: Sequence[Violation], entries: list[Entry]) -> set[Entry]:
    """A fault without channels of its own marks all those of its subjects."""
    if isinstance(data, MaxSatData):
        return set()
    marked: set[tuple[int | None, int]] = set()
    rows: set[int | None] = set()
    for fault in faults:
        places = [data.labels.find(subject) for subject in fault.subjects]
        if fault.channels:
            marked.update(zip(places, fault.channels, strict=True))
        else:
            rows.update(places)
    return {entry for entry in entries if entry in marked or entry[0] in rows}


def _changed(data: ProblemData, changes: Sequence[Change]) -> list[Entry]:
    entries = []
    for change in changes:
        row = data.labels.find(change.cell)
        if row is not None and change.after is not None:
            entries.append((row, change.after))
    return entries


def _marker_side(data: ProblemData, entries: list[Entry]) -> float:
    """In points: small enough that neighbouring rows and channels do not overlap."""
    row_height = 480 / max(len(data.labels), 1)
    column_width = 9.0
    if isinstance(data, ChannelData | RuleData):
        columns = [column for _, column in entries] or [0]
        column_width = 520 / (max(columns) - min(columns) + 1)
    return float(np.clip(min(row_height, column_width), 1.2, 13))


def _draw_marks(ax: "Axes", marks: _Marks) -> None:
    if not marks.entries:
        return
    rows, columns = zip(*marks.entries, strict=True)
    ax.scatter(
        columns,
        rows,
        marks.area,
        marks.colour,
        marker=marks.marker,
        linewidths=1 if marks.marker == "|" else 0,
        label=marks.name,
        zorder=2,
    )


def _shade_gaps(ax: "Axes", spectrum: Sequence[int]) -> None:
    for at in np.flatnonzero(np.diff(spectrum) > 1)[:MOST_SHADED_GAPS]:
        name = "" if ax.patches else "not in the spectrum"  # once in the legend
        ax.axvspan(
            spectrum[at] + 0.5, spectrum[at + 1] - 0.5, color=GREY, alpha=0.5, lw=0, label=name
        )


def draw_chart(
    ax: "Axes", data: ProblemData, solution: object, report: Report, changes: Sequence[Change]
) -> None:
    labels = data.labels
    entries = _entries(data, solution)
    side = _marker_side(data, entries)
    area = side**2
    few_rows = len(labels) <= MOST_LABELS
    marker = "|" if few_rows and side <= 4 else "s"
    paying = _marked(data, report.penalties, entries)
    conflicting = _marked(data, report.violations, entries)
    for marks in (
        _Marks("assigned", entries, BLUE, marker, max(area * 0.7, 50 if few_rows else 0)),
        _Marks("pays a cost", paying, PURPLE, "o", max(area, 12)),
        _Marks("changed", _changed(data, changes), ORANGE, "D", max(area, 20)),
        _Marks("conflict", conflicting, RED, "X", max(area * 1.2, 30)),
    ):
        _draw_marks(ax, marks)
    if isinstance(data, ChannelData | RuleData) and data.restrictions.spectrum:
        _shade_gaps(ax, data.restrictions.spectrum)
    label_rows(ax, labels.names, labels.noun)
    ax.grid(axis="y", color=GREY, linewidth=0.4 if few_rows else 0)
    unit = _unit(data)
    ax.set(xlabel=unit, title=f"{unit.capitalize()} by {labels.noun}")
    add_legend(ax)
