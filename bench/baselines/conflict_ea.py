"""Hao and Dorne's SM, whole: universal sampling, then mutation of channels in conflict.

Like the kernel, it keeps each gene's conflicts up to date, prices all channels in one pass, and
copies only the members that selection duplicates.
"""

import random
from dataclasses import dataclass

Neighbours = list[list[tuple[int, int]]]  # (transmitter, separation) for each transmitter


@dataclass
class Member:
    plan: list[int]
    conflicts: list[int]
    cost: int


def draw(neighbours: Neighbours, channels: int, rng: random.Random) -> Member:
    plan = rng.choices(range(channels), k=len(neighbours))
    conflicts = [
        len([other for other, gap in arcs if abs(plan[other] - channel) < gap])
        for channel, arcs in zip(plan, neighbours, strict=True)
    ]
    return Member(plan, conflicts, sum(conflicts) // 2)


def select(members: list[Member], rng: random.Random) -> list[Member]:
    worst = max(member.cost for member in members)
    shares = [worst - member.cost + 1 for member in members]
    total, reached, start = sum(shares), 0, rng.random()
    chosen: list[Member] = []
    for member, share in zip(members, shares, strict=True):
        reached += share
        copies = int(reached * len(members) / total + start) - len(chosen)
        if copies:
            chosen.append(member)
            for _ in range(copies - 1):
                chosen.append(Member(member.plan[:], member.conflicts[:], member.cost))
    return chosen


def pick_gene(member: Member, cells: list[range], rng: random.Random) -> int:
    """Any gene of a random cell in conflict, of which there must be one."""
    while True:
        genes = rng.choice(cells)
        if any(member.conflicts[genes.start : genes.stop]):
            return rng.choice(genes)


def mutate(
    member: Member, gene: int, neighbours: Neighbours, channels: int, rng: random.Random
) -> None:
    plan, conflicts, costs = member.plan, member.conflicts, [0] * channels
    for other, gap in neighbours[gene]:
        at = plan[other]
        if gap == 1:
            costs[at] += 1
        else:
            for channel in range(max(at - gap + 1, 0), min(at + gap, channels)):
                costs[channel] += 1
    source = plan[gene]
    others = [channel for channel in range(channels) if channel != source]
    least = min([costs[channel] for channel in others])
    target = rng.choice([channel for channel in others if costs[channel] == least])
    for other, gap in neighbours[gene]:
        at = plan[other]
        conflicts[other] += (abs(at - target) < gap) - (abs(at - source) < gap)
    plan[gene], conflicts[gene] = target, least
    member.cost += least - costs[source]


def evolve(
    neighbours: Neighbours,
    cells: list[range],
    channels: int,
    size: int,
    mutation_rate: float,
    generations: int,
    seed: int,
) -> int:
    """The fewest conflicts that any member had. `cells` gives each cell's transmitters."""
    rng = random.Random(seed)
    members = [draw(neighbours, channels, rng) for _ in range(size)]
    least = min(member.cost for member in members)
    for _ in range(generations):
        if least == 0:
            break
        members = select(members, rng)
        for member in members:
            if rng.random() < mutation_rate:
                mutate(member, pick_gene(member, cells, rng), neighbours, channels, rng)
                least = min(least, member.cost)
    return least
