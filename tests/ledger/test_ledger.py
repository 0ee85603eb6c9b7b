"""Days of random work at the dispatcher's desk, held against a ledger of what truly became of each ticket.

For a long run, set LEDGER_SEEDS, as in `LEDGER_SEEDS=200 pytest --slow tests/ledger`.
"""

import os

import pytest

from tests.ledger.desk import Week

STEPS = 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("LEDGER_SEEDS", 3))))
def test_no_job_is_lost_merged_closed_without_a_word_or_visited_twice(tmp_path, seed):
    week = Week(tmp_path, seed, has_links=seed % 3 == 2)
    try:
        week.take(week.export)
        week.take(week.export)
        while len(week.steps) < STEPS:
            week.step()
        week.wind_up()
    finally:
        print(tmp_path, *week.steps)
