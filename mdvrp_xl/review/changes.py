"""How one plan differs from another: what an edit cost, what a replan changed, and what a what-if gains."""

from collections.abc import Sequence

from mdvrp_xl.model.crew import crew_name, members
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.links import crews, firsts
from mdvrp_xl.model.notes import EditNote, FirmNote, JobChange, PlanChanges, WhatIfNote
from mdvrp_xl.model.plan import Plan, Schedule
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.calls import windows_kept
from mdvrp_xl.review.risk import simulate


def plan_changes(before: Plan, report: Report, gone: Sequence[JobChange]) -> PlanChanges:
    """Lists what changed from a plan to the report's.

    `gone` has the jobs that are no longer among the day's, and so in neither plan.
    """
    customers, teams = report.day.problem.customers, [team.id for team in report.day.problem.teams]

    def named(plan: Plan) -> dict[int, str]:
        return {job: crew_name(teams[team] for team in crew) for job, crew in crews(plan).items()}

    was, now, first_of = named(before), named(report.plan), firsts(report.day.problem)
    starts = {visit.customer: visit.start for schedule in report.schedules for visit in schedule.visits}
    jobs = list(gone)
    for index in sorted(was | now, key=lambda index: (not customers[index].priority, index)):
        job, old, new, start = customers[index], was.get(index, ""), now.get(index, ""), starts.get(index, 0)
        if old != new:
            change = JobChange("moved" if old and new else "dropped" if old else "added", job.id, old, new, start)
            if index in first_of and not new:
                first = first_of[index]
                is_waiting = first is None or first not in now or customers[first].bars_followers
                change = change._replace(waits_for=job.after * is_waiting)
            jobs.append(change._replace(urgency="priority" if job.priority else "due" if job.due_today else "regular"))
    routes = list(zip(teams, before, report.plan, strict=True))
    reordered = tuple(team for team, a, b in routes if [c for c in a if c in b] != [c for c in b if c in a])
    # A team whose partner has changed has news too.
    touched = {team for change in jobs for team in (*members(change.old_team), *members(change.new_team))}
    return PlanChanges(tuple(jobs), reordered, tuple(team for team, a, b in routes if a != b or team in touched))


def retimed_teams(before: Sequence[Schedule], report: Report) -> tuple[str, ...]:
    """The teams that have the same stops at new times."""
    return tuple(
        report.day.problem.teams[new.team].id
        for old, new in zip(before, report.schedules, strict=True)
        if tuple(visit.customer for visit in old.visits) == report.plan[new.team]
        and any(a.start // MINUTE != b.start // MINUTE for a, b in zip(old.visits, new.visits, strict=True))
    )


def edit_note(before: Plan, report: Report, gone: Sequence[JobChange]) -> EditNote:
    """Sums up what an edit changed.

    Both plans are measured on today's inputs, so the difference is the edit's alone.
    """
    problem, kpis = report.day.problem, report.kpis
    old, _violations, score = audit(problem, before)
    distances = [schedule.km for schedule in old]
    km = 0 if kpis.km is None or None in distances else round(kpis.km - sum(filter(None, distances)), 1)
    served, travel = kpis.served - len(crews(before)), kpis.travel - sum(schedule.travel for schedule in old)
    late = tuple(problem.customers[index].id for index in made_late(problem, old, report.schedules))
    missed = kpis.deadlines_missed - score.deadlines_missed
    broken = windows_kept(problem, old) - windows_kept(problem, report.schedules)
    return EditNote(plan_changes(before, report, gone), served, travel, km, len(broken), missed, late)


def made_late(problem: Problem, before: Sequence[Schedule], after: Sequence[Schedule]) -> tuple[int, ...]:
    """Lists the jobs that meet their deadlines in some schedules, and end after them in others."""

    def jobs(schedules: Sequence[Schedule], are_late: bool) -> list[int]:
        visits = (visit for schedule in schedules for visit in schedule.visits)
        return [it.customer for it in visits if problem.customers[it.customer].misses_deadline(it) == are_late]

    in_time = set(jobs(before, are_late=False))
    return tuple(index for index in dict.fromkeys(jobs(after, are_late=True)) if index in in_time)


def firm_notes(day: Day, firm: Plan) -> tuple[FirmNote, ...]:
    """A note on what firm protection would give, if there is such a plan and it passes the audit."""
    if not firm or (result := audit(day.problem, firm)).violations:
        return ()
    return (FirmNote(simulate(day, result.schedules).expected),)


def what_if_notes(problem: Problem, plan: Plan, what_ifs: Sequence[WhatIf]) -> tuple[WhatIfNote, ...]:
    """A note on the gain of each what-if that passes the audit. Where all are served, only a gain is news."""
    now, notes = audit(problem, plan).score, []
    for what_if in what_ifs:
        result, team = audit(what_if.problem, what_if.plan), what_if.extra_team
        if not result.violations and (now.unserved or result.score.missed < now.missed):
            gains = (a - b for a, b in zip(now.missed, result.score.missed, strict=True))
            priority, booked, due, deadlines, important, served = gains
            like = (team.id, problem.depots[team.depot].id) if team else ("", "")
            notes.append(WhatIfNote(priority, due, served, what_if.overtime, *like, booked, important, deadlines))
    return tuple(notes)
