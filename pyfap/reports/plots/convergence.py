"""The picture of a comparison: how each method's objective falls, over its seeds."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.errors import require
from pyfap.base.numbers import Reals
from pyfap.base.result import Result
from pyfap.formats.text.files import Source, as_path
from pyfap.reports.plots.figure import ensure_plot_fits, save_figure
from pyfap.reports.plots.style import DISTINCT, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANEL, MOST_COLUMNS, MOMENTS = (5.5, 4), 3, 300  # a panel's size is in inches
LONGEST_NAME = 60


def _steps(result: Result, by: str) -> tuple[list[float], Reals]:
    """When each value was reached, with the run's end last; and the values."""
    if by == "seconds":
        moments, values = [it.seconds for it in result.history], [it.value for it in result.history]
        return [*moments, result.seconds], np.array([math.inf, *values], float)
    bests = np.minimum.accumulate([math.inf, *(it.best for it in result.generations)])
    return [*(it.evaluations for it in result.generations), result.evaluations], bests


def _draw(ax: "Axes", methods: Mapping[str, Sequence[Result]], by: str) -> None:
    for (name, results), colour in zip(methods.items(), cycle(DISTINCT), strict=False):
        label = literal(name, LONGEST_NAME)
        if not (
            runs := [it for it in (_steps(result, by) for result in results) if len(it[0]) > 1]
        ):
            ax.plot([], [], color=colour, label=f"{label}: nothing to draw")
            continue
        first, last = max(it[0] for it, _ in runs), max(it[-1] for it, _ in runs)
        moments = np.geomspace(1.001 * max(first, 1e-6), 1.002 * max(last, 1e-6), MOMENTS)
        values = np.array([it[np.searchsorted(at[:-1], moments, "right")] for at, it in runs])
        low, middle, high = values.min(axis=0), np.median(values, axis=0), values.max(axis=0)
        if len(runs) < len(results):
            label += f" ({len(runs)} of {len(results)} runs)"
        ax.fill_between(moments, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        ax.step(moments, middle, "o-", where="post", markevery=[-1], color=colour, label=label)
        ax.set_xscale("log")
    ax.set(xlabel=by, ylabel=f"{'objective' if by == 'seconds' else 'best cost'}: median and range")
    ax.legend(frameon=False)


def draw_convergence(
    problems: Mapping[str, Mapping[str, Sequence[Result]]], file: Source | None, by: str
) -> "Figure":
    if file is None:
        make = require("matplotlib.pyplot", "plot").figure
    else:
        ensure_plot_fits(as_path(file))
        make = require("matplotlib.figure", "plot").Figure
    columns = min(max(len(problems), 1), MOST_COLUMNS)
    rows = max(math.ceil(len(problems) / columns), 1)
    figure = make(figsize=(PANEL[0] * columns, PANEL[1] * rows), layout="constrained")
    for at, (name, methods) in enumerate(problems.items(), 1):
        _draw(figure.add_subplot(rows, columns, at, title=literal(name, LONGEST_NAME)), methods, by)
    if file is not None:
        save_figure(figure, as_path(file))
    return figure
