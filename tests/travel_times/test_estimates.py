import numpy as np
import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.travel_times.sources.estimate import estimate
from mdvrp_xl.travel_times.sources.positions import stray_faults
from tests.books import small_day, square, write_book
from tests.travel_times.test_matrix import add_customer, load_and_save, type_in

POINTS = np.random.default_rng(1).uniform((36.2, 7.1), (36.7, 7.8), (40, 2))
STRAIGHT = straight_km(POINTS[:, None], POINTS)
NOTHING = STRAIGHT * np.nan
LONDON = np.random.default_rng(2).uniform((51.3, -0.4), (51.7, 0.2), (20, 2)).tolist()
NORTH = [(52.48, -1.9), (53.48, -2.24), (55.95, -3.19), (57.15, -2.09)]


@pytest.mark.parametrize(
    "cells", [np.s_[0, 1], np.s_[:3, :3], np.s_[5], np.s_[:, 5:8], (np.arange(20), np.arange(20, 40))]
)
def test_typed_cells_and_rows_change_no_other_drive(cells):
    known = NOTHING.copy()
    known[cells] = known.T[cells] = 240
    assert np.array_equal(estimate(POINTS, known, known), estimate(POINTS, NOTHING, NOTHING))


@pytest.mark.parametrize("size", [5, 8, 30])
def test_a_table_sets_the_speed_despite_an_odd_pair(size):
    known = NOTHING.copy()
    known[:size, :size] = 3 * STRAIGHT[:size, :size]
    known[0, 1] = known[1, 0] = 240
    assert estimate(POINTS, known, NOTHING)[0] == pytest.approx(3 * STRAIGHT)


def test_one_place_beyond_a_ferry_does_not_slow_all_long_drives():
    points = np.array([(37.3, 7.4), *POINTS[1:]])
    straight, known = straight_km(points[:, None], points), NOTHING.copy()
    known[:12, :12] = 2 * straight[:12, :12]
    known[0, 1:12] = known[1:12, 0] = 900
    assert estimate(points, known, NOTHING)[0] == pytest.approx(2 * straight)


@pytest.mark.parametrize("has_table", [False, True])
def test_the_same_drive_is_estimated_alike_day_after_day(tmp_path, has_table):
    tabs = small_day() | {"Travel times": square(["D1", "D2", "C1", "C2", "C3", "C4"])}
    tabs["Settings"].append(["Road source", "estimate"])
    path = write_book(tmp_path / "day.xlsx", {n: rows for n, rows in tabs.items() if has_table or n != "Travel times"})
    drives = set()
    for morning in range(4):
        add_customer(path, f"N{morning}", None, 36.6, 7.6, 10)
        drives.add(int(load_and_save(path).problem.travel[0, -1]))
        if not has_table:
            type_in(path, "Travel times", **{f"B{4 + morning}": 240})
        book = load_workbook(path)
        book["Customers"].delete_rows(2)
        book.save(path)
    assert len(drives) == 1


def strays(*points, depots=(0,)):
    faults = stray_faults(np.array(points), np.isin(np.arange(len(points)), depots))
    return {index: fault(name="C1") for index, fault in faults.items()}


def test_customers_from_london_to_aberdeen_are_accepted():
    assert not strays(*LONDON, *NORTH)
    assert not strays(*LONDON, *[(57.15 + n / 100, -2.1) for n in range(6)])


@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_swapped_positions_are_refused_even_together(count):
    faults = strays(*LONDON, *NORTH, *[point[::-1] for point in LONDON[:count]], depots=(0, 25))
    assert list(faults) == list(range(24, 24 + count)) and all("swapped" in fault for fault in faults.values())


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("latitude", [15.5, -51.5, 57.5])
def test_mistyped_positions_are_refused_even_together(count, latitude):
    faults = strays(*LONDON, *[(latitude, n / 100) for n in range(count)])
    assert list(faults) == list(range(20, 20 + count)) and all("Check its" in fault for fault in faults.values())


def test_a_swap_is_seen_where_latitude_and_longitude_are_alike():
    assert list(strays(*[(39 + n / 100, 35) for n in range(9)], (38, 36), (35, 39))) == [10]


@pytest.mark.parametrize(("label", "warnings"), [("NorthVale", 1), ("Harbour", 0)])
def test_a_misspelt_label_is_named_before_it_passes_for_a_new_place(tmp_path, label, warnings):
    tabs = small_day() | {"Travel times": square(["D1", "D2", "C1", "C2", "C3", "C4", label])}
    tabs["Settings"].append(["Road source", "estimate"])
    path = write_book(tmp_path / "day.xlsx", tabs)
    add_customer(path, "North Vale", None, 36.6, 7.6, 10)
    told = [warning.message for warning in store_travel_times(path)[0].warnings]
    assert sum(f'"North Vale" is not in Travel times, which has "{label}"' in each for each in told) == warnings
