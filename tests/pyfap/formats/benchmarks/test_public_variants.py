"""The forms in which benchmark files are published, and what the readers say of them."""

import bz2
import itertools
import math
import random
import warnings

import pytest

import pyfap
from pyfap import InputError
from pyfap.base.notes import InputWarning
from pyfap.base.problem import data_of
from pyfap.formats.benchmarks import cost259_plan
from pyfap.formats.reading import ensure_input_survives
from tests.pyfap.formats.samples import (
    CALMA,
    COUNTED_CALMA,
    SCENARIO,
    TEXTS,
    binary_dimacs,
)

pytestmark = pytest.mark.filterwarnings("error::pyfap.base.notes.InputWarning")


@pytest.fixture
def read(tmp_path):
    def written_and_read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return pyfap.read(tmp_path / name, **options)

    return written_and_read


def folder(path, files):
    for name, text in files.items():
        (path / name).write_text(text)
    return path


def says(problem, words):
    return any(words in note for note in problem.notes)


@pytest.mark.parametrize("name", [name for name in TEXTS if not name.endswith(".csv")])
def test_a_clean_file_is_named_and_raises_no_warning(read, name):
    assert read(name, TEXTS[name]).notes[0].startswith("read as")


@pytest.mark.parametrize("pack", [bytes, bz2.compress])
@pytest.mark.parametrize("size", [0, 1, 8, 9, 23])
def test_binary_dimacs(read, size, pack):
    rng = random.Random(size)
    edges = {pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.5}
    rows, columns = read("graph", pack(binary_dimacs(size, edges))).separation.nonzero()
    assert {
        (row, column) for row, column in zip(rows, columns, strict=True) if row < column
    } == edges


def test_damaged_binary_dimacs(read):
    content = binary_dimacs(3, {(0, 1), (1, 2)})
    with pytest.raises(InputError, match="take 3 bytes .* there are 2"):
        read("a.clq.b", content[:-1])
    with pytest.raises(InputError, match="vertex 3 has a bit beyond the diagonal"):
        read("a.clq.b", content[:-1] + b"\x41")


def test_dimacs_cells_from_zero(read):
    problem = read("a.col", "p edges 3 2\ne 0 1\ne 1 2 4\nn 0 2\n")
    assert (problem.cells, problem.demand.tolist()) == ((0, 1, 2), [2, 1, 1])
    assert problem.separation.toarray().tolist() == [[1, 1, 0], [1, 1, 4], [0, 4, 1]]
    assert says(problem, "counted from 0")
    with pytest.raises(InputError, match="line 2: there is a cell 0 and a cell 3"):
        read("a.col", "p edge 3 2\ne 0 1\ne 1 3\n")


def test_dimacs_colour_lists(read):
    result = pyfap.solve(read("lists.col", TEXTS["lists.col"]))
    assert result.solution == {0: [4], 1: [7], 2: [5]}


def test_dimacs_loops_and_counts_are_noted(read):
    problem = read("a.col", "p edge 3 1\ne 1 2\ne 2 3\ne 1 3\ne 1 1\n")
    assert says(problem, "a loop binds nothing")
    assert says(problem, "promises 1 edges, but there are 4")


@pytest.mark.parametrize(
    ("name", "edge"), [("a.ctr.txt", "0 1 2 50"), ("a.col", "1 2 2 50"), ("a.ctr", "0 1 2")]
)
def test_a_cardiff_file_is_not_taken_for_dimacs(read, name, edge):
    with pytest.raises(InputError, match="Cardiff"):
        read(name, f" p band 3 1\n e {edge}\n")


def test_calma_with_counts(tmp_path):
    problem = pyfap.read(folder(tmp_path, COUNTED_CALMA), objective="span")
    assert pyfap.solve(problem).objective == 30
    assert says(problem, "the default objective is order")
    with pytest.raises(InputError, match="overwrite"):
        ensure_input_survives(str(tmp_path), tmp_path / "ctr7-f2.txt")
    with pytest.raises(InputError, match="promises 3 rows, but there are 1"):
        pyfap.read(folder(tmp_path, {"ctr7-f2.txt": "3\n0 1 > 15\n"}))


def test_one_of_several_calma_problems_is_named_by_a_file(tmp_path):
    other = {name.replace("7-f2", "8"): text for name, text in COUNTED_CALMA.items()}
    folder(tmp_path, COUNTED_CALMA | other | {"ctr8.txt": "1\n0 1 = 10\n"})
    with pytest.raises(InputError, match="several CALMA problems"):
        pyfap.read(tmp_path)
    assert pyfap.solve(pyfap.read(tmp_path / "var8.txt", objective="span")).objective == 20


