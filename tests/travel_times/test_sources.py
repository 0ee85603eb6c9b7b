import sys
from pathlib import Path

import numpy as np
import pytest

from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import no_progress
from mdvrp_xl.travel_times.sources.engine import ask_engine
from mdvrp_xl.travel_times.sources.estimate import estimate
from mdvrp_xl.travel_times.sources.positions import stray_faults
from mdvrp_xl.travel_times.sources.source import Source
from tests.engines import write_islands

POINTS = np.random.default_rng(1).uniform((36.2, 7.1), (36.7, 7.8), (60, 2))
STRAIGHT = straight_km(POINTS[:, None], POINTS)


def test_a_degree_of_latitude_is_111_km():
    assert straight_km(np.array([36.0, 7.0]), np.array([37.0, 7.0])) == pytest.approx(111.19, abs=0.01)


def test_estimates_follow_the_known_cells_despite_a_few_wrong_ones():
    truth = 6 + 2.5 * STRAIGHT
    known = np.full_like(truth, np.nan)
    known[:30, :30] = truth[:30, :30]
    known[0, 1:9], known[1, 2:9] = 900, np.inf
    minutes, km = estimate(POINTS, known, np.where(np.isnan(known), np.nan, 1.9 * STRAIGHT))
    assert np.median(np.abs(minutes / truth - 1)[30:]) < 0.02
    assert km == pytest.approx(1.9 * STRAIGHT)


def test_with_nothing_known_a_longer_line_is_a_longer_drive_at_a_likely_speed():
    minutes, km = (each[STRAIGHT > 0] for each in estimate(POINTS, STRAIGHT * np.nan, STRAIGHT * np.nan))
    assert (np.diff(minutes[STRAIGHT[STRAIGHT > 0].argsort()]) >= 0).all()
    assert (km > STRAIGHT[STRAIGHT > 0]).all() and (km / minutes * 60).min() > 20 and (km / minutes * 60).max() < 80


def test_a_far_depot_with_its_own_customers_is_no_stray():
    points = np.array([*POINTS[:6], (22.79, 5.52), (22.8, 5.6), (48.85, 2.35)])
    assert list(stray_faults(points, np.isin(np.arange(9), [0, 6]))) == [8]


def test_scattered_new_places_cost_little_more_than_their_own_pairs():
    class Counting:
        tile, asked = 7, 0

        def table(self, origins, destinations):
            assert max(len(origins), len(destinations)) <= self.tile
            self.asked += len(origins) * len(destinations)
            return (straight_km(origins[:, None], destinations),) * 2

    new, engine = np.arange(60) % 12 == 0, Counting()
    wanted = (new[:, None] | new) & (STRAIGHT > 0)
    assert ask_engine(engine, POINTS, wanted, no_progress)[0][wanted] == pytest.approx(STRAIGHT[wanted])
    assert engine.asked <= wanted.sum() + new.sum()


@pytest.mark.parametrize(
    ("text", "source"),
    [
        (" Estimate ", Source("estimate")),
        ("HTTP://127.0.0.1:5000", Source("osrm", "HTTP://127.0.0.1:5000")),
        ('"my maps/a.osm.pbf"', Source("map", str(Path("office", "my maps", "a.osm.pbf")))),
    ],
)
def test_the_setting_names_a_source(text, source):
    assert Source.named(text, Path("office")) == source


def test_an_unknown_source_is_bad_input():
    with pytest.raises(InputError, match="not understood"):
        Source.named("google", Path())


@pytest.mark.parametrize("text", [r"\\files.invalid\maps\a.osm.pbf", "//files.invalid/maps/a.osm.pbf"])
def test_a_workbook_may_not_name_a_map_on_another_computer(text):
    with pytest.raises(InputError, match="another computer"):
        Source.named(text, Path())


def test_a_map_that_is_absent_or_no_map_is_bad_input(tmp_path):
    path = tmp_path / "region.osm.pbf"
    with pytest.raises(InputError, match="no map file"):
        Source("map", str(path)).start(no_progress)
    path.write_text("<html>Not found</html>")
    with pytest.raises(InputError, match="not an OpenStreetMap file"):
        Source("map", str(path)).start(no_progress)


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "valhalla", None)
    with pytest.raises(PlannerError, match="maps extra"):
        Source("map", str(write_islands(tmp_path / "a.osm.pbf"))).start(no_progress)
