"""The rules on time for the proof: no real route may be ruled out."""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.compiled import inlined, unsigned
from mdvrp_xl.solver.core.instance import (
    Instance,
    job_nodes,
)
from mdvrp_xl.solver.core.timing.exact import last_start, next_start


class WorkingDay(NamedTuple):
    """A team's limits for each job, in seconds of work since its start: this clock stands still during the break."""

    direct: Ints  # the arrival, if the job is the first
    earliest: Ints
    latest: Ints  # also leaves time to get home
    gaps: Ints

    def within_reach(self) -> Mask:
        """The jobs that the team could do if it did no other."""
        return np.maximum(self.direct, self.earliest) <= self.latest

    def last_end(self, service: Ints, jobs: Ints) -> int:
        """The time by which any of these jobs is over."""
        return int((self.latest + service)[jobs].max())


def working_day(instance: Instance, travel: Ints, team: int) -> WorkingDay:
    """Widens each window by as much as the break could move it, so that the break need not be placed."""
    jobs, fleet = job_nodes(instance), instance.teams
    start, opens, closes = fleet.start[team], fleet.break_earliest[team], fleet.break_latest[team]
    length = fleet.break_length[team] if start <= closes else 0

    def least_worked(clock: Ints) -> Ints:
        return np.minimum(clock, np.maximum(clock - length, min(opens, closes))) - start

    def most_worked(clock: Ints) -> Ints:
        return np.maximum(clock - length, np.minimum(clock, closes)) - start

    gaps = instance.jobs.gaps[jobs]
    gaps[:, ::2], gaps[:, 1::2] = most_worked(gaps[:, ::2]), least_worked(gaps[:, 1::2])
    home_in_time = most_worked(fleet.end[team]) - travel[jobs, fleet.end_node[team]] - instance.jobs.service[jobs]
    latest = np.minimum(most_worked(instance.jobs.latest[jobs]), home_in_time)
    return WorkingDay(travel[fleet.start_node[team], jobs], least_worked(instance.jobs.earliest[jobs]), latest, gaps)


@inlined
def relaxed_start(day: WorkingDay, job: int, arrival: int) -> int:
    """The job's first start from this arrival on."""
    return next_start(day.gaps, job, max(arrival, day.earliest[unsigned(job)]))


@inlined
def relaxed_start_by(day: WorkingDay, job: int, time: int) -> int:
    """The job's last start up to this time, or -NEVER."""
    start = last_start(day.gaps, job, min(day.latest[job], time))
    return start if start >= day.earliest[job] else -NEVER
