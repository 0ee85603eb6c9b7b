"""Time and memory of the address index on a made-up map, and the time to find 150 addresses in it.

python benchmarks/addresses.py [--houses 1000000]

Towns of 100 streets with 25 houses each lie on a grid, within boundaries. Half the houses are points and half are
outlines, and a third of the street names recur from town to town. A third of the addresses have a typo. Each step is a
process of its own, and the search is timed with its start, its imports and the loading of the index. The exit code is 1
if it takes over 2 s. It runs on Linux and macOS.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

STREETS, HOUSES, TOWNS_IN_A_ROW, ADDRESSES = 100, 25, 20, 150
TOWN_SIZE = 0.05  # degrees
SYLLABLES = [first + second for first in "bcdfglmnprstv" for second in ("a", "e", "i", "o", "an", "er", "il", "or")]


def write_map(folder: Path, houses: int) -> None:
    from osmium import SimpleWriter
    from osmium.osm.mutable import Node, Way

    chance = random.Random(1)

    def word() -> str:
        return "".join(chance.choices(SYLLABLES, k=3)).title()

    def street_name() -> str:
        return chance.choice(["Rue {0} {1}", "{0}strasse", "{0} Road"]).format(word(), word())

    common, ways, all_streets, count = [street_name() for _ in range(200)], [], [], 0
    with SimpleWriter(folder / "map.osm.pbf") as writer:

        def node(north: float, east: float, tags: dict | None = None) -> int:
            nonlocal count
            writer.add_node(Node(id=(count := count + 1), location=(east, north), tags=tags or {}))
            return count

        def square(north: float, east: float, side: float) -> list[int]:
            corners = [node(north + y * side, east + x * side) for y, x in ((0, 0), (0, 1), (1, 1), (1, 0))]
            return [*corners, corners[0]]

        for index in range(max(houses // (STREETS * HOUSES), 1)):
            town = word()
            south, west = 46 + index // TOWNS_IN_A_ROW * TOWN_SIZE, 6 + index % TOWNS_IN_A_ROW * TOWN_SIZE
            node(south + TOWN_SIZE / 2, west + TOWN_SIZE / 2, {"place": "town", "name": town})
            border = {"boundary": "administrative", "admin_level": "8", "name": town}
            ways.append((square(south, west, TOWN_SIZE), border))
            names = chance.sample(common, STREETS // 3) + [street_name() for _ in range(STREETS - STREETS // 3)]
            for row, name in enumerate(names):
                north, east = south + 0.005 + row // 5 * 0.002, west + 0.005 + row % 5 * 0.008
                ways.append(([node(north, east), node(north, east + 0.006)], {"highway": "residential", "name": name}))
                all_streets.append((name, town, north, east))
                for number in range(1, HOUSES + 1):
                    tags = {"addr:street": name, "addr:housenumber": str(number)}
                    if (number + row) % 2:
                        node(north, east + number * 0.00024, tags)
                    else:
                        ways.append((square(north, east + number * 0.00024, 0.0001), tags))
        for number, (nodes, tags) in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=nodes, tags=tags))
    typed = []
    for index in range(ADDRESSES):
        (name, town, north, east), number = chance.choice(all_streets), chance.randint(1, HOUSES)
        name = name[:5] + name[6:] if index % 3 == 0 else name
        line = f"Muster AG, {number} {name.upper()}, 2nd floor" if index % 2 else f"{name} {number}"
        typed.append((line, town, north, east + number * 0.00024))
    (folder / "typed.json").write_text(json.dumps(typed))


def use_index(folder: Path, search: bool) -> None:
    from mdvrp_xl.geocoding.addresses import open_index
    from mdvrp_xl.system import cache

    cache.root = lambda: folder
    index = open_index(folder / "map.osm.pbf")
    if search:
        right = 0
        for line, town, north, east in json.loads((folder / "typed.json").read_text()):
            found = [match.position for match in index.find(line, town)]
            right += len(found) == 1 and abs(found[0][0] - north) + abs(found[0][1] - east) < 0.0003
        print(f"{right} of {ADDRESSES} addresses found at their houses")


def timed(step: str, folder: str, houses: int) -> float:
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, __file__, "--step", step, "--folder", folder, "--houses", str(houses)])
    _, status, usage = os.wait4(child.pid, 0)
    seconds, peak = time.perf_counter() - start, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    if status:
        sys.exit(f"The step {step} failed.")
    print(f"{step}: {seconds:.2f} s ({usage.ru_utime + usage.ru_stime:.2f} s of CPU), peak {peak:.0f} MB", flush=True)
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--houses", type=int, default=1_000_000)
    parser.add_argument("--step", help=argparse.SUPPRESS)
    parser.add_argument("--folder", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.step == "generate":
        write_map(options.folder, options.houses)
    elif options.step:
        use_index(options.folder, search=options.step == "search")
    else:
        with TemporaryDirectory() as folder:
            *_, search = (timed(step, folder, options.houses) for step in ("generate", "build", "search"))
            print(f"index: {sum(file.stat().st_size for file in Path(folder).glob('*.npz')) / 1e6:.0f} MB on disk")
        return int(search > 2)
    return 0


if __name__ == "__main__":
    sys.exit(main())
