"""The public face of a problem: a constructor that validates, and the record that it leaves."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import wraps
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar, get_type_hints

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError, shown
from pyfap.base.kinds import Solution
from pyfap.base.notebook import facts_html, rows_html
from pyfap.base.notes import Note, is_taking_notes, pass_on, taking_notes

Data = TypeVar("Data", bound=ProblemData, covariant=True)
SomeProblem = TypeVar("SomeProblem", bound="Problem")


def _keeping_notes(constructor: Callable[..., None]) -> Callable[..., None]:
    @wraps(constructor)
    def construct(self: "Problem", *arguments: object, **options: object) -> None:
        with taking_notes() as taken:
            constructor(self, *arguments, **options)
        self.__dict__["_argument_notes"] = tuple(taken)
        # A reader may build several problems on its way, and passes on the notes of the last.
        if not is_taking_notes():
            pass_on(taken)

    return construct


class Problem(Generic[Solution]):
    """Validated, immutable data by your labels: the base of all problems, not meant for subclassing.

    Each has a `kind` and an `objective`. Labels are any hashable values with distinct text.
    """

    kind: ClassVar[str]
    _data: ProblemData
    _source: str | None = None  # the file or folder that it was read from
    _source_notes: tuple[Note, ...] = ()
    _argument_notes: tuple[Note, ...] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__init__" in vars(cls):
            cls.__init__ = _keeping_notes(cls.__init__)  # type: ignore[method-assign]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the input was taken for, what was assumed, and what was left out."""
        return tuple(dict.fromkeys(it.text for it in self._source_notes + self._argument_notes))

    @property
    def objective(self) -> str:
        return self._data.objective

    def to_dict(self) -> dict[str, Any]:
        """All that the problem was given, by label and as plain values.

        For every class but a project, these are the constructor's arguments.
        """
        return self._data.plain()

    def replace(self, **changes: object) -> Self:
        """A copy with other values for some of the constructor's arguments, but the same labels."""
        for name in ("cells", "nodes"):
            if name in changes:
                raise InputError(f"replace keeps the {name}: build a new problem to change them")
        with taking_notes():
            copy = type(self)(**self._data.arguments() | changes)
        vars(copy).update(_source=self._source, _source_notes=self._source_notes)
        if not is_taking_notes():
            pass_on(it for it in copy._argument_notes if it not in self._argument_notes)
        return copy

    def __setattr__(self, name: str, value: object) -> None:
        if name in vars(self) or isinstance(getattr(type(self), name, None), property):
            raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be set")
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state if "_data" in state else _from_first_release(type(self), state))

    def _repr_html_(self) -> str:
        title = f"{type(self).__name__}: minimise {self.objective}"
        notes = rows_html(("notes",), [(text,) for text in self.notes])
        return facts_html(title, self._data.facts().items()) + notes

    def __repr__(self) -> str:
        facts = list(self._data.facts().items())[:3]
        sizes = ", ".join(f"{value:,} {name}" for name, value in facts)
        return f"<{type(self).__name__}: {sizes}, minimise {self.objective}>"


def _from_first_release(kind: type[Problem], state: dict[str, object]) -> dict[str, object]:
    """Its pickles hold the record's fields as attributes of the problem, some with an underscore."""
    record = get_type_hints(kind)["_data"]
    stored = {name.lstrip("_"): value for name, value in state.items()}
    known = {field.name: stored[field.name] for field in fields(record) if field.name in stored}
    return {"_data": record(**known)}


class _Holder(Protocol[Data]):
    @property
    def _data(self) -> Data: ...


def data_of(problem: _Holder[Data]) -> Data:
    """The problem's record. It is no attribute, as that would make each of its fields public."""
    return problem._data


def holding(kind: type[SomeProblem], data: ProblemData) -> SomeProblem:
    """A problem around a record that is known to be valid."""
    problem = kind.__new__(kind)
    vars(problem)["_data"] = data
    return problem


def with_notes(read: Callable[[], SomeProblem]) -> SomeProblem:
    """The problem that `read` gives, holding the notes that were made on the way."""
    with taking_notes() as taken:
        problem = read()
    problem.__dict__["_source_notes"] = tuple(taken)
    pass_on([*taken, *problem._argument_notes])
    return problem


def read_from(problem: SomeProblem, source: str) -> SomeProblem:
    vars(problem)["_source"] = source
    return problem


def source_of(problem: Problem) -> str | None:
    return problem._source


def ensure_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is {shown(problem)}, expected a problem such as pyfap.read gives"
        )


def choice(value: object, name: str, options: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {shown(value)}, expected one of {', '.join(options)}")
    return value
