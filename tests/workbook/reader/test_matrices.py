from datetime import timedelta

import numpy as np
import pytest

from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.workbook.reader import read_day, read_lists, read_matrices
from mdvrp_xl.workbook.reader.input_book import open_book
from tests.books import square
from tests.workbook.reader.days import LABELS, add_column, by_place, errors, essence, km, minutes, put

PAIRS = [(a, b) for a in LABELS for b in LABELS if a != b]


def in_another_order_with_more_places(tabs):
    rows = [[row[0], *row[:0:-1], "junk"] for row in tabs["Travel times"]]
    tabs["Travel times"] = [rows[0], ["old", -1], *rows[2:], rows[1]]


def with_a_blank_diagonal_and_corner(tabs):
    for index, row in enumerate(tabs["Travel times"]):
        row[index] = None


def with_names_beside_the_labels(tabs):
    rows = [[f"Site {row[0]}", *row] for row in tabs["Travel times"]]
    tabs["Travel times"] = [[None, None, *(f"Site {label}" for label in LABELS)], *rows]


def with_units_in_the_corners(tabs):
    tabs["Travel times"] = square(LABELS, lambda a, b: minutes(a, b) * 60)
    tabs["Distances"] = square(LABELS, lambda a, b: km(a, b) * 1000)
    put(tabs, "Travel times", "A1", "Seconds")
    put(tabs, "Distances", "A1", "From \\ To (m)")


def with_units_in_a_title_and_a_name(tabs):
    tabs["Travel times"] = [["Temps en heures"], *square(LABELS, lambda a, b: minutes(a, b) / 60)]
    del tabs["Distances"]
    tabs["Distances (miles)"] = square(LABELS, lambda a, b: km(a, b) / 1.609344)


def with_a_title_that_states_no_unit(tabs):
    tabs["Travel times"].insert(0, ["Driving during working hours"])


def with_a_corner_that_states_no_unit(tabs):
    put(tabs, "Travel times", "A1", "O/D")


def as_two_long_lists(tabs):
    for tab, figure in (("Travel times", minutes), ("Distances", km)):
        tabs[tab] = [["From", "To", "Value"], *([a, b, figure(a, b)] for a, b in PAIRS)]


def with_units_in_the_cells(tabs):
    tabs["Travel times"] = square(LABELS, lambda a, b: timedelta(minutes=minutes(a, b)))
    put(tabs, "Travel times", "C2", "6 min 30 s")
    tabs["Distances"] = square(LABELS, lambda a, b: f"{km(a, b)} km")


def as_one_long_list(tabs):
    del tabs["Distances"]
    rows = [[b, a, km(a, b) * 1000, minutes(a, b) * 60] for a, b in reversed(PAIRS)]
    tabs["Travel times"] = [["Routes"], ["To", "From", "distance_m", "Duration (s)"], *rows, rows[0]]


def as_one_long_list_on_distances(tabs):
    tabs["Travel times"] = [["From \\ To"]]
    tabs["Distances"] = [
        ["Origine", "Destination", "Km", "Durée"],
        *([a, b, km(a, b), minutes(a, b)] for a, b in PAIRS),
    ]


@pytest.mark.parametrize(
    "untidy",
    [
        in_another_order_with_more_places,
        with_a_blank_diagonal_and_corner,
        with_names_beside_the_labels,
        with_units_in_the_corners,
        with_units_in_a_title_and_a_name,
        with_a_title_that_states_no_unit,
        with_a_corner_that_states_no_unit,
        with_units_in_the_cells,
        as_two_long_lists,
        as_one_long_list,
        as_one_long_list_on_distances,
    ],
)
def test_gives_the_clean_day(tabs, save, clean, untidy):
    untidy(tabs)
    day = read_day(save(tabs))
    assert (essence(day), day.warnings) == (clean, ())


