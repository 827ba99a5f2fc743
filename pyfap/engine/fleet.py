"""Sends calls to an executor or a Dask cluster, and notices when it can take no more."""

import operator
import os
import pickle
import time
from collections.abc import Callable, Mapping
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from fapcore.base.deadline import Deadline
from pyfap.base.errors import InputError, name_of, require, shown

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "Executor | Client"
Call: TypeAlias = Future[Any]  # a pool's holds the job's answer, and Dask's a pickle of it

POLL_SECONDS = 0.02  # shorter notices a stop sooner, and wakes more often
CENSUS_SECONDS = 0.5  # between two counts of a cluster's workers
EMPTY_SECONDS = 3.0  # for a cluster to replace its last worker
SILENT_SECONDS = 8.0  # for a busy scheduler to answer


def checked_executor(executor: object) -> Cluster:
    """Whatever has `submit` will do, as users bring executors of their own."""
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor is {shown(executor)}, expected an Executor or a Dask client")
    return executor


def _is_dask(executor: Cluster) -> bool:
    return hasattr(executor, "scatter")


def ensure_sendable(executor: Cluster, method: str, parameters: Mapping[str, object]) -> None:
    """A pool would report an operator that it cannot pickle only once the run is under way."""
    if isinstance(executor, ThreadPoolExecutor):
        return
    for step, value in parameters.items():
        if callable(value):
            dumps = require("cloudpickle", "dask").dumps if _is_dask(executor) else pickle.dumps
            try:
                dumps(value)
            except Exception as error:  # pickling runs the object's own code
                raise InputError(
                    f"{method}'s {step} {name_of(value)} cannot be pickled for the executor "
                    f"({error}): define it at the top level of a module"
                ) from None


class Fleet:
    """The workers of an executor. `fault` says why they are of no more use."""

    def __init__(self, executor: Executor, cargo: object) -> None:
        self.executor, self.cargo = executor, cargo
        self.fault: str | None = None

    def size(self, deadline: Deadline) -> int:
        return getattr(self.executor, "_max_workers", None) or os.cpu_count() or 1

    def submit(self, job: Callable[..., object], loaded: bool = False) -> Call:
        """Call the job on some worker, with the cargo as its argument if `loaded`."""
        return self._send(job, self.cargo) if loaded else self._send(job)

    def _send(self, job: Callable[..., object], *arguments: object, **options: object) -> Call:
        try:
            return self.executor.submit(job, *arguments, **options)
        except Exception as error:  # each kind of executor has its own for being closed
            self.fault = self.fault or f"the executor takes no more tasks ({error})"
            refused: Call = Future()
            refused.cancel()
            return refused

    def is_reachable(self) -> bool:
        """Whether the calls under way can still end. A pool ends them all, even if it breaks."""
        return True

    def is_lost(self, future: Call) -> bool:
        """Whether a call ended without an answer, through no fault of its own."""
        error = CancelledError() if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor):
            self.fault = self.fault or "the executor is broken"
        lost_in_dask = type(error).__name__ in ("KilledWorker", "CommClosedError", "CancelledError")
        return lost_in_dask or isinstance(error, CancelledError | BrokenExecutor)

    def result(self, future: Call) -> Any:
        return future.result()

    def cancel(self, future: Call) -> None:
        future.cancel()


def _answer(job: bytes, *cargo: object) -> bytes:
    return pickle.dumps(pickle.loads(job)(*cargo))


def _answer_with(cargo: object, job: bytes) -> bytes:
    return _answer(job, cargo)


class _CallOnLoading:
    def __init__(self, job: bytes) -> None:
        self.job = job

    def __reduce__(self) -> tuple[Callable[..., bytes], tuple[bytes]]:
        return _answer, (self.job,)


class DaskFleet(Fleet):
    """The scheduler unpickles each task, so it gets only bytes and the standard library's functions.

    Nothing here waits for the scheduler, because a call to a dead one blocks for half a minute.
    """

    def __init__(self, client: "Client", cargo: object) -> None:
        super().__init__(client.get_executor(pure=False), cargo)
        self.client, self._dumps = client, require("cloudpickle", "dask").dumps
        self._threads: int | None = None
        self._census: Future[dict[str, int]] | None = None
        self._stored: object = None
        parcel = self._dumps(partial(_answer_with, cargo))
        try:
            # Not `scatter`: that blocks on a dead worker, and Dask cannot rebuild what it loses.
            self._stored = client.submit(pickle.loads, parcel, key=self._key("problem"))
        except Exception as error:
            self.fault = f"the Dask client takes no more tasks ({error})"
        self._heard = self._manned = time.monotonic()

    def _key(self, name: str) -> str:
        return f"pyfap-{name}-{os.urandom(16).hex()}"

    def size(self, deadline: Deadline) -> int:
        while self.is_reachable() and self._threads is None and not deadline.expired:
            wait([self._census] if self._census else [], POLL_SECONDS)
        if self._threads == 0:
            self.fault = self.fault or "the Dask cluster has no workers"
        return self._threads or 0

    def submit(self, job: Callable[..., object], loaded: bool = False) -> Call:
        packed, key = self._dumps(job), self._key("round")
        if loaded:
            return self._send(operator.call, self._stored, packed, key=key)
        return self._send(pickle.loads, pickle.dumps(_CallOnLoading(packed)), key=key)

    async def _count_threads(self) -> dict[str, int]:
        return await self.client.scheduler.ncores()

    def _take_census(self, now: float) -> None:
        import asyncio

        if self._census is None:
            if self._threads is None or now - self._heard > CENSUS_SECONDS:
                loop = self.client.loop.asyncio_loop
                self._census = asyncio.run_coroutine_threadsafe(self._count_threads(), loop)
        elif self._census.done():
            self._threads, self._heard = sum(self._census.result().values()), now
            self._census = None
            if self._threads:
                self._manned = now

    def is_reachable(self) -> bool:
        now, connected = time.monotonic(), self.client.status == "running"
        if connected and not self.fault:
            try:
                self._take_census(now)
            except (OSError, RuntimeError, AttributeError, CancelledError):  # it closes just now
                connected = False
        if not connected:
            self.fault = self.fault or "the connection to the Dask scheduler is lost"
        elif now - self._heard > SILENT_SECONDS:
            self.fault = self.fault or "the Dask scheduler does not answer"
        elif self._heard - self._manned > EMPTY_SECONDS:
            self.fault = self.fault or "the Dask cluster has no workers"
        return not self.fault

    def result(self, future: Call) -> object:
        return pickle.loads(future.result())

    def cancel(self, future: Call) -> None:
        if self.client.status == "running":
            future.cancel()


def fleet_of(executor: Cluster, cargo: object) -> Fleet:
    return DaskFleet(executor, cargo) if _is_dask(executor) else Fleet(executor, cargo)
