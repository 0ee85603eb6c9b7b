"""The routes as a scatter chart on which a kilometre is equally long in both directions."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from openpyxl.chart import ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumDataSource
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.utils import get_column_letter

from mdvrp_xl.i18n import _
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import route_positions
from mdvrp_xl.output.charts import data_labels, label, lettering, make_room, numbers, place, stroke, style_axis
from mdvrp_xl.output.page import Page
from mdvrp_xl.presentation.style import INK, LILAC, PALETTE, RED, WHITE

_KM_PER_DEGREE = 111.2
_MOST_IN_LEGEND = 28  # With more routes than this, each depot's share a series: a chart holds only 255.
_MOST_NUMBERED, _MOST_SERIES = 300, 255  # More stops than this would bury the routes under their numbers.
_WIDTH, _HEIGHT = 25.0, 15.5  # centimetres
_PLOT_LEFT, _PLOT_TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 1.6, 0.4, 19.2, 13.6
_DATA_COLUMN = 3


class _Layer(NamedTuple):
    name: str
    positions: Sequence[LatLon | None]  # None lifts the pen
    colour: str
    kind: str  # a key of _MARKERS


_MARKERS = {
    "route": ("circle", 4),
    "joint": ("circle", 10),
    "priority": ("diamond", 8),
    "unserved": ("x", 8),
    "place": ("triangle", 8),
    "depot": ("square", 9),
    "number": ("none", 2),
}


def add_route_chart(page: Page, report: Report) -> None:
    chart = _chart(page, [layer for layer in _layers(report) if any(layer.positions)])
    place(page, make_room(page, _HEIGHT), chart, _WIDTH, _HEIGHT)


def _layers(report: Report) -> list[_Layer]:
    problem = report.day.problem
    working = [schedule for schedule in report.schedules if schedule.visits]
    lines: dict[str, list[LatLon | None]] = defaultdict(list)
    for schedule in working:
        team = problem.teams[schedule.team]
        name = team.id if len(working) <= _MOST_IN_LEGEND else _("From {depot}", depot=problem.depots[team.depot].id)
        lines[name] += [*route_positions(problem, schedule), None]
    priority = [customer.position for customer in problem.customers if customer.priority]
    missed = [problem.customers[u.customer].position for u in report.unserved if u.customer is not None]
    joint = {job: problem.customers[job].position for (_team, job), links in report.links.items() if links.partners}
    layers = [
        *(_Layer(name, path, colour, "route") for (name, path), colour in zip(lines.items(), cycle(PALETTE))),
        *[_Layer(_("Several teams"), list(joint.values()), LILAC, "joint")] * bool(joint),
        _Layer(_("Priority"), priority, INK, "priority"),
        _Layer(_("Unserved"), missed, RED, "unserved"),
        _Layer(_("Start or end"), [depot.position for depot in problem.depots if depot.kind == "place"], INK, "place"),
        *(_Layer(depot.id, [depot.position], INK, "depot") for depot in problem.real_depots),
    ]
    # A label can show its series' name in every program, so all first stops are the series "1", and so on.
    numbered: dict[str, list[LatLon | None]] = defaultdict(list)
    met: dict[int, list[str]] = defaultdict(list)
    for schedule in working if report.kpis.served <= _MOST_NUMBERED else ():
        for number, visit in enumerate(schedule.visits, 1):
            if visit.customer in joint:
                met[visit.customer].append(str(number))
            else:
                numbered[str(number)].append(problem.customers[visit.customer].position)
    for job, numbers_there in met.items():  # One label, or they would be printed over each other.
        numbered["+".join(numbers_there)].append(joint[job])
    labels = [_Layer(number, positions, INK, "number") for number, positions in numbered.items()]
    return layers + labels[: max(0, _MOST_SERIES - len(layers))]


def _chart(page: Page, layers: Sequence[_Layer]) -> ScatterChart:
    positions = [position for layer in layers for position in layer.positions if position]
    project, km_per_cm = _projection(positions)
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.display_blanks = "gap"
    area = range(1)
    for layer in layers:
        area = range(area.stop, area.stop + len(layer.positions))
        for row, position in enumerate(layer.positions, area.start):
            for column, km in enumerate(project(position) if position else (), _DATA_COLUMN):
                page.sheet.cell(row, column, km)
        chart.series.append(_series(page, layer, area))
    for column in (_DATA_COLUMN, _DATA_COLUMN + 1):
        page.sheet.column_dimensions[get_column_letter(column)].hidden = True
    _scale(chart, km_per_cm)
    crowded = sum(layer.kind == "route" for layer in layers) > _MOST_IN_LEGEND
    unlisted = ("depot", "number", "route") if crowded else ("depot", "number")
    if chart.legend:
        chart.legend.legendEntry = [LegendEntry(n, delete=True) for n, it in enumerate(layers) if it.kind in unlisted]
    return chart


def _projection(positions: Sequence[LatLon]) -> tuple[Callable[[LatLon], tuple[float, float]], float]:
    """Kilometres from the plot's south-west corner, with the region in its middle, and the km in a centimetre."""
    south, north = min(lat for lat, lon in positions), max(lat for lat, lon in positions)
    shrink = math.cos(math.radians((south + north) / 2))

    def east(longitude: float) -> float:  # A region may lie across the date line.
        return (longitude - positions[0][1] + 180) % 360 * _KM_PER_DEGREE * shrink

    west = min(east(lon) for lat, lon in positions)
    wide, tall = max(east(lon) for lat, lon in positions) - west, (north - south) * _KM_PER_DEGREE
    km_per_cm = 1.1 * max(wide / _PLOT_WIDTH, tall / _PLOT_HEIGHT, 0.02)
    left, below = (km_per_cm * _PLOT_WIDTH - wide) / 2, (km_per_cm * _PLOT_HEIGHT - tall) / 2

    def project(at: LatLon) -> tuple[float, float]:
        return round(east(at[1]) - west + left, 3), round((at[0] - south) * _KM_PER_DEGREE + below, 3)

    return project, km_per_cm


