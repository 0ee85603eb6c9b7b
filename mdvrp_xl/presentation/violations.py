"""Broken rules, in words."""

from collections.abc import Iterable
from math import ceil

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.plan import Violation
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.presentation.verdict import named


def violation_text(problem: Problem, violation: Violation, *, with_names: bool = False) -> str:
    team = None if violation.team is None else problem.teams[violation.team]
    customer = None if violation.customer is None else problem.customers[violation.customer]
    ids = {key: who and (named(who) if with_names else who.id) for key, who in (("team", team), ("job", customer))}
    times = {"time": problem.clock.text(int(violation.value)), "limit": problem.clock.text(int(violation.limit)), **ids}
    loads = {"load": violation.value, "capacity": violation.limit, **ids}
    end = team.end if team else 0
    crew = [team] if team else [problem.teams[index] for index in violation.crew]
    skills = listed(sorted(customer.skills.difference(*(one.skills for one in crew))), 50) if customer else ""
    teams, needed = listed(one.id for one in crew), int(violation.limit)
    circle = listed(problem.customers[index].id for index in violation.circle)
    places = [depot.id for depot in problem.depots] + [job.id for job in problem.customers] if violation.road else []
    origin, target = [places[node] for node in violation.road] or ("", "")
    if team and violation.rule == "overtime" and violation.value > team.must_be_back:
        values = times | {"limit": problem.clock.text(team.must_be_back)}
        return _("{team} is back at {time}, but is absent from {limit}. Take a job off.", **values)
    return {
        "repeated": ngettext("{job} is visited {n} time.", "{job} is visited {n} times.", int(violation.value), **ids),
        "progress": _("{team}'s finished work was moved.", **ids),
        "unavailable": _("{team} has work but is not available.", **ids),
        "skill": _("{team} lacks the skill {skills} for {job}.", skills=skills, **ids),
        "tied": _("{job} is tied to another team or depot than {team}.", **ids),
        "capacity": _("{team} carries {load:.12g}, over its capacity of {capacity:.12g}.", **loads),
        "max_jobs": ngettext(
            "{team} has {n} job, more than it may take. Take it off, or raise its Max jobs to {n}.",
            "{team} has {n} jobs, more than it may take. Take some off, or raise its Max jobs to {n}.",
            int(violation.value),
            **ids,
        ),
        "no_road": _("{team} has no road from {origin} to {target}.", origin=origin, target=target, **ids),
        "late_start": _("{team} starts {job} at {time}, after its latest time {limit}.", **times),
        "overtime": _(
            "{team} is back at {time}, after its shift ends at {end}. "
            "Take a job off, or set its Overtime (min) to {minutes}.",
            end=problem.clock.text(end),
            minutes=ceil((violation.value - end) / MINUTE),
            **times,
        ),
        "crew": ngettext(
            "{job} needs {n} team, but is given to {teams}. Give it one row for each team.",
            "{job} needs {n} teams, but is given to {teams}. Give it one row for each team.",
            needed,
            teams=teams,
            **ids,
        ),
        "crew_skill": _("None of {teams} has the skill {skills} for {job}.", teams=teams, skills=skills, **ids),
        "crew_tied": _("{job} is tied to a team that is not among {teams}.", teams=teams, **ids),
        "after": _(
            "{job} comes after {first}, which is not planned or has failed. Plan that first, or take {job} off.",
            first=customer and customer.after,
            **ids,
        ),
        "deadlock": _("In this order, {jobs} wait for each other. Change the order of one.", jobs=circle),
    }[violation.rule]


def broken_rules(problem: Problem, violations: Iterable[Violation]) -> list[str]:
    return [_("Rule broken: {rule}", rule=violation_text(problem, violation)) for violation in violations]
