"""COST 259 scenarios (.scen) of GSM networks."""

import re
from collections.abc import Container
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.errors import InputError, listed
from pyfap.base.labels import Label
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Array, Flags, runs
from pyfap.base.pairs import NO_PAIRS, Pairs, joined
from pyfap.base.problem import data_of, source_of
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.channels.restrictions import MAX_CHANNEL, MAX_RANGE
from pyfap.formats.benchmarks.cost259_blocks import Blocks, Fault, field_words
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import label_from, parse_number

_DESCRIPTIVE = {"SCENARIO_ID", "ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS", "DEMAND_MODEL"}
_COUNTS = {  # of the numbers in each field; None is any
    "SPECTRUM": 2,
    "GLOBALLY_BLOCKED_CHANNELS": None,
    "CO_SITE_SEPARATION": 1,
    "DEFAULT_CO_CELL_SEPARATION": 1,
    "HANDOVER_SEPARATION": 4,
    "MINIMAL_SIGNIFICANT_INTERFERENCE": 1,
    "MAXIMAL_TOLERABLE_INTERFERENCE": 1,
}
# Nearly every relation has this form, and one match is much faster than parsing its fields.
_AMOUNT = r"([0-9]{1,9}(?:\.[0-9]*)?(?:e-[0-9]+)?)"
_USUAL_RELATION = re.compile(rf"\s*(?:H\s+([01]);\s*)?DA\s+{_AMOUNT}(?:\s+{_AMOUNT})?;\s*")
_OTHER_INTERFERENCE = ("UA", "DT", "UT")  # uplink, or weighted by traffic in place of area
MOST_SITE_PAIRS = 50_000_000


def _general(blocks: Blocks) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for place, (name, *words) in blocks.fields("GENERAL_INFORMATION"):
        if name in fields:
            raise place.error(f"{name} is given twice")
        if name == "DEMAND_MODEL" and [word.upper() for word in words] != ["ABSOLUTE"]:
            raise place.error(f"the demand model {' '.join(words)} is not supported")
        if name in _DESCRIPTIVE:
            fields[name] = " ".join(words).strip("|")
        elif name not in _COUNTS:
            raise place.error(f"the field {name} is not understood")
        elif _COUNTS[name] not in (None, len(words)):
            raise place.error(f"{name} needs {_COUNTS[name]} numbers, not {len(words)}")
        elif "INTERFERENCE" in name:
            fields[name] = [place.number(word, name) for word in words]
        else:
            high = MAX_SEPARATION if "SEPARATION" in name else MAX_CHANNEL
            fields[name] = [place.whole(word, name, 0, high) for word in words]
        if name == "SPECTRUM" and not 0 <= fields[name][1] - fields[name][0] < MAX_RANGE:
            raise place.error(f"SPECTRUM must rise, by less than the limit of {MAX_RANGE:,}")
    if "SPECTRUM" not in fields:
        raise InputError(f"{blocks.path}: GENERAL_INFORMATION has no SPECTRUM")
    return fields


def _cells(blocks: Blocks, default_gap: int) -> tuple[dict[str, Any], Array]:
    """The problem's arguments by cell, and the separation within each cell."""
    sites: dict[Label, str] = {}
    own_gaps: list[int] = []
    demand, blocked, coordinates = [], {}, {}
    for position, names, body in blocks.entries("CELLS"):
        place, fields = blocks.place(position), field_words(body)
        if len(names) != 1 or [len(field) for field in fields[:3]] != [1, 1, 1]:
            raise place.error("expected a cell as: id { site; sector; demand; }")
        cell = label_from(names[0])
        if cell in sites:
            raise place.error(f"cell {cell} is listed twice")
        sites[cell] = fields[0][0].strip("|")
        demand.append(place.whole(fields[2][0], f"the demand of cell {cell}", 0, MAX_TRANSMITTERS))
        own_gaps.append(default_gap)
        for name, *words in fields[3:]:
            if name.upper() == "LOC" and len(words) == 2:
                coordinates[cell] = [place.number(word, "LOC", -1e12, 1e12) for word in words]
            elif name.upper() == "LBC":
                blocked[cell] = [place.whole(word, "LBC", 0, MAX_CHANNEL) for word in words]
            elif name.upper() == "CCS" and len(words) == 1:
                own_gaps[-1] = place.whole(words[0], "CCS", 0, MAX_SEPARATION)
            else:
                raise place.error(f"the field {name} of cell {cell} is not understood")
    return {
        "cells": list(sites),
        "sites": list(sites.values()),
        "demand": demand,
        "blocked": blocked,
        "coordinates": coordinates if sites and len(coordinates) == len(sites) else None,
    }, np.array(own_gaps, int)


