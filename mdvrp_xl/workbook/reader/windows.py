"""The windows that a row of Customers gives, checked against the day's shifts."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.shifts import Interval, OpenInterval, has_night_shift, is_in_night_before, readings
from mdvrp_xl.model.units import DAY, HOUR, NEVER, clock
from mdvrp_xl.workbook.reader.appointments import windows_text
from mdvrp_xl.workbook.reader.table import Row

_LONGEST_NIGHT = 14 * HOUR
_NEXT_DAY = N_("The end is taken to be on the next day. If it is not, use the 24-hour clock.")
_REMEDY = N_("Use the 24-hour clock, such as 14:00.")


def read_windows(row: Row, has_night: bool) -> list[OpenInterval]:
    """Gives a job's windows as times of day. What is wrong goes to the row's log."""
    earliest, latest = row.earliest, row.latest
    if latest == 0:
        # A formula that looks up a blank cell gives 0.
        row.error(
            "latest",
            _(
                "{latest} is 00:00, which no team can meet. Leave it blank if there is no limit.",
                **row.headers("latest"),
            ),
        )
    elif earliest is not None and latest is not None and latest < earliest:
        message = _(
            "{latest} ({end}) is before {earliest} ({start}).",
            end=clock(latest),
            start=clock(earliest),
            **row.headers("latest", "earliest"),
        )
        if not has_night:
            row.error("latest", f"{message} {_(_REMEDY)}")
        elif latest + DAY - earliest > _LONGEST_NIGHT:
            row.warn("latest", f"{message} {_(_NEXT_DAY)}")
    return _listed_windows(row, has_night) or [(earliest, latest)]


def with_shift_days(rows: list[Row], teams: Sequence[Team]) -> list[Row]:
    """Marks the rows whose appointment is in the small hours, for the night shift of the day before."""
    for row in rows if has_night_shift(teams) else ():
        if row.visit_date:
            apart = replace(row, log=Log())  # Its faults are told on its own day.
            windows = _listed_windows(apart, has_night=True) or [(row.earliest, row.latest)]
            row.is_for_night_before = any(is_in_night_before(window, teams) for window in windows)
    return rows


def place_windows(
    row: Row, windows: Sequence[OpenInterval], teams: Sequence[Team], clock: PlanClock, is_exported: bool
) -> list[Interval]:
    """Gives a job's windows in seconds of the plan. One that has a date is on that date."""
    spans: list[Interval] = []
    for window in windows:
        earliest, latest = window[0] or 0, NEVER if window[1] is None else window[1]
        if row.is_for_night_before and row.shift_day == clock.day:
            if is_in_night_before(window, teams):
                is_open = window[0] is None and "latest" in row.days
                spans.append((0 if is_open else earliest + DAY, NEVER if latest < earliest else latest + DAY))
        elif row.visit_date != clock.day:
            spans += readings(window, teams)
        elif is_in_night_before(window, teams):
            spans += _after_its_night(row, window, teams, clock.day, is_typed=not (is_exported or row.days))
        else:
            spans.append((earliest, latest + DAY * (latest < earliest)))
    return [(earliest and max(0, clock.at(earliest)), max(0, clock.at(latest))) for earliest, latest in spans]


def first_opening(row: Row, teams: Sequence[Team], clock: PlanClock) -> int:
    """Gives the second of the plan at which a job's first window opens. The row's log stays as it is."""
    apart = replace(row, log=Log())
    spans = place_windows(apart, read_windows(apart, has_night_shift(teams)), teams, clock, is_exported=False)
    return min((earliest for earliest, _latest in spans), default=0)


def _after_its_night(
    row: Row, window: OpenInterval, teams: Sequence[Team], today: date, is_typed: bool
) -> list[Interval]:
    """Places a window of this morning, which last night's shift was to keep."""
    earliest, latest = window[0] or 0, DAY if window[1] is None else window[1]
    span = earliest, latest + DAY * (latest < earliest)
    if any(team.start <= span[1] and earliest < team.end <= DAY + earliest for team in teams):
        return [span]
    values = {"job": row.id, "day": today, "next": today + timedelta(1)}
    if is_typed:  # Whoever types today's date beside 01:00 most likely thinks of the shift that starts today.
        message = N_("The hours of {job} on {day} were last night, so tonight is taken. To confirm that, type {next}.")
    else:
        message = N_("The hours of {job} on {day} were last night. If it is for tonight, give it the date {next}.")
    row.warn(next(iter(row.days), "visit_date"), _(message, **values))
    return list(readings(window, teams)) if is_typed else [span]


def _is_overnight(window: OpenInterval) -> bool:
    return window[1] is not None and window[1] < (window[0] or 0)


def _listed_windows(row: Row, has_night: bool) -> list[OpenInterval]:
    """Gives the spans in Windows, cut to the row's own Earliest and Latest."""
    spans, name = row.windows, "windows" if "windows" in row.table.columns else "id"
    backwards = [span for span in spans if _is_overnight(span)]
    if backwards and not has_night:
        message = (
            _("{window} ends before it starts, and no shift runs past midnight.", window=windows_text(backwards[:1]))
            + f" {_(_REMEDY)}"
        )
        (row.pass_over if row.table.may_be_own("windows") else row.error)(name, message)
        return []
    if slips := [(start, end) for start, end in backwards if end + DAY - start > _LONGEST_NIGHT]:
        row.warn(name, _("{window} ends before it starts.", window=windows_text(slips[:1])) + f" {_(_NEXT_DAY)}")
    if not spans or not row.values.keys() & {"earliest", "latest"}:
        return list(spans)
    first, last = row.earliest or 0, DAY if row.latest is None else row.latest
    cut = [(max(start, first), min(end, last)) for start, end in spans if start <= last and first <= end]
    if backwards or last < first:
        # As with one window by day, the bound that is left blank still holds.
        start, end = spans[0]
        cut = (
            [(start if row.earliest is None else first, end if row.latest is None else last)] if len(spans) == 1 else []
        )
    if cut != list(spans):
        if cut:
            message = _(
                "{earliest} and {latest} differ from {windows}. The work starts in {common}. Clear what is wrong.",
                windows=windows_text(spans),
                common=windows_text(cut),
                **row.headers("earliest", "latest"),
            )
        else:
            message = _(
                "{earliest} and {latest} differ from {windows}. {earliest} and {latest} count. Clear what is wrong.",
                windows=windows_text(spans),
                **row.headers("earliest", "latest"),
            )
        row.warn(name, message)
    return list(cut)
