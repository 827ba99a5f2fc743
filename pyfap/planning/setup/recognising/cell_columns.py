"""Which column of a cell table is which: by its heading, checked and completed by its values."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pyfap.formats.text.left_out import counted
from pyfap.planning.cells.labels import spelling_examples, spellings
from pyfap.planning.setup.findings import Found, Technology
from pyfap.planning.setup.recognising import channels, places
from pyfap.planning.setup.recognising.band_columns import spread_bands
from pyfap.planning.setup.recognising.chooser import Chooser, anything
from pyfap.planning.setup.recognising.naming import (
    agrees,
    choose_naming,
    filled_down,
    names_of,
    node_columns,
)
from pyfap.planning.setup.scanning.headings import is_exactly, key_of, means, network_kinds
from pyfap.planning.setup.scanning.scans import MOSTLY, Column, Scan
from pyfap.planning.setup.wishes import Wishes

LARGEST_USUAL_SITE = 12
MOST_IDS = 6
NETWORKS: dict[Technology, tuple[str, ...]] = {"bsic": ("gsm",), "prach": ("lte", "nr")}


def networks_of(technology: Technology) -> tuple[str, ...]:
    return NETWORKS.get(technology, (technology,))


def _mean_group(column: Column) -> float:
    return column.filled / max(1, len(column.distinct))


def _groups_like(column: Column, positions: Sequence[str]) -> bool:
    """Whether cells share a value here just when they share a position."""
    both = len(set(zip(column.texts, positions, strict=True)))
    is_alike = min(len(column.distinct), len(set(positions))) >= MOSTLY * both
    return is_alike and len(column.distinct) < column.filled


def _starts_labels(column: Column, labels: Sequence[str]) -> bool:
    if not 1 < _mean_group(column) <= LARGEST_USUAL_SITE:
        return False
    rows = zip(column.texts, labels, strict=True)
    return sum(bool(site) and label.startswith(site) for site, label in rows) >= MOSTLY * len(
        labels
    )


def _fill_site_down(chooser: Chooser, site: Column, positions: Sequence[str]) -> None:
    """As a pivot table has it, or merged cells that were saved as CSV."""
    if "" not in site.texts or not site.filled:
        return
    filled, keys = filled_down(site), chooser.found.keys
    is_once = (
        site.filled == len(site.counts)
        and bool(site.texts[0])
        and 3 * site.filled <= 2 * len(site.texts)
    )
    if is_once and (
        not positions or len(set(zip(filled.texts, positions, strict=True))) * MOSTLY <= site.filled
    ):
        keys["fill_down"] = list(dict.fromkeys([*keys.get("fill_down", []), site.heading]))  # type: ignore[misc]
        chooser.chosen["site"] = (filled,)
        chooser.remarks.warn(
            f"{site.example('')}, and each blank is taken for the site above it: see the key fill_down"
        )
    elif not positions and keys.get("several_rows") is None:
        rows = counted(len(site.texts) - site.filled, "row")
        chooser.remarks.warn(
            f"{site.example('')} ({rows}), and no rule for sites holds for such a cell"
        )


def _add_controller(chooser: Chooser, site: Column) -> None:
    """Each BSC numbers its own sites."""
    controllers = [it for it in chooser.scan.headed("area") if "bsc" in it.heading.lower()]
    if (
        controllers
        and "site" not in chooser.wishes
        and site.is_whole
        and not agrees(site.texts, controllers[0])
    ):
        chooser.chosen["site"] = (controllers[0], site)


def _choose_site(chooser: Chooser) -> None:
    chosen = chooser.chosen
    labels = names_of(chosen["cell"])

    def fits(column: Column) -> bool:
        if is_exactly(column.heading, "site") or is_exactly(column.heading, "node"):
            return column.filled > 0
        is_doubtful = re.search("(?i)new|plan|propos|group|sub|type|status|类型", column.heading)
        return not is_doubtful and 1 < _mean_group(column) <= LARGEST_USUAL_SITE

    headed = [it for meaning in ("site", "node") for it in chooser.scan.headed(meaning)]
    headed = [
        it for it in headed if fits(it) and not means(it.heading, "latitude", "longitude", "x", "y")
    ]
    if chooser.found.keys.get("several_rows") == "alike":  # each operator may have its own
        headed = [it for it in headed if agrees(labels, it)]
    headed.sort(
        key=lambda it: not (is_exactly(it.heading, "site") or is_exactly(it.heading, "node"))
    )
    chooser.pick(
        "site",
        headed,
        lambda it: it.lstrip("-") not in ("65535", "2147483647") and it != "-1",
        "site",
    )
    chooser.guess("site", chooser.unknown(lambda it: _starts_labels(it, labels)))
    axes = tuple(it for name in ("latitude", "longitude", "x", "y") for it in chosen.get(name, ()))
    positions = names_of(axes) if axes else []
    if positions and "site" not in chosen:
        chooser.guess("site", chooser.unknown(lambda it: _groups_like(it, positions)))
    if len(chosen.get("site", ())) == 1:
        _fill_site_down(chooser, chosen["site"][0], positions)
        _add_controller(chooser, chosen["site"][0])


def _choose_ids(chooser: Chooser) -> None:
    """Those by which the network knows a cell or a radio, for the list of changes."""
    if (wished := chooser.wished("ids")) is not None:
        chooser.take("ids", wished)
        return
    scan, names = chooser.scan, names_of(chooser.chosen["cell"])
    used = {it.heading for name, own in chooser.chosen.items() if name != "site" for it in own}
    exact = [it for it in scan.headed("cell") if is_exactly(it.heading, "cell")]
    nodes = [
        it
        for it in node_columns(scan)
        if is_exactly(it.heading, "node") or is_exactly(it.heading, "area")
    ]
    found = [it for it in dict.fromkeys(nodes + exact) if it.filled and agrees(names, it)][
        :MOST_IDS
    ]
    if chooser.found.keys.get("several_rows") == "radios":
        numbering = [it for it in scan.headed("demand") if key_of(it.heading) == "trx"]
        found += (scan.headed("radio id") + numbering)[:1]
    if ids := tuple(it for it in scan.columns if it in found and it.heading not in used):
        chooser.chosen["ids"] = ids


def _match_spellings(found: Found) -> None:
    for name in ("site", "carrier", "sector", "bsic"):
        for column in found.columns.get(name, ()):
            if rarer := spellings(column.counts.elements()):
                found.keys["loose"] = True
                found.remarks.warn(
                    f"{column.example(next(iter(rarer)))}. Labels that are only typed differently are taken "
                    f"for one, as {spelling_examples(rarer)}: see the key loose"
                )


def _keep_technology(found: Found, technology: Technology) -> None:
    """An export such as OpenCelliD's lists the cells of every technology."""
    for column in found.scan.headed("technology"):
        kinds = {text: network_kinds([text], as_title=True) for text in list(column.counts)[:20]}
        wanted = next(
            (it for it in networks_of(technology) if any(it in own for own in kinds.values())), None
        )
        ours = [str(text) for text, own in kinds.items() if wanted in own]
        others = [text for text, own in kinds.items() if own and text not in ours]
        if ours and others and len(column.counts) <= len(kinds):
            ours += [str(it) for it, own in kinds.items() if not own] + [""] * ("" in column.texts)
            found.keys["where"] = {column.heading: ours if ours[1:] else ours[0]}
            rows = [row for row, text in enumerate(column.texts) if text in ours]
            left = counted(found.scan.size - len(rows), "row")
            found.remarks.left_out.append(f"{left} whose {column.heading} is not {ours[0]}.")
            found.explained.add(column.heading)
            found.scan = found.scan.only(rows)
            return


