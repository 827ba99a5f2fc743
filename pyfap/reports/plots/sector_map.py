"""The map of a plan, with a wedge for each sector."""

from typing import TYPE_CHECKING

import numpy as np

from pyfap.base.numbers import Flags, Reals
from pyfap.reports.handover import Handover
from pyfap.reports.plots.ground import frame_ground, write_names
from pyfap.reports.plots.style import DISTINCT, GREY, INK, RED, add_legend, draw_segments
from pyfap.reports.sectors import Sectors, sectors
from pyfap.rules.data import Places, RuleData
from pyfap.rules.rule import Modulo

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEPT_OPACITY = 0.3
MOST_DRAWN_CONFLICTS = 2000
MOST_NAMED = 120
MARKED_LEVELS = 8
SMALLEST_SITE = 0.004  # its radius as a share of the map's side, so that it stays in sight
SMALLEST_NAMED = 0.015  # likewise: a smaller site would vanish under the names


def moduli_of(data: RuleData) -> list[int]:
    """Those of the rules, smallest first."""
    return sorted({rule.test.modulus for rule in data.rules if isinstance(rule.test, Modulo)})


def colourings(handover: Handover) -> list[str]:
    """What the map can be coloured by, with the default first."""
    residues = [f"modulo {modulus}" for modulus in moduli_of(handover.data)]
    return list(dict.fromkeys([*residues, "channel", "cost", "modulo 3"]))


def _values(handover: Handover, colour: str) -> tuple[Reals, str]:
    """By cell, with NaN for none, and their name."""
    if colour == "cost":
        return handover.after.cell_costs, "share of the cost"
    firsts = np.array([own[0] if own else np.nan for own in handover.plan], float)
    name = "first channel" if any(len(own) > 1 for own in handover.plan) else "channel"
    if handover.data.has_roles:
        name = "control channel"
    if colour == "channel":
        return firsts, name
    return firsts % int(colour.removeprefix("modulo ")), f"{name} {colour}"


def _key(ax: "Axes", name: str, face: str, opacity: float = 1) -> None:
    ax.scatter([], [], marker="s", facecolor=face, linewidths=0, alpha=opacity, label=name)


