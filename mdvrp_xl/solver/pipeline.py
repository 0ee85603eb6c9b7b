"""The stages in order, under one clock."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.notes import Proof
from mdvrp_xl.model.plan import Plan, Stage, StageResult
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import Progress, ProgressCallback, Searching, no_progress
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.solver.asap import asap_jobs, bring_forward
from mdvrp_xl.solver.core.budget import Budget, cores, interruptibly
from mdvrp_xl.solver.core.instance import (
    DUE,
    IMPORTANT,
    REGULAR,
    TIERS,
    Instance,
    PackedProblem,
    Tours,
    as_score,
    job_nodes,
    pack,
)
from mdvrp_xl.solver.core.routes import objective
from mdvrp_xl.solver.exact import is_small, solve_exactly
from mdvrp_xl.solver.finish_early import finish_early
from mdvrp_xl.solver.overtime import SEARCHES, Overtime
from mdvrp_xl.solver.polish.stage import Polisher
from mdvrp_xl.solver.proof.relaxation import is_too_big
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible
from mdvrp_xl.solver.three_stage.stages import ThreeStages
from mdvrp_xl.solver.warmup import Part, compile_solver
from mdvrp_xl.solver.what_ifs import try_what_ifs

_ITERATIONS_PER_JOB = {"quick": 1_500, "normal": 4_000, "thorough": 50_000}
_MOST_JOBS_COUNTED = 800  # A bigger day gets no more iterations, unless it is thorough: they gain little.
_BIG_WHAT_IF_ROUNDS = 8  # On such a day, setting up all the rounds would cost far more than their few iterations.
# Fixed, so that the plan does not depend on the machine. Under a time limit each thread runs one chain.
_CHAINS = {"quick": 2, "normal": 4, "thorough": 16}
# Stage 4 gains more from a second than the ants do, so before it they get little time and, on big depots, few ants.
_PAPER_SHARE = 0.04
_ANT_STEPS = 300_000
_WHAT_IF_SHARE, _WHAT_IF_SHARE_OF_LIMIT = 0.15, 0.05
_PREFERENCES_SHARE = 0.2
_PROTECTION_SHARE = {"none": 0.0, "light": 0.12, "firm": 0.3}
_FIRM_TRIAL_SHARE, _FIRM_TRIAL_SHARE_OF_LIMIT = 0.15, 0.3  # of firm's own effort; of the what-ifs' time
# Of the time left at each: the search before the ASAP jobs are brought forward, then that step.
_BEFORE_ASAP_SHARE, _ASAP_SHARE = 0.4, 0.3
_ASAP_ITERATIONS_PER_JOB = 300  # to fit the priority jobs alone
_BEFORE_OVERTIME_SHARE, _OVERTIME_SHARE = 0.4, 0.4  # in the same way
_OVERTIME_EFFORT = 0.5  # for each job, of the search's, to make the overtime less
_PROOF_SHARE, _AFTER_PROOF_SHARE = 0.6, 0.1  # of the routing's time; of the proof's
_ANTS_SHARE = 0.8  # of the three stages' time


class Solution(NamedTuple):
    plan: Plan
    stages: tuple[StageResult, ...] = ()
    what_ifs: tuple[WhatIf, ...] = ()
    interrupted: bool = False
    unprotected: Plan = ()  # the plan before delay protection, from which the what-ifs start
    firm: Plan = ()  # roughly what firm protection would make of the day, where that was tried
    proof: Proof | None = None


def solve(problem: Problem, settings: Settings, on_progress: ProgressCallback = no_progress) -> Solution:
    """Ctrl-C ends the search and keeps the best plan so far. `on_progress` is called on the caller's thread."""
    return _run(problem, None, settings, on_progress)


def resume(problem: Problem, plan: Plan, settings: Settings, on_progress: ProgressCallback = no_progress) -> Solution:
    """Searches on from a plan whose routes may no longer fit, whatever the method."""
    return _run(problem, plan, settings, on_progress)


