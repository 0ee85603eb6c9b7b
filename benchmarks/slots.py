"""A fortnight of callers who want an appointment: Find a slot against a fixed quota for each half day.

python benchmarks/slots.py [--teams 4] [--notice 5] [--seeds 2] [--first-seed 1] [--effort normal] [OFFICE ...]

More people call than the teams can visit. Each would accept some of the half days in the `--notice` working days after
the call, takes the first of those that is offered, and is otherwise lost. A quota offers every half day that is not
full, the soonest first. Priority jobs come in each morning. Each day is planned as by Plan day, and the plan is driven
with overruns. A booking is broken if it is not planned, is skipped, or is begun after its window.

The diary starts empty, so a first week of calls fills it. The figures are for the ten working days after that.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.review.audit import audit_route
from mdvrp_xl.review.risk import chances_kept
from mdvrp_xl.sample.region import HALF_SIZE, SITE_SPREAD, drive, scatter_localities
from mdvrp_xl.slots.offer import offer_slots
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.warmup import compile_solver

HALVES = (8 * HOUR, 12 * HOUR), (12 * HOUR, 16 * HOUR)
COUNTED = range(5, 15)  # working days
DATES = np.busday_offset("2027-03-01", range(COUNTED.stop + 30)).tolist()
DEPOTS, SITES, PAST_DAYS = 2, 300, 20
SUITS = 0.5  # the chance that a half day suits a caller
PRIORITY_JOBS = 0.7  # for each team and day
MORNING_SHARE = 0.58  # of a quota, to start from
MINUTES, SHARES = (20, 30, 45, 60, 90), (0.2, 0.3, 0.25, 0.15, 0.1)

HalfDay = tuple[int, int]  # a working day, and 0 for its morning
Quota = tuple[int, int]  # for the morning and the afternoon
Bookings = dict[HalfDay, list[int]]


class Kind(NamedTuple):
    town_weight: int  # a depot's town has as many customers as this many villages
    callers: float  # for each team and day: about a third more than it can visit


OFFICES = {"dense": Kind(90, 11), "rural": Kind(3, 8.5)}


class Caller(NamedTuple):
    day: int
    job: int
    suits: list[HalfDay]


class Outcome(NamedTuple):
    booked: float
    broken: float
    priority_lost: float
    driving: float  # minutes
    remote: float  # bookings in the fifth of the sites that is furthest from a depot


class Office:
    """The roads, the callers and the priority jobs of one fortnight, which are the same for each way of booking."""

    def __init__(self, kind: str, teams: int, seed: int, effort: str = "normal", notice: int = 5) -> None:
        random = RandomState([seed, *kind.encode()])
        localities = scatter_localities(
            np.array([[-0.4, 0], [0.4, 0]]) * HALF_SIZE + random.normal(0, 3, (2, 2)), random
        )
        weights = np.where(np.arange(len(localities)) < DEPOTS, OFFICES[kind].town_weight, 1)
        homes = np.r_[np.arange(DEPOTS), random.choice(len(localities), SITES, p=weights / weights.sum())]
        minutes, _km = drive(
            localities, localities[homes] + random.normal(0, SITE_SPREAD, (len(homes), 2)), homes, random
        )
        self.roads = Problem(
            tuple(Depot(f"D{n}") for n in range(DEPOTS)),
            tuple(Team(f"T{n}", n % DEPOTS) for n in range(teams)),
            (Customer("", 0),) * SITES,
            (minutes * MINUTE).round().astype(np.int32),
            appointments_first=True,
        )
        from_depot = minutes[:DEPOTS, DEPOTS:].min(axis=0)
        self.is_remote = from_depot > np.quantile(from_depot, 0.8)
        self.settings = Settings(effort=effort, what_ifs=False, threads=1)
        self.jobs: list[Customer] = []
        self.sites: list[int] = []

        def draw(each: float, priority: bool) -> range:
            for _ in range(count := random.poisson(each * teams)):
                self.jobs.append(
                    Customer(f"C{len(self.jobs)}", int(random.choice(MINUTES, p=SHARES)) * MINUTE, priority)
                )
                self.sites.append(random.randint(SITES))
            return range(len(self.jobs) - count, len(self.jobs))

        self.past = draw(PRIORITY_JOBS * PAST_DAYS, True)
        self.priority = {day: draw(PRIORITY_JOBS, True) for day in COUNTED}
        self.callers = [
            Caller(
                day, job, [half for half in product(range(day + 1, day + 1 + notice), (0, 1)) if random.rand() < SUITS]
            )
            for day in range(COUNTED.stop - 1)
            for job in draw(OFFICES[kind].callers, False)
        ]

    def problem(self, jobs: list[tuple[int, int | None]]) -> Problem:
        """The day with these jobs, each in its half of the day if it has one."""
        customers = (
            self.jobs[job]
            if half is None
            else replace(self.jobs[job], earliest=HALVES[half][0], latest=HALVES[half][1], has_visit_date=True)
            for job, half in jobs
        )
        return replace(self.roads.only([self.sites[job] for job, _half in jobs]), customers=tuple(customers))

    def outlook(self, caller: Caller, bookings: Bookings) -> Outlook:
        ahead = [(day, job, half) for (day, half), jobs in bookings.items() for job in jobs if day > caller.day]
        jobs = [(caller.job, None), *((job, half) for _day, job, half in ahead), *((job, None) for job in self.past)]
        later = tuple(ComingJob(1 + n, DATES[day], is_fixed=True) for n, (day, _job, _half) in enumerate(ahead))
        today = Day(self.problem(jobs), self.settings, DATES[caller.day])
        return Outlook(today, Rota(self.roads.teams), later, (0,) * len(self.past), (len(self.past) / PAST_DAYS,) * 7)

    def book(self, offer: Callable[[Caller, Bookings], list[HalfDay]]) -> Bookings:
        bookings: Bookings = {half: [] for half in product(range(len(DATES)), (0, 1))}
        for caller in self.callers:
            if taken := [half for half in offer(caller, bookings) if half in caller.suits]:
                bookings[taken[0]].append(caller.job)
        return bookings

    def by_slots(self) -> Bookings:
        def offer(caller: Caller, bookings: Bookings) -> list[HalfDay]:
            now = datetime.combine(DATES[caller.day], time(10))
            slots = offer_slots(self.outlook(caller, bookings), 0, HALVES, now, is_planned=True).slots
            return [(DATES.index(s.date), HALVES.index((s.earliest, s.latest))) for s in slots]

        return self.book(offer)

    def by_quota(self, quota: Quota) -> Bookings:
        return self.book(lambda caller, booked: [half for half in caller.suits if len(booked[half]) < quota[half[1]]])

    def outcome(self, bookings: Bookings) -> Outcome:
        return Outcome(*np.sum([self._driven(day, bookings) for day in COUNTED], axis=0))

    def _driven(self, day: int, bookings: Bookings) -> Outcome:
        booked = [(job, half) for half in (0, 1) for job in bookings[day, half]]
        problem = self.problem([*booked, *((job, None) for job in self.priority[day])])
        kept, driving = np.zeros(len(problem.customers)), 0
        for team, route in enumerate(solve(problem, self.settings).plan):
            schedule = audit_route(problem, team, route).schedule
            chances = chances_kept(Day(problem, self.settings), schedule)
            kept[list(chances)], driving = list(chances.values()), driving + schedule.travel
        broken, lost = map(sum, np.split(1 - kept, [len(booked)]))
        remote = sum(self.is_remote[self.sites[job]] for job, _half in booked)
        return Outcome(len(booked), broken, lost, driving / MINUTE, remote)


def compare(offices: list[Office]) -> tuple[Outcome, dict[Quota, Outcome]]:
    """Gives our outcome, and those of the quotas from one that books as many down to one that breaks no more.

    For each size of quota, it moves bookings between the halves of the day for as long as that breaks fewer.
    """

    def mean(book: Callable[[Office], Bookings]) -> Outcome:
        return Outcome(*np.mean([office.outcome(book(office)) for office in offices], axis=0))

    @cache
    def of_quota(morning: int, size: int) -> Outcome:
        return mean(lambda office: office.by_quota((morning, size - morning)))

    ours, curve = mean(Office.by_slots), {}
    size = round(ours.booked / len(COUNTED))
    morning = round(MORNING_SHARE * size)
    while size > 1 and all(outcome.broken > ours.broken for outcome in curve.values()):
        while (best := min((morning, morning - 1, morning + 1), key=lambda n: of_quota(n, size).broken)) != morning:
            morning = best
        curve[morning, size - morning] = of_quota(morning, size)
        size, morning = size - 1, morning - size % 2
    return ours, curve


def line(kind: str, way: str, outcome: Outcome, ours: Outcome) -> str:
    booked, broken, lost, driving, remote = outcome
    figures = (
        f"{booked:.0f} | {broken:.1f} | {broken / booked:.1%} | {lost:.1f} | {driving / booked:.1f} | {remote:.0f}"
    )
    return f"| {kind} | {way} | {figures} | {'' if outcome is ours else f'{ours.booked / booked - 1:+.1%}'} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("offices", nargs="*", default=list(OFFICES))
    parser.add_argument("--teams", type=int, default=4)
    parser.add_argument("--notice", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--effort", default="normal")
    options = parser.parse_intermixed_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    drawn = [
        [Office(kind, options.teams, n, options.effort, options.notice) for n in seeds] for kind in options.offices
    ]
    compile_solver()
    print("| Office | Booked by | Bookings | Broken | Share | Priority lost | Driving each | Remote | We book more |")
    print("|---" * 9 + "|")
    with ProcessPoolExecutor() as pool:
        for kind, (ours, curve) in zip(options.offices, pool.map(compare, drawn), strict=True):
            print(line(kind, "Find a slot", ours, ours))
            for (morning, afternoon), outcome in curve.items():
                print(line(kind, f"Quota of {morning} + {afternoon}", outcome, ours))
            if len(curve) > 1:  # A quota is whole, so the last one breaks fewer than it might.
                *_, over, under = curve.values()
                part = (ours.broken - under.broken) / (over.broken - under.broken)
                between = Outcome(*(low + part * (high - low) for low, high in zip(under, over, strict=True)))
                print(line(kind, "Between the last two", between, ours), flush=True)


if __name__ == "__main__":
    main()
