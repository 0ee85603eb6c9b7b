"""The computers that the buttons are tried on."""

from functools import partial

import pytest

import mdvrp_xl.excel.actions
import mdvrp_xl.excel.self_test.runner  # noqa: F401  (Each module must be loaded before a computer is imitated.)
from mdvrp_xl.app import spare
from mdvrp_xl.excel import dialogs, dispatch, new_day, stopping
from mdvrp_xl.excel.native import windows
from mdvrp_xl.mail import button_server
from tests.excel.imitation.mac import Mac
from tests.excel.imitation.windows import Windows

COMPUTERS = {
    "late bound": Windows,
    "early bound": partial(Windows, early=True),
    "French": partial(Windows, region="fr"),
    "French, early bound, within a macro": partial(Windows, region="fr, within a macro", early=True),
    "Arabic": partial(Windows, region="ar"),
    "Mac": partial(Mac, region="fr"),
}


def on(*names):
    """Runs a test on these computers, or on all. Of all, only one for each system runs without --slow."""
    everywhere = [pytest.param(it, marks=() if it in ("French", "Mac") else pytest.mark.slow) for it in COMPUTERS]
    return pytest.mark.parametrize("computer", names or everywhere, indirect=True)


def imitate(name, folder, monkeypatch):
    (folder / "Documents").mkdir(parents=True)
    for module in (dispatch, stopping, dialogs):
        monkeypatch.setattr(module, "user_log_path", lambda *_, **__: folder)
    monkeypatch.setattr(button_server, "user_config_path", lambda *_, **__: folder)
    for module in (spare, new_day):
        monkeypatch.setattr(module, "user_documents_path", lambda: folder / "Documents")
    for module in (dispatch, windows):
        monkeypatch.setattr(module, "sleep", lambda seconds: None)
    monkeypatch.setattr(stopping, "_QUIET_SECONDS", 3600)  # A first plan compiles the solver.
    return COMPUTERS[name](folder, monkeypatch)
