"""The week's report, in words."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from mdvrp_xl.i18n import _, date_text, ngettext, number
from mdvrp_xl.model.weekly_report import AgeBand, Failures, Punctuality, Timing, WeeklyReport
from mdvrp_xl.presentation.verdict import long_date

_ROUND_MINUTES = 5
_ROUND_SPREAD, _WIDEST_SPREAD = 5, 200  # per cent; the setting takes no more


class Headline(NamedTuple):
    name: str
    value: float | None  # None if it cannot be known
    detail: str
    is_share: bool = False
    is_in_doubt: bool = False


def title(week: WeeklyReport) -> str:
    if week.history is None:
        return _("Report as of {date}", date=long_date(week.backlog_day))
    if week.first == week.last:
        return _("Report for {date}", date=long_date(week.last))
    return _("Report for {first} to {last}", first=long_date(week.first), last=long_date(week.last))


def short_date(day: date) -> str:
    return date_text(day, "d MMM y")


def day_label(day: date, week: WeeklyReport) -> str:
    return date_text(day, "EEE d" if len(week.days) <= 14 else "d MMM")


def caution(week: WeeklyReport) -> str:
    """What History does not cover."""
    if week.history is None:
        return _(
            "{tab} is empty, so there is only the backlog to show. A day's visits go there when that day is closed.",
            tab=week.history_tab,
        )
    first, last = week.history
    dates = {"first": short_date(first), "last": short_date(last), "tab": week.history_tab}
    if first == last and (week.first, week.last) != week.history:
        return _("{tab} holds only {first} so far. Other days show no jobs out, and may lack jobs in.", **dates)
    if week.last < first or week.first > last:
        return _("{tab} has none of these days. It runs from {first} to {last}: choose days within that.", **dates)
    if week.first < first or week.last > last:
        return _("{tab} runs from {first} to {last}. Other days show no jobs out, and may lack jobs in.", **dates)
    return ""


def percent(part: int, whole: int) -> float | None:
    """Rounds a share to a whole percent, but never to 100% or 0% unless it is exactly so."""
    if not whole:
        return None
    return part / whole if part in (0, whole) else min(max(round(part / whole, 2), 0.01), 0.99)


def headlines(week: WeeklyReport) -> list[Headline]:
    came_in, cancelled = sum(day.came_in for day in week.days), sum(day.cancelled for day in week.days)
    failed, visits = sum(it.failed for it in week.by_type), sum(it.visits for it in week.by_type)
    on_time, judged = week.reported.on_time, week.reported.judged
    held = sum(band.held for band in week.backlog)
    undated = _("and {count:,} with no date", count=week.no_reported_date)
    return [
        Headline(_("Jobs in"), came_in, undated if week.no_reported_date else _("by Reported date")),
        Headline(_("Reported done"), sum(week.reported), _("and {count:,} cancelled", count=cancelled)),
        _unreported(week),
        Headline(
            _("On time"),
            percent(on_time, judged),
            _("{part:,} of {whole:,} reported", part=on_time, whole=judged),
            is_share=True,
        ),
        Headline(_("Failed visits"), failed, _("of {count:,} reported", count=visits)),
        Headline(_("Backlog"), sum(band.open for band in week.backlog), _("and {count:,} held", count=held)),
    ]


def _unreported(week: WeeklyReport) -> Headline:
    if week.has_assumed:
        return Headline(_("Assumed done"), sum(week.assumed), _("planned, not reported"), is_in_doubt=True)
    return Headline(_("Unconfirmed"), week.unconfirmed, _("planned, not reported"), is_in_doubt=week.unconfirmed > 0)


def summary(week: WeeklyReport) -> Iterator[str]:
    """Sums up the week for the terminal."""
    yield title(week)
    if text := caution(week):
        yield text
    for line in headlines(week) if week.history else headlines(week)[-1:]:
        value = "-" if line.value is None else number(line.value, ".0%" if line.is_share else ",")
        yield _("{name}: {value} ({detail})", name=line.name, value=value, detail=line.detail)
    if text := _unconfirmed_note(week):
        yield text
    for timing in week.timings:
        if timing.finding == "off":
            yield _("{type}: {advice}", type=type_name(timing.type), advice=advice(timing))
    if text := spread_advice(week):
        yield text


def flow_note(week: WeeklyReport) -> str:
    sentences = [_("A job counts once, however many visits it had.")]
    if n := week.no_reported_date:
        sentences.append(
            ngettext(
                "{n:,} job has no Reported date, so it is not counted as in.",
                "{n:,} jobs have no Reported date, so they are not counted as in.",
                n,
            )
        )
    if n := week.came_back:
        sentences.append(
            ngettext(
                "{n:,} job was assumed done but came back, so that visit is not counted as done.",
                "{n:,} jobs were assumed done but came back, so those visits are not counted as done.",
                n,
            )
        )
    return " ".join(sentences)


def share_label(name: str, jobs: Punctuality) -> str:
    share = percent(jobs.on_time, jobs.judged)
    return name if share is None else _("{name}: {share:.0%}", name=name, share=share)


def commitment_note(week: WeeklyReport) -> str:
    sentences = [_("On time means done by the deadline, or at its appointment.")]
    if n := week.by_planned_end:
        sentences.append(
            ngettext(
                "{n:,} job has no Actual end, so its planned end counts.",
                "{n:,} jobs have no Actual end, so their planned ends count.",
                n,
            )
        )
    if n := week.reported.no_due_date + week.assumed.no_due_date:
        sentences.append(
            ngettext("{n:,} job with no due date is left out.", "{n:,} jobs with no due date are left out.", n)
        )
    return " ".join(sentences)


def age_label(band: AgeBand) -> str:
    if band.youngest is None:
        return _("No date")
    if band.oldest is None:
        return _("{days}+ days", days=band.youngest)
    return _("{youngest}–{oldest} days", youngest=band.youngest, oldest=band.oldest)


def backlog_note(week: WeeklyReport) -> str:
    text = ngettext(
        "Unfinished on {date}, by days since Reported. {n:,} open job is overdue.",
        "Unfinished on {date}, by days since Reported. {n:,} open jobs are overdue.",
        week.overdue,
        date=short_date(week.backlog_day),
    )
    return f"{text} {_unconfirmed_note(week)}".strip()


def _unconfirmed_note(week: WeeklyReport) -> str:
    if not week.unconfirmed:
        return ""
    return ngettext(
        "{n:,} unconfirmed job counts neither as done nor as backlog.",
        "{n:,} unconfirmed jobs count neither as done nor as backlog.",
        week.unconfirmed,
    )


def team_name(name: str) -> str:
    return name or _("No team")


def type_name(name: str) -> str:
    return name or _("No type")


def shortened(name: str, most: int) -> str:
    """Cuts a name to `most` letters. Names that begin alike often differ at the end, so the middle is what goes."""
    tail = most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1].rstrip()}…{name[-tail:].lstrip()}"


def failure_label(name: str, count: Failures) -> str:
    mark = "" if name.isascii() else "\u200e"  # keeps the figure to the right of an Arabic name
    return f"{mark}{shortened(name, 18)}{mark} ({percent(count.failed, count.visits):.0%})"


def failures_note(others: Sequence[Failures]) -> str:
    text = _("In brackets, the share of its reported visits.")
    if not others:
        return text
    failed, visits = sum(other.failed for other in others), sum(other.visits for other in others)
    rest = ngettext(
        "{n:,} other: {failed:,} failed of {visits:,}.",
        "{n:,} others: {failed:,} failed of {visits:,}.",
        len(others),
        failed=failed,
        visits=visits,
    )
    return f"{text} {rest}"


def advice(timing: Timing) -> str:
    if timing.finding != "off":
        return {
            "too_few": _("Too few visits to tell"),
            "about_right": _("About right"),
            "too_varied": _("Too varied to tell"),
        }[timing.finding]
    minutes = max(1, round(timing.actual / _ROUND_MINUTES) * _ROUND_MINUTES or round(timing.actual))
    if timing.actual > timing.planned:
        return _("Raise to about {minutes:,} min", minutes=minutes)
    return _("Lower to about {minutes:,} min", minutes=minutes)


def spread_advice(week: WeeklyReport) -> str:
    if (spread := week.spread) is None:
        return ""
    proposed = min(round(spread.measured / _ROUND_SPREAD) * _ROUND_SPREAD, _WIDEST_SPREAD)
    sentences = [
        _(
            "Over {visits:,} timed visits in {tab}, jobs varied by {measured:.0f}%.",
            tab=week.history_tab,
            **spread._asdict(),
        )
    ]
    if abs(min(spread.measured, _WIDEST_SPREAD) - spread.setting) < _ROUND_SPREAD:
        sentences.append(_("Job time spread (%) is {setting:g}, which is about right.", setting=spread.setting))
    else:
        sentences.append(
            _("In Settings, change Job time spread (%) from {old:g} to {new}.", old=spread.setting, new=proposed)
        )
    if n := spread.left_out:
        sentences.append(
            ngettext("{n:,} time looks mistyped, and is left out.", "{n:,} times look mistyped, and are left out.", n)
        )
    return " ".join(sentences)


def others_advice(others: Sequence[Timing]) -> str:
    n = sum(timing.finding == "off" for timing in others)
    return ngettext("{n} more to correct", "{n} more to correct", n) if n else ""


def timing_note(week: WeeklyReport, has_others: bool) -> str:
    sentences = [_("Averages over the visits reported as done, with a start and an end.")]
    if n := week.untimed:
        sentences.append(ngettext("{n:,} more had no times.", "{n:,} more had no times.", n))
    if any(timing.finding == "off" for timing in week.timings):
        sentences.append(_("To correct a time, change Service (min) for that type's jobs."))
    if has_others:
        sentences.append(_("Every type is listed in the workbook, to the right of this page."))
    return " ".join(sentences)
