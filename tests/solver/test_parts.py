"""The small steps of the search, one at a time."""

import math
import os
import re
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.units import MINUTE, NEVER
from mdvrp_xl.solver.core import timing
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import new_rng
from mdvrp_xl.solver.core.instance import job_nodes
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.routes import ARRIVE_BY, LEAVE, UNSERVED, new_routes, tours_of, update_routes
from mdvrp_xl.solver.core.timing import exact
from mdvrp_xl.solver.search import loop
from mdvrp_xl.solver.search.annealer import PenaltyManager
from mdvrp_xl.solver.search.state import POOL_COUNT, Penalties, new_state
from mdvrp_xl.solver.three_stage.repair import make_feasible
from tests.problems import at, job, problem, random_problem, within


@pytest.fixture
def as_python(monkeypatch):
    """Python cannot call the steps once they are compiled, and wrappers would take long to compile."""
    for name, module in list(sys.modules.items()):
        if name.startswith("mdvrp_xl.solver."):
            for attribute, value in list(vars(module).items()):
                if hasattr(value, "py_func"):
                    monkeypatch.setattr(module, attribute, value.py_func)
    monkeypatch.setattr("mdvrp_xl.solver.search.recreate.lowest_bit", lambda bits: int(bits & -bits).bit_length() - 1)


def search_of(seed):
    instance = pack(random_problem(seed, 25, teams=6)).instance
    routes = new_routes(instance, make_feasible(instance, [[] for _ in instance.teams.depot], Budget()))
    return instance, routes, new_state(instance, routes, new_rng(seed))


def served(routes):
    return sorted(job for tour in tours_of(routes) for job in tour)


def facts(routes):
    """All that is in use: the arrays keep stale entries past the end of a route."""
    load = routes.load.round(12)  # the order of a sum changes its last digit
    sums = [array.tolist() for array in (routes.duration, load, routes.moved, routes.overtime, routes.team_of)]
    legs = [routes.leg[team, : size + 1].tolist() for team, size in enumerate(routes.size)]
    clocks = [
        (routes.clocks[team, : size + 1, LEAVE].tolist(), routes.clocks[team, 1 : size + 2, ARRIVE_BY].tolist())
        for team, size in enumerate(routes.size)
    ]
    return tours_of(routes), sums, legs, clocks, routes.position_of[served(routes)].tolist()


def test_only_timing_reads_the_windows_the_breaks_and_the_shifts():
    field = re.compile(r"\b(jobs|teams|fleet|day)\.(earliest|latest|gaps|break_\w+|start|end)\b")
    sources = Path(timing.__file__).parent.parent.parent.rglob("*.py")
    readers = [source for source in sources if field.search(source.read_text("utf-8"))]
    assert [source.name for source in readers if source.parent.name != "timing"] == ["packing.py"]