def _run(problem: Problem, plan: Plan | None, settings: Settings, on_progress: ProgressCallback) -> Solution:
    began, threads = time.perf_counter(), settings.threads or cores()
    packed = pack(problem)
    left = (settings.time_limit or math.inf) - (time.perf_counter() - began)
    compile_solver(on_progress, _parts_needed(packed, settings, resumes=plan is not None), threads)
    budget = Budget(threads, time.perf_counter() + left)
    run = _Run(packed, settings, budget)
    if not run.packed.teams or not run.jobs:
        proof = Proof(0) if settings.wants_proof and plan is None else None
        return Solution(run.packed.plan([[] for _team in run.packed.teams]), proof=proof)
    return interruptibly(lambda: run.solve(plan), lambda: on_progress(Searching(*run.status)), budget)


def _parts_needed(packed: PackedProblem, settings: Settings, resumes: bool) -> list[Part]:
    """All that the run may reach, or its time limit would be spent on compiling."""
    is_paper = settings.method == "paper"
    has_preferences = settings.even_workloads or settings.priority_early
    # Holding jobs to their starts makes any day a timed one, and so may longer shifts.
    may_be_timed = packed.instance.timed or any(job.asap for job in packed.problem.customers)
    needs: dict[Part, object] = {
        "three_stages": True,
        "search": resumes or not is_paper,
        "finish_early": not is_paper and (may_be_timed or Overtime(packed).allowed.any()),
        "polish": has_preferences or settings.protection != "none" or (settings.what_ifs and not is_paper),
        "proof": settings.wants_proof and not resumes,
    }
    return [part for part, is_needed in needs.items() if is_needed]


def _search(instance: Instance, tours: Tours, params: SearchParams, budget: Budget) -> Tours:
    return solve_exactly(instance) if is_small(instance) else improve(instance, tours, params, budget)


