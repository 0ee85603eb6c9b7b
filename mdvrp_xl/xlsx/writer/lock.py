"""One writer at a time: from reading a workbook until what was made of it is saved."""

import logging
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.xlsx.writer.atomic_save import Snapshot, snapshot

OnWait = Callable[[str], object]

_LONGEST_WAIT = 15 * 60  # seconds: a thorough plan of a large day must be able to finish
_PAUSE = 0.05
_log = logging.getLogger("mdvrp_xl")  # Python prints its warnings on standard error, unless told otherwise.


@contextmanager
def locked(path: Path, output: Path | None = None) -> Iterator[Snapshot]:
    """Waits for other writers of the workbook and of `output`, keeps them out, and gives the workbook as it is then."""
    source, target = (Path(os.path.realpath(file)) for file in (path, output or path))
    files = {_lock_path(file): file for file in (source, target)}
    with ExitStack() as stack:
        for lock in sorted(files):  # Always in one order, or two could wait for each other.
            stack.enter_context(lock_for(files[lock], to_write=files[lock] == target))
        yield snapshot(path)


@contextmanager
def lock_for(file: Path, on_wait: OnWait | None = None, *, name: str = "", to_write: bool = True) -> Iterator[None]:
    """Holds the system's lock on a file beside `file`. It holds across users, and ends with a killed process."""
    path, name, on_wait = _lock_path(file), name or file.name, on_wait or _log.warning
    lock = FileLock(path, mode=0o666)
    deadline, told = time.monotonic() + _LONGEST_WAIT, False
    while path.parent.is_dir() and _is_busy(lock, to_write):
        if time.monotonic() >= deadline:
            busy = _("Another run of the planner is still working on {name}, so nothing was done.", name=name)
            raise PlannerError(f"{busy} " + _("Try again later. If none is running, delete {path}.", path=path))
        if not told:
            on_wait(_("Waiting for another run of the planner to finish with {name}.", name=name))
            told = True
        time.sleep(_PAUSE)
    try:
        yield
    finally:
        # filelock removes the file on Windows only. Elsewhere it must go while we hold it: a waiter that had
        # opened it sees that it is gone, and makes a new one.
        if lock.is_locked and sys.platform != "win32":
            with suppress(OSError):
                path.unlink()
        lock.release()


def _is_busy(lock: FileLock, to_write: bool) -> bool:
    """Takes the lock if it is free. A folder that allows no locks is no reason to stop: saving has its own checks."""
    path = Path(lock.lock_file)
    for _attempt in range(3):  # It also fails while the last holder removes the file, on Windows or a network.
        try:
            lock.acquire(timeout=0)
            return False
        except Timeout:
            return True
        except PermissionError:  # another user's lock, or a read-only folder
            if to_write and os.path.lexists(path) and os.access(path.parent, os.W_OK):
                return True
        except OSError:
            pass
        time.sleep(_PAUSE)
    return False


def _lock_path(file: Path) -> Path:
    """The lock's file: short, however long the name is, and the same in any case, as on Windows and macOS."""
    return file.parent / f".mdvrp-xl-{zlib.crc32(os.fsencode(file.name.casefold())):08x}.lock"
