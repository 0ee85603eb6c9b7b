"""Made-up regions: French and German with boundaries, English with tags only, Algerian with neither nor numbers."""

import numpy as np
import pytest

from mdvrp_xl.geocoding.addresses import open_index
from mdvrp_xl.model.arrays import straight_km
from tests.maps import MadeUpMap, address, at


def french(world):
    for name, east in (("Saint-Étienne-du-Lac", 0), ("Valmont", 6)):
        world.place(name, (east, 0))
        world.boundary(name, (east, 0), 3)
    world.street("Rue Victor Hugo", (0, 1), [12, "12 bis", "14-18"], postcode="01100")
    world.street("Rue Victor Hugo", (6, 1), [12, 40], postcode="01200")
    world.street("Avenue du Général de Gaulle", (1, 2), [3])
    world.street("Rue du 8 Mai 1945", (-1, -1), [8])
    world.street("Boulevard Saint-Michel", (7, -2), [5])
    world.street("Rue Martin", (-2, 2), [1])
    world.street("Rue Marin", (8, 2), [1])
    world.street("Chemin des Vignes", (-2, -2))
    world.street("Chemin des Vignes", (2, -2))
    world.street("Rue de Valmont", (2, 0), [2])
    world.street("Impasse de l'Église", (-2, 0))
    house = world.node((-2.15, 0), address("", 7))
    world.relation([("n", house, "house")], {"type": "associatedStreet", "name": "Impasse de l'Église"})
    world.relation(
        [("w", world.outline(-1.85, 0, 0.01), "outer")], {"type": "multipolygon"} | address("Impasse de l'Église", 9)
    )


def german(world):
    world.place("Mühlbach", (100, 0), "village")
    world.boundary("Mühlbach", (100, 0), 3)
    world.street("Bahnhofstraße", (100, 1), [5, "5a"])
    world.place("Hochstadt", (130, 0), "county")
    world.street("Bergweg", (101, 1), [1])
    world.street("Dr.-Karl-Müller-Platz", (99, 1), [2])
    world.street("Am Anger", (99, -1), [4])
    world.place("Oberhof", (102, -2), "hamlet")
    world.outline(102.3, -2, 0.01, address("", 17, place="Oberhof"))


def english(world):
    world.street("Station Road", (200, 0), [12, 221], city="Northwick", postcode="NW9 4AB")
    world.street("Station Road", (206, 0), [12], city="Eastby", postcode="EB1 2CD")
    world.street("St John's Street", (200, 1), [3], city="Northwick")
    world.street("Mill Lane", (201, 1), [4], city="Northwick")
    world.street("5th Avenue", (201, -1), [12], city="Northwick")
    ends = [world.node((199 + 0.25 * end, -1), address("Long Row", 1 + 20 * end)) for end in (0, 1)]
    world.way(ends, {"addr:interpolation": "odd"})


def algerian(world):
    world.place("Aïn Zitoun عين الزيتون", (300, 0), "city")
    world.place("Alger", (500, 0), "city", {"name:ar": "الجزائر"})
    world.place("El Fedj", (308, 0), "village", {"name:ar": "الفج"})
    world.street("Rue du 1er Novembre 1954", (300, 1), tags={"name:ar": "شارع أول نوفمبر 1954"})
    world.street("Rue du 1er Novembre 1954", (308, 0.5), tags={"name:ar": "شارع أول نوفمبر 1954"})
    world.street("شارع الأمير عبد القادر", (301, 0), tags={"name:fr": "Rue Émir Abdelkader", "old_name": "Rue Carnot"})
    world.street("Boulevard Didouche Mourad نهج ديدوش مراد", (299, 0))
    world.street("Avenue de l'ALN", (300, -1))
    world.outline(302, 2, 0.1, {"landuse": "residential", "name": "Cité 500 Logements", "name:ar": "حي 500 مسكن"})
    world.place("Cité 200 Logements", (298, 2), "neighbourhood")


@pytest.fixture(scope="module")
def index(own_cache):
    world = MadeUpMap()
    for region in (french, german, english, algerian):
        region(world)
    return open_index(world.save(own_cache / "world.osm.pbf"))


