"""The built-in link problem."""

from pyfap.links.problem import LinkProblem


def relay_ring() -> LinkProblem:
    """Five stations in a ring, with a duplex hop between neighbours and too few frequencies."""
    stations = "ABCDE"
    band = [*range(100, 160, 14), *range(338, 398, 14)]
    constraints: list[tuple[str | int, ...]] = []
    for at, here in enumerate(stations):
        before, after, beyond = (stations[(at + step) % 5] for step in (-1, 1, 2))
        constraints += [
            (here + after, after + here, "=", 238),
            (here + after, here + before, ">", 20),  # two transmitters on one mast
            (here + after, before + here, ">", 60, 100),  # a transmitter beside a receiver
            (here + after, beyond + after, ">", 30, 10),  # two signals at one receiver
        ]
    links = [link for constraint in constraints[::4] for link in constraint[:2]]
    return LinkProblem(
        dict.fromkeys(links, band), constraints, assigned={"AB": 128}, mobility={"AB": 5}
    )
