"""One run of the solver: what its steps share, what a step is, and the steps that need nothing else."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Literal, NamedTuple

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.links import linked_jobs
from mdvrp_xl.model.notes import Proof
from mdvrp_xl.model.outlook import Outlook, PencilledDay
from mdvrp_xl.model.plan import Plan, Stage, StageResult
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import Instance, Tours, has_links, lead_nodes, unserved_count
from mdvrp_xl.solver.core.links import fits, planned_starts
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.promises import has_promises, objective
from mdvrp_xl.solver.core.routes import new_routes
from mdvrp_xl.solver.exact import is_small, solve_exactly
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible
from mdvrp_xl.solver.week.coming_days import ComingDays

ITERATIONS_PER_JOB = {"quick": 1_500, "normal": 4_000, "thorough": 50_000}
MOST_JOBS_COUNTED = 800  # A bigger day gets no more iterations, unless it is thorough: they gain little.
# With links an iteration times all routes, so it counts once more for so many jobs, up to the size of a subproblem.
_JOBS_PER_COST, _MOST_COST = 50, 5
PROTECTION_SHARE = {"none": 0.0, "light": 0.12, "firm": 0.24}  # of the time, and so of the progress bar
# Fixed, so that the plan does not depend on the machine. Under a time limit each thread runs one chain.
_CHAINS = {"quick": 2, "normal": 4, "thorough": 16}

Part = Literal[
    "three_stages", "promises", "search", "finish_early", "polish", "proof", "links", "linked_search"
]  # of the compiled code


class Solution(NamedTuple):
    """The solver's answer."""

    plan: Plan
    stages: tuple[StageResult, ...] = ()
    what_ifs: tuple[WhatIf, ...] = ()
    interrupted: bool = False
    unprotected: Plan = ()  # the plan before delay protection, from which the what-ifs start
    firm: Plan = ()  # roughly what firm protection would make of the day, where that was tried
    proof: Proof | None = None
    pencil: tuple[PencilledDay, ...] = ()  # the coming days, where the plan looks ahead
    is_priced: bool = False  # whether the jobs that wait were chosen by their wait costs
    starts: Mapping[int, int] = MappingProxyType({})  # of the linked customers, in times that fit


class Milestone(NamedTuple):
    """The plan after a stage, with the day as the steps had changed it by then."""

    packed: PackedProblem
    tours: Tours
    result: StageResult


