import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import pyfap
from pyfap.engine.entries import rows_of, without

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("PYFAP_EXAMPLES", 60)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
ROOT = Path(__file__).parent.parent

# A shell's background job inherits an ignored SIGINT, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def data():
    """The public benchmark files, which are not part of the project."""
    folder = os.environ.get("PYFAP_DATA")
    if not folder:
        pytest.skip("PYFAP_DATA does not name the folder of benchmark files")
    return Path(folder).resolve()


@pytest.fixture
def python(tmp_path):
    """Runs Python with the given arguments in a scratch folder."""

    def run(*arguments):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            timeout=120,
            check=False,
        )

    return run


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, and gives its exit code, output and errors."""
    from pyfap.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pyfap", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return (ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def leave_out(monkeypatch):
    """Takes searches and views out of `auto` by name."""

    def leave(*names):
        for name in names:
            assert name in {row.name for row in rows_of(pyfap.Auto._table)}
            monkeypatch.setattr(pyfap.Auto, "_table", without(name, pyfap.Auto._table))

    return leave
