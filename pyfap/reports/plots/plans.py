"""The chart of cells against channels, and the map."""

from typing import Any

import numpy as np

from pyfap.base.problem import data_of
from pyfap.base.report import Report
from pyfap.channels.problem import ChannelProblem
from pyfap.reports.plots.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    add_legend,
    draw_segments,
    label_points,
    label_rows,
    marker_area,
)

MOST_DRAWN_RELATIONS = 20_000


def _entries(problem: Any, solution: Any) -> list[tuple[int, int]]:
    """Each row of the chart with a channel, a frequency, or a value's number."""
    if isinstance(problem, ChannelProblem):
        return [
            (cell, it)
            for cell, channels in data_of(problem).listed_channels(solution).items()
            for it in channels
        ]
    if problem.kind == "links":
        return list(data_of(problem).labels.keyed(solution, "the plan").items())
    return list(enumerate(data_of(problem).positions(solution)[: len(problem.variables)].tolist()))


def _marked(problem: Any, faults: Any, entries: list[tuple[int, int]]) -> set[tuple[int, int]]:
    """A fault without channels of its own marks all those of its subjects."""
    marked: set[tuple[int, int]] = set()
    rows: set[int] = set()
    for fault in faults if problem.kind != "maxsat" else ():
        places = list(map(data_of(problem).labels.find, fault.subjects))
        if fault.channels:
            marked.update(zip(places, fault.channels, strict=True))
        else:
            rows.update(places)
    return {entry for entry in entries if entry in marked or entry[0] in rows}


def draw_chart(ax: Any, problem: Any, solution: Any, report: Report, changes: Any) -> None:
    entries, labels = _entries(problem, solution), data_of(problem).labels
    unit = {"channels": "channel", "links": "frequency"}.get(problem.kind, "number of the value")
    columns = [column for _, column in entries] or [0]
    width = max(columns) - min(columns) + 1
    side = np.clip(
        min(480 / max(len(labels), 1), 520 / width if problem.kind == "channels" else 9), 1.2, 13
    )
    changed = [(labels.find(it.cell), it.after) for it in changes or () if it.after is not None]
    for points, colour, marker, area, name in (
        (
            entries,
            BLUE,
            "s" if side > 4 or len(labels) > 60 else "|",
            max(side**2 * 0.7, 50 * (len(labels) <= 60)),
            "assigned",
        ),
        (changed, ORANGE, "D", max(side**2, 20), "changed"),
        (_marked(problem, report.penalties, entries), ORANGE, "o", max(side**2, 12), "pays a cost"),
        (
            _marked(problem, report.violations, entries),
            RED,
            "X",
            max(side**2 * 1.2, 30),
            "conflict",
        ),
    ):
        if points:
            rows, places = zip(*points, strict=True)
            ax.scatter(
                places,
                rows,
                area,
                colour,
                marker=marker,
                linewidths=int(marker == "|"),
                label=name,
                zorder=2,
            )
    if spectrum := getattr(problem, "spectrum", None):
        for at in np.flatnonzero(np.diff(spectrum) > 1)[:200]:
            name = "not in the spectrum" * (not ax.patches)
            ax.axvspan(
                spectrum[at] + 0.5, spectrum[at + 1] - 0.5, color=GREY, alpha=0.5, lw=0, label=name
            )
    label_rows(ax, labels.names, labels.noun)
    ax.grid(axis="y", color=GREY, linewidth=0.4 * (len(labels) <= 60))
    ax.set(xlabel=unit, title=f"{unit.capitalize()} by {labels.noun}")
    add_legend(ax)


def draw_map(ax: Any, problem: Any, solution: Any, report: Report, changes: Any) -> None:
    points, labels = data_of(problem).layout, data_of(problem).labels
    if data_of(problem).gaps.size <= MOST_DRAWN_RELATIONS:
        draw_segments(
            ax, points[data_of(problem).gaps.edges], colors=GREY, linewidths=0.6, label="separation"
        )
    clashes = [
        list(map(labels.find, it.subjects)) for it in report.violations if it.rule == "separation"
    ]
    if clashes:
        draw_segments(ax, points[np.array(clashes)], colors=RED, linewidths=1.5, label="conflict")
    name, values = "demand", problem.demand
    if report.contributors:
        name = "share of the " + (
            "interference" if problem.objective == "interference" else "conflicts"
        )
        values = np.array([report.contributors.get(cell, 0) for cell in problem.cells])
    order = np.argsort(values, kind="stable")  # the worst of a site's cells on top
    dots = ax.scatter(
        *points[order].T, 2 * marker_area(len(points)), values[order], cmap="viridis_r", zorder=2
    )
    ax.figure.colorbar(dots, ax=ax, label=name, shrink=0.8)
    label_points(ax, points, problem.cells)
    ax.set(title="Map", xlabel="x", ylabel="y")
    add_legend(ax)
