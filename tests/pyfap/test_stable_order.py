"""NumPy's default sort orders ties by the processor's instruction set, so no answer may use it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CALL = re.compile(r"\b(argsort|argpartition|(?:np|numpy)\.partition|KDTree|cKDTree)\(")
# Calls on which ties have no bearing. A plain `np.sort` gives the same values however it runs.
HARMLESS = {
    # These invert a permutation.
    "fapcore/cliques/clique.pyx": {"argsort(self.order)"},
    "fapcore/penalties/costs.pyx": {"argsort(order)"},
    "fapcore/channels/enumeration.pyx": {"argsort(self.order)"},
    "fapcore/proofs/learning.pyx": {"argsort(halves)"},
    "fapcore/penalties/messages.pyx": {"argsort(self.order)"},
    "fapcore/trees/paths.pyx": {"argsort(self.tour)"},
    "pyfap/formats/differences.py": {"argsort(rank)"},
    # All pairs within a distance, which are sorted later.
    "pyfap/channels/hexagonal.py": {"KDTree(points)"},
    # Distances and whole neighbourhoods. The tree's own order of ties is no processor's.
    "pyfap/planning/geometry.py": {"KDTree(positions)"},
    "pyfap/reports/sectors.py": {"KDTree(spots)", "KDTree(masts)"},
}


def unstable_calls(source):
    for match in CALL.finditer(source):
        end, depth = match.end(), 1
        while depth:
            depth += {"(": 1, ")": -1}.get(source[end], 0)
            end += 1
        call = source[match.start() : end]
        if not re.search(r'kind="stable",?\s*\)$|^c?KDTree\(_untied\(', call):
            yield call


def test_the_scan_finds_what_it_should():
    source = (
        'a.argsort(); np.argsort(f(b),\n kind="stable"); np.argpartition(c, 2); s.partition(".")'
    )
    assert list(unstable_calls(source)) == ["argsort()", "argpartition(c, 2)"]


@pytest.mark.parametrize("package", ["pyfap", "fapcore"])
def test_no_order_of_ties_is_left_to_the_processor(package):
    found = [
        (name, call)
        for path in sorted((ROOT / package).rglob("*"))
        if path.suffix in (".py", ".pyx", ".pxd")
        for name in [path.relative_to(ROOT).as_posix()]
        for call in unstable_calls(path.read_text(encoding="utf-8"))
        if call not in HARMLESS.get(name, ())
    ]
    assert found == []
