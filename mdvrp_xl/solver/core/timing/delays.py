"""The rules on time under delays, as a mean and a variance."""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.model.units import GRACE
from mdvrp_xl.solver.core.chance import after_waiting, chance_over
from mdvrp_xl.solver.core.compiled import inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import (
    BOUND,
    CLOSES,
    DEADLINE,
    ENDS,
    FIRST_JOB,
    GAP,
    IN_WINDOW,
    MADE,
    NO_NODE,
    ON_TIME,
    SENT_LAST,
    Instance,
    parts_of,
)
from mdvrp_xl.solver.core.routes import LEAVE, UNSERVED, Routes
from mdvrp_xl.solver.core.timing.across_routes import Timetable

# What a linked job has to do with other routes: when they are ready for it, how many teams wait for its start, and how
# many jobs for its end.
_READY, _READY_VARIANCE, _CREW, _FOLLOWERS = _OTHERS = range(4)
NO_OTHERS = np.zeros((0, len(_OTHERS)))  # on a day without links


class DelayCosts(NamedTuple):
    """How much times vary, and what a delay costs, in seconds of duration."""

    job_variance: float  # of a time, over its square
    travel_variance: float
    lost: Floats  # by node: the job is skipped, or not planned
    late: Floats  # by node: it begins after its window
    past_deadline: float  # for a promise that is bound
    past_sent_window: float
    lateness: float  # for each second after a deadline that is not bound
    others: Floats  # from `other_teams`, by node
    holding_up: float  # for each second that another team must wait


def other_teams(instance: Instance, routes: Routes, times: Timetable, job_variance: float) -> Floats:
    """What each linked job of these settled routes may expect of the other routes, if those stay as they are."""
    others, links = np.zeros((len(instance.travel), len(_OTHERS))), instance.jobs.links
    variance = 1 + job_variance * np.cumsum(instance.jobs.service[routes.path].astype(float) ** 2, axis=1)

    def ready(part: int) -> tuple[float, float]:
        team, before = routes.team_of[part], routes.position_of[part] - 1
        return routes.clocks[team, before, LEAVE].min() + routes.leg[team, before], variance[team, before]

    for lead in times.leads[routes.team_of[times.leads] != UNSERVED].tolist():
        crew, first, awaited = list(parts_of(instance, lead)), links[lead, FIRST_JOB], []
        if first != NO_NODE and routes.team_of[first] != routes.team_of[lead]:
            awaited = [
                (times.end[first] + links[lead, GAP], variance[routes.team_of[first], routes.position_of[first]])
            ]
            others[list(parts_of(instance, first)), _FOLLOWERS] += 1
        for part in crew:
            last = max(awaited + [ready(other) for other in crew if other != part], default=(0, 0))
            others[part, [_READY, _READY_VARIANCE, _CREW]] = *last, len(crew) - 1
    return others


def with_own_windows_at_risk(held: Instance, instance: Instance) -> Instance:
    """The day with its links held, in which a job is late only after its own window. No promise may be bound anew."""
    promises = held.jobs.promises.copy()
    promises[:, CLOSES] = instance.jobs.promises[:, CLOSES]
    return held._replace(jobs=held.jobs._replace(promises=promises))


@inlined
def _window_at(instance: Instance, job: np.uint64, ready: float) -> tuple[int, int]:
    """The window in which a team that is ready at this time starts the job."""
    gaps, earliest, latest = instance.jobs.gaps, instance.jobs.earliest[job], instance.jobs.promises[job, CLOSES]
    for gap in range(gaps.shape[1] // 2):
        closes, opens = gaps[job, 2 * gap], gaps[job, 2 * gap + 1]
        if closes < opens:
            if ready <= closes or latest < opens:
                return earliest, min(closes, latest)
            earliest = max(earliest, opens)
    return earliest, latest


@inner
def expected_loss(instance: Instance, costs: DelayCosts, team: int, path: Ints, size: int, bound: float) -> float:
    """What delays are expected to cost a route, from the mean and the variance of the team's clock.

    A team is taken to keep its order, and to skip a stop that would bring it home later than GRACE after its shift.
    The sum stops once it has reached `bound`.
    """
    jobs, teams = instance.jobs, instance.teams
    mean, variance, loss = float(teams.start[team]), 1.0, 0.0
    home, home_by = unsigned(teams.end_node[team]), teams.end[team] + GRACE
    owes_break, previous = teams.start[team] <= teams.break_latest[team], unsigned(path[0])
    planned = mean  # the clock without delays, which chooses among a job's windows
    for position in range(1, size + 1):
        job = unsigned(path[unsigned(position)])
        leg, service = float(instance.travel[previous, job]), float(jobs.service[job])
        mean, planned, on_site = mean + leg, planned + leg, 0
        earliest, latest = _window_at(instance, job, planned)
        on_the_road = costs.travel_variance * leg * leg
        if owes_break:
            opens, closes, length = teams.break_earliest[team], teams.break_latest[team], teams.break_length[team]
            start, rested = max(mean, earliest), max(mean, opens) + length
            last_start = closes if service > teams.break_interrupts_over[team] else closes - service
            if start + service <= closes and rested > earliest:
                # A team that comes too late to work before its break takes that first.
                latest = min(latest, max(int(last_start), latest - length))
            elif start <= last_start and rested > earliest and (start + length < rested or rested > latest):
                on_site, owes_break = length, False
                latest = min(latest, max(closes, latest - length))
            else:
                mean, variance = after_waiting(mean, variance + on_the_road, opens)
                mean, planned, on_the_road, owes_break = mean + length, max(planned, opens) + length, 0.0, False
                earliest, latest = _window_at(instance, job, planned)
        skipped = chance_over(home_by - instance.travel_into[home, job] - service - on_site - mean, variance)
        loss += costs.lost[job] * skipped
        variance += on_the_road
        if len(costs.others) and costs.others[job, _READY_VARIANCE]:
            ready, spread = costs.others[job, _READY], costs.others[job, _READY_VARIANCE]
            is_last = chance_over(ready - mean, variance + spread)
            mean = after_waiting(mean, variance + spread, ready)[0]
            variance = is_last * variance + (1 - is_last) * spread
            loss += costs.holding_up * costs.others[job, _CREW] * (mean - ready)
        if instance.timed:
            if costs.late[job]:
                late = chance_over(latest - mean, variance)
                loss += costs.late[job] * (1 - skipped) * late * (1 + late)  # One great risk is worse than many small.
            if jobs.promises[job, BOUND] & IN_WINDOW:
                loss += costs.past_sent_window * chance_over(jobs.promises[job, SENT_LAST] - mean, variance)
            if earliest > teams.start[team]:
                mean, variance = after_waiting(mean, variance, earliest)
            mean, planned = mean + on_site, max(planned, earliest) + service + on_site
        mean += service - skipped * (service + leg)
        variance, previous = variance + costs.job_variance * service * service, job
        if len(costs.others) and costs.others[job, _FOLLOWERS]:
            awaited = jobs.promises[job, ENDS]
            loss += (
                costs.holding_up * costs.others[job, _FOLLOWERS] * (after_waiting(mean, variance, awaited)[0] - awaited)
            )
        if instance.timed and jobs.promises[job, MADE] & ON_TIME:
            slack, is_bound = jobs.promises[job, DEADLINE] - mean, jobs.promises[job, BOUND] & ON_TIME
            loss += costs.past_deadline * chance_over(slack, variance) if is_bound else costs.lateness * max(0, -slack)
        if loss >= bound:
            break
    return loss
