"""The files that list what has gone out: one beside each workbook that has mailed.

They are saved after each message, which a workbook that is open in Excel cannot be.
"""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.record.parts import SentDay
from mdvrp_xl.xlsx.writer import write_whole
from mdvrp_xl.xlsx.writer.lock import OnWait, lock_for

ENDING = ".sent.json"
_DAYS_KEPT = 14


class SentList(BaseModel):
    """What one file holds."""

    origin: str = ""  # of the workbook that wrote it, if that is known
    days: dict[date, SentDay] = {}


@dataclass(frozen=True)
class SentLists:
    """The lists that a workbook can reach from where it lies."""

    home: Path  # the workbook
    origin: str

    @property
    def path(self) -> Path:
        """That of the workbook's own list."""
        return self.home.with_name(f"{self.home.stem}{ENDING}")

    def own(self) -> SentList:
        """Reads the workbook's own list. Raises InputError if it is damaged."""
        try:
            return _read(self.path) if self.path.exists() else SentList()
        except ValidationError as error:
            fault = _("{path}, the list of mail that has gone out, is damaged.", path=self.path)
            raise InputError(fault + " " + _("Delete it and send again. Some mail may then go out twice.")) from error

    def in_reach(self) -> Iterator[tuple[Path, SentList]]:
        """Yields every list that can be read in the workbook's folder, and those of its origin in the folder above."""
        for path in self._paths():
            with suppress(ValidationError, OSError):  # It may be another workbook's trouble.
                if (found := _read(path)).origin == self.origin or path.parent == self.home.parent:
                    yield path, found

    def save(self, day: date, mailed: SentDay) -> None:
        """Puts a day into the workbook's own list."""
        days = dict(sorted(self.own().days.items())[-_DAYS_KEPT:]) | {day: mailed}
        content = SentList(origin=self.origin, days=days).model_dump_json(indent=1).encode()
        try:
            write_whole(self.path, content)
        except OSError as error:
            fault = _("Mail stopped, because {path}, the list of sent mail, cannot be written", path=self.path)
            raise PlannerError(f"{fault}: {error.strerror}.") from error

    def state(self) -> dict[Path, tuple[int, bytes]]:
        """Gives a value that differs once any mail within reach has gone out, even the same mail again."""
        state = {}
        for path, _found in self.in_reach():
            with suppress(OSError):
                state[path] = (path.stat().st_mtime_ns, path.read_bytes())
        return state

    def _paths(self) -> list[Path]:
        # The folder above serves a dated copy in a subfolder, on whichever computer it is opened.
        paths = []
        for folder in dict.fromkeys((self.home.parent, self.home.parent.parent)):
            with suppress(OSError):
                names = sorted(os.listdir(folder))  # noqa: PTH208 (a Path for each of a large folder's files is slow)
                paths += [folder / name for name in names if name.endswith(ENDING)]
        return paths


def lock_logs(folder: Path, on_wait: OnWait | None = None) -> AbstractContextManager[None]:
    """One lock for all the lists in a folder, since a workbook may go on from another's."""
    return lock_for(folder / f"*{ENDING}", on_wait, name=_("the list of sent mail"))


def _read(path: Path) -> SentList:
    return SentList.model_validate_json(path.read_bytes())
