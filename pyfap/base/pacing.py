"""Ends the set-up that a finished run has left behind.

Searches yield to their scheduler, but models are built in plain calls. Their loops and their
operations on whole arrays call `keep_pace`, which raises once nobody waits for the thread any more.
"""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from fapcore.base.deadline import Deadline

Item = TypeVar("Item")
_thread = threading.local()


class Abandoned(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failure of its own."""


def work_for(is_over: threading.Event) -> None:
    """From now on, this thread's work is of no use once the event is set."""
    _thread.is_over = is_over.is_set


@contextmanager
def given_up_at(deadline: Deadline) -> Iterator[None]:
    """The rest of the block is skipped once the deadline has passed."""
    before, _thread.is_over = getattr(_thread, "is_over", None), lambda: deadline.expired
    try:
        with suppress(Abandoned):
            yield
    finally:
        _thread.is_over = before


def keep_pace() -> None:
    is_over = getattr(_thread, "is_over", None)
    if is_over is not None and is_over():
        raise Abandoned


def paced(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        keep_pace()
        yield item
