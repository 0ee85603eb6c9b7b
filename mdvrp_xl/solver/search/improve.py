"""Stage 4 from end to end: rounds of search as the temperature falls."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import INTENSIFY_STREAM, SEARCH_STREAM, new_rng
from mdvrp_xl.solver.core.instance import Instance, Tours, has_links, job_nodes, unserved_count
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.core.routes import tours_of
from mdvrp_xl.solver.search.annealer import Annealer, PenaltyManager
from mdvrp_xl.solver.search.decomposition import Decomposition, subproblem_count
from mdvrp_xl.solver.search.intensify import intensify

_CULLED_SHARE, _CULL_FROM = 0.25, 0.3
_WARM_START = 0.4
_BEFORE_INTENSIFY = 0.8  # of the effort
_NEARLY_ALL = 0.97  # of the jobs; where fewer are served, one long cooling does as well as patches, or better


class SearchParams(NamedTuple):
    iterations: int  # of all chains together; a time limit takes their place
    seed: int
    chains: int = 1
    warm_start: bool = False  # starts half cooled, to keep most of a good plan
    on_round: Callable[[float, int], None] = lambda *_: None  # gets the progress and the number unserved
    most_rounds: int | None = None


def improve(instance: Instance, tours: Tours, params: SearchParams, budget: Budget) -> Tours:
    """Searches for a better plan. The result is never worse than `tours`."""
    is_full = sum(map(len, tours)) < _NEARLY_ALL * len(job_nodes(instance))
    if is_full or subproblem_count(tours) > 1 or has_links(instance):  # Links would hold most of a patch in place.
        return _anneal(instance, tours, params, budget)
    whole = params._replace(iterations=int(params.iterations * _BEFORE_INTENSIFY))
    whole = whole._replace(on_round=lambda done, unserved: params.on_round(done * _BEFORE_INTENSIFY, unserved))
    best = _anneal(instance, tours, whole, budget.share(_BEFORE_INTENSIFY))
    rng = np.random.default_rng([params.seed, INTENSIFY_STREAM])
    rounds = intensify(instance, best, params.iterations - whole.iterations, rng, budget, params.chains)
    for done, best in rounds:
        params.on_round(_BEFORE_INTENSIFY + done * (1 - _BEFORE_INTENSIFY), unserved_count(instance, best))
    return best


def _anneal(instance: Instance, tours: Tours, params: SearchParams, budget: Budget) -> Tours:
    if budget.spent():
        return tours
    if subproblem_count(tours) > 1:
        search: Decomposition | ParallelChains = Decomposition(instance, tours, params.seed, budget.threads)
    else:
        search = ParallelChains(instance, tours, params.seed, params.chains)
    rounds = int(min(search.rounds, params.most_rounds or search.rounds, 1 + budget.left() / search.shortest_round))
    best = tours
    for done, span in enumerate(pairwise(np.linspace(_WARM_START * params.warm_start, 1, rounds + 1).tolist())):
        if budget.spent():
            break
        best = search.round(span, params.iterations // rounds, budget.share(1 / (rounds - done)))
        params.on_round(span[1], unserved_count(instance, best))
    return min(tours, best, key=partial(objective, instance))


class ParallelChains:
    """Runs several chains on the whole instance. After each round the worst take over the state of the best."""

    rounds = 20
    shortest_round = 0.05  # seconds; in less, setting up a round would take the search's time

    def __init__(self, instance: Instance, tours: Tours, seed: int, size: int) -> None:
        manager = PenaltyManager.for_plan(instance, tours)
        self._annealers = [Annealer(instance, tours, manager, new_rng(seed, SEARCH_STREAM, n)) for n in range(size)]

    def round(self, span: tuple[float, float], iterations: int, budget: Budget) -> Tours:
        """Runs each chain on, and returns the best plan so far."""
        annealers, each = self._annealers, iterations // len(self._annealers)
        budget.each(lambda annealer, own_budget: annealer.run(span, each, own_budget), annealers)
        annealers.sort(key=lambda annealer: annealer.best)
        if span[0] > _CULL_FROM:
            for rank in range(int(len(annealers) * _CULLED_SHARE)):
                annealers[-1 - rank].copy_from(annealers[rank])
        return tours_of(annealers[0].state.best_paths)
