"""The windows that a row of Customers gives, checked against the day's shifts."""

from collections.abc import Sequence
from datetime import date, timedelta

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.shifts import OpenInterval, has_night_shift, with_windows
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


def check_night_before(row: Row, teams: Sequence[Team], plan_date: date, log: Log) -> None:
    """Warns of a job that is held for tomorrow but may be meant for tonight's shift."""
    if row.visit_date != plan_date + timedelta(1) or not has_night_shift(teams):
        return
    windows = row.windows or [(row.earliest, row.latest)]
    job = with_windows(Customer("", 0), windows, teams)
    if job.earliest >= DAY or (DAY < job.latest < NEVER and not any(map(_is_overnight, windows))):
        message = _(
            "A {visit_date} is the day on which the shift starts. If this job is for tonight, type {plan_date}.",
            plan_date=plan_date,
            **row.headers("visit_date"),
        )
        log.warnings.append(row.diagnostic("visit_date", message))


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
