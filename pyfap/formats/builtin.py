"""The problems that need no file."""

from collections.abc import Callable
from functools import partial

from pyfap.base.problem import Problem
from pyfap.channels.hexagonal import PHILADELPHIA, philadelphia
from pyfap.csp.generators import meeting_rooms
from pyfap.links.generators import relay_ring
from pyfap.subsets.generators import abuali_example
from pyfap.trees.generators import chou_example

BUILT_IN: dict[str, Callable[[], Problem]] = {
    **{f"philadelphia:{variant}": partial(philadelphia, variant) for variant in PHILADELPHIA},
    "example:links": relay_ring,
    "example:csp": meeting_rooms,
    "example:chou-9": chou_example,
    "example:abuali-10": abuali_example,
}
