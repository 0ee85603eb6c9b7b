"""Puts a new workbook in the place of the old in one step, and refuses if that would lose someone's work."""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NamedTuple
from uuid import uuid4

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.units import DAY
from mdvrp_xl.xlsx.archive import open_file

Writer = Callable[[IO[bytes]], object]

_LARGEST_FILE = 1 << 30
_DRAFT = ".mdvrp-xl-{}.tmp"


@dataclass(frozen=True)
class Snapshot:
    """A workbook as it was when we read it, or as we have changed it in memory since."""

    path: Path
    content: bytes = field(repr=False)
    _first_read: bytes | None = field(default=None, repr=False)

    @property
    def first_read(self) -> bytes:
        """What the file must still hold, for a save in its place to lose nobody's work."""
        return self.content if self._first_read is None else self._first_read

    def with_content(self, content: bytes) -> "Snapshot":
        return Snapshot(self.path, content, self.first_read)


@dataclass(frozen=True)
class Saved:
    path: Path
    warnings: tuple[Diagnostic, ...] = ()


class Opener(NamedTuple):
    program: str
    lock: str  # the name of its hidden file


def snapshot(path: Path | str) -> Snapshot:
    path = Path(path)
    with open_file(path) as file:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(_("{name} is over the limit of {limit} MB.", name=path.name, limit=_LARGEST_FILE >> 20))
        return Snapshot(path, file.read())


def save(original: Snapshot, target: Path, write: Writer) -> Saved:
    real = target.resolve()  # A link stays a link.
    try:
        with _draft(real, write) as draft:
            _take_permissions(draft, real if real.exists() else original.path)
            refuse_if_in_use(original, target)
            if real == original.path.resolve() and not (real.exists() and real.read_bytes() == original.first_read):
                message = _("{name} was changed or moved during the run, so nothing was written.", name=target.name)
                raise _refusal(message, _("Try again."))
            _unless_held(target, lambda: draft.replace(real))
    except OSError as error:
        raise PlannerError(
            _(
                "{target} could not be saved: {reason}. Nothing was changed.",
                target=target,
                reason=error.strerror or error,
            )
        ) from error
    return Saved(target)


def refuse_if_in_use(original: Snapshot, target: Path) -> None:
    """Raises PlannerError if `target` is open or read-only. A result beside it would be a second list of jobs."""
    real, name = target.resolve(), target.name
    if not real.is_file():
        return
    if found := open_in(target):
        is_own = real == original.path.resolve() and found.program == "Excel"
        raise _refusal(
            _("{name} is open in {program}, so nothing was written.", name=name, program=found.program),
            _("Close it and try again, or click its button instead.") if is_own else _("Close it and try again."),
            _("If it is not open, delete the hidden file {lock}.", lock=found.lock),
        )
    if not (real.stat().st_mode & 0o222 and os.access(real, os.W_OK)):
        raise _refusal(_("{name} is read-only, so nothing was written. Allow changes to it, and try again.", name=name))
    if sys.platform == "win32":  # Only there can a program keep others from a file.
        _unless_held(target, lambda: real.open("r+b").close())


def open_in(path: Path) -> Opener | None:
    """Says which spreadsheet program has the workbook open, by the hidden file that each keeps beside it."""
    for file in (path, path.resolve()):
        for found in (Opener("Excel", f"~${file.name}"), Opener("LibreOffice", f".~lock.{file.name}#")):
            if os.path.lexists(file.with_name(found.lock)):
                return found
    return None


def write_whole(path: Path, content: bytes) -> None:
    """Writes any file so that a kill or a full disk leaves the old one."""
    with _draft(path, lambda file: file.write(content)) as draft:
        draft.replace(path)


@contextmanager
def _draft(target: Path, write: Writer) -> Iterator[Path]:
    for stale in target.parent.glob(_DRAFT.format("*")):  # left by a run that was killed
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > DAY:
                stale.unlink()
    draft = target.with_name(_DRAFT.format(uuid4().hex))
    try:
        with draft.open("xb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _take_permissions(draft: Path, model: Path) -> None:
    with suppress(OSError):
        shutil.copymode(model, draft)
        draft.chmod(draft.stat().st_mode | 0o200)
        if hasattr(os, "chown"):
            os.chown(draft, -1, model.stat().st_gid)
            os.chown(draft, model.stat().st_uid, -1)  # only an administrator may


def _unless_held(target: Path, step: Callable[[], object]) -> None:
    # On Windows a virus scanner or a sync client often holds a file for a moment.
    for pause in (0, 0.2, 0.5):
        time.sleep(pause)
        with suppress(PermissionError):
            step()
            return
    message = _("{name} is held by another program, so nothing was written.", name=target.name)
    raise _refusal(message, _("Close it and try again."))


def _refusal(*sentences: str) -> PlannerError:
    return PlannerError([Diagnostic(" ".join(sentences), options=("output",))])
