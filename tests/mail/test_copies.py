"""A copy knows what was mailed, and another office's workbook does not take it for its own."""

import json
import shutil
from datetime import date

import pytest

from mdvrp_xl.app.mailed import mailed_on
from mdvrp_xl.app.send import deliver, deliver_agreed, prepare
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, write_book
from tests.mail.test_messages import drafts, due
from tests.planned import save_plan, type_in

MORNING = {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"]}
WITHOUT_T2 = {"T1": ["C1", "C2", "C3"], "T3": ["C4"]}
REVISED = {"T1": 1, "T2": 1, "Managers": 1}
PLACES = ["copy.xlsx", "day (plan).xlsx", "earlier days/day.xlsx"]


def send(path):
    """Writes the drafts, and gives the revision that each team got."""
    mailing = prepare(PlannerBook(path))
    assert not deliver(mailing).failures
    return {message.who: message.revision.number for message in mailing.messages}


def copy(path, name):
    (target := path.parent / name).parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(path, target)


@pytest.mark.parametrize("name", PLACES)
@pytest.mark.parametrize("when", ["before the mail", "after the mail", "after the next plan"])
def test_a_team_that_loses_its_job_in_a_copy_is_told(path, name, when):
    other = copy(path, name)
    send(path)
    if when == "after the next plan":
        save_plan(path, WITHOUT_T2)
    if when != "before the mail":
        copy(path, name)
    if when != "after the next plan":
        assert due(other) == {}
        save_plan(other, WITHOUT_T2)
    assert mailed_on(PlannerBook(other), date.today()).teams["T2"].stops[0].id == "C3"
    assert send(other) == REVISED and due(other) == {}


@pytest.mark.parametrize("command", [("replan", "--at", "07:00"), ("check", "--routes"), ("run", "--effort", "quick")])
def test_a_plan_into_another_name_goes_on_from_the_mail(path, mdvrp_xl, command):
    send(path)
    type_in(path, "Routes", A4="T1", B4=3)
    type_in(path, "Teams", D1="Available", D3="No", D5="No")
    (folder := path.parent / "far" / "away").mkdir(parents=True)
    assert mdvrp_xl(command[0], path, *command[1:], "--output", folder / "noon.xlsx").returncode == 0
    (message,) = (message for message in prepare(PlannerBook(folder / "noon.xlsx")).messages if message.team == "T2")
    assert "No stops" in message.subject and "Removed: C3 (Clinic)" in message.body.text


def test_a_copy_far_from_the_list_tells_a_team_that_has_lost_its_work(path):
    send(path)
    other = copy(path, "far/away/other.xlsx")
    for _ in range(2):
        save_plan(other, WITHOUT_T2)
    assert set(send(other)) == {"T1", "T2", "T3", "Managers"} and due(other) == {}


def test_copies_from_before_the_first_plan_know_each_other(tmp_path):
    one = write_book(tmp_path / "one.xlsx", small_day())
    two = copy(one, "two.xlsx")
    save_plan(one, {"T1": ["C1"], "T2": ["C2"]})
    send(one)
    save_plan(two, {"T1": ["C1", "C2"]})
    assert send(two) == {"T1": 1, "T2": 1}


def test_a_renamed_workbook_and_an_earlier_copy_put_back(path):
    earlier = copy(path, "earlier days/day.xlsx")
    send(path)
    save_plan(renamed := path.rename(path.with_name("renamed.xlsx")), WITHOUT_T2)
    assert send(renamed) == REVISED
    assert list(drafts(renamed)) == [
        "route T1 (revision 1)",
        "route T2 (revision 1)",
        "route T3",
        "summary (revision 1)",
    ]
    assert due(shutil.copyfile(earlier, path)) == dict.fromkeys(REVISED, 2)
    assert due(earlier) == dict.fromkeys(REVISED, 2)


@pytest.mark.parametrize("name", PLACES[:2])
def test_back_and_forth_the_last_word_counts(path, name):
    save_plan(other := copy(path, name), WITHOUT_T2)
    send(path)
    for number, book in enumerate([other, path, other, path], 1):
        assert send(book) == dict.fromkeys(REVISED, number) and due(book) == {}


def test_mail_that_a_copy_sent_meanwhile_stops_what_was_agreed(path):
    mailing = prepare(PlannerBook(path))
    send(copy(path, "other.xlsx"))
    assert deliver_agreed(mailing) is None


@pytest.mark.parametrize("began_as_a_copy", [False, True])
@pytest.mark.parametrize("same_job_ids", [False, True])
def test_two_regions_with_the_same_team_ids_keep_their_own_mail(path, began_as_a_copy, same_job_ids):
    send(path)
    south = copy(path, "south.xlsx") if began_as_a_copy else write_book(path.with_name("south.xlsx"), small_day())
    type_in(south, "Teams", C2="s1@example.com", C3="s2@example.com", A4=None, B4=None, C4=None)
    if not same_job_ids:
        type_in(south, "Customers", B2="Mill", B3="Farm", B4="Inn", B5="Quay")
    save_plan(south, {"T1": ["C1", "C2", "C3", "C4"]})
    assert mailed_on(PlannerBook(south), date.today()) is None
    assert send(south) == {"T1": 0} | ({"Managers": 0} if began_as_a_copy else {})
    assert due(path) == {} and due(south) == {}


def test_so_do_two_that_share_their_mailboxes_and_their_ticket_numbers(path):
    send(path)
    south = write_book(path.with_name("south.xlsx"), small_day())
    type_in(south, "Customers", C2=35.1, C3=35.2, C4=35.3, C5=35.4)
    save_plan(south, {"T1": ["C1"]})
    assert send(south) == {"T1": 0} and due(path) == {}


def test_another_region_that_takes_the_name_does_not_take_the_list(path):
    send(path)
    path.rename(path.with_name("north.xlsx"))
    tabs = small_day()
    tabs["Teams"][1:] = [["T1", "D1", "s1@example.com"]]
    (folder := path.parent / "new").mkdir()
    save_plan(south := write_book(folder / "south.xlsx", tabs), {"T1": ["C1"]})
    assert send(south.rename(path)) == {"T1": 0}


def test_with_only_the_record_every_team_is_told_how_it_stands(path):
    send(path)
    save_plan(path, MORNING)
    away = copy(path, "far/away/other.xlsx")
    type_in(path, "Teams", C5="t4@example.com")
    save_plan(path, {"T1": ["C1", "C2"], "T3": ["C4"], "T4": ["C3"]})
    send(path)
    type_in(away, "Teams", C5="t4@example.com")
    assert "every team gets mail" in prepare(PlannerBook(away)).warnings[0].message
    assert set(send(away)) == {"T1", "T2", "T3", "T4", "Managers"} and due(away) == {}


def as_released(path, name):
    """Saves the workbook's list under a name, with no origin, no times and no places, and forgets all others."""
    days = json.loads((own := path.with_suffix(".sent.json")).read_text())["days"]
    for day in days.values():
        for entry in (*day["teams"].values(), day["managers"]):
            entry |= {"at": 0, "stops": entry["stops"] and [stop[:4] for stop in entry["stops"]]}
    own.unlink()
    return path.with_name(f"{name}.sent.json"), json.dumps({"days": days})


def test_a_released_list_under_another_name_counts_and_two_that_differ_tell_everyone(path):
    other = copy(path, "other.xlsx")
    send(path)
    one, first = as_released(path, "one")
    save_plan(other, WITHOUT_T2)
    send(other)
    two, second = as_released(other, "two")
    one.write_text(first)
    assert due(other) == REVISED
    two.write_text(second)
    assert set(due(other)) == {"T1", "T2", "T3", "Managers"}


def test_asking_what_was_mailed_never_fails(path):
    assert mailed_on(PlannerBook(path), date.today()) is None
    send(path)
    save_plan(path, MORNING)
    path.with_suffix(".sent.json").write_text("{")
    path.with_name("folder.sent.json").mkdir()
    assert set(mailed_on(PlannerBook(path), date.today()).teams) == {"T1", "T2", "T3", "T4"}
    assert mailed_on(PlannerBook(path), date(2020, 1, 1)) is None
