"""A Routes tab is read back whatever language it was written in."""

import pytest
from openpyxl import load_workbook

from mdvrp_xl.i18n import _, in_language, languages
from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.problem import Team
from mdvrp_xl.output import render_report
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.record.plan import record_of
from mdvrp_xl.workbook.routes_tab import read_routes
from mdvrp_xl.xlsx.writer import as_file
from tests.planned import type_in
from tests.reports import customer, day_of


def read(path, record, language):
    with in_language(language), open_book(path) as book:
        return read_routes(book, record)


@pytest.mark.parametrize("written", languages())
def test_no_language_makes_an_edit_or_hides_one(tmp_path, written):
    visits = tuple(Visit(n, 30000 + 2400 * n, 30000 + 2400 * n, 31800 + 2400 * n) for n in range(4))
    jobs = [customer(1, status="done"), customer(2, status="failed"), *map(customer, (3, 4, 5))]
    day, path = day_of(jobs, [Team("T1", 0, progress=TeamProgress(visits, visits[-1].leave))]), tmp_path / "day.xlsx"
    with in_language(written):
        path.write_bytes(as_file(render_report(report := review(day, (tuple(range(5)),)))))
        record = record_of(report, {0: 1})
        sheet = load_workbook(path)["Routes"]
        assert [sheet[cell].value for cell in ("A1", "O2", "O5")] == [_("Team"), _("Done"), _("Assumed started")]
    for present in languages():
        tab = read(path, record, present)
        assert not tab.edited and not tab.unclear_statuses
        assert [row.status for row in tab.rows] == ["done", "failed", None, None, None]

    offered = sheet.data_validations.dataValidation[0].formula1.strip('"').split(",")
    type_in(path, "Routes", B6=1, **{f"O{row}": word for row, word in enumerate(offered[1:], 2)})
    tab = read(path, record, "en")
    assert tab.edited and {row.status for row in tab.rows} == {"started", "done", "failed", "cancelled", "on hold"}
