"""What was released keeps working. These tests stay for good: add to them, and do not relax them.

They use only what users have (the command line, the public names and the saved files), and allow additions and new
wording. Where a default has changed, a test chooses the old one, and another beside it has the new result.
Each format-N folder holds the same made-up day: see make_files.py.
Its subfolders hold two days of an office in each language: see office.py.
"""

import shutil
import sys
from pathlib import Path

import pytest

from mdvrp_xl.cli import main
from tests.released.office import Office

HERE = Path(__file__).parent


def _folders(pattern, quick):
    """Each repeat of the tests takes half a minute, so all but one wait for --slow."""
    names = sorted(folder.relative_to(HERE).as_posix() for folder in HERE.glob(pattern))
    return [pytest.param(name, marks=() if name == quick else pytest.mark.slow) for name in names]


def _work_on_copies(name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / name, tmp_path / "office"))
    return HERE / name


@pytest.fixture(params=_folders("format-*", quick="format-1"))
def saved(request, tmp_path, monkeypatch):
    """The release's files. The test runs in a folder with copies of them."""
    return _work_on_copies(request.param, tmp_path, monkeypatch)


@pytest.fixture(params=_folders("format-*/??", quick="format-2/fr"))
def office(request, tmp_path, monkeypatch):
    """As `saved`, for the office of one language."""
    return Office(_work_on_copies(request.param, tmp_path, monkeypatch))


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("MDVRP_XL_SMTP_PASSWORD", raising=False)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command line, checks its exit code, and returns what it printed."""

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", *line.split()])
        capsys.readouterr()
        exited = 0
        try:
            main()
        except SystemExit as stop:
            exited = stop.code or 0
        printed = capsys.readouterr()
        assert exited == code, printed.err
        return printed

    return run
