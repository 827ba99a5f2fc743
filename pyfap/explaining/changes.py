"""A proved lower bound on the changes that a plan on air needs, and the cells to try them in."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Ints
from pyfap.base.pacing import paced
from pyfap.channels.replanning import Baseline
from pyfap.explaining.puzzle import cell_domain
from pyfap.rules.audit import audit
from pyfap.rules.data import RuleData
from pyfap.rules.usable import Usable, holds

# The least cover is sought exactly in a few small components. The others get a matching's bound.
LARGEST_EXACT = 200
MOST_EXACT = 1000
MOST_PRUNED = 300_000  # edges, among which leaves are sought one by one
EXACT_WORK = 300_000

Transmitter = tuple[int, int]  # a cell, and the channel that it has on air


class Needed(NamedTuple):
    least: int
    cells: set[int]  # if these are planned anew, the others break no rule among themselves


def _without_leaves(edges: Ints) -> tuple[list[int], Ints]:
    """Some least cover has the neighbour of every leaf. Returns those, and the edges that are left."""
    if len(edges) > MOST_PRUNED:
        return [], edges
    around = defaultdict(set)
    for one, other in paced(edges.tolist()):
        around[one].add(other)
        around[other].add(one)
    taken, leaves = [], [node for node, own in around.items() if len(own) == 1]
    while leaves:
        if len(own := around[leaves.pop()]) == 1:
            taken.append(hub := min(own))
            for node in around.pop(hub):
                around[node].remove(hub)
                leaves.append(node)
    return taken, edges[~np.isin(edges, taken).any(axis=1)]


def _least_cover(edges: Ints) -> tuple[int, list[int]]:
    """No fewer nodes touch every edge; and some that do."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

    taken, edges = _without_leaves(edges)
    if not len(edges):
        return len(taken), taken
    nodes, ends = np.unique(edges, return_inverse=True)
    ones, others = ends.reshape(-1, 2).T.astype(np.int32)
    arcs = np.append(ones, others), np.append(others, ones)
    graph = csr_array((np.ones(len(arcs[0]), bool), arcs), shape=(len(nodes), len(nodes)))
    _, part_of = connected_components(graph, directed=False)
    # A cover covers the graph's bipartite double with twice as many nodes.
    covers = np.ceil(np.bincount(part_of, maximum_bipartite_matching(graph) >= 0) / 2)
    stays, is_barred = np.zeros((2, len(nodes)), bool)
    for node in paced(np.argsort(np.diff(graph.indptr), kind="stable").tolist()):
        if not is_barred[node]:
            stays[node] = is_barred[graph.indices[graph.indptr[node] : graph.indptr[node + 1]]] = (
                True
            )
    may_gain = (covers < np.bincount(part_of, ~stays)) & (np.bincount(part_of) <= LARGEST_EXACT)
    for part in paced(np.flatnonzero(may_gain)[:MOST_EXACT]):
        members = np.flatnonzero(part_of == part)
        apart = np.argwhere(np.triu(~graph[members][:, members].toarray(), 1))
        staying = CliqueSearch(len(members), apart)
        staying.run(EXACT_WORK)
        covers[part] = max(covers[part], len(members) - staying.bound)
        if staying.weight > stays[members].sum():
            stays[members] = np.isin(np.arange(len(members)), staying.clique)
    return len(taken) + int(covers.sum()), taken + nodes[~stays].tolist()


def _may_stay(
    data: RuleData, usable: Usable | None, cell: int, before: list[int], has_roles: bool
) -> set[int]:
    """The channels on air that the cell may still use, each in its role."""
    places = range(data.demand[cell])
    domains = [usable.of(cell, it) if usable else cell_domain(data, cell, it) for it in places]
    staying = set()
    for at, channel in enumerate(before):
        own = domains
        if has_roles:
            own = domains[1:] if at else domains[:1]
        if any(domain is None or holds(domain, channel) for domain in own):
            staying.add(channel)
    return staying


def changes_needed(data: RuleData, baseline: Baseline, beyond: int = -1) -> Needed:
    """Withdrawn channels must change, and so must one channel of each pair that breaks a rule.

    The bound may be weaker where it could not exceed `beyond` anyway.
    """
    plan = [list(channels) for channels in data.current]
    forced: set[Transmitter] = set()
    shrunk_cells_changes, cells = 0, set[int]()
    usable = Usable(data) if data.by_frequency else None
    for cell in np.flatnonzero(data.planned).tolist():
        before, demand = baseline.plan.get(cell, []), int(data.demand[cell])
        staying = _may_stay(data, usable, cell, before, baseline.has_roles)
        if len(before) != demand or cell in data.restrictions.fixed:
            cells.add(cell)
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
        ends, channels = found.counted.cells.edges.tolist(), found.counted.channels.tolist()
        for (row, column), (first, second) in zip(ends, channels, strict=True):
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
    cells.update(cell for cell, _ in forced)
    if not edges or certain + min(len(edges), len(numbers)) <= beyond:
        return Needed(certain, cells.union(cell for cell, _ in numbers))
    least, cover = _least_cover(np.array(edges))
    owners = [cell for cell, _ in numbers]
    return Needed(certain + least, cells.union(owners[it] for it in cover))
