"""Hears the teams' reports. One sets the outcome, times and remark of its team's own visits, no more."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.report_checks import from_own_teams, in_words, oldest_first, stop_text, with_sound_times
from mdvrp_xl.app.tidying import status_after
from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import Attempt
from mdvrp_xl.jobs.statements import DispatcherSaid, TeamSaid
from mdvrp_xl.model.crew import is_in, members
from mdvrp_xl.model.history import minutes_between
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.model.team_report import CLOSING, ReportedStop, TeamReport
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.record.migrations import was_imported
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.report_form import no_outcome
from mdvrp_xl.workbook.report_words import labelled, one_line

_FIELDS = ("actual_start", "actual_end", "team_remark")


class Reports:
    """The teams' reports of one import. A report is about its team's own visit on its day, however late it comes."""

    def __init__(self, work: JobList, plan: PlanRecord | None, log: Log) -> None:
        """`plan` is the one that is still running, if any."""
        self._work, self._plan, self._log = work, plan, log
        self._counts: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])  # new, known, not placed
        self._late: set[Job] = set()
        self._has_late = False
        self._cells: dict[Job, dict[str, Any]] = {}  # as this import has left them

    def add(self, reports: Sequence[TeamReport]) -> None:
        work, due = self._work, []
        for report in from_own_teams(reports, work.tabs, self._log):
            if (
                report.day < work.today
                or (self._plan and report.day == self._plan.plan_date)
                or self._knows(report.day)
            ):
                due.append(report)
            else:
                message = _(
                    "{file} is for {day}, which has no plan here, so it is not imported.",
                    file=report.source,
                    day=report.day,
                )
                self._log.warn(message)
        if late := [stop.job for report in due if not self._is_running(report.day) for stop in report.stops]:
            ids = (
                list(dict.fromkeys(work.tabs.book.history.column("id").values()))
                if any("~" in it for it in late)
                else []
            )
            work.look_up([*late, *(ids[at] for label in late if "~" in label for at in labelled(label, ids))])
            self._has_late = True
        jobs = [job for job in (*work.jobs, *work.absent) if not job.copy_of]
        ids = [job.known_id if job.stop else job.id for job in jobs]  # as the teams have them
        index = Labels(ids)
        for report, stop in oldest_first(due):
            namesakes = [jobs[at] for at in index.matches(stop.job) or labelled(stop.job, ids)]
            is_new = self._add(report.day, report.team, stop, namesakes)
            if self._is_running(report.day):
                self._counts[report.team][2 if is_new is None else not is_new] += 1

    def summary(self) -> Iterator[str]:
        if self._has_late:
            n = len(self._late)
            yield ngettext("{n} stop of an earlier day reported.", "{n} stops of earlier days reported.", n)
        if self._plan is None or (self._has_late and not self._counts):
            return
        for team, (new, known, lost) in sorted(self._counts.items()):
            parts = [ngettext("{n} stop reported", "{n} stops reported", new)]
            parts += [_("{n} with nothing new", n=known)] * bool(known) + [_("{n} not placed", n=lost)] * bool(lost)
            yield _("{team}: {counts}.", team=team, counts=listed(parts))
        routes = defaultdict(list)
        stops = ((stop, job) for job in self._work.jobs for stop in job.own_stops)
        for stop, job in sorted(stops, key=lambda pair: pair[0].stop):
            if _is_reported(job) or job.state not in ("cancelled", "held"):
                routes[stop.team].append(job)
        missing = {team: [job.id for job in jobs if not _is_reported(job)] for team, jobs in sorted(routes.items())}
        silent = [team for team, jobs in missing.items() if len(jobs) == len(routes[team])]
        for team in (team for team, jobs in missing.items() if jobs and team not in silent):
            yield _("{team} has not reported on {jobs}.", team=team, jobs=listed(missing[team], 30))
        if silent:
            yield _("No report yet from {teams}.", teams=listed(silent, 100))
        if not any(missing.values()):
            yield _("Every stop is reported.")

    def _is_running(self, day: date) -> bool:
        return self._plan is not None and day == self._plan.plan_date

    def _knows(self, day: date) -> bool:
        return any(visit.day == day for job in (*self._work.jobs, *self._work.absent) for visit in job.life.attempts)

    def _add(self, day: date, team: str, given: ReportedStop, namesakes: Sequence[Job]) -> bool | None:
        """Whether it is news, or None if it cannot be placed."""
        own = [job for job in namesakes if _visit(job, day, team)]
        if len(own) > 1:
            own = [job for job in own if any(it.stop == given.number and is_in(it.team, team) for it in job.stops)]
        elif not own:
            return self._add_stray(day, team, given, namesakes)
        if len(own) != 1:
            self._warn(
                given,
                _(
                    'It is not clear which job with the ID {job} is meant. Type "{report}" in its row.',
                    job=namesakes[0].id,
                    report=stop_text(given),
                ),
            )
            return None
        (job,) = own
        visit, earlier = _visit(job, day, team), _reports(job, day, team)
        assert visit is not None
        values = {"job": job.id, "report": stop_text(given), "other": self._so_far(job, visit)}
        said = TeamSaid(day=day, team=team, word=given.outcome, written=given.written, digest=given.digest)
        if any(it.digest == said.digest for it in earlier) or was_imported(
            self._work.tabs.book.record, (day, team, job.id), given
        ):
            is_overruled = isinstance(visit.last, DispatcherSaid) and visit.word != given.outcome
            if (is_overruled or job.status in ("cancelled", "on hold")) and given.outcome != "unclear":
                self._warn(given, _('"{report}" on {job} was imported before. What was changed since stays.', **values))
            return False
        closing, is_held = job.life.closing, job.status == "on hold" and given.outcome not in CLOSING
        if (closing and closing.outcome == "cancelled" and job.life.listing != "cancelled") or (
            is_held and not visit.over
        ):
            self._warn(
                given, _('The office has cancelled or held {job}, and that stays. The team says "{report}".', **values)
            )
            return None
        route = self._plan.routes.get(team) if self._plan and not visit.over else None
        rota = self._work.tabs.lists.rota
        clock, near = rota.clock(day), next(((t.start + t.end) // 2 for t in rota.teams if t.id == team), 12 * HOUR)
        stop = with_sound_times(given, route.depart if route and route.visits else None, clock, self._log)
        now = self._cells_of(job) if not visit.over else dict.fromkeys(_FIELDS)
        new: dict[str, Any] = dict(zip(_FIELDS, (stop.start, stop.end, stop.remark or None), strict=True))
        minutes, end = minutes_between(stop.start, stop.end, clock, near), stop.end
        own_word = visit.word_for(team)
        if visit.word in (None, stop.outcome) or visit.last != own_word:  # A blank then takes nothing back.
            new = now | {field: value for field, value in new.items() if value is not None}
            minutes = minutes_between(new["actual_start"], new["actual_end"], clock, near) or visit.minutes
            end = visit.actual_end if new["actual_end"] is None else new["actual_end"]
            new["team_remark"] = new["team_remark"] or (visit.remark if visit.word else None) or None
        if is_joint := len(members(visit.team)) > 1:  # Each team keeps its own remark, and the row shows all.
            new["team_remark"] = stop.remark or (own_word.remark if own_word and own_word.word == stop.outcome else "")
        job.hear(replace(said, minutes=minutes, remark=new["team_remark"] or "", end=end))
        after = _visit(job, day, team)
        assert after is not None
        differs = visit.word is not None and (
            visit.word != stop.outcome or any(now[f] not in (None, new[f]) for f in _FIELDS)
        )
        if is_joint:
            new = (new if after.last == after.word_for(team) else now) | {"team_remark": after.remark or None}
            differs = bool(visit.word and own_word and own_word.word not in (stop.outcome, "again"))
        if stop.outcome == "unclear" and not (is_joint and after.word):
            self._warn(stop, no_outcome(job.id, one_line(stop.remark, 200)))
        if after.words == visit.words:
            if differs and stop.outcome != "unclear":
                self._warn(stop, _('"{report}" on {job} is older than "{other}", which stays.', **values))
            return False
        if after.is_disputed:
            self._warn(stop, _('The reports on {job} disagree: "{other}", then "{report}". See To ask.', **values))
        elif differs and (after.word != visit.word or not is_joint):
            self._warn(stop, _('{job} was "{other}", and is now "{report}".', **values))
        elif job.status == "on hold" and stop.outcome in CLOSING:
            self._warn(stop, _("{job} was held, but the team has done it. It is now Done.", job=job.id))
        if visit.over:
            self._late.add(job)
            if stop.outcome in CLOSING and job.stop and not closing:
                message = _(
                    "{team} did {job} on {date}, but it is on today's route of {other}. Replan, and mail that team.",
                    team=team,
                    job=job.id,
                    date=day,
                    other=listed(members(job.team_on_routes)),
                )
                self._warn(stop, message)
        elif job in self._work.rows:
            self._show(job, after, now, new)
        return new != now or after.word != visit.word or (is_joint and own_word is None)

    def _show(self, job: Job, visit: Attempt, now: dict[str, Any], new: dict[str, Any]) -> None:
        """Writes a report on the running day into the job's row."""
        for name in (name for name in _FIELDS if new[name] != now[name]):
            self._work.set(job, name, new[name])
        self._cells[job] = new
        status = status_after(visit)
        is_closed_elsewhere = job.life.closing is not None and status != "done"
        if (
            visit == job.life.today
            and not is_closed_elsewhere
            and (status or job.reported in ("done", "failed", "open"))
        ):
            # A Status that Customers had when the plan was made says nothing there.
            self._work.set_status(job, status, on_routes=True)

    def _cells_of(self, job: Job) -> dict[str, Any]:
        row = self._work.rows.get(job)
        return self._cells.get(job) or {name: row and row.get(name) for name in _FIELDS}

    def _so_far(self, job: Job, visit: Attempt) -> str:
        start, end, _remark = self._cells_of(job).values() if not visit.over else (None, None, None)
        word = visit.last.word if visit.last and visit.is_disputed else visit.word
        return in_words("open" if word == "again" else word, start, end, visit.remark)

    def _add_stray(self, day: date, team: str, stop: ReportedStop, namesakes: Sequence[Job]) -> bool | None:
        """A team that was not sent may have done the job, or have named the wrong one. Somebody must ask."""
        of_that_day = [job for job in namesakes if any(visit.day == day for visit in job.life.attempts)]
        jobs = of_that_day or [job for job in namesakes if not (job.facts.reported and job.facts.reported.date() > day)]
        values = {"team": team, "job": jobs[0].id if jobs else one_line(stop.job, 80), "report": stop_text(stop)}
        if any(said.digest == stop.digest for job in jobs for said in _reports(job, day, team)):
            return False
        if jobs and stop.outcome in CLOSING and all(job.life.is_closed_for_sure for job in jobs):
            return False
        if not (jobs := [job for job in jobs if not (job.life.closing or job.known.left)]):
            message = _('{job} is not in Customers, so "{report}" is not imported.', **values)
        elif stop.outcome in CLOSING and len(jobs) == 1:
            said = TeamSaid(
                day=day, team=team, word=stop.outcome, remark=stop_text(stop), written=stop.written, digest=stop.digest
            )
            jobs[0].hear(said)
            message = _(
                '{job} MAY BE VISITED TWICE. {team} says "{report}", but it is not on the route of {team}. '
                "It waits for your answer. If another team has it, replan.",
                **values,
            )
        else:
            message = _('{job} is not on the route of {team}, so "{report}" is not imported.', **values)
        self._warn(stop, message)
        return None

    def _warn(self, stop: ReportedStop, message: str) -> None:
        self._log.warn(f"{stop.place}: {message}")


def _visit(job: Job, day: date, team: str) -> Attempt | None:
    own = (v for v in reversed(job.life.attempts) if v.day == day and is_in(team, v.team) and not v.is_stray)
    return next(own, None)


def _reports(job: Job, day: date, team: str) -> list[TeamSaid]:
    return [said for said in job.known.said if isinstance(said, TeamSaid) and (said.day, said.team) == (day, team)]


def _is_reported(job: Job) -> bool:
    visit = job.life.today
    return bool((job.life.closing and job.status != "cancelled") or (visit and (visit.word or visit.is_disputed)))
