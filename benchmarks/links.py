"""Days with jobs for two teams and jobs that follow another: how many we serve, and how many OR-Tools does.

python benchmarks/links.py ../shared/data/roads [--days 20] [--first-seed 1] [--seconds 2] [--peer-seconds 20]

The roads are real and all else is drawn. Each solver has one thread, and both plans are audited. A figure is: jobs
served, those of them for two teams, and those that follow another. Both limits are on the clock, so keep a core free
for each process. The peer needs: pip install -e ".[benchmarks]".
"""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np
from linked_days import FOLLOWERS, JOBS, JOINT, draw_day

from mdvrp_xl.model.links import crews
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.warmup import compile_solver

MULTIPLE = 10


class Result(NamedTuple):
    served: float
    joint: float
    followers: float
    cpu_seconds: float

    def __str__(self) -> str:
        return f"{self.served:g}, {self.joint:g}, {self.followers:g} | {self.cpu_seconds:.1f}"


def measure(day: Problem, whose: str, solver: Callable[[], Plan]) -> Result:
    start = time.process_time()
    plan = solver()
    seconds = time.process_time() - start
    if violations := audit(day, plan).violations:
        raise RuntimeError(f"{whose} breaks a rule: {violations[0]}")
    jobs = [day.customers[index] for index in crews(plan)]
    return Result(len(jobs), sum(job.teams_needed > 1 for job in jobs), sum(bool(job.after) for job in jobs), seconds)


def race(roads: Path, seconds: float, peer_seconds: float, seed: int) -> tuple[str, list[Result]]:
    """The day's cells of the table, then our result and the peer's."""
    region, day = draw_day(roads, seed)
    compile_solver()  # A process that was spawned, not forked, has yet to load it.
    settings = Settings(time_limit=seconds, threads=1, what_ifs=False, delay_protection="none")
    results = [measure(day, f"Our plan for seed {seed}", lambda: solve(day, settings).plan)]
    if peer_seconds:
        peer = partial(import_module("or_tools").or_tools_plan, day, peer_seconds)
        results.append(measure(day, f"OR-Tools' plan for seed {seed}", peer))
    return f"{seed} | {region} | {sum(job.booked for job in day.customers)}", results


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("roads", type=Path)
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1, help="each seed draws another day")
    parser.add_argument("--seconds", type=float, default=2, help="our time limit")
    parser.add_argument("--peer-seconds", type=float, help=f"{MULTIPLE} times ours, unless given; 0 leaves it out")
    parser.add_argument("--processes", type=int, default=1, help="days that run side by side")
    options = parser.parse_args()
    peer_seconds = MULTIPLE * options.seconds if options.peer_seconds is None else options.peer_seconds
    if min(options.days, options.seconds, options.processes) <= 0 or min(options.first_seed, peer_seconds) < 0:
        parser.error("--days, --seconds and --processes must be above 0, and no other number below 0")
    if not any(options.roads.glob("*.npz")):
        parser.error(f"{options.roads} has no .npz file of roads")
    compile_solver()
    print(f"Each day has {JOBS} jobs. {JOINT} need two teams, and {FOLLOWERS} follow another.\n")
    headers = [
        "Seed",
        "Roads",
        "Appointments",
        "Ours",
        "Our CPU (s)",
        *["OR-Tools", "Its CPU (s)"] * bool(peer_seconds),
    ]
    print(row(*headers), "|---" * len(headers) + "|", sep="\n", flush=True)
    days, seeds = [], range(options.first_seed, options.first_seed + options.days)
    with ProcessPoolExecutor(options.processes) as pool:
        for day, results in pool.map(partial(race, options.roads, options.seconds, peer_seconds), seeds):
            days.append(results)
            print(row(day, *results), flush=True)
    print(row("Mean", "", "", *(Result(*means.round(2)) for means in np.mean(days, axis=0))))
    if peer_seconds:
        leads = [ours.served - theirs.served for ours, theirs in days]
        more, fewer = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
        print(f"\nWe serve more on {more} of {len(leads)} days and fewer on {fewer}.", end=" ")
        print(f"The lead is {min(leads)} to {max(leads)}, and {np.mean(leads):.1f} on average.")


if __name__ == "__main__":
    main()
