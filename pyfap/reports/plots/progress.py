"""The objective and the lower bound over the time of a run, and the costs over its generations."""

from typing import TYPE_CHECKING

from pyfap.base.errors import InputError
from pyfap.base.result import Improvement, Result
from pyfap.reports.plots.style import BLUE, ORANGE, add_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOG_SCALE_FALL = 5  # an objective that falls by more than this factor gets a logarithmic axis
WIDEST_PLAIN_RANGE = 1000  # the ratio of that axis's ends, beyond which powers of ten are enough
MOST_MARKS = 30  # generations that get a dot each
MOST_TIME_STEPS = 5  # more labels would run together in the narrow panel


def _draw_steps(
    ax: "Axes", steps: tuple[Improvement, ...], end: float, colour: str, name: str
) -> None:
    seconds, values = zip(*steps, (end, steps[-1].value), strict=True)
    ax.step(
        seconds, values, where="post", color=colour, label=name, marker="o", markevery=[-2], ms=4
    )


def _make_logarithmic(ax: "Axes") -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set_yscale("log")
    low, high = ax.get_ylim()
    if high < WIDEST_PLAIN_RANGE * low:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:,.10g}")
        ax.yaxis.set_minor_formatter(NullFormatter())


def draw_progress(ax: "Axes", objective: str, result: Result) -> None:
    history, bounds = result.history, result.bound_history
    if history:
        _draw_steps(ax, history, result.seconds, BLUE, objective)
    # A bound of 0 under a positive objective says nothing, and would flatten the curve.
    if bounds and (bounds[-1].value or not result.objective):
        _draw_steps(ax, bounds, result.seconds, ORANGE, "lower bound")
    if history and history[0].value > LOG_SCALE_FALL * history[-1].value > 0:
        _make_logarithmic(ax)
    ax.locator_params(axis="x", nbins=MOST_TIME_STEPS)
    ax.set(xlabel="seconds", ylabel=objective, title="Progress", xlim=(0, None))
    add_legend(ax)


def draw_generations(ax: "Axes", result: Result) -> None:
    if not result.generations:
        raise InputError(f"this run of {result.method} has no generations to draw")
    numbers, _, _, best, mean = zip(*result.generations, strict=True)
    marker = "o" if len(numbers) <= MOST_MARKS else None
    ax.plot(numbers, mean, color=ORANGE, label="mean", marker=marker, ms=4)
    ax.plot(numbers, best, color=BLUE, label="best", marker=marker, ms=4)
    if max(mean) > LOG_SCALE_FALL * min(best) > 0:
        _make_logarithmic(ax)
    ax.xaxis.get_major_locator().set_params(integer=True)
    # Members that break hard rules cost more than their objective.
    ax.set(xlabel="generation", ylabel="cost of the members", title="Generations", xlim=(0, None))
    add_legend(ax)
