"""From the mail that a team is sent, through its answer, to the workbook."""

import re
import textwrap
from datetime import date, time, timedelta
from email import message_from_bytes, policy
from email.message import EmailMessage
from html import escape, unescape
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.intake.reply_text import read_reply
from mdvrp_xl.intake.report_files import read_reports
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history import find_history
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.input_book import open_book
from tests.books import small_day, square, write_book
from tests.ooxml import assert_valid, resaved
from tests.planned import save_plan, type_in
from tests.to_ask import asked


def draft(path, team="T1"):
    deliver(prepare(PlannerBook(path)))
    return next(path.parent.glob(f"day drafts/*route {team}.eml"))


def sent(path, team="T1"):
    return message_from_bytes(draft(path, team).read_bytes(), policy=policy.default)


def link(mail):
    (url,) = re.findall(r'href="(mailto:[^"]*)"', mail.get_body(["html"]).get_content())
    return unescape(url)


def filled(mail, *answers):
    answers = iter(answers)
    body = parse_qs(urlsplit(link(mail)).query)["body"][0]
    return re.sub(r"(?m)^\[\d+\. .*\] ", lambda line: line[0] + next(answers, ""), body)


def reply(path, text, name="reply.eml", sender="t1@example.com", hour=17, sheet=None, **content):
    mail = EmailMessage()
    mail["From"], mail["Date"] = sender, f"{date.today():%d %b %Y} {hour}:00 +0000"
    mail.set_content(text, **content)
    if sheet:
        mail.add_attachment(sheet.read_bytes(), "application", "octet-stream", filename=sheet.name)
    path.with_name(name).write_bytes(mail.as_bytes())
    return path.with_name(name)


def sheet(path, **cells):
    file = path.with_name("sheet.xlsx")
    file.write_bytes(next(sent(path).iter_attachments()).get_content())
    if cells:
        book = load_workbook(file)
        for cell, value in cells.items():
            book["My report"][cell] = value
        book.save(file)
    return file


def said(path):
    fields = ("actual_start", "actual_end", "team_remark")
    return {
        j.id: (j.reported, *map(j.row.get, fields)) for j in read_planned_tabs(PlannerBook(path)).jobs if j.reported
    }


def run(path, *files):
    imported = import_file(files, path)
    return "\n".join(map(str, (*imported.summary, *imported.warnings)))


BOTH = {"C1": ("done", 33000, 35100, None), "C2": ("failed", None, None, "nobody in")}
ANSWERS = ("Done 9:10-9:45", "failed, nobody in")


@pytest.mark.parametrize("form", ["plain", "html", "wrapped", "inline", "above old", "text"])
def test_a_reply_from_the_link_is_read_in_any_form(path, form):
    mail = sent(path)
    text = filled(mail, *ANSWERS) + "\nDone by Ali\n"
    if form == "html":
        file = reply(path, f"<style>p{{}}</style><p>{escape(text).replace(chr(10), '<br>')}</p>", subtype="html")
    elif form == "text":
        (file := path.with_name("reply.txt")).write_text(text, encoding="utf-16")
    else:
        inline = filled(mail, *(f"\n\n{answer}\n" for answer in ANSWERS))
        forms = {
            "wrapped": textwrap.fill(text, 17, break_on_hyphens=False),
            "inline": re.sub(r"(?m)^(\[|After)", r"> \1", inline),
            "above old": text + textwrap.indent(filled(mail, "Failed", "Done"), "> "),
        }
        file = reply(path, forms.get(form, text))
    assert run(path, file) == "T1: 2 stops reported.\nNo report yet from T2, T3."
    assert said(path) == BOTH
    before = path.read_bytes()
    assert "2 with nothing new" in run(path, file)
    assert path.read_bytes() == before


def test_a_plain_reply_to_the_route_is_read(path):
    quoted = textwrap.indent(sent(path).get_body(["plain"]).get_content(), "> ", lambda line: True).replace("\r", "")
    assert "reports on no stop" in run(path, reply(path, quoted + "\nOK thanks"))
    run(
        path, reply(path, "C1: done 9:10-9:45\n\n" + quoted.replace(">    School\n", ">    School\nfailed nobody in\n"))
    )
    assert said(path) == BOTH


