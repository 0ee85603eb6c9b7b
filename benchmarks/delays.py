"""What becomes of plans when jobs and drives overrun: ours at each level of protection, and PyVRP's.

python benchmarks/delays.py ../shared/yardstick [--peer-seconds 10] [DAY ...]

The yardstick's overruns.py drives each plan, with its own spreads and with half and one and a half times those.
A figure is: priority jobs lost, appointments broken, jobs done.
"""

import argparse
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from mdvrp_xl.model.settings import FOR_PLAIN_DATA
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.workbook.reader import read_day

DAYS = ("medium-90", "large-150", "tight-185", "booked-170")
LEVELS = {
    "`none`": {},
    "`light`": {"delay_protection": "light"},
    "`firm`, appointments first": {"delay_protection": "firm", "appointments_first": True},
}
SCALES, PADDING = (1, 0.5, 1.5), 1.1


def our_plans(book: Path, depots: int):
    """Each with the time of its protection, as a share of the search before it."""
    for name, choices in LEVELS.items():
        day = read_day(book, FOR_PLAIN_DATA | choices | {"what_ifs": False})
        solution = solve(day.problem, day.settings)
        protection = sum(stage.elapsed for stage in solution.stages if stage.name == "protection")
        share = protection / (sum(stage.elapsed for stage in solution.stages) - protection)
        yield name, [[depots + job for job in route] for route in solution.plan], f"{share:.0%}" if share else ""


def peer_plans(day, seconds: float):
    peers = import_module("peers")
    longer = {name: (getattr(day, name) * PADDING).round().astype(int) for name in ("travel", "service")}
    yield "PyVRP", peers.pyvrp(day, seconds), ""
    yield f"PyVRP, times × {PADDING}", peers.pyvrp(replace(day, **longer), seconds), ""


def driven(day, routes: list[list[int]], scale: float) -> str:
    overruns = import_module("overruns")
    usual = overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD
    overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD = (spread * scale for spread in usual)
    lost, broken, done = overruns.drive(day, routes)
    overruns.SERVICE_SPREAD, overruns.TRAVEL_SPREAD = usual
    return f"{abs(lost):.2f}, {round(abs(broken), 1):g}, {done:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("yardstick")
    parser.add_argument("days", nargs="*", default=DAYS)
    parser.add_argument("--peer-seconds", type=float, default=10, help="0 leaves PyVRP out")
    options = parser.parse_intermixed_args()
    sys.path.insert(0, options.yardstick)
    days = import_module("days")
    print("| Day | Plan | Planned | As assumed | Half the spread | 1.5 times the spread | Time added |")
    print("|---" * 7 + "|")
    for name in options.days:
        day = days.build(days.DAYS[name])
        with TemporaryDirectory() as folder:
            days.save(days.tabs(day), book := Path(folder, "day.xlsx"))
            plans = list(our_plans(book, day.depots))
        plans += peer_plans(day, options.peer_seconds) if options.peer_seconds else []
        for label, routes, added in plans:
            figures = " | ".join(driven(day, routes, scale) for scale in SCALES)
            print(f"| {name} | {label} | {sum(map(len, routes))} | {figures} | {added} |", flush=True)


if __name__ == "__main__":
    main()
