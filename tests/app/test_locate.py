"""Addresses in the workbook. A table stands in for the map's index, and straight lines for its roads."""

import pytest
from openpyxl import load_workbook
from openpyxl.workbook.protection import WorkbookProtection

from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.draft import drafted, save_draft
from mdvrp_xl.app.import_ import import_file
from mdvrp_xl.app.locate import locate_addresses
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.geocoding import addresses
from mdvrp_xl.geocoding.addresses import AddressMatch
from mdvrp_xl.geocoding.memory import CorrectedAddresses, PostalAddress
from mdvrp_xl.mail.content import route_body
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.presentation.stops import map_link, whole_address
from mdvrp_xl.review.report import review
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.fingerprint import fingerprint
from mdvrp_xl.workbook.record.migrations import as_fingerprinted
from mdvrp_xl.workbook.record.plan import PlanRecord
from tests.books import square, write_book

ASSUMING = {"Plan date": "2015-03-02", "Unreported jobs": "done"}
MAP = {
    "1 Depot Road": [((47.10, 9.50), "house", "")],
    "2 High Street": [((47.11, 9.51), "house", "")],
    "3 Low Street": [((47.12, 9.52), "street", "")],
    "9 Far Lane": [((47.20, 9.55), "house", "")],
    "4 Mill Lane": [((47.13, 9.53), "house", "4 Mill Lane, Upton"), ((47.14, 9.54), "house", "4 Mill Lane, Downton")],
}
HEADER = ["ID", "Address", "Town", "Latitude", "Longitude", "Service (min)"]


@pytest.fixture(autouse=True)
def made_up_map(monkeypatch):
    class Index:
        def find(self, address, town, postcode):
            return tuple(AddressMatch(*match) for match in MAP.get(address.split(" http")[0], ()))

    monkeypatch.setattr(addresses, "open_index", lambda map_file, on_progress: Index())
    monkeypatch.setattr(Source, "start", lambda self, on_progress: None)


def book_with(tmp_path, *more, source="region.osm.pbf", skip="No", settings=(), **tabs):
    jobs = [["A", "2 High Street", "Upton"], ["B", "3 Low Street", "Upton"], *more]
    usual = {"Road source": source, "Skip bad rows": skip, "Default service (min)": 20, "Plan date": "2099-03-02"}
    own = {
        "Customers": [HEADER, *jobs],
        "Depots": [["ID", "Address"], ["D", "1 Depot Road"]],
        "Teams": [["ID", "Depot"], ["T", "D"]],
        "Settings": [["Setting", "Value"], *(usual | dict(settings)).items()],
    }
    return write_book(tmp_path / "day.xlsx", own | tabs)


def plan(path):
    """As Plan day stores it, with the jobs in the order of their rows."""

    def make(file):
        day, edits = load_day(file)
        return drafted(read_planned_tabs(file), review(day, (tuple(range(len(day.problem.customers))),), ()), edits)

    return save_draft(path, None, make).report


def rows(path, tab="Customers"):
    header, *values = load_workbook(path)[tab].values
    return {row[header.index("ID")]: dict(zip(header, row, strict=True)) for row in values if any(row)}


def where(path, job, tab="Customers"):
    return tuple(rows(path, tab)[job].get(name) for name in ("Latitude", "Longitude", "Located"))


def type_in(path, tab="Customers", **cells):
    book = load_workbook(path)
    for cell, value in cells.items():
        book[tab][cell] = value
    book.save(path)


def tomorrow(path, **options):
    return write_next_day(path, path.with_stem(path.stem + "+"), **options)[1].path


def import_text(path, text):
    path.with_suffix(".csv").write_text(text)
    import_file(path.with_suffix(".csv"), path)


def flagged(report):
    return [warning.cell for warning in report.warnings if "has changed, but its coordinates" in warning.message]


def test_locate_stores_what_it_finds_and_asks_about_the_rest(tmp_path):
    path = book_with(tmp_path, ["C", "4 Mill Lane"], ["E", "5 Nowhere"], ["F", "2 High Street", None, 47.5, 9.5])
    two, unknown = locate_addresses(path).warnings
    assert [where(path, job) for job in "AB"] == [(47.11, 9.51, "house"), (47.12, 9.52, "street")]
    assert [where(path, job) for job in "CEF"] == [(None, None, None)] * 2 + [(47.5, 9.5, None)]
    assert where(path, "D", "Depots") == (47.10, 9.50, "house")
    assert (two.cell, unknown.cell) == ("B4", "B5")
    assert "Upton (47.130000, 9.530000) or 4 Mill Lane, Downton (47.140000, 9.540000)" in two.message
    assert locate_addresses(path).saved is None


