"""Brings rendered tabs into the open workbook.

Each comes in whole under a working name, and is compared with what was rendered. Only then is an old tab touched.
As a rule the two swap names, which takes only Excel's commonest calls. But deleting a tab would turn each formula
that points at it into #REF!, so a tab that anything of the user's hangs on is overwritten, after a trial on a copy.
"""

import re
from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path
from urllib.parse import unquote
from uuid import uuid4

from openpyxl import Workbook
from openpyxl.utils import quote_sheetname

from mdvrp_xl.excel.all_or_nothing import WORKING, OnFailure, options, tidy_up
from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.refill_check import RefillError, differences
from mdvrp_xl.excel.saved_copy import (
    Layout,
    has_notes_or_tables,
    has_users_objects,
    last_tab,
    layout_of,
    pointed_at,
    shapes,
)
from mdvrp_xl.workbook.results import SPARE_NAMES, TO_ASK
from mdvrp_xl.workbook.template.macros import tabs_in_macros
from mdvrp_xl.workbook.template.start import START
from mdvrp_xl.xlsx import PICTURE_NAME
from mdvrp_xl.xlsx.archive import SheetPart
from mdvrp_xl.xlsx.writer.graft import opened
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_AT_HAND = (TO_ASK, SPARE_NAMES[TO_ASK])  # beside the buttons, since a tab at the far end is out of sight


class Refill:
    """One renewal of the result tabs. `before` is the workbook as it is in `copy`, and on screen."""

    def __init__(self, live: NativeBook, copy: Path, before: WorkbookPart, tabs: Workbook) -> None:
        self._live, self._copy, self._before = live, copy, before
        self._path = copy.with_name(f"results-{uuid4().hex[:8]}.xlsx")  # Excel opens no two workbooks of one name.
        tabs.epoch = before.epoch
        self._after = opened(tabs)
        for tab in self._after.tabs:
            self._after.mark(tab)
        self._names = (name for number in count(1) if not before.find(name := f"{WORKING}{number}"))
        self._incoming = {tab.title: next(self._names) for tab in self._after.tabs}
        self._old = {new.title: old for new in self._after.tabs if (old := before.find(new.title))}
        self.kept = {
            title: before.free_title(title, "kept")
            for title, old in self._old.items()
            if has_notes_or_tables(before, old)
        }

    def carry_out(self, on_failure: OnFailure) -> None:
        anchored = self._anchored()
        self._bring_in()
        trials = {new.title: self._duplicate(new.title, next(self._names)) for new in anchored}
        for new in anchored:
            self._overwrite(trials[new.title], new)
        self._verify(self._incoming | trials)
        for new in self._after.tabs:
            outgoing = self.kept.get(new.title) or next(self._names)
            if new in anchored:
                self._duplicate(new.title, outgoing)
                on_failure(partial(self._put_back, new, outgoing))
                self._overwrite(new.title, new)
            elif old := self._old.get(new.title):
                on_failure(partial(self._swap_back, old.title, outgoing))
                self._live.rename(old.title, outgoing)
                self._live.rename(self._incoming[new.title], new.title)
                if old.is_hidden:
                    self._live.set_visible(new.title, False)
            else:
                self._live.rename(self._incoming[new.title], new.title)

    def _anchored(self) -> list[SheetPart]:
        """Finds the new tabs whose old ones must stay the same tab to Excel."""
        before, old = self._before, self._old
        # Which tab another workbook points at cannot be told.
        if old and any(self._live.name.casefold() in unquote(it).casefold() for it in self._live.links_of_others()):
            return [new for new in self._after.tabs if new.title in old]
        wanted = pointed_at(before, old.values()) | {it.title for it in old.values() if has_users_objects(before, it)}
        if before.has_macros:
            wanted |= tabs_in_macros(self._copy, {it.title: before.code_name(it) for it in old.values()})
        return [new for new in self._after.tabs if new.title in old and old[new.title].title in wanted]

    def _bring_in(self) -> None:
        self._path.write_bytes(self._after.package.to_bytes())
        last = last_tab(self._before)
        try:
            self._live.open_file(self._path)
            for title, name in self._incoming.items():
                if title in self._old:
                    self._live.bring_in(self._path, title, name, beside=title, after=False)
                elif title in _AT_HAND and (start := self._before.find(START)) and not start.is_hidden:
                    self._live.bring_in(self._path, title, name, beside=start.title, after=True)
                else:
                    self._live.bring_in(self._path, title, name, beside=last, after=True)
                    last = name
        finally:
            tidy_up(partial(self._live.close_file, self._path))

    def _duplicate(self, title: str, name: str) -> str:
        self._live.duplicate(title)
        self._live.rename(next(copy for n in count(2) if not self._before.find(copy := f"{title} ({n})")), name)
        return name

    def _overwrite(self, target: str, new: SheetPart) -> None:
        old = self._old[new.title]
        layouts = layout_of(self._before, old), layout_of(self._after, new)
        _copy_over(self._live, self._incoming[new.title], target, shapes(self._before, old, ours=True), *layouts)

    def _put_back(self, new: SheetPart, backup: str) -> None:
        """Undoes `_overwrite`, however far it came."""
        live, old = self._live, self._old[new.title]
        live.delete_shapes(backup, shapes(self._before, old, ours=False))  # They never left the tab itself.
        pictures = [name for name in live.shape_names(old.title) if name.startswith(PICTURE_NAME)]
        _copy_over(live, backup, old.title, pictures, layout_of(self._after, new), layout_of(self._before, old))

    def _swap_back(self, title: str, outgoing: str) -> None:
        names = {name.casefold() for name in self._live.tab_names()}
        if outgoing.casefold() in names:
            if title.casefold() in names:
                self._live.rename(title, next(self._names))
            self._live.rename(outgoing, title)

    def _verify(self, names: dict[str, str]) -> None:
        if self._live.needs_saving():  # No copy can be had without saving over the user's file.
            return
        filled = self._path.with_name(f"filled-{self._path.stem}{self._copy.suffix}")
        self._live.save_copy(filled)
        if found := differences(self._path, filled, names):
            raise RefillError("; ".join(found))


