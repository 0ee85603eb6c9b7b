"""Goes through the steps in an Excel of its own, and writes a report that is fit to be sent to anyone."""

import getpass
import os
import platform
import re
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import indent
from threading import Timer
from typing import NamedTuple

import xlwings

from mdvrp_xl.excel.dispatch import log_path
from mdvrp_xl.excel.native import scratch_folder
from mdvrp_xl.excel.self_test.steps import BY_EYE, STEPS, TrialStep
from mdvrp_xl.excel.self_test.trial import PATIENCE, NoAnswerError, TrialDay
from mdvrp_xl.excel.setup import check_excel, check_set_up
from mdvrp_xl.i18n import N_, _, language
from mdvrp_xl.model.errors import PlannerError

_SET_UP = N_("Excel starts, and the buttons are set up.")
_SECONDS_FOR_A_STEP = PATIENCE + 60
_ADD_IN = "xlwings.xlam"
PASSED, FAILED, NOT_RUN, NEEDS_EYES = N_("Passed"), N_("FAILED"), N_("Not run"), N_("Check by eye")
# Whatever follows Users may be a name's short form, as in HLNE~1.
_USER_FOLDER = re.compile(r"(?<=[\\/])(Users|home)([\\/]+)[^\\/\n'\"]+", re.IGNORECASE)


class StepResult(NamedTuple):
    title: str
    verdict: str
    details: str = ""

    def __str__(self) -> str:
        line = f"[{_(self.verdict)}] {_(self.title)}"
        return f"{line}\n{indent(without_user(self.details), '    ')}" if self.details else line


def self_test(tell: Callable[[str], None]) -> None:
    """Runs the self-test and writes its report, whatever happens. It raises if a step has failed."""
    check_excel()
    tell(_("The self-test takes a few minutes, in an Excel window of its own. Please leave Excel alone meanwhile."))
    results, version = [], "?"
    with ExitStack() as stack:
        scratch = TemporaryDirectory(prefix="mdvrp-xl-", dir=scratch_folder(), ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(scratch)).resolve()
        try:
            check_set_up()
            app = stack.enter_context(own_excel(folder))
            version, trial = str(app.version), TrialDay(app, folder)
        except Exception as error:  # COM and AppleScript each have errors of their own
            coming = iter(
                [StepResult(_SET_UP, FAILED, _details(error)), *(StepResult(it.title, NOT_RUN) for it in STEPS)]
            )
        else:
            coming = _run(trial, (TrialStep(_SET_UP, lambda it: load_add_in(it.app), is_needed_later=True), *STEPS))
        for result in coming:
            results.append(result)
            tell(str(result))
    for title in BY_EYE:
        results.append(StepResult(title, NEEDS_EYES))
        tell(str(results[-1]))
    report = log_path().with_name("self-test.txt")
    report.write_text(report_text(results, version), "utf-8-sig")
    if any(result.verdict == FAILED for result in results):
        raise PlannerError(_("The self-test failed. Its report holds no customer data: {file}", file=report))
    tell(_("The self-test passed. Its report holds no customer data: {file}", file=report))


def _run(trial: TrialDay, steps: tuple[TrialStep, ...]) -> Iterator[StepResult]:
    pid, can_go_on = trial.app.pid, True
    for step in steps:
        if not can_go_on:
            yield StepResult(step.title, NOT_RUN)
            continue
        # A box of Excel's own would hold our call for ever.
        watchdog = Timer(_SECONDS_FOR_A_STEP, stop, [pid])
        watchdog.start()
        try:
            step.do(trial)
            result = StepResult(step.title, PASSED)
        except Exception as error:
            is_stuck = watchdog.finished.is_set()
            can_go_on = not (step.is_needed_later or is_stuck or isinstance(error, NoAnswerError))
            result = StepResult(step.title, FAILED, _("The button gave no answer.") if is_stuck else _details(error))
        finally:
            watchdog.cancel()
        yield result


def _details(error: Exception) -> str:
    return str(error) if isinstance(error, PlannerError) else f"{type(error).__name__}: {error}"


@contextmanager
def own_excel(folder: Path) -> Iterator[xlwings.App]:
    """Starts an Excel, and afterwards closes the workbooks in `folder`. Excel quits unless another is open in it."""
    app = xlwings.App(visible=True, add_book=False)
    try:
        yield app
    finally:
        with suppress(Exception):  # Excel may be gone
            for book in list(app.books):
                if (folder / book.name).exists():
                    book.close()
            if all(book.name == _ADD_IN for book in app.books):
                app.quit()
            else:
                app.display_alerts = True


def load_add_in(app: xlwings.App) -> None:
    """Opens the add-in. On Windows, an Excel that a program has started loads none by itself."""
    add_in = Path(app.startup_path) / _ADD_IN
    if not add_in.is_file():
        raise PlannerError(_("The buttons are not set up. Run: {command}", command="mdvrp-xl setup-excel"))
    if sys.platform == "win32":
        app.books.open(add_in, read_only=True, add_to_mru=False)


def stop(pid: int) -> None:
    """Ends our Excel with no call to it, as it may be stuck."""
    with suppress(OSError):
        os.kill(pid, signal.SIGTERM)


def report_text(results: Sequence[StepResult], excel_version: str) -> str:
    versions = {"mdvrp-xl": _our_version(), "Excel": excel_version, "xlwings": xlwings.__version__}
    versions |= {"Python": platform.python_version(), platform.system(): platform.release()}
    facts = [f"{datetime.now():%Y-%m-%d %H:%M}", *map(" ".join, versions.items()), language()]
    return "\n".join([", ".join(facts), "", *map(str, results), ""])


def _our_version() -> str:
    with suppress(PackageNotFoundError):
        return version("mdvrp-xl")
    return "?"


def without_user(text: str) -> str:
    """Takes the user's name and home folder out of a text."""
    home = str(Path.home())
    for spelling in (home.replace("\\", "\\\\"), home):  # The first is as in an error's quoted path.
        text = re.sub(re.escape(spelling) + r"(?!\w)", "~", text, flags=re.IGNORECASE)
    text = _USER_FOLDER.sub(r"\1\2…", text)
    with suppress(OSError, KeyError):
        text = re.sub(rf"(?<![^\W_]){re.escape(getpass.getuser())}(?![^\W_])", "…", text, flags=re.IGNORECASE)
    return text
