"""The buttons: the planner at work on a workbook that is open in Excel."""

import xlwings

# On Windows, xlwings kills each Excel that has no workbook window whenever it quits one, and as Python exits.
# One that shows only a file in Protected View has none. This stands here to hold for all of the package.
if _back_end := getattr(xlwings, "_xlwindows", None):
    _back_end.Apps.cleanup = staticmethod(lambda: None)


def press(action: str) -> None:
    """Does what the button of that name does. Saved workbooks call this, so neither name may ever change."""
    from mdvrp_xl.excel.dispatch import run
    from mdvrp_xl.system.process import collect_seldom

    collect_seldom()
    run(action)
