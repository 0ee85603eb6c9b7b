"""What the teams and the managers are told, and what the dispatcher is told about a mailing."""

from collections.abc import Sequence
from datetime import date
from difflib import SequenceMatcher

from mdvrp_xl.i18n import _, intact, listed, ngettext
from mdvrp_xl.mail.body import Body
from mdvrp_xl.mail.report_link import office_address, report_link
from mdvrp_xl.mail.revisions import Revision
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.stops import FINISHED, Stop, arrival_windows, stops
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.presentation import style
from mdvrp_xl.presentation.absences import clock_change
from mdvrp_xl.presentation.links import link_lines, waiting_lines
from mdvrp_xl.presentation.notes import note_texts, risk_texts
from mdvrp_xl.presentation.stops import (
    appointment,
    idle_text,
    itinerary,
    job_notes,
    kind_of_work,
    map_link,
    period,
    position_caution,
    printed_lines,
    risk_mark,
    state_text,
    totals,
    urgency,
    whole_address,
    window_text,
)
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.presentation.verdict import (
    cautions,
    estimates,
    long_date,
    named,
    served_share,
    urgent_shares,
    verdict,
    verdict_style,
)
from mdvrp_xl.presentation.week import week_lines
from mdvrp_xl.workbook.record.parts import MailedStop

_MOST_UNSERVED = 25


def route_body(report: Report, schedule: Schedule, revision: Revision | None = None) -> Body:
    team = named(report.team_of(schedule))
    body = _opening(team, report.day.plan_date, revision.number if revision else 0)
    _add_changes(body, revision, report.day.clock, stops(report, schedule))
    body.paragraph(totals(report, schedule))
    for line in estimates(report) + clock_change([report.team_of(schedule)], report.day.clock):
        body.paragraph(line, style.CAUTION)
    windows = arrival_windows(report)
    for step in itinerary(report, schedule):
        if isinstance(step, Stop):
            _add_stop(body, step, windows.get(step.visit.customer))
        else:
            body.band(f"{intact(report.day.clock.text(step.time))} {step.text}")
    _add_report_link(body, report, schedule)
    return body


def no_work_body(team: str, day: date, revision: Revision, clock: PlanClock) -> Body:
    body = _opening(team, day, revision.number)
    body.paragraph(_("You have no stops in the new plan. Do not drive the earlier route."))
    if revision.before:
        _add_changes(body, revision, clock)
    return body


def summary_body(report: Report, revision: int) -> Body:
    kpis, body = report.kpis, _opening(_("The day's plan"), report.day.plan_date, revision)
    body.paragraph(verdict(report), verdict_style(report))
    for line in cautions(report):
        body.paragraph(line, style.CAUTION)
    for line in week_lines(report):
        body.paragraph(line)
    priority, due = urgent_shares(kpis)
    shares = [priority, *[due] * bool(kpis.due), (_("Teams at work"), kpis.teams_used, kpis.teams)]
    figures = [_("{label}: {part} of {whole}", label=label, part=part, whole=whole) for label, part, whole in shares]
    km = "" if kpis.km is None else ", " + _("{km:,.0f} km", km=kpis.km)
    figures.append(_("Travel: {minutes:,.0f} min", minutes=kpis.travel / MINUTE) + km)
    body.paragraph("\n".join([*figures, _("Service: {minutes:,.0f} min", minutes=kpis.service / MINUTE)]))
    _add_unserved(body, report)
    for title, lines in (risk_texts(report) | note_texts(report)).items():
        body.heading(title)
        body.paragraph("\n".join(lines))
    body.heading(_("Teams"))
    for team, schedule in report.routes:
        body.card(
            [(named(team), style.BOLD), (totals(report, schedule) if schedule.visits else idle_text(team), style.QUIET)]
        )
    return body


def _opening(title: str, day: date, revision: int) -> Body:
    body = Body(title)
    body.paragraph(long_date(day), style.QUIET)
    if revision:
        text = _("Revision {number}. It replaces any earlier message for this day.", number=revision)
        body.paragraph(text, style.CAUTION.but(bold=True))
    return body


def _add_changes(body: Body, revision: Revision | None, clock: PlanClock, route: Sequence[Stop] = ()) -> None:
    if not revision or not revision.number:
        return
    if revision.before is None:
        body.paragraph(_("The earlier message's stops are not on record, so read the whole route."))
        return
    last = revision.number - 1
    body.heading(_("Changes since revision {number}", number=last) if last else _("Changes since the first plan"))
    same = _("The stops are the same. Check your start, your break and your return.")
    for line in change_lines(revision.before, revision.stops or (), clock) or [same]:
        body.paragraph(line)
    told = {(stop.id, stop.minute, stop.details) for stop in revision.before}
    for stop, mailed in zip(route, revision.stops or (), strict=False):
        is_news = (mailed.id, mailed.minute, mailed.details) not in told and stop.state not in FINISHED
        if is_news and (lines := waiting_lines(stop)):
            body.paragraph(_("{job}: {text}", job=_stop_name(mailed), text=" ".join(lines)), style.LINKED)
    if revision.stops:
        body.heading(_("Your route"))


