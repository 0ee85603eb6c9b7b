"""Replan: go on from where each team is, with the new tickets and the teams that are left."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from mdvrp_xl.app.current_plan import CurrentPlan, load_current_plan
from mdvrp_xl.app.day_loader import Overrides
from mdvrp_xl.app.draft import Draft, drafted
from mdvrp_xl.app.history_rows import actual_end
from mdvrp_xl.app.outlook import outlook_for
from mdvrp_xl.app.promises import with_promises
from mdvrp_xl.i18n import N_, _, listed
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import WORKED, Status
from mdvrp_xl.model.links import firsts, with_crews_as_begun
from mdvrp_xl.model.notes import Overrun, ReplanNote, is_about_edits
from mdvrp_xl.model.plan import Schedule, TeamProgress, Visit
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import has_night_shift, last_end
from mdvrp_xl.model.units import DAY, HOUR
from mdvrp_xl.review.changes import plan_changes, retimed_teams
from mdvrp_xl.review.day_progress import day_progress
from mdvrp_xl.review.report import review
from mdvrp_xl.review.timetable import timetable
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader.times import NEXT_DAY_MARK, parse_clock
from mdvrp_xl.workbook.reader.values import CellProblem

_RUNNING_LATE, _ABOUT_NOW = 2 * HOUR, HOUR


def parse_replan_time(text: str) -> int:
    """Seconds from midnight, for a time as the user typed it."""
    try:
        return parse_clock(text) + DAY * bool(NEXT_DAY_MARK.search(text.strip()))
    except CellProblem as problem:
        raise InputError(_("The time of the replan: {fault}", fault=problem)) from None


class EarlierTimeError(InputError):
    """The time is before the last replan's, so the work in between would be taken as not done."""

    meant: int | None = None  # the same time in the afternoon, if that fits


def replan(
    book: PlannerBook,
    now: int,
    overrides: Overrides = None,
    on_progress: ProgressCallback = no_progress,
    *,
    force: bool = False,
) -> Draft:
    """Plans the rest of the day from `now`, in seconds from midnight. With `force`, time may go back."""
    current = load_current_plan(book, overrides, on_progress, to_search=True, now=now)
    now = _in_the_plan(current, _on_its_day(current, now))
    doubts = _check_time(current, now, force)
    current.refuse_skipping_work_done(now)
    reported, problem = _reported_statuses(current), current.day.problem
    planned, followed = _schedules(current)
    # Whatever a crew that is at odds has achieved, it has left, and nothing may follow from its work yet.
    marks = {index: "failed" if current.jobs[index].is_disputed else status for index, status in reported.items()}
    located = day_progress(problem, followed, marks, now, _gaps_begun(current, now))
    day = _resumed(current, reported, [team.progress for team in located], now)
    kept, outlook = _if_nothing_changed(current, day, planned), outlook_for(day, current.tabs)

    from mdvrp_xl.app import solve  # slow to import, and news of bad input should not wait for it

    if kept is None:
        report = solve.resume_day(day, current.plan, on_progress, outlook)
    else:
        report = solve.pencilled_anew(kept, on_progress, outlook)
    ids = [customer.id for customer in problem.customers]
    past = (visit for team in located for visit in team.progress.visits)
    assumed = {visit.customer: visit for visit in past if visit.customer not in reported}.values()

    def was_open(job: JobRow) -> bool:
        return job.visit is not None or job.known_id in current.record.unserved

    done = {job.id for job in current.tabs.jobs if job.state == "done" and not job.stop and was_open(job)}
    note = ReplanNote(
        now,
        plan_changes(current.plan, report, current.gone),
        retimed_teams(planned, report),
        from_edits=current.plan != current.recorded,
        assumed_done=tuple(ids[visit.customer] for visit in assumed if visit.leave <= now),
        assumed_started=tuple(ids[visit.customer] for visit in assumed if visit.leave > now),
        done_off_route=tuple(sorted(done)),
        retried=tuple(customer.id for customer in problem.customers if customer.known_status == "failed"),
        overruns=tuple(
            Overrun(team.id, ids[at.progress.visits[-1].customer], at.progress.visits[-1].leave)
            for team, at in zip(problem.teams, located, strict=True)
            if at.late
        ),
    )
    warnings = (
        *report.warnings,
        *current.warnings,
        *doubts,
        *_cautions(problem, reported, [t.progress.visits for t in located]),
    )
    return drafted(current.tabs, replace(report, notes=(note,), warnings=warnings), current.edits)


