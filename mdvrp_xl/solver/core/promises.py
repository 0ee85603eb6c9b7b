"""Which deadlines and sent windows a route keeps, and so how good a plan is.

A promise is no rule: a route that breaks it still fits. But once it is bound, it limits its job as a window does, and
whatever changes routes by the rules alone then keeps it too.

Keeping one promise can cost another, through a wait or the place of the break. So each stop has a label for each way
to get there that no other way beats both on the promises missed and on the clocks.
"""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.plan import Score
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.compiled import ZERO, compiled, inlined
from mdvrp_xl.solver.core.instance import (
    ALL_PROMISES,
    BOUND,
    IN_WINDOW,
    MADE,
    ON_TIME,
    SENT_FIRST,
    Instance,
    Tours,
    as_score,
    has_links,
)
from mdvrp_xl.solver.core.routes import NO_FIT, Paths, new_routes, score, tours_of
from mdvrp_xl.solver.core.timetable import fit_test, most_that_fit, settled
from mdvrp_xl.solver.core.timing.exact import back_at, bind, limits_keeping, overtime_at, start_clocks, visit_within
from mdvrp_xl.solver.core.timing.limits import with_own_limits

LATE = 1 << 12  # `missed` counts deadlines in this digit, and sent windows below it
_OWED, _RESTED, _MISSED, _PARENT, _KEPT = _COLUMNS = range(5)
_LABELS_PER_STOP = 4  # on the route. Those that find no room are lost, which can cost a promise but breaks no rule


class RouteLabels(NamedTuple):
    rows: Ints  # [position, label, column]
    size: Ints  # how many there are, by position

    @classmethod
    def for_paths(cls, width: int) -> "RouteLabels":
        return cls(np.zeros((width, _LABELS_PER_STOP * width, len(_COLUMNS)), np.int64), np.zeros(width, np.int64))


def has_promises(instance: Instance) -> bool:
    return bool(instance.jobs.promises[:, MADE].any())


def objective(instance: Instance, tours: Tours) -> Score:
    """What the solver minimises. A plan whose links do not hold is worse than any."""
    if has_links(instance) and not settled(instance, tours):
        return as_score((NO_FIT, 0, 0), 0)
    routes = new_routes(instance, tours)
    return score(with_promises_bound(instance, tours), routes)


def with_promises_bound(instance: Instance, tours: Tours, kinds: int = ALL_PROMISES) -> Instance:
    """The same day, in which those promises of these kinds that the tours keep are rules."""
    if has_promises(instance):
        instance = with_own_limits(instance)
        bind_promises(instance, Paths.of(new_routes(instance, tours)), kinds)
    return instance


def bind_promises(instance: Instance, paths: Paths, kinds: int = ALL_PROMISES) -> None:
    """`with_promises_bound` in place."""
    if has_promises(instance):
        _bind_best(instance, paths, kinds, RouteLabels.for_paths(paths.path.shape[1]))
        if has_links(instance):
            _bind_across_routes(instance, tours_of(paths), kinds)


def _bind_across_routes(instance: Instance, tours: Tours, kinds: int) -> None:
    """Gives up promises that each route could keep by itself, but not while it waits for the others."""
    if settled(instance, tours):
        return
    promises, wished = instance.jobs.promises, instance.jobs.promises[:, BOUND].copy()
    fits = fit_test(trial := with_own_limits(instance), tours)

    def as_bits(kept: list[tuple[int, int]]) -> Ints:
        bound = np.zeros(len(promises), np.int64)
        for job, kind in kept:
            bound[job] |= kind
        return bound

    def fit(kept: list[tuple[int, int]]) -> bool:
        bind_these(trial, as_bits(kept))
        return fits()

    def greedy(jobs: list[int]) -> list[tuple[int, int]]:
        made = [(job, kind) for kind in (ON_TIME, IN_WINDOW) for job in jobs if promises[job, MADE] & kinds & kind]
        return most_that_fit(sorted(made, key=lambda it: (-it[1], not wished[it[0]] & it[1])), fit)

    jobs = sorted((job for tour in tours for job in tour), key=lambda job: promises[job, SENT_FIRST])
    ways = [greedy(jobs), greedy(jobs[::-1])] if fit([]) else [[]]
    best = max(ways, key=lambda kept: sum(LATE if kind == ON_TIME else 1 for _job, kind in kept))
    bind_these(instance, as_bits(best))