@pytest.mark.parametrize("rule", [BreakRule(at(0, 45), at(12), at(13)), BreakRule(at(0, 30), at(11), at(11))])
@pytest.mark.parametrize("window", [{}, {"earliest": at(11, 30), "latest": at(13)}])
@pytest.mark.parametrize("over", [NEVER, 49 * MINUTE])
@pytest.mark.parametrize("windows", [{}, within((at(9), at(10)), (at(11, 30), at(12, 40)), (at(14), at(14)))])
def test_latest_arrival_inverts_visit(as_python, rule, window, over, windows):
    rule, window = replace(rule, interrupts_over=over), window | windows
    instance = pack(problem([job(50, **window)], teams=[{}, {"break_rule": rule}])).instance
    team, node, leg, outcomes = 1, 1, 20 * MINUTE, set()
    for deadline, arrival in product(range(at(10), at(16), 25 * MINUTE), range(at(8), at(16), 5 * MINUTE)):
        owed_by, rested_by = arrive_by = min(deadline, rule.latest), deadline
        latest = exact.latest_arrival(instance, team, node, leg, arrive_by)
        # The leg to the job is nil, and `visit` may take the break on it.
        for leave in ((arrival, NEVER), (NEVER, arrival)):
            owed, rested = exact.drive(instance.teams, team, exact.visit(instance, team, leave, 0, node), leg)
            on_time = owed <= owed_by or rested <= rested_by
            arrivals = exact.drive(instance.teams, team, leave, 0)
            assert on_time == any(np.less_equal(arrivals, latest)), (deadline, leave)
            outcomes.add(bool(on_time))
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(6))
def test_ruin_pools_what_it_removes_and_recreate_puts_back_what_fits(as_python, seed):
    instance, routes, state = search_of(seed)
    removed = inserted = 0
    for _ in range(30):
        loop._note_missed(instance, routes, state)
        state.counts[POOL_COUNT], state.is_changed[:] = 0, False
        before = tours_of(routes)
        loop.ruin(instance, routes, state)
        kept, pool = served(routes), state.pool[: state.counts[POOL_COUNT]].tolist()
        gone = set().union(*before).difference(kept)
        assert len(set(kept + pool)) == len(kept + pool) and gone <= set(pool)
        loop.recreate(instance, routes, state)
        assert set(kept) <= set(served(routes)) <= set(kept + pool)
        assert facts(routes) == facts(new_routes(instance, tours_of(routes)))
        assert (routes.load <= instance.teams.capacity).all()
        for team, tour in enumerate(tours_of(routes)):
            assert instance.jobs.allowed[tour, team].all()
            assert state.is_changed[team] or tour == before[team]
        removed, inserted = removed + len(gone), inserted + len(served(routes)) - len(kept)
    assert removed and inserted


@pytest.mark.parametrize("seed", range(12))
def test_undo_restores_the_state(seed):
    instance, routes, state = search_of(seed)
    before, changes = facts(routes), 0
    rejecting = state._replace(penalties=Penalties(-math.inf, 0.5, 0.0, False))
    for _ in range(50):
        loop.anneal(instance, routes, rejecting, 1, None)
        changes += state.is_changed.any()
        assert facts(routes) == before
    assert changes


@pytest.mark.parametrize("seed", range(12))
def test_the_compiled_search_keeps_its_sums_right_with_overtime(seed):
    instance, start, _state = search_of(seed)
    routes = new_routes(instance, tours_of(start), max_overtime=20 * MINUTE)
    state = new_state(instance, routes, new_rng(seed))._replace(penalties=Penalties(1e4, 0.1, 0.0, False))
    state.prize[:] = 1e5
    for _ in range(50):
        loop.anneal(instance, routes, state, 1, None)
        assert facts(routes) == facts(new_routes(instance, tours_of(routes), routes.max_overtime))
    assert tours_of(routes) != tours_of(start)


def test_each_team_keeps_its_overtime_penalty_from_one_subproblem_to_the_next():
    instance = pack(problem([job(10)], teams=[{}, {}, {}])).instance
    manager = replace(PenaltyManager.for_plan(instance, [[], [], []]), overtime_penalty=np.array([1.0, 2.0, 3.0]))
    teams = np.array([2, 0])
    part = manager.for_teams(teams)
    part = replace(part, overtime_penalty=part.overtime_penalty * 10)
    assert manager.merged([(teams, part)]).overtime_penalty.tolist() == [10, 2, 30]


def test_only_a_team_that_stays_late_pays_more_for_overtime():
    instance = pack(problem([job(300), job(300), job(10)], teams=[{}, {}])).instance
    first = instance.first_job
    routes = new_routes(instance, [[first, first + 1], [first + 2]])
    state = new_state(instance, routes, new_rng(0))
    loop.anneal(instance, routes, state._replace(penalties=Penalties(-math.inf, 0.5, 0.0, False)), 50, None)
    assert routes.overtime[0] > 0 == routes.overtime[1]
    assert state.overtime_penalty[0] > 1 > state.overtime_penalty[1]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="for the run with bounds checks")
def test_bounds_checks_are_compiled_in():
    instance = pack(problem([job(30)])).instance
    routes = new_routes(instance, [job_nodes(instance).tolist()])
    with pytest.raises(IndexError):
        update_routes(instance, routes._replace(position_of=np.full(2, UNSERVED)[:1]))
