"""Table 5 of the paper: which trials each experiment compares."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.study.baselines import CLUSTERINGS
from mdvrp_xl.study.trials import Trial

Levels = Mapping[str, Mapping[str, Any]]  # a label, and the fields of Trial that it sets

SIZES: Levels = {"Small": {"size": 55 / 150}, "Medium": {"size": 90 / 150}, "Large": {"size": 1}}
MEDIUM = Trial(**SIZES["Medium"])
_FOURTH: Levels = {"With stage 4": {"stages": 4}}
_ASSIGNMENTS: Levels = {"Free": {}, "Depots fixed": {"assignment": "depot"}, "Teams fixed": {"assignment": "team"}}
_AWARE_AND_BLIND: Levels = {"Aware": {}, "Blind": {"mechanisms": ""}}
_MECHANISMS: Levels = {**_AWARE_AND_BLIND, **{f"{letter} only": {"mechanisms": letter} for letter in "CSR"}}
# The field of PaperParameters, its unit in the labels, and its levels in Table 16.
_THRESHOLDS = {
    "Radius factor": ("cluster_radius_factor", 1, (0.7, 0.85, 1, 1.15, 1.3)),
    "Smallest cluster": ("cluster_min_size", 1, (1, 2, 3, 4)),
    "Boundary ratio": ("boundary_ratio", 1, (1.05, 1.15, 1.25, 1.35, 1.5)),
    "Boundary gap (min)": ("boundary_gap", MINUTE, (2, 5, 8, 10, 15)),
    "Alpha": ("trail_weight", 1, (0.5, 1, 1.5, 2)),
    "Beta": ("visibility_weight", 1, (1, 2, 3, 5)),
    "Rho": ("evaporation", 1, (0.005, 0.02, 0.05, 0.1)),
}


@dataclass(frozen=True)
class FactorGrid:
    """A table of trials. Each row compares its columns, on the same seeds."""

    title: str
    rows: Levels
    columns: Levels
    measures: Sequence[str]  # fields of Measures; the first gets a chart
    test: Literal["paired", "levels", "none"] = "paired"

    def titled(self, text: str) -> str:
        return f"{self.title}: {text}" if self.title else text

    def cell(self, row: str, column: str, seeds: int) -> list[Trial]:
        count = max(1, seeds // 2) if self.test == "levels" else seeds
        return [Trial(**{**self.rows[row], **self.columns[column]}, seed=seed) for seed in range(1, count + 1)]


@dataclass(frozen=True)
class Experiment:
    name: str
    question: str
    grids: tuple[FactorGrid, ...]

    def trials(self, seeds: int) -> Iterator[Trial]:
        for grid in self.grids:
            for row in grid.rows:
                for column in grid.columns:
                    yield from grid.cell(row, column, seeds)
            if grid.test == "levels":
                yield from noise_floor(seeds)


def noise_floor(seeds: int) -> list[Trial]:
    return [replace(MEDIUM, seed=seed) for seed in range(1, seeds + 1)]


def experiments(clusterings: Iterable[str] = CLUSTERINGS) -> tuple[Experiment, ...]:
    methods = {**{name: {"clustering": name} for name in clusterings}, **_FOURTH}
    stages = {"Three stages": {}, "Two stages": {"stages": 2}, **_FOURTH}
    timings = "zoning_seconds", "ant_seconds", "exchange_seconds"
    outcome = "feasible", "coverage", "minutes", "priority_missed"
    by_share = FactorGrid("", _shares(range(0, 55, 5)), SIZES, ("minutes", "coverage", "feasible"), "none")
    return (
        _one("1", "Which clustering serves most?", SIZES, methods, ("coverage", "minutes", "silhouette", "routes")),
        _one("2", "What does the third stage add?", SIZES, stages, ("coverage", "minutes", *timings)),
        Experiment("3a", "What does priority cost?", (by_share,)),
        _by_size("3b", "Does it matter that the ants know of priority?", range(10, 60, 10), _AWARE_AND_BLIND, outcome),
        _one("3c", "What does each priority mechanism do alone?", _shares((20, 30, 40)), _MECHANISMS, outcome),
        _one("3d", "And when most are a priority?", _shares((50, 60, 70, 80)), {**_MECHANISMS, **_FOURTH}, outcome),
        _one("3e", "And when they are all in one zone?", _shares((10, 20, 30), clustered=True), _MECHANISMS, outcome),
        _one("4", "What do fixed zones cost?", SIZES, {**_ASSIGNMENTS, **_FOURTH}, ("coverage", "minutes")),
        _by_size("5", "Does priority make fixed zones worse?", range(0, 60, 10), _ASSIGNMENTS, outcome),
        Experiment("6", "Do the thresholds matter?", tuple(_sweep(name) for name in _THRESHOLDS)),
    )


def _shares(per_cents: Iterable[int], **fields: Any) -> Levels:
    return {f"{per_cent}% priority": {"priority": per_cent / 100, **fields} for per_cent in per_cents}


def _one(name: str, question: str, rows: Levels, columns: Levels, measures: Sequence[str]) -> Experiment:
    return Experiment(name, question, (FactorGrid("", rows, columns, measures),))


def _by_size(name: str, question: str, shares: range, columns: Levels, measures: Sequence[str]) -> Experiment:
    grids = (FactorGrid(size, _shares(shares, **SIZES[size]), columns, measures) for size in reversed(list(SIZES)))
    return Experiment(name, question, tuple(grids))


def _sweep(name: str) -> FactorGrid:
    field, unit, levels = _THRESHOLDS[name]
    columns = {f"{level:g}": {"threshold": (field, level * unit)} for level in levels}
    return FactorGrid(name, {"Medium": SIZES["Medium"]}, columns, ("minutes", "coverage"), "levels")
