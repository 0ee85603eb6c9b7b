"""What a day needs of the matrices, what it does not find there, and what it finds but can hardly be true."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.arrays import Mask, straight_km
from mdvrp_xl.model.errors import PLACE_NAMES, Diagnostic
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.workbook.reader.lists import Lists, Site
from mdvrp_xl.workbook.reader.matrix import Matrix
from mdvrp_xl.workbook.reader.words import SAME, likeness
from mdvrp_xl.xlsx.grid import address

_MOST_CELLS = 500  # listed one by one
_MOST_SLIPS = 50  # places for which a slip is sought; beyond that, the table is another day's
_SLOWEST, _FASTEST = 3, 150  # km/h, for the typical drive
_IMPOSSIBLE = 250  # km/h, for a single one
_SHORT = 5  # km; below this, rounding to whole minutes can give any speed
_SAMPLE = 200  # places that are enough to tell what is typical
_LOOKALIKES = str.maketrans("oilı", "0111")


def place_faults(matrix: Matrix, sites: Sequence[Site], gaps: Mask, needed: Mask) -> dict[int, Diagnostic]:
    """By node, the places that are absent from the matrix, are there twice, or have nothing filled in."""
    with_gaps = np.flatnonzero(gaps.any(axis=0) | gaps.any(axis=1)).tolist()
    faults = {node: found for node in with_gaps if (found := _label_fault(matrix, sites[node]))}
    faults |= misspelt(matrix, sites, list(faults))
    origins, destinations = matrix.find([site.label for site in sites])
    present = np.ones(len(sites), bool)
    present[list(faults)] = False
    for node in with_gaps:
        outward, inward = needed[node] & present, needed[:, node] & present
        # With one or two cells at stake, naming the cells is as short and more exact.
        if node in faults or max(outward.sum(), inward.sum()) < 3:
            continue
        no_row = gaps[node, outward].all() and not matrix.filled[origins[node], destinations[outward]].any()
        no_column = gaps[inward, node].all() and not matrix.filled[origins[inward], destinations[node]].any()
        no_row, no_column = no_row and outward.any(), no_column and inward.any()  # A home may be needed one way only.
        if no_row or no_column:
            label, other = sites[node].label, sites[int((outward if no_row else inward).argmax())].label
            if no_row and no_column:
                fault = _("There are no times from or to {label}.", label=label)
            elif no_row:
                fault = _("There are no times from {label}.", label=label)
            else:
                fault = _("There are no times to {label}.", label=label)
            remedy = _("Type them, or let `mdvrp-xl matrix` ({button}) find them.", button=_("Get travel times"))
            cell = matrix.address(label, other) if no_row else matrix.address(other, label)
            faults[node] = Diagnostic(f"{fault} {remedy}", matrix.tab, cell)
    return faults


def _label_fault(matrix: Matrix, site: Site) -> Diagnostic | None:
    down, across = matrix.origin_index.matches(site.label), matrix.destination_index.matches(site.label)
    if not down or not across:
        if not down and not across:
            fault = _('"{label}" is not in {tab}.', label=site.label, tab=matrix.tab)
        elif not down:
            fault = _('"{label}" has no row in {tab}.', label=site.label, tab=matrix.tab)
        else:
            fault = _('"{label}" has no column in {tab}.', label=site.label, tab=matrix.tab)
        remedy = _(
            "Check the spelling, add its times, or let `mdvrp-xl matrix` ({button}) find them.",
            button=_("Get travel times"),
        )
        return Diagnostic(f"{fault} {remedy}", site.tab, site.cell)
    if len(down) == len(across) == 1:
        return None
    if matrix.layout == "long":
        spellings = listed(matrix.origins[index] for index in down)
        return Diagnostic(
            _(
                '"{label}" could be any of {spellings} in {tab}. Spell it one way.',
                label=site.label,
                spellings=spellings,
                tab=matrix.tab,
            ),
            site.tab,
            site.cell,
        )
    if len(down) > 1:
        cells = [address(int(matrix.rows[index, 0]), matrix.label_columns[0]) for index in down]
    else:
        cells = [address(matrix.header_row, int(matrix.columns[0, index])) for index in across]
    there = PLACE_NAMES.get().cell(matrix.tab, cells[0], with_tab=False)
    return Diagnostic(_('"{label}" is also in {cell}. Keep one.', label=site.label, cell=there), matrix.tab, cells[1])


def misspelt(matrix: Matrix, sites: Sequence[Site], nodes: Sequence[int]) -> dict[int, Diagnostic]:
    """Reports each place whose label is absent where a like one stands, which no other place of the day uses."""
    used = Labels(site.label for site in sites)
    rows, columns = (
        {label: key(label) for label in labels if key(label) and not used.matches(label)}
        for labels in (matrix.origins, matrix.destinations)
    )
    faults = {}
    for count, node in enumerate(nodes):
        site = sites[node]
        no_row, no_column = (not each.matches(site.label) for each in (matrix.origin_index, matrix.destination_index))
        spare = (rows if no_row else {}) | (columns if no_column else {})
        if not (likely := _likely(key(site.label), spare, with_slips=count < _MOST_SLIPS)):
            continue
        names = {"label": site.label, "tab": matrix.tab, "likely": listed(f'"{label}"' for label in likely)}
        if no_row and no_column:
            message = _(
                '"{label}" is not in {tab}, which has {likely}. For the same place, use one spelling in both. '
                "For another place, add its times.",
                **names,
            )
            faults[node] = Diagnostic(message, site.tab, site.cell)
        elif no_row:
            message = _('"{label}" has no row in {tab}, which has {likely}. If that is it, retype it here.', **names)
            cell = address(int(matrix.rows[matrix.origins.index(likely[0]), 0]), matrix.label_columns[0])
            faults[node] = Diagnostic(message, matrix.tab, cell)
        else:
            message = _('"{label}" has no column in {tab}, which has {likely}. If that is it, retype it here.', **names)
            cell = address(matrix.header_row, int(matrix.columns[0, matrix.destinations.index(likely[0])]))
            faults[node] = Diagnostic(message, matrix.tab, cell)
    return faults


def _likely(wanted: str, keys: dict[str, str], with_slips: bool) -> list[str]:
    """The labels whose keys are most like this one. Another number is no slip: T1002 is not meant for T1003."""
    if (same := [label for label, other in keys.items() if other == wanted]) or not with_slips:
        return same
    shape, digits = wanted.translate(_LOOKALIKES), re.sub(r"\D", "", wanted)
    scores = {}
    for label, other in keys.items():
        if other.translate(_LOOKALIKES) == shape:
            scores[label] = 1.0
        elif re.sub(r"\D", "", other) == digits:
            scores[label] = max(likeness(wanted, other), SAME if _one_letter_apart(wanted, other) else 0)
    best = max([SAME, *scores.values()])
    return [label for label, score in scores.items() if score == best]


def _one_letter_apart(one: str, other: str) -> bool:
    """Tells whether one letter differs. In a short name, that takes the likeness too low."""
    return len(one) == len(other) > 3 and sum(a != b for a, b in zip(one, other, strict=True)) == 1


def cell_faults(matrix: Matrix, sites: Sequence[Site], gaps: Mask) -> list[Diagnostic]:
    """One diagnostic for each cell that leaves a gap."""
    diagnostics: dict[Diagnostic, None] = {}
    pairs = np.argwhere(gaps)
    for start, end in pairs[:_MOST_CELLS].tolist():
        origin, destination = sites[start].label, sites[end].label
        if matrix.mirrored and matrix.fault(destination, origin):
            origin, destination = destination, origin
        cell = matrix.address(origin, destination)
        if cell:
            blank = _("The cell is blank. Type the minutes, or x for no road.")
        else:
            blank = _("No row gives this pair. Type the minutes, or x for no road.")
        message = _(
            "From {origin} to {destination}: {fault}",
            origin=origin,
            destination=destination,
            fault=matrix.fault(origin, destination) or blank,
        )
        diagnostics[Diagnostic(message, matrix.tab, cell)] = None
    if len(pairs) > _MOST_CELLS:
        message = _(
            "{count:,} more pairs are blank or unreadable. Fill them in, or let `mdvrp-xl matrix` ({button}) find"
            " them.",
            count=len(pairs) - _MOST_CELLS,
            button=_("Get travel times"),
        )
        diagnostics[Diagnostic(message, matrix.tab)] = None
    return list(diagnostics)


def speed_warnings(times: Matrix, sites: Sequence[Site], minutes: NDArray, km: NDArray | None) -> list[Diagnostic]:
    """Warns of speeds that point to a wrong unit or position. Both arrays are by node, with nan or inf for gaps."""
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


def place_numbers(sites: Sequence[Site], times: Matrix | None) -> NDArray[np.intp]:
    """A number for each node, from 0 in order. Labels that lead to one row of the matrix are one place."""
    numbers: dict[object, int] = {}
    rows = (times.origin_index.find(site.label) if times and site.label else None for site in sites)
    keys = (site.label or site if row is None else row for site, row in zip(sites, rows, strict=True))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)


def needed_drives(lists: Lists, rows: NDArray[np.intp], size: int) -> Mask:
    """Marks the drives that a plan could use, in a square of this size where `rows` has each node's row.

    Each drive begins or ends at a customer. Zones need a team's own depot, wherever its route starts and ends.
    """
    nodes, labelled = np.arange(len(rows)), np.array([bool(site.label) for site in lists.sites], bool)
    working = [team.depot for team in lists.teams if team.available or lists.selection.keep]
    customer = np.isin(np.arange(size), rows[labelled & (nodes >= len(lists.depots))])
    ends = np.array([(team.start_node, team.end_node) for team in lists.teams if team.available]).reshape(-1, 2)
    origin, destination = (
        customer | np.isin(np.arange(size), rows[labelled & np.isin(nodes, [*working, *own])]) for own in ends.T
    )
    return origin[:, None] & destination & (customer[:, None] | customer)
