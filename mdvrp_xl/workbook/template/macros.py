"""Tells the planner's macro, of this release or an earlier one, from a user's own."""

import re
from collections.abc import Mapping
from pathlib import Path

from pyopenvba import ExcelFile

from mdvrp_xl.workbook.template.build import shipped
from mdvrp_xl.workbook.template.buttons import BUTTONS, Button


def macro_source() -> str:
    return "".join([shipped("Planner.bas").read_text("ascii"), *map(_handler, BUTTONS)]).replace("\n", "\r\n")


def _handler(button: Button) -> str:
    """A shortcut has a Sub of its own, so that the button does not depend on the attribute that names its key."""
    body, by_key = f'    Press "{button.name}"\nEnd Sub\n', f"{button.macro}ByKey"
    shortcut = f'\nPublic Sub {by_key}()\nAttribute {by_key}.VB_ProcData.VB_Invoke_Func = "{button.key}\\n14"\n{body}'
    return f"\nPublic Sub {button.macro}()\n{body}" + shortcut * bool(button.key)


def has_only_our_macros(path: Path) -> bool:
    """Tells whether a workbook has no macro but the planner's.

    It goes by the code, not the bytes: Excel compiles the project when it saves, and adds an empty module for each tab.
    """
    try:
        modules, has_forms = _read(path)
    except Exception:  # What cannot be read may be anyone's.
        return False
    planner = modules.pop("Planner", set())
    return not has_forms and not any(modules.values()) and planner <= _statements(macro_source())


def tabs_in_macros(path: Path, code_names: Mapping[str, str | None]) -> set[str]:
    """The titles of those tabs that have code of their own, or that any code calls by their code name."""
    try:
        modules, _has_forms = _read(path)
    except Exception:
        return set(code_names)
    words = {word for code in modules.values() for line in code for word in re.findall(r"\w+", line)}
    return {title for title, name in code_names.items() if name and (modules.get(name) or name.casefold() in words)}


def _read(path: Path) -> tuple[dict[str, set[str]], bool]:
    """Each module's statements, and whether there are forms."""
    with ExcelFile(path) as book:
        return {name: _statements(book.get_module(name)) for name in book.module_names()}, bool(book.forms())


def _statements(source: str) -> set[str]:
    lines = (line.strip().casefold() for line in source.splitlines())
    return {line for line in lines if line and not line.startswith(("attribute ", "option "))}
