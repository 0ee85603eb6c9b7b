"""Processor time, memory and file size on a big made-up day, beside another checkout's. Linux or macOS.

python benchmarks/big_day.py [--customers 3000] [--teams 500] [--against FOLDER] [--only limited|default]

Each checkout gets the same workbook, runs `matrix` on it, compiles on a small day, and then plans.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from openpyxl import Workbook

RUNS = {"limited": ["--time-limit", "2"], "default": []}


class Figures(NamedTuple):
    seconds: float
    peak_mb: float


def draw_day(path: Path, customers: int, teams: int, seed: int = 1) -> None:
    """Towns in a region of 110 by 90 km, with a little more work than the teams can do."""
    rng = np.random.default_rng(seed)
    towns = np.array([36.0, 7.0]) + rng.random((max(2, teams // 20), 2))
    book = Workbook(write_only=True)
    tabs = {name: book.create_sheet(name) for name in ("Customers", "Depots", "Teams", "Settings")}
    tabs["Customers"].append(["ID", "Name", "Latitude", "Longitude", "Service (min)", "Priority"])
    for number in range(customers):
        position = rng.normal(rng.choice(towns), rng.choice([0.02, 0.08])).round(5).tolist()
        service = round(rng.uniform(0.5, 1.5) * 450 * teams / customers)
        priority = "Yes" if rng.random() < 0.2 else "No"
        tabs["Customers"].append([f"C{number}", f"Made-up customer {number}", *position, service, priority])
    tabs["Depots"].append(["ID", "Latitude", "Longitude"])
    for number, town in enumerate(towns.round(5).tolist()):
        tabs["Depots"].append([f"D{number}", *town])
    tabs["Teams"].append(["ID", "Depot"])
    for number in range(teams):
        tabs["Teams"].append([f"T{number}", f"D{number % len(towns)}"])
    tabs["Settings"].append(["Setting", "Value"])
    tabs["Settings"].append(["Road source", "estimate"])
    tabs["Settings"].append(["Delay protection", "none"])  # Stated, so that every release plans the same day.
    book.save(path)


def command(checkout: Path, *arguments: object) -> Figures:
    line = [sys.executable, "-m", "mdvrp_xl", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    child = subprocess.Popen(line, cwd=checkout, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"Failed in {checkout}: {' '.join(line)}")
    return Figures(used.ru_utime + used.ru_stime, used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))


def measure(checkout: Path, customers: int, teams: int, runs: list[str]) -> dict[str, float]:
    """Prints a line for each command, and returns its processor seconds."""
    seconds = {}

    def show(name: str, figures: Figures, book: Path, more: str = "") -> None:
        seconds[name] = figures.seconds
        cost = f"{figures.seconds:6.1f} s {figures.peak_mb:5.0f} MB, file {book.stat().st_size / 1e6:6.1f} MB"
        print(f"{checkout.name:12}{name:8}{cost}{more}", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        small, day, planned, answer = (Path(folder, name) for name in ("s.xlsx", "d.xlsx", "p.xlsx", "p.json"))
        draw_day(small, 30, 5)
        command(checkout, "run", small)
        draw_day(day, customers, teams)
        show("matrix", command(checkout, "matrix", day), day)
        for name in runs:
            planned.unlink(missing_ok=True)
            figures = command(checkout, "run", day, "--output", planned, "--json", answer, *RUNS[name])
            kpis = json.loads(answer.read_text(encoding="utf-8"))["kpis"]
            show(name, figures, planned, f", {kpis['served']} of {kpis['customers']} served")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--customers", type=int, default=3000)
    parser.add_argument("--teams", type=int, default=500)
    parser.add_argument("--against", type=Path)
    parser.add_argument("--only", choices=RUNS)
    options = parser.parse_args()
    day = options.customers, options.teams, [options.only] if options.only else list(RUNS)
    ours = measure(Path(__file__).resolve().parent.parent, *day)
    if options.against:
        theirs = measure(options.against.resolve(), *day)
        print("Processor time, as a share of theirs:", ", ".join(f"{n} {ours[n] / theirs[n]:.2f}" for n in ours))


if __name__ == "__main__":
    main()
