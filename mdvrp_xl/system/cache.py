"""The user's cache: what is slow to work out from a map or a server, kept from one run to the next.

An entry is named after its source and that source's edition, so an outdated one is never found. It takes its name only
when it is whole, so neither a killed run nor two runs at once can leave half of one.
"""

import hashlib
import math
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from mdvrp_xl.model.units import DAY

SERVER_DAYS = 30  # for which a server's answers are believed
_DRAFT = "draft-"

T = TypeVar("T")


def root() -> Path:
    return user_cache_path("mdvrp-xl", appauthor=False)


def digest(*facts: object) -> str:
    """A short name for these facts."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Cache:
    """A folder for entries of one kind. Beyond its limits, the oldest make way."""

    name: str
    most_entries: int = 60
    most_bytes: float = math.inf

    @property
    def folder(self) -> Path:
        return root() / self.name

    def of_file(self, file: Path, *facts: object) -> "Edition":
        """The entries made from this file as it is now. `facts` are whatever else they depend on."""
        about = file.stat()
        return Edition(self, digest(file.resolve()), digest(about.st_size, about.st_mtime_ns, *facts))

    def of_server(self, address: str, *facts: object) -> "Edition":
        """The entries made from this server's answers.

        A server does not say when its data changes, so an edition lasts SERVER_DAYS from its first entry. The age of
        each file would not do, since a new entry may repeat what older ones held.
        """
        source, today = digest(address, *facts), int(time.time() // DAY)
        begun = {entry.name.split("-")[1] for entry in self.newest_first(f"{source}-*")}
        recent = (str(today - age) for age in range(SERVER_DAYS))
        return Edition(self, source, next((day for day in recent if day in begun), str(today)))

    def newest_first(self, pattern: str) -> list[Path]:
        written = {}
        with suppress(OSError):
            for entry in self.folder.glob(pattern):
                with suppress(OSError):  # Another run may just have removed it.
                    written[entry] = entry.stat().st_mtime_ns
        return sorted(written, key=written.__getitem__, reverse=True)


@dataclass(frozen=True)
class Edition:
    """The entries of one source as it is now. Each is a file or a folder, told from the others by its name's ending."""

    cache: Cache
    source: str
    stamp: str

    def entry(self, ending: str = "") -> Path:
        return self.cache.folder / f"{self.source}-{self.stamp}{ending}"

    def entries(self) -> list[Path]:
        """All that exist, the newest first."""
        return self.cache.newest_first(self.entry("*").name)

    def save(self, ending: str, arrays: Mapping[str, Any]) -> None:
        """Keeps arrays for `load`."""
        import numpy as np

        size = sum(np.asarray(array).nbytes for array in arrays.values())
        with self.writing(ending, size) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)

    @contextmanager
    def writing(self, ending: str = "", size: int = 0) -> Iterator[Path]:
        """Gives a path at which to make an entry of about `size` bytes. It is kept only if the block succeeds."""
        entry = self.entry(ending)
        entry.parent.mkdir(parents=True, exist_ok=True)
        self._make_room(size)
        with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=entry.parent, ignore_cleanup_errors=True) as scratch:
            yield (draft := Path(scratch, "entry"))
            if not entry.is_dir():  # Another run has finished first, and a folder cannot be replaced.
                draft.replace(entry)

    def _make_room(self, size: int) -> None:
        """Removes earlier editions, what killed runs have left, and the entries beyond the limits."""
        count = 1
        for entry in self.cache.newest_first("*-*"):
            with suppress(OSError):
                about = entry.stat()
                if entry.name.startswith(_DRAFT):
                    stays = time.time() - about.st_mtime < DAY
                elif entry.name.startswith(self.source) and not entry.name.startswith(self.entry().name):
                    stays = False
                else:
                    count, size = count + 1, size + about.st_size
                    stays = count <= self.cache.most_entries and size <= self.cache.most_bytes
                if not stays:
                    remove(entry)


def load(entry: Path, read: Callable[[Mapping[str, Any]], T]) -> T | None:
    """What `read` makes of the arrays that were saved, or None if they are missing or damaged.

    Only the arrays that it asks for are read. The file is a zip, whose checksums show damage.
    """
    import numpy as np

    try:
        with entry.open("rb") as file, np.load(file) as arrays:
            return read(arrays)
    except OSError:
        return None
    except Exception:  # Damage shows as errors of many kinds, and all have one remedy.
        remove(entry)
        return None


def remove(entry: Path) -> None:
    with suppress(OSError):
        if entry.is_dir():
            shutil.rmtree(entry)
        else:
            entry.unlink()
