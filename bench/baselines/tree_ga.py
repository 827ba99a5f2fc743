"""A whole genetic algorithm: tree-ga with uniform crossover, exchange mutation and random repair."""

import random

from bench.baselines.networks import Rows, decode_pruefer, repair_determinant


def _degrees(genes: list[int], nodes: int) -> list[int]:
    degree = [1] * nodes
    degree[0] = len(genes) == nodes - 2  # the root of a determinant has no parent
    for node in genes:
        degree[node] += 1
    return degree


def _repair(genes: list[int], nodes: int, upper: int, rng: random.Random) -> bool:
    """Whether it had to rewrite a gene."""
    degree, first_child = _degrees(genes, nodes), 1 if len(genes) == nodes - 1 else -nodes
    faulty = [node for node, used in enumerate(degree) if used > upper]
    for node in faulty:
        while degree[node] > upper:
            gene = rng.choice([at for at, value in enumerate(genes) if value == node])
            while degree[target := rng.randrange(nodes)] >= upper or target == first_child + gene:
                pass
            genes[gene] = target
            degree[node] -= 1
            degree[target] += 1
    return bool(faulty)


def evolve(
    costs: list[list[float]], upper: int, determinant: bool, size: int, generations: int, seed: int
) -> float:
    """The least cost after these generations, with one upper degree for all nodes."""
    rng, nodes = random.Random(seed), len(costs)
    length, weight = nodes - 2 + determinant, sum(map(sum, costs)) / nodes**2
    near = [sorted(set(range(nodes)) - {at}, key=row.__getitem__) for at, row in enumerate(costs)]

    def scored_determinants(population: Rows) -> list[tuple[float, list[int]]]:
        members, changed = [], []
        for genes in repair_determinant(costs, near, population, rng.getrandbits(64)):
            (changed if _repair(genes, nodes, upper, rng) else members).append(genes)
        penalties = [0.0] * len(members)
        for genes in repair_determinant(costs, near, changed, rng.getrandbits(64)):
            missed = sum([used - upper for used in _degrees(genes, nodes) if used > upper])
            penalties.append((missed + length) * weight if missed else 0)
            members.append(genes)
        return [
            (sum([costs[node][parent] for node, parent in enumerate(genes, 1)]) + penalty, genes)
            for genes, penalty in zip(members, penalties, strict=True)
        ]

    def scored_pruefer(population: Rows) -> list[tuple[float, list[int]]]:
        for genes in population:
            _repair(genes, nodes, upper, rng)
        totals = [sum([costs[u][v] for u, v in tree]) for tree in decode_pruefer(population)]
        return list(zip(totals, population, strict=True))

    scored = scored_determinants if determinant else scored_pruefer
    members = scored([rng.choices(range(nodes), k=length) for _ in range(size)])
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
            a, b = rng.sample(range(length), 2)
            genes[a], genes[b] = genes[b], genes[a]
        members = sorted(members + scored(children), key=lambda member: member[0])[:size]
    return members[0][0]
