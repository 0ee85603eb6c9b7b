"""Chooses the few slots to offer for a job."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cache, partial
from typing import NamedTuple

from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.shifts import Interval, is_in_night_before
from mdvrp_xl.model.slot import Offer, Slot
from mdvrp_xl.model.units import DAY, MINUTE, NEVER
from mdvrp_xl.slots.booked_day import BookedDay, Fit
from mdvrp_xl.slots.diary import Diary
from mdvrp_xl.slots.followers import booked_followers
from mdvrp_xl.slots.obstacles import obstacle
from mdvrp_xl.solver.warmup import compile_solver

FEW, _MOST_ON_A_DAY = 5, 2
_FEWEST_DAYS, _MOST_DAYS = 5, 20  # working days
_DAY_SOONER = 2 * MINUTE  # of driving
_NEXT_DAYS, _FILLED = 2, 0.6  # Days fill up if one of so many has this share taken.
# Where they do, each day until a slot brings more callers. Some will share its detour. Those near the routes can use
# the room better than a long detour does, so its slot comes last once the day has less left to book than they want.
_SHARERS, _ROOM_WANTED = 0.5, 0.3  # for each day of calls: in callers, and as a share of the shifts
_DAYS_OF_CALLS = 4  # at most: few callers book further ahead
_LONG_DETOUR = 0.35  # in jobs
_FULL_EFFORT_UP_TO = 10  # slots
_PARTS_OF_WINDOW = 1, 2, 4  # A first is tried ever sooner in its slot, until its booked followers hold.


class _Try(NamedTuple):
    """A slot, with the times between which the work would have to start, in seconds of its day's plan."""

    slot: Slot
    window: Interval


class _Holding(NamedTuple):
    """A slot that holds."""

    slot: Slot
    day: int  # counted from the first that is offered
    cost: float  # in seconds of driving
    is_wasteful: bool


def offer_slots(
    outlook: Outlook,
    customer: int,
    windows: Sequence[Interval],
    now: datetime,
    is_planned: bool = False,
    on_progress: ProgressCallback = no_progress,
    wanted: Slot | None = None,
    pencilled: Mapping[str, date] | None = None,
) -> Offer:
    """Finds the best few slots for one of `outlook.known`, among these windows of each working day after `now`.

    If Plan date `is_planned`, the outlook lacks the jobs of that plan, and the day takes no more.
    With a `wanted` slot, which is in one of the windows, the offer has that one if it holds, and no other.
    If its day cannot be booked at all, no obstacle is named. `pencilled` has the days of jobs on Week, by ID.
    """
    compile_solver(on_progress, ["three_stages", "search"])
    caller = outlook.known[customer]
    if outlook.is_stranded(customer):
        return Offer((), outlook.today.plan_date, "after", outlook.hold(customer))
    if not wanted and (ready := outlook.ready(customer, outlook.today.plan_date, outlook.soonest_ends)):
        caller = caller._replace(
            first=max(caller.first, outlook.today.clock.moment(ready - outlook.rota.first_start).date())
        )
    days, offered = _days(outlook, caller, now.date(), is_planned)
    if wanted and wanted.date > offered[-1]:  # A slot in the small hours is in the shift of the day before.
        days, offered = _days(outlook, caller._replace(first=wanted.date - timedelta(1)), now.date(), is_planned)
    job = outlook.today.problem.customers[customer]
    end_by = min((it.end_by for it in booked_followers(outlook, customer, days[0])), default=None)
    all_tries = cache(partial(_tries, outlook, job, windows))
    work = round(job.service * (1 + outlook.today.settings.job_spread / 100))  # with its usual overrun

    @cache
    def tries(day: date) -> list[_Try]:
        return _by(all_tries(day), outlook.rota.clock(day).seconds(end_by) - work) if end_by else all_tries(day)

    usual = offered[: max(outlook.today.settings.days_ahead, _FEWEST_DAYS)]

    def sketch(day: date, promised: list[ComingJob], expected: list[ComingJob], ends: Ends) -> BookedDay:
        # Many windows share the effort, and it falls off with each further day, so that a full diary is quick too.
        further = max(1, sum(each <= day for each in offered) / len(usual))
        effort = min(1, _FULL_EFFORT_UP_TO / (len(windows) * len(usual))) / further**2
        own = [each.window for each in tries(day)] or [(0, NEVER)]
        return BookedDay(outlook, day, promised, expected, customer, own, effort, ends)

    diary = Diary(outlook, customer, days, pencilled or {}, sketch)
    found: list[_Holding] = []
    for count, day in enumerate(offered):
        if day not in usual and _is_enough(found):
            return Offer(_best(found), offered[count - 1])
        asked = {each.slot for each in tries(day) if wanted is None or each.slot[:3] == wanted[:3]}
        for slot, fit in _fits(diary, day, tries(day), work) if asked else ():
            if slot in asked and not diary.makes_late(day, fit, max(day, usual[-1])):
                filled = (diary.day(each).share_taken >= _FILLED for each in offered[:_NEXT_DAYS])
                is_contested = not job.priority and any(filled)  # A priority job gives way to no later caller.
                found.append(_weighed(slot, fit, count, diary.day(day).share_taken, is_contested))
    if found:
        return Offer(_best(found), offered[-1])
    if wanted and all(each.slot[:3] != wanted[:3] for day in offered for each in all_tries(day)):
        return Offer((), offered[-1])
    alone = ((day, outlook.on(day, [ComingJob(customer, day, is_fixed=True)]).problem) for day in offered)
    none = Offer((), offered[-1], obstacle((it, [each.window for each in all_tries(day)]) for day, it in alone))
    if none.obstacle != "full":
        return none
    asked_for = [(day, it) for day in offered for it in all_tries(day) if not wanted or it.slot[:3] == wanted[:3]]
    if all(diary.ready(day) > it.window[1] for day, it in asked_for):
        return none._replace(obstacle="after", hold=outlook.hold(customer))
    own = ((day, it) for day in offered for it in tries(day) if wanted and it.slot[:3] == wanted[:3])
    if diary.followers and not any(diary.day_if_done_by(day, it.window[1] + work) for day, it in own):
        follower = diary.followers[0]
        return none._replace(
            obstacle="follower", follower=(outlook.today.problem.customers[follower.customer].id, follower.day)
        )
    return none


