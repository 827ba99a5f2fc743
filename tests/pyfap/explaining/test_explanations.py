import json
import random
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

import pyfap
from pyfap import ChannelProblem
from pyfap.explaining import conflicts, explanation
from pyfap.rules.rule import Group, Modulo, Separation
from tests.oracles.rules import project, rule


def clique(size):
    return list(combinations(range(size), 2))


def identities(size, rules, **options):
    return project({f"c{at}": 1 for at in range(size)}, rules, range(504), **options)


def hard_to_colour():
    """It needs 7 colours, has no triangle, and no quick proof."""
    return ChannelProblem(
        dict.fromkeys(nx.mycielski_graph(7).edges, 1), spectrum=range(1, 7), objective="span"
    )


def test_a_site_of_four_cells_is_named_with_its_rule():
    rules = [
        rule("collision", Separation(1), clique(6)),
        rule("sectors differ", Modulo(3), [*clique(4), (4, 5)]),
        rule("one group", Group(3), [(4, 5)]),
    ]
    result = pyfap.solve(identities(6, rules, sites=tuple("SSSSTT")), iterations=5, seed=1)
    assert (result.status, result.solution, result.iterations) == ("infeasible", None, 0)
    assert (
        'at site S: the cells c0, c1, c2, c3 cannot meet the rule "sectors differ"' in result.reason
    )
    assert json.loads(json.dumps(result.to_dict()))["details"]["conflict"]["site"] == "S"
    assert result.details["nearest_breaks"] == {"sectors differ": 1}


def test_a_group_that_cannot_hold_its_cells():
    rules = [
        rule("differ", Separation(1), clique(5)),
        rule("one group", Group(3), [(0, 1), (1, 2), (2, 3)]),
    ]
    conflict = pyfap.solve(identities(5, rules), iterations=0, seed=1).details["conflict"]
    assert conflict["cells"] == ["c0", "c1", "c2", "c3"]
    assert (conflict["rules"], conflict["minimal"]) == (["differ", "one group"], True)


def test_kept_cells_that_bar_every_channel_can_be_freed():
    rules = [rule("mod 3", Modulo(3), [(0, other) for other in range(1, 5)])]
    current = {"c1": [30], "c2": [100], "c3": [200], "c4": [203]}
    problem = identities(5, rules, current=current, kept=current)
    result = pyfap.solve(problem, iterations=0, seed=1)
    conflict = result.details["conflict"]
    assert conflict["cells"] == ["c0", "c1", "c2", "c3"]
    assert [it["cell"] for it in conflict["remedies"] if it["kind"] == "free"] == ["c1", "c2", "c3"]
    assert "c1 is kept on 30" in result.reason


def test_the_band_that_lacks_a_channel_is_named():
    limits = {"control_spectrum": range(1, 5), "traffic_spectrum": range(10, 30)}
    rules = [rule("hand-over", Separation(2), clique(3), "control")]
    result = pyfap.solve(project(dict.fromkeys("ABC", 2), rules, limits=limits), seed=1)
    assert [it["text"] for it in result.details["conflict"]["remedies"]] == [
        "one more channel in the control band (5)",
        'a separation of 1 in "hand-over"',
        'pricing or dropping "hand-over"',
    ]


def test_a_conflict_without_a_clique_is_found_in_a_larger_network():
    graph = nx.disjoint_union(nx.grid_2d_graph(10, 10), nx.wheel_graph(8))
    graph.add_edge(0, 101)
    problem = ChannelProblem(dict.fromkeys(graph.edges, 1), spectrum=[1, 2, 3], objective="span")
    first, second = (pyfap.solve(problem, iterations=50, seed=3) for _ in range(2))
    assert sorted(first.details["conflict"]["cells"]) == list(range(100, 108))
    assert (first.reason, first.nearest) == (second.reason, second.nearest)


