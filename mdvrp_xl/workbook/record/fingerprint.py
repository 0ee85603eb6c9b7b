"""Tells whether a day's input is still that from which its plan was made.

Saved plans hold these digests, so no fact may change its form. A field that is added to Customer or Team joins by
itself, where it is in use.
"""

import hashlib
import json
from dataclasses import fields
from typing import Any

import numpy as np

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.shifts import break_of
from mdvrp_xl.model.units import NEVER

# The fields that `fingerprint` names, and those that are no input, follow from it or do not bear on a plan.
_SETTLED = {
    Customer: "id service priority due_today earliest latest skills load depot team locked planned_team status "
    "known_status due position name address phone notes visit_number last_remark town postcode located important "
    "asap has_visit_date windows type printed sent_window added_by_hand overdue is_waived has_past_visit_date row "
    "wait_cost cannot_wait planned_with planned_start end_by done_first",
    Team: "id depot start end available skills capacity name email progress break_rule start_at end_at overtime "
    "max_jobs language away is_cut_short",
}


def fingerprint(day: Day) -> str:
    """A digest of all that bears on the routes or is printed on them, but not of the order of rows."""
    problem = day.problem
    depots, teams = problem.depots, problem.teams

    def id_of(things: Any, index: int | None) -> str | None:
        return None if index is None else things[index].id

    def own_rules(team: Team) -> list[Any]:
        own_break = team.break_rule != rule and (team.break_rule and vars(team.break_rule))
        rules = id_of(depots, team.start_at), id_of(depots, team.end_at), team.overtime, team.max_jobs, own_break
        return [] if rules == (None, None, 0, None, False) else [*rules]

    def is_due(job: Customer) -> bool:
        """With a time, it may hang on a drive, which on a big day may be found a little longer the next time."""
        return job.due_today and (job.due_time is None or day.found_outside is None)

    rule = break_of(day.settings)
    days_break = rule and {name: value for name, value in vars(rule).items() if value != NEVER}
    facts = {
        "depots": {d.id: (d.name, d.position) for d in depots},
        "teams": {
            t.id: (
                depots[t.depot].id,
                t.name,
                t.start,
                t.end,
                t.available,
                t.skills,
                t.capacity,
                *own_rules(t),
                *_added(t),
            )
            for t in teams
        },
        "customers": {
            c.id: (
                *(c.service, c.priority, is_due(c), c.due, c.earliest, c.latest, c.skills, c.load, c.locked),
                *(id_of(depots, c.depot), id_of(teams, c.team), c.position, c.name, c.address, c.phone, c.notes),
                *c.windows,
                *((c.type, c.printed) if c.type or c.printed else ()),
                *((c.visit_number, c.last_remark) if c.visit_number > 1 else ()),
                *((c.town, c.postcode, c.located) if c.town or c.postcode or c.located else ()),
                *(name for name in ("important", "asap", "has_visit_date") if getattr(c, name)),
                *_added(c),
            )
            for c in problem.customers
        },
        "rules": (problem.assignment, days_break, day.plan_date),
        "skipped": sorted((row.id, row.priority) for row in day.bad_rows),
    }
    digest = hashlib.sha256(json.dumps(_plain(facts), sort_keys=True).encode())
    labels = [(0, depot.id) for depot in depots] + [(1, customer.id) for customer in problem.customers]
    order = np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.intp)
    if day.found_outside is not None:
        # Found again, they may differ a little. The record keeps those that the plan drives.
        digest.update(json.dumps(travel_rules(day)).encode())
    for node in order:
        timed = measured = order
        if day.found_outside is not None:
            digest.update(np.packbits(outside := day.found_outside[:, node].take(order, axis=1)).tobytes())
            timed, measured = order[~outside[0]], order[~outside[1]]
        digest.update(problem.travel[node].take(timed).astype("<i4").tobytes())
        if problem.km is not None:
            digest.update(np.nan_to_num(problem.km[node].take(measured), nan=-1).astype("<f4").tobytes())
    return digest.hexdigest()[:32]


def _added(thing: Customer | Team) -> list[tuple[str, Any]]:
    settled = _SETTLED[Customer if isinstance(thing, Customer) else Team].split()
    later = (field for field in fields(thing) if field.name not in settled)
    return [(field.name, value) for field in later if (value := getattr(thing, field.name)) != field.default]


def travel_rules(day: Day) -> Any:
    """All besides the places that changes a drive's time."""
    return _plain((day.settings.travel_factor, day.settings.stop_time, bool(day.estimated)))


def _plain(value: Any) -> Any:
    """A value for JSON. Numbers lose their last digits, which differ between the programs that save them."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, frozenset | tuple | list):
        return [_plain(entry) for entry in (sorted(value) if isinstance(value, frozenset) else value)]
    return f"{value:.10g}" if isinstance(value, int | float) else repr(value)
