"""Races PyVRP and VROOM on made-up days, one thread each. It needs no data: pip install -e ".[benchmarks]".

python benchmarks/race.py [--kinds roomy ...] [--seeds 1 2 3] [--seconds 2] [--multiple 10] [--processes 1]

A score is priority customers missed, customers unserved, and minutes of travel and service, compared in that order.
The verdict is against the better peer, and minutes within 0.3% are a tie. Every plan is audited, and a peer's that
breaks a rule does not count. Our limit and VROOM's are on the clock, so keep a core free for each process.
VROOM shares its limit among its searches and often ends sooner, so the table gives the processor time that each used.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from itertools import product
from typing import NamedTuple

from drawn_days import KINDS, draw_day
from peer_solvers import pyvrp_plan, vroom_plan

from mdvrp_xl.model.plan import Plan, Score
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.warmup import compile_solver

TIE = 0.003
VERDICTS = ("more served", "shorter", "tie", "lost", "no valid peer")
HEADERS = ("Day", "Seed", "Customers", "Ours", "PyVRP", "VROOM", "Verdict", "Our driving over the better peer's")
TIME_HEADERS = ("Our CPU (s)", "PyVRP's over ours", "VROOM's over ours")


class Result(NamedTuple):
    score: Score
    driving: int
    cpu_seconds: float
    broken_rule: str

    def __str__(self) -> str:
        if self.broken_rule:
            return f"breaks a rule ({self.broken_rule})"
        return f"{self.score.priority_missed}, {self.score.unserved}, {self.score.seconds / MINUTE:.0f}"


def measure(day: Problem, solver: Callable[[], Plan]) -> Result:
    start = time.process_time()
    plan = solver()
    seconds = time.process_time() - start
    schedules, violations, score = audit(day, plan)
    return Result(score, sum(s.travel for s in schedules), seconds, violations[0].rule if violations else "")


def verdict(ours: Score, theirs: Score) -> str:
    if ours.missed != theirs.missed:
        return "more served" if ours < theirs else "lost"
    if abs(ours.seconds - theirs.seconds) <= TIE * theirs.seconds:
        return "tie"
    return "shorter" if ours < theirs else "lost"


def race(seconds: float, peer_seconds: float, entry: tuple[str, int]) -> tuple[str, str]:
    """The verdict, and the table's row."""
    kind, seed = entry
    day, full_plan = draw_day(kind, seed)
    compile_solver()  # A process that was spawned, not forked, has yet to load it.
    ours = measure(
        day,
        lambda: (
            solve(day, Settings(time_limit=seconds, threads=1, seed=seed, what_ifs=False, delay_protection="none")).plan
        ),
    )
    if ours.broken_rule:
        raise RuntimeError(f"Our plan for {kind}, seed {seed}, {ours}.")
    peers = (
        measure(day, lambda: pyvrp_plan(day, peer_seconds, seed, serve_all=full_plan is not None)),
        measure(day, lambda: vroom_plan(day, peer_seconds)),
    )
    best = min((peer for peer in peers if not peer.broken_rule), default=None)
    outcome = verdict(ours.score, best.score) if best else "no valid peer"
    driving = f"{ours.driving / best.driving:.3f}" if best and best.score.missed == ours.score.missed else ""
    times = (f"{ours.cpu_seconds:.1f}", *(f"{peer.cpu_seconds / ours.cpu_seconds:.1f}" for peer in peers))
    return outcome, row(kind, seed, len(day.customers), ours, *peers, outcome, driving, *times)


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="each draws another day of each kind")
    parser.add_argument("--seconds", type=float, default=2, help="our time limit")
    parser.add_argument("--multiple", type=float, default=10, help="each peer gets this many times as long")
    parser.add_argument("--processes", type=int, default=1, help="races that run side by side")
    options = parser.parse_args()
    if min(options.seconds, options.multiple, options.processes) <= 0 or min(options.seeds) < 0:
        parser.error("--seconds, --multiple and --processes must be above 0, and no seed below 0")
    peer_seconds = options.seconds * options.multiple
    compile_solver()
    peers = f"PyVRP {version('pyvrp')} and pyvroom {version('pyvroom')}"
    print(f"We get {options.seconds:g} s, and {peers} up to {peer_seconds:g} s each.\n")
    print(row(*HEADERS, *TIME_HEADERS), "|---" * len(HEADERS + TIME_HEADERS) + "|", sep="\n", flush=True)
    outcomes: Counter[str] = Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        entries = product(options.kinds, options.seeds)
        for outcome, line in pool.map(partial(race, options.seconds, peer_seconds), entries):
            outcomes[outcome] += 1
            print(line, flush=True)
    print(f"\nOf {outcomes.total()} races: {', '.join(f'{name} {outcomes[name]}' for name in VERDICTS)}.")


if __name__ == "__main__":
    main()