def test_calma_says_what_it_assumed(tmp_path):
    problem = pyfap.read(folder(tmp_path, CALMA | {"cst.txt": "b2 = 7", "README": ""}))
    assert says(problem, "a1 = 1000") and says(problem, "README") and not says(problem, "b2")
    (tmp_path / "cst.txt").unlink()
    with pytest.warns(InputWarning, match="no cst.txt.*a1 = 1000, b2 = 100"):
        pyfap.read(tmp_path)


def test_further_fields_of_a_scenario(read):
    text = SCENARIO.replace("LBC 10 11;", "CCS 2;").replace("DA 1.5;", "UT 9 9; DA 1.5; UA 3;")
    problem = read("a.scen", text)
    assert problem.separation.diagonal().tolist() == [3, 2, 3, 3]
    assert says(problem, "left out: UA, UT") and says(problem, "MAXIMAL_TOLERABLE")
    plan = {1: [10, 20], 2: [13], 3: [11], "007": [24, 21]}
    assert pyfap.check(problem, plan).objective == 0.125
    with pytest.warns(InputWarning) as raised:
        read("a.scen", SCENARIO.replace("DA", "DT"))
    assert "only DA counts" in str(raised[0].message)


def test_a_plan_with_gaps_and_other_cells(read, tmp_path):
    text = "CELLS { 1 { (24, 0) (-, +); } 2 { (-, +); } 99 { (12, 0); } }"
    with pytest.warns(InputWarning, match="scenario lacks: 99"):
        plan = cost259_plan.read(text, tmp_path, read("a.scen", SCENARIO))
    assert (plan, plan.fixed) == ({1: [24], 2: []}, {1: [24, None]})


def tsplib(kind, *points):
    rows = "".join(f"{node} {point}\n" for node, point in enumerate(points, 1))
    return f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}"


@pytest.mark.parametrize(
    ("kind", "point", "cost"),
    [
        ("MAN_2D", "1.3 -2.3", 4),
        ("MAX_2D", "1.3 -2.5", 3),
        ("EUC_3D", "2 3 6.2", 7),
        ("CEIL_3D", "2 3 6.2", 8),
        ("MAN_3D", "1 2 -3.5", 7),
        ("MAX_3D", "1 2 -3.4", 3),
        ("XRAY1", "350 3 4", 1000),
        ("XRAY2", "350 3 4", 800),
    ],
)
def test_tsplib_metrics(read, kind, point, cost):
    origin = " ".join("0" for _ in point.split())
    assert pyfap.solve(read("a.tsp", tsplib(kind, origin, point))).objective == cost


def test_geom_is_the_great_circle_in_metres(read):
    north, east, south, west = map(math.radians, (52.5, 13.4, -33.9, -70.6))
    cosine = math.sin(north) * math.sin(south)
    cosine += math.cos(north) * math.cos(south) * math.cos(east - west)
    problem = read("a.tsp", tsplib("GEOM", "52.5 13.4", "-33.9 -70.6"))
    assert pyfap.solve(problem).objective == int(6378388 * math.acos(cosine) + 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("EOF", "-1\nEOF\nEOF"),
        ("TYPE: TSP", "TYPE : TSP (a remark)"),
        ("SECTION", "SECTION :"),
        ("1 0 0\n2 3 4\n3 3", "0 0 0\n1 3.0e+00 4\n2 3"),
    ],
)
def test_tsplib_quirks(read, old, new):
    assert pyfap.solve(read("a.tsp", TEXTS["a.tsp"].replace(old, new))).objective == 7


def test_fixed_edges_are_not_dropped_in_silence(read):
    with pytest.warns(InputWarning, match="fixed edges"):
        read("a.tsp", TEXTS["a.tsp"].replace("EOF", "FIXED_EDGES_SECTION\n1 3\n-1"))


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def wrapped(rows, width):
    numbers = [number for row in rows for number in row]
    return lines(numbers[at : at + width] for at in range(0, len(numbers), width))


def random_streams(size):
    rng = random.Random(size)
    lower = [[rng.randint(1, 99) for _ in range(row)] for row in range(size)]
    square = [
        [lower[max(row, at)][min(row, at)] if row != at else 0 for at in range(size)]
        for row in range(size)
    ]
    points = [(rng.randint(0, 99), rng.randint(0, 99)) for _ in range(size)]
    edges = [(a + 1, b + 1, square[a][b]) for a, b in itertools.combinations(range(size), 2)]
    return {
        "matrix": square,
        "lower-triangle": lower[1:],
        "coordinates": points,
        "dcmst": [(size, len(edges)), *edges, *((node + 1, 3) for node in range(size))],
        "with diagonal": [[*row, 0] for row in lower],
        "upper": [row[at + 1 :] for at, row in enumerate(square[:-1])],
        "numbered": [(node, *point) for node, point in enumerate(points, 1)],
        "edges": edges,
    }


