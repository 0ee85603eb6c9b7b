"""All that a button can do with the open workbook."""

import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from time import monotonic

from openpyxl import Workbook

from mdvrp_xl.app.spare import notice_of, save_spare
from mdvrp_xl.excel import dialogs
from mdvrp_xl.excel.all_or_nothing import UndoError, all_or_nothing, tidy_up
from mdvrp_xl.excel.cell_editor import add_drop_downs, apply_edits
from mdvrp_xl.excel.dialogs import answers
from mdvrp_xl.excel.list_changes import ListChanges
from mdvrp_xl.excel.native import NativeBook, scratch_folder
from mdvrp_xl.excel.refill import Refill
from mdvrp_xl.excel.saved_copy import is_protected
from mdvrp_xl.excel.stale_marker import mark_outdated
from mdvrp_xl.excel.stopping import StopOffer
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.workbook.change import Change, changed
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.limits import MAX_MATRIX_CELLS
from mdvrp_xl.workbook.results import SPARE_NAMES, SUMMARY, TO_ASK
from mdvrp_xl.xlsx.writer import TabEdit
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab
from mdvrp_xl.xlsx.writer.graft import fit_titles, shown_tabs, titles_in
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_SECONDS_BETWEEN_UPDATES = 0.5


class NotTakenError(PlannerError):
    """Excel failed at a change."""


