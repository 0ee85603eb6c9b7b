"""Builds the index of a map's addresses, once, and keeps it in the user's cache."""

import hashlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from mdvrp_xl.geocoding.addresses.gazetteer import Gazetteer
from mdvrp_xl.geocoding.addresses.index import AddressIndex
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.travel_times.sources.graph import refuse_if_no_map

_FORMAT = 3  # Raise it when the gazetteer, or how a name becomes a key, changes.


def cache_folder() -> Path:
    return user_cache_path("mdvrp-xl", appauthor=False) / "addresses"


def open_index(map_file: Path, on_progress: ProgressCallback = no_progress) -> AddressIndex:
    refuse_if_no_map(map_file)
    if not (find_spec("osmium") and find_spec("rapidfuzz")):
        raise PlannerError(
            _(
                'Finding addresses needs the maps extra: in the project\'s folder, run pip install ".[maps]". '
                "Typed coordinates work without it."
            )
        )
    facts, family = map_file.stat(), _digest(map_file.resolve())
    saved = cache_folder() / f"{family}-{_digest(facts.st_size, facts.st_mtime_ns, _FORMAT)}.npz"
    try:
        return AddressIndex(_load(saved) or _build_once(map_file, saved, family, on_progress))
    except OSError as error:
        raise PlannerError(
            _("The addresses cannot be kept in {folder}: {fault}.", folder=saved.parent, fault=error.strerror or error)
        ) from error


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:10]


def _load(saved: Path) -> Gazetteer | None:
    try:
        return Gazetteer.load(saved)
    except Exception:  # Damage shows as errors of many kinds, and all have one remedy.
        return None


def _build_once(map_file: Path, saved: Path, family: str, on_progress: ProgressCallback) -> Gazetteer:
    """A second run waits for the first. The file takes its name only when it is whole."""
    saved.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(saved.with_name(f"{family}.lock"))
    while not lock.is_locked:
        try:
            lock.acquire(timeout=1)
        except Timeout:
            on_progress(Progress(_("Waiting for another run to prepare the addresses of {file}", file=map_file.name)))
    try:
        if gazetteer := _load(saved):
            return gazetteer
        gazetteer = _build(map_file, on_progress)
        for earlier in saved.parent.glob(f"{family}-*"):
            with suppress(OSError):
                earlier.unlink()
        gazetteer.save(draft := saved.with_suffix(".draft"))
        draft.replace(saved)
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
