"""Whether a message still holds is decided from facts, so that new words or a new language mail nobody again."""

import hashlib
import json
from collections.abc import Callable
from typing import NamedTuple

from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, stops
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook.record.parts import MailedRoute, MailedStop

NO_WORK = "no work"  # the digest of a team that has none
UNKNOWN = "unknown"  # and of one that may have been told anything

StopsOf = Callable[[Report, Schedule], list[Stop]]


class Revision(NamedTuple):
    number: int  # 0 for the day's first message
    digest: str
    stops: MailedRoute = None
    before: MailedRoute = None  # those of the message that it replaces


def mailed_route(report: Report, schedule: Schedule) -> MailedRoute:
    return tuple(map(_mailed_stop, stops(report, schedule)))


def place_digest(address: str, position: LatLon | None) -> str:
    """A digest of where a job is. The address goes first, since its position may be looked up later."""
    return digest(address or str([round(float(degrees), 5) for degrees in position or () if degrees]))


def route_digest(report: Report, schedule: Schedule, of_stops: StopsOf = stops) -> str:
    """A digest of all that a team is told, to the minute, except its finished jobs and the marks of risk.

    Nor does it hold which jobs wait for the team's, since that changes nothing that the team does.
    """
    team, break_ = report.day.problem.teams[schedule.team], schedule.break_
    ends = [report.day.problem.depots[node] for node in (team.start_node, team.end_node)]
    facts = (
        (team.id, team.name or team.id, [(depot.id, depot.name or depot.id) for depot in ends]),
        (schedule.depart // MINUTE, schedule.back // MINUTE, report.rests_on_estimates),
        (round(schedule.travel / MINUTE), None if schedule.km is None else round(schedule.km)),
        break_ and (break_.before, break_.start // MINUTE, round((break_.end - break_.start) / MINUTE)),
        [_stop_facts(stop) for stop in of_stops(report, schedule)],
        *(["break on site"] if break_ and break_.on_site else []),
    )
    overtime = team.overtime_in(schedule) if team.overtime else 0
    return digest(json.dumps((*facts, team.end) if overtime else facts))


def summary_digest(report: Report, of_route: Callable[[Report, Schedule], str] = route_digest) -> str:
    routes = sorted(of_route(report, schedule) if schedule.visits else NO_WORK for schedule in report.schedules)
    return digest(repr((routes, sorted((u.id, u.priority, str(u.reason)) for u in report.unserved))))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _mailed_stop(stop: Stop) -> MailedStop:
    job, details = stop.customer, digest(json.dumps(_details(stop)))
    return MailedStop(job.id, job.name, stop.visit.start // MINUTE, details, place_digest(job.address, job.position))


def _stop_facts(stop: Stop) -> tuple:
    return stop.visit.start // MINUTE, stop.visit.leave // MINUTE, _details(stop)


def _details(stop: Stop) -> tuple:
    job = stop.customer
    minutes = [time // MINUTE for time in (job.service, job.earliest, job.latest)]
    position = [round(float(degrees), 6) for degrees in job.position or ()]
    facts = job.id, minutes, job.priority, _due(stop), job.name, job.address, position, job.phone, job.notes
    where, work = (job.town, job.postcode, job.located), (job.type, sorted(job.skills), job.printed)
    rare = *["moved"] * job.has_moved, *_links(stop)
    return *facts, *where, *work, job.visit_number, job.last_remark, job.windows, *rare


def _links(stop: Stop) -> list[tuple]:
    if not stop.waits_for_others:
        return []
    partners, first_crew = (sorted(team.id for team in teams) for teams in (stop.links.partners, stop.links.first_crew))
    return [(partners, stop.customer.after, stop.customer.gap // MINUTE, first_crew, stop.links.ready // MINUTE)]


def _due(stop: Stop) -> str | None:
    time = stop.customer.due_time
    return f"{time:%H:%M}" if stop.due == "today" and time is not None else stop.due
