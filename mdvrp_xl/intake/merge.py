"""Works out which cells change when rows are merged into a list by ID. Nothing is ever deleted."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from mdvrp_xl.i18n import _
from mdvrp_xl.intake.news import ClosedJobs, TicketNews
from mdvrp_xl.intake.positions import WHERE_FIELDS, Positions
from mdvrp_xl.jobs.identity import is_later_job, is_same_job
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.workbook.history import History
from mdvrp_xl.workbook.history_writer import HistoryEditor
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Log, Row, Table, parse_rows
from mdvrp_xl.workbook.reader.meanings import source_columns, word_key
from mdvrp_xl.workbook.reader.rows import repeated_id
from mdvrp_xl.workbook.reader.table import BOUNDS, IGNORE
from mdvrp_xl.workbook.table_editor import TableEditor, Verbatim
from mdvrp_xl.xlsx.grid import CellError, Value
from mdvrp_xl.xlsx.writer import TabEdit


class Merge(TableEditor):
    added = updated = unchanged = 0
    left_out: Sequence[str] = ()  # headers of the source that have no column here
    history_edits: Sequence[TabEdit] = ()
    new_rows: Sequence[int] = ()

    @property
    def edits(self) -> list[TabEdit]:
        return [*super().edits, *self.history_edits]


def merge(
    table: Table,
    incoming: Sequence[Row],
    log: Log,
    history: History | None = None,
    today: date | None = None,
    positions: Positions | None = None,
    news: TicketNews | None = None,
) -> Merge:
    """Merges rows into a list. A value replaces the list's, and a blank leaves what was typed by hand.

    A job that is closed, in the list or in `history`, is not opened again.
    """
    result, history = Merge(table), history or History()
    positions, news = positions or Positions(), news or TicketNews()
    if not incoming:
        return result
    present = [row for row in parse_rows(table) if "id" in row.values]
    own_columns, cells = _own_columns(incoming[0].table, result), dict(table.records)
    theirs = dict(incoming[0].table.records)
    past = history.last_visits(list(map(facts, incoming)))
    closings = {row: visit for row, visit in past.items() if visit.closed_the_job}
    counterparts = _counterparts(incoming, present, set(closings), today or date.today(), log)
    free_rows, closed, new_rows = table.free_rows(), ClosedJobs(HistoryEditor(history)), []
    for new in incoming:
        old, is_closed = counterparts.get(new.number), new.status in CLOSED
        closing = closings.get(new.number)
        if old is None and closing and not closed.comes_back(new, closing):
            confirms = closing.assumed
            result.updated, result.unchanged = result.updated + confirms, result.unchanged + (not confirms)
            news.closed += [new.id] * confirms
            continue
        number = old.number if old else next(free_rows)
        changes = _changes(new, old, theirs.get(new.number, {}), cells.get(number, {})) | positions.changes(
            new, old, table
        )
        if old:
            _settle_status(changes, new, old, closed.takes_status(new, old))
            _settle_day(changes, old)
        elif closing:  # These are typed in the office, so an export seldom has them.
            marks = (name for name in ("important", "asap") if getattr(closing, name))
            changes |= {name: True for name in marks if name not in new.values}
        changed = _write(result, number, changes) + _write_own(result, number, new, own_columns)
        if old and changed:
            _warn_of_own_cells(new, old, set(changes), log)
        if old is None:
            new_rows.append(number)
            (news.closed if is_closed else news.new).append(new.id)
        elif not changed:
            result.unchanged += 1
        else:
            result.updated += 1
            if is_closed and old.status not in CLOSED:
                news.closed.append(old.id)
            else:
                news.changed.setdefault(old.id, []).extend(changed)
    result.added, result.new_rows, result.history_edits = len(new_rows), new_rows, closed.history.edits
    for message in (*closed.warnings(), *positions.warnings()):
        log.warn(message, table.name)
    if table.totals_row and max(new_rows, default=0) > table.totals_row:
        message = _("The new rows are below this totals row. They are planned, but your totals leave them out.")
        log.warn(message, table.name, table.cell(table.totals_row, "id"))
    return result


def _settle_status(changes: dict[str, Any], new: Row, old: Row, is_taken: bool) -> None:
    """A status that Values derives from another column follows that column, unless the Status cell is filled."""
    if not is_taken:
        changes.pop("status", None)
    if "status" in new.derived and new.status != old.status:
        if is_taken and "status" in old.values and "status" not in old.derived:
            changes["status"] = None
        elif not is_taken and old.status in CLOSED and "status" in old.derived:
            changes["status"] = old.status


def _settle_day(changes: dict[str, Any], old: Row) -> None:
    """When an appointment changes, a date in Earliest or Latest moves to Visit date, or it would clash or be lost."""
    appointment = ("visit_date", *old.days)
    if old.days and not changes.keys().isdisjoint(appointment):
        changes |= {name: old.get(name) for name in appointment if name in old.values and name not in changes}


def _warn_of_own_cells(new: Row, old: Row, written: set[str], log: Log) -> None:
    """A filled cell beats Values, even one that is left from before the ticket's type or slot changed."""
    for name in sorted(new.derived & old.values.keys() - old.derived - written - {"status"}):
        if name in new.values and not _is_same(new.get(name), old.get(name)):
            message = _(
                "{job} has changed, and Values gives it another {column}. This cell counts until you clear it.",
                job=old.id,
                column=old.table.header(name),
            )
            log.warnings.append(old.diagnostic(name, message))