@pytest.mark.parametrize(
    ("answer", "charset", "expected"),
    [
        ("Terminé de 9h10 à 9h45 câble posé", "cp1252", ("done", 33000, 35100, "câble posé")),
        ("تمّ ٩:١٠-٩:٤٥ جيد", "utf-8", ("done", 33000, 35100, "جيد")),
        ("لم تتم الزيارة", "cp1256", ("open", None, None, None)),
        ("9.10-9.45 ÉCHEC", "latin-1", ("failed", 33000, 35100, None)),
        ("Done, 2 routers", "ascii", ("done", None, None, "2 routers")),
        ("Done: =1+1\x1b\u202e", "utf-8", ("done", None, None, "=1+1")),
        ("Done. " + "x" * 900, "ascii", ("done", None, None, "x" * 499 + "…")),
    ],
    ids=range(7),
)
def test_words_digits_and_charsets(path, answer, charset, expected):
    run(path, reply(path, filled(sent(path), answer), charset=charset))
    assert said(path) == {"C1": expected}


@pytest.mark.parametrize("answer", ["not done", "Cancelled", "On hold", "closed", "done?", "pas fait"])
def test_any_other_answer_is_named_and_the_rest_imported(path, answer):
    told = run(path, reply(path, filled(sent(path), answer, "Done")))
    assert f'reply.eml, line 4: "{answer}" does not say' in told
    assert "T1 has not reported on C1." in told
    assert list(said(path)) == ["C2"]


@pytest.mark.parametrize("times", ["10:00-9:00", "3:00-3:30", "25:70", "8:00-23:00"])
def test_absurd_times_are_named_and_left_out(path, times):
    assert "left out" in run(path, reply(path, filled(sent(path), f"Done {times}")))
    assert said(path) == {"C1": ("done", None, None, None)}


def test_our_own_mail_and_what_is_untouched_say_nothing(path):
    files, before = [draft(path), sheet(path), reply(path, filled(sent(path)))], path.read_bytes()
    assert run(path, *files, next(path.parent.glob("day drafts/*summary.eml"))).count("reports on no stop") == 4
    assert path.read_bytes() == before


@pytest.mark.parametrize("way", ["openpyxl", "LibreOffice", "attached"])
def test_a_returned_sheet(path, tmp_path, way):
    file = sheet(path, B5="Done", C5=time(9, 10), D5="945", B6="Failed", E6="nobody in")
    if way != "openpyxl":
        file = reply(path, "Here it is", sheet=file) if way == "attached" else resaved(file, tmp_path / "saved")
    assert run(path, file) == "T1: 2 stops reported.\nNo report yet from T2, T3."
    assert said(path) == BOTH
    assert [job.stop.status for job in read_planned_tabs(PlannerBook(path)).jobs[:2]] == ["done", "failed"]


def test_a_sheet_names_the_cells_that_it_cannot_place(path):
    told = run(path, sheet(path, B5="Done", C5="soon", E5="=1+1", E6="no answer", A7="C9", B7="Done"))
    assert re.findall(r"sheet.xlsx, My report!(\w+)", told) == ["C5", "E5", "A7", "B6"]
    assert said(path) == {"C1": ("done", None, None, None)}


def test_a_sheet_keeps_all_of_a_row_that_has_no_clear_outcome(path):
    file = sheet(path, B5="Done nothing", E5="absent", C6=time(9, 10), D6="945", E6="no answer")
    (report,) = read_reports(file, None, Log())
    assert [(stop.outcome, stop.remark) for stop in report.stops] == [
        ("unclear", "Done nothing absent"),
        ("unclear", "09:10-09:45 no answer"),
    ]


def test_the_attachment_is_valid(path):
    assert_valid(sheet(path))


def test_a_report_reaches_only_its_own_teams_jobs_on_its_day(path):
    text, before = filled(sent(path), "Done"), path.read_bytes()
    tomorrow = str(date.today() + timedelta(1))
    cases = {
        "C9 is not in Customers": reply(path, text.replace("C1", "C9"), "b.eml"),
        "comes from the Email of T2": reply(path, text, "c.eml", "Two <T2@example.com>"),
        "is not in Teams": reply(path, text.replace("T1", "T9"), "d.eml"),
        f"is for {tomorrow}": reply(path, text.replace(str(date.today()), tomorrow), "e.eml"),
        "f.msg cannot be read": reply(path, text, "f.msg"),
    }
    told = run(path, *cases.values())
    assert [words for words in cases if words not in told] == []
    assert path.read_bytes() == before
    assert "C3 MAY BE VISITED TWICE" in run(path, reply(path, text.replace("C1", "C3"), "a.eml"))
    assert (said(path), [row.job for row in asked(path)]) == ({}, ["C3"])


@pytest.mark.parametrize("status", ["Cancelled", "On hold"])
def test_not_visited_does_not_undo_the_offices_decision(path, status):
    file = reply(path, filled(sent(path), "Not visited"))
    type_in(path, "Customers", G1="Status", G2=status)
    assert "that stays" in run(path, file)
    assert said(path)["C1"][0] == status.lower()


