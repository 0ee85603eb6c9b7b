"""Inside, time is whole seconds and clock times count from midnight. People see minutes and HH:MM."""

MINUTE = 60
HOUR = 3600
DAY = 24 * HOUR

# Later than any clock time, yet small enough that sums of a few stay within 32 bits.
NEVER = 200_000_000
NO_ROAD = NEVER
NO_ROAD_MINUTES = 9999
# A team skips a stop that would bring it home more than this after its shift.
GRACE = 15 * MINUTE


def to_seconds(minutes: float) -> int:
    return round(minutes * MINUTE)


def to_minutes(seconds: float) -> float:
    return round(seconds / MINUTE, 2)


def clock(seconds: int) -> str:
    """Writes a time as HH:MM. One in the night after the day is 01:00+1."""
    return bare_clock(seconds) + "+1" * is_next_day(seconds)


def bare_clock(seconds: int) -> str:
    return hours_and_minutes(seconds % DAY if is_next_day(seconds) else seconds)


def is_next_day(seconds: int) -> bool:
    """Says whether a time is after midnight. Midnight itself is the day's 24:00."""
    return seconds >= DAY + MINUTE


def hours_and_minutes(seconds: int) -> str:
    return f"{seconds // HOUR:02d}:{seconds // MINUTE % 60:02d}"
