"""Brings a workbook of an earlier format up to the newest, in memory. No other module knows of formats.

The file is not changed. A migration says which names were still the office's own. A blank setting has today's default
in every format.

Format 1 knew fewer columns, no translated names, and neither Places nor Values.
Format 2 had no Absences, Repeat every, After, Gap or Teams needed.
A bare file, with no Format version, may be of any age. Its names get the care of format 1.
"""

from contextlib import suppress
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic, InputError, Log
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.limits import MAX_MATRIX_CELLS
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, match_header
from mdvrp_xl.workbook.reader.intervals import parse_interval, unit_in
from mdvrp_xl.workbook.reader.link_columns import LINK_FIELDS
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.rows import DASHES, is_own_column
from mdvrp_xl.workbook.reader.settings import (
    SettingLine,
    SettingsTab,
    TypedSettings,
    find_settings,
    nearest_setting,
    parse_settings,
)
from mdvrp_xl.workbook.reader.table import IGNORE, Dialect
from mdvrp_xl.workbook.reader.values import CellProblem, parse_integer
from mdvrp_xl.workbook.schema import (
    ABSENCES,
    CUSTOMERS,
    DEPOTS,
    FORMAT_SETTING,
    FORMAT_VERSION,
    PLACES,
    TEAMS,
    TRAVEL_TIMES,
    VALUES,
    Tab,
)
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, address

_SETTINGS_SINCE_FORMAT_3 = (
    "unreported_jobs",
    "leaving_tickets",
    "managers_get",
    "commitment_counts",
    "days_ahead",
    "slots",
)
_SITE = "id name latitude longitude position place"
_FIELDS_OF_FORMAT_1 = {
    CUSTOMERS: f"{_SITE} address phone service priority reported due depot team locked earliest latest skills load "
    "status notes",
    DEPOTS: _SITE,
    PLACES: f"{_SITE} address",
    TEAMS: "id depot name email available start end skills capacity",
}
# From these on, a column's synonyms came after format 1.
_LATER_SYNONYMS = ("Map link", "Created date", "Appointment start", "Appointment end", "Note 1")


