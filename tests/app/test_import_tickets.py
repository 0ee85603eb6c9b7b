"""One export after another: what is told, which ticket is which, and where each job is."""

from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.reader import read_day, read_lists
from mdvrp_xl.workbook.reader.input_book import open_book
from tests.app.test_import import customers, refusal
from tests.books import small_day, write_book
from tests.ooxml import assert_valid
from tests.planned import type_in

VALUES = [
    ["Column", "Value", "Priority", "Service (min)", "Earliest", "Latest", "Status"],
    ["Priorité", "P1", "Yes"],
    ["Priorité", "P3", "No"],
    ["Type", "Fibre", None, 50],
    ["Passage", "AM", None, None, "08:00", "12:00"],
    ["Statut", "En attente client", None, None, None, None, "On hold"],
    ["Statut", "À faire", None, None, None, None, "Open"],
]


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "day.xlsx", small_day())


def bring(book, *texts, name="tickets"):
    """Imports each export twice, since the second time must change nothing."""
    files = [book.with_name(f"{name}{'ab'[at] * at}.csv") for at in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text, encoding="utf-8")
    imported, once = import_file(files, book), book.read_bytes()
    import_file(files, book)
    assert book.read_bytes() == once
    return imported


def warned(imported):
    return "\n".join(map(str, imported.warnings))


def gone(imported):
    return next((line.split(": ")[1].split(".")[0] for line in imported.news if "gone from the export" in line), "")


def rows(book):
    header, *values = load_workbook(book)["Customers"].values
    return [dict(zip(header, row, strict=True)) for row in values]


def test_new_changed_closed_and_gone_tickets_are_named(book):
    bring(book, "ID,Service,Phone,Status\nA,10,1,\nB,10,2,\nC,10,3,\nD,10,4,\n", name="export 2026-03-09")
    for day in (10, 11):
        text = "ID,Service,Phone,Status\nA,20,9,\nB,10,2,Done\nD,10,4,\nE,10,5,\n"
        imported = bring(book, text, name=f"export 2026-03-{day}")
        assert gone(imported) == "C"  # and not C1 to C4, which were typed
        if day == 10:
            assert imported.news[:3] == ("New: E.", "Changed in Phone, Service (min): A.", "Closed: B.")
    assert "C" in customers(book)
    type_in(book, "Customers", H8="Cancelled")
    assert gone(bring(book, text)) == ""


