"""Random single moves between a job and one of its neighbours. Each is written out as one or two new routes."""

from typing import NamedTuple

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.solver.core.chance import RngState, below, uniform
from mdvrp_xl.solver.core.compiled import ONE, ZERO, inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import Instance
from mdvrp_xl.solver.core.routes import NO_FIT, NOWHERE, UNSERVED, Routes, TeamPosition
from mdvrp_xl.solver.core.timing.exact import shift_start
from mdvrp_xl.solver.core.timing.rough import rough_leave, wait_and_lateness
from mdvrp_xl.solver.core.two_opt import reverse

FIRST, SECOND = ZERO, ONE  # the routes of a move
LEAVES, JOINS = range(2)
_LONGEST_STRING = 3
_ANY_PLACE = 0.7  # how often an unserved job takes the place of any on its neighbour's route, or of none
_SAME_ROUTE, _ANY_TEAM, _DROP = 0.2, 0.25, 0.27  # the shares of the partners, added up; the rest are neighbours
_REVERSE, _ROTATE = 0.35, 0.45  # the shares of the moves within a route, added up; the rest relocate
_RELOCATE, _SWAP, _BEST_SWAP = 0.3, 0.5, 0.8  # of those between routes; the rest trade their tails


class TrialMove(NamedTuple):
    team: Ints  # [FIRST or SECOND]; NOWHERE if there is no such route
    path: Ints
    size: Ints
    job: Ints  # [LEAVES or JOINS] the plan, or NOWHERE


@inlined
def draw_move(instance: Instance, routes: Routes, neighbours: Ints, rng: RngState, move: TrialMove) -> None:
    move.team[FIRST] = move.team[SECOND] = move.job[LEAVES] = move.job[JOINS] = NOWHERE
    job = instance.first_job + below(rng, len(instance.travel) - instance.first_job)
    near = neighbours[job, int(uniform(rng) * uniform(rng) * neighbours.shape[1])]
    one, two, draw = routes.team_of[job], routes.team_of[near], uniform(rng)
    here, there = routes.position_of[job], routes.position_of[near]
    if one == UNSERVED:
        if two != UNSERVED:
            there = below(rng, routes.size[two] + 1) if draw < _ANY_PLACE else there
            _replace(instance, routes, move, (two, there), job)
        return
    if draw < _SAME_ROUTE:
        two = one
    elif draw < _ANY_TEAM:
        two = below(rng, len(routes.size))
        there = routes.size[two] * below(rng, 2)
    elif draw < _DROP:
        two, near = UNSERVED, NOWHERE
    if two == one:
        _within(routes, rng, move, (one, here), below(rng, routes.size[one] + 1))
    elif two == UNSERVED:
        _replace(instance, routes, move, (one, here), near)
    else:
        _between(instance, routes, rng, move, (one, here), (two, there))


@inlined
def _begin(routes: Routes, move: TrialMove, row: int, team: int) -> None:
    move.team[row], move.size[row], move.path[row, 0] = team, 0, routes.path[team, 0]


@inlined
def _append(routes: Routes, move: TrialMove, row: int, team: int, first: int, last: int) -> None:
    size = move.size[row]
    for position in range(first, last + 1):
        size += 1
        move.path[unsigned(row), unsigned(size)] = routes.path[unsigned(team), unsigned(position)]
    move.size[row] = size


@inlined
def _splice(routes: Routes, move: TrialMove, row: int, own: tuple[int, int, int], other: tuple[int, int, int]) -> None:
    """A team's route with a string of another in place of one of its own. A string is (team, first, last)."""
    _begin(routes, move, row, own[0])
    _append(routes, move, row, own[0], 1, own[1] - 1)
    _append(routes, move, row, other[0], other[1], other[2])
    _append(routes, move, row, own[0], own[2] + 1, routes.size[own[0]])


