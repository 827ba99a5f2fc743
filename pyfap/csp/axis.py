"""Lays a CSP's values on a line, for the searches that gain from tables that go by distance."""

from collections.abc import Sequence

import numpy as np

from pyfap.base.labels import Labels
from pyfap.base.numbers import Ints
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData

LARGEST_POSITION = 2**59
TABLES_SAMPLED = 8  # the positions only guide a search, so a wrong guess costs nothing but speed


def on_one_axis(domains: Sequence[Labels]) -> list[Ints]:
    """Whole numbers stand for themselves, and any other values lie in the order met."""
    distinct = {id(domain): domain.names for domain in domains}
    values = dict.fromkeys(value for names in distinct.values() for value in names)
    whole = [it for it in values if isinstance(it, int) and abs(it) < LARGEST_POSITION]
    axis = dict(
        zip(values, whole if len(whole) == len(values) else range(len(values)), strict=True)
    )
    known = {key: np.array([axis[it] for it in names], np.int64) for key, names in distinct.items()}
    return [known[id(domain)] for domain in domains]


def _goes_by_difference(table: Costs, down: Ints, across: Ints) -> bool:
    differences = (down[:, None] - across).ravel()
    _, firsts, group = np.unique(differences, return_index=True, return_inverse=True)
    return all((part.ravel() == part.ravel()[firsts][group]).all() for part in table)


def distance_positions(data: CspData) -> Ints | None:
    """Each value's position, variable by variable, if the tables seem to go by their differences."""
    if not (len(data.uses) or any(data.different) or data.forbidden):
        return None
    positions = on_one_axis(data.domains)
    sample = data.uses[:: -(-len(data.uses) // TABLES_SAMPLED) or 1].tolist()
    if all(_goes_by_difference(data.tables[at], positions[u], positions[v]) for u, v, at in sample):
        return np.concatenate(positions)
    return None
