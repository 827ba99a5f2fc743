"""The pairs of cells that a rule selects. The narrowest selector lists pairs and the rest filter.

Every selector keeps within groups: the cells that agree in carrier and in the columns of `same`.
A cell of the group -1 is in no pair.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from pyfap.base import sphere
from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, Flags, Ints, runs
from pyfap.base.pairs import Pairs, joined
from pyfap.planning.geometry import ROUNDING_METRES, count_within, in_space, pairs_within
from pyfap.rules.data import Places

if TYPE_CHECKING:
    from scipy.sparse import csr_array

CHUNK = 1 << 21  # entries at a time, which bounds the memory
MOST_SEARCH_TREES = 500  # with more groups than this, several share a tree


class Selector(Protocol):
    most: int  # an upper bound on the pairs that it lists

    def exceeds(self, limit: int) -> bool:
        """Whether it would list more pairs than this, without building them."""

    def pairs(self) -> Pairs:
        """Each pair once, sorted and lower cell first."""

    def holds(self, pairs: Pairs) -> Flags: ...


def pair_keys(pairs: Pairs) -> Ints:
    return pairs.rows.astype(np.int64) << 32 | pairs.columns


def _unpriced(rows: Array, columns: Array) -> Pairs:
    ones = np.ones(len(rows), np.int64)
    return Pairs(rows.astype(np.int64, copy=False), columns.astype(np.int64, copy=False), ones)


def _pairs_among(sizes: Ints) -> int:
    return int((sizes.astype(np.int64) * (sizes - 1) // 2).sum())


def _slices(work: Ints) -> Iterator[slice]:
    """Runs of entries whose work adds up to about a chunk."""
    cuts = np.searchsorted(np.cumsum(work), np.arange(CHUNK, work.sum(), CHUNK))
    ends = np.unique([0, *cuts, len(work)]).tolist()
    return map(slice, ends, ends[1:])


def codes(texts: Sequence[str]) -> Ints:
    """A number for each distinct text, and -1 for a blank."""
    known = {"": -1}
    return np.array([known.setdefault(text, len(known) - 1) for text in texts], np.int64)


def combined(groups: Ints, others: Ints) -> Ints:
    """The groups of those that agree in both."""
    _, both = np.unique(groups.astype(np.int64) << 32 | others, return_inverse=True)
    return np.where((groups < 0) | (others < 0), -1, both)


def _in_one_group(groups: Ints, pairs: Pairs) -> Flags:
    return np.equal(groups[pairs.rows], groups[pairs.columns]) & (groups[pairs.rows] >= 0)


class Same:
    """Every two cells of one group."""

    def __init__(self, groups: Ints) -> None:
        self.groups = groups
        self.sizes = np.bincount(groups[groups >= 0])
        self.most = _pairs_among(self.sizes)

    def exceeds(self, limit: int) -> bool:
        return self.most > limit

    def pairs(self) -> Pairs:
        cells = np.flatnonzero(self.groups >= 0)
        order = np.argsort(self.groups[cells], kind="stable")
        ranks = np.argsort(order, kind="stable")
        later_in_group = np.cumsum(self.sizes)[self.groups[cells]] - ranks - 1
        owner, step = runs(later_in_group)
        return _unpriced(cells[owner], cells[order][ranks[owner] + step + 1])

    def holds(self, pairs: Pairs) -> Flags:
        return _in_one_group(self.groups, pairs)


class Listed:
    """Pairs that stand in a table, in either direction."""

    def __init__(self, ones: Ints, others: Ints, groups: Ints) -> None:
        rows = _unpriced(ones, others).upper()
        self.listed = rows.where(_in_one_group(groups, rows)).merged(np.maximum)
        self.most = self.listed.size

    def exceeds(self, limit: int) -> bool:
        return self.most > limit

    def pairs(self) -> Pairs:
        return self.listed

    def holds(self, pairs: Pairs) -> Flags:
        return np.isin(pair_keys(pairs), pair_keys(self.listed), assume_unique=True)


class Shared:
    """Two cells that one hub lists. As sparse matrices, they are a product with the transpose."""

    def __init__(self, hubs: Ints, cells: Ints, groups: Ints) -> None:
        from scipy.sparse import csr_array

        hubs = combined(hubs, groups[cells])
        hubs, cells = hubs[hubs >= 0].astype(np.int32), cells[hubs >= 0].astype(np.int32)
        shape = (len(groups), int(hubs.max(initial=0)) + 1)
        self.hubs_of = csr_array((np.ones(len(hubs), bool), (cells, hubs)), shape=shape)
        self.cells_of = self.hubs_of.T.tocsr()
        self.sizes = np.diff(self.cells_of.indptr).astype(np.int64)
        self.most = _pairs_among(self.sizes)

    def _products(self) -> Iterator[tuple[Ints, "csr_array", Flags]]:
        """For some cells at a time: each entry's cell, the product, and which entries count."""
        for part in _slices(self.hubs_of @ self.sizes):
            product = self.hubs_of[part] @ self.cells_of
            rows = np.repeat(np.arange(part.start, part.stop), np.diff(product.indptr))
            yield rows, product, rows < product.indices

    def exceeds(self, limit: int) -> bool:
        if self.most <= limit:
            return False
        if _pairs_among(self.sizes.max(keepdims=True)) > limit:
            return True
        # Hubs repeat each other's pairs, so only the product tells how many differ.
        count = 0
        for _, _, is_upper in self._products():
            count += int(is_upper.sum())
            if count > limit:
                return True
        return False

    def pairs(self) -> Pairs:
        parts = [
            np.sort(rows[is_upper] << 32 | product.indices[is_upper])
            for rows, product, is_upper in self._products()
        ]
        keys = np.concatenate([np.zeros(0, np.int64), *parts])
        parts.clear()
        return _unpriced(keys >> 32, keys & (2**32 - 1))

    def holds(self, pairs: Pairs) -> Flags:
        counts = np.diff(self.hubs_of.indptr)
        found = np.zeros(pairs.size, bool)
        for part in _slices(counts[pairs.rows] + counts[pairs.columns]):
            common = self.hubs_of[pairs.rows[part]].multiply(self.hubs_of[pairs.columns[part]])
            found[part] = np.diff(common.indptr) > 0
        return found


