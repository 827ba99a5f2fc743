"""A channel problem as named rules, so that it can be audited and reported like a project."""

from collections.abc import Iterator

import numpy as np

from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.channels.data import ChannelData
from pyfap.rules.data import Places, RuleData
from pyfap.rules.rule import Overlap, Roles, Rule, Separation


def _separations(name: str, pairs: Pairs, roles: Roles | None = None) -> Iterator[Rule]:
    for gap in np.unique(pairs.values).tolist():
        chosen = pairs.where(pairs.values == gap)
        chosen = chosen._replace(values=np.ones(chosen.size, int))
        yield Rule(
            name=f"{name} {gap}", test=Separation(gap), pairs=chosen, is_hard=True, roles=roles
        )


def _mixed_separations(directed: Pairs) -> Iterator[Rule]:
    """They bind one cell's control channel and the other's traffic channels, not the reverse."""
    upward = directed.where(directed.rows < directed.columns)
    yield from _separations("mixed separation", upward, "control to traffic")
    downward = directed.where(directed.rows > directed.columns).upper().merged(np.maximum)
    yield from _separations("reverse mixed separation", downward, "traffic to control")


def _priced_separations(priced: PricedGaps) -> Iterator[Rule]:
    for gap in np.unique(priced.gaps).tolist():
        rows, columns, _, prices = priced.where(priced.gaps == gap)
        pairs = Pairs(rows, columns, prices).merged(np.add)
        name = f"priced separation {gap}"
        yield Rule(name=name, test=Separation(gap), pairs=pairs, is_hard=False)


def _rules(data: ChannelData) -> Iterator[Rule]:
    cells = np.flatnonzero(data.demand > 1)
    yield from _separations("co-cell separation", Pairs(cells, cells, data.own_gap[cells]))
    yield from _separations("separation", data.gaps)
    yield from _separations("control separation", data.control_gaps, "control")
    yield from _separations("traffic separation", data.traffic_gaps, "traffic")
    yield from _mixed_separations(data.mixed_gaps)
    if data.objective == "interference":
        for name, shares, pairs in (
            ("co-channel", (1,), data.co),
            ("adjacent", (0, 1), data.adjacent),
        ):
            if pairs.size:
                both = pairs.upper().merged(np.add)
                yield Rule(name=name, test=Overlap(shares), pairs=both, is_hard=False)
        yield from _priced_separations(data.priced_gaps)


def as_rules(data: ChannelData) -> RuleData:
    count, places = len(data.cells), None
    if data.layout is not None:
        places = Places(points=data.layout, is_geographic=False, azimuths=np.full(count, np.nan))
    return RuleData(
        labels=data.labels,
        objective=data.objective,
        name=data.name,
        demand=data.demand,
        restrictions=data.restrictions,
        rules=tuple(_rules(data)),
        current=((),) * count,
        planned=np.full(count, True),
        sites=data.sites,
        places=places,
    )
