"""`repair-ga` with its default operators, on a complete graph."""

import random
from itertools import compress

from bench.baselines.networks import Rows, repair_subsets


def evolve(
    nodes: int,
    subsets: Rows,
    edges: list[tuple[int, int]],
    prices: list[float],
    size: int,
    generations: int,
    seed: int,
    crossover_rate: float = 0.6,
    mutation_rate: float = 0.1,
) -> float:
    """The least cost reached by an even number of members, with an elite of one."""
    rng, length = random.Random(seed), len(edges)

    def repaired(graphs: Rows) -> tuple[Rows, list[float]]:
        graphs = repair_subsets(nodes, subsets, edges, graphs, rng.getrandbits(64))
        return graphs, [sum(compress(prices, genes)) for genes in graphs]

    def children_of(mother: list[int], father: list[int]) -> Rows:
        one, other = mother[:], father[:]
        if rng.random() < crossover_rate:
            for gene in range(length):
                if one[gene] != other[gene] and rng.random() < 0.5:
                    one[gene], other[gene] = other[gene], one[gene]
        both = sum(compress(one, other))
        either = sum(one) + sum(other) - both
        chance = mutation_rate + (1 - mutation_rate) * (both + 1) / (either + 1)
        for child in one, other:
            if rng.random() < chance:
                child[rng.randrange(length)] ^= 1
        return [one, other]

    members, costs = repaired([rng.choices((0, 1), k=length) for _ in range(size)])
    for _ in range(generations):
        best, worst = min(costs), max(costs)
        elite = members[costs.index(best)]
        shares = [worst - cost for cost in costs] if best < worst else None
        parents = rng.choices(members, shares, k=size)
        couples = zip(parents[::2], parents[1::2], strict=True)
        members, costs = repaired([child for couple in couples for child in children_of(*couple)])
        dearest = costs.index(max(costs))
        members[dearest], costs[dearest] = elite, best
    return min(costs)
