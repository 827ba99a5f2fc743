"""What the caller's thread looks at while it waits: a stop event, patience, and the log."""

import logging
import math
from collections.abc import Callable, Iterator
from typing import Protocol

from pyfap.base.errors import InputError, shown
from pyfap.base.numbers import number, plainly
from pyfap.base.result import Result
from pyfap.engine.ledger import Ledger

LOG = logging.getLogger("pyfap")
LOG.addHandler(logging.NullHandler())
LOG_PAUSE = 1.0  # seconds between two lines on gains

Watch = Callable[[Ledger], None]


class StopSignal(Protocol):
    def is_set(self) -> bool: ...


class _GainLog:
    def __init__(self) -> None:
        self.said, self.due = (math.inf, -math.inf), 0.0

    def __call__(self, ledger: Ledger) -> None:
        now = ledger.record.upper, ledger.record.bound
        if now != self.said and ledger.seconds >= self.due:
            self.said, self.due = now, ledger.seconds + LOG_PAUSE
            figures = (plainly(it) if math.isfinite(it) else None for it in now)
            LOG.info("%.2f s: objective %s, bound %s", ledger.seconds, *figures)


def watches(stop: StopSignal | None, patience: float | None) -> Iterator[Watch]:
    def obey(ledger: Ledger) -> None:
        if stop is not None and stop.is_set() and not ledger.deadline.expired:
            ledger.stop("stop")

    def lose_patience(ledger: Ledger) -> None:
        gains = ledger.record.history[-1:] + ledger.record.bound_history[-1:]
        idle = ledger.seconds - max((it.seconds for it in gains), default=0)
        is_set_up = ledger.iterations or ledger.record.best
        if idle >= seconds and is_set_up and not ledger.deadline.expired:
            ledger.stop("patience")

    if stop is not None:
        if not callable(getattr(stop, "is_set", None)):
            raise InputError(f"stop is {shown(stop)}, expected an event such as threading.Event()")
        yield obey
    if patience is not None:
        seconds = number(patience, "patience", 0, math.inf)
        yield lose_patience
    if LOG.isEnabledFor(logging.INFO):
        yield _GainLog()


def log_end(result: Result) -> None:
    if LOG.isEnabledFor(logging.DEBUG):
        for row in result.details.get("searches", ()):
            counts = "%(evaluations)d evaluations, %(improvements)d improvements, %(bounds)d bounds"
            LOG.debug("%(name)s: %(seconds).2f s, " + counts, row)
    figures = result.status, result.objective, result.bound, result.stopped_by, result.seconds
    LOG.info("%s: objective %s, bound %s, stopped by %s after %.2f s", *figures)
