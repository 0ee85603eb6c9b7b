"""Puts the pooled jobs back, each where it costs least, now and then overlooking a place.

A job's promises are bound or forfeited as it goes in, and stay so until it is taken out again.
"""

import math

from mdvrp_xl.solver.core.chance import below, uniform
from mdvrp_xl.solver.core.compiled import inlined, inner, lowest_bit, unsigned
from mdvrp_xl.solver.core.insertion import is_time_feasible
from mdvrp_xl.solver.core.instance import MADE, Instance
from mdvrp_xl.solver.core.routes import (
    ARRIVE_BY,
    LEAVE,
    NOWHERE,
    Routes,
    TeamPosition,
    back_up,
    clocks_at,
    detour,
    insert_and_update,
    is_move,
    may_take,
)
from mdvrp_xl.solver.core.timing.exact import bind, overtime_along, overtime_of_sum, visit
from mdvrp_xl.solver.core.timing.rough import outer_limits
from mdvrp_xl.solver.search.state import POOL_COUNT, SearchState, forfeit

_BLINK = 0.01
_NEAR_JOBS = 13  # a job is offered to the routes of so many neighbours
_URGENT_FIRST, _UNSERVED_LAST = 0.95, 0.5  # in this share of the iterations
# The pool is sorted at random, or by one of four keys. These are the shares, added up.
_AT_RANDOM, _LONG_FIRST, _FAR_FIRST, _NEAR_FIRST = 0.53, 0.64, 0.79, 0.88
_UNSERVED_OFFSET, _PRIZE_SCALE = 1e6, 1e5  # either outweighs those keys, which are seconds
_LOAD_SCALE = 1e3  # a unit of load sorts like 1,000 seconds of service
_TOP_BIT, _POSITION_BITS, _OVERLOOKED = 63, 16, 1 << 60


@inner
def recreate(instance: Instance, routes: Routes, state: SearchState) -> None:
    missing, always = sort_pool(instance, state), teams_always_asked(routes, state)
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        team, after = best_way(instance, routes, state, job, always)
        if team != NOWHERE:
            back_up(routes, state.backup, state.is_changed, team)
            insert_and_update(instance, routes, team, after, job)
            missing -= instance.jobs.weight[job]
            if state.penalties.fix_served and missing == 0 and not state.penalties.may_wait:
                return


@inlined
def teams_always_asked(routes: Routes, state: SearchState) -> int:
    """The teams that are changed or idle, and one more, as bits."""
    always = 1 << below(state.rng, len(routes.size))
    for team in range(len(routes.size)):
        always |= int(state.is_changed[team] or routes.size[team] == 0) << team
    return always


@inlined
def _teams_near(routes: Routes, state: SearchState, job: int) -> int:
    """The teams of the job's neighbours, as bits. Unserved neighbours set the top bit, which is then dropped."""
    teams = 0
    for rank in range(min(_NEAR_JOBS, state.neighbours.shape[1])):
        teams |= 1 << (routes.team_of[unsigned(state.neighbours[job, rank])] & _TOP_BIT)
    return teams & ((1 << len(routes.size)) - 1)


@inlined
def best_way(instance: Instance, routes: Routes, state: SearchState, job: int, always: int) -> TeamPosition:
    """Finds the job's best place, and binds those of its promises that are worth keeping."""
    teams = always | _teams_near(routes, state, job)
    made = instance.jobs.promises[unsigned(job), MADE] if instance.timed else 0
    best, found, best_kept = math.inf, (NOWHERE, NOWHERE), 0
    for kept in range(made, -1, -1):
        forfeited = forfeit(state, made ^ kept)
        if kept & made == kept and forfeited < best:
            if made:
                bind(instance, job, kept)
            price, team, after = _best_team(instance, routes, state, job, teams, best - forfeited)
            if team != NOWHERE:
                best, found, best_kept = price + forfeited, (team, after), kept
    if made:
        bind(instance, job, best_kept)
    return found


@inlined
def _best_team(
    instance: Instance, routes: Routes, state: SearchState, job: int, teams: int, to_beat: float
) -> tuple[float, int, int]:
    best, taker, place = to_beat, NOWHERE, NOWHERE
    while teams:
        team = lowest_bit(teams)
        teams &= teams - 1
        if _is_promising(instance, routes, state, team, job, best):
            if instance.timed:
                price, after = _best_timed_place(instance, routes, state, team, job, best)
            else:
                price, after = _best_place(instance, routes, state, team, job)
            price += state.penalties.move * is_move(instance, job, team)
            if price < best:
                best, taker, place = price, team, after
    return best, taker, place