def test_tickets_of_another_export_are_not_gone(book):
    assert gone(bring(book, "ID\nN1\nN2\nN3\n", "ID\nS1\nS2\nS3\n")) == ""
    assert gone(bring(book, "ID\nN1\nN2\n", "ID\nS1\nS2\nS3\nN3\n")) == ""
    assert gone(bring(book, "ID\nS1\nS3\nN3\n", name="south")) == "S2"
    assert gone(bring(book, "ID,Priority\nS1,Yes\n", name="urgent")) == "S2"  # It stays listed.
    assert gone(bring(book, "ID\nW1\nW2\n")) == "S2"
    assert gone(bring(book, "ID\nW1\n")) == "S2, W2"


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize(("one", "other"), [("5x01AbCd", "5x01AbCD"), ("007", "7"), ("7", "007"), ("ab1", "AB1")])
def test_ids_that_look_alike_are_two_jobs_at_two_places(tmp_path, one, other, at_once):
    tabs = small_day()
    del tabs["Travel times"], tabs["Customers"][1:]
    tabs["Settings"].append(["Road source", "estimate"])
    book = write_book(tmp_path / "day.xlsx", tabs)
    header, near, far = "ID,Name,Lat,Lon,Service\n", f"{one},Near,36.48,7.44,10\n", f"{other},Far,36.7,7.7,20\n"
    if not at_once:
        bring(book, header + near)
        store_travel_times(book)
    assert "another ticket" in warned(bring(book, header + near * at_once + far))
    bring(book, header + far.replace(",20", ",25") + near)
    store_travel_times(book)
    problem = read_day(book).problem
    assert [(c.name, c.service // 60) for c in problem.customers] == [("Near", 10), ("Far", 25)]
    assert problem.travel[0, 3] > 5 * problem.travel[0, 2] > 0


def test_case_counts_in_a_code_even_for_one_customer_but_lost_zeros_do_not(book):
    bring(book, "ID,Name\n5x01AbCd,Mill\n007,Farm\n")
    bring(book, "ID,Name\n5x01AbCD,Mill\n7,Farm\n")
    assert [row["Name"] for row in rows(book)[4:]] == ["Mill", "Farm", "Mill"]


@pytest.mark.parametrize(
    ("lines", "line"),
    [
        ("1,Oak Road,20,\n2,Elm Street, 12,30,\n3,Ash Lane,20,", 3),
        ("1,Oak Road,20,\n2,Elm Street,12,30,", 3),
        ("2,Elm Street,12,30,", 2),
        ("1,Oak Road, 5,20,\n2,Elm Street, 12,30,", 2),
        ("1,Oak Road,20\n2,Elm Street, 12,30", 3),
        ('1,Oak Road,20,"ring\n2,Elm Street,30,\n3,Ash Lane,20,pipe of 2"\n4,Mill,5,', 2),
        ('1,Oak Road,20,"a\nb"\n2,Elm Street,30,"ring\n3,Ash Lane,20,', 4),
        ("1,Oak Road,20,\n2,Elm\nStreet,30,\n3,Ash Lane,20,", 3),
    ],
)
def test_a_line_whose_values_have_slipped_is_named(book, lines, line):
    (source := book.with_name("t.csv")).write_text(f"ID,Address,Service,Notes\n{lines}\n")
    assert f"line {line} " in next(iter(refusal(source, book, skip_bad_rows=True).values())).lower()


@pytest.mark.parametrize(
    "lines",
    [
        "1,Oak Road,20,,\n2,Elm Street,30,x,",
        '1,Oak Road,20,"Bring:\n2, 3, 4, or 5 clips"\n2,"Elm Street, 12",30,pipe of 2"',
        "1,Oak Road,20\n2,Elm Street,30,x",
    ],
)
def test_untidy_lines_that_are_plain_go_in(book, lines):
    bring(book, f"ID,Address,Service,Notes\n{lines}\n")
    assert [(row["ID"], row["Service (min)"]) for row in rows(book)[4:]] == [("1", 20), ("2", 30)]


def located_day(tmp_path, source):
    tabs = small_day()
    tabs["Customers"] = [["ID", "Address", "Latitude", "Longitude", "Located"], ["A", "1 Oak Rd", 36.4, 7.4, "street"]]
    tabs["Settings"].append(["Road source", source])
    return write_book(tmp_path / "day.xlsx", tabs)


def where(book):
    return tuple(rows(book)[0].values())[1:5]


@pytest.mark.parametrize(
    ("source", "position"), [("town.osm.pbf", (None, None, None)), ("estimate", (36.4, 7.4, "street"))]
)
def test_a_new_address_without_coordinates_is_looked_up_again_or_flagged(tmp_path, source, position):
    book = located_day(tmp_path, source)
    assert warned(bring(book, "ID,Address\nA,1 OAK RD.\n")) == ""
    assert where(book)[1:] == (36.4, 7.4, "street")
    assert "new address and no new coordinates" in warned(bring(book, "ID,Address\nA,9 Elm St\n"))
    assert where(book) == ("9 Elm St", *position)


def test_new_coordinates_win_and_unchanged_ones_do_not_undo_a_correction(tmp_path):
    book, text = located_day(tmp_path, "town.osm.pbf"), "ID,Address,Lat,Lon\nA,1 Oak Rd,36.5,7.5\n"
    bring(book, text)
    assert where(book) == ("1 Oak Rd", 36.5, 7.5, None)
    type_in(book, "Customers", B2="11 Oak Rd", C2=36.51)
    bring(book, text)
    assert where(book) == ("11 Oak Rd", 36.51, 7.5, None)
    assert "1 value differs from the export's: A." in bring(book, text.replace("36.5", "36.6")).news
    assert where(book) == ("11 Oak Rd", 36.51, 7.5, None)


def test_the_same_row_twice_is_one_ticket(book):
    assert "merged" in warned(bring(book, "ID,Name\nA,Mill\nB,Farm\nA,Mill\n"))
    assert list(customers(book))[4:] == ["A", "B"]


def test_made_ids_find_the_same_tickets_tomorrow(book):
    header = "Name,Address,Service,Notes\n"
    bring(book, header + "Mill,1 Oak Rd,10,roof\nFarm,2 Elm St,20,\nMill,1 Oak Rd,30,door\nFarm,2 Elm St,20,\n")
    roof, farm, door = (row["ID"] for row in rows(book)[4:])
    imported = bring(book, header + "Shop,3 Ash Ln,5,\nMill,1 Oak Rd,35,door\nFARM,2 Elm St.,20,\n")
    minutes = {row["ID"]: row["Service (min)"] for row in rows(book)[4:]}
    assert (len(minutes), minutes[roof], minutes[farm], minutes[door], gone(imported)) == (4, 10, 20, 35, roof)


def test_a_made_id_is_the_one_that_earlier_releases_made(book):
    bring(book, "Latitude,Longitude,Service\n36.5,7.25,10\n")
    assert rows(book)[4]["ID"] == "J7161FF69"


def test_no_ids_are_made_while_a_column_may_hold_them(tmp_path):
    create_workbook(book := tmp_path / "day.xlsx")
    with pytest.raises(InputError, match="Zorblat"):
        bring(book, "Zorblat,Name,Service\nD-1,Mill,5\nD-2,Farm,5\n")
    assert (load_workbook(book)["Headers"]["A2"].value, rows(book)) == ("Zorblat", [])
    type_in(book, "Headers", B2="Ignore")
    bring(book, "Zorblat,Name,Service\nD-1,Mill,5\nD-2,Farm,5\n")
    assert len(rows(book)) == 2


def test_the_offices_words_stay_in_its_cells(tmp_path):
    book = write_book(tmp_path / "day.xlsx", small_day() | {"Values": VALUES})
    text = "ID,Priorité,Type,Passage,Statut\nA,P1,Fibre,AM,À faire\nB,P3,Fibre,,En attente client\n"
    bring(book, text)
    row = rows(book)[4]
    assert (row["Priority"], row["Service (min)"], row["Passage"], row["Status"]) == ("P1", None, "AM", "À faire")
    job = customers(book)["A"]
    assert (job.priority, job.service, job.latest, "B" in customers(book)) == (True, 3000, 12 * 3600, False)
    assert bring(book, text.replace("En attente client", "À faire")).news == ("Changed in Status: B.",)
    assert "B" in customers(book)
    type_in(book, "Customers", E6=5)
    assert "Customers!E6" in warned(bring(book, text.replace("P1", "P3")))


def test_dated_appointments_are_written_in_the_workbooks_zone(tmp_path):
    tabs = small_day()
    tabs["Settings"] += [["Time zone", "America/Los_Angeles"], ["Plan date", "2026-03-10"], ["Format version", 2]]
    book = write_book(tmp_path / "day.xlsx", tabs)
    text = "ID,Service,Due,Appointment start,Time window,Comment,Comment\n"
    text += "A,5,2026-03-11T02:00:00Z,2026-03-10T16:00:00Z,,a,b\nB,5,,,2026-03-12 14:00-16:00,,\n"
    assert "not imported" not in warned(bring(book, text))
    job, later = customers(book)["A"], rows(book)[-1]
    assert (job.due.day, job.earliest, job.notes[0], job.notes[-1]) == (10, 9 * 3600, "a", "b")
    assert (later["Visit date"].day, later["Earliest"].hour, later["Latest"].hour) == (12, 14, 16)


def test_an_unknown_word_is_asked_on_values_and_nothing_is_imported(tmp_path):
    create_workbook(book := tmp_path / "day.xlsx")
    with pytest.raises(InputError, match=r"Values!.*P1") as caught:
        bring(book, "ID,Priority,Service\nA,P1,5\nB,P1,5\n")
    assert (len(caught.value.findings), rows(book)) == (1, [])
    type_in(book, "Values", **{caught.value.findings[0].cell: "Yes"})
    bring(book, "ID,Priority,Service\nA,P1,5\nB,P1,5\n")
    assert [row["Priority"] for row in rows(book)] == ["P1", "P1"]


def test_a_workbook_with_no_input_tabs_gets_them(tmp_path):
    create_workbook(book := tmp_path / "day.xlsm", source=write_book(tmp_path / "own.xlsx", {"Budget": [[1]]}))
    assert "Tabs added: Customers, Depots, Teams, Settings." in bring(book, "ID,Service\nA,5\n").summary
    assert_valid(book, tmp_path / "own.xlsx")
    type_in(book, "Depots", A2="D1")
    type_in(book, "Teams", A2="T1", B2="D1")
    assert (list(customers(book)), load_workbook(book)["Budget"]["A1"].value) == (["A"], 1)


def test_an_unknown_column_is_named_once(tmp_path):
    create_workbook(book := tmp_path / "new.xlsx")
    (source := tmp_path / "tickets.csv").write_text("ID,Service,Colour\nA,5,red\n")
    for words in ("not read", "not imported"):
        (warning,) = (w for w in import_file(source, book).warnings if "Colour" in w.message)
        assert words in warning.message


@pytest.mark.parametrize("text", ["ID,Service,Name\nN1,25,Farm,\n", "ID;Service;Name\nN1;25;Farm;\n"])
def test_a_single_ticket_may_end_with_a_separator(book, text):
    bring(book, text)
    assert {"N1", "Farm", 25} <= {cell.value for cell in list(load_workbook(book)["Customers"])[-1]}


@pytest.mark.parametrize("line", ["N1,2,5,Farm,", "N1,25,Farm, north,", "N1,,12,High Street,"])
def test_a_single_ticket_whose_value_may_be_cut_is_refused(book, line):
    with pytest.raises(InputError, match="more values"):
        bring(book, f"ID,Service,Address,Notes\n{line}\n")


@pytest.mark.parametrize(
    ("export", "day", "hour"),
    [
        ("ID,Earliest,Latest\nA,2031-03-05 09:00,2031-03-05 12:00\n", 5, 9),
        ("ID,Visit date\nA,2031-03-05\n", 5, 9),
        ("ID,Earliest,Latest\nA,10:00,11:00\n", 4, 10),
    ],
)
def test_an_appointment_that_was_pasted_with_its_date_can_move(tmp_path, export, day, hour):
    pasted = [["ID", "Service", "Earliest", "Latest"], ["A", 5, datetime(2031, 3, 4, 9), datetime(2031, 3, 4, 12)]]
    bring(book := write_book(tmp_path / "day.xlsx", small_day() | {"Customers": pasted}), export)
    with open_book(book) as opened:
        lists = read_lists(opened, {"plan_date": date(2031, 3, day)})
    assert lists.log.errors == [] and [customer.earliest for customer in lists.customers] == [hour * 3600]
    headers, row = load_workbook(book)["Customers"].values
    assert row[headers.index("Visit date")] == datetime(2031, 3, day)


def test_a_due_time_in_utc_is_imported_as_the_offices_day(tmp_path):
    book = new_book(tmp_path, Settings=[["Time zone", "America/Los_Angeles"]])
    bring(book, "ID,Service,Due\nA,10,2026-03-11T02:00:00Z\nB,10,2026-03-11T09:00:00Z\n")
    assert [str(row["Due"])[:10] for row in rows(book)] == ["2026-03-10", "2026-03-11"]


@pytest.mark.parametrize(
    ("headers", "before", "after", "window"),
    [
        ("Time window", "09:00-10:00", "after 14:00", ("14:00", "None")),
        ("Time window", "09:00-10:00", "before 16:00", ("None", "16:00")),
        ("Time window", "2026-03-10 09:00-10:00", "2026-03-11", ("None", "None")),
        ("Earliest,Latest", "2026-03-10 09:00,2026-03-10 10:00", "2026-03-11 08:00,", ("08:00", "None")),
        ("Earliest,Latest", "09:00,10:00", "14:00,", ("14:00", "None")),
        ("Earliest,Latest", "09:00,12:00", "10:00,", ("10:00", "None")),
        ("Time window", "09:00-10:00", "", ("None", "None")),
    ],
)
def test_a_moved_appointment_keeps_no_half_of_the_old_one(tmp_path, headers, before, after, window):
    book = new_book(tmp_path)
    for cells in (before, after):
        bring(book, f"ID,Service,{headers}\nA,10,{cells}\n")
    assert [(str(row["Earliest"])[:5], str(row["Latest"])[:5]) for row in rows(book)] == [window]


@pytest.mark.parametrize(
    ("means", "cell"), [("Service (hours)", 1.5), ("Service (days)", 0.0625), ("Service (min)", 90)]
)
def test_headers_can_name_the_unit_of_a_column(tmp_path, means, cell):
    book = new_book(tmp_path, Headers=[["Duration", means]])
    imported = bring(book, f"ID,Duration\nA,{cell}\nID,Duration\nB,{cell}\n")
    assert [row["Service (min)"] for row in rows(book)] == [90, 90]
    assert not imported.warnings


def new_book(folder, **tabs):
    """From the template, with pairs of cells typed into the first two columns of its tabs."""
    create_workbook(path := folder / "new.xlsx")
    workbook = load_workbook(path)
    for tab, pairs in tabs.items():
        for name, value in pairs:
            cell = next(cell for (cell,) in workbook[tab]["A2:A200"] if cell.value in (name, None))
            cell.value, cell.offset(column=1).value = name, value
    workbook.save(path)
    return path
