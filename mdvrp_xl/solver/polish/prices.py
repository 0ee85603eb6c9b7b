"""What the preferences and the delays weigh at each level of protection, and how long each level is annealed."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.settings import Protection, Settings
from mdvrp_xl.model.units import HOUR, MINUTE, NEVER
from mdvrp_xl.solver.core.timing.delays import DelayCosts
from mdvrp_xl.solver.polish.anneal import Cooling, WeightsAtCaution
from mdvrp_xl.solver.polish.route_cost import SoftWeights

# In an 8-hour shift, half an hour above the fair share weighs as much as about 40 minutes of driving.
_UNEVEN_WEIGHT = 20.0
# A priority visit that is one minute sooner is worth five of driving.
_EARLY_WEIGHT = 5.0
_FINISH_WEIGHT = 0.02
_LATENESS_WEIGHT = 0.5  # A job that misses its deadline anyway is worth half an hour of driving for each hour less.
_NO_MOVE = 1e9
# What else a delay can cost. Each is less than firm's price of a job, so none is given up for their sake.
_DUE, _IMPORTANT, _DEADLINE, _SENT_WINDOW = 450.0 * MINUTE, 300.0 * MINUTE, 300.0 * MINUTE, 75.0 * MINUTE
# These are in regular jobs.
_OTHER_TEAM, OTHER_ORDER = 0.5, 0.25  # in a replan, where teams and customers have been told
REAL_RISK = 0.7  # A last job is skipped on one day in three, so giving it up costs about this much.
_HOLDING_UP = 0.3 / HOUR  # for each second that another team waits: the risk to its last job
_LEAST_HEAT, _UNTIMED_SHARE = 0.25, 0.4


class Prices(NamedTuple):
    job: float  # what it is worth to keep a regular job from being lost, in seconds of duration
    priority: float  # in such jobs
    appointment: float
    cooling: Cooling  # its moves are those of all chains, for each iteration of the search


# Light pays for safety in minutes, so it buys all that it can. Firm goes on from there, and pays in jobs.
PRICES: dict[Protection, Prices] = {
    "none": Prices(0, 0, 0, Cooling(20.0 * MINUTE, 0.2 * MINUTE, 4)),
    "light": Prices(150.0 * MINUTE, 20, 5, Cooling(15.0 * MINUTE, 0.75 * MINUTE, 4)),
    "firm": Prices(700.0 * MINUTE, 12, 2.25, Cooling(45.0 * MINUTE, 12.0 * MINUTE, 5, first_caution=0.1)),
}


def firm_cooling(whole: Cooling, risk: float, is_timed: bool) -> Cooling:
    """Cools from less hot where the risk is under one job on each route, and for less long where no window binds.

    Heat loosens routes that were packed tight, which pays only if most of them must change.
    """
    heat, moves = min(max(risk, _LEAST_HEAT), 1), whole.moves if is_timed else int(whole.moves * _UNTIMED_SHARE)
    return whole._replace(hot=whole.hot * heat, cold=whole.cold * heat, moves=moves)


def weights_for(
    jobs: Sequence[Customer],
    level: Protection,
    settings: Settings,
    fair_share: float,
    is_replan: bool,
    linked: Mask,
    others: Floats,
) -> WeightsAtCaution:
    """The weights of a day whose nodes are these jobs."""
    prices, protects = PRICES[level], level != "none"

    def by_node(value: Callable[[Customer], float]) -> np.ndarray:
        return np.array([value(job) for job in jobs], float)

    late = prices.job * by_node(lambda job: prices.appointment * (job.latest < NEVER or bool(job.windows)))
    urgent = prices.job * by_node(lambda job: prices.priority * job.priority + prices.appointment * job.booked)
    usual = median([job.wait_cost for job in jobs if job.wait_cost] or [1])
    lost = prices.job * by_node(lambda job: 2 if is_replan and job.sent_window else job.wait_cost / usual or 1)
    lost += protects * by_node(lambda job: _DUE * (job.due_today or job.cannot_wait) + _IMPORTANT * job.important)
    variances = (settings.job_spread / 100) ** 2, (settings.travel_spread / 100) ** 2
    promises, links = (_DEADLINE, _SENT_WINDOW, _LATENESS_WEIGHT), (others, prices.job * _HOLDING_UP)
    may_drop = np.array([level == "firm" and job.may_give_way for job in jobs], np.bool_) & ~linked
    return lambda caution: SoftWeights(
        uneven=_UNEVEN_WEIGHT * settings.even_workloads,
        fair_share=fair_share,
        early=_EARLY_WEIGHT * settings.priority_early,
        finish=_FINISH_WEIGHT,
        move=_OTHER_TEAM * prices.job if protects else _NO_MOVE,
        protects=protects,
        delays=DelayCosts(*variances, lost + caution * urgent, caution * late, *promises, *links),
        may_drop=may_drop,
        linked=linked,
    )
