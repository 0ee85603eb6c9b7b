"""Times that leave some rules out, to skip or to rank places before they are tried."""

from mdvrp_xl.solver.core.compiled import inlined, unsigned
from mdvrp_xl.solver.core.instance import (
    Instance,
)


@inlined
def outer_limits(instance: Instance, job: int) -> tuple[int, int]:
    """The job's latest start and its soonest end, on any route."""
    return instance.jobs.latest[job], instance.jobs.earliest[job] + instance.jobs.service[job]


@inlined
def wait_and_lateness(instance: Instance, job: int, arrival: int) -> tuple[int, int]:
    """By how much an arrival is before the job's first window, and after its last."""
    return max(0, instance.jobs.earliest[job] - arrival), max(0, arrival - instance.jobs.latest[job])


@inlined
def rough_leave(instance: Instance, job: int, arrival: int) -> int:
    """When the job is done, if there is no break and nothing closes."""
    return max(arrival, instance.jobs.earliest[unsigned(job)]) + instance.jobs.service[unsigned(job)]


def direct_start(instance: Instance, job: int) -> int:
    """When the nearest team could start the job, if it drove straight there and had nothing else to do."""
    teams = instance.teams
    arrivals = teams.start + instance.travel[teams.start_node, job]
    start = max(arrivals[instance.jobs.allowed[job]].min(), instance.jobs.earliest[job])
    return int(max([start, *(opens for closes, opens in instance.jobs.gaps[job].reshape(-1, 2) if closes < start)]))
