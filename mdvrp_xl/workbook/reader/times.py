"""Reading a cell as a duration, a clock time, a date or days of the week."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import available_timezones

from openpyxl.utils.datetime import WINDOWS_EPOCH

from mdvrp_xl.i18n import _, languages, locale_of
from mdvrp_xl.model.labels import key, plain, words
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, clock
from mdvrp_xl.workbook.reader.values import CellProblem, alternatives, parse_number, refuse, shown
from mdvrp_xl.workbook.reader.words import TIME_UNITS, spellings
from mdvrp_xl.xlsx.grid import Value

_MONTHS: dict[str, int] = spellings(
    {
        1: "january, jan, janvier, janv",
        2: "february, feb, février, févr, fév",
        3: "march, mar, mars",
        4: "april, apr, avril, avr",
        5: "may, mai",
        6: "june, jun, juin",
        7: "july, jul, juillet, juil",
        8: "august, aug, août",
        9: "september, sep, sept, septembre",
        10: "october, oct, octobre",
        11: "november, nov, novembre",
        12: "december, dec, décembre",
    }
)
_WEEKDAYS: dict[str, int] = spellings(
    {
        0: "monday, mon, lundi, lun",
        1: "tuesday, tue, tues, mardi, mar",
        2: "wednesday, wed, mercredi, mer",
        3: "thursday, thu, thur, thurs, jeudi, jeu",
        4: "friday, fri, vendredi, ven",
        5: "saturday, sat, samedi, sam",
        6: "sunday, sun, dimanche, dim",
    }
)
_COLONS = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h)?")
_AMOUNT = re.compile(r"([0-9]*[.,]?[0-9]+) ?([^\W\d]*)\.? ?")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?: ?([:h.]) ?(?:([0-5][0-9])(?::([0-5][0-9])(?:\.[0-9]+)?)?)?)? ?(?:h|mi?n)? ?(?:([ap])\.? ?m\.?)?"
)
_TIME_OF_DAY = re.compile(
    r"(?:(?<=[0-9])t|,? (?:at |a )?)(?P<time>[0-9]{1,2}(?:[:h][0-9:.]*(?: ?[ap]m)?| ?[ap]m)) ?"
    r"(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<hours>1[0-4]|0?[0-9])(?::?(?P<minutes>[0-5][0-9]))?)?$"
)
_SLASHED = re.compile(r"([0-9]{1,2})([/. -])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")
NEXT_DAY_MARK = re.compile(r"(?<=^(?:0[0-9]|1[0-9]|2[0-3]):[0-5][0-9]) ?\+1$")  # as `clock` prints it
_YEARS = range(1990, 2200)


@dataclass(frozen=True)
class Calendar:
    """How to read a date."""

    day_first: bool | None = None
    epoch: datetime = WINDOWS_EPOCH
    zone: tzinfo | None = None  # times that carry a zone are converted to it; None is the computer's
    in_utc: bool = False  # the header says so of the times that carry none


_PLAIN_CALENDAR = Calendar()


def parse_duration(value: Value, unit: float = MINUTE, mark: str = "") -> float:
    """Reads a duration as seconds. A bare number is in `unit`."""
    seconds = None
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, str) and re.search(r"[0-9] ?(?:[^\W\de]|:|['′]$)", text := plain(value)):
        seconds = _spelled_duration(text, mark)
    elif isinstance(value, float) or (isinstance(value, str) and re.fullmatch(r"[0-9 .,'e+-]*[0-9]", plain(value))):
        seconds = parse_number(value, mark) * unit
    if seconds is None:
        raise refuse(value, _("{value} is not a duration. Type it as 30, 30 min or 1h30.", value=shown(value)))
    if seconds < 0:
        raise CellProblem(_("{value} is negative. Type a time of 0 or more.", value=shown(value)))
    return seconds


def _spelled_duration(text: str, mark: str) -> float | None:
    if found := _COLONS.fullmatch(text):
        return int(found[1]) * HOUR + int(found[2]) * MINUTE + float(found[3] or 0)
    text = re.sub("['′]$", "min", re.sub("^pt(?=[0-9])", "", text))
    if len(text) > 40 or _AMOUNT.sub("", text):
        return None
    seconds, last = 0.0, float("inf")
    for amount, word in _AMOUNT.findall(text):
        # In 1h30 the last number has no unit of its own. 1h5 could be 1h05 or an hour and a half.
        unit = TIME_UNITS.get(word) if word else last / 60 if last in (HOUR, MINUTE) and len(amount) == 2 else None
        if unit is None or unit >= last:
            return None
        seconds, last = seconds + parse_number(amount, mark) * unit, unit
    return seconds


def parse_clock(value: Value, day: date | None = None, calendar: Calendar = _PLAIN_CALENDAR) -> int:
    """Reads a time of day as seconds from midnight, up to 24:00. One that comes with a date must be on `day`."""
    seconds: float | None = None
    match value := dated_time(value, calendar) or value:
        case timedelta():  # Excel shows 2.375 as 09:00.
            seconds = value.total_seconds() % DAY if value > timedelta(1) else value.total_seconds()
        case datetime() if value.year in _YEARS and value.date() != day:
            raise CellProblem(
                _("{value} holds a date that may not be the plan's. Type the time alone, as 08:30.", value=shown(value))
            )
        case datetime() if value.hour or value.minute:
            seconds = value.hour * HOUR + value.minute * MINUTE + value.second
        case float() if 0 <= value < 1:  # an Excel time that has lost its format
            seconds = value * DAY
        case float() if value.is_integer():
            seconds = value * HOUR
        case str():
            seconds = _spelled_clock(NEXT_DAY_MARK.sub("", plain(value).lstrip("'")))
    if seconds is None or not 0 <= seconds <= DAY:
        if 24 < (bare_number(value) or 0) <= DAY:
            raise counted_from_midnight(value)
        raise refuse(value, _("{value} is not a time of day. Type it as 08:30 or 14:00.", value=shown(value)))
    return round(seconds)


def bare_number(value: Value) -> int | None:
    """The whole number that a cell holds, unless it is written as a time, like 0800."""
    text = repr(value) if isinstance(value, float) else plain(value) if isinstance(value, str) else ""
    return int(found[1]) if (found := re.fullmatch(r"(0|[1-9][0-9]{0,5})(?:[.,]0+)?", text)) else None


def counted_from_midnight(value: Value) -> CellProblem:
    number = bare_number(value) or 0
    if number * MINUTE <= DAY:
        message = _(
            "{value} is not a time of day. If it counts minutes from midnight, type {time}.",
            value=shown(value),
            time=clock(number * MINUTE),
        )
    else:
        message = _(
            "{value} is not a time of day. If it counts seconds from midnight, type {time}.",
            value=shown(value),
            time=clock(number),
        )
    if 100 <= number <= 2400 and number % 100 < 60:
        as_hhmm = f"{number // 100:02d}:{number % 100:02d}"
        message += " " + _("If it means {as_hhmm}, type that.", as_hhmm=as_hhmm)
    return CellProblem(message)


def dated_time(value: Value, calendar: Calendar) -> datetime | None:
    """The date and time, if the cell holds both."""
    if isinstance(value, timedelta) and 30_000 < value.days < 100_000:  # a date under a time's format
        value = calendar.epoch + value
    if isinstance(value, str) and re.fullmatch(r"[0-9]{5}[.,][0-9]+", plain(value)):
        value = float(plain(value).replace(",", "."))
    if isinstance(value, str):
        found = _TIME_OF_DAY.search(text := plain(value)[:80])
        is_dated = bool(found and re.search("[0-9].*[0-9]{2}", text[: found.start()]) and not _is_range(found))
    elif isinstance(value, datetime):
        is_dated = value.year in _YEARS
    else:
        is_dated = isinstance(value, float) and 30_000 < value < 100_000 and not value.is_integer()
    return parse_moment(value, calendar) if is_dated else None


def has_zone(text: str) -> bool:
    found = _TIME_OF_DAY.search(text[:80])
    return bool(found and found["zone"] and not _is_range(found) and re.search("[0-9]{2}", text[: found.start()]))


def _is_range(found: re.Match[str]) -> bool:
    """Tells a range from a zone: '2026-03-10 09:00-11:00' is two hours, and not eleven hours behind Greenwich."""
    is_by_machine = found[0].startswith("t") or found["time"].count(":") == 2
    if is_by_machine or not (found["zone"] or "").startswith("-"):
        return False
    return int(found["hours"]) * HOUR + int(found["minutes"] or 0) * MINUTE > (_spelled_clock(found["time"]) or 0)


def parse_zone(value: Value) -> str:
    """The IANA name, as the database spells it."""
    names = sorted(available_timezones())
    typed = plain(value).replace(" ", "_") if isinstance(value, str) else ""
    if found := [name for name in names if name.casefold() == typed]:
        return found[0]
    near = [name for name in names if typed.isascii() and key(name.rpartition("/")[2]) == key(typed.split("/")[-1])]
    example = next(
        (name for name in near if not name.startswith("Etc/")), alternatives(["Europe/Paris", "America/Los_Angeles"])
    )
    raise refuse(
        value,
        _(
            "{value} is not a time zone. Type its IANA name, such as {example}, or leave it blank for the computer's.",
            value=shown(value),
            example=example,
        ),
    )


def _spelled_clock(text: str) -> int | None:
    text = {"noon": "12:00", "midi": "12:00"}.get(text, re.sub(r"^([0-2][0-9])([0-5][0-9])$", r"\1:\2", text))
    if not (found := _CLOCK.fullmatch(re.sub(" ?heures?", "h", text))):
        return None
    hours, minutes, seconds, half = int(found[1]), int(found[3] or 0), int(found[4] or 0), found[5]
    if found[2] == "." and minutes and not half:  # 8.50 could be ten to nine or half past eight
        return None
    if half:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    return hours * HOUR + minutes * MINUTE + seconds


def shows_day_first(texts: Iterable[str]) -> bool | None:
    """Whether these dates put the day first, or None if they do not show it or disagree."""
    pairs = [(int(found[1]), int(found[3])) for text in texts if (found := _SLASHED.match(plain(text)))]
    orders = {first > 12 for first, second in pairs if (first > 12) != (second > 12)}
    return orders.pop() if len(orders) == 1 else None


def parse_moment(value: Value, calendar: Calendar = _PLAIN_CALENDAR) -> datetime:
    """A date, at midnight unless it has a time. One that carries a zone is given in the calendar's."""
    moment = value
    if isinstance(value, float) and value.is_integer() and 1e7 < value < 1e8:
        moment = str(int(value))
    elif isinstance(value, str) and re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", plain(value)):
        moment = float(plain(value))
    if isinstance(moment, float) and 0 < moment < 1e6:  # an Excel date that has lost its format
        moment = calendar.epoch + timedelta(seconds=round(moment * DAY))
    elif isinstance(moment, str):
        moment = _spelled_moment(plain(moment).lstrip("'"), calendar.day_first) or moment
    if not isinstance(moment, datetime) or moment.year not in _YEARS:
        raise refuse(value, _("{value} is not a date. Type it as 2026-03-31.", value=shown(value)))
    if calendar.in_utc and not moment.tzinfo and moment.time() != time():
        moment = moment.replace(tzinfo=UTC)
    return moment.astimezone(calendar.zone).replace(tzinfo=None) if moment.tzinfo else moment


