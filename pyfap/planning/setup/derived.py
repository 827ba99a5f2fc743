"""Tables that a project needs and the user's files only imply. They are written beside it."""

from dataclasses import replace
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.planning.setup.findings import Relation, Remarks
from pyfap.planning.setup.scanning import Scan, number_in

PROTECTION_DB = 9  # at this C/I, half of the traffic is disturbed
WIDEST_RATIO_DB = 200


def _new_table(output: Path, name: str, rows: list[list[str]]) -> Scan:
    return Scan(output.with_name(f"{output.stem}-{name}.csv"), None, None, rows, rows)


def cell_list(labels: list[str], output: Path, remarks: Remarks) -> Scan:
    """For a survey or a neighbour list that comes alone."""
    scan = _new_table(output, "cells", [["cell"], *([label] for label in labels)])
    remarks.guesses.append(f"No table lists the cells, so {scan} is written from the pairs.")
    return scan


def has_only_ratios(relation: Relation) -> bool:
    return set(relation.measures) - {"adjacent", "handovers"} == {"ratio"}


def priced_ratios(relation: Relation, output: Path, remarks: Remarks) -> Relation:
    """A high C/I is good, so it is no price. The interferer's part of I + C / protection is."""
    assert relation.ends is not None
    heading = relation.measures["ratio"]
    ratios = next(it for it in relation.scan.columns if it.heading == heading)
    rows = [["from", "to", "share"]]
    sources, targets = (end.texts for end in relation.ends)
    for source, target, text in zip(sources, targets, ratios.texts, strict=True):
        ratio = number_in(text)
        if text and (ratio is None or abs(ratio) > WIDEST_RATIO_DB):
            raise InputError(
                f"{relation.scan}: {heading} is {shown(str(text))} for {source} and {target}, "
                "expected a C/I in dB"
            )
        share = "" if ratio is None else f"{1 / (1 + 10 ** ((ratio - PROTECTION_DB) / 10)):.6f}"
        rows.append([source, target, share])
    name = f"{relation.name}_shares"
    scan = _new_table(output, name.replace("_", "-"), rows)
    remarks.guesses.append(
        f"{heading!r} of {relation.scan} is a C/I in dB. {scan} is written from it, with the share "
        f"of traffic that is disturbed: one half at {PROTECTION_DB} dB."
    )
    ends = scan.columns[0], scan.columns[1]
    return replace(
        relation, scan=scan, ends=ends, measures={"co": "share"}, lists_neighbours=False, name=name
    )
