"""The input tabs of a new workbook, laid out from the schema."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from textwrap import wrap
from typing import Any

from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from mdvrp_xl.i18n import ENGLISH, N_, _, date_text, language, language_name, languages
from mdvrp_xl.workbook.reader.times import parse_weekdays
from mdvrp_xl.workbook.reader.words import choices_in, width_for
from mdvrp_xl.workbook.schema import MATRIX_CORNER, SETTING_ROWS, SETTINGS, Column, Kind, Setting, Tab
from mdvrp_xl.workbook.template.formats import GREY, NAVY, PALE_YELLOW, RULE, TEXT, Formats
from mdvrp_xl.xlsx.limits import LAST_ROW

HEADER_HEIGHT = 22

_NUMBER_FORMATS: dict[Kind, str] = {
    "id": TEXT,
    "text": TEXT,
    "skills": TEXT,
    "weekdays": TEXT,
    "windows": TEXT,  # Excel would make a date of 8-12.
    "clock": "hh:mm",
    "date": "yyyy-mm-dd",
    "moment": "yyyy-mm-dd hh:mm",  # English
    "latitude": "0.00000",
    "longitude": "0.00000",
}
_MOMENT_WIDTH = 17
_HELP_WIDTH = 95


def _between(kind: str, least: float, most: float, expected: str) -> dict[str, Any]:
    return {"validate": kind, "criteria": "between", "minimum": least, "maximum": most, "error_message": expected}


_NUMBER = {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": N_("Type a number, 0 or more.")}
_DATE = _between("decimal", 30_000, 80_000, N_("Type a date."))  # Excel's day numbers, in either of its date systems
_RULES: dict[Kind, dict[str, Any]] = {
    "latitude": _between("decimal", -90, 90, N_("Type degrees from -90 to 90.")),
    "longitude": _between("decimal", -180, 180, N_("Type degrees from -180 to 180.")),
    "minutes": _between("decimal", 0, 1440, N_("Type minutes, from 0 to 1440.")),
    "clock": _between("decimal", 0, 1, N_("Type a time of day, such as 08:30.")),
    "integer": {**_NUMBER, "validate": "integer", "error_message": N_("Type a whole number, 0 or more.")},
    "number": _NUMBER,
    "hours": _NUMBER,
    "seconds": _NUMBER,
    "date": _DATE,
    "moment": _DATE,
}


NewRow = dict[str, str | float]  # by the column's field


@dataclass(frozen=True)
class Contents:
    rows: Mapping[str, Sequence[NewRow]] = field(default_factory=dict)  # by the tab's name
    places: Sequence[str] = ()
    matrices: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)  # by the tab's name
    settings: Mapping[str, str] = field(default_factory=dict)  # by field, where they differ from the default
    notice: str = ""  # shown at the top of Start


def write_table(sheet: Worksheet, formats: Formats, tab: Tab, rows: Sequence[NewRow]) -> None:
    columns = [column for column in tab.columns if column.in_template]
    sheet.set_row(0, HEADER_HEIGHT)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    for index, column in enumerate(columns):
        width = max(width_for(column, language()), _MOMENT_WIDTH if column.kind == "moment" else 0)
        sheet.set_column(index, index, width, formats.entry(_is_code(column), num_format=_number_format(column.kind)))
        sheet.write_string(0, index, _(column.header), formats.header(column.required))
        _explain(sheet, index, _(column.header), _(column.help))
        _validate(sheet, (1, index, LAST_ROW - 1, index), column)
        sheet.write_column(1, index, [_shown(row.get(column.field), column) for row in rows])


def write_matrix(
    sheet: Worksheet, formats: Formats, tab: Tab, places: Sequence[str], values: Sequence[Sequence[float]]
) -> None:
    label = formats.header(required=False, reading_order=0)
    top = formats.header(required=False, reading_order=0, align="right")
    sheet.set_row(0, HEADER_HEIGHT, top)
    sheet.set_column(0, 0, 14, label)
    sheet.freeze_panes(1, 1)
    sheet.write_string(0, 0, _(MATRIX_CORNER), formats.header())
    _explain(sheet, 0, tab.name, _(tab.help))
    sheet.write_row(0, 1, places, top)
    for index, (place, row) in enumerate(zip(places, values, strict=True), 1):
        sheet.write_string(index, 0, place, label)
        sheet.write_row(index, 1, row)


def write_settings(sheet: Worksheet, formats: Formats, values: Mapping[str, str]) -> None:
    widths = {
        _(SETTINGS.column("setting").header): max(len(_(setting.label)) for setting in SETTING_ROWS),
        _(SETTINGS.column("value").header): SETTINGS.column("value").width,
        _("About"): 24,
        _("What it does"): _HELP_WIDTH,
    }
    sheet.repeat_rows(0)
    sheet.set_row(0, HEADER_HEIGHT)
    sheet.freeze_panes(1, 0)
    for index, (header, width) in enumerate(widths.items()):
        sheet.set_column(index, index, width)
        sheet.write_string(0, index, header, formats.header(index < len(SETTINGS.columns)))
    group = ""
    for row, setting in enumerate(SETTING_ROWS, 1):
        opens_group, group = setting.group != group, setting.group
        edge = {"valign": "vcenter", "top": 1, "top_color": NAVY if opens_group else RULE}
        entry = formats.entry(_is_code(setting), num_format=_number_format(setting.kind), bg_color=PALE_YELLOW, **edge)
        sheet.set_row(row, 3 + 15 * len(wrap(_(setting.help), _HELP_WIDTH)))
        sheet.write_string(row, 0, _(setting.label), formats.prose(**edge))
        sheet.write(row, 1, _typed(values.get(setting.field, setting.default), setting), entry)
        sheet.write(row, 2, _(group) if opens_group else None, formats.prose(bold=True, font_color=NAVY, **edge))
        sheet.write_string(row, 3, _(setting.help), formats.prose(font_color=GREY, text_wrap=True, **edge))
        _validate(sheet, (row, 1, row, 1), setting)


def _number_format(kind: Kind) -> str:
    return _NUMBER_FORMATS.get(kind, "General")


def _is_code(field: Column | Setting) -> bool:
    return field.kind in ("id", "windows", *_RULES) or field.field in ("phone", "email")


def _shown(value: str | float | None, column: Column) -> str | float | None:
    return _(value) if isinstance(value, str) and value in column.choices else value


def _day_name(english: str) -> str:
    (weekday,) = parse_weekdays(english)
    return date_text(date.fromisocalendar(2026, 1, weekday + 1), "EEEE")


def _typed(text: str, setting: Setting) -> str | float:
    """What Excel would store if the text were typed into the cell, in the present language."""
    kind = setting.kind
    if kind == "language":
        return language_name(language())
    if kind == "weekdays" and language() != ENGLISH:
        return re.sub("[A-Za-z]+", lambda day: _day_name(day[0]), text)
    if text in (setting.none, "") or kind not in _RULES:
        return _(text) if text and text in (setting.none, *setting.choices) else text
    if kind == "clock":
        hours, minutes = map(int, text.split(":"))
        return (hours + minutes / 60) / 24
    return float(text)


def _explain(sheet: Worksheet, column: int, title: str, text: str) -> None:
    sheet.data_validation(0, column, 0, column, {"validate": "any", "input_title": title, "input_message": text})


def _validate(sheet: Worksheet, cells: tuple[int, int, int, int], field: Column | Setting) -> None:
    rule = None if field.none else _RULES.get(field.kind)  # It may be a word.
    rule = rule and {**rule, "error_message": _(rule["error_message"])}
    if choices := [*map(language_name, languages())] if field.kind == "language" else choices_in(language(), field):
        rule = {"validate": "list", "source": choices, "error_message": _("Choose from the list.")}
    elif isinstance(field, Column) and field.refers_to:
        tab = quote_sheetname(field.refers_to)
        # Counted from the header, so that deleting rows there cannot break the list.
        ids = f"=OFFSET({tab}!$A$1,1,0,MAX(1,COUNTA({tab}!$A:$A)-1),1)"
        rule = {"validate": "list", "source": ids, "error_message": _("Choose an ID from {tab}.", tab=field.refers_to)}
    if rule:
        # A warning can be overruled: the reader knows more spellings than these rules do.
        sheet.data_validation(*cells, {**rule, "error_type": "warning", "error_title": _("Is this right?")})
