import shutil
import subprocess
import sys
from datetime import date
from email import message_from_bytes, policy
from io import BytesIO
from zipfile import ZipFile

import lxml.html
import pytest
from openpyxl import load_workbook

from mdvrp_xl import i18n
from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.mail.body import phone_numbers
from mdvrp_xl.mail.message import parse_addresses
from mdvrp_xl.mail.smtp import Server
from mdvrp_xl.mail.transport import Drafts
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.results import RESULT_TABS
from tests.books import square, write_book
from tests.ooxml import assert_valid
from tests.outside import ROOT
from tests.planned import save_plan, type_in
from tests.reports import AWKWARD_IDS, AWKWARD_NAMES, Bracketed, rows


def drafts(path, **options):
    """Runs send, and gives all the drafts that are in the folder then, by the name of their file without its date."""
    assert not deliver(prepare(PlannerBook(path), **options)).failures
    files = sorted(path.with_name("day drafts").iterdir())
    return {file.stem[11:]: message_from_bytes(file.read_bytes(), policy=policy.default) for file in files}


def body(message, kind):
    return message.get_body((kind,)).get_content()


def attachment(message):
    (part,) = message.iter_attachments()
    assert part.get_filename().endswith(".xlsx")
    return part.get_content()


def due(path, **options):
    return {message.who: message.revision.number for message in prepare(PlannerBook(path), **options).messages}


def test_each_team_with_work_gets_its_own_customers_and_no_others(path, tmp_path):
    type_in(path, "Customers", G1="Phone", G2="+213 (0)37 20 00 00", H1="Notes", H2="Ring twice")
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"]})
    before = path.read_bytes()
    written = drafts(path)
    assert list(written) == ["route T1", "route T2", "summary"] and path.read_bytes() == before
    message = written["route T1"]
    assert (message["To"], message["X-Unsent"]) == ("t1@example.com", "1")
    for kind in ("plain", "html"):
        said = ("1. 08:10 to 08:40 · C1", "PRIORITY", "Bakery", "Ring twice", "2. 08:50 to 09:35 · C2", "09:45 Back")
        places = [body(message, kind).index(text) for text in said]
        assert places == sorted(places)
    links = lxml.html.fromstring(body(message, "html")).xpath("//a/@href")
    assert [link.rpartition("=")[2] for link in links if not link.startswith("mailto:")] == [
        "tel:+21337200000",
        "36.470000,7.440000",
        "36.450000,7.470000",
    ]

    with ZipFile(BytesIO(attachment(message))) as file:
        everything = "".join(file.read(name).decode("latin-1") for name in file.namelist()) + body(message, "html")
    assert not [word for word in ("Clinic", "Garage", ">C3<", ">C4<", "36.49", "mdvrp-xl record") if word in everything]
    (tmp_path / "sheet.xlsx").write_bytes(attachment(message))
    assert load_workbook(tmp_path / "sheet.xlsx").sheetnames == ["Route sheets", "My report"]
    assert_valid(tmp_path / "sheet.xlsx")


def test_managers_get_the_summary_and_the_results(path):
    save_plan(path, {"T1": ["C2"]})
    assert "priority customer NOT planned" in prepare(PlannerBook(path)).warnings[0].message
    message = drafts(path)["summary"]
    assert "1 PRIORITY not planned" in message["Subject"] and "PRIORITY · C1 · Bakery" in body(message, "plain")
    assert load_workbook(BytesIO(attachment(message))).sheetnames == list(RESULT_TABS)


