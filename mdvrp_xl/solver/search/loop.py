"""The loop of stage 4: ruin, recreate, then keep or undo."""

import math

from mdvrp_xl.model.plan import Score
from mdvrp_xl.solver.core.chance import uniform
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner
from mdvrp_xl.solver.core.crews import Placing
from mdvrp_xl.solver.core.instance import BOUND, DUE, IN_WINDOW, MADE, MOVED, ON_TIME, Instance, as_score
from mdvrp_xl.solver.core.routes import UNSERVED, Routes, copy_route, update_route_inline
from mdvrp_xl.solver.core.timing.across_routes import settle
from mdvrp_xl.solver.core.timing.exact import bind
from mdvrp_xl.solver.search.linked import recreate_linked
from mdvrp_xl.solver.search.recreate import recreate
from mdvrp_xl.solver.search.ruin import ruin
from mdvrp_xl.solver.search.state import POOL_COUNT, UNSERVED_COUNT, SearchState, forfeit

_OVERTIME_STEP, _LEAST_OVERTIME, _MOST_OVERTIME = 1.012, 0.2, 1e4
_OTHER_BREAKS = 0.05  # the share of the iterations that place them anew around the linked jobs
_STEPS_PER_SWEEP = 9  # in as many iterations as there are jobs: a small day's search is short, and must adapt sooner

_Losses = tuple[int, int, int, int]  # the unserved weight, the deadlines missed, the windows broken and the wait costs


def best_score(state: SearchState) -> Score:
    """That of the best feasible plan met. Until there is one, it is worse than any."""
    urgent, late, others, broken, cost = state.best.tolist()
    return as_score((urgent * DUE + others, late, broken), cost)


@compiled
def anneal(instance: Instance, routes: Routes, state: SearchState, iterations: int, placing: Placing | None) -> None:
    """Ruins and recreates so many times, at a fixed temperature and fixed prizes.

    A day with links needs `placing`. Numba compiles the loop once with it and once without, so other days pay nothing.
    """
    each_in_time = state.penalties.in_time ** (1 / len(routes.size))
    relief = _OVERTIME_STEP ** (1 - 1 / each_in_time)  # holds a penalty steady if its team is in time that often
    period = 1 + (len(instance.travel) - instance.first_job) // _STEPS_PER_SWEEP
    missed = _note_missed(instance, routes, state)
    energy = math.inf
    if placing is None:  # noqa: SIM114 (Numba prunes only a plain test)
        energy = _evaluate(routes, state, missed)
    elif settle(instance, routes, placing.times):
        energy = _evaluate(routes, state, missed)
    for iteration in range(iterations):
        if iteration % period == 0:
            energy += _adapt_overtime_penalties(routes, state, relief)
        state.counts[POOL_COUNT] = 0
        for team in range(len(routes.size)):
            state.is_changed[team] = False
        if placing is None:
            ruin(instance, routes, state)
            recreate(instance, routes, state)
        elif not _ruin_and_recreate_linked(instance, routes, state, placing):
            _undo_linked(instance, routes, state, placing)
            continue
        lost_prize, (lost, late, broken, wait), swapped = _change_in_missed(instance, routes, state)
        new_energy = _evaluate(
            routes, state, (missed[0] + lost, missed[1] + late, missed[2] + broken, missed[3] + wait)
        )
        threshold = energy - state.penalties.temperature * math.log(uniform(state.rng))
        if new_energy + lost_prize < threshold and not (state.penalties.fix_served and (lost or late)):
            energy = new_energy
            if swapped:
                missed = _note_missed(instance, routes, state)
        elif placing is None:
            _undo(instance, routes, state)
        else:
            _undo_linked(instance, routes, state, placing)


@inner
def _ruin_and_recreate_linked(instance: Instance, routes: Routes, state: SearchState, placing: Placing) -> bool:
    for team in range(len(routes.size)):
        placing.overtime[team] = routes.overtime[team]
    placing.seed[0] = placing.times.seed[0]
    if uniform(state.rng) < _OTHER_BREAKS:  # The most slack is not always the least overtime.
        placing.times.seed[0] = state.rng[0] * (placing.seed[0] == 0)
    ruin(instance, routes, state)
    return recreate_linked(instance, routes, state, placing)


