import pytest

import pyfap


@pytest.mark.parametrize("source", ["example:links", "example:csp"])
def test_a_table_is_not_written_for_an_unknown_label(tmp_path, source):
    with pytest.raises(pyfap.InputError, match="unknown"):
        pyfap.write_solution(pyfap.read(source), {"nowhere": 1}, tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


def test_a_table_is_not_written_for_a_fractional_frequency(tmp_path):
    problem = pyfap.read("example:links")
    with pytest.raises(pyfap.InputError, match="the frequency of link"):
        pyfap.write_solution(problem, {problem.links[0]: 1.5}, tmp_path / "plan.csv")
