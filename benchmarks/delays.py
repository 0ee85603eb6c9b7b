"""What becomes of plans when jobs and drives overrun: ours at each level of protection, and PyVRP's.

python benchmarks/delays.py ../shared/yardstick [--seeds 5] [--first-seed 1] [--peer-seconds 10] [DAY ...]

The yardstick's overruns.py drives each plan, with its own spreads and with half and one and a half times those.
A figure is: priority jobs lost, appointments broken, jobs done. Ours is the mean over the seeds.
"""

import argparse
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.workbook.reader import read_day

DAYS = ("medium-90", "large-150", "tight-185", "booked-170")
LEVELS = "none", "light", "firm"
SCALES, PADDING = (1, 0.5, 1.5), 1.1


def our_plans(book: Path, depots: int, seeds: range):
    """For each level a plan for each seed, and the time of the protection as a share of the search before it."""
    for level in LEVELS:
        days = [read_day(book, {"delay_protection": level, "what_ifs": False, "seed": seed}) for seed in seeds]
        solutions = [solve(day.problem, day.settings) for day in days]
        stages = [stage for solution in solutions for stage in solution.stages]
        protection = sum(stage.elapsed for stage in stages if stage.name == "protection")
        share = protection / (sum(stage.elapsed for stage in stages) - protection)
        plans = [[[depots + job for job in route] for route in solution.plan] for solution in solutions]
        yield f"`{level}`", plans, f"{share:.0%}" if share else ""


def peer_plans(day, seconds: float):
    peers = import_module("peers")
    longer = {name: (getattr(day, name) * PADDING).round().astype(int) for name in ("travel", "service")}
    yield "PyVRP", [peers.pyvrp(day, seconds)], ""
    yield f"PyVRP, times × {PADDING}", [peers.pyvrp(replace(day, **longer), seconds)], ""


def driven(day, plans: list[list[list[int]]], scale: float) -> str:
    overruns = import_module("overruns")
    usual = overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD
    overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD = (spread * scale for spread in usual)
    lost, broken, done = np.mean([overruns.drive(day, routes) for routes in plans], axis=0)
    overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD = usual
    return f"{abs(lost):.2f}, {round(abs(broken), 2):g}, {done:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("yardstick")
    parser.add_argument("days", nargs="*", default=DAYS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--peer-seconds", type=float, default=10, help="0 leaves PyVRP out")
    options = parser.parse_intermixed_args()
    sys.path.insert(0, options.yardstick)
    days, seeds = import_module("days"), range(options.first_seed, options.first_seed + options.seeds)
    print("| Day | Plan | Planned | As assumed | Half the spread | 1.5 times the spread | Time added |")
    print("|---" * 7 + "|")
    for name in options.days:
        day = days.build(days.DAYS[name])
        with TemporaryDirectory() as folder:
            days.save(days.tabs(day), book := Path(folder, "day.xlsx"))
            rows = list(our_plans(book, day.depots, seeds))
        rows += peer_plans(day, options.peer_seconds) if options.peer_seconds else []
        for label, plans, added in rows:
            figures = " | ".join(driven(day, plans, scale) for scale in SCALES)
            planned = np.mean([sum(map(len, routes)) for routes in plans])
            print(f"| {name} | {label} | {planned:g} | {figures} | {added} |", flush=True)


if __name__ == "__main__":
    main()
