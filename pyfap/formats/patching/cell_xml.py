"""The attributes of a sheet's XML elements, as bytes."""

import re


def attribute(attributes: bytes, name: bytes) -> bytes:
    match = re.search(rb"""\s%b\s*=\s*["']([^"']*)""" % name, attributes)
    return match[1] if match else b""


def without(attributes: bytes, names: bytes) -> bytes:
    return re.sub(rb"""\s(?:%b)\s*=\s*["'][^"']*["']""" % names, b"", attributes)


def column_number(letters: bytes) -> int:
    """From 0."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
