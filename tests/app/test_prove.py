"""What a manager is told of the proof, and for how long."""

import pytest
from openpyxl import load_workbook

from mdvrp_xl import plan_workbook
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.compare import compare
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.cli import main
from mdvrp_xl.solver.proof import relaxation
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import square, write_book
from tests.planned import type_in

TITLE = "How many the day can hold"


@pytest.fixture
def book(tmp_path):
    """Each visit takes 70 minutes with its drive, so each of two teams makes six."""
    ids = [f"C{number}" for number in range(14)]
    tabs = {
        "Customers": [["ID", "Service (min)"], *([name, 60] for name in ids)],
        "Depots": [["ID"], ["D"]],
        "Teams": [["ID", "Depot"], ["T1", "D"], ["T2", "D"]],
        "Travel times": square(["D", *ids], lambda a, b: 10),
        "Settings": [["Setting", "Value"], ["Effort", "quick"]],
    }
    return write_book(tmp_path / "day.xlsx", tabs)


def test_the_flag_puts_the_proof_on_the_console_and_on_summary(book, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["mdvrp-xl", "run", str(book), "--prove"])
    with pytest.raises(SystemExit) as stopped:
        main()
    sentence = "No plan can serve more than 12; this one serves 12."
    assert not stopped.value.code
    assert sentence in capsys.readouterr().err
    assert any(sentence in str(cell) for row in load_workbook(book)["Summary"].values for cell in row)


def test_only_the_flag_or_thorough_effort_proves(book):
    assert plan_workbook(book)["kpis"]["most_servable"] is None
    assert plan_workbook(book, effort="thorough", time_limit=3)["kpis"]["most_servable"] == 12


def test_the_proof_lasts_until_the_plan_or_the_day_changes(book):
    plan_workbook(book, prove=True)
    assert check_edits(PlannerBook(book)).report.most_servable == 12
    type_in(book, "Customers", B2=5)
    assert check_edits(PlannerBook(book)).report.most_servable is None


def test_a_day_too_big_says_so_and_is_planned(book, monkeypatch):
    monkeypatch.setattr(relaxation, "_MOST_JOBS", 13)
    result = plan_workbook(book, prove=True)
    assert (result["kpis"]["served"], result["kpis"]["most_servable"]) == (12, None)
    assert result["notes"][TITLE] == ["This day is too big for a proof."]


def test_the_proof_owns_up_to_skipped_rows(book):
    type_in(book, "Customers", B2="soon", B3="soon", B4="soon")
    result = plan_workbook(book, prove=True, skip_bad_rows=True)
    assert (result["kpis"]["most_servable"], result["kpis"]["customers"]) == (11, 14)
    assert "Skipped rows are not counted" in result["notes"][TITLE][-1]


def test_a_thorough_comparison_spends_no_time_on_proofs(book, monkeypatch):
    proofs = []
    monkeypatch.setattr("mdvrp_xl.solver.proof.stage.Prove.take", lambda *arguments: proofs.append(arguments))
    compare(load_day(PlannerBook(book), {"effort": "thorough", "time_limit": 0.1}).day)
    assert not proofs
