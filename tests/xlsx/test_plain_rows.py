from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdvrp_xl.xlsx.writer import plain_rows
from mdvrp_xl.xlsx.writer.cells import split_rows
from mdvrp_xl.xlsx.writer.plain_rows import with_rows_moved

NUMBERS = st.sets(st.integers(1, 12) | st.integers(97, 102) | st.sampled_from([1000, 99_999, 1_048_576]), min_size=1)


def row(number, was):
    """A row whose style and text look like its address."""
    text = f'<c r="AB{number}" t="inlineStr"><is><t>r="A{was}"</t></is></c>'
    return f'<row r="{number}" ht="{was}"><c r="A{number}" s="{was}"><v>{was}</v></c>{text}</row>'


def sheet(rows):
    return f"<worksheet><sheetData>{rows}</sheetData></worksheet>".encode()


@settings(derandomize=True, deadline=None, database=None)
@given(NUMBERS, NUMBERS, NUMBERS, st.sampled_from([1, 300, 100_000]))
def test_rows_close_up_around_those_that_are_not_in_the_list(listed, removed, others, chunk):
    removed, others = removed & listed, others - listed
    moved = dict(zip(sorted(listed - removed), sorted(listed), strict=False))
    before = sheet("".join(row(number, number) for number in sorted(listed | others)))
    after = sorted([*((new, old) for old, new in moved.items()), *zip(others, others, strict=True)])
    with patch.object(plain_rows, "_CHUNK", chunk):
        assert b"".join(with_rows_moved(before, removed, moved)) == sheet("".join(row(*each) for each in after))


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="3"><c r="A3"><f>B3</f></c></row>',
        '<row r="3"><c s="1" r="A3"/></row>',
        '<row r="3"><c/></row>',
        "<row/>",
        '<!--<row r="3"/>-->',
    ],
)
def test_a_sheet_that_is_not_plain_is_left_to_the_tree(rows):
    assert with_rows_moved(sheet(row(1, 1) + row(2, 2) + rows), {1}, {2: 1}) is None


def test_rows_are_told_from_texts_that_look_like_them():
    rows = [b"<x:row ht=\"1\" r='4'><x:t>a:row b</x:t></x:row>", b"<x:row/>", b'<x:row r="9"><x:t>:row></x:t></x:row>']
    xml = b"".join(rows)
    assert split_rows(xml, 0, len(xml)) == dict(zip([4, 5, 9], rows, strict=True))
