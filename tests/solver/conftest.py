import os

import pytest

from mdvrp_xl.solver import run
from mdvrp_xl.solver.polish import anneal
from mdvrp_xl.solver.search import annealer


@pytest.fixture
def brief_search(request, monkeypatch):
    """For what must hold however long the search is: all its rounds, with a tenth of the moves in each.

    With --slow, and in CI, the search keeps its length.
    """
    if not (request.config.getoption("--slow") or os.environ.get("CI")):
        monkeypatch.setitem(run.ITERATIONS_PER_JOB, "quick", run.ITERATIONS_PER_JOB["quick"] // 10)
        for module in (annealer, anneal):
            monkeypatch.setattr(module, "_BATCH", module._BATCH // 10)
