import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import pyfap
from bench.instances import cellular
from pyfap.channels.data import ChannelData
from pyfap.cli.cluster import cluster_client
from pyfap.engine import fleet, islands


@pytest.fixture
def pickled(monkeypatch):
    """Each problem's record as this process pickles it. The record is what travels."""
    records = []
    state_of = ChannelData.__getstate__

    def counted(record):
        records.append(record)
        return state_of(record)

    monkeypatch.setattr(ChannelData, "__getstate__", counted)
    return records


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def run_and_harm(problem, executor, harm):
    """Do the harm after a round, and stop after some more work has been reported."""
    seen, counts = [], set()

    def watch(progress):
        seen.append(progress.objective)
        if progress.result.iterations:
            if not counts:
                harm()
            counts.add(progress.evaluations)
        return len(counts) > 3

    result = pyfap.solve(problem, executor=executor, time_limit=60, seed=1, callback=watch)
    assert (result.stopped_by, pyfap.check(problem, result).valid) == ("callback", True)
    assert result.objective <= min(filter(None, seen)) + 1e-9
    return result


def run_and_kill(problem, executor, victim):
    return run_and_harm(problem, executor, lambda: os.kill(victim, signal.SIGKILL))


def assert_goes_on_here(executor, harm, cause):
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        result = run_and_harm(cellular(150, 3, 60, 30), executor, harm)
    assert sum("goes on in this process" in str(it.message) for it in caught) == 1
    assert result.details["islands"] == 0


SCHEDULER = """
import asyncio, sys
sys.modules["pyfap"] = sys.modules["fapcore"] = None
from distributed import Scheduler

async def serve():
    async with Scheduler(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0") as it:
        print(it.address, flush=True)
        await it.finished()

asyncio.run(serve())
"""
WORKER = """
import asyncio, sys
from distributed import Worker

async def serve():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
    async with Worker(sys.argv[1], nthreads=1, **options) as it:
        await it.finished()

asyncio.run(serve())
"""


@pytest.fixture
def frail_cluster(tmp_path):
    """A client, and the processes of one worker and of a scheduler that cannot import pyfap."""
    pytest.importorskip("distributed")
    processes = {}

    def start(name, *arguments):
        command = [sys.executable, "-c", *arguments]
        processes[name] = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)

    try:
        start("scheduler", SCHEDULER)
        address = processes["scheduler"].stdout.readline().strip()
        start("worker", WORKER, address)
        with cluster_client(address) as client:
            client.wait_for_workers(1, timeout=60)
            yield client, processes
    finally:
        for process in processes.values():
            process.kill()
            process.communicate()


@pytest.mark.parametrize(
    ("victim", "blow", "cause"),
    [
        ("scheduler", signal.SIGKILL, "scheduler is lost"),
        ("scheduler", signal.SIGSTOP, "does not answer"),
        ("worker", signal.SIGKILL, "has no workers"),
    ],
)
def test_a_cluster_fails_in_mid_run(frail_cluster, monkeypatch, victim, blow, cause):
    client, processes = frail_cluster
    monkeypatch.setattr(fleet, "EMPTY_SECONDS", 0.1)

    def harm():
        if blow == signal.SIGSTOP:
            monkeypatch.setattr(fleet, "SILENT_SECONDS", 1)
        processes[victim].send_signal(blow)

    assert_goes_on_here(client, harm, cause)


@pytest.mark.parametrize("cancel", [False, True])
def test_an_executor_is_shut_down_in_mid_run(cancel):
    before = set(islands._harbours)
    with ThreadPoolExecutor(1) as pool:
        assert_goes_on_here(pool, lambda: pool.shutdown(False, cancel_futures=cancel), "no more")
    assert set(islands._harbours) <= before


def test_a_closed_client_leaves_all_iterations_to_this_process(client):
    closed = type(client)(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.warns(RuntimeWarning, match="Dask"):
        result = pyfap.solve(cellular(150, 3, 60, 30), executor=closed, iterations=5, seed=1)
    assert (result.status, result.iterations) == ("feasible", 5)


def test_the_scheduler_flag(client, cli):
    code, out, _ = cli(
        "solve",
        "philadelphia:P3",
        "--scheduler",
        client.scheduler.address,
        "--time-limit",
        100,
        "--json",
    )
    assert (code, json.loads(out)["status"], json.loads(out)["details"]["islands"]) == (
        0,
        "optimal",
        2,
    )


def test_bounds_are_raised_though_a_worker_meets_another_island_first(monkeypatch):
    run_round = islands._round

    def backwards(fleet, ledger, orders, loaded):
        return run_round(fleet, ledger, orders[::-1], loaded)

    monkeypatch.setattr(islands, "_round", backwards)
    problem = pyfap.read("philadelphia:P3")
    with ThreadPoolExecutor(1) as pool:
        result = pyfap.solve(problem, executor=pool, threads=2, time_limit=100, seed=1)
    assert (result.status, result.objective) == ("optimal", 257)


def test_a_dask_worker_is_killed_in_mid_run(client):
    run_and_kill(cellular(150, 3, 60, 30), client, min(client.run(os.getpid).values()))


def test_a_broken_process_pool_leaves_the_rest_to_this_process():
    # The kill comes after a round, when both processes run: Python 3.11's pool can hang if it
    # breaks while it starts one.
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        victim = pool.submit(os.getpid).result()
        assert_goes_on_here(pool, lambda: os.kill(victim, signal.SIGKILL), "executor")


def test_the_problem_travels_once_to_each_worker(pickled):
    problem = pyfap.ChannelProblem(cellular(150, 3, 60).separation, 3, spectrum=range(20))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pyfap.solve(problem, executor=pool, iterations=8, seed=1)
    assert (len(pickled), result.iterations) == (1, 8)


def test_workers_forget_a_finished_run():
    with ThreadPoolExecutor(2) as pool:
        before = set(islands._harbours)
        pyfap.solve(cellular(150, 3, 60, 30), executor=pool, iterations=4)
    assert set(islands._harbours) <= before


def test_a_dask_worker_is_killed_just_before_the_problem_is_sent(client):
    client.wait_for_workers(2)
    victims = [min(client.run(os.getpid).values())]

    def kill_at_the_first_solution(progress):
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)

    problem = cellular(150, 3, 60, 30)
    result = pyfap.solve(
        problem, executor=client, iterations=4, seed=1, callback=kill_at_the_first_solution
    )
    assert (result.iterations, pyfap.check(problem, result).valid) == (4, True)


def test_the_problem_travels_once_to_a_dask_cluster(client, pickled):
    problem = pyfap.ChannelProblem(cellular(150, 3, 60).separation, 3, spectrum=range(20))
    result = pyfap.solve(problem, executor=client, iterations=8, seed=1)
    assert (len(pickled), result.iterations) == (1, 8)
