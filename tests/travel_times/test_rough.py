"""Rough drives, from coordinates and the drives that are known."""

import numpy as np
import pytest

from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.travel_times.rough import fill_gaps


def filled(truth, points, known):
    minutes = np.full(truth.shape, np.nan, np.float32)
    minutes[:known, :known] = truth[:known, :known]
    np.fill_diagonal(minutes, 0)
    fill_gaps(minutes, points)
    return minutes


@pytest.fixture
def points():
    return np.random.default_rng(1).uniform((47, 9), (47.3, 9.4), (150, 2))


def test_rough_drives_have_the_speed_of_the_known_ones(points):
    truth = 6 * straight_km(points[:, None], points) ** 0.9
    assert filled(truth, points, 40) == pytest.approx(truth, rel=0.01, abs=0.01)


def test_a_river_between_the_known_places_lies_between_their_neighbours_too(points):
    east = points[:, 1] > 9.2
    points[east, 1] += 0.1
    km, crosses = straight_km(points[:, None], points), east[:, None] != east
    truth = 2 * km + 40 * crosses
    alike, minutes = (km > 10) & (km < 20), filled(truth, points, 60)
    alike[:60, :60] = False
    assert minutes[alike & crosses].mean() - minutes[alike & ~crosses].mean() > 35


def test_a_closed_road_stays_closed_and_closes_no_other(points):
    truth = 2 * straight_km(points[:, None], points)
    truth[0, 1:] = np.inf
    assert np.isinf(filled(truth, points, 40)).sum() == 39


def test_with_nothing_known_every_drive_still_has_a_figure(points):
    points[-1] = np.nan
    minutes = filled(np.zeros((150, 150)), points, 0)
    assert minutes[-1, 0] == pytest.approx(np.median(minutes), rel=0.05)
    assert 25 < 60 * straight_km(points[0], points[1]) / minutes[0, 1] < 60
