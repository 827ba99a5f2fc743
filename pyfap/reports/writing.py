"""Writes a solution in the form that the file's suffix names."""

from functools import cached_property
from pathlib import Path

from pyfap.base.errors import InputError, located, require
from pyfap.base.problem import Problem, data_of, ensure_problem, source_of
from pyfap.base.report import Report
from pyfap.base.result import Result
from pyfap.channels.data import ChannelData
from pyfap.formats import solution_files
from pyfap.formats.given_solutions import bare_solution
from pyfap.formats.reading import ensure_input_survives
from pyfap.formats.solution_files import suffix_of
from pyfap.formats.streams import Stream, ensure_no_format, is_stream, written_through
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.graphs.data import GraphData
from pyfap.reports import workbook
from pyfap.reports.handover import Handover, handover_of
from pyfap.reports.maps import geojson, kml
from pyfap.reports.maps.features import Map, ensure_mappable, network_map, sector_map
from pyfap.reports.plan_table import plan_table
from pyfap.reports.plots.figure import SUFFIXES as PICTURES
from pyfap.reports.plots.figure import ensure_plot_fits, plot
from pyfap.rules.data import RuleData
from pyfap.solving import check

MAPS = {".geojson": geojson.render, ".kml": kml.render}
SUFFIXES = (*solution_files.SUFFIXES, ".html", *MAPS, *PICTURES)


def is_same_file(one: Source, other: Source) -> bool:
    try:
        return Path(one).samefile(other)
    except (OSError, ValueError):
        return False


def ensure_sources_survive(problem: Problem, path: Path) -> None:
    data = data_of(problem)
    if isinstance(data, RuleData) and any(is_same_file(it, path) for it in data.sources):
        raise InputError(f"{path}: that would overwrite the input: choose another name")


def ensure_output_fits(problem: Problem, path: Path) -> None:
    """All that can be known to fail before there is a solution."""
    data, suffix = data_of(problem), suffix_of(path)
    ensure_sources_survive(problem, path)
    if source := source_of(problem):
        ensure_input_survives(source, path)
    with located(path):
        if suffix and suffix not in SUFFIXES:
            raise InputError(f"a solution's file must end in one of {', '.join(SUFFIXES)}")
        if suffix in PICTURES:
            ensure_plot_fits(path)
        elif suffix in MAPS:
            ensure_mappable(data)
        elif suffix != ".html":
            solution_files.ensure_holds(problem, suffix)
        elif not isinstance(data, RuleData | ChannelData | GraphData):
            raise InputError(
                f"a {type(problem).__name__} has no HTML report: write .xlsx, .json or .png"
            )
        if suffix == ".xlsx" and isinstance(data, RuleData):
            require("xlsxwriter", "excel")
            workbook.ensure_workbook_holds(data)
    ensure_writable(path)


class SolutionWriter:
    """Writes one solution to any number of files, and audits it only once.

    A Result without a solution stands for its nearest plan, which each file marks as not valid.
    """

    def __init__(self, problem: Problem, solution: object) -> None:
        self.problem = problem
        self.result = solution if isinstance(solution, Result) else None
        self.plan = bare_solution(problem, solution)
        self.is_nearest = self.plan is None and self.result is not None
        if self.plan is None and self.result is not None:
            self.plan = self.result.nearest

    @cached_property
    def handover(self) -> Handover:
        return handover_of(self.problem, self.result or self.plan)

    @cached_property
    def report(self) -> Report:
        if isinstance(data_of(self.problem), RuleData):
            return self.handover.report
        return check(self.problem, self.plan)

    @cached_property
    def _map(self) -> Map:
        data = data_of(self.problem)
        if isinstance(data, GraphData):
            return network_map(data, self.plan, self.report)
        return sector_map(self.handover)

    def _page(self) -> str:
        from pyfap.reports.html import page  # with Jinja, which no other format needs

        if isinstance(data_of(self.problem), GraphData):
            return page.render_network(self.problem, self.result or self.plan)
        return page.render(self.handover)

    def _content(self, suffix: str) -> str | bytes:
        is_project = isinstance(data_of(self.problem), RuleData)
        if suffix == ".html":
            return self._page()
        if suffix in MAPS:
            return MAPS[suffix](self._map)
        if is_project and suffix == ".xlsx":
            return workbook.render(self.handover)
        if is_project and suffix in (".csv", ".tsv"):
            return plan_table(self.handover).as_csv("\t" if suffix == ".tsv" else ",")
        faults = self.report.violations if self.is_nearest and self.plan is not None else ()
        return solution_files.content(self.problem, self.plan, self.result, suffix, faults)

    def write(self, path: Path) -> None:
        """To a path that `ensure_output_fits` has passed."""
        suffix = suffix_of(path)
        with located(path):
            if suffix in PICTURES:
                drawn = self.plan if self.is_nearest else self.result or self.plan
                plot(self.problem, drawn, path)
            else:
                replace_file(path, self._content(suffix))


def write_solution(
    problem: Problem, solution: object, target: Source | Stream, *, format: str | None = None
) -> None:
    """Write a Result, a solution or a frame, by the file's suffix. It is replaced atomically.

    .json, .csv, .tsv, .xlsx, .ass and .sol read back with `read_solution`. .html is a report,
    .geojson and .kml are maps, and .png, .svg and .pdf are pictures. A file that the problem was
    read from is never replaced. An open file needs a `format`, which is such a suffix, as in "csv".

    Examples
    --------
    >>> import io
    >>> problem, text = pyfap.ChannelProblem({("A", "B"): 2}), io.StringIO()
    >>> pyfap.write_solution(problem, {"A": [1], "B": [3]}, text, format="csv")
    >>> text.getvalue().split()
    ['cell,channel', 'A,1', 'B,3']
    """
    ensure_problem(problem)
    if is_stream(target):
        with written_through(target, format) as copy:
            write_solution(problem, solution, copy)
        return
    path = as_path(target)
    ensure_no_format(format, path)
    ensure_output_fits(problem, path)
    writer = SolutionWriter(problem, solution)
    if (writer.plan is None or writer.is_nearest) and suffix_of(path) not in ("", ".json"):
        raise InputError(f"{path}: there is no solution to write")
    writer.write(path)
