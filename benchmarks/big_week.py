"""Time and memory of Plan day with a big made-up backlog, looking ahead and for one day. Linux or macOS.

python benchmarks/big_week.py [--jobs 2000] [--teams 100] [--keep BOOK]

About 11 tickets come in for each team and day, and the history has a week of them. All other settings are the defaults.
"""

import argparse
import json
import shutil
import time
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from big_day import command
from plain_book import save_tabs

MONDAY, A_DAY = date(2027, 3, 1), 11
DAYS_TO_DUE, SHARES = (0, 2, 7, 14), (0.15, 0.4, 0.3, 0.15)


def draw_office(path: Path, jobs: int, teams: int, days_ahead: int) -> None:
    rng = np.random.default_rng(1)
    towns = np.array([36.0, 7.0]) + rng.random((max(2, teams // 10), 2))

    def ticket(name: str, day: date, age: int = 0) -> list:
        position = rng.normal(rng.choice(towns), rng.choice([0.02, 0.08])).round(5).tolist()
        days = int(rng.choice(DAYS_TO_DUE, p=SHARES))
        reported = day - timedelta(min(age, days))
        return [
            name,
            *position,
            int(rng.integers(15, 55)),
            "No" if days else "Yes",
            reported,
            reported + timedelta(days),
        ]

    heads = ["ID", "Latitude", "Longitude", "Service (min)", "Priority", "Reported", "Due"]
    past = [MONDAY - timedelta(days) for days in range(3, 8) for _ in range(A_DAY * teams)]
    tabs = {
        "Customers": [heads, *(ticket(f"C{n}", MONDAY, 3 * (n % 4 == 0)) for n in range(jobs))],
        "Depots": [heads[:3], *([f"D{n}", *town] for n, town in enumerate(towns.round(5).tolist()))],
        "Teams": [["ID", "Depot"], *([f"T{n}", f"D{n % len(towns)}"] for n in range(teams))],
        "History": [["Date", *heads], *([day, *ticket(f"H{n}", day)] for n, day in enumerate(past))],
        "Settings": [
            ["Setting", "Value"],
            ["Road source", "estimate"],
            ["Plan date", MONDAY],
            ["Days ahead", days_ahead],
        ],
    }
    save_tabs(tabs, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--teams", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="where to keep the planned workbook")
    options, checkout, seconds = parser.parse_args(), Path(__file__).resolve().parent.parent, []
    with TemporaryDirectory() as folder:
        book, answer = Path(folder, "office.xlsx"), Path(folder, "plan.json")
        draw_office(book, 30, 2, 5)
        command(checkout, "run", book)  # to compile
        for days_ahead in (1, 5):
            draw_office(book, options.jobs, options.teams, days_ahead)
            began = time.perf_counter()
            cpu, peak = command(checkout, "run", book, "--json", answer)
            seconds.append(time.perf_counter() - began)
            plan = json.loads(answer.read_text(encoding="utf-8"))
            counts = f"{plan['kpis']['served']} served, {len(plan['at_risk'])} at risk"
            print(f"Days ahead {days_ahead}: {seconds[-1]:.1f} s, {cpu:.1f} s of CPU, {peak:.0f} MB, {counts}")
        print(f"Ratio on the clock: {seconds[1] / seconds[0]:.2f}")
        if options.keep:
            shutil.copy(book, options.keep)


if __name__ == "__main__":
    main()
