"""States a CSP's groups that differ and its forbidden pairs as rules on distances."""

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints, distinct
from pyfap.csp.axis import on_one_axis
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData
from pyfap.csp.model import Rules

MAX_POSITIONS = 100_000_000  # for the forbidden pairs, which take 8 bytes each
NOWHERE = -1  # a position that no value has


def differing_pairs(data: CspData) -> Ints:
    """Each pair once, with the lower variable first."""
    keys = [np.zeros(0, np.int64)]
    for group in data.different:
        members = np.sort(np.array(group, np.int64))
        lower, higher = np.triu_indices(len(members), 1)
        keys.append(members[lower] << 32 | members[higher])
    return np.column_stack(np.divmod(distinct(np.concatenate(keys)), 2**32))


def _forbidding(rows: Ints, ranks: Ints, starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """One rule for all forbidden pairs of two variables whose values lie equally far apart.

    Each of the first variable's values stands where the value is that it forbids, or nowhere.
    """
    rows = np.where((rows[:, 0] < rows[:, 2])[:, None], rows, rows[:, [2, 3, 0, 1]])
    ones, places, others, _ = rows.T
    targets = ranks[starts[others] + rows[:, 3]]
    edges, edge_of = np.unique(ones.astype(np.int64) << 32 | others, return_inverse=True)
    shifts = targets - ranks[starts[ones] + places] + 2**31
    keys, rule_of = np.unique(edge_of << 32 | shifts, return_inverse=True)
    tails, heads = np.divmod(edges[keys >> 32], 2**32)
    if sizes[tails].sum() > MAX_POSITIONS:
        raise InputError("the forbidden pairs are too many and too scattered: give them as tables")
    firsts = np.cumsum(sizes[tails]) - sizes[tails]
    positions = np.full(sizes[tails].sum(), NOWHERE)
    positions[firsts[rule_of] + places] = targets
    return positions, np.column_stack((tails, heads, len(ranks) + firsts, starts[heads]))


def as_rules(data: CspData) -> Rules | None:
    if not data.has_rules:
        return None
    sizes = np.array([len(domain) for domain in data.domains], int)
    starts = np.cumsum(sizes) - sizes
    axis = np.concatenate([np.zeros(0, int), *on_one_axis(data.domains)])
    positions = np.unique(axis, return_inverse=True)[1]
    pairs = differing_pairs(data)
    rows = np.column_stack((pairs, starts[pairs]))
    if data.forbidden:
        further, own = _forbidding(data.forbidden.rows, positions, starts, sizes)
        positions, rows = np.append(positions, further), np.vstack((rows, own))
    costs = Costs(np.zeros(len(rows), int), np.ones(len(rows), bool))
    return Rules(positions, np.pad(rows, ((0, 0), (0, 2))), costs)
