import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import pyfap
from pyfap.methods import task_for
from pyfap.rules.channel_task import ProjectChannelTask
from pyfap.rules.rule import Group, Modulo, Overlap, Separation
from tests.oracles.rules import project, rule

WIFI = Overlap((1, 0.77, 0.54, 0.31, 0.09))
PRICED, HARD = {(0, 1): 2}, [(0, 1)]


def is_routed(problem):
    return isinstance(task_for(problem), ProjectChannelTask)


@pytest.mark.parametrize(
    ("stated", "spectrum", "expected"),
    [
        (rule("r", WIFI, PRICED), [1, 6, 11], True),
        (rule("r", WIFI, PRICED), [1, 5, 9], False),
        (rule("r", WIFI, HARD), range(1, 14), True),
        (rule("r", Overlap((0, 1)), HARD), range(5), False),
        (rule("r", Overlap((1, 0, 1)), HARD), [0, 2, 4], True),
        (rule("r", Separation(2), PRICED), range(9), True),
        (rule("r", Separation(3), PRICED), range(9), False),
        (rule("r", Separation(3), PRICED), [1, 2, 5, 6], True),
        (rule("r", Separation(3), HARD, "mixed"), range(9), True),
        (rule("r", Separation(1), PRICED, "control"), range(9), False),
        (rule("r", Separation(1), {(0, 0): 1}), range(9), True),
        (rule("r", Separation(2), {(0, 0): 1}), range(9), False),
        (rule("r", Modulo(3), PRICED), range(9), False),
        (rule("r", Group(3), HARD), range(9), False),
    ],
)
def test_which_rules_the_channel_searches_take(stated, spectrum, expected):
    assert is_routed(project({"A": 2, "B": 1}, [stated], spectrum)) == expected


@pytest.mark.parametrize(("pair", "expected"), [((0, 1), True), ((0, 2), False)])
def test_a_kept_channel_adds_distances_only_where_it_binds(pair, expected):
    cells, rules = dict.fromkeys("ABC", 1), [rule("heard", WIFI, {pair: 1})]
    assert is_routed(project(cells, rules, [1, 6, 11], current={"C": [3]}, kept="C")) == expected


def test_an_endless_spectrum_around_kept_cells():
    rules = [rule("own", Separation(3), [(0, 0), (1, 1)]), rule("near", Separation(4), HARD)]
    current = {"B": [20, 20, 0], "C": [22]}
    problem = project(dict.fromkeys("ABC", 6), rules, current=current, kept="BC", objective="span")
    result = pyfap.solve(problem, seed=1)
    assert (result.status, result.objective) == ("optimal", 24)
    assert result.solution == {"A": [4, 7, 10, 13, 16, 24], **current}


def chain(kept_count):
    """Two planned cells at the end of a row of kept ones."""
    cells = {f"c{at}": 1 for at in range(2 + kept_count)}
    links = [(at, at + 1) for at in range(len(cells) - 1)]
    rules = [
        rule("co", Separation(1), links),
        rule("beside", Separation(2), dict.fromkeys(links, 1)),
    ]
    kept = list(cells)[2:]
    return project(cells, rules, [1, 2, 3], current=dict.fromkeys(kept, (1,)), kept=set(kept))


def test_kept_cells_that_bind_nobody_are_not_searched():
    problem = chain(500)
    assert task_for(problem).model.transmitters == 3
    result = pyfap.solve(problem, seed=1)
    assert (result.status, result.objective) == ("optimal", 0)
    assert (result.solution["c0"], result.solution["c1"]) == ([1], [3])


def test_many_kept_cells_on_one_channel_all_count():
    cells = {f"c{at}": 1 for at in range(21)}
    rules = [rule("co", Separation(1), {(0, at): at for at in range(1, 21)})]
    current = {f"c{at}": [1 + at % 2] for at in range(1, 21)}
    result = pyfap.solve(project(cells, rules, [1, 2], current=current, kept=current), seed=1)
    assert (result.status, result.objective, result.solution["c0"]) == ("optimal", 100, [2])


def test_a_reason_mentions_the_kept_cells():
    rules = [rule("near", Separation(2), HARD)]
    result = pyfap.solve(project({"A": 1, "B": 1}, rules, [1, 2], current={"B": [2]}, kept="B"))
    assert result.status == "infeasible"
    assert "A" in result.reason
    assert "kept" in result.reason


def test_a_check_compiles_nothing_and_a_pickle_holds_no_model():
    problem = chain(3)
    task = task_for(problem)
    assert not pyfap.check(problem, {"c0": [1], "c1": [1]}).valid
    assert "compiled" not in vars(task)
    state = task.encode({"c0": [1], "c1": [3]})
    copy = pickle.loads(pickle.dumps(task))
    assert vars(copy).keys() == {"project", "terms", "tuning", "baseline"}
    assert copy.decode(state) == task.decode(state)
    with ThreadPoolExecutor(2) as executor:
        assert pyfap.solve(problem, executor=executor, seed=1).objective == 0


def test_the_stopgap_keeps_the_kept_cells():
    problem = project({"A": 2, "B": 1}, [], [1, 2], current={"B": [9, 9]}, kept="B")
    assert task_for(problem).plain_solution() == {"A": [1, 2], "B": [9, 9]}
