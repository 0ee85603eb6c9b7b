"""Lets steps that look at one route at a time work on a day with links, by holding the linked jobs to their times."""

from collections.abc import Collection

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.instance import (
    FIRST_JOB,
    GAP,
    LACKS,
    LEAD,
    NO_NODE,
    PRIORITY,
    Instance,
    Tours,
    has_links,
    lead_nodes,
    leads_of,
    parts_of,
    with_firsts,
)
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.promises import with_promises_bound
from mdvrp_xl.solver.core.routes import LEAVE, UNSERVED
from mdvrp_xl.solver.core.timetable import Settled, most_that_fit, settled
from mdvrp_xl.solver.core.timing.limits import narrow, with_own_limits

_HELD = 32 * PRIORITY  # the weight of a job that others count on, so that nothing takes its place


def is_linked(instance: Instance) -> Mask:
    """Tells it by node."""
    return instance.jobs.links[:, LEAD] != NO_NODE if has_links(instance) else np.zeros(len(instance.travel), np.bool_)


def fits(instance: Instance, tours: Tours) -> bool:
    """Whether times can be found for the links. A day without any is not checked."""
    return not has_links(instance) or settled(instance, tours) is not None


def planned_starts(packed: PackedProblem, tours: Tours) -> dict[int, int]:
    """When each linked customer starts, in times that fit."""
    if not has_links(packed.instance) or not (found := _settled_with_promises(packed.instance, tours)):
        return {}
    served = (job for job in found.times.leads if found.routes.team_of[job] != UNSERVED)
    return {packed.number(job): int(found.times.start[job]) for job in served}


def without(instance: Instance, tours: Tours, jobs: Collection[int]) -> Tours:
    """The tours less these jobs, all their parts, and all that waits for them."""
    gone = np.zeros(len(instance.travel) + 1, np.bool_)
    gone[leads_of(instance, np.array(list(jobs), np.int64))] = True
    while has_links(instance) and (more := ~gone[:-1] & gone[instance.jobs.links[:, :GAP]].any(axis=1)).any():
        gone[:-1] |= more
    return [[job for job in tour if not gone[job]] for tour in tours]


def cut_to_fit(instance: Instance, tours: Tours) -> Tours:
    """Takes jobs off a plan with links until it fits: the least urgent, and of those the last on their routes."""
    place = {job: position for tour in tours for position, job in enumerate(tour)}
    leads = [job for job in lead_nodes(instance).tolist() if job in place]
    leads.sort(key=lambda job: (-instance.jobs.weight[job], place[job]))
    lead_of = leads_of(instance, np.arange(len(instance.travel))).tolist()

    def only(kept: list[int]) -> Tours:
        chosen = set(kept)
        return [[job for job in tour if lead_of[job] in chosen] for tour in tours]

    return only(most_that_fit(with_firsts(instance, leads), lambda kept: settled(instance, only(kept))))


def link_groups(instance: Instance) -> Ints:
    """A number for each node, which those share that are linked in any way."""
    group = np.arange(len(instance.travel))
    for job in with_firsts(instance, np.flatnonzero(is_linked(instance)).tolist()):
        lead, first = instance.jobs.links[job, [LEAD, FIRST_JOB]]
        group[job] = group[lead if first == NO_NODE else first]
    return group


def with_links_held(instance: Instance, tours: Tours, held: Mask | None = None) -> Instance:
    """The same day, in which whole groups of linked jobs, or else all, have limits in place of their links.

    Routes that fit in it, each by itself, fit together. The jobs that are held cannot come or go. The tours must fit.
    """
    if not has_links(instance):
        return instance
    found, held = _settled_with_promises(instance, tours), is_linked(instance) if held is None else held
    assert found
    own, links, team_of = with_own_limits(instance), instance.jobs.links.copy(), found.routes.team_of
    is_served = team_of != UNSERVED
    allowed, weight = (
        instance.jobs.allowed & (is_served | ~held)[:, None],
        instance.jobs.weight + _HELD * (held & is_served),
    )
    for lead in found.times.leads[(held & is_served)[found.times.leads]].tolist():
        parts, uncovered = list(parts_of(instance, lead)), -1
        for part in parts if len(parts) > 1 else ():
            narrow(own, part, (found.times.start[lead], found.times.start[lead], NEVER))
            lacks = links[part, LACKS:]
            allowed[part] &= lacks & uncovered & ~lacks[team_of[part]] == 0  # It must bring what this team brings.
            uncovered &= lacks[team_of[part]]
        if (first := links[lead, FIRST_JOB]) != NO_NODE:
            # The two share the slack between them.
            soonest = found.routes.clocks[team_of[lead], found.routes.position_of[lead], LEAVE].min()
            soonest = min(found.times.start[lead], soonest - instance.jobs.service[lead])
            end_by = (found.times.end[first] + soonest - links[lead, GAP]) // 2
            narrow(own, lead, (end_by + links[lead, GAP], NEVER, NEVER))
            for part in parts_of(instance, first):
                narrow(own, part, (0, NEVER, end_by))
    links[held, :GAP], links[held, LACKS:] = NO_NODE, 0
    links = links if (links[:, LEAD] != NO_NODE).any() else links[:, :0].copy()
    return own._replace(jobs=own.jobs._replace(allowed=allowed, weight=weight, links=links))


def _settled_with_promises(instance: Instance, tours: Tours) -> Settled | None:
    return settled(with_promises_bound(instance, tours), tours)
