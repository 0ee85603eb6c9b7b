"""A workbook that is open in Excel for Windows."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from time import sleep
from typing import Any

import xlwings
from xlwings import constants as xl

from mdvrp_xl.excel.native.choice_box import choice_box
from mdvrp_xl.excel.saved_copy import Rgb
from mdvrp_xl.i18n import _, is_right_to_left

_LIST_SEPARATOR = xl.ApplicationInternational.xlListSeparator - 1  # Python counts from 0.
_MB_YESNO, _MB_ICONINFORMATION, _MB_RIGHT, _MB_RTLREADING, _IDYES = 0x4, 0x40, 0x80000, 0x100000, 6
# RPC_E_CALL_REJECTED, RPC_E_SERVERCALL_RETRYLATER and VBA_E_IGNORE. Excel has not carried out such a call.
_BUSY = {-2147418111, -2147417846, -2146777998}
_TRIES, _SECONDS_BETWEEN_TRIES = 150, 0.2
_PLAIN = (str, int, float, tuple, type(None))


class WindowsBook:
    """The calls that the buttons make, in COM. Options, cell and page properties are named like 'print_area'."""

    takes_clicks = False  # while a macro runs

    def __init__(self, book: xlwings.Book) -> None:
        self._xlwings = book
        self._book: Any = Patient(book.api)
        self._app, self._tabs = self._book.Application, self._book.Sheets
        self._window = self._app.Hwnd
        self._skipped = import_module("pythoncom").Empty
        self._found: dict[str, Any] = {}  # tabs, by name
        self.name: str = self._book.Name

    def full_name(self) -> str:
        """Gives the workbook's path. For one on OneDrive, Excel has only a web address, and xlwings looks it up."""
        name = self._book.FullName
        return self._xlwings.fullname if "://" in name else name

    def needs_saving(self) -> bool:
        return False

    def save_copy(self, path: Path) -> None:
        self._book.SaveCopyAs(str(path))

    def option(self, name: str) -> bool:
        return getattr(self._app, _member(name))

    def set_option(self, name: str, value: bool) -> None:
        setattr(self._app, _member(name), value)

    def show_status(self, text: str) -> None:
        """Sets the status bar. It neither fails nor waits, as xlwings' wrapper would: the search must go on."""
        with suppress(Exception):
            self._app.impatient._inner.StatusBar = text

    def list_separator(self) -> str:
        return self._app.International[_LIST_SEPARATOR]

    def links_of_others(self) -> list[str]:
        """Lists the files that the other open workbooks have formulas on."""
        others = (book for book in _items(self._app.Workbooks) if book.Name != self.name)
        return [file for book in others for file in book.LinkSources(xl.Link.xlExcelLinks) or ()]

    def open_file(self, path: Path) -> None:
        self._app.Workbooks.Open(str(path), 0, True)  # no links updated, and read-only

    def close_file(self, path: Path) -> None:
        self._app.Workbooks.Item(path.name).Close(False)

    def hand_over(self, path: Path) -> None:
        """Opens a file as a double click does, with no call to Excel."""
        os.startfile(path)  # type: ignore[attr-defined, unused-ignore]

    def tab_names(self) -> list[str]:
        self._found = {tab.Name: tab for tab in _items(self._tabs)}
        return list(self._found)

    def bring_in(self, path: Path, tab: str, name: str, beside: str, after: bool) -> None:
        """Copies a tab of that open file, under another name."""
        source = self._app.Workbooks.Item(path.name).Sheets.Item(tab)
        source.Name = name
        source.Copy(*[self._skipped] * after, self._tab(beside))

    def duplicate(self, tab: str) -> None:
        sheet = self._tab(tab)
        sheet.Copy(sheet)

    def add_tab(self, name: str, after: str) -> None:
        self._tabs.Add(self._skipped, self._tab(after)).Name = name

    def rename(self, tab: str, name: str) -> None:
        sheet = self._found.pop(tab, None) or self._tabs.Item(tab)
        sheet.Name = name
        self._found[name] = sheet

    def delete(self, tab: str) -> None:
        (self._found.pop(tab, None) or self._tabs.Item(tab)).Delete()

    def set_visible(self, tab: str, visible: bool) -> None:
        states = xl.SheetVisibility
        self._tab(tab).Visible = states.xlSheetVisible if visible else states.xlSheetHidden

    def activate(self, tab: str) -> None:
        self._book.Activate()
        self._tab(tab).Activate()

    def select(self, tab: str, cells: str) -> None:
        self._range(tab, cells).Select()

    def get_from_cells(self, tab: str, cells: str, name: str) -> Any:
        """Reads a property of the cells. Several cells give rows."""
        return getattr(self._range(tab, cells), _member(name))

    def write(self, tab: str, cells: str, rows: Sequence[Sequence[object]]) -> None:
        self._range(tab, cells).Value = [list(map(_for_com, row)) for row in rows]

    def set_on_cells(self, tab: str, cells: str, name: str, value: str | float) -> None:
        setattr(self._range(tab, cells), _member(name), value)

    def paint(self, tab: str, cells: str, fill: Rgb, ink: Rgb) -> None:
        area = self._range(tab, cells)
        area.Interior.Color, area.Font.Color = _colour(fill), _colour(ink)

    def copy_cells(self, tab: str, source: str, target: str, to: str = "") -> None:
        """Copies cells with their formats, notes and links, within a tab or `to` another."""
        self._range(tab, source).Copy(self._range(to or tab, target))

    def clear_contents(self, tab: str, cells: str) -> None:
        self._range(tab, cells).ClearContents()

    def clear_notes(self, tab: str, cells: str) -> None:
        self._range(tab, cells).ClearComments()

    def clear_links(self, tab: str, cells: str) -> None:
        self._range(tab, cells).ClearHyperlinks()

    def resize_table(self, tab: str, table: str, cells: str) -> None:
        self._tab(tab).ListObjects.Item(table).Resize(self._range(tab, cells))

    def add_drop_down(self, tab: str, cell: str, words: str, anew: bool) -> None:
        """Offers the words in a cell, and allows others. Unless `anew`, Excel raises an error if it has a rule."""
        rule = self._range(tab, cell).Validation
        if anew:
            rule.Delete()
        rule.Add(
            xl.DVType.xlValidateList, xl.DVAlertStyle.xlValidAlertStop, xl.FormatConditionOperator.xlBetween, words
        )
        rule.ShowError = False

    def copy_all_cells(self, source: str, target: str) -> None:
        """Copies one tab's cells over another's. xlwings' `copy` would count them, and Excel overflows at that."""
        ours, theirs = self._tab(source), self._tab(target)
        ours.AutoFilterMode = theirs.AutoFilterMode = False  # Excel leaves filtered rows out of a copy.
        theirs.Cells.Clear()
        ours.Cells.Copy(theirs.Range("A1"))

    def shape_names(self, tab: str, last: int = 0) -> list[str]:
        """Names a tab's shapes from the back to the front: all, or the last few."""
        return [shape.Name for shape in _items(self._tab(tab).Shapes, last)]

    def rename_last_shapes(self, tab: str, names: Sequence[str]) -> None:
        for shape, name in zip(_items(self._tab(tab).Shapes, len(names)), names, strict=True):
            shape.Name = name

    def delete_shapes(self, tab: str, names: Sequence[str]) -> None:
        if names:
            self._tab(tab).Shapes.Range(list(names)).Delete()

    def delete_charts(self, tab: str) -> None:
        if (charts := self._tab(tab).ChartObjects()).Count:
            charts.Delete()

    def replace_in_charts(self, tab: str, old: str, new: str) -> None:
        for chart in _items(self._tab(tab).ChartObjects()):
            for series in _items(chart.Chart.SeriesCollection()):
                series.Formula = series.Formula.replace(old, new)

    def add_filter(self, tab: str, cells: str, field: int = 1) -> None:
        """Gives the cells a filter if they have none, and takes any criteria off one of its columns."""
        self._range(tab, cells).AutoFilter(field)

    def is_filtered(self, tab: str) -> bool:
        return self._tab(tab).FilterMode

    def show_all_rows(self, tab: str) -> None:
        """Excel raises an error unless the tab `is_filtered`."""
        self._tab(tab).ShowAllData()

    def set_page_breaks(self, tab: str, first_rows: Sequence[int]) -> None:
        sheet = self._tab(tab)
        sheet.ResetAllPageBreaks()
        for row in first_rows:
            sheet.Range(f"{row}:{row}").PageBreak = xl.PageBreak.xlPageBreakManual

    def set_on_page(self, tab: str, name: str, text: str) -> None:
        setattr(self._tab(tab).PageSetup, _member(name), text)

    def set_landscape(self, tab: str, landscape: bool) -> None:
        ways = xl.PageOrientation
        self._tab(tab).PageSetup.Orientation = ways.xlLandscape if landscape else ways.xlPortrait

    def fit_to_pages(self, tab: str, wide: int, tall: int) -> None:
        """Scales the print to so many pages, where 0 is as many as it takes."""
        page = self._tab(tab).PageSetup
        page.Zoom, page.FitToPagesWide, page.FitToPagesTall = False, wide or False, tall or False

    def set_right_to_left(self, tab: str, wanted: bool) -> None:
        self._tab(tab).DisplayRightToLeft = wanted

    def freeze_rows(self, rows: int) -> None:
        """Freezes the top rows of the active tab."""
        window = self._app.ActiveWindow
        window.FreezePanes = window.Split = False
        window.ScrollRow, window.SplitRow = 1, rows
        window.FreezePanes = rows > 0

    def set_tab_colour(self, tab: str, colour: Rgb | None) -> None:
        if colour is None:
            self._tab(tab).Tab.ColorIndex = xl.ColorIndex.xlColorIndexNone
        else:
            self._tab(tab).Tab.Color = _colour(colour)

    def message_box(self, text: str, title: str, is_question: bool) -> bool:
        """Shows a box, and says whether the answer is Yes. It is Windows' own, so it works when Excel does not."""
        style = _MB_ICONINFORMATION | _MB_YESNO * is_question | (_MB_RTLREADING | _MB_RIGHT) * is_right_to_left()
        return import_module("win32api").MessageBox(self._owner, text, title, style) == _IDYES

    def choose(self, text: str, title: str, options: Sequence[str]) -> int | None:
        """Shows a button for each option, and gives the index of the one that is clicked."""
        return choice_box(self._owner, text, title, options)

    def input_box(self, prompt: str, title: str, default: str) -> object:
        return self._app.InputBox(prompt, title, default)

    def choose_files(self, title: str) -> list[str]:
        chosen = self._app.GetOpenFilename(_("All files") + " (*.*),*.*", 1, title, self._skipped, True)
        return list(chosen or ())  # False on Cancel

    @property
    def _owner(self) -> int:
        return self._window if import_module("win32gui").IsWindow(self._window) else 0

    def _tab(self, name: str) -> Any:
        if name not in self._found:
            self._found[name] = self._tabs.Item(name)
        return self._found[name]

    def _range(self, tab: str, cells: str) -> Any:
        return self._tab(tab).Range(cells)


