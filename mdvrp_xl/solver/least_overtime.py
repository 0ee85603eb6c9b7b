"""Finds the least overtime that serves the most priority and booked jobs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import (
    BOOKED,
    Instance,
    Tours,
    has_links,
    job_nodes,
    lead_nodes,
    with_firsts,
    with_weights,
)
from mdvrp_xl.solver.core.links import fits, without
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.core.routes import UNSERVED, new_routes
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.core.timetable import most_that_fit, settled
from mdvrp_xl.solver.core.timing.limits import shift_lengths, with_shift_lengths
from mdvrp_xl.solver.exact import is_small, solve_exactly
from mdvrp_xl.solver.three_stage.repair import make_feasible

SEARCHES = 40  # the most that are spent on making the overtime less
_MOST_SWEEPS = 6
_FEW_JOBS = 30  # up to here it is cheap to try again with all jobs, since the way to one may lead past another
_COVERAGE_SHARE = 0.25  # of the time left, for the search without overtime and for that with all of it
_COVERAGE_EFFORT = 8  # of each of those two, in searches

# An instance, a plan for it, and the effort in searches.
SearchWithEffort = Callable[[Instance, Tours, int, Budget], Tours]


class Overtime:
    """Weighs plans for a day against the overtime that its teams allow."""

    def __init__(self, packed: PackedProblem) -> None:
        problem, jobs = packed.problem, lead_nodes(packed.instance)
        self._packed, self._shifts = packed, shift_lengths(packed.instance)
        self._allowed = np.array([problem.teams[team].overtime for team in packed.teams], np.int64)
        self._booked = np.zeros(len(packed.nodes), np.bool_)
        self._booked[jobs] = [packed.customer(job).booked for job in jobs]

    def grant(self, tours: Tours, search: SearchWithEffort, budget: Budget) -> tuple[Instance, Tours] | None:
        """Returns the instance with longer shifts and a plan for it, unless they would serve no more than `tours` does.

        There booked jobs are a tier even if appointments do not come first, or the time would go to other jobs.
        """
        whole = self._with_booked_tier()
        if not _missed(whole, tours):
            return None
        if is_small(whole):
            found = solve_exactly(self._longer(whole, self._allowed), self._allowed)
        else:
            part, few = Subproblem.with_jobs(whole, whole.jobs.weight >= BOOKED), len(job_nodes(whole)) <= _FEW_JOBS
            found = part.in_whole(self._cover(part.instance, [part.read(tours)], search, budget.share(1 - few / 2)))
            if few:
                found = self._cover(whole, [tours, found], search, budget)
        used = self._used(whole, found)
        if not used.any() or _missed(whole, found) >= _missed(whole, tours):
            return None
        granted = self._longer(whole, used)
        # Teams take their other jobs back where they can, so that the day need not be planned from nothing.
        taken = {job for tour in found for job in tour}
        kept = [
            old if set(new) == taken.intersection(old) else new + [job for job in old if job not in taken]
            for old, new in zip(tours, found, strict=True)
        ]
        starts = (make_feasible(granted, start, budget) for start in (found, kept))
        return granted, min(starts, key=lambda start: objective(granted, start))

    def trim(self, instance: Instance, tours: Tours) -> tuple[Instance, Tours]:
        """Takes off any other job that adds to a team's overtime, and takes back the overtime that is not used."""
        if has_links(instance):
            return self._trim_linked(instance, tours)
        tours, used = list(tours), self._used(instance, tours)
        for team in np.flatnonzero(used).tolist():
            while used[team]:
                others = [job for job in tours[team] if instance.jobs.weight[job] < BOOKED]
                for job in sorted(others, key=lambda job: instance.jobs.weight[job]):
                    shorter = without(instance, tours, [job])
                    if (now := self._used(instance, shorter))[team] < used[team]:
                        tours, used = shorter, now
                        break
                else:
                    break
        return self._longer(instance, used), tours

    def _trim_linked(self, instance: Instance, tours: Tours) -> tuple[Instance, Tours]:
        """A team may be late for having waited, so a job on any route may add to its overtime.

        All other jobs come off, and those go back that fit in the overtime which is then left.
        """
        used, weight = self._used(instance, tours), instance.jobs.weight
        served = np.intersect1d(lead_nodes(instance), np.array([job for tour in tours for job in tour], np.int64))
        served = served[np.argsort(-weight[served], kind="stable")]
        needed = set(with_firsts(instance, served[weight[served] >= BOOKED].tolist()))
        others = [job for job in with_firsts(instance, served.tolist()) if job not in needed]
        # Some may have to stay, if the only road to a job leads past them.
        off = most_that_fit(others, lambda off: (self._used(instance, without(instance, tours, off)) <= used).all())
        least = self._used(instance, without(instance, tours, off))
        if (least == used).all():
            return self._longer(instance, used), tours
        tight = self._longer(instance, least)
        back = most_that_fit(off, lambda back: fits(tight, without(instance, tours, set(off).difference(back))))
        return tight, without(instance, tours, set(off).difference(back))

    def loosest(self, tours: Tours) -> Instance:
        """The day that the proof must cover: with all overtime, unless this plan shows that none is needed."""
        plain, whole = self._packed.instance, self._with_booked_tier()
        return self._longer(plain, self._allowed) if _missed(whole, tours) or self._used(whole, tours).any() else plain

    def as_shifts(self, instance: Instance) -> Problem:
        """The day in which what this instance grants is part of the shifts."""
        teams = list(self._packed.problem.teams)
        for index, more in zip(self._packed.teams, (shift_lengths(instance) - self._shifts).tolist(), strict=True):
            teams[index] = replace(teams[index], end=teams[index].end + more, overtime=teams[index].overtime - more)
        return replace(self._packed.problem, teams=tuple(teams))

    def _with_booked_tier(self) -> Instance:
        plain = self._packed.instance
        weight = plain.jobs.weight + BOOKED * self._booked * (not self._packed.problem.appointments_first)
        # A window that no shift reached may bind a longer one.
        return with_weights(plain, weight)._replace(timed=plain.timed or bool(self._booked.any()))

    def _cover(self, instance: Instance, known: list[Tours], search: SearchWithEffort, budget: Budget) -> Tours:
        """Serves as many priority and booked jobs as it can, with the least overtime. It starts from `known[0]`."""
        longest = self._longer(instance, self._allowed)
        if is_small(instance):
            return solve_exactly(longest, self._allowed)
        plans = [*known[1:], make_feasible(instance, known[0], budget)]
        for shifts in (instance, longest):
            plans.append(make_feasible(shifts, plans[-1], budget))
            if _missed(instance, plans[-1]):
                plans.append(search(shifts, plans[-1], _COVERAGE_EFFORT, budget.share(_COVERAGE_SHARE)))

        def rank(plan: Tours) -> tuple[int, int]:
            return _missed(instance, plan), int(self._used(instance, plan).sum())

        best, searches = min((self.trim(instance, plan)[1] for plan in plans), key=rank), SEARCHES
        used = self._used(instance, best)
        for _sweep in range(_MOST_SWEEPS):
            before = best
            for limits in self._tighter(used):
                if budget.spent():
                    return best
                tight = self._longer(instance, limits)
                found = make_feasible(tight, best, budget)
                if searches and rank(found) >= rank(best):
                    found, searches = search(tight, found, 1, budget.share(1 / searches)), searches - 1
                best = min(best, self.trim(instance, found)[1], key=rank)
                used[:] = self._used(instance, best)
            if best is before:
                break
        return best

    def _tighter(self, used: Ints) -> Iterator[Ints]:
        """Limits under which a plan may need less overtime, the boldest first. `used` changes as plans are found."""
        for quarters in (2, 3):
            if np.count_nonzero(used) > 1:
                yield used * quarters // 4
        for share in (0, 0.5, 1):
            for team, hands_over in product(np.argsort(-used, kind="stable").tolist(), (False, True)):
                if used[team]:
                    limits = np.minimum(self._allowed, used + (used[team] - 1) * hands_over)
                    limits[team] = int((used[team] - 1) * share)
                    yield limits

    def _longer(self, instance: Instance, overtime: Ints) -> Instance:
        return with_shift_lengths(instance, self._shifts + overtime)

    def _used(self, instance: Instance, tours: Tours) -> Ints:
        plain = with_shift_lengths(instance, self._shifts)
        if not has_links(instance):
            return new_routes(plain, tours).overtime
        # Where the breaks fall decides who is late, so only overtime that is known to do is counted.
        if settled(plain, tours):
            return np.zeros_like(self._allowed)
        options = [shift_lengths(instance) - self._shifts, self._allowed]
        if loose := settled(plain, tours, max_overtime=int(self._allowed.max())):
            options.append(np.minimum(loose.routes.overtime, self._allowed))
        fitting = (used for used in sorted(options, key=np.sum) if settled(self._longer(instance, used), tours))
        return next(fitting, np.full_like(self._allowed, NEVER))


def _missed(instance: Instance, tours: Tours) -> int:
    """The unserved priority and booked jobs, as a number in which the former count first."""
    return int(instance.jobs.weight[new_routes(instance, tours).team_of == UNSERVED].sum()) // BOOKED
