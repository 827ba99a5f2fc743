"""Live progress on standard error, on a terminal only."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pyfap.base.result import Progress
from pyfap.cli.display import figure
from pyfap.engine.run import Callback
from pyfap.engine.watches import LOG


@contextmanager
def live_progress(objective: str) -> Iterator[Callback | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("starting") as status:

        def show(progress: Progress) -> None:
            line = (
                f"{progress.seconds:.1f} s   {objective} {figure(progress.objective)}   "
                f"bound {figure(progress.bound)}   (Ctrl-C keeps the best so far)"
            )
            status.status = status.renderable.text = Text(line)

        yield show


@contextmanager
def showing_log() -> Iterator[Callback | None]:
    """The library's log in place of the live line."""
    handler, level = logging.StreamHandler(), LOG.level
    handler.setFormatter(logging.Formatter("pyfap: %(message)s"))
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        yield None
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
