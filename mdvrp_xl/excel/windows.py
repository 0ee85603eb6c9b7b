"""What the set-up needs to know about a Windows computer. None of it starts Excel."""

import ctypes
import ntpath
import os
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError

# A company's policy beats the user's own choice.
_SECURITY_KEYS = [rf"Software\{root}Microsoft\Office\16.0\Excel\Security" for root in ("Policies\\", "")]
_SIGNED_ONLY, _NO_MACROS = 3, 4
CHILD_PROCESS_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
_POLICY, _LOCAL = (rf"SOFTWARE\{root}Microsoft\Windows Defender" for root in ("Policies\\", ""))
_RULES = r"Windows Defender Exploit Guard\ASR\Rules"  # English
_BLOCK, _WARN = "1", "6"  # A warning blocks too, until the user lifts it for a day.
_LONGEST_PATH = 32_768
_FOLDER_VARIABLES = ("LOCALAPPDATA", "APPDATA", "USERPROFILE")


def has_excel() -> bool:
    return _registry_value("HKEY_CLASSES_ROOT", r"Excel.Application\CLSID", "") is not None


def blocks_macros() -> bool:
    levels = (_registry_value("HKEY_CURRENT_USER", path, "VBAWarnings") for path in _SECURITY_KEYS)
    return next((level for level in levels if level is not None), None) in (_SIGNED_ONLY, _NO_MACROS)


def blocks_child_processes() -> bool:
    """Whether Defender has that rule for Office: from a group policy, else from Intune, else set on this computer."""
    root = "HKEY_LOCAL_MACHINE"
    from_intune = str(_registry_value(root, rf"{_POLICY}\Policy Manager", "ASRRules"))  # English
    modes = (
        _registry_value(root, rf"{_POLICY}\{_RULES}", CHILD_PROCESS_RULE),
        *re.findall(rf"{CHILD_PROCESS_RULE}=(\d)", from_intune, re.IGNORECASE),
        _registry_value(root, rf"{_LOCAL}\{_RULES}", CHILD_PROCESS_RULE),
    )
    return next((str(mode) for mode in modes if mode is not None), "") in (_BLOCK, _WARN)


def _registry_value(root: str, path: str, name: str) -> object:
    registry = import_module("winreg")
    with suppress(OSError), registry.OpenKey(getattr(registry, root), path) as key:
        return registry.QueryValueEx(key, name)[0]
    return None


def code_page() -> str:
    """The encoding in which VBA reads files and their names."""
    if sys.platform == "win32":
        return f"cp{ctypes.windll.kernel32.GetACP()}"
    return "utf-8"


def short_name(folder: str) -> str:
    """Gives a name such as C:\\Users\\HLNE~1. On a disk where short names are switched off, it is the long one."""
    found = ctypes.create_unicode_buffer(_LONGEST_PATH)
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetShortPathNameW(folder, found, len(found))
    return found.value or folder


def is_private_copy(path: Path) -> bool:
    """Says whether the file lies where the Microsoft Store's Python writes, and no other program looks."""
    return "LocalCache" in path.resolve().parts and "LocalCache" not in path.parts


def reachable(path: str) -> str:
    """Gives a name under which VBA finds the file: its own, or else one through the folder's short name."""
    folder, name = ntpath.split(path)
    if not _fits_code_page(path):
        short = ntpath.join(short_name(folder), name)
        return short if _fits_code_page(short) else check_reachable(path)
    return path


def check_reachable(path: str) -> str:
    if not _fits_code_page(path):
        raise PlannerError(
            _(
                "Excel's add-in cannot read the letters in {path}. Ask whoever manages this computer to choose their "
                "language under Control Panel > Region > Administrative > Change system locale. Then run this again.",
                path=path,
            )
        )
    return path


def spelled_for_windows(path: str) -> bytes:
    """Encodes a path for the add-in's settings, in ASCII if a variable allows, as xlwings' Python reads them too."""
    if not path.isascii():
        for variable in _FOLDER_VARIABLES:
            folder = os.environ.get(variable)
            if folder and path.lower().startswith(folder.lower() + "\\") and path[len(folder) :].isascii():
                return f"%{variable}%{path[len(folder) :]}".encode()
    return path.encode(code_page())


def _fits_code_page(text: str) -> bool:
    return text.encode(code_page(), "replace").decode(code_page()) == text
