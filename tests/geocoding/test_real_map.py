"""Houses of a real map, typed untidily. Their towns come from libosmium's areas, which the index does not use."""

import random
import unicodedata

import numpy as np

from mdvrp_xl.geocoding.addresses import open_index
from mdvrp_xl.model.arrays import straight_km
from tests.outside import shared


def encloses(rings, point):
    crossings = 0
    for ring in rings:
        start, end = ring[:-1], ring[1:]
        spans = (start[:, 0] > point[0]) != (end[:, 0] > point[0])
        start, step = start[spans], (end - start)[spans]
        crossings += (start[:, 1] + (point[0] - start[:, 0]) * step[:, 1] / step[:, 0] > point[1]).sum()
    return crossings % 2


def houses_of(map_file):
    import osmium

    def points(nodes):
        return np.array([(node.lat, node.lon) for node in nodes])

    houses, towns = [], {}
    for item in osmium.FileProcessor(map_file).with_areas().with_filter(osmium.filter.EmptyTagFilter()):
        tags = item.tags
        if item.is_area() and tags.get("admin_level") == "8" and "name" in tags:
            rings = [ring for outer in item.outer_rings() for ring in (outer, *item.inner_rings(outer))]
            towns[tags["name"]] = [points(ring) for ring in rings]
        elif "addr:street" in tags and "addr:housenumber" in tags and (item.is_node() or item.is_way()):
            spot = points([item] if item.is_node() else item.nodes).mean(axis=0)
            houses.append((tags["addr:street"], tags["addr:housenumber"], tags.get("addr:city"), spot))
    return [
        (street, number, city or next((name for name, rings in towns.items() if encloses(rings, spot)), ""), spot)
        for street, number, city, spot in houses
    ]


def with_typo(text, chance):
    at = chance.choice([index for index in range(1, len(text) - 1) if text[index : index + 2].isalpha()])
    slip = chance.choice([text[at + 1] + text[at], text[at + 1], chance.choice("aeinrst") + text[at + 1]])
    return text[:at] + slip + text[at + 2 :]


def untidy(street, number, town, chance):
    street = chance.choice([street, street.replace("strasse", "str."), street.replace("strasse", " Straße")])
    if chance.random() < 0.3:
        street = with_typo(street, chance)
    line = chance.choice(["{0} {1}", "{1} {0}", "{1}, {0}", "{0} Nr. {1}", "{0}{1}"]).format(street, number)
    line = chance.choice(["", "", "Muster AG, ", "Fam. Beispiel "]) + line
    line += chance.choice(["", "", ", 2. OG", " Whg 4", " / Top 3"])
    if chance.random() < 0.5:
        line, town = line + chance.choice([", ", " "]) + town + chance.choice(["", ", Liechtenstein"]), ""
    spell = chance.choice(
        [
            str,
            str.upper,
            lambda text: text.lower().replace("ä", "ae").replace("ö", "oe").replace("ü", "ue"),
            lambda text: unicodedata.normalize("NFD", text).replace("\u0308", ""),
        ]
    )
    return spell(line), spell(town)


def test_untidy_addresses_land_at_their_houses():
    map_file = shared("data", "maps", "liechtenstein.osm.pbf")
    index, chance = open_index(map_file), random.Random(1)
    missed, wrong = [], []
    for street, number, town, spot in chance.sample(houses_of(map_file), 200):
        typed = untidy(street, number, town, chance)
        found = index.find(*typed)
        km = straight_km(np.array(found[0].position), spot) if len(found) == 1 else np.inf
        if km > 0.1:
            missed.append(typed)
        if len(found) == 1 and km > 0.3 and found[0].precision == "house":
            wrong.append(typed)
    assert not wrong
    assert len(missed) <= 10, missed