class Run:
    """The plan in the making. Steps change `tours`, and `instance` where later steps must keep a new limit."""

    def __init__(
        self, packed: PackedProblem, settings: Settings, told: Plan | None, outlook: Outlook | None = None
    ) -> None:
        self.packed, self.settings, self.instance = packed, settings, packed.instance
        self.week = ComingDays(outlook, settings.seed) if outlook and settings.looks_ahead else None
        self.told = None if told is None else packed.tours(told)  # the routes that a replan starts from
        self.is_replan, self.is_paper = told is not None, settings.method == "paper"
        self.searches = self.is_replan or not self.is_paper
        jobs = lead_nodes(self.instance).tolist()
        self.asap = [] if self.is_paper else [job for job in jobs if packed.customer(job).asap]
        self.allows_overtime = any(packed.problem.teams[team].overtime for team in packed.teams)
        is_light = settings.protection == "firm" and not may_need_firm(packed.problem.customers)
        self.protection_share = PROTECTION_SHARE["light" if is_light else settings.protection]
        self.jobs = len(jobs)
        counted = self.jobs if settings.effort == "thorough" else min(self.jobs, MOST_JOBS_COUNTED)
        self.iterations = ITERATIONS_PER_JOB[settings.effort] * counted
        cost = min(1 + self.jobs // _JOBS_PER_COST, _MOST_COST) if has_links(self.instance) else 1
        self.search_iterations = self.iterations // cost

        self.tours: Tours = [[] for _team in packed.teams]
        self.is_settled = False  # the plan has had a whole search, and has not changed since
        self.has_overtime = False
        self.milestones: list[Milestone] = []
        self.solution = Solution(())
        self.status = Progress(_("Routing each depot"), 0)
        self.start_clock(Budget())

    def start_clock(self, budget: Budget) -> None:
        self.budget, self.lap = budget, time.perf_counter()

    @property
    def packed_now(self) -> PackedProblem:
        return replace(self.packed, instance=self.instance)

    @property
    def unprotected(self) -> Milestone:
        """The last milestone before delay protection."""
        return [each for each in self.milestones if each.result.name != "protection"][-1]

    def parts_of(self, steps: Iterable["Step"]) -> set[Part]:
        """The compiled code that these steps may reach on this day."""
        parts = {part for step in steps for part in step.parts}
        days = [self.packed.problem, *([self.week.outlook.today.problem] if self.week else [])]
        if any(map(linked_jobs, days)):
            parts |= {"links", "linked_search"} if "search" in parts else {"links"}
        return parts | {"promises"} if has_promises(self.instance) else parts

    def search(self, budget: Budget) -> None:
        """Improves the plan with the whole effort, unless it is settled."""
        if not self.is_settled:
            chains = budget.threads if budget.limited else _CHAINS[self.settings.effort]
            self.search_with(SearchParams(self.search_iterations, self.settings.seed, chains), budget)
            self.is_settled = not budget.limited

    def search_with(self, params: SearchParams, budget: Budget) -> None:
        self.repair(best_found(self.instance, self.tours, params._replace(on_round=self._report), budget))

    def repair(self, tours: Tours) -> None:
        """Takes these tours as the plan, once they fit and no unserved job does."""
        self.tours = make_feasible(self.instance, tours, self.budget)

    def adopt(self, tours: Tours) -> None:
        """Takes tours that were changed route by route, unless no times can be found for their links."""
        self.tours = tours if fits(self.instance, tours) else self.tours

    def record(self, stage: Stage) -> None:
        """Notes the plan as this stage's result."""
        score, now = objective(self.instance, self.tours), time.perf_counter()
        worked = new_routes(self.instance, self.tours).duration.sum()  # People read these, so waiting counts in jobs.
        score = score._replace(unserved=unserved_count(self.instance, self.tours), seconds=int(worked))
        if not self.packed.problem.appointments_first:  # overtime makes a tier of them all the same
            score = score._replace(booked_missed=0)
        self.milestones.append(Milestone(self.packed_now, self.tours, StageResult(stage, score, now - self.lap)))
        self.lap, self.status = now, self.status._replace(text=self._served(score.unserved))

    def _report(self, fraction: float, unserved: int) -> None:
        reached = 0.05 + (0.9 - self.protection_share) * fraction
        self.status = Progress(self._served(unserved), reached)

    def _served(self, unserved: int) -> str:
        total = len(self.packed.problem.customers)
        served = total - unserved
        return ngettext("{served} of {n} customer served", "{served} of {n} customers served", total, served=served)


def may_need_firm(jobs: Iterable[Customer]) -> bool:
    """Whether there is any job for whose sake firm protection gives up others."""
    return any(job.priority or job.booked for job in jobs)


def best_found(instance: Instance, tours: Tours, params: SearchParams, budget: Budget) -> Tours:
    """Solves a very small day outright, and searches any other."""
    return solve_exactly(instance) if is_small(instance) else improve(instance, tours, params, budget)


class Step(ABC):
    """A step of the pipeline. Each is asked whether it applies, and for its share, before the first is taken."""

    parts: tuple[Part, ...] = ()  # that it may reach. They are compiled before the clock starts

    def __init__(self, run: Run) -> None:
        self.run = run

    @abstractmethod
    def applies(self) -> bool:
        """Whether the day and the settings call for this step."""

    def share(self) -> float:
        """The part of its time that the steps before it must leave. With none, it has the same deadline as they."""
        return 0

    @abstractmethod
    def take(self, budget: Budget) -> None: ...


class RepairToldRoutes(Step):
    """Starts a replan from the routes that the teams were told."""

    parts = ("three_stages",)

    def applies(self) -> bool:
        return self.run.is_replan

    def take(self, budget: Budget) -> None:
        self.run.repair(self.run.told or [])


class Search(Step):
    """Stage 4, which the paper's method lacks."""

    parts = ("search",)

    def applies(self) -> bool:
        return self.run.searches

    def take(self, budget: Budget) -> None:
        self.run.search(budget)


class Conclude(Step):
    """Fixes the plan. Later steps only add advice, so stopping them does not make the plan an interrupted one."""

    def applies(self) -> bool:
        return True

    def take(self, budget: Budget) -> None:
        run = self.run
        run.solution = run.solution._replace(
            plan=run.packed.plan(run.tours),
            starts=planned_starts(run.packed_now, run.tours),
            stages=tuple(milestone.result for milestone in run.milestones),
            interrupted=budget.stop.is_set(),
            unprotected=run.packed.plan(run.unprotected.tours),
        )
