"""Finds the few shared shapes behind a partial CSP's tables, if there are few."""

import numpy as np

from pyfap.base.labels import Labels
from pyfap.base.numbers import Ints, Reals
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData
from pyfap.csp.groups.shaped import MOST_VALUES, ShapedModel
from pyfap.csp.hard_pairs import differing_pairs

MOST_SHAPES = 48  # more take in more problems, but each takes the square of the values
MOST_ENTRIES = 60_000_000  # in all shapes, and in all variables' own costs


def _above_least(costs: Costs) -> Reals:
    """Infinite where forbidden."""
    return np.where(costs.forbidden, np.inf, costs.values - costs.extremes()[0])


class Shaping:
    """Lays all domains on one axis of values, so that variables can trade them.

    The model's costs leave out the least entry of each table, as a CostModel's do.
    """

    def __init__(self, data: CspData) -> None:
        self.data = data
        axis: dict[object, int] = {}
        known: dict[int, Ints] = {}
        for domain in sorted({id(it): it for it in data.domains}.values(), key=len, reverse=True):
            known[id(domain)] = np.array([axis.setdefault(it, len(axis)) for it in domain.names])
        self._known, self.width = known, len(axis)
        self._shapes: dict[tuple[bool, bytes], int] = {}

    def _places(self, domain: Labels) -> Ints:
        return self._known[id(domain)]

    def _parts(self, table: Costs, down: Labels, across: Labels) -> list[tuple[bool, int, float]]:
        """The table as a hard shape and a soft one, each with its weight."""
        costs, parts = _above_least(table), []
        for is_hard, part in (
            (True, np.isinf(costs)),
            (False, np.where(np.isinf(costs), 0, costs)),
        ):
            if weight := float(part.max()):
                shape = np.zeros((self.width, self.width))
                shape[np.ix_(self._places(down), self._places(across))] = np.round(
                    part / weight, 13
                )
                key = is_hard, shape.tobytes()
                parts.append((is_hard, self._shapes.setdefault(key, len(self._shapes)), weight))
        return parts

    def model(self) -> ShapedModel | None:
        """None if the tables are too varied. A variable with one value joins its neighbours' costs."""
        data, width = self.data, self.width
        if width > MOST_VALUES or len(data.domains) * width > MOST_ENTRIES or data.forbidden:
            return None
        unary = np.full((len(data.domains), width), np.inf)
        for variable, domain in paced(enumerate(data.domains)):
            own = data.unary.get(variable)
            unary[variable, self._places(domain)] = 0 if own is None else _above_least(own)
        known: dict[tuple[int, int, int], list[tuple[bool, int, float]]] = {}
        edges = []
        for (one, other, table), times in paced(
            zip(data.uses.tolist(), data.use_weights, strict=True)
        ):
            down, across = data.domains[one], data.domains[other]
            if min(len(down), len(across)) == 1:
                variable, domain = (other, across) if len(down) == 1 else (one, down)
                costs = _above_least(data.tables[table]).ravel()
                np.multiply(costs, times, out=costs, where=np.isfinite(costs))
                unary[variable, self._places(domain)] += costs
                continue
            if (key := (table, id(down), id(across))) not in known:
                known[key] = self._parts(data.tables[table], down, across)
                if len(self._shapes) > min(MOST_SHAPES, MOST_ENTRIES // width**2):
                    return None
            for is_hard, shape, weight in known[key]:
                if is_hard or times:
                    edges.append((one, other, shape, weight * (1 if is_hard else times)))
        if data.different:
            shape = self._shapes.setdefault((True, np.eye(width).tobytes()), len(self._shapes))
            edges += [(one, other, shape, 1) for one, other in differing_pairs(data).tolist()]
        if not edges or not np.isfinite(unary).any(axis=1).all():
            return None
        domains, domain_of = np.unique(unary, axis=0, return_inverse=True)
        listing = np.array(edges)
        return ShapedModel(
            unary=domains,
            domain_of=domain_of.ravel(),
            shapes=np.array([np.frombuffer(it).reshape(width, width) for _, it in self._shapes]),
            is_hard=np.array([is_hard for is_hard, _ in self._shapes]),
            edges=listing[:, :2].astype(np.int32),
            shape_of=listing[:, 2].astype(np.int32),
            weights=listing[:, 3],
        )

    def on_axis(self, state: Ints) -> Ints:
        return np.array(
            [self._places(it)[at] for it, at in zip(self.data.domains, state, strict=True)]
        )

    def in_domains(self, values: Ints) -> Ints:
        pairs = zip(self.data.domains, values.tolist(), strict=True)
        return np.array([(self._places(it) == value).argmax() for it, value in pairs], np.int32)
