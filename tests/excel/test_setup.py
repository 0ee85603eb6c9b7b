"""The real xlwings set-up functions, in a made-up home folder. Only Excel's answers are played."""

import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings
from typer.testing import CliRunner

from mdvrp_xl.cli import app
from mdvrp_xl.excel import setup, setup_record, windows
from mdvrp_xl.excel.ribbon import ribbon_script
from mdvrp_xl.model.errors import InputError, PlannerError


@pytest.fixture
def computer(tmp_path, monkeypatch):
    system = SimpleNamespace(platform="win32", executable="C:\\Planner\\python.exe")
    state = SimpleNamespace(home=tmp_path, system=system, import_error="", compiled=[], code_page="cp1252", short={})
    state.registry = {"": "{00024500-0000-0000-C000-000000000046}", "VBAWarnings": 2}
    state.add_in, state.config = tmp_path / "XLSTART" / "xlwings.xlam", tmp_path / ".xlwings" / "xlwings.conf"

    def query(key, name):
        if (found := state.registry.get((key, name), state.registry.get(name))) is None:
            raise FileNotFoundError(name)
        return found, 1

    registry = SimpleNamespace(HKEY_CURRENT_USER=0, HKEY_CLASSES_ROOT=1, HKEY_LOCAL_MACHINE=2)
    registry.OpenKey, registry.QueryValueEx = lambda _root, path: nullcontext(path), query
    result = lambda *_, **__: SimpleNamespace(returncode=bool(state.import_error), stderr=state.import_error)  # noqa: E731
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(setup_record, "user_config_path", lambda *_, **__: tmp_path / "config")
    monkeypatch.setattr(setup_record, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(xlwings, "USER_CONFIG_FILE", str(state.config))
    monkeypatch.setattr(setup, "sys", system)
    monkeypatch.setattr(windows, "import_module", lambda name: registry)
    monkeypatch.setattr(windows, "code_page", lambda: state.code_page)
    monkeypatch.setattr(windows, "short_name", lambda folder: state.short.get(folder, folder))
    monkeypatch.setattr(setup, "subprocess", SimpleNamespace(run=result))
    monkeypatch.setattr(setup.cli, "get_addin_dir", lambda: state.add_in.parent)
    monkeypatch.setattr("mdvrp_xl.solver.warmup.compile_solver", lambda: state.compiled.append(True))
    return state


def put(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def test_linux_is_pointed_to_the_command(computer):
    computer.system.platform = "linux"
    with pytest.raises(PlannerError, match=r"need Excel.*mdvrp-xl run"):
        setup.set_up(print)
    assert not Path(xlwings.USER_CONFIG_FILE).exists()


def test_without_excel_the_solver_is_compiled_and_nothing_else_is_touched(computer, monkeypatch):
    del computer.registry[""]
    monkeypatch.setattr(setup.cli, "get_addin_dir", lambda: pytest.fail("Excel was asked"))
    with pytest.raises(PlannerError, match=r"^Excel is not installed[^.]*\.$"):
        setup.set_up(print)
    assert computer.compiled and list(computer.home.iterdir()) == []


def test_another_programs_set_up_is_replaced_and_comes_back_even_after_an_upgrade(computer):
    theirs = [b'"SHOW CONSOLE","True"', b'"INTERPRETER_WIN","C:\\Ren\xe9\\old.exe"']
    put(computer.add_in, b"old")
    put(computer.config, b"\r\n".join(theirs))
    told = []
    setup.set_up(told.append)
    assert computer.add_in.read_bytes().startswith(b"PK")
    assert computer.config.read_bytes().splitlines() == [theirs[0], b'"INTERPRETER_WIN","C:\\Planner\\python.exe"']
    assert any("René" in sentence for sentence in told)
    computer.system.executable = "C:\\Planner 2\\python.exe"
    setup.set_up(print)
    setup_record.remove(print)
    assert (computer.add_in.read_bytes(), computer.config.read_bytes().splitlines()) == (b"old", theirs)


def test_another_programs_python_comes_back_even_while_excel_holds_the_add_in(computer, monkeypatch):
    put(computer.add_in, b"old")
    put(computer.config, theirs := b'"INTERPRETER_WIN","other.exe"')
    setup.set_up(print)

    def held(*_files):
        raise PermissionError

    with monkeypatch.context() as patch, pytest.raises(PlannerError, match="Quit Excel"):
        patch.setattr(setup_record.shutil, "copyfile", held)
        setup_record.remove(print)
    assert computer.config.read_bytes().strip() == theirs
    setup_record.remove(print)
    assert computer.add_in.read_bytes() == b"old"


def test_remove_leaves_no_file_of_ours_but_the_road_graphs(computer):
    roads = computer.home / "cache" / "roads" / "graph"
    for file in (roads, *(computer.home / "cache" / folder / "code" for folder in ("solver", "0123456789abcdef"))):
        put(file, b"")
    setup.set_up(print)
    for _ in range(2):
        setup_record.remove(print)
        assert [path for path in computer.home.rglob("*") if path.is_file()] == [roads]


def test_remove_leaves_the_same_add_in_if_it_was_there_first(computer):
    put(computer.add_in, setup._ADD_IN.read_bytes())
    setup.set_up(print)
    setup_record.remove(print)
    assert computer.add_in.exists() and not computer.config.exists()


def test_remove_leaves_what_another_program_has_taken_over(computer):
    setup.set_up(print)
    put(computer.config, theirs := b'"INTERPRETER_WIN","other.exe"\r\n')
    setup_record.remove(print)
    assert computer.add_in.exists() and computer.config.read_bytes() == theirs


@pytest.mark.parametrize(
    ("folder", "short", "written"),
    [
        ("C:\\Users\\Hélène\\AppData\\Local\\planner", None, b"%LOCALAPPDATA%\\planner"),
        ("D:\\Tournées", None, b"D:\\Tourn\xe9es"),
        ("D:\\مسارات", "D:\\6A0B~1", b"D:\\6A0B~1"),
    ],
)
def test_the_interpreter_is_spelled_so_that_vba_finds_it(computer, monkeypatch, folder, short, written):
    monkeypatch.setenv("LOCALAPPDATA", "C:\\Users\\Hélène\\AppData\\Local")
    computer.system.executable, computer.short = f"{folder}\\python.exe", {folder: short or folder}
    setup.set_up(print)
    assert computer.config.read_bytes().strip() == b'"INTERPRETER_WIN","%s\\python.exe"' % written


def test_letters_that_vba_cannot_read_are_told_with_the_remedy(computer, monkeypatch):
    computer.system.executable = "D:\\مسارات\\python.exe"
    with pytest.raises(PlannerError, match=r"مسارات.*system locale"):
        setup.set_up(print)
    computer.code_page = "cp1256"
    setup.set_up(print)
    assert "مسارات" in computer.config.read_text("cp1256")
    computer.code_page, computer.system.executable = "cp1252", "C:\\python.exe"
    monkeypatch.setattr(xlwings, "USER_CONFIG_FILE", str(computer.home / "أمينة" / "xlwings.conf"))
    with pytest.raises(PlannerError, match=r"أمينة.*system locale"):
        setup.set_up(print)


@pytest.mark.skipif(sys.platform == "win32", reason="a link plays the Store's redirection")
def test_an_add_in_that_only_the_stores_python_sees_is_not_called_ready(computer):
    (private := computer.home / "Packages" / "LocalCache").mkdir(parents=True)
    computer.add_in.parent.symlink_to(private)
    with pytest.raises(PlannerError, match="Microsoft Store"):
        setup.set_up(print)
    assert list(private.iterdir()) == []


@pytest.mark.parametrize(("system", "start"), [("fr_DZ.UTF-8", "La config"), ("ar", "أُزيل"), ("de_DE", "The planner")])
def test_the_command_speaks_the_systems_language(computer, monkeypatch, system, start):
    monkeypatch.setenv("LANGUAGE", system)
    result = CliRunner().invoke(app, ["setup-excel", "--remove"])
    assert result.exit_code == 0 and result.stderr.startswith(start)


def test_the_self_test_starts_only_when_the_buttons_would_use_this_python(computer):
    put(computer.config, b'"INTERPRETER_WIN","other.exe"')
    with pytest.raises(PlannerError, match="not set up"):
        setup.check_set_up()
    setup.set_up(print)
    setup.check_set_up()


def test_a_mac_gets_the_script_that_starts_python(computer):
    computer.system.platform, computer.system.executable = "darwin", "/opt/planner/bin/python"
    setup.set_up(print)
    assert list((computer.home / "Library/Application Scripts/com.microsoft.Excel").glob("xlwings-*.applescript"))
    assert "INTERPRETER_MAC" in Path(xlwings.USER_CONFIG_FILE).read_text()
    computer.system.executable = "/opt/day planner/bin/python"
    with pytest.raises(PlannerError, match="no spaces"):
        setup.set_up(print)


def test_all_that_is_wrong_is_told_at_once(computer, monkeypatch):
    def no_excel():
        raise RuntimeError("Invalid class string")

    monkeypatch.setattr(setup.cli, "get_addin_dir", no_excel)
    computer.registry["VBAWarnings"] = 4
    computer.import_error = "Traceback\nModuleNotFoundError: No module named 'numba'\n"
    with pytest.raises(PlannerError, match=r"(?s)Excel did not answer.*named 'numba'.*Trusted Location"):
        setup.set_up(print)


RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
GROUP_POLICY, LOCAL = (
    (rf"SOFTWARE\{root}Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules", RULE)
    for root in ("Policies\\", "")
)
INTUNE = (r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager", "ASRRules")
OTHER_RULE = "3b576869-a4ec-4529-8536-b80a7769e899"


@pytest.mark.parametrize(
    ("registry", "blocks"),
    [
        ({GROUP_POLICY: "1"}, True),
        ({GROUP_POLICY: "2"}, False),  # It is only audited.
        ({LOCAL: 6}, True),
        ({GROUP_POLICY: "0", LOCAL: 1}, False),
        ({INTUNE: f"{OTHER_RULE}=2|{RULE.lower()}=1"}, True),
        ({INTUNE: f"{OTHER_RULE}=1|{RULE.lower()}=2", LOCAL: 1}, False),
    ],
)
def test_defenders_rule_is_found_however_it_was_set(computer, registry, blocks):
    computer.registry |= registry
    told, remedy = [], rf"(?s)IT department.*{RULE}.*mdvrp-xl run.*--self-test"
    with pytest.raises(PlannerError, match=remedy) if blocks else nullcontext():
        setup.set_up(told.append)
    assert any("Ready" in line for line in told) != blocks and computer.add_in.exists()


@pytest.mark.parametrize("name", ["my day", "2026", "class", "calendar", "numpy"])
def test_the_ribbon_refuses_names_that_python_cannot_import(tmp_path, name):
    (tmp_path / f"{name}.xlsx").touch()
    with pytest.raises(InputError, match=r"day_plan\.xlsx"):
        ribbon_script(tmp_path / f"{name}.xlsx")


def test_the_ribbon_script_never_replaces_the_users(tmp_path):
    book = tmp_path / "monday.xlsx"
    book.touch()
    assert ribbon_script(book) == ribbon_script(book) == tmp_path / "monday.py"
    (tmp_path / "monday.py").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        ribbon_script(book)
    assert (tmp_path / "monday.py").read_text() == "mine"
