"""Prüfer decoding, determinant repair and subset repair."""

Rows = list[list[int]]
_WORD = 2**64 - 1


class Random:
    """The kernels' generator, SplitMix64, so that both sides draw the same numbers."""

    def __init__(self, seed: int) -> None:
        self.state = seed

    def below(self, limit: int) -> int:
        word = self.state = (self.state + 0x9E3779B97F4A7C15) & _WORD
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 & _WORD
        word = (word ^ word >> 27) * 0x94D049BB133111EB & _WORD
        return ((word ^ word >> 31) >> 32) * limit >> 32


def decode_pruefer(population: Rows) -> list[list[tuple[int, int]]]:
    trees = []
    for genes in population:
        pending = [0] * (len(genes) + 2)
        for node in genes:
            pending[node] += 1
        leaf = passed = pending.index(0)
        edges = []
        for node in genes:
            edges.append((leaf, node))
            pending[node] -= 1
            if pending[node] == 0 and node < passed:
                leaf = node
            else:
                leaf = passed = pending.index(0, passed + 1)
        trees.append([*edges, (leaf, len(genes) + 1)])
    return trees


def repair_determinant(costs: list[list[float]], near: Rows, population: Rows, seed: int) -> Rows:
    """`near` lists each node's other nodes, cheapest first."""
    random, size, repaired = Random(seed), len(costs), []

    def nearest(node: int) -> int:
        row, order, ties = costs[node], near[node], 1
        while ties < len(order) and row[order[ties]] == row[order[0]]:
            ties += 1
        return order[random.below(ties) if ties > 1 else 0]

    def root(sets: list[int], node: int) -> int:
        while sets[node] != node:
            sets[node] = node = sets[sets[node]]
        return node

    def nearest_outside(sets: list[int], node: int) -> int:
        own = root(sets, node)
        return next(other for other in near[node] if root(sets, other) != own)

    for genes in population:
        parents, sets, closers = [0, *genes], list(range(size)), []
        if 0 not in genes:
            parents[nearest(0)] = 0
        for node in range(1, size):
            if parents[node] == node:
                parents[node] = nearest(node)
            sets[node] = root(sets, parents[node])
            if sets[node] == node:
                closers.append(node)
        for one in closers:
            other = parents[one]
            mine, theirs = nearest_outside(sets, one), nearest_outside(sets, other)
            if costs[other][theirs] < costs[one][mine]:
                one, mine = other, theirs
            parents[one] = mine
            sets[root(sets, one)] = root(sets, mine)
        repaired.append(parents[1:])
    return repaired


def repair_subsets(
    size: int, subsets: Rows, edges: list[tuple[int, int]], population: Rows, seed: int
) -> Rows:
    """Sequential repair on a complete graph, with integers as sets of nodes."""
    random, repaired = Random(seed), []
    gene_of = {edge: gene for gene, edge in enumerate(edges)}
    masks = [sum(1 << node for node in nodes) for nodes in subsets]

    def closure(adjacent: list[int], start: int, within: int) -> int:
        reached = waiting = 1 << start
        while waiting and reached != within:
            bit = waiting & -waiting
            fresh = adjacent[bit.bit_length() - 1] & within & ~reached
            reached |= fresh
            waiting = waiting ^ bit | fresh
        return reached

    for member in population:
        genes, adjacent = list(member), [0] * size
        for (one, other), present in zip(edges, genes, strict=True):
            if present:
                adjacent[one] |= 1 << other
                adjacent[other] |= 1 << one
        for nodes, within in zip(subsets, masks, strict=True):
            while (reached := closure(adjacent, nodes[0], within)) != within:
                one = nodes[random.below(len(nodes))]
                if not reached >> one & 1:
                    reached = closure(adjacent, one, within)
                outside = [node for node in nodes if not reached >> node & 1]
                other = outside[random.below(len(outside))]
                genes[gene_of[min(one, other), max(one, other)]] = 1
                adjacent[one] |= 1 << other
                adjacent[other] |= 1 << one
        repaired.append(genes)
    return repaired