def _items(collection: Any, last: int = 0) -> list[Any]:
    """Lists a collection by Item: xlwings neither waits for a busy Excel in a loop, nor in `collection(1)`."""
    return [collection.Item(number) for number in range(1, collection.Count + 1)[-last:]]


def _for_com(value: object) -> object:
    if isinstance(value, datetime):  # pywin32 would take a date with no zone for local time, and move it to UTC.
        return value.replace(tzinfo=UTC)
    return None if value == "" else value  # A cell with the format Text would keep the empty text.


def _member(name: str) -> str:
    return name.title().replace("_", "")


def _colour(colour: Rgb) -> int:
    return int.from_bytes(colour, "little")


def _patiently(call: Callable[[], Any]) -> Any:
    for _try in range(_TRIES - 1):
        try:
            return call()
        except Exception as error:
            details = getattr(error, "excepinfo", None)
            if (details[-1] if details else getattr(error, "hresult", None)) not in _BUSY:
                raise
            sleep(_SECONDS_BETWEEN_TRIES)
    return call()


class Patient:
    """A COM object or method, all of whose calls wait for a busy Excel. So do those of the objects that it gives.

    xlwings knows only one of the three ways in which Excel says that it is busy.
    """

    def __init__(self, api: Any) -> None:
        vars(self)["impatient"] = api

    def __getattr__(self, name: str) -> Any:
        return _patient(_patiently(lambda: getattr(self.impatient, name)))

    def __setattr__(self, name: str, value: object) -> None:
        _patiently(lambda: setattr(self.impatient, name, value))

    def __call__(self, *arguments: object) -> Any:
        """Takes no keywords: without its generated wrappers, pywin32 drops all arguments after a skipped one."""
        bare = [it.impatient if isinstance(it, Patient) else it for it in arguments]
        return _patient(_patiently(lambda: self.impatient(*bare)))


def _patient(result: Any) -> Any:
    return result if isinstance(result, _PLAIN) else Patient(result)
