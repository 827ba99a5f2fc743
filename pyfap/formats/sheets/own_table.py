"""A table under pyfap's own headings, in which a misspelt or unread column may change the answer."""

import re
from collections.abc import Sequence

from pyfap.base.errors import shown
from pyfap.base.notes import caution, note
from pyfap.base.numbers import LARGEST
from pyfap.formats.sheets.cell_text import is_own
from pyfap.formats.sheets.channel_lists import channels_in_cell
from pyfap.formats.sheets.headings import header_at, resembled
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.numbers import Place

_TELLING = re.compile(  # headings of columns that would change the answer if they were read
    r"\b(trxs?|tx|transceivers?|transmitters?|carriers?|demands?|required|needed|forbid\w*|block\w*"
    r"|barred|bann?ed|exclu\w*|prohibit\w*|avoid|allow\w*|permit\w*|available|fix\w*|lock\w*|frozen"
    r"|arfcns?|channels?|freq\w*|bcch|tch|spectrum|max\w*|min|minimum|limit|degree|ports?|capacity"
    r"|costs?|price|weights?|distance|length|penalty|sep|separations?|spacing|gap|interference|co"
    r"|cochannel|adj|adjacent|handover)\b"
)


class OwnTable(Table):
    """An optional column that is absent reads as blank. Rows with nothing to read are left out."""

    def __init__(self, sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        start = sheet.find_header(required)
        if start is None:
            place = Place(sheet.source, sheet.lines[0][0] if sheet.lines else 1)
            raise place.error(f"expected a header with the columns {', '.join(required)}")
        self.columns, self.known = {}, (*required, *optional)
        self._take(sheet, *header_at(sheet, start, self.known))
        keys = list(map(header_key, self.headings))
        self.present = {key: at for at, key in enumerate(keys) if key in self.known}
        self._consulted: set[int] = set()
        for at, key in enumerate(keys):
            place = Place(sheet.source, self.header_line, str(at + 1))
            if self.present.get(key, at) != at:
                raise place.error(f"there are two columns {key}")
            if close := resembled(key, self.known, keys):
                raise place.error(
                    f"the column {self.headings[at]!r} looks like {close}: spell it so, or rename it"
                )
        self._drop_idle_rows()

    def _drop_idle_rows(self) -> None:
        idle = list(range(self.size))
        for at in self.present.values():
            texts = super().raw(at)
            idle = [row for row in idle if not is_own(texts[row])]
        self.idle_lines = [self.body[row] for row in idle]
        if idle:
            kept = self.only(sorted(set(range(self.size)).difference(idle)))
            self.kept, self._rows = kept.kept, kept._rows

    def has(self, name: str) -> bool:
        return name in self.present

    def heading(self, name: str | int) -> str:
        return str(name)

    def raw(self, name: str | int) -> list[str]:
        at = name if isinstance(name, int) else self.present.get(name)
        if at is None:
            return [""] * self.size
        if self.size:
            self._consulted.add(at)
        return super().raw(at)

    def labels(self, name: str) -> list[str]:
        """None may be blank."""
        if "" in (texts := self.raw(name)):
            raise self.error(texts.index(""), name, "the label is empty")
        return self.texts(name)

    def values(
        self, name: str, low: float = 0, high: float = LARGEST, whole: bool = False
    ) -> list[int | float]:
        """Exact numbers, of which none may be blank."""
        at, value = self.present.get(name), self.sheet.value
        return self.parsed(name, lambda text, place: value(text, place, name, low, high, whole, at))

    def given(self, *names: str) -> list[int]:
        """The rows that hold something in one of these columns."""
        return [
            row for row, texts in enumerate(zip(*map(self.raw, names), strict=True)) if any(texts)
        ]

    def channel_lists(self, name: str, open_places: bool = False) -> list[list[int | None]]:
        """Lists like `1-12 20 25`. With `open_places`, a `*` is any channel, and is given as None."""
        return self.parsed(
            name, lambda text, place: channels_in_cell(text, self.sheet, place, open_places)
        )

    def note_skipped_lines(self) -> None:
        note_lines(self.sheet, self.idle_lines, "with nothing in the columns that are read")
        if not self.size:
            caution(f"{self.source}: it has a header but no rows")

    def note_unused(self) -> None:
        """Name the columns that hold something and were never asked for."""
        names, telling = [], False
        for at in range(max((len(cells) for _, cells in self.body), default=0)):
            if at not in self._consulted and any(
                at < len(cells) and is_own(cells[at]) for _, cells in self.body
            ):
                heading = self.headings[at] if at < len(self.headings) else ""
                names.append(shown(str(heading)) if heading else f"{at + 1} (no heading)")
                words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", heading).lower()
                if _TELLING.search(words):
                    names.insert(0, names.pop())
                    telling = True
        if names:
            listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
            text = f"{self.source}: left out the column{'s' if names[1:] else ''} {listed}"
            if telling:
                caution(f"{text}; the columns that can be read are {', '.join(self.known)}")
            else:
                note(text)
