import numpy as np
import pytest

import pyfap
from pyfap.csp import penalties


@pytest.mark.parametrize("most_entries", [penalties.MOST_ENTRIES, 0])
def test_coolings_alone_find_a_planted_plan(monkeypatch, leave_out, most_entries):
    monkeypatch.setattr(penalties, "MOST_ENTRIES", most_entries)
    rivals = "branching", "clauses", "messages", "reheating", "rebuilding"
    leave_out("as-cells", *(f"penalties/{it}" for it in rivals))
    rng = np.random.default_rng(1)
    plan, distances = rng.integers(8, size=24), np.abs(np.subtract.outer(range(8), range(8)))
    binary = [
        (u, v, int(rng.choice([1, 7, 10**8])) * (distances < min(abs(plan[u] - plan[v]), 3)))
        for u in range(24)
        for v in range(u)
    ]
    result = pyfap.solve(pyfap.PartialCSP([8] * 24, binary=binary), iterations=60, seed=1)
    assert result.objective == 0
