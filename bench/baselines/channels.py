"""Ordinal decoding, greedy assignment and maximum clique."""

from itertools import accumulate

Neighbours = list[list[tuple[int, int]]]


def decode_ordinal(population: list[list[int]], sizes: list[int]) -> list[list[int]]:
    parts, starts = len(sizes), [0, *accumulate(sizes)]
    orders = []
    for genes in population:
        waiting, order = list(range(parts)), []
        for gene in genes[:parts]:
            part = waiting.pop(gene)
            left = list(range(starts[part], starts[part + 1]))
            order += [
                left.pop(rank) for rank in genes[parts + starts[part] : parts + starts[part + 1]]
            ]
        orders.append(order)
    return orders


def assign_greedy(
    neighbours: Neighbours, cell_of: list[int], orders: list[list[int]]
) -> list[list[int]]:
    """`neighbours` lists (cell, separation) for each cell, itself included."""
    widest = max((gap for cell in neighbours for _, gap in cell), default=1)
    masks = [
        [(other, (1 << 2 * gap - 1) - 1 << widest - gap + 1) for other, gap in cell]
        for cell in neighbours
    ]
    plans = []
    for order in orders:
        blocked, plan = [(1 << widest) - 1] * len(neighbours), [-1] * len(cell_of)
        for transmitter in order:
            cell = cell_of[transmitter]
            taken = blocked[cell]
            channel = plan[transmitter] = (taken ^ taken + 1).bit_length() - 1 - widest
            for other, mask in masks[cell]:
                blocked[other] |= mask << channel
        plans.append(plan)
    return plans


def max_clique(order: list[int], edges: list[tuple[int, int]]) -> list[int]:
    """Branch and bound with colouring bounds on integer bitsets, over nodes in the given order."""
    rank = {node: place for place, node in enumerate(order)}
    adjacent = [0] * len(order)
    for one, other in edges:
        adjacent[rank[one]] |= 1 << rank[other]
        adjacent[rank[other]] |= 1 << rank[one]
    apart = [~(bits | 1 << node) for node, bits in enumerate(adjacent)]
    best: list[int] = []

    def expand(clique: list[int], candidates: int) -> None:
        nonlocal best
        if len(clique) > len(best):
            best = clique
        branches, left, colour, slack = [], candidates, 0, len(best) - len(clique)
        while left:
            colour += 1
            open_nodes = left
            while open_nodes:
                bit = open_nodes & -open_nodes
                node = bit.bit_length() - 1
                left ^= bit
                open_nodes &= apart[node]
                if colour > slack:
                    branches.append((node, colour))
        for node, colour in reversed(branches):
            if len(clique) + colour <= len(best):
                return
            candidates ^= 1 << node
            expand([*clique, node], candidates & adjacent[node])

    for root in range(len(order)):
        expand([root], adjacent[root] & (1 << root) - 1)
    return sorted(order[node] for node in best)
