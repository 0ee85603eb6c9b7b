"""Where a job fits on a day with links: in one route, or in several at one time."""

import math
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.chance import RngState, new_rng, uniform
from mdvrp_xl.solver.core.compiled import ONE, compiled, inlined, inner
from mdvrp_xl.solver.core.instance import FIRST_JOB, LACKS, LEAD, MADE, MOVED, NEXT_PART, NO_NODE, NO_TEAM, Instance
from mdvrp_xl.solver.core.routes import (
    UNSERVED,
    Paths,
    Routes,
    back_up,
    detour,
    insert,
    may_take,
    remove,
    update_route,
)
from mdvrp_xl.solver.core.timing.across_routes import Timetable, bind_linked, last_start_before, settle, starts_between
from mdvrp_xl.solver.core.timing.exact import overtime_of_sum

_TEAM, _AFTER, _SOONEST, _LATEST = _COLUMNS = range(4)
_WAITING = 0.4  # what a second of it costs. Other jobs may yet fill the wait
_MOST_TRIES = 40


class Placing(NamedTuple):
    """What places for a job cost, and room to list them."""

    times: Timetable
    overtime_penalty: Floats  # by team
    move: float
    blink: float  # the share of the places, and of the promises, that are overlooked
    tries: int  # of places that seem to fit, while `settle` refuses them
    rng: RngState
    is_changed: Mask  # by team
    backup: Paths  # of the teams that are changed
    overtime: Ints  # of all teams, before the change
    seed: RngState  # of the times, before the change
    places: Ints  # [place, column]
    prices: Floats
    crew: Ints  # [on trial or best, member]: places
    chain: Ints  # [job or its latest start, link]

    @classmethod
    def of(cls, instance: Instance, routes: Routes) -> "Placing":
        """For a repair, which overlooks nothing."""
        teams, nodes = len(routes.size), len(instance.travel)
        prices = np.zeros(teams), float(MOVED), 0.0, _MOST_TRIES, new_rng(0)
        places = np.zeros((2 * (nodes + teams), len(_COLUMNS)), np.int64), np.zeros(2 * (nodes + teams))
        crew, chain = np.zeros((2, 2, nodes), np.int64)
        backup = np.ones(teams, np.bool_), Paths.of(routes), routes.overtime.copy(), np.zeros(1, np.int64)
        return cls(Timetable.of(instance), *prices, *backup, *places, crew, chain)


@compiled
def repair_linked(instance: Instance, routes: Routes, placing: Placing, order: Ints) -> bool:
    """Times the routes, then inserts until nothing more fits. It tells whether they fitted to begin with."""
    if not settle(instance, routes, placing.times):
        return False
    has_grown = True
    while has_grown:
        has_grown = False
        for job in order:
            if routes.team_of[job] == UNSERVED:
                has_grown |= place_with_firsts(instance, routes, placing, job, math.inf)
    return True


@inner
def place_with_firsts(instance: Instance, routes: Routes, placing: Placing, lead: int, prize: float) -> bool:
    """Inserts a job and the unserved ones that it waits for, or none. The routes are settled before and after."""
    chain, links, length = placing.chain, instance.jobs.links, 1
    chain[0, 0], chain[1, 0], first = lead, NEVER, links[lead, FIRST_JOB]
    while first != NO_NODE and routes.team_of[first] == UNSERVED:
        if length == chain.shape[1]:
            return False  # a circle
        chain[0, length] = first
        chain[1, length] = last_start_before(instance, first, chain[0, length - 1], chain[1, length - 1])
        first, length = links[first, FIRST_JOB], length + 1
    for link in range(length - 1, -1, -1):
        if not _place(instance, routes, placing, chain[0, link], chain[1, link], prize):
            if link + 1 < length:
                for placed in range(link + 1, length):
                    take_out(instance, routes, placing, chain[0, placed])
                settle(instance, routes, placing.times)
            return False
    return True


@inner
def take_out(instance: Instance, routes: Routes, placing: Placing, lead: int) -> None:
    """Removes those parts of a job that are served. `settle` must follow."""
    part = lead
    while part != NO_NODE:
        team = routes.team_of[part]
        if team != UNSERVED:
            back_up(routes, placing.backup, placing.is_changed, team)
            remove(routes, team, routes.position_of[part], ONE)
            update_route(instance, routes, team)
        part = instance.jobs.links[part, NEXT_PART]


@inlined
def lacks_something(instance: Instance, routes: Routes, lead: int) -> bool:
    """Whether the teams of a served job lack one of its skills, or its own team."""
    lacks, part = -1, lead
    while part != NO_NODE:
        lacks &= instance.jobs.links[lead, LACKS + routes.team_of[part]]
        part = instance.jobs.links[part, NEXT_PART]
    return lacks != 0