@inlined
def _is_promising(instance: Instance, routes: Routes, state: SearchState, team: int, job: int, best: float) -> bool:
    """Whether the team's route is worth scanning for the job.

    It takes the detour to be nil, so it can miss a job that is a shortcut, except on a route that is too late.
    """
    service = instance.jobs.service[unsigned(job)]
    overtime = overtime_of_sum(instance, team, routes.duration[unsigned(team)] + service)
    too_dear = overtime > 0 and _price(routes, state, team, job, service, overtime) >= best
    if too_dear and routes.overtime[team] <= routes.max_overtime:
        return False
    return may_take(instance, routes, team, job) and routes.size[team] + 2 < routes.path.shape[1]


@inlined
def _price(routes: Routes, state: SearchState, team: int, job: int, added: int, overtime: int) -> float:
    """What an insertion costs. A job must pay from its prize for any overtime that it causes, or is refused."""
    price = added + state.overtime_penalty[team] * (overtime - routes.overtime[team])
    accepted = overtime <= routes.max_overtime and (overtime == 0 or price < state.prize[job])
    return price if accepted else math.inf


@inlined
def _best_place(instance: Instance, routes: Routes, state: SearchState, team: int, job: int) -> tuple[float, int]:
    overlooked = int(uniform(state.rng) / _BLINK)
    least = _OVERLOOKED  # the detour, with the position in its low bits: a plain minimum needs no branch
    for after in range(routes.size[team] + 1):
        entry = (detour(instance, routes, team, after, job) << _POSITION_BITS) + after
        least = min(least, entry if after != overlooked else _OVERLOOKED)
    added = (least >> _POSITION_BITS) + instance.jobs.service[job]
    overtime = overtime_of_sum(instance, team, routes.duration[team] + added)
    return _price(routes, state, team, job, added, overtime), least % (1 << _POSITION_BITS)


@inlined
def _best_timed_place(
    instance: Instance, routes: Routes, state: SearchState, team: int, job: int, to_beat: float
) -> tuple[float, int]:
    best, place = to_beat, NOWHERE
    latest, soonest_end = outer_limits(instance, job)
    for after in range(routes.size[team] + 1):
        if min(clocks_at(routes, team, after, LEAVE)) > latest:
            break
        if max(clocks_at(routes, team, after + 1, ARRIVE_BY)) < soonest_end:
            continue
        added = detour(instance, routes, team, after, job) + instance.jobs.service[job]
        if added >= best and routes.overtime[team] <= routes.max_overtime:
            continue
        least_overtime = overtime_of_sum(instance, team, routes.duration[team] + added)
        if _price(routes, state, team, job, added, least_overtime) >= best:
            continue
        if is_time_feasible(instance, routes, team, after, job) and uniform(state.rng) > _BLINK:
            leave = visit(instance, team, clocks_at(routes, team, after, LEAVE), routes.path[team, after], job)
            overtime = overtime_along(instance, team, leave, job, routes.path[team, after + 1 : routes.size[team] + 1])
            price = _price(routes, state, team, job, added, overtime)
            if price < best:
                best, place = price, after
    return (math.inf if place == NOWHERE else best), place


@inner
def sort_pool(instance: Instance, state: SearchState) -> int:
    """Orders the pool by rules drawn for this iteration. Returns the weight that the ruin took out of the routes."""
    rule = uniform(state.rng)
    unserved_last, urgent_first = uniform(state.rng) < _UNSERVED_LAST, uniform(state.rng) < _URGENT_FIRST
    taken_out = 0
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        taken_out += instance.jobs.weight[job] * (not state.was_unserved[job])
        key = _key(instance, state, job, rule) + _UNSERVED_OFFSET * unserved_last * state.was_unserved[job]
        key -= _PRIZE_SCALE * urgent_first * (state.prize[job] - instance.jobs.wait_cost[job])
        while index > 0 and state.keys[index - 1] > key:
            state.keys[index], state.pool[index] = state.keys[index - 1], state.pool[index - 1]
            index -= 1
        state.keys[index], state.pool[index] = key, job
    return taken_out


@inlined
def _key(instance: Instance, state: SearchState, job: int, rule: float) -> float:
    if rule < _AT_RANDOM:
        return uniform(state.rng)
    if rule < _LONG_FIRST:
        return uniform(state.rng) - instance.jobs.service[job] - instance.jobs.load[job] * _LOAD_SCALE
    if rule < _FAR_FIRST:
        return -state.round_trip[job]
    if rule < _NEAR_FIRST:
        return state.round_trip[job]
    return uniform(state.rng) + instance.jobs.service[job]
