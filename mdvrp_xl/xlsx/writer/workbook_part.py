"""Changes the list of tabs and their defined names, with the mark that tells our tabs from the user's."""

from functools import cached_property
from itertools import count

from lxml import etree

from mdvrp_xl.xlsx.archive import Element, SheetPart, TabList, is_set
from mdvrp_xl.xlsx.writer.markup import RELATION, child, parse, tag
from mdvrp_xl.xlsx.writer.package import Package
from mdvrp_xl.xlsx.writer.styles import PLAIN_STYLES, Styles

# A hidden name, scoped to the tab, whose value is the tab's title. A copy or a renamed tab is thus the user's.
_MARK = "mdvrp_xl_result"

_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
WORKSHEET_TYPE = f"{_SPREADSHEET}.worksheet+xml"
BOOK_TYPES = {
    ".xlsx": f"{_SPREADSHEET}.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
_ORDER = (
    *("fileVersion", "fileSharing", "workbookPr", "AlternateContent", "revisionPtr", "workbookProtection"),
    *("bookViews", "sheets", "functionGroups", "externalReferences", "definedNames", "calcPr"),
)
_LINK_ID = f"{{{RELATION}}}id"
_TITLE_LENGTH = 31


class WorkbookPart(TabList):
    def __init__(self, content: bytes, name: str = "The workbook") -> None:
        self.package = Package(content, name)
        super().__init__(self.package)
        self.package.put(self.part, self._root)

    @cached_property
    def styles(self) -> Styles:
        if not self.package.linked(self.part, "styles"):
            part = self.package.free_name("xl/styles.xml")
            self.package.put(part, parse(PLAIN_STYLES), f"{_SPREADSHEET}.styles+xml")
            self.package.link(self.part, "styles", part)
        return Styles(self.package.edit(self.package.linked(self.part, "styles")[0]), self.package.strict)

    @property
    def structure_locked(self) -> bool:
        return is_set(self._root, "workbookProtection", "lockStructure")

    @property
    def has_macro_sheets(self) -> bool:
        return any(link.kind.endswith("Macrosheet") for link in self.package.links(self.part))

    @property
    def has_macros(self) -> bool:
        return self.has_macro_sheets or bool(self.package.linked(self.part, "vbaProject"))

    def find(self, title: str) -> SheetPart | None:
        return next((tab for tab in self.tabs if tab.title.casefold() == title.casefold()), None)

    def free_title(self, title: str, word: str) -> str:
        endings = (f" ({word})" if n == 1 else f" ({word} {n})" for n in count(1))
        return next(free for end in endings if not self.find(free := title[: _TITLE_LENGTH - len(end)] + end))

    def is_ours(self, tab: SheetPart) -> bool:
        value = _mark_value(tab.title).casefold()
        return any(name.get("name") == _MARK and (name.text or "").casefold() == value for name in self.names(tab))

    def mark(self, tab: SheetPart) -> None:
        self.define(tab, _MARK, _mark_value(tab.title), hidden=True)

    def code_name(self, tab: SheetPart) -> str | None:
        """The name by which macros know the tab."""
        return next((found.get("codeName") for found in self.package.read(tab.part).iterfind(tag("sheetPr"))), None)

    def add(self, title: str, hidden: bool = False) -> SheetPart:
        """Adds an empty tab. It goes at the end, because defined names find their tab by its position."""
        part = self.package.free_name("xl/worksheets/sheet.xml")
        self.package.put(part, [], WORKSHEET_TYPE)
        number = max(int(tab.entry.get("sheetId")) for tab in self.tabs) + 1
        entry = etree.SubElement(self._root.find(tag("sheets")), tag("sheet"), nsmap={"r": RELATION})
        entry.attrib.update({"name": title, "sheetId": str(number)} | ({"state": "hidden"} if hidden else {}))
        entry.set(_LINK_ID, self.package.link(self.part, "worksheet", part))
        self.tabs.append(SheetPart(len(self.tabs), entry, "worksheet", part))
        views = child(self._root, "bookViews", _ORDER)
        child(views, "workbookView", ["workbookView"])
        return self.tabs[-1]

    def remove(self, tab: SheetPart) -> None:
        """Takes out a tab that nothing points at. Names and views find their tab by its position, so they move up."""
        for name in self.names(tab):
            name.getparent().remove(name)
        for element in self._root.iter(tag("definedName"), tag("workbookView")):
            for key in {"localSheetId", "activeTab", "firstSheet"}.intersection(element.attrib):
                if int(element.get(key)) >= max(tab.index, 1):
                    element.set(key, str(int(element.get(key)) - 1))
        self._root[:] = [part for part in self._root if len(part) or part.tag != tag("definedNames")]
        tab.entry.getparent().remove(tab.entry)
        self.package.unlink(self.part, target=tab.part)
        self.package.unlink(self.part, "calcChain")
        self.tabs.remove(tab)
        for index, other in enumerate(self.tabs):
            other.index = index

    def replace(self, tab: SheetPart, sheet: Element, source: "WorkbookPart", source_tab: SheetPart) -> None:
        """Gives a tab the `sheet` of one in another workbook. Its styles and all that it links to come along."""
        self.styles.adopt(source.styles, sheet)
        self.package.unlink(tab.part)
        self.package.put(tab.part, sheet)
        self.package.adopt_links(tab.part, source.package, source_tab.part)

    def swap_contents(self, one: SheetPart, other: SheetPart) -> None:
        one.part, other.part = other.part, one.part
        for key in ("sheetId", _LINK_ID):
            one.entry.attrib[key], other.entry.attrib[key] = other.entry.get(key), one.entry.get(key)

    def is_in_front(self, tab: SheetPart) -> bool:
        view = self._root.find(f"{tag('bookViews')}/{tag('workbookView')}")
        return tab.index == (0 if view is None else int(view.get("activeTab", 0)))

    def set_shown(self, title: str, is_shown: bool) -> None:
        """Shows or hides a tab. It is not hidden while it is in front, or where protection would keep it so."""
        if (tab := self.find(title)) and is_shown:
            tab.entry.attrib.pop("state", None)
        elif tab and not (self.is_in_front(tab) or self.structure_locked):
            tab.entry.set("state", "hidden")

    def names(self, tab: SheetPart) -> list[Element]:
        return [name for name in self._root.iter(tag("definedName")) if name.get("localSheetId") == str(tab.index)]

    def define(self, tab: SheetPart, name: str, value: str, hidden: bool) -> None:
        names = child(self._root, "definedNames", _ORDER)
        for old in self.names(tab):
            if old.get("name").casefold() == name.casefold():
                names.remove(old)
        entry = etree.SubElement(names, tag("definedName"), name=name, localSheetId=str(tab.index))
        entry.text = value
        if hidden:
            entry.set("hidden", "1")

    def recalculate_on_opening(self) -> None:
        """Has Excel calculate all anew, because users' formulas may point at cells that we changed."""
        child(self._root, "calcPr", _ORDER).set("fullCalcOnLoad", "1")
        self.package.unlink(self.part, "calcChain")


def select(sheet: Element, selected: bool) -> None:
    """Selects a tab, or deselects it. With two tabs selected, Excel would type each entry into both."""
    for view in sheet.iter(tag("sheetView")):
        view.attrib.pop("tabSelected", None)
        if selected:
            view.set("tabSelected", "1")


def _mark_value(title: str) -> str:
    return '"' + title.replace('"', '""') + '"'
