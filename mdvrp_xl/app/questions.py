"""Lists the open questions on the Headers and Values tabs.

A command that may meet questions runs inside `with asking(original, output):`. A button catches `OpenQuestions`,
applies its `edits` to the open workbook, and shows it like any InputError. An import does this, after all sources:

    questions = questions_about(rows)  # for each export's rows, faulty ones too
    questions += header_questions(grid, dialect)  # also where no table was found, as for want of an ID
    edits += settle(book, log, questions)  # in place of log.raise_errors()
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.question_tabs import header_questions, list_headers, list_words
from mdvrp_xl.workbook.reader import Log, Row
from mdvrp_xl.workbook.reader.dialects import find_values
from mdvrp_xl.workbook.reader.headers import find_tab
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.questions import HeaderQuestion, Question, WordQuestion, commitments_wording
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.writer import Snapshot, TabEdit, write_tabs


class OpenQuestions(InputError):
    """Bad input, some of which is for the office to answer. `edits` touch only Headers and Values.

    The findings name cells that the edits make. Where those are not made, `unlisted` are the ones to show.
    """

    def __init__(
        self, findings: Iterable[Diagnostic], edits: Sequence[TabEdit] = (), unlisted: Iterable[Diagnostic] = ()
    ) -> None:
        super().__init__(findings)
        self.edits, self.unlisted = tuple(edits), tuple(unlisted)


def questions_about(rows: Iterable[Row]) -> list[Question]:
    """Gives each question that these rows raise, once. A closed job needs no minutes and no slot."""
    asked = (q for row in rows for q in row.questions if row.status not in CLOSED or q in row.log.errors)
    return list(dict.fromkeys(asked))


def settle(book: InputBook, log: Log, questions: Sequence[Question]) -> list[TabEdit]:
    """The edits that list the questions. If `log` has errors, raises OpenQuestions or a plain InputError.

    A workbook that is not read strictly is written to only for a word that stops the work, and for the commitments.
    """
    settings, errors = book.settings_tab(), list(dict.fromkeys(log.errors))
    stopping = [error for error in errors if isinstance(error, WordQuestion)]
    headers = [question for question in questions if isinstance(question, HeaderQuestion)]
    header_rows = set(map(_row_of, headers))
    may_ask = not errors or any(_row_of(error) in header_rows for error in errors)
    if not stopping and not (may_ask and book.dialect(CUSTOMERS).is_strict):
        log.raise_errors()
        questions, headers = [q for q in questions if _can_wait(q)], []
    has_default = settings.settings.default_service is not None
    words = [q for q in questions if isinstance(q, WordQuestion) and not (q.field == "service" and has_default)]
    edits, placed = list_words(book, list(dict.fromkeys([*stopping, *words])))
    on_headers = list_headers(book, headers)
    notes = {(q.tab, q.cell): q for q in placed.values()}
    lines: list[Diagnostic] = [q for q in notes.values() if not q.can_wait]
    if waiting := [q for q in notes.values() if q.can_wait]:
        message = commitments_wording(waiting, settings.settings.commitment_hours)
        lines.append(Diagnostic(message, waiting[0].tab, waiting[0].cell))
    if on_headers:
        message = _(
            "These columns are not read: {headers}. Choose under Means what each is, or Ignore.",
            headers=listed(dict.fromkeys(question.header for question in headers), 20),
        )
        lines.insert(0, Diagnostic(message, on_headers[0].tab, "A1"))
    if errors:
        raise OpenQuestions([*lines, *(error for error in errors if error not in placed)], on_headers + edits, errors)
    log.warnings += lines
    return on_headers + edits


def _can_wait(question: Question) -> bool:
    return isinstance(question, WordQuestion) and question.can_wait


def askable(questions: Sequence[Question], book: PlannerBook) -> Sequence[Question]:
    """A question that can wait must not stop the work by adding Values to a workbook that is protected."""
    if not book.parts.structure_locked or find_values(book, Log()):
        return questions
    return [question for question in questions if not _can_wait(question)]


def with_commitments_asked(book: PlannerBook, day: Day, rows: Iterable[Row]) -> tuple[Day, list[TabEdit]]:
    """Asks for the commitments of the Types whose jobs are urgent by nothing but the setting."""
    urgent = {job.row for job in day.problem.customers if job.due_today and not job.is_waived}
    is_strict, log = book.dialect(CUSTOMERS).is_strict, Log()
    asked = [
        question
        for row in rows
        for question in row.questions
        if row.number in urgent and question.can_wait and (is_strict or question.values_row)
    ]
    edits = settle(book, log, askable(list(dict.fromkeys(asked)), book)) if asked else []
    if not log.warnings:
        return day, edits
    return replace(day, warnings=(*log.warnings, *day.warnings), due_by_setting=len(asked)), edits


def listing_headers(book: InputBook, warnings: Iterable[Diagnostic]) -> list[TabEdit]:
    """The edits that list the columns which a plan was made without, unless the workbook is not read strictly."""
    questions = [warning for warning in warnings if isinstance(warning, HeaderQuestion)]
    return list_headers(book, questions) if questions and book.dialect(CUSTOMERS).is_strict else []


def _row_of(diagnostic: Diagnostic) -> tuple[str, str]:
    return diagnostic.tab, diagnostic.cell.lstrip(ascii_uppercase)


@contextmanager
def finding_questions(book: InputBook) -> Iterator[None]:
    """Turns an InputError about the workbook into OpenQuestions, if it has any."""
    try:
        yield
    except OpenQuestions:
        raise
    except InputError as error:
        if any(finding.cell for finding in error.findings):
            _raise_questions(book, error)
        raise


def _raise_questions(book: InputBook, error: InputError) -> None:
    try:
        name, own = find_tab(book.names, CUSTOMERS, Log()), book.dialect(CUSTOMERS)
        asked: list[Question] = [it for it in error.findings if isinstance(it, HeaderQuestion)]
        asked = asked or (header_questions(book.grid(name), own) if name else [])
        if any(isinstance(finding, WordQuestion) for finding in error.findings):  # One round settles both.
            asked += filter(_can_wait, questions_about(book.rows(CUSTOMERS)))
        settle(book, Log(list(error.findings)), asked)
    except OpenQuestions as questions:
        raise questions from None
    except InputError:
        return  # The caller has the error already, and its type may matter.


@contextmanager
def asking(original: Snapshot, output: Path | None) -> Iterator[None]:
    """Saves the edits of an OpenQuestions on its way out. With an `output`, the workbook is not written to."""
    try:
        yield
    except OpenQuestions as error:
        if not error.edits:
            raise
        if output is not None and output.resolve() != original.path.resolve():
            raise InputError(error.unlisted) from None
        try:
            saved = write_tabs(original, None, None, error.edits)
        except PlannerError as failure:
            raise InputError([*error.unlisted, *failure.findings]) from None
        raise OpenQuestions([*error.findings, *saved.warnings]) from None
