import subprocess
import sys
from datetime import date, time

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.units import HOUR, NEVER
from mdvrp_xl.workbook.reader import read_day, read_lists, with_done_rows
from mdvrp_xl.workbook.reader.input_book import open_book
from tests.books import small_day, write_book
from tests.outside import ROOT
from tests.workbook.reader.days import by_place


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "day.xlsx", small_day())


@pytest.fixture
def export(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "tickets.csv").write_bytes(text.encode(encoding))
        return tmp_path / "tickets.csv"

    return write


def customers(path):
    with open_book(path) as book:
        lists = read_lists(book, {"default_service": 0}, with_done_rows(read_lists(book)))
    assert lists.log.errors == []
    return {customer.id: customer for customer in lists.customers}


def refusal(source, book, **options):
    before = book.read_bytes()
    with pytest.raises(InputError) as caught:
        import_file(source, book, **options)
    assert book.read_bytes() == before
    return by_place(caught.value.findings)


def test_tickets_are_merged_by_id(book, export):
    before = customers(book)
    source = export(
        "Export du matin\r\nN° ticket;Client;Durée (h);Urgent;Échéance;Au plus tard;GPS;Agent\r\n"
        "c2;;1,5;oui;;;;Ali\r\nC3;Clinic;;;;;;\r\n"
        '00123;"=1+1; ""a""\nb";0,25;non;30/03/2026;14h;36,5 7,25;Ali\r\n'
    )
    imported = import_file(source, book)
    after = customers(book)
    assert imported.summary == ("Customers: 1 added, 1 updated, 1 unchanged.",)
    assert "not imported: Agent" in imported.warnings[0].message
    assert list(after) == ["C1", "C2", "C3", "C4", "00123"]
    assert all(after[name] == before[name] for name in ("C1", "C3", "C4"))
    old, new = after["C2"], after["00123"]
    assert (old.name, old.service, old.priority, old.position) == ("School", 5400, True, (36.45, 7.47))
    assert (new.name, new.service, new.due, new.latest) == ('=1+1; "a"\nb', 900, date(2026, 3, 30), 14 * HOUR)
    assert new.position == (36.5, 7.25)
    assert load_workbook(book)["Customers"]["B6"].data_type == "s"

    once = book.read_bytes()
    assert import_file(source, book).summary == ("Customers: 0 added, 0 updated, 3 unchanged.",)
    assert book.read_bytes() == once


@pytest.mark.parametrize("separator", ",;\t|")
def test_any_usual_separator(book, export, separator):
    import_file(export(f'ID{separator}Name\nN1{separator}"a, b; c"\nN2{separator}d'), book)
    assert [c.name for c in customers(book).values()][-2:] == ["a, b; c", "d"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Café مخبزة", "utf-8-sig"),
        ("Café مخبزة", "utf-16"),
        ("Piekarnia Żak, Łódź", "cp1250"),
    ],
)
def test_any_usual_encoding_and_a_guess_is_owned_up_to(book, export, name, encoding):
    imported = import_file(export(f"sep=;\nID;Name\nN1;{name}\n", encoding), book)
    assert customers(book)["N1"].name == name
    assert bool(imported.warnings) != encoding.startswith("utf")


def test_text_may_be_padded_with_nuls_but_a_binary_file_is_refused(book, export):
    assert "neither CSV" in refusal(export("SQLite format 3\0\nID\nN1"), book)[""]
    import_file(export("ID,Name,Priority\nN1,Bakery\0\0,Yes\0\n"), book)
    assert (customers(book)["N1"].name, customers(book)["N1"].priority) == ("Bakery", True)


def test_a_number_in_doubt_is_read_once_it_is_typed_as_the_message_says(book, export):
    assert "Type 12500 or 12,5000 " in refusal(export("ID;Load\nN1;12,500"), book)["tickets.csv!B2"]
    import_file(export("ID;Load\nN1;12,5000"), book)
    assert customers(book)["N1"].load == 12.5


def test_the_encoding_can_be_named(book, export):
    source = export("ID,Name\nN1,Łódź", "cp1250")
    assert "not an encoding" in refusal(source, book, encoding="polish")[""]
    import_file(source, book, encoding="cp1250")
    assert customers(book)["N1"].name == "Łódź"


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("ID,Service,Due\nN1,long,\nN1,,\nN3,,01/02/2026", ["B2", "C4"]),
        ("ID,Address,Notes\nN1,5, High Street,ring", ["D2"]),
        ('ID,Name\nN1,ok\nN2,"open\nN3,lost', ["A3"]),
        ("Thing,Name\n1,a", ["A1"]),
        ("ID,Priorty\n1,yes", ["B1"]),
    ],
)
def test_faults_are_named_and_nothing_is_imported(book, export, text, places):
    assert list(refusal(export(text), book)) == [f"tickets.csv!{place}" for place in places]


def test_bad_rows_can_be_skipped_loudly(book, export):
    imported = import_file(export("ID,Priority\nN1,High\nN2,no"), book, skip_bad_rows=True)
    assert list(customers(book))[4:] == ["N2"]
    assert "PRIORITY" in by_place(imported.warnings)["tickets.csv!B2"]


