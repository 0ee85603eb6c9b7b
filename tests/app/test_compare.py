from openpyxl import load_workbook

from mdvrp_xl import plan_workbook
from mdvrp_xl.app.compare import compare, compare_workbook
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.model.day import Day
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, write_book
from tests.problems import along_a_road, job, problem

TEAMS = [{"depot": 0}, {"depot": 0}, {"depot": 1}]


def test_each_freedom_serves_more():
    sheet = compare(Day(problem([job(200, team=0, priority=n < 3) for n in range(6)], 10, TEAMS, depots=2)))
    served = {row[0]: row[1] for row in sheet.tables[0].rows}
    assert served == {"Teams fixed": 2, "Depots fixed": 4, "Paper's method": 6, "Best method": 6}
    assert "serves 4 more customers, with 1 more priority customer." in sheet.lines[0]


def test_without_usual_zones_the_nearest_depot_stands_in_and_the_tab_says_so():
    sheet = compare(Day(problem([job(200)] * 3, along_a_road(0, 10, 9, 9, 9), TEAMS, depots=2)))
    assert sheet.tables[0].rows[0][:2] == ("Depots fixed", 2)
    assert "fixed to the nearest: 3 customers" in sheet.lines[-1]


def test_the_plan_in_the_workbook_stays_as_it_is(tmp_path):
    book = write_book(tmp_path / "day.xlsx", small_day())
    plan_workbook(book)
    before = load_current_plan(PlannerBook(book)).record
    for _ in range(2):
        compare_workbook(book, None, {})
    after, tabs = load_current_plan(PlannerBook(book)), load_workbook(book)
    assert (after.record, after.inputs_changed) == (before, False)
    assert tabs.sheetnames[-2:] == ["Checks", "Comparison"]
    assert len(tabs["Comparison"]._charts) == 1
