import pytest

from mdvrp_xl.i18n import in_language
from mdvrp_xl.output.page import Page, new_book
from mdvrp_xl.presentation.style import TEXT


@pytest.mark.parametrize(("text", "stored"), [("3 من 4", "\u202b3 من 4\u202c"), ("من 4", "من 4"), ("09:30", "09:30")])
def test_centred_arabic_that_opens_with_a_figure_is_told_its_direction(text, stored):
    with in_language("ar"):
        page = Page(new_book(), "Report", [20])
        page.put(1, 1, text, TEXT.but(align="center"))
    assert page.sheet["A1"].value == stored
