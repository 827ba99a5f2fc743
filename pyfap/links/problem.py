"""Links that each take one frequency, with constraints on the distances between them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from pyfap.csp.model import CostModel, CostProblem
from pyfap.csp.problem import ensure_no_overflow
from pyfap.engine import frames
from pyfap.engine.errors import InputError, listed, shown
from pyfap.engine.labels import Label, items, sequence
from pyfap.engine.notes import caution
from pyfap.engine.numbers import Array, is_whole, number, whole
from pyfap.engine.pair_frames import end_columns
from pyfap.engine.problem import choice, entries_by_place
from pyfap.engine.report import MOST_LISTED, Report, Violation
from pyfap.engine.slips import distinct_labels
from pyfap.engine.worker import Worker
from pyfap.links.pairing import Pairing
from pyfap.links.stages import narrowing_stages

OBJECTIVES = ("cost", "span", "order")
MAX_FREQUENCY = 10**15
MAX_DOMAIN = 100_000


class Constraint(NamedTuple):
    one: int
    other: int
    operator: str
    distance: int
    cost: float


def _cost(value: Any, name: str) -> float:
    if value is None or (isinstance(value, float) and value == math.inf):
        return math.inf
    cost = number(value, name)
    return int(cost) if is_whole(cost) else cost


def _constraint_rows(frame: frames.Frame) -> list[list[Any]]:
    """Columns go by their headings. Those of the two links may have any, and a blank cost is none."""
    columns = frames.headings(frame)
    if "operator" in columns and "distance" in columns:
        rule = [columns[it] for it in ("operator", "distance", "cost") if it in columns]
        rest = [column for column in frame.columns if column not in rule]
        ends = end_columns(frame) or rest[:2]
        extra = [column for column in rest if column not in ends]
        if extra:
            caution(f"constraints has the columns {listed(extra)}, which are left out")
        frame = frame[ends + rule]
    return frames.rows_of(frame)


class LinkProblem(CostProblem):
    """Give each radio link a frequency. A solution is ``{link: frequency}``.

    Parameters
    ----------
    domains
        By link, the frequencies that it may take, as whole numbers.
    constraints
        Each is (link, link, operator, distance) or (link, link, operator, distance, cost). The
        distance between the two frequencies must be ">" or "=" the given one. With a cost, the
        constraint may be broken at that price.
    assigned
        By link, the frequency that it has now. It must keep it, unless `mobility` has a price.
    mobility
        By link, the cost of leaving its assigned frequency.
    objective
        "cost", "span" (the largest frequency used) or "order" (the number of frequencies used).
        The last two need a plan that costs nothing. The default is "cost" if anything has a price,
        else "order".
    """

    kind = "links"
    _options = ("objective",)

    def __init__(
        self,
        domains: Any,
        constraints: Any = (),
        *,
        assigned: Any = None,
        mobility: Any = None,
        objective: str | None = None,
    ) -> None:
        if frames.is_frame(domains):
            domains = frames.frame_lists(domains, "link", "domains")
        if frames.is_frame(constraints):
            constraints = _constraint_rows(constraints)
        given = items(domains, "domains")
        self._labels = distinct_labels([link for link, _ in given], "link")
        self.links = self._labels.names
        self._domains = tuple(self._read_domains(given))
        self._constraints = tuple(
            self._read_constraint(entry, f"constraint {at}")
            for at, entry in enumerate(sequence(constraints, "constraints"), 1)
        )
        assigned = frames.values_by_label(assigned, self._labels, "assigned")
        mobility = frames.values_by_label(mobility, self._labels, "mobility")
        prices = self._labels.keyed(mobility, "mobility")
        self._assigned = {
            link: (
                whole(frequency, f"assigned[{shown(self.links[link])}]", 0, MAX_FREQUENCY),
                _cost(prices.pop(link, None), f"mobility[{shown(self.links[link])}]"),
            )
            for link, frequency in self._labels.keyed(assigned, "assigned").items()
        }
        for link in prices:
            raise InputError(f"link {shown(self.links[link])} has a mobility, but is not assigned")
        costs = [it.cost for it in self._constraints] + [it for _, it in self._assigned.values()]
        worst = sum(cost for cost in costs if cost != math.inf)
        ensure_no_overflow(worst, f"a cost of {max(set(costs) - {math.inf}, default=0)}")
        if objective is None:
            objective = "cost" if worst else "order"
        self.objective = choice(objective, "objective", OBJECTIVES)
        if worst and self.objective != "cost":
            caution(f"the costs have no effect: with the objective {objective}, every rule is hard")

    def _read_domains(self, given: list[tuple[Label, Any]]) -> Iterator[tuple[int, ...]]:
        known: dict[int, tuple[int, ...]] = {}
        for link, values in given:
            if id(values) not in known:
                name = f"the domain of link {shown(link)}"
                listing = sequence(values, name)
                whole(len(listing), f"the size of {name}", 0, MAX_DOMAIN)
                found = {whole(it, f"a frequency in {name}", 0, MAX_FREQUENCY) for it in listing}
                known[id(values)] = tuple(sorted(found))
            yield known[id(values)]

    def _read_constraint(self, entry: Any, name: str) -> Constraint:
        parts = sequence(entry, name)
        if len(parts) not in (4, 5):
            raise InputError(f"{name} is {shown(entry)}, expected (link, link, operator, distance)")
        one, other = (self._labels.index(link, name) for link in parts[:2])
        if one == other:
            raise InputError(f"{name} relates link {shown(parts[0])} to itself")
        return Constraint(
            one,
            other,
            choice(parts[2], f"the operator of {name}", (">", "=")),
            whole(parts[3], f"the distance of {name}", 0, MAX_FREQUENCY),
            _cost(parts[4] if parts[4:] else None, f"the cost of {name}"),
        )

    @property
    def domains(self) -> dict[Label, tuple[int, ...]]:
        return dict(zip(self.links, self._domains, strict=True))

    def _arguments(self) -> dict[str, Any]:
        links, assigned = self.links, self._assigned.items()
        return {
            "objective": self.objective,
            "domains": self.domains,
            "constraints": [
                (links[one], links[other], operator, distance, cost)[: 4 + (cost != math.inf)]
                for one, other, operator, distance, cost in self._constraints
            ],
            "assigned": {links[link]: frequency for link, (frequency, _) in assigned},
            "mobility": {links[link]: cost for link, (_, cost) in assigned if cost != math.inf},
        }

    @cached_property
    def _pairing(self) -> Pairing:
        return Pairing(self)

    @cached_property
    def _model(self) -> CostModel:
        return self._pairing.model()

    def _stages(self, worker: Worker) -> Iterator[CostModel]:
        if self.objective == "cost":
            return iter([self._model])
        return narrowing_stages(self._pairing, worker)

    def _names(self, variables: Array) -> str:
        members = self._pairing.members[variables].ravel().tolist()
        return f"the links {listed(self._labels.take(dict.fromkeys(members)))}"

    def _broken(self, plan: list[int]) -> Iterator[tuple[float, Constraint | int]]:
        """Each broken constraint and moved link, with its cost."""
        for constraint in self._constraints:
            one, other, operator, wanted, cost = constraint
            distance = abs(plan[one] - plan[other])
            if cost and not (distance > wanted if operator == ">" else distance == wanted):
                yield cost, constraint
        for link, (frequency, cost) in self._assigned.items():
            if cost and plan[link] != frequency:
                yield cost, link

    def _described(self, broken: Constraint | int, plan: list[int]) -> Violation:
        if isinstance(broken, int):
            name, before = self.links[broken], self._assigned[broken][0]
            message = f"link {name} has moved from {before} to {plan[broken]}"
            return Violation("mobility", (name,), message)
        names = self.links[broken.one], self.links[broken.other]
        one, other = plan[broken.one], plan[broken.other]
        need = "more than" if broken.operator == ">" else "exactly"
        message = (
            f"links {names[0]} and {names[1]}: {one} and {other} are {abs(one - other)} "
            f"apart, but need {need} {broken.distance}"
        )
        return Violation("distance", names, message)

    def _check(self, solution: Any) -> Report:
        entries, faults = entries_by_place(solution, self._labels)
        plan = []
        for link, name in enumerate(self.links):
            if is_whole(entries.get(link)) and entries[link] in self._domains[link]:
                plan.append(int(entries[link]))
            else:
                fault = (
                    f"{shown(entries[link])}, outside its domain"
                    if link in entries
                    else "no frequency"
                )
                faults.append(Violation("domain", (name,), f"link {name} has {fault}"))
        if len(plan) < len(self.links):
            return Report(False, None, tuple(faults))
        penalties: list[Violation] = []
        paid: float = 0
        for cost, broken in self._broken(plan):
            if cost == math.inf or self.objective != "cost":
                if len(faults) < MOST_LISTED:
                    faults.append(self._described(broken, plan))
                continue
            paid += cost
            if len(penalties) < MOST_LISTED:
                found = self._described(broken, plan)
                penalties.append(replace(found, message=f"{found}, at {cost}", amount=cost))
        objective = {"cost": paid, "span": max(plan, default=0), "order": len(set(plan))}
        return Report(not faults, objective[self.objective], tuple(faults), tuple(penalties))

    def _encode(self, solution: Any) -> Array:
        plan = self._labels.keyed(solution, "the plan")
        name = "the frequency of link {}".format
        return self._pairing.encode(
            {link: whole(it, name(self.links[link]), 0, MAX_FREQUENCY) for link, it in plan.items()}
        )

    def _decode(self, state: Array) -> dict[Label, int]:
        return dict(zip(self.links, self._pairing.decode(state).tolist(), strict=True))

    def _check_seconds(self) -> float:
        return 2e-6 * (len(self._constraints) + len(self.links))

    def _facts(self) -> dict[str, Any]:
        return {
            "links": len(self.links),
            "constraints": len(self._constraints),
            "frequencies": len(set().union(*set(self._domains))),
            "soft constraints": sum(it.cost != math.inf for it in self._constraints),
            "assigned links": len(self._assigned),
        }
