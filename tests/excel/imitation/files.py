"""Opens and saves workbooks. pyOpenVBA keeps the cells; what else a tab shows is kept here, as its `Paper`."""

import re
import zlib
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from lxml import etree
from openpyxl.utils import quote_sheetname
from pyopenvba.apps.excel._dimensions import SheetDimensions
from pyopenvba.apps.excel._io import load_workbook, save_workbook
from pyopenvba.apps.excel._styles import Style
from pyopenvba.powerquery import _opc

from mdvrp_xl.xlsx.archive import links_part
from mdvrp_xl.xlsx.writer.markup import RELATION, child, parse, tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetProtection", "autoFilter"),
    *("mergeCells", "conditionalFormatting", "dataValidations", "hyperlinks", "printOptions", "pageMargins"),
    *("pageSetup", "headerFooter", "rowBreaks", "drawing"),
)
_KEPT = ("sheetPr", "printOptions", "pageMargins", "pageSetup", "headerFooter", "rowBreaks")
_STATES = {"visible": -1, "hidden": 0, "veryHidden": 2}
_DRAWING = "http://schemas.openxmlformats.org/drawingml/2006/spreadsheetDrawing"
_LINKING = (f"{{{RELATION}}}id", f"{{{RELATION}}}embed")
_EXCELS_PREFIXES = {"r": RELATION, "x14ac": "http://schemas.microsoft.com/office/spreadsheetml/2009/9/ac"}

# For speed: pyOpenVBA packs files in plain Python, measures every row's letters, and copies what cannot change.
Style.__deepcopy__ = lambda self, _memo: self
_opc.raw_compress = lambda data: zlib.compress(data, 1, -15)
SheetDimensions.settle_growth = SheetDimensions._settle = lambda self: None


@dataclass(eq=False)
class Drawn:
    anchor: object
    kind: str = "shape"  # or chart, or image
    content: object = None  # the chart's XML, or the picture's bytes
    content_type: str = ""

    @property
    def about(self):
        return next(self.anchor.iter("{*}cNvPr"))


@dataclass
class Paper:
    page: object = field(default_factory=lambda: etree.Element(tag("worksheet")))
    print_names: dict = field(default_factory=dict)  # cells, without the tab's name
    right_to_left: bool = False
    drawn: list = field(default_factory=list)


def paper(sheet):
    return vars(sheet).setdefault("paper", Paper())


def load(application, path):
    book, file = load_workbook(application, path), WorkbookPart(path.read_bytes())
    for sheet, tab in zip(book.sheets_, file.tabs, strict=True):
        xml, ours = file.package.read(tab.part), paper(sheet)
        sheet.visible, sheet.shapes_ = _STATES[tab.entry.get("state", "visible")], []
        ours.right_to_left = any(view.get("rightToLeft") == "1" for view in xml.iter(tag("sheetView")))
        ours.page.extend(found for name in _KEPT for found in xml.findall(tag(name)))
        printed = (name for name in file.names(tab) if name.get("name").startswith("_xlnm.Print"))
        ours.print_names = {name.get("name"): name.text.rpartition("!")[2] for name in printed}
        ours.drawn = [it for part in file.package.linked(tab.part, "drawing") for it in _drawn(file.package, part)]
    for part in (file.part, *(tab.part for tab in file.tabs)):  # pyOpenVBA counts on Excel's declarations.
        root = re.search("<work[^>]*", xml := book.package.read(part).decode())[0]
        lacking = (f' xmlns:{key}="{uri}"' for key, uri in _EXCELS_PREFIXES.items() if f"xmlns:{key}=" not in root)
        book.package.write(part, xml.replace(root, root + "".join(lacking), 1).encode())
    return book


def _drawn(package, part):
    links = {link.id: link for link in package.links(part)}
    for anchor in package.read(part):
        if link := next((links[element.get(key)] for element, key in _links_in(anchor)), None):
            content = package.read(link.part) if link.kind == "chart" else package.raw(link.part)
            yield Drawn(anchor, link.kind, content, package.type_of(link.part))
        else:
            yield Drawn(anchor)


