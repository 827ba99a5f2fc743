"""What the commands say about their inputs."""

import json
from pathlib import Path

import pytest

pytestmark = pytest.mark.filterwarnings("error::pyfap.InputWarning")
COMMANDS = ["solve pairs.csv --json", "check pairs.csv plan.csv", "info pairs.csv --json"]
COMMANDS += ["clique pairs.csv", "convert pairs.csv pairs.json"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_prints_plain_notes_and_takes_an_encoding(cli, command):
    Path("pairs.csv").write_text("from,to,separation,[/b]Макс gap\nЮг,Север,2,4\n", "cp1251")
    Path("plan.csv").write_text("cell,channel\nЮг,1\nСевер,3\n", "cp1251")
    code, out, err = cli(*command.split(), "--encoding", "cp1251")
    assert code == 0
    assert "pyfap: note: pairs.csv: read as relations between 2 cells" in err
    assert err.count("pyfap: warning: pairs.csv: left out the column '[/b]Макс gap'") == 1
    assert "pyfap:" not in out


def test_notes_on_an_initial_plan(cli):
    Path("pairs.csv").write_text("from,to\nA,B\n")
    Path("old.csv").write_text("cell,ARFCN\nA,2\nB,1\nGone,1\n")
    code, out, err = cli(
        *["solve", "pairs.csv", "--initial", "old.csv", "--max-changes", "0", "--json"]
    )
    assert (code, json.loads(out)["solution"]) == (0, {"A": [2], "B": [1]})
    assert "read the channels from 'arfcn'" in err
    assert err.count("Gone") == 1


def test_a_plan_with_conflicts_is_not_called_valid(cli):
    Path("pairs.csv").write_text("from,to\nA,B\n")
    Path("plan.csv").write_text("cell,channel\nA,1\nB,1\n")
    arguments = ("check", "pairs.csv", "plan.csv", "--channels", 2)
    code, out, _ = cli(*arguments)
    assert code == 0
    assert "valid" not in out
    assert "conflict-free  no" in out
    assert json.loads(cli(*arguments, "--json")[1])["valid"] is True
