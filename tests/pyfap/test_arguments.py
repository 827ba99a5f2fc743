"""Arguments from Python are read as meant, or are refused or noted with the cause."""

import itertools
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import pyfap
from pyfap import ChannelProblem, LinkProblem, MaxSat, PartialCSP, SubsetProblem, TreeProblem

pytestmark = pytest.mark.filterwarnings("error::pyfap.InputWarning")

POINTS = pd.DataFrame({"y": [0, 0, 0], "x": [0, 1, 10]}, index=list("abc"))
GAPS = pd.DataFrame([[1, 2, 0], [2, 1, 3], [0, 3, 1]], index=list("ABC"), columns=list("ABC"))
LINE = [(0, 0), (3, 4), (30, 40), (6, 8)]


def best(problem):
    return pyfap.solve(problem, seed=0, time_limit=10)


def cautioned(text):
    return pytest.warns(pyfap.InputWarning, match=text)


def refused(text):
    return pytest.raises(pyfap.InputError, match=text)


def gaps_of(problem):
    order = [problem.cells.index(cell) for cell in "ABC"]
    return problem.separation.toarray()[np.ix_(order, order)].tolist()


def cost_of(problem, *values):
    return pyfap.check(problem, dict(zip(problem.variables, values, strict=True))).objective


@pytest.mark.parametrize(
    "points",
    [
        POINTS,
        POINTS.astype("Int64"),
        POINTS.rename_axis("node").reset_index(),
        POINTS.rename(columns=str.upper),
    ],
)
def test_points_go_by_label(points):
    problem = TreeProblem(points=points, nodes=list("cab"))
    assert problem.coordinates.tolist() == [[10, 0], [0, 0], [1, 0]]


def test_points_without_labels_go_by_order():
    bare = POINTS.reset_index(drop=True)
    assert TreeProblem(points=bare, nodes=list("cab")).coordinates[:, 0].tolist() == [0, 1, 10]
    with cautioned("numbered rows"):
        assert TreeProblem(points=bare, nodes=[2, 0, 1]).coordinates[:, 0].tolist() == [0, 1, 10]
    with cautioned("go by order"):
        assert TreeProblem(points=POINTS, nodes=[7, 8, 9]).coordinates[:, 0].tolist() == [0, 1, 10]
    with refused("unknown node 'c'"):
        TreeProblem(points=POINTS, nodes=list("abd"))


@pytest.mark.parametrize("cells", [[2, 0, 1], [3, 1, 2], list("CAB")])
@pytest.mark.parametrize("index", [None, [1, 2, 0], [5, 5, 9]])
def test_columns_of_one_frame_go_row_by_row(cells, index):
    columns = {"cell": cells, "trx": [3, 1, 2], "site": list("pqr"), "x": [7, 8, 9], "y": 0}
    table = pd.DataFrame(columns | {"fixed": [[4], None, None]}, index=index)
    problem = ChannelProblem(
        {},
        table.trx,
        cells=table.cell,
        sites=table.site,
        coordinates=table[["x", "y"]],
        fixed=table.fixed,
    )
    assert (problem.demand.tolist(), problem.sites) == ([3, 1, 2], tuple("pqr"))
    assert problem.coordinates[:, 0].tolist() == [7, 8, 9]
    assert 4 in best(problem).solution[cells[0]]


def test_a_series_goes_by_label():
    demand = pd.Series({"C": 3, "A": 1, "B": 2})
    for given in (demand, demand.to_frame(), demand.rename_axis("cell").reset_index()):
        assert ChannelProblem(GAPS, given, cells=list("ABC")).demand.tolist() == [1, 2, 3]
    with cautioned("not for row numbers"):
        problem = ChannelProblem({}, pd.Series([3, 1, 2]), cells=[2, 0, 1])
    assert problem.demand.tolist() == [2, 3, 1]


def test_row_numbers_that_could_be_labels():
    table = pd.DataFrame({"cell": [1, 2, 3], "trx": [1, 4, 5]})
    with cautioned("not for row numbers"):
        ChannelProblem({}, table.trx[table.trx > 1], cells=table.cell)
    for demand in (table.trx.sort_values(ascending=False), table.set_index("cell").trx):
        assert ChannelProblem({}, demand, cells=table.cell).demand.tolist() == [1, 4, 5]


