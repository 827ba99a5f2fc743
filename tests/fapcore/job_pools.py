from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def assisted(jobs):
    """Gives a function that fills every slot with a thread, however few the cores."""
    shifts = []

    def call():
        for slot in filter(jobs.summon, range(1, jobs.threads)):
            shifts.append(pool.submit(jobs.assist, slot))

    with ThreadPoolExecutor(jobs.threads) as pool:
        try:
            yield call
        finally:
            jobs.dismissed = True
    for shift in shifts:
        shift.result()
