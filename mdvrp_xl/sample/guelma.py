"""The sample days. A smaller day is the first customers of the largest, with the same depots and teams."""

from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.sample.region import SITE_SPREAD, drive, position, scatter_localities
from mdvrp_xl.workbook.schema import CUSTOMERS, DEPOTS, DISTANCES, TEAMS, TRAVEL_TIMES
from mdvrp_xl.workbook.template.inputs import Contents, NewRow


class Centre(NamedTuple):
    id: str
    name: str
    town: tuple[float, float]
    teams: int
    customers: int


CENTRES = (
    Centre("TC1", N_("North centre"), (0, 3), teams=5, customers=66),
    Centre("TC2", N_("South centre"), (-1, -7), teams=3, customers=31),
    Centre("TC3", N_("West centre"), (-17, -2), teams=3, customers=31),
    Centre("TC4", N_("East centre"), (18, 0), teams=2, customers=22),
)
SIZES = (55, 90, 150)
SEED = 113  # its region comes close to the paper's distances and times
TOWN_WEIGHT = 2.5  # a depot's town draws this many times the customers of a village
SITES = (
    *[N_("House")] * 3,
    N_("Flat"),
    N_("Shop"),
    N_("Farm"),
    N_("School"),
    N_("Clinic"),
    N_("Workshop"),
    N_("Office"),
)
TYPE_BY_NOTE = {
    N_("No dial tone"): N_("Line repair"),
    N_("Slow line"): N_("Line check"),
    N_("New connection"): N_("Installation"),
    N_("Replace the router"): N_("Equipment swap"),
    N_("Cable down"): N_("Line repair"),
    N_("Call before arriving"): N_("Installation"),
    "": N_("Maintenance"),
}


def sample_day(size: int = SIZES[-1]) -> Contents:
    # Unlike numpy's newer generators, this one gives the same numbers in every release.
    """The contents of a sample workbook with so many customers."""
    rng = RandomState(SEED)
    towns = np.array([centre.town for centre in CENTRES], dtype=float)
    localities = scatter_localities(towns, rng)
    territory = cdist(localities, towns).argmin(axis=1)
    homes = np.concatenate([np.arange(len(towns)), _draw_homes(territory, rng)])
    sites = localities[homes] + rng.normal(0, SITE_SPREAD, (len(homes), 2))
    minutes, km = drive(localities, sites, homes, rng)

    first = len(towns)
    depots = [{"id": c.id, "name": _(c.name), **_where(site)} for c, site in zip(CENTRES, sites, strict=False)]
    teams = _teams()
    usual = _usual_teams(sites[first:], territory[homes[first:]], teams)
    customers = _customers(sites[first:], homes[first:], usual, rng)[:size]
    places = [str(row["id"]) for row in depots + customers]
    return Contents(
        rows={CUSTOMERS.name: customers, DEPOTS.name: depots, TEAMS.name: teams},
        places=places,
        matrices={
            tab.name: values[: len(places), : len(places)].round(1).tolist()
            for tab, values in ((TRAVEL_TIMES, minutes), (DISTANCES, km))
        },
        settings={"working_days": "Sun-Thu"},
        notice=_(
            "This sample is made up: {size} invented customers and invented roads around Guelma, Algeria.", size=size
        ),
    )


def _draw_homes(territory: NDArray[np.intp], rng: RandomState) -> NDArray[np.intp]:
    """Each customer's locality, in random order. Every locality has a customer."""
    homes: list[int] = []
    for depot, centre in enumerate(CENTRES):
        own = np.flatnonzero(territory == depot)
        weights = np.where(own == depot, TOWN_WEIGHT, 1.0)
        homes += [*own, *rng.choice(own, centre.customers - len(own), p=weights / weights.sum())]
    return rng.permutation(homes)


def _where(site: Floats) -> NewRow:
    latitude, longitude = position(site)
    return {"latitude": latitude, "longitude": longitude}


def _teams() -> list[NewRow]:
    depots = [centre.id for centre in CENTRES for _team in range(centre.teams)]
    return [
        {
            "id": f"T{n:02d}",
            "depot": depot,
            "name": _("Team {number}", number=n),
            "email": f"team{n}@example.com",
            "available": "Yes",
        }
        for n, depot in enumerate(depots, 1)
    ]


def _usual_teams(sites: Floats, depots: NDArray[np.intp], teams: list[NewRow]) -> list[NewRow]:
    """Each customer's usual team. A team has an equal slice of the compass around its depot."""
    usual = []
    for site, depot in zip(sites, depots, strict=True):
        centre = CENTRES[depot]
        east, north = site - centre.town
        own = [team for team in teams if team["depot"] == centre.id]
        usual.append(own[int(np.arctan2(north, east) / (2 * np.pi) % 1 * len(own))])
    return usual


def _customers(sites: Floats, homes: NDArray[np.intp], teams: list[NewRow], rng: RandomState) -> list[NewRow]:
    return [
        {
            "id": f"C{number:04d}",
            "name": f"{_(str(rng.choice(SITES)))} {number}",
            "address": _("{house} Sample Street, Locality {locality}", house=rng.randint(1, 90), locality=home + 1),
            "phone": f"000 000 {number:04d}",
            **_where(site),
            "service": 5 * int(rng.randint(3, 10)),
            "priority": "Yes" if number % 5 == 0 else "No",
            "depot": team["depot"],
            "team": team["id"],
            "notes": (note := str(rng.choice(list(TYPE_BY_NOTE)))) and _(note),
            "type": _(TYPE_BY_NOTE[note]),
        }
        for number, (site, home, team) in enumerate(zip(sites, homes, teams, strict=True), 1)
    ]
