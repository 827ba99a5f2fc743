"""JSON as text: strict reading with errors that name the place, and compact, readable writing."""

import json
from collections.abc import Mapping
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.base.result import FORMAT_VERSION, jsonable
from pyfap.formats.text.numbers import Place

MAX_DEPTH = 16


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries: dict[str, object] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"the key {shown(key)} stands twice in one object")
        entries[key] = value
    return entries


def _ensure_shallow(document: object) -> None:
    level = [document]
    for _ in range(MAX_DEPTH):
        level = [
            entry
            for node in level
            if isinstance(node, list | dict)
            for entry in (node.values() if isinstance(node, dict) else node)
            if isinstance(entry, list | dict)
        ]
    if level:
        raise RecursionError


def parse(text: str, path: Path) -> object:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        _ensure_shallow(document)
    except json.JSONDecodeError as error:
        cause = "the file is cut off" if error.pos >= len(text) else error.msg.lower()
        raise Place(path, error.lineno, str(error.colno)).error(f"bad JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested more than {MAX_DEPTH} deep") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: the JSON has a number with too many digits") from None
    return document


def ensure_version(document: dict[str, object]) -> None:
    if (version := document.get("pyfap")) != FORMAT_VERSION:
        raise InputError(
            f'"pyfap" is {shown(version)}, but this release reads format version {FORMAT_VERSION}'
        )


def dump(document: Mapping[str, object]) -> str:
    """One line a field, and one an entry where a field holds lists."""

    def line(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def field(value: object) -> str:
        if isinstance(value, dict) and value:
            return (
                "{\n" + ",\n".join(f"    {line(k)}: {line(v)}" for k, v in value.items()) + "\n  }"
            )
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n" + ",\n".join(f"    {line(entry)}" for entry in value) + "\n  ]"
        return line(value)

    plain = {name: jsonable(value) for name, value in document.items()}
    fields = (f"  {line(name)}: {field(value)}" for name, value in plain.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"
