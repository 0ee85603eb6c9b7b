"""The teams of one visit as one text, which the register and Visit history keep in the place of a team."""

from collections.abc import Iterable

from mdvrp_xl.model.labels import loose

_BETWEEN = "; "  # A team's own ID may well have a comma or a plus.


def crew_name(teams: Iterable[str]) -> str:
    """The same text in whatever order the teams come. For one team it is its ID."""
    distinct = {loose(team): team for team in teams}
    return _BETWEEN.join(distinct[team] for team in sorted(distinct, key=lambda team: (len(team), team)))


def members(crew: str) -> list[str]:
    return crew.split(_BETWEEN)


def is_in(team: str, crew: str) -> bool:
    return loose(team) in map(loose, (crew, *members(crew)))
