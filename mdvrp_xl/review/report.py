"""From a plan to its report."""

from collections.abc import Sequence
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.plan import Plan, Schedule, Score, StageResult
from mdvrp_xl.model.report import Kpis, Report
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.calls import with_calls
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.review.risk import simulate


def review(day: Day, plan: Plan, stages: Sequence[StageResult] = ()) -> Report:
    """Audits the plan, explains who is left out and sums it up. Broken rules are reported, not raised."""
    problem = day.problem
    schedules, violations, score = audit(problem, plan)
    served = {customer for route in plan for customer in route}
    unserved = explain(problem, (index for index in range(len(problem.customers)) if index not in served), schedules)
    unserved += [Unserved(row.id, None, row.priority, "bad_row", diagnostics=row.diagnostics) for row in day.bad_rows]
    unserved.sort(key=lambda u: u.rank(day))
    used = {node for team, route in enumerate(plan) if route for node in problem.route_nodes(team, route)}
    kpis, risk = _kpis(day, schedules, served, score), simulate(day, schedules)
    report = with_calls(Report(day, schedules, tuple(unserved), kpis, risk, tuple(stages), violations))
    if used.isdisjoint(day.estimated):
        return replace(report, warnings=day.warnings)
    warning = Diagnostic(_("This plan rests on estimated travel times. Real roads may take longer."))
    return replace(report, warnings=(*day.warnings, warning), rests_on_estimates=True)


def _kpis(day: Day, schedules: Sequence[Schedule], served: set[int], score: Score) -> Kpis:
    customers = day.problem.customers
    kept = {it.customer for route in schedules for it in route.visits if customers[it.customer].is_kept_instead(it)}
    due = {index for index, job in enumerate(customers) if job.due_today} - kept
    known_km = [km for schedule in schedules if (km := schedule.km) is not None]
    return Kpis(
        customers=len(customers) + len(day.bad_rows),
        served=len(served),
        priority=sum(c.priority for c in customers) + sum(row.priority for row in day.bad_rows),
        priority_served=sum(customers[c].priority for c in served),
        due=len(due),
        due_served=len(due & served),
        teams=sum(day.problem.teams[i.team].available or bool(i.visits) for i in schedules),
        teams_used=sum(bool(schedule.visits) for schedule in schedules),
        travel=sum(schedule.travel for schedule in schedules),
        service=sum(schedule.service for schedule in schedules),
        km=sum(known_km) if day.problem.km is not None and len(known_km) == len(schedules) else None,
        deadlines_missed=score.deadlines_missed,
    )