def _series(page: Page, layer: _Layer, area: range) -> XYSeries:
    series = XYSeries(tx=label(layer.name), smooth=False)
    series.xVal = AxDataSource(numRef=numbers(page, _DATA_COLUMN, area))
    series.yVal = NumDataSource(numRef=numbers(page, _DATA_COLUMN + 1, area))
    line = stroke(layer.colour, 1.25) if layer.kind == "route" else LineProperties(noFill=True)
    series.spPr = GraphicalProperties(ln=line)
    if layer.kind != "route":
        series.spPr.solidFill = layer.colour  # LibreOffice colours markers by this.
    symbol, size = _MARKERS[layer.kind]
    shape = GraphicalProperties(solidFill=layer.colour, ln=stroke(layer.colour, 1.5 if symbol == "x" else 0.5))
    series.marker = Marker(symbol=symbol, size=size, spPr=shape)  # type: ignore[arg-type]
    if layer.kind == "number":
        series.dLbls = data_labels("showSerName", "r", lettering(INK, size=7))
    elif layer.kind == "depot":
        series.dLbls = data_labels("showSerName", "t", lettering(INK, bold=True))
        series.dLbls.spPr = GraphicalProperties(solidFill=WHITE)
    return series


def _scale(chart: Any, km_per_cm: float) -> None:
    """Fixes the size of the plot and the span of both axes, which is what keeps the scale true."""
    power = 10 ** math.floor(math.log10(km_per_cm * 1.3))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= km_per_cm * 1.3)
    axes = ((chart.x_axis, _PLOT_WIDTH, _("km east"), "b"), (chart.y_axis, _PLOT_HEIGHT, _("km north"), "l"))
    for axis, length, title, side in axes:
        style_axis(axis, title)
        axis.scaling.min, axis.scaling.max = 0, round(km_per_cm * length, 4)
        axis.majorUnit, axis.axPos = step, side
    x, y, w, h = _PLOT_LEFT / _WIDTH, _PLOT_TOP / _HEIGHT, _PLOT_WIDTH / _WIDTH, _PLOT_HEIGHT / _HEIGHT
    chart.layout = Layout(ManualLayout(layoutTarget="inner", xMode="edge", yMode="edge", x=x, y=y, w=w, h=h))
