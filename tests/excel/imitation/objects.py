"""The members that the buttons call and pyOpenVBA lacks. Limits and errors are those of Microsoft's VBA-Docs."""

import re
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree
from pyopenvba._a1 import Area, split_sheet
from pyopenvba.apps.excel import _hyperlinks, _merges, _model, _sheet_copy, _validation
from pyopenvba.interpreter._objects import VBACollection, VBAObject, member, method, setter
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, error

from mdvrp_xl.xlsx.writer.markup import child, tag
from tests.excel.imitation import files
from tests.excel.imitation.files import ORDER, paper

_CELLS_OF_A_TAB = 1_048_576 * 16_384
_MANUAL_BREAK, _MOST_BREAKS = -4135, 1026


def extends(theirs):
    def add(ours):
        for name, spec in ours._vba_members.items():
            if not spec.getter and name in theirs._vba_members:
                spec.getter = theirs._vba_members[name].getter
            theirs._vba_members[name] = spec

    return add


@extends(_model.Application)
class _Application(VBAObject):
    @member
    def Hwnd(self):
        return self.excel.pid

    @member
    def StartupPath(self):
        return str(self.excel.computer.folder / "XLSTART")

    @member
    def International(self):
        return VBAArray([(1, 5)], items=list(self.excel.computer.region.international))

    @member
    def CopyObjectsWithCells(self):
        return self.excel.copies_objects

    @setter("CopyObjectsWithCells")
    def _copy_objects(self, wanted):
        self.excel.copies_objects = wanted

    @setter("StatusBar")
    def _status_bar(self, text):
        self.status_bar = text
        self.excel.statuses.append(text)

    @method
    def InputBox(self, Prompt, Title=MISSING, Default=MISSING, Type=2):
        assert len(Prompt) <= 255 and Type in (2, MISSING)
        return self.excel.computer.answers.pop(0)

    @method
    def GetOpenFilename(self, FileFilter, FilterIndex, Title, MultiSelect):
        assert FileFilter.count(",") % 2
        chosen = self.excel.computer.answers.pop(0)
        return chosen and (VBAArray([(1, len(chosen))], items=chosen) if MultiSelect is True else chosen[0])

    @method
    def Run(self, Macro, Arg1=MISSING):
        return self.excel.run(Macro, *[Arg1] * (Arg1 is not MISSING))

    @method
    def Quit(self):
        self.excel.computer.running.remove(self.excel)


@extends(_model.Workbooks)
class _Workbooks(VBAObject):
    @method
    def Open(self, Filename, UpdateLinks=MISSING, ReadOnly=MISSING, AddToMru=MISSING):
        path = Path(Filename)
        if not path.is_file() or any(book.name.lower() == path.name.lower() for book in self.books):
            raise error(1004, "There is no such file, or a workbook of that name is open")
        book = files.load(self.application, path)
        if path.suffix == ".xlam":  # Add-ins are not among the workbooks.
            self.application.excel.has_add_in = True
        else:
            self.books.append(book)
            self.application.activate_book(book)
        return book


@extends(_model.Workbook)
class _Workbook(VBAObject):
    @method
    def SaveCopyAs(self, Filename):
        files.save(self, Path(Filename))

    @method
    def Save(self):
        files.save(self, Path(self.FullName()))
        self.saved = True

    @method
    def LinkSources(self, Type):
        links = vars(self).get("links")  # Tests name them, since no formula here reaches another workbook.
        return VBAArray([(1, len(links))], items=links) if links and Type == 1 else EMPTY


@extends(_model.Worksheet)
class _Worksheet(VBAObject):
    @setter("Name")
    def _rename(self, name):
        if not 0 < len(name) <= 31 or re.search(r"[\\/?*:\[\]]|^'|'$", name) or name.lower() == "history":
            raise error(1004, "A tab cannot have that name")
        old = self.name
        _model.Worksheet._set_name(self, name)
        _follow(self.book, old, name)

    @method
    def Delete(self):
        book, front = self.book, self.book.active_sheet
        if book.application.display_alerts:
            pytest.fail("Excel asks whether to delete the tab")
        if not any(sheet.visible == -1 for sheet in book.sheets_ if sheet is not self):
            raise error(1004, "A workbook must have a visible tab")
        _model.Worksheet.Delete(self)
        book.names_.entries[:] = [name for name in book.names_.entries if split_sheet(name.name)[0] != self.name]
        _follow(book, self.name, None)
        book.activate_sheet(next(it for it in (front, *book.sheets_) if it is not self and it.visible == -1))

    @method
    def Activate(self):
        if self.visible != -1:
            raise error(1004, "A hidden tab cannot be activated")
        _model.Worksheet.Activate(self)

    @method
    def Copy(self, Before=MISSING, After=MISSING):
        book = (After if Before is MISSING else Before).book
        front, bare = book.active_sheet, _model.Worksheet(self.book, self.name)
        vars(bare).update(vars(self), validations=[], notes={}, part_name="")
        _sheet_copy.copy_sheet(bare, Before, After)
        copy = book.active_sheet
        copy.paper, copy.visible = deepcopy(paper(self)), self.visible
        copy.auto_filter, copy.filter_changed = deepcopy(self.auto_filter), True
        copy.validations, copy.validations_changed = deepcopy(self.validations), True
        copy.notes, copy.notes_changed = {at: replace(note) for at, note in self.notes.items()}, bool(self.notes)
        book.stylesheet.meet(None)  # The cells bring formats.
        files.follow(copy, self.name, copy.name)
        book.activate_sheet(copy if copy.visible == -1 else front)

    @member
    def PageSetup(self):
        return PageSetup(self)

    @member
    def Tab(self):
        return Tab(self)

    @member
    def Shapes(self):
        return Drawings(self, "Shapes", paper(self).drawn)

    @method
    def ChartObjects(self, Index=MISSING):
        charts = Drawings(self, "ChartObjects", [it for it in paper(self).drawn if it.kind == "chart"])
        return charts if Index is MISSING else charts.Item(Index)

    @method
    def ResetAllPageBreaks(self):
        etree.strip_elements(paper(self).page, tag("rowBreaks"))

    @setter("DisplayRightToLeft")
    def _turn(self, wanted):
        paper(self).right_to_left = wanted


