"""From a Report to what scripts get."""

from pathlib import Path

from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.day import HeldJob
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.result import (
    AtRiskResult,
    CallResult,
    ConfirmResult,
    HeldResult,
    PlanResult,
    RouteResult,
    StopResult,
    UnservedResult,
    WeekDayResult,
    WindowResult,
)
from mdvrp_xl.model.stops import Stop, stops
from mdvrp_xl.model.units import NEVER, to_minutes
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.model.week import Trouble, WeekDay
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.presentation.violations import broken_rules
from mdvrp_xl.presentation.waits import holdup_text
from mdvrp_xl.presentation.week import remedies


def as_result(report: Report, workbook: Path | None = None) -> PlanResult:
    kpis, problem, expected = report.kpis, report.day.problem, report.risk.expected
    return {
        "routes": [_route(report, schedule) for schedule in report.schedules if schedule.visits],
        "unserved": [_unserved(report, missed) for missed in report.unserved],
        "held": [_held(job) for job in report.day.held] + _waiting(report),
        "to_phone": [_call(call) for call in report.calls if call.kind == "news" and not call.is_phoned],
        "to_confirm": [_booking(call) for call in report.calls if call.kind == "confirm" and not call.is_phoned],
        "week": [_week_day(day) for day in report.week.coming] if report.week else [],
        "at_risk": [job for trouble in report.week.troubles for job in _at_risk(trouble)] if report.week else [],
        "kpis": {
            "customers": kpis.customers,
            "served": kpis.served,
            "priority": kpis.priority,
            "priority_served": kpis.priority_served,
            "due": kpis.due,
            "due_served": kpis.due_served,
            "deadlines_missed": kpis.deadlines_missed,
            "travel_minutes": to_minutes(kpis.travel),
            "service_minutes": to_minutes(kpis.service),
            "total_minutes": to_minutes(kpis.travel + kpis.service),
            "km": _km(kpis.km),
            "most_servable": report.most_servable,
        },
        "risk": {
            "priority_lost": expected.priority_lost,
            "appointments_broken": expected.appointments_broken,
            "done": expected.done,
        },
        "warnings": [*broken_rules(problem, report.violations), *map(str, report.warnings)],
        "notes": note_texts(report, english_titles=True),
        "estimated": report.rests_on_estimates,
        "workbook": None if workbook is None else str(workbook),
    }


def _route(report: Report, schedule: Schedule) -> RouteResult:
    problem, team, break_ = report.day.problem, report.team_of(schedule), schedule.break_
    return {
        "team": team.id,
        "depot": problem.depots[team.depot].id,
        "start_at": problem.depots[team.start_node].id,
        "end_at": problem.depots[team.end_node].id,
        "minutes": to_minutes(schedule.travel + schedule.service),
        "km": _km(schedule.km),
        "depart": problem.clock.bare_text(schedule.depart),
        "back": problem.clock.bare_text(schedule.back),
        "overtime": to_minutes(team.overtime_in(schedule)),
        "pause": {"start": problem.clock.bare_text(break_.start), "end": problem.clock.bare_text(break_.end)}
        if break_
        else None,
        "stops": [_stop(stop) for stop in stops(report, schedule)],
    }


def _stop(stop: Stop) -> StopResult:
    job, visit, time = stop.customer, stop.visit, stop.clock.bare_text
    result = StopResult(customer=job.id, arrive=time(visit.arrive), start=time(visit.start), leave=time(visit.leave))
    if job.teams_needed > 1:
        result["with_teams"] = [team.id for team in stop.links.partners]
    if first := job.after or job.done_first:
        result["after"] = first
    if stop.links.ready:
        result["not_before"] = time(stop.links.ready)
    if job.urgent_for:
        result["urgent_for"] = job.urgent_for
    return result


def _unserved(report: Report, missed: Unserved) -> UnservedResult:
    result = UnservedResult(
        customer=missed.id,
        priority=missed.priority,
        reason=missed.reason,
        proven=missed.proven,
        for_safety=missed.is_for_safety,
        message=reason_text(report.day.problem, missed),
        remedy=remedy_text(report.day.problem, missed),
    )
    if urgent_for := missed.job(report.day).urgent_for:
        result["urgent_for"] = urgent_for
    return result


def _week_day(day: WeekDay) -> WeekDayResult:
    return {
        "date": day.date.isoformat(),
        "free_minutes": to_minutes(sum(team.free for team in day.teams)),
        "reserved_minutes": to_minutes(sum(team.reserved for team in day.teams)),
        "jobs": [{"customer": job.id, "team": team.team} for team in day.teams for job in team.jobs],
    }


def _at_risk(trouble: Trouble) -> list[AtRiskResult]:
    return [
        {"customer": job, "date": trouble.date.isoformat(), "reason": trouble.reason, "remedy": remedy}
        for remedy, jobs in remedies(trouble)
        for job in jobs
    ]


def _held(job: HeldJob) -> HeldResult:
    hold = job.hold
    held = HeldResult(customer=job.id, reason=hold.reason, date=hold.day.isoformat() if hold.day else None)
    if hold.wait:
        held["after"], held["message"] = hold.first, holdup_text(hold)
    return held


def _waiting(report: Report) -> list[HeldResult]:
    """The unserved jobs that wait for their first. A script finds all that do so in `held`."""
    problem = report.day.problem
    return [
        HeldResult(
            customer=missed.id,
            reason="after",
            date=None,
            after=missed.job(report.day).after,
            message=reason_text(problem, missed),
        )
        for missed in report.unserved
        if missed.reason == "after" and missed.job(report.day).after
    ]


def _call(call: Call) -> CallResult:
    return {
        "customer": call.id,
        "name": call.name,
        "phone": call.phone,
        "old_window": _window(call.old[0][0], call.old[-1][1], call.clock) if call.old else None,
        "new_window": _window(*call.new, call.clock) if call.new else None,
    }


def _booking(call: Call) -> ConfirmResult:
    windows = [_window(*window, call.clock) for window in call.old or ()]
    return {"customer": call.id, "name": call.name, "phone": call.phone, "date": str(call.day), "windows": windows}


def _window(first: int, last: int, clock: PlanClock) -> WindowResult:
    return {
        "earliest": clock.bare_text(first) if first else None,
        "latest": clock.bare_text(last) if last < NEVER else None,
    }


def _km(km: float | None) -> float | None:
    return None if km is None else round(km, 1)
