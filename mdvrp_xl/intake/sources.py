"""The files that `import` is asked for: named, in a folder, or matched by a wildcard."""

import glob
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.reader import Log

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".eml", ".msg")


class ImportSource(NamedTuple):
    path: Path
    is_named: bool  # rather than found in a folder or by a wildcard


def find_sources(asked: Iterable[Path], own: Sequence[Path], log: Log) -> list[ImportSource]:
    """The files to import, each once and in the order asked. `own` are the workbook and the output."""

    def is_own(path: Path) -> bool:
        return path.exists() and any(other.exists() and path.samefile(other) for other in own)

    sources: dict[Path, ImportSource] = {}
    for path in asked:
        if (found := _expanded(path, log)) is None:
            if is_own(path):
                raise InputError(_("The file to import must not be the workbook, or the output, itself."))
            sources[path.resolve()] = ImportSource(path, True)
        elif files := [file for file in found if not is_own(file)]:
            for file in sorted(files, key=lambda file: (file.stat().st_mtime, file.name)):
                sources.setdefault(file.resolve(), ImportSource(file, False))
        else:
            log.warn(_("{place} has no file to import.", place=path))
    if not sources:
        raise InputError(log.warnings or _("Name a file to import."))
    return list(sources.values())


def _expanded(path: Path, log: Log) -> list[Path] | None:
    """The files of a folder or a wildcard, which Windows shells leave to us. None for a plain name."""
    if path.is_dir():
        found = list(path.iterdir())
    elif not path.exists() and set(str(path)) & set("*?"):
        pattern = glob.escape(str(path)).replace("[*]", "*").replace("[?]", "?")  # A bracket is part of a name.
        found = [Path(name) for name in glob.glob(pattern)]  # noqa: PTH207 (the pattern may be absolute)
    else:
        return None
    files = [file for file in found if file.is_file() and not file.name.startswith((".", "~$"))]
    if others := sorted(file.name for file in files if file.suffix.lower() not in SUFFIXES):
        log.warn(_("These are of no kind that can be imported: {files}.", files=listed(others)))
    return [file for file in files if file.suffix.lower() in SUFFIXES]
