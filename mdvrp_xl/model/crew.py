"""The teams of one visit as one text, which the register and Visit history keep in the place of a team."""

from collections.abc import Iterable

from mdvrp_xl.model.labels import loose

_BETWEEN = "; "  # A team's own ID may well have a comma or a plus.
_WITHIN = ";\N{NO-BREAK SPACE}"  # stands for that in an ID. It looks the same, and `loose` takes it for the same.


def crew_name(teams: Iterable[str]) -> str:
    """The same text in whatever order the teams come. For one team it reads as its ID."""
    distinct = {loose(team): team.replace(_BETWEEN, _WITHIN) for team in teams}
    return _BETWEEN.join(distinct[team] for team in sorted(distinct, key=lambda team: (len(team), team)))


def members(crew: str, teams: Iterable[str] = ()) -> list[str]:
    """Text that was read from a cell has plain spaces only, so there it takes the IDs of `teams` to keep one whole."""
    for team in (team for team in teams if _BETWEEN in team):
        crew = crew.replace(team, crew_name([team]))
    return [team.replace(_WITHIN, _BETWEEN) for team in crew.split(_BETWEEN)]


def is_in(team: str, crew: str) -> bool:
    return loose(team) in map(loose, (crew, *members(crew)))
