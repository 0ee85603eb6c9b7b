"""A changed address never goes out with the old directions."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.output import route_sheets
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import square, write_book
from tests.planned import type_in

OLD = ("47.111", "9.511")


@pytest.fixture(params=["estimate", "typed times"])
def day(request, tmp_path):
    settings = {"Default service (min)": 20, "Plan date": "2099-03-02", "Effort": "quick", "Managers": "m@example.com"}
    tabs = {
        "Customers": [
            ["ID", "Name", "Address", "Town", "Postcode", "Latitude", "Longitude"],
            ["A", "Alice", "2 High Street", "Upton", "1000", 47.11111, 9.51111],
            ["B", "Bob", "3 Low Street", "Upton", "1000", 47.12, 9.52],
        ],
        "Depots": [["ID", "Latitude", "Longitude"], ["D", 47.1, 9.5]],
        "Teams": [["ID", "Depot", "Email"], ["T", "D", "t@example.com"]],
        "Settings": [["Setting", "Value"], *settings.items()],
    }
    if request.param == "estimate":
        tabs["Settings"].append(["Road source", "estimate"])
    else:
        tabs["Travel times"] = square(["D", "A", "B"])
    return write_book(tmp_path / "day.xlsx", tabs)


@pytest.fixture
def do(day, mdvrp_xl):
    def run(command, *flags):
        result = mdvrp_xl(command, day, *flags)
        assert result.returncode == 0, result.stderr

    return run


@pytest.fixture
def outgoing(day, monkeypatch):
    """Gives all that the mail holds: its text, the attachments' raw XML, and what their QR codes say."""
    codes, draw = [], route_sheets.qr_code
    monkeypatch.setattr(route_sheets, "qr_code", lambda url: codes.append(url) or draw(url))

    def read():
        codes.clear()
        texts = []
        for message in prepare(PlannerBook(day), again=True).messages:
            with ZipFile(BytesIO(message.attachment())) as file:
                texts += [file.read(name).decode("latin-1") for name in file.namelist() if "media" not in name]
            texts += [message.body.text, message.body.html]
        assert codes
        return " ".join((*texts, *codes))

    return read


def import_text(day, text):
    day.with_suffix(".csv").write_text(text)
    import_file(day.with_suffix(".csv"), day)


def assert_goes_by_text(day, outgoing, destination):
    book = load_workbook(day)
    cells = {tab: [cell for row in book[tab].rows for cell in row if cell.value] for tab in book.sheetnames}
    printed = " ".join(f"{cell.value} {cell.hyperlink and cell.hyperlink.target}" for cell in cells["Route sheets"])
    for text in (outgoing(), printed):
        assert f"destination={destination}" in text and "destination=47.120000,9.520000" in text
        assert [degrees for degrees in OLD if degrees in text] == []
    assert any("drive times of the old one: A." in str(cell.value) for cell in cells["Summary"])
    assert any("drive times are those of the old address" in str(cell.value) for cell in cells["Checks"])


@pytest.mark.parametrize("was_planned", [False, True])
@pytest.mark.parametrize("coordinates", [("", ""), (",Latitude,Longitude", ",47.11111,9.51111")])
def test_an_imported_address(day, do, outgoing, was_planned, coordinates):
    if was_planned:
        do("run")
    import_text(day, "ID,Name,Address{}\nA,Alice,9 Far Lane{}\n".format(*coordinates) + "B,Bob,3 Low Street\n")
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far%20Lane")


@pytest.mark.parametrize(
    ("cell", "destination"),
    [({"C2": "9 Far Lane"}, "9%20Far"), ({"D2": "Downton"}, "2%20High"), ({"E2": "2000"}, "2%20High")],
)
def test_a_typed_address_until_its_coordinates_are_changed(day, do, outgoing, cell, destination):
    do("run")
    deliver(prepare(PlannerBook(day)))
    type_in(day, "Customers", **cell)
    for command in (("check", "--routes"), ("run",), ("replan", "--at", "07:00")):
        do(*command)
        assert_goes_by_text(day, outgoing, destination)
    deliver(prepare(PlannerBook(day)))
    type_in(day, "Customers", F2=47.13)
    do("run")
    assert prepare(PlannerBook(day)).messages[0].revision.number == 2
    assert "destination=47.130000,9.511110" in outgoing() and "old one" not in outgoing()


def test_one_typed_after_an_import_and_before_any_plan(day, do, outgoing):
    import_text(day, "ID,Name,Phone\nA,Alice,0123\nB,Bob,0124\n")
    type_in(day, "Customers", C2="9 Far Lane")
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far")


@pytest.mark.parametrize("cleared", [["C2"], ["C2", "D2", "E2"]])
def test_one_that_is_cleared_first_and_typed_after_the_next_plan(day, do, outgoing, cleared):
    do("run")
    type_in(day, "Customers", **dict.fromkeys(cleared))
    do("run")
    type_in(day, "Customers", C2="9 Far Lane")
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far")


def test_it_holds_on_a_later_day(day, do, outgoing):
    do("run")
    type_in(day, "Customers", C2="9 Far Lane", H1="Status", H2="Failed", H3="Failed")
    do("next-day", "--output", later := day.with_name("later.xlsx"))
    later.replace(day)
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far")


def test_it_holds_for_a_job_that_was_closed_and_comes_back(day, do, outgoing):
    do("run")
    type_in(day, "Customers", C2="9 Far Lane", H1="Status", H2="Done", H3="Failed")
    do("next-day", "--output", later := day.with_name("later.xlsx"))
    later.replace(day)
    do("run")
    again = {"A3": "A", "B3": "Alice", "C3": "9 Far Lane", "F3": 47.11111, "G3": 9.51111}
    column = load_workbook(day)["Customers"].cell(1, load_workbook(day)["Customers"].max_column + 1).column_letter
    type_in(day, "Customers", **again, **{f"{column}1": "Visit date", f"{column}3": "2099-03-03"})
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far")


@pytest.mark.parametrize("day", ["estimate"], indirect=True)
def test_one_typed_after_the_travel_times_were_found(day, do, outgoing):
    do("matrix")
    type_in(day, "Customers", C2="9 Far Lane")
    do("run")
    assert_goes_by_text(day, outgoing, "9%20Far")
