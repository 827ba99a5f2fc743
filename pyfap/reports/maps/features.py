"""What a map shows, whatever its format."""

import colorsys
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError
from pyfap.base.report import Report
from pyfap.channels.data import ChannelData
from pyfap.graphs.data import GraphData
from pyfap.reports.handover import Handover
from pyfap.reports.maps import shapes
from pyfap.reports.plan_table import NOT_VALID, cell_states
from pyfap.reports.sectors import wedges
from pyfap.reports.tallies import spaced
from pyfap.rules.data import RuleData
from pyfap.rules.from_channels import as_rules
from pyfap.rules.rule import Modulo
from pyfap.subsets.data import SubsetData

Property = str | int | float | bool | None
GOLDEN_TURN = 0.381966  # between the hues of successive channels, which keeps near ones distinct
GREY, BLACK, WHITE, RED, BLUE = "#9e9e9e", "#000000", "#ffffff", "#e00000", "#1f6fd0"


class Look(NamedTuple):
    fill: str
    stroke: str
    width: int


class Feature(NamedTuple):
    name: str
    folder: str
    shape: shapes.Shape | None  # None where the place is not known
    properties: dict[str, Property]
    look: Look


class Map(NamedTuple):
    title: str
    features: list[Feature]
    faults: list[str]  # empty for a valid solution


def ensure_mappable(data: ProblemData) -> None:
    need = "this map needs latitude and longitude"
    if isinstance(data, ChannelData):
        data = as_rules(data)
    if isinstance(data, RuleData):
        noun, places = "cells", data.places
        points, is_geographic = (places.points, places.is_geographic) if places else (None, False)
    elif isinstance(data, GraphData):
        noun, points, is_geographic = "nodes", data.coordinates, data.is_geographic
    else:
        raise InputError(f"{need}, which only projects, trees and subsets have")
    if points is None or np.isnan(points).any(axis=1).all():
        raise InputError(f"{need}, but the {noun} have no places")
    if not is_geographic:
        raise InputError(
            f"{need}, but the {noun} have x and y, which do not say where on Earth they are: "
            "write .html or .png"
        )


def _map(name: str, features: list[Feature], report: Report) -> Map:
    if report.valid:
        return Map(name, features, [])
    return Map(f"{NOT_VALID}: {name}", features, [it.message for it in report.violations])


def _colour(channel: int, modulus: int | None) -> str:
    hue = channel % modulus / modulus if modulus else channel * GOLDEN_TURN % 1
    return "#" + "".join(f"{round(255 * it):02x}" for it in colorsys.hsv_to_rgb(hue, 0.7, 0.92))


def _sector_look(fill: str, is_changed: bool, is_broken: bool) -> Look:
    if is_broken:
        return Look(fill, RED, 3)
    return Look(fill, BLACK, 2) if is_changed else Look(fill, WHITE, 1)


def sector_map(handover: Handover) -> Map:
    """Coloured by the first channel, or by its residue where a rule tests one."""
    data, before, after = handover.data, handover.before, handover.after
    moduli = [it.test.modulus for it in data.rules if isinstance(it.test, Modulo)]
    modulus = min(moduli, default=None)
    at_fault = {label for it in handover.report.violations for label in it.subjects}
    folders = {"yes": "Changed", "new": "New", "no": "Unchanged", "kept": "Kept"}
    features = []
    for cell, (outline, state) in enumerate(zip(wedges(data), cell_states(handover), strict=True)):
        label, old, new = data.cells[cell], data.current[cell], handover.plan[cell]
        azimuth = float(data.places.azimuths[cell]) if data.places else math.nan
        is_changed = state in ("yes", "new")
        properties: dict[str, Property] = {
            "cell": str(label),
            "site": data.sites[cell] if data.sites else None,
            "azimuth": None if math.isnan(azimuth) else azimuth,
            "old_channels": spaced(old),
            "new_channels": spaced(new),
            "old_channel": old[0] if old else None,
            "new_channel": new[0] if new else None,
            "changed": is_changed,
            "planned": bool(data.planned[cell]),
            "cost": float(after.cell_costs[cell]),
            "cost_before": None if before is None else float(before.cell_costs[cell]),
            "hard_breaks": int(after.cell_breaks[cell]),
        }
        if modulus:
            properties["residue"] = new[0] % modulus if new else None
        fill = _colour(new[0], modulus) if new and data.planned[cell] else GREY
        look = _sector_look(fill, is_changed, label in at_fault or after.cell_breaks[cell] > 0)
        shape = None if outline is None else shapes.polygon(outline)
        features.append(Feature(str(label), folders[state], shape, properties, look))
    return _map(data.name or "Channel plan", features, handover.report)


def _subsets_of(data: GraphData) -> list[dict[str, None]] | None:
    """By node, the names of its subsets."""
    if not isinstance(data, SubsetData):
        return None
    names: list[dict[str, None]] = [{} for _ in data.nodes]
    for name, members in zip(data.subset_names, data.subsets, strict=True):
        for node in members:
            names[node][name] = None
    return names


def network_map(data: GraphData, solution: object, report: Report) -> Map:
    points, edges = np.asarray(data.coordinates, float), data.positions(solution)
    names, subsets = list(map(str, data.nodes)), _subsets_of(data)
    is_placed, degrees = np.isfinite(points).all(axis=1), Counter(edges.ravel().tolist())
    features = []
    properties: dict[str, Property]
    for (one, other), cost in zip(edges.tolist(), data.costs(*edges.T).tolist(), strict=True):
        properties = {"from": names[one], "to": names[other]}
        properties["cost"] = cost if math.isfinite(cost) else None
        if subsets:
            properties["subsets"] = ", ".join(it for it in subsets[one] if it in subsets[other])
        shape = shapes.line(points[[one, other]]) if is_placed[[one, other]].all() else None
        name = f"{names[one]} - {names[other]}"
        features.append(Feature(name, "Edges", shape, properties, Look(BLUE, BLUE, 3)))
    for node, name in enumerate(names):
        properties = {"node": name, "degree": degrees[node]}
        if subsets:
            properties["subsets"] = ", ".join(subsets[node])
        shape = shapes.point(points[node]) if is_placed[node] else None
        features.append(Feature(name, "Nodes", shape, properties, Look(BLUE, WHITE, 1)))
    return _map("Network", features, report)