def _spelled_moment(text: str, day_first: bool | None) -> datetime | None:
    seconds: int | None = 0
    zone = None
    if found := _TIME_OF_DAY.search(text[:80]):
        text, seconds = text[: found.start()], _spelled_clock(found["time"])
        if found["zone"] and not _is_range(found):
            offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
            zone = timezone(-offset if found["sign"] == "-" else offset)
    parts = _year_month_day(text, day_first)
    if parts is None or seconds is None:
        return None
    year, month, day = parts
    try:
        return datetime(year + 2000 if year < 100 else year, month, day, tzinfo=zone) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def _year_month_day(text: str, day_first: bool | None) -> tuple[int, int, int] | None:
    first_word = re.match(r"([a-z]+)\.?,? ", text)
    # 'mar' is both a French Tuesday and an English March.
    if first_word and first_word[1] in _WEEKDAYS and first_word[1] not in _MONTHS:
        text = text[first_word.end() :]
    year_first = r"([0-9]{4})[/. -]([0-9]{1,2})[/. -]([0-9]{1,2})"
    if found := re.fullmatch(year_first, text) or re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := _SLASHED.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if day_first is None and first != second and max(first, second) <= 12 and found[2] != ".":
            raise CellProblem(
                _(
                    '"{text}" could have the day or the month first. Set Date order in Settings, or type it as '
                    "2026-03-31.",
                    text=text,
                )
            )
        month_first = second > 12 if day_first is None else not day_first
        return (year, first, second) if month_first else (year, second, first)
    parts = re.findall("[a-z]+|[0-9]+", re.sub("(?<=[0-9])(?:st|nd|rd|th|er)\\b|\\b(?:of|le)\\b", "", text))
    months, numbers = [_MONTHS[p] for p in parts if p in _MONTHS], [p for p in parts if p.isdigit() and len(p) < 5]
    if len(parts) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    day, year = map(int, reversed(numbers) if len(numbers[0]) == 4 else numbers)
    return year, months[0], day


