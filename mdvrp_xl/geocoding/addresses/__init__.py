"""Finds addresses in an OpenStreetMap file, offline. A map's index is built once, and kept in the user's cache."""

from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock, Timeout

from mdvrp_xl.geocoding.addresses.gazetteer import Gazetteer
from mdvrp_xl.geocoding.addresses.index import AddressIndex, AddressMatch, Precision
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.system import cache
from mdvrp_xl.system.map_file import refuse_if_no_map

__all__ = ["AddressIndex", "AddressMatch", "Precision", "index_at_hand", "open_index"]

_FORMAT = 3  # Raise it when the gazetteer, or how a name becomes a key, changes.
_CACHE = cache.Cache("addresses")


def open_index(map_file: Path, on_progress: ProgressCallback = no_progress) -> AddressIndex:
    refuse_if_no_map(map_file)
    if not (find_spec("osmium") and find_spec("rapidfuzz")):
        raise PlannerError(
            _(
                'Finding addresses needs the maps extra: in the project\'s folder, run pip install ".[maps]". '
                "Typed coordinates work without it."
            )
        )
    edition = _CACHE.of_file(map_file, _FORMAT)
    try:
        return AddressIndex(_load(edition) or _build_once(map_file, edition, on_progress))
    except OSError as error:
        raise PlannerError(
            _("The addresses cannot be kept in {folder}: {fault}.", folder=_CACHE.folder, fault=error.strerror or error)
        ) from error


def index_at_hand(map_file: Path) -> AddressIndex | None:
    """Gives a map's index only if it has been built, which can take minutes."""
    gazetteer = _load(_CACHE.of_file(map_file, _FORMAT))
    return AddressIndex(gazetteer) if gazetteer else None


def _load(edition: cache.Edition) -> Gazetteer | None:
    return cache.load(edition.entry(".npz"), Gazetteer.of_arrays)


def _build_once(map_file: Path, edition: cache.Edition, on_progress: ProgressCallback) -> Gazetteer:
    """Builds the index and keeps it. That takes much memory, so a second run waits for the first."""
    _CACHE.folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(_CACHE.folder / f"{edition.source}.lock")
    while not lock.is_locked:
        try:
            lock.acquire(timeout=1)
        except Timeout:
            on_progress(Progress(_("Waiting for another run to prepare the addresses of {file}", file=map_file.name)))
    try:
        if not (gazetteer := _load(edition)):
            gazetteer = _build(map_file, on_progress)
            edition.save(".npz", gazetteer.as_arrays())
        return gazetteer
    finally:
        lock.release()


def _build(map_file: Path, on_progress: ProgressCallback) -> Gazetteer:
    from mdvrp_xl.geocoding.addresses.build import build
    from mdvrp_xl.geocoding.addresses.map_reader import read_map

    text = _("Preparing the addresses of {file}, this once", file=map_file.name)
    on_progress(Progress(text))
    try:
        contents = read_map(
            map_file, lambda count: on_progress(Progress(_("{task}: {count:,} read", task=text, count=count)))
        )
        if not contents.points:
            raise InputError(_("{file} has no named streets. Download a map of your region.", file=map_file.name))
        on_progress(Progress(_("{task}: sorting them by street and town", task=text)))
        return build(contents)
    except RuntimeError as error:
        raise InputError(
            _("{file} cannot be read ({fault}). Download it again.", file=map_file.name, fault=error)
        ) from error
    except MemoryError as error:
        raise PlannerError(
            _("{file} is too big for this computer's memory. Use a smaller map.", file=map_file.name)
        ) from error
