"""`recreate` for a day with links. A joint job comes and goes as a whole, and no follower stays without its first."""

from mdvrp_xl.solver.core.compiled import inlined, inner
from mdvrp_xl.solver.core.crews import Placing, lacks_something, place_with_firsts, take_out
from mdvrp_xl.solver.core.instance import FIRST_JOB, LEAD, NEXT_PART, NO_NODE, Instance
from mdvrp_xl.solver.core.routes import NOWHERE, UNSERVED, Routes, back_up, insert_and_update
from mdvrp_xl.solver.core.timing.across_routes import settle
from mdvrp_xl.solver.search.recreate import best_way, sort_pool, teams_always_asked
from mdvrp_xl.solver.search.state import POOL_COUNT, SearchState, add_to_pool

_BLINK, _TRIES = 0.05, 2


def new_placing(instance: Instance, routes: Routes, state: SearchState) -> Placing:
    """One that shares the chain's prices, its random numbers and its way back."""
    shared = {name: getattr(state, name) for name in ("overtime_penalty", "rng", "is_changed", "backup")}
    return Placing.of(instance, routes)._replace(blink=_BLINK, tries=_TRIES, **shared)


@inner
def recreate_linked(instance: Instance, routes: Routes, state: SearchState, placing: Placing) -> bool:
    """Tells whether the routes fit afterwards."""
    links, times = instance.jobs.links, placing.times
    _complete_pool(instance, routes, state, placing)
    if not settle(instance, routes, times):
        return False
    missing, always = sort_pool(instance, state), teams_always_asked(routes, state)
    takes_no_more = state.penalties.fix_served and not state.penalties.may_wait
    is_settled = True  # Two routes seldom use up the same slack, so a job that is not linked goes by the old times.
    for index in range(state.counts[POOL_COUNT]):
        job = state.pool[index]
        if routes.team_of[job] == UNSERVED and not (takes_no_more and missing == 0 and state.was_unserved[job]):
            if links[job, LEAD] == job:
                if not (is_settled or settle(instance, routes, times)):
                    return False
                is_settled = True
                place_with_firsts(instance, routes, placing, job, state.prize[job])
            elif links[job, LEAD] == NO_NODE:
                team, after = best_way(instance, routes, state, job, always)
                if team != NOWHERE:
                    back_up(routes, state.backup, state.is_changed, team)
                    insert_and_update(instance, routes, team, after, job)
                    is_settled = False
        missing -= instance.jobs.weight[job] * (routes.team_of[job] != UNSERVED)
    _drop_followers(instance, routes, state, placing)
    return settle(instance, routes, times)


@inlined
def _pool_whole(instance: Instance, routes: Routes, state: SearchState, placing: Placing, lead: int) -> None:
    take_out(instance, routes, placing, lead)
    part = lead
    while part != NO_NODE:
        is_pooled = False
        for index in range(state.counts[POOL_COUNT]):
            is_pooled |= state.pool[index] == part
        if not is_pooled:
            add_to_pool(state, part)
        part = instance.jobs.links[part, NEXT_PART]


@inner
def _complete_pool(instance: Instance, routes: Routes, state: SearchState, placing: Placing) -> None:
    """Adds the other parts and the unserved firsts of the pool's jobs, and the jobs whose crew a trade has spoilt."""
    links, index = instance.jobs.links, 0
    for lead in placing.times.leads:
        if routes.team_of[lead] != UNSERVED and lacks_something(instance, routes, lead):
            _pool_whole(instance, routes, state, placing, lead)
    while index < state.counts[POOL_COUNT]:
        lead = links[state.pool[index], LEAD]
        index += 1
        if lead != NO_NODE:
            _pool_whole(instance, routes, state, placing, lead)
            if links[lead, FIRST_JOB] != NO_NODE and routes.team_of[links[lead, FIRST_JOB]] == UNSERVED:
                _pool_whole(instance, routes, state, placing, links[lead, FIRST_JOB])


@inner
def _drop_followers(instance: Instance, routes: Routes, state: SearchState, placing: Placing) -> None:
    """Takes out the jobs whose first has found no place."""
    has_dropped = True
    while has_dropped:
        has_dropped = False
        for lead in placing.times.leads:
            first = instance.jobs.links[lead, FIRST_JOB]
            if first != NO_NODE and routes.team_of[first] == UNSERVED and routes.team_of[lead] != UNSERVED:
                _pool_whole(instance, routes, state, placing, lead)
                has_dropped = True
