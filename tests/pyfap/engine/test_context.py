import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger


@pytest.fixture
def context():
    with ThreadPoolExecutor(3) as pool:
        yield SearchContext(Ledger(time.perf_counter(), 60, None), 1, threads=3, pool=pool)


def test_map_runs_on_all_threads_at_once_and_keeps_the_order(context):
    meeting = threading.Barrier(3, timeout=30)

    def job(item):
        meeting.wait()
        return 2 * item

    assert context.map(job, range(9)) == list(range(0, 18, 2))


@pytest.mark.parametrize("failing", range(3))
def test_map_raises_what_a_job_raises(context, failing):
    meeting = threading.Barrier(3, timeout=30)

    def job(item):
        meeting.wait()
        return 1 / (item - failing)

    with pytest.raises(ZeroDivisionError):
        context.map(job, range(3))
