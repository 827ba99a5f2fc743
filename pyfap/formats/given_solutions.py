"""A solution as a caller may give it: bare, in a Result, or as a pandas frame or series."""

from collections.abc import Iterable
from typing import Any, TypeGuard

from pyfap.base.labels import Label, is_keyed
from pyfap.base.notes import caution
from pyfap.base.pairs import is_frame
from pyfap.base.problem import Problem, data_of
from pyfap.base.result import Result
from pyfap.channels.replanning import MarkedPlan
from pyfap.formats.sheets.cell_text import cell_text
from pyfap.formats.sheets.csv_and_frames import read_frame
from pyfap.formats.tables import solutions
from pyfap.formats.tables.solutions import Solution
from pyfap.formats.text.left_out import counted, few

_FRAME = "the frame"
_PLANS = ("channels", "project")  # the kinds whose solution is a list of channels a cell


def is_series(value: object) -> bool:
    return hasattr(value, "to_frame") and is_keyed(value)


def _is_list(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _count_known(problem: Problem, labels: Iterable[Label]) -> int:
    return len({data_of(problem).labels.find(label) for label in labels} - {None})


def _with_lists_as_text(problem: Problem, frame: Any) -> Any:
    def text(value: object) -> object:
        is_label = isinstance(value, tuple) and data_of(problem).labels.find(value) is not None
        return " ".join(map(cell_text, value)) if _is_list(value) and not is_label else value

    return frame.apply(lambda column: column.map(text) if column.dtype == object else column)


def _has_a_column_for_each_cell(problem: Problem, frame: Any) -> bool:
    """As `DataFrame(plan)` has. With numbered cells, the rows may fit as well, or better."""
    across, size = _count_known(problem, frame.columns), len(data_of(problem).labels)
    return 0 < across == len(frame.columns) and (
        across == size or _count_known(problem, frame.index) < size
    )


def _from_frame(problem: Problem, frame: Any) -> Solution:
    key, value = solutions.HEADERS[problem.kind]
    is_plan = problem.kind in _PLANS and hasattr(frame, "itertuples")
    table = _with_lists_as_text(problem, frame) if is_plan else frame
    sheet = read_frame(table, _FRAME)
    if solutions.fits(problem, sheet):
        return solutions.read(problem, sheet)
    if is_plan and _has_a_column_for_each_cell(problem, frame):
        return {label: column.dropna().tolist() for label, column in frame.items()}
    is_numbered = all(isinstance(name, int) for name in frame.columns)
    if key == "from" and len(frame.columns) == 2:
        table = table.set_axis([key, value], axis=1)
    elif key != "from" and frame.index.nlevels == 1 and _count_known(problem, frame.index):
        # A default index only counts the rows, so it names cells only if no column could.
        if is_numbered:
            table = table.rename(columns=lambda at: f"{value} {at + 1}" if at else value)
        if is_numbered or len(frame.columns) == 1 or type(frame.index).__name__ != "RangeIndex":
            table = table.rename_axis(key)
    return solutions.read(problem, read_frame(table, _FRAME))


def _from_series(problem: Problem, series: Any) -> Solution:
    key, value = solutions.HEADERS[problem.kind]
    if key == "from":
        return series.tolist()
    is_mapping = problem.kind not in _PLANS or all(map(_is_list, series))
    if is_mapping and series.index.is_unique:
        return dict(series.items())
    frame = series.to_frame(value).set_axis(series.index.to_flat_index().rename(key))
    return _from_frame(problem, frame)


def bare_solution(problem: Problem, given: object) -> Any:
    """The solution as the problem's own check takes it."""
    if isinstance(given, Result):
        return given.solution
    if is_frame(given) and problem.kind in solutions.HEADERS:
        return _from_frame(problem, given)
    if is_series(given) and problem.kind in solutions.HEADERS:
        return _from_series(problem, given)
    return given


def starting_solution(problem: Problem, given: object) -> Any:
    """A plan to start from, without the cells or links that have since left the network.

    One that has nothing in common with the problem is the wrong file, and stays whole to be refused.
    """
    plan = bare_solution(problem, given)
    if problem.kind not in (*_PLANS, "links") or not is_keyed(plan):
        return plan
    labels = data_of(problem).labels
    kept = {label: value for label, value in plan.items() if labels.find(label) is not None}
    removed = [label for label, _ in plan.items() if label not in kept]
    if not (kept and removed):
        return plan
    caution(
        f"left out {counted(len(removed), labels.noun)} of the initial plan "
        f"that the problem does not have: {few(removed)}"
    )
    if not isinstance(plan, MarkedPlan):
        return kept
    marked = MarkedPlan(kept)
    marked.fixed = {label: fixed for label, fixed in plan.fixed.items() if label in kept}
    return marked
