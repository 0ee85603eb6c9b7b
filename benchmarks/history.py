"""How much longer each command takes after a year of 150 tickets a day than on day 5.

python benchmarks/history.py [--days 365] [--repeats 1] [--resave]

The tickets are made up. Four days are run in full in one workbook, with Road source = estimate, by which time the
matrices have reached the size that they keep. The later workbook is that one, with the earlier days added to its
History, so that closing a day also drops the oldest. Each command is timed as a process of its own. The exit code is
1 if any takes over twice as long.
"""

import argparse
import csv
import shutil
import subprocess
import sys
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
from plain_book import save_tabs

from mdvrp_xl.workbook.change import write_change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs

TICKETS, TEAMS, DAYS_RUN = 150, 15, 4
FIRST_DAY = date(2099, 6, 1)
BOOK = "office.xlsx"
IMPORT, SEND, NEXT_DAY = f"import ../export.csv {BOOK}", f"send {BOOK} --drafts drafts", f"next-day {BOOK}"
DAY_LONG = {
    "`import`": IMPORT,
    "`check`": f"check {BOOK}",
    "`run`": f"run {BOOK}",
    "`send`": SEND,
    "`check --routes`": f"check {BOOK} --routes",
    "`replan`": f"replan {BOOK} --at 11:00",
    "`report`": f"report {BOOK}",
}
LINES = [*DAY_LONG, "`next-day`", "`import` that closes yesterday"]


def empty_book(path: Path, days: int) -> Path:
    settings = {"Plan date": FIRST_DAY, "Road source": "estimate", "Effort": "quick", "Working days": "Mon-Sun"}
    settings |= {"History (days)": days, "Unreported jobs": "done", "Managers": "boss@example.com"}
    tabs = {
        "Customers": [["ID", "Name", "Address", "Phone", "Latitude", "Longitude", "Service (min)", "Reported", "Type"]],
        "Depots": [["ID", "Latitude", "Longitude"], ["D", 36.46, 7.43]],
        "Teams": [["ID", "Depot", "Email"], *([f"T{n}", "D", f"t{n}@example.com"] for n in range(TEAMS))],
        "Settings": [["Setting", "Value"], *settings.items()],
    }
    save_tabs(tabs, path)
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
    (office := folder / "office").mkdir()
    book = empty_book(office / BOOK, days)
    for day in range(DAYS_RUN):
        export(folder / "export.csv", day)
        for line in (IMPORT, f"run {BOOK} --time-limit 1", SEND, NEXT_DAY):
            seconds(office, line)
    return Path(shutil.copy(book, folder / "early.xlsx"))


def with_earlier_days(path: Path, output: Path, days: int) -> Path:
    """Adds visits that the teams have reported and timed, which give the report the most to count."""
    book, random = PlannerBook(path), np.random.default_rng(0)
    real, earlier = book.history.visits(), []
    for n in range((days - DAYS_RUN) * TICKETS):
        visit, day = real[n % len(real)], FIRST_DAY - timedelta(days - DAYS_RUN - n // TICKETS)
        shift, position = visit.day - day, (36.36 + n / 1e6, 7.33 + n / 1e6)
        own = {"id": f"E{n}", "name": f"Client {n}", "address": f"{n} Short Street", "phone": f"+213 556 {n:06}"}
        dates = {"day": day, "reported": visit.reported - shift, "due": visit.due - shift}
        dates |= {"planned_end": visit.planned_end - shift, "ended": visit.planned_end - shift}
        said = {"assumed": False, "actual_minutes": round(visit.planned_minutes * random.lognormal(0, 0.3))}
        said |= {"outcome": "failed", "remark": "Nobody at home"} if n % 20 == 0 else {}
        earlier.append(visit._replace(**own, **dates, **said, position=position))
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


def fifth_day(folder: Path, books: list[Path]) -> list[list[float]]:
    """The times of each line in each workbook. The two take turns, so that other load falls on both alike."""
    places = [Path(mkdtemp(dir=folder)) for _book in books]
    for book, place in zip(books, places, strict=True):
        shutil.copy(book, place / BOOK)
    export(folder / "export.csv", DAYS_RUN)
    times = [[seconds(place, line) for place in places] for line in DAY_LONG.values()]
    mornings = [Path(shutil.copytree(place, f"{place} next")) for place in places]
    times.append([seconds(place, NEXT_DAY) for place in places])
    export(folder / "export.csv", DAYS_RUN + 1)
    plan_date = TabEdit.of_cells("Settings", {(2, 2): FIRST_DAY + timedelta(DAYS_RUN + 1)})
    for place in mornings:
        write_tabs(snapshot(place / BOOK), None, edits=[plan_date])
    times.append([seconds(place, IMPORT) for place in mornings])
    for place in (*places, *mornings):
        if FIRST_DAY + timedelta(DAYS_RUN) not in PlannerBook(place / BOOK).history.column("day").values():
            sys.exit("The fifth day was not closed, so the times do not count.")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--repeats", type=int, default=1, help="the least time of so many counts")
    parser.add_argument("--resave", action="store_true", help="have LibreOffice save both workbooks first")
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        early = fifth_morning(folder := Path(name), options.days)
        books = [early, with_earlier_days(early, folder / "late.xlsx", options.days)]
        books = [resaved(book) for book in books] if options.resave else books
        least = np.min([fifth_day(folder, books) for _repeat in range(options.repeats)], axis=0)
    print(f"| Command | Day 5 (s) | After {options.days} days (s) | Ratio |\n|---|---|---|---|")
    for command, (before, after) in zip(LINES, least, strict=True):
        print(f"| {command} | {before:.2f} | {after:.2f} | {after / before:.2f} |")
    sys.exit(int((least[:, 1] > 2 * least[:, 0]).any()))


if __name__ == "__main__":
    main()
