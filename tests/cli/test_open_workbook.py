"""Commands on a workbook that is open. The hidden file that Excel keeps beside one stands in for Excel."""

import subprocess
import sys

import pytest

from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.model.errors import PlannerError
from tests.books import small_day, write_book
from tests.outside import ROOT
from tests.planned import save_plan


@pytest.fixture
def path(tmp_path):
    tabs = small_day()
    tabs["Settings"].append(["Sender", "office@example.com"])
    (tmp_path / "office").mkdir()
    save_plan(path := write_book(tmp_path / "office" / "day.xlsx", tabs), {"T1": ["C1", "C2"], "T2": ["C3", "C4"]})
    path.with_name("~$day.xlsx").touch()
    (tmp_path / "tickets.csv").write_text("ID,Name\nC1,Forge\n")
    return path


def command(path, *words):
    line = [sys.executable, "-m", "mdvrp_xl", *(path if word == "BOOK" else word for word in words)]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, encoding="utf-8", check=False)
    return done.returncode, " ".join((done.stdout + done.stderr).split())


def files(path):
    return {file.name: file.read_bytes() for file in path.parent.iterdir()}


@pytest.mark.parametrize(
    "words",
    ["run", "check --routes", "replan --at 10:00", "import", "locate", "matrix --estimate", "report", "compare"],
)
def test_a_command_that_would_change_it_writes_nothing(path, tmp_path, words):
    before, (name, *flags) = files(path), words.split()
    code, said = command(path, name, *[tmp_path / "tickets.csv"] * (name == "import"), "BOOK", *flags)
    assert (code, files(path)) == (1, before)
    assert all(remedy in said for remedy in ("open in Excel", "Close it", "button", "--output"))


def test_it_is_refused_before_any_planning(path):
    with pytest.raises(PlannerError, match="open in Excel"):
        run_workbook(path, on_progress=lambda status: pytest.fail(f"It has begun: {status.text}"))


def test_an_output_and_check_work_and_send_warns(path, tmp_path):
    before = path.read_bytes()
    assert command(path, "import", tmp_path / "tickets.csv", "BOOK", "--output", tmp_path / "out.xlsx")[0] == 0
    assert command(path, "check", "BOOK")[0] == 0
    code, said = command(path, "send", "BOOK", "--drafts", tmp_path / "drafts")
    assert code == 0 and "as it was last saved" in said and list((tmp_path / "drafts").glob("*.eml"))
    path.with_name("~$day.xlsx").unlink()
    assert "last saved" not in command(path, "send", "BOOK", "--drafts", tmp_path / "drafts")[1]
    assert path.read_bytes() == before
