"""From the measures of all trials to the study's tables, with the paper's statistical tests.

Samples that do not differ at all, where SciPy has no answer, get p = 1.
"""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from mdvrp_xl.model.report import Cell, FigureSheet, FigureTable, Heading
from mdvrp_xl.study.design import Experiment, FactorGrid, noise_floor
from mdvrp_xl.study.trials import Measures, Trial

_HEADINGS = {
    "coverage": Heading("Coverage (%)", 1),
    "priority_missed": Heading("Priority customers missed", 1),
    "feasible": Heading("Seeds with all priority served", 0),
    "minutes": Heading("Travel and service (min)", 1),
    "routes": Heading("Teams used", 1),
    "silhouette": Heading("Silhouette", 3),
    "zoning_seconds": Heading("Stage 1 (s)", 3),
    "ant_seconds": Heading("Stage 2 (s)", 3),
    "exchange_seconds": Heading("Stage 3 (s)", 3),
}
_TESTED = "coverage", "minutes"
_P, _HOLM = Heading("p", 4), Heading("p, Holm", 4)


@dataclass(frozen=True)
class StudyResults:
    results: Mapping[Trial, Measures]
    seeds: int

    def sheet(self, experiment: Experiment) -> FigureSheet:
        sweeps = [grid for grid in experiment.grids if grid.test == "levels"]
        tables = [self._sensitivity(sweeps)] if sweeps else []
        for grid in experiment.grids:
            tables += [self._means(grid, measure) for measure in grid.measures]
            if grid.test == "paired":
                tables += [self._tests(grid, measure) for measure in _TESTED]
        title = f"{experiment.name}. {experiment.question}"
        return FigureSheet(f"Experiment {experiment.name}", title, (), tuple(tables))

    def runs(self) -> FigureSheet:
        factors = "Clustering", "Assignment", "Mechanisms", "Threshold", "Clustered"
        numbers = Heading("Size", 2), Heading("Priority", 2), Heading("Stages", 0), Heading("Seed", 0)
        rows = tuple(
            (
                *(t.clustering, t.assignment, t.mechanisms, t.threshold and "{} = {}".format(*t.threshold)),
                *("Yes" if t.clustered else "No", t.size, t.priority, t.stages, t.seed, *measures),
            )
            for t, measures in self.results.items()
        )
        headings = *map(Heading, factors), *numbers, *(_HEADINGS[field] for field in Measures._fields)
        table = FigureTable("Runs that experiments share are listed once", headings, rows)
        return FigureSheet("Runs", "Every run", (), (table,))

    def _values(self, trials: Iterable[Trial], measure: str) -> list[float]:
        return [value for trial in trials if (value := getattr(self.results[trial], measure)) is not None]

    def _samples(self, grid: FactorGrid, row: str, measure: str) -> list[list[float]]:
        return [self._values(grid.cell(row, column, self.seeds), measure) for column in grid.columns]

    def _means(self, grid: FactorGrid, measure: str) -> FigureTable:
        name, decimals = _HEADINGS[measure]
        summary = sum if measure == "feasible" else statistics.fmean
        rows = tuple(
            (row, *(summary(sample) if sample else None for sample in self._samples(grid, row, measure)))
            for row in grid.rows
        )
        headings = Heading(""), *(Heading(column, decimals) for column in grid.columns)
        charted = range(1, len(headings)) if measure == grid.measures[0] and grid.test != "levels" else ()
        return FigureTable(grid.titled(name), headings, rows, tuple(charted), name)

    def _tests(self, grid: FactorGrid, measure: str) -> FigureTable:
        """Tests the first column against each other one. Holm's family is all the pairs of the table."""
        first, *others = grid.columns
        samples = {row: self._samples(grid, row, measure) for row in grid.rows}
        adjusted = iter(holm([wilcoxon(own, other) for own, *rest in samples.values() for other in rest]))
        rows = tuple(
            (row, *(next(adjusted) for _ in others), friedman(samples[row]) if len(others) > 1 else None)
            for row in grid.rows
        )
        headings = Heading(""), *(Heading(other, 4) for other in others), Heading("Friedman", 4)
        title = f"{_HEADINGS[measure].text}: p against {first} (Wilcoxon, Holm)"
        return FigureTable(grid.titled(title), headings, rows)

    def _sensitivity(self, sweeps: list[FactorGrid]) -> FigureTable:
        baseline = self._values(noise_floor(self.seeds), "minutes")
        noise = statistics.stdev(baseline) if len(baseline) > 1 else 0
        samples = [self._samples(grid, "Medium", "minutes") for grid in sweeps]
        p_values = [kruskal_wallis(levels) for levels in samples]
        rows: list[tuple[Cell, ...]] = []
        for grid, levels, p, adjusted in zip(sweeps, samples, p_values, holm(p_values), strict=True):
            means = list(map(statistics.fmean, levels))
            spread = max(means) - min(means)
            share = 100 * spread / mean if (mean := statistics.fmean(baseline)) else None
            rows.append((grid.title, spread, share, spread / noise if noise else None, p, adjusted))
        figures = Heading("Range (min)", 1), Heading("Range (%)", 2), Heading("Range / seed noise", 1)
        title = f"Range of mean minutes over the levels; seed noise is {noise:.1f} min; p by Kruskal-Wallis"
        return FigureTable(title, (Heading("Threshold"), *figures, _P, _HOLM), tuple(rows), (1,), "Minutes")


Sample = Sequence[float]


def friedman(samples: Sequence[Sample]) -> float:
    return float(stats.friedmanchisquare(*samples).pvalue) if np.ptp(samples, axis=0).any() else 1.0


def wilcoxon(one: Sample, other: Sample) -> float:
    differences = np.round(np.subtract(one, other), 6)  # so that equal differences tie
    return float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 and differences.any() else 1.0


def kruskal_wallis(samples: Sequence[Sample]) -> float:
    return float(stats.kruskal(*samples).pvalue) if np.ptp(samples) else 1.0


def holm(p_values: Sample) -> list[float]:
    """Holm's step-down correction for a family of tests."""
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)[np.argsort(order)].tolist()
