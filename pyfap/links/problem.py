"""Links that each take one frequency, with constraints on the distances between them."""

import math
from collections.abc import Iterator

from pyfap.base import frames
from pyfap.base.errors import InputError, listed, shown
from pyfap.base.input_warnings import distinct_labels
from pyfap.base.kinds import (
    Items,
    Keyed,
    LinkObjective,
)
from pyfap.base.labels import Label, Labels, items, sequence
from pyfap.base.notes import caution
from pyfap.base.numbers import is_whole, number, whole
from pyfap.base.pair_frames import end_columns
from pyfap.base.problem import Problem, choice
from pyfap.csp.costs import ensure_no_overflow

# Old pickles look for Constraint in this module.
from pyfap.links.data import MAX_FREQUENCY, Constraint, LinkData, LinkPlan

OBJECTIVES = ("cost", "span", "order")
MAX_DOMAIN = 100_000


def _cost(value: object, name: str) -> float:
    if value is None or (isinstance(value, float) and value == math.inf):
        return math.inf
    cost = number(value, name)
    return int(cost) if is_whole(cost) else cost


def _constraint_rows(frame: frames.Frame) -> list[list[object]]:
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


class LinkProblem(Problem[LinkPlan]):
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

    Examples
    --------
    >>> problem = pyfap.LinkProblem({"a": [10, 20], "b": [10]}, [("a", "b", ">", 5)])
    >>> pyfap.solve(problem).solution
    {'a': 20, 'b': 10}
    """

    kind = "links"
    _data: LinkData

    def __init__(
        self,
        domains: Keyed,
        constraints: Items = (),
        *,
        assigned: Keyed | None = None,
        mobility: Keyed | None = None,
        objective: LinkObjective | None = None,
    ) -> None:
        if frames.is_frame(domains):
            domains = frames.frame_lists(domains, "link", "domains")
        if frames.is_frame(constraints):
            constraints = _constraint_rows(constraints)
        given = items(domains, "domains")
        labels = distinct_labels([link for link, _ in given], "link")
        bands = tuple(_read_domains(given))
        rules = tuple(
            _read_constraint(labels, entry, f"constraint {at}")
            for at, entry in enumerate(sequence(constraints, "constraints"), 1)
        )
        on_air = _read_assigned(labels, assigned, mobility)
        costs = [it.cost for it in rules] + [cost for _, cost in on_air.values()]
        worst = sum(cost for cost in costs if cost != math.inf)
        ensure_no_overflow(worst, f"a cost of {max(set(costs) - {math.inf}, default=0)}")
        if objective is None:
            objective = "cost" if worst else "order"
        self._data = LinkData(
            labels=labels,
            objective=choice(objective, "objective", OBJECTIVES),
            domains=bands,
            constraints=rules,
            assigned=on_air,
        )
        if worst and objective != "cost":
            caution(f"the costs have no effect: with the objective {objective}, every rule is hard")

    @property
    def links(self) -> tuple[Label, ...]:
        return self._data.links

    @property
    def domains(self) -> dict[Label, tuple[int, ...]]:
        return self._data.frequencies_by_link


def _read_domains(given: list[tuple[Label, object]]) -> Iterator[tuple[int, ...]]:
    known: dict[int, tuple[int, ...]] = {}
    for link, values in given:
        if id(values) not in known:
            name = f"the domain of link {shown(link)}"
            listing = sequence(values, name)
            whole(len(listing), f"the size of {name}", 0, MAX_DOMAIN)
            found = {whole(it, f"a frequency in {name}", 0, MAX_FREQUENCY) for it in listing}
            known[id(values)] = tuple(sorted(found))
        yield known[id(values)]


def _read_constraint(labels: Labels, entry: object, name: str) -> Constraint:
    parts = sequence(entry, name)
    if len(parts) not in (4, 5):
        raise InputError(f"{name} is {shown(entry)}, expected (link, link, operator, distance)")
    one, other = (labels.index(link, name) for link in parts[:2])
    if one == other:
        raise InputError(f"{name} relates link {shown(parts[0])} to itself")
    return Constraint(
        one,
        other,
        choice(parts[2], f"the operator of {name}", (">", "=")),
        whole(parts[3], f"the distance of {name}", 0, MAX_FREQUENCY),
        _cost(parts[4] if len(parts) == 5 else None, f"the cost of {name}"),
    )


def _read_assigned(
    labels: Labels, assigned: object, mobility: object
) -> dict[int, tuple[int, float]]:
    frequencies = labels.keyed(frames.values_by_label(assigned, labels, "assigned"), "assigned")
    prices = labels.keyed(frames.values_by_label(mobility, labels, "mobility"), "mobility")
    for link in prices:
        if link not in frequencies:
            raise InputError(f"link {shown(labels[link])} has a mobility, but is not assigned")
    return {
        link: (
            whole(frequency, f"assigned[{shown(labels[link])}]", 0, MAX_FREQUENCY),
            _cost(prices.get(link), f"mobility[{shown(labels[link])}]"),
        )
        for link, frequency in frequencies.items()
    }
