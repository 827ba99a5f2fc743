"""The command `init`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyfap.base.errors import InputError, located, shown
from pyfap.cli.display import aligned, show
from pyfap.cli.reading import printing_notes
from pyfap.formats.text.encodings import stated_encoding
from pyfap.formats.text.left_out import counted
from pyfap.planning.setup.findings import Technology
from pyfap.planning.setup.spectrum import Channels, StatedBands
from pyfap.planning.setup.starting import read_back, start_project
from pyfap.planning.setup.writing import Draft
from pyfap.planning.tables import parse_channels

_TECHNOLOGIES: dict[str, Technology] = {
    "gsm": "gsm",
    "2g": "gsm",
    "lte": "lte",
    "4g": "lte",
    "nr": "nr",
    "5g": "nr",
    "wifi": "wifi",
    "wi-fi": "wifi",
    "wlan": "wifi",
}


def _band_option(text: str) -> object:
    return Option(help=text, metavar="LIST", rich_help_panel="Spectrum", show_default=False)


def _channels(text: str | None, flag: str) -> Channels:
    if text is None:
        return frozenset()
    with located(flag):
        if channels := parse_channels(text):
            return frozenset(channels)
        raise InputError("expected channels such as 1-20 25")


def _tables(draft: Draft) -> Iterator[tuple[str, str]]:
    findings, cells = draft.findings, draft.findings.cells
    yield "cells", str(cells.scan)
    for name, column in cells.columns.items():
        yield f"  {name}", column.heading
    if cells.current:
        yield "  current", ", ".join(column.heading for column in cells.current)
    for relation in findings.relations:
        ends = " -> ".join(end.heading for end in relation.ends) if relation.ends else "a matrix"
        yield relation.name, f"{relation.scan} ({ends})"
    if findings.to_plan:
        yield "to plan", f"{findings.to_plan[0]} ({findings.to_plan[1].heading})"
    yield from draft.bands.texts().items()
    yield "rules", str(findings.rules_sheet or ", ".join(rule.name for rule in draft.rules))


def _account(draft: Draft) -> Iterator[str]:
    yield "Found:"
    yield from aligned(_tables(draft), "  ")
    remarks = draft.remarks
    for title, entries in (("Guessed:", remarks.guesses), ("Left out:", remarks.left_out)):
        if entries:
            yield from ("", title, *(f"  {entry}" for entry in entries))
    yield ""


def init(
    files: Annotated[
        list[Path], Argument(metavar="FILES...", help="Workbooks, CSV files or folders of them.")
    ],
    technology: Annotated[
        str, Option("--for", help="gsm, lte, nr or wifi.", metavar="T", show_default=False)
    ],
    output: Annotated[
        Path, Option("--output", "-o", help="The project to write.", metavar="FILE")
    ] = Path("project.toml"),
    force: Annotated[bool, Option("--force", help="Replace a project that exists.")] = False,
    encoding: Annotated[
        str | None, Option(help="The code page of text files, such as cp1251.", metavar="E")
    ] = None,
    spectrum: Annotated[str | None, _band_option('The channels, such as "1-20 25".')] = None,
    control_spectrum: Annotated[str | None, _band_option("gsm: those for the BCCH.")] = None,
    traffic_spectrum: Annotated[str | None, _band_option("gsm: those for traffic.")] = None,
    reserved: Annotated[str | None, _band_option("Channels or identities to keep out.")] = None,
) -> None:
    """Recognise your tables, and write a project with the technology's usual rules."""
    chosen = _TECHNOLOGIES.get(technology.lower())
    if chosen is None:
        raise InputError(f"--for is {shown(technology)}, expected gsm, lte, nr or wifi")
    if chosen != "gsm" and (control_spectrum or traffic_spectrum):
        raise InputError(f"only gsm has control and traffic bands: give --spectrum for {chosen}")
    bands = StatedBands(
        _channels(spectrum, "--spectrum"),
        _channels(control_spectrum, "--control-spectrum"),
        _channels(traffic_spectrum, "--traffic-spectrum"),
        _channels(reserved, "--reserved"),
    )
    with stated_encoding(encoding):  # refuses a name that is no encoding
        pass
    draft = start_project(files, chosen, output, bands, encoding, force)
    show(_account(draft))
    with printing_notes():
        data = read_back(output)
    project = shlex.quote(str(output))
    size = f"{int(data.planned.sum()):,} of {len(data.cells):,} cells to plan"
    show([f"Wrote {output}: {size}, under {counted(len(data.rules), 'rule')}."])
    if data.current_plan:
        show([f"To audit the live plan: pyfap check {project}"])
    show([f"Next: pyfap solve {project} --output plan.xlsx --output plan.html"])
