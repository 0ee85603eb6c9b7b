"""The coming days in words: what is at risk, what would help, and what becomes of a job that waits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from math import ceil

from mdvrp_xl.i18n import _, date_text, listed, ngettext
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.units import MINUTE, NEVER, clock
from mdvrp_xl.model.week import Fix, PencilledJob, Trouble, Wait, Week
from mdvrp_xl.presentation.safety import left_for_safety
from mdvrp_xl.presentation.waits import holdup_sentence

_MOST_TOWNS, _MOST_TEAMS = 3, 4


def day_text(day: date) -> str:
    return date_text(day, "EEEE d MMMM")


def when_text(day: date, slot: Interval | None) -> str:
    if slot is None:
        return day_text(day)
    start, end = map(clock, slot)
    if slot[1] >= NEVER:
        hours = _("from {time}", time=start)
    elif slot[0] == slot[1]:
        hours = _("at {time}", time=end)
    else:
        hours = _("{start} to {end}", start=start, end=end) if slot[0] else _("by {time}", time=end)
    return _("{day}, {hours}", day=day_text(day), hours=hours)


def jobs_text(jobs: Sequence[PencilledJob]) -> str:
    """Counts a team's jobs, and on a second line says in which towns most of them are."""
    if not jobs:
        return ""
    count, booked = ngettext("{n} job", "{n} jobs", len(jobs)), sum(job.is_booked for job in jobs)
    if booked:
        count = ngettext("{jobs}, {n} booked", "{jobs}, {n} booked", booked, jobs=count)
    towns = Counter(job.town for job in jobs if job.town)
    return "\n".join(filter(None, (count, listed((town for town, _n in towns.most_common()), _MOST_TOWNS))))


def trouble_text(trouble: Trouble) -> str:
    n, absent = len(trouble.jobs), listed(trouble.absent, _MOST_TEAMS)
    if trouble.reason == "overbooked":
        what = ngettext("Overbooked: {n} appointment does not fit.", "Overbooked: {n} appointments do not fit.", n)
    else:
        what = ngettext("{n} job that is due then will be late.", "{n} jobs that are due then will be late.", n)
    why = {
        "absent": ngettext(
            "{teams} alone can do the work, and is absent.",
            "{teams} alone can do the work, and are absent.",
            len(trouble.absent),
            teams=absent,
        ),
        "hour": _("The day has room, but only after the hour in Due."),
        "no_skill": _("No team that may take the work has the skills."),
        "no_crew": _("The teams that may take the work are too few, or lack a skill between them."),
        "crew_absent": _("The work needs several teams. Absent: {teams}.", teams=absent),
        "after": holdup_sentence(trouble.hold) if trouble.hold else "",
        "holiday": _("That day is a holiday."),
        "day_off": _("That day is not among the Working days in Settings."),
        "impossible": _("No team could do the work that day, even with nothing else to do."),
        "not_available": _("Available from leaves no working day in time.")
        if trouble.reason == "late"
        else _("Available from is after that day."),
    }
    urgent = trouble.urgent_for and _("The date is for the sake of {job}, which follows.", job=trouble.urgent_for)
    return " ".join(filter(None, (what, urgent, why.get(trouble.cause))))


def remedies(trouble: Trouble) -> list[tuple[str, Sequence[str]]]:
    """Each step, with the jobs that it is for. Each job is in one."""
    steps: list[tuple[str, Sequence[str]]] = [(_fix_text(fix), fix.jobs) for fix in trouble.fixes]
    return [*steps, (_without_fix(trouble, len(left)), left)] if (left := trouble.unfixed) else steps


def _without_fix(trouble: Trouble, n: int) -> str:
    if trouble.cause == "today":
        return _("See Summary and Unserved.")
    if trouble.cause == "not_available":
        is_late = trouble.reason == "late"
        return _("Change Available from or Due.") if is_late else _("Change Available from or Visit date.")
    if trouble.cause == "no_skill":
        return _("Add to a team's Skills, or change the job's.")
    if trouble.cause == "no_crew":
        return _("Look at the job's Teams needed and Skills.")
    if trouble.hold:
        return _(
            "Have {first} done sooner, change After or Gap (hours), or agree a later day.", first=trouble.hold.first
        )
    if trouble.reason == "late" and trouble.urgent_for:
        return _("No way was found to do it in time. Agree a later day for {job}.", job=trouble.urgent_for)
    if trouble.reason == "late":
        return ngettext(
            "No way was found to do {n} job in time. Agree a later Due.",
            "No way was found to do {n} jobs in time. Agree a later Due.",
            n,
        )
    return ngettext(
        "No room was found for {n} appointment in these days.",
        "No room was found for {n} appointments in these days.",
        n,
    )


