"""The rows of the Settings tab: those that `model/settings.py` declares, and two on how to read the workbook."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from pydantic import BaseModel

from mdvrp_xl.model.settings import PaperParameters, Setting, Settings
from mdvrp_xl.model.units import MINUTE, clock
from mdvrp_xl.workbook.schema.kinds import YES_NO

# Raised only by a change that an older release would misread. The step from the last one goes in reader/migrations.py.
FORMAT_VERSION = 3
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# fmt: off
DATE_ORDER_SETTING = Setting("This workbook", "Date order", "choice",
    "How to read a date that is text, such as 01/02/2026. If this is blank, the other dates in the list must show it.",
    ("Ordre des dates",), field="date_order", choices=("day first", "month first"))
FORMAT_SETTING = Setting("This workbook", "Format version", "integer",
    "The version of the workbook format. Leave it as it is.",
    in_api=False, field="format_version", default=str(FORMAT_VERSION))
# fmt: on


def as_typed(setting: Setting, value: Any) -> str:
    """A default, as someone would type it in English."""
    if value is None:
        return setting.none
    match setting.kind:
        case "yes_no":
            return YES_NO[not value]
        case "clock":
            return clock(value)
        case "minutes":
            return str(value // MINUTE)
        case "number":
            return f"{value:g}"
        case "weekdays":
            return f"{_WEEKDAYS[min(value)]}-{_WEEKDAYS[max(value)]}"
        case "language":
            return "English"
    return str(value)


def _rows(model: type[BaseModel], prefix: str = "") -> Iterator[Setting]:
    for name, info in model.model_fields.items():
        for row in (row for row in info.metadata if isinstance(row, Setting)):
            choices = {"yes_no": YES_NO, "choice": get_args(info.annotation)}.get(row.kind, ())
            yield replace(row, field=prefix + name, default=as_typed(row, info.default), choices=choices)


SETTING_ROWS = (*_rows(Settings), *_rows(PaperParameters, "paper."), DATE_ORDER_SETTING, FORMAT_SETTING)
