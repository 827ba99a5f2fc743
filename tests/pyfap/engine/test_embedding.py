import gc
import importlib.util
import json
import os
import subprocess
import sys
import threading
import time
import tracemalloc

import numpy as np
import pytest

import pyfap
from tests.conftest import ROOT

CHECK = """
import pyfap
def solved(_=None):
    problem = pyfap.random_subset_problem(12, 12, seed=1)
    return pyfap.solve(problem, seed=1, threads=2).status, pyfap.solve(pyfap.read("philadelphia:P5")).status
PROVED = ("optimal", "optimal")
"""


def run_script(python, tmp_path, script):
    (tmp_path / "host.py").write_text(script)
    done = python("host.py")
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr


def test_after_the_host_has_used_highs_with_its_own_threads(python, tmp_path):
    host = """
import highspy
def host():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 3)
    x = highs.addIntegral(0, 9)
    highs.addConstr(2 * x >= 3)
    highs.minimize(x)
    return highs.val(x)
assert (host(), solved(), host()) == (2, PROVED, 2)
print("done")
"""
    run_script(python, tmp_path, CHECK + host)


@pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="OR-Tools is not installed")
def test_after_importing_or_tools(python, tmp_path):
    first = "from ortools.sat.python import cp_model\nfrom ortools.linear_solver import pywraplp\n"
    run_script(python, tmp_path, first + CHECK + "assert solved() == PROVED\nprint('done')")


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_in_child_processes_and_as_islands(python, tmp_path, start):
    host = f"""
import multiprocessing, concurrent.futures
if __name__ == "__main__":
    assert solved() == PROVED
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("{start}")) as pool:
        assert list(pool.map(solved, range(2))) == [PROVED] * 2
        result = pyfap.solve(pyfap.read("philadelphia:P3"), executor=pool, time_limit=100, seed=1)
    assert (result.status, result.objective, result.details["islands"]) == ("optimal", 257, 2)
    print("done")
"""
    run_script(python, tmp_path, CHECK + host)


def test_import_leaves_the_heavy_libraries_alone(python):
    heavy = {"scipy", "networkx", "highspy", "typer", "rich", "matplotlib", "pandas", "openpyxl"}
    assert (
        python(
            "-c", f"import sys; from pyfap import *; print(sorted({heavy} & set(sys.modules)))"
        ).stdout
        == "[]\n"
    )


@pytest.mark.parametrize(
    ("module", "file", "extra"), [("openpyxl", "p.xlsx", "excel"), ("matplotlib", "p.png", "plot")]
)
def test_a_missing_extra_is_named(cli, monkeypatch, module, file, extra):
    monkeypatch.setitem(sys.modules, module, None)
    code, _, err = cli("solve", "example:csp", "--plot" if extra == "plot" else "--output", file)
    assert (code, f"its '{extra}' extra" in err) == (2, True)


@pytest.mark.parametrize("dtype", [np.uint8, np.float16, ">i4", object])
def test_callers_arrays_may_be_strided_and_read_only_and_stay_unchanged(dtype):
    whole = np.kron([[3, 2, 1], [2, 3, 4], [1, 4, 3]], np.ones((2, 2), int)).astype(dtype)
    view, before = whole[::2, ::2], whole.copy()
    view.flags.writeable = False
    problems = (
        pyfap.ChannelProblem(view, view[0]),
        pyfap.TreeProblem(view),
        pyfap.PartialCSP([3, 3], binary={(0, 1): view}),
    )
    assert (whole == before).all()
    whole[:] = 0
    assert [pyfap.solve(problem).objective for problem in problems[1:]] == [3, 1]
    assert problems[0].separation.toarray().tolist() == before[::2, ::2].tolist()


def test_small_solves_leave_no_objects_and_no_threads_behind():
    def solve_all(times):
        for _ in range(times):
            for name in ("example:csp", "example:chou-9"):
                pyfap.solve(pyfap.read(name), seed=1)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    threads = threading.active_count()
    tracemalloc.start()
    try:
        before, after = solve_all(20), solve_all(40)
    finally:
        tracemalloc.stop()
    assert after - before < 60_000
    assert threading.active_count() <= threads


def test_a_killed_run_leaves_a_whole_file_to_carry_on_from(tmp_path, cli):
    plan = tmp_path / "plan.json"
    arguments = [
        "-m",
        "pyfap",
        "solve",
        "philadelphia:P8",
        "--time-limit",
        "100",
        "--threads",
        "1",
        "--output",
    ]
    with subprocess.Popen([sys.executable, *arguments, plan], cwd=ROOT, env=os.environ) as process:
        while not plan.exists() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    saved = json.loads(plan.read_text())["objective"]
    code, out, _ = cli("solve", "philadelphia:P8", "--initial", plan, "--iterations", 0, "--json")
    assert (code, json.loads(out)["objective"]) == (0, saved)
