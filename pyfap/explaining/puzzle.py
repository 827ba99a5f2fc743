"""The hard part of a problem of cells or of links, in one form, and its sub-problems."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pyfap.base.numbers import Array, Flags, Ints, runs
from pyfap.base.pacing import paced
from pyfap.base.pairs import NO_PAIRS, Pairs
from pyfap.channels.restrictions import Restrictions
from pyfap.links.data import LinkData
from pyfap.rules.data import RuleData, Runs
from pyfap.rules.obstacles import HardRules, PairTest, runs_of_variables
from pyfap.rules.rule import CONTROLS, Roles, Separation
from pyfap.rules.tuning import tuning_of

Domain = tuple[int, ...] | None  # None is endless, so that a channel far from all others is free
MOST_ENTRIES = 20_000_000  # of domains times channels


@dataclass(frozen=True)
class Exactly:
    distance: int

    def share(self, ones: Ints, others: Ints) -> Array:
        return np.not_equal(np.abs(ones - others), self.distance)


@dataclass(frozen=True, eq=False)
class Requirement:
    name: str
    test: PairTest
    pairs: Pairs
    roles: Roles | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Puzzle:
    """Members are cells or links, by their positions in the problem. Only `members` take part."""

    members: Ints
    demand: Ints
    planned: Flags  # a rule between two members that are not planned counts for nothing
    domain: Callable[[int, int], Domain]  # by member, and by place among its channels
    rules: tuple[Requirement, ...]
    runs: Runs | None = None

    def among(self, members: Sequence[int] | Ints) -> "Puzzle":
        chosen = np.zeros(len(self.demand), bool)
        chosen[members] = True
        rules = (
            replace(rule, pairs=rule.pairs.where(chosen[rule.pairs[0]] & chosen[rule.pairs[1]]))
            for rule in self.rules
        )
        binding = tuple(rule for rule in rules if rule.pairs.size)
        return replace(self, members=np.array(members, int), rules=binding)

    def without(self, name: str) -> "Puzzle":
        return replace(self, rules=tuple(rule for rule in self.rules if rule.name != name))

    @property
    def rule_names(self) -> list[str]:
        return list(dict.fromkeys(rule.name for rule in self.rules))

    @property
    def pair_count(self) -> int:
        """Of transmitters, at most."""
        between = (self.demand[it.pairs.rows] @ self.demand[it.pairs.columns] for it in self.rules)
        return int(sum(between) + (self.demand[self.members] ** 2).sum())


def usable(limits: Restrictions, cell: int, place: int) -> Domain:
    if limits.spectrum is not None or cell in limits.allowed:
        return limits.usable(cell, place)
    fixed = limits.fixed.get(cell, ())
    channel = fixed[place] if place < len(fixed) else None
    if channel is None:
        return None
    return () if channel < 1 or channel in limits.blocked.get(cell, ()) else (channel,)


def cell_domain(data: RuleData, cell: int, place: int) -> Domain:
    limits = data.restrictions
    if not data.planned[cell]:
        return (data.current[cell][place],)
    if cell in limits.by_place:
        return limits.by_place[cell][place]
    if data.runs and cell in limits.allowed and not limits.has_bands:
        return limits.allowed[cell]  # which cells of one kind share
    if cell in limits.allowed or cell in limits.blocked or cell in limits.fixed:
        return usable(limits, cell, place)
    return limits.band(place)


def puzzle_of_cells(stated: RuleData) -> Puzzle:
    """Under bands and widths, its channels are the places that the searches see."""
    hard = (it if it.is_hard else replace(it, pairs=NO_PAIRS) for it in stated.rules)
    data = tuning_of(replace(stated, rules=tuple(hard))).data
    return Puzzle(
        runs=data.runs,
        members=np.arange(len(data.cells)),
        demand=data.demand,
        planned=data.planned,
        domain=partial(cell_domain, data),
        rules=tuple(
            Requirement(it.name, it.test, it.pairs, it.roles) for it in data.rules if it.is_hard
        ),
    )


def is_binding(data: LinkData, cost: float) -> bool:
    return cost == math.inf or (cost > 0 and data.objective != "cost")


def link_domain(data: LinkData, freed: Collection[int], link: int, place: int) -> tuple[int, ...]:
    frequency, cost = data.assigned.get(link, (0, 0))
    if link in freed or not is_binding(data, cost):
        return data.domains[link]
    return (frequency,) if frequency in data.domains[link] else ()


def link_rule_name(operator: str, distance: int) -> str:
    return f"distance {operator} {distance}"


def puzzle_of_links(data: LinkData) -> Puzzle:
    """The constraints with one operator and one distance make one rule."""
    ends = defaultdict(set)
    for one, other, operator, distance, cost in data.constraints:
        if is_binding(data, cost):
            ends[operator, distance].add((min(one, other), max(one, other), 1))
    count = len(data.links)
    return Puzzle(
        members=np.arange(count),
        demand=np.ones(count, int),
        planned=np.full(count, True),
        domain=partial(link_domain, data, ()),
        rules=tuple(
            Requirement(
                link_rule_name(operator, distance),
                Separation(distance + 1) if operator == ">" else Exactly(distance),
                Pairs(*np.array(sorted(pairs)).T),
            )
            for (operator, distance), pairs in sorted(ends.items())
        ),
    )


def _transmitter_pairs(puzzle: Puzzle, rule: Requirement, firsts: Ints) -> tuple[Ints, Ints]:
    rows, columns, _ = rule.pairs
    counts = puzzle.demand[rows] * puzzle.demand[columns]
    pair, place = runs(np.where(puzzle.planned[rows] | puzzle.planned[columns], counts, 0))
    one, other = np.divmod(place, puzzle.demand[columns[pair]])
    applies = (rows[pair] != columns[pair]) | (one < other)
    if rule.roles:
        cases = [((one == 0) == it[0]) & ((other == 0) == it[1]) for it in CONTROLS[rule.roles]]
        applies &= np.any(cases, axis=0)
    return (firsts[rows[pair]] + one)[applies], (firsts[columns[pair]] + other)[applies]


def as_variables(puzzle: Puzzle) -> tuple[HardRules, Ints] | None:
    """A variable for each transmitter whose domain ends, and its member. None if too large."""
    counts = puzzle.demand[puzzle.members]
    firsts = np.zeros(len(puzzle.demand), int)
    firsts[puzzle.members] = np.cumsum(counts) - counts
    at, places = runs(counts)
    owners = puzzle.members[at]
    domains = list(map(puzzle.domain, paced(owners.tolist()), places.tolist()))
    # Most transmitters share a band, which is then hashed only once.
    distinct = {id(domain): domain for domain in domains if domain is not None}
    known: dict[tuple[int, ...], int] = {}
    index = {key: known.setdefault(it, len(known)) for key, it in paced(distinct.items())}
    domain_of = np.array([index.get(id(domain), -1) for domain in domains], int)
    channels = np.array(sorted(set().union(*paced(known))) or [0], np.int64)
    if len(known) * len(channels) > MOST_ENTRIES:
        return None
    allowed = np.zeros((len(known), len(channels)), bool)
    for row, domain in paced(zip(allowed, known, strict=True)):
        row[np.searchsorted(channels, domain)] = True
    ends = domain_of >= 0
    variable_of = np.cumsum(ends) - 1
    several = puzzle.members[counts > 1]
    own = Requirement("", Separation(1), Pairs(several, several, several))
    terms = []
    for rule in (own, *puzzle.rules):
        ones, others = _transmitter_pairs(puzzle, rule, firsts)
        pairs = Pairs(variable_of[ones], variable_of[others], np.ones(len(ones), np.int8))
        pairs = pairs.where(ends[ones] & ends[others])
        if pairs.size:
            terms.append((rule.test, pairs))
    hard = HardRules(
        channels=channels,
        allowed=allowed,
        domain_of=domain_of[ends],
        terms=terms,
        runs=runs_of_variables(puzzle.runs, puzzle.demand, owners[ends]),
    )
    return hard, owners[ends]
