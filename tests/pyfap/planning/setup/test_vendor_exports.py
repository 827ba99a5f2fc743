"""Exports that mix the habits of vendors' tools: read rightly, and written back in place."""

import csv
import io
import random
from collections import defaultdict

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import pyfap
from pyfap.base.problem import data_of
from pyfap.cli.app import app
from tests.oracles.vendor_exports import TRAITS, write_export

TECHNOLOGIES = ["gsm", "lte", "nr"]


def started(folder, export):
    """The project, and the warnings."""
    path = folder / "project.toml"
    arguments = ["init", *map(str, export.files), "--for", export.technology, "-o", str(path)]
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    warnings = [it for it in result.stderr.splitlines() if it.startswith("pyfap: warning")]
    return pyfap.read(path), "\n".join(warnings)


def partition(values):
    groups = defaultdict(set)
    for at, value in enumerate(values):
        groups[value].add(at)
    return set(map(frozenset, groups.values()))


def assert_right_reading(export, data):
    cells, is_joined = export.cells, "joined name" in export.traits
    names = [f"{it.node}-{it.number}" if is_joined else it.name for it in cells]
    assert sorted(data.cells) == sorted(names)
    places = [data.labels.find(it) for it in names]
    live = [data.current[it] for it in places]
    assert [(it[:1], sorted(it)) for it in live] == [
        (it.current[:1], sorted(it.current)) for it in cells
    ]
    assert data.demand[places].tolist() == [len(it.current) or 1 for it in cells]
    scale = (92_000, 111_000) if "kilometres" in export.traits else 1
    points = np.array([(it.east, it.north) for it in cells]) * scale
    np.testing.assert_allclose(data.places.points[places], points, rtol=1e-6)
    assert data.places.azimuths[places].tolist() == [it.azimuth for it in cells]
    assert partition(data.sites[it] for it in places) == partition(it.mast for it in cells)
    carriers = data.carriers or [0] * len(cells)
    assert partition(carriers[it] for it in places) == partition(it.carrier for it in cells)
    rules = {it.name: it for it in data.rules}
    pairs = rules["neighbours" if export.technology == "gsm" else "collision"].pairs.edges.tolist()
    assert set(map(frozenset, pairs)) == {
        frozenset((places[a], places[b])) for a, b in export.neighbours
    }
    assert ("one identity a sector" in rules) == ("one pci a sector" in export.traits)


@pytest.mark.parametrize("technology", TECHNOLOGIES)
def test_a_tidy_export_gets_no_warning(tmp_path, technology):
    export = write_export(tmp_path, 1, technology, ["filler"])
    problem, warnings = started(tmp_path, export)
    assert_right_reading(export, data_of(problem))
    assert warnings == ""


@settings(deadline=None, derandomize=True, max_examples=60, phases=[Phase.generate])
@given(
    st.integers(0, 999),
    st.sampled_from(TECHNOLOGIES),
    st.lists(st.sampled_from(TRAITS), min_size=3, max_size=14, unique=True),
)
def test_any_mix_is_read_rightly_and_its_oddities_are_named(
    tmp_path_factory, seed, technology, traits
):
    folder = tmp_path_factory.mktemp("export")
    export = write_export(folder, seed, technology, traits)
    problem, warnings = started(folder, export)
    assert_right_reading(export, data_of(problem))
    assert [it for it in export.causes if it not in warnings] == []
    assert sorted(folder.iterdir()) == sorted([*export.files, folder / "project.toml"])


def fields(path):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        return {
            (sheet.title, cell.row, cell.column): cell.value
            for sheet in book
            for row in sheet
            for cell in row
        }
    data = path.read_bytes()
    text, delimiter = (data.decode("utf-16"), ";") if data[0] == 0xFF else (data.decode(), ",")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    return {(line, at): it for line, row in enumerate(rows) for at, it in enumerate(row)}


@pytest.mark.parametrize("seed", range(24))
def test_a_copy_differs_only_in_the_plan_and_reads_as_it(tmp_path, seed):
    rng = random.Random(seed)
    traits = ["workbook"] * (seed % 2) + rng.sample(TRAITS, 10)
    export = write_export(tmp_path, seed, TECHNOLOGIES[seed % 3], traits)
    problem, _ = started(tmp_path, export)
    problem = problem.replace(spectrum="1-124")
    result = pyfap.solve(problem, iterations=5, seed=1)
    folder = tmp_path / "new"
    folder.mkdir()
    pyfap.write_back(problem, result, folder)
    differing = 0
    for copy in folder.iterdir():
        old, new = fields(tmp_path / copy.name), fields(copy)
        assert old.keys() == new.keys()
        differing += sum(old[it] != new[it] for it in old)
    assert differing == len(result.changes) * (1 + ("operators" in export.traits)) > 0
    copied = pyfap.read_solution(problem, folder)
    assert {cell: (it[0], set(it)) for cell, it in copied.items()} == {
        cell: (it[0], set(it)) for cell, it in result.solution.items()
    }
    if "one pci a sector" in export.traits:
        sectors = defaultdict(set)
        for cell in export.cells:
            sectors[cell.mast, cell.azimuth].update(
                result.solution.get(cell.name) or result.solution[f"{cell.node}-{cell.number}"]
            )
        assert set(map(len, sectors.values())) == {1}