def _on_its_day(current: CurrentPlan, now: int) -> int:
    """The time from the Plan date's midnight. For the small hours, the computer's clock knows best."""
    teams, clock = current.tabs.lists.rota.teams, current.day.clock
    last = clock.time_of_day(current.record.replanned_at or 0)
    end, by_clock = last_end(teams), clock.time_of_day(clock.now())
    if now >= DAY or now + DAY > end + _RUNNING_LATE:
        return now
    if DAY <= by_clock < 2 * DAY or last >= DAY:
        return now + DAY
    if not (nights := [team.start for team in teams if has_night_shift([team])]):
        return now
    is_evening = last >= min(nights) and last > now + _RUNNING_LATE
    is_night_only = now + DAY <= end and now < min(team.start for team in teams) and abs(by_clock - now) > _ABOUT_NOW
    return now + DAY if is_evening or is_night_only else now


def _in_the_plan(current: CurrentPlan, time_of_day: int) -> int:
    """Of a time that the clocks show twice, the second is meant if the computer's clock or the last replan says so."""
    clock, last = current.day.clock, current.record.replanned_at or 0
    first, second = (max(0, clock.at(time_of_day, fold)) for fold in (0, 1))
    return second if first < last <= second or 2 * abs(clock.now() - second) < second - first else first


def _check_time(current: CurrentPlan, now: int, force: bool) -> list[Diagnostic]:
    teams, last = current.day.problem.teams, current.record.replanned_at
    clock, first_start = current.day.clock, min(team.start for team in current.tabs.lists.rota.teams)
    afternoon, half_a_day_before = (clock.at(clock.time_of_day(now) + hours * HOUR) for hours in (12, -12))
    fits = (last or 0) <= afternoon <= max(team.end for team in teams)
    question = " " + _("Did you mean {time}?", time=clock.text(afternoon)) if fits else ""
    if last is not None and now < last and not force:
        message = _(
            "The day was replanned at {last}. Going back to {time} would take the work since then as not done.",
            last=clock.text(last),
            time=clock.text(now),
        )
        error = EarlierTimeError([Diagnostic(message + question, options=("force",))])
        error.meant = clock.time_of_day(afternoon) if fits else None
        raise error
    if now >= clock.at(DAY) and abs(clock.now() - half_a_day_before) <= _ABOUT_NOW and not force:
        message = _("{time} is in the night to come, so the work until then is taken as done.", time=clock.text(now))
        return [Diagnostic(message + " " + _("Did you mean {time}?", time=clock.text(half_a_day_before)))]
    if question and now < clock.at(first_start) and not force:
        return [Diagnostic(_("No team is at work by {time}.", time=clock.text(now)) + question)]
    return []


def _reported_statuses(current: CurrentPlan) -> dict[int, Status]:
    """What has been reported of the planned jobs, by customer."""
    message = N_("{job} is Started, but is on no route. Add a row for it in Routes, with the team that is on it.")
    if lost := [job for job in current.jobs if job.state == "started" and not job.stop]:
        raise InputError(job.row.diagnostic("status", _(message, job=job.id)) for job in lost)
    planned = {index: job for index, job in enumerate(current.jobs) if job.stop}
    # Open in every row is a fresh export, and no report.
    statuses = {job.row.status for job in planned.values()}
    is_export = statuses == {"open"} and not current.record.known_statuses
    is_export |= not current.record.knows_statuses and None not in statuses
    return {
        index: job.reported
        for index, job in planned.items()
        if job.reported and not (is_export and job.reported == "open" and not job.typed_on_routes)
    }


def _gaps_begun(current: CurrentPlan, now: int) -> dict[int, int]:
    """The reported ends of the firsts whose gaps are still running. Otherwise the plan's times are good enough."""
    problem, ends = current.day.problem, {}
    for index, first in firsts(problem).items():
        if first is not None and (closing := (job := current.jobs[first]).life.closing):
            moment = actual_end(closing, job, job.row)
            if moment and (end := problem.clock.seconds(moment)) <= now < end + problem.customers[index].gap:
                ends[first] = end
    return ends


