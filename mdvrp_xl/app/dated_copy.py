"""The copy of the workbook that is kept before a day is closed."""

from datetime import date
from itertools import count
from pathlib import Path

from mdvrp_xl.app.spare import original_stem
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.xlsx.writer import write_whole


def keep_dated_copy(home: Path, content: bytes, day: date) -> Path:
    """Saves the copy in a folder of its own, where nobody takes it for the workbook. None is replaced or deleted."""
    stem = original_stem(home)
    folder = home.with_name(f"{stem} (earlier days)")  # English
    names = (folder / f"{stem} {day}{f' ({n})' * (n > 1)}{home.suffix}" for n in count(1))
    try:
        folder.mkdir(exist_ok=True)
        copy = next(name for name in names if not name.exists() or name.read_bytes() == content)
        write_whole(copy, content)
    except OSError as error:
        message = _(
            "A copy of the workbook could not be kept in {folder}: {reason}. "
            "The day is not closed, and nothing was changed.",
            folder=folder,
            reason=error.strerror or error,
        )
        raise PlannerError(message) from error
    return copy
