"""Delta fitness: what each move in a sequence adds to the number of conflicts."""


def deltas(
    neighbours: list[list[tuple[int, int]]], plan: list[int], moves: list[tuple[int, int]]
) -> list[int]:
    """`neighbours` lists (transmitter, separation) for each transmitter."""
    plan, changes = list(plan), []
    for transmitter, target in moves:
        source, change = plan[transmitter], 0
        for other, gap in neighbours[transmitter]:
            channel = plan[other]
            change += (abs(channel - target) < gap) - (abs(channel - source) < gap)
        plan[transmitter] = target
        changes.append(change)
    return changes
