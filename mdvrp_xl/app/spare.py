"""A spare is the workbook that a button saves when Excel cannot fill the open one. The day goes on in the spare."""

import os
import re
import traceback
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from openpyxl import Workbook
from platformdirs import user_documents_path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.results import SPARE_NAMES
from mdvrp_xl.xlsx.writer import Saved, TabEdit, write_tabs
from mdvrp_xl.xlsx.writer.atomic_save import Snapshot

_ENDING = r" \(plan( \d+)?\)"


class SupersededError(InputError):
    """The workbook's plan is not the one that the teams follow."""


def original_stem(path: Path) -> str:
    return re.sub(f"{_ENDING}$", "", path.stem)


def spare_stem(path: Path, number: int) -> str:
    return original_stem(path) + (" (plan)" if number == 1 else f" (plan {number})")


def notice_of(spare: str) -> str:
    return _("OUT OF DATE. The plan is in {file}.", file=spare)


def refuse_if_superseded(book: PlannerBook) -> None:
    """Stops work on a plan that a spare replaces: it would go out as a revision, or be closed as the day's plan."""
    if spare := book.record.spare:
        raise SupersededError(notice_of(spare) + " " + _("Carry on there, or plan the day again in this workbook."))


def save_spare(original: Snapshot, tabs: Workbook, edits: Sequence[TabEdit], folder: Path | None) -> Saved:
    """Saves what the command would make of a workbook: in `folder`, or if that is unknown or read-only, Documents."""
    for place in filter(None, (folder, user_documents_path(), Path.home())):
        try:
            return write_tabs(original, tabs, _free_name(place / original.path.name), edits, SPARE_NAMES)
        except (PlannerError, OSError):
            traceback.print_exc()
    raise PlannerError(
        _(
            "Excel could not fill the result tabs, and no new workbook could be saved. "
            "See that the disk has room, then click again."
        )
    )


def _free_name(path: Path) -> Path:
    return next(free for n in count(1) if not os.path.lexists(free := path.with_stem(spare_stem(path, n))))
