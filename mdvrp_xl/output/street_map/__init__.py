"""Pictures of the routes along the roads of the day's map file. Sizes are points."""

from collections.abc import Sequence
from typing import NamedTuple

from mdvrp_xl.i18n import _
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.street_map.streets import NoStreetsError

_PLAN_DENSITY, _DENSITY, _LEAST_DENSITY = 2.4, 2.0, 1.3  # pixels in a point
_MANY_TEAMS, _MOST_CLOSE_UPS = 40, 6


class PlanMap(NamedTuple):
    png: bytes
    width: float
    height: float
    close_ups: dict[str, bytes]  # of the same size, by the letters of their frames on the map
    crowded_out: int  # stops and other markers that are only a dot
    too_far: Sequence[str]  # the IDs of unserved jobs and idle depots beyond its edge


class NoMapError(Exception):
    """Says why the streets cannot be drawn."""


def plan_map(report: Report, sizes: Sequence[tuple[float, float]]) -> PlanMap | None:
    """Draws the whole plan, in that one of `sizes` which shows it largest. None if the day has no map file."""
    if (map_file := report.day.map_file) is None:
        return None
    try:
        from mdvrp_xl.output.street_map.drawing import draw
        from mdvrp_xl.output.street_map.scenes import TracedPlan

        plan = TracedPlan(report, map_file)
        scene = plan.whole()
        tall, wide = scene.extent.km
        width, height = min(sizes, key=lambda size: max(wide / size[0], tall / size[1]))
        most = min(_MOST_CLOSE_UPS, 2 + len(scene.markers) // 200)
        drawing = draw(plan.streets, scene, width, height, _PLAN_DENSITY, most)
        close_ups = {
            letter: draw(plan.streets, scene._replace(extent=part), width, height, _DENSITY).png
            for letter, part in drawing.close_ups.items()
        }
    except NoStreetsError as error:
        raise NoMapError(_("{file} has no roads where the jobs are.", file=map_file.name)) from error
    except ImportError as error:
        text = _('To see the streets, run pip install ".[maps]" in the project\'s folder.')
        raise NoMapError(text) from error
    except Exception as error:  # A damaged map fails in many ways, and none of them may cost the plan.
        text = _("The streets of {file} cannot be drawn. Check the file, or download it again.", file=map_file.name)
        raise NoMapError(text) from error
    return PlanMap(drawing.png, width, height, close_ups, drawing.crowded_out, plan.too_far)


def team_map(report: Report, team: int, width: float, height: float, among: int = 1) -> bytes | None:
    """A PNG of this team's route alone, or None where there can be none: the Map tab says why.

    Among many teams in one workbook it is coarser, to keep the file small.
    """
    if report.day.map_file is None:
        return None
    try:
        from mdvrp_xl.output.street_map.drawing import draw
        from mdvrp_xl.output.street_map.scenes import TracedPlan

        plan = TracedPlan(report, report.day.map_file)
        density = _DENSITY if among <= _MANY_TEAMS else _LEAST_DENSITY
        return draw(plan.streets, scene, width, height, density).png if (scene := plan.of_team(team)) else None
    except Exception:  # A team gets its sheet whatever happens to its map.
        return None
