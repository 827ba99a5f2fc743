"""Notes on what an input was taken for, and on what was left out of it."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class InputWarning(UserWarning):
    """The input was read, but perhaps not as meant, in a way that is likely to change the answer."""


class Note(NamedTuple):
    text: str
    warns: bool


_taken: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


def note(text: str) -> None:
    """Say what was read, assumed or left out, where that is unlikely to be a slip."""
    pass_on([Note(text, False)])


def caution(text: str) -> None:
    """A note on something that is likely to change the answer."""
    pass_on([Note(text, True)])


def pass_on(notes: Iterable[Note]) -> None:
    """Give the notes to whoever is taking them. If nobody is, the cautions become warnings."""
    taken = _taken.get()
    for entry in notes:
        if taken is not None and entry not in taken:
            taken.append(entry)
        elif taken is None and entry.warns:
            warnings.warn(entry.text, InputWarning, stacklevel=_depth_of_caller())


def is_taking_notes() -> bool:
    return _taken.get() is not None


@contextmanager
def taking_notes() -> Iterator[list[Note]]:
    """Collect the notes of this block. They go no further unless they are passed on."""
    taken: list[Note] = []
    token = _taken.set(taken)
    try:
        yield taken
    finally:
        _taken.reset(token)


def _depth_of_caller() -> int:
    """The first frame outside pyfap, so that a warning points at the user's own line."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pyfap."):
        frame, depth = frame.f_back, depth + 1
    return depth
