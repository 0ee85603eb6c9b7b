"""Puts a new workbook in the place of the old in one step, or beside it if that would lose someone's work."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import IO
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
            obstacle = _obstacle(original, target) or _replace(real, draft)
            if not obstacle:
                return Saved(target)
            beside = _free_name(real)
            draft.replace(beside)
    except OSError as error:
        raise PlannerError(
            _(
                "{target} could not be saved: {reason}. Nothing was changed.",
                target=target,
                reason=error.strerror or error,
            )
        ) from error
    return Saved(beside, (Diagnostic(f"{obstacle} " + _("The result is in {beside}.", beside=beside)),))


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


def _obstacle(original: Snapshot, target: Path) -> str:
    real = target.resolve()
    if real == original.path.resolve() and not (real.exists() and real.read_bytes() == original.first_read):
        return _("{name} was changed or moved during the run, so it is left as it is.", name=target.name)
    if not real.exists():
        return ""
    for path in (target, real):
        for program, lock in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
            if os.path.lexists(path.with_name(lock)):
                return _(
                    "{name} is open in {program} (if it is not, delete the hidden file {lock}), "
                    "so it is left as it is.",
                    name=target.name,
                    program=program,
                    lock=lock,
                )
    if not (real.stat().st_mode & 0o222 and os.access(real, os.W_OK)):
        return _("{name} is read-only, so it is left as it is.", name=target.name)
    return ""


def _replace(target: Path, draft: Path) -> str:
    # On Windows a virus scanner or a sync client often holds a file for a moment.
    for pause in (0, 0.2, 0.5):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(target)
            return ""
    return _("{name} is held by another program, so it is left as it is.", name=target.name)


def _free_name(path: Path) -> Path:
    endings = (" (updated)" if n == 1 else f" (updated {n})" for n in count(1))
    return next(free for end in endings if not os.path.lexists(free := path.with_stem(path.stem + end)))
