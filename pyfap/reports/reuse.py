"""Each cell's nearest cell with the same channel or identity, on its carrier and in its band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyfap.base import sphere
from pyfap.base.numbers import Ints, Reals
from pyfap.planning.colocated import FLOOR_METRES
from pyfap.planning.geometry import in_space, search_tree
from pyfap.rules.data import RuleData


class Reuse(NamedTuple):
    """By cell. One without a place, or alone on its channels, has -1 and NaN."""

    others: Ints
    channels: Ints  # the cell's own that is reused there
    metres: Reals


def _uses(data: RuleData, plan: Sequence[Sequence[int]], is_placed: Sequence[bool]) -> Ints:
    """Rows of a cell, its channel, and a number for each piece of the air that this takes."""
    air, pieces, rows = data.by_frequency, dict[tuple[str, int, int], int](), {}
    for cell, channels in enumerate(plan):
        carrier = data.carriers[cell] if data.carriers else ""
        for channel in channels if is_placed[cell] else ():
            band = air.band_of(cell, channel) if air else -1
            run = air.table.bands[band].run(channel, air.lengths[cell]) if air and band >= 0 else ()
            for part in run or (channel,):
                rows[cell, pieces.setdefault((carrier, band, part), len(pieces))] = channel
    return np.array([(cell, it, piece) for (cell, piece), it in rows.items()], int).reshape(-1, 3)


def nearest_reuse(data: RuleData, plan: Sequence[Sequence[int]]) -> Reuse | None:
    """None without positions. A radio that takes a run shares it with any that overlaps."""
    if (places := data.places) is None or data.sheet is None:  # a channel problem has no unit
        return None
    size, is_placed = len(plan), np.isfinite(places.points[:, 0])
    found = Reuse(np.full(size, -1), np.full(size, -1), np.full(size, np.nan))
    cells, channels, pieces = _uses(data, plan, is_placed.tolist()).T
    if len(cells) < 2:
        return found
    heights = FLOOR_METRES * (np.zeros(size) if places.floors is None else places.floors)
    points = np.column_stack((in_space(places.points[cells], places.is_geographic), heights[cells]))
    # On a further axis, each piece of the air lies beyond the reach of all others.
    apart = 2 * float(np.linalg.norm(np.ptp(points, axis=0))) + 1
    tree = search_tree(np.column_stack((points, apart * pieces)))
    distances, near = tree.query(tree.data, k=2)
    others = np.where(near[:, 0] == np.arange(len(cells)), near[:, 1], near[:, 0])
    uses = np.flatnonzero(pieces[others] == pieces)
    uses = uses[np.argsort(-distances[uses, 1], kind="stable")]  # the nearest is written last
    metres = distances[uses, 1]
    if places.is_geographic:
        diameter = 2000 * sphere.EARTH_RADIUS_KM
        metres = diameter * np.arcsin(np.minimum(metres / diameter, 1))
    found.others[cells[uses]], found.channels[cells[uses]] = cells[others[uses]], channels[uses]
    found.metres[cells[uses]] = metres
    return found


def distance_unit(data: RuleData) -> tuple[str, int]:
    """With its metres."""
    return ("m", 1) if data.air and data.air.name == "wifi" else ("km", 1000)
