"""Reading a cell as the time or the window of an appointment, which may come with its date."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import plain
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.units import DAY, HOUR, clock
from mdvrp_xl.workbook.reader.times import Calendar, dated_time, has_zone, parse_clock, parse_moment
from mdvrp_xl.workbook.reader.values import CellProblem, refuse, shown
from mdvrp_xl.xlsx.grid import Value

_LONGEST = 200  # characters
_UNTIL = re.compile(r" ?(?:->|[-‐–—~→/]|\.\.) ?| (?:to|and|until|till|a|au|et|jusqu'a|الى) ")
_FROM = re.compile(r"\b(?:from|between|de|entre|من) ")
_BEFORE = re.compile(r"(?:before|by|until|avant|jusqu'a|<=?) ?(.+)")
_AFTER = re.compile(r"(?:after|from|apres|des|a partir de|>=?) ?(.+)")
_SEVERAL = re.compile(r"[,;|&+/]| (?:and|or|et|ou) |(?<=[0-9hm]) (?=[0-9])")
_NIGHT = re.compile(r"(.*[0-9],?) ((?:1[89]|2[0-3]):[0-5][0-9])-(0?[0-9]:[0-5][0-9])")


class DatedTime(NamedTuple):
    day: date | None
    seconds: int  # from midnight


class Window(NamedTuple):
    day: date | None = None
    earliest: int | None = None
    latest: int | None = None
    spans: tuple[Interval, ...] = ()  # in place of the bounds: several windows, or one that ends before it starts


def parse_dated_time(value: Value, calendar: Calendar) -> DatedTime:
    if (moment := dated_time(value, calendar)) is None:
        return DatedTime(None, parse_clock(value))
    return DatedTime(moment.date(), (moment - datetime.combine(moment, time())).seconds)


def window_between(start: DatedTime | None, end: DatedTime | None) -> Window:
    """Makes a window of two bounds. An end at 00:00 is the midnight that closes the day of the start."""
    if start and end and end.seconds == 0:
        if start.day and end.day == start.day + timedelta(1):
            end = DatedTime(start.day, DAY)
        elif start.seconds and not end.day:
            end = DatedTime(None, DAY)
    if start and end and start.day and end.day == start.day + timedelta(1) and end.seconds < start.seconds:
        end = end._replace(day=start.day)  # It runs past midnight.
    if start and end and end.day and not start.day and end.seconds < start.seconds:
        end = end._replace(day=end.day - timedelta(1))
    days = sorted({bound.day for bound in (start, end) if bound and bound.day})
    if len(days) > 1:
        raise CellProblem(
            _(
                "The appointment runs over two dates, {first} and {second}. Keep it within one day, or use Available "
                "from and Due.",
                first=days[0],
                second=days[1],
            )
        )
    return Window(days[0] if days else None, start.seconds if start else None, end.seconds if end else None)


def date_of_night(value: Value) -> str:
    """Gives the date in '2026-03-10 22:00-06:00'. Where hours are expected, that is a night and not a time zone."""
    found = _NIGHT.fullmatch(plain(value)[:_LONGEST]) if isinstance(value, str) else None
    return found[1].rstrip(",") if found and f"-{found[3]}" not in found[1] else ""


def parse_window(value: Value, calendar: Calendar) -> Window:
    """Reads a cell as an appointment.

    It may be '14:00-16:00', '2-4pm', 'before 12:00', one exact time, a date with any of those, or several windows.
    """
    text = plain(value.replace("\n", ";")).strip("'[]();") if isinstance(value, str) else ""
    if re.match("[0-9]{2}:[0-9]{2}", text):  # After a date, +1 is a time zone.
        text = re.sub(r"(?<=:[0-9]{2})\+1\b(?!:)", "", text)
    if date_of_night(text):
        text = " to ".join(text.rsplit("-", 1))
    if len(text) <= _LONGEST:
        if window := _one_window(text or value, calendar):
            _refuse_small_hours(text, window, value)
            return window
        if parts := _several(text, calendar):
            return _together(parts, value)
    if found := re.fullmatch(r"([0-9]+)[-, ]+([0-9]+)", text):
        for bound in found.groups():
            parse_clock(bound)  # says so if these are minutes
    if re.match(r"[0-9]+/[0-9]+/[0-9]+", text):
        parse_moment(text.split()[0], calendar)  # says so if the order of day and month is in doubt
    raise refuse(
        value, _("{value} is not a time window. Type it as 14:00-16:00, on the 24-hour clock.", value=shown(value))
    )


def windows_text(spans: Iterable[Interval]) -> str:
    """Writes windows as `parse_window` reads them."""
    return ", ".join(f"{clock(earliest)}-{clock(latest)}" for earliest, latest in spans)


def _refuse_small_hours(text: str, window: Window, value: Value) -> None:
    if re.fullmatch(r"[1-6](?![0-9])[^ap]*", text) and 0 < (window.latest or 0) <= 7 * HOUR and not window.day:
        raise CellProblem(
            _(
                "{value} could be in the night or in the afternoon. Use the 24-hour clock, as 14:00-16:00.",
                value=shown(value),
            )
        )


def _several(text: str, calendar: Calendar) -> list[tuple[str, Window]]:
    """Each window with its text, or none if any part is not a window."""
    parts: list[tuple[str, Window]] = []
    start = 0
    for end, after in [*(cut.span() for cut in _SEVERAL.finditer(text)), (len(text), len(text))]:
        part = text[start:end].strip(" ,;")
        if window := _range(part, calendar, overnight=True) or _open_ended(part, calendar):
            parts.append((part, window))
            start = after
    return [] if text[start:].strip(" ,;") else parts


def _together(parts: list[tuple[str, Window]], value: Value) -> Window:
    for text, window in parts:
        _refuse_small_hours(text, window, value)
    days = sorted({window.day for _, window in parts if window.day})
    if len(days) > 1:
        raise CellProblem(
            _(
                "The windows are on two dates, {first} and {second}. Keep those of one date.",
                first=days[0],
                second=days[1],
            )
        )
    spans = {(window.earliest or 0, DAY if window.latest is None else window.latest) for _, window in parts}
    return Window(days[0] if days else None, spans=tuple(sorted(spans)))


def _open_ended(text: str, calendar: Calendar) -> Window | None:
    with suppress(CellProblem):
        if found := _BEFORE.fullmatch(text):
            return window_between(None, parse_dated_time(found[1], calendar))
        if found := _AFTER.fullmatch(text):
            return window_between(parse_dated_time(found[1], calendar), None)
    return None


def _one_window(value: Value, calendar: Calendar) -> Window | None:
    if isinstance(value, str) and (window := _range(value, calendar) or _open_ended(value, calendar)):
        return window
    # A bare 2 is more likely the second slot, or two hours, than two in the morning.
    if not re.fullmatch(r"[0-9]{1,2}(\.0)?", str(value)):
        with suppress(CellProblem):
            exact = parse_dated_time(value, calendar)
            return window_between(exact, exact) if exact.seconds else Window(exact.day) if exact.day else None
    with suppress(CellProblem):
        if (moment := parse_moment(value, calendar)).time() == time():
            return Window(moment.date())
    return None


def _range(text: str, calendar: Calendar, overnight: bool = False) -> Window | None:
    text = _FROM.sub("", text)
    for cut in _UNTIL.finditer(text):
        first, last = text[: cut.start()], text[cut.end() :]
        if has_zone(text) and not has_zone(first) and not has_zone(last) and cut[0].strip() == "-":
            continue  # The dash is the sign of the zone.
        if has_zone(first) != has_zone(last):
            continue
        with suppress(CellProblem):
            start, end = parse_dated_time(first, calendar), parse_dated_time(last, calendar)
            if last.rstrip(".m ").endswith("p") and not first.rstrip(".").endswith("m"):
                afternoon = start.seconds + 12 * HOUR  # In 2-4pm the pm holds for both.
                start = start._replace(seconds=afternoon) if afternoon <= end.seconds else start
            window = window_between(start, end)
            # 10-03 is more likely a date than a night.
            is_night = overnight and all(re.search("[:hm]", bound) for bound in (first, last))
            if is_night or start.seconds <= (window.latest or 0):
                return window
    return None
