"""Matsui and Tokoro's GA, with the operators and default parameters of `clique-ga`."""

import math
import random
from itertools import accumulate
from operator import itemgetter
from statistics import fmean

from bench.baselines.channels import Neighbours, assign_greedy, decode_ordinal

Member = tuple[float, int, list[int]]  # fitness, span and genes
CROSSOVER_RATE, MUTATION_RATE = 0.8, 0.02
C1, C2, B1, B2, THRESHOLD = 30, 15, 10, 20, 3


def score(
    neighbours: Neighbours, cell_of: list[int], sizes: list[int], goal: int, brood: list[list[int]]
) -> list[Member]:
    starts, members = [0, *accumulate(sizes)], []
    plans = assign_greedy(neighbours, cell_of, decode_ordinal(brood, sizes))
    for genes, plan in zip(brood, plans, strict=True):
        waiting, top, clique_span = list(range(len(sizes))), 0, 0
        for gene in genes[: len(sizes)]:
            part = waiting.pop(gene)
            top = max(top, max(plan[starts[part] : starts[part + 1]]))
            if part == 0:
                clique_span = top
        penalty = B1 * max(clique_span - goal - THRESHOLD, 0) + B2 * max(top - goal - THRESHOLD, 0)
        members.append(((C1 * goal - C2 * top - penalty) / goal, top, genes))
    return members


def select(members: list[Member], rng: random.Random) -> list[list[int]]:
    """Copies of parents, by roulette on sigma-truncated fitness."""
    fitness = [member[0] for member in members]
    mean = fmean(fitness)
    floor = mean - 2 * math.sqrt(fmean([(value - mean) ** 2 for value in fitness]))
    shares = [max(value - floor, 0) for value in fitness]
    chosen = rng.choices(members, shares if any(shares) else None, k=len(members))
    return [member[2].copy() for member in chosen]


def vary(brood: list[list[int]], limits: list[int], rng: random.Random) -> None:
    for one, other in zip(brood[::2], brood[1::2], strict=False):
        if rng.random() < CROSSOVER_RATE:
            head, tail = sorted(rng.randint(0, len(limits)) for _ in range(2))
            one[head:tail], other[head:tail] = other[head:tail], one[head:tail]
    scale = 1 / math.log1p(-MUTATION_RATE)
    for genes in brood:
        place = -1
        while (place := place + 1 + int(math.log(1 - rng.random()) * scale)) < len(limits):
            genes[place] = rng.randrange(limits[place])


def evolve(
    neighbours: Neighbours,
    cell_of: list[int],
    sizes: list[int],
    goal: int,
    size: int,
    generations: int,
    seed: int,
) -> int:
    """The least span found. Transmitters are numbered partition by partition, the clique first."""
    rng = random.Random(seed)
    limits = [limit for count in (len(sizes), *sizes) for limit in range(count, 0, -1)]
    brood = [[rng.randrange(limit) for limit in limits] for _ in range(size)]
    members = score(neighbours, cell_of, sizes, goal, brood)
    best = min(member[1] for member in members)
    for _ in range(generations):
        if best <= goal:
            break
        brood = select(members, rng)
        vary(brood, limits, rng)
        children = score(neighbours, cell_of, sizes, goal, brood)
        best = min(best, *(child[1] for child in children))
        members = sorted(children + members, key=itemgetter(0), reverse=True)[:size]
    return best
