import gzip
import lzma

import pytest

import pyfap

TEXT = "c Zürich\np band 3 3\ne 1 1 3\ne 1 2 2\ne 2 3\nn 1 2\n"


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", " \r\n\r\n").encode() + b"\0",
        TEXT.replace("3 3", "3 6").encode(),
        (TEXT + "e 2 1 2.0").encode(),
        gzip.compress(TEXT.encode(), mtime=0),
        lzma.compress(TEXT.encode()),
    ],
)
def test_saved_in_any_way(tmp_path, content):
    (tmp_path / "network").write_bytes(content)
    problem = pyfap.read(tmp_path / "network")
    assert problem.separation.toarray().tolist() == [[3, 2, 0], [2, 1, 1], [0, 1, 1]]
    assert (problem.cells, problem.demand.tolist()) == ((1, 2, 3), [2, 1, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 3 3\ne 1 2\ne 2 3", "line 1: the header promises 3 edges, but there are 2"),
        ("p edge 3 1\ne 1", "line 2: expected 'e CELL CELL"),
        ("p edge 3 1\ne 1 4", "line 2: the cell is '4', expected a whole number from 1 to 3"),
        ("p edge 3 1\ne 1 2 nan", "line 2: the separation is 'nan'"),
        ("p edge 2 2\ne 1 2 1\ne 2 1 3", "line 3: cells 1 and 2 have the separation 3 here"),
        ("p edge 2 0\nn 1 2\nn 1 3", "line 3: cell 1 has two demands"),
        ("p edge 1000000000 0", "line 1: the number of cells"),
        ("e 1 2", "line 1: expected a 'p' header"),
        ("", "no 'p edge"),
    ],
)
def test_faults_name_the_line(tmp_path, text, message):
    (tmp_path / "bad.col").write_text(text)
    with pytest.raises(pyfap.InputError, match=f"bad.col.*{message}"):
        pyfap.read(tmp_path / "bad.col")


def test_a_cut_off_archive(tmp_path):
    (tmp_path / "cut.col.gz").write_bytes(gzip.compress(TEXT.encode())[:-9])
    with pytest.raises(pyfap.InputError, match="cut.col.gz: .*cut off"):
        pyfap.read(tmp_path / "cut.col.gz")
