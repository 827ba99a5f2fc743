"""Quick proofs by counting that hard rules cannot hold, which a search among many values misses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple, Protocol

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.errors import listed
from pyfap.base.numbers import Array, Flags, Ints
from pyfap.base.pairs import Pairs, joined
from pyfap.rules.data import RuleData, Runs
from pyfap.rules.model import Transmitters
from pyfap.rules.rule import Group, Modulo, Overlap, Separation

# The proofs run before every search, so each gives up early rather than delay it.
MOST_BANDS = 4  # the commonest domains, in each of which a clique is sought
MOST_CLIQUE_EDGES = 150_000
CLIQUE_WORK = 3_000_000
PEELING_ROUNDS = 5
MOST_RUN_PLACES = 600  # with more, runs have so many tests that only their lengths are counted
MOST_SUSPECTS = 2000  # variables whose every channel may be barred


class PairTest(Protocol):
    def share(self, ones: Ints, others: Ints) -> Array: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class HardRules:
    """Variables that each take a channel, and the tests that pairs of them must not break."""

    channels: Ints
    allowed: Flags  # a row for each domain
    domain_of: Ints
    terms: Sequence[tuple[PairTest, Pairs]]
    runs: Ints | None = (
        None  # for runs of channels: a row of each variable's length and its band's room
    )

    @property
    def size(self) -> int:
        return len(self.domain_of)


class Obstacle(NamedTuple):
    variables: Ints  # which have no valid values, whatever the others take
    cause: str


def _as_separation(test: PairTest) -> PairTest:
    """What an overlap forbids from the distance 0 on."""
    return (
        Separation(len(list(takewhile(bool, test.shares)))) if isinstance(test, Overlap) else test
    )


def _implies(test: PairTest, weaker: Separation | Modulo) -> bool:
    test = _as_separation(test)
    if isinstance(test, Modulo):
        if isinstance(weaker, Modulo):
            return weaker.modulus % test.modulus == 0
        return weaker.least == 1
    if isinstance(test, Separation) and isinstance(weaker, Separation):
        return test.least >= weaker.least
    return False


def _room(test: Separation | Modulo, channels: Ints) -> int:
    """The most of these rising channels that pass the test with each other."""
    if isinstance(test, Modulo):
        return len(np.unique(channels % test.modulus))
    count, free = 0, -1
    for channel in channels.tolist():
        if channel >= free:
            count, free = count + 1, channel + test.least
    return count


def _demanded(test: Separation | Modulo) -> str:
    if isinstance(test, Modulo):
        return f"differ modulo {test.modulus}"
    return "differ" if test.least == 1 else f"be {test.least} apart"


def _degrees(size: int, pairs: Pairs) -> Ints:
    return np.bincount(pairs.rows, minlength=size) + np.bincount(pairs.columns, minlength=size)


def _among(pairs: Pairs, chosen: Flags) -> Pairs:
    return pairs.where(chosen[pairs.rows] & chosen[pairs.columns])


def _clique_above(room: int, size: int, pairs: Pairs, lengths: Ints | None = None) -> Ints | None:
    """One whose members take more than the room, where each takes its length, or else 1."""
    takes = np.ones(size, int) if lengths is None else lengths
    for _ in range(PEELING_ROUNDS):
        around = sum(
            np.bincount(ones, takes[others], size) for ones, others in (pairs[:2], pairs[1::-1])
        )
        pairs = _among(pairs, around + takes > room)
        if pairs.size > MOST_CLIQUE_EDGES:
            degrees = _degrees(size, pairs)
            order = np.argsort(-degrees, kind="stable")
            densest = np.zeros(size, bool)
            densest[order[np.cumsum(degrees[order]) <= 2 * MOST_CLIQUE_EDGES]] = True
            pairs = _among(pairs, densest)
        if not pairs.size:
            return None
    members, edges = np.unique(pairs.edges, return_inverse=True)
    search = CliqueSearch(
        len(members), edges.reshape(-1, 2), None if lengths is None else takes[members]
    )
    if search.bound > room:
        search.run(CLIQUE_WORK)
    if search.weight <= room:
        return None
    clique = members[search.clique]
    clique = clique[np.argsort(-takes[clique], kind="stable")]
    return clique[: np.searchsorted(np.cumsum(takes[clique]), room, "right") + 1]


def _differences(hard: HardRules) -> Iterator[tuple[Separation | Modulo, list[Pairs]]]:
    """Each test that keeps channels apart, with all the pairs that must pass it."""
    tests = (_as_separation(test) for test, pairs in hard.terms if pairs.size)
    for test in dict.fromkeys(tests):
        if isinstance(test, Modulo) or (isinstance(test, Separation) and test.least):
            yield test, [pairs for other, pairs in hard.terms if _implies(other, test)]


def _crowded_bands(hard: HardRules) -> Iterator[Obstacle]:
    uses = np.bincount(hard.domain_of, minlength=len(hard.allowed))
    uses[hard.allowed.sum(axis=1) < 2] = 0
    commonest = [it for it in np.argsort(-uses, kind="stable")[:MOST_BANDS] if uses[it]]
    bands = np.unique([*hard.allowed[commonest], hard.allowed.any(axis=0)], axis=0)
    for test, parts in _differences(hard):
        degrees = np.sum([_degrees(hard.size, pairs) for pairs in parts], axis=0)
        for band in bands:
            room = _room(test, hard.channels[band])
            may_join = ~(hard.allowed & ~band).any(axis=1)[hard.domain_of] & (degrees >= room)
            if may_join.sum() > room:
                pairs = joined(*(_among(pairs, may_join) for pairs in parts))
                if (clique := _clique_above(room, hard.size, pairs)) is not None:
                    need = f"{room + 1} channels must {_demanded(test)}"
                    yield Obstacle(clique, f"{need}, but there is room for {room}")


def _crowded_runs(hard: HardRules, runs: Ints) -> Iterator[Obstacle]:
    """Runs that must not overlap take their lengths together."""
    lengths, rooms = runs.T
    apart = joined(*(pairs for test, pairs in hard.terms if _implies(test, Separation(1))))
    for room in np.unique(rooms[rooms > 0]).tolist():
        pairs = _among(apart, rooms == room)
        if (clique := _clique_above(room, hard.size, pairs, lengths)) is not None:
            need = f"runs of {lengths[clique].sum()} channels in all must not overlap"
            yield Obstacle(clique, f"{need}, but there is room for {room}")


def _tight_groups(hard: HardRules, group: Group, ties: Pairs) -> Iterator[Obstacle]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(ties.size, bool), ties[:2]), shape=(hard.size, hard.size))
    _, part_of = connected_components(graph, directed=False)
    starts = np.flatnonzero(np.diff(hard.channels // group.size, prepend=-1))
    reaches = np.packbits(np.logical_or.reduceat(hard.allowed, starts, axis=1), axis=1)
    order = np.argsort(part_of, kind="stable")
    firsts = np.flatnonzero(np.diff(part_of[order], prepend=-1))
    shared = np.bitwise_and.reduceat(reaches[hard.domain_of[order]], firsts)
    for part in np.flatnonzero(~shared.any(axis=1)):
        cause = f"no group of {group.size} has a channel for each"
        yield Obstacle(np.flatnonzero(part_of == part), cause)
    for test, parts in _differences(hard):
        room = _room(test, np.arange(group.size))
        if np.bincount(part_of).max() > room:
            pairs = joined(*(it.where(part_of[it.rows] == part_of[it.columns]) for it in parts))
            if (clique := _clique_above(room, hard.size, pairs)) is not None:
                need = f"{room + 1} channels must {_demanded(test)}"
                cause = f"{need}, but a group of {group.size} has room for {room}"
                yield Obstacle(np.flatnonzero(part_of == part_of[clique[0]]), cause)


def _barred(hard: HardRules) -> Iterator[Obstacle]:
    """Variables whose every channel clashes with a neighbour that has no choice."""
    choices = hard.allowed.sum(axis=1)[hard.domain_of]
    is_held = choices == 1
    if not is_held.any():
        return
    value_of = hard.allowed.argmax(axis=1)[hard.domain_of]
    values, row_of = np.unique(np.where(is_held, value_of, 0), return_inverse=True)
    arcs, most_barred = [], np.zeros(hard.size)
    for test, pairs in hard.terms:
        bars = test.share(hard.channels[values, None], hard.channels) > 0
        toward = joined(*(it.where(is_held[it.columns]) for it in (pairs, pairs.flipped())))
        most_barred += np.bincount(toward.rows, bars.sum(axis=1)[row_of[toward.columns]], hard.size)
        arcs.append((bars, toward))
    suspects = np.argsort(choices - most_barred, kind="stable")[:MOST_SUSPECTS]
    suspects = suspects[most_barred[suspects] >= choices[suspects]]
    slot_of = np.full(hard.size, -1)
    slot_of[suspects] = np.arange(len(suspects))
    left = np.packbits(hard.allowed[hard.domain_of[suspects]], axis=1)
    for bars, toward in arcs:
        rows, columns, _ = toward.where(slot_of[toward.rows] >= 0)
        np.bitwise_and.at(left, slot_of[rows], np.packbits(~bars, axis=1)[row_of[columns]])
    for variable in suspects[left.sum(axis=1) == 0]:
        holders = [toward.columns[toward.rows == variable] for _, toward in arcs]
        cause = "channels that cannot change bar every channel of a transmitter"
        yield Obstacle(np.unique(np.concatenate([[variable], *holders])), cause)


def _obstacles(hard: HardRules) -> Iterator[Obstacle]:
    for variable in np.flatnonzero(~hard.allowed.sum(axis=1)[hard.domain_of].astype(bool)):
        yield Obstacle(np.array([variable]), "a transmitter has no channel to take")
    if hard.runs is not None:
        yield from _crowded_runs(hard, hard.runs)
    if hard.runs is None or len(hard.channels) <= MOST_RUN_PLACES:
        yield from _crowded_bands(hard)
    for group in dict.fromkeys(test for test, pairs in hard.terms if pairs.size):
        if isinstance(group, Group):
            ties = joined(*(pairs for test, pairs in hard.terms if test == group))
            yield from _tight_groups(hard, group, ties)
    yield from _barred(hard)


def find_obstacle(hard: HardRules) -> Obstacle | None:
    """None proves nothing."""
    return next(_obstacles(hard), None) if hard.size else None


def runs_of_variables(runs: Runs | None, demand: Ints, cells: Ints) -> Ints | None:
    """A cell's own runs may overlap, so a cell with several wide ones is not counted."""
    if runs is None:
        return None
    return np.column_stack(
        (runs.lengths, np.where((demand > 1) & (np.array(runs.lengths) > 1), 0, runs.room))
    )[cells]


def common_site(data: RuleData, cells: Sequence[int]) -> str | None:
    sites = {data.sites[cell] for cell in cells} if data.sites else set()
    return (sites.pop() or None) if len(sites) == 1 else None


def proof_of_no_plan(found: Transmitters) -> str | None:
    terms = [(test, pairs) for (test, is_hard), pairs in found.terms.items() if is_hard]
    runs = runs_of_variables(found.data.runs, found.data.demand, found.cell_of)
    obstacle = find_obstacle(
        HardRules(
            channels=found.channels,
            allowed=found.allowed,
            domain_of=found.domain_of,
            terms=terms,
            runs=runs,
        )
    )
    if obstacle is None:
        return None
    cells = np.unique(found.cell_of[obstacle.variables]).tolist()
    names, site = listed(found.data.labels.take(cells)), common_site(found.data, cells)
    return f"in the cells {names}{f' of site {site}' if site else ''}, {obstacle.cause}"
