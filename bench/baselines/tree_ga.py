"""A whole genetic algorithm: tree-ga with Prüfer genes, uniform crossover and exchange mutation."""

import random

from bench.baselines.networks import decode_pruefer


def _repair(genes: list[int], upper: int, rng: random.Random) -> None:
    degree = [1] * (len(genes) + 2)
    for node in genes:
        degree[node] += 1
    for node in range(len(degree)):
        while degree[node] > upper:
            gene = rng.choice([at for at, value in enumerate(genes) if value == node])
            genes[gene] = rng.choice([other for other, used in enumerate(degree) if used < upper])
            degree[node] -= 1
            degree[genes[gene]] += 1


def evolve(costs: list[list[float]], upper: int, size: int, generations: int, seed: int) -> float:
    """The least cost after these generations, with one upper degree for all nodes."""
    rng, nodes = random.Random(seed), len(costs)

    def scored(population: list[list[int]]) -> list[tuple[float, list[int]]]:
        for genes in population:
            _repair(genes, upper, rng)
        totals = [sum(costs[u][v] for u, v in tree) for tree in decode_pruefer(population)]
        return list(zip(totals, population, strict=True))

    members = scored([rng.choices(range(nodes), k=nodes - 2) for _ in range(size)])
    for _ in range(generations):
        worst = max(cost for cost, _ in members)
        parents = rng.choices(members, [worst - cost + 1e-9 for cost, _ in members], k=size)
        children = []
        for (_, one), (_, other) in zip(parents[::2], parents[1::2], strict=True):
            pairs = [
                (a, b) if rng.random() < 0.5 else (b, a) for a, b in zip(one, other, strict=True)
            ]
            children += map(list, zip(*pairs, strict=True))
        for genes in children:
            a, b = rng.sample(range(nodes - 2), 2)
            genes[a], genes[b] = genes[b], genes[a]
        members = sorted(members + scored(children), key=lambda member: member[0])[:size]
    return members[0][0]
