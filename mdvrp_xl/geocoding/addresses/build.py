"""Works out the towns and streets from what a map holds."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mdvrp_xl.geocoding.addresses.gazetteer import KINDS, NONE, Gazetteer, Town
from mdvrp_xl.geocoding.addresses.map_reader import MapContents, Numbering
from mdvrp_xl.geocoding.addresses.names import name_table
from mdvrp_xl.geocoding.addresses.shapes import clusters, extent_km, in_space, inside, most_central
from mdvrp_xl.geocoding.addresses.spelling import key_of
from mdvrp_xl.geocoding.addresses.towns import postcode_key
from mdvrp_xl.model.arrays import Points, straight_km

_STREET_GAP_KM = 0.5  # Further apart, two roads of one name are two streets.
_SHORT_STREET_KM = 1.2  # With no boundary to go by, a shorter street is not divided between two towns.
_TIP_KM = 0.12  # A road that only just crosses a boundary is not a street of the next town.
_SAME_TOWN_KM = 15


def build(contents: MapContents) -> Gazetteer:
    points = np.frombuffer(contents.points).reshape(-1, 2)
    names, numbers, cities, postcodes = np.frombuffer(contents.rows, np.intc).reshape(-1, 4).T
    towns = _TownBuilder(contents, points)
    tagged = towns.add_tagged(list(contents.cities), cities)
    homes = towns.homes(tagged)

    all_names = list(contents.names)
    streets = list(_streets(points, _name_groups(all_names)[names], numbers, homes, towns.all))
    order = np.concatenate([rows for rows, _ in streets])
    starts = np.cumsum([0, *(len(rows) for rows, _ in streets)])
    # A road's name comes before the spelling on its houses.
    street_names = [
        [name for index in dict.fromkeys(names[rows[numbers[rows].argsort()]].tolist()) for name in all_names[index]]
        for rows, _ in streets
    ]
    codes = Numbering({"": 0})
    postcodes = np.array([codes[postcode_key(code)] for code in contents.postcodes], np.int32)[postcodes]
    return Gazetteer(
        towns=towns.all,
        town_table=name_table(town.names for town in towns.all),
        street_table=name_table(map(set, street_names)),
        street_names=[own[0] for own in street_names],
        numbers=list(contents.numbers),
        postcodes=list(codes),
        postcode_towns=towns.by_postcode(list(codes), postcodes, homes),
        regions=sorted({key_of(name) for name in contents.regions}),
        countries=sorted({key_of(name) for name in contents.countries}),
        edges=np.concatenate([np.empty((0, 2, 2)), *towns.edges]).astype(np.float32),
        street_start=starts,
        street_middle=starts[:-1] + [most_central(points[rows]) for rows, _ in streets],
        street_town=np.array([home for _, home in streets]),
        points=points[order],
        point_number=numbers[order],
        point_postcode=postcodes[order],
        point_town=tagged[order],
    )


def _groups(labels: NDArray) -> list[NDArray]:
    order = labels.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _name_groups(all_names: list[tuple[str, ...]]) -> NDArray:
    """One number for each usual name. Houses that bear a road's name in its other language go with that road."""
    own = [key_of(names[0]) for names in all_names]
    usual = {key for key, names in zip(own, all_names, strict=True) if len(names) > 1}
    other = {key_of(name): key for key, names in zip(own, all_names, strict=True) for name in names[1:]}
    groups = Numbering()
    return np.array([groups[key if key in usual else other.get(key, key)] for key in own])


def _streets(
    points: Points, names: NDArray, numbers: NDArray, homes: NDArray, towns: list[Town]
) -> Iterator[tuple[NDArray, int]]:
    """The points of each street, and its town."""
    for rows in _groups(clusters(points, names, _STREET_GAP_KM)):
        counts = Counter(homes[rows].tolist())
        main = counts.most_common(1)[0][0]
        is_bounded = any(home != NONE and towns[home].is_bounded for home in counts)
        if len(counts) == 1 or (not is_bounded and extent_km(points[rows]) < _SHORT_STREET_KM):
            yield rows, main
            continue
        for home in counts:
            own = rows[homes[rows] == home]
            if home == main or numbers[own].any() or extent_km(points[own]) > _TIP_KM:
                yield own, home


