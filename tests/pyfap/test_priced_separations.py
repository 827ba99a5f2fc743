"""Priced separations: their forms, the check, the search, files, and the Cardiff format."""

import pickle
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfap
from pyfap import ChannelProblem, InputError
from pyfap.base.problem import data_of

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")

ENTRIES = [("A", "B", 2, 5), ("A", "B", 4, 1), ("B", "C", 3, 2.5)]
CARDIFF = " p band 3 3 \r\n e 0 1 2 50 \r\n e 0 2 0 7\r\n e 1 2 1 1\r\n"


def small(entries=ENTRIES, **options):
    return ChannelProblem({}, priced_separation=entries, spectrum=range(1, 5), **options)


def random_case(seed):
    rng = np.random.default_rng(seed)
    entries = [
        (*rng.integers(4, size=2).tolist(), int(rng.integers(1, 5)), int(rng.integers(1, 9)))
        for _ in range(9)
    ]
    problem = ChannelProblem(
        {(0, 1): 2},
        [2, 1, 1, 2],
        cells=range(4),
        spectrum=[1, 2, 3, 5, 6],
        co={(2, 3): 0.5},
        blocked={2: [3]},
        priced_separation=entries,
    )
    return problem, entries


def valid_plans(entries):
    """Each with its cost, by plain Python."""
    band = [1, 2, 3, 5, 6]
    for plan in product(*(combinations(band, demand) for demand in (2, 1, 1, 2))):
        if plan[2] != (3,) and all(abs(it - plan[1][0]) >= 2 for it in plan[0]):
            cost = 0.5 * (plan[2][0] in plan[3])
            for u, v, distance, price in entries:
                pairs = combinations(plan[u], 2) if u == v else product(plan[u], plan[v])
                cost += price * sum(abs(a - b) < distance for a, b in pairs)
            yield dict(enumerate(map(list, plan))), cost


@pytest.mark.parametrize(
    "form",
    [
        iter([("B", "C", 3, 2.5), ("B", "A", 4, 1), ("A", "B", 2, 5), ("A", "C", 0, 9)]),
        {("A", "B"): [(2, 5), (4, 1)], ("C", "B"): (3, 2.5)},
        {("A", "B"): {2: 5, 4: 1}, ("B", "C"): [3, 2.5]},
        pd.DataFrame(ENTRIES),
        pd.DataFrame(ENTRIES, columns=["From", "To", "Distance", "Price"]).iloc[:, ::-1],
    ],
)
def test_every_form_gives_the_same_entries(form):
    problem = small(form, cells=["A", "B", "C"])
    assert problem.objective == "interference"
    assert problem.to_dict()["priced_separation"] == ENTRIES


def test_the_entries_name_the_cells():
    assert small().cells == ("A", "B", "C")


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([("A", "B", 2)], "expected .cell, cell, distance, price"),
        ({("A", "B"): 2}, "expected .distance, price"),
        ([("A", "B", 1.5, 1)], "distance of priced_separation"),
        ([("A", "B", 1, -1)], "price of priced_separation"),
        ([("A", "B", 1, "dear")], "priced_separation"),
        ([("A", "B", 1, np.inf)], "price of priced_separation"),
        ([("A", "Z", 1, 1)], "Z"),
        (pd.DataFrame(ENTRIES, columns=["from", "to", "x", "y"]), "distance and price"),
    ],
)
def test_bad_entries_are_named(entries, message):
    with pytest.raises(InputError, match=message):
        small(entries, cells=["A", "B", "C"])


@pytest.mark.parametrize("seed", range(5))
def test_check_and_search_agree_with_brute_force(seed):
    problem, entries = random_case(seed)
    plans = list(valid_plans(entries))
    for plan, cost in plans[::17]:
        report = pyfap.check(problem, plan)
        assert report.valid
        assert report.objective == cost == sum(report.contributors.values())
    result = pyfap.solve(problem, iterations=300, seed=1)
    assert (result.status, result.objective) == ("optimal", min(cost for _, cost in plans))


@pytest.mark.parametrize("seed", range(3))
def test_replanning_keeps_to_the_limit(seed):
    problem, entries = random_case(seed)
    plans = list(valid_plans(entries))
    before = max(plans, key=lambda it: it[1])[0]
    within = [
        cost
        for plan, cost in plans
        if sum(len(set(plan[cell]) - set(before[cell])) for cell in plan) <= 1
    ]
    result = pyfap.solve(problem, initial=before, max_changes=1, iterations=60, seed=1)
    assert (result.objective, len(result.changes)) == (min(within), 1)


