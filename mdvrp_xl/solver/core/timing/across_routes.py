"""Times for routes that wait for each other, after Mankowska, Meisel and Bierwirth (2014).

One pass backwards and one forwards, both in the order in which the linked jobs hang on each other, set each one's
`earliest` and `latest` to what all routes together leave it. Each route's clocks then tell in one step whether a job
fits in, however far the delay would spread (Masson, Lehuédé and Péton, 2013).

That check is exact without breaks. With them, a team may have its break before a linked job or after it, and the
choice bears on other routes. `settle` makes that choice, so it has the last word.
"""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.chance import RngState, below, new_rng
from mdvrp_xl.solver.core.compiled import inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import (
    BOUND,
    END_BY,
    FIRST_JOB,
    GAP,
    LEAD,
    NEXT_PART,
    NO_NODE,
    Instance,
)
from mdvrp_xl.solver.core.routes import ARRIVE_BY, LEAVE, UNSERVED, Routes, clocks_at, set_clocks
from mdvrp_xl.solver.core.timing.exact import (
    OWED,
    RESTED,
    Clocks,
    drive,
    latest_arrival,
    limits_keeping,
    next_start,
    overtime_from,
    visit,
    visit_within,
)

_DRAWS = 24  # of the breaks' places, before routes are taken not to fit


class Timetable(NamedTuple):
    """What `settle` found. Its arrays go by a job's lead node."""

    leads: Ints  # of all linked jobs
    order: Ints  # those that are served, each after all that it hangs on
    start: Ints
    end: Ints
    not_before: Ints  # for its first's sake
    end_by: Ints  # for its followers' sake
    is_ordered: Mask
    reached: Ints  # by team: the position to which a pass has come
    rng: RngState
    seed: RngState  # from which the breaks' places are drawn; with 0, those with the most slack are tried first

    @classmethod
    def of(cls, instance: Instance) -> "Timetable":
        nodes = len(instance.travel)
        leads = np.flatnonzero(instance.jobs.links[:, LEAD] == np.arange(nodes))
        order, start, end, not_before, end_by = np.zeros((5, nodes), np.int64)
        reached = np.zeros(len(instance.teams.depot), np.int64)
        is_ordered, seed = np.zeros(nodes, np.bool_), np.zeros(1, np.int64)
        return cls(leads, order, start, end, not_before, end_by, is_ordered, reached, new_rng(0), seed)


@inner
def settle(instance: Instance, routes: Routes, times: Timetable) -> bool:
    """Times the routes, and tells whether they fit within `max_overtime`. The instance must have its own limits.

    A joint job must be on as many routes as it has parts, or on none. A link with an unserved job binds only that job.
    """
    count = _put_in_order(instance, routes, times)
    if count < 0 or not _backwards(instance, routes, times, count):
        return False
    times.rng[0] = times.seed[0] or times.rng[0]
    for draw in range(_DRAWS):
        fits, had_choice = _forwards(instance, routes, times, count, draw > 0 or times.seed[0] != 0)
        if fits or not had_choice:
            return fits
    return False


@inlined
def bind_linked(instance: Instance, times: Timetable, lead: int, promises: int) -> None:
    """`bind` for all parts of a linked job, within what its first and its followers leave it."""
    jobs, part = instance.jobs, lead
    earliest, latest, end_by = limits_keeping(instance, lead, promises)
    earliest, end_by = max(earliest, times.not_before[lead]), min(end_by, times.end_by[lead])
    jobs.promises[lead, BOUND] = promises
    while part != NO_NODE:
        node = unsigned(part)
        jobs.earliest[node], jobs.latest[node] = earliest, min(latest, end_by - jobs.service[node])
        jobs.promises[node, END_BY], part = end_by, jobs.links[node, NEXT_PART]


@inlined
def starts_between(instance: Instance, routes: Routes, team: int, after: int, job: int) -> tuple[Clocks, Clocks]:
    """The job's soonest and latest start, by each clock, if it were put behind this position."""
    previous, following = unsigned(routes.path[team, after]), unsigned(routes.path[team, after + 1])
    owed, rested = drive(instance.teams, team, clocks_at(routes, team, after, LEAVE), instance.travel[previous, job])
    gaps, earliest, by = instance.jobs.gaps, instance.jobs.earliest[job], clocks_at(routes, team, after + 1, ARRIVE_BY)
    soonest = next_start(gaps, job, max(owed, earliest)), next_start(gaps, job, max(rested, earliest))
    return soonest, latest_arrival(instance, team, job, instance.travel[job, following], by)


