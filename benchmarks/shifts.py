"""Days with homes, several windows and teams' own breaks: how many we serve, and how many VROOM does.

python benchmarks/shifts.py ../shared/data/roads [--days 20] [--processes 2]

The roads are real and all else is drawn. VROOM runs to its end at its highest exploration level. We get a tenth of its
processor time or 2 s, whichever is more. Each has one thread.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from peer_solvers import vroom_plan

from mdvrp_xl.model.problem import BreakRule, Customer, Depot, Problem, Team
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.warmup import compile_solver

DEPOTS, TEAMS, LEAST_SECONDS = 3, 12, 2


def draw_team(number: int, random: np.random.Generator) -> Team:
    start, depot = int(random.choice([7, 8, 8, 10])) * HOUR, number % DEPOTS
    ends = [DEPOTS + number if random.random() < 0.7 else depot for _ in range(2)]
    rule = BreakRule(int(random.choice([30, 45, 60])) * MINUTE, start + 3 * HOUR, start + 5 * HOUR)
    return Team(f"T{number}", depot, start, start + 8 * HOUR, break_rule=rule, start_at=ends[0], end_at=ends[1])


def draw_customer(number: int, random: np.random.Generator) -> Customer:
    service, count = int(random.choice(range(15, 50, 5))) * MINUTE, random.choice(3, p=(0.5, 0.2, 0.3))
    if not count:
        return Customer(f"C{number}", service)
    starts = sorted(random.choice([8, 11, 14], count, replace=False).tolist())
    windows = tuple((hour * HOUR, (hour + 2) * HOUR) for hour in starts)
    return Customer(f"C{number}", service, earliest=windows[0][0], latest=windows[-1][1], windows=windows * (count > 1))


def draw_day(roads: Path, seed: int) -> Problem:
    random, seconds = np.random.default_rng([15, seed]), np.load(roads)["seconds"]
    size = min(int(random.integers(150, 201)), len(seconds) - DEPOTS - TEAMS)
    nodes = random.choice(len(seconds), DEPOTS + TEAMS + size, replace=False)
    places = (Depot(f"P{n}", kind="depot" if n < DEPOTS else "place") for n in range(DEPOTS + TEAMS))
    teams, customers = (draw_team(n, random) for n in range(TEAMS)), (draw_customer(n, random) for n in range(size))
    return Problem(
        tuple(places), tuple(teams), tuple(customers), seconds[np.ix_(nodes, nodes)].round().astype(np.int32)
    )


def race(regions: list[Path], seed: int) -> tuple[str, int, float, int, float, int]:
    roads = regions[seed % len(regions)]
    day, start = draw_day(roads, seed), time.process_time()
    theirs = vroom_plan(day)
    seconds = time.process_time() - start
    ours = solve(
        day, Settings(time_limit=max(LEAST_SECONDS, seconds / 10), threads=1, what_ifs=False, delay_protection="none")
    ).plan
    our_seconds = time.process_time() - start - seconds
    for plan in (theirs, ours):
        if violations := audit(day, plan).violations:
            raise RuntimeError(f"Day {seed}: {violations[0]}")
    return roads.stem, len(day.customers), seconds, sum(map(len, theirs)), our_seconds, sum(map(len, ours))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("roads", type=Path)
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    regions = [path for path in sorted(options.roads.glob("*.npz")) if len(np.load(path)["seconds"]) >= 165]
    compile_solver()
    print("| Roads | Customers | VROOM's seconds | VROOM serves | Our seconds | We serve |\n|---|---|---|---|---|---|")
    leads = []
    with ProcessPoolExecutor(options.processes) as pool:
        for region, size, seconds, theirs, our_seconds, ours in pool.map(partial(race, regions), range(options.days)):
            print(f"| {region} | {size} | {seconds:.1f} | {theirs} | {our_seconds:.1f} | {ours} |", flush=True)
            leads.append(ours - theirs)
    more, fewer = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    print(f"We serve more on {more} of {len(leads)} days and fewer on {fewer}; the mean lead is {np.mean(leads):.1f}.")


if __name__ == "__main__":
    main()
