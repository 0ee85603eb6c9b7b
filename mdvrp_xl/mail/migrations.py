"""What mail must know of earlier formats: their lists, so that nobody is mailed again, and where they kept the plan."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from urllib.parse import quote

from mdvrp_xl.mail.revisions import digest, mailed_route, route_digest, summary_digest
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, due_state, stops
from mdvrp_xl.model.units import NEVER, clock
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.record.migrations import in_whole_days
from mdvrp_xl.workbook.record.parts import SentDay


def migrate(mailed: SentDay, report: Report, rows: Iterable[Row]) -> bool:
    """Gives today's digest to each old entry that still holds for the report. Returns whether there was one."""
    if all(entry.counts_hours for entry in mailed.entries):
        return False
    found, then = False, replace(report, day=in_whole_days(report.day, rows))
    old_digests = _old_digest, partial(route_digest, of_stops=_old_stops)
    for route in (route for route in report.schedules if route.visits):
        entry = mailed.teams.get(report.day.problem.teams[route.team].id)
        if entry and not entry.counts_hours and entry.digest in (old(then, route) for old in old_digests):
            entry.digest, entry.stops = route_digest(report, route), mailed_route(report, route)
            entry.counts_hours = found = True
    entry = mailed.managers
    if entry and not entry.counts_hours and entry.digest in (summary_digest(then, old) for old in old_digests):
        entry.digest = summary_digest(report)
        entry.counts_hours = found = True
    return found


def _old_stops(report: Report, route: Schedule) -> list[Stop]:
    """The stops as they were marked while no appointment stood in for a deadline."""
    return [stop._replace(due=due_state(stop.customer)) for stop in stops(report, route)]


def without_old_plan(text: str) -> str:
    """Takes out the pieces of the recorded plan, which formats 1 and 2 kept in hidden cells of Summary."""
    return re.sub(r"mdvrp-xl plan \d+:[A-Za-z0-9+/=]+", "", text)


def _old_digest(report: Report, route: Schedule) -> str:
    """That of the message's text, which must therefore never change here. It had no Print columns.

    Nor does it hold for a job that has moved, since its link led to the old position.
    """
    if any(stop.customer.printed or stop.customer.has_moved for stop in stops(report, route)):
        return ""
    day, team, count = report.day.plan_date, report.day.problem.teams[route.team], len(route.visits)
    things = (team, report.day.problem.depots[team.start_node], report.day.problem.depots[team.end_node])
    title, start, end = (it.id if it.name in ("", it.id) else f"{it.id} ({it.name})" for it in things)
    depart, back, km = clock(route.depart), clock(route.back), "" if route.km is None else f" · {route.km:.0f} km"
    totals = f"{count} stop{'s' * (count != 1)} · {depart} to {back} · {round(route.travel / 60)} min driving{km}"
    caution = ["Travel times are estimates. Real roads may take longer."] * report.rests_on_estimates
    steps = [_stop(stop) for stop in _old_stops(report, route)]
    if break_ := route.break_:
        steps.insert(break_.before, f"{clock(break_.start)} Break, {round((break_.end - break_.start) / 60)} min")
    opening = [title, f"{day:%A} {day.day} {day:%B %Y}", totals, *caution, f"{depart} Leave {start}"]
    return digest("\n\n".join([*opening, *steps, f"{back} Back at {end}\n"]))


def _stop(stop: Stop) -> str:
    job, first, last = stop.customer, clock(stop.customer.earliest), clock(stop.customer.latest)
    window = f"Start {first} to {last}" if job.earliest else f"Start by {last}"
    if job.latest >= NEVER:
        window = f"Not before {first}" if job.earliest else ""
    elif job.earliest == job.latest:
        window = f"Start at {last}"
    address = quote(" ".join(job.address.split()), safe="", errors="ignore")
    place = "{:.6f},{:.6f}".format(*job.position) if job.position else address
    link = f"Map: https://www.google.com/maps/dir/?api=1&destination={place}" if 0 < len(place) <= 1949 else ""
    marks = ["PRIORITY"] * job.priority + {"overdue": ["Overdue"], "today": ["Due today"], None: []}[stop.due]
    heading = f"{stop.number}. {clock(stop.visit.start)} to {clock(stop.visit.leave)} · {job.id}"
    lines = (heading, " · ".join(marks), job.name, job.address, window, job.notes, job.phone and f"Phone: {job.phone}")
    return "\n".join(filter(None, (*lines, link))).replace("\n", "\n   ")
