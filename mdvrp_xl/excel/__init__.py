"""The buttons: the planner at work on a workbook that is open in Excel."""

from mdvrp_xl.excel.other_excels import spare_other_excels

spare_other_excels()  # Here, so that it holds for whichever module of ours uses xlwings.


def press(action: str) -> None:
    """Saved workbooks call this by name, with the name of a button. Neither may ever change."""
    from mdvrp_xl.excel.dispatch import run
    from mdvrp_xl.system.process import collect_seldom

    collect_seldom()
    run(action)