@pytest.mark.parametrize("imports", [[(0, 1)], [(1, 0)], [(0,), (1,), (0,)], [(1,), (0,)]])
def test_the_later_report_wins_in_any_order(path, imports):
    mail = sent(path)
    files = reply(path, filled(mail, "Failed 9:00 shut"), "a.eml", hour=10), reply(path, filled(mail, "Done"), "b.eml")
    told = [run(path, *(files[at] for at in chosen)) for chosen in imports]
    assert "Failed 09:00 shut" in "".join(told)
    assert said(path) == {"C1": ("done", None, None, None)}


def test_a_report_that_comes_after_next_day_corrects_history(path):
    type_in(path, "Settings", A4="Unreported jobs", B4="done")
    mail = sent(path)
    files = reply(path, filled(mail, *ANSWERS)), reply(path, filled(mail, "Done").replace("C1", "C3"), "other.eml")
    older = reply(path, filled(mail, "", "Done"), "older.eml", hour=9)
    tomorrow = write_next_day(path, path.with_name("next.xlsx"))[1].path
    assert 'C3 is not in Customers, so "Done" is not imported' in run(tomorrow, *files)
    with open_book(tomorrow) as book:
        visits = {
            visit.id: (visit.outcome, visit.assumed, visit.actual_minutes) for visit in find_history(book).visits()
        }
    assert [visits[job] for job in ("C1", "C2", "C3")] == [
        ("done", False, 35),
        ("failed", False, None),
        ("done", True, None),
    ]
    assert [job.id for job in read_planned_tabs(PlannerBook(tomorrow)).jobs] == ["C2"]
    rows = [list(load_workbook(tomorrow)[tab].values) for tab in ("Customers", "Visit history")]
    assert "is older than" in run(tomorrow, *files, older)
    assert [list(load_workbook(tomorrow)[tab].values) for tab in ("Customers", "Visit history")] == rows
    before = tomorrow.read_bytes()
    run(tomorrow, *files, older)
    assert tomorrow.read_bytes() == before


def test_earlier_imports_count_and_exports_come_along(path):
    mails = {team: sent(path, team) for team in ("T1", "T2", "T3")}
    files = [reply(path, filled(mails[t], "Done, x", "Not visited"), f"{t}.eml", "home@example.com") for t in mails]
    path.with_name("new.csv").write_text("ID,Notes\nC5,ring\n")
    path.with_name("note.txt").write_text("all went well\n")
    assert "note.txt is neither" in run(path, files[0], path.with_name("new.csv"), path.with_name("note.txt"))
    assert "Every stop is reported." in run(path, *files[1:])
    rows = [(j.id, j.row.get("notes"), j.row.get("team_remark")) for j in read_planned_tabs(PlannerBook(path)).jobs]
    assert (rows[0], rows[-1]) == (("C1", None, "x"), ("C5", "ring", None))


@pytest.mark.parametrize("stem", ["C", "INC-2031-0000-0000-0000-0000-0000-", "تذكرة [x] Done&cc=a@example.com "])
@pytest.mark.parametrize("managers", ["", "boss@example.com"])
def test_the_link_is_short_and_inert_for_thirty_stops(tmp_path, stem, managers):
    ids, tabs = [f"{stem}{n}" for n in range(30)], small_day()
    tabs["Customers"] = [["ID", "Name", "Service (min)"], *([id_, "x] Done\n[2. مخبزة الأمل", 1] for id_ in ids)]
    tabs |= {"Travel times": square(["D1", "D2", *ids], 1), "Settings": [["Setting", "Value"], ["Managers", managers]]}
    save_plan(path := write_book(tmp_path / "day.xlsx", tabs), {"T1": ids})
    url = link(mail := sent(path))
    assert len(url) <= 2000
    assert (urlsplit(url).path, set(parse_qs(urlsplit(url).query))) == (managers, {"subject", "body"})
    assert read_reply(filled(mail), "", "", None, log := Log()) == log.warnings == []
    run(path, reply(path, filled(mail, *(f"Done, n{n}" for n in range(30)))))
    assert said(path) == {id_: ("done", None, None, f"n{n}") for n, id_ in enumerate(ids)}


def test_an_outlook_message_is_read_with_its_attachment():
    """The file is made up, and was written with extract-msg's OleWriter, not by Outlook."""
    reports = read_reports(Path(__file__).with_name("reply.msg"), None, Log())
    stops = [(r.team, r.senders, stop.job, stop.outcome, stop.remark) for r in reports for stop in r.stops]
    assert stops == [
        ("T02", ("x@example.com",), "C0064", "done", "câble"),
        ("T02", ("x@example.com",), "C0004", "failed", ""),
        ("T02", ("x@example.com",), "C0080", "open", ""),
    ]
