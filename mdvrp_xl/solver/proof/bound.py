"""Works out the bound by column generation.

Any prices that are not negative give a true bound, provided that the pricing is exact. So the bound is worked out from
the prices alone, and owes nothing to the master's tolerances or to when we stop.
"""

import math
from collections.abc import Callable

import numpy as np

from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.proof.master import TOLERANCE, Floor, Master, TeamRoute
from mdvrp_xl.solver.proof.pricing import Neighbourhoods, Route, best_routes
from mdvrp_xl.solver.proof.relaxation import Relaxation

_SMOOTHING = 0.85  # the share of the best prices so far in the next ones tried (Wentges, 1997)
_ROUTES_PER_ROUND = 60
_QUICK_UNTIL = 0.1  # customers between the master and the quick pricing's estimate
_QUICK_SHARE = 0.7  # of the time, because only exact pricing gives a bound
_MOST_TIGHTENINGS = 12


class ColumnGeneration:
    def __init__(self, relaxation: Relaxation, floors: list[Floor], plan: list[TeamRoute]) -> None:
        self.relaxation, self.master = relaxation, Master(relaxation, floors, plan)
        self._near = Neighbourhoods.nearest(relaxation)
        self._centre, self._at_centre = self._first_prices(floors, plan), math.inf
        self._bound = math.inf

    @property
    def most_servable(self) -> int | None:
        """The bound, or None until every group has been priced exactly at the same prices."""
        if self._bound == math.inf:
            return None
        return min(math.floor(self._bound + TOLERANCE), int(self.relaxation.reachable.sum()))

    def run(self, served: int, budget: Budget, on_round: Callable[[], None]) -> None:
        """Adds routes until the bound is down to `served`, or can come down no further."""
        quick = budget.share(_QUICK_SHARE)
        while not quick.spent() and self._round(False, quick) and self._at_centre > self.master.served + _QUICK_UNTIL:
            on_round()
        self._at_centre, tightenings = math.inf, 0
        while not budget.spent():
            goes_on, most = self._round(True, budget), self.most_servable
            on_round()
            if most is not None and most <= served:
                return
            if not goes_on or (most is not None and self.master.served > most - TOLERANCE):
                tightenings += 1
                if tightenings > _MOST_TIGHTENINGS or not self._forbid_cycles():
                    return

    def _first_prices(self, floors: list[Floor], plan: list[TeamRoute]) -> Floats:
        """Prices to start from.

        Under them a job's profit is in proportion to its time, and the jobs that were left out cost nothing.
        """
        relaxation, prices = self.relaxation, np.zeros(len(self.master.room))
        time = relaxation.service + np.sort(relaxation.travel_into, axis=1)[:, :3].mean(axis=1)
        served = sum(len(column.route) for column in plan)
        prices[len(time) : len(time) + len(floors)] = 1
        worth = 1 + sum(floor.jobs.astype(float) for floor in floors)
        prices[: len(time)] = np.maximum(0, worth - time / max(1, np.sort(time / worth)[max(0, served - 1)]))
        return prices

    def _round(self, exact: bool, budget: Budget) -> bool:
        """Adds routes that the master gains by, and tells whether there were any."""
        if not self.master.solve():
            return False
        share = 1.0 if self._at_centre == math.inf else _SMOOTHING
        while not budget.spent():
            prices = share * self._centre + (1 - share) * self.master.prices
            value, routes = self._price(prices, exact, budget)
            if value < self._at_centre:
                self._centre, self._at_centre = prices, value
            if exact:
                self._bound = min(self._bound, value)
            if self.master.add(routes):
                return True
            if share == 0 or value == math.inf:
                break
            share = max(0, share - (1 - _SMOOTHING))
        return False

    def _price(self, prices: Floats, exact: bool, budget: Budget) -> tuple[float, list[TeamRoute]]:
        """The Lagrangian value of the prices, and the routes met that pay at the master's own."""
        relaxation, master, groups = self.relaxation, self.master, self.relaxation.groups

        def price_group(number: int, _budget: Budget) -> tuple[float, list[Route]]:
            if budget.spent():
                return math.inf, []
            profit = master.profits(prices, number) * (groups[number].can_take & ~relaxation.instant)
            most = max(5, _ROUTES_PER_ROUND // len(groups))
            return best_routes(relaxation, groups[number].day, self._near, profit, exact, most)

        instant = master.profits(prices, -1)[relaxation.instant & relaxation.reachable]
        value, paying = float(prices @ master.room + instant.clip(min=0).sum()), []
        for number, (profit, routes) in enumerate(budget.each(price_group, range(len(groups)))):
            value += len(groups[number].teams) * profit
            profits, cost = master.profits(master.prices, number), master.team_prices[number] + TOLERANCE
            paying += [TeamRoute(number, route) for route in routes if profits[list(route)].sum() > cost]
        return value, paying

    def _forbid_cycles(self) -> bool:
        changes = [self._near.forbid_cycles(column.route) for _, column in sorted(self.master.shares, reverse=True)]
        if any(changes):
            self.master.keep(self._near.allows)
        return any(changes)
