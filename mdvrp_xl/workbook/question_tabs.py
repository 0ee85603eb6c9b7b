"""Finds the headers that nobody has explained, and adds a row to Headers or Values for each question that is new."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from mdvrp_xl.i18n import _, language
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.reader.dialects import find_values, values_names
from mdvrp_xl.workbook.reader.headers import (
    HEADER_ROWS,
    find_header_row,
    find_tab,
    known_headers,
    likely_field,
    propose_field,
    texts_below,
)
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.questions import HeaderQuestion, Question, WordQuestion, wording
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.table import Dialect, Table
from mdvrp_xl.workbook.reader.words import choices_in, width_for, word_in
from mdvrp_xl.workbook.schema import CUSTOMERS, HEADERS, VALUES, Tab
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, address
from mdvrp_xl.xlsx.writer import NewValue, TabEdit


class _QuestionTab:
    """Gathers the cells to add to Headers or Values. `table` is None where the tab is absent or empty."""

    def __init__(self, tab: Tab, name: str, table: Table | None) -> None:
        self.name, self._tab = name, tab
        self._language = table.language if table else language()
        self._cells: dict[tuple[int, int], NewValue] = {}
        self._top, self._columns = (table.header_row, dict(table.columns)) if table else (1, {})
        self._free_rows = count(table.grid.row_numbers[-1] + 1 if table else 2)
        self._free_columns = count(int(table.grid.cells.columns.max()) + 1 if table else 1)
        self._shown = () if table else [column.field for column in tab.columns if column.in_template]

    def column(self, field: str) -> int:
        """Gives the column of a field, and adds it if it is lacking."""
        for name in (*self._shown, field):
            if name not in self._columns:
                self._columns[name] = next(self._free_columns)
                self._cells[self._top, self._columns[name]] = word_in(self._language, self._tab.column(name).header)
        return self._columns[field]

    def add(self, question: Question, values: Mapping[str, NewValue]) -> int:
        row = next(self._free_rows)
        proposal = word_in(self._language, question.proposal)
        about: dict[str, NewValue] = {"proposal": proposal, "rows": question.rows, "example": question.example}
        for field, value in {**values, **about}.items():
            self._cells[row, self.column(field)] = value or None
        return row

    @property
    def edits(self) -> list[TabEdit]:
        if not self._cells:
            return []
        columns = {at: self._tab.column(field) for field, at in self._columns.items()}
        widths = {at: width_for(column, self._language) for at, column in columns.items()}
        choices = {at: choices_in(self._language, column) for at, column in columns.items() if column.choices}
        return [replace(TabEdit.of_cells(self.name, self._cells), widths=widths, choices=choices)]


def list_words(book: Book, questions: Sequence[WordQuestion]) -> tuple[list[TabEdit], dict[Question, WordQuestion]]:
    """The edits, and each question as it reads once they are made: at the cell for its answer."""
    table = find_values(book, Log())
    taken = {name.casefold() for name in values_names(book) if book.grid(name).row_numbers}
    free = (name for name in (VALUES.name, *(f"Values (planner{n})" for n in ("", " 2"))) if name.lower() not in taken)
    tab = _QuestionTab(VALUES, table.name if table else next(free), table)
    rows: dict[tuple[str, str], int] = {}
    placed: dict[Question, WordQuestion] = {}
    for question in sorted(questions, key=lambda q: (key(q.header), word_key(q.word))):
        word = key(question.header), word_key(question.word)
        if word not in rows:
            rows[word] = question.values_row or tab.add(question, {"column": question.header, "value": question.word})
        cell = address(rows[word], tab.column(question.field))
        if question.field == "earliest":
            tab.column("latest")
        placed[question] = replace(question, message=wording(question, is_listed=True), tab=tab.name, cell=cell)
    return tab.edits, placed


def list_headers(book: Book, questions: Sequence[HeaderQuestion]) -> list[TabEdit]:
    name = find_tab(book.names, HEADERS, Log())
    grid = book.grid(name) if name else None
    table = locate(grid, HEADERS, Log()) if grid else None
    if grid and grid.row_numbers and table is None:
        return []  # The tab is the office's own.
    tab = _QuestionTab(HEADERS, name or HEADERS.name, table)
    there = {key(str(text)) for text in table.grid.column(table.columns["theirs"]).values()} if table else set()
    for question in questions:
        if key(question.header) not in there:
            there.add(key(question.header))
            tab.add(question, {"theirs": question.header, "tab": question.list_name})
    return tab.edits


def header_questions(grid: Grid, own: Dialect) -> list[Question]:
    """Asks what each unknown header of a list of jobs means, with a guess.

    With them come the words that would be unknown if the guesses are right, so that one round settles both.
    """
    fullest = max(grid.row_numbers[:HEADER_ROWS], key=lambda row: len(grid.texts_in(row)), default=0)
    top = find_header_row(grid, CUSTOMERS, own) or fullest
    headers = grid.texts_in(top)
    known = known_headers(grid, own)
    explained = {"", *own.headers, *(key(rule.header) for rule in own.words if rule.meanings)}
    guesses: dict[str, str] = {}
    questions: list[Question] = []
    for column, header in headers.items():
        if column in known or key(header) in explained:
            continue
        cells = texts_below(grid, top, column)
        if not cells or likely_field(header, cells) == "earliest":  # A slot is asked about on Values.
            continue
        if field := propose_field(header, cells, {*known.values(), *guesses.values()}):
            guesses[key(header)] = field
        questions.append(
            HeaderQuestion(
                _(
                    '"{header}" is not read. Say on the Headers tab what it means, or list it as Ignore.',
                    header=header.strip(),
                ),
                grid.name,
                address(top, column),
                header=header.strip(),
                rows=len(cells),
                example=" ".join(cells[0].split())[:60],
                proposal=_(CUSTOMERS.column(field).header) if field else "",
            )
        )
    return [*questions, *_words_if(guesses, grid, own)]


def _words_if(guesses: Mapping[str, str], grid: Grid, own: Dialect) -> list[Question]:
    table = locate(grid, CUSTOMERS, Log(), Dialect({**own.headers, **guesses}, words=own.words)) if guesses else None
    asked = (question for row in (parse_rows(table) if table else ()) for question in row.questions)
    return [question for question in asked if own.is_strict or not question.can_wait]