@inner
def _insert_cheaply(instance: Instance, move: TrialMove, row: int, job: int) -> None:
    """Puts the job where the detour is least. Waiting for its window, or missing it, counts as a detour."""
    path, size = move.path[row], move.size[row]
    path[size + 1] = instance.teams.end_node[move.team[row]]
    least, place, clock = NO_FIT, size, shift_start(instance, move.team[row])
    for after in range(size + 1):
        a, b = unsigned(path[unsigned(after)]), unsigned(path[unsigned(after + 1)])
        added = instance.travel_into[unsigned(job), a] + instance.travel[unsigned(job), b] - instance.travel[a, b]
        if instance.timed:
            wait, lateness = wait_and_lateness(instance, job, clock + instance.travel_into[job, a])
            added += wait // 2 + lateness * 8
            clock = rough_leave(instance, path[unsigned(after + 1)], clock + instance.travel[a, b])
        if added < least:
            least, place = added, after
    for position in range(size, place, -1):
        path[position + 1] = path[position]
    path[place + 1], move.size[row] = job, size + 1


@inner
def _replace(instance: Instance, routes: Routes, move: TrialMove, out: TeamPosition, job: int) -> None:
    """Puts a job in the place of another. Position 0 takes no job out, and NOWHERE puts none in."""
    team, position = out
    _splice(routes, move, FIRST, (team, max(position, ONE), position), (team, ONE, ZERO))
    move.job[LEAVES], move.job[JOINS] = routes.path[team, position] if position else NOWHERE, job
    if job != NOWHERE:
        _insert_cheaply(instance, move, FIRST, job)


@inner
def _within(routes: Routes, rng: RngState, move: TrialMove, source: TeamPosition, there: int) -> None:
    team, here = source
    size, draw, path = routes.size[team], uniform(rng), move.path[FIRST]
    _splice(routes, move, FIRST, (team, ONE, ZERO), (team, ONE, ZERO))
    if draw < _REVERSE:
        first, last = (min(here, there), max(here, there)) if there else (ONE, size)
        reverse(path, first, last)
        return
    # Two strings that follow each other trade places, and the first of them may turn round.
    if draw < _ROTATE:
        first, middle, last = ONE, here, size
    elif there >= here:
        first, middle, last = here, min(there, here + below(rng, _LONGEST_STRING)), there
    else:
        first, middle, last = there + 1, here - 1, min(size, here + below(rng, _LONGEST_STRING))
    turned = below(rng, 4)
    if turned != 1:
        reverse(path, first, middle)
    if turned != 2:
        reverse(path, middle + 1, last)
    reverse(path, first, last)


@inlined
def _between(
    instance: Instance, routes: Routes, rng: RngState, move: TrialMove, source: TeamPosition, target: TeamPosition
) -> None:
    (one, here), (two, there), draw = source, target, uniform(rng)
    if draw < _SWAP or there == 0:
        last = min(routes.size[one], here + int(uniform(rng) * uniform(rng) * _LONGEST_STRING * 1.5))
        if draw < _RELOCATE or there == 0:
            first = max(ONE, there + below(rng, 2))
            taken = two, first, first - 1
        else:
            taken = two, there, min(routes.size[two], there + int(uniform(rng) * uniform(rng) * _LONGEST_STRING * 1.5))
        given = one, here, last if there or draw < _SWAP else routes.size[one]
    elif draw < _BEST_SWAP:
        there = there if below(rng, 2) else 1 + below(rng, routes.size[two])
        _splice(routes, move, FIRST, (one, here, here), (one, ONE, ZERO))
        _splice(routes, move, SECOND, (two, there, there), (one, ONE, ZERO))
        _insert_cheaply(instance, move, FIRST, routes.path[two, there])
        _insert_cheaply(instance, move, SECOND, routes.path[one, here])
        return
    else:
        given, taken = (one, here + 1, routes.size[one]), (two, there, routes.size[two])
    _splice(routes, move, FIRST, given, taken)
    _splice(routes, move, SECOND, taken, given)
