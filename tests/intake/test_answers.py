"""What a team's words mean, read from plain text."""

import pytest

from mdvrp_xl.intake.reply_text import read_reply
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.report_answer import StopAnswer, read_answer

START, END = 33000, 35100
ROUTE = """
> [2031-03-04 T1]
> 1. 09:00–09:30 · C1
>    Bakery
{}
> 2. 10:00–10:30 · C2
>    School
> 11:00 Back at D1
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (text, StopAnswer("done"))
            for text in ("Done", "done.", "*OK*", "O.K.", "- Fait !", "تــم", "Done 👍🏽", "✅ Done")
        ),
        ("Done, but needs a second visit", StopAnswer("done", "but needs a second visit")),
        ("Done - new cable", StopAnswer("done", "new cable")),
        ("Done (new cable)", StopAnswer("done", "(new cable)")),
        ("Done, no problem", StopAnswer("done", "no problem")),
        ("Done, failed fuse replaced", StopAnswer("done", "failed fuse replaced")),
        ("Done. Can you call them?", StopAnswer("done", "Can you call them?")),
        ("Done, -18 dBm", StopAnswer("done", "-18 dBm")),
        ("تم، الزبون راض", StopAnswer("done", "الزبون راض")),
        ("Done 9:10-9:45 new cable", StopAnswer("done", "new cable", START, END)),
        ("Terminé de 9h10 à 9h45, câble", StopAnswer("done", "câble", START, END)),
        ("9:10-9:45 done", StopAnswer("done", "", START, END)),
        ("Done 25:70", StopAnswer("done", bad_times=("25:70",))),
        *((text, StopAnswer("already_done")) for text in ("Already done", "done already", "DEJA FAIT", "تم مسبقاً")),
        ("Déjà terminée : par T2", StopAnswer("already_done", "par T2")),
        ("Failed no access", StopAnswer("failed", "no access")),
        ("Échec pas d'accès", StopAnswer("failed", "pas d'accès")),
        ("Failed ❌", StopAnswer("failed", "❌")),
        ("Not visited, tomorrow", StopAnswer("open", "tomorrow")),
        ("Non-visité faute de temps", StopAnswer("open", "faute de temps")),
    ],
)
def test_a_clear_answer_has_its_outcome(text, expected):
    assert read_answer(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("not done, customer absent", "pas fait", "لم يتم", "closed", "not failed", "9:10-9:45"),
        *("OK will go tomorrow", "Done nothing, customer absent", "Fait pas", "تم التأجيل", "Done 2 of 3"),
        *("Already done the first half", "9:10 done nothing", "OK 48h delay", "OK 10:00 tomorrow"),
        *("Done-ish", "Fait-il partie du lot", "OK'd by the customer", "OK’d", "OK2go", "Fail-safe replaced"),
        *("Done?", "Done !?", "Done (?)", "تم؟", "Done 9:10?", "? Done", "Already? Done", "Failed?"),
        *("Done ❌", "❌ Done", "Done, 👎", "☐ Done", "~Done~", "👍", "Done ✅ nothing"),
        *("Done: no", "Fait : pas encore", "تم: لا", "OK, not done", "OK, pas fait, absent", "OK, not visited"),
        *("Done/Failed", "Done / Failed", "Échoué pas", "KO non, c'est réparé"),
    ],
)
def test_any_other_answer_is_unclear_and_kept_whole(text):
    assert read_answer(text) == StopAnswer("unclear", text)


def stops(text):
    reports = read_reply(text, "[2031-03-04 T1]", "reply", None, log := Log())
    assert not log.warnings
    return {stop.job: (stop.outcome, stop.remark) for report in reports for stop in report.stops}


@pytest.mark.parametrize(
    "form", ["[1. C1] {}\n[2. C2]\n[---]", "[1. C1] {}", "C1 {}\n\nAli\n" + ROUTE.format(""), ROUTE], ids=range(4)
)
@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("Done", ("done", "")),
        ("Done\nThanks,\nAli", ("done", "")),
        ("Done,\nall OK", ("done", "all OK")),
        ("9h10 done", ("done", "")),
        ("Already\ndone", ("already_done", "")),
        ("not done, customer absent", ("unclear", "not done, customer absent")),
        ("half done", ("unclear", "half done")),
        ("Done\nnothing, customer absent", ("unclear", "Done nothing, customer absent")),
        ("❌\nDone", ("unclear", "❌ Done")),
        ("?", ("unclear", "?")),
    ],
)
def test_an_answer_is_read_to_its_end_in_each_form_of_reply(form, answer, expected):
    assert stops(form.format(answer)) == {"C1": expected}


def test_a_blank_line_ends_an_answer_only_where_the_list_does_not_go_on():
    assert stops("[1. C1] OK\n\nwill go later\n\n[2. C2] Done\n\nAli") == {
        "C1": ("unclear", "OK will go later"),
        "C2": ("done", ""),
    }


@pytest.mark.parametrize("route", [ROUTE.format(""), ""])
def test_each_typed_line_is_about_its_own_job(route):
    assert stops(f"C1 done\nC2 not done\n{route}") == {"C1": ("done", ""), "C2": ("unclear", "not done")}
