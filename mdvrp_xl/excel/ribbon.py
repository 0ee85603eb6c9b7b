"""The script that lets the xlwings ribbon plan a workbook that has no buttons."""

import keyword
import sys
from importlib.util import find_spec
from pathlib import Path

from mdvrp_xl.app.init import write_new
from mdvrp_xl.model.errors import InputError

_RIBBON_SCRIPT = '''\
"""Lets the Run main button of Excel's xlwings tab plan the workbook of the same name."""

import mdvrp_xl.excel


def main():
    mdvrp_xl.excel.press("plan_day")
'''


def ribbon_script(book: Path) -> Path:
    """Writes the script beside the workbook and under its name, which the ribbon's Run main button imports."""
    if not book.is_file():
        raise InputError(f"There is no file {book}.")
    script, name = book.with_suffix(".py"), book.stem
    if script.exists() and script.read_bytes() == _RIBBON_SCRIPT.encode():
        return script
    if not name.isidentifier() or keyword.iskeyword(name):
        raise InputError(f"The ribbon cannot use the name {book.name}. Use letters, digits and _, as in day_plan.xlsx.")
    if not script.exists() and (name in sys.stdlib_module_names or find_spec(name)):
        raise InputError(f"Python has a module named {name}. Rename the workbook, for example to day_plan.xlsx.")
    write_new(script, _RIBBON_SCRIPT.encode())
    return script
