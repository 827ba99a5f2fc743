"""The data that a page's scripts read. Long lists of numbers go as packed arrays."""

from base64 import b64encode
from collections import defaultdict

import numpy as np

from pyfap.base.numbers import Array, Flags, Ints, Reals
from pyfap.base.report import Report
from pyfap.graphs.data import GraphData
from pyfap.reports.handover import Handover
from pyfap.reports.html.wording import requirement
from pyfap.reports.plots.layout import faulty_nodes, free_layout
from pyfap.reports.plots.sector_map import moduli_of
from pyfap.reports.reuse import Reuse, distance_unit
from pyfap.reports.sectors import METRES_PER_DEGREE, flattened, sectors
from pyfap.rules.audit import Audit
from pyfap.rules.data import RuleData
from pyfap.subsets.data import SubsetData
from pyfap.trees.data import TreeData

# The breaks listed for one plan, which keeps 5,000 cells under 10 MB. Totals count them all.
MOST_BREAKS = 180_000
FEWEST_BREAKS_A_CELL = 10

Payload = dict[str, object]


def _packed(values: Array, kind: str | None = None) -> Payload:
    """Without a kind, the values are counts, and take as few bytes as they need."""
    kind = kind or np.min_scalar_type(int(values.max(initial=0))).name
    raw = values.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"packed": kind, "bytes": b64encode(raw).decode()}


