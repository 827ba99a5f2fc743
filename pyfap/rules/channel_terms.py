"""Whether the channel searches can express a project's rules, and in what terms."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.numbers import Ints
from pyfap.channels.restrictions import MAX_RANGE
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Overlap, Rule, Separation


class Term(NamedTuple):
    """A hard rule as a separation, or a priced one as its shares at the distances 0 and 1."""

    rule: Rule
    gap: int = 0
    co: float = 0
    adjacent: float = 0


class _Distances(NamedTuple):
    """Those from a channel that a planned cell may take to one that it may meet. Both rise."""

    ours: Ints | None  # None in an endless spectrum
    theirs: Ints

    def occur(self, least: int, most: int) -> bool:
        """Whether any lies between these two, which are included."""
        if self.ours is None or least > most:
            return least <= most
        ours, theirs = self.ours, self.theirs
        return any(
            (
                np.searchsorted(theirs, ours + low) < np.searchsorted(theirs, ours + high, "right")
            ).any()
            for low, high in ((least, most), (-most, -least))
        )


def usable_channels(data: RuleData) -> Ints | None:
    """The channels that planned cells may take, or None if they have no end."""
    limits = data.restrictions
    if limits.spectrum is not None:
        return np.array(limits.spectrum, np.int64)
    cells = np.flatnonzero(data.planned).tolist()
    if not all(cell in limits.allowed for cell in cells):
        return None
    return np.array(sorted(set().union(*(limits.allowed[cell] for cell in cells))), np.int64)


def current_channels(data: RuleData, cells: Ints) -> Ints:
    """Those of these cells, one cell after another."""
    return np.fromiter(chain.from_iterable(data.current[it] for it in cells.tolist()), np.int64)


def _distances(data: RuleData, rule: Rule, usable: Ints | None) -> _Distances:
    if usable is None:
        return _Distances(None, np.zeros(0, np.int64))
    rows, columns, _ = rule.pairs
    is_met = np.zeros(len(data.planned), bool)
    if not data.planned.all():
        is_met[rows[data.planned[columns]]] = is_met[columns[data.planned[rows]]] = True
    kept = current_channels(data, np.flatnonzero(is_met & ~data.planned))
    return _Distances(usable, np.union1d(usable, kept))


def _separation_term(rule: Rule, least: int, distances: _Distances) -> Term | None:
    if rule.is_hard:
        return Term(rule, gap=least) if least <= MAX_SEPARATION else None
    if distances.occur(2, least - 1):
        return None
    return Term(rule, co=int(least > 0), adjacent=int(least > 1 and distances.occur(1, 1)))


def _overlap_term(rule: Rule, shares: Sequence[float], distances: _Distances) -> Term | None:
    felt = {at: share for at, share in enumerate(shares) if distances.occur(at, at)}
    reach = max((at + 1 for at, share in felt.items() if share), default=0)
    if not rule.is_hard:
        return Term(rule, co=felt.get(0, 0), adjacent=felt.get(1, 0)) if reach <= 2 else None
    has_hole = any(at < reach and not share for at, share in felt.items())
    return None if has_hole or reach > MAX_SEPARATION else Term(rule, gap=reach)


def _term(data: RuleData, rule: Rule, usable: Ints | None) -> Term | None:
    if rule.roles and not rule.is_hard:
        return None
    if isinstance(rule.test, Separation):
        return _separation_term(rule, rule.test.least, _distances(data, rule, usable))
    if isinstance(rule.test, Overlap):
        return _overlap_term(rule, rule.test.shares, _distances(data, rule, usable))
    return None


def _prices_own_channels(data: RuleData, terms: list[Term]) -> bool:
    """Whether a cell could pay for two neighbouring channels of its own, which no kernel counts."""
    pays, is_spaced = np.zeros((2, len(data.planned)), bool)
    for term in terms:
        rows, columns, prices = term.rule.pairs
        if term.adjacent:
            pays[rows[(rows == columns) & (prices > 0)]] = True
        elif term.gap > 1 and not term.rule.roles:
            is_spaced[rows[rows == columns]] = True
    return bool((pays & ~is_spaced & data.planned & (data.demand > 1)).any())


def _fits_a_grid(data: RuleData, terms: list[Term], usable: Ints | None) -> bool:
    if data.objective != "span":
        return usable is not None
    kept = current_channels(data, np.flatnonzero(~data.planned))
    ends = np.append(kept, [data.restrictions.lowest, data.restrictions.highest])
    return bool(np.ptp(ends) + max((term.gap for term in terms), default=0) < MAX_RANGE)


def channel_terms(data: RuleData) -> tuple[Term, ...] | None:
    """The rules that bear on the search, or None if the channel searches cannot express one."""
    usable, terms = usable_channels(data), []
    for rule in data.rules:
        if not rule.is_hard and data.objective == "span":
            continue
        if not (data.planned[rule.pairs.rows].any() or data.planned[rule.pairs.columns].any()):
            continue
        if (term := _term(data, rule, usable)) is None:
            return None
        terms.append(term)
    if _prices_own_channels(data, terms) or not _fits_a_grid(data, terms, usable):
        return None
    return tuple(terms)
