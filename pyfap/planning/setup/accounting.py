"""Holds what was read against common sense, and accounts for the columns that were not."""

from collections import Counter, defaultdict
from itertools import combinations

import numpy as np

from pyfap.base.errors import listed
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.cells.reading import Cells
from pyfap.planning.cells.sites import mast_names, masts_by_place
from pyfap.planning.geometry import in_space
from pyfap.planning.setup.drafting.network import site_metres
from pyfap.planning.setup.drafting.writing import Draft
from pyfap.planning.setup.findings import Found, Relation, Remarks, flag, headings_of
from pyfap.planning.setup.recognising.naming import agrees
from pyfap.planning.setup.scanning.headings import is_exactly, means
from pyfap.planning.setup.scanning.scans import Column, number_in
from pyfap.planning.setup.wishes import Wishes
from pyfap.rules.data import Places

FEWEST_ALIKE, USUAL_SHARE = 10, 0.2  # of cells with one identity: more are likelier to have none
MOST_BUILDINGS = 50  # that are compared
_PLACES = {it: it for it in ("latitude", "longitude", "azimuth", "floor", "allowed", "fixed")}
_IDENTITIES = {"identity": "current", "earfcn": "carrier"}
_NEEDED = {  # by technology, our name for each meaning that can change its plan
    "gsm": {"control": "current", "traffic": "current", "demand": "demand", "bsic": "bsic"},
    "lte": _IDENTITIES,
    "nr": _IDENTITIES | {"ssb": "carrier", "nrarfcn": "carrier"},
    "wifi": {"channel": "current", "width": "width", "band word": "band"},
    "bsic": {"bsic": "current", "control": "carrier"},
    "prach": {"root": "current", "roots": "width", "earfcn": "carrier"},
}


def _spread(places: Places, cells: list[int]) -> float:
    points = in_space(places.points[cells], places.is_geographic)
    return float(np.linalg.norm(np.nanmax(points, axis=0) - np.nanmin(points, axis=0)))


def choose_masts(found: Found, cells: Cells, wishes: Wishes, remarks: Remarks) -> None:
    """Sites go by position, wherever that tells another story than the column does."""
    if cells.places is None:
        return
    stated, labels = cells.sites or ("",) * len(cells.labels), list(map(str, cells.labels.names))
    metres = site_metres(cells.places)
    masts = masts_by_place(cells.places, stated, metres)
    names = mast_names(masts, stated, labels)
    masts_of, sites_of, members = defaultdict(set), defaultdict(set), defaultdict(list)
    for cell, (site, mast) in enumerate(zip(stated, names, strict=True)):
        masts_of[site].add(mast)
        sites_of[mast].add(site or f"no site for {labels[cell]}")
        members[site].append(cell)
    split = [site for site, own in masts_of.items() if site and len(own) > 1]
    shared = [sorted(own) for mast, own in sites_of.items() if mast and len(own) > 1]
    if cells.sites is None:
        if shared and "site" not in wishes.of("cells"):
            found.keys["site_metres"] = metres
            remarks.guesses.append("With no column of sites, cells at one position are one site.")
        return
    heading, is_stated = headings_of(found.columns["site"]), "site" in wishes.of("cells")
    settle = "so site rules go by the antennas' positions. To go by the column, give " + flag(
        "column", f"site={heading}"
    )
    if split:
        own = members[split[0]]
        remarks.warn(
            f"{cells.table.place(own[0])}: the cells of {heading} {split[0]!r} lie "
            f"{_spread(cells.places, own) / 1000:.3g} km apart ({few(labels[it] for it in own)}). "
            f"That is so for {len(split):,} of {len(masts_of):,}{'' if is_stated else ', ' + settle}"
        )
    elif shared and not is_stated:
        remarks.warn(
            f"{found.scan}: under {heading}, {few(map(repr, shared[0]))} stand at one place, {settle}"
        )
    if (split or shared) and not is_stated:
        found.keys["site_metres"] = metres


def warn_of_a_common_identity(found: Found, cells: Cells, remarks: Remarks) -> None:
    """A stand-in such as 0 or 255 can also be a real identity."""
    counts = Counter(it[0] for it in cells.current if it)
    for value, count in counts.most_common(1):
        if (
            "current" in found.columns
            and count >= max(FEWEST_ALIKE, USUAL_SHARE * counts.total())
            and value in (0, 255)
        ):
            row, heading = (
                [it[:1] for it in cells.current].index((value,)),
                found.columns["current"][0].heading,
            )
            remarks.warn(
                f"{cells.table.place(row)}: {heading} is {value}, as for {counted(count, 'cell')}. If that "
                f'stands for none, write none = {{ "{heading}" = [{value}] }} under [cells]'
            )