def test_missing_values_in_a_series():
    values = pd.Series({"c": 1, "a": pd.NA, "b": 2}, dtype="Int64")
    assert TreeProblem(points=POINTS, max_degree=values).max_degree.tolist() == [2, 2, 1]
    with cautioned("demand has no value for a: 1 is assumed"):
        assert ChannelProblem({}, values).demand.tolist() == [1, 1, 2]


LONG = pd.DataFrame({"to": ["B", "B"], "separation": [2, 3], "From": ["A", "C"]})


@pytest.mark.parametrize(
    "frame",
    [
        GAPS[list("CAB")],
        GAPS.loc[list("BCA")].astype("Int64"),
        GAPS.reset_index(),
        GAPS.astype("Int64").where(np.tri(3, dtype=bool)),
        LONG,
        LONG.convert_dtypes().assign(remark="new"),
        LONG.set_index(["From", "to"]).separation,
        pd.DataFrame([("A", "B", 2), ("C", "B", 3), ("A", "C", 0)]),
    ],
)
def test_every_shape_of_a_frame_of_pairs(frame):
    assert gaps_of(ChannelProblem(frame)) == GAPS.to_numpy().tolist()


def test_directed_pairs_keep_their_direction():
    long = pd.DataFrame({"to": ["B"], "adjacent": [0.25], "co": [0.5], "from": ["A"]})
    pivot = long.pivot(index="from", columns="to", values="co")
    for co in (long, pivot):
        problem = ChannelProblem({}, cells=list("BA"), co=co, adjacent=long, spectrum=[1, 2])
        assert pyfap.check(problem, {"A": [1], "B": [1]}).objective == 0.5
        assert pyfap.check(problem, {"A": [1], "B": [2]}).objective == 0.25
    problem = ChannelProblem({}, 2, cells=list("BA"), mixed_separation=LONG[:1])
    assert not pyfap.check(problem, {"A": [1, 9], "B": [5, 2]})
    assert pyfap.check(problem, {"B": [1, 9], "A": [5, 2]})


def test_faults_in_frames_of_pairs():
    with cautioned(r"no value for the pair \('C', 'B'\)"):
        ChannelProblem(LONG.assign(separation=[2, pd.NA]))
    with refused("row 1: to is missing"):
        ChannelProblem(LONG.assign(to=["B", None]))
    with refused("the columns co beside its pairs"):
        ChannelProblem(LONG.rename(columns={"separation": "co"}))
    with refused("has shape"):
        ChannelProblem(pd.DataFrame(np.ones((2, 3))))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ChannelProblem([[1, pd.NA], [1, 1]]),
        lambda: ChannelProblem({}, [1, pd.NA], cells=["A", "B"]),
        lambda: ChannelProblem({}, spectrum=pd.Series([1, pd.NA], dtype="Int64")),
        lambda: ChannelProblem({}, spectrum=pd.Series([True, False])),
        lambda: TreeProblem({(0, 1): pd.NA}),
        lambda: TreeProblem(points=POINTS.astype("Int64").where(POINTS < 5)),
        lambda: PartialCSP([2], {0: [1, pd.NA]}),
        lambda: PartialCSP([2, 2], binary={(0, 1): pd.DataFrame([[1, pd.NA], [1, 1]])}),
        lambda: MaxSat([[1]], pd.Series([pd.NA], dtype="Int64")),
    ],
)
def test_a_missing_number_that_is_needed_is_refused(make):
    with refused("expected a"):
        make()


@pytest.mark.parametrize(
    "allowed",
    [
        pd.Series({"B": [7], "A": [1, 2]}),
        pd.DataFrame({"B": [7, None], "A": [1, 2]}),
        pd.DataFrame({"B": [7, None], "A": [1, 2]}).T,
        pd.DataFrame({"channel": [1, 7, 2], "cell": list("ABA")}),
        pd.DataFrame({7: [False, True], 1: [True, False], 2: [True, False]}, index=list("AB")),
    ],
)
def test_lists_of_channels_from_pandas(allowed):
    problem = ChannelProblem({}, cells=list("AB"), allowed=allowed)
    plans = itertools.product(range(9), repeat=2)
    assert [(a, b) for a, b in plans if pyfap.check(problem, {"A": [a], "B": [b]})] == [
        (1, 7),
        (2, 7),
    ]


