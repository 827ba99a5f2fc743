"""The problems that need no file."""

from collections.abc import Callable
from functools import partial

from pyfap.channels.hexagonal import PHILADELPHIA, philadelphia
from pyfap.engine.problem import Problem

BUILT_IN: dict[str, Callable[[], Problem]] = {
    **{f"philadelphia:{variant}": partial(philadelphia, variant) for variant in PHILADELPHIA},
}
