"""Where --json goes: to a file, or to standard output."""

import json
import os
import sys
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError

STANDARD_OUTPUT = "-"


def check_json_target(target: str | None) -> None:
    """Refuses a --json that cannot be written, before the work, so that a slip costs no time and no workbook."""
    if target is None or target == STANDARD_OUTPUT:
        return
    path = Path(target)
    if path.suffix.lower().startswith(".xls") or path.resolve().suffix.lower().startswith(".xls"):
        raise InputError(_("--json {file} names a workbook. Give a name such as plan.json.", file=target))
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(_("--json {file} is not a file in a folder that exists.", file=target))
    if not os.access(path if path.exists() else path.absolute().parent, os.W_OK):
        raise PlannerError(_("{file} cannot be written: permission is denied.", file=target))


def write_json(target: str | None, result: object, plan_in: Path | None = None) -> None:
    """Writes a result, if it is asked for. A failure says where the plan is, if one has been saved."""
    if target is None:
        return
    text = json.dumps(result, indent=2) + "\n"  # ASCII, which any console can carry
    if target == STANDARD_OUTPUT:
        sys.stdout.write(text)
        return
    try:
        Path(target).write_text(text, encoding="utf-8")
    except OSError as error:
        values = {"workbook": plan_in, "file": Path(target), "reason": error.strerror or error}
        raise PlannerError(
            _("The plan is in {workbook}, but {file} could not be written: {reason}.", **values)
            if plan_in
            else _("{file} could not be written: {reason}.", **values)
        ) from error