def test_a_plan_stores_positions_and_matches_the_saved_workbook(tmp_path):
    path = book_with(tmp_path, settings=ASSUMING)
    before = path.read_bytes()
    assert len(check_workbook(PlannerBook(path)).day.problem.customers) == 2
    assert path.read_bytes() == before
    plan(path)
    current = load_current_plan(PlannerBook(path))
    assert not current.inputs_changed
    assert not {edit.tab for edit in current.edits} & {"Customers", "Depots"}
    assert Preview(current.tabs.book, current.edits).record.addresses == current.tabs.book.record.addresses
    past = rows(tomorrow(path), "Visit history")["B"]
    assert (past["Assumed"], past["Town"], past["Located"]) == ("Yes", "Upton", "street")


def test_located_and_status_get_a_new_column_each(tmp_path):
    path = book_with(tmp_path, source="estimate", Depots=[["ID", "Coordinates"], ["D", "47.1, 9.5"]])
    type_in(path, D2=47.11, E2=9.51, D3=47.12, E3=9.52)
    plan(path)
    routes = load_workbook(path)["Routes"]
    status = next(cell for row in routes for cell in row if cell.value == "Status")
    type_in(path, "Routes", **{status.offset(1).coordinate: "Done"})
    type_in(path, "Settings", B2="region.osm.pbf")
    type_in(path, A4="C", B4="9 Far Lane")
    plan(path)
    assert (rows(path)["A"]["Status"], rows(path)["C"]["Located"]) == ("Done", "house")


def test_an_unknown_address_stops_a_plan_unless_it_is_skipped_or_not_for_today(tmp_path):
    path = book_with(tmp_path, ["C", "5 Nowhere"])
    with pytest.raises(InputError, match=r'Customers!B4: The address of C, "5 Nowhere", is not on the map'):
        plan(path)
    type_in(path, G1="Status", G4="On hold")
    assert not plan(path).unserved
    path = book_with(tmp_path, ["C", "5 Nowhere"], skip="Yes")
    assert [job.id for job in plan(path).unserved] == ["C"]
    assert not load_current_plan(PlannerBook(path)).inputs_changed


def test_rows_with_typed_times_need_no_position(tmp_path):
    path = book_with(tmp_path, ["C", "5 Nowhere"], **{"Travel times": square(list("DABC"))})
    assert not plan(path).warnings
    assert where(path, "A") == (None, None, None)
    assert not PlannerBook(path).record.addresses.learns


@pytest.mark.parametrize("address", ["3 Low Street", "4 Mill Lane", "5 Nowhere"])
@pytest.mark.parametrize("skip", ["Yes", "No"])
def test_a_correction_serves_the_next_ticket_on_another_day(tmp_path, address, skip):
    path = book_with(tmp_path, ["C", address, "Downton"], skip=skip)
    if skip == "Yes" or address == "3 Low Street":
        plan(path)
    type_in(path, D4=47.15, E4=9.56)
    plan(path)
    assert where(path, "C") == (47.15, 9.56, None)
    path = tomorrow(path)
    type_in(path, A2="N", B2=f" {address.upper().replace(' ', '  ')}", C2="downton")
    plan(path)
    assert where(path, "N") == (47.15, 9.56, None)


def test_coordinates_from_an_export_are_no_corrections(tmp_path):
    path = book_with(tmp_path, skip="Yes")
    plan(path)
    import_text(path, "ID,Address,Town,Latitude,Longitude\nB,3 Low Street,Upton,47.3,9.6\nC,5 Nowhere,Upton,47.3,9.5\n")
    assert where(path, "B") == (47.3, 9.6, None)
    import_text(path, "ID,Address,Town\nN,3 Low Street,Upton\nM,5 Nowhere,Upton\n")
    assert [job.id for job in plan(path).unserved] == ["M"]
    assert where(path, "N") == (47.12, 9.52, "street")


def test_a_changed_address_is_located_again_and_its_times_follow(tmp_path):
    path = book_with(tmp_path)
    before = plan(path).day.problem.travel[0, 1]
    type_in(path, B2="9 Far Lane")
    assert plan(path).day.problem.travel[0, 1] > 3 * before
    assert where(path, "A") == (47.20, 9.55, "house")
    type_in(path, B2="5 Nowhere")
    with pytest.raises(InputError, match="5 Nowhere"):
        store_travel_times(path)


def test_other_tickets_pasted_beside_found_coordinates_are_located_again(tmp_path):
    path = book_with(tmp_path)
    plan(path)
    type_in(path, A2="B", B2="3 Low Street", A3="N", B3="9 Far Lane")
    plan(path)
    assert [where(path, job) for job in "BN"] == [(47.12, 9.52, "street"), (47.20, 9.55, "house")]


