"""Stage 3, second half: offers each unserved job to every depot. An urgent job may push lesser ones out."""

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.compiled import ONE, compiled, inner
from mdvrp_xl.solver.core.insertion import cheapest_place, repair, repair_order, with_inserted
from mdvrp_xl.solver.core.instance import (
    ALL_PROMISES,
    DUE,
    IMPORTANT,
    ON_TIME,
    REGULAR,
    Instance,
    Tours,
    has_links,
    lead_nodes,
    with_firsts,
    with_weights,
)
from mdvrp_xl.solver.core.links import cut_to_fit, fits, with_links_held, without
from mdvrp_xl.solver.core.promises import has_promises, objective, with_promises_bound
from mdvrp_xl.solver.core.routes import (
    NO_FIT,
    NOWHERE,
    UNSERVED,
    Paths,
    Routes,
    copy_route,
    insert,
    new_routes,
    remove,
    tours_of,
    update_route,
)
from mdvrp_xl.solver.core.two_opt import new_scratch, two_opt_all


def make_feasible(instance: Instance, tours: Tours, budget: Budget) -> Tours:
    """Makes a valid plan of any tours: it cuts short each route that does not fit, then repairs."""
    if has_links(instance):
        return _serve_more_linked(instance, cut_to_fit(instance, tours), budget)
    tours = [[job for job in tour if instance.jobs.allowed[job, team]] for team, tour in enumerate(tours)]
    while True:
        routes = new_routes(instance, tours)
        too_much = (routes.load > instance.teams.capacity) | (routes.size > instance.teams.max_jobs)
        broken = (routes.size > 0) & ((routes.overtime > 0) | too_much)
        if not broken.any():
            return _serve_more(instance, tours, budget)
        for team in np.flatnonzero(broken):
            tours[team].pop()


def _serve_more(instance: Instance, tours: Tours, budget: Budget) -> Tours:
    """Repairs a valid plan. A job breaks promises only if it fits no other way, and counts more than they do."""
    if not has_promises(instance):
        repair_across_depots(instance, routes := new_routes(instance, tours), budget)
        return tours_of(routes)
    order, weight = repair_order(instance), instance.jobs.weight
    # Being Important must not push out a job that meets its deadline.
    instance = with_weights(instance, weight - weight % DUE + weight % IMPORTANT)
    while True:
        routes = new_routes(bound := with_promises_bound(instance, tours), tours)
        repair(bound, routes, order)
        repair_across_depots(bound, routes, budget)
        tours = tours_of(routes)
        routes = new_routes(bound := with_promises_bound(instance, tours, ON_TIME), tours)
        if not repair(bound, routes, order):
            _serve_urgent(instance, routes := new_routes(instance, tours), order[weight[order] > DUE], budget)
        if tours_of(routes) == tours:
            return tours
        tours = tours_of(routes)


def _serve_more_linked(instance: Instance, tours: Tours, budget: Budget) -> Tours:
    """Takes turns: jobs are offered places across the routes, and then each route is repaired by itself."""
    order, weight, seen = repair_order(instance), instance.jobs.weight, []
    while tours not in seen:
        seen.append(tours)
        for kinds, offered in ((ALL_PROMISES, order), (ON_TIME, order), (0, order[weight[order] > DUE])):
            if kinds == ALL_PROMISES or has_promises(instance):
                found = with_inserted(with_promises_bound(instance, tours, kinds), tours, offered)
                tours = found if fits(instance, found) else tours
        unserved = list(set(order.tolist()).difference(*tours))
        for urgency in np.unique(weight[unserved])[::-1].tolist():
            if urgency > REGULAR and not budget.spent():
                found = _in_place_of_lesser(instance, tours, urgency)
                tours = (
                    min(tours, found, key=lambda plan: objective(instance, plan).missed) if found != tours else tours
                )
        found = _serve_more(with_links_held(instance, tours), tours, budget)
        tours = found if fits(instance, found) else tours
    return tours


def _in_place_of_lesser(instance: Instance, tours: Tours, urgency: int) -> Tours:
    """Takes all lesser jobs out, inserts those of this weight, and leaves the lesser ones where they still fit."""
    weight, leads = instance.jobs.weight, lead_nodes(instance)
    needed = with_firsts(instance, leads[weight[leads] >= urgency].tolist())
    bare = without(instance, tours, set(leads.tolist()).difference(needed))
    found = with_inserted(with_promises_bound(instance, bare, ON_TIME), bare, leads[weight[leads] == urgency])
    if found == bare:
        return tours
    for old, new in zip(tours, found, strict=True):
        for position, job in enumerate(old):
            if job not in new:
                new.insert(new.index(old[position - 1]) + 1 if position else 0, job)
    return cut_to_fit(instance, found)


def repair_across_depots(instance: Instance, routes: Routes, budget: Budget, urgent_first: bool = True) -> None:
    """Serves more jobs, until none fits into any route. It gets that far even if the time is up."""
    order, scratch = repair_order(instance, urgent_first), new_scratch(routes)
    _serve_urgent(instance, routes, order[instance.jobs.weight[order] > REGULAR] if urgent_first else order[:0], budget)
    repair(instance, routes, order)
    while True:
        two_opt_all(instance, routes, True, scratch)
        if not repair(instance, routes, order):
            return


def _serve_urgent(instance: Instance, routes: Routes, urgent: Ints, budget: Budget) -> None:
    repair(instance, routes, urgent)
    backup, queue = Paths.of(routes), np.zeros_like(routes.path[0])
    for job in urgent:
        if routes.team_of[job] == UNSERVED and not budget.spent():
            _insert_by_ejection(instance, routes, job, backup, queue)


@compiled
def _insert_by_ejection(instance: Instance, routes: Routes, job: int, backup: Paths, queue: Ints) -> None:
    """Gives the job to the team that loses least by it, if that is less than the job's weight."""
    least_lost, least_added, taker = instance.jobs.weight[job], -NO_FIT, NOWHERE
    for team in range(len(routes.size)):
        if instance.jobs.allowed[job, team]:
            duration = routes.duration[team]
            copy_route(routes, backup, team)
            lost = _eject_for(instance, routes, team, job, queue)
            if lost < least_lost or (lost == least_lost and routes.duration[team] - duration < least_added):
                least_lost, least_added, taker = lost, routes.duration[team] - duration, team
            routes.team_of[job] = UNSERVED
            copy_route(backup, routes, team)
            update_route(instance, routes, team)
    if taker != NOWHERE:
        _eject_for(instance, routes, taker, job, queue)


@inner
def _eject_for(instance: Instance, routes: Routes, team: int, job: int, queue: Ints) -> int:
    """Takes all lesser jobs out, puts the job in, then takes back those that fit. Returns the weight lost."""
    queue[0], count = job, 1
    for position in range(routes.size[team], 0, -1):
        other = routes.path[team, position]
        if instance.jobs.weight[other] < instance.jobs.weight[job]:
            queue[count] = other
            count += 1
            remove(routes, team, position, ONE)
    update_route(instance, routes, team)
    lost = 0
    for index in range(count):
        for later in range(index + 1, count):  # the most urgent next
            if instance.jobs.weight[queue[later]] > instance.jobs.weight[queue[index]]:
                queue[index], queue[later] = queue[later], queue[index]
        place = cheapest_place(instance, routes, team, queue[index])[1]
        if place != NOWHERE:
            insert(routes, team, place, queue[index])
            update_route(instance, routes, team)
        elif index == 0:
            return NO_FIT
        else:
            lost += instance.jobs.weight[queue[index]]
    return lost
