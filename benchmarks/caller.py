"""How long a caller waits for slots, start-up included. Linux or macOS.

python benchmarks/caller.py [FILE.xlsx]

The office is made up: the sample's 150 jobs, planned for today, with 300 appointments over the next two weeks and four
weeks of history. The caller's row was typed after the plan. With a FILE, the workbook is kept there.
"""

import os
import resource
import statistics
import subprocess
import sys
import time
from datetime import date, datetime, timedelta
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import load_workbook

from mdvrp_xl import find_slots, plan_workbook
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import write_tabs

SAMPLE = Path(__file__).parent.parent / "samples" / "guelma-150.xlsx"
TODAY, APPOINTMENTS, CALLER, REPEATS = date(2099, 6, 1), 300, "CALLER", 7
# All that a click does in Python before its box opens. Excel's own part is to start Python and to save a copy.
CLICK = "import sys, mdvrp_xl.excel.actions, mdvrp_xl.excel.dispatch; from mdvrp_xl.cli import main; main()"


def office(path: Path) -> None:
    book = load_workbook(SAMPLE)
    next(row for row in book["Settings"] if row[0].value == "Plan date")[1].value = TODAY
    source = PlannerBook(SAMPLE)
    jobs, weekdays = source.rows(CUSTOMERS), source.settings_tab().settings.working_days
    days = [day for offset in range(-28, 15) if (day := TODAY + timedelta(offset)).weekday() in weekdays]
    history = book.create_sheet("Visit history")
    history.append(["Date", "Outcome", "ID", "Latitude", "Longitude", "Service (min)", "Priority", "Reported"])
    for day in (day for day in days if day < TODAY):
        for job in jobs:
            about = *job.position, job.service / 60, "Yes" * job.priority, datetime(*day.timetuple()[:3], 6)
            history.append([day, "Done", f"{job.id}-{day:%m%d}", *about])
    book.save(path)

    coming = cycle(day for day in days if day > TODAY)
    booked = [
        {"id": f"B{n}", "place": job.id, "latitude": job.latitude, "longitude": job.longitude, "service": job.service}
        | {"visit_date": day, "earliest": (8 + 4 * (n % 3 > 0)) * 3600, "latest": (12 + 4 * (n % 3 > 0)) * 3600}
        for n, (job, day) in enumerate(islice(zip(cycle(jobs), coming, strict=False), APPOINTMENTS))
    ]
    add(path, booked)
    plan_workbook(path, effort="quick")
    add(path, [{"id": CALLER, "latitude": 36.47, "longitude": 7.45, "service": 2400, "status": "on hold"}])


def add(path: Path, rows: list[dict[str, object]]) -> None:
    book = PlannerBook(path)
    editor = TableEditor(table := book.table(CUSTOMERS))
    for number, row in zip(table.free_rows(), rows, strict=False):
        for name, value in row.items():
            editor.set(number, name, value)
    write_tabs(book.original, None, None, editor.edits)


def seconds(arguments: list[str]) -> tuple[float, float]:
    """On the clock and on the processors."""
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
    wall, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(kept: str = "") -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed copy has its bytecode.
    with TemporaryDirectory() as folder:
        office(path := Path(kept or Path(folder, "office.xlsx")))
        print(len(find_slots(path, CALLER)["slots"]), "slots")
        for name, start in (("command", ["-m", "mdvrp_xl"]), ("with the buttons' imports", ["-c", CLICK])):
            runs = [seconds([*start, "slots", str(path), CALLER]) for _ in range(REPEATS)]
            wall, cpu = map(statistics.median, zip(*runs, strict=True))
            print(f"{name:26}{wall:5.2f} s, CPU {cpu:5.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
