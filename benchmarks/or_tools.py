"""A day with linked jobs as OR-Tools' routing solver takes it, on one thread. The caller audits its plan.

A joint job is a lead node and a twin, with equal times on different vehicles. A follower needs its first to be active,
and the order binds only while it is active itself. Every node is optional, at a price.
"""

import time
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy, LocalSearchMetaheuristic
from ortools.util.optional_boolean_pb2 import BOOL_FALSE

from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import DAY, HOUR

PRIZE = 8 * HOUR  # no detour within a shift costs more
TWIN_SHARE = 0.3  # of a joint job's prize
STEP_ENDS = (0.05, 0.8, 1)  # as shares of the time
# In trials these took more time than they gained. The first three rebuild whole routes, and do not see links.
SLOW_OPERATORS = (
    "global_cheapest_insertion_path_lns",
    "local_cheapest_insertion_path_lns",
    "relocate_path_global_cheapest_insertion_insert_unperformed",
    "swap_active_chain",
    "make_chain_inactive",
    "relocate_expensive_chain",
    "lin_kernighan",
)


def or_tools_plan(day: Problem, seconds: float) -> Plan:
    """Searches in three steps, each of which starts from the plan before. It models no break and no skill.

    1. The jobs that wait for nothing. The heuristics for a first plan do not see links, and find none with them.
    2. All jobs, where a twin may come without its lead. The moves add one node at a time, so none could add a pair.
    3. All jobs and all rules, after the twins that are still alone have been taken out.
    """
    start, everyone = time.monotonic(), range(len(day.customers))
    first, second, third = (start + share * seconds for share in STEP_ENDS)
    plain = [index for index, job in enumerate(day.customers) if job.teams_needed == 1 and not job.after]
    plan = _Model(day, plain).search(((),) * len(day.teams), first)
    plan = _Model(day, everyone, lone_twins=True).search(plan, second)
    teams = Counter(job for route in plan for job in route)
    plan = tuple(tuple(job for job in route if teams[job] == day.customers[job].teams_needed) for route in plan)
    return _Model(day, everyone).search(plan, third)


class _Model:
    def __init__(self, day: Problem, jobs: Sequence[int], lone_twins: bool = False) -> None:
        joint = [job for job in jobs if day.customers[job].teams_needed > 1]
        nodes, depots = day.nodes(served := [*jobs, *joint]), len(day.depots)
        ends = [team.start_node for team in day.teams], [team.end_node for team in day.teams]
        self._manager = pywrapcp.RoutingIndexManager(len(nodes), len(day.teams), *ends)
        self._day, self._routing = day, pywrapcp.RoutingModel(self._manager)
        indices = [self._manager.NodeToIndex(node) for node in range(depots, len(nodes))]
        self._jobs = dict(zip(indices, served, strict=True))
        self._leads = dict(zip(jobs, indices, strict=False))
        self._twins = dict(zip(joint, indices[len(jobs) :], strict=True))
        service = np.array([0] * depots + [day.customers[job].service for job in served])
        # A matrix, since a callback into Python would slow every move.
        seconds = self._routing.RegisterTransitMatrix((day.travel[np.ix_(nodes, nodes)] + service[:, None]).tolist())
        self._routing.SetArcCostEvaluatorOfAllVehicles(seconds)
        self._routing.AddDimension(seconds, DAY, DAY, False, "time")
        self._start = self._routing.GetDimensionOrDie("time").CumulVar
        self._add_hours_and_prizes()
        self._add_links(lone_twins)

    def _add_hours_and_prizes(self) -> None:
        for number, team in enumerate(self._day.teams):
            for index in (self._routing.Start(number), self._routing.End(number)):
                self._start(index).SetRange(team.start, team.end)
        for index, job in self._jobs.items():
            self._start(index).SetRange(self._day.customers[job].earliest, min(self._day.customers[job].latest, DAY))
            share = 1 if job not in self._twins else TWIN_SHARE if index == self._twins[job] else 1 - TWIN_SHARE
            self._routing.AddDisjunction([index], round(share * PRIZE))

    def _add_links(self, lone_twins: bool) -> None:
        solver, start, jobs = self._routing.solver(), self._start, self._day.customers
        active, vehicle = self._routing.ActiveVar, self._routing.VehicleVar
        for job, twin in self._twins.items():
            lead = self._leads[job]
            solver.Add(active(lead) <= active(twin) if lone_twins else active(lead) == active(twin))
            solver.Add(start(lead) == start(twin))
            solver.Add(solver.IsDifferentVar(vehicle(lead), vehicle(twin)) >= active(lead))
        for job, first in firsts(self._day).items():
            if job in self._leads:
                own, before, wait = self._leads[job], self._leads[first], jobs[first].service + jobs[job].gap
                solver.Add(active(own) <= active(before))
                solver.Add(start(own) + 2 * DAY * (1 - active(own)) >= start(before) + wait)

    def search(self, plan: Plan, until: float) -> Plan:
        """Improves a plan, or builds one if that is empty. With too little time for either, it stays as it is."""
        options = pywrapcp.DefaultRoutingSearchParameters()
        options.first_solution_strategy = FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        options.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        for operator in SLOW_OPERATORS:
            setattr(options.local_search_operators, f"use_{operator}", BOOL_FALSE)
        options.time_limit.FromMilliseconds(max(1, round(1000 * (until - time.monotonic()))))
        self._routing.CloseModelWithParameters(options)
        found = self._routing.SolveFromAssignmentWithParameters(self._assignment(plan) if any(plan) else None, options)
        return tuple(tuple(self._route(found, team)) for team in range(len(plan))) if found else plan

    def _assignment(self, plan: Plan) -> pywrapcp.Assignment | None:
        twins = dict(self._twins)
        routes = [[twins.pop(job, self._leads[job]) for job in route] for route in plan]
        return self._routing.ReadAssignmentFromRoutes(routes, True)

    def _route(self, found: pywrapcp.Assignment, team: int) -> Iterator[int]:
        index = self._routing.Start(team)
        while not self._routing.IsEnd(index := found.Value(self._routing.NextVar(index))):
            yield self._jobs[index]