def _links_in(anchor):
    return [(element, key) for element in anchor.iter() for key in _LINKING if element.get(key)]


def _save_cursor(view, cells):
    pane = next((it.get("activePane") for it in view.iter(tag("pane"))), None) or "topLeft"
    own = next((it for it in view.iter(tag("selection")) if it.get("pane", "topLeft") == pane), None)
    own = etree.SubElement(view, tag("selection"), pane=pane) if own is None else own
    own.attrib.update({"activeCell": cells.partition(":")[0], "sqref": cells})


def save(book, path: Path):
    for sheet in book.sheets_:  # pyOpenVBA may number the formats anew, and would leave a column's number as it was.
        sheet.dims.columns_changed |= any(column.style for column in sheet.dims.columns.values())
    save_workbook(book, path)
    file = WorkbookPart(path.read_bytes())
    package = file.package
    package.edit("[Content_Types].xml")
    used = {tab.entry.get(_LINKING[0]) for tab in file.tabs}
    for link in package.edit(links_part(file.part)):
        if link.get("Type").endswith("/worksheet") and link.get("Id") not in used:
            link.set("Type", "deleted")
    package.unlink(file.part, "deleted")
    for view in package.edit(file.part).iter(tag("workbookView")):
        view.set("activeTab", str(book.active_sheet_index))
    for sheet, tab in zip(book.sheets_, file.tabs, strict=True):
        xml, ours = package.edit(tab.part), paper(sheet)
        tab.entry.set("state", next(state for state, number in _STATES.items() if number == sheet.visible))
        for view in xml.iter(tag("sheetView")):
            view.set("rightToLeft", str(int(ours.right_to_left)))
            if sheet.selection:
                _save_cursor(view, sheet.selection.vba_get("Address", [False, False]))
        etree.strip_elements(xml, *map(tag, (*_KEPT, "drawing")))
        for element in ours.page:
            xml.replace(child(xml, etree.QName(element).localname, ORDER), deepcopy(element))
        for name in file.names(tab):
            if name.get("name").startswith("_xlnm.Print"):
                name.getparent().remove(name)
        for name, cells in ours.print_names.items():
            file.define(tab, name, f"{quote_sheetname(sheet.name)}!{cells}", hidden=False)
        package.unlink(tab.part, "drawing")
        if ours.drawn:
            child(xml, "drawing", ORDER).set(_LINKING[0], package.link(tab.part, "drawing", _draw(package, ours)))
    path.write_bytes(package.to_bytes())


def _draw(package, ours):
    part, root = package.free_name("xl/drawings/drawing.xml"), parse(f'<wsDr xmlns="{_DRAWING}"/>'.encode())
    package.put(part, root, "application/vnd.openxmlformats-officedocument.drawing+xml")
    for number, drawn in enumerate(ours.drawn, 1):
        drawn.about.set("id", str(number))
        root.append(anchor := deepcopy(drawn.anchor))
        for element, key in _links_in(anchor):
            is_chart = drawn.kind == "chart"
            name = f"xl/charts/{uuid4().hex}.xml" if is_chart else f"xl/media/{uuid4().hex}.png"
            package.put(name, drawn.content if is_chart else [drawn.content], drawn.content_type)
            element.set(key, package.link(part, drawn.kind, name))
    return part


def in_formula(name):
    return name if re.fullmatch(r"[^\W\d]\w*", name) else quote_sheetname(name)


def follow(sheet, old, new):
    """What a renamed or deleted tab does to the formulas and charts of `sheet`."""
    for cell in sheet.cells_.values():
        if cell.formula:
            cell.formula, cell.stale, sheet.dirty = followed(cell.formula, old, new), True, True
    for chart in (drawn.content for drawn in paper(sheet).drawn if drawn.kind == "chart"):
        for cells in chart.iter("{*}f"):
            cells.text = followed(cells.text, old, new)


def followed(formula, old, new):
    spelling = rf"{re.escape(quote_sheetname(old))}!|(?<![\w'\"]){re.escape(old)}!"
    return re.sub(spelling, lambda _: f"{in_formula(new) if new else '#REF'}!", formula)
