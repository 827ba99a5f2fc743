"""From the user's files to a written project."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.notes import Note, pass_on, taking_notes
from pyfap.base.pairs import Pairs
from pyfap.formats.text.files import ensure_writable, replace_file
from pyfap.planning.cells.radios import read_bands, read_lengths
from pyfap.planning.cells.reading import Cells
from pyfap.planning.compiling.catalogue import Catalogue, load_catalogue
from pyfap.planning.compiling.compiler import Compiler, cells_of
from pyfap.planning.setup import accounting
from pyfap.planning.setup.drafting.fitting import usual_rules
from pyfap.planning.setup.drafting.presets import DraftRule
from pyfap.planning.setup.drafting.spectrum import Radio, choose_spectrum
from pyfap.planning.setup.drafting.writing import Draft, project_text
from pyfap.planning.setup.findings import Remarks, Technology, flag
from pyfap.planning.setup.recognising.spectrum_sheets import StatedChannels
from pyfap.planning.setup.recognising.tables import recognise
from pyfap.planning.setup.scanning.files import input_files, scan_files
from pyfap.planning.setup.scanning.headings import network_kinds
from pyfap.planning.setup.wishes import Wishes
from pyfap.planning.statement.document import Statement, from_project_text
from pyfap.planning.statement.settings import parse_settings
from pyfap.planning.tables.loading import Loader
from pyfap.rules.bands import TABLES
from pyfap.rules.data import RuleData

USUAL_ROOTS = 10  # for zeroCorrelationZoneConfig 12, which reaches 15 km
_NO_RULE = DraftRule("none", "", {"separation": 1})


class Start:
    """Each step reads the project as it stands so far, so that it sees what the project will."""

    def __init__(
        self, technology: Technology, output: Path, wishes: Wishes, flags: StatedChannels
    ) -> None:
        self.technology, self.output, self.wishes, self.flags = technology, output, wishes, flags
        self.remarks, self.loader = Remarks(), Loader()
        self._estimates: dict[bytes, Pairs] = {}
        self._readings: dict[str, tuple[Cells, list[Note]]] = {}  # by what [cells] says

    def _load(self, draft: Draft) -> tuple[Statement, Catalogue]:
        statement = from_project_text(
            project_text(draft, self.output.parent), self.output, self.loader
        )
        return statement, load_catalogue(statement, self.loader)

    def _read_cells(self, statement: Statement, catalogue: Catalogue, bands: str) -> Cells:
        if (key := repr(statement.cells.section.values)) not in self._readings:
            with taking_notes() as taken:
                self._readings[key] = cells_of(catalogue, bands), taken
        cells, notes = self._readings[key]
        pass_on(notes)
        return cells

    def _cells(self, draft: Draft) -> Cells | None:
        """None if it fails, as the final reading then does, with a file that the user can mend."""
        findings = replace(draft.findings, rules_sheet=None)
        if findings.cells:
            findings.relations = []
        with taking_notes(), suppress(InputError):
            loaded = self._load(replace(draft, findings=findings, rules=[_NO_RULE]))
            return self._read_cells(*loaded, draft.bands)
        return None

    def _compiled(self, draft: Draft) -> tuple[Cells, RuleData]:
        statement, catalogue = self._load(draft)
        pass_on(catalogue.notes)
        settings = parse_settings(statement.top)
        cells = self._read_cells(statement, catalogue, draft.bands)
        compiler = Compiler(settings, catalogue, cells, self._estimates)
        return compiler.cells, compiler.record(statement.rules)

    def _tried(self, draft: Draft) -> tuple[Cells, RuleData] | None:
        with taking_notes(), suppress(InputError):
            return self._compiled(draft)
        return None

    def read_back(self, draft: Draft) -> RuleData:
        try:
            return self._compiled(draft)[1]
        except InputError as error:
            raise InputError(
                f"{self.output} is written, but cannot be used until this is mended, there or in "
                f"the table: {error}"
            ) from None

    def _radios(self, cells: Cells | None, name: str) -> list[Radio]:
        """Empty if nothing tells their bands, so that the stated spectrum does."""
        if cells is None or not (any(cells.current) or cells.has("traits.band")):
            return []
        with taking_notes(), suppress(InputError):
            bands = read_bands(cells.table, name, cells.current, cells.demand.tolist(), [])
            lengths = read_lengths(cells.table, name, cells.layout, bands)
            return [
                (band, channels[place] if place < len(channels) else None, place == 0, length)
                for own, channels, length in zip(bands, cells.current, lengths, strict=True)
                for place, band in enumerate(own)
            ]
        return []

    def _settle_widths(self, draft: Draft) -> None:
        found, width = draft.findings.cells, self.wishes.width
        if found is None or self.technology not in ("wifi", "prach"):
            return
        given = [
            it for name in ("width", "zone_config", "radius") for it in found.columns.get(name, ())
        ]
        if (
            self.technology == "prach"
            and width is None
            and not any(it.filled == len(it.texts) for it in given)
        ):
            width = USUAL_ROOTS
            cause = (
                f"{given[0].heading} has blanks"
                if given
                else "no column says how many roots a cell takes"
            )
            self.remarks.warn(
                f"{found.scan}: {cause}, so such a cell gets {width} roots. Give --width N, "
                f"or {flag('column', 'zone_config=HEADING')}"
            )
        if width is not None:
            found.keys["default_width"] = width
        is_nr = "nr" in network_kinds(found.scan.table.headings) | network_kinds(
            [found.scan.title], as_title=True
        )
        if self.technology == "prach" and is_nr and not self.wishes.bands:
            self.remarks.warn(
                f"{found.scan} is about NR, whose sequences are taken to have the length 839, at 1.25 kHz. "
                "To settle it, give --bands prach, prach-5khz or prach-139"
            )

    def _drop_unused_tables(self, draft: Draft) -> None:
        named = [rule.keys.get("listed") for rule in draft.rules]
        for relation in [
            it for it in draft.findings.relations if it.name not in named and draft.findings.cells
        ]:
            draft.findings.relations.remove(relation)
            self.remarks.add(relation.remarks)
            cause = (
                "better evidence prices the interference"
                if relation.measures
                else "it has no measure that can be read"
            )
            self.remarks.warn(
                f"{relation.scan} is left out: {cause}. To settle it, give "
                f"{flag('table', f'skip={relation.scan.address}')}, or neighbours= in place of skip="
            )

    def _band_table(self, cells: Cells | None) -> str:
        """GSM 850 goes with PCS, whose numbers are those of DCS."""
        live = {it for own in cells.current for it in own} if cells else set()
        has_850 = not live.isdisjoint(TABLES["gsm"].bands[1].centres)
        if self.wishes.bands or self.technology != "gsm" or not has_850:
            return self.wishes.bands or self.technology
        return "gsm-1900" if all(map(TABLES["gsm-1900"].holding, live)) else "gsm"

    def draft(self, files: Sequence[Path]) -> Draft:
        wishes, flags, remarks = self.wishes, self.flags, self.remarks
        scans = scan_files(files, wishes, self.loader, remarks.guesses)
        keeps_zero = 0 in flags.both | flags.control | flags.traffic
        findings = recognise(scans, self.technology, wishes, keeps_zero, remarks)
        for found in findings.tables:  # now, as they may be the cause of an error below
            for text in found.remarks.warnings:
                remarks.warn(text)
        draft = Draft(
            self.technology, findings, remarks, wishes.bands or self.technology, wishes.radar
        )
        self._settle_widths(draft)
        cells = self._cells(draft)
        if findings.cells and cells and self.technology != "wifi":
            accounting.choose_masts(findings.cells, cells, wishes, remarks)
            if self.technology in ("lte", "nr"):
                accounting.warn_of_a_common_identity(findings.cells, cells, remarks)
        name = self._band_table(cells)
        draft = replace(
            draft,
            bands=name,
            spectrum=choose_spectrum(findings, flags, name, self._radios(cells, name), remarks),
        )
        if findings.rules_sheet:
            remarks.left_out.append(f"The usual rules: those of {findings.rules_sheet} are used.")
        else:
            draft = replace(draft, rules=usual_rules(draft, self._tried))
            self._drop_unused_tables(draft)
        accounting.account(draft, wishes)
        return draft

    def write(self, paths: Sequence[Path], force: bool) -> Draft:
        output, files = self.output, input_files(paths, self.wishes)
        if output.suffix.lower() != ".toml":
            raise InputError(f"{output}: a project's name must end in .toml")
        ensure_writable(output)
        if output.exists() and not force:
            raise InputError(
                f"{output} exists already: give another --output, or --force to replace it"
            )
        if output.exists() and any(it.exists() and output.samefile(it) for it in files):
            raise InputError(f"{output} is one of the inputs: give another --output")
        draft = self.draft(files)
        replace_file(output, project_text(draft, output.parent))
        return draft
