"""Which teams could do a job between them."""

from collections.abc import Iterator, Mapping

from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.review.audit import own_team


def cheapest_crew(problem: Problem, job: Customer, costs: Mapping[int, float]) -> tuple[int, ...]:
    """The job's own team if it has one, and as many of these as it needs, with all its skills. Empty if none has."""
    teams, own = sorted(costs, key=costs.__getitem__), own_team(problem, job)

    def crews(crew: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        others = [team for team in teams if team not in crew]
        if not (lacking := job.skills.difference(*(problem.teams[team].skills for team in crew))):
            yield *crew, *others[: job.teams_needed - len(crew)]
        elif len(crew) < job.teams_needed:
            # Of the teams that bring the same skills, only the cheapest counts.
            for skills, team in {problem.teams[team].skills & lacking: team for team in reversed(others)}.items():
                if min(lacking) in skills:
                    yield from crews((*crew, team))

    if len(teams) < job.teams_needed or (own is not None and own not in costs):
        return ()
    return tuple(
        sorted(min(crews(() if own is None else (own,)), key=lambda c: sum(map(costs.__getitem__, c)), default=()))
    )
