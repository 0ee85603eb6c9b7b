"""The edits that store what was found: the values in the matrices, and their stamps in the provenance."""

from functools import partial

import numpy as np

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.travel_times.coverage import Coverage
from mdvrp_xl.travel_times.fetch import Found
from mdvrp_xl.travel_times.matrix_edits import MatrixChange, matrix_edits, new_matrix
from mdvrp_xl.travel_times.matrix_view import Notation
from mdvrp_xl.travel_times.provenance import provenance_edits, stamp
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader.matrix import Quantity
from mdvrp_xl.xlsx.writer import TabEdit

_QUANTITIES: tuple[Quantity, ...] = ("minutes", "km")
_ROOM = 500  # places that a matrix may grow to, or twice the day's if that is more, before old ones make way


def edits_for(coverage: Coverage, found: Found, *, over_unusable: bool = False) -> list[TabEdit]:
    """The edits that store the found values.

    An unusable cell may hold a formula, so edits `over_unusable` are for a preview and are never saved.
    """
    retired = _retired(coverage)
    changes, stamps = [], []
    for at, (view, new) in enumerate(zip((coverage.times, coverage.distances), found.values, strict=True)):
        written = ~np.isnan(new) & (over_unusable | ~view.unusable)
        dropped = coverage.stale(view) | (view.ours & (retired[:, None] | retired))
        kept = np.where(view.ours & ~dropped, coverage.stamps(at), 0)
        stamps.append(np.where(written, stamp(Notation(view.matrix).rounded(new), found.kind), kept))
        if (chosen := written | dropped).any():
            matrix = view.matrix or new_matrix(coverage.book, _QUANTITIES[at])
            changes.append(MatrixChange(matrix, coverage.labels, new, chosen))
    if not changes:
        return []
    edits = matrix_edits(changes, [place.label for place in coverage.among(retired)])
    return [*edits, *provenance_edits(coverage.book, coverage.provenance_with(np.stack(stamps, axis=-1)))]


def warnings_on(coverage: Coverage, found: Found) -> list[Diagnostic]:
    """What the user should hear once, when the values are stored."""
    times = coverage.times
    typed = ~np.isnan(times.values) & ~times.ours
    np.fill_diagonal(typed, False)
    words = partial(
        _, N_("{name} has moved. The times that were typed for it are kept. Clear those that should be found again.")
    )
    warnings = [place.diagnostic(words) for place in coverage.among(coverage.moved & (typed | typed.T).any(axis=0))]
    for matrix, new in zip(coverage.matrices, found.values, strict=True):
        if matrix and matrix.mirrored and not np.isnan(new).all():
            message = _("Only one direction of each pair was given. It is now copied to the other.")
            warnings.append(Diagnostic(message, matrix.tab))
    return [*found.warnings, *dict.fromkeys(warnings)]


def _retired(coverage: Coverage) -> Mask:
    """The places longest out of use, which make way so that the matrices do not grow with each day's tickets."""
    retired, matrix = np.zeros(len(coverage.places), bool), coverage.times.matrix
    if matrix is None or any(each.layout == "long" for each in coverage.matrices if each):
        return retired
    present = matrix.find(coverage.labels)[0] >= 0
    new = int((coverage.today & ~present).sum())
    room = min(limits.MAX_PLACES, max(_ROOM, 2 * int(coverage.today.sum())))
    if (excess := min(new, len(matrix.origins) + new - room)) > 0:
        idle = np.flatnonzero(
            present & ~coverage.today & ~coverage.times.typed_places() & ~coverage.distances.typed_places()
        )
        last_fetches = [place.entry.last_fetch if place.entry else 0 for place in coverage.places]
        retired[sorted(idle, key=last_fetches.__getitem__)[:excess]] = True
    return retired
