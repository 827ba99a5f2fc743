"""Runs a search on a thread of its own while the caller's thread watches.

The caller's thread stays free for Ctrl-C and callbacks, and can return on time even while a
library call overruns. A new thread also has its own HiGHS scheduler, which the host cannot have set.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from pyfap.base.pacing import Abandoned, work_for
from pyfap.engine.ledger import Ledger, Record
from pyfap.engine.watches import Watch

POLL_SECONDS = 0.02  # shorter notices a stop sooner, and takes the GIL more often
LATE_POLL_SECONDS = 0.005  # once the time is up
GRACE_SECONDS = 0.06  # for a stopped search to hand in its last solution
TICK_SECONDS = 0.5  # between two callbacks while nothing improves

Watcher = Callable[[Record, bool], object]


class Supervisor:
    def __init__(
        self, ledger: Ledger, watcher: Watcher | None, watches: Sequence[Watch] = ()
    ) -> None:
        self._watches = watches
        self._ledger = ledger
        self._watcher = watcher
        self._events: SimpleQueue[Record | None] = SimpleQueue()
        self._seen = threading.Semaphore(0)
        self._closed = False
        self._failure: BaseException | None = None
        if watcher:
            ledger.on_improvement = self._announce

    def run(self, search: Callable[[], None]) -> None:
        """Return when the search ends or the run is stopped; exceptions come out unchanged."""
        thread = threading.Thread(target=self._guard, args=(search,), name="pyfap")
        try:
            if self._ledger.record.best:
                self._tell(self._ledger.record, improved=True)
            thread.start()
            self._watch()
        except KeyboardInterrupt:
            self._ledger.stopped_by = "interrupt"
            raise
        finally:
            self._ledger.deadline.cancel()
            self._closed = True
            self._seen.release()
            self._ledger.on_improvement = lambda record: None
            with suppress(RuntimeError):  # the thread has not started
                thread.join(0 if self._ledger.stopped_by == "time" else GRACE_SECONDS)
            self._ledger.is_over.set()
        if self._failure:
            raise self._failure

    def _guard(self, search: Callable[[], None]) -> None:
        work_for(self._ledger.is_over)
        try:
            search()
        except Abandoned:
            pass
        except BaseException as failure:
            self._failure = failure
        finally:
            self._events.put(None)

    def _announce(self, record: Record) -> None:
        """Hold the search until the callback has answered, so that a stop takes effect at once."""
        if not self._closed:
            self._events.put(record)
            self._seen.acquire()

    def _watch(self) -> None:
        ledger = self._ledger
        give_up, tick = float("inf"), ledger.seconds + TICK_SECONDS
        while ledger.seconds < give_up:
            for watch in self._watches:
                watch(ledger)
            wait = min(POLL_SECONDS, ledger.deadline.remaining or LATE_POLL_SECONDS)
            try:
                record = self._events.get(timeout=wait)
            except Empty:
                if ledger.seconds >= tick:
                    tick = ledger.seconds + TICK_SECONDS
                    self._tell(ledger.record, improved=False)
            else:
                if record is None:
                    return
                self._tell(record, improved=True)
                self._seen.release()
            if ledger.deadline.expired:
                give_up = min(give_up, ledger.seconds + GRACE_SECONDS)
        ledger.stop("time")

    def _tell(self, record: Record, improved: bool) -> None:
        if (
            self._ledger.stopped_by != "callback"
            and self._watcher
            and self._watcher(record, improved)
        ):
            self._ledger.stop("callback")
