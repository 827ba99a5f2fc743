"""Runs the manual's examples: every `python` block, and every `sh` block line by line."""

import logging
import os
import re
import shlex
import shutil

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES.append(ROOT / "pyfap/auto/README.md")
BLOCKS = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def with_time_for_this_build(text):
    """Under the sanitizers the kernels are too slow for the examples' time limits."""
    if "ASAN_OPTIONS" not in os.environ:
        return text
    return re.sub(r"(time[-_]limit[ =])(\d+)\b", lambda it: f"{it[1]}{5 * int(it[2])}", text)


@pytest.mark.parametrize(
    "page", [it for it in PAGES if BLOCKS.search(it.read_text())], ids=lambda it: it.stem
)
def test_the_examples_run(page, tmp_path, cli, python, monkeypatch, caplog):
    # An example may set up the log. Both calls put it back afterwards.
    monkeypatch.setattr(logging.getLogger("pyfap"), "handlers", [])
    caplog.set_level(logging.WARNING, "pyfap")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    names = {}
    for language, code in BLOCKS.findall(with_time_for_this_build(page.read_text())):
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
            continue
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            assert program in ("pyfap", "python")
            outcome = cli(*arguments) if program == "pyfap" else (python(*arguments).returncode,)
            assert outcome[0] == 0, (arguments, outcome)


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.stem)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [it for it in targets if not (page.parent / it).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.stem)
def test_the_links_to_sections_find_their_headings(page):
    for file, section in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text()):
        text = (page.parent / file if file else page).read_text().lower()
        headings = re.findall(r"^#+ (.+)", text, re.MULTILINE)
        assert section in [re.sub(r"[^\w -]", "", it).replace(" ", "-") for it in headings]
