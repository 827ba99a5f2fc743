"""The labels that group cells, such as sites and carriers, however they were typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from pyfap.base.errors import shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.table import Table, joined_labels, plain_label
from pyfap.formats.text.left_out import few


def spellings(labels: Iterable[str]) -> dict[str, str]:
    """For each label that is typed in several ways, from its rarer spellings to the commonest."""
    counts, alike = Counter(labels), defaultdict(list)
    for label in sorted(counts, key=lambda it: (-counts[it], it)):
        alike[likeness(label)].append(label)
    return {label: own[0] for own in alike.values() for label in own[1:]}


def spelling_examples(rarer: dict[str, str]) -> str:
    return few(f"{shown(str(one))} and {shown(str(other))}" for one, other in rarer.items())


def _one_column(table: Table, at: int) -> list[str]:
    texts = table.texts(at)
    # Among 3.1 and 3.2, a 3.0 is a name. Alone it is a 3 that some program gave decimals.
    plain = {it: "" if is_placeholder(it) else plain_label(it) for it in dict.fromkeys(texts)}
    if any(re.fullmatch(r"[0-9]+[.,][0-9]+", it) for it in plain.values()):
        plain = {it: it if value else "" for it, value in plain.items()}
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