def test_fixed_cells_clash_in_an_endless_spectrum():
    gaps = dict.fromkeys(combinations("ABC", 2), 3)
    result = pyfap.solve(ChannelProblem(gaps, fixed={"A": [4], "C": [5]}), seed=1)
    assert result.details["conflict"]["cells"] == ["A", "C"]
    assert result.details["nearest_breaks"] == {"separation 3": 1}


def test_an_undecided_question_forfeits_the_claim_to_be_minimal(monkeypatch):
    monkeypatch.setattr(conflicts, "has_plan", lambda *_: None)
    result = pyfap.solve(identities(4, [rule("mod", Modulo(3), clique(4))]), iterations=0)
    assert not result.details["conflict"]["minimal"]
    assert "not proved minimal" in result.reason


@pytest.mark.parametrize("limit", [{"iterations": 2}, {"time_limit": 1}])
def test_an_unfinished_run_offers_the_nearest_plan(limit):
    problem = hard_to_colour()
    result = pyfap.solve(problem, seed=1, **limit)
    assert (result.status, result.solution) == ("unknown", None)
    faults = pyfap.check(problem, result.nearest).violations
    assert result.details["nearest_breaks"] == {"separation 1": len(faults)}
    assert "conflict" not in result.details


def test_too_few_changes_are_refused_before_any_search():
    rng = random.Random(1)
    edges = [(at + one, at + other) for at in range(0, 40, 4) for one, other in clique(4)]
    problem = ChannelProblem(dict.fromkeys(edges, 1), spectrum=range(1, 9), objective="span")
    on_air = {
        at + cell: [it] for at in range(0, 40, 4) for it in [rng.randint(1, 8)] for cell in range(4)
    }
    result = pyfap.solve(problem, initial=on_air, max_changes=29, iterations=1000, seed=1)
    assert (result.status, result.iterations) == ("infeasible", 0)
    assert result.details["changes_needed"] == {"least": 30, "most": 30}
    assert pyfap.check(problem, result.nearest).valid


def test_a_valid_plan_found_on_the_way_is_the_solution(monkeypatch):
    monkeypatch.setattr(pyfap.Auto, "_stopgap", lambda *_: None)
    graph = nx.gnp_random_graph(60, 0.2, seed=1)
    problem = ChannelProblem(dict.fromkeys(graph.edges, 1), spectrum=range(1, 6), objective="span")
    result = pyfap.solve(problem, iterations=0, seed=1)
    assert (result.status, result.reason, result.nearest) == ("feasible", None, None)
    assert pyfap.check(problem, result).objective == result.objective >= result.bound


def test_ctrl_c_keeps_what_is_proved(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(explanation, "shrunk", interrupt)
    with pytest.raises(pyfap.Interrupted) as caught:
        pyfap.solve(identities(4, [rule("mod", Modulo(3), clique(4))]), iterations=0)
    result = caught.value.result
    assert (result.status, result.stopped_by) == ("infeasible", "interrupt")
    assert not result.details["conflict"]["minimal"]


def test_a_numbered_cell_does_not_read_as_a_channel():
    problem = pyfap.ChannelProblem({}, {9: 6}, spectrum=range(1, 6), objective="span")
    reason = pyfap.solve(problem, seed=1).reason
    assert "where the spectrum is 1-5, cell 9 needs 6 channels" in reason


@pytest.mark.parametrize(("cells", "channels"), [(6, 3), (12, 7)])
def test_a_remedy_gives_the_whole_shortfall_and_the_conflict_its_place(cells, channels):
    frame = pd.DataFrame({"cell": range(cells), "site": "Hill", "carrier": "L8"})
    rules = [{"name": "co-site", "same": "site", "separation": 2}]
    result = pyfap.solve(pyfap.Project(frame, rules, spectrum=f"1-{channels}"), seed=1)
    conflict = result.details["conflict"]
    remedy = next(it for it in conflict["remedies"] if it["kind"] == "channels")
    assert (len(remedy["channels"]), remedy["scope"]) == (2 * cells - 1 - channels, "plan")
    assert (conflict["site"], conflict["carrier"]) == ("Hill", "L8")