def _relation(body: str, left_out: set[str]) -> tuple[float, ...]:
    """Hand-over, separation (-1 for none), co-channel and adjacent-channel interference."""
    if usual := _USUAL_RELATION.fullmatch(body):
        return float(usual[1] or 0), -1.0, float(usual[2]), float(usual[3] or 0)
    values = [0.0, -1.0, 0.0, 0.0]
    for name, *words in field_words(body):
        if name.upper() in _OTHER_INTERFERENCE and len(words) in (1, 2):
            if None in map(parse_number, words):
                raise Fault(f"{name} has the bad value {' '.join(words)!r}")
            left_out.add(name.upper())
            continue
        first = {"H": 0, "S": 1, "DA": 2}.get(name.upper())
        most_words = 2 if first == 2 else 1
        if first is None or not 1 <= len(words) <= most_words:
            raise Fault(f"the field {' '.join([name, *words])!r} is not understood")
        for at, word in enumerate(words, first):
            value = parse_number(word)
            if (
                value is None
                or not 0 <= value <= 1e15
                or (at == 1 and value not in range(MAX_SEPARATION + 1))
            ):
                raise Fault(f"{name} has the bad value {word!r}")
            values[at] = value
    return tuple(values)


def _relations(blocks: Blocks, cells: list[Label], left_out: set[str]) -> tuple[Array, ...]:
    index = {str(cell): place for place, cell in enumerate(cells)}
    rows: dict[int, tuple[float, ...]] = {}
    for position, names, body in blocks.entries("CELL_RELATIONS"):
        try:
            if len(names) != 2 or names[0] == names[1]:
                raise Fault("expected a relation between two different cells")
            values = _relation(body, left_out)
            if rows.setdefault(index[names[0]] << 32 | index[names[1]], values) != values:
                raise Fault(f"the relation {names[0]} {names[1]} is listed twice")
        except KeyError as error:
            raise blocks.place(position).error(f"the cell {error.args[0]} is unknown") from None
        except Fault as fault:
            raise blocks.place(position).error(str(fault)) from None
    keys = np.fromiter(rows, np.int64, len(rows))
    columns = np.fromiter(chain.from_iterable(rows.values()), float).reshape(-1, 4).T
    return keys >> 32, keys & 0xFFFFFFFF, *columns


def co_site_pairs(sites: list[str], gap: int) -> Pairs:
    site_of = np.unique(sites, return_inverse=True)[1]
    order = np.argsort(site_of, kind="stable")
    later = np.searchsorted(site_of[order], site_of[order], "right") - np.arange(len(sites)) - 1
    if later.sum() > MOST_SITE_PAIRS:
        raise InputError(f"more than {MOST_SITE_PAIRS:,} pairs of cells share a site")
    first, step = runs(later)
    return Pairs(order[first], order[first + step + 1], np.full(len(first), gap))


def _note_defaults(general: Container[str], has_handovers: bool) -> None:
    for name, default in (("DEFAULT_CO_CELL_SEPARATION", 1), ("CO_SITE_SEPARATION", 0)):
        if name not in general:
            note(f"there is no {name}, so it is {default}")
    if has_handovers and "HANDOVER_SEPARATION" not in general:
        note("there is no HANDOVER_SEPARATION, so the H relations bind nothing")


def _note_interference(
    values: Array, significant: float, tolerable: float, left_out: set[str]
) -> None:
    if left_out and values.any():
        note(f"the interference is DA; left out: {listed(sorted(left_out))}")
    elif left_out:
        caution(
            f"there is no interference, as only DA counts; left out: {listed(sorted(left_out))}"
        )
    if slight := int(((values > 0) & (values < significant)).sum()):
        note(f"left out {counted(slight, 'value')} below MINIMAL_SIGNIFICANT_INTERFERENCE")
    if severe := int((values > tolerable).sum()):
        note(
            "assumed that a value above MAXIMAL_TOLERABLE_INTERFERENCE forbids that reuse "
            f"({counted(severe, 'value')})"
        )


