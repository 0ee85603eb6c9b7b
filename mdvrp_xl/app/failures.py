"""Words for a failure that no command foresaw: the computer's, or our own."""

import platform
import traceback
from contextlib import suppress
from datetime import datetime
from io import TextIOBase
from pathlib import Path

from platformdirs import user_log_path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import NO_ROOM

_LARGEST_LOG = 1 << 20


def computer_failure(error: BaseException) -> str:
    """Says in one line that the disk or the memory is full, if that is the error's cause."""
    if isinstance(error, MemoryError):
        return _("There is not enough memory. Close other programs and try again.")
    # tempfile tries to write in each of its folders, and reports only that none would do.
    if isinstance(error, OSError) and (error.errno in NO_ROOM or "No usable temporary" in str(error)):  # English
        return _("A disk is full, perhaps the one for temporary files. Free some space and try again.")
    return ""


def own_fault(error: BaseException) -> str:
    """Logs the traceback, and says where it is."""
    log = ForgivingLog(user_log_path("mdvrp-xl", appauthor=False) / "faults.log")
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S}", platform.platform(), platform.python_version(), file=log)
    traceback.print_exception(error, file=log)
    details = repr(error) if log.failed else _("The details are in {file}", file=log.path)
    return _("This is a fault in mdvrp-xl, not in your workbook.") + f" {details}"


class ForgivingLog(TextIOBase):
    """A log file whose text a full disk may lose, but that never stops the work or hides its message."""

    def __init__(self, path: Path) -> None:
        self.path, self.failed = path, False
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.stat().st_size > _LARGEST_LOG:
                path.unlink()

    def write(self, text: str) -> int:
        try:
            with self.path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(text)
        except OSError:
            self.failed = True
        return len(text)
