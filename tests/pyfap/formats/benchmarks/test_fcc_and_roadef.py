import random
from itertools import product

import pytest
from hypothesis import given, settings

import pyfap
from tests.pyfap.csp.cases import SEEDS
from tests.pyfap.formats.test_fuzz import EDITS, edited, read_and_solve

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.base.notes.InputWarning")

FCC = {
    "Domain.csv": "DOMAIN,7,2,3,5\nDOMAIN,40,2,3\n",
    "Interference_Paired.csv": "CO,2,2,7,40,99\nCO,3,3,40,7\nADJ+1,2,3,7,40\nADJ-1,3,2,7,40\n",
}
ROADEF = """DM 0 10
DM 0 20
DM 0 50
TR 1 0 0
TR 2 0 1
TR 3 0 -1
CI 1 2 F E 10
CI 1 3 P I 0
CE 1 2 30 30 20 10 10 10 10 10 10 10 10
CD 1 2 5 5 5 5 5 5 5 5 5 5 5
CE 2 3 9 9 9 9 9 9 9 9 9 9 9
CD 2 3 45 30 30 30 30 30 30 30 30 30 30
"""


def saved(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, newline="")
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def test_stations_are_repacked_up_to_a_channel(tmp_path):
    problem = pyfap.read(saved(tmp_path, FCC))
    assert pyfap.solve(problem).solution[7] == 5
    assert "1 station without a domain: 99" in problem.notes[0]
    assert (
        str(pyfap.check(problem, {7: 2, 40: 3}).violations[0]) == "7 = 2 with 40 = 3 is forbidden"
    )
    for highest in (3, 1):
        assert pyfap.solve(pyfap.read(tmp_path, channels=highest)).status == "infeasible"


def test_a_folder_from_a_spreadsheet_reads_the_same(tmp_path):
    clean = pyfap.read(saved(tmp_path, FCC)).to_dict()
    untidy = {
        name: "\ufeff" + it.lower().replace(",", "; ").replace("\n", ";;\r\n\r\n")
        for name, it in FCC.items()
    }
    assert pyfap.read(saved(tmp_path, untidy) / "Domain.csv").to_dict() == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40,2,3", "40,2,x", "Domain.csv, line 2: a channel is 'x'"),
        ("DOMAIN,40", "DOMAIN,7", "line 2: station 7 is listed twice"),
        ("ADJ+1,2,3", "ADJ+1,2,4", "line 3: the type ADJ.1 does not fit"),
        ("CO,3,3,40,7", "CO,3,3", "line 2: expected"),
    ],
)
def test_a_malformed_folder_names_the_line(tmp_path, old, new, message):
    with pytest.raises(pyfap.InputError, match=message):
        pyfap.read(saved(tmp_path, {name: it.replace(old, new) for name, it in FCC.items()}))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TR 3 0", "TR 3 4", "line 6: domain 4 has no DM line"),
        ("CI 1 3", "CI 1 9", "line 8: route 9 has no TR line"),
        ("F E 10", "F X 10", "line 7: expected F or P"),
        ("CD 1 2 5 5", "CD 1 2 5", "line 10: expected CD ROUTE ROUTE and 11"),
        ("CD 1 2", "CD 1 3", "line 9: this CE line has no CD line"),
    ],
)
def test_a_malformed_file_of_routes_names_the_line(tmp_path, old, new, message):
    with pytest.raises(pyfap.InputError, match=message):
        pyfap.read(saved(tmp_path, {"a.in": ROADEF.replace(old, new)}) / "a.in")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_routes_go_through_the_command(tmp_path, cli, suffix):
    """Routes 1 and 2 break the levels 0 to 2, and 2 and 3 level 0: 10 * 3 * 4 + 10 * 2 + 3."""
    path, plan = str(saved(tmp_path, {"a.in": ROADEF}) / "a.in"), str(tmp_path / f"plan.{suffix}")
    assert cli("info", path)[0] == 0
    assert cli("solve", path, "--output", plan, "--output", tmp_path / "a.svg")[0] == 0
    assert cli("check", path, plan)[0] == 0
    problem = pyfap.read(path)
    assert pyfap.check(problem, pyfap.read_solution(problem, plan)).objective == 143
    assert "cannot be written or converted" in cli("convert", path, tmp_path / "a.json")[2]


@settings(max_examples=60)
@given(SEEDS)
def test_auto_finds_and_proves_the_level_and_the_score(folder, seed):
    rng, band = random.Random(seed), (0, 10, 25)
    lines = [
        *(f"DM 0 {it}" for it in band),
        *(f"TR {it} 0 {rng.choice([-1, 0, 0, 1])}" for it in range(3)),
    ]
    for _ in range(rng.randint(0, 2)):
        kind = rng.choice(["F E 10", "F I 0", "P E 0", "P I 0"])
        lines.append("CI {} {} {}".format(*rng.sample(range(3), 2), kind))
    for _ in range(rng.randint(0, 4)):
        pair = rng.sample(range(3), 2)
        for kind in ("CE", "CD"):
            least = sorted(rng.choices(range(30), k=11), reverse=rng.random() < 0.9)
            lines.append(" ".join(map(str, (kind, *pair, *least))))
    problem = pyfap.read(saved(folder, {"a.in": "\n".join(lines)}) / "a.in")
    plans = product(product(band, (-1, 1)), repeat=3)
    reports = [pyfap.check(problem, dict(enumerate(it))) for it in plans]
    best = min((it.objective for it in reports if it.valid), default=None)
    result = pyfap.solve(problem, iterations=100, seed=seed)
    assert result.objective == best
    # With one pair at the last level, a dear break ties with ten cheap ones, which bars a proof.
    assert result.status == ("infeasible" if best is None else "optimal") or best == 120


@given(EDITS)
def test_edited_files(folder, edits):
    read_and_solve(saved(folder, {"b.in": edited(ROADEF, edits)}) / "b.in")
    (folder / "fcc").mkdir(exist_ok=True)
    for name, text in FCC.items():
        read_and_solve(saved(folder / "fcc", FCC | {name: edited(text, edits)}))
