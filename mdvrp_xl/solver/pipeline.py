"""From a day to a plan: the solver's steps in order, under one clock."""

import math
import time

from mdvrp_xl.model.notes import Proof
from mdvrp_xl.model.outlook import Outlook
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import ProgressCallback, Searching, no_progress
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.solver.asap import BringForward
from mdvrp_xl.solver.core.budget import Budget, cores, interruptibly
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.finish_early import FinishEarly
from mdvrp_xl.solver.overtime import EndSearch, GrantOvertime
from mdvrp_xl.solver.polish.stage import ApplyPreferences, Protect, TryFirmProtection
from mdvrp_xl.solver.proof.stage import Prove
from mdvrp_xl.solver.run import Conclude, RepairToldRoutes, Run, Search, Solution, Step
from mdvrp_xl.solver.three_stage.stages import RouteDepots
from mdvrp_xl.solver.warmup import compile_solver
from mdvrp_xl.solver.week.stage import LookAhead, PencilWeek, SettleWhoWaits
from mdvrp_xl.solver.what_ifs import TryWhatIfs

STEPS: tuple[type[Step], ...] = (
    RouteDepots,
    RepairToldRoutes,
    LookAhead,
    GrantOvertime,
    BringForward,
    Search,
    SettleWhoWaits,
    FinishEarly,
    EndSearch,
    Prove,
    ApplyPreferences,
    Protect,
    Conclude,
    TryFirmProtection,
    TryWhatIfs,
    PencilWeek,
)


def solve(
    problem: Problem, settings: Settings, on_progress: ProgressCallback = no_progress, outlook: Outlook | None = None
) -> Solution:
    """Plans a day afresh.

    Ctrl-C ends the search and keeps the best plan so far. `on_progress` is called on the caller's thread.
    """
    return _run(problem, None, settings, on_progress, outlook)


def resume(
    problem: Problem,
    plan: Plan,
    settings: Settings,
    on_progress: ProgressCallback = no_progress,
    outlook: Outlook | None = None,
) -> Solution:
    """Searches on from a plan whose routes may no longer fit, whatever the method."""
    return _run(problem, plan, settings, on_progress, outlook)


def _run(
    problem: Problem, plan: Plan | None, settings: Settings, on_progress: ProgressCallback, outlook: Outlook | None
) -> Solution:
    began, threads = time.perf_counter(), settings.threads or cores()
    run = Run(pack(problem), settings, plan, outlook)
    steps = [step for kind in STEPS if (step := kind(run)).applies()]
    if not run.packed.teams or not run.jobs:
        run.solution = Solution(run.packed.plan(run.tours), proof=Proof(0) if Prove(run).applies() else None)
        if not (steps := [step for step in steps if isinstance(step, PencilWeek)]):
            return run.solution
    left = (settings.time_limit or math.inf) - (time.perf_counter() - began)
    compile_solver(on_progress, run.parts_of(steps), threads)
    run.start_clock(Budget(threads, time.perf_counter() + left))
    return interruptibly(lambda: _take(steps, run), lambda: on_progress(Searching(*run.status)), run.budget)


def pencil_in(
    problem: Problem, plan: Plan, settings: Settings, on_progress: ProgressCallback, outlook: Outlook
) -> Solution:
    """Pencils in the coming days after a plan that stays as it is."""
    run, threads = Run(pack(problem), settings, plan, outlook), settings.threads or cores()
    run.tours, run.solution, step = run.packed.tours(plan), Solution(plan), PencilWeek(run)
    compile_solver(on_progress, run.parts_of([step]), threads)
    run.start_clock(Budget(threads))
    return interruptibly(lambda: _take([step], run), lambda: on_progress(Searching(*run.status)), run.budget)


def _take(steps: list[Step], run: Run) -> Solution:
    """Takes the steps in order. Each must end in time to leave the later ones their shares."""
    budgets = [run.budget]
    for later in reversed(steps[1:]):
        budgets.insert(0, budgets[0].share(1 - later.share()))
    for step, budget in zip(steps, budgets, strict=True):
        step.take(budget)
    return run.solution
