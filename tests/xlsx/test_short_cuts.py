"""What is read in bulk must be what the XML parser alone reads."""

from io import BytesIO
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from openpyxl.utils.datetime import WINDOWS_EPOCH

from mdvrp_xl.xlsx import sheet_xml
from mdvrp_xl.xlsx.grid import Type
from mdvrp_xl.xlsx.plain_cells import extract, extract_shared
from mdvrp_xl.xlsx.sheet_xml import NumberFormat, Shared, SheetParser, UnaddressedCellError, shared_texts

PIECES = ["a", "é", "ب", " ", "\u00a0", "\u3000", "\n", "\r\n", "&amp;", "&#32;", "_x0020_", "_x005F_", "x0041_", ">"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=3).map("".join)
RUNS = [
    "<t>{}</t>",
    '<t xml:space="preserve">{}</t>',
    "<r><t>{}</t></r><r><t>b</t></r>",
    "<t>{}</t><rPh><t>c</t></rPh>",
]
ITEMS = st.builds(str.format, st.sampled_from([*RUNS, "<t/>"]), TEXTS)
CELLS = st.tuples(
    st.sampled_from(["", ' s="0"', ' s="1"', ' s="2"', ' s="1234"', ' s="1" cm="1"']),
    ITEMS.map(' t="inlineStr"><is>{}</is></c>'.format)
    | st.sampled_from(["/>", " />", "><v>7</v></c>", ' t="n"><v>-1.5E3</v></c>', "><v></v></c>", ' t="b"><v>1</v></c>'])
    | st.sampled_from([' t="s"><v>0</v></c>', ' t="s"><v>1</v></c>', "><f>SUM(A1)</f><v>2</v></c>"]),
).map("".join)
ROWS = st.tuples(
    st.sampled_from(["", ' hidden="false" ht="1.5"', ' hidden="1"', " hidden='true'"]), st.lists(CELLS, max_size=4)
)
SHARED = Shared(
    shared_texts(b"<sst><si><t>one</t></si><si><t> </t></si></sst>"),
    [NumberFormat(), NumberFormat(Type.DATE), NumberFormat(digits=3)],
    WINDOWS_EPOCH,
)
CHUNKS = st.sampled_from([50, 333, 100_000])


def read(rows, in_bulk=True, merges_texts=False):
    xml = BytesIO(b"<worksheet><sheetData>%b</sheetData></worksheet>" % rows)
    grid = SheetParser("Tab", SHARED, 10_000, in_bulk, merges_texts).parse(xml)
    return {row: grid.row(row) for row in grid.row_numbers}, grid.hidden_rows, grid.sums


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.lists(ROWS, max_size=5), CHUNKS, st.booleans())
def test_cells_read_the_same(rows, chunk, merges_texts):
    xml = b""
    for row, (marks, cells) in enumerate(rows, 8):
        body = "".join(f'<c r="{column}{row}"{cell}' for column, cell in zip("ABCZ", cells, strict=False))
        xml += f'<row r="{row}"{marks}>{body}</row>'.encode()
    with patch.object(sheet_xml, "_CHUNK", chunk):
        assert read(xml, True, merges_texts) == read(xml, in_bulk=False)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    st.lists(ITEMS.map("<si>{}</si>".format), max_size=9),
    st.sampled_from(["", "", "<si/>", "<si ><t>d</t></si>", "<!--<si><t>d</t></si>-->"]),
    CHUNKS,
)
def test_shared_texts_read_the_same(items, odd, chunk):
    xml = f"<sst>{''.join(items[:2])}{odd}{''.join(items[2:])}</sst>".encode()
    with patch.object(sheet_xml, "_CHUNK", chunk):
        texts, expected = shared_texts(xml), list(shared_texts(xml, in_bulk=False))
    backwards = np.arange(len(expected))[::-1]
    assert list(texts) == [texts[at] for at in range(len(texts))] == texts.take(backwards)[::-1] == expected
    assert texts.are_blank(backwards).tolist()[::-1] == [not text.strip() for text in expected]


def test_plain_rows_and_texts_leave_nothing_for_the_parser():
    text = '<t xml:space="preserve">é</t>'
    cells = f'<c r="A2" s="7" t="s"><v>0</v></c><c r="B2" s="7"/><c r="C2" s="7" t="inlineStr"><is>{text}</is></c>'
    plain = extract(f'<row r="2" hidden="false">{cells}</row>'.encode(), SHARED.plain_types)
    assert (plain.cells.columns.tolist(), plain.rows, plain.rest) == ([1, 3], 1, b"")
    assert extract_shared(f"<si>{text}</si><si><t>b</t></si>".encode())[1:] == ("é\0b\0".encode(), b"")


def test_shared_texts_are_read_in_the_encoding_that_they_declare():
    xml = '<?xml version="1.0" encoding="{}"?><sst><si><t>Ã©</t></si></sst>'
    for encoding in ("UTF-8", "ISO-8859-1", "UTF-16"):
        assert list(shared_texts(xml.format(encoding).encode(encoding))) == ["Ã©"]


@pytest.mark.parametrize("flaw", [b"\xff", b"\x00", b"\x01", b"&"])
def test_a_flaw_is_found_in_a_text_that_nobody_asks_for(flaw):
    with pytest.raises(etree.XMLSyntaxError):
        shared_texts(b"<sst><si><t>a%b</t></si></sst>" % flaw)
    with pytest.raises(etree.XMLSyntaxError):
        read(b'<row r="1"><c r="A1" t="inlineStr"><is><t>a%b</t></is></c></row>' % flaw)


def test_a_hidden_row_with_no_number_counts_on_from_a_plain_one():
    rows = b'<row r="4"><c r="A4"><v>1</v></c></row><row hidden="1"></row>'
    with pytest.raises(UnaddressedCellError):
        read(rows)
    assert read(rows, in_bulk=False)[1] == {5}
