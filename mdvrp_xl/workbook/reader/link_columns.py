"""Tells After, Gap and Teams needed from an office's own columns of such names, as Blocked by for the weather."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import loose
from mdvrp_xl.workbook.reader.firsts import ids_in
from mdvrp_xl.workbook.reader.headers import find_header_row, looks_like_time, match_header
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.rows import is_own_column, is_placeholder
from mdvrp_xl.workbook.reader.table import IGNORE, Dialect
from mdvrp_xl.workbook.reader.values import CellProblem, parse_text
from mdvrp_xl.workbook.schema import CUSTOMERS, Column
from mdvrp_xl.xlsx.grid import CellError, Grid, Value, address

LINK_FIELDS = ("after", "gap", "teams_needed")

_Lookup = Callable[[Collection[str]], Collection[str]]


def for_export(export: Grid, own: Dialect, ids: Collection[str], in_history: _Lookup, log: Log) -> Dialect:
    """A ticket system may mean anything by these names. `ids` are those in Customers."""
    unsure = replace(own, unsure_fields=own.unsure_fields.union(LINK_FIELDS))
    return with_own_links(export, unsure, in_history, log, ids)


def with_own_links(jobs: Grid, own: Dialect, in_history: _Lookup, log: Log, other_ids: Collection[str] = ()) -> Dialect:
    """Leaves to the office each of these columns that is in another sense. The others are read strictly.

    The planner's own name for a column is doubted only where `own` is unsure of it, as in an older workbook.
    """
    if not (row := find_header_row(jobs, CUSTOMERS, own)):
        return own
    headers = jobs.texts_in(row)
    matches = {at: match for at, text in headers.items() if (match := match_header(text, CUSTOMERS, own))}
    read: set[str] = set()

    def cells_in(at: int) -> list[Value]:
        column = CUSTOMERS.column(matches[at].field)
        below = (cell for number, cell in jobs.column(at).items() if number > row)
        return [cell for cell in below if not is_placeholder(cell, column) and not isinstance(cell, CellError)]

    def columns_of(field: str) -> list[int]:
        return [at for at, match in matches.items() if match.field == field]

    for field, at in ((name, at) for name in LINK_FIELDS for at in columns_of(name)):
        cells, header, match = cells_in(at), headers[at], matches[at]
        is_synonym = match.rank > 0 and not match.is_translation
        if not cells or own.explains(header) or not (is_synonym or own.may_be_own(field)):
            is_own = False
        elif field == "after":
            ids = [*other_ids, *(parse_text(cell) for of_ids in columns_of("id") for cell in cells_in(of_ids))]
            is_own = _names_no_jobs(cells, ids, in_history, is_synonym)
        else:
            is_own = _holds_no_amounts(cells, CUSTOMERS.column(field)) or (field == "gap" and "after" not in read)
        if is_own:
            log.warn(_doubt(header, field), jobs.name, address(row, at))
            own = own.with_headers({header: IGNORE})
        else:
            read.add(field)
            own = own.with_headers({header: field}) if own.in_english and match.is_translation else own
    return replace(own, unsure_fields=own.unsure_fields - read)


def _doubt(header: str, field: str) -> str:
    doubt = _(
        '"{header}" cannot be read as the planner\'s {column}, so it counts as your own column. '
        "If that is right, list it as Ignore on a tab named Headers.",
        header=header,
        column=_(CUSTOMERS.column(field).header),
    )
    return doubt + (" " + _("If not, give it only the IDs of jobs.")) * (field == "after")


def _names_no_jobs(cells: Sequence[Value], ids: Collection[str], in_history: _Lookup, is_synonym: bool) -> bool:
    """Whether a column is about something else. A cell that is only shaped like the IDs is a slip for one."""

    def shape(id_: str) -> str:
        return "0" * len(loose(id_)) if id_.isdecimal() else re.sub("[0-9]+", "0", loose(id_))

    shapes, texts = set(map(shape, ids)), [parse_text(cell) for cell in cells]
    others = [it for it in texts if shape(it) not in shapes and not shapes.issuperset(map(shape, ids_in(it) or [it]))]
    past = in_history(others) if others else ()
    others = [text for text in others if text not in past]
    if len(texts) == len(others) == 1:
        return is_synonym or looks_like_time(cells[0]) or " " in texts[0]
    return is_own_column(CUSTOMERS.column("after"), len(others), len(texts) - len(others))


def _holds_no_amounts(cells: Sequence[Value], column: Column) -> bool:
    sound = 0
    for cell in cells:
        with suppress(CellProblem):
            parse(cell, column.kind, CellContext())
            sound += 1
    return is_own_column(column, len(cells) - sound, sound)