def test_a_huge_figure_is_no_road_and_other_bad_cells_are_listed_in_one_go(tabs, save):
    put(tabs, "Travel times", "E4", 2147483647)
    assert read_day(save(tabs)).problem.travel[2, 3] == NO_ROAD
    for cell, value in {"F4": None, "G4": -1, "D5": "#N/A", "D6": "far"}.items():
        put(tabs, "Travel times", cell, value)
    found = errors(save(tabs))
    assert list(found) == [f"Travel times!{cell}" for cell in ("F4", "G4", "D5", "D6")]
    for message, words in zip(found.values(), ("blank", "negative", "#N/A", '"far"'), strict=True):
        assert words in message


@pytest.mark.parametrize(("value", "seconds"), [("x", NO_ROAD), ("INF", NO_ROAD), (9999, NO_ROAD), (9998, 9998 * 120)])
def test_no_road_is_decided_before_the_travel_factor(tabs, save, value, seconds):
    put(tabs, "Travel times", "E4", value)
    assert read_day(save(tabs), {"travel_factor": 2}).problem.travel[2, 3] == seconds


def test_cells_that_the_day_does_not_need_are_never_errors(tabs, save):
    add_column(tabs, "Customers", "Status", None, None, None, "Done")
    tabs["Depots"].append(["D3"])
    for cell in ("C2", "G4", "D7", "D4"):
        put(tabs, "Travel times", cell, "#N/A")
    travel = read_day(save(tabs)).problem.travel
    assert (travel[0, 1], travel[2, 3], travel[3, 3], travel[3, 4]) == (NO_ROAD, NO_ROAD, 0, 13.5 * 60)


def test_customers_may_share_a_place(tabs, save):
    add_column(tabs, "Customers", "Place", None, "c1", "D1")
    tabs["Settings"] += [["Same place travel (min)", 2], ["Travel factor", "1,5"]]
    travel = read_day(save(tabs)).problem.travel
    assert (travel[2, 3], travel[3, 2], travel[3, 3], travel[0, 4]) == (120, 120, 0, 0)
    assert travel[3, 5] == travel[2, 5] == minutes("C1", "C4") * 90


def test_stop_time_is_added_once_for_each_place_and_not_for_the_drive_home(tabs, save):
    add_column(tabs, "Customers", "Place", None, "c1")
    put(tabs, "Travel times", "G4", "x")
    tabs["Settings"] += [["Same place travel (min)", 2], ["Travel factor", 2]]
    plain = read_day(save(tabs)).problem.travel
    tabs["Settings"].append(["Stop time (min)", 5])
    added = (read_day(save(tabs)).problem.travel - plain) // 60
    assert plain[2, 5] == NO_ROAD
    assert added[[0, 2, 4]].tolist() == [[0, 0, 5, 5, 5, 5], [0, 0, 0, 0, 5, 0], [0, 0, 5, 5, 0, 5]]


def numbered_day(customers, labels):
    return {
        "Customers": [["ID", "Service"], *([customer, 5] for customer in customers)],
        "Depots": [["ID"], [1]],
        "Teams": [["ID", "Depot"], ["T", "01"]],
        "Travel times": square(labels, lambda a, b: float(a) + float(b) / 10),
    }


def test_ids_match_as_numbers_or_as_text(save):
    problem = read_day(save(numbered_day(["007", 8.0, "9.0"], [9, "008", 7, "1"]))).problem
    assert [customer.id for customer in problem.customers] == ["007", "8", "9.0"]
    assert problem.travel[0].tolist() == [0, 102, 108, 114]


@pytest.mark.parametrize("customers", [[7, 1], [7, "007"]])
def test_two_ids_that_lead_to_one_label_are_refused(save, customers):
    assert "cannot tell" in errors(save(numbered_day(customers, [1, 7])))["Customers!A3"]


