"""Finds a team's most profitable ng-routes (Baldacci, Mingozzi and Roberti, 2011), by labelling in order of time.

A label is a route so far. It remembers the jobs that have been neighbours of every stop since they were visited, and
may not go back to those. Any other job it may visit twice, which makes the search short and only adds routes.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner, lowest_bit, unsigned
from mdvrp_xl.solver.core.timing.relaxed import WorkingDay, relaxed_start, relaxed_start_by
from mdvrp_xl.solver.proof.relaxation import Relaxation

Route = tuple[int, ...]

_FIRST_NEIGHBOURS, _MOST_NEIGHBOURS = 7, 12
_FORBIDDEN = 1 << _MOST_NEIGHBOURS
# Shared out evenly, though only the few jobs in a crowd fill their share: the rest of the memory is never touched.
_MOST_LABELS, _MOST_CANDIDATES = 12_000_000, 20_000
_FROM_START = -1
_wide = cast(Callable[[int], int], np.int64)  # Numba indexes a tuple only if its entries are of one type
_TIME, _MEMORY, _PREVIOUS_JOB, _PREVIOUS_LABEL = _FIELDS = range(4)


class Neighbourhoods(NamedTuple):
    neighbour: Ints  # [job, bit]
    bit_of: Ints  # [job, other]: as a mask. 0 if it is no neighbour, and _FORBIDDEN for the job itself

    @classmethod
    def nearest(cls, relaxation: Relaxation) -> "Neighbourhoods":
        jobs = len(relaxation.service)
        own = cls(np.zeros((jobs, _MOST_NEIGHBOURS), np.int64), np.eye(jobs, dtype=np.int64) * _FORBIDDEN)
        both_ways = relaxation.travel_into + relaxation.travel_into.T
        for job, others in enumerate(both_ways.argsort(axis=1, kind="stable")[:, :_FIRST_NEIGHBOURS]):
            for other in others:
                own._add(job, other)
        return own

    def forbid_cycles(self, route: Route) -> bool:
        """Makes the stops of each cycle remember the job that it returns to, if all have room. Tells if any did."""
        changed = False
        for last, job in enumerate(route):
            if job in route[:last]:
                between = route[last - route[last - 1 :: -1].index(job) : last]
                forgetful = [stop for stop in between if not self.bit_of[stop, job]]
                if all(self._size(stop) < _MOST_NEIGHBOURS for stop in forgetful):
                    for stop in forgetful:
                        self._add(stop, job)
                        changed = True
        return changed

    def allows(self, route: Route) -> bool:
        memory: set[int] = set()
        for job in route:
            if job in memory:
                return False
            memory = {other for other in memory if self.bit_of[job, other]} | {job}
        return True

    def _size(self, job: int) -> int:
        return int(np.count_nonzero(self.bit_of[job])) - 1

    def _add(self, job: int, other: int) -> None:
        if not self.bit_of[job, other]:
            bit = self._size(job)
            self.neighbour[job, bit], self.bit_of[job, other] = other, 1 << bit


class _Pricing(NamedTuple):
    jobs: Ints  # those with a profit
    profit: Floats
    travel_into: Ints
    service: Ints
    step_bits: int
    compared: int  # the bits of memory that keep one label from beating another: all, or none to be quick


class _KeptLabels(NamedTuple):
    """The routes so far that no other beats. Each job's are in order of the time at which they leave it."""

    fields: NDArray[np.int32]  # [job, label, field]
    profit: Floats  # [job, label]
    before: NDArray[np.int32]  # [step, job]: how many leave before this step
    most_before: Floats  # [step, job]: the greatest profit among those
    most_with: Floats  # [job, memory]: a profit that a label has reached with this memory or a part of it
    arrived_by: Ints  # [job]: arrivals up to this time have been dealt with


class _Candidates(NamedTuple):
    """The labels that may leave one job in one step."""

    fields: NDArray[np.int32]
    profit: Floats
    order: Ints
    last_with: Ints  # [memory]


def best_routes(
    relaxation: Relaxation, day: WorkingDay, near: Neighbourhoods, profit: Floats, exact: bool, most: int
) -> tuple[float, list[Route]]:
    """The greatest profit, and the best route to each of several last jobs. The profit is inf if memory ran out."""
    jobs, size = np.flatnonzero(profit > 0), len(profit)
    if not len(jobs):
        return 0.0, []
    steps = (day.last_end(relaxation.service, jobs) >> relaxation.step_bits) + 2
    memories, room = _FORBIDDEN if exact else 1, _MOST_LABELS // size
    pricing = _Pricing(jobs, profit, relaxation.travel_into, relaxation.service, relaxation.step_bits, memories - 1)
    try:
        labels = _KeptLabels(
            np.empty((size, room, len(_FIELDS)), np.int32),
            np.empty((size, room)),
            np.zeros((steps, size), np.int32),
            np.zeros((steps, size)),
            np.zeros((size, memories)),
            np.full(size, -1, np.int64),
        )
    except MemoryError:
        return np.inf, []
    order, last_with = np.empty(_MOST_CANDIDATES, np.int64), np.zeros(memories, np.int64)
    candidates = _Candidates(np.empty((len(order), len(_FIELDS)), np.int32), np.empty(len(order)), order, last_with)
    if not _label(pricing, day, near, labels, candidates):
        return np.inf, []
    ends = [job for job in np.argsort(-labels.most_before[-1], kind="stable")[:most] if labels.before[-1, job]]
    return float(labels.most_before[-1].max()), [_best_route_to(labels, int(job)) for job in ends]