def test_hard_separations_that_cannot_hold_are_explained():
    problem = ChannelProblem({("A", "C"): 4}, priced_separation=ENTRIES, spectrum=range(1, 5))
    assert pyfap.solve(problem, iterations=50, seed=1).status == "infeasible"


@pytest.mark.parametrize("method", ["greedy", "clique-ga", "conflict-ea", "crossover-ga"])
def test_methods_that_cannot_see_the_prices_refuse(method):
    with pytest.raises(InputError, match="with priced separations"):
        pyfap.solve(small(), method)


def test_prices_without_a_spectrum_get_a_caution():
    with pytest.warns(pyfap.InputWarning, match="priced_separation has no effect"):
        ChannelProblem({}, priced_separation=ENTRIES)


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "folder"])
def test_files_keep_the_prices(tmp_path, name):
    problem = small(co={("A", "C"): 1}, demand=2)
    pyfap.write(problem, tmp_path / name)
    assert pyfap.read(tmp_path / name).to_dict() == problem.to_dict()


@pytest.mark.parametrize("name", ["p.col", "p.scen"])
def test_other_formats_refuse_to_lose_them(tmp_path, name):
    with pytest.raises(InputError, match="would lose.*priced_separation"):
        pyfap.write(small(), tmp_path / name)


def test_a_relations_table(tmp_path):
    path = tmp_path / "relations.csv"
    path.write_text("from,to,Priced separation,Price\nA,B,2,5\nB,A,4,1\nB,C,3,2.5\n")
    problem = pyfap.read(path, channels=4)
    assert problem.to_dict() == small().to_dict()
    path.write_text("from,to,priced_separation,price\nA,B,2,\n")
    with pytest.raises(InputError, match="line 2.*fill in both"):
        pyfap.read(path)


def test_a_record_that_was_stored_without_prices_opens():
    data = data_of(ChannelProblem({("A", "B"): 2}))
    state = data.__getstate__()
    del state["priced_gaps"]
    old = type(data).__new__(type(data))
    old.__setstate__(state)
    assert old.plain() == data.plain()
    assert pickle.loads(pickle.dumps(small())).to_dict() == small().to_dict()


@pytest.mark.parametrize("name", ["a.ctr", "a.CTR.txt", "a.txt"])
def test_cardiff_distances_are_at_most(tmp_path, name):
    (tmp_path / name).write_text(CARDIFF)
    problem = pyfap.read(tmp_path / name, channels=4)
    assert pyfap.check(problem, {0: [1], 1: [3], 2: [1]}).objective == 57
    assert pyfap.check(problem, {0: [1], 1: [4], 2: [2]}).objective == 0
    assert not any("no effect" in it for it in problem.notes)
    with pytest.raises(InputError, match="--channels K"):
        pyfap.read(tmp_path / name)
    with pytest.raises(InputError, match="--format cardiff"):
        pyfap.read(tmp_path / name, format="dimacs", channels=4)
    pyfap.write(problem, tmp_path / "b.ctr", drop=["spectrum", "objective"])
    assert pyfap.read(tmp_path / "b.ctr", channels=4).to_dict() == problem.to_dict()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 3", "3 4", "line 1.*cut off"),
        ("e 1 2 1 1", "e 1 2 1", "line 4.*WEIGHT"),
        ("e 1 2", "e 1 3", "line 4.*the cell"),
        ("e 1 2", "e 1 1", "line 4.*itself"),
        ("0 7", "0 -7", "line 3.*the weight"),
    ],
)
def test_cardiff_faults_name_the_line(tmp_path, old, new, message):
    (tmp_path / "a.ctr").write_text(CARDIFF.replace(old, new))
    with pytest.raises(InputError, match=message):
        pyfap.read(tmp_path / "a.ctr", channels=4)


WORDS = st.sampled_from(
    ["e", "p", "c", "\n", "0", "1", "3", "-1", "2.5", "1e99", "9" * 20, "x", ""]
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 22), WORDS), max_size=3))
def test_a_damaged_cardiff_file_is_read_or_refused(tmp_path_factory, damage):
    words = " \n ".join(" ".join(line.split()) for line in CARDIFF.splitlines()).split(" ")
    words.append("")
    for at, word in damage:
        words[at] = word
    path = tmp_path_factory.getbasetemp() / "fuzz.ctr"
    path.write_text(" ".join(words))
    try:
        problem = pyfap.read(path, format="cardiff", channels=1)
    except InputError as error:
        assert "fuzz.ctr" in str(error)
        return
    lines = [line.split() for line in path.read_text().splitlines()]
    weights = [float(it[4]) if it[4:] else 1 for it in lines if it[:1] == ["e"]]
    assert pyfap.check(problem, {cell: [1] for cell in problem.cells}).objective == sum(weights)
