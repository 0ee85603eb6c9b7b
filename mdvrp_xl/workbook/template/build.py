"""Puts a new workbook together."""

from collections.abc import Collection
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.schema import ABSENCES, DISTANCES, INPUT_TABS, SETTINGS, TRAVEL_TIMES
from mdvrp_xl.workbook.template.formats import Formats, add_sheet
from mdvrp_xl.workbook.template.inputs import Contents, write_matrix, write_settings, write_table
from mdvrp_xl.workbook.template.start import SHOWN_TABS, write_start, write_xlwings_settings

_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def shipped(name: str) -> Path:
    """A file of templates/, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parents[2]
    inside = package / "templates" / name
    return inside if inside.exists() else package.parent / "templates" / name


def build_template(contents: Contents, buttons: bool, inputs: bool = True, links: Collection[str] = ()) -> bytes:
    """Makes a new workbook. Without `inputs` it has only Start and the buttons, for one that has its own input tabs.

    `links` are those of them that go by our names, so that Start can lead to them.
    """
    file = BytesIO()
    with Workbook(file, _OPTIONS) as book:
        formats = Formats(book)
        book.set_properties({"title": _("Day planner"), "comments": contents.notice})
        write_start(book, formats, contents.notice, buttons, [tab.name for tab in SHOWN_TABS] if inputs else links)
        if inputs:
            _write_inputs(book, formats, contents)
        if buttons:
            write_xlwings_settings(book)
            book.set_vba_name("ThisWorkbook")
            book.add_vba_project(BytesIO(shipped("vbaProject.bin").read_bytes()), is_stream=True)
    return file.getvalue()


def _write_inputs(book: Workbook, formats: Formats, contents: Contents) -> None:
    for tab in INPUT_TABS:
        sheet = add_sheet(book, tab.name)
        if tab in (TRAVEL_TIMES, DISTANCES):
            write_matrix(sheet, formats, tab, contents.places, contents.matrices.get(tab.name, ()))
            continue
        if tab == ABSENCES:
            sheet.hide()
        sheet.fit_to_pages(1, 0)
        if tab == SETTINGS:
            write_settings(sheet, formats, contents.settings)
        else:
            write_table(sheet, formats, tab, contents.rows.get(tab.name, ()))
