"""Pictures on result tabs, run after run."""

from io import BytesIO

import pytest
import xlsxwriter
from openpyxl import load_workbook
from openpyxl.drawing.image import Image

from mdvrp_xl.xlsx.writer import snapshot, write_tabs
from tests.ooxml import assert_consistent, assert_valid, parts, resaved
from tests.pictures import pictured, png


@pytest.fixture
def path(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        book.add_worksheet("Mine").insert_image("A1", "logo.png", {"image_data": BytesIO(png("black"))})
    return tmp_path / "day.xlsx"


def media(path):
    return sorted(content for name, content in parts(path).items() if "/media/" in name)


def test_each_run_replaces_our_pictures_and_leaves_the_users(path):
    write_tabs(snapshot(path), pictured("red", "green"))
    assert not write_tabs(snapshot(path), pictured("blue", "white", language="ar")).warnings
    assert media(path) == sorted(map(png, ("black", "blue", "white")))
    sheet = load_workbook(path)["Map"]
    assert sheet.sheet_view.rightToLeft
    assert [image.anchor.pic.nvPicPr.cNvPr.descr for image in sheet._images] == ['A "blue" <box>', 'A "white" <box>']
    assert_valid(path)
    write_tabs(snapshot(path), pictured())
    assert media(path) == [png("black")] and not load_workbook(path)["Map"].sheet_view.rightToLeft
    assert_consistent(path)


@pytest.mark.slow
def test_ours_are_still_ours_after_libreoffice_has_saved_them(path, tmp_path):
    write_tabs(snapshot(path), pictured("red", "black"))
    again = resaved(path, tmp_path / "calc")
    assert not write_tabs(snapshot(again), pictured("blue")).warnings
    assert media(again) == sorted(map(png, ("black", "blue")))


def test_a_picture_of_the_users_among_ours_is_kept_aside(path):
    write_tabs(snapshot(path), pictured("red"))
    book = load_workbook(path)
    book["Map"].add_image(Image(BytesIO(png("green"))), "D1")
    book.save(path)
    assert [len(write_tabs(snapshot(path), pictured("blue")).warnings) for _ in range(2)] == [1, 0]
    assert [len(sheet._images) for sheet in load_workbook(path)] == [1, 1, 2]