def test_penalty_tables_go_by_value():
    domains = {"u": ["r", "g"], "v": [10, 20, 30]}
    table = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=domains["u"], columns=domains["v"])
    shuffled = table.loc[["g", "r"], [30, 10, 20]]
    for given in (shuffled, shuffled.T, shuffled.stack(), pd.DataFrame(table.to_numpy())):
        problem = PartialCSP(domains, binary={("u", "v"): given})
        costs = [cost_of(problem, *it) for it in itertools.product(*domains.values())]
        assert costs == [1, 2, 3, 4, 5, 6]
    unary = pd.DataFrame({"v": {30: 7, 10: 1, 20: 0}, "u": {"g": 20, "r": 0}})
    for given in (unary, unary.T, {name: unary[[name]].dropna() for name in unary}):
        assert cost_of(PartialCSP(domains, given), "g", 30) == 27


def test_named_axes_say_which_way_a_table_lies():
    table = pd.DataFrame([[0, 1], [5, 0]]).rename_axis(index="v", columns="u")
    assert cost_of(PartialCSP({"u": 2, "v": 2}, binary={("u", "v"): table}), 0, 1) == 5


def test_many_tables_keep_their_own_values():
    rng = np.random.default_rng(0)
    kinds = [
        lambda: rng.integers(9, size=(2, 2)),
        lambda: rng.integers(9, size=(2, 2)).astype(float),
        lambda: rng.integers(9, size=(2, 2)) / 4,
        lambda: (rng.integers(9, size=(2, 2)) / 4).tolist(),
    ]
    tables = {pair: kinds[rng.integers(4)]() for pair in itertools.combinations(range(50), 2)}
    values = rng.integers(2, size=50).tolist()
    total = sum(table[values[u]][values[v]] for (u, v), table in tables.items())
    assert cost_of(PartialCSP([2] * 50, binary=tables), *values) == total
    with refused(r"binary\[48, 49\] at 1, 0 is nan"):
        PartialCSP([2] * 50, binary=tables | {(48, 49): np.array([[0, 0], [math.nan, 0]])})


@pytest.mark.parametrize("real", [0.5, 2.0])
def test_a_large_integer_stays_exact_beside_reals(real):
    problem = PartialCSP([2, 2], {0: [2**60 + 1, math.inf], 1: [real, 0]})
    assert pyfap.check(problem, {0: 0, 1: 1}).penalties[0].amount == 2**60 + 1


def test_links_from_frames():
    domains = pd.DataFrame({"link": list("aabb"), "frequency": [10, 20, 10, 20]})
    rules = pd.DataFrame(
        {"cost": [None, 7], "distance": [5, 0], "from": "a", "to": "b", "operator": [">", "="]}
    )
    table = pd.DataFrame({"now": [10, 10], "price": [3, None]}, index=list("ba"))
    result = best(LinkProblem(domains, rules, assigned=table.now, mobility=table.price))
    assert (result.objective, result.solution) == (10, {"a": 10, "b": 20})


def test_weights_of_clauses_go_by_label():
    clauses = pd.Series({"yes": [1], "no": [-1]})
    assert MaxSat(clauses, pd.Series({"no": 2, "yes": 5})).weights == (5, 2)
    assert MaxSat(pd.DataFrame([[1, -2], [2, None]])).clauses == ((1, -2), (2,))


MARKS = np.array([[0, 0, 1, 1], [1, 1, 0, 0]])
MARKED = pd.DataFrame(MARKS, columns=list("abcd"), index=["far", "near"])


@pytest.mark.parametrize(
    "subsets",
    [
        MARKS,
        MARKS > 0,
        (MARKS > 0).tolist(),
        scipy.sparse.csr_array(MARKS),
        pd.DataFrame(MARKS),
        MARKED[list("dacb")],
        MARKED[list("dacb")].T > 0,
        dict(MARKED[list("dacb")].T.items()),
        pd.DataFrame({"node": list("cadb"), "subset": [1, 2, 1, 2]}),
    ],
)
def test_a_matrix_marks_the_members(subsets):
    problem = SubsetProblem(points=LINE, nodes=list("abcd"), subsets=subsets)
    assert problem.subsets == [["c", "d"], ["a", "b"]]


def test_marks_are_told_from_the_nodes_0_and_1():
    assert SubsetProblem(points=LINE, subsets=MARKS > 0).subsets == [[2, 3], [0, 1]]
    assert SubsetProblem(points=LINE[:2], subsets=[[0, 1]]).subsets == [[0, 1]]
    with cautioned("read as marks"):
        assert SubsetProblem(points=LINE, subsets=MARKS).subsets == [[2, 3], [0, 1]]
    with refused("2 marks, expected 4"):
        SubsetProblem(points=LINE, subsets=MARKS.T > 0)
    with refused("a row for each subset"):
        SubsetProblem(points=LINE, subsets=np.eye(4, 3, dtype=int))


