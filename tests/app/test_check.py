import subprocess
import sys

import pytest

from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, write_book
from tests.outside import ROOT


def check(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "mdvrp_xl", "check", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def test_a_good_workbook_is_summed_up_without_the_solver(tmp_path):
    path = write_book(tmp_path / "day.xlsx", small_day())
    before = path.read_bytes()
    done = check(path)
    assert (done.returncode, path.read_bytes()) == (0, before)
    assert "4 customers, 1 with priority" in done.stdout
    assert "2.6 hours of work" in done.stdout
    assert "mdvrp_xl.workbook.reader" in done.stderr
    assert not [module for module in ("mdvrp_xl.solver", "numba", "sklearn") if module in done.stderr]


@pytest.mark.parametrize(("flags", "code"), [((), 2), (("--skip-bad-rows",), 0)])
def test_a_bad_row_is_named_whether_or_not_it_is_skipped(tmp_path, flags, code):
    tabs = small_day()
    tabs["Customers"][1][4] = "[red]"
    done = check(write_book(tmp_path / "day.xlsx", tabs), *flags)
    assert done.returncode == code
    assert 'Customers!E2: "[red]" is not a duration.' in done.stderr


def test_a_new_customer_passes_if_the_road_source_can_place_it(tmp_path):
    tabs = small_day()
    tabs["Customers"].append(["C5", "Hotel", 36.46, 7.45, 30])
    tabs["Settings"].append(["Road source", "estimate"])
    path = write_book(tmp_path / "day.xlsx", tabs)
    before = path.read_bytes()
    assert "5 customers" in check_workbook(PlannerBook(path)).summary[0]
    assert path.read_bytes() == before


def test_it_says_what_was_read_under_another_name(tmp_path):
    tabs = small_day()
    tabs["Customers"][0][5] = "VIP"
    tabs["Jobs"] = tabs.pop("Customers")
    checked = check_workbook(PlannerBook(write_book(tmp_path / "day.xlsx", tabs)))
    assert checked.other_names == ('Jobs: read "Jobs" as Customers, "VIP" as Priority.',)
