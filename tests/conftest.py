"""The long tests wait for --slow, so that the rest take a few minutes. CI runs them all, and each only once."""

import gc
import os
import sys
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from openpyxl.worksheet._reader import WorksheetReader
from openpyxl.worksheet.cell_range import MultiCellRange

pytest.register_assert_rewrite("tests.excel.days", "tests.excel.desk", "tests.excel.week")

# .ci/run names a file here. Its run with all programs installed leaves out what passed in its run with none.
PASSED = os.environ.get("MDVRP_XL_PASSED_TESTS")

# As in the commands: at its own pace, the collector takes an eighth of the time.
gc.set_threshold(100_000)
# Or each Python that a test starts would compile all our modules again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def _note_merged_cells(reader):
    """Reads merged cells as the file has them. openpyxl would restyle each, in over half of its time for a plan."""
    if merged := reader.parser.merged_cells:
        reader.ws.merged_cells = MultiCellRange(" ".join(cells.ref for cells in merged.mergeCell))


WorksheetReader.bind_merged_cells = _note_merged_cells


def pytest_collection_finish():
    gc.freeze()


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the long tests, as CI does")


def pytest_collection_modifyitems(config, items):
    if PASSED and Path(PASSED).exists():
        passed = set(Path(PASSED).read_text("utf-8").splitlines())
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in passed])
        items[:] = [item for item in items if item.nodeid not in passed]
    if config.getoption("--slow") or os.environ.get("CI"):
        return
    for item in items:
        if item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip(reason="it is long: add --slow"))


def pytest_terminal_summary(terminalreporter):
    if PASSED:
        Path(PASSED).write_text("\n".join(it.nodeid for it in terminalreporter.stats.get("passed", ())), "utf-8")


@pytest.fixture
def mdvrp_xl(monkeypatch, capsys):
    """Runs a command in this process, which spares a second or two of imports."""
    from mdvrp_xl import cli

    monkeypatch.setattr(cli, "collect_seldom", lambda: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            cli.main()
        return CompletedProcess(arguments, end.value.code, *capsys.readouterr())

    return run
