"""Copies of the planner's own files, in which only the planned values differ."""

from collections.abc import Sequence
from pathlib import Path

from pyfap.base.errors import InputError, located
from pyfap.base.notes import note, taking_notes
from pyfap.base.problem import Problem, data_of, ensure_problem
from pyfap.base.result import Result
from pyfap.formats.patching.delimited import patched_text
from pyfap.formats.patching.edit import Edit, Edits
from pyfap.formats.patching.workbook import ensure_editable, patched_workbook
from pyfap.formats.solution_files import suffix_of
from pyfap.formats.text.decoding import read_bytes
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.planning.cells.edits import EditsByOrigin, PlanEdits
from pyfap.planning.cells.live_plan import LivePlan
from pyfap.planning.cells.rows import cell_rows
from pyfap.planning.project import Project, catalogue_of
from pyfap.planning.tables.loading import digest_of
from pyfap.reports.handover import Handover, handover_of
from pyfap.reports.writing import ensure_sources_survive
from pyfap.rules.data import RuleData

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", "")


def _targets(files: Sequence[Path], path: Path) -> list[Path]:
    """One file's copy has the name that is given. Those of several go into a folder."""
    if len(files) > 1 and not path.is_dir() and (path.suffix or path.exists()):
        raise InputError(
            f"{path}: the cells stand in {len(files)} files: name a folder for their copies"
        )
    targets = [path / it.name for it in files] if len(files) > 1 or path.is_dir() else [path]
    if len(set(targets)) < len(targets):
        raise InputError(f"{path}: two of the cells' files have one name: rename one")
    for file, target in zip(files, targets, strict=True):
        own, wanted = suffix_of(target), suffix_of(file)
        if own != wanted and not {own, wanted} <= set(_TEXT_SUFFIXES):
            raise InputError(f"{target}: a copy of {file.name} must end in {wanted}")
    return targets


def _by_title(file: Path, edits: EditsByOrigin) -> dict[str, Edits]:
    """A row is in several origins if it has columns for each band."""
    found: dict[str, dict[int, dict[int, Edit]]] = {}
    for origin, rows in edits.items():
        for row, own in rows.items() if origin.path == file else ():
            found.setdefault(origin.title or "", {}).setdefault(row, {}).update(own)
    return dict(found)


def _copy(file: Path, data: bytes, edits: EditsByOrigin) -> bytes:
    first, own = next(it for it in edits if it.path == file), _by_title(file, edits)
    if first.delimiter:
        return patched_text(data, file, first.encoding, first.delimiter, own.get("", {}))
    content, has_formulas = patched_workbook(data, file, own)
    if has_formulas:
        note(f"{file}: in the copy, formulas that use the plan get their results in a spreadsheet")
    return content


class Copies:
    """All that can be known to fail does so on construction, before there is a plan."""

    def __init__(self, problem: Problem, path: Path) -> None:
        data = data_of(problem)
        if not isinstance(problem, Project) or not isinstance(data, RuleData):
            raise InputError("only a project has a table of its own to write back: see pyfap init")
        catalogue = catalogue_of(problem)
        files = list(dict.fromkeys(it.path for it in catalogue.cells.origins))
        if not files or None in files:
            raise InputError("the project knows no file of its cells, so there is none to copy")
        self.problem, self.folder = problem, path if files[1:] else None
        self.files = list(filter(None, files))
        self.targets = _targets(self.files, path)
        for target in self.targets:
            ensure_sources_survive(problem, target)
            ensure_writable(target if target.parent.exists() or not self.folder else path)
        with taking_notes():
            rows = cell_rows(catalogue.cells, catalogue.layout)
            live = LivePlan(rows, catalogue.layout, bool(data.air and data.air.name == "wifi"))
        self.edits, self.originals = PlanEdits(live, data), list(map(read_bytes, self.files))
        trial = self.edits.trial()
        for file, original in zip(self.files, self.originals, strict=True):
            first = next(it for it in trial if it.path == file)
            if digest_of(original) != first.digest:
                raise InputError(f"{file}: it has changed since the project was read")
            if first.delimiter:
                _copy(file, original, trial)
            else:
                ensure_editable(original, file, _by_title(file, trial))

    def write(self, handover: Handover) -> list[Path]:
        if not handover.report.valid:
            fault = handover.report.violations[0]
            raise InputError(
                f"a plan that is not valid is not written back, as nothing would mark it: {fault}"
            )
        edits = self.edits.of(handover.plan)
        contents = [_copy(*it, edits) for it in zip(self.files, self.originals, strict=True)]
        for target, content in zip(self.targets, contents, strict=True):
            ensure_sources_survive(self.problem, target)
            with located(target):
                if self.folder:
                    _make_folder(self.folder)
                replace_file(target, content)
        return self.targets


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_back(project: Project, solution: object, target: Source) -> None:
    """Write a copy of the project's own file of cells, in which only the planned values differ.

    It keeps the other sheets, heading rows, formats, formulas and order of an xlsx workbook, and
    the encoding, separator and line ends of a CSV file. If the cells stand in several files,
    `target` is a folder. It never replaces an input, and refuses a plan that is not valid.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as name:
    ...     old, new = pathlib.Path(name, "old.csv"), pathlib.Path(name, "new.csv")
    ...     _ = old.write_text("cell;current;remark\\nA;1;as it was\\nB;1;\\n")
    ...     project = pyfap.Project(old, [{"name": "all", "separation": 1}], spectrum="1-2")
    ...     pyfap.write_back(project, {"A": [1], "B": [2]}, new)
    ...     new.read_text().splitlines()
    ['cell;current;remark', 'A;1;as it was', 'B;2;']
    """
    ensure_problem(project)
    copies = Copies(project, as_path(target))
    if isinstance(solution, Result) and solution.solution is None:
        raise InputError(f"{target}: there is no solution to write")
    copies.write(handover_of(project, solution))