@inner
def _undo_linked(instance: Instance, routes: Routes, state: SearchState, placing: Placing) -> None:
    """Leaves the clocks as they are, since the next iteration settles them anyway."""
    _undo(instance, routes, state)
    placing.times.seed[0] = placing.seed[0]
    for team in range(len(routes.size)):
        routes.overtime[team] = placing.overtime[team]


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


@inlined
def _kept(instance: Instance, routes: Routes, job: int) -> int:
    return instance.jobs.promises[job, BOUND] * (routes.team_of[job] != UNSERVED)


@inner
def _note_missed(instance: Instance, routes: Routes, state: SearchState) -> _Losses:
    """Notes which jobs are unserved and which promises are kept, and sums up what is missed."""
    weight = late = broken = wait = count = 0
    for job in range(instance.first_job, len(instance.travel)):
        state.was_unserved[job] = routes.team_of[job] == UNSERVED
        if state.was_unserved[job]:
            state.unserved[count] = job
            weight, wait, count = weight + instance.jobs.weight[job], wait + instance.jobs.wait_cost[job], count + 1
        if instance.timed:
            state.was_kept[job] = _kept(instance, routes, job)
            missed = instance.jobs.promises[job, MADE] ^ state.was_kept[job]
            late, broken = late + missed // ON_TIME, broken + (missed & IN_WINDOW)
    state.counts[UNSERVED_COUNT] = count
    return weight, late, broken, wait


@inner
def _change_in_missed(instance: Instance, routes: Routes, state: SearchState) -> tuple[float, _Losses, bool]:
    """What this iteration has lost, in prizes and in the objective, and whether any job or promise came or went."""
    lost_prize, lost, late, broken, wait, swapped = 0.0, 0, 0, 0, 0, False
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        change = int(routes.team_of[job] == UNSERVED) - int(state.was_unserved[job])
        lost_prize, lost = lost_prize + change * state.prize[job], lost + change * instance.jobs.weight[job]
        wait, swapped = wait + change * instance.jobs.wait_cost[job], swapped or change != 0
        if instance.timed and state.was_kept[job] != _kept(instance, routes, job):
            was, now = state.was_kept[job], _kept(instance, routes, job)
            lost_prize, swapped = lost_prize + forfeit(state, was) - forfeit(state, now), True
            late, broken = late + was // ON_TIME - now // ON_TIME, broken + (was & IN_WINDOW) - (now & IN_WINDOW)
    return lost_prize, (lost, late, broken, wait), swapped


@inner
def _evaluate(routes: Routes, state: SearchState, missed: _Losses) -> float:
    """The routes' energy. Keeps them if they are feasible and the best yet, accepted or not."""
    duration, moved, penalty = 0, 0, 0.0
    for team in range(len(routes.size)):
        duration, moved = duration + routes.duration[team], moved + routes.moved[team]
        penalty += state.overtime_penalty[team] * routes.overtime[team]
    (weight, late, broken, wait), best = missed, state.best
    rank = weight // DUE, late, weight % DUE, broken, moved * MOVED + duration + wait
    if penalty == 0 and rank < (best[0], best[1], best[2], best[3], best[4]):
        best[0], best[1], best[2], best[3], best[4] = rank
        for team in range(len(routes.size)):
            copy_route(routes, state.best_paths, team)
    return duration + penalty + state.penalties.move * moved


@inlined
def _undo(instance: Instance, routes: Routes, state: SearchState) -> None:
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        routes.team_of[job] = UNSERVED
        if instance.timed and instance.jobs.promises[job, MADE]:
            bind(instance, job, state.was_kept[job])
    for team in range(len(routes.size)):
        if state.is_changed[team]:
            copy_route(state.backup, routes, team)
            update_route_inline(instance, routes, team)
