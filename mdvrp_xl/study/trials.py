"""The runs of the study. Each is a variant of the day and of the method, and is measured after an audit."""

import multiprocessing
import signal
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mdvrp_xl.model.errors import Diagnostic, PlannerError
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Assignment, Customer, Problem
from mdvrp_xl.model.progress import Progress, ProgressCallback
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.units import NEVER, to_minutes
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.three_stage.stages import ThreeStages
from mdvrp_xl.solver.three_stage.zones import territory_of
from mdvrp_xl.solver.warmup import compile_solver
from mdvrp_xl.study.baselines import OURS, silhouette, zoning_named


@dataclass(frozen=True)
class Trial:
    size: float = 1  # the share of the day's customers
    priority: float = 0  # the share of those that is drawn to be a priority
    clustered: bool = False  # drawn from the busiest depot alone
    assignment: Assignment = "free"
    clustering: str = OURS
    mechanisms: str = "CSR"  # priority in Construction, Selection and Repair
    stages: int = 3
    threshold: tuple[str, float] | None = None  # a field of PaperParameters, and its value
    seed: int = 1


class Measures(NamedTuple):
    coverage: float  # per cent
    priority_missed: int
    feasible: int  # 1 if no priority customer is missed
    minutes: float
    routes: int
    silhouette: float | None = None
    zoning_seconds: float | None = None
    ant_seconds: float | None = None
    exchange_seconds: float | None = None


def variant_of(problem: Problem, trial: Trial) -> Problem:
    """The day on which a trial runs.

    Smaller days are nested in larger ones, and for one seed so are the sets of priority customers.
    """
    total = len(problem.customers)
    kept = np.sort(np.random.default_rng(0).permutation(total)[: max(1, round(trial.size * total))])
    smaller = problem.only(kept.tolist())
    customers = smaller.customers
    draw = np.random.default_rng(trial.seed).permutation(len(kept))
    if trial.clustered:
        nearest = smaller.travel[: len(problem.real_depots), len(problem.depots) :].argmin(axis=0)
        usual = np.array([near if c.depot is None else c.depot for c, near in zip(customers, nearest, strict=True)])
        draw = draw[usual[draw] == np.bincount(usual).argmax()]
    urgent = set(draw[: round(trial.priority * len(kept))].tolist())
    customers = tuple(
        replace(_unlinked(c), priority=index in urgent, due_today=False, deadline=NEVER)
        for index, c in enumerate(customers)
    )
    return replace(smaller, customers=customers, assignment=trial.assignment)


def _unlinked(job: Customer) -> Customer:
    """The stages that the study varies know no links. No one team need have the skills of a whole crew."""
    return replace(job, after="", teams_needed=1, skills=job.skills if job.teams_needed == 1 else frozenset())


def measure(whole: Problem, defaults: PaperParameters, trial: Trial) -> Measures:
    problem = variant_of(whole, trial)
    changes: dict[str, float] = {
        "priority_construction": "C" in trial.mechanisms,
        "priority_selection": "S" in trial.mechanisms,
        "priority_repair": "R" in trial.mechanisms,
    }
    parameters = defaults.model_copy(update=changes | dict([trial.threshold] if trial.threshold else []))
    if trial.stages == 4:
        settings = Settings(
            effort="quick", seed=trial.seed, threads=1, what_ifs=False, paper=parameters, delay_protection="none"
        )
        return _audited(problem, solve(problem, settings).plan)
    packed, budget = pack(problem), Budget()
    zoning = zoning_named(trial.clustering, trial.seed)
    stages = ThreeStages(parameters, trial.seed, zoning, blind="S" not in trial.mechanisms)
    began = time.perf_counter()
    depot_of = stages.assign(packed, budget)
    zoned = time.perf_counter()
    tours = stages.route(packed.instance, depot_of, budget)
    routed = time.perf_counter()
    if trial.stages == 3:
        tours = stages.exchange(packed.instance, tours, budget, budget)
    ended = time.perf_counter()
    return _audited(problem, packed.plan(tours))._replace(
        silhouette=silhouette(territory_of(packed), depot_of),
        zoning_seconds=zoned - began,
        ant_seconds=routed - zoned,
        exchange_seconds=ended - routed if trial.stages == 3 else None,
    )


def _audited(problem: Problem, plan: Plan) -> Measures:
    result = audit(problem, plan)
    score, broken = result.score, result.violations
    if broken:
        raise PlannerError(f"A plan of the study failed the audit: {broken[0]}. Please report this.")
    coverage = 100 * (1 - score.unserved / len(problem.customers))
    feasible = int(score.priority_missed == 0)
    return Measures(coverage, score.priority_missed, feasible, to_minutes(score.seconds), sum(map(bool, plan)))


def run_trials(
    problem: Problem, defaults: PaperParameters, trials: Sequence[Trial], processes: int, on_progress: ProgressCallback
) -> dict[Trial, Measures]:
    """Measures the trials on several processes. Threads would queue for the interpreter between the ants' calls."""
    compile_solver(on_progress, processes=processes)  # once, here, so that the workers find it in the cache
    results = {}
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        for trial, measures in zip(trials, pool.map(partial(measure, problem, defaults), trials), strict=True):
            results[trial] = measures
            on_progress(Progress(f"Run {len(results)} of {len(trials)}", len(results) / len(trials)))
    except BrokenProcessPool as error:
        message = "A process of the study was stopped, perhaps for lack of memory. Try one thread."
        raise PlannerError([Diagnostic(message, options=("threads",))]) from error
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C and ends the workers.
    threadpool_limits(1)
    compile_solver(processes=1)
