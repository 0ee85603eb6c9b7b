"""Messages, warnings and progress, on standard error."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar
from rich.table import Column

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.progress import Progress, ProgressCallback

_SECONDS_BETWEEN_LINES = 10
_SECONDS_BEFORE_PULSE = 1.5

# Users' text is never read as markup, and lines stay whole for scripts that search them.
console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def write_utf8() -> None:
    """Makes both output streams UTF-8. On Windows, a file or a pipe would get a code page, which lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # A file's name may hold a bad byte.


def say(text: str, style: str | None = None) -> None:
    console.print(text, style=style)


def with_flags(diagnostic: Diagnostic) -> str:
    """The message, with the options that would mend what it reports."""
    flags = _(" or ").join(f"--{option}" for option in diagnostic.options)
    return _("{finding} (Option: {flags})", finding=diagnostic, flags=flags) if flags else str(diagnostic)


def warn(*diagnostics: Diagnostic) -> None:
    for diagnostic in diagnostics:
        say(_("Warning: {warning}", warning=with_flags(diagnostic)), "yellow")


@contextmanager
def progress_bar() -> Iterator[ProgressCallback]:
    """Shows progress as a bar on a terminal, and as plain lines in a log."""
    if not console.is_terminal:
        yield _Lines()
        return
    # In a narrow window the text wraps, so that it cannot squeeze out what moves.
    bar, text = _BarColumn(), bars.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=False))
    spinner = bars.SpinnerColumn("line", table_column=Column(no_wrap=True))
    columns = spinner, bar, bars.TimeElapsedColumn(Column(no_wrap=True)), text
    with bars.Progress(*columns, console=console, transient=True) as display:
        task = display.add_task("", total=None)  # A task that reached its total would stop the clock.

        def show(status: Progress) -> None:
            bar.move_to(status.fraction)
            display.update(task, description=status.text)

        yield show


class _BarColumn(bars.ProgressColumn):
    """Pulses through any step that cannot tell how far it has come."""

    def __init__(self) -> None:
        super().__init__(Column(no_wrap=True))
        self._fraction: float | None = None
        self._moved_at = time.monotonic()

    def move_to(self, fraction: float | None) -> None:
        if fraction != self._fraction:
            self._fraction, self._moved_at = fraction, time.monotonic()

    def render(self, task: bars.Task) -> ProgressBar:
        is_still = not self._fraction or time.monotonic() - self._moved_at > _SECONDS_BEFORE_PULSE
        return ProgressBar(total=1, completed=self._fraction or 0, width=24, pulse=is_still)


class _Lines:
    """Tells of each new step, but of a step's progress only now and then."""

    def __init__(self) -> None:
        self.text, self.time = "", time.monotonic()

    def __call__(self, status: Progress) -> None:
        due = status.fraction is None or time.monotonic() - self.time > _SECONDS_BETWEEN_LINES
        if due and status.text != self.text:
            say(status.text)
            self.text, self.time = status.text, time.monotonic()
