"""segno is the reference."""

import random
from io import BytesIO

import pytest
import segno
from PIL import Image

from mdvrp_xl.output.qr_code import qr_code
from mdvrp_xl.output.qr_dots import MOST_BYTES, dark_dots


@pytest.fixture
def reference(monkeypatch):
    # It pads data that ends on a whole byte with one more byte, which the standard does not ask for.
    monkeypatch.setattr(segno.encoder, "write_padding_bits", lambda *_arguments: None)
    return lambda content: segno.make_qr(content, error="L", mode="byte", mask=2, boost_error=False)


def test_the_dots_are_right_at_every_length(reference):
    for length in range(1, MOST_BYTES + 1):
        content = random.Random(length).randbytes(length)
        assert dark_dots(content).tolist() == [list(row) for row in reference(content).matrix]


@pytest.mark.parametrize("link", ["geo:1,2", "https://example.org/" + "x" * 114])
def test_the_picture_shows_the_dots_within_a_margin(reference, link):
    reference(link).save(theirs := BytesIO(), kind="png", scale=8, border=3)
    ours, expected = (Image.open(file).convert("L") for file in (BytesIO(qr_code(link)), theirs))
    assert (ours.size, ours.tobytes()) == (expected.size, expected.tobytes())


@pytest.mark.parametrize("link", ["", "x" * 135, "é" * 70])
def test_no_link_or_too_long_a_one_gives_no_picture(link):
    assert qr_code(link) is None
