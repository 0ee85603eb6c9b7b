"""The Settings tab, and the overrides that beat it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from openpyxl.utils.datetime import WINDOWS_EPOCH
from pydantic import ValidationError

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import Diagnostic, Log
from mdvrp_xl.model.labels import key
from mdvrp_xl.model.plan_clock import local_now, zone_named
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.shifts import Interval, shift_between, team_break
from mdvrp_xl.model.units import DAY, HOUR, clock
from mdvrp_xl.workbook.reader.appointments import Window, windows_text
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS, find_tab, match_header
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.values import CellProblem, parse_language, parse_text, shown
from mdvrp_xl.workbook.reader.words import SAME, TIME_UNITS, header_unit, in_any_language, likeness, without_unit
from mdvrp_xl.workbook.schema import DATE_ORDER_SETTING, FORMAT_SETTING, SETTING_ROWS, SETTINGS, Setting
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, Value, address

_LEAST_FACTOR = 0.5
_LONGEST_NIGHT_SHIFT = 14 * HOUR
_BY_NAME = {key(name): setting for setting in SETTING_ROWS for name in (*setting.synonyms, setting.field)} | {
    without_unit(setting.label): setting for setting in SETTING_ROWS
}
_TRANSLATED = {without_unit(label): row for row in SETTING_ROWS for label in in_any_language(row.label)[1:]}
_LABELS = {setting.field: setting.label for setting in SETTING_ROWS}
_BOUNDS = {  # by pydantic's type of error
    "greater_than": N_("{setting} is {value}, but it should be greater than {bound:g}."),
    "greater_than_equal": N_("{setting} is {value}, but it should be greater than or equal to {bound:g}."),
    "less_than": N_("{setting} is {value}, but it should be less than {bound:g}."),
    "less_than_equal": N_("{setting} is {value}, but it should be less than or equal to {bound:g}."),
}


@dataclass
class SettingsTab:
    """The settings, and where they stand. A setting that is at fault keeps its default."""

    settings: Settings = field(default_factory=Settings)
    day_first: bool | None = None
    name: str | None = None  # of the tab, if there is one
    epoch: datetime = WINDOWS_EPOCH
    label_column: int = 1
    value_column: int = 2
    rows: dict[str, int] = field(default_factory=dict)  # by field; those with a blank value too
    labels: dict[str, str] = field(default_factory=dict)  # by field, as typed
    faulty: set[str] = field(default_factory=set)
    passed_over: dict[str, list[Diagnostic]] = field(default_factory=dict)  # by field: why a row was left to the office

    @property
    def plan_date(self) -> date:
        return self.settings.plan_date or self.today

    @property
    def today(self) -> date:
        """The date by the computer's clock, in the workbook's Time zone."""
        return local_now(self.settings.time_zone).date()

    @property
    def zone(self) -> ZoneInfo | None:
        """The workbook's Time zone, or None for the computer's."""
        return zone_named(self.settings.time_zone)

    def label(self, name: str) -> str:
        """Names a setting in a message: as the user sees it, or as a new workbook would have it."""
        return self.labels.get(name) or _(_LABELS.get(name, name))

    def cell(self, name: str) -> str:
        return address(self.rows[name], self.value_column) if name in self.rows else ""

    def diagnostic(self, name: str, message: str) -> Diagnostic:
        return Diagnostic(message, self.name or SETTINGS.name, self.cell(name))


@dataclass
class TypedSettings:
    """The Settings tab as it is typed: each cell parsed, but not yet checked against its bounds and the others."""

    tab: SettingsTab
    values: dict[str, Any] = field(default_factory=dict)  # by field
    faults: dict[str, Diagnostic] = field(default_factory=dict)

    def settled(self, log: Log, overrides: Mapping[str, object] | None = None) -> SettingsTab:
        """Checks the settings, with `overrides` in place of the tab's. An override of None is no choice."""
        given = {name: value for name, value in (overrides or {}).items() if value is not None}
        faults = {name: fault for name, fault in self.faults.items() if name not in given}
        log.errors += faults.values()
        tab = replace(self.tab, faulty=set(faults))
        tab.settings = _validated(self.values, given, tab, log)
        _check_together(tab, log)
        return tab


class SettingLine(NamedTuple):
    """A row of the Settings tab that has a label."""

    row: int
    label: Value
    value: Value | None
    setting: Setting | None  # None if the label is not one of ours

    @property
    def is_translated(self) -> bool:
        return self.setting is not None and _named(self.label) is None


def find_settings(book: Book, log: Log) -> tuple[SettingsTab, list[SettingLine]]:
    """Where the settings stand, and the rows below their header, which may be absent."""
    tab = SettingsTab(name=find_tab(book.names, SETTINGS, log))
    if tab.name is None:
        return tab, []
    grid = book.grid(tab.name)
    if (header_row := _find_columns(grid, tab)) is None:
        if len(grid.row_numbers) > 1:
            log.warn(_("No settings were found here. Head two columns Setting and Value."), grid.name, "A1")
        return tab, []
    tab.epoch, labels, values = grid.epoch, grid.column(tab.label_column), grid.column(tab.value_column)
    below = ((row, label) for row, label in labels.items() if row > header_row)
    return tab, [SettingLine(row, label, values.get(row), _setting(label)) for row, label in below]