@inlined
def last_start_before(instance: Instance, first: int, follower: int, start_by: int) -> int:
    """The latest that a first may start, if its follower is to start by then and within the longest shift."""
    jobs, last_end = instance.jobs, 0
    for end in instance.teams.end:
        last_end = max(last_end, end)
    latest = min(start_by, limits_keeping(instance, follower, jobs.promises[follower, BOUND])[1])
    return min(latest, last_end - jobs.service[follower]) - jobs.links[follower, GAP] - jobs.service[first]


@inlined
def _next_linked(instance: Instance, routes: Routes, team: int, position: int) -> int:
    row, position = unsigned(team), position + 1
    while position <= routes.size[row] and instance.jobs.links[unsigned(routes.path[row, position]), LEAD] == NO_NODE:
        position += 1
    return position


@inlined
def _put_in_order(instance: Instance, routes: Routes, times: Timetable) -> int:
    """Fills `order`, and returns its length, or -1 if some jobs wait for each other."""
    links, reached, served, count = instance.jobs.links, times.reached, 0, 0
    for lead in times.leads:
        times.is_ordered[lead], times.not_before[lead], times.end_by[lead] = routes.team_of[lead] == UNSERVED, 0, NEVER
        served += not times.is_ordered[lead]
    for team in range(len(reached)):
        reached[team] = _next_linked(instance, routes, team, 0)
    while count < served:
        before = count
        for team in range(len(reached)):
            while reached[team] <= routes.size[team]:
                lead = part = links[unsigned(routes.path[team, reached[team]]), LEAD]
                while part != NO_NODE and reached[routes.team_of[part]] == routes.position_of[part]:
                    part = links[part, NEXT_PART]
                first = links[lead, FIRST_JOB]
                if part != NO_NODE or not (first == NO_NODE or times.is_ordered[first]):
                    break
                times.order[count], times.is_ordered[lead], part = lead, True, lead
                count += 1
                while part != NO_NODE:
                    own = routes.team_of[part]
                    reached[own], part = _next_linked(instance, routes, own, reached[own]), links[part, NEXT_PART]
        if count == before:
            return -1
    return count


@inlined
def _back_to(instance: Instance, routes: Routes, times: Timetable, team: int, last: int) -> Clocks:
    """Takes a route's backward clocks on to this position."""
    row, reached = unsigned(team), times.reached[team]
    by = clocks_at(routes, team, reached, ARRIVE_BY)
    for position in range(reached - 1, last - 1, -1):
        at = unsigned(position)
        by = latest_arrival(instance, team, routes.path[row, at], routes.leg[row, at], by)
        set_clocks(routes, team, position, ARRIVE_BY, by)
    times.reached[row] = last
    return by


@inlined
def _backwards(instance: Instance, routes: Routes, times: Timetable, count: int) -> bool:
    jobs, teams = instance.jobs, instance.teams
    for team in range(len(routes.size)):
        times.reached[team] = routes.size[team] + 1
    for index in range(count - 1, -1, -1):
        lead = part = times.order[index]
        bind_linked(instance, times, lead, jobs.promises[lead, BOUND])
        latest = NEVER
        while part != NO_NODE:
            team = routes.team_of[part]
            owed, rested = _back_to(instance, routes, times, team, routes.position_of[part])
            has_no_break = teams.start[team] > teams.break_latest[team]
            may_have_rested = has_no_break or rested >= teams.break_earliest[team] + teams.break_length[team]
            latest, part = min(latest, rested if may_have_rested else owed), jobs.links[part, NEXT_PART]
        if latest < jobs.earliest[lead]:
            return False
        part = lead
        while part != NO_NODE:
            team, position = routes.team_of[part], routes.position_of[part]
            owed, rested = clocks_at(routes, team, position, ARRIVE_BY)
            set_clocks(routes, team, position, ARRIVE_BY, (min(owed, latest), min(rested, latest)))
            jobs.latest[part], part = latest, jobs.links[part, NEXT_PART]
        first = jobs.links[lead, FIRST_JOB]
        if first != NO_NODE:
            times.end_by[first] = min(times.end_by[first], latest - jobs.links[lead, GAP])
    for team in range(len(routes.size)):
        _back_to(instance, routes, times, team, 1)
    return True


@inlined
def _on_to(instance: Instance, routes: Routes, times: Timetable, team: int, last: int) -> Clocks:
    """Takes a route's forward clocks on to this position."""
    row, reached, path = unsigned(team), times.reached[team], routes.path
    leave = clocks_at(routes, team, reached, LEAVE)
    for position in range(reached + 1, last + 1):
        leave = visit(instance, team, leave, path[row, unsigned(position - 1)], path[row, unsigned(position)])
        set_clocks(routes, team, position, LEAVE, leave)
    times.reached[row] = last
    return leave


