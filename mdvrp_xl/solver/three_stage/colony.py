"""Stage 2: the Max-Min Ant System for one depot (Algorithm 2 of the paper). Its formulas are in minutes."""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import RngState, uniform
from mdvrp_xl.solver.core.compiled import compiled, inner
from mdvrp_xl.solver.core.insertion import repair, repair_order
from mdvrp_xl.solver.core.instance import PRIORITY, Instance, Tours, job_nodes
from mdvrp_xl.solver.core.routes import (
    NO_FIT,
    UNSERVED,
    Paths,
    Routes,
    can_carry,
    copy_route,
    new_routes,
    tours_of,
    update_routes,
)
from mdvrp_xl.solver.core.timing.exact import overtime_from, overtime_of_sum, start_clocks, visit
from mdvrp_xl.solver.core.two_opt import new_scratch, two_opt_all

_LEAST_MINUTES = 0.1  # the floor under savings, and under times that are divided by
_STEPS_PER_CALL = 5_000_000  # a few milliseconds, so that the clock is looked at often
_ALWAYS_AN_ANT = 500  # up to so many customers, even if the time is up: one ant serves far more than the greedy plan

Rank = tuple[int, int]
_WEIGHT, _TIME = range(2)  # its terms: what is left unserved, then the seconds of the routes


class AntSolution(NamedTuple):
    rank: Rank
    tours: Tours


class AntState(NamedTuple):
    """What the ants of one depot share."""

    choice_weight: Floats  # [from, to]: pheromone^alpha * visibility^beta
    order: Ints  # the jobs, in falling urgency
    urgency: Ints  # by node: only the most urgent of the jobs that fit are candidates
    rank_weight: Ints  # by node: what leaving the job out counts in the ranking of ants
    rng: RngState
    unserved: Ints  # scratch from here on
    cumulative: Floats  # for the roulette wheel
    paths: Paths


def visibility(instance: Instance) -> Floats:
    """Equation 15: the saving over the time between customers, one over the time from the depot."""
    minutes, depot = instance.travel / MINUTE, instance.teams.depot[0]
    saving = np.maximum(minutes[:, [depot]] + minutes[[depot], :] - minutes, _LEAST_MINUTES)
    saving[: instance.first_job] = saving[:, : instance.first_job] = 1
    return saving / np.maximum(minutes, _LEAST_MINUTES)


def pheromone_bounds(best_minutes: float, customers: int, paper: PaperParameters) -> tuple[float, float]:
    """The least and the most pheromone on an arc (equation 19).

    On very small depots the paper's lower bound is undefined or above the upper one.
    """
    upper = 1 / (paper.evaporation * max(best_minutes, _LEAST_MINUTES))
    root = paper.best_probability ** (1 / customers)
    lower = upper * (1 - root) / ((customers / 2 - 1) * root) if customers > 2 else upper
    return min(lower, upper), upper


def global_best_deposits(iteration: int, iterations: int) -> bool:
    """Whether the best plan so far lays pheromone in this iteration, in place of the latest.

    Never in the first quarter of the run, then one time in three, two in three, and always.
    """
    return iteration % 3 < 4 * iteration // iterations


def update_pheromone(pheromone: Floats, instance: Instance, solution: AntSolution, paper: PaperParameters) -> None:
    """Lets the pheromone evaporate, and lays more on the solution's arcs (equation 18)."""
    pheromone *= 1 - paper.evaporation
    tails, heads = [], []
    for team, tour in enumerate(solution.tours):
        if tour:
            tails += [instance.teams.start_node[team], *tour]
            heads += [*tour, instance.teams.end_node[team]]
    pheromone[tails, heads] += paper.deposit / max(solution.rank[_TIME] / MINUTE, _LEAST_MINUTES)


