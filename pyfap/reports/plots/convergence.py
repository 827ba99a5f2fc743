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


def _values_at(moments: Reals, result: Result) -> Reals:
    """Infinite before its first solution."""
    seconds = [step.seconds for step in result.history]
    values = np.array([math.inf, *(step.value for step in result.history)], float)
    return values[np.searchsorted(seconds, moments, "right")]


def _draw(ax: "Axes", methods: Mapping[str, Sequence[Result]]) -> None:
    for (name, results), colour in zip(methods.items(), cycle(DISTINCT), strict=False):
        label = literal(name, LONGEST_NAME)
        if not (firsts := [it.history[0].seconds for it in results if it.history]):
            ax.plot([], [], color=colour, label=f"{label}: no solution")
            continue
        moments = np.geomspace(min(firsts), 1.001 * max(it.seconds for it in results), MOMENTS)
        values = np.array([_values_at(moments, it) for it in results])
        curves = values.min(axis=0), np.median(values, axis=0), values.max(axis=0)
        low, middle, high = (np.where(np.isfinite(it), it, np.nan) for it in curves)
        ax.fill_between(moments, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        ax.step(moments, middle, "o-", where="post", markevery=[-1], color=colour, label=label)
        ax.set_xscale("log")
    ax.set(xlabel="seconds", ylabel="objective: median and range")
    ax.legend(frameon=False)


def draw_convergence(
    problems: Mapping[str, Mapping[str, Sequence[Result]]], file: Source | None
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
        _draw(figure.add_subplot(rows, columns, at, title=literal(name, LONGEST_NAME)), methods)
    if file is not None:
        save_figure(figure, as_path(file))
    return figure
