"""The solver's rules on time: windows, promises, waiting, the break, the shift, overtime and margins for delays.

No other module of the solver reads these fields of an Instance. The rules come in five forms, in this order, and a new
rule needs a place in each:

1. Exact, forwards and backwards along a route. They alone decide whether a route fits.
2. Rough, to skip or to rank places before they are tried.
3. Under delays, as a mean and a variance.
4. Relaxed, for the proof: no real route may be ruled out.
5. As limits that a step of the pipeline changes for the steps after it.

Where the break falls is left open by carrying two clocks along the route: the soonest time with the break still `owed`,
and the soonest with it taken (`rested`). A clock that cannot be is NEVER.
"""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.units import GRACE, NEVER
from mdvrp_xl.solver.core.chance import after_waiting, chance_over
from mdvrp_xl.solver.core.compiled import inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import (
    BOUND,
    CLOSES,
    DEADLINE,
    END_BY,
    IN_WINDOW,
    MADE,
    ON_TIME,
    OPENS,
    SENT_FIRST,
    SENT_LAST,
    Instance,
    Teams,
    job_nodes,
)

Clocks = tuple[int, int]
OWED, RESTED = range(2)
Limits = tuple[int, int, int]  # of a job: its earliest start, its latest start and its latest end


# 1. Exact


@inlined
def shift_start(instance: Instance, team: int) -> int:
    return instance.teams.start[team]


@inlined
def shift_length(instance: Instance, team: int) -> int:
    return instance.teams.end[team] - instance.teams.start[team]


@inlined
def start_clocks(instance: Instance, team: int) -> Clocks:
    """When the team can leave its start."""
    start = instance.teams.start[team]
    return (start, NEVER) if start <= instance.teams.break_latest[team] else (NEVER, start)


@inlined
def end_clocks(instance: Instance, team: int, overtime: int) -> Clocks:
    """By when the team must be back, if it may work so much overtime."""
    end = instance.teams.end[unsigned(team)] + overtime
    return min(end, instance.teams.break_latest[unsigned(team)]), end


@inlined
def drive(teams: Teams, team: int, leave: Clocks, leg: int) -> Clocks:
    """When the team arrives at the end of a leg. The break may begin at any point of it."""
    row = unsigned(team)
    length, earliest, latest = teams.break_length[row], teams.break_earliest[row], teams.break_latest[row]
    owed, rested = leave[OWED] + leg, leave[RESTED] + leg
    return (NEVER, rested) if leave[OWED] > latest else (owed, min(rested, max(owed, earliest) + length))


@inlined
def _next_start(gaps: Ints, job: int, time: int) -> int:
    """Moves a time that falls between two of the job's windows on to the opening of the next."""
    node, column = unsigned(job), 0
    while column < gaps.shape[1]:
        if gaps[node, unsigned(column)] < time < gaps[node, unsigned(column + 1)]:
            return gaps[node, unsigned(column + 1)]
        column += 2
    return time


@inlined
def _last_start(gaps: Ints, job: int, time: int) -> int:
    """Moves a time that falls between two of the job's windows back to the close of the last."""
    node, column = unsigned(job), 0
    while column < gaps.shape[1]:
        if gaps[node, unsigned(column)] < time < gaps[node, unsigned(column + 1)]:
            return gaps[node, unsigned(column)]
        column += 2
    return time


@inlined
def limits_keeping(instance: Instance, job: int, promises: int) -> Limits:
    """The limits within which the job keeps these of its promises."""
    row = instance.jobs.promises[unsigned(job)]
    earliest, latest, end_by = row[OPENS], row[CLOSES], NEVER
    if promises & IN_WINDOW:
        earliest, latest = max(earliest, row[SENT_FIRST]), min(latest, row[SENT_LAST])
    if promises & ON_TIME:
        latest, end_by = min(latest, row[DEADLINE] - instance.jobs.service[unsigned(job)]), row[DEADLINE]
    return earliest, latest, end_by


@inlined
def bind(instance: Instance, job: int, promises: int) -> None:
    """Makes rules of these of the job's promises, and of no others. The instance must have its own limits."""
    jobs, node = instance.jobs, unsigned(job)
    jobs.earliest[node], jobs.latest[node], jobs.promises[node, END_BY] = limits_keeping(instance, job, promises)
    jobs.promises[node, BOUND] = promises


@inlined
def visit(instance: Instance, team: int, leave: Clocks, previous: int, job: int) -> Clocks:
    """When the team can leave the job, given when it can leave the previous stop."""
    jobs, node = instance.jobs, unsigned(job)
    limits = jobs.earliest[node], jobs.latest[node], jobs.promises[node, END_BY]
    return visit_within(instance, team, leave, previous, job, limits)


