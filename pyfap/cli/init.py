"""The command `init`."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from pyfap.base.errors import InputError, located, shown
from pyfap.base.notes import caution
from pyfap.cli.display import aligned, show
from pyfap.cli.reading import printing_notes, spare_the_collector
from pyfap.formats.sheets.channel_lists import parse_channels
from pyfap.formats.sheets.sheet import collector_paused
from pyfap.formats.text.encodings import stated_encoding
from pyfap.formats.text.left_out import counted
from pyfap.planning.setup.drafting.writing import Draft
from pyfap.planning.setup.findings import Technology, headings_of
from pyfap.planning.setup.recognising.spectrum_sheets import Channels, StatedChannels
from pyfap.planning.setup.starting import Start
from pyfap.planning.setup.wishes import Wishes, column_wishes, table_wish, unit_wishes
from pyfap.rules.bands import TABLES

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
    "bsic": "bsic",
    "prach": "prach",
}


def _band_option(text: str) -> object:
    return Option(help=text, metavar="LIST", rich_help_panel="Spectrum", show_default=False)


def _table_option(text: str, form: str) -> object:
    return Option(help=text, metavar=form, rich_help_panel="Your tables", show_default=False)


def _channels(text: str | None, flag: str) -> Channels:
    if text is None:
        return frozenset()
    with located(flag):
        if channels := parse_channels(text):
            return frozenset(channels)
        raise InputError("expected channels such as 1-20 25")


def _stated(
    spectrum: str | None, control: str | None, traffic: str | None, reserved: str | None
) -> StatedChannels:
    """A part of the spectrum may name its band, as in "6 GHz: 1-93; 5 GHz: 36-64"."""
    plain, *named = re.split(r"(?i)([0-9.]+ ?[GM]Hz) *[:=]", spectrum or "")
    by_band = {
        band: _channels(text, "--spectrum")
        for band, text in zip(named[::2], named[1::2], strict=True)
    }
    return StatedChannels(
        _channels(None if by_band and not plain.strip(",; ") else spectrum and plain, "--spectrum"),
        _channels(control, "--control-spectrum"),
        _channels(traffic, "--traffic-spectrum"),
        _channels(reserved, "--reserved"),
        by_band,
    )


def _tables(draft: Draft) -> Iterator[tuple[str, str]]:
    findings = draft.findings
    yield "cells", str(findings.cells.scan) if findings.cells else "those that the pairs name"
    for name, columns in sorted(findings.cell_columns.items(), key=lambda it: it[0] != "cell"):
        yield f"  {name}", ", ".join(" ".join(it.heading.split()) for it in columns)
    others = {"sites": findings.sites, "to plan": findings.to_plan}
    for name, found in ({it.name: it for it in findings.relations} | others).items():
        if found:
            ends = [
                found.columns[it] for it in ("from", "to", "site", "cell") if it in found.columns
            ]
            yield name, f"{found.scan} ({' -> '.join(map(headings_of, ends)) or 'a matrix'})"
    for key, value in draft.spectrum.keys().items() if draft.spectrum else ():
        yield from value.items() if isinstance(value, dict) else [(key, value)]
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
    context: Context,
    technology: Annotated[
        str,
        Option("--for", help="gsm, lte, nr, wifi, bsic or prach.", metavar="T", show_default=False),
    ],
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="FILES...", help="Workbooks, CSV files or folders of them.", show_default=False
        ),
    ] = None,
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
    radar: Annotated[
        bool,
        Option(
            help="wifi: whether to use the channels that need radar detection.",
            rich_help_panel="Spectrum",
        ),
    ] = True,
    bands: Annotated[
        str | None,
        Option(
            help="Another table of bands: gsm-1900, prach-5khz or prach-139.",
            metavar="NAME",
            rich_help_panel="Spectrum",
        ),
    ] = None,
    width: Annotated[
        int | None,
        Option(
            help="For cells that state none: MHz above 2.4 GHz, or PRACH roots.",
            metavar="N",
            rich_help_panel="Spectrum",
        ),
    ] = None,
    table: Annotated[
        list[str] | None,
        _table_option(
            "What a table is: cells, neighbours, measurements, sites, to-plan, spectrum or skip.",
            "ROLE=FILE[:SHEET]",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        _table_option(
            "A column of the cells, or with ROLE.NAME of another table. No heading leaves it out.",
            "NAME=HEADING[+HEADING]",
        ),
    ] = None,
    header_row: Annotated[
        int | None, _table_option("The row of the headings, from 1.", "N")
    ] = None,
    unit: Annotated[
        list[str] | None,
        _table_option("Such as position=km, or current=octal for a BSIC.", "NAME=UNIT"),
    ] = None,
) -> None:
    """Recognise your tables, and write a project with the technology's usual rules."""
    chosen = _TECHNOLOGIES.get(technology.lower())
    if chosen is None:
        raise InputError(
            f"--for is {shown(technology)}, expected gsm, lte, nr, wifi, bsic or prach"
        )
    if chosen != "gsm" and (control_spectrum or traffic_spectrum):
        raise InputError(f"only gsm has control and traffic bands: give --spectrum for {chosen}")
    if not files and not table:
        raise InputError("name your files, as in: pyfap init network.xlsx --for gsm")
    if bands is not None and (bands not in TABLES or not bands.startswith(chosen)):
        raise InputError(
            f"--bands is {shown(bands)}, expected {' or '.join(it for it in TABLES if it.startswith(chosen))}"
        )
    if (not radar and chosen != "wifi") or (width is not None and chosen not in ("wifi", "prach")):
        raise InputError(f"{'--width' if radar else '--no-radar'} does not apply to {chosen}")
    if header_row is not None and header_row < 1:
        raise InputError(f"--header-row is {header_row}, but a spreadsheet's rows count from 1")
    with stated_encoding(encoding):  # refuses a name that is no encoding
        pass
    tables, columns = tuple(map(table_wish, table or ())), column_wishes(column or ())
    wishes = Wishes(
        tables, columns, header_row, unit_wishes(unit or ()), encoding, bands, width, radar
    )
    start = Start(
        chosen, output, wishes, _stated(spectrum, control_spectrum, traffic_spectrum, reserved)
    )
    with printing_notes(), collector_paused():
        try:
            draft = start.write(files or [], force)
        finally:
            for text in start.remarks.warnings:
                caution(text)
        show(_account(draft))
        data = start.read_back(draft)
        spare_the_collector(context)
    project = shlex.quote(str(output))
    size = f"{int(data.planned.sum()):,} of {len(data.cells):,} cells to plan"
    show([f"Wrote {output}: {size}, under {counted(len(data.rules), 'rule')}."])
    if data.current_plan:
        show([f"To audit the live plan: pyfap check {project}"])
    show([f"Next: pyfap solve {project} --output plan.xlsx --output plan.html"])
