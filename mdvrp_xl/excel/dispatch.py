"""One click, from start to end: one at a time, logged, and never a traceback on screen."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from datetime import datetime
from pathlib import Path
from time import sleep

import xlwings
from filelock import FileLock, Timeout
from platformdirs import user_log_path

from mdvrp_xl.app.failures import ForgivingLog, computer_failure
from mdvrp_xl.excel.all_or_nothing import tidy_up
from mdvrp_xl.excel.dialogs import answered_if_self_test, ask, tell
from mdvrp_xl.excel.native import NativeBook, native_book
from mdvrp_xl.excel.stopping import is_searching, stop_search
from mdvrp_xl.i18n import _, in_language, language, languages
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.template.buttons import BUTTONS

_TRIES, _SECONDS_BETWEEN_TRIES = 10, 0.5
_SLIPS = (ArithmeticError, AssertionError, LookupError, NameError, TypeError, ValueError)  # Excel raises none of these.


def log_path() -> Path:
    return user_log_path("mdvrp-xl", appauthor=False, ensure_exists=True) / "excel.log"


def run(action: str) -> None:
    """Carries out a click on the workbook that called. A second click meanwhile may stop the first one's search."""
    book = _caller()
    with answered_if_self_test(book.name), ExitStack() as speaking:
        speaking.enter_context(in_language(_last_language()))
        try:
            # The system frees the lock if we are killed. On macOS, Excel takes clicks while we work.
            lock = FileLock(log_path().with_suffix(".lock")).acquire(timeout=0)
        except Timeout:
            if not is_searching():
                tell(book, _("The planner is still busy with the last click. Wait for it to finish."))
            elif ask(book, _("The planner is still searching. Stop now and keep the best plan so far?")):
                stop_search()
            return
        except OSError as error:
            tell(book, computer_failure(error) or str(error))
            return
        stop_search()  # A click that was killed leaves its mark.
        with lock, _logged(f"{action} in {book.name}"):
            message = _attempt(book, action, speaking)
        if message:
            tell(book, message)


def _caller() -> NativeBook:
    for _try in range(_TRIES):
        try:
            return native_book(xlwings.Book.caller())
        except Exception as error:  # xlwings makes all sorts of a busy Excel.
            traceback.print_exception(error, file=ForgivingLog(log_path()))
            sleep(_SECONDS_BETWEEN_TRIES)
    with in_language(_last_language()):  # The add-in shows this in a box.
        sys.exit(_("Excel did not answer. Close any box that it shows, then click again."))


def _last_language() -> str:
    """Gives the language of the last click, for the few messages that come before the workbook can be read."""
    with suppress(OSError, ValueError):
        if (code := log_path().with_suffix(".language").read_text(encoding="ascii")) in languages():
            return code
    return ""


@contextmanager
def _logged(title: str) -> Iterator[None]:
    """Sends all output to the log, since on macOS xlwings shows anything on standard error as a failure."""
    log = ForgivingLog(log_path())
    with redirect_stdout(log), redirect_stderr(log):
        print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {title} ({sys.executable}, xlwings {xlwings.__version__})")
        yield


def _attempt(book: NativeBook, action: str, speaking: ExitStack) -> str | None:
    """Runs the button's action, and returns what to tell the user, if anything."""
    labels = {button.name: button.label for button in BUTTONS}
    if action not in labels:
        return _("This button is newer than the planner on this computer. Update mdvrp-xl.")
    try:
        book.show_status(_("{button}: starting", button=_(labels[action])))
        return _act(book, action, speaking)
    except InputError as error:
        return str(error)
    except Exception as error:
        traceback.print_exc()
        if line := computer_failure(error):
            return line
        failed = _("{button} could not finish.", button=_(labels[action]))
        if isinstance(error, _SLIPS):
            failed += " " + _("This is a fault in mdvrp-xl, not in your workbook.")
        else:
            failed += " " + _("Click again. If that does not help, save the workbook and restart Excel.")
        sentence = str(error) if isinstance(error, PlannerError) else failed
        return f"{sentence}\n\n" + _("The details are in {file}", file=log_path())
    finally:
        tidy_up(lambda: book.set_option("status_bar", False))


def _act(book: NativeBook, action: str, speaking: ExitStack) -> str | None:
    # These take seconds to load: by now the status bar says that something is happening.
    from mdvrp_xl.excel import actions
    from mdvrp_xl.excel.live_workbook import open_live_workbook
    from mdvrp_xl.workbook.door import in_language_of

    with open_live_workbook(book) as workbook:
        speaking.enter_context(in_language_of(workbook.copy))  # until the last box is closed
        with suppress(OSError):
            log_path().with_suffix(".language").write_text(language(), encoding="ascii")
        try:
            return getattr(actions, action)(workbook)
        except InputError as error:
            if fault := workbook.wrong_answer(error):
                workbook.show(fault.tab, fault.cell)
            raise
