"""One chain of single moves, from hot to cold. Overtime is allowed on the way, at a price that follows its share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import RngState, new_rng, uniform
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner
from mdvrp_xl.solver.core.instance import BOUND, NO_TEAM, Instance, Tours
from mdvrp_xl.solver.core.routes import (
    NOWHERE,
    UNSERVED,
    Paths,
    Routes,
    copy_route,
    new_routes,
    tours_of,
    update_routes,
)
from mdvrp_xl.solver.polish.moves import FIRST, JOINS, LEAVES, SECOND, TrialMove, draw_move
from mdvrp_xl.solver.polish.route_cost import SoftWeights, plain_cost, whole_cost

_NEIGHBOURS = 30
_BATCH = 10_000  # moves between looks at the penalty and the clock
_FIRST_PENALTY, _PENALTY_STEP, _LEAST_PENALTY, _MOST_PENALTY = 100.0, 1.15, 3.0, 1e4
_IN_TIME = 0.3  # the share of the moves after which no route should have overtime
_FULL_CAUTION_FROM = 0.75  # of the moves
_FEWEST_CAUTIONS, _LEAST_BATCH = 50, 1_000  # Growing caution takes so many batches, for the penalty to keep up.
_PATIENCE = 12  # batches in a row that never get back in time, after which the chain returns to its best plan


# The weights for a caution from 0 to 1: the share of their price that priority jobs and appointments have.
WeightsAtCaution = Callable[[float], SoftWeights]


class Cooling(NamedTuple):
    hot: float  # in seconds of duration
    cold: float
    moves: int  # a time limit takes their place
    first_caution: float = 1


class _Chain(NamedTuple):
    routes: Routes  # only the paths, and where each job stands, are kept up to date
    rng: RngState
    neighbours: Ints
    move: TrialMove
    costs: Floats  # by team
    best_paths: Paths
    best: Floats  # one entry: their cost


def anneal(
    instance: Instance,
    tours: Tours,
    weights: WeightsAtCaution,
    cooling: Cooling,
    rng: RngState,
    budget: Budget,
    on_batch: Callable[[float], None] = lambda done: None,
) -> tuple[float, Tours]:
    """Improves a plan by single moves. It returns the cost of the best plan met, and that plan.

    A job that was dropped is hard to fit in again. Caution that grows slowly first mends all that moving jobs can.
    """
    chain, penalty, stuck = _new_chain(instance, tours, soft := weights(1), rng), _FIRST_PENALTY, 0
    routes, best, first, caution = chain.routes, chain.best_paths, (float(chain.best[0]), tours), 1.0
    batches = max(1 if cooling.first_caution == 1 else _FEWEST_CAUTIONS, cooling.moves // _BATCH)
    moves = min(max(cooling.moves // batches, _LEAST_BATCH), _BATCH) if cooling.first_caution < 1 else _BATCH
    for progress in budget.paced(batches):
        on_batch(progress)
        now = min(1, cooling.first_caution + (1 - cooling.first_caution) * progress / _FULL_CAUTION_FROM)
        if now != caution:  # Costs under other weights do not compare.
            caution, soft, chain.best[0] = now, weights(now), np.inf
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** progress
        in_time = _run_batch(instance, soft, chain, temperature, penalty, moves) / moves
        penalty *= _PENALTY_STEP if in_time < _IN_TIME else 1 / _PENALTY_STEP
        penalty, stuck = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY), 0 if in_time else stuck + 1
        if stuck == _PATIENCE:
            routes.path[:], routes.size[:], stuck = best.path, best.size, 0
            update_routes(instance, routes)
    found = tours_of(best)
    return min(first, (float(_new_chain(instance, found, weights(1), rng).best[0]), found), key=lambda plan: plan[0])


def route_costs(instance: Instance, tours: Tours, soft: SoftWeights) -> Floats:
    """Prices each route. One that breaks a rule costs infinity."""
    chain = _new_chain(instance, tours, soft, new_rng(0))
    return np.where(chain.routes.overtime > 0, np.inf, chain.costs)


def _new_chain(instance: Instance, tours: Tours, soft: SoftWeights, rng: RngState) -> _Chain:
    routes, first = new_routes(instance, tours), instance.first_job
    by_distance = np.argsort((instance.travel + instance.travel_into)[:, first:], axis=1, kind="stable") + first
    neighbours = np.array(by_distance[:, min(1, by_distance.shape[1] - 1) : _NEIGHBOURS + 1], np.int64, order="C")
    team, size, job = np.zeros((3, 2), np.int64)
    move = TrialMove(team, np.zeros((2, 2 * routes.path.shape[1]), np.int64), size, job)
    chain = _Chain(routes, rng, neighbours, move, np.zeros(len(tours)), Paths.of(routes), np.full(1, np.inf))
    _run_batch(instance, soft, chain, 1.0, _FIRST_PENALTY, 0)
    return chain


@compiled
def _run_batch(
    instance: Instance, soft: SoftWeights, chain: _Chain, temperature: float, penalty: float, moves: int
) -> int:
    """Tries so many moves at one temperature, and returns after how many of them no route had overtime."""
    routes, move, costs = chain.routes, chain.move, chain.costs
    for team in range(len(costs)):
        path, size = routes.path[team], routes.size[team]
        plain = plain_cost(instance, soft, team, path, size, penalty)
        costs[team], routes.overtime[team] = whole_cost(instance, soft, team, path, size, penalty, plain, math.inf)
    total = 0.0
    for team in range(len(costs)):
        total += costs[team]
    for job in range(instance.first_job, len(instance.travel)):
        total += _unserved_cost(instance, soft, job) * (routes.team_of[job] == UNSERVED)
    feasible, in_time = _keep_if_best(chain, total), 0
    for _ in range(moves):
        in_time += feasible
        draw_move(instance, routes, chain.neighbours, chain.rng, move)
        one, two = move.team[FIRST], move.team[SECOND]
        if one == NOWHERE or not _may_trade(instance, soft, move):
            continue
        if max(move.size[FIRST], move.size[SECOND] * (two != NOWHERE)) + 2 > routes.path.shape[1]:
            continue
        old = costs[one] + (0.0 if two == NOWHERE else costs[two])
        old += _unserved_cost(instance, soft, move.job[JOINS]) - _unserved_cost(instance, soft, move.job[LEAVES])
        bound = old - temperature * math.log(uniform(chain.rng))
        path, size = move.path[FIRST], move.size[FIRST]
        plain, other = plain_cost(instance, soft, one, path, size, penalty), (0.0, 0)
        if two != NOWHERE and plain[0] < bound:
            other = plain_cost(instance, soft, two, move.path[SECOND], move.size[SECOND], penalty)
        first, first_overtime = whole_cost(instance, soft, one, path, size, penalty, plain, bound - other[0])
        second, second_overtime = 0.0, 0
        if two != NOWHERE and first < bound:
            path, size = move.path[SECOND], move.size[SECOND]
            second, second_overtime = whole_cost(instance, soft, two, path, size, penalty, other, bound - first)
        if first + second < bound:
            if move.job[LEAVES] != NOWHERE:
                routes.team_of[move.job[LEAVES]] = UNSERVED
            _accept(chain, FIRST, first, first_overtime)
            if two != NOWHERE:
                _accept(chain, SECOND, second, second_overtime)
            total += first + second - old
            feasible = _keep_if_best(chain, total)
    return in_time


@inlined
def _unserved_cost(instance: Instance, soft: SoftWeights, job: int) -> float:
    """What it costs to leave the job out. That includes its service, which a route would be charged for."""
    return 0.0 if job == NOWHERE else soft.delays.lost[job] + instance.jobs.service[job]


@inlined
def _may_trade(instance: Instance, soft: SoftWeights, move: TrialMove) -> bool:
    """Whether the move may change which jobs are served.

    Unless it may be dropped, a job leaves only for one that counts as much, and not once it is promised. One that was
    chosen by its wait cost stays too: safety's prices would outweigh that choice.
    """
    leaves, joins = move.job[LEAVES], move.job[JOINS]
    if leaves == NOWHERE:
        return joins == NOWHERE or soft.may_drop[joins]
    if soft.may_drop[leaves]:
        return True
    is_promised = instance.jobs.planned_team[leaves] != NO_TEAM or instance.jobs.promises[leaves, BOUND]
    if joins == NOWHERE or not soft.protects or is_promised or soft.linked[leaves] or instance.jobs.wait_cost[leaves]:
        return False
    lost = soft.delays.lost
    return instance.jobs.weight[leaves] == instance.jobs.weight[joins] and lost[joins] >= lost[leaves]


@inner
def _accept(chain: _Chain, row: int, cost: float, overtime: int) -> None:
    routes, move, team = chain.routes, chain.move, chain.move.team[row]
    chain.costs[team], routes.overtime[team], routes.size[team] = cost, overtime, move.size[row]
    for position in range(1, move.size[row] + 1):
        job = routes.path[team, position] = move.path[row, position]
        routes.team_of[job], routes.position_of[job] = team, position


@inner
def _keep_if_best(chain: _Chain, total: float) -> bool:
    """Keeps the routes if they are the best yet without overtime, and tells whether they have none."""
    for overtime in chain.routes.overtime:
        if overtime:
            return False
    if total < chain.best[0]:
        chain.best[0] = total
        for team in range(len(chain.costs)):
            copy_route(chain.routes, chain.best_paths, team)
    return True