STREAMS = ["matrix", "lower-triangle", "coordinates", "dcmst"]


@pytest.mark.parametrize("size", [4, 6, 8, 9])
@pytest.mark.parametrize("format", STREAMS)
def test_a_stream_is_read_however_it_is_wrapped(read, format, size):
    rows = random_streams(size)[format]
    clean = read("numbers", lines(rows), format=format)
    assert len(clean.nodes) == size
    for width in (1, 2, 3, 4, 6, 7, 1000):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            problem = read("numbers", wrapped(rows, width), format=format)
        assert (
            data_of(problem).all_edges.values.tolist() == data_of(clean).all_edges.values.tolist()
        )


@pytest.mark.parametrize("size", [4, 5, 6, 7, 8, 9, 12])
@pytest.mark.parametrize("format", STREAMS)
def test_a_stream_of_another_layout_is_refused(read, format, size):
    for layout, rows in random_streams(size).items():
        if (layout, format, size) == ("coordinates", "lower-triangle", 5):
            with pytest.warns(InputWarning, match="2 numbers"):  # it could be wrapped so
                read("numbers", lines(rows), format=format)
        elif layout != format:
            with pytest.raises(InputError):
                read("numbers", lines(rows), format=format)


@pytest.mark.parametrize(("layout", "seen"), [("matrix", "square"), ("with diagonal", "diagonal")])
def test_wrapping_does_not_hide_another_layout(read, layout, seen):
    with pytest.raises(InputError, match=seen):
        read("numbers", wrapped(random_streams(6)[layout], 10), format="lower-triangle")


def test_a_grid_with_two_points_on_a_line_is_not_refused(read):
    with pytest.warns(InputWarning, match="count up"):
        problem = read("grid", "0 0 0 1\n1 0 1 1\n2 0 2 1\n", format="coordinates")
    assert pyfap.solve(problem).objective == 5


def test_a_matrix_after_its_size(read):
    assert pyfap.solve(read("m", "3\n99 1 5\n1 99 2\n5 2 99\n", format="matrix")).objective == 3


FOREIGN = [
    ("CFN", ".cfn", '{"problem": {"name": "a", "mustbe": "<9"}, "variables": {}}'),
    ("UAI", ".uai", "MARKOV\n2\n2 2\n"),
    ("XCSP", ".xml", '<instance format="XCSP3" type="CSP">'),
    ("OPB", ".opb", "* #variable= 1 #constraint= 1\n+1 x1 >= 1;"),
    ("LP", ".lp", "\\ a, b\nMinimize\n obj: x\nSubject To\n c: x >= 1\nEnd"),
    ("MPS", ".mps", "NAME a\nROWS\n N cost\n"),
    ("FlatZinc", ".fzn", "var 1..3: x;\nsolve satisfy;"),
    ("MiniZinc data", ".dzn", "n = 2;\nd = [|0,1|1,0|];"),
    ("GraphML", ".graphml", '<?xml version="1.0"?>\n<graphml>'),
    ("GML", ".gml", "graph [\n node [ id 1 ]\n]"),
    ("Matrix Market", ".mtx", "%%MatrixMarket matrix coordinate real general\n1 1 0"),
    ("STP", ".stp", "33D32945 STP File, STP Format Version 1.0\n"),
    ("ATSP", ".atsp", "TYPE: ATSP\nEDGE_WEIGHT_TYPE: EXPLICIT\n"),
    ("HCP", ".hcp", "TYPE : HCP\nEDGE_DATA_FORMAT : EDGE_LIST\nEDGE_DATA_SECTION\n"),
    ("CVRP", ".vrp", "CAPACITY : 5\nTYPE : CVRP\nEDGE_WEIGHT_TYPE : EUC_2D\n"),
    (r"\.xls\)", ".xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0"),
    ("OpenDocument", ".ods", b"PK\x03\x04\0mimetypeapplication/vnd.oasis.opendocument.spreadsheet"),
    ("PDF", ".pdf", b"%PDF-1.7\n\0"),
    ("zip archive", ".zip", b"PK\x03\x04\0\0a.col"),
]


@pytest.mark.parametrize(("name", "suffix", "content"), FOREIGN, ids=[it[1] for it in FOREIGN])
def test_a_format_that_is_not_read_is_refused_by_name(read, name, suffix, content):
    for file in (f"a{suffix}", "a"):
        with pytest.raises(InputError, match=name):
            read(file, content)


@pytest.mark.parametrize("suffix", [".xls", ".lp", ".graph"])
def test_a_foreign_suffix_does_not_hide_a_readable_file(read, suffix):
    assert read(f"a{suffix}", TEXTS["a.col"]).cells == (1, 2, 3)
    assert read(f"a{suffix}", TEXTS["links.csv"]).nodes == ("A", "B", "C")
