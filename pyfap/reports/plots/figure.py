"""Chooses the pictures that suit a problem, and lays them out."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError, located, require
from pyfap.base.problem import Problem, choice, data_of, ensure_problem
from pyfap.base.report import Report
from pyfap.base.result import Change, Result
from pyfap.channels.data import ChannelData
from pyfap.formats.given_solutions import bare_solution
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.graphs.data import GraphData
from pyfap.reports.plots.networks import draw_network
from pyfap.reports.plots.plans import draw_chart, draw_map
from pyfap.reports.plots.progress import draw_progress
from pyfap.solving import check

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
HEIGHT, WIDTH, NARROW_WIDTH = 7, 7.5, 4.2  # of one picture, in inches
DOTS_PER_INCH = 110

Pictures = dict[str, Callable[["Axes"], None]]  # by kind, what draws it


def _solution_pictures(
    data: ProblemData, solution: object, report: Report, changes: tuple[Change, ...]
) -> Pictures:
    if isinstance(data, GraphData):
        return {"network": lambda ax: draw_network(ax, data, solution, report)}
    pictures: Pictures = {"chart": lambda ax: draw_chart(ax, data, solution, report, changes)}
    if isinstance(data, ChannelData) and data.layout is not None:
        points = data.layout
        pictures["map"] = lambda ax: draw_map(ax, data, points, report)
    return pictures


def _title(objective: str, report: Report | None, result: Result | None) -> str:
    verdict: str
    if result is not None:
        verdict = result.status
    elif report is None or not report.valid:
        verdict = "invalid"
    else:
        verdict = "with conflicts" if report.violations else "valid"
    if report is None or report.objective is None:
        return verdict
    return f"{objective} {report.objective:.10g}, {verdict}"


def _side_by_side(pictures: Pictures, title: str, for_screen: bool) -> "Figure":
    widths = [
        NARROW_WIDTH if kind == "progress" and len(pictures) > 1 else WIDTH for kind in pictures
    ]
    if for_screen:  # only such a figure joins pyplot's global list
        make = require("matplotlib.pyplot", "plot").figure
    else:
        make = require("matplotlib.figure", "plot").Figure
    figure = make(figsize=(sum(widths), HEIGHT), layout="constrained")
    panels = figure.subplots(1, len(pictures), width_ratios=widths, squeeze=False)[0]
    figure.suptitle(title, fontweight="bold")
    for draw, panel in zip(pictures.values(), panels, strict=True):
        draw(panel)
    return figure


def _save(figure: "Figure", path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=DOTS_PER_INCH)
    replace_file(path, picture.getvalue())


def ensure_plot_fits(path: Path) -> None:
    require("matplotlib", "plot")
    with located(path):
        choice(path.suffix.lower(), "a picture's suffix", SUFFIXES)
    ensure_writable(path)


def plot(
    problem: Problem,
    solution: object,
    file: Source | None = None,
    *,
    kind: str | None = None,
    ax: "Axes | None" = None,
) -> "Figure":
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
    pictures: Pictures = {}
    report = None
    if solution is not None:
        report = check(problem, solution)
        changes = result.changes if result else None
        pictures = _solution_pictures(data_of(problem), solution, report, changes or ())
    if result is not None:
        pictures["progress"] = lambda panel: draw_progress(panel, problem.objective, result)
    if not pictures:
        raise InputError("there is no solution to draw")
    if kind is not None:
        kind = choice(kind, "kind", pictures)
        pictures = {kind: pictures[kind]}
    if ax is None:
        title = _title(problem.objective, report, result)
        figure = _side_by_side(pictures, title, for_screen=file is None)
    else:
        figure = ax.figure
        draw_first = next(iter(pictures.values()))
        draw_first(ax)
    if file is not None:
        _save(figure, as_path(file))
    return figure
