from tests.books import small_day, write_book


def without_times(folder):
    return write_book(folder / "day.xlsx", small_day() | {"Travel times": []})


def test_estimates_make_a_workbook_ready_to_plan(mdvrp_xl, tmp_path):
    path = without_times(tmp_path)
    assert mdvrp_xl("check", path).returncode == 2
    done = mdvrp_xl("matrix", path, "--estimate")
    assert done.returncode == 0 and done.stdout.startswith("Estimated 30 travel times and 30 distances.")
    assert mdvrp_xl("check", path).returncode == 0


def test_output_leaves_the_workbook_as_it_is(mdvrp_xl, tmp_path):
    path = without_times(tmp_path)
    before = path.read_bytes()
    assert mdvrp_xl("matrix", path, "--estimate", "--output", tmp_path / "filled.xlsx").returncode == 0
    assert path.read_bytes() == before and mdvrp_xl("check", tmp_path / "filled.xlsx").returncode == 0


def test_two_sources_or_none_are_bad_usage(mdvrp_xl, tmp_path):
    path = without_times(tmp_path)
    before = path.read_bytes()
    both, none = mdvrp_xl("matrix", path, "--estimate", "--map", "a.osm.pbf"), mdvrp_xl("matrix", path)
    assert (both.returncode, none.returncode) == (2, 2)
    assert "only one" in both.stderr and "Road source" in none.stderr and "--map or --osrm" in none.stderr
    assert path.read_bytes() == before
