"""Where breaks and windows lie among the shifts. Times after midnight run on past 24 hours."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from mdvrp_xl.model.problem import BreakRule, Customer, Team
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, NEVER

Interval = tuple[int, int]  # a shift or a window
OpenInterval = tuple[int | None, int | None]  # a window as typed, which may lack a bound

_USUAL_BREAK_START, _USUAL_BREAK_WINDOW, _USUAL_WORK_BEFORE_BREAK = 12 * HOUR, 90 * MINUTE, 4 * HOUR
_ROUND_TIME = 30 * MINUTE  # Nobody tells a caller "before 12:37".


def shift_between(start: int, end: int) -> Interval:
    """Makes a shift of two times of day. An end at or before the start is on the next day."""
    return start, end if end > start else end + DAY


def has_night_shift(teams: Iterable[Team]) -> bool:
    return any(team.end + team.overtime > DAY for team in teams)


def last_end(teams: Iterable[Team]) -> int:
    return max((team.end + team.overtime for team in teams), default=0)


def is_in_night_before(window: OpenInterval, teams: Sequence[Team]) -> bool:
    """Says whether a window on some date is for a shift that starts the day before.

    It is if it opens during one, or if one reaches it and no shift of its own date does.
    """
    earliest, latest = window
    if earliest and any(DAY + earliest < team.end for team in teams):
        return True
    is_before_all = latest is not None and (earliest or 0) <= latest <= min((team.start for team in teams), default=0)
    return is_before_all and DAY + (earliest or 0) < last_end(teams)


def with_windows(customer: Customer, windows: Iterable[Interval]) -> Customer:
    """Gives a job its windows, which may be in any order."""
    spans = merged(windows) or ((0, NEVER),)
    return replace(customer, earliest=spans[0][0], latest=spans[-1][1], windows=spans if len(spans) > 1 else ())


def merged(windows: Iterable[Interval]) -> tuple[Interval, ...]:
    """Joins the intervals that overlap, and puts them in order."""
    spans: list[Interval] = []
    for earliest, latest in sorted(windows):
        if spans and earliest <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(latest, spans[-1][1])
        else:
            spans.append((earliest, latest))
    return tuple(spans)


def readings(window: OpenInterval, teams: Sequence[Team]) -> Iterator[Interval]:
    """Places a window that has no date: on the day itself, in the night after it, or both, wherever a team is at work.

    One that ends before it starts runs past midnight.
    """
    earliest, latest = window[0] or 0, NEVER if window[1] is None else window[1]
    if latest < earliest:
        yield earliest, latest + DAY
        return
    # Overtime may reach a window too, but it does not make "before 12:00" mean tomorrow's noon.
    reach = DAY + (latest if window[0] is None or latest == NEVER else earliest)
    nights = [team for team in teams if team.end > DAY + earliest or team.end + team.overtime > reach]
    if not nights or (earliest, latest) == (0, NEVER):
        yield earliest, latest
        return
    dusk, dawn = min(team.start for team in nights), last_end(nights)
    # To a night team, "not before 01:00" does not mean the evening.
    others = teams if latest < NEVER else [team for team in teams if team.end <= DAY + earliest]
    ends = [team.end + team.overtime for team in others if team.start <= latest and earliest < team.end]
    if not ends:
        yield 0 if window[0] is None else earliest + DAY, min(NEVER, latest + DAY)
    elif latest == NEVER:
        yield from ((earliest, max(ends)), (earliest + DAY, dawn))
    else:
        yield earliest, latest
        if window[0] is not None:
            yield earliest + DAY, latest + DAY
        elif latest + DAY <= dawn:
            yield dusk, latest + DAY


def slot_windows(settings: Settings, teams: Sequence[Team]) -> tuple[Interval, ...]:
    """Gives the windows that a caller is offered, as times of the day on which the shifts start.

    The day is that of Settings, unless all the teams work mostly outside it.
    """
    start, end = settings.day_start, settings.day_end
    if teams and all(2 * (min(end, team.end) - max(start, team.start)) < team.end - team.start for team in teams):
        start = min(team.start for team in teams)
        end = min(max(team.end for team in teams), start + DAY)
    if settings.slots is None:
        middle = (start + end) // 2 // _ROUND_TIME * _ROUND_TIME
        return ((start, middle), (middle, end)) if start < middle else ((start, end),)

    def placed(earliest: int, latest: int) -> Interval:
        # "Before 12:00" and "after 12:00" reach as far as the office's day does.
        earliest = start if earliest == 0 and start < latest and end <= DAY else earliest
        latest = end % DAY if latest == DAY and earliest < end % DAY else latest
        earliest, latest = shift_between(earliest, latest)
        return (earliest + DAY, latest + DAY) if earliest + DAY < end and latest <= start else (earliest, latest)

    return tuple(sorted(placed(*window) for window in settings.slots))


def break_of(settings: Settings) -> BreakRule | None:
    """Returns the day's break, as Settings has it."""
    return _days_break(settings) if settings.break_length else None


def team_break(
    settings: Settings,
    shift: Interval,
    length: int | None = None,
    earliest: int | None = None,
    latest: int | None = None,
) -> BreakRule | None:
    """Returns a team's break, from its own values where it has any. `fits_shift` says whether those make sense."""
    rule = replace(_days_break(settings), length=settings.break_length if length is None else length)
    if not rule.length:
        return None
    if earliest is not None:
        latest = earliest + _USUAL_BREAK_WINDOW if latest is None else latest
        return _in_shift(replace(rule, earliest=earliest, latest=latest), shift)
    if latest is not None:
        rule = _in_shift(replace(rule, earliest=latest, latest=latest), shift)
        return replace(rule, earliest=max(min(shift[0], rule.latest), rule.latest - _USUAL_BREAK_WINDOW))
    if shift[0] <= (as_set := _in_shift(rule, shift)).earliest:
        return as_set
    usual = _in_shift(rule, (settings.day_start, settings.day_end))
    others_start = (
        settings.day_start if settings.day_start <= usual.latest else usual.earliest - _USUAL_WORK_BEFORE_BREAK
    )
    return _later(usual, shift[0] - others_start)


def fits_shift(rule: BreakRule, shift: Interval) -> bool:
    return max(rule.earliest, shift[0]) <= min(rule.latest, shift[1] - rule.length)


def _days_break(settings: Settings) -> BreakRule:
    earliest, latest = settings.break_earliest, settings.break_latest
    if earliest is None:
        too_early = latest is not None and latest < _USUAL_BREAK_START
        earliest = max(0, (latest or 0) - _USUAL_BREAK_WINDOW) if too_early else _USUAL_BREAK_START
    latest, over = earliest + _USUAL_BREAK_WINDOW if latest is None else latest, settings.break_interrupts_over
    return BreakRule(settings.break_length, earliest, latest, NEVER if over is None else over)


def _in_shift(rule: BreakRule, shift: Interval) -> BreakRule:
    """Places a break's times of day in a shift. In a night shift, the small hours are those of the next day."""
    if rule.latest < rule.earliest and rule.latest + DAY <= shift[1]:
        return replace(rule, latest=rule.latest + DAY)
    return _later(rule, DAY) if rule.latest < shift[0] and rule.earliest + DAY < shift[1] else rule


def _later(rule: BreakRule, seconds: int) -> BreakRule:
    return replace(rule, earliest=rule.earliest + seconds, latest=rule.latest + seconds)
