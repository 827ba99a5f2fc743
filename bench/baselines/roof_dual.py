"""Minimises a quadratic function of bits as the kernel does: by branching on maximum flows.

Node 2v + b stands for "bit v is b", and one more bit, which is always 1, carries the linear costs.
"""

CANDIDATES = 4  # bits tried both ways before a branch


class Search:
    def __init__(self, linear: dict[int, int], couplings: dict[int, dict[int, int]]) -> None:
        self.true = 2 * (max(linear) + 1) + 1
        self.room: dict[int, dict[int, int]] = {self.true: {}, self.true ^ 1: {}}
        self.room |= {2 * bit + side: {} for bit in linear for side in (0, 1)}
        self.fixed: set[int] = set()
        self.value = dict.fromkeys(linear, 0)
        self.trail: list[tuple[int, int, int]] = []  # (tail, head, flow), or (-1, bit, 0)
        all_ones, constant = sum(linear.values()), 0
        for bit, cost in linear.items():
            for other, coupling in couplings[bit].items():
                if bit < other:
                    self._add(2 * bit + 1, 2 * other + (coupling > 0), abs(coupling))
                    cost, all_ones = cost + min(coupling, 0), all_ones + coupling
            self._add(2 * bit + (cost > 0), self.true, abs(cost))
            constant += min(cost, 0)
        self.budget = 2 * (min(all_ones, 0) - constant) + 1

    def _add(self, one: int, other: int, cost: int) -> None:
        for tail, head in ((one, other ^ 1), (other, one ^ 1)):
            self.room[tail][head], self.room[head][tail] = cost, 0

    def _undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            tail, head, flow = self.trail.pop()
            if tail < 0:
                self.fixed.remove(head)
            else:
                self.room[tail][head] += flow
                self.room[head][tail] -= flow

    def _levels(self, source: int) -> dict[int, int]:
        level, queue, fixed = {source: 0}, [source], self.fixed
        for node in queue:
            for head, room in self.room[node].items():
                if room and head not in level and head >> 1 not in fixed:
                    level[head] = level[node] + 1
                    queue.append(head)
            if source ^ 1 in level:
                break
        return level

    def _pull(self, node: int, most: int, level: dict[int, int]) -> int:
        """Dinic's blocking flow, from the sink backward."""
        if level[node] == 0:
            return most
        sent, below, room = 0, level[node] - 1, self.room
        for tail in room[node]:
            if level.get(tail) == below and room[tail][node]:
                flow = self._pull(tail, min(most - sent, room[tail][node]), level)
                room[tail][node] -= flow
                room[node][tail] += flow
                self.trail.append((tail, node, flow))
                if (sent := sent + flow) == most:
                    return sent
        del level[node]
        return sent

    def _assume(self, literal: int, budget: int) -> int:
        flow = 0
        while literal ^ 1 in (level := self._levels(literal)):
            flow += self._pull(literal ^ 1, budget - flow, level)
            if flow >= budget:
                return budget
        for node in level:
            self.fixed.add(node >> 1)
            self.value[node >> 1] = node & 1
            self.trail.append((-1, node >> 1, 0))
        return flow

    def _weight(self, bit: int) -> int:
        arcs = (*self.room[2 * bit].items(), *self.room[2 * bit + 1].items())
        return sum([room for head, room in arcs if head >> 1 not in self.fixed])

    def _choose(self, part: list[int], budget: int) -> tuple[int, int]:
        """The literal to try first, and what its opposite adds to the bound."""
        mark, best = len(self.trail), (-1, 0, 0)
        for bit in sorted(part, key=self._weight, reverse=True)[:CANDIDATES]:
            zero = self._assume(2 * bit, budget)
            self._undo(mark)
            one = self._assume(2 * bit + 1, budget) if zero else budget
            self._undo(mark)
            if min(zero, one) == 0 or max(zero, one) >= budget:
                return 2 * bit + (one < zero), budget
            best = max(best, (zero * one, 2 * bit + (one < zero), max(zero, one)))
        return best[1:]

    def _branch(self, part: list[int], budget: int) -> int:
        mark, kept = len(self.trail), dict.fromkeys(part, 0)
        literal, refusal = self._choose(part, budget)
        for side in (0, 1):
            if side and refusal >= budget:
                break
            cost = self._assume(literal ^ side, budget)
            if cost < budget:
                cost += self._split(part, budget - cost)
            if cost < budget:
                budget, kept = cost, {bit: self.value[bit] for bit in part}
            self._undo(mark)
        self.value |= kept
        return budget

    def _split(self, bits: list[int], budget: int) -> int:
        """Each connected part of the free bits on its own."""
        left, cost = set(bits) - self.fixed, 0
        while left and cost < budget:
            part = [left.pop()]
            for bit in part:
                found = left.intersection([head >> 1 for head in self.room[2 * bit]])
                left -= found
                part += found
            cost += self._branch(part, budget - cost)
        return cost


def minimise(linear: dict[int, int], couplings: dict[int, dict[int, int]]) -> dict[int, int]:
    """A bit that is 1 costs its `linear`, and two that are cost their coupling, listed both ways."""
    search = Search(linear, couplings)
    search._split(list(linear), search.budget - search._assume(search.true, search.budget))
    return {bit: search.value[bit] for bit in linear}
