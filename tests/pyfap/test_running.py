"""Stopping from outside, the log, open files, comparisons and the public types."""

import io
import logging
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import pyfap
from bench.instances import cellular
from tests.conftest import ROOT

HARD = cellular(90, 2, 40, 20)
SMALL = pyfap.ChannelProblem({("Ä", "B"): 2})


def test_an_event_and_patience_end_a_run_with_its_best():
    stop = threading.Event()
    result = pyfap.solve(HARD, time_limit=60, stop=stop, callback=lambda _: stop.set())
    assert (result.stopped_by, bool(result.solution)) == ("stop", True)
    result = pyfap.solve(HARD, "ga", time_limit=60, patience=0.1, seed=1)
    assert result.stopped_by == "patience"
    with pytest.raises(pyfap.InputError, match="expected an event"):
        pyfap.solve(HARD, stop=True)


def test_the_log_tells_the_start_the_searches_and_the_end(caplog):
    pyfap.solve(SMALL)
    assert not caplog.records
    caplog.set_level(logging.DEBUG, "pyfap")
    pyfap.solve(SMALL)
    assert caplog.messages[0].startswith("auto starts on <ChannelProblem")
    assert any(it.startswith("set-up: ") for it in caplog.messages)
    assert caplog.messages[-1].startswith("optimal: objective 2, bound 2")


@pytest.mark.parametrize(
    ("format", "kind"),
    [("json", io.StringIO), ("csv", io.StringIO), ("csv", io.BytesIO), ("xlsx", io.BytesIO)],
)
def test_problems_and_solutions_go_through_open_files(format, kind):
    plan = {"Ä": [1], "B": [3]}
    pyfap.write(SMALL, stream := kind(), format=format)
    assert pyfap.read(kind(stream.getvalue()), format=format).to_dict() == SMALL.to_dict()
    pyfap.write_solution(SMALL, plan, stream := kind(), format=format)
    assert pyfap.read_solution(SMALL, kind(stream.getvalue()), format=format) == plan


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pyfap.read(io.StringIO("{}")), "needs a format"),
        (
            lambda: pyfap.read(io.StringIO("p edge 2 1\ne 1 x"), format="dimacs"),
            "^the open file, line 2",
        ),
        (lambda: pyfap.write(SMALL, io.StringIO(), format="xlsx"), "opened with 'wb'"),
        (lambda: pyfap.write(SMALL, io.StringIO(), format="tables"), "cannot hold"),
        (lambda: pyfap.compare([SMALL], ["auto"], limit=3), "a limit's name is 'limit'"),
        (lambda: pyfap.compare([], ["auto"]), "problems is empty"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(pyfap.InputError, match=message):
        call()


@pytest.mark.parametrize("in_parallel", [False, True])
def test_one_failed_run_loses_no_other(tmp_path, in_parallel):
    def broken(genes, limits, rng):
        raise ZeroDivisionError("mine")

    methods = ["ga", pyfap.GA(mutation=broken), "tree-ga"]
    with ThreadPoolExecutor(2) as pool:
        runs = pyfap.compare(
            {"hard": HARD},
            methods,
            seeds=[4, 7],
            iterations=3,
            executor=pool if in_parallel else None,
        )
    frame, summary = runs.to_frame(), runs.summary()
    assert frame.status.tolist()[2:] == ["failed"] * 4
    assert frame.error[2] == "ZeroDivisionError: mine"
    assert summary.failed.tolist() == [0, 2, 2]
    assert (
        runs.results["hard", "ga", 7].objective
        == pyfap.solve(HARD, "ga", iterations=3, seed=7).objective
    )
    assert len(runs.plot(tmp_path / "a.png").axes[0].get_legend().get_texts()) == 3


def test_the_command_compares(cli, tmp_path):
    flags = "--method", "greedy", "--method", "ga:population=20", "--seeds", 2, "--iterations", 2
    code, shown, _ = cli(
        "compare", "philadelphia:P1", "philadelphia:P2", *flags, "--output", "a.csv"
    )
    assert (code, len(shown.splitlines())) == (0, 5)
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 9


def test_a_type_checker_knows_the_choices_and_the_solutions(tmp_path):
    wrong = [
        'pyfap.ChannelProblem("nonsense")',
        'pyfap.ChannelProblem({}, objective="spam")',
        'pyfap.GA(selection="rulette")',
        "flags: list[bool] | None = pyfap.solve(pyfap.MaxSat([[1]])).solution",
    ]
    right = 'plan = pyfap.solve(pyfap.ChannelProblem({("A", "B"): 2}), "ga").solution'
    right += '; (plan or {})["A"][0] + 1'
    (tmp_path / "use.py").write_text("\n".join(["import pyfap", *wrong, right]))
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nfollow_imports = silent\nmypy_path = {ROOT}\n")
    said = subprocess.run(
        [sys.executable, "-m", "mypy", "use.py"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    assert [f"use.py:{line}: error" in said for line in range(1, 7)] == [False, *[True] * 4, False]
