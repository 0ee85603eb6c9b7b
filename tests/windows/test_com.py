"""What the imitation of Excel takes for granted, with the real pywin32 and xlwings."""

import pytest

pytestmark = pytest.mark.windows

SKIP_AN_ARGUMENT = """
import pathlib, sys, pythoncom, win32com.client.dynamic, win32gui
from xlwings._xlwindows import COMRetryObjectWrapper
from mdvrp_xl.excel.native.windows import Patient
files = Patient(COMRetryObjectWrapper(win32com.client.dynamic.Dispatch("Scripting.FileSystemObject")))
stream = files.CreateTextFile(sys.argv[1], pythoncom.Empty, True)
stream.Write("x")
stream.Close()
assert pathlib.Path(sys.argv[1]).read_text("utf-16") == "x"
assert not win32gui.IsWindow(1)
"""
CLEAN_UP = """
import subprocess, xlwings, mdvrp_xl.excel
subprocess.run = None
xlwings.apps.cleanup()
"""


@pytest.mark.parametrize("script", [SKIP_AN_ARGUMENT, CLEAN_UP], ids=["skipped argument", "no process is listed"])
def test_on_windows(installed, script, tmp_path):
    installed.run("-P", "-c", script, tmp_path / "unicode.txt", program=installed.python)
