import pytest

from mdvrp_xl.model.units import HOUR, NEVER, clock
from mdvrp_xl.workbook.reader import read_day
from tests.books import small_day, write_book
from tests.workbook.reader.days import by_place, errors

DAYS, NIGHTS = [("08:00", "16:00")], [("22:00", "06:00")]
BOTH = [("05:00", "13:00"), *NIGHTS]
EVENINGS = [("16:00", "23:30", 90)]


@pytest.fixture
def book(tmp_path):
    def write(cells, shifts=DAYS, version=2, settings=None, **more):
        tabs = small_day() | more
        tabs["Customers"] = [["ID", "Service (min)", *cells], ["C1", 30, *cells.values()]]
        tabs["Teams"] = [["ID", "Depot", "Start", "End", "Overtime (min)"]]
        tabs["Teams"] += [[f"T{n}", "D1", *shift] for n, shift in enumerate(shifts)]
        tabs["Settings"] += [["Format version", version], *map(list, (settings or {}).items())]
        return write_book(tmp_path / "day.xlsx", tabs)

    return write


def windows(path):
    job = read_day(path).problem.customers[0]
    spans = job.windows or [(job.earliest, job.latest)]
    assert (job.earliest, job.latest) == (spans[0][0], spans[-1][1]) and len(job.windows) != 1
    return " ".join(f"{clock(first)}-{clock(last) if last < NEVER else ''}" for first, last in spans)


@pytest.mark.parametrize("gap", [", ", ",", "; ", " / ", " et ", " or ", "\n", " "])
def test_several_windows_are_read_in_order(book, gap):
    assert windows(book({"Windows": f"14:00-16:00{gap}08:00-10:00"})) == "08:00-10:00 14:00-16:00"


@pytest.mark.parametrize(
    ("cells", "shifts", "expected"),
    [
        ({"Windows": "8h-10h, 9h-11h"}, DAYS, "08:00-11:00"),
        ({"Windows": "8 - 9, 11 - 12, 2-4pm"}, DAYS, "08:00-09:00 11:00-12:00 14:00-16:00"),
        ({"Windows": "before 10:00 or after 15:00"}, DAYS, "00:00-10:00 15:00-24:00"),
        ({"Windows": "08:00-10:00, 14:00-16:00", "Earliest": "09:00"}, DAYS, "09:00-10:00 14:00-16:00"),
        ({"Windows": "01:00-02:00"}, DAYS, "01:00-02:00"),
        ({"Windows": "01:00-02:00"}, NIGHTS, "01:00+1-02:00+1"),
        ({"Windows": "00:00-02:00"}, NIGHTS, "24:00-02:00+1"),
        ({"Windows": "23:00-02:00"}, NIGHTS, "23:00-02:00+1"),
        ({"Windows": "03:00-04:00, 22:00-23:00"}, NIGHTS, "22:00-23:00 03:00+1-04:00+1"),
        ({"Earliest": "23:00", "Latest": "02:00"}, BOTH, "23:00-02:00+1"),
        ({"Earliest": "01:00"}, NIGHTS, "01:00+1-"),
        ({"Earliest": "00:00"}, NIGHTS, "00:00-"),
        ({"Latest": "02:00"}, NIGHTS, "00:00-02:00+1"),
        ({"Latest": "10:00"}, BOTH, "00:00-10:00"),
        ({"Earliest": "05:30"}, BOTH, "05:30-13:00 05:30+1-06:00+1"),
        ({"Windows": "05:00-05:30"}, BOTH, "05:00-05:30 05:00+1-05:30+1"),
        ({"Windows": "09:00-11:00"}, BOTH, "09:00-11:00"),
        ({"Windows": "06:10-06:30"}, [("22:00", "06:00", 60)], "06:10+1-06:30+1"),
        ({"Windows": "00:10-00:30"}, EVENINGS, "00:10+1-00:30+1"),
        ({"Windows": "23:45-00:30"}, EVENINGS, "23:45-00:30+1"),
        ({"Windows": "23:30-00:30", "Latest": "01:00"}, NIGHTS, "23:30-01:00+1"),
        ({"Windows": "23:30-00:30", "Earliest": "23:00"}, NIGHTS, "23:00-00:30+1"),
        ({"Latest": "12:00"}, EVENINGS, "00:00-12:00"),
        ({"Earliest": "17:00"}, EVENINGS, "17:00-"),
        ({"Earliest": "15:50", "Latest": "01:54+1"}, NIGHTS, "15:50-01:54+1"),
        ({"Windows": "23:30 to 00:30+1"}, NIGHTS, "23:30-00:30+1"),
        ({"Windows": "01:00+1-02:00+1"}, [("22:00", "06:00+1")], "01:00+1-02:00+1"),
        ({"Windows": "03:00+1 to 04:00+1 or 05:00+1 to 05:30+1"}, NIGHTS, "03:00+1-04:00+1 05:00+1-05:30+1"),
    ],
)
def test_windows_lie_where_a_team_is_at_work(book, cells, shifts, expected):
    assert windows(book(cells, shifts)) == expected


def test_values_may_give_several_windows_and_a_rows_own_bounds_beat_them(book):
    values = [["Column", "Value", "Windows"], ["Type", "Shop", "08:00-09:00, 14:00-15:00"]]
    assert windows(book({"Type": "Shop"}, Values=values)) == "08:00-09:00 14:00-15:00"
    assert windows(book({"Type": "Shop", "Earliest": "10:00"}, Values=values)) == "10:00-"


def test_a_window_that_ends_before_it_starts_needs_a_night_shift(book):
    assert "24-hour clock" in errors(book({"Windows": "10:00-02:00"}))["Customers!C2"]
    assert "passed over" in by_place(read_day(book({"Windows": "10:00-02:00"}, version=1)).warnings)["Customers!C2"]


def test_a_slip_in_a_window_is_not_taken_for_a_night_in_silence(book):
    assert "next day" in by_place(read_day(book({"Windows": "16:00-14:00"}, BOTH)).warnings)["Customers!C2"]
    assert not read_day(book({"Windows": "22:00-02:00"}, BOTH)).warnings


@pytest.mark.parametrize(
    ("settings", "shift", "expected"),
    [
        ({}, ("22:00", "06:00"), (22, 30, 26, 27.5)),
        ({"Day start": "22:00", "Day end": "06:00"}, (None, None), (22, 30, 26, 27.5)),
        ({"Day start": "22:00", "Day end": "06:00", "Break earliest": "01:00"}, (None, None), (22, 30, 25, 26.5)),
        ({"Day start": "22:00", "Day end": "06:00", "Break earliest": "01:00"}, ("08:00", "16:00"), (8, 16, 11, 12.5)),
        (
            {"Day start": "20:00", "Day end": "04:00", "Break earliest": "23:30", "Break latest": "00:30"},
            (None, None),
            (20, 28, 23.5, 24.5),
        ),
    ],
)
def test_a_night_shift_and_its_break(book, settings, shift, expected):
    team = read_day(book({}, [shift], settings={"Break (min)": 30, **settings})).problem.teams[0]
    assert (team.start, team.end, team.break_rule.earliest, team.break_rule.latest) == tuple(h * HOUR for h in expected)


def test_a_slip_in_a_shift_is_not_taken_for_a_night_in_silence(book):
    assert "20 hours" in by_place(read_day(book({}, [("08:00", "4:00")])).warnings)["Teams!D2"]
    assert "End too" in errors(book({}, [("22:00", None)]))["Teams!C2"]