def _in_english(word: str) -> str:
    """Translates a word in a list of days."""
    if word in ("to", "a", "au", "الى"):
        return "to"
    if word not in _WEEKDAYS:
        for code in languages():
            for day, name in locale_of(code).days["format"]["wide"].items():
                if key(name) == word:
                    return next(english for english, number in _WEEKDAYS.items() if number == day)
    return word


def parse_weekdays(value: Value) -> frozenset[int]:
    """Reads days such as 'Mon-Fri', 'Sun to Thu' or 'Mon, Wed'. Monday is 0."""
    days: list[int] = []
    parts = words(re.sub("[-–—]", " to ", value)) if isinstance(value, str) else []
    parts = [_in_english(part) for part in parts if part not in ("and", "et", "du", "de", "from", "من", "و")]
    for before, part in zip(["", *parts], parts, strict=False):
        if part in _WEEKDAYS:
            while before == "to" and days[-1] != _WEEKDAYS[part]:
                days.append((days[-1] + 1) % 7)
            days.append(_WEEKDAYS[part])
        elif part != "to" or before not in _WEEKDAYS or parts[-1] == "to":
            days = []
            break
    if not days:
        raise refuse(
            value, _("{value} is not a list of days. Type it as Mon-Fri, or as Mon, Tue, Thu.", value=shown(value))
        )
    return frozenset(days)