def _resumed(current: CurrentPlan, reported: Mapping[int, Status], progress: Sequence[TeamProgress], now: int) -> Day:
    """The day to go on with. The new plan answers every Open. What a team has worked on stays reported."""
    day = current.edited_day
    as_typed = zip(day.problem.customers, current.inputs.problem.customers, strict=True)
    customers = tuple(
        c if reported.get(index) in WORKED else replace(c, status=None, known_status=c.status or c.known_status)
        for index, c in enumerate(replace(job, teams_needed=typed.teams_needed) for job, typed in as_typed)
    )
    teams = tuple(replace(team, progress=at) for team, at in zip(day.problem.teams, progress, strict=True))
    problem = with_crews_as_begun(replace(day.problem, customers=customers, teams=teams))
    return replace(day, problem=problem, replanned_at=now)


def _if_nothing_changed(current: CurrentPlan, day: Day, planned: Sequence[Schedule]) -> Report | None:
    """The old plan, if it still holds. A search could gain a little, and every team be mailed for it."""
    has_changed = current.inputs_changed or current.record.is_stale or current.plan != current.recorded
    if has_changed or _frees_a_follower(current, day.problem) or not current.record.was_found_with(day.settings):
        return None
    report = review(day, current.plan)
    if report.violations or retimed_teams(planned, report):
        return None
    broken = {call.row for call in report.calls if call.is_broken_promise}
    return None if broken and not _has_weighed_promises(current, broken) else current.explained(report)


def _frees_a_follower(current: CurrentPlan, problem: Problem) -> bool:
    """Whether a job that another waits for had failed when the plan was made, and has not after all."""
    awaited = {first for first in firsts(problem).values() if first is not None}
    had_failed = (first for first in awaited if (visit := current.jobs[first].visit) and visit.state == "failed")
    return any(problem.customers[first].status != "failed" for first in had_failed)


def _has_weighed_promises(current: CurrentPlan, rows: set[int]) -> bool:
    """Whether a replan or the dispatcher chose the routes in view of these rows' windows. Plan day does not."""
    record, now = current.record, current.day.windows_given
    then = with_promises(replace(current.day, windows_given={}), current.tabs, current.tabs.book.record.mail)
    is_chosen = record.is_replan or any(map(is_about_edits, record.notes))
    return is_chosen and all(then.windows_given.get(row, ())[-1:] == now[row][-1:] for row in rows)


def _schedules(current: CurrentPlan) -> tuple[list[Schedule], list[Schedule]]:
    """The times that each team was given, and those that it keeps to: an edit to one route may make another wait."""
    problem = current.day.problem
    timed = [route.schedule for route in timetable(problem, current.plan)[0]]
    given = [_schedule_given(current, team) or new for team, new in enumerate(timed)]
    if current.plan == current.recorded:
        return given, given
    before = (route.schedule for route in timetable(problem, current.recorded)[0])
    return given, [own if old == new else new for own, old, new in zip(given, before, timed, strict=True)]


def _schedule_given(current: CurrentPlan, team: int) -> Schedule | None:
    """None if the team's route was edited since."""
    recorded = current.record.routes.get(current.day.problem.teams[team].id)
    if recorded is None or current.plan[team] != current.recorded[team]:
        return None
    break_ = recorded.break_ or (recorded.progress.break_ if recorded.progress else None)
    return Schedule(team, recorded.depart, recorded.back, current.visits(recorded.visits), break_=break_)


def _cautions(
    problem: Problem, reported: Mapping[int, Status], past: Sequence[Sequence[Visit]]
) -> Iterator[Diagnostic]:
    for team, visits in zip(problem.teams, past, strict=True):
        unsure = [problem.customers[v.customer].id for v in visits if reported.get(v.customer) in (None, "started")]
        if unsure and not team.available:
            message = _("{team} has dropped out, and keeps {jobs}.", team=team.id, jobs=listed(unsure, 40))
            yield Diagnostic(message + " " + _("On Routes, set Status to Open for any that it left undone."))
    if failed := [problem.customers[index].id for index in sorted(reported) if reported[index] == "failed"]:
        message = _("Failed, yet counted as planned: {jobs}. They carry over to the next day.", jobs=listed(failed, 40))
        yield Diagnostic(message + " " + _("To try one again today, set its Status to Open and replan."))
