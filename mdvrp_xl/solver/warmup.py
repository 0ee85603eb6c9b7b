"""Compiles the solver, or loads it from the cache, so that no time limit is spent on that.

Numba compiles one function at a time in each process. So when the cache lacks something, helper processes work through
the same list from its other end. They only fill the cache: this process makes every call itself and never waits for
them, so whatever goes wrong with one costs only time.
"""

import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
from numba.core.event import Event, Listener, install_listener

from mdvrp_xl.i18n import _
from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.units import HOUR, MINUTE, NEVER
from mdvrp_xl.solver.core.budget import Budget, cores
from mdvrp_xl.solver.core.compiled import MachineCode
from mdvrp_xl.solver.core.instance import Tours
from mdvrp_xl.solver.core.packing import PackedProblem, pack
from mdvrp_xl.solver.core.promises import bind_these, objective
from mdvrp_xl.solver.core.routes import new_routes
from mdvrp_xl.solver.core.timing.limits import with_own_limits
from mdvrp_xl.solver.core.two_opt import new_scratch, two_opt_all
from mdvrp_xl.solver.exact import solve_exactly
from mdvrp_xl.solver.finish_early import finish_early
from mdvrp_xl.solver.polish.stage import Polisher
from mdvrp_xl.solver.proof import pricing, relaxation
from mdvrp_xl.solver.run import Part
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.boundary import relocate_boundary
from mdvrp_xl.solver.three_stage.repair import make_feasible
from mdvrp_xl.solver.three_stage.stages import ThreeStages

Exercise = Callable[[], None]  # a function at the top of its module, which calls compiled functions

_MOST_HELPERS = 2  # With more, all would wait for the longest exercise.
_done: set[Exercise] = set()


def compile_solver(
    on_progress: ProgressCallback = no_progress, parts: Collection[Part] | None = None, processes: int | None = None
) -> None:
    """Makes the solver ready to run: all of it, unless `parts` are named. It uses up to so many processes."""
    wanted = [call for call, part in _EXERCISES.items() if (parts is None or part in parts) and call not in _done]
    run_exercises(wanted, on_progress, processes or cores())
    _done.update(wanted)


def run_exercises(longest_first: Sequence[Exercise], on_progress: ProgressCallback, processes: int) -> None:
    """Calls each exercise. It speaks and starts helpers only if something is in fact compiled."""
    rest, count = longest_first[1:], min(processes - 1, _MOST_HELPERS, len(longest_first) - 1)
    with ExitStack() as helpers:
        watch = _CompileWatch(on_progress, [rest[n::count] for n in range(count)], helpers)
        with install_listener("numba:compile", watch):
            for done, call in enumerate([*longest_first[:1], *reversed(rest)]):
                watch.fraction = done / len(longest_first)
                call()


class _CompileWatch(Listener):
    """Hears from Numba of each function that it has to compile."""

    def __init__(self, on_progress: ProgressCallback, shares: list[Sequence[Exercise]], helpers: ExitStack) -> None:
        self._on_progress, self._shares, self._helpers = on_progress, shares, helpers
        self._thread, self._said, self.fraction = threading.current_thread(), "", 0.0

    def on_start(self, event: Event) -> None:
        if threading.current_thread() is not self._thread:
            return
        while self._shares:
            _start_helper(self._shares.pop(), self._helpers)
        if MachineCode.cannot_be_kept:
            folder = MachineCode.edition.cache.folder
            text = _("Compiling the solver. Every run must, while {folder} is full or read-only.", folder=folder)
        else:
            text = _("Compiling the solver. This happens once, and takes up to half a minute.")
        # A log shows at once only what has no fraction.
        self._on_progress(Progress(text, self.fraction if text == self._said else None))
        self._said = text

    def on_end(self, event: Event) -> None:
        pass


def _start_helper(share: Sequence[Exercise], helpers: ExitStack) -> None:
    """Starts a plain process that ends with `helpers`. A process pool would run the user's script again in each."""
    # Where Python is embedded or frozen, the executable is another program.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        return
    calls = "; ".join(f"from {call.__module__} import {call.__name__} as call; call()" for call in share)
    command = [sys.executable, "-c", f"import sys; sys.path[:] = sys.argv[1:]; {calls}", *map(str, sys.path)]
    nowhere, no_window = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with suppress(OSError):
        helper = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, creationflags=no_window)
        helpers.callback(helpers.enter_context(helper).kill)


def _toy_day(deadline: int = NEVER, after: str = "") -> PackedProblem:
    """A day that reaches all the compiled code, with a priority job that is too long for anyone."""
    line = np.array([0, 60, 10, 50, 20]) * MINUTE
    too_long = Customer("c", 9 * HOUR, True, deadline=deadline)
    customers = Customer("a", MINUTE), Customer("b", MINUTE, after=after), too_long
    travel = np.abs(line[:, None] - line).astype(np.int32)
    return pack(Problem((Depot("A"), Depot("B")), (Team("1", 0), Team("2", 1)), customers, travel))


def _toy_tours() -> Tours:
    """A plan for the toy day, in which each job is in the wrong zone."""
    return [[3], [2]]


def _two_opt() -> None:
    routes = new_routes(instance := _toy_day().instance, _toy_tours())
    two_opt_all(instance, routes, True, new_scratch(routes))


def _boundary() -> None:
    routes = new_routes(instance := _toy_day().instance, _toy_tours())
    relocate_boundary(instance, routes, PaperParameters(), np.random.default_rng(0), Budget())


def _repair() -> None:
    make_feasible(_toy_day().instance, _toy_tours(), Budget())


def _promises() -> None:
    objective(_toy_day(deadline=9 * HOUR).instance, _toy_tours())


def _ants() -> None:
    ThreeStages(PaperParameters(ant_iterations=1), seed=0).route(_toy_day().instance, np.array([0, 1, 0]), Budget())


def _search() -> None:
    improve(_toy_day().instance, _toy_tours(), SearchParams(1, 0), Budget())


def _links() -> None:
    objective(_toy_day(9 * HOUR, after="a").instance, _toy_tours())
    bind_these(with_own_limits(instance := _toy_day().instance), np.zeros(len(instance.travel), np.int64))


def _linked_search() -> None:
    improve(_toy_day(after="a").instance, _toy_tours(), SearchParams(1, 0), Budget())


def _exact() -> None:
    solve_exactly(_toy_day().instance)


def _finish_early() -> None:
    finish_early(_toy_day().instance, _toy_tours(), Budget())


def _polish() -> None:
    Polisher(_toy_day(), Settings()).protect(_toy_tours(), "light", 0, Budget())


def _pricing() -> None:
    easier = relaxation.relax(_toy_day().instance)
    pricing.best_routes(easier, easier.groups[0].day, pricing.Neighbourhoods.nearest(easier), np.ones(3), True, 1)


# Between them they call every compiled function. Those that take longest to compile come first.
_EXERCISES: dict[Exercise, Part] = {
    _linked_search: "linked_search",
    _search: "search",
    _links: "links",
    _polish: "polish",
    _finish_early: "finish_early",
    _two_opt: "three_stages",
    _pricing: "proof",
    _boundary: "three_stages",
    _repair: "three_stages",
    _ants: "three_stages",
    _exact: "search",
    _promises: "promises",
}
