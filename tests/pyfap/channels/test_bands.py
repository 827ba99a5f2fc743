import random

import pytest

import pyfap
from pyfap.methods import task_for
from tests.oracles.case import Prices
from tests.oracles.channels import channels

GAPS = {("A", "A"): 2, ("A", "B"): 1, ("B", "C"): 1, ("A", "C"): 1}


def banded(**changes):
    given = {"control_spectrum": [1, 2, 3], "traffic_spectrum": range(10, 16), "objective": "span"}
    return pyfap.ChannelProblem(GAPS, {"A": 3, "B": 2, "C": 1}, **given | changes)


def bands(problem):
    return problem.control_spectrum, problem.traffic_spectrum


@pytest.mark.parametrize("method", ["auto", "greedy", "clique-ga", "conflict-ea"])
def test_each_method_keeps_to_the_bands(method):
    plan = pyfap.solve(banded(), method, iterations=20, seed=1).solution
    assert sorted(own[0] for own in plan.values()) == [1, 2, 3]
    assert min(plan["A"][1:] + plan["B"][1:]) >= 10


def test_the_spectrum_stands_in_for_a_missing_band():
    problem = banded(traffic_spectrum=None, spectrum=[3, 4])
    assert (bands(problem), problem.spectrum) == (((1, 2, 3), (3, 4)), (1, 2, 3, 4))
    with pytest.raises(pyfap.InputError, match="traffic_spectrum is missing"):
        banded(traffic_spectrum=None)
    with pytest.warns(pyfap.InputWarning, match="spectrum has no effect"):
        banded(spectrum=[1, 2])


def test_replace():
    problem = banded(traffic_spectrum=[8, 9])
    assert bands(problem.replace(name="other")) == ((1, 2, 3), (8, 9))
    assert bands(problem.replace(control_spectrum=[4])) == ((4,), (8, 9))
    assert bands(problem.replace(control_spectrum=None)) == ((1, 2, 3, 8, 9), (8, 9))
    assert bands(problem.replace(spectrum=[5], control_spectrum=[4])) == ((4,), (5,))
    merged = problem.replace(spectrum=[5, 6])
    assert (bands(merged), merged.spectrum) == ((None, None), (5, 6))
    split = merged.replace(control_spectrum=[1], traffic_spectrum=[2])
    assert (bands(split), split.notes) == (((1,), (2,)), ())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"control_spectrum": [1, 5]}, "need 3 different control channels, but only 2"),
        ({"traffic_spectrum": [10]}, "too few traffic channels are allowed for the cells A"),
        ({"traffic_spectrum": [10, 11]}, "traffic channels are far enough apart for the cells A"),
        ({"fixed": {"C": [10]}}, "too few control channels are allowed for the cells C"),
    ],
)
def test_a_reason_names_the_band(changes, reason):
    result = pyfap.solve(banded(**changes), seed=1)
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_new_control_channel_is_a_change():
    problem = pyfap.ChannelProblem({}, {"A": 2}, control_spectrum=[1], traffic_spectrum=[1, 2])
    assert pyfap.solve(problem, initial={"A": [2, 1]}, max_changes=1).status == "infeasible"
    assert len(pyfap.solve(problem, initial={"A": [2, 1]}, max_changes=2).changes) == 2


@pytest.mark.parametrize("method", ["auto", "conflict-ea"])
def test_the_control_channel_makes_room_in_a_full_traffic_band(method):
    problem = banded(control_spectrum=[1, 2], traffic_spectrum=[1, 2, 3], objective="violations")
    tight = problem.replace(
        demand={"A": 5, "B": 5, "C": 5}, control_spectrum=[1, 2, 9], traffic_spectrum=[1, 2, 3, 4]
    )
    for seed in range(5):
        plan = pyfap.solve(tight, method, iterations=3, seed=seed).solution
        assert list(plan.values()) == [[9, 1, 2, 3, 4]] * 3
    assert task_for(tight).plain_solution() == plan
    assert pyfap.check(problem, task_for(problem).plain_solution()).valid


@pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
@pytest.mark.parametrize("seed", range(60))
def test_published_methods_give_valid_plans(seed):
    rng = random.Random(seed)
    objective = rng.choice(["span", "violations", "interference"])
    case = channels(rng, Prices(rng, 1, 0), objective)
    for method in ["conflict-ea", *(["greedy", "clique-ga"] if objective == "span" else [])]:
        result = pyfap.solve(case.problem, method, iterations=3, seed=seed)
        assert result.solution is None or case.value(result.solution) == result.objective
        assert result.status != "infeasible" or not case.solutions


@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "folder"])
def test_round_trip(tmp_path, name):
    pyfap.write(banded(), tmp_path / name)
    assert bands(pyfap.read(tmp_path / name)) == bands(banded())


@pytest.mark.parametrize("name", ["problem.scen", "problem.csv", "problem.col"])
def test_other_formats_refuse_to_lose_the_bands(tmp_path, name):
    with pytest.raises(pyfap.InputError, match="lose: .*control_spectrum, traffic_spectrum"):
        pyfap.write(banded(), tmp_path / name)


def test_a_file_without_bands_does_not_mention_them(tmp_path):
    problem = banded().replace(spectrum=range(1, 9))
    pyfap.write(problem, tmp_path / "problem.json")
    pyfap.write(problem, tmp_path / "folder")
    for name in ("problem.json", "folder/settings.csv"):
        assert "_spectrum" not in (tmp_path / name).read_text()
