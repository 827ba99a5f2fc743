"""Any input ends in a problem or an InputError, and any problem that is read can be solved."""

import json
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.formats import json_problem
from pyfap.formats.reading import FORMATS
from tests.pyfap.formats.samples import CALMA, COUNTED_CALMA, SCENARIO, TEXTS, binary_dimacs

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.base.notes.InputWarning")

WORDS = [
    *[
        "0",
        "1",
        "-1",
        "2",
        "3.5",
        "1e999",
        "nan",
        "99999999999999999999",
        "1000000000",
        "x",
        '"',
        "{",
        "}",
        ";",
        ",",
        "|",
        "#",
        "=",
        "h",
        "p",
        "١",
        "²",
        "1_0",
    ],
    "",
    "\n",
    "\0",
]
EDITS = st.lists(st.tuples(st.integers(0, 10**4), st.sampled_from(WORDS)), min_size=1, max_size=3)
VALUES = st.recursive(
    st.sampled_from([None, True, -1, 0, 1, 2, 0.5, 10**30, "", "1", "A", ">"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["1", "A", "pairs"]), inner)
    ),
    max_leaves=6,
)


def edited(text, edits):
    parts = re.findall(r"[\w.+-]+|\s+|.", text)
    for at, word in edits:
        parts[at % len(parts)] = word
    return "".join(parts)


def read_and_solve(path, **options):
    with suppress(pyfap.InputError):
        problem = pyfap.read(path, **options)
        result = pyfap.solve(problem, iterations=0, seed=1)
        assert result.solution is None or pyfap.check(problem, result).valid


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("name", TEXTS)
@given(EDITS, st.none() | st.integers(0, 400))
def test_edited_and_cut_files(folder, name, edits, end):
    (folder / name).write_text(edited(TEXTS[name], edits)[:end])
    read_and_solve(folder / name)


@given(st.sampled_from(list(CALMA)), EDITS)
def test_edited_calma_folders(folder, name, edits):
    (folder / "calma").mkdir(exist_ok=True)
    for file, text in (CALMA | {name: edited(CALMA[name], edits)}).items():
        (folder / "calma" / file).write_text(text)
    read_and_solve(folder / "calma")


@given(st.sampled_from(list(COUNTED_CALMA)), EDITS)
def test_edited_calma_folders_with_counts(folder, name, edits):
    (folder / "counted").mkdir(exist_ok=True)
    for file, text in (COUNTED_CALMA | {name: edited(COUNTED_CALMA[name], edits)}).items():
        (folder / "counted" / file).write_text(text)
    read_and_solve(folder / "counted")


@given(st.integers(0, 40), st.integers(0, 3), st.binary(max_size=3))
def test_edited_binary_graphs(folder, start, length, replacement):
    content = binary_dimacs(10, {(0, 1), (3, 9), (8, 9)})
    (folder / "a.clq.b").write_bytes(content[:start] + replacement + content[start + length :])
    read_and_solve(folder / "a.clq.b")


@pytest.mark.parametrize("format", ["matrix", "lower-triangle", "coordinates", "dcmst"])
@given(
    st.lists(st.lists(st.sampled_from(["0", "1", "2", "3", "-1", "0.5"]), max_size=4), max_size=6)
)
def test_lines_of_numbers(folder, format, rows):
    (folder / "numbers").write_text("\n".join(map(" ".join, rows)))
    read_and_solve(folder / "numbers", format=format)


@pytest.mark.parametrize("format", FORMATS)
@given(
    st.binary(max_size=40)
    | st.lists(st.sampled_from(WORDS), max_size=14).map(lambda it: " ".join(it).encode())
)
def test_arbitrary_bytes(folder, format, content):
    (folder / "bytes").write_bytes(content)
    read_and_solve(folder / "bytes", format=format)


def own_problem(folder, source):
    if source in TEXTS:
        (folder / source).write_text(SCENARIO if source == "a.scen" else TEXTS[source])
    return pyfap.read(folder / source if source in TEXTS else source)


SOURCES = ["a.scen", "a.wcnf", "a.tsp", "example:links", "example:csp", "example:abuali-10"]


@pytest.mark.parametrize("source", SOURCES)
@given(st.lists(st.integers(0, 100), min_size=1, max_size=4), VALUES)
def test_json_with_any_value_in_any_place(folder, source, path, value):
    node = document = json.loads(json_problem.write(own_problem(folder, source)))
    for step in path:
        if isinstance(node, list | dict) and node:
            parent, key = (
                node,
                list(node)[step % len(node)] if isinstance(node, dict) else step % len(node),
            )
            node = parent[key]
    parent[key] = value
    (folder / "any.json").write_text(json.dumps(document))
    read_and_solve(folder / "any.json")


@pytest.mark.parametrize("source", SOURCES)
@given(st.sampled_from([".json", ".csv", ".ass", ".sol"]), EDITS, VALUES)
def test_edited_solutions(folder, source, suffix, edits, value):
    problem, path = own_problem(folder, source), folder / f"plan{suffix}"
    with suppress(pyfap.InputError):
        assert isinstance(pyfap.check(problem, value).valid, bool)
    with suppress(pyfap.InputError):
        pyfap.write_solution(problem, pyfap.solve(problem, iterations=0, seed=1).solution, path)
        path.write_text(edited(path.read_text(), edits))
        solution = pyfap.read_solution(problem, path)
        report = pyfap.check(problem, solution)
        result = pyfap.solve(problem, initial=solution, iterations=0, seed=1)
        assert not report.valid or result.objective <= report.objective + 1e-9
