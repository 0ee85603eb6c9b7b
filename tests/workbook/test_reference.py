import pytest

from docs.make_tables import KEYS, PAGE, keys_up_to_date, up_to_date
from mdvrp_xl.workbook.reader.headers import match_header
from mdvrp_xl.workbook.schema import INPUT_TABS, SETTING_ROWS


def test_the_reference_page_is_current():
    page = PAGE.read_text("utf-8")
    assert page == up_to_date(page), "Run python docs/make_tables.py"
    assert all(row.label in page for row in SETTING_ROWS)


def test_the_keys_of_plan_day_are_current():
    source = KEYS.read_text("utf-8")
    assert source == keys_up_to_date(source), "Run python docs/make_tables.py"


@pytest.mark.parametrize("tab", INPUT_TABS, ids=lambda tab: tab.name)
def test_each_name_leads_to_its_own_column(tab):
    for column in tab.columns:
        assert {match_header(name, tab).field for name in (column.header, *column.synonyms)} == {column.field}
