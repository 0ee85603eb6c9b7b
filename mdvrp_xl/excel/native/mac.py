"""A workbook that is open in Excel for macOS. `WindowsBook` says what each call does."""

import os
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import xlwings

from mdvrp_xl.excel.saved_copy import MOST_PAGES, Rgb
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.template.start import XLWINGS_TAB

_TEXT_ANSWER = 2
_FOR_EVER = -1  # appscript gives up after a minute
# Excel's own "get open filename" gives one file at most on a Mac.
_CHOOSE_FILES = """\
on run arguments
    activate
    set chosen to choose file with prompt (item 1 of arguments) with multiple selections allowed
    set answer to ""
    repeat with one in chosen
        set answer to answer & POSIX path of one & linefeed
    end repeat
    return answer
end run"""
_CANCELLED = b"(-128)"


class MacBook:
    takes_clicks = True

    def __init__(self, book: xlwings.Book) -> None:
        self.name: str = book.name
        # xlwings holds the caller by its position, which shifts when another workbook opens or closes.
        self._xlwings = book.app.books[self.name]
        self._app, self._pid = book.app.api, book.app.pid
        self._book, self._tabs = self._xlwings.api, self._xlwings.api.sheets
        self._words = import_module("appscript").k
        self._has_our_macro = self.name.lower().endswith(".xlsm") and XLWINGS_TAB in self.tab_names()

    def full_name(self) -> str:
        alerts = self.option("display_alerts")
        try:
            return self._xlwings.fullname
        except Exception:  # xlwings turns the alerts off for this, and would leave them so.
            self.set_option("display_alerts", alerts)
            raise

    def needs_saving(self) -> bool:
        """Says whether a copy can be had only by saving the user's file. AppleScript makes none, but our macro can."""
        return not self._has_our_macro and not self._book.saved.get()

    def save_copy(self, path: Path) -> None:
        if self._has_our_macro:
            macro = "'{}'!SaveCopyForPlanner".format(self.name.replace("'", "''"))
            self._app.run_VB_macro(macro, arg1=str(path), timeout=_FOR_EVER)
            return
        if self.needs_saving():
            self._book.save(timeout=_FOR_EVER)
        try:
            path.write_bytes(Path(self.full_name()).read_bytes())
        except OSError as error:
            raise PlannerError(
                _("{file} cannot be read. Save it in a folder on this computer.", file=self.name)
            ) from error

    def option(self, name: str) -> bool:
        return getattr(self._app, name).get()

    def set_option(self, name: str, value: bool) -> None:
        getattr(self._app, name).set(value)

    def show_status(self, text: str) -> None:
        with suppress(Exception):  # Excel refuses calls while a cell is being typed in.
            self._app.status_bar.set(text)

    def list_separator(self) -> str:
        return self._app.get_international(data_type=self._words.list_separator)

    def links_of_others(self) -> list[str]:
        others = (self._app.workbooks[name] for name in self._app.workbooks.name.get() if name != self.name)
        links = (book.link_sources(type=self._words.link_type_Excel_links) for book in others)
        return [file for found in links if isinstance(found, list) for file in found]

    def open_file(self, path: Path) -> None:
        """Opens a file read-only. xlwings' `open` would ask for leave to control System Events."""
        self._app.open_workbook(workbook_file_name=str(path), read_only=True, add_to_mru=False, timeout=_FOR_EVER)

    def close_file(self, path: Path) -> None:
        self._app.workbooks[path.name].close(saving=self._words.no)

    def hand_over(self, path: Path) -> None:
        subprocess.run(["/usr/bin/open", path], check=True)

    def tab_names(self) -> list[str]:
        return self._tabs.name.get()

    def bring_in(self, path: Path, tab: str, name: str, beside: str, after: bool) -> None:
        source = self._app.workbooks[path.name].sheets
        source[tab].name.set(name)
        source[name].copy_worksheet(**{"after_" if after else "before_": self._tabs[beside]}, timeout=_FOR_EVER)

    def duplicate(self, tab: str) -> None:
        self._tabs[tab].copy_worksheet(before_=self._tabs[tab], timeout=_FOR_EVER)

    def add_tab(self, name: str, after: str) -> None:
        self._book.make(new=self._words.worksheet, at=self._tabs[after].after).name.set(name)

    def rename(self, tab: str, name: str) -> None:
        self._tabs[tab].name.set(name)

    def delete(self, tab: str) -> None:
        self._tabs[tab].delete()

    def set_visible(self, tab: str, visible: bool) -> None:
        self._tabs[tab].visible.set(self._words.sheet_visible if visible else self._words.sheet_hidden)

    def activate(self, tab: str) -> None:
        self._book.activate_object()
        self._tabs[tab].activate_object()

    def select(self, tab: str, cells: str) -> None:
        self._range(tab, cells).select()

    def get_from_cells(self, tab: str, cells: str, name: str) -> Any:
        return getattr(self._range(tab, cells), name).get()

    def write(self, tab: str, cells: str, rows: Sequence[Sequence[object]]) -> None:
        self._range(tab, cells).value.set(rows, timeout=_FOR_EVER)

    def set_on_cells(self, tab: str, cells: str, name: str, value: str | float) -> None:
        getattr(self._range(tab, cells), name).set(value)

    def paint(self, tab: str, cells: str, fill: Rgb, ink: Rgb) -> None:
        self._range(tab, cells).interior_object.color.set(fill)
        self._range(tab, cells).font_object.color.set(ink)

    def copy_cells(self, tab: str, source: str, target: str, to: str = "") -> None:
        self._range(tab, source).copy_range(destination=self._range(to or tab, target), timeout=_FOR_EVER)

    def clear_contents(self, tab: str, cells: str) -> None:
        self._range(tab, cells).clear_contents()

    def clear_notes(self, tab: str, cells: str) -> None:
        self._range(tab, cells).clear_Excel_comments()

    def clear_links(self, tab: str, cells: str) -> None:
        self._range(tab, cells).clear_hyperlinks()

    def resize_table(self, tab: str, table: str, cells: str) -> None:
        self._tabs[tab].list_objects[table].resize(range=self._range(tab, cells))

    def add_drop_down(self, tab: str, cell: str, words: str, anew: bool) -> None:
        rule = self._range(tab, cell).validation
        if anew:
            rule.delete()
        rule.add_data_validation(type=self._words.validate_list, formula1=words)
        rule.show_error.set(False)

    def copy_all_cells(self, source: str, target: str) -> None:
        for tab in (source, target):
            self._tabs[tab].autofilter_mode.set(False)
        self._range(target, "A1:XFD1048576").clear_range()
        self._range(source, "A1:XFD1048576").copy_range(destination=self._range(target, "A1"), timeout=_FOR_EVER)

    def shape_names(self, tab: str, last: int = 0) -> list[str]:
        return [shape.name.get() for shape in self._shapes(tab)[-last:]]

    def rename_last_shapes(self, tab: str, names: Sequence[str]) -> None:
        for shape, name in zip(self._shapes(tab)[-len(names) :], names, strict=True):
            shape.name.set(name)

    def delete_shapes(self, tab: str, names: Sequence[str]) -> None:
        for name in names:
            self._tabs[tab].shapes[name].delete()

    def delete_charts(self, tab: str) -> None:
        for _chart in range(self._tabs[tab].count(each=self._words.chart_object)):
            self._tabs[tab].chart_objects[1].delete()

    def replace_in_charts(self, tab: str, old: str, new: str) -> None:
        for position in range(self._tabs[tab].count(each=self._words.chart_object)):
            chart = self._tabs[tab].chart_objects[position + 1].chart
            for number in range(chart.count(each=self._words.series)):
                formula = chart.series_collection[number + 1].formula
                formula.set(formula.get().replace(old, new))

    def add_filter(self, tab: str, cells: str, field: int = 1) -> None:
        self._range(tab, cells).autofilter_range(field=field)

    def is_filtered(self, tab: str) -> bool:
        return self._tabs[tab].filter_mode.get()

    def show_all_rows(self, tab: str) -> None:
        self._tabs[tab].show_all_data()

    def set_page_breaks(self, tab: str, first_rows: Sequence[int]) -> None:
        self._tabs[tab].reset_all_page_breaks()
        for row in first_rows:
            self._range(tab, f"{row}:{row}").page_break.set(self._words.page_break_manual)

    def set_on_page(self, tab: str, name: str, text: str) -> None:
        getattr(self._tabs[tab].page_setup_object, name).set(text)

    def set_landscape(self, tab: str, landscape: bool) -> None:
        way = self._words.landscape if landscape else self._words.portrait
        self._tabs[tab].page_setup_object.page_orientation.set(way)

    def fit_to_pages(self, tab: str, wide: int, tall: int) -> None:
        page = self._tabs[tab].page_setup_object
        page.zoom.set(False)
        page.fit_to_pages_wide.set(wide or MOST_PAGES)
        page.fit_to_pages_tall.set(tall or MOST_PAGES)

    def set_right_to_left(self, tab: str, wanted: bool) -> None:
        self._tabs[tab].display_right_to_left.set(wanted)

    def freeze_rows(self, rows: int) -> None:
        window = self._app.active_window
        window.freeze_panes.set(False)
        window.split.set(False)
        window.scroll_row.set(1)
        window.split_row.set(rows)
        window.freeze_panes.set(rows > 0)

    def set_tab_colour(self, tab: str, colour: Rgb | None) -> None:
        if colour is None:
            self._tabs[tab].sheet_tab.color_index.set(self._words.color_index_none)
        else:
            self._tabs[tab].sheet_tab.color.set(colour)

    def message_box(self, text: str, title: str, is_question: bool) -> bool:
        """Shows a box, and says whether the answer is Yes. xlwings' own stops waiting after a minute."""
        additions = import_module("osax").OSAX(pid=self._pid)
        additions.activate()
        buttons = [_("No"), _("Yes")] if is_question else ["OK"]
        kind = self._words.informational
        answer = additions.display_alert(title, message=text, buttons=buttons, as_=kind, timeout=_FOR_EVER)
        return answer[self._words.button_returned] == _("Yes")

    def choose(self, text: str, title: str, options: Sequence[str]) -> int | None:
        additions = import_module("osax").OSAX(pid=self._pid)
        additions.activate()
        words = {"with_title": title, "with_prompt": text, "cancel_button_name": _("Cancel")}
        chosen = additions.choose_from_list(list(options), default_items=[options[0]], timeout=_FOR_EVER, **words)
        return options.index(chosen[0]) if chosen else None

    def input_box(self, prompt: str, title: str, default: str) -> object:
        return self._app.input_box(prompt=prompt, title=title, default=default, type=_TEXT_ANSWER, timeout=_FOR_EVER)

    def choose_files(self, title: str) -> list[str]:
        done = subprocess.run(["/usr/bin/osascript", "-e", _CHOOSE_FILES, title], capture_output=True, check=False)
        if done.returncode and _CANCELLED not in done.stderr:
            raise PlannerError(_("The files could not be chosen: {fault}", fault=os.fsdecode(done.stderr).strip()))
        return [os.fsdecode(line) for line in done.stdout.splitlines() if line]

    def _shapes(self, tab: str) -> list[Any]:
        return [self._tabs[tab].shapes[number + 1] for number in range(self._tabs[tab].count(each=self._words.shape))]

    def _range(self, tab: str, cells: str) -> Any:
        return self._tabs[tab].cells[cells]
