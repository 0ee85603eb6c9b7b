import json
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from mdvrp_xl.workbook.results import RESULT_TABS
from tests.books import small_day, square, write_book
from tests.outside import ROOT


def in_a_process(*arguments, python=()):
    command = [sys.executable, *python, "-m", "mdvrp_xl", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, cwd=ROOT, encoding="utf-8", errors="replace")


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "journée 1.xlsx", small_day())


def test_run_writes_the_tabs_and_only_json_on_standard_output(book):
    done = in_a_process("run", book, "--json", "-")
    plan = json.loads(done.stdout)
    assert done.returncode == 0
    assert set(RESULT_TABS) <= set(load_workbook(book).sheetnames)
    assert (plan["kpis"]["served"], plan["kpis"]["total_minutes"], plan["unserved"]) == (4, 155 + 50, [])
    first = next(route for route in plan["routes"] if route["stops"])["stops"][0]
    assert (first["arrive"], first["start"]) == ("08:10", "08:10")


@pytest.mark.parametrize(("far", "code"), [("C2", 0), ("C1", 3)])
def test_the_exit_code_is_3_only_if_the_missed_customer_is_a_priority(mdvrp_xl, tmp_path, far, code):
    tabs = small_day()
    tabs["Travel times"] = square(tabs["Travel times"][0][1:], lambda a, b: 250 if far in (a, b) else 10)
    book = write_book(tmp_path / "day.xlsx", tabs)
    before = book.read_bytes()
    done = mdvrp_xl("run", book, "--output", tmp_path / "plan.xlsx", "--json", tmp_path / "plan.json")
    (missed,) = json.loads((tmp_path / "plan.json").read_text())["unserved"]
    assert (done.returncode, missed["customer"], missed["reason"], missed["proven"]) == (code, far, "too_far", True)
    assert "Summary" in load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert book.read_bytes() == before


def test_bad_input_lists_every_cell_and_leaves_the_workbook(mdvrp_xl, tmp_path):
    tabs = small_day()
    tabs["Customers"][2][4], tabs["Teams"][1][1] = "soon", "D9"
    book = write_book(tmp_path / "day.xlsx", tabs)
    before = book.read_bytes()
    done = mdvrp_xl("run", book)
    assert done.returncode == 2
    assert sorted(line.split(":")[0] for line in done.stderr.splitlines()) == ["Customers!E3", "Teams!B2"]
    assert book.read_bytes() == before


@pytest.mark.parametrize(
    "flags", [("--seed", "-1"), ("--time-limit", "0"), ("--time-limit", "nan"), ("--json", "BOOK"), ("--method", "x")]
)
def test_a_bad_flag_is_refused_in_plain_words(mdvrp_xl, book, flags):
    before = book.read_bytes()
    done = mdvrp_xl("run", book, *(book if flag == "BOOK" else flag for flag in flags))
    assert (done.returncode, "Traceback" in done.stderr, book.read_bytes()) == (2, False, before)


def test_flags_beat_settings(mdvrp_xl, tmp_path):
    tabs = small_day()
    tabs["Settings"] += [["Assignment", "team"]]
    tabs["Customers"] = [["ID", "Service (min)", "Team"], ["C1", 30, "T1"], ["C2", 30, "T2"]]
    book = write_book(tmp_path / "day.xlsx", tabs)

    def minutes(*flags):
        return json.loads(mdvrp_xl("run", book, "--json", "-", *flags).stdout)["kpis"]["total_minutes"]

    assert (minutes(), minutes("--assignment", "free")) == (100, 90)


@pytest.mark.parametrize("command", ["--help", "check"])
def test_help_and_check_do_not_import_the_solver(book, command):
    done = in_a_process(command, book, python=["-X", "importtime"])
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"mdvrp_xl.solver", "numba", "sklearn"}