def test_weights_of_a_clique():
    graph = nx.Graph([(0, 1)])
    graph.add_node(2, w=9)
    with refused("no node of the graph has the attribute 'weight', though some have 'w'"):
        pyfap.max_clique(graph, "weight")
    with cautioned("missing from 2 of 3 nodes"):
        assert pyfap.max_clique(graph, "w").objective == 9
    assert pyfap.max_clique(graph, pd.Series({2: 5, 0: 3, 1: 4})).objective == 7
    assert pyfap.max_clique(nx.complete_graph(3), "weight").objective == 3


def test_attributes_that_edges_lack():
    graph = nx.path_graph(3)
    assert best(TreeProblem.from_networkx(graph)).objective == 2
    graph.edges[0, 1]["km"] = 5
    with cautioned("though some have 'km'"):
        TreeProblem.from_networkx(graph)
    with cautioned(r"missing from 1 of 2 edges, such as \(1, 2\)"):
        assert "km" in ChannelProblem.from_networkx(graph, separation="km").notes[0]


def test_symmetry_up_to_rounding():
    assert best(TreeProblem([[0, 0.1 + 0.2], [0.3, 0]])).objective == 0.3
    single = np.float32(0.3)
    assert (
        best(TreeProblem(np.float32([[0, single], [np.nextafter(single, 1), 0]]))).objective
        == single
    )
    for one, other in ((0.3, 0.3000001), (10**12, 10**12 - 1)):
        with refused("not symmetric"):
            TreeProblem([[0, one], [other, 0]])


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil"])
def test_one_triangle_of_a_sparse_matrix(layout):
    costs = scipy.sparse.coo_array(([0, 2, 3], ([0, 0, 1], [1, 2, 2])), shape=(3, 3))
    for triangle in (costs, costs.T):
        assert best(TreeProblem(triangle.asformat(layout))).objective == 2
    with refused("not symmetric"):
        TreeProblem(scipy.sparse.coo_array(([1, 2], ([0, 2], [1, 0])), shape=(3, 3)))


def test_a_report_is_true_if_valid():
    problem = ChannelProblem({("A", "B"): 2})
    assert pyfap.check(problem, {"A": [1], "B": [3]})
    assert not pyfap.check(problem, {"A": [1], "B": [2]})


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        ("Oslo", "OSLO", "case"),
        ("Oslo", "Oslo\xa0", "spaces"),
        ("Oslo", "\ufeffOs\u200blo", "invisible"),
        ("Orl\xe9ans", "Orle\u0301ans", "accents"),
    ],
)
def test_labels_that_look_alike(one, other, cause):
    pair, domains = {(one, other): 1}, {one: [1], other: [1]}
    for kind, given in (
        (ChannelProblem, pair),
        (TreeProblem, pair),
        (LinkProblem, domains),
        (PartialCSP, domains),
    ):
        with cautioned(cause):
            assert cause in kind(given).notes[0]


def test_a_number_and_its_text_are_one_label():
    with cautioned("both 1 and '1'"):
        assert ChannelProblem({(1, 2): 1, ("1", 3): 1}).cells == (1, 2, 3)
    with refused("1 is listed twice, also as '1'"):
        ChannelProblem({}, cells=[1, "1"])


PAIR = {("A", "B"): 1}


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: ChannelProblem(PAIR, co=PAIR), "interference .* no spectrum"),
        (lambda: ChannelProblem(PAIR, co=PAIR, spectrum=[1], objective="span"), "interference"),
        (lambda: ChannelProblem(PAIR, traffic_separation=PAIR), "traffic_separation"),
        (lambda: ChannelProblem(PAIR, spectrum=[1, 2], blocked={"A": [512]}), "blocked"),
        (lambda: TreeProblem(PAIR, metric="rounded"), "metric"),
        (lambda: TreeProblem(points=LINE, coordinates=LINE), "coordinates"),
        (lambda: LinkProblem({0: [1], 1: [2]}, [(0, 1, ">", 0, 5)], objective="span"), "costs"),
    ],
)
def test_an_argument_without_effect(make, text):
    with cautioned(text):
        assert "no effect" in make().notes[0]


def test_pandas_is_not_imported():
    code = (
        "import sys, pyfap; pyfap.PartialCSP([2], {0: {1: 1}}); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0
