import os
import subprocess
import sys

from mdvrp_xl.i18n import in_language, language
from mdvrp_xl.solver.core.budget import Budget, interruptibly
from tests.books import small_day, write_book
from tests.outside import ROOT


def book_in(folder, name):
    tabs = small_day()
    tabs["Settings"].append(["Language", name])
    return write_book(folder / "day.xlsx", tabs)


def test_arabic_is_written_as_utf_8_where_the_code_page_lacks_it(tmp_path):
    command = [sys.executable, "-m", "mdvrp_xl", "check", book_in(tmp_path, "العربية")]
    said = subprocess.check_output(command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "جاهز لتخطيط" in said.decode("utf-8")


def test_an_error_is_french_to_its_end(mdvrp_xl, tmp_path):
    done = mdvrp_xl("matrix", book_in(tmp_path, "Français"))
    assert done.returncode == 2
    assert "Indiquez d'où" in done.stderr and "--osrm ou --estimate" in done.stderr


def test_send_speaks_the_language_too(mdvrp_xl, tmp_path):
    assert "Le classeur ne contient pas de plan" in mdvrp_xl("send", book_in(tmp_path, "Français")).stderr


def test_worker_threads_inherit_the_language():
    budget = Budget(threads=2)
    with in_language("ar"):
        spoken = interruptibly(lambda: budget.each(lambda *_: language(), range(3)), lambda: None, budget)
    assert spoken == ["ar"] * 3
