"""The one way into the office's workbook. A command opens it here once, and hands it on."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from io import BytesIO
from pathlib import Path

from mdvrp_xl.i18n import ENGLISH, in_language
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.history import History, find_history
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.results import SPARE_NAMES
from mdvrp_xl.xlsx.archive import Archive, plain_errors
from mdvrp_xl.xlsx.writer import Snapshot, locked, refuse_if_in_use, snapshot
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart


class PlannerBook(InputBook):
    """A workbook as it was at one moment, in the newest format: its input, its history and the planner's record.

    Raises InputError for a file that is missing, damaged, encrypted, of another kind or too big.
    """

    def __init__(self, file: Path | Snapshot, home: Path | None = None, *, is_adrift: bool = False) -> None:
        """`home` is the workbook's real place, where `file` is a copy of what Excel has open."""
        self.original = file if isinstance(file, Snapshot) else snapshot(file)
        self.path = self.original.path
        self.home = home or self.path  # A map and the list of sent mail lie beside it.
        self.is_adrift = is_adrift  # Excel would not say where it is.
        super().__init__(Archive(BytesIO(self.original.content), self.path.name))

    @cached_property
    def history(self) -> History:
        return find_history(self, self.settings_tab().day_first)

    def in_history(self, ids: Collection[str]) -> Collection[str]:
        return self.history.visits_to(ids)

    @cached_property
    def parts(self) -> WorkbookPart:
        """The file's own structure, such as its formulas and which tabs are the planner's. Not to be changed."""
        with plain_errors(self.name, BytesIO(self.original.content)):
            return WorkbookPart(self.original.content, self.name)

    def result_tab(self, title: str) -> str | None:
        """The name of our tab of a title that has a spare name, if the workbook has it."""
        names = [name for name in (title, SPARE_NAMES[title]) if name in self.names]
        return next((name for name in names if (tab := self.parts.find(name)) and self.parts.is_ours(tab)), None)

    def name_to_be(self, title: str) -> str:
        """The name that such a tab has or will have."""
        is_taken = title.casefold() in map(str.casefold, self.names)
        return self.result_tab(title) or (SPARE_NAMES[title] if is_taken else title)


@contextmanager
def open_to_write(path: Path, output: Path | None = None) -> Iterator[PlannerBook]:
    """Opens the workbook, and keeps other writers out of it and of `output` until the block ends.

    Raises PlannerError at once if the file to be written is open in Excel, or cannot be replaced for another reason.
    """
    with locked(path, output) as original:
        refuse_if_in_use(original, output or path)
        yield PlannerBook(original)


@contextmanager
def open_unchanging(path: Path) -> Iterator[PlannerBook]:
    """Opens the workbook only to read it, and keeps the planner's writers out of it until the block ends."""
    with locked(path) as original:
        yield PlannerBook(original)


def in_language_of(path: Path) -> AbstractContextManager[None]:
    """Speaks the workbook's language, from before a command waits for its turn to open it."""
    return in_language(language_of(path))


def language_of(path: Path) -> str:
    """The code of a workbook's Language, or '' if it cannot be read. The command itself reports why."""
    with suppress(PlannerError, OSError), InputBook.open(path) as book:
        return book.language or ENGLISH
    return ""
