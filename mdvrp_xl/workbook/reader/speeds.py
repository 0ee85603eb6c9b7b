"""Warnings for numbers that can be read but can hardly be true: a wrong unit, a slip, a wrong position."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.workbook.reader.lists import Site
from mdvrp_xl.workbook.reader.matrix import Matrix
from mdvrp_xl.xlsx.grid import address

_SLOWEST, _FASTEST = 3, 150  # km/h, for the typical drive
_IMPOSSIBLE = 250  # km/h, for a single one
_SHORT = 5  # km; below this, rounding to whole minutes can give any speed
_SAMPLE = 200  # places that are enough to tell what is typical


def speed_warnings(times: Matrix, sites: Sequence[Site], minutes: NDArray, km: NDArray | None) -> list[Diagnostic]:
    """Both arrays are by node, with nan or inf where there is no number."""
    positions = np.array([site.position if site.position not in (None, (0, 0)) else (np.nan,) * 2 for site in sites])
    positions = positions.astype(np.float32)  # half the memory, for all pairs
    by_road = km is not None and np.isfinite(km).sum() > len(km)
    lengths = km if km is not None and by_road else straight_km(positions[:, None], positions)
    some = slice(None, None, max(1, len(sites) // _SAMPLE))
    usable = np.isfinite(minutes[some, some]) & (minutes[some, some] > 0) & (lengths[some, some] > 0.5)
    if usable.any():
        typical = np.median(60 * lengths[some, some][usable] / minutes[some, some][usable])
        if not _SLOWEST <= typical <= _FASTEST:
            if by_road:
                message = _(
                    "With the distances, these times imply a typical speed of {typical:,.1f} km/h.", typical=typical
                )
            else:
                message = _(
                    "With the coordinates, these times imply a typical speed of {typical:,.1f} km/h.", typical=typical
                )
            remedy = _(
                "If a table is not in minutes or kilometres, name its unit in its corner cell or header, such as "
                "(seconds) or (metres)."
            )
            return [Diagnostic(f"{message} {remedy}", times.tab, address(times.header_row, times.label_columns[0]))]
    too_fast = (lengths > _SHORT) & (lengths > minutes * (_IMPOSSIBLE / 60))
    if not too_fast.any():
        return []
    start, end = divmod(int(np.where(too_fast, lengths, 0).argmax()), len(sites))
    origin, destination, others = sites[start].label, sites[end].label, int(too_fast.sum()) - 1
    drive = {
        "origin": origin,
        "destination": destination,
        "km": float(lengths[start, end]),
        "minutes": float(minutes[start, end]),
    }
    if by_road:
        message = _(
            "From {origin} to {destination} is {km:,.0f} km by the distances, but takes only {minutes:.3g} min. "
            "Check both.",
            **drive,
        )
    else:
        message = _(
            "From {origin} to {destination} is {km:,.0f} km by the coordinates, but takes only {minutes:.3g} min. "
            "Check both.",
            **drive,
        )
    if others:
        message += " " + ngettext("{n:,} more like it.", "{n:,} more like it.", others)
    return [Diagnostic(message, times.tab, times.address(origin, destination))]