def run_colony(instance: Instance, paper: PaperParameters, rng: RngState, budget: Budget, blind: bool = False) -> Tours:
    """Routes one depot's jobs.

    `blind` ranks solutions by time alone. That rewards serving fewer, so only the study uses it.
    """
    routes, order = new_routes(instance), repair_order(instance, paper.priority_repair)
    state, scratch = new_ant_state(instance, routes, paper, rng, blind), new_scratch(routes)
    customers, ants = len(order), paper.ants or len(order)
    batch = max(1, _STEPS_PER_CALL // customers**2)

    def best_of(ants: int) -> AntSolution:
        """The best plan of so many ants, after 2-opt and repair. With no ants it is the greedy plan."""
        rank = NO_FIT, NO_FIT
        for sent in range(0, ants, batch):
            rank = run_ants(instance, state, min(batch, ants - sent), rank, routes)
            if budget.spent():
                break
        update_routes(instance, routes)
        two_opt_all(instance, routes, False, scratch)
        repair(instance, routes, order)
        rank = int(state.rank_weight[routes.team_of == UNSERVED].sum()), int(routes.duration.sum())
        return AntSolution(rank, tours_of(routes))

    greedy = best_of(0)  # the pheromone bounds need a best time before any ant has run
    if budget.spent() and customers > _ALWAYS_AN_ANT:
        return greedy.tours
    heuristic = visibility(instance) ** paper.visibility_weight
    pheromone = np.full_like(heuristic, max(pheromone_bounds(greedy.rank[_TIME] / MINUTE, customers, paper)))
    best, stagnant = AntSolution((NO_FIT, NO_FIT), []), 0
    for iteration in range(paper.ant_iterations):
        np.multiply(pheromone**paper.trail_weight, heuristic, out=state.choice_weight)
        latest = best_of(ants)
        best, stagnant = (latest, 0) if latest.rank < best.rank else (best, stagnant + 1)
        if budget.spent():
            return min(best, greedy).tours
        depositor = best if global_best_deposits(iteration, paper.ant_iterations) else latest
        update_pheromone(pheromone, instance, depositor, paper)
        lower, upper = pheromone_bounds(best.rank[_TIME] / MINUTE, customers, paper)
        pheromone.clip(lower, upper, out=pheromone)
        if stagnant >= customers / 2:
            pheromone += paper.smoothing * (upper - pheromone)
            stagnant = 0
    return best.tours  # every solution has been repaired, so the paper's final repair would find nothing


def new_ant_state(instance: Instance, routes: Routes, paper: PaperParameters, rng: RngState, blind: bool) -> AntState:
    weight = instance.jobs.weight
    urgency = weight * paper.priority_construction
    rank_weight = (weight if paper.priority_selection else weight % PRIORITY) * (not blind)
    order = job_nodes(instance)[np.argsort(-urgency[instance.first_job :], kind="stable")]
    choice_weight, cumulative = np.zeros(instance.travel.shape), np.zeros(len(order))
    return AntState(choice_weight, order, urgency, rank_weight, rng, order.copy(), cumulative, Paths.of(routes))


@compiled
def run_ants(instance: Instance, state: AntState, ants: int, to_beat: Rank, best: Routes) -> Rank:
    """Sends out ants, which build routes by equations 14 to 17.

    It writes the path of any ant that ranks better into `best`, and returns the rank to beat now.
    """
    for _ in range(ants):
        count, duration = len(state.order), 0
        for index in range(count):
            state.unserved[index] = state.order[index]
        for team in range(len(state.paths.size)):
            duration += _build_route(instance, state, team, count)
            count -= state.paths.size[team]
        unserved_weight = 0
        for index in range(count):
            unserved_weight += state.rank_weight[state.unserved[index]]
        if (unserved_weight, duration) < to_beat:
            to_beat = unserved_weight, duration
            for team in range(len(state.paths.size)):
                copy_route(state.paths, best, team)
    return to_beat


@inner
def _build_route(instance: Instance, state: AntState, team: int, count: int) -> int:
    """Adds jobs from the first `count` unserved ones while the route could still end in time. Returns its duration."""
    jobs, teams, travel = instance.jobs, instance.teams, instance.travel
    here, end_node, leave = teams.start_node[team], teams.end_node[team], start_clocks(instance, team)
    size, duration, load = 0, 0, 0.0
    while True:
        total, seen, level = 0.0, 0, 0
        while seen < count and state.urgency[state.unserved[seen]] >= level:
            job = state.unserved[seen]
            closed = duration + travel[here, job] + jobs.service[job] + instance.travel_into[end_node, job]
            fits = overtime_of_sum(instance, team, closed) == 0 and jobs.allowed[job, team]
            if fits and instance.timed:
                fits = overtime_from(instance, team, visit(instance, team, leave, here, job), job) == 0
            if fits and can_carry(instance, team, size + 1, load + jobs.load[job]):
                total += state.choice_weight[here, job]
                level = state.urgency[job]
            state.cumulative[seen] = total
            seen += 1
        if total == 0:
            state.paths.size[team] = size
            return duration + travel[here, end_node]
        draw, chosen = uniform(state.rng) * total, 0
        while state.cumulative[chosen] < draw:
            chosen += 1
        job = state.unserved[chosen]
        count -= 1
        for index in range(chosen, count):
            state.unserved[index] = state.unserved[index + 1]
        size += 1
        state.paths.path[team, size] = job
        duration, load = duration + travel[here, job] + jobs.service[job], load + jobs.load[job]
        here, leave = job, visit(instance, team, leave, here, job)
