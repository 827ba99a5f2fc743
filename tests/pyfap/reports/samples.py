"""A small project with every kind of cell that a map must show."""

import numpy as np

from pyfap.rules.data import Places
from pyfap.rules.rule import Modulo, Separation
from tests.oracles.rules import project, rule

MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!--<script>{{7*7}}&amp;"
CELLS = {  # longitude, latitude, azimuth, current channel, new channel
    "North 1": (10, 60.01, 0, 1, 1),
    "North 2": (10, 60.01, 120, 4, 2),
    "North 2b": (10, 60.01, 120, 9, 9),
    "Östra": (10.02, 60.01, 270, 7, 4),
    "Indoor": (10.02, 60, np.nan, 5, 5),
    MARKUP: (10, 60, 45, 3, 7),
    "Nowhere": (np.nan, np.nan, np.nan, 6, 6),
}
PLAN = {name: [row[4]] for name, row in CELLS.items()}
BROKEN = PLAN | {MARKUP: [1]}


def town(with_places=True):
    rows = np.array(list(CELLS.values()))
    places = Places(points=rows[:, :2], is_geographic=True, azimuths=rows[:, 2])
    rules = [
        rule(f"collision {MARKUP}", Separation(1), [(0, 1), (0, 5), (3, 4)]),
        rule("mod 3", Modulo(3), {(0, 1): 8.0, (0, 3): 2.5, (1, 3): 1.0, (2, 6): 0.5}),
    ]
    return project(
        dict.fromkeys(CELLS, 1),
        rules,
        range(12),
        current={name: [row[3]] for name, row in CELLS.items()},
        kept=["Indoor"],
        name=f"Town {MARKUP}",
        sites=("N", "N", "N", "Ö", "I", MARKUP, ""),
        places=places if with_places else None,
    )
