"""Chooses the few slots to offer for a job."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import cache, partial
from typing import NamedTuple

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.shifts import Interval, is_in_night_before
from mdvrp_xl.model.slot import Offer, Slot
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.slots.booked_day import Fit
from mdvrp_xl.slots.diary import Diary
from mdvrp_xl.slots.obstacles import obstacle
from mdvrp_xl.solver.warmup import compile_solver

FEW, _MOST_ON_A_DAY = 5, 2
_FEWEST_DAYS, _MOST_DAYS = 5, 20  # working days
_DAY_SOONER = 2 * MINUTE  # of driving
_FULL_EFFORT_UP_TO = 10  # windows. Any more share the effort of so many.


class _Try(NamedTuple):
    """A slot, with the times between which the work would have to start, in seconds of its day's plan."""

    slot: Slot
    window: Interval


def offer_slots(
    outlook: Outlook,
    customer: int,
    windows: Sequence[Interval],
    now: datetime,
    is_planned: bool = False,
    on_progress: ProgressCallback = no_progress,
    wanted: Slot | None = None,
) -> Offer:
    """Finds the best few slots for one of `outlook.known`, among these windows of each working day after `now`.

    If Plan date `is_planned`, the outlook lacks the jobs of that plan, and the day takes no more.
    With a `wanted` slot, which is in one of the windows, the offer has that one if it holds, and no other.
    """
    compile_solver(on_progress, ["three_stages", "search"])
    days, offered = _days(outlook, outlook.known[customer], now.date(), is_planned)
    tries = cache(partial(_tries, outlook, outlook.today.problem.customers[customer], windows))
    diary = Diary(outlook, customer, days, lambda day: [each.window for each in tries(day)])
    usual = offered[: max(outlook.today.settings.days_ahead, _FEWEST_DAYS)]
    found: dict[Slot, date] = {}
    for count, day in enumerate(offered):
        if day not in usual and sum(min(each, _MOST_ON_A_DAY) for each in Counter(found.values()).values()) >= FEW:
            return Offer(_best(found, offered), offered[count - 1])
        effort = min(1, _FULL_EFFORT_UP_TO / (len(windows) * max(len(usual), count + 1)))
        asked = {each.slot for each in tries(day) if wanted is None or each.slot[:3] == wanted[:3]}
        for slot, fit in _fits(diary, day, tries(day), effort) if asked else ():
            if slot in asked and not diary.makes_late(day, fit, max(day, usual[-1])):
                found[slot._replace(added_seconds=fit.added_seconds)] = day
    if found:
        return Offer(_best(found, offered), offered[-1])
    alone = ((day, outlook.on(day, [ComingJob(customer, day, is_fixed=True)]).problem) for day in offered)
    return Offer((), offered[-1], obstacle((job, [each.window for each in tries(day)]) for day, job in alone))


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


def _fits(diary: Diary, day: date, tries: Sequence[_Try], effort: float) -> Iterator[tuple[Slot, Fit]]:
    taken = set()
    for index, (slot, _window) in enumerate(tries):
        if (slot.earliest, slot.latest) not in taken and (fit := diary.day(day).fit(index, effort)):
            taken.add((slot.earliest, slot.latest))
            yield slot, fit


def _best(found: dict[Slot, date], days: list[date]) -> tuple[Slot, ...]:
    """Chooses by added driving, and a little for being sooner. No day has more than its share while another has one."""

    def rank(slot: Slot) -> tuple[bool, int, Slot]:
        return slot.is_late, slot.added_seconds + _DAY_SOONER * days.index(found[slot]), slot

    seen, is_spare = Counter[date](), {}
    for slot in sorted(found, key=rank):
        seen[found[slot]] += 1
        is_spare[slot] = seen[found[slot]] > _MOST_ON_A_DAY
    return tuple(sorted(sorted(is_spare, key=lambda slot: is_spare[slot])[:FEW], key=rank))
