"""A simulated week at full load: commitments broken with due dates, and with the plain objective.

python benchmarks/week.py BOOK [--load 1.0] [--seeds 3]

Each morning brings as many new jobs as the teams serve on the workbook's own day, drawn from its customers. What is
left over is carried on. A priority job is due on its day, and any other two days later.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.workbook.reader import read_day

DAYS, DAYS_ALLOWED = 5, 2
QUICK = Settings(effort="quick", what_ifs=False, delay_protection="none")


class Job(NamedTuple):
    customer: int
    due: int


class Week(NamedTuple):
    served: int
    broken: int


def served_today(pool: Problem, jobs: list[Job], today: int, heed_due: bool) -> set[int]:
    customers = tuple(
        replace(pool.customers[job.customer], id=str(number), due_today=heed_due and job.due <= today)
        for number, job in enumerate(jobs)
    )
    plan = solve(replace(pool.only([job.customer for job in jobs]), customers=customers), QUICK).plan
    return set().union(*plan)


def simulate(pool: Problem, per_day: int, seed: int, heed_due: bool) -> Week:
    random, waiting, served, broken = np.random.default_rng(seed), [], 0, 0
    for today in range(DAYS):
        drawn = np.resize(random.permutation(len(pool.customers)), per_day).tolist()  # repeats make a day easier
        waiting += [Job(index, today + DAYS_ALLOWED * (not pool.customers[index].priority)) for index in drawn]
        done = served_today(pool, waiting, today, heed_due)
        waiting = [job for number, job in enumerate(waiting) if number not in done]
        served, broken = served + len(done), broken + sum(job.due == today for job in waiting)
    return Week(served, broken)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("book", type=Path)
    parser.add_argument("--load", type=float, default=1.0, help="new jobs a day, as a multiple of a full day")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    pool = read_day(options.book).problem
    per_day = round(options.load * sum(map(len, solve(pool, QUICK).plan)))
    for seed in range(1, options.seeds + 1):
        plain, heeded = (simulate(pool, per_day, seed, heed_due) for heed_due in (False, True))
        print(f"seed {seed}, {per_day} jobs a day: plain {plain}, with due dates {heeded}", flush=True)


if __name__ == "__main__":
    main()