def _best_route_to(labels: _KeptLabels, job: int) -> Route:
    label, route = labels.profit[job, : labels.before[-1, job]].argmax(), []
    while job != _FROM_START:
        route.append(job)
        job, label = labels.fields[job, label, _PREVIOUS_JOB:].tolist()
    return tuple(reversed(route))


@compiled
def _label(
    pricing: _Pricing, day: WorkingDay, near: Neighbourhoods, labels: _KeptLabels, candidates: _Candidates
) -> bool:
    for step in range(1, len(labels.before)):
        for job in pricing.jobs:
            labels.before[step, job] = labels.before[step - 1, job]
            labels.most_before[step, job] = labels.most_before[step - 1, job]
            start_by = relaxed_start_by(day, job, (step << pricing.step_bits) - 1 - pricing.service[job])
            if start_by > labels.arrived_by[job]:
                count = _extend_to(pricing, day, near, labels, candidates, job, start_by)
                if count == len(candidates.order) or labels.before[step, job] + count > labels.profit.shape[1]:
                    return False
                _keep_unbeaten(pricing, labels, candidates, job, step, count)
                labels.arrived_by[job] = start_by
    return True


@inner
def _extend_to(
    pricing: _Pricing, day: WorkingDay, near: Neighbourhoods, labels: _KeptLabels, found: _Candidates, job: int, by: int
) -> int:
    """Collects the routes that arrive at the job after the last step and by this time. Returns how many."""
    node, count = unsigned(job), _wide(0)
    after, gain, to_beat = labels.arrived_by[node], pricing.profit[node], labels.most_with[node, 0]
    if after < day.direct[node] <= by:
        start = relaxed_start(day, job, day.direct[node])
        count = _offer(found, count, (start + pricing.service[node], count, _wide(_FROM_START), count), gain, count)
    for previous in pricing.jobs:
        source = unsigned(previous)
        leg = pricing.travel_into[node, source]
        if leg > by:
            continue
        last_step = unsigned(((by - leg) >> pricing.step_bits) + 1)
        if labels.most_before[last_step, source] + gain <= to_beat:
            continue
        first_step = unsigned(max(0, after - leg) >> pricing.step_bits)
        for label in range(labels.before[first_step, source], labels.before[last_step, source]):
            profit = labels.profit[source, unsigned(label)] + gain
            arrival = labels.fields[source, unsigned(label), _TIME] + leg
            if profit <= to_beat or not after < arrival <= by:
                continue
            memory, remembered = near.bit_of[node, source], _wide(labels.fields[source, unsigned(label), _MEMORY])
            while remembered:
                memory |= near.bit_of[node, unsigned(near.neighbour[source, unsigned(lowest_bit(remembered))])]
                remembered &= remembered - 1
            if memory < _FORBIDDEN and not _is_beaten(labels, job, memory & pricing.compared, profit):
                leave = relaxed_start(day, job, arrival) + pricing.service[node]
                fields = leave, memory, previous, _wide(label)
                count = _offer(found, count, fields, profit, memory & pricing.compared)
                if count == len(found.order):
                    return count
    return count


@inlined
def _is_beaten(labels: _KeptLabels, job: int, memory: int, profit: float) -> bool:
    """Whether a kept label, which is no later, has as much profit and remembers no more."""
    part = memory
    while labels.most_with[unsigned(job), unsigned(part)] < profit:
        if part == 0:
            return False
        part = (part - 1) & memory
    labels.most_with[unsigned(job), unsigned(memory)] = labels.most_with[unsigned(job), unsigned(part)]
    return True


@inlined
def _offer(found: _Candidates, count: int, fields: tuple[int, int, int, int], profit: float, memory: int) -> int:
    """Adds a candidate and returns the new count.

    It is compared with the last one of the same memory alone, which is enough to keep the list short.
    """
    place, rival = count, found.last_with[memory]
    if rival < count and found.order[rival] == memory:  # until the sort, `order` holds the memories
        if found.fields[rival, _TIME] <= fields[_TIME] and found.profit[rival] >= profit:
            return count
        if found.fields[rival, _TIME] >= fields[_TIME] and found.profit[rival] <= profit:
            place = rival
    for field in range(len(fields)):
        found.fields[place, field] = fields[field]
    found.profit[place], found.order[place], found.last_with[memory] = profit, memory, place
    return max(count, place + 1)


@inner
def _keep_unbeaten(pricing: _Pricing, labels: _KeptLabels, found: _Candidates, job: int, step: int, count: int) -> None:
    for new in range(count):
        place, key = new, (found.fields[new, _TIME], -found.profit[new])
        while place and (found.fields[found.order[place - 1], _TIME], -found.profit[found.order[place - 1]]) > key:
            found.order[place] = found.order[place - 1]
            place -= 1
        found.order[place] = new
    for place in range(count):
        new, label = found.order[place], labels.before[step, job]
        memory, profit = found.fields[new, _MEMORY] & pricing.compared, found.profit[new]
        if not _is_beaten(labels, job, memory, profit):
            for field in range(found.fields.shape[1]):
                labels.fields[job, label, field] = found.fields[new, field]
            labels.profit[job, label] = labels.most_with[job, memory] = profit
            labels.before[step, job] += 1
            labels.most_before[step, job] = max(labels.most_before[step, job], profit)
