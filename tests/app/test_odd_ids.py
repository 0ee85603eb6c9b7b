"""An ID must be the same after we have written it to the result tabs and read it back."""

from datetime import date

import pytest

from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.draft import save_draft
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.replan import replan
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.app.send import deliver, open_mailing
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.notes import NoEditsNote
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from tests.books import small_day, write_book

# As they stand in the file, where _x0001_ is the character 1.
ODD = {
    "control": "_x0001_{}_x0000_a_x001B_",
    "line breaks": "{}_x000D_\na\tb\u2028c\x85d",
    "escaped escape": "{}_x005F_x000D__x005F_x005F_x005F_x0041_",
    "surrogates": "{}_xD800_ _xD83D__xDE00_😀",
    "no characters": "{}_xFFFE_a_xFFFF_\x7f\x9f",
    "invisible": "\u200f{}e\u200b\u0301\u00a0 x_x00\u200b41_",
    "markup": "='{}\"<&>\\/:*?{{0}}%s",
    "long": "{}" + "é" * 400,
}


def day_with(path, ids):
    tabs = {name: [[ids.get(cell, cell) for cell in row] for row in rows] for name, rows in small_day().items()}
    tabs["Settings"] += [["Plan date", date(2099, 1, 2)], ["Effort", "quick"]]
    return write_book(path, tabs)


def mail(path):
    with open_mailing(path) as mailing:
        assert deliver(mailing).failures == ()
        return len(mailing.messages)


@pytest.mark.parametrize("form", ODD.values(), ids=ODD)
def test_odd_ids_work_through_a_day(tmp_path, form):
    path = day_with(tmp_path / "day.xlsx", {id_: form.format(id_) for id_ in ("C1", "C3", "T1", "T2", "D1", "D2")})
    assert sum(map(len, run_workbook(path).report.plan)) == 4
    assert mail(path) > 0
    assert save_draft(path, None, check_edits).report.notes[-1] == NoEditsNote(inputs_changed=False)
    assert mail(path) == 0
    assert sum(map(len, save_draft(path, None, lambda book: replan(book, 8 * HOUR + 900)).report.plan)) == 4
    mail(path)
    tomorrow = write_next_day(path, tmp_path / "next.xlsx", only_done=True)[1].path
    assert [c.id for c in read_day(tomorrow).problem.customers] == [c.id for c in read_day(path).problem.customers]


@pytest.mark.parametrize(
    ("ids", "place"),
    [
        ({"C2": "C1_x0001_"}, ("Customers", "A3")),
        ({"C2": "_x0001_"}, ("Customers", "A3")),
        ({"T2": "_x0002_"}, ("Teams", "A3")),
        ({"D2": "_xFFFF_"}, ("Depots", "A3")),
    ],
)
def test_an_id_that_would_look_empty_or_like_another_is_named(tmp_path, ids, place):
    with pytest.raises(InputError) as raised:
        check_workbook(PlannerBook(day_with(tmp_path / "day.xlsx", ids)))
    assert place in [(finding.tab, finding.cell) for finding in raised.value.findings]