def _warn_of_buildings_at_one_place(found: Found, wishes: Wishes, remarks: Remarks) -> None:
    """Each building may have a drawing of its own, whose positions all begin at a corner."""
    if "x" not in found.columns or "carrier" in wishes.of("cells"):
        return
    for column in found.scan.headed("building")[:1]:
        points = defaultdict(list)
        axes = (map(number_in, found.columns[it][0].texts) for it in "xy")
        for name, *point in zip(column.texts, *axes, strict=True):
            if name and None not in point:
                points[name].append(point)
        boxes = {name: (np.min(own, axis=0), np.max(own, axis=0)) for name, own in points.items()}
        for one, other in combinations(list(boxes)[:MOST_BUILDINGS], 2):
            if (
                np.maximum(boxes[one][0], boxes[other][0])
                <= np.minimum(boxes[one][1], boxes[other][1])
            ).all():
                found.explained.add(column.heading)
                remarks.warn(
                    f"{column.example(other)}, whose positions lie among those of {str(one)!r}. If each "
                    f"has a drawing of its own, give {flag('column', f'carrier={column.heading}')} "
                    "to plan them apart"
                )
                return


def _warn_of_deleted_cells(found: Found, remarks: Remarks) -> None:
    for column in found.scan.headed("status"):
        for text in [it for it in list(column.counts)[:20] if means(it, "deleted title")][:1]:
            found.explained.add(column.heading)
            remarks.warn(
                f"{column.example(text)}, but such cells are planned like any other. To leave them "
                f'out, list the values to keep under [cells], as in where = {{ "{column.heading}" = [...] }}'
            )


def _account_for_column(found: Found, column: Column, draft: Draft, wishes: Wishes) -> bool:
    """True if it has had a warning, as one that could change the plan."""
    for meaning, name in (_PLACES | _NEEDED[draft.technology]).items():
        if (
            not is_exactly(column.heading, meaning)
            or name in wishes.of("cells")
            or not column.filled
        ):
            continue
        rival = next(iter(found.columns.get(name, ())), None)
        if rival is None and meaning in ("latitude", "longitude") and found.has_places:
            continue
        if name == "demand" and found.keys.get("several_rows") == "radios":
            continue
        if rival and (
            name not in ("current", "latitude", "longitude", "azimuth")
            or rival.texts == column.texts
            or (len(column.counts) > 1 and agrees(rival.texts, column))
        ):
            continue
        cause = f"{rival.heading} is taken for {name}" if rival else f"it does not read as {name}"
        draft.remarks.warn(
            f"{column.example()}, but the column is left out, as {cause}. To take it, give "
            f"{flag('column', f'{name}={column.heading}')}"
        )
        return True
    return False


def _account_for_columns(found: Found, draft: Draft, wishes: Wishes) -> None:
    used = {it.heading for own in found.columns.values() for it in own} | found.explained
    used.update(found.keys.get("control_row", ()))  # type: ignore[arg-type]
    if isinstance(found, Relation):
        own = [it.keys.get("cost") for it in draft.rules if it.keys.get("listed") == found.name]
        used.update(it for it in found.measures.values() if it in own or draft.findings.rules_sheet)
    unused = [
        it for it in found.scan.columns if it.heading not in used and "matrix" not in found.keys
    ]
    if found is draft.findings.cells:
        unused = [it for it in unused if not _account_for_column(found, it, draft, wishes)]
    if unused:
        noun = "columns" if unused[1:] else "column"
        draft.remarks.left_out.append(
            f"{found.scan}: the {noun} {listed(' '.join(it.heading.split()) for it in unused)}."
        )


def account(draft: Draft, wishes: Wishes) -> None:
    findings, remarks, columns = draft.findings, draft.remarks, draft.findings.cell_columns
    has_plan = bool(findings.cells and findings.cells.has_plan)
    if not has_plan:
        remarks.guesses.append("No column holds a live plan, so every cell is new.")
    if draft.technology == "gsm" and "demand" not in columns:
        number = "as many channels as today" if has_plan else "one channel"
        remarks.guesses.append(f"No column gives the number of TRX, so each cell gets {number}.")
    if draft.technology in ("lte", "nr", "prach") and "carrier" not in columns:
        remarks.guesses.append("No column gives the carrier, so all cells are on one.")
    if findings.cells:
        _warn_of_deleted_cells(findings.cells, remarks)
    if draft.technology == "wifi" and findings.cells:
        _warn_of_buildings_at_one_place(findings.cells, wishes, remarks)
        if "width" not in columns and "default_width" not in findings.cells.keys:
            remarks.guesses.append(
                "No column gives the width, so it is 20 MHz where the channel does not: see --width."
            )
    if "bsic" in columns and not findings.neighbours and not findings.rules_sheet:
        remarks.warn(
            f"{columns['bsic'][0].example()}, but without a neighbour list no rule keeps BCCH and BSIC apart"
        )
    for found in findings.tables:
        remarks.add(found.remarks)
        remarks.left_out += [it for it in found.scan.skipped if it not in remarks.left_out]
        if found is not findings.to_plan:
            _account_for_columns(found, draft, wishes)
