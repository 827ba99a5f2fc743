import doctest
import re

import pyfap
from tests.conftest import ROOT


def test_the_stub_and_the_manual_list_every_public_name():
    stub, manual = (
        (ROOT / "pyfap/__init__.pyi").read_text(),
        (ROOT / "docs/reference.md").read_text(),
    )
    assert sorted(re.findall(r" as (\w+)", stub)) == pyfap.__all__
    for name in pyfap.__all__:
        assert getattr(pyfap, name).__name__.removeprefix("pyfap.") == name
        assert f"::: pyfap.{name}\n" in manual


def test_the_stub_and_the_tutorial_list_every_name_of_the_genetic_parts():
    stub = (ROOT / "pyfap/ga/__init__.pyi").read_text()
    assert sorted(re.findall(r" as (\w+)", stub)) == pyfap.ga.__all__ == dir(pyfap.ga)
    for name in pyfap.ga.__all__:
        assert getattr(pyfap.ga, name).__name__ == name
        assert re.search(rf"`(ga\.)?{name}", (ROOT / "docs/genetic.md").read_text())


def test_the_docstrings_stand_alone_and_their_examples_run():
    runner = doctest.DocTestRunner()
    for name in pyfap.__all__:
        text = getattr(pyfap, name).__doc__
        assert "docs/" not in text
        runner.run(doctest.DocTestParser().get_doctest(text, {"pyfap": pyfap}, name, None, 0))
    assert runner.tries > 40
    assert not runner.failures
