"""The linear programme that chooses shares of routes so as to serve the most jobs. HiGHS solves it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.solver.proof.pricing import Route
from mdvrp_xl.solver.proof.relaxation import Relaxation

_PRIMAL_SIMPLEX = 4
_MOST_COLUMNS_PER_JOB, _KEPT_COLUMNS_PER_JOB = 10, 4
TOLERANCE = 1e-6


class Floor(NamedTuple):
    """A demand that at least so many of these jobs are served."""

    jobs: Mask
    served: int


class TeamRoute(NamedTuple):
    group: int
    route: Route


class Master:
    """The linear programme over the routes found so far.

    Its rows are the jobs, the floors, the groups' limits, then the groups' sizes. All but the last have prices.
    """

    def __init__(self, relaxation: Relaxation, floors: list[Floor], feasible: Iterable[TeamRoute]) -> None:
        import highspy  # It is slow to load, and few runs need it.

        groups, jobs = relaxation.groups, len(relaxation.service)
        limits = [(n, use / most, len(group.teams)) for n, group in enumerate(groups) for use, most in group.limits]
        self._jobs, self._groups = jobs, len(groups)
        # [row, job], for the rows between the jobs' and the sizes'; a limit counts for its own group's routes only.
        self._uses = np.array([*(-1.0 * floor.jobs for floor in floors), *(use for _, use, _ in limits)])
        self._uses = self._uses.reshape(-1, jobs)
        self._group_of_row = np.array([*(-1 for _ in floors), *(group for group, _, _ in limits)], np.int64)
        self.room = np.r_[np.ones(jobs), [-floor.served for floor in floors], [teams for _, _, teams in limits]]
        upper = np.r_[self.room, [len(group.teams) for group in groups]]

        self._lp, self._optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        for option, value in ("output_flag", False), ("presolve", "off"), ("simplex_strategy", _PRIMAL_SIMPLEX):
            self._lp.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        self._lp.addRows(len(upper), np.full(len(upper), -np.inf), upper, 0, none, none, np.zeros(0))
        self._columns: dict[TeamRoute, None] = {}
        alone = (TeamRoute(-1, (job,)) for job in np.flatnonzero(relaxation.instant & relaxation.reachable).tolist())
        self.add([*alone, *feasible])
        self._lasting = len(self._columns)  # they keep the programme feasible
        self.served, self.prices, self.team_prices = 0.0, np.zeros(len(self.room)), np.zeros(len(groups))
        self.shares: list[tuple[float, TeamRoute]] = []

    def profits(self, prices: Floats, group: int) -> Floats:
        """What each job is worth to a route of this group, or of none for -1."""
        return 1 - prices[: self._jobs] - (prices[self._jobs :] * self._counts_for(group)) @ self._uses

    def add(self, routes: Iterable[TeamRoute]) -> int:
        """Adds routes as columns, and returns how many were new."""
        new = [column for column in dict.fromkeys(routes) if column not in self._columns]
        for column in new:
            visits = np.bincount(column.route, minlength=self._jobs)
            uses = self._uses @ visits * self._counts_for(column.group)
            entries = np.r_[visits, uses, np.arange(self._groups) == column.group]
            rows = np.flatnonzero(entries).astype(np.int32)
            self._lp.addCol(-len(column.route), 0, np.inf, len(rows), rows, entries[rows])
            self._columns[column] = None
        return len(new)

    def solve(self) -> bool:
        if not self._columns:
            return True
        self._lp.run()
        if self._lp.getModelStatus() != self._optimal:
            return False
        solution = self._lp.getSolution()
        self.served = -self._lp.getObjectiveValue()
        self.prices, self.team_prices = np.split(np.maximum(0, -np.array(solution.row_dual)), [len(self.room)])
        shares = zip(solution.col_value, self._columns, strict=True)
        self.shares = [(share, column) for share, column in shares if share > TOLERANCE and column.group >= 0]
        if len(self._columns) > _MOST_COLUMNS_PER_JOB * len(self.room):
            costs = np.array(solution.col_dual)
            self._drop(costs > max(TOLERANCE, np.sort(costs)[_KEPT_COLUMNS_PER_JOB * len(self.room)]))
        return True

    def keep(self, is_allowed: Callable[[Route], bool]) -> None:
        self._drop(np.array([not is_allowed(column.route) for column in self._columns]))

    def _drop(self, unwanted: Mask) -> None:
        unwanted[: self._lasting] = False
        self._lp.deleteCols(int(unwanted.sum()), np.flatnonzero(unwanted).astype(np.int32))
        self._columns = {column: None for column, drop in zip(self._columns, unwanted, strict=True) if not drop}

    def _counts_for(self, group: int) -> Mask:
        return (self._group_of_row == -1) | (self._group_of_row == group)
