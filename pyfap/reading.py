"""The call `read`: a project, or else a problem in one of the formats."""

import os
from typing import Any

from pyfap.base.problem import Problem, choice, read_from, with_notes
from pyfap.formats.reading import FORMATS, read_source
from pyfap.formats.streams import is_stream, read_through
from pyfap.formats.text.encodings import stated_encoding
from pyfap.formats.text.files import as_path
from pyfap.planning.statement.finding import has_rules_sheet, is_project_file


def _read(source: object, format: str | None, options: dict[str, object]) -> Problem:
    if is_stream(source):
        with read_through(source, format) as copy:
            return _read(copy, format, options)
    if isinstance(source, str | os.PathLike) and os.path.isfile(path := as_path(source)):
        if format is None and is_project_file(path):
            from pyfap.planning.opening import open_project_file

            return open_project_file(path, options)
        if format in (None, "xlsx") and has_rules_sheet(path):
            from pyfap.planning.opening import open_workbook

            return open_workbook(path, options)
    return read_source(source, format, options)


def read(
    source: object,
    *,
    format: str | None = None,
    objective: str | None = None,
    channels: int | None = None,
    demand: int | None = None,
    max_degree: int | None = None,
    min_degree: int | None = None,
    encoding: str | None = None,
) -> Any:
    """Read a problem from a file, a folder or a built-in name such as "philadelphia:P1".

    A project file, or a workbook with a sheet of rules, gives a `Project`. The source can also be an
    open file, given `format`, or a
    pandas frame, or several by name, as in ``{"cells": ..., "relations": ...}``. `format` overrides
    the detection. `channels` sets the spectrum to 1..K and, except in a project, the objective to
    "violations" ("interference" if separations have prices) unless another is named. In an FCC folder
    it keeps the channels up to K. `demand` and
    the degrees apply to every cell or node.
    `encoding` names the code page of text files, such as "cp1251". What the input was taken for,
    and what was left out of it, is in the problem's `notes`.

    Examples
    --------
    >>> import io
    >>> pyfap.read(io.StringIO("from,to,separation\\nA,B,2"), format="csv").cells
    ('A', 'B')
    """
    if format is not None:
        choice(format, "format", FORMATS)
    options: dict[str, object] = {
        "objective": objective,
        "channels": channels,
        "demand": demand,
        "max_degree": max_degree,
        "min_degree": min_degree,
    }
    with stated_encoding(encoding):
        problem = with_notes(lambda: _read(source, format, options))
    if isinstance(source, str | os.PathLike) and os.path.exists(path := as_path(source)):
        return read_from(problem, str(path.resolve()))
    return problem