def test_text_stays_text_in_headers_bodies_file_names_and_cells(tmp_path):
    texts = (*AWKWARD_NAMES[:6], AWKWARD_NAMES[7], *AWKWARD_IDS)
    ids = [*AWKWARD_IDS, *(f"C{n}" for n in range(len(texts) - 2))]
    teams = ["../É:1", "..?É/1", "فريق <الشمال> & équipe de l'après-midi", "=?utf-8?q?x?="]
    tabs = {
        "Customers": [
            ["ID", "Name", "Notes", "Service (min)"],
            *([i, t, t, 5] for i, t in zip(ids, texts, strict=True)),
        ],
        "Depots": [["ID"], ["D"]],
        "Teams": [["ID", "Depot", "Email"], *([team, "D", "crew@example.com"] for team in teams)],
        "Travel times": square(["D", *ids]),
    }
    path = write_book(tmp_path / "day.xlsx", tabs)
    save_plan(path, {teams[0]: ids[:6], teams[1]: ids[6:7], teams[2]: ids[7:8], teams[3]: ids[8:]})
    messages = drafts(path).values()
    subjects = {message["Subject"].removeprefix("Route of ").partition(" for ")[0] for message in messages}
    assert subjects == {*teams[:3], "= ?utf-8?q?x?="}
    assert all(file.read_bytes().isascii() for file in tmp_path.glob("*/*.eml"))
    pages = [lxml.html.fromstring(body(message, "html")) for message in messages]
    assert not [page for page in pages if page.xpath("//b")]
    sheets = [load_workbook(BytesIO(attachment(message))).active for message in messages]
    assert set(texts) <= {value for sheet in sheets for row in rows(sheet) for value in row}
    assert set(texts) <= {"\n".join(line.itertext()) for page in pages for line in page.iter("div")}
    plain = "".join(body(message, "plain") for message in messages)
    assert all(line in plain for text in texts for line in text.split("\n"))


def test_after_a_new_plan_only_changed_teams_get_a_revision(path):
    drafts(path)
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"]}, seed=2)
    assert due(path) == {}
    assert due(path, again=True) == {"T1": 0, "T2": 0, "T3": 0, "Managers": 0}
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3", "C4"]})
    assert due(path) == {"T2": 1, "T3": 1, "Managers": 1}
    written = drafts(path)
    assert list(written) == ["route T1", "route T2 (revision 1)", "route T3 (revision 1)", "summary (revision 1)"]
    emptied = written["route T3 (revision 1)"]
    assert emptied["Subject"].startswith("Revision 1: No stops for T3") and "no stops" in body(emptied, "plain")
    assert due(path) == {}
    type_in(path, "Teams", C5="t4@example.com")
    save_plan(path, {"T1": ["C1", "C2"], "T3": ["C3"], "T4": ["C4"]})
    assert due(path) == {"T2": 2, "T3": 2, "T4": 1, "Managers": 2}


def test_another_language_mails_nobody_again(path, monkeypatch):
    drafts(path)
    english = prepare(PlannerBook(path), again=True).messages
    monkeypatch.setattr(i18n, "_catalogue", Bracketed())
    for before, after in zip(english, prepare(PlannerBook(path), again=True).messages, strict=True):
        assert before.subject != after.subject and before.body.text != after.body.text
    assert due(path) == {}


def test_a_team_that_was_deleted_is_told_at_its_old_address(path):
    drafts(path)
    type_in(path, "Teams", A4=None, B4=None, C4=None)
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"]})
    assert drafts(path)["route T3 (revision 1)"]["To"] == "t3@example.com"


def test_a_new_address_or_a_new_day_is_no_revision(path):
    drafts(path)
    type_in(path, "Teams", C2="new@example.com")
    assert due(path) == {"T1": 0}
    save_plan(path, {"T1": ["C1"]}, plan_date=date(2099, 1, 1))
    assert due(path) == {"T1": 0, "Managers": 0}


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda path: type_in(path, "Customers", E2=31), "inputs have changed.*Plan again"),
        (lambda path: type_in(path, "Routes", A2="T2"), "routes were edited"),
        (lambda path: save_plan(path, {"T1": ["C1"], "T2": ["C1"]}), "fails the audit"),
        (lambda path: save_plan(path, {"T1": ["C1"]}, plan_date=date(2020, 1, 1)), "is past.*Plan again"),
        (lambda path: type_in(path, "Settings", B3="the boss"), "Settings!B3: Managers"),
        (lambda path: path.with_name("day.sent.json").write_text("{"), "is damaged"),
    ],
)
def test_what_must_not_go_out_is_refused(path, spoil, said):
    spoil(path)
    with pytest.raises(InputError, match=said):
        prepare(PlannerBook(path))