class _Run:
    def __init__(self, packed: PackedProblem, settings: Settings, budget: Budget) -> None:
        self.packed, self.instance, self.settings, self.budget = packed, packed.instance, settings, budget
        self.jobs = len(job_nodes(self.instance))
        self.asap = [] if settings.method == "paper" else asap_jobs(packed)
        self.overtime, self.has_overtime = Overtime(packed), False
        self.iterations = _ITERATIONS_PER_JOB[settings.effort] * (
            self.jobs if settings.effort == "thorough" else min(self.jobs, _MOST_JOBS_COUNTED)
        )
        self.status = Progress(_("Routing each depot"), 0)
        self.stages: list[StageResult] = []
        self._lap = time.perf_counter()

    def solve(self, start: Plan | None) -> Solution:
        instance, settings = self.instance, self.settings
        what_ifs, preferences = settings.what_ifs and start is None, settings.even_workloads or settings.priority_early
        planning = self.budget.share(1 - _WHAT_IF_SHARE_OF_LIMIT * what_ifs)
        on_paper = planning.share(1 - _PROTECTION_SHARE[settings.protection])
        wants_proof = settings.wants_proof and start is None
        proving = on_paper.share(1 - _PREFERENCES_SHARE * preferences)
        routing, proof = proving.share(1 - _PROOF_SHARE * (wants_proof and not is_too_big(instance))), None
        told = None if start is None else self.packed.tours(start)
        if told is not None:
            tours = self._fourth_stage(make_feasible(instance, told, self.budget), routing, told)
        elif settings.method == "paper":
            tours = self._three_stages(ThreeStages(settings.paper, settings.seed), routing)
        else:
            stages = ThreeStages(settings.paper, settings.seed, ant_steps=_ANT_STEPS)
            tours = self._fourth_stage(self._three_stages(stages, on_paper.share(_PAPER_SHARE)), routing)
        if wants_proof:
            proof, tours = self._prove(tours, proving)
        polisher = Polisher(self.packed, settings, told)
        if preferences:
            tours = self._record(
                "preferences", self._trim(polisher.apply_preferences(tours, self.iterations, on_paper))
            )
            polisher = Polisher(self.packed, settings, told) if self.has_overtime else polisher
        unprotected, unserved = self.packed.plan(tours), self.stages[-1].score.unserved
        if settings.protection != "none":
            self._report_protection(0)
            tours = polisher.protect(tours, settings.protection, self.iterations, planning, self._report_protection)
            tours = self._record("protection", self._trim(tours))
        solution = Solution(self.packed.plan(tours), tuple(self.stages), (), self.budget.stop.is_set(), unprotected)
        solution = solution._replace(proof=proof)
        if not what_ifs:
            return solution
        firm = self._firm_trial(polisher, tours)
        return solution._replace(firm=firm, what_ifs=self._what_ifs(unprotected) if unserved else ())

    def _firm_trial(self, polisher: Polisher, tours: Tours) -> Plan:
        has_promises = any(job.priority or job.booked for job in self.packed.problem.customers)
        if self.settings.method == "paper" or self.settings.protection == "firm" or not has_promises:
            return ()
        budget, iterations = self.budget.share(_FIRM_TRIAL_SHARE_OF_LIMIT), int(self.iterations * _FIRM_TRIAL_SHARE)
        return () if budget.spent() else self.packed.plan(polisher.protect(tours, "firm", iterations, budget))

    def _three_stages(self, stages: ThreeStages, budget: Budget) -> Tours:
        depot_of = stages.assign(self.packed, self.budget)
        tours = self._record("depot_routing", stages.route(self.instance, depot_of, budget.share(_ANTS_SHARE)))
        return self._record("cross_depot", stages.exchange(self.instance, tours, budget, self.budget))

    def _fourth_stage(self, tours: Tours, budget: Budget, told: Tours | None = None) -> Tours:
        chains = budget.threads if budget.limited else _CHAINS[self.settings.effort]
        params = SearchParams(self.iterations, self.settings.seed, chains, on_round=self._report)

        def search(start: Tours, own_budget: Budget) -> Tours:
            return make_feasible(self.instance, _search(self.instance, start, params, own_budget), self.budget)

        searched = False
        if self.overtime.allowed.any():
            tours = self._grant_overtime(search(tours, budget.share(_BEFORE_OVERTIME_SHARE)), budget)
            searched = not (self.has_overtime or budget.limited)
        if self.asap:
            found = tours if searched else search(tours, budget.share(_BEFORE_ASAP_SHARE))
            tours = self._bring_forward(found, told, budget.share(_ASAP_SHARE))
            tours = search(tours, budget) if tours != found or budget.limited else found
        elif not searched:
            tours = search(tours, budget)
        return self._finish_search(tours)

    def _finish_search(self, tours: Tours) -> Tours:
        if self.instance.timed and self.settings.method != "paper":
            sooner = finish_early(self.instance, tours, self.budget)
            tours = tours if sooner == tours else make_feasible(self.instance, sooner, self.budget)
        while (trimmed := self._trim(tours)) != tours:
            tours = make_feasible(self.instance, trimmed, self.budget)
        return self._record("search", tours)

    def _prove(self, tours: Tours, budget: Budget) -> tuple[Proof, Tours]:
        from mdvrp_xl.solver.proof.stage import Prover  # HiGHS is slow to load

        settings, searched = self.settings, self.settings.method != "paper"
        # Trimming overtime may still take off due and Important jobs, and firm protection the latter.
        top_at_risk = DUE if self.has_overtime else IMPORTANT if settings.protection == "firm" else REGULAR
        kept_tiers, is_plain = TIERS.index(top_at_risk), not (self.asap or self.overtime.allowed.any())
        if searched and is_small(self.instance) and top_at_risk == REGULAR and is_plain:
            return Proof(sum(map(len, tours))), tours

        def report(done: float) -> None:
            self.status = Progress(_("Proving how many customers the day can hold"), done)

        prover = Prover(self.overtime.loosest(tours), tours, kept_tiers, budget.share(1 - _AFTER_PROOF_SHARE), report)
        proof = prover.prove()
        if searched:
            better = prover.better_plan(self.instance, settings.seed)
            if better != tours or (budget.limited and not proof.too_big and not budget.spent()):
                tours = self._search_on(tours, better, budget)
        self._lap = time.perf_counter()
        return proof, tours

    def _search_on(self, tours: Tours, start: Tours, budget: Budget) -> Tours:
        """In the time that the proof has left. Never worse than `tours`, though trimming overtime takes jobs off."""
        before, chains = (self.instance, self.packed, self.stages.pop()), budget.threads if budget.limited else 1
        iterations = _ITERATIONS_PER_JOB["quick"] * self.jobs
        params = SearchParams(iterations, self.settings.seed, chains, warm_start=True, on_round=self._report)
        found = make_feasible(self.instance, _search(self.instance, start, params, budget), self.budget)
        found = self._finish_search(found)
        if objective(self.instance, found) <= objective(self.instance, tours):
            return found
        self.instance, self.packed, self.stages[-1] = before
        return tours

    def _grant_overtime(self, tours: Tours, budget: Budget) -> Tours:
        """From here on, the instance has the longer shifts."""

        def search(instance: Instance, start: Tours, effort: int, own_budget: Budget) -> Tours:
            per_job = self.iterations / self.jobs * _OVERTIME_EFFORT * effort / SEARCHES
            params = SearchParams(int(per_job * len(job_nodes(instance))), self.settings.seed)
            return _search(instance, start, params, own_budget)

        if granted := self.overtime.grant(tours, search, budget.share(_OVERTIME_SHARE)):
            (self.instance, tours), self.has_overtime = granted, True
            self.packed = replace(self.packed, instance=self.instance)
        return tours

    def _trim(self, tours: Tours) -> Tours:
        if self.has_overtime:
            self.instance, tours = self.overtime.trim(self.instance, tours)
            self.packed = replace(self.packed, instance=self.instance)
        return tours

    def _bring_forward(self, tours: Tours, told: Tours | None, budget: Budget) -> Tours:
        """From here on, the instance holds the ASAP jobs to their starts."""

        def search(instance: Instance, start: Tours, own_budget: Budget) -> Tours:
            params = SearchParams(_ASAP_ITERATIONS_PER_JOB * len(job_nodes(instance)), self.settings.seed)
            return _search(instance, start, params, own_budget)

        self.instance, tours = bring_forward(self.instance, tours, self.asap, told, search, budget)
        self.packed = replace(self.packed, instance=self.instance)
        return tours

    def _what_ifs(self, plan: Plan) -> tuple[WhatIf, ...]:
        def search(instance: Instance, tours: Tours, share: float, budget: Budget) -> Tours:
            params = SearchParams(int(self.iterations * _WHAT_IF_SHARE * share), self.settings.seed, warm_start=True)
            if self.jobs > _MOST_JOBS_COUNTED:
                params = params._replace(most_rounds=_BIG_WHAT_IF_ROUNDS)
            if self.asap or self.has_overtime:  # `tours` has been filled up without regard to their starts and tiers
                held = self.instance.jobs
                jobs = instance.jobs._replace(latest=held.latest, weight=held.weight)
                instance = instance._replace(jobs=jobs, timed=True)
                extra_teams: Tours = [[] for _team in tours[len(self.packed.teams) :]]
                tours = make_feasible(instance, self.packed.tours(plan) + extra_teams, budget)
            return tours if self.settings.method == "paper" else _search(instance, tours, params, budget)

        self.status = Progress(_("Trying overtime and one more team"), 0.95)
        problem = self.overtime.as_shifts(self.instance) if self.has_overtime else self.packed.problem
        return tuple(try_what_ifs(problem, plan, search, self.budget))

    def _report(self, fraction: float, unserved_weight: int) -> None:
        total = len(self.packed.problem.customers)
        served = total - as_score(unserved_weight, 0).unserved
        text = ngettext("{served} of {n} customer served", "{served} of {n} customers served", total, served=served)
        self.status = Progress(text, 0.05 + (0.9 - _PROTECTION_SHARE[self.settings.protection]) * fraction)

    def _report_protection(self, fraction: float) -> None:
        left = _PROTECTION_SHARE[self.settings.protection] * (1 - fraction)
        self.status = Progress(_("Protecting the plan against delays"), 0.95 - left)

    def _record(self, name: Stage, tours: Tours) -> Tours:
        (unserved_weight, cost), now = objective(self.instance, tours), time.perf_counter()
        score = as_score(unserved_weight, cost)
        if not self.packed.problem.appointments_first:  # overtime makes a tier of them all the same
            score = score._replace(booked_missed=0)
        self.stages.append(StageResult(name, score, now - self._lap))
        self._lap = now
        reached = self.status.fraction
        self._report(0, unserved_weight)
        self.status = self.status._replace(fraction=reached)
        return tours
