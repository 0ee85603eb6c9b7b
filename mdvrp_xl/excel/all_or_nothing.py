"""Makes a change to the open workbook that is either whole or undone."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.saved_copy import front_tab
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

WORKING = "mdvrp_xl_working_"  # how the name of a tab begins that is deleted once a change is over

# Takes a step that undoes the next one. It must be right whether or not that one has been carried out.
OnFailure = Callable[[Callable[[], None]], None]


class UndoError(Exception):
    """A change failed, and so did undoing it."""


@contextmanager
def all_or_nothing(live: NativeBook, before: WorkbookPart) -> Iterator[OnFailure]:
    """Undoes the block's changes if it fails, and deletes the tabs that it added. `before` is a copy of `live`."""
    undoing: list[Callable[[], None]] = []
    with options(live, screen_updating=False, display_alerts=False, enable_events=False):
        try:
            yield undoing.append
        except BaseException as error:
            undone = [tidy_up(step) for step in reversed(undoing)]
            # An old tab that could not be put back bears a new name, and may hold the user's notes.
            is_undone = all(undone) and tidy_up(lambda: _delete_tabs(live, lambda name: not before.find(name)))
            tidy_up(partial(live.activate, front_tab(before)))
            if not is_undone:
                raise UndoError from error
            raise
        finally:
            tidy_up(lambda: _delete_tabs(live, lambda name: name.startswith(WORKING)))


@contextmanager
def options(live: NativeBook, **wanted: bool) -> Iterator[None]:
    """Sets options of Excel for the length of the block."""
    with ExitStack() as restoring:
        for name, value in wanted.items():
            if live.option(name) != value:
                restoring.callback(tidy_up, partial(live.set_option, name, not value))
                live.set_option(name, value)
        yield


def tidy_up(step: Callable[[], None]) -> bool:
    """Takes a step whose failure must not cost the plan, with a second try. It returns whether that worked."""
    for _try in range(2):
        try:
            step()
        except Exception:
            traceback.print_exc()
        else:
            return True
    return False


def _delete_tabs(live: NativeBook, is_needless: Callable[[str], bool]) -> None:
    for name in filter(is_needless, live.tab_names()):
        live.delete(name)
