"""From a day to an audited report: planned afresh, or from where each team is."""

from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, PlannerError
from mdvrp_xl.model.links import crews, with_planned_starts
from mdvrp_xl.model.notes import ChoiceNote
from mdvrp_xl.model.outlook import Outlook
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.review.audit import audit, audit_route
from mdvrp_xl.review.changes import firm_notes, what_if_notes
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.safety import with_safety_found
from mdvrp_xl.review.schedule import promises_missed
from mdvrp_xl.review.timetable import hold_links
from mdvrp_xl.review.week import with_pencil, without_week
from mdvrp_xl.solver.pipeline import pencil_in, resume, solve
from mdvrp_xl.solver.run import Solution

# For a job that no team has. Planning it then counts as a move, so that no promised visit is traded for minutes.
_NO_TEAM = -1


def plan_day(day: Day, on_progress: ProgressCallback = no_progress, outlook: Outlook | None = None) -> Report:
    """Plans the day afresh, audits the plan, and adds remedies and notes."""
    solution = solve(day.problem, day.settings, on_progress, outlook)
    on_progress(Progress(_("Checking the plan"), 1))
    report = with_safety_found(with_remedies(audited(day, solution), on_progress=on_progress), solution.unprotected)
    what_ifs = what_if_notes(day.problem, solution.unprotected or solution.plan, solution.what_ifs)
    waiting = [missed for missed in report.unserved if missed.customer is not None]
    choice = ChoiceNote(len(waiting)) if solution.is_priced and not all(missed.proven for missed in waiting) else None
    notes = (*filter(None, [solution.proof, choice]), *what_ifs, *firm_notes(day, solution.firm))
    return with_pencil(replace(report, notes=notes), outlook, solution.pencil)


def resume_day(
    day: Day, plan: Plan, on_progress: ProgressCallback = no_progress, outlook: Outlook | None = None
) -> Report:
    """Replans from where each team is. Each team of the day must have its progress."""
    teams = crews(plan)
    given = ((job, teams.get(index, (_NO_TEAM,))) for index, job in enumerate(day.problem.customers))
    customers = tuple(replace(job, planned_team=crew[0], planned_with=crew[1:]) for job, crew in given)
    problem = replace(day.problem, customers=customers)
    found = resume(problem, plan, day.settings, on_progress, outlook)
    routes = found.plan
    if day.settings.protection == "none":  # Protection weighs the old order against its risk.
        timed = with_planned_starts(problem, found.starts)
        held = hold_links(problem, audit(timed, routes).schedules)
        kept = tuple(_in_old_order(held, team, plan[team], route) for team, route in enumerate(routes))
        # Linked jobs that take no time can keep their times in any order, even one in which they wait for each other.
        routes = routes if audit(timed, kept).violations else kept
    # The stages' minutes leave out what is done, and would contradict the totals.
    report = audited(replace(day, problem=problem), found._replace(plan=routes, stages=()))
    report = with_safety_found(with_remedies(report, on_progress=on_progress), found.unprotected)
    return with_pencil(report, outlook, found.pencil)


def pencilled_anew(report: Report, on_progress: ProgressCallback, outlook: Outlook | None) -> Report:
    """Keeps today's routes, and plans only the coming days: a booking for one of them changes no input of today."""
    report, day = without_week(report), report.day
    if outlook is None:
        return report
    return with_pencil(report, outlook, pencil_in(day.problem, report.plan, day.settings, on_progress, outlook).pencil)


def audited(day: Day, solution: Solution) -> Report:
    """Reviews the solver's plan, and refuses one that breaks a rule."""
    day = replace(day, problem=with_planned_starts(day.problem, solution.starts))
    report = review(day, solution.plan, solution.stages)
    if report.violations:
        raise PlannerError(
            _(
                "The plan failed its audit, so nothing was written: {fault} This is a fault in mdvrp-xl. Try "
                "another Seed, and please report it.",
                fault=violation_text(day.problem, report.violations[0]),
            )
        )
    interrupted = Diagnostic(_("The search was stopped early. This is the best plan found until then."))
    return replace(report, warnings=report.warnings + (interrupted,) * solution.interrupted)


def _in_old_order(problem: Problem, team: int, old: tuple[int, ...], new: tuple[int, ...]) -> tuple[int, ...]:
    """The route in its old order, if the team keeps its jobs and may: it has been told, and so have its customers."""
    if set(old) != set(new):
        return new
    progress = problem.teams[team].progress
    past = new[: len(progress.visits)] if progress else ()
    kept = (*past, *(index for index in old if index not in past))
    (schedule, violations), found = audit_route(problem, team, kept), audit_route(problem, team, new).schedule
    asap = {visit.customer: visit.start for visit in found.visits if problem.customers[visit.customer].asap}
    delays_asap = any(visit.start > asap.get(visit.customer, visit.start) for visit in schedule.visits)
    misses_more = promises_missed(problem, schedule) > promises_missed(problem, found)
    works_longer = problem.teams[team].overtime_in(schedule) > problem.teams[team].overtime_in(found)
    return new if violations or delays_asap or works_longer or misses_more else kept