@pytest.mark.parametrize("by_import", [False, True])
def test_given_coordinates_are_flagged_until_they_follow_their_address(tmp_path, by_import):
    path = book_with(tmp_path, source="estimate", Depots=[["ID", "Coordinates"], ["D", "47.1, 9.5"]])
    type_in(path, D2=47.11, E2=9.51, D3=47.12, E3=9.52)
    if by_import:
        import_text(path, "ID,Address\nA,9 Far Lane\n")
    else:
        assert not flagged(plan(path))
        type_in(path, B2="9 Far Lane", B3="3  LOW street")
    assert flagged(plan(path)) == flagged(plan(path)) == ["B2"]
    path = tomorrow(path, only_done=True)
    assert flagged(plan(path)) == ["B2"]
    type_in(path, D2=47.2)
    assert not flagged(plan(path))


def test_a_protected_workbook_takes_an_import_without_the_hidden_tab(tmp_path):
    book = load_workbook(path := book_with(tmp_path))
    book.security = WorkbookProtection(lockStructure=True)
    book.save(path)
    import_text(path, "ID,Address,Latitude,Longitude\nC,9 Far Lane,47.3,9.6\n")
    assert where(path, "C") == (47.3, 9.6, None)


def test_a_formula_in_the_coordinates_is_kept(tmp_path):
    path = book_with(tmp_path)
    type_in(path, D2='=""', E2='=""')
    locate_addresses(path)
    assert rows(path)["A"]["Latitude"] == '=""'


def test_the_corrections_longest_out_of_use_make_way(monkeypatch):
    monkeypatch.setattr("mdvrp_xl.geocoding.memory.MOST_CORRECTIONS", 2)
    corrections, (a, b, c) = CorrectedAddresses(), (PostalAddress(f"{n} High Street", "Upton", "9490") for n in "123")
    corrections.add(a, (1, 1))
    corrections.add(b, (2, 2))
    assert corrections.use(a._replace(postcode="")) == (1, 1)
    corrections.add(c, (3, 3))
    assert [corrections.use(at) for at in (a, b, c, c._replace(town="Downton"))] == [(1, 1), None, (3, 3), None]


def test_the_team_hears_what_was_found(tmp_path):
    path = book_with(tmp_path)
    report = plan(path)
    house, street = report.day.problem.customers
    assert map_link(house).endswith("47.110000,9.510000")
    assert map_link(street).endswith("3%20Low%20Street%2C%20Upton")
    sheet = [value for row in load_workbook(path)["Route sheets"].values for value in row]
    assert {"2 High Street, Upton", "3 Low Street, Upton\n(Only the street was found)"} <= set(sheet)
    assert "Only the street was found" in route_body(report, report.schedules[0]).text


@pytest.mark.parametrize(
    ("address", "whole"),
    [("1 Upton Road", "1 Upton Road, 9490 Upton"), ("1 Main St, 9490 UPTON", None), ("", "9490 Upton")],
)
def test_the_whole_address_names_its_town_once(address, whole):
    assert whole_address(Customer("A", 1, address=address, town="Upton", postcode="9490")) == (whole or address)


def test_a_town_counts_in_the_fingerprint_of_new_plans_only(tmp_path):
    path = book_with(tmp_path, source="", **{"Travel times": square(list("DAB"))})
    with_town = load_day(PlannerBook(path)).day
    type_in(path, C1="Ours")
    without = load_day(PlannerBook(path)).day
    in_format_1 = as_fingerprinted(with_town, PlanRecord.model_construct(is_format_1=True))
    assert fingerprint(with_town) != fingerprint(without) == fingerprint(in_format_1)


@pytest.mark.parametrize(("cell", "text"), [("D3", ""), ("G3", ""), ("B3", "3 Low Street ")])
def test_a_pasted_map_link_beats_found_coordinates(tmp_path, cell, text):
    path = book_with(tmp_path)
    type_in(path, G1="Coordinates")
    plan(path)
    type_in(path, **{cell: f"{text}https://www.google.com/maps?q=47.15,9.56"})
    for _ in range(2):
        job = plan(path).day.problem.customers[1]
        assert (job.position, job.located) == ((47.15, 9.56), None)


def test_a_home_is_found_by_its_address(tmp_path):
    teams, places = [["ID", "Depot", "Start at"], ["T", "D", "H"]], [["ID", "Address"], ["H", "9 Far Lane"]]
    path = book_with(tmp_path, Teams=teams, Places=places)
    problem = plan(path).day.problem
    assert problem.depots[problem.teams[0].start_node].position == (47.20, 9.55)
    assert rows(path, "Places")["H"]["Latitude"] == 47.20


def test_an_older_workbooks_own_places_get_no_coordinates(tmp_path):
    path = book_with(tmp_path, Places=[["ID", "Address"], ["H", "9 Far Lane"]])
    locate_addresses(path)
    assert rows(path, "Places") == {"H": {"ID": "H", "Address": "9 Far Lane"}}
