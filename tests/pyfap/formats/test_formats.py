import gzip
import json

import numpy as np
import openpyxl
import pytest

import pyfap
from pyfap import InputError
from pyfap.base.problem import data_of
from pyfap.formats.differences import differences
from tests.pyfap.formats.samples import CALMA, SCENARIO, TEXTS


def read(tmp_path, name, text=None, **options):
    if name == "calma":
        for file, content in (CALMA | (text or {})).items():
            if content is not None:
                (tmp_path / file).write_text(content)
        return pyfap.read(tmp_path, **options)
    (tmp_path / name).write_text(TEXTS[name] if text is None else text)
    return pyfap.read(tmp_path / name, **options)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("a.wcsp", 9),
        ("a.cnf", 1),
        ("a.wcnf", 3),
        ("new.wcnf", 3),
        ("a.tsp", 7),
        ("links.csv", 1.5),
        ("a.json", 3),
        ("calma", 7),
    ],
)
def test_each_sample_has_its_optimum(tmp_path, name, optimum):
    result = pyfap.solve(read(tmp_path, name))
    assert (result.status, result.objective) == ("optimal", optimum)


def test_the_rules_of_a_scenario(tmp_path):
    problem = read(tmp_path, "a.scen")
    assert (problem.cells, problem.spectrum) == ((1, 2, 3, "007"), (*range(10, 15), *range(17, 25)))
    assert problem.separation.toarray().tolist() == [
        [3, 2, 1, 1],
        [2, 3, 2, 1],
        [1, 2, 3, 0],
        [1, 1, 0, 3],
    ]
    plan = {1: [10, 20], 2: [13], 3: [11], "007": [24, 21]}
    assert (pyfap.check(problem, plan).valid, pyfap.check(problem, plan).objective) == (True, 0.125)
    (fault,) = pyfap.check(problem, plan | {"007": [22, 17]}).violations
    assert fault.message == "cells 007 and 1: channels 22 and 20 are 2 apart, but need 3"


def test_a_marked_channel_of_a_plan_stays(tmp_path):
    problem = read(tmp_path, "a.scen")
    (tmp_path / "old.ass").write_text("CELLS { 1 { (24, 0) (10, +); } 007 { (24, +) (11, 0); } }")
    result = pyfap.solve(problem, initial=pyfap.read_solution(problem, tmp_path / "old.ass"))
    assert (result.solution[1][0], result.solution["007"][1]) == (24, 11)