def parse_settings(tab: SettingsTab, lines: Sequence[SettingLine], log: Log) -> TypedSettings:
    typed = TypedSettings(tab)
    # The order of day and month, and the zone, must be known before Plan date is read.
    entries = sorted(_entries(tab, lines, log), key=lambda entry: entry[0].kind in ("date", "clock"))
    for setting, label, value in entries:
        zone = zone_named(typed.values.get("time_zone", ""))
        context = CellContext(header_unit(label, TIME_UNITS), day_first=tab.day_first, epoch=tab.epoch, zone=zone)
        try:
            parsed = _parse_value(value, setting, context)
        except CellProblem as problem:
            message = _("{setting}: {problem}", setting=tab.label(setting.field), problem=problem)
            typed.faults[setting.field] = tab.diagnostic(setting.field, message)
            continue
        if setting == DATE_ORDER_SETTING:
            tab.day_first = parsed == "day first"
        elif setting != FORMAT_SETTING:
            typed.values[setting.field] = parsed
    return typed


def read_language(book: Book) -> str:
    """The code of the Language, or ''. No other setting is parsed, so that a fault in one is told in this language."""
    for line in find_settings(book, Log())[1]:
        if line.setting and line.setting.field == "language" and line.value is not None:
            with suppress(CellProblem):
                return parse_language(line.value)
    return ""


def doubt_about_night(start: int, end: int) -> str:
    """Words a warning about a very long night shift, which may be 4:00 typed for 16:00. Otherwise ''."""
    if end <= DAY or end - start <= _LONGEST_NIGHT_SHIFT:
        return ""
    return _(
        "The shift runs from {start} to {end} on the next day, {hours:.3g} hours. If it ends on the same day,"
        " use the 24-hour clock, such as 16:00.",
        start=clock(start),
        end=clock(end - DAY),
        hours=(end - start) / HOUR,
    )


def _named(label: Value) -> Setting | None:
    return _BY_NAME.get(key(label)) or _BY_NAME.get(without_unit(label)) if isinstance(label, str) else None


def _setting(label: Value) -> Setting | None:
    return _named(label) or _TRANSLATED.get(without_unit(label)) if isinstance(label, str) else None


def _find_columns(grid: Grid, tab: SettingsTab) -> int | None:
    """Sets the two columns and gives the row above the first setting. The header row may be absent."""
    top = {row: grid.row(row) for row in grid.row_numbers[:HEADER_ROWS]}
    for row, cells in top.items():
        found = {m.field: c for c, cell in reversed(cells.items()) if (m := match_header(cell, SETTINGS))}
        if len(found) == 2:
            tab.label_column, tab.value_column = found["setting"], found["value"]
            return row
    for cells in top.values():
        if column := next((column for column, cell in cells.items() if _setting(cell)), None):
            tab.label_column, tab.value_column = column, column + 1
            return 0
    return None


def _entries(tab: SettingsTab, lines: Sequence[SettingLine], log: Log) -> Iterator[tuple[Setting, str, Value]]:
    """The settings that have a value, each once. Their places go into `tab`."""
    name, given = tab.name or "", dict[str, Value]()
    for row, label, value, setting in lines:
        cell = address(row, tab.label_column)
        if setting is None:
            if value is not None and not match_header(value, SETTINGS):
                _report_unknown(label, name, cell, log)
        elif setting.field not in given:
            tab.rows[setting.field], tab.labels[setting.field] = row, " ".join(str(label).split())
            if value is not None:
                given[setting.field] = value
                yield setting, str(label), value
        elif value not in (None, given[setting.field]):
            first = {"setting": tab.label(setting.field), "cell": tab.cell(setting.field)}
            log.error(_("{setting} is also set in {cell}. Keep one.", **first), name, cell)


def nearest_setting(label: Value) -> Setting | None:
    """The setting of which a label may be a misspelling."""
    typed = without_unit(label) if isinstance(label, str) else ""
    nearest = max(_BY_NAME, key=lambda name: likeness(typed, name))
    return _BY_NAME[nearest] if likeness(typed, nearest) >= SAME else None


def _report_unknown(label: Value, tab: str, cell: str, log: Log) -> None:
    if nearest := nearest_setting(label):
        log.error(
            _(
                "{label} is not a setting. If it means {setting}, type that.",
                label=shown(label),
                setting=_(nearest.label),
            ),
            tab,
            cell,
        )
    else:
        log.warn(_("{label} is not a setting of the planner, so it has no effect.", label=shown(label)), tab, cell)


