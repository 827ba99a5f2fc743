"""Where some cells are, and on which carrier, as a planner would say it."""

from collections.abc import Sequence

import numpy as np

from pyfap.base import sphere
from pyfap.base.errors import listed
from pyfap.rules.data import RuleData

MOST_SITES = 3  # more are told by their middle, if there are positions


def carrier_of(data: RuleData, cells: Sequence[int]) -> str | None:
    """The carrier or the band that they all share, where the project has several."""
    if data.carriers and len(own := {data.carriers[it] for it in cells}) == 1 and "" not in own:
        return own.pop()
    if (air := data.air) and len({it for bands in air.bands_of for it in bands}) > 1:
        shared = set.intersection(*(set(air.bands_of[it]) for it in cells))
        return air.table.bands[shared.pop()].name if len(shared) == 1 else None
    return None


def _around(data: RuleData, cells: Sequence[int]) -> str | None:
    points = data.places.points[list(cells)] if data.places else np.zeros((0, 2))
    if data.places is None or not len(points := points[np.isfinite(points[:, 0])]):
        return None
    east, north = np.median(points, axis=0)
    if data.places.is_geographic:
        vectors = sphere.unit_vectors(np.vstack((points, [east, north])))
        metres = 1000 * sphere.EARTH_RADIUS_KM * np.linalg.norm(vectors - vectors[-1], axis=1).max()
        middle = f"{abs(north):.4f} {'NS'[int(north < 0)]}, {abs(east):.4f} {'EW'[int(east < 0)]}"
    else:
        metres = np.linalg.norm(points - [east, north], axis=1).max()
        middle = f"x {east:.7g}, y {north:.7g}"
    if not metres:
        return f"at {middle}"
    reach = f"{np.ceil(metres):.0f} m" if metres < 1000 else f"{np.ceil(metres / 100) / 10:g} km"
    return f"within {reach} of {middle}"


def place_of(data: RuleData, cells: Sequence[int]) -> str | None:
    sites = sorted({str(data.sites[it]) for it in cells} - {""}) if data.sites else []
    # A channel problem's layout has no unit.
    around = _around(data, cells) if data.sheet else None
    if around and not 0 < len(sites) <= MOST_SITES:
        return f"{around}, at {len(sites)} sites such as {sites[0]}" if sites else around
    return f"at site{'s' * bool(sites[1:])} {listed(sites, MOST_SITES)}" if sites else None