LAKE = "St Etienne du Lac"
FOUND = {
    ("house", 0, 1): [
        f"12 rue Victor Hugo|{LAKE}",
        "12, R. VICTOR-HUGO||1100",
        "rue victor hugo n° 12, 01100 Saint-Étienne-du-Lac, France",
        f"Boulangerie Dupont 12 rue Victor Hugo 2e étage apt 14 {LAKE}",
        f"Appt 40, Bât B, 12 rue Vicotr Hugo|{LAKE} Cedex 2",
        f"12 Victor Hugo|{LAKE}",
        f"12 rue V. Hugo|{LAKE}",
        f"Cabinet Dupont 12, rue Victor Hugo, 40e étage|{LAKE}",
    ],
    ("house", 0.02, 1): [f"12bis rue Victor Hugo|{LAKE}", f"12 B rue Victor Hugo|{LAKE}"],
    ("house", 0.04, 1): [f"16 rue Victor Hugo|{LAKE}", f"14 - 18 rue Victor Hugo|{LAKE}"],
    ("street", 0, 1): [f"40 rue Victor Hugo|{LAKE}", f"rue Victor Hugo|{LAKE}"],
    ("house", 6, 1): ["12 rue Victor Hugo Valmont", "Valmont, 12 rue Victor Hugo", "12 rue Victor Hugo|Valmnot"],
    ("house", 1, 2): ["3 av. du Gal de Gaulle", "3 avenue general de gaule"],
    ("house", -1, -1): ["8 rue du 8 mai 1945", "rue du 8 mai 1945 8", "8 rue du huit mai"],
    ("street", -1, -1): ["rue du 8 mai 1945"],
    ("house", 7, -2): ["5 bd St Michel", "5 boulevrad Saint Michel"],
    ("house", 2, 0): ["2 rue de Valmont"],
    ("house", -2.15, 0): ["7 imp. de l’eglise"],
    ("house", -1.85, 0): ["9 impasse Eglise"],
    ("town", 0, 0): [f"5 bd Saint-Michel|{LAKE}", f"1 rue Marin|{LAKE}", f"12 avenue Victor Hugo|{LAKE}", "||01100"],
    ("town", 6, 0): [
        "12 rue Victor Hugo Prolongée|Valmont",
        "12 rue Victor|Valmont",
        "Valmont",
        "2 rue de Valmont|Valmont",
    ],
    ("house", 100, 1): [
        "BAHNHOFSTRASSE 5|MUEHLBACH",
        "Bahnhof Str. 5, 2. OG links, Muhlbach",
        "Bahnhofstr.5/3",
        "Meier Bahnhofstr. 5",
        "5 Bahnhofstr., 2. OG",
        "Fam. Meier Bahnhof Strßae 5",
        "Meier GmbH Bahnhofstrase 5 Whg. 12",
        "Bahnhofsrt. 5",
        "5 Bahnhofstr Mühlbach Deutschland",
    ],
    ("house", 100.02, 1): ["Bahnhofstr. 5 A", "Bahnhofstr. 5a Mühlbach"],
    ("house", 99, 1): ["Doktor Karl Mueller Pl. 2"],
    ("house", 99, -1): ["Anger 4|Mühlbach", "Gasthof Adler am Anger 4"],
    ("house", 102.3, -2): ["Oberhof 17|Mühlbach"],
    ("street", 101, 1): ["Nirgendweg 1, Bergweg"],
    ("town", 102, -2): ["Nirgendweg 17 Oberhof"],
    ("town", 100, 0): [
        "Anger, Nirgendweg 4|Mühlbach",
        "Burgweg 1|Mühlbach",
        "Alte Bahnhofstr. 5|Mühlbach",
        "Bahnhofweg 5|Mühlbach",
    ],
    ("house", 200, 0): [
        "Flat 221, 12 Station Rd|Northwick",
        "Acme Ltd, 2nd floor 12 Station Road, Northwick NW9 4AB, UK",
        "3/12 Station Road||nw94ab",
        "12 Station Raod Apt 3 Northwick",
    ],
    ("house", 206, 0): ["12 station rd eastby"],
    ("house", 200, 1): ["3 Saint Johns St", "3 St. John's St., Northwick"],
    ("house", 201, -1): ["12 5th Ave", "12 Fifth Avenue"],
    ("house", 199.125, -1): ["11 Long Row"],
    ("street", 300, 1): ["14 rue du 1er novembre|Ain Zitoun", "١٤ شارع اول نوفمبر ١٩٥٤، عين الزيتون، الجزائر"],
    ("street", 308, 0.5): ["Rue 1 Novembre 1954, Fedj", "rue du 1er novembre 54|الفج"],
    ("street", 301, 0): ["شارع الامير عبدالقادر رقم ٥", "7 rue El Emir Abd el Kader", "rue Carnot"],
    ("street", 299, 0): ["bd Mourad Didouche", "شارع ديدوش مراد"],
    ("street", 302, 2): ["Cité 500 logts Bt 12 N° 4, Ain Zitoun", "حي ٥٠٠ مسكن عمارة 3", "cite des 500 logements"],
    ("street", 300, -1): ["av de l'A.L.N."],
    ("street", 298, 2): ["Cité 200 logements|Aïn Zitoun"],
    ("town", 300, 0): ["Cité 300 logements|Ain Zitoun"],
    ("town", 308, 0): ["Rue Emir Abdelkader|El Fedj", "Rue Inconnue, El Fedj, Ain Zitoun"],
}


