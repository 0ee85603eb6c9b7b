from functools import partial

import pytest

from tests.excel.clock import Clock
from tests.excel.computers import imitate
from tests.excel.desk import Desk


@pytest.fixture
def computer(request, tmp_path, monkeypatch):
    return imitate(getattr(request, "param", "late bound"), tmp_path / "computer", monkeypatch)


@pytest.fixture
def clock(computer, monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def open_in_excel(computer):
    return partial(Desk, computer)
