"""The labels that group cells, such as sites and carriers, however they were typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from pyfap.base.errors import shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.table import Table, joined_labels, plain_label
from pyfap.formats.sheets.typed_numbers import ungrouped
from pyfap.formats.text.left_out import few


def _with_thousands(labels: Collection[str]) -> dict[str, str]:
    """From 1,300 to 1300, if that is among the labels. Alone it may be a fraction or two numbers."""
    whole = set(map(plain_label, labels))
    return {it: digits for it in labels if (digits := ungrouped(it)) != it and digits in whole}


def spellings(labels: Iterable[str]) -> dict[str, str]:
    """For each label that is typed in several ways, from its rarer spellings to the commonest."""
    counts, alike = Counter(labels), defaultdict(list)
    digits = _with_thousands(counts)
    for label in sorted(counts, key=lambda it: (-counts[it], it)):
        alike[likeness(digits.get(label, label))].append(label)
    return {label: own[0] for own in alike.values() for label in own[1:]}


def spelling_examples(rarer: dict[str, str]) -> str:
    return few(f"{shown(str(one))} and {shown(str(other))}" for one, other in rarer.items())


def _one_column(table: Table, at: int) -> list[str]:
    texts = table.texts(at)
    # Among 3.1 and 3.2, a 3.0 is a name. Alone it is a 3 that some program gave decimals.
    plain = {it: "" if is_placeholder(it) else plain_label(it) for it in dict.fromkeys(texts)}
    thousands = _with_thousands(plain)
    if any(re.fullmatch(r"[0-9]+[.,][0-9]+", it) for it in set(plain.values()) - set(thousands)):
        plain = {it: it if value else "" for it, value in plain.items()}
    else:
        plain |= {it: it for it in thousands}  # 38,000 beside 38000 is no 38
    return [plain[text] for text in texts]


def group_labels(table: Table, name: str) -> list[str]:
    """Each row's text under our name or the user's heading; "" where it has none."""
    if table.positions(name) == table.positions("cell" if table.has("cell") else name):
        return table.texts(name)
    labels = joined_labels([_one_column(table, at) for at in table.positions(name)])
    rarer = spellings(labels)
    if table.is_loose:
        return [rarer.get(it, it) for it in labels]
    if rarer:
        caution(
            f"{table.source}: under {table.heading(name)}, {spelling_examples(rarer)} are taken to "
            "differ. If they are only typed differently, write loose = true under [cells]"
        )
    return labels
