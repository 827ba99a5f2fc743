import re

import pyfap
from tests.conftest import ROOT


def test_the_stub_and_the_manual_list_every_public_name():
    stub, manual = (ROOT / "pyfap/__init__.pyi").read_text(), (ROOT / "docs/api.md").read_text()
    assert sorted(re.findall(r" as (\w+)", stub)) == pyfap.__all__
    for name in pyfap.__all__:
        assert getattr(pyfap, name).__name__ == name
        assert f"`{name}" in manual