class Within:
    """Cells at most so far apart. Counting them stops above the limit."""

    def __init__(self, places: Places, km: float, groups: Ints, limit: int) -> None:
        self.places, self.km = places, km
        self.most = sum(count_within(part, km, limit) for _, part in self._parts(groups))
        self.groups = groups

    def _parts(self, groups: Ints) -> Iterator[tuple[Ints, Places]]:
        crowded = np.flatnonzero(np.bincount(groups[groups >= 0]) > 1)
        batches = np.array_split(crowded, min(len(crowded), MOST_SEARCH_TREES) or 1)
        for batch in batches:
            cells = np.flatnonzero(np.isin(groups, batch))
            points, azimuths = self.places.points[cells], self.places.azimuths[cells]
            yield cells, replace(self.places, points=points, azimuths=azimuths)

    def exceeds(self, limit: int) -> bool:
        return self.most > limit

    def pairs(self) -> Pairs:
        parts = []
        for cells, part in self._parts(self.groups):
            found = pairs_within(part, self.km)
            parts.append(_unpriced(cells[found.rows], cells[found.columns]))
        return joined(*parts).merged(np.maximum)

    def holds(self, pairs: Pairs) -> Flags:
        is_geographic = self.places.is_geographic
        positions = in_space(self.places.points, is_geographic)
        reach = 1000 * (sphere.chord_km(self.km) if is_geographic else self.km) + ROUNDING_METRES
        found = np.zeros(pairs.size, bool)
        for start in range(0, pairs.size, CHUNK):
            part = slice(start, start + CHUNK)
            apart = positions[pairs.rows[part]] - positions[pairs.columns[part]]
            found[part] = np.linalg.norm(apart, axis=1) <= reach
        return found


def select(selectors: Sequence[Selector], limit: int) -> Pairs:
    """The pairs that all the selectors hold. The first of equally narrow ones lists them."""
    by_width = sorted(selectors, key=lambda selector: selector.most)
    narrowest = next((it for it in by_width if not it.exceeds(limit)), None)
    if narrowest is None:
        is_exact = isinstance(by_width[0], Same | Listed)
        count = f" ({by_width[0].most:,})" if is_exact else ""
        raise InputError(
            f"it would select more pairs of cells{count} than the limit of {limit:,}: narrow it "
            "with listed, same or a smaller within_km, or raise max_pairs"
        )
    pairs = narrowest.pairs()
    for selector in by_width:
        if selector is not narrowest and not (holds := selector.holds(pairs)).all():
            pairs = pairs.where(holds)
    return pairs