@pytest.mark.parametrize("other_half", [None, 0])
@pytest.mark.parametrize("upper", [True, False])
def test_one_triangle_is_mirrored_with_a_warning(tabs, save, upper, other_half):
    def both_ways(a, b):
        return minutes(*sorted((a, b)))

    tabs["Travel times"] = square(LABELS, both_ways)
    whole = essence(read_day(save(tabs)))
    half = square(LABELS, lambda a, b: both_ways(a, b) if (LABELS.index(a) < LABELS.index(b)) == upper else other_half)
    day = read_day(save(tabs | {"Travel times": half}))
    assert (essence(day), list(by_place(day.warnings))) == (whole, ["Travel times!A1"])


def test_faults_of_a_long_list_name_the_row_or_the_pair(tabs, save):
    rows = [[a, b, minutes(a, b)] for a, b in PAIRS if (a, b) != ("C4", "C3")]
    rows[1][2] = -3
    tabs["Travel times"] = [["From", "To", "Minutes"], *rows, ["D1", "C2", 99]]
    found = errors(save(tabs))
    assert list(found) == ["Travel times!C3", "Travel times!C31", "Travel times"]
    assert "Row 4 gives another figure" in found["Travel times!C31"]
    assert "From C4 to C3" in found["Travel times"]


def test_a_place_with_no_times_is_one_problem(tabs, save):
    tabs["Travel times"] = square(LABELS, lambda a, b: None if "C3" in (a, b) else 10)
    path = save(tabs)
    assert list(errors(path)) == ["Travel times!B6"]
    assert [row.id for row in read_day(path, {"skip_bad_rows": True}).bad_rows] == ["C3"]


def test_a_label_that_is_there_twice_is_refused(tabs, save):
    tabs["Travel times"].append(tabs["Travel times"][3])
    assert errors(save(tabs)) == {"Travel times!A8": '"C1" is also in A4. Keep one.'}


def test_an_empty_matrix_is_one_problem_even_when_skipping(tabs, save):
    tabs["Travel times"] = [["From \\ To"]]
    assert list(errors(save(tabs), overrides={"skip_bad_rows": True})) == ["Travel times!A1"]


def test_a_blank_distance_is_unknown_and_a_bad_one_is_an_error(tabs, save):
    put(tabs, "Distances", "E4", None)
    day = read_day(save(tabs))
    assert np.isnan(day.problem.km[2, 3])
    assert list(by_place(day.warnings)) == ["Distances!E4"]
    put(tabs, "Distances", "E4", -1)
    assert list(errors(save(tabs))) == ["Distances!E4"]
    assert read_day(save(tabs | {"Distances": [["From \\ To", *LABELS]]})).problem.km is None


@pytest.mark.parametrize("with_distances", [True, False])
@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_an_unstated_unit_shows_as_an_absurd_speed(tabs, save, factor, with_distances):
    tabs["Travel times"] = square(LABELS, lambda a, b: minutes(a, b) * factor)
    if not with_distances:
        del tabs["Distances"]
    assert "typical speed" in by_place(read_day(save(tabs)).warnings)["Travel times!A1"]


def test_one_impossible_drive_is_named(tabs, save):
    put(tabs, "Travel times", "E4", 0)
    assert "From C1 to C2" in by_place(read_day(save(tabs)).warnings)["Travel times!E4"]


def test_units_that_disagree_are_refused(tabs, save):
    put(tabs, "Travel times", "A1", "Minutes")
    tabs["Travel times"].insert(0, ["Times in seconds"])
    assert "different units" in errors(save(tabs))["Travel times!A2"]


def test_lists_and_matrices_can_be_read_before_the_gaps_are_filled(tabs, save):
    put(tabs, "Customers", "A5", "New")
    with open_book(save(tabs)) as book:
        lists = read_lists(book)
        times, _ = read_matrices(book, lists)
    assert (lists.sites[-1].label, lists.sites[-1].cell, times.address("C1", "C2")) == ("New", "A5", "E4")
    assert np.isnan(times.between(lists.labels)[2]).tolist() == [False] * 5 + [True]