@inlined
def visit_within(instance: Instance, team: int, leave: Clocks, previous: int, job: int, limits: Limits) -> Clocks:
    node = unsigned(job)
    owed, rested = drive(instance.teams, team, leave, instance.travel[unsigned(previous), node])
    (earliest, latest, end_by), service = limits, instance.jobs.service[node]
    owed, rested = max(owed, earliest), max(rested, earliest)
    if instance.jobs.gaps.shape[1]:
        owed, rested = _next_start(instance.jobs.gaps, job, owed), _next_start(instance.jobs.gaps, job, rested)
    owed, rested = (owed + service if owed <= latest else NEVER), (rested + service if rested <= latest else NEVER)
    teams, row = instance.teams, unsigned(team)
    # A break on site gains nothing over one on the next leg, unless the job ends too late for that.
    if service > teams.break_interrupts_over[row] and owed - service <= teams.break_latest[row] < owed:
        end = owed + teams.break_length[row]
        rested = min(rested, end if end <= end_by else NEVER)
    return owed, rested


@inlined
def fits_between(instance: Instance, team: int, leave: Clocks, previous: int, job: int, after: int, by: Clocks) -> bool:
    """Whether a team that leaves the previous stop can do the job and still reach the stop after it by then."""
    owed, rested = drive(instance.teams, team, visit(instance, team, leave, previous, job), instance.travel[job, after])
    return owed <= by[OWED] or rested <= by[RESTED]


@inlined
def back_at(instance: Instance, team: int, leave: Clocks, last: int) -> int:
    """When the team is back if its route ends here. Huge if a window or the break was missed."""
    owed, rested = drive(instance.teams, team, leave, instance.travel[last, instance.teams.end_node[team]])
    return owed if owed <= instance.teams.break_latest[team] else rested


@inlined
def overtime_at(instance: Instance, team: int, back: int) -> int:
    """The overtime of a team that is back at this time."""
    return max(0, back - instance.teams.end[team])


@inlined
def overtime_from(instance: Instance, team: int, leave: Clocks, last: int) -> int:
    """The overtime if the route ends here."""
    return overtime_at(instance, team, back_at(instance, team, leave, last))


@inlined
def overtime_of_sum(instance: Instance, team: int, duration: int) -> int:
    """The overtime on a day without windows and breaks, and a lower bound on any other."""
    return overtime_at(instance, team, instance.teams.start[team] + duration)


@inlined
def overtime_along(instance: Instance, team: int, leave: Clocks, previous: int, jobs: Ints) -> int:
    """The overtime if the route goes on with these jobs and then ends."""
    for index in range(len(jobs)):
        leave, previous = visit(instance, team, leave, previous, jobs[index]), jobs[index]
    return overtime_from(instance, team, leave, previous)


@inlined
def latest_arrival(instance: Instance, team: int, job: int, leg: int, arrive_by: Clocks) -> Clocks:
    """`visit` backwards: the latest arrivals at the job that still reach the next stop by `arrive_by`."""
    teams, row, node = instance.teams, unsigned(team), unsigned(job)
    owed, rested = arrive_by[OWED] - leg, arrive_by[RESTED] - leg
    earliest, latest, service = instance.jobs.earliest[node], instance.jobs.latest[node], instance.jobs.service[node]
    leave_by = teams.break_latest[row]
    if service > teams.break_interrupts_over[row]:
        leave_by = max(
            leave_by, min(leave_by + service, instance.jobs.promises[node, END_BY] - teams.break_length[row])
        )
    with_break = max(owed, min(leave_by, rested - teams.break_length[row]))
    owed = with_break if teams.break_earliest[row] + teams.break_length[row] <= arrive_by[RESTED] else owed
    owed, rested = min(owed - service, latest), min(rested - service, latest)
    if instance.jobs.gaps.shape[1]:
        owed, rested = _last_start(instance.jobs.gaps, job, owed), _last_start(instance.jobs.gaps, job, rested)
    return (owed if owed >= earliest else -NEVER), (rested if rested >= earliest else -NEVER)


# 2. Rough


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


# 3. Under delays


class DelayCosts(NamedTuple):
    """How much times vary, and what a delay costs, in seconds of duration."""

    job_variance: float  # of a time, over its square
    travel_variance: float
    lost: Floats  # by node: the job is skipped, or not planned
    late: Floats  # by node: it begins after its window
    past_deadline: float  # for a promise that is bound
    past_sent_window: float
    lateness: float  # for each second after a deadline that is not bound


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
        if instance.timed and jobs.promises[job, MADE] & ON_TIME:
            slack, is_bound = jobs.promises[job, DEADLINE] - mean, jobs.promises[job, BOUND] & ON_TIME
            loss += costs.past_deadline * chance_over(slack, variance) if is_bound else costs.lateness * max(0, -slack)
        if loss >= bound:
            break
    return loss


# 4. Relaxed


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
    return _next_start(day.gaps, job, max(arrival, day.earliest[unsigned(job)]))


@inlined
def relaxed_start_by(day: WorkingDay, job: int, time: int) -> int:
    """The job's last start up to this time, or -NEVER."""
    start = _last_start(day.gaps, job, min(day.latest[job], time))
    return start if start >= day.earliest[job] else -NEVER


# 5. As limits that change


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