def _parse_value(value: Value, setting: Setting, context: CellContext) -> Any:
    """Parses a setting's cell into the units of Settings. Raises CellProblem."""
    if setting.none and isinstance(value, str) and key(value) in map(key, in_any_language(setting.none)):
        return None
    parsed = parse(value, setting.kind, context, setting.choices)
    if setting.kind == "windows":
        return _slots(parsed, value)
    if setting.field == "day_end":
        return parsed or DAY  # 00:00 is the midnight that ends the day.
    if setting.field in ("job_spread", "travel_spread") and 0 < parsed < 1:  # Excel stores 30% as 0.3.
        return round(100 * parsed, 6)
    if setting.kind == "minutes" and parsed > DAY:
        raise CellProblem(_("{value} is more than a day. Type the minutes, such as 30.", value=shown(value)))
    if setting.kind == "hours" and (parsed % HOUR or parsed > 10_000 * HOUR):
        raise CellProblem(
            _("{value} is not a whole number of hours up to 10,000. Type one, such as 48.", value=shown(value))
        )
    if setting.field == "travel_factor" and parsed <= _LEAST_FACTOR:  # Excel stores 20% as 0.2.
        raise CellProblem(
            _("{value} would cut travel times by half or more. To allow 20% more, type 1.2.", value=shown(value))
        )
    return round(parsed) if setting.kind == "minutes" else round(parsed / HOUR) if setting.kind == "hours" else parsed


def _slots(window: Window, value: Value) -> tuple[Interval, ...]:
    spans = window.spans or ((window.earliest or 0, DAY if window.latest is None else window.latest),)
    if window.day or any(earliest == latest for earliest, latest in spans):
        message = _(
            "{value} is not a list of hours. Type each slot from and to, with no date, as 08:00-12:00, 12:00-16:00.",
            value=shown(value),
        )
        raise CellProblem(message)
    return spans


def _validated(chosen: dict[str, Any], given: Mapping[str, object], tab: SettingsTab, log: Log) -> Settings:
    values = {**chosen, **given}
    whole = values.pop("paper", {})
    parameters = whole.model_dump(exclude_unset=True) if isinstance(whole, PaperParameters) else whole
    values |= {f"paper.{name}": value for name, value in parameters.items()}
    while True:
        paper = {name.removeprefix("paper."): value for name, value in values.items() if name.startswith("paper.")}
        try:
            return Settings(**{name: value for name, value in values.items() if "." not in name}, paper=paper)
        except ValidationError as error:
            for name, problem in {_field(problem["loc"]): problem for problem in error.errors()}.items():
                message = _out_of_range(tab.label(name), values.pop(name), problem)
                from_tab = name in chosen and name not in given
                log.errors.append(tab.diagnostic(name, message) if from_tab else Diagnostic(message))
                tab.faulty.add(name)


def _out_of_range(setting: str, value: object, problem: Mapping[str, Any]) -> str:
    if problem["type"] in _BOUNDS:
        return _(
            _BOUNDS[problem["type"]],
            setting=setting,
            value=parse_text(value) if isinstance(value, float) else value,
            bound=next(iter(problem["ctx"].values())),
        )
    # Only a program's override can be of the wrong type.
    return f"{setting} is {value}, but {problem['msg'].replace('Input', 'it', 1)}."  # English


def _field(location: tuple[int | str, ...]) -> str:
    return ".".join(map(str, location[: 2 if location[0] == "paper" else 1]))


def _check_together(tab: SettingsTab, log: Log) -> None:
    start, end = tab.settings.day_start, tab.settings.day_end
    if end <= start and not tab.faulty & {"day_start", "day_end"}:
        if "day_end" in tab.settings.model_fields_set:
            tab.settings = tab.settings.model_copy(update={"day_end": shift_between(start, end)[1]})
            if doubt := doubt_about_night(start, tab.settings.day_end):
                log.warnings.append(tab.diagnostic("day_end", doubt))
        else:
            message = _(
                "{day_start} ({start}) is not before the usual {day_end}, {end}. Set {day_end} too.",
                day_start=tab.label("day_start"),
                start=clock(start),
                day_end=tab.label("day_end"),
                end=clock(end),
            )
            log.errors.append(tab.diagnostic("day_end" if "day_end" in tab.rows else "day_start", message))
            tab.faulty.add("day_end")
    if long_nights := [(a, b) for a, b in tab.settings.slots or () if b < a and b + DAY - a > _LONGEST_NIGHT_SHIFT]:
        message = _("{window} ends before it starts.", window=windows_text(long_nights[:1]))
        log.errors.append(tab.diagnostic("slots", f"{message} " + _("Use the 24-hour clock, such as 14:00.")))
    rule = team_break(tab.settings, (start, tab.settings.day_end))
    if rule and rule.latest < rule.earliest:
        earliest = clock(tab.settings.break_earliest or 0)
        message = _(
            "{break_latest} is before {break_earliest} ({earliest}). Use the 24-hour clock, such as 13:30.",
            break_latest=tab.label("break_latest"),
            break_earliest=tab.label("break_earliest"),
            earliest=earliest,
        )
        log.errors.append(tab.diagnostic("break_latest", message))
