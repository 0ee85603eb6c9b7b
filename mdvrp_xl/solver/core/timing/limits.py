"""Limits on time that a step of the pipeline changes for the steps after it."""

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.solver.core.instance import (
    CLOSES,
    END_BY,
    ENDS,
    OPENS,
    Instance,
)
from mdvrp_xl.solver.core.timing.exact import Limits


def shift_lengths(instance: Instance) -> Ints:
    """`shift_length` of each team, for Python. It is negative for a team that is busy past its shift."""
    return instance.teams.end - instance.teams.start


def with_shift_lengths(instance: Instance, lengths: Ints) -> Instance:
    """The same day, in which each shift ends so long after its start."""
    return instance._replace(teams=instance.teams._replace(end=instance.teams.start + lengths))


def with_own_limits(instance: Instance) -> Instance:
    """The same day, in which promises can be bound without a change to any other."""
    jobs = instance.jobs
    own = jobs._replace(earliest=jobs.earliest.copy(), latest=jobs.latest.copy(), promises=jobs.promises.copy())
    return instance._replace(jobs=own)


def with_latest_start(instance: Instance, job: int, time: int) -> Instance:
    """The same day, in which the job must start by this time."""
    own = with_own_limits(instance)
    own.jobs.latest[job] = own.jobs.promises[job, CLOSES] = time
    return own._replace(timed=True)


def with_latest_starts_of(other: Instance, instance: Instance) -> Instance:
    """The same day, in which each job must start by the time that another day with these jobs sets."""
    own = with_own_limits(instance)
    own.jobs.latest[:] = own.jobs.promises[:, CLOSES] = other.jobs.latest
    return own._replace(timed=True)


def narrow(instance: Instance, job: int, limits: Limits) -> None:
    """Holds the job to these limits too, whichever of its promises are bound. The instance must have its own."""
    jobs, (earliest, latest, end_by) = instance.jobs, limits
    row, latest = jobs.promises[job], min(latest, end_by - jobs.service[job])
    jobs.earliest[job], row[OPENS] = max(jobs.earliest[job], earliest), max(row[OPENS], earliest)
    jobs.latest[job], row[CLOSES] = min(jobs.latest[job], latest), min(row[CLOSES], latest)
    row[[END_BY, ENDS]] = np.minimum(row[[END_BY, ENDS]], end_by)
