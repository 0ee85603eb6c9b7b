"""What a button does about a day that is over: it asks about a Plan date that is past, and keeps the dated copy."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from platformdirs import user_documents_path

from mdvrp_xl.app.dated_copy import keep_dated_copy
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.run import work_at_risk
from mdvrp_xl.app.workbook_day import has_outlived_next_day, is_to_close, plan_date_edit, workbook_day
from mdvrp_xl.excel.dialogs import answers
from mdvrp_xl.excel.live_workbook import LiveWorkbook
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.notes import WorkAtRisk
from mdvrp_xl.presentation.verdict import long_date
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_lists


def settle_plan_date(book: LiveWorkbook) -> bool:
    """Offers to clear a Plan date that is past, which would keep the day from closing. Says whether to go on."""
    try:
        lists = read_lists(book.opened)
        if answers() or (typed := lists.settings.plan_date) is None or not lists.rota.is_past(typed):
            return True
        tabs = read_planned_tabs(book.opened)
    except InputError:  # The button's own reading says what is wrong.
        return True
    if has_outlived_next_day(tabs):  # That one goes unasked.
        return True
    question = _(
        "Plan date in Settings is {past}, which is past.\n\n"
        "Go on with today, {today}? Plan date is then left blank, and each day closes by itself.",
        past=long_date(typed),
        today=long_date(lists.settings_tab.today),
    )
    if not book.ask(question):
        return book.ask(_("Go on with {date} all the same?", date=long_date(typed)))
    book.promise(plan_date_edit(tabs, None))
    return True


def work_to_ask_about(book: PlannerBook) -> WorkAtRisk | None:
    """What Plan day would discard. A day that it closes loses nothing, unless its night is still under way."""
    if (work := work_at_risk(book)) is None or work.night or not book.record.plan:
        return work
    tabs = read_planned_tabs(book)
    return None if is_to_close(tabs, workbook_day(tabs, afresh=True)) else work


@contextmanager
def dated_copy(book: LiveWorkbook, day: date | None) -> Iterator[Path | None]:
    """Keeps the workbook as it is, if the block closes a `day`. The copy goes if the block fails with no change."""
    copy = _keep(book, day) if day else None
    try:
        yield copy
    except Exception:
        if copy and not book.is_changed:
            with suppress(OSError):
                copy.unlink()
                copy.parent.rmdir()  # only if it is empty
        raise


def _keep(book: LiveWorkbook, day: date) -> Path:
    """Saves the copy beside the workbook, or in Documents if Excel does not tell the folder or that takes no file."""
    content = book.on_screen.original.content
    if book.known_path:
        try:
            return keep_dated_copy(book.known_path, content, day)
        except PlannerError:
            traceback.print_exc()
    folder = documents if (documents := user_documents_path()).is_dir() else Path.home()
    return keep_dated_copy(folder / book.copy.name, content, day)
