"""The `encoding` key of a text file. A project must name it, so here the guess is final."""

import codecs
import re
from pathlib import Path

from pyfap.base.errors import shown
from pyfap.base.notes import taking_notes
from pyfap.formats.text.encodings import to_text

_SAMPLE_WORDS = 2000
_FOREIGN_WORD = re.compile(rb"[@-\x7f]*[\x80-\xff][@-\xff]*")
# The letters that everyday text in each code page is made of. On a tie the first wins.
_LETTERS = {
    "cp1251": "[а-яёіїєґ]",
    "cp932": "[ぁ-ヿ一-鿿]",
    "gb18030": "[一-鿿]",
    "cp949": "[가-힣]",
    "big5": "[一-鿿]",
    "cp1250": "[ąćęłńóśźżáčďéěíňřšťúůýžäöüőűăâîşţľĺôđ]",
    "cp1254": "[çğıİöşü]",
    "cp1253": "[α-ωά-ώ]",
    "cp1256": "[ء-ي]",
}
_COMMON_SETS = {"gb18030": "gb2312", "cp949": "euc_kr"}
_MIXED_SCRIPTS = re.compile("[A-Za-z][Ͱ-ۿ]|[Ͱ-ۿ][A-Za-z]|[a-zа-яά-ώ][А-ЯΑ-Ω]")


def _is_unicode(data: bytes) -> bool:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:200]:
        return True
    try:
        data.decode("utf-8")
    except UnicodeError:
        return data.startswith(codecs.BOM_UTF8)
    return True


def _is_natural(word: bytes, encoding: str) -> bool:
    try:
        text = word.decode(encoding)
        text.encode(_COMMON_SETS.get(encoding, encoding))
    except UnicodeError:
        return False
    if encoding == "cp1250" and re.search("[^\0-\x7f]{4}", text):
        return False
    rest = re.sub(_LETTERS[encoding], "", text, flags=re.IGNORECASE)
    return not any(sign.isalpha() and not sign.isascii() for sign in rest) and not (
        _MIXED_SCRIPTS.search(text) or re.search("[\xa1-\xaf\xb1-\xbf]", rest)
    )


def _can_decode(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _looks_western(data: bytes, path: Path) -> bool:
    with taking_notes() as notes:
        try:
            to_text(data, path)
        except ValueError:
            return False
    return not any(entry.warns for entry in notes)


def guessed_encoding(data: bytes, path: Path, stated: str | None, guesses: list[str]) -> str | None:
    """None for Unicode, which needs no key, and where nothing fits, so that the reader objects."""
    if _is_unicode(data):
        return None
    if stated:
        return stated
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(data, 0, 2**22)))[:_SAMPLE_WORDS]
    if _looks_western(data, path):
        encoding = "cp1252"
    else:
        possible = [name for name in _LETTERS if _can_decode(data, name)]
        fits = {name: sum(_is_natural(word, name) for word in words) for name in possible}
        if not fits or 2 * max(fits.values()) <= len(words):
            return None
        encoding = max(fits, key=fits.__getitem__)
    example = shown(words[0].decode(encoding, "replace")) if words else "its text"
    guesses.append(
        f"{path.name} is not UTF-8. It is read as {encoding}, which gives {example}; "
        "if that is garbled, give --encoding."
    )
    return encoding
