"""Random numbers and the normal distribution, for compiled code.

Each task owns a stream of random numbers, so threads cannot change a result.
"""

import math

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.solver.core.compiled import inlined, unsigned

_MULTIPLIER = 2083801278  # Marsaglia's multiply-with-carry; the state stays within 63 bits
# Keys that keep the stages' streams apart. Changing one changes the plan of every seed.
ANT_STREAM, BOUNDARY_STREAM, SEARCH_STREAM, POLISH_STREAM, INTENSIFY_STREAM, PROOF_STREAM, WEEK_STREAM = range(2, 9)

RngState = Ints

# Functions of a standard score, tabulated from -_REACH to _REACH.
_REACH, _STEPS = 6, 32
_Z = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS


def _normal_tail(z: Floats) -> Floats:
    return np.array([math.erfc(value / math.sqrt(2)) / 2 for value in z])


# Part of the weight is on a wider spread, since overruns have a long tail and no office knows its spread well.
_WIDER, _WIDER_SHARE = 1.5, 0.3
_TAIL = (1 - _WIDER_SHARE) * _normal_tail(_Z) + _WIDER_SHARE * _normal_tail(_Z / _WIDER)
# The mean and the variance of the time past a window's opening, for an arrival that is z short of it (Clark, 1961).
_DENSITY = np.exp(-(_Z**2) / 2) / math.sqrt(2 * math.pi)
_PAST_MEAN = _DENSITY - _Z * _normal_tail(_Z)
_PAST_VARIANCE = np.maximum(0, (1 + _Z**2) * _normal_tail(_Z) - _Z * _DENSITY - _PAST_MEAN**2)


def new_rng(*keys: int) -> RngState:
    return np.random.default_rng(keys).integers(1, _MULTIPLIER << 31, size=1, dtype=np.int64)


@inlined
def uniform(rng: RngState) -> float:
    """Draws a number strictly between 0 and 1."""
    rng[0] = _MULTIPLIER * (rng[0] & 0xFFFFFFFF) + (rng[0] >> 32)
    return ((rng[0] & 0xFFFFFFFF) + 0.5) * 2.0**-32


@inlined
def below(rng: RngState, bound: int) -> int:
    return int(uniform(rng) * bound)


@inlined
def _look_up(table: Floats, z: float) -> float:
    at = (min(max(z, -_REACH), _REACH) + _REACH) * _STEPS
    below = int(at)
    return table[unsigned(below)] + (at - below) * (table[unsigned(below + 1)] - table[unsigned(below)])


@inlined
def chance_over(slack: float, variance: float) -> float:
    """The chance that a delay with this variance is longer than the slack."""
    if slack > 0 and slack * slack > _REACH * _REACH * variance:
        return 0.0
    return _look_up(_TAIL, slack / math.sqrt(variance))


@inlined
def after_waiting(mean: float, variance: float, opening: float) -> tuple[float, float]:
    """The mean and the variance of an uncertain time, once it has waited for a fixed one."""
    wait = opening - mean
    if wait <= 0 and wait * wait >= _REACH * variance:
        return mean, variance
    spread = math.sqrt(variance)
    z = wait / spread
    return opening + spread * _look_up(_PAST_MEAN, z), 1 + variance * _look_up(_PAST_VARIANCE, z)
