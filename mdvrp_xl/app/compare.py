"""Compare: what an office gains over fixed zones, on its own day."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from mdvrp_xl.app.day_loader import Overrides, load_day
from mdvrp_xl.app.solve import audited
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import FigureSheet, Report
from mdvrp_xl.output import render_sheets
from mdvrp_xl.presentation.comparison import COMPARISON, Approach, approach_name, comparison_sheet
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.workbook.door import open_to_write
from mdvrp_xl.xlsx.writer import Saved, check_writable, write_tabs


def compare_workbook(
    path: Path, output: Path | None, overrides: Overrides, on_progress: ProgressCallback = no_progress
) -> tuple[FigureSheet, Saved]:
    """Saves the comparison as the tab Comparison, and leaves every other as it is."""
    with open_to_write(path, output) as book:
        day = load_day(book, overrides, on_progress).day
        check_writable(book.original, [COMPARISON], output)
        sheet = compare(day, on_progress)
        return sheet, write_tabs(book.original, render_sheets([sheet]), output)


def compare(day: Day, on_progress: ProgressCallback = no_progress) -> FigureSheet:
    """Plans the day in each way. Fixed zones get the best method too, so that only freedom makes the gain."""
    zoned, free = _with_usual_depots(day.problem), replace(day.problem, assignment="free")
    problems: dict[Approach, Problem] = {"depot": replace(zoned, assignment="depot"), "paper": free, "best": free}
    if any(customer.team is not None for customer in zoned.customers):
        problems = {"team": replace(zoned, assignment="team"), **problems}
    reports: dict[Approach, Report] = {}
    for approach, problem in problems.items():

        def tell(progress: Progress, approach: Approach = approach) -> None:
            share = None if progress.fraction is None else (len(reports) + progress.fraction) / len(problems)
            on_progress(Progress(f"{approach_name(approach)}: {progress.text}", share))

        plain = dict.fromkeys(("what_ifs", "prove", "even_workloads", "priority_early"), False)
        settings = day.settings.model_copy(
            update=plain | {"delay_protection": "none", "method": "paper" if approach == "paper" else "best"}
        )
        solution = solve(problem, settings, tell)
        if solution.interrupted:
            raise KeyboardInterrupt  # A comparison with one search cut short would mislead.
        reports[approach] = audited(replace(day, problem=problem), solution)
    return comparison_sheet(day, reports)


def _with_usual_depots(problem: Problem) -> Problem:
    """Gives a customer with no usual depot or team to the nearest depot that has enough teams at work."""
    at_work = Counter(team.depot for team in problem.teams if team.available)

    def nearest(index: int, teams: int) -> int:
        depots = [depot for depot in sorted(at_work) if at_work[depot] >= teams] or sorted(at_work) or [0]
        return depots[problem.travel[depots, problem.node(index)].argmin()]

    customers = (
        replace(job, depot=nearest(index, job.teams_needed)) if job.depot is None and job.team is None else job
        for index, job in enumerate(problem.customers)
    )
    return replace(problem, customers=tuple(customers))
