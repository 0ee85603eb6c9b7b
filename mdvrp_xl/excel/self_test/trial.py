"""The made-up day, open in Excel, and the clicks on it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from io import BytesIO
from pathlib import Path
from time import monotonic, sleep
from uuid import uuid4

import xlwings
from openpyxl import Workbook, load_workbook
from openpyxl.utils.datetime import to_excel

from mdvrp_xl.app.spare import original_stem
from mdvrp_xl.excel.dialogs import Answers, finished_file, waiting_file
from mdvrp_xl.excel.dispatch import log_path
from mdvrp_xl.excel.native import native_book
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.sample.guelma import sample_day
from mdvrp_xl.workbook.template.build import build_template
from mdvrp_xl.workbook.template.buttons import BUTTONS
from mdvrp_xl.workbook.template.start import XLWINGS_TAB

CUSTOMERS = 12
PLAN_DATE = date(2099, 1, 5)  # a working day that is never over
PATIENCE = 180  # seconds for one click, which may have to compile the solver
_NEXT_LOG_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d ", re.MULTILINE)
_LOG_LINES = 6
_ERROR_TAB = "Error"  # where the add-in writes a traceback when it may show no box


class NoAnswerError(PlannerError):
    """The button's Python never finished, so that further clicks are of no use."""


class TrialDay:
    book: xlwings.Book

    def __init__(self, app: xlwings.App, folder: Path) -> None:
        self.app, self.folder = app, folder
        self.path = folder / f"trial day {uuid4().hex[:8]}.xlsm"
        self._copies = folder / "copies"
        self._on_screen: Workbook | None = None

    def open(self) -> None:
        contents = sample_day(CUSTOMERS)
        # The paper's method gives the same plan every time, so that a click can be held against `mdvrp-xl run`.
        settings = {"method": "paper", "effort": "quick", "paper.ant_iterations": "3", "sender": "office@example.com"}
        settings |= {"road_source": "estimate", "plan_date": str(to_excel(PLAN_DATE))}
        contents = replace(contents, settings={**contents.settings, **settings})
        self.path.write_bytes(template := build_template(contents, buttons=True))
        self._copies.mkdir()
        self.app.display_alerts = False
        self.book = self.app.books.open(self.path, add_to_mru=False)
        free_row = load_workbook(BytesIO(template), read_only=True)[XLWINGS_TAB].max_row + 1
        self.book.sheets[XLWINGS_TAB].range((free_row, 1)).value = ["SHOW_ERROR_POPUPS", "'False"]

    def type_in(self, tab: str, row: int, column: int, value: object) -> None:
        self._on_screen = None
        self.book.sheets[tab].range((row, column)).value = value

    def save_copy(self) -> Path:
        path = self._copies / f"{uuid4().hex[:8]}.xlsm"
        native_book(self.book).save_copy(path)
        return path

    def on_screen(self) -> Workbook:
        if self._on_screen is None:
            self._on_screen = load_workbook(self.save_copy(), data_only=True)
        return self._on_screen

    def point_at(self, tab: str, cell: str) -> None:
        live = native_book(self.book)
        live.activate(tab)
        live.select(tab, cell)

    def click(
        self,
        button: str,
        yes_to: str = "",
        text: str | None = None,
        files: Sequence[Path] = (),
        choice: int | None = None,
    ) -> list[str]:
        """Runs the button's macro, and returns the text of each box that it would have shown."""
        self._on_screen = None
        given = Answers(book=self.path.name, yes_to=yes_to, text=text, files=list(map(str, files)), choice=choice)
        spares = self._spares()
        finished_file().unlink(missing_ok=True)
        waiting_file().write_text(given.model_dump_json(), "utf-8")
        try:
            self.book.activate()  # The add-in works on the active workbook.
            self.book.macro(next(it.macro for it in BUTTONS if it.name == button))()
            boxes = self._wait().boxes
        finally:
            waiting_file().unlink(missing_ok=True)
            finished_file().unlink(missing_ok=True)
        if self._spares() - spares:
            failed = _("The open tabs could not be refilled, so the results went to another workbook.")
            raise PlannerError("\n".join([failed, *self._logged()]))
        if any(log_path().name in box for box in boxes):
            raise PlannerError("\n".join([*boxes, *self._logged()]))
        return boxes

    def _spares(self) -> set[Path]:
        return {path for path in self.folder.iterdir() if original_stem(path) != path.stem}

    def _wait(self) -> Answers:
        """Waits for the click to finish, since on a Mac the macro returns at once."""
        deadline = monotonic() + PATIENCE
        while not finished_file().exists():
            if _ERROR_TAB in self.book.sheet_names:
                raise NoAnswerError(str(self.book.sheets[_ERROR_TAB].range("A1").value))
            if monotonic() > deadline:
                raise NoAnswerError(_("The button gave no answer."))
            sleep(0.2)
        return Answers.model_validate_json(finished_file().read_bytes())

    def _logged(self) -> list[str]:
        """Gives the end of the last click's entry in the log, whose other entries may be about real customers."""
        _before, found, entry = log_path().read_text("utf-8", "replace").rpartition(f" in {self.path.name} (")
        return _NEXT_LOG_ENTRY.split(entry)[0].splitlines()[1:][-_LOG_LINES:] if found else []
