import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mdvrp_xl.geocoding.addresses import open_index
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.system import cache
from tests.maps import MadeUpMap


def saved_map(path, street="Mill Lane"):
    world = MadeUpMap()
    world.street(street, (0, 0), [4])
    return world.save(path)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "root", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "addresses"


@pytest.fixture
def map_file(tmp_path, folder):
    return saved_map(tmp_path / "région.osm.pbf")


def is_built(map_file, address="4 Mill Lane"):
    steps = []
    assert open_index(map_file, steps.append).find(address)
    return any(step.text.startswith("Preparing") for step in steps)


def test_the_index_is_built_once_for_each_edition_of_the_map(map_file, folder):
    assert [is_built(map_file), is_built(map_file)] == [True, False]
    assert is_built(saved_map(map_file, "Orchard Close"), "4 Orchard Close")
    assert len(list(folder.glob("*.npz"))) == 1


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-99], lambda data: data.replace(b"Mill", b"Hill")]
)
def test_a_damaged_index_is_built_again(map_file, folder, damage):
    open_index(map_file)
    (saved,) = folder.glob("*.npz")
    saved.write_bytes(damage(saved.read_bytes()))
    assert [is_built(map_file), is_built(map_file)] == [True, False]


def test_of_two_runs_at_once_one_builds(map_file):
    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(is_built, [map_file] * 2)) == [False, True]


def test_a_file_that_is_no_good_map_is_named(map_file):
    map_file.write_bytes(map_file.read_bytes()[:-20])
    with pytest.raises(InputError, match=r"région\.osm\.pbf cannot be read"):
        open_index(map_file)
    with pytest.raises(InputError, match="no named streets"):
        open_index(MadeUpMap().save(map_file))
    map_file.write_text("<html>")
    with pytest.raises(InputError, match="not an OpenStreetMap file"):
        open_index(map_file)


def test_a_missing_extra_is_named(map_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "rapidfuzz", None)
    with pytest.raises(PlannerError, match="maps extra"):
        open_index(map_file)
