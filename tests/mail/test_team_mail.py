"""What a team reads in its mail and on its sheet: the job's details, its own language, and what a revision changes."""

from io import BytesIO
from zipfile import ZipFile

import lxml.html
import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.send import open_mailing, prepare
from mdvrp_xl.i18n import in_language, languages
from mdvrp_xl.intake.reply_text import read_reply
from mdvrp_xl.mail.content import change_lines, route_body
from mdvrp_xl.mail.migrations import _old_digest
from mdvrp_xl.mail.sent_lists import SentLists
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.model.plan_clock import STEADY_CLOCK
from mdvrp_xl.model.problem import Team
from mdvrp_xl.output import render_report, render_route_sheet, route_sheets
from mdvrp_xl.output.qr_code import qr_code
from mdvrp_xl.presentation.stops import map_link
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Log, read_day
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.record.parts import MailedStop, SentEntry
from mdvrp_xl.workbook.report_form import read_form
from mdvrp_xl.workbook.report_words import outcome_names
from mdvrp_xl.xlsx.writer import as_file
from tests.books import small_day, square, write_book
from tests.mail.test_messages import attachment, body, drafts, due
from tests.ooxml import assert_valid
from tests.planned import save_plan, type_in
from tests.reports import TODAY, day_of, rows

ROUTES = {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"]}


def sheet_text(message):
    return " ".join(
        str(cell) for row in rows(load_workbook(BytesIO(attachment(message)))["Route sheets"]) for cell in row
    )


def test_type_skills_appointment_and_print_columns_are_shown_and_a_change_is_a_revision(path):
    type_in(path, "Customers", G1="Type", G2="Modem swap", H1="Box", H2="PC-12", I1="Debt", I2="owes 40")
    type_in(path, "Customers", J1="Skills", J2="fibre", K1="Latest", K2="11:00")
    type_in(path, "Teams", D1="Skills", D2="fibre")
    type_in(path, "Settings", A4="Print columns", B4="box")
    save_plan(path, ROUTES)
    mail = drafts(path)["route T1"]
    for text in (body(mail, "plain"), body(mail, "html"), sheet_text(mail)):
        assert all(part in text for part in ("Modem swap", "Skills: fibre", "Box: PC-12", "Appointment", "by 11:00"))
        assert "owes" not in text
    for revision, cell in enumerate(("G2", "H2"), 1):
        type_in(path, "Customers", **{cell: "other"})
        save_plan(path, ROUTES)
        assert due(path) == {"T1": revision, "Managers": revision}
        assert "New details: C1 (Bakery)" in body(drafts(path)[f"route T1 (revision {revision})"], "plain")


def test_an_unknown_print_column_is_a_warning_with_its_cell(path):
    type_in(path, "Customers", G1="Box", G2=12)
    type_in(path, "Settings", A4="Print columns", B4="Bx; Box, Name")
    day = read_day(path)
    (warning,) = (warning for warning in day.warnings if "Bx" in warning.message)
    assert (warning.tab, warning.cell) == ("Settings", "B4") and warning.message.endswith("such as Box.")
    assert [job.printed for job in day.problem.customers[:2]] == [(("Box", "12"),), ()]


def test_changes_tell_a_moved_stop_from_one_that_only_starts_later():
    def route(jobs):
        return [MailedStop(job, job.lower(), 480 + 60 * at, "") for at, job in enumerate(jobs)]

    assert change_lines(route("ABCDE"), route("ABCDE"), STEADY_CLOCK) == []
    assert change_lines(route("ABCDE"), route("DABF"), STEADY_CLOCK) == [
        "Added: F (f), as stop 4 at 11:00",
        "Removed: C (c)",
        "Removed: E (e)",
        "Moved: D (d), now stop 1 at 08:00",
        "New times: A (a), B (b)",
    ]


def test_a_revision_names_its_changes_even_when_it_is_sent_again(path):
    drafts(path)
    save_plan(path, {"T1": ["C1"], "T2": ["C3", "C2", "C4"]})
    for again in (False, True):
        one, two, three = (body(drafts(path, again=again)[f"route T{n} (revision 1)"], "plain") for n in (1, 2, 3))
        assert "Removed: C2 (School)" in one and "Added: C2 (School)" in two and "Removed: C4 (Garage)" in three
        assert "T2" not in one + three


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_a_revision_of_the_first_releases_mail_says_as_much_as_is_known(path, is_upgraded):
    type_in(path, "Settings", A3=None, B3=None)
    type_in(path, "Customers", G1="Type", G2="Modem swap")
    report = save_plan(path, {"T1": ["C1", "C2"]})
    log = SentLog(SentLists(path, ""), report.day.plan_date)
    log.teams["T1"] = SentEntry(digest=_old_digest(report, report.schedules[0]), drafted=("t1@example.com",))
    log.save()
    if is_upgraded:
        with open_mailing(path) as mailing:
            assert not mailing.messages
    save_plan(path, {"T1": ["C1"]})
    (message,) = prepare(PlannerBook(path)).messages
    assert ("Removed: C2 (School)" if is_upgraded else "not on record") in message.body.text


def test_each_team_is_written_to_in_its_language_and_a_new_one_mails_nobody_again(path):
    drafts(path)
    type_in(path, "Teams", D1="Language", D2="ar", D3="fr")
    assert due(path) == {}
    mail = drafts(path, again=True)
    pages = [lxml.html.fromstring(body(mail[f"route T{n}"], "html")) for n in (1, 2, 3)]
    assert [(page.get("lang"), page.get("dir")) for page in pages] == [("ar", "rtl"), ("fr", "ltr"), ("en", "ltr")]
    assert all(sheet.sheet_view.rightToLeft for sheet in load_workbook(BytesIO(attachment(mail["route T1"]))))
    assert "Client et adresse" in sheet_text(mail["route T2"])
    save_plan(path, {"T1": ["C1", "C2"]})
    assert drafts(path)["route T2 (revision 1)"]["Subject"].startswith("Révision 1 : Aucun arrêt")


@pytest.mark.parametrize("code", languages())
def test_forms_and_replies_are_read_in_any_language(code, tmp_path):
    report = review(day_of(4, [Team("T1", 0, language=code)]), ((0, 1, 2, 3),))
    with in_language(code):
        names, route = outcome_names(), route_body(report, report.schedules[0]).text
    book, log = render_route_sheet(report, 0), Log()
    for row, name in enumerate(names.values(), 5):
        book["My report"].cell(row, 2, name)
    (tmp_path / "form.xlsx").write_bytes(as_file(book))
    with open_book(tmp_path / "form.xlsx") as returned:
        (form,) = read_form(returned, "form", None, log)
    answers, lines = iter(names.values()), []
    for block in route.split("\n\n"):
        lines += [*(f"> {line}" for line in block.splitlines()), *([next(answers)] if block[1:3] == ". " else [])]
    (reply,) = read_reply("\n".join(lines), "", "reply", None, log)
    for told in (form, reply):
        assert (told.day, told.team) == (TODAY, "T1")
        assert [(stop.job, stop.outcome) for stop in told.stops] == list(
            zip(("C1", "C2", "C3", "C4"), names, strict=True)
        )
    assert not log.warnings


def test_an_arabic_page_is_mirrored_on_a_tab_that_is_not(tmp_path):
    book = render_report(review(day_of(2, [Team("T1", 0), Team("T2", 0, language="ar")]), ((0,), (1,))))
    cells = {cell.value: cell.column for row in book["Route sheets"] for cell in row}
    assert cells["C1"] < cells["Outcome"] and cells["النتيجة"] < cells["C2"]
    (tmp_path / "day.xlsx").write_bytes(as_file(book))
    assert_valid(tmp_path / "day.xlsx")


def test_each_stop_has_its_code_and_a_huge_day_has_them_only_in_the_attachments(monkeypatch):
    def codes(book):
        with ZipFile(BytesIO(as_file(book))) as file:
            return {file.read(name) for name in file.namelist()} & {*own}

    report = review(day_of(3), ((0, 1), (2,)))
    own = [qr_code(map_link(job)) for job in report.day.problem.customers]
    assert codes(render_report(report)) == {*own} and len({*own}) == 3
    monkeypatch.setattr(route_sheets, "_MOST_CODES", 2)
    assert not codes(render_report(report)) and codes(render_route_sheet(report, 0)) == {*own[:2]}


def test_the_managers_mail_shows_no_home(tmp_path):
    tabs = small_day() | {"Travel times": square(["D1", "D2", "H1", "C1", "C2", "C3", "C4"])}
    tabs["Places"] = [
        ["ID", "Name", "Address", "Latitude", "Longitude"],
        ["H1", "Rose Lane", "9 Rose Lane", 36.4321, 7.4],
    ]
    tabs["Teams"] = [["ID", "Depot", "Email", "Start at"], ["T1", "D1", "t1@example.com", "H1"]]
    tabs["Settings"] += [["Managers", "boss@example.com"]]
    path = write_book(tmp_path / "day.xlsx", tabs)
    save_plan(path, {"T1": ["C1", "C2"]})
    mail = drafts(path)
    (tmp_path / "sent.xlsx").write_bytes(attachment(mail["summary"]))
    assert_valid(tmp_path / "sent.xlsx")
    with ZipFile(tmp_path / "sent.xlsx") as file, open_book(tmp_path / "sent.xlsx") as book:
        everything = "".join(file.read(name).decode("latin-1") for name in file.namelist()) + repr(book.record.plan)
    everything += body(mail["summary"], "html")
    assert "Bakery" in everything and "Rose" not in everything and "36.4321" not in everything
    assert "Rose" in body(mail["route T1"], "plain")
