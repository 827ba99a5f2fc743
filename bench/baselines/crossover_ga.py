"""Kolen's GA as `crossover-ga` runs it: reductions, branching on maximum flows, and 1-opt."""

import random

from bench.baselines.csp import Rows, one_opt
from bench.baselines.roof_dual import minimise

Arcs = list[list[tuple[int, Rows]]]  # (neighbour, costs by own value and then by theirs)
Couplings = dict[int, dict[int, int]]


def cost_of(unary: Rows, arcs: Arcs, values: list[int]) -> int:
    total = 0
    for variable, value in enumerate(values):
        total += unary[variable][value]
        total += sum([costs[value][values[it]] for it, costs in arcs[variable] if it > variable])
    return total


def _choices(
    unary: Rows, arcs: Arcs, first: list[int], second: list[int]
) -> tuple[dict[int, int], Couplings]:
    """What it adds to take a variable from the second parent, and two of them."""
    differing = [at for at, value in enumerate(first) if value != second[at]]
    linear, couplings = {}, {at: {} for at in differing}
    for at in differing:
        one, other = first[at], second[at]
        linear[at] = unary[at][other] - unary[at][one]
        for head, costs in arcs[at]:
            alone = costs[other][first[head]] - costs[one][first[head]]
            linear[at] += alone
            if head > at and head in couplings:
                coupling = costs[other][second[head]] - costs[one][second[head]] - alone
                if coupling:
                    couplings[at][head] = couplings[head][at] = coupling
    return linear, couplings


def _fold(bias: int, edges: dict[int, int], linear: dict[int, int], couplings: Couplings) -> None:
    """A variable with one or two neighbours goes into them."""
    for head, weight in edges.items():
        linear[head] += min(bias + weight, 0) - min(bias, 0)
    if len(edges) == 2:
        (one, mine), (other, theirs) = edges.items()
        added = min(bias + mine + theirs, 0) + min(bias, 0)
        added -= min(bias + mine, 0) + min(bias + theirs, 0)
        couplings[other].pop(one, 0)
        if weight := couplings[one].pop(other, 0) + added:
            couplings[one][other] = couplings[other][one] = weight


def _reduce(linear: dict[int, int], couplings: Couplings) -> list[tuple[int, int, dict[int, int]]]:
    """Leaves the core. Each variable that goes is 1 if its bias and its edges to ones are below 0."""
    waiting, gone = set(linear), []
    while waiting:
        at = waiting.pop()
        bias, edges = linear[at], couplings[at]
        least = bias + sum([it for it in edges.values() if it < 0])
        most = bias + sum([it for it in edges.values() if it > 0])
        is_dominated = least >= 0 or most <= 0
        if not is_dominated and len(edges) > 2:
            continue
        del linear[at], couplings[at]
        waiting.update(edges)
        for head, weight in edges.items():
            del couplings[head][at]
            linear[head] += weight if is_dominated and least < 0 else 0
        if is_dominated:
            gone.append((at, least, {}))
        else:
            _fold(bias, edges, linear, couplings)
            gone.append((at, bias, edges))
    return gone


def optimal_child(unary: Rows, arcs: Arcs, first: list[int], second: list[int]) -> list[int]:
    linear, couplings = _choices(unary, arcs, first, second)
    gone = _reduce(linear, couplings)
    taken = minimise(linear, couplings) if linear else {}
    for at, bias, edges in reversed(gone):
        taken[at] = bias + sum([weight for head, weight in edges.items() if taken[head]]) < 0
    return [second[at] if taken.get(at) else value for at, value in enumerate(first)]


def evolve(unary: Rows, arcs: Arcs, size: int, generations: int, seed: int) -> int:
    """The least cost after these generations. All costs must be above 0."""
    rng = random.Random(seed)
    members = one_opt(unary, arcs, [[rng.randrange(len(it)) for it in unary] for _ in range(size)])
    for _ in range(generations):
        partners = rng.choices(members, [1 / cost_of(unary, arcs, it) for it in members], k=size)
        couples = zip(members, partners, strict=True)
        members = one_opt(unary, arcs, [optimal_child(unary, arcs, *it) for it in couples])
    return min(cost_of(unary, arcs, it) for it in members)
