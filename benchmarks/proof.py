"""The gap that `run --prove` leaves on the yardstick's days, and the seconds that the whole warm command takes.

python benchmarks/proof.py ../shared/yardstick [DAY...]
"""

import importlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from mdvrp_xl.solver.warmup import compile_solver


def main(yardstick: str, *names: str) -> None:
    sys.path.insert(0, yardstick)
    sys.dont_write_bytecode = True
    days = importlib.import_module("days")
    compile_solver()
    print("| Day | Priority missed | Served | At most | Gap | Seconds |\n|---|---|---|---|---|---|")
    for name in names or days.DAYS:
        with tempfile.TemporaryDirectory() as folder:
            book = Path(folder, "day.xlsx")
            tabs = days.tabs(days.build(days.DAYS[name]))
            tabs["Settings"] += [["Delay protection", "none"], ["Appointments first", "No"]]
            days.save(tabs, book)
            command, began = [sys.executable, "-m", "mdvrp_xl", "run", book, "--prove", "--json", "-"], time.time()
            kpis = json.loads(subprocess.run(command, capture_output=True).stdout)["kpis"]
        served, most = kpis["served"], kpis["most_servable"]
        bound = "none | " if most is None else f"{most} | {most - served}"
        missed = kpis["priority"] - kpis["priority_served"]
        print(f"| {name} | {missed} | {served} | {bound} | {time.time() - began:.0f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
