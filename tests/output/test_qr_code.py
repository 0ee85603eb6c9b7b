from io import BytesIO

import pytest
from PIL import Image, ImageOps

from mdvrp_xl.output.qr_code import qr_code


@pytest.mark.parametrize(("link", "dots"), [("geo:1,2", 21), ("https://example.org/" + "x" * 114, 41)])
def test_a_code_has_at_most_41_dots_a_side_and_a_margin_of_three(link, dots):
    picture = ImageOps.invert(Image.open(BytesIO(qr_code(link))).convert("L"))
    dot = picture.width / (dots + 6)
    assert picture.getbbox() == (3 * dot, 3 * dot, (3 + dots) * dot, (3 + dots) * dot)


@pytest.mark.parametrize("link", ["", "x" * 135, "é" * 70])
def test_no_link_or_too_long_a_one_gives_no_picture(link):
    assert qr_code(link) is None
