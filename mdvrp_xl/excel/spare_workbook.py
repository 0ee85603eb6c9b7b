"""Saves results as a workbook of their own, when the open one could not take them."""

import os
import traceback
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from openpyxl import Workbook
from platformdirs import user_documents_path

from mdvrp_xl.app.spare import spare_stem
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.results import SPARE_NAMES
from mdvrp_xl.xlsx.writer import Saved, TabEdit, snapshot, write_tabs


def save_spare(copy: Path, tabs: Workbook, edits: Sequence[TabEdit], folder: Path | None) -> Saved:
    """What the command would make of `copy`. It goes in `folder`, or if that is unknown or read-only, in Documents."""
    original = snapshot(copy)
    for place in filter(None, (folder, user_documents_path(), Path.home())):
        try:
            return write_tabs(original, tabs, _free_name(place / copy.name), edits, SPARE_NAMES)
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
