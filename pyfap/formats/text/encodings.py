"""Which encoding a text is in. A guess is always said, since a wrong one garbles the labels."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution, note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[@-\xff]+")  # the second byte of an East Asian character can be any of these
_EAST_ASIAN = ("gbk", "cp932", "big5", "cp949", "euc_jp")
_CODE_PAGES = (
    *_EAST_ASIAN,
    "koi8_r",
    "cp866",
    "cp850",
    "cp874",
    *(f"cp{n}" for n in range(1250, 1258)),
)
_BETTER_KNOWN = {"cp932": "shift_jis", "cp949": "euc_kr"}
_SAMPLE_BYTES = 2**20

# The accents of Western languages, where they usually stand. Other code pages, read as
# Windows-1252, give letters that no one of these has together.
_WESTERN_ACCENTS = (
    "[äöüßé]",
    "[æøåäöüé]",
    "[áéíóúü]|ñ(?=[aeiouáéíóú])",
    "[áàâçéêíóôú]|ã(?=[oes]|\\b)|õ(?=e)",
    "[àâçéêëîïôûüœ]|(?<=[a-z])è(?=[a-z]{1,2}[eè]|s\\b)|(?<=o)ù",
    "é|(?<![aeou])[àèìòù]\\b",
)
_WESTERN_SIGNS = re.compile("[\xa0–—‘’“”„«»…•€°§©®™±×·µ]|[£¥½¼¾²³ºª](?![^\\W\\d])")

_stated: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def stated_encoding(encoding: str | None) -> Iterator[None]:
    """Read the text files of this block in this encoding. None changes nothing."""
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"the encoding {shown(encoding)} is not known: expected a name such as utf-8, "
                "cp1250, cp1251, gbk or shift_jis"
            ) from None
    token = _stated.set(encoding or _stated.get())
    try:
        yield
    finally:
        _stated.reset(token)


def encoding_in_force() -> str | None:
    return _stated.get()


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _strictly(data: bytes, encoding: str, path: Path, advice: str = "") -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        name = encoding.removesuffix("-sig")
        raise InputError(f"{path}, line {line}: not {name} text{advice}") from None


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200].rstrip(b"\0")
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 4 else None


def _foreign_words(data: bytes) -> list[bytes]:
    """The first different words that are not ASCII."""
    first = _HIGH_BYTE.search(data)
    start = max(0, first.start() - 100) if first else 0
    words = dict.fromkeys(_WORD.findall(data, start, start + _SAMPLE_BYTES))
    return [word for word in words if not word.isascii()][:2000]


def _looks_western(word: str) -> bool:
    if re.search("[^\0-\x7f\xa0]{3}", word) or re.fullmatch("[^\0-\x7f\xa0]{2}", word):
        return False
    letters = _WESTERN_SIGNS.sub(" ", word).lower()
    if len(word) == 1 and letters not in " àåéø":
        return False
    return any(re.sub(accents, "", letters).isascii() for accents in _WESTERN_ACCENTS)


def _advice(words: list[bytes], example: bytes) -> str:
    """A few words cannot settle the code page, so show how each likely one reads."""
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    matches = from_bytes(
        b" ".join([sample] * (200 // len(sample) + 1)), cp_isolation=[*_CODE_PAGES]
    )
    readings: dict[str, str] = {}
    for match in matches:
        text, name = _decoded(example, match.encoding), match.encoding
        if name in _BETTER_KNOWN and _decoded(sample, _BETTER_KNOWN[name]):
            name = _BETTER_KNOWN[name]
        if text and text != _decoded(example, "cp1252"):
            readings.setdefault(text, name)
    if not readings and (text := _decoded(example, "cp1250")):  # the nearest to Windows-1252
        readings[text] = "cp1250"
    choices = [f"{name} gives {shown(text)}" for text, name in readings.items()][:3]
    return "name its encoding with --encoding" + (f" ({', '.join(choices)})" if choices else "")


def _in_a_code_page(data: bytes, path: Path) -> str:
    words = _foreign_words(data)
    text = _decoded(data, "cp1252")
    # Windows-1252 would garble the rest of a UTF-8 file that has one stray byte.
    if text is None or len(_UTF8_LETTER.findall(data, 0, _SAMPLE_BYTES)) > 1:
        intact = sum(_decoded(word, "utf-8") is not None for word in words)
        if 2 * intact >= len(words):
            return _strictly(data, "UTF-8", path, ": mend that line, or give --encoding")
        return _strictly(data, "UTF-8", path, f": {_advice(words, words[0])}")
    odd = next((word for word in words if not _looks_western(word.decode("cp1252"))), None)
    example = shown((odd or words[0]).decode("cp1252"))
    reading = f"{path}: not UTF-8, so read as Windows-1252, which gives {example}"
    if odd:
        caution(f"{reading}. If that is garbled, {_advice(words, odd)}")
    else:
        note(f"{reading}; --encoding names another code page")
    return text


def _as_stated(data: bytes, encoding: str, path: Path) -> str:
    """One option covers several files, and some of them may well be UTF-8, as our own are."""
    as_utf8 = None if data.isascii() or b"\0" in data else _decoded(data, "utf-8")
    as_stated = _decoded(data, encoding)
    if as_utf8 is None or as_utf8 == as_stated:
        return as_stated or _strictly(data, encoding, path, ": is --encoding right?")
    # Only a code page with several bytes to a character is at all likely to be UTF-8 by chance.
    if as_stated is None or len(as_stated) == len(data) or as_utf8.lstrip().startswith("{"):
        note(f"{path}: read as UTF-8, which it is, and not as {encoding}")
        return as_utf8
    caution(f"{path}: read as {encoding}, as --encoding says, but it looks like UTF-8")
    return as_stated


def to_text(data: bytes, path: Path) -> str:
    """A byte-order mark decides, then a stated encoding, then the bytes themselves."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _strictly(data, encoding.replace("utf", "UTF"), path)
    if stated := _stated.get():
        return _as_stated(data, stated, path)
    if wide := _unmarked_utf16(data):
        return _strictly(data, wide.upper(), path)
    text = _decoded(data, "utf-8")
    return _in_a_code_page(data, path) if text is None else text
