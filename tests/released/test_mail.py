"""An upgrade in the middle of the day mails nobody again, and the revisions count on."""

import re
import shutil
from email import message_from_bytes, policy
from pathlib import Path

import pytest
from openpyxl import load_workbook

from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.released.inbox import mail_server
from tests.released.plans import order, read_json, remedies, retold
from tests.released.sheets import change, choose_old_defaults

T1, T2, T3, MANAGERS = (f"{name}@example.com" for name in ("t1", "t2", "t3", "office"))
MAILED = ["planned", "checked", "replanned", "estimated"]


@pytest.fixture
def send(cli):
    """The new drafts, as {address: (revision, text)}."""

    def run(name, flags=""):
        shutil.rmtree("drafts", ignore_errors=True)
        cli(f"send {name}.xlsx --drafts drafts {flags}")
        drafts = {}
        for path in Path("drafts").glob("*.eml"):
            message = message_from_bytes(path.read_bytes(), policy=policy.default)
            revision = re.search(r"\(revision (\d+)\)", path.name)
            drafts[message["To"]] = int(revision[1]) if revision else 0, message.get_body(("plain",)).get_content()
        return drafts

    return run


def revisions(drafts):
    return {address: revision for address, (revision, _) in drafts.items()}


def stops(text):
    """By their last mention, since a revision may open with what has changed."""
    return list(dict.fromkeys(re.findall(r"\bC\d\d\b", text)[::-1]))[::-1]


@pytest.mark.parametrize("name", MAILED)
def test_nobody_is_mailed_again(cli, send, saved, name):
    assert send(name) == {}
    cli(f"check {name}.xlsx --routes")
    assert send(name) == {}


@pytest.mark.parametrize("name", MAILED)
def test_nor_after_a_replan_that_has_no_news(cli, send, saved, name):
    cli(f"replan {name}.xlsx --at 10:00")
    assert send(name).keys() <= {MANAGERS}


def test_nor_when_the_same_plan_is_made_again(cli, send, saved):
    choose_old_defaults("planned.xlsx")
    cli("run planned.xlsx")
    assert send("planned") == {}


def test_a_server_gets_only_what_it_has_not_taken(cli, saved):
    with mail_server() as (address, inbox):
        cli(f"send checked.xlsx --smtp {address}")
        assert inbox == []
        cli(f"send planned.xlsx --smtp {address}")  # A draft may never have been sent.
    assert sorted(message["To"] for message in inbox) == [MANAGERS, T1, T2]
    assert {message["From"] for message in inbox} == {"planner@example.com"}


def test_again_repeats_the_same_revisions(send, saved):
    assert revisions(send("replanned", "--again")) == {T1: 0, T2: 1, MANAGERS: 1}
    assert send("replanned") == {}


def test_unchecked_edits_go_out_only_once_they_are_checked(cli, send, saved):
    shutil.copy("planned.sent.json", "edited.sent.json")
    cli("send edited.xlsx --drafts drafts", code=2)
    assert not list(Path().glob("drafts/*"))
    cli("check edited.xlsx --routes")
    drafts = send("edited")
    assert revisions(drafts) == {T2: 1, MANAGERS: 1}
    assert stops(drafts[T2][1]) == order(read_json(saved / "checked.json"))["T2"]
    assert send("edited") == {}


def test_a_released_replan_revises_the_mornings_mail(send, saved):
    shutil.copy("planned.sent.json", "replanned.sent.json")
    assert revisions(send("replanned")) == {T2: 1, MANAGERS: 1}


def test_a_change_after_a_replan_is_the_next_revision(cli, send, saved):
    change("replanned.xlsx", "Routes", "C11", {"Stop": 3.5})
    cli("check replanned.xlsx --routes")
    assert revisions(send("replanned")) == {T2: 2, MANAGERS: 2}
    assert send("replanned") == {}


def test_a_new_address_of_a_job_reaches_its_team_alone(cli, send, saved):
    change("planned.xlsx", "Customers", "C03", {"Address": "9 Other Street"})
    cli("send planned.xlsx --drafts drafts", code=2)  # The plan is out of date.
    cli("check planned.xlsx --routes")
    drafts = send("planned")
    assert revisions(drafts) == {T1: 1, MANAGERS: 1}
    assert "9 Other Street" in drafts[T1][1]


def test_work_for_the_idle_team_is_a_revision(cli, send, saved):
    change("planned.xlsx", "Teams", "T3", {"Depot": "D2"})
    change("planned.xlsx", "Routes", "C11", {"Team": "T3", "Stop": 1})
    cli("check planned.xlsx --routes")
    drafts = send("planned")
    assert revisions(drafts) == {T2: 1, T3: 1, MANAGERS: 1}
    assert stops(drafts[T3][1]) == ["C11"]


@pytest.mark.parametrize("name", MAILED)
def test_first_mail_holds_the_saved_routes_notes_and_remedies(cli, send, saved, name):
    for path in Path().glob("*.sent.json"):
        path.unlink()
    cli(f"check {name}.xlsx --routes --output copy.xlsx --json new.json")  # for today's wording, with nothing sent
    drafts, released = send(name), read_json(saved / f"{name}.json")
    assert revisions(drafts) == {T1: 0, T2: 0, MANAGERS: 0}
    for route, address in zip(released["routes"], (T1, T2), strict=True):
        assert stops(drafts[address][1]) == order(released)[route["team"]]
        assert all(stop["start"] in drafts[address][1] for stop in route["stops"])
    plan = read_json("new.json")
    for line in (*retold(plan, released), *remedies(plan, released)):
        assert line in " ".join(drafts[MANAGERS][1].split())


def test_a_plan_in_a_workbook_without_a_format_version_still_stands(cli, send, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "office"))
    (row,) = (row[0].row for row in load_workbook("planned.xlsx")["Settings"] if row[0].value == "Format version")
    write_tabs(snapshot(Path("planned.xlsx")), None, None, [TabEdit.of_cells("Settings", {(row, 2): None})])
    assert send("planned") == {}
    cli("check planned.xlsx --routes")
    assert send("planned") == {}


def test_an_absence_in_mid_shift_outdates_a_saved_plan(cli, saved):
    rows = {(1, 1): "Team", (1, 2): "From", (1, 3): "To", (2, 1): "T2", (2, 2): "2024-03-05 09:30", (2, 3): "11:00"}
    write_tabs(snapshot(Path("planned.xlsx")), None, None, [TabEdit.of_cells("Absences", rows)])
    assert "inputs have changed" in cli("send planned.xlsx --drafts out", code=2).err