def is_at(match, east, north):
    return straight_km(np.array(match.position), np.array(at(east, north))) < 0.018


@pytest.mark.parametrize(("typed", "expected"), [(typed, key) for key, texts in FOUND.items() for typed in texts])
def test_an_address_is_found(index, typed, expected):
    (match,) = index.find(*typed.split("|"))
    assert match.precision == expected[0]
    assert is_at(match, *expected[1:])
    assert index.find(match.label) == (match,)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "12",
        "?!,",
        "4 Hill Lane",
        "12 Old Station Road",
        "12 Station Road North",
        "12 6th Avenue",
        "Bergweg 1|Hochstadt",
        "8 rue du 9 mai 1945",
        "3 rue de la Gare de Valmont",
        "5 bd Saint-Michel|Paris",
        "5 bd Saint-Michel, Paris",
        "12 rue Victor Hugo||75016",
        "5 bd Saint-Michel||75005",
        "rue " * 5000,
    ],
    ids=lambda typed: typed[:40],
)
def test_an_unknown_address_matches_no_look_alike(index, typed):
    assert index.find(*typed.split("|")) == ()


@pytest.mark.parametrize(
    ("typed", "spots"),
    [
        ("12 rue Victor Hugo", [(0, 1), (6, 1)]),
        ("12 Station Road", [(200, 0), (206, 0)]),
        (f"Chemin des Vignes|{LAKE}", [(-2, -2), (2, -2)]),
        ("rue du 1er novembre", [(300, 1), (308, 0.5)]),
        ("1 rue Martn", [(-2, 2), (8, 2)]),
        (f"12 rue Victor Hugo, Valmont|{LAKE}", [(0, 1), (6, 1)]),
    ],
)
def test_equal_matches_are_choices_whose_labels_find_them(index, typed, spots):
    line, *others = typed.split("|")
    choices = sorted(index.find(line, *others), key=lambda match: match.position[1])
    assert [is_at(choice, *spot) for choice, spot in zip(choices, spots, strict=True)] == [True, True]
    for choice in choices:
        assert index.find(choice.label) == index.find(choice.label, *others) == (choice,)


def test_a_map_with_no_towns_still_has_streets(tmp_path):
    world = MadeUpMap()
    world.street("Mill Lane", (0, 0), [4])
    (match,) = open_index(world.save(tmp_path / "bare.osm.pbf")).find("4 Mill Ln", "Northwick")
    assert (match.precision, match.label) == ("house", "4 Mill Lane")
