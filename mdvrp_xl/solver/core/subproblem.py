"""A part of a day that can be solved alone."""

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.solver.core.instance import (
    GAP,
    LACKS,
    LEAD,
    NO_NODE,
    NO_TEAM,
    Instance,
    Jobs,
    Teams,
    Tours,
    has_links,
    leads_of,
    parts_of,
    with_firsts,
)

_NODE_FIELDS = "depot", "start_node", "end_node"


class Subproblem:
    """Some of an instance's teams and jobs, as a smaller instance that can be solved alone.

    A linked job cannot be served in it without all its parts and its first.
    """

    def __init__(self, whole: Instance, teams: Ints, jobs: Ints) -> None:
        self.teams, self.jobs = teams, jobs
        own_teams = Teams._make(values[teams] for values in whole.teams)
        ends = np.unique([getattr(own_teams, field) for field in _NODE_FIELDS])
        own_teams = own_teams._replace(**{name: ends.searchsorted(getattr(own_teams, name)) for name in _NODE_FIELDS})
        self.nodes = nodes = np.r_[ends, jobs]
        # A job planned for a team outside stays marked, so that giving it to any team here counts as a move.
        new_team = np.full(len(whole.teams.depot) + 2, len(teams))
        new_team[teams], new_team[NO_TEAM] = np.arange(len(teams)), NO_TEAM
        own_jobs = Jobs._make(values[nodes] for values in whole.jobs)
        allowed = np.ascontiguousarray(own_jobs.allowed[:, teams])
        own_jobs = own_jobs._replace(planned_team=new_team[own_jobs.planned_team], allowed=allowed)
        if has_links(whole):
            own_node = np.full(len(whole.travel) + 1, NO_NODE)
            own_node[nodes] = np.arange(len(nodes))
            links = np.ascontiguousarray(own_jobs.links[:, np.r_[:LACKS, LACKS + teams]])
            links[:, :GAP] = own_node[links[:, :GAP]]
            allowed[(links[:, :GAP] == NO_NODE).sum(axis=1) > (own_jobs.links[:, :GAP] == NO_NODE).sum(axis=1)] = False
            own_jobs = own_jobs._replace(links=links if (links[:, LEAD] != NO_NODE).any() else links[:, :0].copy())
        travel = whole.travel[np.ix_(nodes, nodes)]
        self.instance = Instance(travel, np.ascontiguousarray(travel.T), own_jobs, own_teams, len(ends), whole.timed)

    @classmethod
    def with_jobs(cls, whole: Instance, chosen: Mask) -> "Subproblem":
        """All teams, and the jobs that are chosen by node, with their parts and their firsts."""
        leads = with_firsts(whole, leads_of(whole, np.flatnonzero(chosen)).tolist())
        jobs = sorted(part for lead in leads for part in parts_of(whole, lead))
        return cls(whole, np.arange(len(whole.teams.depot)), np.array(jobs, np.int64))

    def read(self, whole: Tours) -> Tours:
        """The subproblem's part of these tours, in its own numbers."""
        own_node = {node: index for index, node in enumerate(self.nodes.tolist())}
        return [[own_node[job] for job in whole[team] if job in own_node] for team in self.teams]

    def in_whole(self, own: Tours) -> Tours:
        """The subproblem's tours, in the whole instance's numbers."""
        return [self.nodes[tour].tolist() for tour in own]

    def write_back(self, own: Tours, whole: Tours) -> None:
        for team, tour in zip(self.teams, self.in_whole(own), strict=True):
            whole[team] = tour