def read(text: str, path: Path) -> ChannelProblem:
    blocks = Blocks(text, path, "SCENARIO", ("CELLS", "CELL_RELATIONS"))
    general = _general(blocks)
    cells, own_gaps = _cells(blocks, *general.get("DEFAULT_CO_CELL_SEPARATION", [1]))
    left_out: set[str] = set()
    rows, columns, handover, stated, co, adjacent = _relations(blocks, cells["cells"], left_out)
    size = len(cells["cells"])

    def gaps(keep: Flags, gap: int | Array) -> Pairs:
        return Pairs(rows, columns, np.broadcast_to(gap, len(rows)).astype(int)).where(keep)

    def unstated(pairs: Pairs) -> Pairs:
        keys = [it.rows * size + it.columns for it in (pairs.upper(), gaps(stated >= 0, 0).upper())]
        return pairs.where(~np.isin(*keys))

    by_role = general.get("HANDOVER_SEPARATION", [0] * 4)
    control, forward, backward, traffic = (
        unstated(gaps(handover > 0, gap)) if gap > min(by_role) else NO_PAIRS for gap in by_role
    )
    (tolerable,) = general.get("MAXIMAL_TOLERABLE_INTERFERENCE", [np.inf])
    (significant,) = general.get("MINIMAL_SIGNIFICANT_INTERFERENCE", [0])
    every = np.arange(size)
    separation = joined(
        Pairs(every, every, own_gaps),
        unstated(co_site_pairs(cells["sites"], *general.get("CO_SITE_SEPARATION", [0]))),
        unstated(gaps(handover > 0, min(by_role))),
        gaps(stated >= 0, stated),
        gaps(co > tolerable, 1),
        gaps(adjacent > tolerable, 2),
    )
    note("read as a COST 259 scenario")
    _note_defaults(general, bool((handover > 0).any()))
    _note_interference(np.concatenate((co, adjacent)), significant, tolerable, left_out)
    low, high = general["SPECTRUM"]
    return ChannelProblem(
        separation.upper().merged(np.maximum),
        spectrum=np.setdiff1d(
            np.arange(low, high + 1), general.get("GLOBALLY_BLOCKED_CHANNELS", [])
        ),
        co=Pairs(rows, columns, co).where(co >= significant),
        adjacent=Pairs(rows, columns, adjacent).where(adjacent >= significant),
        control_separation=control.upper().merged(np.maximum),
        traffic_separation=traffic.upper().merged(np.maximum),
        mixed_separation=joined(forward, backward.flipped()).merged(np.maximum),
        name=general.get("SCENARIO_ID", ""),
        **cells,
    )


def write(problem: ChannelProblem) -> str:
    """Every separation is stated with S, so those that depend on the role cannot be written."""
    data = data_of(problem)
    if not problem.spectrum:
        raise InputError("a COST 259 scenario needs a spectrum")
    # Some published scenarios go up to 10, and may be written back as they came.
    came_so = ".scen" in Path(source_of(problem) or "").suffixes
    if (
        most := max(it.values.max(initial=0) for it in (data.co, data.adjacent))
    ) > 1 and not came_so:
        raise InputError(
            f"COST 259 rates interference from 0 to 1, but a value is {most:g}: scale them, or write JSON"
        )
    low, high = problem.spectrum[0], problem.spectrum[-1]
    holes = " ".join(map(str, np.setdiff1d(np.arange(low, high + 1), problem.spectrum)))
    name = re.sub(r"[\s;{}#|(),]", "_", problem.name) or "unnamed"
    lines = [
        "FORMAT {\n  TYPE SCENARIO;\n  VERSION 1.0;\n}\nGENERAL_INFORMATION {",
        f"  SCENARIO_ID {name};\n  SPECTRUM ({low}, {high});",
        *([f"  GLOBALLY_BLOCKED_CHANNELS {holes};"] if holes else []),
        f"  CO_SITE_SEPARATION 0;\n  DEFAULT_CO_CELL_SEPARATION {data.own_gap.max(initial=1)};",
        "  DEMAND_MODEL ABSOLUTE;\n}\nCELLS {",
    ]
    for at, cell in enumerate(problem.cells):
        fields = [(problem.sites and problem.sites[at]) or cell, 1, problem.demand[at]]
        if problem.coordinates is not None:
            fields.append("LOC ({}, {})".format(*problem.coordinates[at]))
        if blocked := data.restrictions.blocked.get(at):
            fields.append(f"LBC {' '.join(map(str, blocked))}")
        lines.append(f"  {cell} {{ {'; '.join(map(str, fields))}; }}")
    gaps, co, adjacent = (
        {(one, other): value for one, other, value in pairs.labelled(data.labels)}
        for pairs in (data.gaps, data.co, data.adjacent)
    )
    lines.append("}\nCELL_RELATIONS {")
    for pair in gaps | co | adjacent:
        stated = f"S {gaps[pair]}; " if pair in gaps else ""
        lines.append(
            f"  {pair[0]} {pair[1]} {{ {stated}DA {co.get(pair, 0)} {adjacent.get(pair, 0)}; }}"
        )
    return "\n".join([*lines, "}\n"])
