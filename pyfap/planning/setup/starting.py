"""From the user's files to a written project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pyfap.base.errors import InputError, listed
from pyfap.base.notes import taking_notes
from pyfap.base.numbers import Ints
from pyfap.base.problem import data_of
from pyfap.formats.sheets.csv_and_frames import write_csv
from pyfap.formats.text.files import ensure_writable, replace_file
from pyfap.planning.project import stated_project
from pyfap.planning.setup import derived, presets
from pyfap.planning.setup.cell_columns import IDENTITIES
from pyfap.planning.setup.findings import CellTable, Remarks, Technology
from pyfap.planning.setup.network import price_above_interference, reuse_distance_km
from pyfap.planning.setup.presets import DraftRule
from pyfap.planning.setup.recognising import cells_in_relations, name_tables, recognise, why_unused
from pyfap.planning.setup.scanning import Scan, scan_files
from pyfap.planning.setup.spectrum import StatedBands, choose_bands
from pyfap.planning.setup.writing import Draft, project_text
from pyfap.planning.statement.document import from_project_file
from pyfap.planning.tables import Loader
from pyfap.rules.data import RuleData


def _ensure_free(path: Path, force: bool) -> None:
    ensure_writable(path)
    if path.exists() and not force:
        raise InputError(f"{path} exists already: give another --output, or --force to replace it")


def _ensure_no_input(path: Path, inputs: list[Scan]) -> None:
    if path.exists() and any(path.samefile(scan.path) for scan in inputs):
        raise InputError(f"{path} is one of the inputs: give another --output")


def _read(path: Path) -> RuleData:
    loader = Loader()
    data = data_of(stated_project(from_project_file(path, loader), loader, {}))
    assert isinstance(data, RuleData)
    return data


def read_back(path: Path) -> RuleData:
    try:
        return _read(path)
    except InputError as error:
        raise InputError(
            f"{path} is written, but cannot be used until this is mended, there or in the table: "
            f"{error}"
        ) from None


def _first_reading(draft: Draft) -> RuleData | None:
    """None if it fails, as the final reading then does, with a file that the user can mend."""
    with TemporaryDirectory() as folder, taking_notes():
        path = Path(folder) / "draft.toml"
        replace_file(path, project_text(draft, path.parent))
        try:
            return _read(path)
        except InputError:
            return None


def _carriers(cells: CellTable, data: RuleData) -> Ints:
    if "carrier" not in cells.columns:
        return np.zeros(len(data.cells), np.int64)
    of_label = dict(zip(cells.columns["cell"].texts, cells.columns["carrier"].texts, strict=True))
    texts = [of_label.get(str(label), "") for label in data.cells]
    return np.unique(texts, return_inverse=True)[1]


def _fitted_rules(draft: Draft) -> list[DraftRule]:
    """The rules for identities whose numbers depend on the network."""
    rules, remarks = [], draft.remarks
    data = _first_reading(draft)
    if data is None:
        remarks.left_out.append("The reuse distance and the site's prices: mend, then init again.")
        return []
    if data.places is not None:
        carriers = _carriers(draft.findings.cells, data)
        km = reuse_distance_km(data, data.places, carriers, len(draft.bands.control))
        if km is None:
            remarks.left_out.append("A reuse distance: at none is a plan sure to exist.")
        else:
            remarks.guesses.append(f"The reuse distance is {km} km, from the density of the cells.")
            rules.append(presets.reuse_rule(km))
    if site := presets.same_site(draft.findings):
        rules += presets.site_rules(site, price_above_interference(data))
    return rules


def _usual_rules(draft: Draft) -> list[DraftRule]:
    findings, technology, remarks = draft.findings, draft.technology, draft.remarks
    if technology == "wifi":
        return presets.wifi_rules(findings, draft.bands.control, remarks)
    if not findings.neighbours:
        remarks.left_out.append("The rules for neighbours: there is no neighbour list.")
    if not presets.same_site(findings):
        remarks.left_out.append("The rules for sites: no column says which cells share one.")
    elif "site" not in findings.cells.columns:
        remarks.guesses.append("With no column of sites, cells at one position are one site.")
    if technology == "gsm":
        return presets.gsm_rules(findings, remarks)
    rules = presets.identity_rules(findings, technology, remarks)
    if not rules:
        raise InputError(
            f"{findings.cells.scan} has no sites or positions, and there is no neighbour list: "
            "nothing says which cells must differ"
        )
    return rules + _fitted_rules(replace(draft, rules=rules))


def _remark_on_columns(draft: Draft) -> None:
    findings, remarks, cells = draft.findings, draft.remarks, draft.findings.cells
    if not cells.current:
        remarks.guesses.append("No column holds a live plan, so every cell is new.")
    if draft.technology == "gsm" and "demand" not in cells.columns:
        number = "as many channels as today" if cells.current else "one channel"
        remarks.guesses.append(f"No column gives the number of TRX, so each cell gets {number}.")
    if draft.technology in IDENTITIES and "carrier" not in cells.columns:
        remarks.guesses.append("No column gives the carrier, so all cells are on one.")
    used = [*cells.columns.values(), *cells.current]
    unused = {cells.scan: [it for it in cells.scan.columns if it not in used]}
    for relation in findings.relations:
        if relation.ends and not findings.rules_sheet:
            own = [rule.keys for rule in draft.rules if rule.keys.get("listed") == relation.name]
            prices = [keys.get("cost") for keys in own]
            others = [it for it in relation.scan.columns if it not in relation.ends]
            unused[relation.scan] = [it for it in others if it.heading not in prices]
    for scan, columns in unused.items():
        if headings := [it.heading for it in columns if it.heading not in cells.where]:
            noun = "columns" if headings[1:] else "column"
            remarks.left_out.append(f"{scan}: the {noun} {listed(headings)}.")


def _drop_unused_tables(draft: Draft) -> None:
    named = [rule.keys.get("listed") for rule in draft.rules]
    for relation in [it for it in draft.findings.relations if it.name not in named]:
        draft.findings.relations.remove(relation)
        if not derived.has_only_ratios(relation):
            draft.remarks.left_out.append(f"{relation.scan}: no usual rule needs it.")


def _write_derived(tables: list[Scan], inputs: list[Scan], force: bool) -> None:
    for table in tables:
        _ensure_free(table.path, force)
        _ensure_no_input(table.path, inputs)
    for table in tables:
        replace_file(table.path, write_csv(table.rows))


def _with_rules(draft: Draft) -> Draft:
    findings, remarks = draft.findings, draft.remarks
    if findings.rules_sheet:
        remarks.left_out.append(f"The usual rules: those of {findings.rules_sheet} are used.")
    else:
        draft = replace(draft, rules=_usual_rules(draft))
        _drop_unused_tables(draft)
    _remark_on_columns(draft)
    return draft


def start_project(
    paths: Sequence[Path],
    technology: Technology,
    output: Path,
    flags: StatedBands,
    encoding: str | None,
    force: bool,
) -> Draft:
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a project's name must end in .toml")
    _ensure_free(output, force)
    remarks = Remarks()
    scans = scan_files(paths, encoding, remarks.guesses)
    _ensure_no_input(output, scans)
    labels = cells_in_relations(scans, technology)
    new_tables = [derived.cell_list(labels, output, remarks)] if labels else []
    findings = recognise([*scans, *new_tables], technology, remarks)
    new_tables += derived.relabel_relations(findings, output, remarks)
    new_tables += derived.listed_neighbours(findings, output, remarks)
    new_tables += derived.complete_cells(findings, technology, output, remarks)
    name_tables(findings)
    remarks.left_out += [f"{it}: {why_unused(it, findings.cells)}." for it in findings.unused]
    bands = choose_bands(findings, flags, technology, remarks)
    if not findings.rules_sheet:
        for relation in list(filter(derived.has_only_ratios, findings.relations)):
            findings.relations.append(derived.priced_ratios(relation, output, remarks))
            new_tables.append(findings.relations[-1].scan)
    _write_derived(new_tables, scans, force)
    draft = _with_rules(Draft(technology, findings, bands, [], remarks))
    replace_file(output, project_text(draft, output.parent))
    return draft
