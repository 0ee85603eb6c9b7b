"""The rules on time, forwards and backwards along one route.

Where the break falls is left open by carrying two clocks along the route: the soonest time with the break still `owed`,
and the soonest with it taken (`rested`). A clock that cannot be is NEVER.
"""

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.compiled import inlined, unsigned
from mdvrp_xl.solver.core.instance import (
    BOUND,
    CLOSES,
    DEADLINE,
    END_BY,
    ENDS,
    IN_WINDOW,
    ON_TIME,
    OPENS,
    SENT_FIRST,
    SENT_LAST,
    Instance,
    Teams,
)

Clocks = tuple[int, int]
OWED, RESTED = range(2)
Limits = tuple[int, int, int]  # of a job: its earliest start, its latest start and its latest end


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
def next_start(gaps: Ints, job: int, time: int) -> int:
    """Moves a time that falls between two of the job's windows on to the opening of the next."""
    node, column = unsigned(job), 0
    while column < gaps.shape[1]:
        if gaps[node, unsigned(column)] < time < gaps[node, unsigned(column + 1)]:
            return gaps[node, unsigned(column + 1)]
        column += 2
    return time


@inlined
def last_start(gaps: Ints, job: int, time: int) -> int:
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
    earliest, latest, end_by = row[OPENS], row[CLOSES], row[ENDS]
    if promises & IN_WINDOW:
        earliest, latest = max(earliest, row[SENT_FIRST]), min(latest, row[SENT_LAST])
    if promises & ON_TIME:
        latest, end_by = min(latest, row[DEADLINE] - instance.jobs.service[unsigned(job)]), min(end_by, row[DEADLINE])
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
        owed, rested = next_start(instance.jobs.gaps, job, owed), next_start(instance.jobs.gaps, job, rested)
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
        owed, rested = last_start(instance.jobs.gaps, job, owed), last_start(instance.jobs.gaps, job, rested)
    return (owed if owed >= earliest else -NEVER), (rested if rested >= earliest else -NEVER)


def soonest_leave(instance: Instance, team: int, leave: Clocks) -> int:
    """When a team leaves a job, if its break waits for that wherever it can."""
    return min(leave) if leave[OWED] <= instance.teams.break_latest[team] or leave[RESTED] >= NEVER else leave[RESTED]