def _worst_of_each_cell(ones: Ints, others: Ints, most: int) -> Flags:
    """Of breaks that stand worst first, those among the first `most` of either cell."""
    ends = np.column_stack((ones, others)).ravel()
    order = np.argsort(ends, kind="stable")
    ranks = np.empty(len(ends), int)
    ranks[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return ranks.reshape(-1, 2).min(axis=1) < most


def _audit_payload(found: Audit) -> Payload:
    """The breaks stand worst first: those of hard rules, and then by cost."""
    size, breaks = len(found.cell_costs), [it.counted for it in found.rules]
    rules = np.repeat(np.arange(len(breaks)), [it.cells.size for it in breaks])
    ones, others = np.vstack([np.empty((0, 2), int), *(it.cells.edges for it in breaks)]).T
    channels = np.vstack([np.empty((0, 2), int), *(it.channels for it in breaks)])
    costs = np.concatenate([np.empty(0), *(it.cells.values for it in breaks)])
    is_hard = np.array([it.rule.is_hard for it in found.rules], bool)[rules]
    order = np.lexsort((-costs, ~is_hard))
    if len(order) > MOST_BREAKS:
        most = max(MOST_BREAKS // size, FEWEST_BREAKS_A_CELL)
        order = order[_worst_of_each_cell(ones[order], others[order], most)]
    return {
        "cellCosts": _packed(found.cell_costs, "float64"),
        "cellHardBreaks": _packed(found.cell_breaks),
        "cellBreaks": _packed(np.bincount(np.append(ones, others[ones != others]), None, size)),
        "ones": _packed(ones[order]),
        "others": _packed(others[order]),
        "rules": _packed(rules[order]),
        # A plan that is not valid may hold any number as a channel.
        "channels": _packed(channels[order], None if _are_counts(channels) else "float64"),
        "costs": _packed(costs[order], "float64"),
    }


def _are_counts(values: Ints) -> bool:
    return bool(values.min(initial=0) >= 0 and values.max(initial=0) < 2**32)


def _ground(points: Reals, is_geographic: bool, unit: str) -> Payload:
    return {
        "x": _packed(points[:, 0], "float64"),
        "y": _packed(points[:, 1], "float64"),
        "earthRadius": float(np.degrees(METRES_PER_DEGREE)) if is_geographic else None,
        "unit": "m" if is_geographic else unit,
    }


def _shapes_payload(data: RuleData) -> Payload | None:
    if data.places is None:
        return None
    shapes = sectors(data.places, by_floor=True)
    if not (shapes.masts >= 0).any():
        return None
    # A project's x and y are metres. A channel problem, which has no sheet, names no unit.
    unit = "units" if data.sheet is None else "m"
    return _ground(shapes.centres, data.places.is_geographic, unit) | {
        "azimuths": _packed(shapes.azimuths, "float32"),
        "halfWidths": _packed(shapes.half_widths, "float32"),
        "inner": _packed(shapes.inner, "float32"),
        "outer": _packed(shapes.outer, "float32"),
        "masts": _packed(shapes.masts, "int32"),
    }


def _reuse_payload(found: Reuse | None) -> Payload | None:
    if found is None:
        return None
    return {"others": _packed(found.others, "int32"), "metres": _packed(found.metres, "float32")}


def _layers(data: RuleData) -> dict[str, dict[str, list[int]]]:
    """By kind and name, the cells of each floor, band and carrier, where there are several."""
    floors, air = data.places.floors if data.places else None, data.air
    kinds: dict[str, list[list[float | str]]] = {
        "Floor": [] if floors is None else [[int(it)] for it in floors.tolist()],
        "Band": [[air.table.bands[it].name for it in set(own)] for own in air.bands_of]
        if air
        else [],
        "Carrier": [[it or "none"] for it in data.carriers or ()],
    }
    layers = {}
    for kind, names in kinds.items():
        members = defaultdict(list)
        for cell, own in enumerate(names):
            for name in own:
                members[name].append(cell)
        if len(members) > 1:
            layers[kind] = {str(name): members[name] for name in sorted(members)}
    return layers


def _widths(data: RuleData) -> list[str] | None:
    """Each cell's width, where some take more than a channel."""
    air = data.air
    return (
        list(map(air.width_text, range(len(air.lengths)))) if air and max(air.lengths) > 1 else None
    )


def plan_payload(handover: Handover) -> Payload:
    data, moduli = handover.data, moduli_of(handover.data)
    before = None
    if handover.before is not None:
        before = _audit_payload(handover.before) | {
            "plan": data.current,
            "reuse": _reuse_payload(handover.reuse_before),
        }
    return {
        "names": [str(cell) for cell in data.cells],
        "sites": None if data.sites is None else [str(site) for site in data.sites],
        "widths": _widths(data),
        "distanceUnit": distance_unit(data),
        "layers": _layers(data),
        "planned": _packed(data.planned),
        "hasRoles": data.has_roles,
        "rules": [
            {"name": rule.name, "hard": rule.is_hard, "requirement": requirement(rule, data)}
            for rule in data.rules
        ],
        "moduli": sorted({3, *moduli}),
        "colouring": f"modulo {moduli[0]}" if moduli else "channel",
        "before": before,
        "after": _audit_payload(handover.after)
        | {"plan": handover.plan, "reuse": _reuse_payload(handover.reuse_after)},
        "changes": [
            (data.labels.index(cell, "a change"), old, new) for cell, old, new in handover.changes
        ],
        "shapes": _shapes_payload(data),
    }


def network_payload(data: GraphData, edges: Ints, report: Report) -> Payload:
    if data.coordinates is None:
        ground = _ground(free_layout(len(data.nodes), edges), False, "")
    else:
        points = flattened(data.coordinates, data.is_geographic)
        ground = _ground(points, data.is_geographic, "units")
    subsets = []
    if isinstance(data, SubsetData):
        named = zip(data.subset_names, data.subsets, strict=True)
        subsets = [{"name": name, "nodes": sorted(nodes)} for name, nodes in named]
    return {
        "names": [str(node) for node in data.nodes],
        "ground": ground,
        "ones": _packed(edges[:, 0]),
        "others": _packed(edges[:, 1]),
        "costs": _packed(data.costs(edges[:, 0], edges[:, 1]), "float64"),
        "mostLinks": data.max_degree.tolist() if isinstance(data, TreeData) else None,
        "faulty": faulty_nodes(data, report),
        "subsets": subsets,
    }