def _copy_over(live: NativeBook, source: str, target: str, pictures: Sequence[str], old: Layout, new: Layout) -> None:
    """Makes one open tab look like another, while formulas that point at it and the user's pictures on it stay.

    `pictures` are ours on `target`. Copying all cells brings their formats, links, sizes and drawings.
    """
    if new.right_to_left != old.right_to_left:  # First: pictures may land far off on a tab that runs the other way.
        live.set_right_to_left(target, new.right_to_left)
    live.delete_charts(target)
    live.delete_shapes(target, pictures)
    with options(live, copy_objects_with_cells=True):
        live.copy_all_cells(source, target)
    if live.shape_names(source, last=1) not in ([], live.shape_names(target, last=1)):
        live.rename_last_shapes(target, live.shape_names(source))  # Excel gave the copies names of its own.
    spelling = source if re.fullmatch(r"\w+", source) else quote_sheetname(source)
    live.replace_in_charts(target, f"{spelling}!", f"{quote_sheetname(target)}!")
    _change_layout(live, target, old, new)


def _change_layout(live: NativeBook, tab: str, old: Layout, new: Layout) -> None:
    """Sets only what differs, because Excel asks the printer at each change to the page set-up."""
    if new.landscape != old.landscape:
        live.set_landscape(tab, new.landscape)
    if new.filter:
        live.add_filter(tab, new.filter)
    if new.frozen_rows != old.frozen_rows and not (old.hidden or new.hidden):
        live.activate(tab)
        live.freeze_rows(new.frozen_rows)
    if has_breaks := bool(new.page_tops or old.page_tops):
        live.set_page_breaks(tab, new.page_tops)
    if new.fit and (has_breaks or new.fit != old.fit):  # Resetting the breaks may reset the scale too.
        live.fit_to_pages(tab, *new.fit)
    for name in sorted(old.page_texts | new.page_texts):
        if new.page_texts.get(name) != old.page_texts.get(name):
            live.set_on_page(tab, name, new.page_texts.get(name, ""))
    if new.colour != old.colour:
        live.set_tab_colour(tab, new.colour)
