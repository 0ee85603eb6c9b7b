"""Makes `setup-excel`'s changes to this computer and records them, so that `--remove` undoes those and no more."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path, user_config_path
from pydantic import BaseModel

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError

_COMPILED_SOLVER = re.compile("solver|[0-9a-f]{16}")  # Earlier releases kept it under a digest. Road graphs stay.
_ANY_BYTES = "latin-1"


class _ChangedSetting(BaseModel):
    file: str
    key: str
    ours: str
    before: str | None

    def is_unchanged(self) -> bool:
        return read_setting(Path(self.file), self.key) == self.ours.encode(_ANY_BYTES)


class _SetupChanges(BaseModel):
    files: dict[str, str] = {}  # the digest of each file that we put in place
    setting: _ChangedSetting | None = None


def _folder() -> Path:
    return user_config_path("mdvrp-xl", appauthor=False) / "excel-setup"


def _load() -> _SetupChanges:
    """Reads the record. Without a readable one, nothing is known to be ours."""
    with suppress(OSError, ValueError):
        return _SetupChanges.model_validate(json.loads((_folder() / "record.json").read_bytes()))
    return _SetupChanges()


def _save(record: _SetupChanges) -> None:
    _folder().mkdir(parents=True, exist_ok=True)
    (_folder() / "record.json").write_text(json.dumps(record.model_dump(), indent=1), encoding="ascii")


def _digest(file: Path) -> str | None:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.exists() else None


def install_file(source: Path, target: Path) -> None:
    """Copies a file into place. Another program's file of that name is put by, for `remove` to bring back."""
    record, ours, found = _load(), _digest(source), _digest(target)
    if found == ours:
        return
    put_by = _folder() / target.name
    if found is None:
        put_by.unlink(missing_ok=True)
    elif found != record.files.get(str(target)):
        _folder().mkdir(parents=True, exist_ok=True)
        shutil.copyfile(target, put_by)
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    record.files[str(target)] = str(ours)
    _save(record)


def change_setting(file: Path, key: str, value: bytes) -> bytes | None:
    """Sets a line of the add-in's settings, and returns another program's value if this has just replaced one."""
    record, found = _load(), read_setting(file, key)
    theirs = None if found == value else found
    before = None if theirs is None else theirs.decode(_ANY_BYTES)
    if record.setting and record.setting.is_unchanged():
        theirs, before = None, record.setting.before
    record.setting = _ChangedSetting(file=str(file), key=key, ours=value.decode(_ANY_BYTES), before=before)
    _save(record)
    _write_setting(file, key, value)
    return theirs


def remove(tell: Callable[[str], None]) -> None:
    """Undoes the set-up and deletes the compiled solver. It needs no Excel, and can be run again if it fails."""
    record = _load()
    for folder in user_cache_path("mdvrp-xl", appauthor=False).glob("*"):
        if _COMPILED_SOLVER.fullmatch(folder.name):
            shutil.rmtree(folder, ignore_errors=True)
    for sentence in _undo(record):
        tell(sentence)
    shutil.rmtree(_folder(), ignore_errors=True)
    tell(_("The planner's set-up is removed. Your workbooks are as they were."))


def _undo(record: _SetupChanges) -> Iterator[str]:
    setting = record.setting
    if setting and not setting.is_unchanged() and read_setting(Path(setting.file), setting.key):
        yield _("Another program has set up the xlwings add-in since, so it stays as it is.")
        return
    # First, because an open Excel holds the add-in, and the uninstaller then deletes our Python all the same.
    if setting and setting.is_unchanged():
        before = None if setting.before is None else setting.before.encode(_ANY_BYTES)
        _write_setting(Path(setting.file), setting.key, before)
        record.setting = None
        _save(record)
        if before:
            yield _("Excel uses the same Python as before the planner was set up.")
    for name, digest in record.files.items():
        file = Path(name)
        put_by = _folder() / file.name
        try:
            if _digest(file) == digest and put_by.exists():
                shutil.copyfile(put_by, file)
            elif _digest(file) == digest:
                file.unlink()
        except PermissionError as error:
            raise PlannerError(_("{file} is in use. Quit Excel and run this again.", file=file)) from error


def read_setting(file: Path, key: str) -> bytes | None:
    """Reads a line of the add-in's settings file, which names the Python that the buttons start.

    The add-in reads it in Windows' code page, and xlwings' own functions write it in Python's, which may be UTF-8.
    So it is handled as bytes here, and other programs' lines stay exactly as they are.
    """
    line = next((line for line in _lines(file) if _sets(line, key)), None)
    return None if line is None else line.partition(b",")[2].strip().strip(b'"')


def _write_setting(file: Path, key: str, value: bytes | None) -> None:
    """Sets one line. None takes it out, and the file with it if nothing else is there."""
    lines = [line for line in _lines(file) if not _sets(line, key)]
    if value is not None:
        lines.append(b'"%s","%s"' % (key.encode(), value))
    if lines:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(b"".join(line + os.linesep.encode() for line in lines))
    else:
        file.unlink(missing_ok=True)


def _lines(file: Path) -> list[bytes]:
    return [line for line in file.read_bytes().splitlines() if line.strip()] if file.exists() else []


def _sets(line: bytes, key: str) -> bool:
    return line.partition(b",")[0].strip(b'" ').upper() == key.encode()
