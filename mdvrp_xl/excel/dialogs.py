"""Message boxes and the file dialog, in front of Excel's window. In the self-test, a file answers them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import ceil
from pathlib import Path

from platformdirs import user_log_path
from pydantic import BaseModel

from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.i18n import N_, _, ngettext
from mdvrp_xl.model.errors import InputError

_TITLE = N_("Day planner")
_MOST_ROWS, _ROW_LENGTH = 28, 65  # A box does not scroll, and its buttons must stay on a laptop's screen.
_ROWS_AT_A_GLANCE = 8


class Refusal(InputError):
    """Something in the way that is no fault of the data. It is told in a box, and Checks stays as it is."""


class Answers(BaseModel):
    """What the self-test answers to the boxes of one click.

    Its file lies in a folder of this computer and names one workbook, so that no workbook can bring its own.
    """

    book: str
    yes_to: str = ""  # the end of the one question that gets a Yes
    text: str | None = None
    files: list[str] = []
    choice: int | None = None
    boxes: list[str] = []  # what the button would have shown

    def box(self, text: str) -> bool:
        self.boxes.append(text)
        return bool(self.yes_to) and text.endswith(self.yes_to)


_answers: ContextVar[Answers | None] = ContextVar("answers", default=None)


def tell(live: NativeBook, text: str) -> None:
    """Shows a message. What does not fit in one box is offered in the next."""
    pages = _pages(text)
    while len(pages) > 1:
        page, n = pages.pop(0), sum(len(later.splitlines()) for later in pages)
        more = ngettext("There is {n} more line. Read on?", "There are {n} more lines. Read on?", n)
        if not _box(live, f"{page}\n\n{more}", is_question=True):
            return
    _box(live, pages[0])


def ask(live: NativeBook, question: str) -> bool:
    """Asks the question in the last line. All that comes before it is shown first, in as many boxes as it takes."""
    *first, last = _pages(question)
    for page in first:
        _box(live, f"{page}\n\n" + _("Click OK to read on."))
    return _box(live, last, is_question=True)


def is_short(text: str) -> bool:
    """Whether a box with this text is taken in at a glance."""
    return _rows(text.splitlines()) <= _ROWS_AT_A_GLANCE


def ask_text(live: NativeBook, question: str, default: str = "") -> str | None:
    """Asks for a line of text, and gives None if the user cancels."""
    if given := answers():
        return given.text
    answer = live.input_box(question, _(_TITLE), default)
    return answer if isinstance(answer, str) else None


def choose(live: NativeBook, text: str, options: Sequence[str]) -> int | None:
    """Shows some options below a text. Gives the index of the one that is clicked, or None if the user cancels."""
    if given := answers():
        given.box("\n".join([text, *options]))
        return given.choice
    return live.choose(text, _(_TITLE), options)


def ask_files(live: NativeBook, title: str) -> list[Path]:
    """Lets the user choose files, and gives none if they cancel."""
    given = answers()
    return [Path(name) for name in (given.files if given else live.choose_files(title))]


def _box(live: NativeBook, text: str, is_question: bool = False) -> bool:
    """Shows one box, and says whether the answer is Yes."""
    if given := answers():
        return given.box(text)
    return live.message_box(text, _(_TITLE), is_question)


def _pages(text: str) -> list[str]:
    if _rows(text.splitlines()) <= _MOST_ROWS:
        return [text]
    pages: list[list[str]] = []
    for line in filter(None, text.splitlines()):
        if not pages or _rows([*pages[-1], line]) > _MOST_ROWS:
            pages.append([])
        pages[-1].append(line)
    return ["\n".join(page) for page in pages]


def _rows(lines: list[str]) -> int:
    return sum(max(1, ceil(len(line) / _ROW_LENGTH)) for line in lines)


def answers() -> Answers | None:
    """Gives the self-test's answers, or None when a person has clicked."""
    return _answers.get()


def waiting_file() -> Path:
    return user_log_path("mdvrp-xl", appauthor=False, ensure_exists=True) / "self-test-click.json"


def finished_file() -> Path:
    return waiting_file().with_suffix(".done")


@contextmanager
def answered_if_self_test(book: str) -> Iterator[None]:
    """Takes up the answers that wait for this workbook, if any, and hands them back with the boxes' text."""
    found = None
    with suppress(OSError, ValueError):
        found = Answers.model_validate_json(waiting_file().read_bytes())
    if found is None or found.book != book:
        yield
        return
    token = _answers.set(found)
    try:
        yield
    finally:
        _answers.reset(token)
        waiting_file().write_text(found.model_dump_json(), "utf-8")
        waiting_file().replace(finished_file())
