from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def assisted(crew):
    """Gives a function that fills every lane with a thread, however few the cores."""
    shifts = []

    def call():
        for lane in filter(crew.summon, range(1, crew.lanes)):
            shifts.append(pool.submit(crew.assist, lane))

    with ThreadPoolExecutor(crew.lanes) as pool:
        try:
            yield call
        finally:
            crew.dismissed = True
    for shift in shifts:
        shift.result()