def test_every_team_without_a_valid_address_is_named_first(path):
    type_in(path, "Teams", C2=None, C4="t3@example")
    with pytest.raises(InputError, match=r"Teams!C2: T1 has work.*\nTeams!C4: T3 has work"):
        prepare(PlannerBook(path))
    mailing = prepare(PlannerBook(path), skip_unaddressed=True)
    assert [message.who for message in mailing.messages] == ["T2", "Managers"] and len(mailing.warnings) == 2


@pytest.mark.parametrize(
    ("tab", "cells", "flag"), [("Teams", {"C2": None}, "--skip-unaddressed"), ("Routes", {"A2": "T2"}, "--routes")]
)
def test_only_the_command_names_a_flag(path, tab, cells, flag):
    type_in(path, tab, **cells)
    with pytest.raises(InputError) as refusal:
        prepare(PlannerBook(path))
    assert "--" not in str(refusal.value)
    result = subprocess.run([sys.executable, "-m", "mdvrp_xl", "send", path], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 2 and flag in result.stderr


def test_only_a_server_needs_a_sender(path):
    type_in(path, "Settings", B2=None)
    assert "From" not in drafts(path)["route T1"]
    with pytest.raises(InputError, match="Settings!B2: Set Sender"):
        prepare(PlannerBook(path), Server("127.0.0.1:25"))


def test_preparing_from_a_copy_writes_nothing_and_delivers_beside_the_real_workbook(path, tmp_path_factory):
    copy = shutil.copyfile(path, tmp_path_factory.mktemp("temporary") / "copy.xlsx")
    mailing = prepare(PlannerBook(copy, path))
    assert "4 messages as drafts" in mailing.description and list(path.parent.iterdir()) == [path]
    deliver(mailing)
    assert list(copy.parent.iterdir()) == [copy] and due(path) == {}


def test_drafts_that_cannot_be_written_are_still_due(path):
    (failure,) = deliver(prepare(PlannerBook(path), Drafts(path / "not a folder"))).failures
    assert "cannot be written" in failure and len(due(path)) == 4


@pytest.mark.parametrize(
    ("typed", "addresses"),
    [
        ("", ()),
        (" a@example.com;\nA@example.com, b@example.com\u200e ", ("A@example.com", "b@example.com")),
        ('a@example.com "Équipe, nord" <o\'b@example.com>', ("a@example.com", "o'b@example.com")),
        ("Team 1 <a@example.com>; mailto:b@example.com", ("a@example.com", "b@example.com")),
        ("a@example.com Team 2 <b@example.com>", ("a@example.com", "b@example.com")),
        ("a@société.example", ("a@xn--socit-esab.example",)),
    ],
)
def test_addresses_as_people_type_them(typed, addresses):
    assert parse_addresses(typed) == addresses


@pytest.mark.parametrize(
    "typed", ["none", "a@example", "a b@example.com", "a@example..com", "é@example.com", "a@b.c\nBcc: x"]
)
def test_what_is_no_address_is_refused(typed):
    with pytest.raises(ValueError, match="not a mail address"):
        parse_addresses(typed)


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("(037) 20-00-00 ext. 12", ["037200000"]),
        ("037 20 00 00 / +213 555 01 02 03", ["037200000", "+213555010203"]),
        ("037200000/0555010203", ["037200000", "0555010203"]),
        ("0475/12.34.56", ["0475123456"]),
        ("\u0660\u0665\u0665\u0665\u0660\u0661\u0660\u0662", ["05550102"]),
        ('none"><b>', []),
    ],
)
def test_what_can_be_dialled(typed, numbers):
    assert list(phone_numbers(typed)) == numbers