@inlined
def _arrival(instance: Instance, routes: Routes, job: int) -> Clocks:
    team, before = routes.team_of[unsigned(job)], routes.position_of[unsigned(job)] - 1
    leg = routes.leg[unsigned(team), unsigned(before)]
    return drive(instance.teams, team, clocks_at(routes, team, before, LEAVE), leg)


@inlined
def _slack(instance: Instance, routes: Routes, lead: int, start: int) -> int:
    """How much later the job could start for all its teams, with their breaks placed as this start allows."""
    least, part = NEVER, lead
    while part != NO_NODE:
        ready = _arrival(instance, routes, part)
        by = clocks_at(routes, routes.team_of[part], routes.position_of[part], ARRIVE_BY)
        latest = by[RESTED] if ready[RESTED] <= start else by[OWED] if ready[OWED] <= start else -NEVER
        least, part = min(least, latest - start), instance.jobs.links[part, NEXT_PART]
    return least


@inlined
def _common_start(
    instance: Instance, routes: Routes, times: Timetable, lead: int, earliest: int, at_random: bool
) -> tuple[int, bool]:
    """Starts the job as soon as all are there, or once a team has had its break too: whichever leaves most slack.

    It returns NEVER if neither fits, and whether there was a choice.
    """
    jobs, part, soonest = instance.jobs, lead, earliest
    while part != NO_NODE:
        soonest, part = max(soonest, min(_arrival(instance, routes, part))), jobs.links[part, NEXT_PART]
    best = soonest = next_start(jobs.gaps, lead, soonest)
    most, part = _slack(instance, routes, lead, soonest), lead
    choices = int(most >= 0)
    while part != NO_NODE:
        start = next_start(jobs.gaps, lead, _arrival(instance, routes, part)[RESTED])
        if soonest < start <= jobs.latest[lead]:
            slack = _slack(instance, routes, lead, start)
            choices += slack >= 0
            if slack >= 0 and (below(times.rng, choices) == 0 if at_random else slack > most):
                best, most = start, slack
        part = jobs.links[part, NEXT_PART]
    return (best if choices else NEVER), choices > 1


@inlined
def _forwards(instance: Instance, routes: Routes, times: Timetable, count: int, at_random: bool) -> tuple[bool, bool]:
    """Tells whether the routes fit, and whether any choice was made on the way."""
    jobs, had_choice = instance.jobs, False
    for team in range(len(routes.size)):
        times.reached[team] = 0
    for index in range(count):
        lead = part = times.order[index]
        first, earliest = jobs.links[lead, FIRST_JOB], limits_keeping(instance, lead, jobs.promises[lead, BOUND])[0]
        if first != NO_NODE and routes.team_of[first] != UNSERVED:
            earliest = max(earliest, times.end[first] + jobs.links[lead, GAP])
        while part != NO_NODE:
            _on_to(instance, routes, times, routes.team_of[part], routes.position_of[part] - 1)
            part = jobs.links[part, NEXT_PART]
        start, was_choice = _common_start(instance, routes, times, lead, earliest, at_random)
        had_choice |= was_choice
        if start == NEVER:
            return False, had_choice
        # No other route counts on the times of a job that only follows, so its team's break may stay open.
        is_free = jobs.links[lead, NEXT_PART] == NO_NODE and times.end_by[lead] == NEVER
        earliest, latest = (earliest, jobs.latest[lead]) if is_free else (start, start)
        times.start[lead], times.end[lead], part = start, 0, lead
        while part != NO_NODE:
            team, position = routes.team_of[part], routes.position_of[part]
            leave, limits = (
                clocks_at(routes, team, position - 1, LEAVE),
                (earliest, latest, jobs.promises[part, END_BY]),
            )
            owed, rested = visit_within(instance, team, leave, routes.path[team, position - 1], part, limits)
            set_clocks(routes, team, position, LEAVE, (owed, rested))
            times.end[lead] = max(times.end[lead], owed if owed <= instance.teams.break_latest[team] else rested)
            times.reached[team], jobs.earliest[part], part = position, earliest, jobs.links[part, NEXT_PART]
    for team in range(len(routes.size)):
        size = routes.size[team]
        leave = _on_to(instance, routes, times, team, size)
        routes.overtime[team] = overtime_from(instance, team, leave, routes.path[team, size]) if size else 0
        if routes.overtime[team] > routes.max_overtime:
            return False, had_choice
    for lead in times.leads:
        first = jobs.links[lead, FIRST_JOB]
        if first != NO_NODE and routes.team_of[first] != UNSERVED:
            times.not_before[lead] = times.end[first] + jobs.links[lead, GAP]
    return True, had_choice
