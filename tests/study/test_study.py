import numpy as np
import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.study import study_workbook
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.study.baselines import classical_mds, pam
from mdvrp_xl.study.design import experiments
from mdvrp_xl.study.tables import StudyResults, friedman, holm, kruskal_wallis, wilcoxon
from mdvrp_xl.study.trials import Measures, Trial, variant_of
from tests.books import small_day, write_book
from tests.problems import along_a_road, job, problem


def test_the_design_has_the_papers_numbers_of_runs():
    runs = {e.name: sum(trial.stages < 4 for trial in e.trials(10)) for e in experiments()}
    del runs["6"]  # The paper does not list its levels.
    assert runs == {"1": 150, "2": 60, "3a": 330, "3b": 300, "3c": 150, "3d": 200, "3e": 150, "4": 90, "5": 540}


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.5]) == pytest.approx([0.04, 0.09, 0.09, 0.5])


def test_exact_p_values():
    assert wilcoxon(range(10, 20), np.zeros(10)) == pytest.approx(2 / 1024)
    assert friedman([[1] * 10, [2] * 10, [3] * 10]) == pytest.approx(np.exp(-10))  # chi-squared 20 on 2 degrees
    assert kruskal_wallis([[1, 2], [3, 4], [5, 6]]) == pytest.approx(np.exp(-16 / 7))


def test_samples_that_do_not_differ_have_p_one():
    same = [5.0] * 4
    assert wilcoxon(same, same) == friedman([same] * 3) == kruskal_wallis([same] * 3) == 1


def test_pam_swaps_away_from_its_greedy_start():
    # The greedy start takes the point in the middle, which no best pair of medoids has.
    labels = pam(along_a_road(0, 1, 2, 9, 18, 19, 20).astype(float), 2)
    assert (labels == labels[0]).tolist() == [True] * 4 + [False] * 3


def test_mds_recovers_distances_in_a_plane():
    points = np.random.default_rng(1).random((8, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    found = classical_mds(distances)
    assert np.linalg.norm(found[:, None] - found, axis=2) == pytest.approx(distances)


def test_variants_are_nested_and_clustered_priority_stays_in_the_busiest_zone():
    day = problem([job(30, depot=int(n >= 8)) for n in range(20)], 5, depots=2)

    def ids(trial, priority=False):
        return {c.id for c in variant_of(day, trial).customers if c.priority or not priority}

    assert ids(Trial(size=0.25)) < ids(Trial(size=0.5))
    assert ids(Trial(priority=0.2), True) < ids(Trial(priority=0.5), True)
    assert [c.depot for c in variant_of(day, Trial(priority=0.3, clustered=True)).customers if c.priority] == [1] * 6


def test_tables_hold_means_and_corrected_p_values():
    (fourth,) = (experiment for experiment in experiments() if experiment.name == "4")
    coverage = {"free": 90, "depot": 80, "team": 90}
    results = {t: Measures(coverage[t.assignment] + t.seed, 0, 1, 100, 1) for t in fourth.trials(10)}
    means, _, tests, _ = StudyResults(results, 10).sheet(fourth).tables
    assert means.rows[0] == ("Small", 95.5, 85.5, 95.5, 95.5)
    assert tests.rows[0][1:4] == pytest.approx((9 * 2 / 1024, 1, 1))


@pytest.mark.slow
def test_a_tiny_study_writes_every_experiment(tmp_path):
    book = write_book(tmp_path / "day.xlsx", small_day())
    before = book.read_bytes()
    study = load_workbook(study_workbook(book, None, (), seeds=2, threads=2))
    assert study.sheetnames == ["About", *(f"Experiment {e.name}" for e in experiments()), "Runs"]
    assert all(sheet._charts for sheet in study.worksheets[1:-1])
    assert [cell.value for cell in study["Experiment 1"][6]] == ["Large", *[100] * 6]
    assert book.read_bytes() == before


@pytest.mark.parametrize(("output", "names"), [("day.xlsx", ()), ("study.csv", ()), ("study.xlsx", ("7",))])
def test_bad_usage_is_refused_before_any_run(tmp_path, output, names):
    with pytest.raises(InputError):
        study_workbook(write_book(tmp_path / "day.xlsx", small_day()), tmp_path / output, names, 2, 1)
