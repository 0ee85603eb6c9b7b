from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import Workbook, load_workbook

from mdvrp_xl.xlsx.writer import Snapshot
from mdvrp_xl.xlsx.writer.renaming import with_tab_renamed
from tests.ooxml import parts


def book_of(formula="=1", title="History"):
    book = Workbook()
    book.active.title, book.active["A1"] = "Ours", formula
    for other in (title, "Old History", "Last"):
        book.create_sheet(other)
    book.save(file := BytesIO())
    return file


def renamed(file, old="History"):
    return BytesIO(with_tab_renamed(Snapshot(Path("day.xlsx"), file.getvalue()), old, "Visit history").content)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("=History!A1&history!$B$2", "='Visit history'!A1&'Visit history'!$B$2"),
        ("=COUNTIF('History'!F:F,\"<>History!A1\")", "=COUNTIF('Visit history'!F:F,\"<>History!A1\")"),
        ("=SUM(History!A1:History!A9)", "=SUM('Visit history'!A1:'Visit history'!A9)"),
        ("=SUM(History:Last!A1,Ours:History!B1)", "=SUM('Visit history:Last'!A1,'Ours:Visit history'!B1)"),
        ("=SUM('History:Old History'!A1)", "=SUM('Visit history:Old History'!A1)"),
        ("=Jobs[[#This Row],[it''s]]+History!Total", "=Jobs[[#This Row],[it''s]]+'Visit history'!Total"),
        ('="it\'s ""so"""&History!A1&"\'!"', '="it\'s ""so"""&\'Visit history\'!A1&"\'!"'),
        ("='Old History'!A1+MyHistory!A1+My.History!A1+History+History[Date]+Jobs[History!]", None),
        ("=[1]History!A1+'[1]History'!A1+SUM([1]Ours:History!A1,'[1]A b:History'!A1)", None),
        ('=INDIRECT("History!A1")', None),
    ],
)
def test_formulas(before, after):
    book = load_workbook(renamed(book_of(before)))
    assert book.sheetnames == ["Ours", "Visit history", "Old History", "Last"]
    assert book["Ours"]["A1"].value == (after or before)


def test_a_name_in_quotes():
    file = renamed(book_of("='History (planner)'!A1+History!A1", "History (planner)"), "History (planner)")
    assert load_workbook(file)["Ours"]["A1"].value == "='Visit history'!A1+History!A1"


FOLLOW = [
    "<x14:sparkline><xm:f>@A1:A9</xm:f><xm:sqref>B1</xm:sqref></x14:sparkline>",
    "<tableColumn><calculatedColumnFormula array='1'>@A1&lt;2</calculatedColumnFormula></tableColumn>",
    "<totalsRowFormula>SUM(@A:A)</totalsRowFormula>",
    '<cx:f dir="row">@$A$1</cx:f>',
    "<c15:fullRef><c15:sqref>@$A$1</c15:sqref></c15:fullRef>",
    "<c:pivotSource><c:name>[day.xlsx]%!Pivot1</c:name></c:pivotSource>",
    '<cacheSource><worksheetSource ref="A1:F9" sheet="%"/></cacheSource>',
    '<rangeSet sheet="%"/><dataRef sheet="%"/>',
    '<cfvo type="formula" val="@$A$1"/>',
    '<xdr:sp macro="" textlink="@$A$1"/>',
    '<formControlPr fmlaLink="@$A$1" fmlaRange="@$B:$B"/>',
    '<controlPr linkedCell="@A1" r:id="rId1"/>',
    "<x:FmlaRange>@$B:$B</x:FmlaRange>",
    '<Relationship Id="rId1" Target="#@A1"/>',
    "<vt:lpstr>%</vt:lpstr><vt:lpstr>@Print_Titles</vt:lpstr>",
]
STAY = [
    '<worksheetSource sheet="History" r:id="rId1"/>',
    '<worksheetSource name="History"/>',
    '<hyperlink ref="A1" r:id="rId1" location="History!A1"/>',
    '<Relationship Id="rId1" Target="other.xlsx#History!A1" TargetMode="External"/>',
    '<sheetName val="History"/><definedName name="History" refersTo="=History!A1"/>',
    "<si><t>History!A1</t></si>",
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_what_else_names_a_tab(encoding):
    def part(reference, title):
        return "\n".join([*FOLLOW, *STAY]).replace("@", reference).replace("%", title)

    with ZipFile(file := book_of(), "a") as package:
        package.writestr("xl/more.xml", part("History!", "History").encode(encoding))
    now = parts(renamed(file))["xl/more.xml"].decode(encoding)
    assert now.splitlines() == part("'Visit history'!", "Visit history").splitlines()


def test_only_the_parts_that_refer_to_the_tab_change():
    before = parts(file := book_of("=History!A1"))
    after = parts(renamed(file))
    assert set(after) == set(before)
    assert {name for name in before if after[name] != before[name]} == {"xl/workbook.xml", "xl/worksheets/sheet1.xml"}
    assert after["xl/worksheets/sheet1.xml"] == before["xl/worksheets/sheet1.xml"].replace(
        b"History!", b"'Visit history'!"
    )