class _TownBuilder:
    def __init__(self, contents: MapContents, points: Points) -> None:
        self.all: list[Town] = []
        self.edges: list[Points] = []
        self._points = points
        self._postcodes: dict[str, list[int]] = defaultdict(list)
        self._by_name: dict[str, list[int]] = defaultdict(list)

        places = contents.places
        spots = np.concatenate([np.reshape([place.position for place in places], (-1, 2)), points])
        order = spots[:, 0].argsort()
        latitudes = spots[order, 0]
        within = np.full(len(spots), NONE, np.int32)
        municipal = 8 if any(boundary.level == 8 for boundary in contents.boundaries) else 7
        merged, edge_count = set(), 0
        for names, level, edges, postcode in contents.boundaries:
            low, high = edges.min(axis=(0, 1)), edges.max(axis=(0, 1))
            rows = order[slice(*np.searchsorted(latitudes, [low[0], high[0]]))]
            rows = rows[(spots[rows, 1] >= low[1]) & (spots[rows, 1] <= high[1])]
            rows = np.sort(rows[inside(edges, spots[rows])])
            middle = spots[rows[most_central(spots[rows])]] if len(rows) else (low + high) / 2
            kind = "region" if level < municipal else "village" if level == municipal else "suburb"
            postcodes, own = [postcode], set(map(key_of, names))
            for index in rows[rows < len(places)].tolist() if level >= municipal else ():
                place = places[index]
                is_peer = bool(KINDS[place.kind].pull) == (level == municipal)
                if is_peer and not own.isdisjoint(map(key_of, place.names)):
                    names, kind, middle = names + place.names, place.kind, spots[index]
                    postcodes.append(place.postcode)
                    merged.add(index)
                    break
            if level == municipal:
                within[rows] = len(self.all)
            span = edge_count, (edge_count := edge_count + len(edges))
            self.edges.append(edges)
            home = len(self.all) if level == municipal else NONE
            self._add(Town(list(dict.fromkeys(names)), kind, middle[0], middle[1], span, home), ";".join(postcodes))
        for index, place in enumerate(places):
            if index not in merged:
                self._add(
                    Town(list(place.names), place.kind, *place.position, (0, 0), int(within[index])), place.postcode
                )
        self._within = within[len(places) :]

    def _add(self, town: Town, postcodes: str = "") -> int:
        for key in set(map(key_of, town.names)) if town.kind != "region" else ():
            self._by_name[key].append(len(self.all))
        for code in set(map(postcode_key, postcodes.replace(",", ";").split(";"))) - {""}:
            self._postcodes[code].append(len(self.all))
        self.all.append(town)
        return len(self.all) - 1

    def add_tagged(self, names: list[str], cities: NDArray) -> NDArray:
        """The town that each house names. One that the map has in no other way is placed among its houses."""
        tagged = np.full(len(cities), NONE, np.int32)
        for rows in _groups(cities):
            name = names[cities[rows[0]]].partition(" (")[0]
            if not (key := key_of(name)):
                continue
            while len(rows):
                known = self._by_name[key]
                middles = np.reshape([self.all[index][2:4] for index in known], (-1, 1, 2))
                km = straight_km(middles, self._points[rows])
                near = (km < _SAME_TOWN_KM).any(axis=0)
                if near.any():
                    tagged[rows[near]] = np.array(known)[km.argmin(axis=0)[near]]
                if len(rows := rows[~near]):
                    row = rows[most_central(self._points[rows])]
                    within = int(self._within[row])
                    latitude, longitude = self._points[row]
                    self._add(
                        Town([name], "village" if within == NONE else "hamlet", latitude, longitude, (0, 0), within)
                    )
        return tagged

    def homes(self, tagged: NDArray) -> NDArray:
        """The town of each point: by a boundary, else by its own tag, else by the places around it."""
        homes = np.where(self._within == NONE, tagged, self._within)
        rows = np.flatnonzero(homes == NONE)
        space, best = in_space(self._points[rows]), np.full(len(rows), np.inf)
        for name, kind in KINDS.items():
            own = [index for index, town in enumerate(self.all) if town.kind == name and town.within == NONE]
            if own and kind.pull:
                tree = KDTree(in_space(np.array([self.all[index][2:4] for index in own])))
                km, nearest = tree.query(space, distance_upper_bound=kind.reach_km)
                better = km / kind.pull < best
                best[better], homes[rows[better]] = km[better] / kind.pull, np.array(own)[nearest[better]]
        return homes

    def by_postcode(self, codes: list[str], postcodes: NDArray, homes: NDArray) -> dict[str, list[int]]:
        found = {code: set(towns) for code, towns in self._postcodes.items()}
        for rows in _groups(postcodes):
            if code := codes[postcodes[rows[0]]]:
                # A few houses over the boundary do not give the next town this postcode.
                usual = {home for home, count in Counter(homes[rows].tolist()).items() if count >= len(rows) / 5}
                found.setdefault(code, set()).update(usual - {NONE})
        return {code: sorted(towns) for code, towns in found.items()}
