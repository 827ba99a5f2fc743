import bz2
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfap import InputError
from pyfap.base.notes import taking_notes
from pyfap.formats.text.decoding import decode, read_text
from pyfap.formats.text.encodings import stated_encoding

FOREIGN = [
    ("cp1251", "Новосибирск,Казань"),
    ("cp1251", "BS1-А,BS1-Б"),
    ("koi8_r", "Новосибирск,Казань"),
    ("gbk", "广州,深圳"),
    ("shift_jis", "京都,札幌"),
    ("big5", "台北,高雄"),
    ("big5", "台,A"),
    ("euc_kr", "서울,부산"),
    ("cp1250", "Łódź,Kraków"),
    ("cp1250", "Plzeň,Brno"),
    ("cp1250", "Győr,Pécs"),
    ("cp1250", "Čakovec,Split"),
    ("cp1250", "Braşov,Arad"),
    ("cp1253", "Αθήνα,Πάτρα"),
    ("cp1254", "İzmir,Muğla"),
    ("cp1255", "חיפה,אילת"),
    ("cp850", "Köln,Genève"),
]


def decoded(data, encoding=None):
    with taking_notes() as notes, stated_encoding(encoding):
        return decode(data, Path("f.csv")), notes


@pytest.mark.parametrize(("encoding", "text"), FOREIGN)
def test_another_code_page_is_never_garbled_in_silence(encoding, text):
    data = f"from,to\n{text}".encode(encoding)
    assert decoded(data, encoding) == (f"from,to\n{text}", [])
    try:
        (said,) = [note.text for note in decoded(data)[1] if note.warns]
    except InputError as error:
        said = str(error)
    assert "--encoding" in said


def test_the_suggestion_shows_how_it_would_read():
    assert "cp1251 gives 'Казань'" in decoded("Казань,Самара".encode("cp1251"))[1][0].text


@pytest.mark.parametrize(
    "text", ["Tromsø,Ålesund", "Genève,Nîmes", "São Paulo,Málaga", "Größe,Köln", "Forlì,5 €,km²"]
)
def test_western_text_is_read_with_a_note(text):
    found, (note,) = decoded(text.encode("cp1252"))
    assert (found, note.warns) == (text, False)
    assert "--encoding" in note.text


@pytest.mark.parametrize("stated", [None, "cp1251"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_files_among_others_stay_whole(encoding, stated):
    assert decoded("Казань,Köln".encode(encoding), stated)[0] == "Казань,Köln"


@pytest.mark.parametrize("name", ["klingon", "", "hex", "rot13", 1251, "a\0"])
def test_an_unknown_encoding(name):
    with pytest.raises(InputError, match="is not known"):
        decoded(b"a", name)


def test_a_stated_encoding_holds_for_its_block_only():
    data = "Казань".encode("cp1251")
    with stated_encoding("cp1251"):
        assert decoded(data)[0] == "Казань"
    assert decoded(data)[0] != "Казань"


def test_bytes_that_do_not_fit_name_their_line():
    with pytest.raises(InputError, match="line 2: not utf-8 text"):
        decoded(b"a\n\xff", "utf-8")
    with pytest.raises(InputError, match="line 2: not UTF-8 text"):
        decoded("Köln,Zürich\n".encode() + b"\xff")


@pytest.mark.parametrize("level", range(1, 10))
@pytest.mark.parametrize("text", ["p edge 1 0", ""])
def test_bzip2_at_any_level(tmp_path, level, text):
    (tmp_path / "f").write_bytes(bz2.compress(text.encode(), level))
    assert read_text(tmp_path / "f") == text


@settings(deadline=None, derandomize=True, max_examples=200)
@given(st.binary(max_size=30), st.sampled_from([None, "gbk", "utf-16", "cp1251"]))
def test_any_bytes_give_text_or_an_input_error(data, encoding):
    with suppress(InputError):
        assert "\r" not in decoded(data, encoding)[0]
