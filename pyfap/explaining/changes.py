"""A proved lower bound on the changes that a plan on air needs to become valid."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Ints
from pyfap.channels.replanning import Baseline
from pyfap.explaining.puzzle import Domain, cell_domain
from pyfap.rules.audit import audit
from pyfap.rules.data import RuleData

# The least cover is sought exactly in a few small components. The others get a matching's bound.
LARGEST_EXACT = 200
MOST_EXACT = 100
EXACT_WORK = 300_000

Transmitter = tuple[int, int]  # a cell, and the channel that it has on air


def _least_cover(edges: Ints) -> int:
    """No fewer nodes touch every edge."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

    nodes, ends = np.unique(edges, return_inverse=True)
    ones, others = ends.reshape(-1, 2).T.astype(np.int32)
    arcs = np.append(ones, others), np.append(others, ones)
    graph = csr_array((np.ones(len(arcs[0]), bool), arcs), shape=(len(nodes), len(nodes)))
    _, part_of = connected_components(graph, directed=False)
    # A cover covers the graph's bipartite double with twice as many nodes.
    covers = np.ceil(np.bincount(part_of, maximum_bipartite_matching(graph) >= 0) / 2)
    sizes = np.bincount(part_of)
    may_gain = (covers < sizes - 1) & (sizes > 3) & (sizes <= LARGEST_EXACT)
    for part in np.flatnonzero(may_gain)[:MOST_EXACT]:
        members = np.flatnonzero(part_of == part)
        apart = np.argwhere(np.triu(~graph[members][:, members].toarray(), 1))
        staying = CliqueSearch(len(members), apart)
        staying.run(EXACT_WORK)
        covers[part] = max(covers[part], len(members) - staying.bound)
    return int(covers.sum())


def _holds(domain: Domain, channel: int) -> bool:
    if domain is None:
        return True
    at = bisect_left(domain, channel)
    return at < len(domain) and domain[at] == channel


def _may_stay(data: RuleData, cell: int, before: list[int], has_roles: bool) -> set[int]:
    """The channels on air that the cell may still use, each in its role."""
    domains = [cell_domain(data, cell, place) for place in range(data.demand[cell])]
    staying = set()
    for at, channel in enumerate(before):
        own = domains
        if has_roles:
            own = domains[1:] if at else domains[:1]
        if any(_holds(domain, channel) for domain in own):
            staying.add(channel)
    return staying


def least_changes(data: RuleData, baseline: Baseline, beyond: int = -1) -> int:
    """Withdrawn channels must change, and so must one channel of each pair that breaks a rule.

    The bound may be weaker where it could not exceed `beyond` anyway.
    """
    plan = [list(channels) for channels in data.current]
    forced: set[Transmitter] = set()
    shrunk_cells_changes = 0
    for cell in np.flatnonzero(data.planned).tolist():
        before, demand = baseline.plan.get(cell, []), int(data.demand[cell])
        staying = _may_stay(data, cell, before, baseline.has_roles)
        if len(before) <= demand:
            plan[cell] = before
            forced.update((cell, it) for it in before if it not in staying or before.count(it) > 1)
        else:
            # It gives up some channels for free, which may be those that break a rule.
            plan[cell] = []
            shrunk_cells_changes += max(demand - len(staying), 0)
    hard = replace(data, rules=tuple(rule for rule in data.rules if rule.is_hard))
    broken: list[tuple[Transmitter, Transmitter]] = []
    for found in audit(hard, plan).rules:
        cells, channels = found.counted.cells.edges.tolist(), found.counted.channels.tolist()
        for (row, column), (first, second) in zip(cells, channels, strict=True):
            one, other = (row, first), (column, second)
            if not data.planned[row] or one == other:
                forced.add(other)
            elif not data.planned[column]:
                forced.add(one)
            else:
                broken.append((one, other))
    numbers: dict[Transmitter, int] = {}
    edges = [
        [numbers.setdefault(end, len(numbers)) for end in pair]
        for pair in broken
        if forced.isdisjoint(pair)
    ]
    certain = shrunk_cells_changes + len(forced)
    if not edges or certain + min(len(edges), len(numbers)) <= beyond:
        return certain
    return certain + _least_cover(np.array(edges))
