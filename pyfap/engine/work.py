"""The one unit in which searches report their work: about a nanosecond.

Work is counted and never timed, so that a seeded run with a limit on iterations is repeatable.
"""

from collections.abc import Generator, Iterator
from typing import TypeAlias, TypeVar

STEP = 8_000_000  # one search's turn: more has less overhead, less shares the time more finely
CALL = 20_000  # of a kernel from Python, with the few array operations around it

Outcome = TypeVar("Outcome")
Steps: TypeAlias = Iterator[float]  # yields the work that it has just done, in parts of any size
Working: TypeAlias = Generator[float, None, Outcome]  # the same, and then returns something