def _add_stop(body: Body, stop: Stop, window: Interval | None) -> None:
    customer = stop.customer
    heading = f"{stop.number}. {period(stop.visit.start, stop.visit.leave, stop.clock)} · {intact(customer.id)}"
    if stop.state in FINISHED:
        body.card([(f"{heading} · {state_text(stop.state)}", style.QUIET), (customer.name, style.QUIET)])
        return
    booked = appointment(customer, stop.clock)
    lines = [
        (heading, style.BOLD.but(colour=style.NAVY)),
        (" · ".join(filter(None, (state_text(stop.state), *urgency(stop)))), style.BOLD.but(colour=style.RED)),
        (booked and _("Appointment: {times}", times=booked), style.CAUTION.but(bold=True)),
        ("\n".join(link_lines(stop)), style.LINKED),
        (_("Arrival window: {times}", times=window_text(*window, stop.clock)) if window else "", style.TEXT),
        (customer.name, style.BOLD),
        (whole_address(customer), style.TEXT),
        (position_caution(customer), style.TEXT.but(colour=style.AMBER)),
        (risk_mark(stop), style.BOLD.but(colour=style.AMBER)),
        *((line, style.BOLD) for line in kind_of_work(customer)),
        *((line, style.TEXT) for line in printed_lines(customer)),
        (job_notes(customer), style.QUIET),
    ]
    body.card(lines, customer.phone, map_link(customer), style.PALE_RED if customer.priority else "")


def _add_report_link(body: Body, report: Report, schedule: Schedule) -> None:
    to, team = office_address(report.day.settings), report.team_of(schedule)
    note = _("This opens a message with a line for each stop. Or fill in the attached sheet's My report tab.")
    if not to:
        note += " " + _("Send either to the address that this mail came from.")
    body.action(_("Report my day"), report_link(to, report.day.plan_date, team.id, stops(report, schedule)), note)


def _add_unserved(body: Body, report: Report) -> None:
    problem = report.day.problem
    if report.unserved:
        body.heading(_("Not planned"))
    for job in report.unserved[:_MOST_UNSERVED]:
        name = "" if job.customer is None else problem.customers[job.customer].name
        heading = " · ".join(filter(None, (_("PRIORITY") * job.priority, intact(job.id), intact(name))))
        why = (reason_text(problem, job), style.TEXT), (remedy_text(problem, job), style.QUIET)
        body.card([(heading, style.BOLD), *why], fill=style.PALE_RED if job.priority else "")
    if (more := len(report.unserved) - _MOST_UNSERVED) > 0:
        body.paragraph(_("The workbook lists {count} more.", count=more), style.QUIET)


def route_subject(report: Report, team: str, stops: int) -> str:
    values = {"team": team, "date": long_date(report.day.plan_date)}
    if not stops:
        return _("No stops for {team} on {date}", **values)
    return ngettext("Route of {team} for {date}: {n} stop", "Route of {team} for {date}: {n} stops", stops, **values)


def summary_subject(report: Report) -> str:
    text = _("Plan for {date}: {share}", date=long_date(report.day.plan_date), share=served_share(report.kpis))
    missed = report.priority_missed
    return _("{subject}, {missed} PRIORITY not planned", subject=text, missed=missed) if missed else text


def mailing_text(names: Sequence[str], up_to_date: int, as_drafts: bool, place: str) -> str:
    """Says what is about to go out. `place` is the folder of the drafts, or the server."""
    if not names:
        return _("Everyone has the latest plan already.") if up_to_date else _("There is nobody to write to.")
    values = {"messages": _messages(len(names)), "place": place, "names": listed(names, 20)}
    text = _("{messages} through {place}, for {names}.", **values)
    if as_drafts:
        text = _("{messages} as drafts in {place}, for {names}.", **values)
    return _("{mailing} Unchanged and left out: {count}.", mailing=text, count=up_to_date) if up_to_date else text


def delivery_text(delivered: int, due: int, as_drafts: bool, place: str) -> str:
    values = {"part": delivered, "messages": _messages(due), "place": place}
    if as_drafts:
        return _("Wrote {part} of {messages} as drafts in {place}. Open each one and press Send.", **values)
    return _("Sent {part} of {messages} through {place}.", **values)


def _messages(count: int) -> str:
    return ngettext("{n} message", "{n} messages", count)


def change_lines(before: Sequence[MailedStop], after: Sequence[MailedStop], clock: PlanClock) -> list[str]:
    """Says what a revision changes in a team's route.

    A stop has moved if its place among the others has. One that only starts at another time has not.
    """
    old, new = ({stop.id: stop for stop in route} for route in (before, after))
    kept_before, kept = [job for job in old if job in new], [job for job in new if job in old]
    runs = SequenceMatcher(None, kept_before, kept, autojunk=False).get_matching_blocks()
    in_order = {job for run in runs for job in kept[run.b : run.b + run.size]}
    added, moved = [], []
    for number, stop in enumerate(after, 1):
        values = {"job": _stop_name(stop), "number": number, "time": clock.text(stop.minute * MINUTE)}
        if stop.id not in old:
            added.append(_("Added: {job}, as stop {number} at {time}", **values))
        elif stop.id not in in_order:
            moved.append(_("Moved: {job}, now stop {number} at {time}", **values))
    lines = [*added, *(_("Removed: {job}", job=_stop_name(stop)) for stop in before if stop.id not in new), *moved]
    if retimed := [_stop_name(new[job]) for job in kept if job in in_order and old[job].minute != new[job].minute]:
        lines.append(_("New times: {jobs}", jobs=listed(retimed, len(retimed))))
    if edited := [_stop_name(new[job]) for job in kept if old[job].details != new[job].details]:
        lines.append(_("New details: {jobs}", jobs=listed(edited, len(edited))))
    return lines


def _stop_name(stop: MailedStop) -> str:
    name = " ".join(stop.name.split())
    return _("{id} ({name})", id=stop.id, name=name) if name and name != stop.id else intact(stop.id)
