"""Recognises format 1's Start tab, which was one long list in columns B and C."""

from mdvrp_xl.xlsx.grid import Grid


def is_old_start(start: Grid) -> bool:
    """Whether it is that tab, with nothing typed beside or below its lines."""
    in_two_columns = all(column in (2, 3) for row in start.row_numbers for column in start.row(row))
    return in_two_columns and start.value(start.row_numbers[-1], 2) in ("Your own data", "Nothing happens?")


def is_old_heading(text: str) -> bool:
    """Whether it is that tab's first heading, which stood where a notice may stand."""
    return text == "Each morning"
