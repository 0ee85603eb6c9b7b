"""What a tab and a column are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeVar, cast, overload

from mdvrp_xl.model.settings import Kind

YES_NO = ("Yes", "No")

_T = TypeVar("_T")


class _Parsed(Protocol):
    values: dict[str, Any]


@dataclass(frozen=True)
class Column(Generic[_T]):
    """One column of a tab. Declared in a class, it is also the attribute that gives a row's value, of type `_T`."""

    field: str
    header: str
    kind: Kind
    help: str
    width: int = 12  # in characters
    required: bool = False
    choices: tuple[str, ...] = ()  # for a drop-down, as shown
    refers_to: str = ""  # the tab whose IDs this column holds
    synonyms: tuple[str, ...] = ()  # the likeliest first; case, accents, spacing and units do not matter
    blank: Any = None  # what a row gives for a cell that is blank or cannot be read
    none: str = ""  # the word for a duration without end, where a blank means something else
    in_template: bool = True
    in_api: bool = True  # as a key of `plan_day`
    advisory: bool = False  # no plan depends on it, so a cell that cannot be read is only a warning
    common: bool = False  # its words are in many an office's own headers, so only a very close one is called a slip

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "field", self.field or name)

    @overload
    def __get__(self, row: None, owner: type) -> Self: ...
    @overload
    def __get__(self, row: _Parsed, owner: type) -> _T: ...
    def __get__(self, row: _Parsed | None, owner: type) -> Self | _T:
        return self if row is None else self.of(row)

    def of(self, row: _Parsed) -> _T:
        return cast(_T, row.values.get(self.field, self.blank))

    def but(self, help: str, also: str = "", **changes: Any) -> Self:
        """The same column on another tab, with that tab's own help and synonyms."""
        return replace(self, help=help, synonyms=names(also), **changes)


@dataclass(frozen=True)
class Declarer(Generic[_T]):
    """Declares the columns of one kind, whose values are of type `_T`."""

    kind: Kind
    blank: _T
    choices: tuple[str, ...] = ()

    def __call__(self, header: str, help: str, width: int = 12, *, also: str = "", **options: Any) -> Column[_T]:
        """`also` has the synonyms, separated by commas. `options` are fields of Column."""
        options = {"field": "", "blank": self.blank, "choices": self.choices, **options}
        return Column(header=header, kind=self.kind, help=help, width=width, synonyms=names(also), **options)


@dataclass(frozen=True, eq=False)
class Tab:
    name: str
    help: str
    columns: tuple[Column, ...] = ()  # for a matrix, those of its long form
    required: bool = False
    synonyms: tuple[str, ...] = ()

    def column(self, field: str) -> Column:
        return self._by_field[field]

    @cached_property
    def _by_field(self) -> Mapping[str, Column]:
        return {column.field: column for column in self.columns}


def names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, text.split(", ")))


def columns_of(declared: type) -> tuple[Column, ...]:
    return tuple(column for column in vars(declared).values() if isinstance(column, Column))
