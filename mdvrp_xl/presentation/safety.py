"""What firm delay protection gives up, or what it would gain, in words."""

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.notes import FirmNote
from mdvrp_xl.model.plan import Expected
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.unserved import Remedy, Unserved

SMALLEST = 0.05  # a day. Less than this rounds to nothing, and is within the simulation's own error.
_DAYS = 20  # over which the smallest gain is a whole job
_MOST_NAMED = 3


def left_for_safety(n: int) -> str:
    return ngettext(
        "{n} regular job is left out for safety, so that delays do not cost a priority job or an appointment. "
        "Unserved says how to put it back.",
        "{n} regular jobs are left out for safety, so that delays do not cost a priority job or an appointment. "
        "Unserved says how to put them back.",
        n,
    )


def safety_reason(problem: Problem, unserved: Unserved) -> str:
    lead = (
        _("It was left out for safety, as Delay protection is firm.")
        if unserved.is_for_safety
        else _("It would fit on paper, but Delay protection is firm, which keeps that time free for delays.")
    )
    if (place := unserved.free_place) and unserved.protects:
        jobs = listed([problem.customers[index].id for index in unserved.protects[:_MOST_NAMED]])
        if any(job.after or job.teams_needed > 1 for job in problem.customers):  # Its delay may reach other teams.
            return lead + " " + _("With it, {jobs} would more often be missed or begun late.", jobs=jobs)
        risk = _(
            "With it, {team} is more likely to miss or be late for {jobs}.",
            team=problem.teams[place.team].id,
            jobs=jobs,
        )
        return f"{lead} {risk}"
    return lead


def ways_back(problem: Problem, unserved: Unserved) -> str:
    """Says how to get the job planned after all. A row on Routes comes first, since it changes no other stop."""
    if (place := unserved.free_place) is None:
        return _(
            "To put it back, type Yes for it in a column Important on Customers, and click Plan day, or Replan once "
            "the routes have gone out. Another regular job may then be left out."
        )
    if place.helpers:
        return _(
            "To put it back, add a row on Routes with Customer {customer} for each team: {rows}. Then click Check my "
            "edits. A replan will not leave it out for safety again.",
            customer=unserved.id,
            rows=crew_rows(problem, place),
        )
    return _(
        "To put it back, add a row on Routes with Team {team}, Stop {stop} and Customer {customer}, and click Check "
        "my edits. A replan will not leave it out for safety again.",
        team=problem.teams[place.team].id,
        stop=place.position + 1,
        customer=unserved.id,
    )


def crew_rows(problem: Problem, remedy: Remedy) -> str:
    places = ((problem.teams[member.team].id, member.position + 1) for member in remedy.crew)
    return _(", and ").join(_("Team {team} with Stop {stop}", team=team, stop=stop) for team, stop in places)


def firm_helps(now: Expected, firm: Expected) -> bool:
    """Whether firm protection is noticeably safer. A priority job comes before any appointment."""
    priority = round(now.priority_lost - firm.priority_lost, 2)
    appointments = round(now.appointments_broken - firm.appointments_broken, 2)
    return priority >= SMALLEST or (appointments >= SMALLEST and priority > -SMALLEST)


def firm_advice(report: Report) -> str:
    """Tells an office whose Settings ask for less than firm which cell to change, unless that would gain nothing."""
    day, now = report.day, report.risk.expected
    settings, cell = day.settings, day.protection_cell
    if cell is None or settings.protection == "firm" or settings.method == "paper" or day.problem.is_replan:
        return ""
    advice = _(
        "Delay protection is {level}. For a safer plan, type firm in cell {cell} of {tab}, and plan again.",
        level=_(settings.protection),
        tab=cell[0],
        cell=cell[1],
    )
    firm = next((note.expected for note in report.notes if isinstance(note, FirmNote)), None)
    if firm is None:  # With What-ifs on, the trial was dropped with an edit, and may have shown no gain.
        return "" if settings.what_ifs else advice
    return f"{advice} {_gain(now, firm)}" if firm_helps(now, firm) else ""


def _gain(now: Expected, firm: Expected) -> str:
    priority, kept, cost = (max(0, round(_DAYS * round(a - b, 2))) for a, b in zip(now, firm, strict=True))
    saved = (
        priority and ngettext("{n} priority job", "{n} priority jobs", priority),
        kept and ngettext("{n} appointment", "{n} appointments", kept),
    )
    words = {"days": _DAYS, "saved": _(" and ").join(part for part in saved if part)}
    if not cost:
        return _("In {days} days like this one, that would save about {saved}.", **words)
    jobs = ngettext("{n} regular job", "{n} regular jobs", cost)
    return _("In {days} days like this one, that would save about {saved}, and cost about {jobs}.", jobs=jobs, **words)
