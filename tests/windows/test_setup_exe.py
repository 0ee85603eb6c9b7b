import os
import subprocess
from pathlib import Path

import pytest
from openpyxl import load_workbook
from platformdirs import user_documents_path

from tests.windows.computer import UNINSTALL_KEY, read_registry

pytestmark = pytest.mark.windows

REG_EXPAND_SZ = 2


def shortcut(path):
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(path))
    return f'"{link.GetPath(0)[0]}" {link.GetArguments()}'


def assert_on_the_path_once(installed):
    assert read_registry("Environment", "Path") == (
        f"{installed.earlier_path};{installed.launcher.parent}",
        REG_EXPAND_SZ,
    )


def test_it_compiles_the_solver_and_says_that_there_is_no_excel(installed):
    assert "The solver is compiled." in installed.first_said
    assert "installed, but Excel was not found" in installed.first_said
    assert list(Path(os.environ["LOCALAPPDATA"], "mdvrp-xl", "Cache").rglob("*-update_routes-*"))
    assert read_registry(UNINSTALL_KEY, "InstallLocation")[0] == str(installed.folder)


def test_the_command_is_on_the_path_and_ignores_another_python(installed, tmp_path):
    assert_on_the_path_once(installed)
    (tmp_path / "typer.py").write_text("raise SystemExit(9)")
    others = {"PYTHONPATH": str(tmp_path), "PYTHONHOME": str(tmp_path)}
    environment = os.environ | others | {"PATH": read_registry("Environment", "Path")[0]}
    said = installed.run("/c", "mdvrp-xl", "--help", program=os.environ["COMSPEC"], env=environment, cwd=tmp_path)
    assert b"setup-excel" in said


def test_the_start_menu_makes_workbooks_and_replaces_none(installed):
    entries = {link.stem: shortcut(link) for link in installed.menu.iterdir()}
    assert entries.keys() == {"New workbook", "Sample day", "Self-test", "Set up Excel"}
    folder = user_documents_path() / "mdvrp-xl"
    folder.mkdir(exist_ok=True)
    (folder / "day.xlsm").write_bytes(b"the user's")
    said = {
        name: subprocess.run(entries[name], input=b"\n", capture_output=True, timeout=300).stderr
        for name in ("New workbook", "Sample day", "Self-test")
    }
    assert (folder / "day.xlsm").read_bytes() == b"the user's"
    assert load_workbook(folder / "day-2.xlsm")["Customers"]["A2"].value is None
    assert load_workbook(folder / "sample.xlsm")["Customers"]["A151"].value
    assert (folder / "ticket-export.csv").exists()
    assert b"Excel is not installed" in said["Self-test"]


def test_nothing_is_changed_while_the_planner_runs(installed):
    with installed.start("-c", "print(flush=True); input()", program=installed.python) as running:
        running.stdout.readline()
        for attempt in (installed.install, installed.uninstall):
            assert attempt() == 3
            assert "The planner is running" in installed.said
        running.communicate(b"\n")
    assert installed.launcher.exists()


def test_an_upgrade_leaves_no_stale_file_and_keeps_workbooks(installed):
    stale = installed.program / "Lib" / "site-packages" / "dropped"
    (stale / "__pycache__").mkdir(parents=True)
    for file in (stale / "__init__.py", stale / "__pycache__" / "__init__.cpython-312.pyc", installed.menu / "Old.lnk"):
        file.touch()
    with (installed.program / "files.txt").open("a", encoding="utf-16-le", newline="") as listed:
        listed.write("Lib\\site-packages\\dropped\\__init__.py\nLib\\site-packages\\dropped\\\n")
    installed.launcher.write_bytes(b"an older one")
    book = installed.program / "samples" / "mine.xlsx"
    book.write_bytes(b"the user's")

    assert installed.install() == 0, installed.said
    assert not stale.exists()
    assert not (installed.menu / "Old.lnk").exists()
    assert book.read_bytes() == b"the user's"
    assert_on_the_path_once(installed)
    assert b"setup-excel" in installed.run("--help")


def test_uninstalling_leaves_workbooks_and_another_programs_xlwings(installed):
    books = {installed.folder / "day.xlsm", installed.program / "samples" / "mine.xlsx"}
    theirs = {
        Path.home() / ".xlwings" / "xlwings.conf": b'"INTERPRETER_WIN","C:\\Other\\python.exe"\r\n',
        Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART/xlwings.xlam"): b"another program's",
    } | dict.fromkeys(books, b"the user's")
    for file, content in theirs.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)

    assert installed.uninstall() == 0
    assert "set-up is removed" in installed.said
    assert {file: file.read_bytes() for file in theirs} == theirs
    assert set(installed.folder.rglob("*")) == {*books, installed.program, installed.program / "samples"}
    assert not installed.menu.exists()
    assert read_registry("Environment", "Path") == (installed.earlier_path, REG_EXPAND_SZ)
    assert read_registry(UNINSTALL_KEY, "InstallLocation") is None
