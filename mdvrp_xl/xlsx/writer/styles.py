"""Adds to a workbook's styles. Those that are there keep their numbers, and none is added twice."""

from collections.abc import Hashable
from copy import deepcopy
from functools import cache, partial

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE, BUILTIN_FORMATS_REVERSE

from mdvrp_xl.xlsx.archive import Element
from mdvrp_xl.xlsx.writer.markup import MAIN, child, children, local_name, parse, tag

PLAIN_STYLES = f"""<styleSheet xmlns="{MAIN}">\
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>\
<fills count="2"><fill><patternFill patternType="none"/></fill>\
<fill><patternFill patternType="gray125"/></fill></fills>\
<borders count="1"><border/></borders>\
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>\
<cellXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>\
</styleSheet>""".encode()

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)
_STRICT_SIDES = {tag("left"): tag("start"), tag("right"): tag("end")}


class Styles:
    def __init__(self, root: Element, strict: bool) -> None:
        self._root = root
        self._strict = strict
        self._known: dict[str, dict[Hashable, int]] = {}
        self._adopted: dict[tuple[Styles, str, int], int] = {}
        # Excel gives the first entries a meaning of their own, so ours must not land there.
        for defaults in parse(PLAIN_STYLES):
            entries = child(root, local_name(defaults), _ORDER)
            if missing := defaults[len(children(entries)) :]:
                entries.extend(missing)
                entries.set("count", str(len(children(entries))))

    def adopt(self, source: "Styles", sheet: Element) -> None:
        """Takes in the styles that a sheet of another workbook uses, and gives the sheet their new numbers."""
        cell_style = cache(partial(self._adopt_cell_style, source))
        conditional_style = cache(partial(self._adopt_conditional_style, source))
        uses = (("c", "s", cell_style), ("row", "s", cell_style), ("col", "style", cell_style))
        for name, key, adopt in (*uses, ("cfRule", "dxfId", conditional_style)):
            for element in sheet.iter(tag(name)):
                if number := element.get(key):
                    element.set(key, str(adopt(int(number))))

    def _adopt_cell_style(self, source: "Styles", number: int) -> int:
        style = source._copy("cellXfs", number)
        for name in ("font", "fill", "border"):
            style.set(f"{name}Id", str(self._adopt_entry(source, f"{name}s", int(style.get(f"{name}Id", 0)))))
            style.set(f"apply{name.title()}", "1")
        style.set("xfId", "0")
        return self._add_formatted(style, source.number_format(number))

    def _adopt_entry(self, source: "Styles", group: str, number: int) -> int:
        if (entry := (source, group, number)) not in self._adopted:
            self._adopted[entry] = self._add(group, source._copy(group, number))
        return self._adopted[entry]

    def _adopt_conditional_style(self, source: "Styles", number: int) -> int:
        style = source._copy("dxfs", number)
        for entry in style.iter(tag("numFmt")):
            entry.set("numFmtId", str(self._format_number(entry.get("formatCode"))))
        return self._add("dxfs", style)

    def colours(self, number: int) -> tuple[int, int]:
        """The numbers of a style's fill and font."""
        style = self._copy("cellXfs", number)
        return int(style.get("fillId", 0)), int(style.get("fontId", 0))

    def number_format(self, number: int) -> str:
        wanted = int(self._copy("cellXfs", number).get("numFmtId", 0))
        return (BUILTIN_FORMATS | self._own_formats()).get(wanted, "General")

    def with_number_format(self, number: int, code: str) -> int:
        return self._add_formatted(self._copy("cellXfs", number), code)

    def order_fonts(self) -> None:
        """Sorts each font's properties, which openpyxl writes in an order that Microsoft's validator refuses."""
        for font in self._root.iter(tag("font")):
            font[:] = sorted(font, key=lambda entry: _FONT_ORDER.index(local_name(entry)))

    def _copy(self, group: str, number: int) -> Element:
        return deepcopy(children(self._root.find(tag(group)))[number])

    def _add_formatted(self, style: Element, code: str) -> int:
        style.set("numFmtId", str(self._format_number(code)))
        style.set("applyNumberFormat", "1")
        return self._add("cellXfs", style)

    def _own_formats(self) -> dict[int, str]:
        entries = self._root.iterfind(f"{tag('numFmts')}/{tag('numFmt')}")
        return {int(entry.get("numFmtId")): entry.get("formatCode") for entry in entries}

    def _format_number(self, code: str) -> int:
        own = self._own_formats()
        if code in BUILTIN_FORMATS_REVERSE and BUILTIN_FORMATS_REVERSE[code] not in own:
            return BUILTIN_FORMATS_REVERSE[code]
        number = next((number for number, known in own.items() if known == code), None)
        if number is None:
            taken = (int(entry.get("numFmtId")) + 1 for entry in self._root.iter(tag("numFmt")))
            number = max([BUILTIN_FORMATS_MAX_SIZE, *taken])
            self._add("numFmts", etree.Element(tag("numFmt"), numFmtId=str(number), formatCode=code))
        return number

    def _add(self, group: str, entry: Element) -> int:
        if self._strict:
            for side in entry.iter(*_STRICT_SIDES):
                side.tag = _STRICT_SIDES[side.tag]
        entries = child(self._root, group, _ORDER)
        if group not in self._known:
            self._known[group] = {_meaning(other): number for number, other in enumerate(children(entries))}
        known, meaning = self._known[group], _meaning(entry)
        if meaning not in known:
            known[meaning] = len(children(entries))
            entries.append(entry)
            entries.set("count", str(known[meaning] + 1))
        return known[meaning]


def _meaning(element: Element) -> Hashable:
    return element.tag, frozenset(element.attrib.items()), tuple(map(_meaning, children(element)))