@pytest.mark.parametrize(
    "layout",
    [
        "FULL_MATRIX",
        *(
            f"{side}{diagonal}_{way}"
            for side in ("UPPER", "LOWER")
            for diagonal in ("", "_DIAG")
            for way in ("ROW", "COL")
        ),
    ],
)
def test_explicit_tsplib_layouts(tmp_path, layout):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [
        (major, minor)[:: -1 if "COL" in layout else 1] for major in range(4) for minor in range(4)
    ]
    kept = [
        (r, c)
        for r, c in cells
        if "FULL" in layout or ("DIAG" in layout if r == c else (r < c) == ("UPPER" in layout))
    ]
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    problem = read(tmp_path, "a.tsp", text + " ".join(str(matrix[cell]) for cell in kept))
    assert data_of(problem).given.values.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("kind", "cost"), [("EUC_2D", 10), ("CEIL_2D", 11), ("ATT", 4), ("GEO", 1151)]
)
def test_tsplib_rounding(tmp_path, kind, cost):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 0 10.20"
    assert pyfap.solve(read(tmp_path, "a.tsp", text)).objective == cost


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.wcsp", "q 3 2 1 9\n2 2 2\n3 0 1 2 0 0", "line 3: a function has arity 3"),
        ("a.wcsp", "q 2 2 1 9\n2 -2", "line 2: variable 1 .*interval"),
        ("a.wcsp", "q 2 2 1 9\n2 2\n2 0 1 -1 salldiff", "line 3: the keyword function 'salldiff'"),
        ("a.wcsp", "q 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1\n0 2 1", "line 5: the value 2 is outside"),
        ("a.wcsp", "q 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1", "line 4: .*cut off"),
        ("a.wcsp", f"q 1 1 2 {2**63 - 1}\n1\n1 0 {2**62} 0\n1 0 5 0", "line 4: .*overflow"),
        ("a.wcsp", "q 1000000000 2 1 9", "line 1: the number of variables"),
        ("a.cnf", "p cnf 2 2\n1 2 0\n-1", "line 3: .*cut off"),
        ("a.cnf", "p cnf 2 1\n1 3 0", "line 2: a literal is '3'"),
        (
            "a.scen",
            SCENARIO.replace("S 1;", "XY 1;"),
            "line 18: the field 'XY 1' is not understood",
        ),
        ("a.scen", SCENARIO.replace("2 007", "2 9"), "line 19: the cell 9 is unknown"),
        ("a.scen", SCENARIO.replace("10, 24", "10, 999999999"), "line 5: SPECTRUM"),
        ("a.scen", SCENARIO[:-12], "line 18: .*cut off"),
        (
            "a.tsp",
            TEXTS["a.tsp"].replace("EUC_2D", "SPECIAL"),
            "line 4: .*SPECIAL is not supported",
        ),
        ("a.json", "[" * 100_000, "nested more than"),
        ("a.json", '{"pyfap": 2, "kind": "tree"}', "format version 1"),
        (
            "a.json",
            '{"pyfap": 1, "kind": "tree", "costs": [], "maxdegree": 2}',
            "field 'maxdegree'",
        ),
        ("numbers", "1 2 3", "give --format"),
        ("calma", {"ctr.txt": "1 9 C > 5"}, "ctr.txt, line 1: the link 9 is unknown"),
        ("calma", {"VAR.TXT": "1 0\n2 5"}, "VAR.TXT, line 2: link 2 has the unknown domain 5"),
        ("calma", {"dom.txt": None}, "needs dom.txt"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_name_the_place(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text)


def test_a_small_archive_that_unpacks_to_a_lot(tmp_path):
    (tmp_path / "bomb.col.gz").write_bytes(gzip.compress(b" " * 10**7) * 300)
    with pytest.raises(InputError, match="unpacks to more than"):
        pyfap.read(tmp_path / "bomb.col.gz")


@pytest.mark.parametrize(
    ("source", "targets"),
    [
        ("philadelphia:P1", "p.col p.csv p.tsv p.xlsx p p.json.gz"),
        ("a.scen", "p.xlsx p p.json"),
        ("a.csv", "p.csv p.json"),
        ("example:links", "p p.json"),
        ("example:csp", "p.json"),
        ("a.wcsp", "p.wcsp p.json"),
        ("a.wcnf", "p.wcnf p.json"),
        ("a.cnf", "p.cnf p.wcnf"),
        ("example:chou-9", "p.xlsx p p.json"),
        ("a.tsp", "p.tsp p p.json"),
        ("example:abuali-10", "p.xlsx p p.json"),
    ],
)
def test_conversions_keep_the_problem(tmp_path, source, targets):
    problem = read(tmp_path, source) if source in TEXTS else pyfap.read(source)
    solved = pyfap.solve(problem, iterations=2, seed=1)
    for target in targets.split():
        pyfap.write(problem, tmp_path / target)
        copy = pyfap.read(tmp_path / target)
        assert differences(problem, copy) == []
        assert pyfap.check(copy, solved).objective == solved.objective


@pytest.mark.parametrize(
    ("source", "target", "lost"),
    [
        (
            "a.scen",
            "p.col",
            "labels, objective, co, adjacent, control_separation, mixed_separation, spectrum, blocked",
        ),
        ("a.scen", "p.scen", "control_separation, mixed_separation"),
        ("example:chou-9", "p.tsp", "min_degree, max_degree"),
        ("a.wcnf", "p.cnf", "weights"),
        ("example:csp", "p.wcsp", "labels, domains"),
        ("example:links", "p.csv", "cannot hold a LinkProblem"),
    ],
)
def test_a_loss_is_refused_by_name(tmp_path, source, target, lost):
    with pytest.raises(InputError, match=lost):
        pyfap.write(
            read(tmp_path, source) if source in TEXTS else pyfap.read(source), tmp_path / target
        )
    assert not (tmp_path / target).exists()


@pytest.mark.parametrize("format", ["matrix", "lower-triangle", "coordinates", "dcmst"])
def test_the_number_streams(tmp_path, format):
    problem = pyfap.random_tree_problem(7, 3 if format == "dcmst" else None, seed=1)
    pyfap.write(problem, tmp_path / "numbers", format=format, drop=["coordinates"])
    assert (
        pyfap.solve(pyfap.read(tmp_path / "numbers", format=format)).objective
        == pyfap.solve(problem).objective
    )


AWKWARD = pyfap.ChannelProblem(
    {("=SUM(A1)", "007"): 2, ("[red]x;y", "NA"): 1, ("'=b", (1, 2)): 1}, [2, 1, 0, 1, 1, 1]
)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx", "own"])
@pytest.mark.parametrize(
    "source", ["awkward", "a.scen", "example:links", "example:csp", "a.wcnf", "example:chou-9"]
)
def test_solutions_come_back_as_they_were(tmp_path, source, suffix):
    problem = (
        AWKWARD
        if source == "awkward"
        else read(tmp_path, source)
        if source in TEXTS
        else pyfap.read(source)
    )
    own = {"a.scen": ".ass", "awkward": "", "example:chou-9": ".json.gz"}.get(source, ".sol")
    result, path = (
        pyfap.solve(problem, iterations=9, seed=1),
        tmp_path / f"plan{own if suffix == 'own' else suffix}",
    )
    pyfap.write_solution(problem, result, path)
    assert pyfap.read_solution(problem, path) == result.solution


def test_labels_stay_text(tmp_path, cli):
    pyfap.write(AWKWARD, tmp_path / "p.json")
    assert "[red]x;y" in cli("solve", "p.json")[1]
    for name in ("plan.xlsx", "plan.csv"):
        assert cli("solve", "p.json", "--output", name)[0] == 0
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"]["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")
    assert '"\'=SUM(A1)"' in (tmp_path / "plan.csv").read_text()


def test_the_published_plans_have_their_stated_costs(data, cli):
    costs = {
        "siemens1-k-thin": 2.20012,
        "siemens1-siemens": 2.30105,
        "siemens2-glamorgan": 14.27535,
        "siemens4-k-thin": 77.24647,
    }
    for plan, cost in costs.items():
        (scenario,) = (data / "cost259").glob(plan.split("-")[0] + ".scen*")
        code, out, _ = cli("check", scenario, data / "cost259" / "plans" / f"{plan}.ass", "--json")
        assert (code, round(json.loads(out)["objective"], 5)) == (0, cost)