@compiled
def bind_these(instance: Instance, promises: Ints) -> None:
    for job in range(instance.first_job, len(instance.travel)):
        bind(instance, job, promises[job])


@compiled
def _bind_best(instance: Instance, paths: Paths, kinds: int, labels: RouteLabels) -> None:
    for job in range(instance.first_job, len(instance.travel)):
        bind(instance, job, ZERO)
    for team in range(len(paths.size)):
        path, size = paths.path[team], paths.size[team]
        start_labels(instance, team, labels)
        for position in range(1, size + 1):
            extend_labels(instance, team, labels, position, path[position - 1], path[position])
        best, least = -1, (NEVER, NEVER)
        for label in range(labels.size[size]):
            missed, back = finish_label(instance, team, labels, size, label, path[size])
            rank = overtime_at(instance, team, back), missed
            if rank < least:
                best, least = label, rank
        for position in range(size if best >= 0 else 0, 0, -1):
            bind(instance, path[position], labels.rows[position, best, _KEPT] & kinds)
            best = labels.rows[position, best, _PARENT]


@inlined
def missed_by(promises: int) -> int:
    """Counts these promises of a job as missed."""
    return LATE * (promises & ON_TIME != 0) + (promises & IN_WINDOW != 0)


@inlined
def start_labels(instance: Instance, team: int, labels: RouteLabels) -> None:
    labels.rows[0, 0, _OWED], labels.rows[0, 0, _RESTED] = start_clocks(instance, team)
    labels.size[0] = 1


@inlined
def extend_labels(instance: Instance, team: int, labels: RouteLabels, position: int, previous: int, job: int) -> None:
    """Works out the job's labels from those of the stop before. It gets none if the route cannot reach it."""
    rows, made = labels.rows, instance.jobs.promises[job, MADE]
    labels.size[position] = 0
    for parent in range(labels.size[position - 1]):
        leave = rows[position - 1, parent, _OWED], rows[position - 1, parent, _RESTED]
        for kept in range(made + 1):
            if kept & made == kept:
                limits = limits_keeping(instance, job, kept)
                owed, rested = visit_within(instance, team, leave, previous, job, limits)
                if min(owed, rested) < NEVER:
                    missed = rows[position - 1, parent, _MISSED] + missed_by(made ^ kept)
                    _add(labels, position, (owed, rested, missed, parent, kept))


@inlined
def _add(labels: RouteLabels, position: int, new: tuple[int, int, int, int, int]) -> None:
    rows, count = labels.rows[position], 0
    for label in range(labels.size[position]):
        old = rows[label]
        if old[_OWED] <= new[_OWED] and old[_RESTED] <= new[_RESTED] and old[_MISSED] <= new[_MISSED]:
            return  # No label beats another, so the new one has beaten none before this.
        if old[_OWED] < new[_OWED] or old[_RESTED] < new[_RESTED] or old[_MISSED] < new[_MISSED]:
            for column in range(len(new)):
                rows[count, column] = old[column]
            count += 1
    if count < len(rows):
        for column in range(len(new)):
            rows[count, column] = new[column]
        count += 1
    labels.size[position] = count


@inlined
def finish_label(
    instance: Instance, team: int, labels: RouteLabels, position: int, label: int, last: int
) -> tuple[int, int]:
    """The promises missed, and when the team is back, if its route ends here."""
    row = labels.rows[position, label]
    return row[_MISSED], back_at(instance, team, (row[_OWED], row[_RESTED]), last)
