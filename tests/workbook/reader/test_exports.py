"""What ticket systems and Excel do to IDs, times, durations, dates and positions."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.model.units import DAY, HOUR, NEVER, clock
from mdvrp_xl.workbook.reader import Log, locate, parse_rows, read_day, read_lists
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.grid import Grid
from tests.workbook.reader.days import add_column, by_place, errors, put

TENTH = date(2026, 3, 10)
PIN = (48.8584, 2.2945)


def read(*lines):
    """The rows of an export, its errors and its warnings, for an office in Los Angeles."""
    log, grid = Log(), Grid.of_text("Export", [line.split("|") for line in lines])
    rows = parse_rows(locate(grid, CUSTOMERS, log, Dialect(zone=ZoneInfo("America/Los_Angeles"))))
    logs = [log, *(row.log for row in rows)]
    return rows, *(" ".join(d.message for log in logs for d in getattr(log, kind)) for kind in ("errors", "warnings"))


def cell(header, text):
    (row,), faults, _ = read(f"ID|{header}", f"A|{text}")
    assert not faults
    return row


def fault(header, text):
    return read(f"ID|{header}", f"A|{text}")[1]


def appointment(row):
    return row.get("visit_date"), *(clock(row.get(f)) if f in row.values else None for f in ("earliest", "latest"))


def test_a_rounded_id_is_refused():
    for text in ("2.02603E+11", "2,02603E+11", "2E+11", "1.23457e+15"):
        assert "rounded" in read("ID|Name", f"{text}|a")[1]
    assert [row.get("id") for row in read("ID|Name", "12E3|a", "202603100001|b")[0]] == ["12E3", "202603100001"]


@pytest.mark.parametrize(
    "header",
    [
        *("Work Order Number", "WorkOrderNumber", "WO #", "work_order_no", "Ticket Ref", "Case Number", "Incident ID"),
        *("N° OT", "Numéro d'intervention", "Bon de travail", "Service Request No.", "Job #", "Réf. dossier"),
    ],
)
def test_the_number_of_the_job_beats_that_of_the_customer(header):
    rows, faults, _ = read(f"Customer ID|{header}", "C1|W1", "C1|W2")
    assert ([row.get("id") for row in rows], faults) == (["W1", "W2"], "")


def test_a_key_in_doubt_is_a_question():
    assert 'Either "Customer ID" or "Reference"' in read("Customer ID|Reference", "C1|R7", "C2|R9")[1]
    assert 'Either "Client ID" or "Number"' in read("Client ID|Number", "C1|INC007")[1]
    assert '"Case number" differs in each row' in read("Order ID|Case number", "O1|K1", "O1|K2")[1]
    assert '"Ticket" differs in each row' in read("ID|Ticket", "C1|K1", "C1|K2")[1]
    assert "only counts the rows" in read("ID|Ticket", "1|K1", "2|K2")[2]
    assert not read("Customer ID|No|Meter number", "C1|1|M1", "C2|2|M2")[1]


@pytest.mark.parametrize(
    ("header", "text", "expected"),
    [
        ("Reported", "2026-03-11T02:00:00Z", datetime(2026, 3, 10, 19)),
        ("Reported", "2026-01-11T02:00:00.000+0000", datetime(2026, 1, 10, 18)),
        ("Reported", "2026-03-11 07:30:00 +05:30", datetime(2026, 3, 10, 19)),
        ("Reported", "2026-03-10 21:00-05:00", datetime(2026, 3, 10, 19)),
        ("Reported", "Wed, 11 Mar 2026 02:00:00 GMT", datetime(2026, 3, 10, 19)),
        ("Created (UTC)", "2026-03-11 02:00", datetime(2026, 3, 10, 19)),
        ("Created Date", "03/13/2026 02:00:00 AM", datetime(2026, 3, 13, 2)),
    ],
)
def test_a_time_with_a_zone_is_converted(header, text, expected):
    assert cell(header, text).get("reported") == expected


def test_the_time_zone_setting(tabs, save):
    put(tabs, "Customers", "G3", "2026-04-01T02:00:00Z")
    for zone, due in (("america/los angeles", date(2026, 3, 31)), ("Asia/Tokyo", date(2026, 4, 1))):
        day = read_day(save({**tabs, "Settings": [*tabs["Settings"], ["Time zone", zone]]}))
        assert day.problem.customers[1].due == due
    tabs["Settings"].append(["Time zone", "Algiers"])
    assert "Africa/Algiers" in errors(save(tabs))["Settings!B4"]


@pytest.mark.parametrize(
    ("header", "text", "expected"),
    [
        *(
            ("Time window", text, (None, "14:00", "16:00"))
            for text in ("14:00-16:00", "14h-16h", "14-16", "2-4pm", "2 PM – 4 PM", "de 14h à 16h", "1400-1600")
        ),
        ("Time window", "11-1pm", (None, "11:00", "13:00")),
        ("Windows", "22:00-00:00", (None, "22:00", "24:00")),
        ("Créneau", "avant 12h", (None, None, "12:00")),
        ("Appointment", "14:30", (None, "14:30", "14:30")),
        ("Appointment", "Yes", (None, None, None)),
        ("Appointment", "2026-03-10T17:00:00+01:00", (TENTH, "09:00", "09:00")),
        ("Windows", "2026-03-10 09:00-11:00", (TENTH, "09:00", "11:00")),
        ("Windows", "2026-03-10T08:00:00-09:00", (TENTH, "10:00", "10:00")),
        ("Windows", "2026-03-10T16:00Z/2026-03-10T18:00Z", (TENTH, "09:00", "11:00")),
        ("Appointment start|Appointment end", "14:00|16:00", (None, "14:00", "16:00")),
        ("Earliest|Latest", "2026-03-10 09:00|2026-03-11 00:00", (TENTH, "09:00", "24:00")),
        ("Earliest|Latest", "2026-03-10T23:00:00Z|2026-03-11T01:00:00Z", (TENTH, "16:00", "18:00")),
        ("Earliest|Due", "10/03/2026 09:00|25/03/2026", (TENTH, "09:00", None)),
        ("Earliest", "46091.375", (TENTH, "09:00", None)),
        ("Windows", "02:00-04:00", (None, "02:00", "04:00")),
        ("Appointment date", "2026-03-10 14:00", (TENTH, "14:00", "14:00")),
        ("Appointment date", "2026-03-10 00:00", (TENTH, None, None)),
    ],
)
def test_an_appointment_is_read(header, text, expected):
    assert appointment(cell(header, text)) == expected


@pytest.mark.parametrize(
    ("header", "text", "cause"),
    [
        ("Windows", "08:00-10:00, 2-4", "night or in the afternoon"),
        ("Windows", "08:00-10:00, soon", "24-hour clock"),
        ("Windows", "2-4", "night or in the afternoon"),
        ("Address", "https://www.google.com/maps/dir/48.1,2.1//@47,3,7z", "no coordinates"),
        ("Windows", "16-14", "24-hour clock"),
        ("Windows", "480-600", "minutes from midnight, type 08:00"),
        ("Earliest|Latest", "480|1020", "minutes from midnight, type 17:00"),
        ("Earliest", "10/03/2026 09:00", "day or the month first"),
        ("Earliest|Latest", "2026-03-10 09:00|2026-03-12 11:00", "two dates"),
        ("Earliest|Visit date", "2026-03-10 09:00|2026-03-12", "on 2026-03-10, but the Visit date is 2026-03-12"),
        ("Coordinates", "-122.42, 37.77", "latitude first: 37.77, -122.42"),
        ("Latitude", "-122.42, 37.77", "latitude first: 37.77, -122.42"),
        ("Latitude|Longitude", "-122.42|37.77", "swapped"),
        ("Latitude|Longitude", "36462100|7426100", "divide by 1,000,000 and check the result: 36.4621"),
        ("Coordinates", "https://maps.app.goo.gl/AbC123", "short link"),
        ("Address", "https://waze.com/ul/hu09tunq", "short link"),
        ("Coordinates", "geo:0,0?q=Eiffel+Tower", "no coordinates"),
        ("Latitude", "https://www.google.com/maps/search/bakery/@48.8,2.3,12z", "no coordinates"),
    ],
)
def test_the_message_names_the_cause(header, text, cause):
    assert cause in fault(header, text)


def test_values_explains_the_words_among_windows(tabs, save):
    add_column(tabs, "Customers", "RDV", None, "AM", None, "14h-16h")
    tabs["Values"] = [["Column", "Value", "Earliest", "Latest"], ["RDV", "AM", "08:00", "12:00"]]
    _, second, _, fourth = read_day(save(tabs)).problem.customers
    assert [clock(bound) for job in (second, fourth) for bound in (job.earliest, job.latest)] == [
        *("08:00", "12:00", "14:00", "16:00")
    ]


def test_earliest_beats_a_window_and_says_so():
    (row,), _, warnings = read("ID|Earliest|Time window", "A|15:00|14:00-16:00")
    assert appointment(row) == (None, "15:00", "16:00")
    assert "Earliest counts" in warnings


def test_an_unread_column_of_times_is_named():
    warnings = read("ID|Promised|Floor|Last updated", "A|14:00|2|2026-03-10 09:00", "B|9h30|3|")[2]
    assert '"Promised" is not read' in warnings
    assert "Floor" not in warnings
    assert "updated" not in warnings


@pytest.mark.parametrize(
    ("header", "figures", "unit"),
    [
        ("Duration", "1.5 2 0.75", "hours"),
        ("Duration", "1 2 8", "hours"),
        ("Service (min)", "30 45 0,5", "hours"),
        ("Duration", "600 900 1200", "seconds"),
        ("Duration (h)", "1.5 2", None),
        ("Duration", "5 10 7.5", None),
        ("Duration", "1.5h 2h", None),
    ],
)
def test_durations_in_another_unit_are_named(header, figures, unit):
    warnings = read(f"ID|{header}", *(f"T{at}|{figure}" for at, figure in enumerate(figures.split())))[2]
    assert f"look like {unit}" in warnings if unit else not warnings


def test_dates_that_excel_half_swapped_are_named(tabs, save):
    put(tabs, "Customers", "G2", "25/03/2026")
    assert "2026-04-02 may be 2026-02-04" in by_place(read_day(save(tabs)).warnings)["Customers!G3"]
    put(tabs, "Customers", "G4", date(2026, 4, 20))
    assert "Customers!G3" not in by_place(read_day(save(tabs)).warnings)


def test_odd_headers_are_no_obstacle():
    assert cell("Comment|Comment", "ring|dog").get("notes") == "ring\ndog"
    assert cell("Comment|Comment 2", "|dog").get("notes") == "dog"
    assert cell("Comment 1|Comment 2|Comment 3", "ring|ring|dog").get("notes") == "ring\ndog"
    assert cell("X Coordinate (State Plane)|Y Coordinate (State Plane)", "1001|2002").position is None


def test_excels_own_forms(tabs, save):
    put(tabs, "Customers", "D2", "'-0.12")
    put(tabs, "Customers", "I3", datetime(2026, 4, 1, 9))
    add_column(tabs, "Teams", "End", time(0))
    put(tabs, "Settings", "B3", "00:00")
    book = openpyxl.load_workbook(path := save(tabs))
    book["Customers"]["I4"], book["Customers"]["I4"].number_format = timedelta(2.375), "hh:mm"
    book.save(path)
    day = read_day(path)
    first, third, _ = day.problem.customers
    assert (first.position, third.earliest, third.latest) == ((36.47, -0.12), 9 * HOUR, NEVER)
    assert [team.end for team in day.problem.teams] == [DAY, DAY]
    assert [job.id for job in day.held] == ["C2"]


@pytest.mark.parametrize(
    "link",
    [
        "https://www.google.com/maps/place/Tour/@48.85,2.29,17z/data=!3m1!4b1!4m6!3m5!8m2!3d48.8584!4d2.2945!16s",
        "https://www.google.fr/maps/@48.8584,2.2945,17z",
        "https://www.google.com/maps/place/48.8584,2.2945/@48.85,2.29,17z",
        "https://www.google.com/maps/search/48.8584,+2.2945?entry=tts",
        "https://www.google.com/maps/search/?api=1&query=48.8584%2C2.2945",
        "https://www.google.com/maps/dir/48.1,2.1/48.8584,2.2945/@48.5,2.2,9z",
        "https://www.google.com/maps/dir/?api=1&origin=48.1,2.1&destination=48.8584,2.2945",
        "maps.google.com/?ll=48.85,2.29&q=loc:48.8584,2.2945",
        "https://maps.apple.com/?q=Tour&sll=48.1,2.1&ll=48.8584,2.2945",
        "https://maps.apple.com/place?coordinate=48.8584,2.2945&name=Tour",
        "https://www.openstreetmap.org/?mlat=48.8584&mlon=2.2945#map=12/48.85/2.29",
        "https://www.openstreetmap.org/#map=19/48.8584/2.2945",
        "https://waze.com/ul?ll=48.8584%2C2.2945&navigate=yes",
        "https://www.waze.com/live-map/directions?to=ll.48.8584%2C2.2945&from=ll.48.1%2C2.1",
        "geo:48.8584,2.2945;u=35",
        "geo:0,0?q=48.8584,2.2945(Tour)",
    ],
)
def test_a_map_link_counts_as_coordinates(link):
    assert {cell(header, link).position for header in ("Coordinates", "Latitude", "Address")} == {PIN}
    assert cell("Latitude|Longitude", f"{link}|7.4").position == PIN
    assert cell("Address", f"Gate B, {link} ring twice").position == PIN
    assert cell("Address|Latitude|Longitude", f"{link}|36.5|7.4").position == (36.5, 7.4)


def test_import_writes_an_appointment_and_a_link_back(tabs, save, tmp_path):
    source, path = tmp_path / "tickets.csv", save(tabs)
    source.write_text(
        "WO #;Customer ID;Time window;Address\nW1;C1;2026-04-02 14h-16h;geo:48.8584,2.2945\n", encoding="utf-8"
    )
    import_file(source, path)
    with open_book(path) as book:
        row = read_lists(book).customer_rows[-1]
    assert (row.get("id"), row.position, *appointment(row)) == ("W1", PIN, date(2026, 4, 2), "14:00", "16:00")
