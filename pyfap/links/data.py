"""What a link problem holds."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from pyfap.base.data import ProblemData
from pyfap.base.labels import Label

LinkPlan: TypeAlias = dict[Label, int]  # by link, its frequency
MAX_FREQUENCY = 10**15


class Constraint(NamedTuple):
    one: int
    other: int
    operator: str
    distance: int
    cost: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinkData(ProblemData):
    """An infinite cost makes a constraint hard, or a link immobile."""

    domains: tuple[tuple[int, ...], ...]
    constraints: tuple[Constraint, ...]
    assigned: dict[int, tuple[int, float]]  # by link: its frequency, and the cost of leaving it

    @property
    def links(self) -> tuple[Label, ...]:
        return self.labels.names

    @property
    def frequencies_by_link(self) -> dict[Label, tuple[int, ...]]:
        return dict(zip(self.links, self.domains, strict=True))

    def arguments(self) -> dict[str, object]:
        links = self.links
        assigned = self.assigned.items()
        constraints = []
        for one, other, operator, distance, cost in self.constraints:
            rule = (links[one], links[other], operator, distance)
            constraints.append(rule if cost == math.inf else (*rule, cost))
        return {
            "objective": self.objective,
            "domains": self.frequencies_by_link,
            "constraints": constraints,
            "assigned": {links[link]: frequency for link, (frequency, _) in assigned},
            "mobility": {links[link]: cost for link, (_, cost) in assigned if cost != math.inf},
        }

    def facts(self) -> dict[str, int]:
        return {
            "links": len(self.links),
            "constraints": len(self.constraints),
            "frequencies": len(set().union(*set(self.domains))),
            "soft constraints": sum(it.cost != math.inf for it in self.constraints),
            "assigned links": len(self.assigned),
        }