def _follow(book, old, new):
    for sheet in book.sheets_:
        files.follow(sheet, old, new)
    for name in book.names_.entries:
        name.name, name.refers_to = (files.followed(text, old, new) for text in (name.name, name.refers_to))
    book.names_.changed = True
    book.calculator.rebuild()


def _copy_with_merged_cells(source, target):
    """pyOpenVBA copies none. This does to the same place on another tab, if each lies wholly within the cells."""
    cells, sheets = source.first, (source.sheet, target.sheet)
    met = [area for area in source.sheet.merged_areas if _merges.intersects(cells, area)]
    if not met or source.sheet is target.sheet or cells.address() != target.first.address():
        return _model.Range.Copy(source, target)
    if not all(cells.contains(area.top, area.left) and cells.contains(area.bottom, area.right) for area in met):
        raise error(1004, "Cannot change part of a merged cell")
    for sheet in sheets:
        sheet.merged_areas = [area for area in sheet.merged_areas if not _merges.intersects(cells, area)]
    _model.Range.Copy(source, target)
    for sheet in sheets:
        sheet.merged_areas += [replace(area, sheet=sheet.name) for area in met]
    return True


@extends(_model.Range)
class _Range(VBAObject):
    @method
    def Copy(self, Destination):
        """A whole tab brings its sizes and drawings. Its charts go on showing the cells that they showed."""
        if self._count() < _CELLS_OF_A_TAB:
            return _copy_with_merged_cells(self, Destination)
        source, target, everything = self.sheet, Destination.sheet, Area(1, 1, 1_048_576, 16_384)
        if (Destination.first.top, Destination.first.left) != (1, 1) or target.protection:
            raise error(1004, "The copy cannot go there")
        if source.book is not target.book or (source.auto_filter and source.auto_filter.fields):
            pytest.fail("The copy would link to another workbook, or leave filtered rows out")
        target.cells_ = {at: replace(cell) for at, cell in source.cells_.items()}
        target.dims, target.merges_dirty = source.dims.copied(target), True
        target.merged_areas = [replace(area, sheet=target.name) for area in source.merged_areas]
        target.validations, target.validations_changed = deepcopy(source.validations), True
        target.notes, target.notes_changed = {at: replace(it) for at, it in source.notes.items()}, True
        _hyperlinks.copied(source, everything, target, everything)
        excel = source.book.application.excel
        for number, drawn in enumerate(deepcopy(paper(source).drawn) if excel.copies_objects else ()):
            paper(target).drawn.append(drawn)
            if excel.renames_copies:
                drawn.about.set("name", f"Image {number}")
        target.shape_changed()
        return True

    @member
    def Value2(self):
        """pyOpenVBA's own stops at the last cell that is in use."""
        area = self.first
        cells = [(row, at) for at in range(area.left, area.right + 1) for row in range(area.top, area.bottom + 1)]
        items = [self._read(*cell, raw=True) for cell in cells]
        return items[0] if self.single else VBAArray([(1, area.rows), (1, area.columns)], items=items)

    @setter("PageBreak")
    def _page_break(self, kind):
        breaks = child(paper(self.sheet).page, "rowBreaks", ORDER)
        if kind != _MANUAL_BREAK or not self.first.whole_rows or len(breaks) == _MOST_BREAKS:
            raise error(1004, "Unable to set the PageBreak property")
        etree.SubElement(breaks, tag("brk"), id=str(self.first.top - 1), max="16383", man="1")


@extends(_validation.Validation)
class _Validation(VBAObject):
    @method
    def Add(self, Type, AlertStyle, Operator, Formula1):
        if Formula1 is MISSING or len(Formula1) > 255:
            raise error(1004, "A list needs its words, in 255 characters")
        separator = self.sheet.book.application.excel.computer.region.separator_in_calls
        words = ",".join(word.replace(",", " ") for word in Formula1.split(separator))
        return _validation.Validation.Add(self, Type, AlertStyle, Operator, words)


