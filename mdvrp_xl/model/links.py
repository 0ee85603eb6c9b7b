"""What ties routes together: a job that follows another, its first, and a joint job, whose crew starts it together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from mdvrp_xl.model.plan import Plan, Schedule, Visit
from mdvrp_xl.model.problem import Problem


def firsts(problem: Problem) -> dict[int, int | None]:
    """For each customer with an After, the one that it names, or None if the day lacks that."""
    followers = {index: job.after for index, job in enumerate(problem.customers) if job.after}
    numbers = {job.id: index for index, job in reversed(list(enumerate(problem.customers)))} if followers else {}
    return {index: numbers.get(after) for index, after in followers.items()}


def linked_jobs(problem: Problem) -> set[int]:
    """The customers whose times may hang on another route, or on which another route may hang."""
    joint = {index for index, job in enumerate(problem.customers) if job.teams_needed > 1}
    return joint | {index for pair in firsts(problem).items() for index in pair if index is not None}


def crews(plan: Plan) -> dict[int, tuple[int, ...]]:
    """The teams of each customer that the plan serves."""
    teams: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for team, route in enumerate(plan):
        for index in dict.fromkeys(route):
            teams[index] += (team,)
    return dict(teams)


def visits_by_job(schedules: Iterable[Schedule]) -> dict[int, Visit]:
    """One visit for each customer that is served. A joint job ends when the last of its crew leaves."""
    visits = sorted((visit for schedule in schedules for visit in schedule.visits), key=lambda visit: visit.leave)
    return {visit.customer: visit for visit in visits}


def with_planned_starts(problem: Problem, starts: Mapping[int, int]) -> Problem:
    """The same day, in which the linked jobs remember these starts."""
    if not (linked := linked_jobs(problem)):
        return problem
    jobs = enumerate(problem.customers)
    customers = (replace(job, planned_start=starts.get(index)) if index in linked else job for index, job in jobs)
    return replace(problem, customers=tuple(customers))


def with_crews_as_begun(problem: Problem) -> Problem:
    """The same day, in which a job that has begun needs just the teams that went, whatever its row says."""
    begun = crews(tuple(tuple(team.so_far.customers) for team in problem.teams))
    jobs = enumerate(problem.customers)
    customers = (replace(job, teams_needed=len(begun[index])) if index in begun else job for index, job in jobs)
    return replace(problem, customers=tuple(customers))