class LiveWorkbook:
    def __init__(self, live: NativeBook, scratch_folder: Path, stop_offer: StopOffer) -> None:
        self._stop_offer = stop_offer
        self._live = live
        self._scratch_folder = scratch_folder
        self._copy: Path | None = None
        self._opened: PlannerBook | None = None
        self._may_save = False
        self._not_taken: NotTakenError | None = None  # the failure of a change that the click goes on from
        self._promised: Sequence[TabEdit] = ()
        self._ahead: PlannerBook | None = None  # the workbook with what Excel does not have of either
        self._as_changed: Callable[[], PlannerBook] | None = None  # for when Excel gives no further copy
        self._shown = ("", 0.0)
        self.is_changed = False  # by this click, even if only half

    @property
    def copy(self) -> Path:
        """A file that holds what is on screen, unsaved edits included. It lasts until the click is over."""
        if self._copy is None:
            if not self._may_save and self._live.needs_saving():
                question = _("On a Mac, a workbook without the planner's buttons must be saved first. Save it now?")
                self._may_save = self.ask(question)
                if not self._may_save:
                    raise dialogs.Refusal(_("Nothing was done."))
            self._copy = self._save_copy()
        return self._copy

    @property
    def opened(self) -> PlannerBook:
        """That file, opened. After `promise` or `apply_or_go_on`, it has the change even if Excel does not."""
        return self._ahead or self.on_screen

    @property
    def on_screen(self) -> PlannerBook:
        if self._opened is None or self._opened.path != self.copy:
            self._opened = PlannerBook(self.copy, self.known_path, is_adrift=self.known_path is None)
        return self._opened

    @property
    def is_superseded(self) -> bool:
        """Whether the day goes on in a spare."""
        with suppress(InputError):
            return bool(self.opened.record.spare)
        return False

    def require_path(self) -> Path:
        """Where the workbook itself is, for files that belong beside it. Never read or write this one."""
        if self.known_path is None:
            raise PlannerError(
                _("The folder of {file} cannot be found. Save it in a folder on this computer.", file=self._live.name)
            )
        return self.known_path

    @cached_property
    def known_path(self) -> Path | None:
        """The workbook's path, for work that can do without. The first answer is kept, as Excel may be gone later."""
        with suppress(Exception):  # xlwings' search for a OneDrive folder fails in many ways
            if (path := Path(self._live.full_name())).is_file():
                return path
        return None

    def watch(self, status: Progress) -> None:
        """Shows progress in the status bar, and ends a search that the user has stopped."""
        self._stop_offer.follow(status)
        text, since = self._shown
        if status.text == text and monotonic() - since < _SECONDS_BETWEEN_UPDATES:
            return
        self._shown = (status.text, monotonic())
        share = "" if status.fraction is None else f" ({status.fraction:.0%})"
        self._live.show_status(f"{status.text}{share}   {self._stop_offer.hint}".rstrip())

    def ask(self, question: str) -> bool:
        return dialogs.ask(self._live, question)

    def ask_text(self, question: str, default: str = "") -> str | None:
        return dialogs.ask_text(self._live, question, default)

    def choose(self, text: str, options: Sequence[str]) -> int | None:
        return dialogs.choose(self._live, text, options)

    def is_as_read(self, book: PlannerBook) -> bool:
        """Whether the workbook is surely still that. On a Mac, it can be changed while a box is open."""
        self._forget_copy_if_overtaken()
        return self.opened is book

    def ask_files(self, title: str) -> list[Path]:
        self._forget_copy_if_overtaken()
        return dialogs.ask_files(self._live, title)

    def check_room(self, titles: Iterable[str], edits: Sequence[TabEdit] = ()) -> None:
        """Raises now what `deliver` would raise after the solver has run, or after a day is closed."""
        _check_refreshable(self.opened.parts, list(titles))
        _check_unprotected(self.opened.parts, [edit.tab for edit in edits])

    def show(self, tab: str, cell: str = "A1") -> None:
        """Brings a cell before the user's eyes, if Excel will."""
        tidy_up(partial(self._bring_to_front, tab, cell))

    def wrong_answer(self, error: InputError) -> Diagnostic | None:
        """The first of the error's findings, if they are all about answers on To ask."""
        with suppress(InputError):
            tab = self.opened.result_tab(TO_ASK)
            if tab and error.findings and all(it.tab == tab and it.cell for it in error.findings):
                return error.findings[0]
        return None

    def promise(self, edit: TabEdit) -> None:
        """Has an edit go along with the next change, so that it is not made if that one fails or never comes."""
        _check_unprotected(self.opened.parts, [edit.tab])
        self._ahead, self._promised = self._with(self.opened, Change(edits=[edit])), (*self._promised, edit)

    def edit(self, edits: Sequence[TabEdit], tabs: Workbook | None = None, front: str = "") -> None:
        """Sets cells on input tabs and fills result tabs: all of it, or else nothing and NotTakenError."""
        self.apply(Change(edits=edits, tabs=tabs), front)

    def apply(self, change: Change, front: str = "") -> None:
        """Makes the change in the open workbook: all of it, or else nothing and NotTakenError."""
        if self._promised:
            change = replace(change, edits=tuple(one_for_each_tab([*self._promised, *change.edits])))
        if not (change.new_tab or change.edits or change.removals or change.renamed or change.tabs):
            return
        if self._not_taken:  # This change counts on one that Excel does not have.
            raise self._not_taken
        copy, edits = self._copy, change.edits
        try:
            copy = self.copy
            kept = self._change(change)
        except dialogs.Refusal:
            raise
        except Exception as error:  # COM and AppleScript each have their own.
            traceback.print_exc()
            self._copy = copy
            self.is_changed |= isinstance(error, UndoError)
            raise NotTakenError(_not_taken(error, change)) from error
        self._copy, self._ahead, self._promised, self.is_changed = None, None, (), True
        tidy_up(lambda: add_drop_downs(self._live, edits, lambda: _read(self._save_copy())))
        if change.renamed:  # Last, as Excel would not give the name History back. The old name is read as well.
            tidy_up(partial(self._live.rename, *change.renamed))
        if front:
            self.show(front)
        for title, is_shown in shown_tabs(change.tabs).items() if change.tabs else ():
            tidy_up(partial(self._live.set_visible, title, is_shown))
        if kept:
            message = _("Your notes or tables on the old results are kept in: {tabs}.", tabs=listed(kept, len(kept)))
            dialogs.tell(self._live, message)

    def apply_or_go_on(self, change: Change) -> None:
        """Makes a change before a plan. If Excel fails, `opened` has it in memory, and `deliver` saves a spare."""
        self._as_changed = partial(self._with, self.opened, change)
        try:
            self.apply(change)
        except NotTakenError as error:
            self._not_taken, self._ahead = error, self._as_changed()

    def deliver(self, tabs: Workbook, front: str, edits: Sequence[TabEdit] = ()) -> bool:
        """Shows results as `edit` does. If Excel fails, they become a workbook of their own, and this is False."""
        try:
            self.edit(edits, tabs, front)
        except NotTakenError as error:
            self._deliver_beside(tabs, edits, is_mixed=isinstance(error.__cause__, UndoError))
            return False
        return True

    def mark_outdated(self, button: str) -> None:
        notice = _("OUT OF DATE. Put right what Checks lists, then click {button}.", button=button)
        mark_outdated(self._live, self.on_screen.parts, notice)
        self._copy = None

    def _change(self, change: Change) -> list[str]:
        """Makes the change but for its renaming, and names the old tabs that were kept for what the user put there."""
        meant, refill = self.on_screen if change.removals else None, None
        self._forget_copy_if_overtaken()
        book, before = self.on_screen, self.on_screen.parts
        _check_unprotected(before, [edit.tab for edit in change.edits] + [removal.tab for removal in change.removals])
        if meant and meant is not book:
            _check_rows_unmoved(meant, book, change)
        lists = ListChanges(self._live, book.original, before, change)
        if tabs := change.tabs:
            _check_refreshable(before, tabs.sheetnames)
            fit_titles(before, tabs, SPARE_NAMES)
            self.watch(Progress(_("Filling the result tabs")))
            refill = Refill(self._live, self.copy, before, tabs)
        with all_or_nothing(self._live, before) as on_failure:
            lists.carry_out(on_failure)
            if refill:
                refill.carry_out(on_failure)
        lists.finish()
        return list(refill.kept.values()) if refill else []

    def _deliver_beside(self, tabs: Workbook, edits: Sequence[TabEdit], is_mixed: bool) -> None:
        """Saves the results as a spare workbook and opens it, with no need for an answer from Excel."""
        left = self._as_changed() if self._as_changed and self._copy is None else self.on_screen
        original = (self._ahead or left).original
        saved = save_spare(original, tabs, edits, self.known_path and self.known_path.parent)
        print(f"The results are in {saved.path}")  # English
        if SUMMARY in tabs.sheetnames:
            mark_outdated(self._live, left.parts, notice_of(saved.path.name))
            if left.record.plan or left.record.jobs.last_key or self._not_taken:
                pointer = left.record_tab.edits(spare=saved.path.name)
                tidy_up(lambda: apply_edits(self._live, left.parts, pointer, on_failure=lambda undo: None))
        text = _(
            "Excel could not fill the result tabs properly, so carry on in {file}. It opens next.", file=saved.path
        )
        if is_mixed and self._not_taken:
            text += " " + _("The lists of this workbook may be half changed: do not use it again.")
        elif is_mixed:
            text += " " + _("The result tabs of this workbook may be half old and half new: do not use them.")
        dialogs.tell(self._live, "\n\n".join([text, *map(str, saved.warnings)]))
        if not answers():
            tidy_up(partial(self._live.hand_over, saved.path))

    def _with(self, book: PlannerBook, change: Change) -> PlannerBook:
        return PlannerBook(changed(book.original, change)[0], self.known_path)

    def _bring_to_front(self, title: str, cell: str) -> None:
        self._live.set_visible(title, True)
        self._live.activate(title)
        self._live.select(title, cell)

    def _save_copy(self) -> Path:
        # A workbook that was never saved has no suffix.
        name = self._live.name if Path(self._live.name).suffix else f"{self._live.name}.xlsx"
        self._live.save_copy(path := Path(mkdtemp(dir=self._scratch_folder)) / name)
        return path

    def _forget_copy_if_overtaken(self) -> None:
        if self._live.takes_clicks and not self._not_taken:
            self._copy = None


