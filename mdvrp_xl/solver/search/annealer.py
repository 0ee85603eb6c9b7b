"""One chain of the search on its way from hot to cold, and the penalties that steer it.

It first tries to serve more customers. Then it goes back to the best plan met, fixes the number served, and saves time.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.model.plan import Score
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import RngState
from mdvrp_xl.solver.core.instance import IN_WINDOW, MADE, ON_TIME, Instance, Tours, has_links, tiers_of
from mdvrp_xl.solver.core.promises import bind_promises, with_promises_bound
from mdvrp_xl.solver.core.routes import NO_FIT, Paths, Routes, new_routes, score, update_routes
from mdvrp_xl.solver.core.timing.limits import shift_lengths, with_own_limits
from mdvrp_xl.solver.search.linked import new_placing
from mdvrp_xl.solver.search.loop import anneal, best_score
from mdvrp_xl.solver.search.state import Penalties, new_state

SAVE_TIME_FROM = 0.8
_BATCH = 500  # iterations between looks at the prizes and the clock
_MAX_OVERTIME, _MOVE_PENALTY = 0.45, 2.0  # in typical jobs
_PRIZE = 3.0  # for any job, in typical jobs
_TIER = 4  # a tier starts at so many times the prize of the next one below that the day uses
_PRIZE_STEP = 1.03
_FIRST_OVERTIME = 2.0
_FIRST_HEED, _FULL_HEED_FROM = 0.03, 0.5  # the share of their price that sent windows have; the progress
# A prize stands where its term does in a Score. Those of promises lie among those of the jobs.
_LATE, _BROKEN = (Score._fields.index(term) for term in ("deadlines_missed", "windows_broken"))
_OF_JOBS = [term for term in range(_BROKEN) if term != _LATE]


@dataclass(frozen=True)
class PenaltyManager:
    """What overtime, unserved jobs and missed promises cost the search, in seconds. They follow how it is doing."""

    leg: float  # a typical drive between two stops: the scale of the temperature
    job: float  # a typical job with its drive
    prizes: Floats  # for each tier; a job gets those of all the tiers that it counts in
    least_prizes: Floats
    overtime_penalty: Floats  # by team, for each second. The loop adapts them

    @classmethod
    def for_plan(cls, instance: Instance, tours: Tours) -> "PenaltyManager":
        routes = new_routes(instance, tours)
        used = routes.size > 0
        duration, jobs = routes.duration[used].sum(), routes.size.sum()
        service = sum(instance.jobs.service[tour].sum() for tour in tours)
        leg = max(1.0, (duration - service) / max(1, jobs + used.sum()))
        job = max(1.0, duration / jobs if jobs else shift_lengths(instance).max())
        in_use, made = np.zeros(_BROKEN + 1, np.bool_), instance.jobs.promises[:, MADE]
        in_use[_OF_JOBS] = tiers_of(instance).any(axis=0)
        in_use[_LATE], in_use[_BROKEN] = (made & ON_TIME).any(), (made & IN_WINDOW).any()
        prizes = _TIER ** (in_use.sum() - in_use.cumsum()) * _PRIZE * job
        return cls(float(leg), float(job), prizes, prizes, np.full(len(tours), _FIRST_OVERTIME))

    def for_teams(self, teams: Ints) -> "PenaltyManager":
        return replace(self, overtime_penalty=self.overtime_penalty[teams])

    def merged(self, parts: list[tuple[Ints, "PenaltyManager"]]) -> "PenaltyManager":
        """Takes over what each subproblem has made of the penalties of its teams."""
        overtime_penalty = self.overtime_penalty.copy()
        for teams, part in parts:
            overtime_penalty[teams] = part.overtime_penalty
        prizes = np.exp(np.log([part.prizes for _teams, part in parts]).mean(axis=0))
        return replace(self, overtime_penalty=overtime_penalty, prizes=prizes)

    def adapted(self, overtime_penalty: Floats, now: Score, best: Score) -> "PenaltyManager":
        """Takes over the loop's overtime penalties.

        A tier's prize, and those above it, rise while the search serves fewer of it than it once did.
        """
        prizes = np.maximum(self.least_prizes, self.prizes / _PRIZE_STEP)
        if now[: len(prizes)] > best[: len(prizes)]:
            tier = next(tier for tier, count in enumerate(now) if count != best[tier])
            prizes[: tier + 1] *= _PRIZE_STEP**2
        return replace(self, overtime_penalty=overtime_penalty.copy(), prizes=prizes)


class _Phase(NamedTuple):
    begins: float
    ends: float
    hot: float  # in typical legs
    cold: float
    in_time: float  # the share of iterations that should end without overtime

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** ((progress - self.begins) / (self.ends - self.begins))


_SERVE_MORE = _Phase(0, SAVE_TIME_FROM, hot=2.0, cold=0.11, in_time=0.15)
_SAVE_TIME = _Phase(SAVE_TIME_FROM, 1, hot=0.45, cold=0.04, in_time=0.4)
# Once all are served, both phases save time, so the temperature falls once across the two.
_ALL_SERVED = _SERVE_MORE._replace(ends=1, cold=0.07)


class Annealer:
    def __init__(self, instance: Instance, tours: Tours, manager: PenaltyManager, rng: RngState) -> None:
        instance = with_promises_bound(with_own_limits(instance) if has_links(instance) else instance, tours)
        self.instance, self.manager = instance, manager
        self.routes = new_routes(instance, tours, max_overtime=int(_MAX_OVERTIME * manager.job))
        self.state = new_state(instance, self.routes, rng)
        self._placing = new_placing(instance, self.routes, self.state) if has_links(instance) else None
        self._tiers = tiers_of(instance)
        self._phase = _SERVE_MORE
        self._anneal(0.0, iterations=0)  # notes the first plan as the best so far

    @property
    def best(self) -> Score:
        return best_score(self.state)

    @property
    def has_feasible_plan(self) -> bool:
        return bool(self.state.best[0] < NO_FIT)

    def run(self, span: tuple[float, float], iterations: int, budget: Budget) -> None:
        for progress in budget.paced(max(1, iterations // _BATCH)):
            self._run_batch(span[0] + (span[1] - span[0]) * progress)

    def copy_from(self, other: "Annealer") -> None:
        """Takes over all of another annealer's state but its random numbers."""
        self.manager, self._phase = other.manager, other._phase
        self._move_to(other.routes)
        self.state.best[:] = other.state.best
        self.state.best_paths.path[:], self.state.best_paths.size[:] = other.state.best_paths

    def _run_batch(self, progress: float) -> None:
        strayed = self._phase is _SERVE_MORE or score(self.instance, self.routes).missed != self.best.missed
        if progress >= SAVE_TIME_FROM and strayed:
            self._phase = _SAVE_TIME
            self._move_to(self.state.best_paths)
        cooling = self._phase if any(self.best.missed) else _ALL_SERVED
        # The way to one more job may break many sent windows at once, so at first they are cheap.
        heed = _FIRST_HEED ** max(0, 1 - progress / _FULL_HEED_FROM) if any(self.best.missed) else 1
        self._anneal(cooling.temperature(progress), _BATCH, heed)
        self.manager = self.manager.adapted(self.state.overtime_penalty, score(self.instance, self.routes), self.best)

    def _anneal(self, temperature: float, iterations: int, heed: float = 1) -> None:
        manager, phase = self.manager, self._phase
        self.state.prize[:] = self._tiers @ manager.prizes[_OF_JOBS] + self.instance.jobs.wait_cost
        self.state.overtime_penalty[:] = manager.overtime_penalty
        move, fix_served = _MOVE_PENALTY * manager.job, phase is _SAVE_TIME
        late, broken = manager.prizes[[_LATE, _BROKEN]].tolist()
        may_wait = bool(self.instance.jobs.wait_cost.any())
        penalties = Penalties(temperature * manager.leg, phase.in_time, move, fix_served, late, broken * heed, may_wait)
        placing = self._placing and self._placing._replace(move=move)
        anneal(self.instance, self.routes, self.state._replace(penalties=penalties), iterations, placing)

    def _move_to(self, paths: Routes | Paths) -> None:
        self.routes.path[:], self.routes.size[:] = paths.path, paths.size
        bind_promises(self.instance, Paths.of(self.routes))
        update_routes(self.instance, self.routes)