def _fix_text(fix: Fix) -> str:
    n, when = len(fix.jobs), when_text(fix.day, fix.slot)
    match fix.kind:
        case "move":
            return ngettext("Move {n} appointment to {when}.", "Move {n} appointments to {when}.", n, when=when)
        case "overtime":
            return ngettext(
                "Overtime on {when} makes room for {n} job: {teams}.",
                "Overtime on {when} makes room for {n} jobs: {teams}.",
                n,
                when=when,
                teams=_overtimes(fix.teams),
            )
        case "today":
            return ngettext(
                "Unserved says how {n} job could be done today. Or agree a later Due.",
                "Unserved says how any one of {n} jobs could be done today. Or agree a later Due.",
                n,
            )
        case "call_in":
            return ngettext(
                "With {teams} at work on {when}, there is room for {n} job.",
                "With {teams} at work on {when}, there is room for {n} jobs.",
                n,
                when=when,
                teams=listed(team for team, _seconds in fix.teams),
            )
    return ngettext(
        "There is room for {n} job on {when}, unless new tickets take it.",
        "There is room for {n} jobs on {when}, unless new tickets take it.",
        n,
        when=when,
    )


def _overtimes(teams: Sequence[tuple[str, int]]) -> str:
    minutes = {team: ceil(seconds / MINUTE) for team, seconds in teams}
    if len(minutes) > _MOST_TEAMS:
        return _("up to {n} min each for {teams}", n=max(minutes.values()), teams=listed(minutes, 12))
    return listed(_("{n} min for {team}", team=team, n=n) for team, n in minutes.items())


def risk_lines(week: Week) -> Iterator[str]:
    """Counts what is at risk after today, in a line for each reason."""
    for reason in ("overbooked", "late"):
        if own := [trouble for trouble in week.coming_troubles if trouble.reason == reason]:
            n, first = sum(len(trouble.jobs) for trouble in own), day_text(own[0].date)
            if reason == "late":
                yield ngettext(
                    "{n} job will be late: it is due on {day}.",
                    "{n} jobs will be late, the first due on {day}.",
                    n,
                    day=first,
                )
            else:
                yield ngettext(
                    "{n} coming appointment does not fit, on {day}.",
                    "{n} coming appointments do not fit, the first on {day}.",
                    n,
                    day=first,
                )


def good_time_text(report: Report) -> str:
    n = sum(missed.waits_in_good_time for missed in report.unserved)
    return ngettext("{n} job can wait for a later day.", "{n} jobs can wait for later days.", n) if n else ""


def week_line(week: Week | None) -> str:
    """Sums up the coming days, or is empty if they have no news."""
    if not (week and week.has_news):
        return ""
    n, last = sum(len(day.jobs) for day in week.coming), day_text(week.coming[-1].date)
    return ngettext("Up to {day}, {n} job is pencilled in.", "Up to {day}, {n} jobs are pencilled in.", n, day=last)


def week_lines(report: Report) -> list[str]:
    """What to know of the coming days that needs no decision."""
    for_safety = sum(missed.is_for_safety and missed.waits_in_good_time for missed in report.unserved)
    return [*filter(None, [week_line(report.week)]), *[left_for_safety(for_safety)] * bool(for_safety)]


def wait_text(job: Customer, wait: Wait) -> str:
    if wait.until is None:
        return _("It has no day until the next Plan day or replan.")
    words = {"day": day_text(wait.until), "team": wait.team}
    if not wait.team:
        text = _("It is not pencilled in for any day up to {day}.", day=words["day"])
    elif wait.nearby:
        text = ngettext(
            "It is pencilled in for {day}, when {team} has {n} other job nearby.",
            "It is pencilled in for {day}, when {team} has {n} other jobs nearby.",
            wait.nearby,
            **words,
        )
    else:
        text = _("It is pencilled in for {day}, with {team}.", **words)
    if job.due is None or job.due_today:
        return text
    due = day_text(job.due)
    if wait.is_late:
        due = _("{day}, {hours}", day=due, hours=_("at {time}", time=f"{job.due_time:%H:%M}")) if job.due_time else due
        return f"{text} " + _("It will be late: it is due on {day}.", day=due)
    return f"{text} " + _("It is not due until {day}.", day=due) if job.due > wait.until else text
