"""How often the arrival windows on Routes hold, on days that the planner's own simulation has not seen.

python benchmarks/arrivals.py BOOK... [--days 2000]

Each workbook must hold a plan. Its routes are driven one day at a time by the rules in docs/results.md, with other
random numbers than the planner's. A skipped stop counts as a window that did not hold.
"""

import argparse
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import mean, quantiles

from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.units import GRACE, MINUTE
from mdvrp_xl.workbook.door import PlannerBook


def varied(seconds: int, spread: float, random: Random) -> float:
    variance = math.log(1 + (spread / 100) ** 2)
    return seconds * random.lognormvariate(-variance / 2, math.sqrt(variance))


def one_day(report: Report, schedule: Schedule, random: Random) -> Iterator[tuple[int, float]]:
    """Each job that is begun, and when. For a first plan with single windows and no break on site."""
    problem, settings = report.day.problem, report.day.settings
    team = problem.teams[schedule.team]
    now, here, rule = float(team.start), team.start_node, team.break_rule
    break_leg = schedule.break_.before if schedule.break_ else len(schedule.visits)
    for at, visit in enumerate(schedule.visits):
        job, node = problem.customers[visit.customer], problem.node(visit.customer)
        leg = int(problem.travel[here, node])
        expected, ready, owed = now + leg, now + varied(leg, settings.travel_spread, random), rule
        if rule and (at >= break_leg or max(expected, job.earliest) + job.service > rule.latest):
            expected, ready = (max(time, rule.earliest) + rule.length for time in (expected, ready))
            owed = None
        back = max(expected, job.earliest) + job.service + int(problem.travel[node, team.end_node])
        back += owed.length if owed and back > owed.latest else 0
        if back <= team.end + min(team.overtime, team.overtime_in(schedule)) + GRACE:
            yield visit.customer, (start := max(ready, job.earliest))
            now, here, rule = start + varied(job.service, settings.job_spread, random), node, owed


def shares_kept(report: Report, days: int) -> dict[int, tuple[float, float]]:
    """By customer: the share of all days on which its window holds, and of those on which the team comes."""
    random, windows = Random(1), report.risk.arrivals
    visited, kept = Counter[int](), Counter[int]()
    for schedule in report.schedules * days:
        for customer, start in one_day(report, schedule, random):
            visited[customer] += 1
            kept[customer] += windows[customer].first <= start <= windows[customer].last
    return {customer: (kept[customer] / days, kept[customer] / count) for customer, count in visited.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", type=Path, nargs="+")
    parser.add_argument("--days", type=int, default=2000)
    options = parser.parse_args()
    for book in options.books:
        report = check_edits(PlannerBook(book)).report
        windows, shares = report.risk.arrivals, shares_kept(report, options.days)
        safe = [shares[c][0] for c in shares if windows[c].chance >= 0.9]
        others = [shares[c] for c in shares if windows[c].chance < 0.9]
        widths = quantiles([(window.last - window.first) / MINUTE for window in windows.values()], n=10)
        print(f"{book.name}: {len(windows)} stops, median width {widths[4]:.0f} min, 9 in 10 within {widths[8]:.0f}")
        print(
            f"  {len(safe)} with a Chance of 90% or more: kept on {mean(safe):.1%} of days, the worst {min(safe):.1%}"
        )
        if others:
            of_all, of_visits = map(mean, zip(*others, strict=True))
            print(f"  {len(others)} others: kept on {of_all:.1%} of days, and {of_visits:.1%} of those with a visit")


if __name__ == "__main__":
    main()
