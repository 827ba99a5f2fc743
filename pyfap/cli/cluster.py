"""The connection to a Dask scheduler."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pyfap.base.errors import InputError, require

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
CLOSE_SECONDS = 2


def _show_plainly(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def cluster_client(address: str | None) -> Iterator["Client | None"]:
    if address is None:
        yield None
        return
    try:
        client = require("distributed", "dask").Client(
            address, timeout=CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    # If the cluster fails, the run says so in one line, where Dask would log tracebacks.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_plainly
            yield client
    finally:
        with suppress(OSError):  # a dead scheduler must not cost the result
            client.close(timeout=CLOSE_SECONDS)
        log.setLevel(level)
