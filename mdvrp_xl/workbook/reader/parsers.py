"""Which parser reads each kind of column."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from typing import Any

from openpyxl.utils.datetime import WINDOWS_EPOCH

from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.workbook.reader import appointments, intervals, times, values
from mdvrp_xl.workbook.schema import Kind
from mdvrp_xl.xlsx.grid import Value

_UNITS = {"minutes": MINUTE, "hours": HOUR, "seconds": 1}
_SIMPLE = {
    "id": values.parse_id,
    "text": values.parse_text,
    "skills": values.parse_skills,
    "yes_no": values.parse_yes_no,
    "latitude": values.parse_latitude,
    "longitude": values.parse_longitude,
    "position": values.parse_position,
    "weekdays": times.parse_weekdays,
    "zone": times.parse_zone,
    "language": values.parse_language,
}


@dataclass(frozen=True)
class CellContext:
    """What a cell's surroundings say about how to read it."""

    unit: float | None = None  # of a bare duration, in seconds, where the header names one
    decimal_mark: str = ""
    day_first: bool | None = None
    epoch: datetime = WINDOWS_EPOCH
    plan_date: date | None = None
    zone: tzinfo | None = None  # None is the computer's
    in_utc: bool = False  # as the header says
    counts_minutes: bool = False  # the times around are minutes from midnight, so 1020 is not 10:20
    period: str = ""  # the word for the unit of a bare interval, where the header names one

    @property
    def calendar(self) -> times.Calendar:
        return times.Calendar(self.day_first, self.epoch, self.zone, self.in_utc)


def parse(value: Value, kind: Kind, context: CellContext, choices: Sequence[str] = ()) -> Any:
    """Parses a cell of this kind. Durations of all kinds come back as seconds. Raises CellProblem."""
    match kind:
        case "choice":
            return values.parse_choice(value, choices)
        case "number":
            return values.parse_number(value, context.decimal_mark)
        case "integer":
            return values.parse_integer(value, context.decimal_mark)
        case "minutes" | "hours" | "seconds":
            return times.parse_duration(value, context.unit or _UNITS[kind], context.decimal_mark)
        case "clock" if context.counts_minutes and times.bare_number(value):
            raise times.counted_from_midnight(value)
        case "clock":
            return times.parse_clock(value, context.plan_date, context.calendar)
        case "windows":
            return appointments.parse_window(value, context.calendar)
        case "interval":
            return intervals.parse_interval(value, context.period)
        case "date" | "moment":
            moment = times.parse_moment(value, context.calendar)
            return moment.date() if kind == "date" else moment
    return _SIMPLE[kind](value)