@inner
def _place(instance: Instance, routes: Routes, placing: Placing, lead: int, start_by: int, prize: float) -> bool:
    """Inserts a job where it keeps most of its promises, and then costs least."""
    made, size, part = instance.jobs.promises[lead, MADE], 0, lead
    while part != NO_NODE:
        size, part = size + 1, instance.jobs.links[part, NEXT_PART]
    if instance.jobs.links[lead, LEAD] == NO_NODE:
        placing.times.not_before[lead], placing.times.end_by[lead] = 0, NEVER
    for kept in range(made, -1, -1):
        if kept & made != kept or (kept and uniform(placing.rng) < placing.blink):
            continue
        bind_linked(instance, placing.times, lead, kept)
        count = _list_places(instance, routes, placing, lead, start_by, prize)
        for _ in range(placing.tries):
            if not _choose_crew(instance, routes, placing, lead, size, count):
                break
            _insert_parts(instance, routes, placing, lead, size)
            if settle(instance, routes, placing.times):
                return True
            take_out(instance, routes, placing, lead)
            settle(instance, routes, placing.times)
            placing.prices[placing.crew[1, int(uniform(placing.rng) * size)]] = math.inf
    return False


@inlined
def _planned_part(instance: Instance, lead: int, team: int) -> int:
    part = lead
    while part != NO_NODE and instance.jobs.planned_team[part] != team:
        part = instance.jobs.links[part, NEXT_PART]
    return part


@inlined
def _list_places(instance: Instance, routes: Routes, placing: Placing, lead: int, start_by: int, prize: float) -> int:
    """Lists where one team could be at the job, with its break behind it or not, and from when to when."""
    count, places, first = 0, placing.places, instance.jobs.links[lead, FIRST_JOB]
    for team in range(len(routes.size)):
        if not may_take(instance, routes, team, lead) or routes.size[team] + 2 >= routes.path.shape[1]:
            continue
        is_move = instance.jobs.planned_team[lead] != NO_TEAM and _planned_part(instance, lead, team) == NO_NODE
        behind = routes.position_of[first] if first != NO_NODE and routes.team_of[first] == team else 0
        for after in range(behind, routes.size[team] + 1):
            added = detour(instance, routes, team, after, lead) + instance.jobs.service[lead]
            overtime = overtime_of_sum(instance, team, routes.duration[team] + added)
            penalty = placing.overtime_penalty[team] * (overtime - routes.overtime[team])
            if overtime > routes.max_overtime or penalty > prize:
                continue
            soonest, latest = starts_between(instance, routes, team, after, lead)
            for clock in range(2):
                if soonest[clock] <= min(latest[clock], start_by) and uniform(placing.rng) > placing.blink:
                    places[count, _TEAM], places[count, _AFTER] = team, after
                    places[count, _SOONEST], places[count, _LATEST] = soonest[clock], latest[clock]
                    placing.prices[count] = added + placing.move * is_move
                    count += 1
    return count


@inlined
def _price(routes: Routes, placing: Placing, place: int, start: int) -> float:
    """The last of a place's slack is taken to be somebody's overtime."""
    row = placing.places[place]
    overtime = max(0, routes.max_overtime - (row[_LATEST] - start) - routes.overtime[row[_TEAM]])
    return placing.prices[place] + _WAITING * (start - row[_SOONEST]) + placing.overtime_penalty[row[_TEAM]] * overtime


@inlined
def _choose_crew(instance: Instance, routes: Routes, placing: Placing, lead: int, size: int, count: int) -> bool:
    """Takes each place in turn as that of the team which comes last, and adds the cheapest that are there by then."""
    places, crew, lacks_of, best = placing.places, placing.crew, instance.jobs.links[lead, LACKS:], math.inf
    for last in range(count):
        start, lacks, crew[0, 0] = places[last, _SOONEST], lacks_of[places[last, _TEAM]], last
        total = _price(routes, placing, last, start)
        for member in range(1, size):
            if total >= best:
                break
            wanted = lacks if member == size - 1 else lacks & -lacks
            least, crew[0, member] = math.inf, last
            for place in range(count):
                team = places[place, _TEAM]
                is_free = places[place, _SOONEST] <= start <= places[place, _LATEST] and not lacks_of[team] & wanted
                for other in range(member):
                    is_free &= places[crew[0, other], _TEAM] != team
                if is_free and _price(routes, placing, place, start) < least:
                    least, crew[0, member] = _price(routes, placing, place, start), place
            total, lacks = total + least, lacks & lacks_of[places[crew[0, member], _TEAM]]
        if total < best:
            best = total
            for member in range(size):
                crew[1, member] = crew[0, member]
    return best < math.inf


@inlined
def _insert_parts(instance: Instance, routes: Routes, placing: Placing, lead: int, size: int) -> None:
    """Gives each team of the crew the part that was planned for it, and the other teams the rest."""
    for is_planned in (True, False):
        for member in range(size):
            team, after = (
                placing.places[placing.crew[1, member], _TEAM],
                placing.places[placing.crew[1, member], _AFTER],
            )
            part = _planned_part(instance, lead, team)
            if (part != NO_NODE) == is_planned:
                if not is_planned:
                    part = lead
                    while routes.team_of[part] != UNSERVED:
                        part = instance.jobs.links[part, NEXT_PART]
                back_up(routes, placing.backup, placing.is_changed, team)
                insert(routes, team, after, part)
                update_route(instance, routes, team)
