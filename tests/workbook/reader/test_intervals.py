from datetime import date, datetime

import pytest

from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.recurrence import Recurrence
from mdvrp_xl.workbook.reader.intervals import parse_interval, unit_in
from mdvrp_xl.workbook.reader.values import CellProblem

TYPED = {
    (1, 0): "day|Daily|tous les jours|يومياً",
    (10, 0): "10 days|10d|every 10 days|10 jours|10 j.|١٠ أيام|كل عشرة ايام|10\u00a0Day(s)",
    (7, 0): "week|weekly|once a week|chaque semaine|Hebdomadaire|أسبوع|مرة في الأسبوع",
    (14, 0): "fortnight|every other week|two weeks|2-weekly|toutes les deux semaines|أسبوعين|كل أسبوعين",
    (0, 1): "month|Monthly|a month|une fois par mois|mensuel|شهر|شهر واحد|شهريا",
    (0, 3): "quarterly|3 months|trimestre|3 أشهر|ثلاثة شهور",
    (0, 6): "6 mois|tous les 6 mois|six months|half-yearly|6 monthly|نصف سنة",
    (0, 12): "year|annually|1 an|an|un an|tous les ans|1 année|سنة|سنويًا",
    (0, 24): "2 years|2 ans|سنتين",
}


def test_an_interval_is_read_as_people_type_it():
    for meant, texts in TYPED.items():
        assert {text: parse_interval(text)[:2] for text in texts.split("|")} == dict.fromkeys(texts.split("|"), meant)
    assert [parse_interval(text) for text in ("No", "never", "aucune", "لا")] == [""] * 4


def test_what_could_mean_two_things_is_refused():
    texts = (
        "30|6m|Y|Yes|biweekly|bimonthly|bimensuel|twice a year|2 fois par an|2 per year|1.5 months|1,5 ans|0 days|"
        "-3 days|2-3 weeks|5 working days|Monday|8 hours|1 year 6 months|99 years|every"
    )
    for value in (*texts.split("|"), 30.0, True, datetime(2027, 3, 1)):
        with pytest.raises(CellProblem, match="such as 10 days"):
            parse_interval(value)


def test_a_header_gives_a_bare_number_its_unit():
    assert parse_interval(6.0, unit_in("Repeat every (months)")) == Recurrence(0, 6, "6 months")
    assert parse_interval("2 weeks", unit_in("Repeat every (months)")).days == 14
    assert unit_in("Repeat every") == ""


@pytest.mark.parametrize(
    ("every", "due", "done", "next_due", "opens"),
    [
        ("year", "2028-02-29", "2028-02-20", "2029-02-28", "2029-02-14"),
        ("3 weeks", "2027-01-06", "2027-01-04", "2027-01-27", "2027-01-21"),
        ("week", "2027-01-04", "2027-01-04", "2027-01-11", "2027-01-08"),  # Friday, and not Saturday
        ("week", "2027-01-04", "2027-02-01", "2027-02-08", "2027-02-05"),
        ("day", "2027-01-04", "2027-01-04", "2027-01-05", "2027-01-05"),
        ("day", "2027-01-08", "2027-01-08", "2027-01-11", "2027-01-09"),  # Nobody could go on the Saturday.
    ],
)
def test_the_next_due_keeps_the_rhythm_and_opens_shortly_before(every, due, done, next_due, opens):
    interval, (due, done) = parse_interval(every), map(date.fromisoformat, (due, done))
    found = interval.next_due(due, done, OfficeCalendar())
    assert (str(found), str(interval.opening(found, done, OfficeCalendar()))) == (next_due, opens)
