"""Which cells share a mast, by where their antennas are."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from pyfap.base.numbers import Ints, Reals
from pyfap.planning.geometry import in_space, search_tree, strays
from pyfap.rules.data import Places

ACROSS_SITES = 0.08  # of the distance that holds a site together: this near, two sites are one
MOST_SITES_A_MAST = 6  # with more at one place, it is a stand-in for an unknown position


def _clusters(points: Reals, metres: float) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    spots, spot_of = np.unique(points, axis=0, return_inverse=True)
    ends = search_tree(spots).query_pairs(metres, output_type="ndarray").T
    graph = coo_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(len(spots),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1])[spot_of.ravel()]


def _linked(one: Ints, other: Ints) -> Ints:
    """The groups that arise where two groupings share a member."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = len(one)
    graph = coo_array((np.ones(size, bool), (one, other + size)), shape=(2 * size,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1])[one]


def masts_by_place(places: Places, sites: Sequence[str], metres: float) -> Ints:
    """A number for each cell's mast, or -1 where its position tells nothing."""
    masts = np.full(len(sites), -1)
    cells = np.flatnonzero(np.isfinite(places.points[:, 0]) & ~strays(places))
    if not len(cells):
        return masts
    points = in_space(places.points[cells], places.is_geographic)
    site_of = np.unique(np.array(sites, str), return_inverse=True)[1][cells]
    spots = _clusters(points, ACROSS_SITES * metres)
    # A further axis keeps the sites apart.
    within = _clusters(np.column_stack((points, 2 * (metres + 1) * site_of)), metres)
    is_blank = np.array([not sites[it] for it in cells.tolist()])
    within = np.unique(np.where(is_blank, -1 - spots, within), return_inverse=True)[1]
    crowds = np.bincount(np.unique(np.column_stack((spots, site_of)), axis=0)[:, 0])
    is_real = crowds[spots] <= MOST_SITES_A_MAST
    masts[cells[is_real]] = _linked(spots, within)[is_real]
    return masts


def mast_names(masts: Ints, sites: Sequence[str], labels: Sequence[str]) -> tuple[str, ...]:
    """After their sites, or else their cells. A cell without a mast stays with its site."""
    members: dict[int, list[int]] = defaultdict(list)
    for cell, mast in enumerate(masts.tolist()):
        if mast >= 0:
            members[mast].append(cell)
    first_cells = {mast: min(labels[it] for it in cells) for mast, cells in members.items()}
    stems = {
        mast: min((sites[it] for it in cells if sites[it]), default="")
        for mast, cells in members.items()
    }
    masts_of: dict[str, set[int]] = defaultdict(set)
    for site, mast in zip(sites, masts.tolist(), strict=True):
        masts_of[site].update([mast] if mast >= 0 else [])
    uses = Counter(stems.values())
    names = {
        mast: stem
        if stem and uses[stem] == 1 == len(masts_of[stem])
        else f"{stem} at {first_cells[mast]}".strip()
        for mast, stem in stems.items()
    }
    only = {site: names[min(own)] for site, own in masts_of.items() if site and len(own) == 1}
    return tuple(
        names[mast] if mast >= 0 else only.get(site, site)
        for site, mast in zip(sites, masts.tolist(), strict=True)
    )
