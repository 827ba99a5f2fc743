"""The fields of the planner's own table that a new plan changes, with their new texts."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from pyfap.base.errors import InputError
from pyfap.formats.patching.edit import Edit
from pyfap.formats.sheets.table import Origin
from pyfap.planning.cells.live_plan import BONDED, Field, LivePlan, code_columns
from pyfap.rules.data import RuleData

EditsByOrigin = dict[Origin, dict[int, dict[int, Edit]]]


def _in_old_places(old: Sequence[int], new: Sequence[int]) -> tuple[list[int | None], list[int]]:
    """What each old place now holds, and the channels that need a further one."""
    if not old:
        return [], list(new)
    rest = list(new[1:])
    places = [rest.pop(rest.index(it)) if it in rest else None for it in old[1:]]
    places = [rest.pop(0) if it is None and rest else it for it in places]
    return [new[0] if new else None, *places], rest


class PlanEdits:
    def __init__(self, live: LivePlan, data: RuleData) -> None:
        self.live, self.data, self.table = live, data, live.rows.every
        self.code = code_columns(self.table)
        if not live.columns and not self.code:
            raise InputError(
                f"{self.table.source}: no column holds the live plan, so there is no place for the "
                "new one: add an empty column, and name it as current"
            )

    def _as_typed(self, row: int, column: int) -> str:
        return "".join(self.table.body[self.table.kept[row]][1][column : column + 1])

    @cached_property
    def _habits(self) -> dict[int, tuple[str | None, str]]:
        """By column: what parts its lists, if it has any, and what it holds for no channel."""
        habits = {}
        for column, lists in zip(self.live.columns, self.live.lists, strict=False):
            texts = [self._as_typed(row, column) for row in range(self.table.size)]
            several = [text for text, own in zip(texts, lists, strict=True) if own[1:]]
            gaps = Counter(
                it for text in several for it in re.findall(r"(?<=[0-9])[\s,;]+(?=[0-9])", text)
            )
            blanks = Counter(text for text, own in zip(texts, lists, strict=True) if not own)
            separator = max(gaps, key=gaps.__getitem__, default=" ") if several else None
            habits[column] = separator, max(blanks, key=blanks.__getitem__, default="")
        return habits

    def _spread(
        self, cell: int, rows: Sequence[int], new: Sequence[int]
    ) -> Iterator[tuple[Field, list[int], list[int]]]:
        """Each field with its old channels and its new ones. Further channels take the empty fields."""
        old, fields = self.live.gathered(rows)
        places, further = _in_old_places(old, new)
        held = [[it for at in field.places if (it := places[at]) is not None] for field in fields]
        is_control = [
            it.column == fields[0].column and self.live.layout.control_again for it in fields
        ]
        for own, control, field in zip(held, is_control, fields, strict=True):
            if control and not old:
                own += new[:1]
            elif not control and not field.places and further:
                own.append(further.pop(0))
        lists = [own for own, it in zip(held, fields, strict=True) if self._habits[it.column][0]]
        if further and not lists:
            raise self.table.place(rows[0]).error(
                f"cell {self.data.cells[cell]} needs {len(new)} channels, but "
                f"{self.table.heading('current')} have room for {len(new) - len(further)}: "
                "add a column or a row for each further one"
            )
        for own in lists[-1:]:
            own += further
        for field, own in zip(fields, held, strict=True):
            yield field, [old[at] for at in field.places], own

    def _text(self, cell: int, field: Field, old: Sequence[int], new: Sequence[int]) -> str:
        separator, blank = self._habits[field.column]
        is_octal = self.live.layout.units.get("current") == "octal"
        texts = [f"{it:o}" if is_octal else str(it) for it in new]
        if not len(old) == len(new) == 1:
            return (separator or " ").join(texts) or blank
        typed = self._as_typed(field.row, field.column)
        if self.live.may_be_bonded and self.data.air and BONDED.fullmatch(typed):
            band = self.data.air.table.bands[self.data.air.band_of(cell, new[0])]
            typed = re.sub("[+-]", "+" if band.run(new[0], 2)[:1] == (new[0],) else "-", typed)
        # Zeros in front, and anything behind, stay as they were typed.
        return re.sub(
            "[0-9]+", lambda it: texts[0].zfill(len(it[0]) * (it[0][0] == "0")), typed, count=1
        )

    def _of_cell(
        self, cell: int, new: Sequence[int], is_trial: bool
    ) -> Iterator[tuple[int, int, Edit]]:
        for rows in self.live.copies(cell):
            for field, old, own in self._spread(cell, rows, new) if self.live.columns else ():
                if is_trial and (own or old):
                    yield field.row, field.column, Edit(f"{cell} {field.places}")
                elif own != old:
                    yield field.row, field.column, Edit(self._text(cell, field, old, own))
            if self.code and len(new) == 1:
                *columns, divisor = self.code
                for column, value in zip(columns, divmod(new[0], divisor), strict=True):
                    if is_trial or self._as_typed(rows[0], column) != str(value):
                        yield rows[0], column, Edit(str(value), bool(self.live.columns))

    def of(self, plan: Sequence[Sequence[int]], is_trial: bool = False) -> EditsByOrigin:
        """A trial has an edit for every planned field, to find those that cannot take one."""
        edits: EditsByOrigin = {origin: {} for origin in self.table.origins}
        for cell, (old, new) in enumerate(zip(self.data.current, plan, strict=True)):
            if not self.data.planned[cell] or (tuple(new) == old and not is_trial):
                continue
            for row, column, edit in self._of_cell(cell, new, is_trial):
                origin = self.table.origin(row)
                own = (*origin.columns, *[-1] * (column + 1))[column] if origin.columns else column
                if own < 0:
                    raise InputError(
                        f"{origin.source}: it has no column {self.table.heading(column)} for the plan"
                    )
                edits[origin].setdefault(self.table.line(row), {})[own] = edit
        return edits

    def trial(self) -> EditsByOrigin:
        plan = [range(count) for count in self.data.demand.tolist()]
        return self.of(plan, is_trial=True)
