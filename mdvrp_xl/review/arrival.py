"""The arrival window to tell a customer, from the times at which the simulated team began the job."""

import math

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.plan import Arrival
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.units import MINUTE

_STEP, _FEWEST_STEPS = 15 * MINUTE, 2
# Nine in ten, and a little more because the narrowest window of a sample does slightly worse on other days.
_SHARE = 0.91


def arrival_window(job: Customer, planned: int, starts: Ints, days: int, shift_start: int = 0) -> Arrival:
    """The narrowest window of whole quarters of an hour that holds the planned start and nine days in ten.

    `starts` lacks the days on which the job is skipped. If those are too many, it holds nine in ten of the others.
    """
    needed = math.ceil(_SHARE * (days if len(starts) >= _SHARE * days else len(starts)))
    starts = np.sort(starts)
    lowest = max(job.earliest, shift_start, min(int(starts[0]), planned) - _STEP) // _STEP
    firsts = np.arange(min(lowest, planned // _STEP), planned // _STEP + 1) * _STEP
    missed = np.searchsorted(starts, firsts)
    firsts, missed = (array[missed + needed <= len(starts)] for array in (firsts, missed))
    lasts = -(-np.maximum(starts[missed + needed - 1], planned) // _STEP) * _STEP
    lasts = np.maximum(lasts, firsts + _FEWEST_STEPS * _STEP)
    kept = np.searchsorted(starts, lasts, "right") - missed
    best = np.lexsort((abs(firsts + lasts - 2 * planned), -kept, lasts - firsts))[0]
    first, last = max(int(firsts[best]), job.earliest), int(lasts[best])
    # Rounding alone should not carry it past the close of the appointment.
    if first < job.latest < last and max(planned, starts[missed[best] + needed - 1]) <= job.latest:
        last = job.latest
    return Arrival(first, last, int(np.count_nonzero((starts >= first) & (starts <= last))) / days)
