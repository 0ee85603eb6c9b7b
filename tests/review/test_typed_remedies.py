"""Each remedy is typed into the day as its sentence says, and the day is read again by the workbook's reader."""

import re
from collections import Counter
from copy import deepcopy

import numpy as np

from mdvrp_xl.app.stated_day import day_from_arguments, key_of
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.shifts import fits_shift
from mdvrp_xl.model.units import DAY, NEVER, NO_ROAD, clock
from mdvrp_xl.review.audit import audit
from tests.problems import at, job, problem, random_problem
from tests.review.test_remedies import greedy_plan, unserved


def stated(day, later):
    """The day as `plan_day` takes it, this much later on the clock."""

    def typed(time):
        return clock((time + later) % DAY or DAY)

    def team(one):
        row = {
            "id": one.id,
            "depot": depots[one.depot],
            "start": clock((one.start + later) % DAY),
            "end": typed(one.end),
        }
        row |= {"start_at": depots[one.start_node], "end_at": depots[one.end_node], "overtime_min": one.overtime / 60}
        row |= {key: getattr(one, key) for key in ("available", "skills", "capacity", "max_jobs")}
        if (rule := one.break_rule) and fits_shift(rule, (one.start, one.end)):
            row |= {
                "break_min": rule.length / 60,
                "break_earliest": typed(rule.earliest),
                "break_latest": typed(rule.latest),
            }
        return row

    def customer(one):
        row = {"id": one.id, "service_min": one.service / 60, "depot": depots[one.depot]}
        row |= {key: getattr(one, key) for key in ("priority", "skills", "load", "locked")}
        row["team"] = None if one.team is None else day.teams[one.team].id
        if one.windows:
            row["windows"] = [(typed(first), typed(last)) for first, last in one.windows]
        elif one.has_window:
            row |= {"earliest": typed(one.earliest), "latest": typed(one.latest)}
        return row

    depots, labels = [depot.id for depot in day.depots], [one.id for one in (*day.depots, *day.customers)]
    over = min((one.break_rule.interrupts_over for one in day.teams if one.break_rule), default=NEVER)
    return {
        "depots": [{"id": depot} for depot in depots],
        "teams": list(map(team, day.teams)),
        "customers": list(map(customer, day.customers)),
        "places": None,
        "travel_minutes": (labels, np.where(day.travel < NO_ROAD, day.travel / 60, np.inf)),
        "distances_km": None,
        "settings": {
            "assignment": day.assignment,
            "break_may_interrupt_jobs_over_min": None if over == NEVER else over / 60,
        },
    }


def follow(arguments, plan, index, sentence, seen):
    """Does what the sentence says, and no more."""
    arguments = deepcopy(arguments)
    number, stop, changes = re.fullmatch(r"T(\d+) could take it as stop (\d+)[^:]*: (.*)\.", sentence).groups()
    plan, team = list(map(list, plan)), int(number) - 1
    rows = {f"T{number}'s": arguments["teams"][team], "this job's": arguments["customers"][index]}
    for change in changes.split(", and "):
        if found := re.match(r"on Routes, (delete C(\d+))?", change):
            column = "a swap" if found[1] else "a row"
            plan[team] = [stays for stays in plan[team] if str(stays + 1) != found[2]]
        elif found := re.fullmatch(r"in Settings, set (.*) to (\d+)", change):
            column = found[1]
            arguments["settings"][key_of(column)] = found[2]
        elif found := re.fullmatch(r"add (.*) to (.*) Skills", change):
            column, row = "Skills", rows[found[2]]
            row["skills"] = ", ".join([*row["skills"], found[1]])
        else:
            row, column, value = re.fullmatch(
                r"(?:set|clear) (.*?'s) (.*?)(?: to (.*?)(?: \(clear.*)?)?", change
            ).groups()
            rows[row][key_of(column)] = value
        seen[column] += 1
    plan[team].insert(int(stop) - 1, index)
    return day_from_arguments(arguments)[0].problem, tuple(map(tuple, plan))


def test_a_remedy_that_is_typed_gets_the_job_served():
    seen = Counter()
    days = [random_problem(seed, 9, overtime=seed % 4 == 0) for seed in range(36)]
    days += [problem([job(330, depot=0)], 15, break_rule=BreakRule(at(0, 30), at(12), at(13)))] * 3
    for seed, drawn in enumerate(days):
        arguments = stated(drawn, (0, at(8), at(9, 30))[seed % 3])  # by day, up to midnight, and across it
        day = day_from_arguments(arguments)[0].problem
        plan = greedy_plan(day)
        for missed in unserved(day, *plan).values():
            for sentence in filter(None, missed.remedy.split(" Or ")):
                after = follow(arguments, plan, missed.customer, sentence, seen)
                assert audit(*after).violations == (), (seed, missed.id, sentence)
    assert seen.keys() >= {
        *("End", "Overtime (min)", "Available", "Capacity", "Max jobs", "Skills", "a swap"),
        *("Earliest", "Latest", "Windows", "Locked", "Team", "Depot", "Break may interrupt jobs over (min)"),
    }
