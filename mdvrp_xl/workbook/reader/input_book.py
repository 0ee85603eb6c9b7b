"""An opened workbook, which parses each of its input tabs once."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

from mdvrp_xl.i18n import language
from mdvrp_xl.model.errors import Log
from mdvrp_xl.workbook.reader.dialects import read_dialects
from mdvrp_xl.workbook.reader.headers import find_tab
from mdvrp_xl.workbook.reader.link_columns import with_own_links
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.migrations import Migration
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.settings import SettingsTab, read_language
from mdvrp_xl.workbook.reader.table import Dialect, Row, Table
from mdvrp_xl.workbook.record.parts import Record
from mdvrp_xl.workbook.record.tab import RecordTab
from mdvrp_xl.workbook.schema import CUSTOMERS, DISTANCES, INPUT_TABS, TRAVEL_TIMES, Tab
from mdvrp_xl.xlsx.archive import Archive, open_file
from mdvrp_xl.xlsx.book import Book

_T = TypeVar("_T")


class InputBook(Book):
    """Gives the settings, the office's own terms, and each list and its rows, all as in the newest format.

    A tab is parsed when it is first asked for. What is wrong with it goes to the `log` of every caller that gives one.
    """

    @classmethod
    @contextmanager
    def open(cls, path: Path) -> Iterator[Self]:
        """Opens a file. Raises InputError if it is missing, damaged, encrypted, of another format or too big."""
        with open_file(path) as file:
            yield cls(Archive(file, path.name))

    @cached_property
    def language(self) -> str:
        """The code of the workbook's Language, or ''. It can be read whatever else is wrong with Settings."""
        return read_language(self)

    @cached_property
    def record_tab(self) -> RecordTab:
        """What the planner remembers of this workbook."""
        return RecordTab(self, self.settings_tab().settings)

    @property
    def record(self) -> Record:
        return self.record_tab.record

    def settings_tab(self, log: Log | None = None, overrides: Mapping[str, object] | None = None) -> SettingsTab:
        """The settings, with `overrides` in place of the tab's. Those are fields of Settings, and None is no choice."""
        return self._migration(log).settings.settled(log or Log(), overrides)

    def dialect(self, tab: Tab, log: Log | None = None) -> Dialect:
        """How the office writes this tab, and so the files that it imports into it."""
        return self._once("dialects", log, self._read_dialects)[tab]

    def table(self, tab: Tab, log: Log | None = None) -> Table | None:
        """Customers, Depots, Teams or Places, by whatever name. If it cannot be found, `log` says why."""
        return self._once(("table", tab.name), log, lambda found: self._locate(tab, found))

    def rows(self, tab: Tab, plan_date: date | None = None) -> list[Row]:
        """The rows of a list, each with its own faults. They are copies, which the caller may change."""
        table = self.table(tab)
        return parse_rows(table, plan_date or self.settings_tab().plan_date) if table else []

    def in_history(self, ids: Collection[str]) -> Collection[str]:
        """Gives those of the IDs that Visit history has, if this book has one."""
        return ()

    def forget_matrices(self) -> None:
        """Frees the cells of Travel times and Distances, which can take hundreds of megabytes, once a day is read."""
        for tab in (TRAVEL_TIMES, DISTANCES):
            self._grids.pop(find_tab(self.names, tab, Log()) or "", None)

    def _migration(self, log: Log | None = None) -> Migration:
        return self._once("settings", log, lambda found: Migration(self, found))

    def _read_dialects(self, log: Log) -> dict[Tab, Dialect]:
        settings, migration = self.settings_tab(), self._migration()
        today = Dialect(day_first=settings.day_first, zone=settings.zone)
        return read_dialects(self, {tab: migration.dialect(tab, today) for tab in INPUT_TABS}, log)

    def _locate(self, tab: Tab, log: Log) -> Table | None:
        if (name := find_tab(self.names, tab, log)) is None:
            return None
        grid, dialect = self.grid(name), self.dialect(tab)
        if tab == CUSTOMERS:
            dialect = self._migration().with_earlier_id(grid, dialect, log)
            dialect = self._migration().with_own_repeats(grid, dialect, log)
            dialect = with_own_links(grid, dialect, self.in_history, log)
        return locate(grid, tab, log, dialect)

    @cached_property
    def _parsed(self) -> dict[Hashable, tuple[Any, Log]]:
        return {}

    def _once(self, what: Hashable, log: Log | None, read: Callable[[Log], _T]) -> _T:
        what = what, language()  # The faults are worded in the present language.
        if what not in self._parsed:
            found = Log()
            self._parsed[what] = read(found), found
        value: _T
        value, found = self._parsed[what]
        if log is not None:
            log.add(found)
        return value


open_book = InputBook.open
