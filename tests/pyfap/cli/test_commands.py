import json
import os
import pty
import select
import signal
import subprocess
import sys

import pytest

from tests.conftest import ROOT


def test_solve_then_check(cli):
    code, out, err = cli("solve", "philadelphia:P5", "--output", "plan.json", "--json")
    result = json.loads(out)
    assert (code, err, result["status"], result["objective"]) == (0, "", "optimal", 239)
    assert (result["pyfap"], result["gap"], len(result["solution"]["21"])) == (1, 0, 20)
    assert cli("check", "philadelphia:P5", "plan.json")[0] == 0
    code, out, _ = cli("check", "philadelphia:P1", "plan.json")
    assert code == 1
    assert "cell 1 demands 8, but the plan gives it 20" in out


def test_parameters_reach_the_method(cli):
    arguments = "--method clique-ga --param population=8 --param mutation-rate=0.5 --iterations 1"
    result = json.loads(cli("solve", "philadelphia:P1", "--json", *arguments.split())[1])
    assert (result["parameters"]["mutation_rate"], result["evaluations"]) == (0.5, 508)


def test_clique_and_info(cli):
    assert json.loads(cli("clique", "philadelphia:P1", "--json")[1])["objective"] == 360
    assert json.loads(cli("clique", "philadelphia:P1", "--demand", 1, "--json")[1])["bound"] == 12
    assert json.loads(cli("info", "philadelphia:P5", "--json")[1])["transmitters"] == 420


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.col", "missing.col: there is no such file"),
        ("philadelphia:P10", "philadelphia:P9"),
        ("philadelphia:P1 --method nope", "expected one of auto"),
        ("philadelphia:P1 --param speed=1", "no parameter 'speed'"),
        ("philadelphia:P1 --method clique-ga --param population=1", "population is 1"),
        ("philadelphia:P1 --time-limit nan", "time_limit is nan"),
        ("philadelphia:P1 --max-degree 3", "does not apply"),
        ("philadelphia:P1 --output nowhere/plan.json", "cannot be written"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, message):
    code, out, err = cli("solve", *arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_progress_on_a_terminal_and_ctrl_c(tmp_path):
    watcher, terminal = pty.openpty()
    arguments = ["solve", "philadelphia:P8", "--method", "clique-ga", "--json", "--output"]
    with subprocess.Popen(
        [sys.executable, "-m", "pyfap", *arguments, tmp_path / "plan.json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        cwd=ROOT,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"span 5" not in shown and select.select([watcher], [], [], 60)[0]:
            shown += os.read(watcher, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(watcher)
    os.close(terminal)
    assert (process.returncode, result["stopped_by"]) == (130, "interrupt")
    assert json.loads((tmp_path / "plan.json").read_text())["solution"] == result["solution"]


def test_the_input_is_never_overwritten(cli):
    cli("convert", "philadelphia:P1", "p1.json")
    cli("convert", "philadelphia:P1", "tables")
    for arguments in (
        ("solve", "p1.json", "--output", "./p1.json"),
        ("solve", "tables", "--output", "tables/cells.csv"),
        ("convert", "p1.json", "p1.json"),
    ):
        code, _, err = cli(*arguments)
        assert code == 2
        assert "overwrite the input" in err
    assert cli("solve", "tables", "--output", "tables/plan.csv")[0] == 0


def test_no_solution_says_that_nothing_was_written(cli):
    arguments = "philadelphia:P1 --channels 9 --objective span --output plan.csv"
    code, _, err = cli("solve", *arguments.split())
    assert code == 1
    assert "plan.csv was not written" in err
    assert not os.path.exists("plan.csv")


def test_a_plan_that_cannot_be_drawn_is_still_explained(cli):
    with open("plan.csv", "w") as file:
        file.write("cell,channel\nnowhere,1\n")
    code, out, _ = cli("check", "philadelphia:P1", "plan.csv", "--plot", "plan.png")
    assert code == 1
    assert "valid" in out