def cell_table(
    scan: Scan, technology: Technology, wishes: Wishes, others: Sequence[Scan], keeps_zero: bool
) -> Found | None:
    """None if nothing in it names cells."""
    found = Found(scan, units=dict(wishes.units))
    _keep_technology(found, technology)
    named = wishes.of("cells")
    named = spread_bands(found, named, others) if technology == "wifi" else named
    chooser, table = Chooser(found, named), wishes.bands or technology
    places.choose_positions(chooser, technology)
    places.choose_antennas(chooser, technology)
    channels.choose_restrictions(chooser)
    channels.choose_channels(chooser, technology, table)
    if technology == "gsm" and "current" in chooser.chosen and not keeps_zero:
        channels.blank_zeros(chooser)
    if not choose_naming(chooser, technology, others):
        return None
    places.guess_positions(chooser)
    places.guess_azimuth(chooser)
    _choose_site(chooser)
    if technology in ("lte", "nr"):
        channels.guess_identities(chooser, table)
        sectors = [it for it in chooser.headed("sector") if _mean_group(it) > 1]
        chooser.pick("sector", sectors if "carrier" in chooser.chosen else [], anything, "")
    _choose_ids(chooser)
    _match_spellings(found)
    return found


def site_table(scan: Scan, cells: Found, technology: Technology, wishes: Wishes) -> Found | None:
    """If it has positions, and a column that names most of the cells' sites or nodes."""
    found = Found(scan, units=dict(wishes.units))
    chooser = Chooser(found, wishes.of("sites"), "sites")
    places.choose_positions(chooser, technology)
    places.guess_positions(chooser)
    theirs = (
        [chooser.wished("site") or ()]
        if "site" in chooser.wishes
        else [(it,) for it in scan.columns if chooser.is_free(it)]
    )
    ours = [cells.columns.get("site", ())]
    if "site" not in wishes.of("cells"):
        ours += [(it,) for it in node_columns(cells.scan)]
    for own in filter(None, ours if found.has_places else []):
        sites = replace(own[0], texts=names_of(own))
        for columns in filter(None, theirs):
            names = replace(columns[0], texts=names_of(columns))
            is_chance = names.is_whole and not (
                means(names.heading, "site", "node", "cell") or "site" in chooser.wishes
            )
            if (
                not is_chance
                and 2 * len(names.keys & sites.keys) > len(sites.keys)
                and len(names.counts) >= MOSTLY * names.filled
            ):
                found.columns["site"], cells.columns["site"] = columns, own
                if len(names.keys & sites.keys) > len(names.distinct & sites.distinct):
                    found.keys["loose"] = True
                return found
    return None
