"""Builds the usual overruns into a day, so that routes which fit in it hold on the road.

A team's delay grows as the root of the variance behind it. A tangent to that root is a sum: a margin for each job and
each drive, and a constant one before each limit. The search handles sums, and a tangent never falls short of its curve.
"""

from statistics import NormalDist

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.slot import DEVIATIONS
from mdvrp_xl.model.units import GRACE, NEVER, NO_ROAD
from mdvrp_xl.solver.core.instance import CLOSES, OPENS, Instance, leads_of

_EXACT_AT = 0.6  # of a shift: where the tangent touches


def able_alone(instance: Instance) -> Mask:
    """Tells by [node, team] whether the team could do the job if it did no other."""
    return np.logical_or(*_ways_alone(instance))


def with_margins(instance: Instance, settings: Settings, is_typical: Mask, is_agreed: Mask) -> Instance:
    """Gives the same day with longer jobs and drives, and with earlier limits.

    The jobs that are typical, by node, say how fast delays grow. A job that a team or a crew can do alone stays so,
    except that a window which is not agreed yet may go out of reach.
    """
    jobs, teams, first = instance.jobs, instance.teams, instance.first_job
    job_spread, travel_spread = settings.job_spread / 100, settings.travel_spread / 100
    drive = instance.travel[teams.start_node].min(axis=0) % NO_ROAD / 2  # Most drives are shorter than the first.
    variance = float(((job_spread * jobs.service) ** 2 + (travel_spread * drive) ** 2)[is_typical].mean())
    rate = variance / max(1, (jobs.service + drive)[is_typical].mean())
    exact_after = _EXACT_AT * (teams.end - teams.start).max()
    deviation = max(1, (rate * exact_after) ** 0.5)

    def longer(seconds: Ints, spread: float) -> Ints:
        own = np.where(seconds < NEVER, spread * seconds, 0)
        return seconds + (DEVIATIONS * np.minimum(own, own**2 / (2 * deviation))).astype(np.int64)

    def constant(worked: Ints) -> Floats:
        behind = np.sqrt(rate * np.clip(worked, 0, exact_after))
        return DEVIATIONS * (behind - behind**2 / (2 * deviation))

    # A team may end a little late, and the overrun of its last job breaks nothing.
    at_end = DEVIATIONS * (deviation - variance / deviation) / 2 - GRACE
    travel = longer(instance.travel.astype(np.int64), travel_spread).astype(np.int32)
    travel[first:, :first] += max(0, round(at_end))
    wide = instance._replace(travel=travel, travel_into=np.ascontiguousarray(travel.T))

    able, (arrival, room) = _ways_alone(instance), _spans(wide)
    worked = jobs.latest - teams.start.min()
    for_the_last = _more_deviations(instance) * np.sqrt(rate * np.clip(worked, 0, exact_after / _EXACT_AT))
    latest = jobs.latest - (constant(worked) + for_the_last).astype(np.int64)
    soonest = _for_crew(instance, np.where(able, arrival, NEVER).min(axis=0))
    latest = np.where(is_agreed & (soonest < NEVER), np.maximum(latest, soonest), latest)
    longest = -_for_crew(instance, -np.where(able & (arrival <= latest[:, None]), room, 0).max(axis=0))
    service = longer(jobs.service, job_spread)
    service = np.where(longest > 0, np.minimum(service, longest), service)
    # For a window that is narrower than its margin, the team comes early and waits.
    earliest = np.minimum(jobs.earliest, latest)
    promises = jobs.promises.copy()
    promises[:, OPENS], promises[:, CLOSES] = earliest, latest
    return wide._replace(
        jobs=jobs._replace(
            service=service + jobs.earliest - earliest, earliest=earliest, latest=latest, promises=promises
        ),
        teams=teams._replace(break_interrupts_over=longer(teams.break_interrupts_over, job_spread)),
        timed=True,
    )


def _for_crew(instance: Instance, by_team: Ints) -> Ints:
    """Gives by node the least of these values by [node, team] that as many teams reach as the job needs."""
    crew = np.minimum(_teams_needed(instance), by_team.shape[1])
    return np.asarray(np.sort(by_team, axis=1)[np.arange(len(by_team)), crew - 1])


def _more_deviations(instance: Instance) -> Floats:
    """Gives by node what makes the last of a crew as likely to be in time as one team is."""
    crew, normal = _teams_needed(instance), NormalDist()
    more = (normal.inv_cdf(normal.cdf(DEVIATIONS) ** (1 / size)) - DEVIATIONS for size in range(2, crew.max() + 1))
    return np.array([0.0, *more])[crew - 1]


def _teams_needed(instance: Instance) -> Ints:
    leads = leads_of(instance, np.arange(len(instance.travel)))
    return np.asarray(np.bincount(leads)[leads])


def _ways_alone(instance: Instance) -> Mask:
    """Tells by [way, node, team] whether the team could do the job alone in each of the ways of `_spans`."""
    jobs, teams = instance.jobs, instance.teams
    arrival, room = _spans(instance)
    is_in_time = (np.maximum(arrival, jobs.earliest[:, None]) <= jobs.latest[:, None]) & (room >= jobs.service[:, None])
    return jobs.allowed & is_in_time & (jobs.load[:, None] <= teams.capacity) & (teams.max_jobs > 0)


def _spans(instance: Instance) -> tuple[Ints, Ints]:
    """Gives by [way, node, team] the soonest arrival at a team's only job, and the longest that it may last.

    In the first way the team goes straight to the job. In the second it takes its break before. One that comes
    between two windows arrives when the next opens.
    """
    jobs, teams = instance.jobs, instance.teams
    straight = teams.start + instance.travel_into[:, teams.start_node]
    arrival = np.array([straight, np.maximum(straight, teams.break_earliest) + teams.break_length])
    for closes, opens in zip(jobs.gaps.T[::2, :, None], jobs.gaps.T[1::2, :, None], strict=True):
        arrival = np.where((closes < arrival) & (arrival < opens), opens, arrival)
    start = np.maximum(arrival, jobs.earliest[:, None])

    home = instance.travel[:, teams.end_node]
    rested = teams.end - home
    unrested = np.where(teams.start <= teams.break_latest, np.minimum(teams.end, teams.break_latest) - home, rested)
    on_site = (jobs.service[:, None] > teams.break_interrupts_over) & (start[0] <= teams.break_latest)
    before_break = np.minimum(rested - teams.break_length, np.where(on_site, NEVER, teams.break_latest))
    has_time = teams.break_earliest + teams.break_length <= teams.end
    return arrival, np.array([np.maximum(unrested, before_break * has_time), rested]) - start
