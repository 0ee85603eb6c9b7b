"""Where missing travel times come from."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.progress import ProgressCallback
from mdvrp_xl.travel_times.sources.engine import Engine


@dataclass(frozen=True)
class Source:
    """A map file, an OSRM server, or estimates from straight lines."""

    kind: Literal["map", "osrm", "estimate"]
    where: str = ""  # the path of the map, or the address of the server
    from_workbook: bool = field(default=False, compare=False)

    @classmethod
    def named(cls, text: str, folder: Path) -> "Source":
        """The source that the Road source setting names. A relative path counts from `folder`."""
        text = text.strip().strip('"')  # Windows' Copy as path adds the quotes.
        if text.casefold() in ("estimate", "estimates", "estimation"):
            return cls("estimate")
        if re.match("https?://", text, re.IGNORECASE):
            return cls("osrm", text, from_workbook=True)
        if text.casefold().endswith(".pbf"):
            if re.match(r"[\\/][\\/?]", text):  # Windows would offer the user's login to that computer.
                raise InputError(
                    _(
                        "Road source in Settings names a map on another computer. Put the map beside the workbook, or "
                        "name it by a drive letter."
                    )
                )
            path = folder / (Path.home() / text[2:].lstrip("\\/") if text.startswith("~/") else text)
            return cls("map", str(path))
        raise InputError(
            _(
                'The road source "{source}" is not understood. Give a map file that ends in .osm.pbf, an address '
                "that starts with http:// or https://, or the word estimate.",
                source=text,
            )
        )

    @property
    def exists(self) -> bool:
        """Whether it can be asked at all: false for a map that is not there."""
        return self.kind != "map" or os.path.isfile(self.where)  # noqa: PTH113 (Path.is_file may raise)

    @property
    def identity(self) -> str:
        """A name that is the same for every spelling of one source."""
        return os.path.realpath(self.where) if self.kind == "map" and self.exists else self.where.strip().rstrip("/")

    def start(self, on_progress: ProgressCallback) -> Engine | None:
        """The engine to ask, or None for estimates. The first use of a map builds its graph, which takes a while."""
        if self.kind == "osrm":
            from mdvrp_xl.travel_times.sources.osrm import Osrm, refuse_unless_trusted

            if self.from_workbook:
                refuse_unless_trusted(self.where)
            return Osrm(self.where)
        if self.kind == "map":
            from mdvrp_xl.travel_times.sources.valhalla import Valhalla

            return Valhalla(Path(self.where), on_progress)
        return None
