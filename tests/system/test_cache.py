import os
import time

import numpy as np
import pytest

from mdvrp_xl.model.units import DAY
from mdvrp_xl.system import cache
from mdvrp_xl.system.cache import Cache


@pytest.fixture(autouse=True)
def _own_root(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "root", lambda: tmp_path / "cache")


@pytest.fixture
def file(tmp_path):
    (file := tmp_path / "region.osm.pbf").write_text("roads")
    return file


def kept(edition):
    return [cache.load(entry, lambda arrays: int(arrays["n"].sum())) for entry in edition.entries()]


def keep(edition, *numbers):
    for n in numbers:
        edition.save(f"-{n}", {"n": np.ones(n, np.uint8)})
        os.utime(edition.entry(f"-{n}"), (n, n))


def test_a_changed_file_is_a_new_edition_which_replaces_the_old_and_no_other(file):
    tables = Cache("tables")
    keep(other := tables.of_server("http://osrm.invalid"), 5)
    keep(old := tables.of_file(file), 1, 2)
    assert kept(tables.of_file(file)) == [2, 1] and kept(tables.of_file(file, "another format")) == []
    file.write_text("more roads")
    keep(new := tables.of_file(file), 3)
    assert (kept(old), kept(new), kept(other)) == ([], [3], [5])


def test_a_servers_entries_expire_with_the_first_even_if_that_has_made_way(monkeypatch):
    tables, start, seen = Cache("tables", most_entries=1), time.time(), []
    for days in (0, 1, cache.SERVER_DAYS - 1, cache.SERVER_DAYS, -1):  # The last is a clock that was put back.
        monkeypatch.setattr(time, "time", lambda days=days: start + days * DAY)
        seen.append(kept(edition := tables.of_server("http://osrm.invalid")))
        keep(edition, len(seen))
    assert seen == [[], [1], [2], [], []]


@pytest.mark.parametrize("limit", [{"most_entries": 2}, {"most_bytes": 3000}])
def test_the_oldest_entries_make_way(file, limit):
    keep(edition := Cache("tables", **limit).of_file(file), 1001, 1002, 1003)
    assert kept(edition) == [1003, 1002]


def test_a_damaged_entry_is_none_and_goes(file):
    keep(edition := Cache("tables").of_file(file), 50)
    edition.entry("-50").write_bytes(edition.entry("-50").read_bytes().replace(b"\1\1\1", b"\1\2\1"))
    assert kept(edition) == [None] and kept(edition) == []


def test_a_failed_write_leaves_nothing_and_that_of_a_killed_run_goes_after_a_day(file):
    edition = Cache("graphs").of_file(file)
    for name, age in (("draft-killed", 2 * DAY), ("draft-running", 0)):
        (edition.cache.folder / name).mkdir(parents=True)
        os.utime(edition.cache.folder / name, (time.time() - age,) * 2)
    with pytest.raises(MemoryError), edition.writing() as draft:
        draft.mkdir()
        raise MemoryError
    assert [entry.name for entry in edition.cache.folder.iterdir()] == ["draft-running"]


def test_of_two_folders_made_at_once_the_first_to_finish_stays(file):
    edition = Cache("graphs").of_file(file)
    with edition.writing() as slow, edition.writing() as quick:
        (slow / "slow").mkdir(parents=True)
        (quick / "quick").mkdir(parents=True)
    assert [part.name for part in edition.entry().iterdir()] == ["quick"]