def test_the_workbooks_own_headers_units_columns_and_totals_are_respected(tmp_path, export):
    tabs = small_day()
    tabs["Customers"] = [["Dossier", "Service (h)", "Agent", "Status"], [7, 1, None, "Done"], ["Total", 1]]
    tabs["Headers"] = [["Your header", "Means"], ["Dossier", "ID"], ["Mins", "Service"]]
    book = write_book(tmp_path / "day.xlsx", tabs)
    imported = import_file(export('Dossier,Mins,agent,Status\n"=""007""",30,Ali,open\nN1,45,NULL,'), book)
    rows = [[7, 0.5, "Ali", "Done"], ["Total", 1, None, None], ["N1", 0.75, None, None]]
    assert [list(row) for row in load_workbook(book)["Customers"].values][1:] == rows
    assert list(by_place(imported.warnings)) == ["Customers!A3"]
    assert "Still open in the export, but closed here: 7." in imported.news
    assert list(customers(book)) == ["7", "N1"]


def test_an_xlsx_export_and_the_choice_of_its_tab(book, tmp_path):
    tabs = {"Read me": [["Hello"]], "Monday": [["Ticket", "Earliest"], [41, time(9, 30)]]}
    import_file(write_book(tmp_path / "export.xlsx", tabs), book)
    assert customers(book)["41"].earliest == 9.5 * HOUR
    source = write_book(tmp_path / "export.xlsx", tabs | {"Tuesday": [["Ticket"], [42]]})
    assert "Name the tab" in refusal(source, book)[""]
    import_file(source, book, sheet="tuesday")
    assert "42" in customers(book)


def solver_book(path, names):
    header = [
        "Location ID", "Name", "Address", "Latitude (y)", "Longitude (x)", "Time window start", "Time window end",
        "Must be visited?", "Service time", "Pickup amount", "Delivery amount", "Profit",
    ]  # fmt: skip
    details = {
        "Yard": [time(0), time(23, 59), "Starting location", time(0), 0, 0],
        "Mill": [time(9), time(11), "Must be visited", time(0, 20), 0, 4],
        "Farm": [time(0), time(23, 59), "May be visited", time(0, 10), 0, 0],
        "Shop": [time(0), time(23, 59), "Don't visit", time(0, 10), 0, 0],
    }
    order = list(details)
    pairs = [[a, b, 10 * (a != b), time(0, (20 + order.index(a)) * (a != b))] for a in names for b in names]
    console = [[None, "Number of depots", 1], [None, "Distance / duration computation method", "Driving (miles)"]]
    locations = [[n, name, "1 Lane", 36 + n / 20, 7, *details[name], 0] for n, name in enumerate(names)]
    distances = [["From", "To", "Distance", "Duration"], *pairs]
    return write_book(
        path, {"VRP Solver Console": console, "1.Locations": [header, *locations], "2.Distances": distances}
    )


def test_a_spreadsheet_solver_workbook_fills_the_template_and_can_be_merged_again(tmp_path):
    book = tmp_path / "day.xlsx"
    create_workbook(book, False)
    import_file(solver_book(tmp_path / "vrp.xlsm", ["Yard", "Mill", "Shop"]), book)
    import_file(solver_book(tmp_path / "vrp.xlsm", ["Yard", "Farm", "Mill"]), book)
    edited = load_workbook(book)
    edited["Teams"]["A2"], edited["Teams"]["B2"] = "T1", "Yard"
    edited.save(book)
    problem = read_day(book).problem
    assert [depot.id for depot in problem.depots] == ["Yard"]
    assert [(c.id, c.priority, c.service, c.earliest, c.latest, c.load) for c in problem.customers] == [
        ("Mill", True, 1200, 9 * HOUR, 11 * HOUR - 1200, 4),
        ("Farm", False, 600, 0, NEVER, 0),
    ]
    assert (problem.travel // 60).tolist() == [[0, 20, 20], [21, 0, 21], [22, 22, 0]]
    assert problem.km[0, 1] == pytest.approx(16.093, abs=0.001)


def test_times_are_merged_as_excel_times_into_a_table_of_those(tmp_path):
    table = [["From", "Yard", "Mill"], ["Yard", time(0), time(0, 5)], ["Mill", time(0, 5), time(0)]]
    book = write_book(tmp_path / "day.xlsx", {"Customers": [["ID"]], "Depots": [["ID"]], "Travel times": table})
    import_file(solver_book(tmp_path / "vrp.xlsm", ["Yard", "Mill"]), book)
    assert load_workbook(book)["Travel times"]["C2"].value == time(0, 20)


def test_a_workbook_is_not_imported_into_itself(book):
    assert "itself" in refusal(book, book)[""]


def test_the_command_can_write_elsewhere(book, export, tmp_path):
    before, output = book.read_bytes(), tmp_path / "new.xlsx"
    command = [sys.executable, "-m", "mdvrp_xl", "import", export("ID\nN1"), book, "--output", output]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "1 added" in done.stderr
    assert (book.read_bytes(), "N1" in customers(output)) == (before, True)
