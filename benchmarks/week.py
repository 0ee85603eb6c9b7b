"""A simulated week with commitments by the hour: deadlines missed, jobs done and driving.

python benchmarks/week.py BOOK [--load 1.0] [--seeds 3]

Jobs are drawn from the workbook's customers, and come in from Sunday to Thursday between 08:00 and 18:00. At a load of
1, a day brings as many as the teams serve on the workbook's own day. They are planned from the next morning on. A
priority job is promised within 24 hours, and any other within 48. The planner is told no deadlines, only their dates,
or the moments, and each plan is judged by the moments.
"""

import argparse
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mdvrp_xl import plan_day
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook.reader import read_day

MONDAY, DAYS = date(2027, 3, 1), 5
TOLD = {"No deadlines": lambda deadline: None, "By the day": datetime.date, "By the hour": lambda deadline: deadline}


class Job(NamedTuple):
    customer: int
    deadline: datetime


def planned(pool: Problem, jobs: list[Job], day: date, told) -> dict:
    today, depots = pool.only([job.customer for job in jobs]), [depot.id for depot in pool.depots]
    customers = [
        {"id": number, "service_min": at.service / MINUTE, "priority": at.priority, "due": told(job.deadline)}
        for number, (job, at) in enumerate(zip(jobs, today.customers, strict=True))
    ]
    return plan_day(
        customers=customers,
        depots=[{"id": depot} for depot in depots],
        teams=[{"id": team.id, "depot": depots[team.depot]} for team in pool.teams],
        travel_minutes=([*depots, *range(len(jobs))], today.travel / MINUTE),
        settings={"plan_date": day, "effort": "quick", "what_ifs": False},
    )


def is_out_of_reach(pool: Problem, job: Job, day: date) -> bool:
    """Whether a team that drove straight there on this day would be too late."""
    drive = min(int(pool.travel[team.depot, pool.node(job.customer)]) for team in pool.teams)
    soonest = timedelta(seconds=Settings().day_start + drive + pool.customers[job.customer].service)
    return datetime.combine(day, time()) + soonest > job.deadline


def simulate(pool: Problem, per_day: int, seed: int, told) -> tuple[int, int, int, float]:
    """The deadlines missed, those that were out of reach, the jobs done and the minutes of driving for each."""
    random, waiting, missed, hopeless, done, driving = np.random.default_rng(seed), [], 0, 0, 0, 0.0
    for day in (MONDAY + timedelta(number) for number in range(DAYS)):
        drawn = np.resize(random.permutation(len(pool.customers)), per_day).tolist()  # repeats make a day easier
        for index, minute in zip(drawn, random.integers(8 * 60, 18 * 60, per_day).tolist(), strict=True):
            reported = datetime.combine(day - timedelta(1), time()) + timedelta(minutes=minute)
            waiting.append(Job(index, reported + timedelta(hours=24 if pool.customers[index].priority else 48)))
            hopeless += is_out_of_reach(pool, waiting[-1], day)
        plan = planned(pool, waiting, day, told)
        ends = {int(stop["customer"]): stop["leave"] for route in plan["routes"] for stop in route["stops"]}
        missed += sum(datetime.fromisoformat(f"{day} {end}") > waiting[at].deadline for at, end in ends.items())
        waiting = [job for at, job in enumerate(waiting) if at not in ends]
        done, driving = done + len(ends), driving + plan["kpis"]["travel_minutes"]
    return missed + sum(job.deadline.date() <= day for job in waiting), hopeless, done, driving / done


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("book", type=Path)
    parser.add_argument("--load", type=float, default=1.0, help="new jobs a day, as a multiple of a full day")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    pool = read_day(options.book).problem
    everyone = [Job(index, datetime.max) for index in range(len(pool.customers))]
    per_day = round(options.load * planned(pool, everyone, MONDAY, TOLD["No deadlines"])["kpis"]["served"])
    print(f"| {per_day} new jobs a day | Deadlines missed | Out of reach | Jobs done | Driving for each (min) |")
    print("|---" * 5 + "|")
    for name, told in TOLD.items():
        *counts, driving = np.mean([simulate(pool, per_day, seed, told) for seed in range(options.seeds)], axis=0)
        print(f"| {name} | {' | '.join(f'{count:.0f}' for count in counts)} | {driving:.1f} |", flush=True)


if __name__ == "__main__":
    main()
