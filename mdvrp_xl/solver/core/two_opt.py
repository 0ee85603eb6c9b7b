"""2-opt and Or-opt within one route. Neither assumes that a road takes as long both ways."""

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner
from mdvrp_xl.solver.core.instance import Instance
from mdvrp_xl.solver.core.routes import Routes, update_route
from mdvrp_xl.solver.core.timing.exact import overtime_along, start_clocks

_LONGEST_SEGMENT = 3
_FORWARD, _BACKWARD, _TRIAL = range(3)  # the rows of the scratch array

_Move = tuple[int, int, int]  # the arguments of _rearrange


def new_scratch(routes: Routes) -> Ints:
    return np.zeros((3, routes.path.shape[1]), np.int64)


@inlined
def reverse(path: Ints, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@inner
def _rearrange(path: Ints, first: int, middle: int, last: int) -> None:
    """Swaps first..middle with what follows up to last, or reverses first..last if middle is last."""
    if middle < last:
        reverse(path, first, middle)
        reverse(path, middle + 1, last)
    reverse(path, first, last)


@inner
def _is_feasible(instance: Instance, routes: Routes, team: int, move: _Move, scratch: Ints) -> bool:
    path, size = scratch[_TRIAL], routes.size[team]
    for position in range(size + 1):
        path[position] = routes.path[team, position]
    _rearrange(path, *move)
    return overtime_along(instance, team, start_clocks(instance, team), path[0], path[1 : size + 1]) == 0


@inner
def _best_reversal(instance: Instance, routes: Routes, team: int, scratch: Ints) -> _Move:
    path, size, travel = routes.path[team], routes.size[team], instance.travel
    forward, backward = scratch[_FORWARD], scratch[_BACKWARD]  # prefix sums of the legs, as driven and reversed
    forward[0] = backward[0] = 0
    for position in range(size + 1):
        forward[position + 1] = forward[position] + routes.leg[team, position]
        backward[position + 1] = backward[position] + travel[path[position + 1], path[position]]
    best_gain, best = 0, (0, 0, 0)
    for first in range(1, size):
        for last in range(first + 1, size + 1):
            ends = travel[path[first - 1], path[last]] + travel[path[first], path[last + 1]]
            gain = forward[last + 1] - forward[first - 1] - (ends + backward[last] - backward[first])
            move = first, last, last
            if gain > best_gain and (not instance.timed or _is_feasible(instance, routes, team, move, scratch)):
                best_gain, best = gain, move
    return best


@inner
def _best_shift(instance: Instance, routes: Routes, team: int, scratch: Ints) -> _Move:
    path, size, travel, leg = routes.path[team], routes.size[team], instance.travel, routes.leg[team]
    best_gain, best = 0, (0, 0, 0)
    for first in range(1, size):
        for middle in range(first, size):
            # One of the two swapped segments is short: it is the one that moves.
            farthest = size if middle - first < _LONGEST_SEGMENT else min(size, middle + _LONGEST_SEGMENT)
            for last in range(middle + 1, farthest + 1):
                gain = leg[first - 1] + leg[middle] + leg[last] - travel[path[first - 1], path[middle + 1]]
                gain -= travel[path[last], path[first]] + travel[path[middle], path[last + 1]]
                move = first, middle, last
                if gain > best_gain and (not instance.timed or _is_feasible(instance, routes, team, move, scratch)):
                    best_gain, best = gain, move
    return best


@inner
def two_opt(instance: Instance, routes: Routes, team: int, or_opt: bool, scratch: Ints) -> None:
    """Applies the best 2-opt move, or else the best Or-opt move, until neither gains."""
    while True:
        first, middle, last = _best_reversal(instance, routes, team, scratch)
        if first == 0 and or_opt:
            first, middle, last = _best_shift(instance, routes, team, scratch)
        if first == 0:
            return
        _rearrange(routes.path[team], first, middle, last)
        update_route(instance, routes, team)


@compiled
def two_opt_all(instance: Instance, routes: Routes, or_opt: bool, scratch: Ints) -> None:
    for team in range(len(routes.size)):
        two_opt(instance, routes, team, or_opt, scratch)
