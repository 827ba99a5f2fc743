"""Chooses the pictures that suit a problem, and lays them out."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError, located, require
from pyfap.base.problem import Problem, choice, data_of, ensure_problem
from pyfap.base.report import Report
from pyfap.base.result import Result
from pyfap.channels.data import ChannelData
from pyfap.formats.given_solutions import bare_solution
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.graphs.data import GraphData
from pyfap.reports.handover import handover_of
from pyfap.reports.plots.networks import draw_network, draw_subsets
from pyfap.reports.plots.plans import draw_chart
from pyfap.reports.plots.progress import draw_generations, draw_progress
from pyfap.reports.plots.sector_map import colourings, draw_sector_map
from pyfap.rules.data import RuleData
from pyfap.solving import check
from pyfap.subsets.data import SubsetData

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
HEIGHT, WIDTH, NARROW_WIDTH = 7, 7.5, 4.2  # of one picture, in inches
DOTS_PER_INCH = 110

Pictures = dict[str, Callable[["Axes"], None]]  # by kind, what draws it


def _has_places(data: ProblemData) -> bool:
    if isinstance(data, RuleData):
        return data.places is not None and bool(np.isfinite(data.places.points).all(axis=1).any())
    return isinstance(data, ChannelData) and data.layout is not None and bool(data.cells)


def _draw_map(ax: "Axes", problem: Problem, given: object, colour: str | None) -> None:
    handover = handover_of(problem, given)
    known = colourings(handover)
    if (
        colour is None
        and isinstance(data_of(problem), ChannelData)
        and handover.after.cell_costs.any()
    ):
        colour = "cost"
    colour = known[0] if colour is None else choice(colour, "colour", known)
    if handover.data.places is not None:
        draw_sector_map(ax, handover, handover.data.places, colour)


def _network_pictures(data: GraphData, solution: object, report: Report) -> Pictures:
    pictures: Pictures = {"network": lambda ax: draw_network(ax, data, solution, report)}
    if isinstance(data, SubsetData) and data.subsets:
        pictures["subsets"] = lambda ax: draw_subsets(ax, data, solution)
    return pictures


def _solution_pictures(
    problem: Problem, solution: object, report: Report, result: Result | None, colour: str | None
) -> Pictures:
    data, given = data_of(problem), solution if result is None else result
    if isinstance(data, GraphData):
        return _network_pictures(data, solution, report)
    changes = () if result is None else result.changes or ()
    if isinstance(data, RuleData) and not changes:
        changes = handover_of(problem, given).changes
    chart: Pictures = {"chart": lambda ax: draw_chart(ax, data, solution, report, changes)}
    if not _has_places(data):
        return chart
    sector_map: Pictures = {"map": lambda ax: _draw_map(ax, problem, given, colour)}
    return sector_map | chart if isinstance(data, RuleData) else chart | sector_map


def _title(objective: str, report: Report | None, result: Result | None) -> str:
    verdict: str
    if result is not None and result.solution is None and report is not None:
        flaw = "has too many changes" if report.valid else "is NOT VALID"
        verdict = f"{result.status}: the nearest plan, which {flaw}"
    elif result is not None:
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
    figure.get_layout_engine().execute(figure)  # a map's ticks settle only in a second pass
    return figure


def save_figure(figure: "Figure", path: Path) -> None:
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
    colour: str | None = None,
) -> "Figure":
    """Draw a Result, a solution or a frame, save it if `file` is given, and return the Figure.

    `kind` picks one picture: "chart" (channels by cell, with conflicts marked), "map" (where there
    are coordinates), "network", "subsets" or "progress". By default all that apply stand side by
    side; with `ax`, the first is drawn on those axes, which for a project is its map. Only
    on request, "generations" draws the best and the mean cost of a genetic algorithm's members.

    `colour` colours the map by "channel", "cost" or a residue such as "modulo 3". The default is
    the smallest modulus in the rules, or else the channel; for a ChannelProblem with interference,
    it is the cost.
    """
    ensure_problem(problem)
    require("matplotlib", "plot")
    if file is not None:
        ensure_plot_fits(as_path(file))
    result = solution if isinstance(solution, Result) else None
    solution = bare_solution(problem, solution)
    if solution is None and result is not None:
        solution = result.nearest
    pictures: Pictures = {}
    report = None
    if solution is not None:
        report = check(problem, solution)
        pictures = _solution_pictures(problem, solution, report, result, colour)
    if result is not None:
        pictures["progress"] = lambda panel: draw_progress(panel, problem.objective, result)
        if kind is not None and (result.generations or kind == "generations"):
            pictures["generations"] = lambda panel: draw_generations(panel, result)
    if not pictures:
        raise InputError("there is no solution to draw")
    if kind is not None:
        kind = choice(kind, "kind", pictures)
        pictures = {kind: pictures[kind]}
    if colour is not None and "map" not in pictures:
        raise InputError("colour is for the map, and none is drawn")
    if ax is None:
        title = _title(problem.objective, report, result)
        figure = _side_by_side(pictures, title, for_screen=file is None)
    else:
        figure = ax.figure
        draw_first = next(iter(pictures.values()))
        draw_first(ax)
    if file is not None:
        save_figure(figure, as_path(file))
    return figure
