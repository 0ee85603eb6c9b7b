"""`setup-excel --self-test`, in the imitation of Excel."""

from collections import Counter
from pathlib import Path
from threading import Event

import pytest

from mdvrp_xl.excel import actions, dialogs, setup
from mdvrp_xl.excel.native.windows import WindowsBook
from mdvrp_xl.excel.self_test import runner, steps, trial
from mdvrp_xl.mail.button_server import choose_server
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.template.buttons import BUTTONS
from tests.excel.days import sample
from tests.mail_server import mail_server


@pytest.fixture(autouse=True)
def set_up(computer, monkeypatch):
    (computer.folder / "XLSTART").mkdir()
    (computer.folder / "XLSTART" / "xlwings.xlam").write_bytes(setup._ADD_IN.read_bytes())
    monkeypatch.setattr(runner, "check_excel", lambda: None)
    monkeypatch.setattr(runner, "check_set_up", lambda: None)
    monkeypatch.setattr(runner, "stop", lambda pid: pytest.fail("A step hung"))


def written(computer):
    return (computer.folder / "self-test.txt").read_text("utf-8-sig")


def verdicts(computer):
    return [line[1 : line.index("]")] for line in written(computer).splitlines() if line.startswith("[")]


def only(monkeypatch, *functions):
    monkeypatch.setattr(runner, "STEPS", [step for step in steps.STEPS if step.do in (trial.TrialDay.open, *functions)])


@pytest.mark.parametrize(
    "computer", ["French", pytest.param("French, early bound, within a macro", marks=pytest.mark.slow)], indirect=True
)
def test_every_button_is_clicked_twice_with_no_box_and_no_mail(computer):
    with mail_server() as server:
        choose_server(server.address)
        runner.self_test(print)
        assert server.received == []
    assert verdicts(computer) == ["Passed"] * (1 + len(steps.STEPS)) + ["Check by eye"] * len(steps.BY_EYE)
    log = (computer.folder / "excel.log").read_text("utf-8")
    clicks = Counter(line.split()[2] for line in log.splitlines())
    assert clicks.keys() == {button.name for button in BUTTONS} and min(clicks.values()) == 2
    assert (computer.boxes, computer.running) == ([], []) and not dialogs.waiting_file().exists()


def test_planted_failures_are_each_caught_at_their_step(computer, monkeypatch):
    def crash(book):
        raise OSError(f"cannot read {Path.home() / 'secret.txt'}")

    (computer.folder / "excel.log").write_text("2026-01-05 07:30:00 plan_day in real.xlsm (python)\nA real customer\n")
    monkeypatch.setattr(actions, "check_data", crash)
    monkeypatch.setattr(actions, "email_teams", lambda book: "Wrote them all.")
    for call in ("replace_in_charts", "add_drop_down"):
        monkeypatch.setattr(WindowsBook, call, lambda *_, **__: None)
    later = steps._draft_mail, steps._replan, steps._import_tickets
    only(monkeypatch, steps._check_data, steps._plan, steps._overwrite_tabs, *later)
    with pytest.raises(PlannerError, match="self-test failed"):
        runner.self_test(print)
    assert verdicts(computer)[2:8] == ["FAILED", "Passed", "FAILED", "FAILED", "Passed", "FAILED"]
    text = written(computer)
    assert all(it in text for it in ("OSError: cannot read ~", "Map: charts", "questions in", "choices: []"))
    assert "A real customer" not in text and str(Path.home()) not in text and computer.opened == []


def test_defenders_rule_is_named_with_no_box(computer):
    computer.blocks_child_processes = True
    with pytest.raises(PlannerError):
        runner.self_test(print)
    assert verdicts(computer)[:4] == ["Passed", "Passed", "FAILED", "Not run"]
    assert "Ask your IT department" in written(computer) and computer.boxes == []


def test_a_computer_that_is_not_set_up_gets_a_report_too(computer):
    (computer.folder / "XLSTART" / "xlwings.xlam").unlink()
    with pytest.raises(PlannerError, match=r"self-test\.txt"):
        runner.self_test(print)
    assert verdicts(computer)[: 1 + len(steps.STEPS)] == ["FAILED"] + ["Not run"] * len(steps.STEPS)
    assert "mdvrp-xl setup-excel" in written(computer)


def test_an_excel_that_waits_for_a_click_is_stopped(computer, monkeypatch):
    stopped = Event()

    def wait_in_a_box(trial):
        stopped.wait(30)
        raise OSError("The remote procedure call failed")

    monkeypatch.setattr(runner, "_SECONDS_FOR_A_STEP", 0.5)
    monkeypatch.setattr(runner, "stop", lambda pid: stopped.set())
    monkeypatch.setattr(runner, "STEPS", [steps.TrialStep("Box", wait_in_a_box), steps.TrialStep("Next", print)])
    with pytest.raises(PlannerError):
        runner.self_test(print)
    assert verdicts(computer)[:3] == ["Passed", "FAILED", "Not run"] and "no answer" in written(computer)


def test_an_excel_in_which_someone_opened_a_workbook_meanwhile_stays_open(computer, tmp_path):
    (folder := tmp_path / "trial").mkdir()
    with runner.own_excel(folder) as app:
        for path in (sample(folder / "trial.xlsx"), sample(tmp_path / "budget.xlsx")):
            app.books.open(path)
    assert [book.name for excel in computer.running for book in excel.books] == ["budget.xlsx"]


def test_an_excel_with_only_a_file_in_protected_view_outlives_set_up_the_self_test_and_a_click(
    computer, open_in_excel, tmp_path, monkeypatch
):
    theirs = computer.start_excel()  # Such a file is not among its workbooks.
    assert Path(setup.cli.get_addin_dir()).name == "XLSTART"
    only(monkeypatch)
    runner.self_test(print)
    assert computer.running == [theirs]
    open_in_excel(sample(tmp_path / "day.xlsm")).click("Check data")
    assert theirs in computer.running


def test_the_answers_are_for_one_workbook_and_one_question(computer):
    dialogs.waiting_file().write_text(dialogs.Answers(book="trial.xlsm", yes_to="Write them?").model_dump_json())
    with dialogs.answered_if_self_test("real.xlsm"):
        assert dialogs.answers() is None
    with dialogs.answered_if_self_test("trial.xlsm"):
        assert [dialogs.answers().box(text) for text in ("Send now?", "2 drafts. Write them?")] == [False, True]


@pytest.mark.parametrize(
    "path", [r"C:\Users\Hélène Roy\x.py", r"'C:\\Users\\HLNE~1\\x.py'", "/Users/hroy/x.py", r"D:\Profiles\HRoy\x.py"]
)
def test_the_report_names_no_user(monkeypatch, path):
    monkeypatch.setattr(runner.getpass, "getuser", lambda: "hroy")
    cleaned = runner.without_user(path)
    assert "x.py" in cleaned and not any(part in cleaned.lower() for part in ("roy", "hlne", "hélène"))
