"""Starting a new workbook."""

from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.reader.values import CellProblem, parse_language
from mdvrp_xl.workbook.template.inputs import Contents
from mdvrp_xl.xlsx.writer import snapshot


def create_workbook(path: Path, sample: bool = False, source: Path | None = None) -> None:
    """Write the template, with buttons if `path` ends in .xlsm, or a copy of `source` with buttons added.

    It is in the present language. An existing file is never replaced.
    """
    # Slow to import, and every run imports `write_new`.
    from mdvrp_xl.workbook.template.build import build_template
    from mdvrp_xl.workbook.template.retrofit import add_buttons

    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".xlsm"):
        raise InputError(
            _("{path}: end the name in .xlsm for a workbook with buttons, or in .xlsx for one without.", path=path)
        )
    if source is None:
        write_new(path, build_template(_sample() if sample else Contents(), buttons=suffix == ".xlsm"))
    elif sample:
        raise InputError(_("Start from the sample or from a workbook of yours, not both."))
    elif suffix != ".xlsm":
        raise InputError(_("{path}: the copy gets buttons, so the new name must end in .xlsm.", path=path))
    else:
        write_new(path, add_buttons(snapshot(source)))


def language_code(typed: str) -> str:
    try:
        return parse_language(typed)
    except CellProblem as problem:
        raise InputError(str(problem)) from None


def _sample() -> Contents:
    from mdvrp_xl.sample.guelma import sample_day  # loads scipy

    return sample_day()


def write_new(path: Path, data: bytes) -> None:
    if not path.parent.is_dir():
        raise InputError(_("There is no folder {folder}. Create it, or choose another.", folder=path.parent))
    try:
        file = path.open("xb")
    except FileExistsError:
        raise InputError(_("{path} already exists, and is left as it is. Choose another name.", path=path)) from None
    except OSError as error:
        raise PlannerError(_("{path} could not be created: {reason}.", path=path, reason=error.strerror)) from error
    try:
        with file:
            file.write(data)
    except OSError as error:
        path.unlink()
        raise PlannerError(_("{path} could not be written: {reason}.", path=path, reason=error.strerror)) from error
