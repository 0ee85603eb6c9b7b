from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.values import CellProblem, decimal_mark
from mdvrp_xl.workbook.schema import Kind
from mdvrp_xl.xlsx.grid import CellError

seeded = settings(derandomize=True, deadline=None, database=None)


def read(value, kind, **context):
    return parse(value, kind, CellContext(**context), ("Open", "Done"))


READINGS = [
    ("yes_no", True, ["Yes", "y", "X", 1.0, "1", True, "TRUE", "Oui", "VRAI", "نعم", "✓", " yes. ", "1.0"]),
    ("yes_no", False, ["No", "N", 0.0, False, "Non", "FAUX", "لا", "-"]),
    ("minutes", 1800, [30.0, "30", "30 min", "30mn", "0:30", "00:30:00", "0,5 h", "30'", "PT30M", "٣٠", "3e1"]),
    ("minutes", 5400, ["1h30", "1 h 30 min", "1:30", "1.5 hours", "1 heure 30", timedelta(minutes=90)]),
    ("clock", 28800, ["8h", "8:00 AM", "08:00", "8 a.m.", "8h00", "0800", "8.00", 8.0, 1 / 3, timedelta(hours=8)]),
    ("clock", 1800, ["12:30 AM", "0h30", datetime(1900, 1, 1, 0, 30)]),
    ("clock", 45000, ["12:30 pm", "12.30pm", "12:30:00", "12:30\u202fPM"]),
    ("number", 1234.5, ["1234,5", "1\xa0234,5", "1,234.5", "1.234,5", "1'234.5", "١٢٣٤٫٥"]),
    ("number", 0.125, ["0,125", ".125"]),
    ("id", "7", [7.0, " 7\u200e", "7\xa0"]),
    ("skills", {"fibre", "câble"}, ["Fibre, Câble", "fibre;ca\u0302ble.", "ｆｉｂｒｅ\ncâble,"]),
    ("latitude", -36.5, [-36.5, "-36,5", "36.5 S", "36°30'S", "S 36° 30′ 0″", "−36.500", "-3.65E+01"]),
    ("position", (36.5, -7.25), ["36.5,-7.25", "(36.5, -7.25)", "36,5; -7,25", "36,5 -7,25", "36°30'N 7°15'W"]),
    ("weekdays", {6, 0, 1}, ["Sun-Tue", "du dimanche au mardi", "Mon, Tue and Sun"]),
    (
        "date",
        date(2026, 3, 31),
        [
            *("2026-03-31", "31/03/2026", "3/31/26", "31.03.2026", "31-Mar-26", "March 31st, 2026", "20260331"),
            *("mardi 31 mars 2026", "2026-03-31T08:15:00Z", "31/03/2026 8:15 PM", 46112.4, "46112", 20260331.0),
        ],
    ),
]
REFUSALS = {
    "yes_no": ["High", "maybe", 2.0, "yes?", "?", "no x", CellError("#N/A")],
    "minutes": ["soon", "30-45", "1h5", "30 km", -1.0, "-5", True, "1,500", "nan", "30 min 1 h", datetime(2026, 1, 1)],
    "clock": ["25:00", "8:60", 8.5, "8.30", 480.0, "13 pm", "8-10", datetime(2026, 1, 1), timedelta(hours=-1)],
    "number": ["1,234", "1,23,4", "12 5", "inf", "1e999", "1_000", True],
    "date": ["01/02/2026", "2026-13-01", "31 March", 5.0, "tomorrow", timedelta(hours=8)],
    "position": ["36,5", "36.5", "36,5,7", "96.5, 7.2", "7.2E 36.5N"],
    "latitude": [91.0, "36.5 E", "36°75'"],
    "id": [1.2345678901234567e17, datetime(2026, 1, 2)],
    "weekdays": ["Mon-", "weekends", "-Fri", 5.0],
}


@pytest.mark.parametrize(("kind", "expected", "spellings"), READINGS)
def test_usual_spellings(kind, expected, spellings):
    assert [read(value, kind) for value in spellings] == [expected] * len(spellings)


@pytest.mark.parametrize(("kind", "value"), [(kind, value) for kind, values in REFUSALS.items() for value in values])
def test_what_is_wrong_or_in_doubt_is_refused(kind, value):
    with pytest.raises(CellProblem):
        read(value, kind)


@pytest.mark.parametrize(("neighbour", "expected"), [("2,5", 1.234), ("2.5", 1234)])
def test_neighbours_settle_what_a_comma_means(neighbour, expected):
    assert parse("1,234", "number", CellContext(decimal_mark=decimal_mark(["1,234", neighbour]))) == expected


@seeded
@given(st.integers(0, 10**10), st.sampled_from([",.", ".,", " ,", "\xa0,", "\u202f,", "'."]))
def test_a_number_survives_any_grouping(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read(text, "number") == hundredths / 100


@seeded
@given(st.integers(0, 1439))
def test_a_duration_or_a_time_survives_any_spelling(total):
    h, m = divmod(total, 60)
    shared = [f"{h}:{m:02}", f"{h}h{m:02}", f"{h:02}:{m:02}:00", timedelta(minutes=total)]
    durations = [*shared, float(total), f"{total} min", f"{h} h {m} min", f"{total * 60}s"]
    times = [*shared, total / 1440, f"{h % 12 or 12}:{m:02} {'AP'[h // 12]}M"]
    assert {read(value, "minutes") for value in durations} == {read(value, "clock") for value in times} == {total * 60}


@seeded
@given(st.dates(date(2000, 1, 1), date(2099, 12, 31)))
def test_a_date_is_read_rightly_or_refused_but_never_misread(day):
    for form in ("%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%a, %B %d, %Y", "%Y/%m/%d %H:%M"):
        assert read(day.strftime(form), "date") == day
    for form, day_first in (("%d/%m/%Y", True), ("%m/%d/%y", False)):
        assert read(day.strftime(form), "date", day_first=day_first) == day
        with suppress(CellProblem):
            assert read(day.strftime(form), "date") == day


@seeded
@given(st.floats(-90, 90), st.floats(-180, 180), st.sampled_from([", ", ";", " ", " / "]), st.sampled_from(".,"))
def test_a_position_survives_any_separator(latitude, longitude, separator, mark):
    text = separator.join(f"{degrees:.5f}".replace(".", mark) for degrees in (latitude, longitude))
    assert read(text, "position") == pytest.approx((latitude, longitude), abs=1e-5)


@settings(seeded, max_examples=400)
@given(
    st.text(max_size=12)
    | st.text("0123456789 .,:/-+ehmstap'°²", max_size=20)
    | st.floats(allow_nan=False)
    | st.booleans()
    | st.datetimes()
    | st.timedeltas()
)
@pytest.mark.slow
def test_any_cell_gives_a_value_or_a_message(value):
    for kind in get_args(Kind):
        try:
            assert read(value, kind) is not None
        except CellProblem as problem:
            assert str(problem).endswith(".")