def _days(outlook: Outlook, job: ComingJob, today: date, is_planned: bool) -> tuple[list[date], list[date]]:
    """Gives the working days that are still to be planned, and those of them on which the job may be booked."""
    plan_date, calendar, one = outlook.today.plan_date, outlook.today.calendar, timedelta(1)
    # Plan date is a coming day on its eve. Any further ahead, it stands for today.
    is_eve = today < plan_date <= calendar.next_working_day(today) and not is_planned
    after = plan_date - one if is_eve else max(today, plan_date)
    offered = outlook.working_days(_MOST_DAYS, after if job.is_fixed else max(after, job.first - one))
    first = max(today, plan_date + one * is_planned)
    before = (first + one * offset for offset in range((offered[0] - first).days))
    return [*filter(calendar.is_working_day, before), *offered], offered


def _tries(outlook: Outlook, job: Customer, windows: Sequence[Interval], day: date) -> list[_Try]:
    """Places the windows in the shifts that start on a day. One with the deadline in it is tried up to that first."""
    clock, tries = outlook.rota.clock(day), []
    for earliest, latest in windows:
        earliest, latest = earliest % DAY, earliest % DAY + latest - earliest + DAY * (latest < earliest)
        nights = int(is_in_night_before((earliest, latest), outlook.rota.teams))
        opens, closes = clock.at(earliest + nights * DAY), clock.at(latest + nights * DAY)
        slot = Slot(day + timedelta(nights), earliest, latest, 0)
        if (due := job.due_by) is None or due.moment is None:
            tries.append(_Try(slot._replace(is_late=due is not None and day > due.day), (opens, closes)))
            continue
        last_start = clock.seconds(due.moment) - job.service
        if opens <= last_start:
            tries.append(_Try(slot, (opens, min(closes, last_start))))
        if last_start < closes:
            tries.append(_Try(slot._replace(is_late=True), (opens, closes)))
    return tries


def _by(tries: Sequence[_Try], last_start: int) -> list[_Try]:
    """The tries of a job that must start by then, each with ever less of its window."""
    return [
        _Try(slot, (opens, opens + (min(closes, last_start) - opens) // parts))
        for slot, (opens, closes) in tries
        for parts in _PARTS_OF_WINDOW
        if opens <= last_start
    ]


def _fits(diary: Diary, day: date, tries: Sequence[_Try], work: int) -> Iterator[tuple[Slot, Fit]]:
    taken = set()
    for index, (slot, (_opens, closes)) in enumerate(tries):
        if (slot.earliest, slot.latest) in taken:
            continue
        if (booked := diary.day_if_done_by(day, closes + work)) and (fit := booked.fit(index)):
            taken.add((slot.earliest, slot.latest))
            yield slot, fit


def _weighed(slot: Slot, fit: Fit, day: int, share_taken: float, is_contested: bool) -> _Holding:
    """Weighs a slot by its driving and its wait, and against the callers still to come if they will want its day."""
    days_of_calls = min(day, _DAYS_OF_CALLS) * is_contested
    cost = (fit.added_seconds + _DAY_SOONER * day) / (1 + _SHARERS * days_of_calls)
    is_wasteful = days_of_calls > 0 and fit.in_jobs > _LONG_DETOUR and share_taken > 1 - _ROOM_WANTED * days_of_calls
    return _Holding(slot._replace(added_seconds=fit.added_seconds), day, cost, is_wasteful)


def _is_enough(found: Sequence[_Holding]) -> bool:
    by_day = Counter(it.day for it in found if not it.is_wasteful)
    return sum(min(count, _MOST_ON_A_DAY) for count in by_day.values()) >= FEW


def _best(found: Sequence[_Holding]) -> tuple[Slot, ...]:
    """Chooses the soonest and the cheapest. No day has more than its share while another has one."""
    ranked = sorted(found, key=lambda it: (it.slot.is_late, it.cost, it.slot))
    is_third = {it: sum(other.day == it.day for other in ranked[:at]) >= _MOST_ON_A_DAY for at, it in enumerate(ranked)}
    soonest = min(ranked, key=lambda it: (it.slot.is_late, it.is_wasteful, it.day))
    chosen = sorted(ranked, key=lambda it: (it != soonest, is_third[it], it.slot.is_late, it.is_wasteful))[:FEW]
    return tuple(it.slot for it in ranked if it in chosen)
