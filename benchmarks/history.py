"""How much longer each command takes after 90 days of 150 tickets than on day 5.

python benchmarks/history.py [--days 90] [--repeats 1] [--resave]

The tickets are made up. Four days are run in full, with Road source = estimate, by which time the matrices have
reached the size that they keep. The later workbook is that one, with the earlier days added to its History. Each
command is timed as a process of its own. The exit code is 1 if any takes over twice as long.
"""

import argparse
import csv
import shutil
import subprocess
import sys
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from openpyxl import Workbook

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.next_day import prepare_next_day, save_next_day
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.workbook.change import write_change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change

TICKETS, TEAMS, DAYS_RUN = 150, 15, 4
FIRST_DAY = date(2099, 6, 1)
COMMANDS = {
    "import": "import ../export.csv day.xlsx",
    "check": "check day.xlsx",
    "run": "run day.xlsx",
    "send": "send day.xlsx --drafts drafts",
    "check --routes": "check day.xlsx --routes",
    "replan": "replan day.xlsx --at 11:00",
    "report": "report day.xlsx",
    "next-day": "next-day day.xlsx --output next.xlsx",
}


def empty_book(path: Path, days: int) -> Path:
    settings = {"Plan date": FIRST_DAY, "Road source": "estimate", "Effort": "quick", "Working days": "Mon-Sun"}
    tabs = {
        "Customers": [["ID", "Name", "Address", "Phone", "Latitude", "Longitude", "Service (min)", "Reported", "Type"]],
        "Depots": [["ID", "Latitude", "Longitude"], ["D", 36.46, 7.43]],
        "Teams": [["ID", "Depot", "Email"], *([f"T{n}", "D", f"t{n}@example.com"] for n in range(TEAMS))],
        "Settings": [["Setting", "Value"], *settings.items(), ["History (days)", days]],
    }
    book = Workbook(write_only=True)
    for name, rows in tabs.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def export(path: Path, day: int) -> Path:
    random, morning = np.random.default_rng(day), datetime.combine(FIRST_DAY + timedelta(day), datetime.min.time())
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["ID", "Name", "Address", "Phone", "Latitude", "Longitude", "Service", "Reported", "Type"])
        for n in range(day * TICKETS, (day + 1) * TICKETS):
            where = np.round(random.uniform((36.36, 7.33), (36.56, 7.53)), 5)
            reported = morning - timedelta(minutes=int(random.integers(900)))
            job = (random.choice([15, 20, 30]), reported, random.choice(["Repair", "Install", "Survey"]))
            writer.writerow([f"J{n}", f"Customer {n}", f"{n} Long Street", f"+213 555 {n:06}", *where, *job])
    return path


def fifth_morning(folder: Path, days: int) -> Path:
    book = empty_book(folder / "0.xlsx", days)
    for day in range(DAYS_RUN):
        import_file(export(folder / "export.csv", day), book)
        run_workbook(book, overrides={"time_limit": 1})
        book = save_next_day(prepare_next_day(PlannerBook(book)), folder / f"{day + 1}.xlsx").path
    export(folder / "export.csv", DAYS_RUN)
    return book


def with_earlier_days(path: Path, output: Path, days: int) -> Path:
    book = PlannerBook(path)
    real, earlier = book.history.visits(), []
    for n in range((days - DAYS_RUN) * TICKETS):
        visit, day = real[n % len(real)], FIRST_DAY - timedelta(1 + n // TICKETS)
        shift, position = visit.day - day, (36.36 + n / 1e5, 7.33 + n / 1e5)
        own = {"id": f"E{n}", "name": f"Client {n}", "address": f"{n} Short Street", "phone": f"+213 556 {n:06}"}
        dates = {"day": day, "reported": visit.reported - shift, "due": visit.due - shift}
        earlier.append(visit._replace(**own, **dates, position=position))
    print(
        f"Visit history has {len(real):,} rows on day 5, and {len(real) + len(earlier):,} after {days} days.",
        flush=True,
    )
    return write_change(book.original, history_change(book, earlier)[0], output).path


def resaved(path: Path) -> Path:
    """As a spreadsheet program stores it, with the texts of all tabs in one list."""
    folder = path.parent / "resaved"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True)
    return folder / path.name


def seconds(folder: Path, line: str) -> float:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "mdvrp_xl", *line.split()], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{line} failed:\n{done.stdout}{done.stderr}")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=90)
    parser.add_argument("--repeats", type=int, default=1, help="the least time of so many counts")
    parser.add_argument("--resave", action="store_true", help="have LibreOffice save both workbooks first")
    options = parser.parse_args()
    least = np.full((len(COMMANDS), 2), np.inf)
    with TemporaryDirectory() as name:
        early = fifth_morning(folder := Path(name), options.days)
        books = [early, with_earlier_days(early, folder / "late.xlsx", options.days)]
        books = [resaved(book) for book in books] if options.resave else books
        for repeat in range(options.repeats):
            places = [folder / f"{book.stem} {repeat}" for book in books]
            for book, place in zip(books, places, strict=True):
                place.mkdir()
                shutil.copy(book, place / "day.xlsx")
            least = np.minimum(least, [[seconds(place, line) for place in places] for line in COMMANDS.values()])
    print(f"| Command | Day 5 (s) | After {options.days} days (s) | Ratio |\n|---|---|---|---|")
    for command, (before, after) in zip(COMMANDS, least, strict=True):
        print(f"| `{command}` | {before:.2f} | {after:.2f} | {after / before:.2f} |")
    sys.exit(int((least[:, 1] > 2 * least[:, 0]).any()))


if __name__ == "__main__":
    main()