def _write(result: Merge, row: int, changes: Mapping[str, Any]) -> list[str]:
    """Returns the headers of the cells that change."""
    table, headers = result.table, []
    for column in (column for column in table.tab.columns if column.field in changes):
        before = len(result.cells)
        result.set(row, column.field, changes[column.field])
        if len(result.cells) > before:
            headers.append(table.headers.get(column.field) or result.word(column.header))
    return headers


def _write_own(result: Merge, row: int, new: Row, columns: Mapping[int, tuple[int, str]]) -> list[str]:
    headers = []
    for theirs, (ours, header) in columns.items():
        value = new.table.grid.value(new.number, theirs)
        if value is not None and not isinstance(value, CellError) and value != result.table.grid.value(row, ours):
            result.cells[row, ours] = value
            headers.append(header)
    return headers


def _counterparts(
    incoming: Sequence[Row], present: Sequence[Row], in_history: set[int], today: date, log: Log
) -> dict[int, Row]:
    """The list's row for each incoming one. Where rows share an ID, the most alike go together."""
    index, exact = Labels(row.id for row in present), {row.id for row in incoming}
    pairs = []
    for new in incoming:
        # 007 is the list's 7, unless the file has a 7 as well.
        found = [present[at] for at in index.matches(new.id)]
        found = [old for old in found if old.id == new.id or old.id not in exact]
        if len(rivals := [old for old in found if _is_plainly_open(old)]) > 1:
            log.errors.append(repeated_id(rivals[1], rivals[0]))
        for old in found:
            is_closed, was_closed = new.status in CLOSED, old.status in CLOSED
            is_same = is_same_job(facts(new), facts(old))
            is_same &= not (was_closed and is_later_job(facts(new), facts(old), today))
            if is_same or not (new.number in in_history or (was_closed and not is_closed)):
                pairs.append(((not is_same, is_closed != was_closed), new, old))
    counterparts: dict[int, Row] = {}
    claimed: set[int] = set()
    for _unlikeness, new, old in sorted(pairs, key=lambda pair: pair[0]):
        if new.number not in counterparts and old.number not in claimed:
            counterparts[new.number] = old
            claimed.add(old.number)
    return counterparts


def _is_plainly_open(row: Row) -> bool:
    is_dated = not (row.is_blank("visit_date") and row.is_blank("available_from"))
    return row.status not in (*CLOSED, "on hold") and not is_dated


def _changes(new: Row, old: Row | None, theirs: Mapping[str, Value], ours: Mapping[str, Value]) -> dict[str, Any]:
    """The fields that change, apart from where the job is. `theirs` and `ours` are the rows' cells."""
    changes: dict[str, Any] = {}
    for name in (*new.values, *new.own_words):
        if name in WHERE_FIELDS or (name in new.derived and name not in new.own_words) or (old and name == "id"):
            continue
        if name in new.own_words or _has_meanings(new, name, theirs.get(name)):
            word = new.own_words.get(name, theirs.get(name))
            if word_key(word) != word_key(ours.get(name)):
                changes[name] = Verbatim(word)
        elif not (old and _is_same(new.get(name), old.get(name))):
            changes[name] = new.get(name)
    if old and _replaces_appointment(new, old, theirs):
        changes |= {name: None for name in BOUNDS if new.is_blank(name) and ours.get(name) is not None}
    if old and "windows" in old.values and "windows" not in old.derived and _has_one_window(new):
        changes.setdefault("windows", None)
    return changes


def _has_one_window(row: Row) -> bool:
    return "windows" not in row.values and any(name in row.values and name not in row.derived for name in BOUNDS)


def _replaces_appointment(new: Row, old: Row, theirs: Mapping[str, Value]) -> bool:
    """Whether the ticket has a whole new appointment. Half of each is a time that nobody agreed to."""
    given = {name: new.get(name) for name in BOUNDS if name in new.values and name not in new.derived}
    is_moved = old.visit_date is not None and new.visit_date not in (None, old.visit_date)
    if "windows" in new.values and "windows" not in new.derived:
        return True
    if "windows" in theirs and "windows" not in new.own_words:
        return bool(given) or is_moved
    earliest, latest = (given.get(name, old.get(name)) for name in BOUNDS)
    return bool(given) and (is_moved or (None not in (earliest, latest) and earliest > latest))


def _has_meanings(row: Row, name: str, cell: Value | None) -> bool:
    """A word that is plain by itself, such as Urgent, may give other fields through Values."""
    if not (row.derived and row.table.tab.column(name).kind in ("yes_no", "choice")):
        return False
    return any(rule.word == word_key(cell) for rule in row.table.own.words)


def _is_same(new: Any, old: Any) -> bool:
    return abs(new - old) < 1e-6 if isinstance(new, float) and isinstance(old, float) else new == old


def _own_columns(source: Table, result: Merge) -> Mapping[int, tuple[int, str]]:
    """From the source's other columns to those of the same header. One that Values reads is added if it is lacking."""

    def others(table: Table) -> dict[int, str]:
        headers, read = table.grid.texts_in(table.header_row), {*table.columns.values(), *table.joined}
        return {column: header for column, header in headers.items() if column not in read}

    ours = {key(header): column for column, header in others(result.table).items()}
    for header in source_columns(source).values():
        if key(header) not in ours:
            ours[key(header)] = result.add_column(header)
    theirs = others(source)
    is_ignored = {header: source.own.headers.get(key(header)) == IGNORE for header in theirs.values()}
    result.left_out = [header for header in theirs.values() if key(header) not in ours and not is_ignored[header]]
    return {column: (ours[key(header)], header) for column, header in theirs.items() if key(header) in ours}