class Migration:
    """Gives one workbook's settings and dialects as the newest format would have them."""

    def __init__(self, book: Book, log: Log) -> None:
        """Raises InputError for a format that is newer than this release."""
        self._book = book
        tab, lines = find_settings(book, log)
        stated, row = _stated_format(lines)
        if stated and stated > FORMAT_VERSION:
            message = _(
                "This workbook has format version {parsed}, and this release reads up to version {latest}. Install a "
                "newer release of mdvrp-xl.",
                parsed=stated,
                latest=FORMAT_VERSION,
            )
            raise InputError([Diagnostic(message, tab.name or "", address(row, tab.value_column))])
        self._has_first_names = stated is None or stated < 2
        self._is_before_3 = stated is None or stated < 3
        lines = _in_english(lines) if self._has_first_names else lines
        lines = _without_own_notes(tab, lines, log) if self._is_before_3 else lines
        self.settings: TypedSettings = parse_settings(tab, lines, log)

    def dialect(self, tab: Tab, today: Dialect) -> Dialect:
        """How to read a tab, given how it would be read in a new workbook."""
        if (self._has_first_names and tab == VALUES) or (self._is_before_3 and tab == ABSENCES):
            return replace(today, is_strict=False)
        if not self._has_first_names or tab not in _FIELDS_OF_FORMAT_1:
            is_unsure = self._is_before_3 and tab == CUSTOMERS
            return replace(today, unsure_fields=frozenset({"repeat_every", *LINK_FIELDS})) if is_unsure else today
        fields = frozenset(column.field for column in tab.columns).difference(_FIELDS_OF_FORMAT_1[tab].split())
        headers = frozenset(
            key(name)
            for column in tab.columns
            for first in set(_LATER_SYNONYMS).intersection(column.synonyms)
            for name in column.synonyms[column.synonyms.index(first) :]
        )
        return replace(today, unsure_fields=fields, unsure_headers=headers, in_english=True, is_strict=False)

    def with_own_repeats(self, customers: Grid, own: Dialect, log: Log) -> Dialect:
        """Leaves a Repeat every that is in another sense to the office, so that imports and closed jobs keep it."""
        row = find_header_row(customers, CUSTOMERS, own) if self._is_before_3 else None
        for column, header in customers.texts_in(row).items() if row else ():
            match = match_header(header, CUSTOMERS, own)
            if match is None or match.field != "repeat_every" or own.explains(header):
                continue
            sound, faults = 0, []
            for at, cell in ((at, cell) for at, cell in customers.column(column).items() if row and at > row):
                try:
                    sound += bool(parse_interval(cell, unit_in(header)))
                except CellProblem as problem:
                    faults += [(address(at, column), str(problem))] * (cell not in DASHES)
            if is_own_column(CUSTOMERS.column(match.field), len(faults), sound):
                message = _(
                    'All of "{header}" is like this, so it counts as your own column, and no job comes round. '
                    "If that is right, list it as Ignore on a tab named Headers.",
                    header=header,
                )
                log.warn(f"{faults[0][1]} {message}", customers.name, faults[0][0])
                own = replace(own.with_headers({header: IGNORE}), unread_repeats=header)
            elif sound and len(faults) > sound:
                message = _(
                    'Jobs come round where "{header}" can be read. '
                    "If it is a column of your own, list it as Ignore on a tab named Headers.",
                    header=header,
                )
                log.warn(message, customers.name, address(row or 1, column))
        return own

    def with_earlier_id(self, customers: Grid, own: Dialect, log: Log) -> Dialect:
        """Keeps the column that format 1 took as the ID, if it labels Travel times, though a better one is there."""
        if not self._has_first_names:
            return own
        row = find_header_row(customers, CUSTOMERS, own) or 0
        headers = customers.texts_in(row)
        matches = ((match_header(text, CUSTOMERS, own), column) for column, text in headers.items())
        ids = sorted((match, column) for match, column in matches if match and match.field == "id")
        earlier = next((column for match, column in ids if not match.by_pattern), None)
        name = find_tab(self._book.names, TRAVEL_TIMES, Log())
        if earlier is None or earlier == (best := ids[0][1]) or name is None:
            return own
        times = self._book.grid(name, MAX_MATRIX_CELLS)
        labels = {word_key(cell) for column in (1, 2) for cell in times.column(column).values()}

        def labelled(column: int) -> int:
            return sum(word_key(cell) in labels for at, cell in customers.column(column).items() if at != row)

        if labelled(best) >= labelled(earlier):
            return own
        message = _(
            '"{header}" is read as ID, as it labels the travel times. If jobs go by "{best_header}", say on a tab'
            ' named Headers that it means ID, and that "{header}" means Place or Ignore.',
            header=headers[earlier],
            best_header=headers[best],
        )
        log.warn(message, customers.name, address(row, earlier))
        return own.with_headers({headers[earlier]: "id"})


def _stated_format(lines: list[SettingLine]) -> tuple[int | None, int]:
    """The Format version, if the tab has one that can be read, and its row."""
    for line in lines:
        if line.setting == FORMAT_SETTING and line.value is not None:
            with suppress(CellProblem):
                return parse_integer(line.value), line.row
    return None, 0


def _without_own_notes(tab: SettingsTab, lines: list[SettingLine], log: Log) -> list[SettingLine]:
    """Leaves a row to the office, with a warning, if it is named like a later setting and would be at fault as one."""
    kept: list[SettingLine] = []
    for line in lines:
        trial, setting = Log(), line.value is not None and (line.setting or nearest_setting(line.label))
        if setting and setting.field in _SETTINGS_SINCE_FORMAT_3:
            namesakes = [*(earlier for earlier in kept if earlier.setting == setting), line]
            parse_settings(replace(tab, rows={}, labels={}), namesakes, trial).settled(trial)
            tab.passed_over.setdefault(setting.field, []).extend(trial.errors)
        log.warnings += trial.errors
        kept += [] if trial.errors else [line]
    return kept


def _in_english(lines: list[SettingLine]) -> list[SettingLine]:
    """Leaves the rows under translated labels to the office, except Language, unless most of the tab is translated."""
    known = [line for line in lines if line.setting]
    if 2 * sum(line.is_translated for line in known) > max(len(known), 2):
        return lines
    own = {line.row for line in known if line.is_translated and line.setting and line.setting.field != "language"}
    return [line._replace(setting=None) if line.row in own else line for line in lines]
