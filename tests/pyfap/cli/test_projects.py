import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import pyfap
from pyfap.base.result import Progress
from pyfap.cli.checkpoint import Checkpoint
from tests.pyfap.reports.planned import PLAN, network

QUICK = ("--iterations", 5, "--threads", 1, "--seed", 1)


@pytest.fixture
def run(cli, monkeypatch):
    """Runs a command on the project that is given."""

    def run(command, problem, *arguments):
        monkeypatch.setattr(pyfap, "read", lambda *_, **__: problem)
        return cli(command, "project.toml", *arguments)

    return run


def outputs(*names):
    return [word for name in names for word in ("--output", name)]


def test_check_audits_the_live_plan(run):
    code, out, _ = run("check", network(), *outputs("live.geojson"))
    assert code == 1
    assert re.search(r"co-site +hard +1 +-\nnear +priced +1 +1,266,784,882\n", out)
    assert "co-site: cells 007 and =1+1: both have 1" in out
    assert json.loads(Path("live.geojson").read_text())["name"].startswith("NOT VALID")
    assert json.loads(run("check", network(), "--json")[1])["rules"][0]["breaks"] == 1
    assert "Cost among kept" in run("check", network(kept=("007", "<b>&$[name]")))[1]


def test_only_a_project_has_a_live_plan(cli):
    code, _, err = cli("check", "philadelphia:P1")
    assert (code, "SOLUTION is missing" in err) == (2, True)


def test_solve_writes_every_output(run):
    names = ["p.xlsx", "p.csv", "p.json", "p.kml", "p.geojson", "p.html", "p.png"]
    code, out, _ = run("solve", network(), *QUICK, *outputs(*names))
    assert code == 0
    assert re.search(r"near +priced +1 +0 +1,266,784,882 +0\n", out)
    assert "->" not in out
    assert all(Path(name).stat().st_size for name in names)
    for name in names[:3]:
        assert run("check", network(), name)[0] == 0
        assert run("solve", network(), *QUICK, "--initial", name)[0] == 0
    assert run("check", network(), "p.xlsx", *outputs("p.xlsx"))[0] == 2


def test_outputs_are_tried_before_the_search(run, monkeypatch):
    monkeypatch.setattr(pyfap, "solve", None)
    code, _, err = run("solve", network(places=None), *outputs("p.csv", "p.kml"))
    assert (code, "p.kml: this map needs latitude" in err) == (2, True)


@pytest.mark.parametrize("kind", ["project", "channels"])
def test_the_nearest_plan_has_a_name_of_its_own(run, monkeypatch, kind):
    problem, nearest = network(), PLAN | {"=1+1": [1, 7]}
    if kind == "channels":
        problem = pyfap.hexagonal_network([2], 1)
        nearest = {cell: [1] for cell in problem.cells}
    ending = {"solution": None, "objective": None, "changes": None, "status": "unknown"}
    result = replace(pyfap.solve(problem, iterations=1), **ending, reason="a.\nb.", nearest=nearest)
    monkeypatch.setattr(pyfap, "solve", lambda *_, **__: result)
    code, out, _ = run("solve", problem, *outputs("p.xlsx", "p.csv", "p.json"))
    assert code == 1
    assert re.search(r"reason +a\.\n +b\.\n", out)
    assert "NOT VALID" in out
    assert "NOT VALID" in Path("p.nearest.csv").read_text("utf-8")
    for suffix in ("xlsx", "csv", "json"):
        assert not Path(f"p.{suffix}").exists()
        assert pyfap.read_solution(problem, f"p.nearest.{suffix}") == nearest


def test_checkpoints_leave_out_what_does_not_read_back(tmp_path):
    problem = network()
    result = pyfap.solve(problem, iterations=5)
    checkpoint = Checkpoint(problem, [tmp_path / it for it in ("p.xlsx", "p.html", "p.kml")])
    checkpoint(Progress(5, result.objective, 0, 1, True, lambda: result))
    assert [it.name for it in tmp_path.iterdir()] == ["p.xlsx"]


def test_info(run):
    assert re.search(r"current objective +1,266,784,882", run("info", network())[1])


@pytest.mark.parametrize(("channels", "flaw"), [(3, "has too many changes"), (2, "is NOT VALID")])
def test_the_command_says_what_is_wrong_with_the_nearest_plan(run, channels, flaw):
    problem = pyfap.ChannelProblem({("A", "B"): 2}, spectrum=range(channels), objective="span")
    pyfap.write_solution(problem, {"A": [0], "B": [0]}, "live.json")
    limits = "--initial", "live.json", "--max-changes", 0
    code, out, errors = run("solve", problem, *limits, *QUICK, *outputs("p.csv"))
    assert code == 1
    assert f"The nearest plan, which {flaw}," in errors
    assert ("NOT VALID" in out + errors) == (channels == 2)
