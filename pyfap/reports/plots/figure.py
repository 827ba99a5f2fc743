"""Chooses the pictures that suit a problem, and lays them out."""

import io
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, located, require
from pyfap.base.problem import Problem, choice, ensure_problem
from pyfap.base.result import Result
from pyfap.formats.given_solutions import bare_solution
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.graphs.problem import GraphProblem
from pyfap.methods import task_for
from pyfap.reports.plots.networks import draw_network
from pyfap.reports.plots.plans import draw_chart, draw_map
from pyfap.reports.plots.style import BLUE, ORANGE, add_legend

SUFFIXES = (".png", ".svg", ".pdf")
_DRAW = {"chart": draw_chart, "map": draw_map, "network": draw_network}


def _draw_progress(ax: Any, objective: str, result: Result) -> None:
    for steps, colour, name in (
        (result.history, BLUE, objective),
        (result.bound_history, ORANGE, "lower bound"),
    ):
        if steps and (steps is result.history or steps[-1].value or not result.objective):
            seconds, values = zip(*steps, (result.seconds, steps[-1].value), strict=True)
            ax.step(
                seconds,
                values,
                where="post",
                color=colour,
                label=name,
                marker="o",
                markevery=[-2],
                ms=4,
            )
    if result.history and result.history[0].value > 5 * result.history[-1].value > 0:
        ax.set_yscale("log")
    ax.set(xlabel="seconds", ylabel=objective, title="Progress", xlim=(0, None))
    add_legend(ax)


def _kinds(problem: Problem, solution: Any, result: Result | None) -> list[str]:
    kinds = ["network" if isinstance(problem, GraphProblem) else "chart"]
    if getattr(problem, "_layout", None) is not None:
        kinds.append("map")
    return kinds * (solution is not None) + ["progress"] * (result is not None)


def ensure_plot_fits(path: Path) -> None:
    require("matplotlib", "plot")
    with located(path):
        choice(path.suffix.lower(), "a picture's suffix", SUFFIXES)
    ensure_writable(path)


def plot(
    problem: Problem,
    solution: Any,
    file: Source | None = None,
    *,
    kind: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw a Result, a solution or a frame, save it if `file` is given, and return the Figure.

    `kind` picks one picture: "chart" (channels by cell, with conflicts marked), "map" (where there
    are coordinates), "network" or "progress". By default all that apply stand side by side; with
    `ax`, the first is drawn on those axes.
    """
    ensure_problem(problem)
    require("matplotlib", "plot")
    if file is not None:
        ensure_plot_fits(as_path(file))
    result = solution if isinstance(solution, Result) else None
    solution = bare_solution(problem, solution)
    if not (kinds := _kinds(problem, solution, result)):
        raise InputError("there is no solution to draw")
    kinds = kinds if kind is None else [choice(kind, "kind", kinds)]
    report = None if solution is None else task_for(problem).check(solution)
    if ax is None:
        widths = [4.2 if name == "progress" and len(kinds) > 1 else 7.5 for name in kinds]
        # Only a figure for the screen joins pyplot's global list.
        make = (
            require("matplotlib.pyplot", "plot").figure
            if file is None
            else require("matplotlib.figure", "plot").Figure
        )
        figure = make(figsize=(sum(widths), 7), layout="constrained")
        axes = figure.subplots(1, len(kinds), width_ratios=widths, squeeze=False)[0]
        verdict: str = (
            result.status if result else "valid" if report and report.valid else "invalid"
        )
        if verdict == "valid" and report is not None and report.violations:
            verdict = "with conflicts"
        value = (
            ""
            if report is None or report.objective is None
            else f"{problem.objective} {report.objective:.10g}, "
        )
        figure.suptitle(value + verdict, fontweight="bold")
    else:
        figure, axes = ax.figure, [ax]
    for name, panel in zip(kinds, axes, strict=False):
        if name == "progress" and result:
            _draw_progress(panel, problem.objective, result)
        elif report is not None:
            _DRAW[name](panel, problem, solution, report, result and result.changes)
    if file is not None:
        picture = io.BytesIO()
        figure.savefig(picture, format=as_path(file).suffix[1:].lower(), dpi=110)
        replace_file(as_path(file), picture.getvalue())
    return figure