class Part(VBAObject):
    def __init__(self, sheet):
        self.sheet, self.paper = sheet, paper(sheet)

    def element(self, *path):
        found = child(self.paper.page, path[0], ORDER)
        for name in path[1:]:
            found = child(found, name, ("tabColor", "outlinePr", "pageSetUpPr", "oddHeader", "oddFooter"))
        return found


class Tab(Part):
    @setter("Color")
    def _colour(self, colour):
        self.element("sheetPr", "tabColor").set("rgb", "FF" + colour.to_bytes(3, "little").hex().upper())

    @setter("ColorIndex")
    def _no_colour(self, index):
        assert index == -4142
        etree.strip_elements(self.paper.page, tag("tabColor"))


class PageSetup(Part):
    def vba_set(self, name, value):
        if not self.sheet.book.application.excel.computer.has_printer:
            raise error(1004, f"Unable to set the {name} property")
        if place := re.fullmatch("(Left|Center|Right)(Header|Footer)", name):
            edge = self.element("headerFooter", f"odd{place[2]}")
            sides = dict(re.findall("&([LCR])((?:[^&]|&[^LCR])*)", edge.text or "")) | {name[0]: value}
            edge.text = "".join(f"&{side}{sides[side]}" for side in "LCR" if sides.get(side))
        elif printed := {"PrintArea": "_xlnm.Print_Area", "PrintTitleRows": "_xlnm.Print_Titles"}.get(name):
            names = self.paper.print_names | {printed: value}
            self.paper.print_names = {key: cells for key, cells in names.items() if cells}
        elif name == "Zoom":
            self.element("sheetPr", "pageSetUpPr").set("fitToPage", str(int(value is False)))
        elif name == "Orientation":
            self.element("pageSetup").set("orientation", {1: "portrait", 2: "landscape"}[value])
        elif value is False or 0 < value < 32768:
            key = {"FitToPagesWide": "fitToWidth", "FitToPagesTall": "fitToHeight"}[name]
            self.element("pageSetup").set(key, str(int(value)))
        else:
            raise error(1004, f"Unable to set the {name} property")


class Drawings(VBACollection):
    def __init__(self, sheet, kind, drawn):
        self.sheet, self.vba_type_name, self.drawn = sheet, kind, list(drawn)

    def vba_items(self):
        return [Drawing(self.sheet, self.vba_type_name.removesuffix("s"), it) for it in self.drawn]

    def vba_lookup(self, index, items):
        if not isinstance(index, str):
            return super().vba_lookup(index, items)
        if found := [it for it in items if it.Name() == index]:
            return found[0]
        raise error(1004, "The item with the specified name wasn't found")

    @member
    def Range(self, Index):
        return Drawings(self.sheet, "ShapeRange", [self.Item(name).drawn for name in Index.items])

    @method
    def Delete(self):
        if not self.drawn:
            raise error(1004, "There is nothing to delete")
        paper(self.sheet).drawn = [it for it in paper(self.sheet).drawn if it not in self.drawn]


class Drawing(VBAObject):
    def __init__(self, sheet, kind, drawn):
        self.sheet, self.vba_type_name, self.drawn = sheet, kind, drawn

    @member
    def Name(self):
        return self.drawn.about.get("name")

    @setter("Name")
    def _rename(self, name):
        self.drawn.about.set("name", name)

    @method
    def Delete(self):
        paper(self.sheet).drawn.remove(self.drawn)

    @member
    def Chart(self):
        return Drawing(self.sheet, "Chart", self.drawn)

    @method
    def SeriesCollection(self, Index=MISSING):
        series = SeriesCollection(self.sheet, self.drawn.content)
        return series if Index is MISSING else series.Item(Index)


class SeriesCollection(VBACollection):
    def __init__(self, sheet, chart):
        self.sheet, self.chart = sheet, chart

    def vba_items(self):
        return [Series(self.sheet, series) for series in self.chart.iter("{*}ser")]


class Series(VBAObject):
    def __init__(self, sheet, series):
        self.sheet, self.ranges = sheet, list(series.iter("{*}f"))
        self.separator = sheet.book.application.excel.computer.region.separator_in_calls

    @member
    def Formula(self):
        ranges = (f"{files.in_formula(tab)}!{cells}" for tab, cells in (split_sheet(it.text) for it in self.ranges))
        return f"=SERIES({self.separator.join(['', *ranges, '1'])})"

    @setter("Formula")
    def _formula(self, formula):
        for element, cells in zip(self.ranges, formula.split(self.separator)[1:-1], strict=True):
            tab = self.sheet.book.sheet_named(split_sheet(cells)[0])
            if cells.rpartition("!")[0] not in (files.in_formula(tab.name), f"'{tab.name}'"):
                raise error(1004, "The formula has an error")
            element.text = cells