def _colours(ax: "Axes", values: Reals, name: str, is_amount: bool) -> Reals:
    """A row of red, green, blue and opacity for each cell. Adds the key to them."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize, PowerNorm, to_rgba, to_rgba_array
    from matplotlib.ticker import MaxNLocator

    known = ~np.isnan(values)
    levels, ranks = np.unique(values[known], return_inverse=True)
    colours = np.tile(to_rgba(GREY), (len(values), 1))
    if not is_amount and len(levels) <= len(DISTINCT):
        colours[known] = to_rgba_array(DISTINCT)[ranks]
        for level, colour in zip(levels, DISTINCT, strict=False):
            _key(ax, f"{level:.0f}", colour)
    elif is_amount:
        ramp = ScalarMappable(PowerNorm(0.5, 0, levels[-1] or 1), "viridis_r")
        colours[known] = ramp.to_rgba(values[known])
        ax.figure.colorbar(ramp, ax=ax, label=name, shrink=0.7, ticks=MaxNLocator("auto"))
    else:  # by rank, or the gap between two bands would take most of the colours
        ramp = ScalarMappable(Normalize(0, len(levels) - 1), "turbo")
        colours[known] = ramp.to_rgba(ranks)
        marked = np.linspace(0, len(levels) - 1, MARKED_LEVELS).round().astype(int)
        bar = ax.figure.colorbar(ramp, ax=ax, label=name, shrink=0.7)
        bar.set_ticks(marked.tolist(), labels=[f"{it:.0f}" for it in levels[marked]])
    if not known.all():
        _key(ax, "no channel", GREY)
    return colours


def _outlines(shapes: Sectors, placed: Flags, focus: Flags) -> list[Reals]:
    radii = np.zeros(len(placed))
    np.maximum.at(radii, shapes.masts[placed], shapes.outer[placed])
    least = SMALLEST_SITE * np.ptp(shapes.centres[focus], axis=0).max()
    return [
        shapes.centres[cell] + shapes.outline(cell) * max(1, least / radii[shapes.masts[cell]])
        for cell in np.flatnonzero(placed).tolist()
    ]


def _look_at(ax: "Axes", shapes: Sectors, focus: Flags) -> None:
    centres, radii = shapes.centres[focus], shapes.outer[focus, None]
    ax.ignore_existing_data_limits = True
    ax.update_datalim(np.vstack((centres - radii, centres + radii)))


def _draw_conflicts(ax: "Axes", handover: Handover, middles: Reals) -> None:
    pairs = [it.counted.cells.edges for it in handover.after.rules if it.rule.is_hard]
    segments = middles[np.unique(np.vstack([np.empty((0, 2), int), *pairs]), axis=0)]
    segments = segments[np.isfinite(segments).all(axis=(1, 2))][:MOST_DRAWN_CONFLICTS]
    if len(segments):
        draw_segments(ax, segments, colors=RED, linewidths=1.2, label="conflict", zorder=3)
        ax.scatter(*segments.reshape(-1, 2).T, 8, RED, linewidths=0, zorder=3)


def _draw_changes(ax: "Axes", handover: Handover, middles: Reals) -> None:
    cells = {handover.data.labels.index(it.cell, "a change") for it in handover.changes}
    if cells:
        area = np.clip(600 / max(handover.data.planned.sum(), 1), 1.5, 16)
        ax.scatter(
            *middles[sorted(cells)].T,
            2 * area,
            INK,
            edgecolors="white",  # or the dot would vanish on a dark sector
            linewidths=area**0.5 / 4,
            label="changed",
            zorder=4,
        )


def _write_names(ax: "Axes", data: RuleData, shapes: Sectors, placed: Flags) -> None:
    """Of the cells if they are few, or else of the sites."""
    cells = np.flatnonzero(placed)
    if len(cells) <= MOST_NAMED:
        turns = np.radians(np.nan_to_num(shapes.azimuths[cells], nan=180))
        outward = np.column_stack((np.sin(turns), np.cos(turns)))
        tips = shapes.centres[cells] + shapes.outer[cells, None] * outward
        write_names(ax, tips, data.labels.take(cells.tolist()), outward)
    elif data.sites is not None:
        cells = cells[shapes.outer[cells] >= SMALLEST_NAMED * np.ptp(ax.get_xlim())]
        by_size = cells[np.argsort(-shapes.outer[cells], kind="stable")]
        cells = by_size[np.unique(shapes.masts[by_size], return_index=True)[1]]
        down = np.tile([0.0, -1.0], (len(cells), 1))
        feet = shapes.centres[cells] + shapes.outer[cells, None] * down
        write_names(ax, feet, [data.sites[cell] for cell in cells], down)


def _set_floors_apart(ax: "Axes", shapes: Sectors, floors: Reals, placed: Flags) -> None:
    """Each floor moves to a named panel of its own, the lowest at the bottom left."""
    from matplotlib.patches import Rectangle

    levels, ranks = np.unique(floors[placed], return_inverse=True)
    margin = 1.5 * shapes.outer.max()
    corner = shapes.centres[placed].min(axis=0) - margin
    panel = np.ptp(shapes.centres[placed], axis=0) + 2 * margin
    across = int(np.ceil(np.sqrt(len(levels) * panel[1] / panel[0])))
    rows, columns = np.divmod(np.arange(len(levels)), across)
    shifts = np.column_stack((columns, rows)) * (panel + margin)
    shapes.centres[placed] += shifts[ranks]
    for level, (left, bottom) in zip(levels, corner + shifts, strict=True):
        ax.add_patch(Rectangle((left, bottom), *panel, fill=False, edgecolor=GREY))
        ax.text(left, bottom + panel[1], f"floor {level:g}", color=INK, va="bottom")
    ax.set_axis_off()


def draw_sector_map(ax: "Axes", handover: Handover, places: Places, colour: str) -> None:
    from matplotlib.collections import PolyCollection

    # Among sectors, the odd indoor cell does not make a map into floor plans.
    floors = places.floors if np.isnan(places.azimuths).all() else None
    data, shapes = handover.data, sectors(places, by_floor=floors is not None)
    placed = shapes.masts >= 0
    has_panels = floors is not None and np.ptp(floors[placed]) > 0
    if floors is not None and has_panels:
        _set_floors_apart(ax, shapes, floors, placed)
    focus = placed & data.planned if (placed & data.planned).any() else placed
    values, name = _values(handover, colour)
    colours = _colours(ax, values, name, is_amount=colour == "cost")
    if not data.planned.all():
        colours[~data.planned, 3] = KEPT_OPACITY
        _key(ax, "pale: kept", DISTINCT[0], opacity=KEPT_OPACITY)
    outlines = _outlines(shapes, placed, focus)
    edge = 0.5 if focus.sum() <= 500 else 0
    ax.add_collection(
        PolyCollection(outlines, facecolors=colours[placed], edgecolors="white", linewidths=edge)
    )
    middles = np.full((len(placed), 2), np.nan)
    middles[placed] = [outline[:-1].mean(axis=0) for outline in outlines]
    _draw_conflicts(ax, handover, middles)
    _draw_changes(ax, handover, middles)
    _look_at(ax, shapes, focus)
    frame_ground(ax, places.is_geographic and not has_panels)
    if not has_panels:  # there the names would hide the radios
        _write_names(ax, data, shapes, placed if placed.sum() <= MOST_NAMED else focus)
    ax.set_title("Map" if data.planned.all() else "Map of the planned area")
    unplaced = "" if placed.all() else f"; {(~placed).sum():,} without a place"
    add_legend(ax, f"coloured by {name}{unplaced}")
