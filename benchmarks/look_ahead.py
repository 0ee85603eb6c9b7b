"""Four weeks of an office: looking ahead against day by day, PyVRP day by day, and a plan made with hindsight.

python benchmarks/look_ahead.py ../shared/yardstick [--peer-seconds 4] [--sweeps 3] [OFFICE ...] [Setting=Value ...]

An office is one of the yardstick's weeks.py, or REGION:TICKETS:SEED. Each morning is planned by the installed command.
PyVRP gets the jobs that are due as priority ones. Hindsight starts from the plans that looked ahead, knows every ticket
of the four weeks, and plans three days at a time again and again. It may leave a team idle and a job waiting until due.
"""

import argparse
import subprocess
import sys
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.solver.core.budget import Budget, cores
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.search.improve import SearchParams, improve

DAYS, AT_A_TIME, ITERATIONS_PER_JOB = 20, 3, 2_000


class Recorder:
    """Plans as another planner does, and keeps each morning's input and its routes of tickets."""

    def __init__(self, planner) -> None:
        self.planner, self.days, self.mornings = planner, [], []

    def __call__(self, region, tickets, today, past):
        routes = self.planner(region, tickets, today, past)
        self.days.append([[tickets[node - region.depots] for node in route] for route in routes])
        self.mornings.append((region, list(tickets), today, past))
        return routes


def time_ratio(lived: Recorder, settings: dict[str, str]) -> float:
    """The whole command when it looks ahead, over the same for one day: the worst of three mornings."""
    weeks, ratios = import_module("weeks"), []
    for morning in lived.mornings[weeks.WARM_UP :: 7]:
        seconds = []
        for own in ({"Days ahead": "1"}, {}):
            sheets = weeks.workbook(*morning)
            sheets["Settings"] += map(list, (settings | own).items())
            with TemporaryDirectory() as folder:
                import_module("days").save(sheets, book := Path(folder, "day.xlsx"))
                began = time.perf_counter()
                subprocess.run(["mdvrp-xl", "run", book], capture_output=True, check=False)
                seconds.append(time.perf_counter() - began)
        ratios.append(seconds[1] / seconds[0])
    return max(ratios)


def pyvrp_day_by_day(seconds: float):
    def plan(region, tickets, today, _past):
        day = import_module("weeks").as_day(region, tickets)
        is_due = np.array([False] * region.depots + [ticket.due <= today for ticket in tickets])
        return import_module("peers").pyvrp(replace(day, priority=is_due), seconds)

    return plan


def hindsight(lived: Recorder, sweeps: int):
    """Plans the counted days anew. No job is lost, and those that were open at the end may be added."""
    weeks, days = import_module("weeks"), list(lived.days)
    region, seen = lived.mornings[0][0], {ticket for morning in lived.mornings for ticket in morning[1]}
    for sweep in range(sweeps):
        for first in range(weeks.WARM_UP, DAYS - AT_A_TIME + 1):
            done = {ticket for day in days for route in day for ticket in route}
            span = range(first, first + AT_A_TIME)
            extra = sorted(ticket for ticket in seen - done if ticket.reported <= span[-1])
            days[first : span.stop] = _planned_together(region, span, days[first : span.stop], extra, sweep)

    def replay(region, tickets, today, _past):
        return [[region.depots + tickets.index(ticket) for ticket in route] for route in days[today]]

    return replay


def _planned_together(region, span: range, days: list, extra: list, seed: int) -> list:
    """Each team on each day is a team of its own. Skills say on which days a ticket may be done."""
    routes = [route for day in days for route in day]
    planned = {ticket: day for day, own in zip(span, days, strict=True) for route in own for ticket in route}
    tickets = [*planned, *extra]

    def job(ticket) -> Customer:
        last = max(ticket.due, planned.get(ticket, span[0]))
        skills = frozenset({f"from {max(ticket.reported, span[0])}", f"by {min(last, span[-1])}"})
        return Customer(ticket.name, ticket.service, priority=ticket in planned, skills=skills)

    def skills(day: int) -> frozenset[str]:
        return frozenset([*(f"from {d}" for d in span if d <= day), *(f"by {d}" for d in span if d >= day)])

    teams = tuple(Team("", int(home), skills=skills(day)) for day in span for home in region.home)
    travel = import_module("weeks").as_day(region, tickets).travel.astype(np.int32)
    packed = pack(Problem((Depot(""),) * region.depots, teams, tuple(map(job, tickets)), travel))
    start = packed.tours(tuple(tuple(map(tickets.index, route)) for route in routes))
    params = SearchParams(ITERATIONS_PER_JOB * len(tickets), seed, chains=2, warm_start=True)
    found = [
        [tickets[i] for i in route] for route in packed.plan(improve(packed.instance, start, params, Budget(cores())))
    ]
    return [found[at : at + len(region.home)] for at in range(0, len(found), len(region.home))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("yardstick")
    parser.add_argument("words", nargs="*", metavar="OFFICE or Setting=Value")
    parser.add_argument("--peer-seconds", type=float, default=4, help="for each day; 0 leaves PyVRP out")
    parser.add_argument("--sweeps", type=int, default=3, help="of hindsight over the weeks; 0 leaves it out")
    options = parser.parse_intermixed_args()
    sys.path.insert(0, options.yardstick)
    weeks, settings = import_module("weeks"), dict(word.split("=") for word in options.words if "=" in word)
    print("| Office | Plan | Driving for each job | Jobs a day | Days waited | Late, priority missed | Time |")
    print("|---" * 7 + "|")
    for name in [word for word in options.words if "=" not in word] or weeks.OFFICES:
        region, *numbers = name.split(":")
        office = weeks.Office(region, *map(int, numbers)) if numbers else weeks.OFFICES[name]
        base = weeks.live(office, weeks.product(settings | {"Days ahead": "1"}), DAYS)
        print(_row(name, "Day by day", base, base), flush=True)
        outcome = weeks.live(office, ahead := Recorder(weeks.product(settings)), DAYS)
        print(_row(name, "Looking ahead", outcome, base, time_ratio(ahead, settings)), flush=True)
        if options.peer_seconds:
            print(
                _row(name, "PyVRP, day by day", weeks.live(office, pyvrp_day_by_day(options.peer_seconds), DAYS), base)
            )
        if options.sweeps:
            print(_row(name, "Hindsight", weeks.live(office, hindsight(ahead, options.sweeps), DAYS), base))


def _row(name: str, plan: str, outcome, base, ratio: float | None = None) -> str:
    change = "" if outcome is base else f" ({outcome.driving_a_job / base.driving_a_job - 1:+.1%})"
    cells = f"{outcome.driving_a_job:.1f} min{change}", outcome.done_a_day, f"{outcome.days_waited:.2f}"
    missed, took = f"{outcome.late}, {outcome.priority_missed}", f"× {ratio:.2f}" if ratio else ""
    return "| " + " | ".join(map(str, (f"`{name}`", plan, *cells, missed, took))) + " |"


if __name__ == "__main__":
    main()
