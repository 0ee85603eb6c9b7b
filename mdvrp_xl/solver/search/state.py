"""The memory of one chain of the search: what an iteration changed, so that it can be priced and undone."""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.solver.core.chance import RngState
from mdvrp_xl.solver.core.compiled import inlined
from mdvrp_xl.solver.core.instance import IN_WINDOW, ON_TIME, Instance
from mdvrp_xl.solver.core.routes import NO_FIT, Paths, Routes

MOST_TEAMS = 60  # a chain keeps sets of teams as the bits of one number
_NEIGHBOURS = 100
POOL_COUNT, UNSERVED_COUNT = range(2)  # the lengths in SearchState.counts


class Penalties(NamedTuple):
    """The prices that steer the search, in seconds of duration. The best plan is chosen by the exact objective."""

    temperature: float
    in_time: float  # the share of iterations that should end without overtime
    move: float
    fix_served: bool  # the weight that is served and the deadlines missed may not change, so that only time is saved
    late: float = 0.0  # for a deadline that is missed
    broken: float = 0.0  # for a sent window
    may_wait: bool = False  # Some jobs have a wait cost, and so come and go even while the weight is fixed.


class SearchState(NamedTuple):
    rng: RngState
    prize: Floats  # by node: the price of leaving the job unserved
    overtime_penalty: Floats  # by team, for each second
    neighbours: Ints  # [node, rank]: the nearest jobs, itself among them
    round_trip: Floats  # by node: from the nearest start or end
    counts: Ints
    pool: Ints  # the jobs to be inserted in this iteration
    keys: Floats  # their order
    unserved: Ints  # the jobs that were unserved before it
    was_unserved: Mask
    was_kept: Ints  # by node: its promises
    is_changed: Mask  # by team
    backup: Paths  # of the changed teams, from before the iteration
    best_paths: Paths  # the best feasible plan met
    best: Ints  # its rank, in the loop's terms
    penalties: Penalties = Penalties(0.0, 0.0, 0.0, False)


def new_state(instance: Instance, routes: Routes, rng: RngState) -> SearchState:
    nodes, first = len(instance.travel), instance.first_job
    both_ways = instance.travel + instance.travel_into
    neighbours = np.argsort(both_ways[:, first:], axis=1, kind="stable")[:, :_NEIGHBOURS] + first
    has_place = both_ways[:first, first:].any(axis=1)  # The end at the last job is no time from anywhere.
    return SearchState(
        rng=rng,
        prize=np.zeros(nodes),
        overtime_penalty=np.ones(len(routes.size)),
        neighbours=neighbours.astype(np.int64),
        round_trip=both_ways[:first][has_place | ~has_place.any()].min(axis=0).astype(float),
        counts=np.zeros(2, np.int64),
        pool=np.zeros(nodes, np.int64),
        keys=np.zeros(nodes),
        unserved=np.zeros(nodes, np.int64),
        was_unserved=np.zeros(nodes, np.bool_),
        was_kept=np.zeros(nodes, np.int64),
        is_changed=np.zeros(len(routes.size), np.bool_),
        backup=Paths.of(routes),
        best_paths=Paths.of(routes),
        best=np.full(5, NO_FIT, np.int64),
    )


@inlined
def forfeit(state: SearchState, promises: int) -> float:
    """The price of missing these promises of a job."""
    return state.penalties.late * (promises & ON_TIME != 0) + state.penalties.broken * (promises & IN_WINDOW != 0)


@inlined
def add_to_pool(state: SearchState, job: int) -> None:
    state.pool[state.counts[POOL_COUNT]] = job
    state.counts[POOL_COUNT] += 1
