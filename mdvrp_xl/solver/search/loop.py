"""The loop of stage 4: ruin, recreate, then keep or undo."""

import math

from mdvrp_xl.solver.core.chance import uniform
from mdvrp_xl.solver.core.compiled import compiled, inner
from mdvrp_xl.solver.core.instance import COST, MOVED, WEIGHT, Instance
from mdvrp_xl.solver.core.routes import UNSERVED, Routes, copy_route, update_route
from mdvrp_xl.solver.search.recreate import recreate
from mdvrp_xl.solver.search.ruin import ruin
from mdvrp_xl.solver.search.state import POOL_COUNT, UNSERVED_COUNT, SearchState

_OVERTIME_STEP, _LEAST_OVERTIME, _MOST_OVERTIME = 1.012, 0.2, 1e4
_STEPS_PER_SWEEP = 9  # in as many iterations as there are jobs: a small day's search is short, and must adapt sooner


@compiled
def anneal(instance: Instance, routes: Routes, state: SearchState, iterations: int) -> None:
    """Ruins and recreates so many times, at a fixed temperature and fixed prizes."""
    each_in_time = state.penalties.in_time ** (1 / len(routes.size))
    relief = _OVERTIME_STEP ** (1 - 1 / each_in_time)  # holds a penalty steady if its team is in time that often
    period = 1 + (len(instance.travel) - instance.first_job) // _STEPS_PER_SWEEP
    unserved_weight = _list_unserved(instance, routes, state)
    energy = _evaluate(routes, state, unserved_weight)
    for iteration in range(iterations):
        if iteration % period == 0:
            energy += _adapt_overtime_penalties(routes, state, relief)
        state.counts[POOL_COUNT] = 0
        for team in range(len(routes.size)):
            state.is_changed[team] = False
        ruin(instance, routes, state)
        recreate(instance, routes, state)
        lost_prize, lost, swapped = _change_in_unserved(instance, routes, state)
        new_energy = _evaluate(routes, state, unserved_weight + lost)
        threshold = energy - state.penalties.temperature * math.log(uniform(state.rng))
        if new_energy + lost_prize < threshold and not (state.penalties.fix_served and lost):
            energy = new_energy
            if swapped:
                unserved_weight = _list_unserved(instance, routes, state)
        else:
            _undo(instance, routes, state)


@inner
def _adapt_overtime_penalties(routes: Routes, state: SearchState, relief: float) -> float:
    """Makes a team that stays late pay ever more, until it hands work over. It returns the change in energy."""
    change = 0.0
    for team in range(len(routes.size)):
        before, overtime = state.overtime_penalty[team], routes.overtime[team]
        after = min(max(before * (_OVERTIME_STEP if overtime else relief), _LEAST_OVERTIME), _MOST_OVERTIME)
        state.overtime_penalty[team] = after
        change += (after - before) * overtime
    return change


@inner
def _list_unserved(instance: Instance, routes: Routes, state: SearchState) -> int:
    """Notes which jobs are unserved, and returns their weight."""
    unserved_weight = count = 0
    for job in range(instance.first_job, len(instance.travel)):
        state.was_unserved[job] = routes.team_of[job] == UNSERVED
        if state.was_unserved[job]:
            state.unserved[count] = job
            unserved_weight, count = unserved_weight + instance.jobs.weight[job], count + 1
    state.counts[UNSERVED_COUNT] = count
    return unserved_weight


@inner
def _change_in_unserved(instance: Instance, routes: Routes, state: SearchState) -> tuple[float, int, bool]:
    """What this iteration has lost, in prizes and in weight, and whether any job came or went."""
    lost_prize, lost, swapped = 0.0, 0, False
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        change = int(routes.team_of[job] == UNSERVED) - int(state.was_unserved[job])
        lost_prize, lost = lost_prize + change * state.prize[job], lost + change * instance.jobs.weight[job]
        swapped |= change != 0
    return lost_prize, lost, swapped


@inner
def _evaluate(routes: Routes, state: SearchState, unserved_weight: int) -> float:
    """The routes' energy. Keeps them if they are feasible and the best yet, accepted or not."""
    duration, moved, penalty = 0, 0, 0.0
    for team in range(len(routes.size)):
        duration, moved = duration + routes.duration[team], moved + routes.moved[team]
        penalty += state.overtime_penalty[team] * routes.overtime[team]
    cost = moved * MOVED + duration
    if penalty == 0 and (unserved_weight, cost) < (state.best[WEIGHT], state.best[COST]):
        state.best[WEIGHT], state.best[COST] = unserved_weight, cost
        for team in range(len(routes.size)):
            copy_route(routes, state.best_paths, team)
    return duration + penalty + state.penalties.move * moved


@inner
def _undo(instance: Instance, routes: Routes, state: SearchState) -> None:
    for index in range(state.counts[POOL_COUNT]):
        routes.team_of[state.pool[index]] = UNSERVED
    for team in range(len(routes.size)):
        if state.is_changed[team]:
            copy_route(state.backup, routes, team)
            update_route(instance, routes, team)
