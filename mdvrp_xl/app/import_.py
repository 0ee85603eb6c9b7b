"""Bringing ticket exports, teams' reports or a VRP Spreadsheet Solver workbook, into a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mdvrp_xl.app.exports import Exports
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.questions import askable, asking, finding_questions, questions_about, settle
from mdvrp_xl.app.spare import refuse_if_superseded
from mdvrp_xl.app.team_reports import Reports
from mdvrp_xl.app.upkeep import Upkeep, begin, can_be_kept, finish
from mdvrp_xl.app.workbook_day import about_a_past_day, day_of_import, is_to_close
from mdvrp_xl.geocoding.address_upkeep import addresses_after_import
from mdvrp_xl.i18n import N_, _, listed, ngettext
from mdvrp_xl.intake.csv_file import read_csv
from mdvrp_xl.intake.merge import Counts, merge_by_id
from mdvrp_xl.intake.missing_tabs import missing_tabs
from mdvrp_xl.intake.report_files import read_reports
from mdvrp_xl.intake.sources import ImportSource, find_sources
from mdvrp_xl.intake.spreadsheet_solver import SolverBook, is_solver_book, read_solver_book
from mdvrp_xl.intake.ticket_ids import make_ids
from mdvrp_xl.intake.tickets import ticket_grid, ticket_rows
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.team_report import TeamReport
from mdvrp_xl.travel_times.matrix_edits import merge_matrix, new_matrix
from mdvrp_xl.workbook.change import as_moved, write_change
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.question_tabs import header_questions
from mdvrp_xl.workbook.reader import Log, Row, Table, read_lists, read_matrices
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab
from mdvrp_xl.workbook.reader.input_book import InputBook, open_book
from mdvrp_xl.workbook.reader.link_columns import for_export
from mdvrp_xl.workbook.reader.lists import may_be_priority
from mdvrp_xl.workbook.reader.meanings import source_columns
from mdvrp_xl.workbook.reader.questions import HeaderQuestion, Question
from mdvrp_xl.workbook.schema import CUSTOMERS, DEPOTS, HEADERS, TEAMS, Tab
from mdvrp_xl.xlsx.archive import is_workbook
from mdvrp_xl.xlsx.grid import Grid, address
from mdvrp_xl.xlsx.writer import TabEdit
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab
from mdvrp_xl.xlsx.writer.fill_down import filled_down


@dataclass(frozen=True)
class PreparedImport:
    upkeep: Upkeep  # with the whole change
    summary: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]
    news: tuple[str, ...] = ()  # the tickets that are new, changed, closed and reopened
    uncalculated: tuple[str, ...] = ()  # headers of the columns that a plan reads, in which formulas are filled down


@dataclass(frozen=True)
class Imported:
    path: Path
    summary: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]
    news: tuple[str, ...] = ()  # then what has become of which jobs, and what is left to ask


def prepare_import(
    book: PlannerBook,
    sources: Sequence[Path],
    *,
    output: Path | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> PreparedImport:
    """Works out an import, and writes nothing. A source is a file, a folder or a wildcard, but not `output`."""
    log = Log()
    files = find_sources(sources, [book.path, book.home, output or book.home], log)
    with finding_questions(book):
        work = _Import(book, skip_bad_rows, sheet, encoding, log)
    reports: list[TeamReport] = []
    for source in files:
        if (found := _reports_in(source, encoding, log, is_alone=len(files) == 1)) is None:
            work.add(source, is_alone=len(files) == 1)
        reports += found or []
    jobs = work.jobs
    if not log.errors:
        work.exports.finish()
        jobs.edits += addresses_after_import(book, _by_tab(jobs.edits))
    if reports and not log.errors:
        work.add_reports(reports)
    log.errors[:] = dict.fromkeys(log.errors)  # Rows that share a word share its fault.
    listing = settle(work.book if not log.errors else book, log, askable(work.questions, book))
    work.warn_of_left_out(are_asked=bool(find_tab([edit.tab for edit in listing], HEADERS, Log())))
    upkeep = finish(jobs, work.closed, exports=work.exports.known)
    upkeep = replace(upkeep, lines=(*upkeep.lines, *work.about_the_day))
    formulas, uncalculated = work.fill_formulas()
    upkeep = replace(upkeep, change=replace(upkeep.change, edits=_by_tab([*upkeep.change.edits, *listing, formulas])))
    customers = jobs.book.table(CUSTOMERS)
    for message in work.exports.news.warnings():
        log.warn(message, customers.name if customers else "")
    warnings = dict.fromkeys((*(as_moved(warning, upkeep.change) for warning in log.warnings), *upkeep.warnings))
    return PreparedImport(upkeep, tuple(work.summary), tuple(warnings), tuple(work.exports.news.lines()), uncalculated)


def import_file(
    source: Path | Sequence[Path],
    path: Path,
    *,
    output: Path | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Imported:
    """Merges one source or several into the workbook at `path`. On an InputError, only questions are written."""
    sources = [source] if isinstance(source, Path) else source
    with open_to_write(path, output) as book, asking(book.original, output):
        prepared = prepare_import(
            book, sources, output=output, sheet=sheet, encoding=encoding, skip_bad_rows=skip_bad_rows
        )
        change = prepared.upkeep.change
        news = (*prepared.news, *prepared.upkeep.before_saving(book, output), *prepared.upkeep.to_ask)
        if not (change.edits or change.removals or change.tabs or output):
            return Imported(path, prepared.summary, prepared.warnings, news)
        saved = write_change(book.original, change, output)
    warnings = [*prepared.warnings, *saved.warnings]
    if prepared.uncalculated:
        message = _(
            "The formulas that were filled down in {columns} have no results yet. "
            "Open the workbook in Excel and save it before you plan from the command line.",
            columns=listed(prepared.uncalculated),
        )
        warnings.append(Diagnostic(message))
    return Imported(saved.path, prepared.summary, tuple(warnings), news)


def _reports_in(source: ImportSource, encoding: str | None, log: Log, is_alone: bool) -> list[TeamReport] | None:
    """The teams' reports in a file, if it is of that kind. One that cannot be opened holds up no other."""
    try:
        return read_reports(source.path, encoding, log)
    except InputError as error:
        if is_alone or not source.path.exists():
            raise
        log.warnings += [replace(f, message=_("{fault} It is not imported.", fault=f.message)) for f in error.findings]
        return []


