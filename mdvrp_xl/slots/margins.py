"""Builds the usual overruns into a day, so that routes which fit in it hold on the road.

A team's delay grows as the root of the variance behind it. A tangent to that root is a sum: a margin for each job and
each drive, and a constant one before each limit. The search handles sums, and a tangent never falls short of its curve.
"""

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import GRACE, NEVER, NO_ROAD
from mdvrp_xl.solver.core.instance import CLOSES, OPENS, Instance

_DEVIATIONS = 1.3  # Even the tightest stop of a route then holds on about nine days in ten.
_EXACT_AT = 0.6  # of a shift: where the tangent touches


def able_alone(instance: Instance) -> Mask:
    """Tells by [node, team] whether the team could do the job if it did no other, leaving its break aside."""
    jobs, teams = instance.jobs, instance.teams
    is_in_time = (_arrivals(instance) <= jobs.latest[:, None]) & (_room(instance) >= jobs.service[:, None])
    return jobs.allowed & is_in_time & (jobs.load[:, None] <= teams.capacity) & (teams.max_jobs > 0)


def with_margins(instance: Instance, settings: Settings, is_typical: Mask, is_agreed: Mask) -> Instance:
    """Gives the same day with longer jobs and drives, and with earlier limits.

    The jobs that are typical, by node, say how fast delays grow. A job that a team can do alone stays so, except that
    a window which is not agreed yet may go out of reach.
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
        return seconds + (_DEVIATIONS * np.minimum(own, own**2 / (2 * deviation))).astype(np.int64)

    def constant(worked: Ints) -> Floats:
        behind = np.sqrt(rate * np.clip(worked, 0, exact_after))
        return _DEVIATIONS * (behind - behind**2 / (2 * deviation))

    # A team may end a little late, and the overrun of its last job breaks nothing.
    at_end = _DEVIATIONS * (deviation - variance / deviation) / 2 - GRACE
    travel = longer(instance.travel.astype(np.int64), travel_spread).astype(np.int32)
    travel[first:, :first] += max(0, round(at_end))
    wide = instance._replace(travel=travel, travel_into=np.ascontiguousarray(travel.T))

    able = able_alone(instance)
    latest = jobs.latest - constant(jobs.latest - teams.start.min()).astype(np.int64)
    soonest = np.where(able, _arrivals(wide), NEVER).min(axis=1)
    latest = np.where(is_agreed & able.any(axis=1), np.maximum(latest, soonest), latest)
    longest = np.where(able, _room(wide) - teams.break_length * (teams.start <= teams.break_latest), 0).max(axis=1)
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


def _arrivals(instance: Instance) -> Ints:
    return instance.teams.start + instance.travel_into[:, instance.teams.start_node]


def _room(instance: Instance) -> Ints:
    """The longest that each job could last, by [node, team]."""
    start = np.maximum(_arrivals(instance), instance.jobs.earliest[:, None])
    return instance.teams.end - instance.travel[:, instance.teams.end_node] - start
