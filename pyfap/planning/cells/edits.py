"""The fields of the planner's own table that a new plan changes, with their new texts."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from pyfap.base.errors import InputError
from pyfap.formats.patching.edit import Edit
from pyfap.formats.sheets.table import Origin, plain_label
from pyfap.planning.cells.live_plan import Field, LivePlan, code_columns
from pyfap.planning.cells.wifi_channels import retyped, wifi_channel
from pyfap.rules.bands import WIFI_STEP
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

    @cached_property
    def _habits(self) -> dict[int, tuple[str | None, str]]:
        """By column: what parts its lists, if it has any, and what it holds for no channel."""
        habits = {}
        for column, lists in zip(self.live.columns, self.live.lists, strict=False):
            texts = [self.live.as_typed(row, column) for row in range(self.table.size)]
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
        if self._lacks_control(cell) and new and old:
            if not self.live.layout.control_again:
                next(it for it in held if it).pop(0)
            held[0].append(new[0])
        is_control = [
            it.column == fields[0].column and self.live.layout.control_again for it in fields
        ]
        for own, control in zip(held, is_control, strict=True):
            if control and not old:
                own += new[:1]
            elif not control and not own and further:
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

    @cached_property
    def _pads(self) -> bool:
        """Whether the table would write NCC 0 and BCC 7 as 07."""
        texts = self.table.raw(self.live.columns[0])
        return not any(re.fullmatch("[0-7]", plain_label(it)) for it in texts)

    def _text(self, cell: int, field: Field, old: Sequence[int], new: Sequence[int]) -> str:
        separator, blank = self._habits[field.column]
        if (gap := self.live.between_digits) is not None:
            texts = [gap.join(f"{it:02o}") if gap or self._pads else f"{it:o}" for it in new]
            return " ".join(texts) or blank
        if not len(old) == len(new) == 1:
            return (separator or " ").join(map(str, new)) or blank
        typed, air = self.live.as_typed(field.row, field.column), self.data.air
        if self.live.may_be_bonded and air and (channel := wifi_channel(typed)):
            band = air.table.bands[air.band_of(cell, new[0])]
            return retyped(typed, new[0], band.run(new[0], (channel.width or 0) // WIFI_STEP))
        # Zeros in front, and anything behind, stay as they were typed.
        return re.sub(
            "[0-9]+", lambda it: str(new[0]).zfill(len(it[0]) * (it[0][0] == "0")), typed, count=1
        )

    def _lacks_control(self, cell: int) -> bool:
        """Whether a later field's channel was taken for the control channel."""
        is_blank = (
            self.data.current[cell] and not self.live.lists[0][self.live.rows.of_cell[cell][0]]
        )
        return bool(is_blank) and self.data.has_roles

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
                    if is_trial or self.live.as_typed(rows[0], column) != str(value):
                        yield rows[0], column, Edit(str(value), bool(self.live.columns))

    def of(self, plan: Sequence[Sequence[int]], is_trial: bool = False) -> EditsByOrigin:
        """A trial has an edit for every planned field, to find those that cannot take one."""
        edits: EditsByOrigin = {origin: {} for origin in self.table.origins}
        for cell, (old, new) in enumerate(zip(self.data.current, plan, strict=True)):
            if not self.data.planned[cell]:
                continue
            if tuple(new) == old and not is_trial and not self._lacks_control(cell):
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
