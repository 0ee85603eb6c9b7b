"""The study: the paper's experiments on a workbook's day, written to a new workbook."""

from collections.abc import Sequence
from pathlib import Path

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.links import linked_jobs
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.report import FigureSheet
from mdvrp_xl.output import render_sheets
from mdvrp_xl.solver.core.budget import cores
from mdvrp_xl.study.baselines import CLUSTERINGS, ON_COORDINATES
from mdvrp_xl.study.design import SIZES, Experiment, experiments
from mdvrp_xl.study.tables import StudyResults
from mdvrp_xl.study.trials import Trial, run_trials, variant_of
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.xlsx.writer import as_file, write_whole


def study_workbook(
    path: Path,
    output: Path | None,
    names: Sequence[str],
    seeds: int,
    threads: int | None,
    on_progress: ProgressCallback = no_progress,
) -> Path:
    """Runs the named experiments on the workbook's day, and returns the path of the new workbook."""
    day = load_day(PlannerBook(path), on_progress=on_progress).day
    problem, output = day.problem, output or path.with_name(f"{path.stem} study.xlsx")
    if output.exists() or output.suffix.lower() != ".xlsx" or not output.absolute().parent.is_dir():
        message = f"The study needs a new .xlsx file in a folder that exists, not {output}."
        raise InputError([Diagnostic(message, options=("output",))])
    if not problem.customers or not any(team.available for team in problem.teams):
        raise InputError("The study needs customers and an available team.")
    located = all(customer.position for customer in problem.customers)
    chosen = _chosen(experiments([name for name in CLUSTERINGS if located or name != ON_COORDINATES]), names)
    trials = list(dict.fromkeys(trial for experiment in chosen for trial in experiment.trials(seeds)))
    results = StudyResults(run_trials(problem, day.settings.paper, trials, threads or cores(), on_progress), seeds)
    about = FigureSheet("About", f"The study of {path.name}", _about(problem, seeds, len(trials), located), ())
    write_whole(output, as_file(render_sheets([about, *map(results.sheet, chosen), results.runs()])))
    return output


def _chosen(known: Sequence[Experiment], names: Sequence[str]) -> list[Experiment]:
    """The experiments with these names, or all if none is named. '3' stands for 3a to 3e."""
    labels = {experiment.name: {experiment.name, experiment.name[0]} for experiment in known}
    if unknown := set(names).difference(*labels.values()):
        choices = ", ".join(experiment.name for experiment in known)
        raise InputError(f"There is no experiment {', '.join(sorted(unknown))}. Choose from {choices}.")
    return [experiment for experiment in known if not names or labels[experiment.name] & set(names)]


def _about(problem: Problem, seeds: int, runs: int, located: bool) -> tuple[str, ...]:
    sizes = (f"{name} {len(variant_of(problem, Trial(**fields)).customers)}" for name, fields in SIZES.items())
    lines = [
        'The experiments of Bouchbout et al., "A Three-Stage Approach for the Multi-Depot VRP with Priority '
        'Requests", Applied Sciences 16(11), 5188, 2026.',
        f"Customers: {', '.join(sizes)}. The smaller days are random parts of the large one, which is used "
        "where no size is named.",
        f"{runs} runs. Each figure is a mean over {seeds} seeds, and over half as many in experiment 6.",
        "Priority customers are drawn at random for each seed, in place of the workbook's. Due dates are ignored.",
        "C, S and R are priority in construction, in selection and in repair. Aware has all three, and Blind none.",
        '"With stage 4" is the best method at quick effort.',
    ]
    if linked_jobs(problem):
        lines.append(
            "The paper has no After and no Teams needed, so both are left aside. A job for several teams counts as one "
            "that any team can do."
        )
    if not located:
        lines.append("k-means on coordinates is left out, because some customers have none.")
    if any(customer.team is None for customer in problem.customers):
        lines.append("Some customers have no usual team. They stay free where teams are fixed.")
    return tuple(lines)