def _by_tab(edits: Sequence[TabEdit]) -> tuple[TabEdit, ...]:
    return tuple(one_for_each_tab([edit for edit in edits if edit.blocks]))


@dataclass
class _Import:
    """Gathers the edits, the summary and the questions of one import, source by source."""

    saved: PlannerBook
    skip_bad_rows: bool
    sheet: str | None
    encoding: str | None
    log: Log
    summary: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._dialect = self.saved.dialect(CUSTOMERS, self.log)
        tabs = read_planned_tabs(self.saved)
        # A fault in some other setting need not hold up an import.
        today, closes = day_of_import(tabs), can_be_kept(tabs)
        if not closes and find_tab(self.saved.names, CUSTOMERS, Log()):
            self.saved.table(CUSTOMERS, faults := Log())
            faults.errors += (error for error in tabs.lists.log.errors if error.tab == tabs.lists.settings_tab.name)
            faults.raise_errors()
        if closes and is_to_close(tabs, today):
            refuse_if_superseded(self.saved)
        self.jobs, self.closed = begin(tabs, today, closes=closes)
        self.exports, self.about_the_day = Exports(self.jobs), about_a_past_day(tabs)
        self.log.warnings += (*tabs.losses, *self.saved.history.clashes)
        self._left_out: list[tuple[str, Sequence[str]]] = []  # headers, after their file's name if there are several

    @property
    def book(self) -> InputBook:
        """The workbook with the edits so far, so that no two sources take the same free row or column."""
        self.jobs.refresh()
        return self.jobs.book

    def add(self, source: ImportSource, is_alone: bool) -> None:
        """Merges an export or a solver's workbook. Among several sources, each line says which it is about."""
        if is_alone:
            self._add_file(source)
            return
        name, whole, first = source.path.name, self.log, len(self.summary)
        self.log, known = Log(), len(self._left_out)
        try:
            if self._is_other_text(source.path):
                self.log.warn(_("{file} is neither a list of tickets nor a report, so it is not imported.", file=name))
            else:
                self._add_file(source)
        except InputError as error:
            self.log.errors += error.findings
        for own, all_ in ((self.log.errors, whole.errors), (self.log.warnings, whole.warnings)):
            all_ += [
                d if name in str(d) or isinstance(d, Question) else Diagnostic(f"{name}: {d}", options=d.options)
                for d in own
            ]
        self.log, self.summary[first:] = whole, [f"{name}: {line}" for line in self.summary[first:]]
        self._left_out[known:] = [(f"{name}: ", headers) for _name, headers in self._left_out[known:]]

    def warn_of_left_out(self, are_asked: bool) -> None:
        """Warns of the columns that are not imported, except those that have just been listed on Headers."""
        asked = {q.header for q in self.questions if are_asked and isinstance(q, HeaderQuestion)}
        remedy = _("To bring one in, add a column of that name, or map it on a tab named Headers.")
        for name, headers in self._left_out:
            if others := [header for header in headers if header.strip() not in asked]:
                fault = _("These columns are not imported: {headers}.", headers=listed(others, 20))
                self.log.warn(f"{name}{fault} {remedy}")

    def _is_other_text(self, path: Path) -> bool:
        own = self._dialect
        if path.suffix.lower() != ".txt":
            return False
        return find_header_row(read_csv(path, self.encoding, own, Log()), CUSTOMERS, own) is None

    def _add_file(self, source: ImportSource) -> None:
        path, own = source.path, self._dialect
        if not is_workbook(path):
            self.add_tickets(path, read_csv(path, self.encoding, own, self.log))
            return
        with open_book(path) as other:
            if self.sheet is None and is_solver_book(other):
                self.add_solver_book(read_solver_book(other, self.log))
            elif not source.is_named and all(find_tab(other.names, tab, Log()) for tab in (CUSTOMERS, TEAMS)):
                # An older copy of the workbook would bring back old statuses.
                message = _("{file} is a planner's workbook, so it is imported only if it is named.", file=path.name)
                self.log.warn(message)
            else:
                self.add_tickets(path, ticket_grid(other, self.sheet, own))

    def _add_missing_tabs(self) -> None:
        if edits := missing_tabs(self.book):
            self.jobs.edits += edits
            self.summary.append(_("Tabs added: {tabs}.", tabs=listed(edit.tab for edit in edits)))

    def add_tickets(self, source: Path, grid: Grid) -> None:
        self._add_missing_tabs()
        customers = self.book.table(CUSTOMERS)
        own = customers.own if customers else self._dialect  # The export goes by the list's key.
        own = for_export(grid, own, [job.id for job in self.jobs.jobs], self.book.in_history, self.log)
        has_slips = any(error.tab == grid.name for error in self.log.errors)
        table, rows = ticket_rows(source, grid, own, self.log)
        if not has_slips:  # Values in the wrong column would make false questions.
            self.questions += [*header_questions(grid, own), *questions_about(rows)]
        if rows and all(row.is_blank("id") for row in rows):
            make_ids(rows)
            self.summary.append(_("The file has no IDs, so they are made from the name, the address and Reported."))
        if has_slips:
            for row in rows:
                row.log.errors[:] = [error for error in row.log.errors if not isinstance(error, Question)]
        if table:
            self._add_jobs(source, table, rows)

    def fill_formulas(self) -> tuple[TabEdit, tuple[str, ...]]:
        """Fills formulas down where no source has put a value. Also returns the headers of those that a plan reads."""
        table = self.jobs.new_rows and self.saved.table(CUSTOMERS)
        if not table:
            return TabEdit(CUSTOMERS.name, ()), ()
        formulas = filled_down(self.saved.parts, table.name, table.header_row, dict(table.records), self.jobs.new_rows)
        for block in (block for edit in self.jobs.edits if edit.tab == table.name for block in edit.blocks):
            formulas.pop((block.row, block.column), None)
        headers, filled = table.grid.texts_in(table.header_row), sorted({column for _row, column in formulas})
        if filled:
            names = (headers.get(column) or address(table.header_row, column) for column in filled)
            self.summary.append(_("Formulas filled down: {columns}.", columns=listed(names, 20)))
        read = {*table.columns.values(), *source_columns(table)}
        uncalculated = tuple(headers[column] for column in filled if column in read and column in headers)
        return TabEdit.of_cells(table.name, dict(sorted(formulas.items()))), uncalculated

    def add_reports(self, reports: Sequence[TeamReport]) -> None:
        if self.book.table(CUSTOMERS, self.log):
            heard = Reports(self.jobs, None if self.closed else self.jobs.tabs.record, self.log)
            heard.add(reports)
            self.summary += heard.summary()

    def add_solver_book(self, source: SolverBook) -> None:
        self._add_missing_tabs()
        self._add_rows(DEPOTS, source.depots)
        if source.customers:
            self._add_jobs(None, source.customers[0].table, source.customers)
        times, distances = read_matrices(self.book, read_lists(self.book))
        for matrix in source.matrices:
            if matrix.filled.any():
                quantity, places = matrix.measure.quantity, len(matrix.origins)
                target = (times if quantity == "minutes" else distances) or new_matrix(self.book, quantity)
                self.jobs.edits += merge_matrix(matrix, target, self.log)
                merged = ngettext("{tab}: {n} place merged.", "{tab}: {n} places merged.", places, tab=target.tab)
                self.summary.append(merged)
        if source.teams:
            self._add_rows(TEAMS, source.teams)
        else:
            self.summary.append(_("No vehicles are imported. List the teams on the Teams tab."))

    def _add_jobs(self, source: Path | None, table: Table, rows: list[Row]) -> None:
        skipped = len(rows) - len(self._good(rows))
        if customers := self.book.table(CUSTOMERS, self.log):
            counts, left_out = self.exports.add(source, table, rows, self.log)
            self._count(customers.name, counts, skipped)
            self._left_out += [("", left_out)] if left_out and source and rows else []
            if customers.totals_row and counts.added and max(self.jobs.new_rows) > customers.totals_row:
                message = _("The new rows are below this totals row. They are planned, but your totals leave them out.")
                self.log.warn(message, customers.name, customers.cell(customers.totals_row, "id"))

    def _add_rows(self, tab: Tab, rows: list[Row]) -> None:
        good = self._good(rows)
        if table := self.book.table(tab, self.log):
            edits, counts = merge_by_id(table, good)
            self.jobs.edits += edits
            self._count(table.name, counts, len(rows) - len(good))

    def _count(self, tab: str, counts: Counts, skipped: int) -> None:
        line = (
            N_("{tab}: {added} added, {updated} updated, {unchanged} unchanged, {skipped} skipped.")
            if skipped
            else N_("{tab}: {added} added, {updated} updated, {unchanged} unchanged.")
        )
        self.summary.append(_(line, tab=tab, skipped=skipped, **vars(counts)))

    def _good(self, rows: list[Row]) -> list[Row]:
        """The rows with no fault. Skip bad rows does not hold here: a ticket left out would be on no list."""
        for row in rows:
            self.log.warnings += row.log.warnings
            if not self.skip_bad_rows:
                self.log.errors += row.log.errors
            elif row.log.errors:
                urgent = may_be_priority(row)
                note = (
                    _("The row is not imported, and it may be a PRIORITY.") if urgent else _("The row is not imported.")
                )
                self.log.warnings += [Diagnostic(f"{e.message} {note}", e.tab, e.cell) for e in row.log.errors]
        return [row for row in rows if not row.log.errors]
