"""Works out the week's figures from History and Customers. docs/weekly-report.md defines each."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, time, timedelta
from math import expm1, log, sqrt
from statistics import fmean, stdev

import numpy as np

from mdvrp_xl.model.crew import members
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import DAY, HOUR
from mdvrp_xl.model.weekly_report import (
    AgeBand,
    DayFlow,
    Failures,
    ListedJob,
    Punctuality,
    Spread,
    Timing,
    WeeklyReport,
)
from mdvrp_xl.review.job_lives import Identifier, JobLife, job_lives

_AGES = ((0, 1), (2, 3), (4, 7), (8, 14), (15, None))
_FEWEST_TIMED = 5
_SMALLEST_GAP, _SMALLEST_SHARE = 5, 0.15  # in minutes, and of the planned time
_STANDARD_ERRORS = 2.5  # so that one mistyped time changes no advice
_FEWEST_FOR_SPREAD = 30
# A time is taken as mistyped beyond both: this many median deviations (3.4 standard ones), and this factor.
_MISTYPED_DEVIATIONS, _MISTYPED_FACTOR = 5, 2.5


def weekly_report(
    history: Sequence[PastVisit],
    rows: Sequence[ListedJob],
    today: date,
    days: int = 7,
    until: date | None = None,
    job_spread: float = Settings().job_spread,
    identified: Identifier = list,
    teams: Sequence[str] = (),
) -> WeeklyReport:
    """The `days` up to `until`, or up to the last day in History. The backlog is that of `today`."""
    span = (min(visit.day for visit in history), max(visit.day for visit in history)) if history else None
    last = until or (span[1] if span else today)
    period = [last - timedelta(back) for back in reversed(range(days))]

    def within(visits: Iterable[PastVisit]) -> list[PastVisit]:
        return [visit for visit in visits if period[0] <= visit.day <= last]

    jobs = list(job_lives(history, rows, period[0], last, identified))
    visits = within(sorted((visit for job in jobs for visit in job.visits), key=lambda visit: (visit.day, visit.row)))
    closings = within(visit for job in jobs for visit in job.closings)
    done = [visit for visit in closings if visit.outcome == "done"]
    heard = [visit for visit in visits if not visit.assumed and visit.outcome != "cancelled"]
    of_each_team = [visit._replace(team=team) for visit in heard for team in members(visit.team, teams)]
    finished = [visit for visit in heard if visit.outcome == "done"]
    timed = [visit for visit in finished if visit.actual_minutes and visit.planned_minutes is not None]
    backlog = [row for row in rows if row.state in ("open", "held")]
    return WeeklyReport(
        first=period[0],
        last=last,
        history=span,
        days=tuple(_flow(period, jobs, closings)),
        no_reported_date=sum(
            job.reported is None for job in jobs if within(job.visits) or (job.row and job.row.state != "closed")
        ),
        came_back=sum(visit.assumed for visit in visits) - sum(visit.assumed for visit in closings),
        reported=_punctuality([visit for visit in done if not visit.assumed]),
        assumed=_punctuality([visit for visit in done if visit.assumed]),
        backlog_day=today,
        backlog=tuple(_by_age(backlog, today)),
        overdue=sum(row.state == "open" and row.is_overdue for row in backlog),
        unconfirmed=sum(row.state == "unconfirmed" for row in rows),
        by_team=_failures(of_each_team, lambda visit: visit.team),
        by_type=_failures(heard, lambda visit: visit.type),
        timings=_timings(timed),
        untimed=len(finished) - len(timed),
        spread=_spread([visit for visit in history if visit.day <= last], job_spread),
        by_planned_end=sum(bool(due.moment and it.planned_end and not it.ended) for it, due in _deadlines(done)),
    )


def _key(text: str) -> str:
    return " ".join(text.casefold().split())


def _flow(period: Sequence[date], jobs: Sequence[JobLife], closings: Sequence[PastVisit]) -> Iterator[DayFlow]:
    came_in = Counter(job.reported for job in jobs)
    out = Counter((visit.day, "assumed" if visit.assumed else visit.outcome) for visit in closings)
    for day in period:
        yield DayFlow(day, came_in[day], out[day, "done"], out[day, "assumed"], out[day, "cancelled"])


def _punctuality(done: Sequence[PastVisit]) -> Punctuality:
    late = sum(due.is_missed(visit.day, visit.ended or visit.planned_end) for visit, due in _deadlines(done))
    judged = sum(visit.due is not None for visit in done)
    return Punctuality(judged - late, late, len(done) - judged)


def _deadlines(done: Sequence[PastVisit]) -> Iterator[tuple[PastVisit, Deadline]]:
    """The visits that had a deadline to meet. A kept appointment stands in for one that had passed."""
    for visit in done:
        if visit.due and not (visit.due.date() < visit.day and _kept_appointment(visit)):
            yield visit, Deadline.in_cell(visit.due)


def _kept_appointment(visit: PastVisit) -> bool:
    """An appointment counts as kept, unless the team's own times say that it started after Latest.

    A row with nothing but dates is from before appointments counted, and keeps its meaning.
    """
    if not (visit.planned_end or visit.ended or (visit.due and visit.due.time() != time())):
        return False
    if not (visit.had_appointment and visit.ended and visit.actual_minutes is not None and visit.latest is not None):
        return visit.had_appointment
    is_by_night = (visit.planned_end or visit.ended).date() > visit.day and visit.latest < 12 * HOUR
    closes = on_day(visit.day, visit.latest + DAY * (is_by_night or visit.latest < (visit.earliest or 0)))
    return visit.ended - timedelta(minutes=visit.actual_minutes) <= closes


def _by_age(backlog: Sequence[ListedJob], today: date) -> Iterator[AgeBand]:
    def band(row: ListedJob) -> tuple[int | None, int | None]:
        if row.reported is None:
            return None, None
        age = (today - row.reported.date()).days
        return next(ages for ages in _AGES if ages[1] is None or age <= ages[1])

    counts = Counter((band(row), row.state) for row in backlog)
    for ages in (*_AGES, (None, None)):
        yield AgeBand(ages[0], ages[1], counts[ages, "open"], counts[ages, "held"])


def _grouped(visits: Sequence[PastVisit], name: Callable[[PastVisit], str]) -> dict[str, list[PastVisit]]:
    """Whatever the case, under the first spelling."""
    groups = defaultdict(list)
    for visit in visits:
        groups[_key(name(visit))].append(visit)
    return {" ".join(name(group[0]).split()): group for group in groups.values()}


def _failures(visits: Sequence[PastVisit], name: Callable[[PastVisit], str]) -> tuple[Failures, ...]:
    counts = (
        Failures(text, sum(visit.outcome == "failed" for visit in group), len(group))
        for text, group in _grouped(visits, name).items()
    )
    return tuple(sorted(counts, key=lambda count: (-count.failed, count.visits, count.name)))


def _timings(timed: Sequence[PastVisit]) -> tuple[Timing, ...]:
    timings = (_timing(name, group) for name, group in _grouped(timed, lambda visit: visit.type).items())
    return tuple(sorted(timings, key=lambda timing: (timing.finding != "off", -timing.visits, timing.type)))


def _spread(history: Sequence[PastVisit], setting: float) -> Spread | None:
    """Within each type, because a type that is always off needs another Service time, not a wider spread."""
    by_spelling: dict[str, list[float]] = defaultdict(list)
    by_type: dict[str, list[float]] = defaultdict(list)
    for visit in history:
        actual, planned = visit.actual_minutes or 0, visit.planned_minutes or 0
        if actual > 0 and planned > 0 and visit.outcome == "done" and not visit.assumed:
            by_spelling[visit.type].append(actual / planned)
    for spelling, ratios in by_spelling.items():
        by_type[_key(spelling)] += ratios
    types = [(logs := np.log(ratios)) - np.median(logs) for ratios in by_type.values() if len(ratios) >= _FEWEST_TIMED]
    if (count := sum(map(len, types))) < _FEWEST_FOR_SPREAD:
        return None
    limit = max(_MISTYPED_DEVIATIONS * float(np.median(abs(np.concatenate(types)))), log(_MISTYPED_FACTOR))
    kept = [within for logs in types if len(within := logs[abs(logs) <= limit]) > 1]
    if (visits := sum(map(len, kept))) < _FEWEST_FOR_SPREAD:
        return None
    variance = sum(logs.var() * len(logs) for logs in kept) / (visits - len(kept))
    return Spread(100 * sqrt(expm1(variance)), visits, count - visits, setting)


def _timing(name: str, visits: Sequence[PastVisit]) -> Timing:
    planned, actual = [v.planned_minutes or 0 for v in visits], [v.actual_minutes or 0 for v in visits]
    timing = Timing(name, len(visits), fmean(planned), fmean(actual), "too_few")
    if len(visits) < _FEWEST_TIMED:
        return timing
    gap = abs(timing.actual - timing.planned)
    if gap < max(_SMALLEST_GAP, _SMALLEST_SHARE * timing.planned):
        return timing._replace(finding="about_right")
    error = stdev(took - plan for plan, took in zip(planned, actual, strict=True)) / sqrt(len(visits))
    return timing._replace(finding="off" if gap > _STANDARD_ERRORS * error else "too_varied")
