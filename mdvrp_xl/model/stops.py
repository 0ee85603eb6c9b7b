"""The stops of a route, how far the team has come with each, and what it is doing at each moment."""

from typing import Literal, NamedTuple

from mdvrp_xl.model.job_state import JobState, job_state
from mdvrp_xl.model.plan import Leg, Mark, Schedule, TeamProgress, Visit
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer, LatLon, Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stop_links import StopLinks

FINISHED: tuple[JobState, ...] = ("done", "failed", "assumed_done")
DueState = Literal["overdue", "today"]


class Stop(NamedTuple):
    number: int
    customer: Customer
    visit: Visit
    leg: Leg  # the one that leads here
    due: DueState | None
    state: JobState
    clock: PlanClock
    mark: Mark | None = None  # only while it is ahead
    links: StopLinks = StopLinks()

    @property
    def is_ahead(self) -> bool:
        return self.state in ("planned", "open")

    @property
    def waits_for_others(self) -> bool:
        """Whether its start hangs on another team or another job."""
        return bool(self.links.partners or self.links.ready or self.customer.after)

    @property
    def late_by(self) -> int:
        """Gives the seconds by which the work ends after a deadline within today's shifts."""
        return max(0, self.visit.leave - self.customer.deadline)


def due_state(job: Customer, visit: Visit | None = None) -> DueState | None:
    """Says whether a job is overdue or due today. An appointment that the visit keeps may stand in for either."""
    if job.is_kept_instead(visit):
        return None
    return "overdue" if job.overdue else "today" if job.due_today else None


def stops(report: Report, schedule: Schedule) -> list[Stop]:
    problem, found = report.day.problem, []
    for index, (visit, leg) in enumerate(zip(schedule.visits, schedule.legs, strict=False)):
        customer = problem.customers[visit.customer]
        state = _state(customer, index, visit, problem.teams[schedule.team].progress, report.day.replanned_at)
        stop = Stop(index + 1, customer, visit, leg, due_state(customer, visit), state, problem.clock)
        if links := report.links.get((schedule.team, visit.customer)):
            stop = stop._replace(links=links)
        found.append(stop._replace(mark=report.risk.marks.get(visit.customer)) if stop.is_ahead else stop)
    return found


def _state(customer: Customer, index: int, visit: Visit, progress: TeamProgress | None, now: int | None) -> JobState:
    if progress is None or index >= len(progress.visits):
        return job_state(customer.status, planned=True)
    is_before_a_meeting = now is not None and visit.leave > now and index + 1 < len(progress.visits)
    is_under_way = visit.leave >= progress.free_at or is_before_a_meeting
    return job_state(customer.status, planned=True, assumed="assumed_started" if is_under_way else "assumed_done")


def arrival_windows(report: Report) -> dict[int, tuple[int, int]]:
    """The window to tell each customer whose stop is ahead. Where the simulated team never comes, it is the start."""
    visits = (stop.visit for schedule in report.schedules for stop in stops(report, schedule) if stop.is_ahead)
    arrivals = report.risk.arrivals
    return {v.customer: arrivals[v.customer][:2] if v.customer in arrivals else (v.start, v.start) for v in visits}


Doing = Literal["drive", "wait", "job", "break"]


class Activity(NamedTuple):
    kind: Doing
    start: int
    end: int
    stop: int = 0  # the number on the route of a job, or of the job at whose door the team waits


def activities(schedule: Schedule) -> list[Activity]:
    """Lists what the team does from its departure to its return, in order.

    A drive or a job that the break interrupts comes in two parts. Only a job can take no time.
    """
    if not schedule.visits:
        return []
    rest = schedule.break_ and Activity("break", schedule.break_.start, schedule.break_.end)
    found, now = [], schedule.depart
    for number, (visit, leg) in enumerate(zip(schedule.visits, schedule.legs, strict=False), 1):
        sets_off = visit.arrive - leg.seconds
        if rest and sets_off < rest.end <= visit.arrive:
            sets_off -= rest.end - rest.start
        sets_off = max(now, sets_off)
        found += [Activity("wait", now, sets_off), Activity("drive", sets_off, visit.arrive)]
        found += [Activity("wait", visit.arrive, visit.start, number)]
        found += [Activity("job", visit.start, visit.leave, number)]
        now = visit.leave
    home = now + schedule.legs[-1].seconds
    if rest and now <= rest.start < home:
        home += rest.end - rest.start
    found += [Activity("drive", now, home), Activity("wait", home, schedule.back)]
    if rest:
        found = [rest, *(part for activity in found for part in _around(activity, rest))]
    return sorted((a for a in found if a.start < a.end or a.kind == "job"), key=lambda a: (a.start, a.end))


def _around(activity: Activity, rest: Activity) -> list[Activity]:
    if activity.end <= rest.start or activity.start >= rest.end:
        return [activity]
    parts = activity._replace(end=rest.start), activity._replace(start=rest.end)
    return [part for part in parts if part.start < part.end]


def route_positions(problem: Problem, schedule: Schedule) -> tuple[LatLon, ...]:
    """The places of a route that have a position, from its start to its end."""
    team, jobs = problem.teams[schedule.team], [problem.customers[visit.customer].position for visit in schedule.visits]
    path = [problem.depots[team.start_node].position, *jobs, problem.depots[team.end_node].position]
    return tuple(filter(None, path)) if jobs else ()