def _check_refreshable(before: WorkbookPart, titles: list[str]) -> None:
    titles = titles_in(before, titles, SPARE_NAMES)
    for tab in filter(None, map(before.find, titles)):
        if not before.is_ours(tab):
            raise dialogs.Refusal(
                _("The planner needs the name {tab} for a result tab. Rename your tab of that name.", tab=tab.title)
            )
    _check_unprotected(before, titles)


def _check_unprotected(before: WorkbookPart, titles: list[str]) -> None:
    if before.structure_locked:
        raise dialogs.Refusal(_("The workbook is protected. Switch off Review > Protect Workbook, then click again."))
    for tab in filter(None, map(before.find, titles)):
        if is_protected(before, tab):
            raise dialogs.Refusal(
                _("The tab {tab} is protected. Choose Review > Unprotect Sheet, then click again.", tab=tab.title)
            )


def _read(copy: Path) -> WorkbookPart:
    return WorkbookPart(copy.read_bytes(), copy.name)


def _check_rows_unmoved(meant: PlannerBook, now: PlannerBook, change: Change) -> None:
    """On a Mac, a list can be sorted while a click is at work. The wrong rows would then be removed."""
    for removal in (removal for removal in change.removals if removal.tab in meant.names):
        old, new = (
            book.grid(removal.tab, MAX_MATRIX_CELLS).column(removal.id_column) if removal.tab in book.names else None
            for book in (meant, now)
        )
        if old != new:
            raise dialogs.Refusal(_("{tab} was changed meanwhile, so nothing was done. Click again.", tab=removal.tab))


def _not_taken(error: Exception, change: Change) -> str:
    if isinstance(error, UndoError) and change.removals:
        return _(
            "Excel stopped answering halfway, so the lists may be half changed. Close the workbook without saving, "
            "and open it again. If it saves by itself, carry on in its latest dated copy."
        )
    if isinstance(error, UndoError):
        return _("Excel stopped answering halfway, so only part of the changes may be in the workbook. Click again.")
    return _("Excel did not take the changes, so the workbook is as it was. Click again.")


@contextmanager
def open_live_workbook(live: NativeBook) -> Iterator[LiveWorkbook]:
    with TemporaryDirectory(prefix="mdvrp-xl-", dir=scratch_folder(), ignore_cleanup_errors=True) as folder:
        offer = StopOffer()
        try:
            yield LiveWorkbook(live, Path(folder), offer)
        finally:
            offer.withdraw()
