"""Takes strings of jobs out of neighbouring routes, and picks unserved jobs to compete for the room.

Now and then two routes first trade their tails, or all their jobs: changes too big for one insertion at a time.
"""

from mdvrp_xl.solver.core.chance import below, uniform
from mdvrp_xl.solver.core.compiled import ONE, ZERO, inlined, inner
from mdvrp_xl.solver.core.instance import REGULAR, Instance
from mdvrp_xl.solver.core.routes import (
    NO_FIT,
    UNSERVED,
    Routes,
    TeamPosition,
    back_up,
    can_carry,
    remove,
    update_route,
    update_route_inline,
)
from mdvrp_xl.solver.core.two_opt import reverse
from mdvrp_xl.solver.search.state import UNSERVED_COUNT, SearchState, add_to_pool

_AROUND_UNSERVED, _TAIL_SWAP, _TEAM_SWAP = 0.1, 0.22, 0.015  # shares of the iterations
_SPLIT, _WHOLE_ROUTE = 0.5, 0.005  # shares of the strings
_MEAN_REMOVED, _LONGEST_STRING, _LONGEST_ROUTE = 9, 7.0, 30
_NEAR_RANK, _NEAR_ODDS = 20, 0.55  # an unserved job no farther off than this neighbour is offered with these odds
_FAR_OFFERS = 2.5  # of the others, so many on average
_URGENT_BOOST = 3
_PARTNERS = 15  # a tail is traded with one of so many neighbours


@inner
def ruin(instance: Instance, routes: Routes, state: SearchState) -> None:
    rng, unserved = state.rng, state.counts[UNSERVED_COUNT]
    centre = instance.first_job + below(rng, len(instance.travel) - instance.first_job)
    if unserved and uniform(rng) < _AROUND_UNSERVED:
        centre = state.unserved[below(rng, unserved)]
    if uniform(rng) < _TAIL_SWAP:
        _swap_tails(instance, routes, state, centre)
    elif uniform(rng) < _TEAM_SWAP:
        _swap_teams(instance, routes, state, centre)
    _remove_strings(instance, routes, state, centre)
    _pool_unserved(instance, state, centre)


@inlined
def _remove_strings(instance: Instance, routes: Routes, state: SearchState, centre: int) -> None:
    """Removes one string of jobs from each of the routes nearest to the centre."""
    served = used = 0
    for size in routes.size:
        served, used = served + size, used + (size > 0)
    longest = min(_LONGEST_STRING, max(1.0, served / max(1, used)))
    strings = int(1 + uniform(state.rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    ruined = 0  # a bit for each team
    for job in state.neighbours[centre]:
        team = routes.team_of[job]
        if team != UNSERVED and not ruined >> team & 1:
            ruined |= 1 << team
            length = 1 + int(uniform(state.rng) * min(routes.size[team], longest))
            if uniform(state.rng) < _WHOLE_ROUTE:
                length = min(routes.size[team], _LONGEST_ROUTE)
            _remove_string(instance, routes, state, job, length)
            strings -= 1
            if strings == 0:
                return


@inlined
def _remove_string(instance: Instance, routes: Routes, state: SearchState, job: int, length: int) -> None:
    """Removes `length` jobs in a row around this one, or the two ends of a longer row."""
    team, rng = routes.team_of[job], state.rng
    size, position = routes.size[team], routes.position_of[job]
    back_up(routes, state.backup, state.is_changed, team)
    spared = 0
    if 1 < length < size and uniform(rng) < _SPLIT:
        spared = 1 + below(rng, size - length)
    lowest, highest = max(1, position - length - spared + 1), min(position, size - length - spared + 1)
    first = lowest + below(rng, highest - lowest + 1)
    head = 1 + below(rng, length - 1) if spared else length
    for start, count in ((first + head + spared, length - head), (first, head)):
        for index in range(start, start + count):
            add_to_pool(state, routes.path[team, index])
        remove(routes, team, start, count)
    update_route_inline(instance, routes, team)


@inner
def _pool_unserved(instance: Instance, state: SearchState, centre: int) -> None:
    unserved = state.counts[UNSERVED_COUNT]
    far_odds = _FAR_OFFERS / max(1, unserved)
    near = instance.travel[centre, state.neighbours[centre, min(_NEAR_RANK, state.neighbours.shape[1] - 1)]]
    for index in range(unserved):
        job = state.unserved[index]
        odds = _NEAR_ODDS if instance.travel[centre, job] <= near else far_odds
        if job == centre or uniform(state.rng) < odds * (_URGENT_BOOST if instance.jobs.weight[job] > REGULAR else 1):
            add_to_pool(state, job)


@inner
def _swap_tails(instance: Instance, routes: Routes, state: SearchState, job: int) -> None:
    """Joins the job to a neighbour on another route, and gives that route the job's old tail."""
    other = state.neighbours[job, below(state.rng, min(_PARTNERS, state.neighbours.shape[1]))]
    one, two = routes.team_of[job], routes.team_of[other]
    if one != two and UNSERVED not in (one, two):
        _exchange(instance, routes, state, (one, routes.position_of[job]), (two, routes.position_of[other] - 1))


@inner
def _swap_teams(instance: Instance, routes: Routes, state: SearchState, job: int) -> None:
    """Gives the job's whole route to another team, which may be of another depot, and takes that team's."""
    one, two = routes.team_of[job], below(state.rng, len(routes.size))
    if one in (two, UNSERVED):
        return
    _exchange(instance, routes, state, (one, ZERO), (two, ZERO))
    for team in (one, two):
        _rotate(instance, routes, team)


@inner
def _rotate(instance: Instance, routes: Routes, team: int) -> None:
    """Takes the jobs as a ring, and opens it where the team's start and end fit best."""
    size, path, travel = routes.size[team], routes.path[team], instance.travel
    if size < 2:
        return
    best, least = 0, NO_FIT
    for after in range(1, size + 1):
        a, b = path[after], path[after % size + 1]
        cost = travel[a, instance.teams.end_node[team]] + travel[path[0], b] - travel[a, b]
        if cost < least:
            best, least = after, cost
    reverse(path, ONE, best)
    reverse(path, best + 1, size)
    reverse(path, ONE, size)
    update_route(instance, routes, team)


@inner
def _exchange(instance: Instance, routes: Routes, state: SearchState, one: TeamPosition, two: TeamPosition) -> None:
    """Trades tails: each of the two keeps its jobs up to there and gets the other's from there on."""
    back_up(routes, state.backup, state.is_changed, one[0])
    back_up(routes, state.backup, state.is_changed, two[0])
    for (taker, kept), (giver, given_after) in ((one, two), (two, one)):
        size, load = kept, 0.0
        for position in range(1, kept + 1):
            load += instance.jobs.load[routes.path[taker, position]]
        for position in range(given_after + 1, state.backup.size[giver] + 1):
            job = state.backup.path[giver, position]
            fits = can_carry(instance, taker, size + 1, load + instance.jobs.load[job])
            if fits and size + 3 < routes.path.shape[1] and instance.jobs.allowed[job, taker]:
                size, load = size + 1, load + instance.jobs.load[job]
                routes.path[taker, size] = job
            else:
                routes.team_of[job] = UNSERVED
                add_to_pool(state, job)
        routes.size[taker] = size
        update_route(instance, routes, taker)
